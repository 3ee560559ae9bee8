//! Changes to the tables that are about no one site or lane. Each says whether it changed anything.

use std::collections::HashSet;

use super::selection::Cells;
use super::values::NewValue;
use crate::case::{Case, CaseField, CustomerId, EconomyId, FacilityId, Rule, Site, quoted};
use crate::tolerances::UNREMARKED_RESCALING;

/// Changes a rule's `min` or `max`. A bound above the number of its facilities counts as that number.
fn change_bound(rule: &mut Rule, new: NewValue) -> Result<bool, String> {
    let is_min = new.column.field == Some(CaseField::RuleMin);
    let old = if is_min {
        rule.min as f64
    } else {
        rule.max.map_or(f64::INFINITY, |max| max as f64)
    };
    let mut value = old;
    new.change(&mut value)?;
    let all = rule.facilities.len() as f64;
    if value.fract() > 0.0 {
        return Err(format!(
            "this makes a {} of {value}, but it must be a whole number",
            new.column.name
        ));
    }
    if is_min && value > all {
        return Err(format!(
            "this makes a min of {value}, but {} are only {all}",
            quoted(&rule.label)
        ));
    }
    if is_min {
        rule.min = value as usize;
    } else {
        rule.max = value.is_finite().then_some(value as usize);
    }
    Ok(value.min(all) != old.min(all))
}

impl Case {
    pub(super) fn change_emissions_limit(&mut self, new: NewValue) -> Result<bool, String> {
        let old = self.emissions_limit;
        self.emissions_limit = new.applied_to(old)?.filter(|limit| limit.is_finite());
        Ok(self.emissions_limit != old)
    }

    pub(super) fn change_discount(&mut self, cells: Cells, new: NewValue) -> Result<bool, String> {
        let mut is_changed = false;
        for (id, period) in self.periods.iter_mut_enumerated() {
            if cells.period.is_none_or(|named| named == id) {
                is_changed |= new.change(&mut period.discount_factor)?;
            }
        }
        Ok(is_changed)
    }

    /// The economies whose probability isn't `stated` share what is left, in their old proportions.
    pub(super) fn rescale_probabilities(&mut self, stated: &HashSet<EconomyId>) -> Result<(), String> {
        let probability = |id: EconomyId| self.economies[id].probability;
        let of_stated: f64 = self
            .economies
            .keys()
            .filter(|id| stated.contains(id))
            .map(probability)
            .sum();
        let of_others: f64 = self
            .economies
            .keys()
            .filter(|id| !stated.contains(id))
            .map(probability)
            .sum();
        let left = 1.0 - of_stated;
        if left < -UNREMARKED_RESCALING || (of_others == 0.0 && left > UNREMARKED_RESCALING) {
            return Err(format!(
                "the probabilities sum to {}; make them sum to 1",
                (1.0 - left) as f32
            ));
        }
        let factor = if of_others > 0.0 {
            left.max(0.0) / of_others
        } else {
            0.0
        };
        for (id, economy) in self.economies.iter_mut_enumerated() {
            if !stated.contains(&id) {
                economy.probability *= factor;
            }
        }
        Ok(())
    }

    /// Changes the service levels of just these customers, or every level if their `label` is blank.
    pub(super) fn change_service(
        &mut self,
        label: &str,
        sites: &[Site],
        cells: Cells,
        new: NewValue,
    ) -> Result<bool, String> {
        let customers: Vec<CustomerId> = sites.iter().filter_map(|site| site.customer()).collect();
        let keys = cells.extent(self);
        let mut is_found = false;
        let mut is_changed = false;
        for level in &mut self.service_levels {
            if !label.is_empty() && level.customers != customers {
                continue;
            }
            is_found = true;
            if new.column.field == Some(CaseField::ServiceDistance) {
                is_changed |= new.change(&mut level.distance)?;
            } else {
                let share = new.table(&level.share, cells, keys.union(level.share.extent()), None)?;
                is_changed |= !level.share.has_values_of(&share);
                level.share = share;
            }
        }
        if !is_found {
            return Err("service.csv has no row for just these customers".to_owned());
        }
        Ok(is_changed)
    }

    /// Checks the rules after all changes together, as a `min` may be raised before its `max` is.
    pub(super) fn check_rules(&self) -> Result<(), String> {
        let Some(rule) = self.rules.iter().find(|rule| rule.min > rule.most()) else {
            return Ok(());
        };
        let min = rule.min;
        let label = quoted(&rule.label);
        let max = rule.most();
        Err(format!(
            "this makes a min of {min} for {label}, which is more than the max of {max}"
        ))
    }

    /// Changes the rules about just these facilities. To set a bound of a rule that isn't there adds the rule.
    pub(super) fn change_rule(
        &mut self,
        label: &str,
        sites: &[Site],
        cells: Cells,
        new: NewValue,
    ) -> Result<bool, String> {
        let facilities: Vec<FacilityId> = sites.iter().filter_map(|site| site.facility()).collect();
        if cells.period.is_some() {
            self.split_rules_by_period(&facilities);
        }
        let is_meant =
            |rule: &Rule| rule.facilities == facilities && (cells.period.is_none() || rule.period == cells.period);
        if new.is_factor {
            if !self.rules.iter().any(is_meant) {
                return Err("rules.csv has no row for just these facilities; use set to add one".to_owned());
            }
        } else if !self
            .rules
            .iter()
            .any(|rule| is_meant(rule) && rule.period == cells.period)
        {
            let label = if label.is_empty() { "*" } else { label };
            self.rules.push(Rule {
                label: label.to_owned(),
                facilities: facilities.clone(),
                min: 0,
                max: None,
                period: cells.period,
            });
        }
        let mut is_changed = false;
        for rule in &mut self.rules {
            if is_meant(rule) {
                is_changed |= change_bound(rule, new)?;
            }
        }
        Ok(is_changed)
    }

    /// Replaces each rule for all periods about these facilities by one for each period, so that one can be changed.
    fn split_rules_by_period(&mut self, facilities: &[FacilityId]) {
        let is_general = |rule: &mut Rule| rule.facilities == facilities && rule.period.is_none();
        let general: Vec<Rule> = self.rules.extract_if(.., is_general).collect();
        for rule in general {
            for period in self.periods.keys() {
                self.rules.push(Rule {
                    period: Some(period),
                    ..rule.clone()
                });
            }
        }
    }
}

//! Changes to the tables that are about no one site or lane. Each says whether it changed anything.

use std::collections::HashSet;
use std::sync::Arc;

use super::selection::Cells;
use super::values::NewValue;
use crate::case::{
    Case, CaseField, CustomerId, EconomyId, FacilityId, NameIndex, Rule, Site, quoted, same_name, tidied,
};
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

    /// A word's place among the labels, which it is given if it is new.
    pub(super) fn add_label(&mut self, word: &str) -> f64 {
        let known = self.labels.iter().position(|label| same_name(label, word));
        let place = known.unwrap_or_else(|| {
            Arc::make_mut(&mut self.labels).push(tidied(word));
            self.labels.len() - 1
        });
        place as f64
    }

    /// The places of the rate cards that have these names, which are joined by `|`. A blank stands for all.
    pub(super) fn cards_named(&self, label: &str) -> Result<Vec<usize>, String> {
        let names = NameIndex::of(self.rate_cards.iter().map(|card| card.name.as_str()));
        if names.is_empty() {
            return Err("the case has no rate cards".to_owned());
        }
        if label.is_empty() || label == "*" {
            return Ok((0..names.len()).collect());
        }
        if let Some(only) = names.find(label) {
            return Ok(vec![only]);
        }
        let find = |name: &str| {
            names
                .find(name)
                .ok_or_else(|| format!("no rate card is named {}{}", quoted(name), names.hint(name)))
        };
        NameIndex::of(label.split('|').map(str::trim))
            .iter()
            .map(find)
            .collect()
    }

    /// Changes a column of rates.csv in every row of the cards that a label names.
    pub(super) fn change_cards(&mut self, label: &str, new: NewValue) -> Result<bool, String> {
        let mut is_changed = false;
        for place in self.cards_named(label)? {
            let card = &mut self.rate_cards[place];
            for row in &mut card.breaks {
                for (_, number) in row.numbers_mut().filter(|(column, _)| column.name == new.column.name) {
                    is_changed |= new.change(number)?;
                }
            }
            card.sort();
            if card.breaks.windows(2).any(|pair| pair[0].has_place_of(&pair[1])) {
                return Err(format!(
                    "this gives two rows of {} the same max_distance and min_weight",
                    quoted(&card.name)
                ));
            }
        }
        Ok(is_changed)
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
            let table = match new.column.field {
                Some(CaseField::ServiceDistance) => {
                    is_changed |= new.change(&mut level.distance)?;
                    continue;
                }
                Some(CaseField::ServiceDays) => {
                    is_changed |= new.change(&mut level.days)?;
                    continue;
                }
                Some(CaseField::ServicePenalty) => &mut level.penalty,
                _ => &mut level.share,
            };
            let changed = new.table(table, cells, keys.union(table.extent()), None)?;
            is_changed |= !table.has_values_of(&changed);
            *table = changed;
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
                is_number_of_sites: false,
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

//! Changes to the tables that are about no one site or lane. Each says whether it changed anything.

use std::collections::HashSet;

use super::selection::Cells;
use super::values::NewValue;
use crate::case::{Case, EconomyId, Rule, Site};
use crate::input::findings::quoted;
use crate::tolerances::UNREMARKED_RESCALING;

fn change(value: &mut f64, new: NewValue) -> Result<bool, String> {
    let old = *value;
    *value = new.applied_to(Some(old))?.unwrap_or(old);
    Ok(*value != old)
}

impl Case {
    pub(super) fn change_setting(&mut self, new: NewValue) -> Result<bool, String> {
        if new.column.name == "carbon_price" {
            return change(&mut self.carbon_price, new);
        }
        let old = self.emissions_limit;
        self.emissions_limit = new.applied_to(old)?.filter(|limit| limit.is_finite());
        Ok(self.emissions_limit != old)
    }

    pub(super) fn change_discount(&mut self, cells: Cells, new: NewValue) -> Result<bool, String> {
        let mut chosen = self
            .periods
            .iter_mut_enumerated()
            .filter(|(id, _)| cells.period.is_none_or(|own| own == *id));
        chosen.try_fold(false, |any, (_, period)| {
            Ok(any | change(&mut period.discount_factor, new)?)
        })
    }

    /// [`Self::rescale_probabilities`] must follow.
    pub(super) fn change_probability(&mut self, cells: Cells, new: NewValue) -> Result<bool, String> {
        let economy = cells.economy.ok_or("name the scenario whose probability changes")?;
        change(&mut self.economies[economy].probability, new)
    }

    /// The scenarios whose probability isn't `stated` share what is left, in their old proportions.
    pub(super) fn rescale_probabilities(&mut self, stated: &HashSet<EconomyId>) -> Result<(), String> {
        let total = |are_stated: bool| -> f64 {
            let own = self
                .economies
                .iter_enumerated()
                .filter(|(id, _)| stated.contains(id) == are_stated);
            own.map(|(_, economy)| economy.probability).sum()
        };
        let left = 1.0 - total(true);
        let others = total(false);
        if left < -UNREMARKED_RESCALING || (others == 0.0 && left > UNREMARKED_RESCALING) {
            return Err(format!(
                "the probabilities sum to {}; make them sum to 1",
                (1.0 - left) as f32
            ));
        }
        let factor = if others > 0.0 { left.max(0.0) / others } else { 0.0 };
        let unstated = self
            .economies
            .iter_mut_enumerated()
            .filter(|(id, _)| !stated.contains(id));
        unstated.for_each(|(_, economy)| economy.probability *= factor);
        Ok(())
    }

    pub(super) fn change_service(
        &mut self,
        (label, sites): (&str, Vec<Site>),
        cells: Cells,
        new: NewValue,
    ) -> Result<bool, String> {
        let customers = Vec::from_iter(sites.into_iter().filter_map(Site::customer));
        let keys = cells.extent(self);
        let mut outcome = None;
        for level in self
            .service_levels
            .iter_mut()
            .filter(|it| label.is_empty() || it.customers == customers)
        {
            let is_changed = if new.column.name == "distance" {
                change(&mut level.distance, new)?
            } else {
                let share = new.table(&level.share, cells, keys.union(level.share.extent()), None)?;
                !std::mem::replace(&mut level.share, share).has_values_of(&level.share)
            };
            outcome = outcome.max(Some(is_changed));
        }
        outcome.ok_or_else(|| "service.csv has no row for just these customers".to_owned())
    }

    /// Of all changes together, as a `min` may be raised before its `max` is.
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

    /// A rule that isn't there is added. To change one period of a rule for all, it is split by period.
    pub(super) fn change_rule(
        &mut self,
        (label, sites): (&str, Vec<Site>),
        cells: Cells,
        new: NewValue,
    ) -> Result<bool, String> {
        let facilities = Vec::from_iter(sites.into_iter().filter_map(Site::facility));
        let is_general = |rule: &mut Rule| rule.facilities == facilities && rule.period.is_none();
        if cells.period.is_some() {
            for rule in Vec::from_iter(self.rules.extract_if(.., is_general)) {
                self.rules.extend(self.periods.keys().map(|period| Rule {
                    period: Some(period),
                    ..rule.clone()
                }));
            }
        }
        let is_meant =
            |rule: &Rule| rule.facilities == facilities && cells.period.is_none_or(|it| rule.period == Some(it));
        if new.is_factor && !self.rules.iter().any(is_meant) {
            return Err("rules.csv has no row for just these facilities; use set to add one".to_owned());
        } else if !new.is_factor
            && !self
                .rules
                .iter()
                .any(|rule| is_meant(rule) && rule.period == cells.period)
        {
            let label = if label.is_empty() { "*" } else { label }.to_owned();
            self.rules.push(Rule {
                label,
                facilities: facilities.clone(),
                min: 0,
                max: None,
                period: cells.period,
            });
        }
        let mut is_changed = false;
        for rule in self.rules.iter_mut().filter(|rule| is_meant(rule)) {
            let is_min = new.column.name == "min";
            let old = if is_min {
                rule.min as f64
            } else {
                rule.max.map_or(f64::INFINITY, |max| max as f64)
            };
            let mut value = old;
            change(&mut value, new)?;
            let all = facilities.len() as f64;
            if value.fract() > 0.0 {
                return Err(format!(
                    "this makes a {} of {value}, but it must be a whole number",
                    new.column.name
                ));
            } else if is_min && value > all {
                return Err(format!(
                    "this makes a min of {value}, but {} are only {all}",
                    quoted(&rule.label)
                ));
            }
            is_changed |= value.min(all) != old.min(all);
            if is_min {
                rule.min = value as usize;
            } else {
                rule.max = value.is_finite().then_some(value as usize);
            }
        }
        Ok(is_changed)
    }
}

//! Rows set beside each other: which designs are dominated, and what each row changes.

use std::collections::{BTreeSet, HashSet};

use super::row::Row;
use super::table::Table;
use super::variation::difference;
use crate::case::{ChoiceRecord, name_with_size};
use crate::tolerances::TIE;

/// The periods in which a facility is open, by the name that `open` gives it.
fn open_periods<'r>(row: &'r Row, name: &str) -> BTreeSet<&'r str> {
    let openings = row
        .design
        .iter()
        .filter(|it| it.decision == "open" && name.starts_with(&it.site));
    let own = openings.filter(|it| it.site == name || name_with_size(&it.site, &it.size) == name);
    own.map(|it| it.period.as_str()).collect()
}

impl Row {
    /// The same facilities, at the same sizes and times.
    pub(crate) fn has_sites_of(&self, other: &Row) -> bool {
        let is_opening = |choice: &&ChoiceRecord| choice.decision == "open";
        self.design
            .iter()
            .filter(is_opening)
            .eq(other.design.iter().filter(is_opening))
    }

    /// Says how it differs from a base, if both have plans.
    pub(crate) fn contrast_with(&mut self, base: &Row) {
        let Some((mean, base_mean)) = self.mean().zip(base.mean()) else {
            return;
        };
        let [own, others] = [&self.open, &base.open].map(HashSet::<&String>::from_iter);
        let (shared, opened): (Vec<_>, _) = self.open.iter().cloned().partition(|name| others.contains(name));
        let closed = base.open.iter().filter(|name| !own.contains(name)).cloned().collect();
        let is_retimed = |name: &String| self.periods.len() > 1 && open_periods(self, name) != open_periods(base, name);
        let retimed = shared.into_iter().filter(is_retimed).collect();
        let variation = &mut self.variation;
        variation.opened = opened;
        variation.closed = closed;
        variation.retimed = retimed;
        variation.increase = Some(difference(mean, base_mean));
    }

    fn costs_more_throughout(&self, other: &Row) -> bool {
        let mut pairs = self.least_costs.iter().zip(&other.least_costs);
        !self.least_costs.is_empty()
            && self.least_costs.len() == other.least_costs.len()
            && self.emissions_limit == other.emissions_limit
            && pairs.all(|(own, other)| own - other > TIE * own.abs())
    }
}

impl Table {
    /// For rows of one and the same case. Of several cheaper designs, the one of least mean is named.
    pub(crate) fn mark_dominated(&mut self) {
        let least_mean = |row: &Row| row.figures.map_or(f64::INFINITY, |it| it.mean - it.waste);
        for at in 0..self.rows.len() {
            let cheaper = self
                .rows
                .iter()
                .filter(|other| self.rows[at].costs_more_throughout(other));
            let cheapest = cheaper.min_by(|a, b| least_mean(a).total_cmp(&least_mean(b)));
            self.rows[at].dominated_by = cheapest.map(|row| row.id.clone());
        }
    }

    /// Sets each row against the last before it that is a base.
    pub(crate) fn contrast(&mut self, is_base: impl Fn(usize, &Row) -> bool) {
        let mut base: Option<Row> = None;
        for (at, row) in self.rows.iter_mut().enumerate() {
            if is_base(at, row) {
                base = Some(row.clone());
            }
            base.iter().for_each(|base| row.contrast_with(base));
        }
    }

    /// Those of [`Self::always_open`] that are a choice, and are chosen at the same size and for the same periods each time.
    pub(crate) fn steady_choices(&self) -> Vec<String> {
        let chosen = Vec::from_iter(
            self.rows
                .iter()
                .filter(|row| row.figures.is_some() && !self.topic.is_today(row)),
        );
        let Some(first) = chosen.first() else { return Vec::new() };
        let is_steady = |name: &String| {
            chosen
                .iter()
                .all(|row| row.open.contains(name) && open_periods(row, name) == open_periods(first, name))
        };
        let choices = self.summary.sites.iter().filter(|site| !site.is_forced);
        choices
            .filter(|site| site.open_names().iter().any(is_steady))
            .map(|site| site.name.clone())
            .collect()
    }

    /// "… are chosen in every what-if."
    pub(crate) fn always_open_note(&self, every: &str) -> String {
        self.always_open_clause(every, |names| match names {
            [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
            _ => names.concat(),
        }) + "."
    }

    /// Such as "A and B are chosen at every value".
    pub(crate) fn always_open_clause(&self, every: &str, listed: fn(&[String]) -> String) -> String {
        match &self.always_open()[..] {
            [] => format!("No facility is chosen {every}"),
            all => format!(
                "{} {} chosen {every}",
                listed(all),
                if all.len() == 1 { "is" } else { "are" }
            ),
        }
    }
}

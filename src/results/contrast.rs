//! Rows set beside each other: which designs are dominated, and what each row changes.

use std::collections::{BTreeSet, HashSet};

use super::row::Row;
use super::table::Table;
use super::variation::difference;
use crate::case::{ChoiceRecord, name_with_size};
use crate::text::joined;
use crate::tolerances::TIE;

/// The periods and scenarios in which a facility is open, by the name that `open` gives it.
fn open_periods<'r>(row: &'r Row, name: &str) -> BTreeSet<(&'r str, &'r [String])> {
    let mut periods = BTreeSet::new();
    for choice in &row.design {
        // The test of the prefix saves making the name of every other facility.
        if choice.decision != "open" || !name.starts_with(&choice.site) {
            continue;
        }
        if choice.site == name || name_with_size(&choice.site, &choice.size) == name {
            periods.insert((choice.period.as_str(), choice.scenarios.as_slice()));
        }
    }
    periods
}

impl Row {
    /// Whether both have the same facilities, at the same sizes and times.
    pub(crate) fn has_sites_of(&self, other: &Row) -> bool {
        let is_opening = |choice: &&ChoiceRecord| choice.decision == "open";
        let own = self.design.iter().filter(is_opening);
        let others = other.design.iter().filter(is_opening);
        own.eq(others)
    }

    /// Notes how it differs from a base, if both have plans.
    pub(crate) fn contrast_with(&mut self, base: &Row) {
        let Some(base_mean) = base.mean() else { return };
        self.variation.relaxed_increase = self.variation.relaxed_mean.map(|mean| difference(mean, base_mean));
        let Some(mean) = self.mean() else { return };
        let open_here: HashSet<&String> = self.open.iter().collect();
        let open_in_base: HashSet<&String> = base.open.iter().collect();

        let mut opened = Vec::new();
        let mut retimed = Vec::new();
        for name in &self.open {
            if !open_in_base.contains(name) {
                opened.push(name.clone());
            } else if self.periods.len() > 1 && open_periods(self, name) != open_periods(base, name) {
                retimed.push(name.clone());
            }
        }
        let closed = base.open.iter().filter(|name| !open_here.contains(name));

        self.variation.opened = opened;
        self.variation.closed = closed.cloned().collect();
        self.variation.retimed = retimed;
        self.variation.increase = Some(difference(mean, base_mean));
    }

    /// Whether the other's design costs less in every scenario, when both are run at least cost.
    fn is_dominated_by(&self, other: &Row) -> bool {
        let is_comparable = !self.least_costs.is_empty()
            && self.least_costs.len() == other.least_costs.len()
            && self.emissions_limit == other.emissions_limit;
        let mut pairs = self.least_costs.iter().zip(&other.least_costs);
        is_comparable && pairs.all(|(own, other)| own - other > TIE * own.abs())
    }

    /// The mean of its design under cheapest operation, which is infinite without a plan.
    fn mean_without_waste(&self) -> f64 {
        self.figures
            .map_or(f64::INFINITY, |figures| figures.mean - figures.waste)
    }
}

impl Table {
    /// Notes which design dominates each row's. Of several, the one of least mean is named. The rows must all be of
    /// the same case.
    pub(crate) fn mark_dominated(&mut self) {
        for place in 0..self.rows.len() {
            let row = &self.rows[place];
            let cheaper = self.rows.iter().filter(|other| row.is_dominated_by(other));
            let cheapest = cheaper.min_by(|a, b| a.mean_without_waste().total_cmp(&b.mean_without_waste()));
            self.rows[place].dominated_by = cheapest.map(|other| other.id.clone());
        }
    }

    /// Sets each row against the latest base, which may be that row itself.
    pub(crate) fn contrast(&mut self, is_base: impl Fn(usize, &Row) -> bool) {
        let mut base: Option<Row> = None;
        for (place, row) in self.rows.iter_mut().enumerate() {
            if is_base(place, row) {
                base = Some(row.clone());
            }
            if let Some(base) = &base {
                row.contrast_with(base);
            }
        }
    }

    /// The facilities of [`Self::always_open`] whose status leaves a choice.
    pub(crate) fn always_chosen(&self) -> Vec<String> {
        let forced: HashSet<&String> = self
            .summary
            .sites
            .iter()
            .filter(|site| site.is_forced)
            .map(|site| &site.name)
            .collect();
        let mut names = self.always_open();
        names.retain(|name| !forced.contains(name));
        names
    }

    /// The facilities of [`Self::always_chosen`] that have the same size and the same periods each time.
    pub(crate) fn steady_choices(&self) -> Vec<String> {
        let chosen = self.chosen_rows();
        let Some(first) = chosen.first() else { return Vec::new() };
        let is_steady = |name: &String| {
            chosen
                .iter()
                .all(|row| row.open.contains(name) && open_periods(row, name) == open_periods(first, name))
        };

        let mut names = Vec::new();
        for site in &self.summary.sites {
            if !site.is_forced && site.open_names().iter().any(is_steady) {
                names.push(site.name.clone());
            }
        }
        names
    }

    /// A whole sentence, such as "A and B are chosen in every what-if."
    pub(crate) fn always_open_note(&self, every: &str) -> String {
        self.always_open_clause(every, |names| joined(names, "and")) + "."
    }

    /// A clause such as "A and B are chosen at every value". `listed` joins the names.
    pub(crate) fn always_open_clause(&self, every: &str, listed: fn(&[String]) -> String) -> String {
        let names = self.always_chosen();
        match names.len() {
            0 => format!("No facility is chosen {every}"),
            1 => format!("{} is chosen {every}", listed(&names)),
            _ => format!("{} are chosen {every}", listed(&names)),
        }
    }
}

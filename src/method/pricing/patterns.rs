//! The first stage as units that each take one of a few patterns, such as a site and when it opens at which size.

use std::ops::Range;

use indexmap::IndexMap;

use crate::program::Constraint;
use crate::tolerances::RULE_SLACK;
use crate::two_stage::{Design, FirstStage};

/// Listing more patterns than this for one unit would take longer than pricing them saves.
const MOST_PATTERNS: usize = 512;

/// One way of taking all of a unit's decisions.
pub struct UnitPattern {
    pub unit: usize,
    /// The decisions that it takes, ascending.
    pub taken: Vec<usize>,
}

/// A row of the first stage that ties several units together.
pub struct SharedRow {
    pub least: f64,
    pub most: f64,
    /// What each pattern adds to its left side.
    pub amounts: Vec<f64>,
}

impl SharedRow {
    /// The least and the most that one of these patterns adds to the row.
    fn range_of(&self, patterns: &[u32]) -> (f64, f64) {
        let mut lowest = f64::INFINITY;
        let mut highest = f64::NEG_INFINITY;
        for &pattern in patterns {
            lowest = lowest.min(self.amounts[pattern as usize]);
            highest = highest.max(self.amounts[pattern as usize]);
        }
        (lowest, highest)
    }
}

pub struct Patterns {
    /// All the patterns, ascending by unit.
    pub list: Vec<UnitPattern>,
    /// Each decision's unit. A source belongs to none.
    pub unit_of: Vec<Option<usize>>,
    pub unit_count: usize,
    /// The row that the most patterns add to is first. Rows that name a source are left out, which only relaxes the
    /// program.
    pub rows: Vec<SharedRow>,
}

/// The patterns that are still allowed, ascending. Each unit has at least one.
pub type Allowed = Vec<u32>;

/// Whether a row can still hold, if the decisions up to `last` are settled and just these of them are taken.
fn can_hold(row: &Constraint, last: usize, taken: &[usize]) -> bool {
    let mut lowest = 0.0;
    let mut highest = 0.0;
    for (decision, value) in row.entries() {
        if decision > last {
            lowest += value.min(0.0);
            highest += value.max(0.0);
        } else if taken.contains(&decision) {
            lowest += value;
            highest += value;
        }
    }
    let (least, most) = row.sense.range(row.rhs);
    lowest <= most + RULE_SLACK && highest >= least - RULE_SLACK
}

/// Every way to take a unit's decisions that keeps the rows on them alone; `None` if there are too many.
fn patterns_of(first_stage: &FirstStage, decisions: &[usize], rows: &[&Constraint]) -> Option<Vec<Vec<usize>>> {
    let mut patterns = vec![Vec::new()];
    for &decision in decisions {
        let fixed = first_stage.decisions[decision].fixed;
        let mut longer = Vec::new();
        for taken in patterns {
            if fixed != Some(true) {
                longer.push(taken.clone());
            }
            if fixed != Some(false) {
                longer.push([&taken[..], &[decision]].concat());
            }
        }
        longer.retain(|taken| rows.iter().all(|row| can_hold(row, decision, taken)));
        if longer.len() > MOST_PATTERNS {
            return None;
        }
        patterns = longer;
    }
    Some(patterns)
}

/// Each unit's decisions, ascending.
fn members_of(first_stage: &FirstStage) -> Vec<Vec<usize>> {
    let mut is_placed = vec![false; first_stage.decisions.len()];
    for decision in first_stage.sites.iter().chain(&first_stage.sources).flatten() {
        is_placed[decision.0] = true;
    }
    let mut members = Vec::new();
    for site in &first_stage.sites {
        let mut decisions: Vec<usize> = site.iter().map(|decision| decision.0).collect();
        decisions.sort_unstable();
        members.push(decisions);
    }
    for (decision, is_placed) in is_placed.into_iter().enumerate() {
        if !is_placed {
            members.push(vec![decision]);
        }
    }
    members
}

/// Rows with the same left side become one, as the least and the most of a rule do.
fn shared_rows(rows: &[&Constraint], patterns: &[UnitPattern], decisions: usize) -> Vec<SharedRow> {
    let mut merged = IndexMap::new();
    for row in rows {
        let left_side: Vec<_> = row
            .entries()
            .map(|(decision, value)| (decision, value.to_bits()))
            .collect();
        let (least, most) = row.sense.range(row.rhs);
        let shared = merged.entry(left_side).or_insert_with(|| {
            let mut values = vec![0.0; decisions];
            for (decision, value) in row.entries() {
                values[decision] = value;
            }
            let amount = |pattern: &UnitPattern| pattern.taken.iter().map(|&decision| values[decision]).sum();
            SharedRow {
                least,
                most,
                amounts: patterns.iter().map(amount).collect(),
            }
        });
        shared.least = shared.least.max(least);
        shared.most = shared.most.min(most);
    }
    let mut shared: Vec<SharedRow> = merged.into_values().collect();
    shared.sort_by_cached_key(|row| row.amounts.iter().filter(|&&amount| amount == 0.0).count());
    shared
}

impl Patterns {
    /// `None` if some unit has too many patterns, or none.
    pub fn of(first_stage: &FirstStage) -> Option<Self> {
        let members = members_of(first_stage);
        let mut unit_of = vec![None; first_stage.decisions.len()];
        for (unit, decisions) in members.iter().enumerate() {
            for &decision in decisions {
                unit_of[decision] = Some(unit);
            }
        }
        let mut own_rows = vec![Vec::new(); members.len()];
        let mut other_rows = Vec::new();
        for row in &first_stage.rows {
            let units: Option<Vec<usize>> = row.entries().map(|(decision, _)| unit_of[decision]).collect();
            match units.as_deref() {
                Some([first, rest @ ..]) if rest.iter().all(|unit| unit == first) => own_rows[*first].push(row),
                Some(_) => other_rows.push(row),
                None => {}
            }
        }
        let mut patterns = Vec::new();
        for (unit, decisions) in members.iter().enumerate() {
            let own = patterns_of(first_stage, decisions, &own_rows[unit])?;
            if own.is_empty() {
                return None;
            }
            patterns.extend(own.into_iter().map(|taken| UnitPattern { unit, taken }));
        }
        let rows = shared_rows(&other_rows, &patterns, unit_of.len());
        Some(Self {
            list: patterns,
            unit_of,
            unit_count: members.len(),
            rows,
        })
    }

    pub fn all(&self) -> Allowed {
        (0..self.list.len() as u32).collect()
    }

    pub fn unit(&self, pattern: u32) -> usize {
        self.list[pattern as usize].unit
    }

    pub fn taken(&self, pattern: u32) -> &[usize] {
        &self.list[pattern as usize].taken
    }

    pub fn takes_any(&self, pattern: u32, decisions: &Range<usize>) -> bool {
        self.taken(pattern).iter().any(|decision| decisions.contains(decision))
    }

    /// Each unit's patterns in turn.
    pub fn by_unit<'a>(&'a self, allowed: &'a [u32]) -> impl Iterator<Item = &'a [u32]> {
        allowed.chunk_by(|&a, &b| self.unit(a) == self.unit(b))
    }

    /// Whether each decision may still be taken.
    pub fn possible(&self, allowed: &[u32]) -> Vec<bool> {
        let mut possible: Vec<bool> = self.unit_of.iter().map(Option::is_none).collect();
        self.mark_taken(allowed, &mut possible);
        possible
    }

    fn mark_taken(&self, patterns: &[u32], marks: &mut [bool]) {
        for &pattern in patterns {
            for &decision in self.taken(pattern) {
                marks[decision] = true;
            }
        }
    }

    /// The design of one pattern for each unit, with no source taken.
    pub fn design(&self, chosen: &[u32]) -> Design {
        let mut design = vec![false; self.unit_of.len()];
        self.mark_taken(chosen, &mut design);
        design
    }

    /// The patterns that agree with all that a design states. A unit of which none does keeps them all.
    pub fn agreeing(&self, among: &[u32], stated: &[Option<bool>]) -> Allowed {
        // A pattern must take as many of the decisions that are stated to be taken as its unit has.
        let mut wanted = vec![0; self.unit_count];
        for (unit, state) in self.unit_of.iter().zip(stated) {
            if let (Some(unit), Some(true)) = (unit, state) {
                wanted[*unit] += 1;
            }
        }
        let agrees = |pattern: &u32| {
            let states = || self.taken(*pattern).iter().map(|&decision| stated[decision]);
            states().all(|state| state != Some(false)) && states().flatten().count() == wanted[self.unit(*pattern)]
        };
        let mut allowed = Vec::new();
        for own in self.by_unit(among) {
            let has_any = own.iter().any(agrees);
            allowed.extend(own.iter().filter(|pattern| !has_any || agrees(pattern)));
        }
        allowed
    }

    /// Drops the patterns that a shared row rules out. `None` if that leaves no design.
    pub fn propagated(&self, mut allowed: Allowed) -> Option<Allowed> {
        loop {
            let before = allowed.len();
            for row in &self.rows {
                let ranges: Vec<(f64, f64)> = self.by_unit(&allowed).map(|own| row.range_of(own)).collect();
                let lowest_sum: f64 = ranges.iter().map(|&(lowest, _)| lowest).sum();
                let highest_sum: f64 = ranges.iter().map(|&(_, highest)| highest).sum();
                let room = row.most + RULE_SLACK - lowest_sum;
                let spare = highest_sum - row.least + RULE_SLACK;
                allowed.retain(|&pattern| {
                    let amount = row.amounts[pattern as usize];
                    let (lowest, highest) = ranges[self.unit(pattern)];
                    amount - lowest <= room && highest - amount <= spare
                });
                if room < 0.0 || spare < 0.0 || self.by_unit(&allowed).count() < self.unit_count {
                    return None;
                }
            }
            if allowed.len() == before {
                return Some(allowed);
            }
        }
    }
}

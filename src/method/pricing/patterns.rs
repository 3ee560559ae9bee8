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

pub struct Patterns {
    /// Ascending by unit.
    pub list: Vec<UnitPattern>,
    /// Each decision's unit. A source belongs to none.
    pub unit_of: Vec<Option<usize>>,
    pub unit_count: usize,
    /// The one with the most patterns is first. Rows that name a source are left out, which only relaxes the program.
    pub rows: Vec<SharedRow>,
}

/// The patterns that are still allowed, ascending. Each unit has at least one.
pub type Allowed = Vec<u32>;

/// Every way to take a unit's decisions that keeps the rows on them alone; `None` if there are too many.
fn patterns_of(first_stage: &FirstStage, decisions: &[usize], rows: &[&Constraint]) -> Option<Vec<Vec<usize>>> {
    let mut patterns = vec![Vec::new()];
    for &decision in decisions {
        let can_hold = |taken: &Vec<usize>, row: &Constraint| {
            let mut lowest = 0.0;
            let mut highest = 0.0;
            for (other, value) in row.entries() {
                if other > decision {
                    lowest += value.min(0.0);
                    highest += value.max(0.0);
                } else if taken.contains(&other) {
                    lowest += value;
                    highest += value;
                }
            }
            let (least, most) = row.sense.range(row.rhs);
            lowest <= most + RULE_SLACK && highest >= least - RULE_SLACK
        };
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
        longer.retain(|taken| rows.iter().all(|row| can_hold(taken, row)));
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
    let sites = first_stage
        .sites
        .iter()
        .map(|site| Vec::from_iter(site.iter().map(|decision| decision.0)));
    let others = (0..is_placed.len())
        .filter(|&decision| !is_placed[decision])
        .map(|decision| vec![decision]);
    let mut members = Vec::from_iter(sites.chain(others));
    members.iter_mut().for_each(|decisions| decisions.sort_unstable());
    members
}

/// Rows with the same left side become one, as the least and the most of a rule do.
fn shared_rows(rows: &[&Constraint], patterns: &[UnitPattern], decisions: usize) -> Vec<SharedRow> {
    let mut merged = IndexMap::new();
    for row in rows {
        let left_side = Vec::from_iter(row.entries().map(|(decision, value)| (decision, value.to_bits())));
        let (least, most) = row.sense.range(row.rhs);
        let shared = merged.entry(left_side).or_insert_with(|| {
            let mut values = vec![0.0; decisions];
            row.entries().for_each(|(decision, value)| values[decision] = value);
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
    let mut shared = Vec::from_iter(merged.into_values());
    shared.sort_by_cached_key(|row| row.amounts.iter().filter(|&&amount| amount == 0.0).count());
    shared
}

impl Patterns {
    /// `None` if some unit has too many patterns, or none.
    pub fn of(first_stage: &FirstStage) -> Option<Self> {
        let members = members_of(first_stage);
        let mut unit_of = vec![None; first_stage.decisions.len()];
        for (unit, decisions) in members.iter().enumerate() {
            decisions.iter().for_each(|&decision| unit_of[decision] = Some(unit));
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
            let own = patterns_of(first_stage, decisions, &own_rows[unit]).filter(|own| !own.is_empty())?;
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
        let mut possible = Vec::from_iter(self.unit_of.iter().map(Option::is_none));
        allowed
            .iter()
            .flat_map(|&pattern| self.taken(pattern))
            .for_each(|&decision| possible[decision] = true);
        possible
    }

    /// The design of one pattern for each unit, with no source taken.
    pub fn design(&self, chosen: &[u32]) -> Design {
        let mut design = vec![false; self.unit_of.len()];
        chosen
            .iter()
            .flat_map(|&pattern| self.taken(pattern))
            .for_each(|&decision| design[decision] = true);
        design
    }

    /// The patterns that agree with all that a design states. A unit of which none does keeps them all.
    pub fn agreeing(&self, among: &[u32], stated: &[Option<bool>]) -> Allowed {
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
                let range_of = |own: &[u32]| {
                    let amounts = || own.iter().map(|&pattern| row.amounts[pattern as usize]);
                    (
                        amounts().fold(f64::INFINITY, f64::min),
                        amounts().fold(f64::NEG_INFINITY, f64::max),
                    )
                };
                let ranges = Vec::from_iter(self.by_unit(&allowed).map(range_of));
                let room = row.most + RULE_SLACK - ranges.iter().map(|range| range.0).sum::<f64>();
                let spare = ranges.iter().map(|range| range.1).sum::<f64>() - row.least + RULE_SLACK;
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

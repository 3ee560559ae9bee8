//! Lists a first stage's units and their patterns.

use indexmap::IndexMap;

use super::patterns::{Patterns, UnitPattern};
use crate::method::swaps::SharedRow;
use crate::program::Constraint;
use crate::tolerances::RULE_SLACK;
use crate::two_stage::{FirstStage, Refinement};

/// Listing more patterns than this for one unit would take longer than pricing them saves.
const MOST_PATTERNS: usize = 512;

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

/// The decisions of each unit that is a root, ascending.
fn members_of(first_stage: &FirstStage) -> Vec<Vec<usize>> {
    let mut is_placed = vec![false; first_stage.decisions.len()];
    for decision in first_stage.sites.iter().chain(&first_stage.sources).flatten() {
        is_placed[decision.0] = true;
    }
    for refinement in &first_stage.refinements {
        is_placed[refinement.options.clone()].fill(true);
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

/// The patterns of a refinement's unit. Where it has no option left, the rows keep its decision from being taken.
fn options_of(first_stage: &FirstStage, refinement: &Refinement) -> Vec<Vec<usize>> {
    let with_value = |fixed| {
        refinement
            .options
            .clone()
            .filter(move |&option| first_stage.decisions[option].fixed == fixed)
    };
    let mut options: Vec<Vec<usize>> = with_value(Some(true)).map(|option| vec![option]).collect();
    if options.is_empty() {
        options.extend(with_value(None).map(|option| vec![option]));
        // The search by prices is only for costs that are better the lower they are.
        let first_worthwhile = refinement.options.start + refinement.dominated;
        if options.contains(&vec![first_worthwhile]) {
            options.retain(|taken| taken[0] >= first_worthwhile);
        }
    }
    if options.is_empty() {
        options.push(Vec::new());
    }
    options
}

impl Patterns {
    /// `None` if some unit has too many patterns, or none.
    pub fn of(first_stage: &FirstStage) -> Option<Self> {
        let members = members_of(first_stage);
        let mut member_of = vec![None; first_stage.decisions.len()];
        for (member, decisions) in members.iter().enumerate() {
            for &decision in decisions {
                member_of[decision] = Some(member);
            }
        }
        let mut own_rows = vec![Vec::new(); members.len()];
        let mut other_rows = Vec::new();
        for row in &first_stage.rows {
            let members: Option<Vec<usize>> = row.entries().map(|(decision, _)| member_of[decision]).collect();
            match members.as_deref() {
                Some([first, rest @ ..]) if rest.iter().all(|member| member == first) => own_rows[*first].push(row),
                Some(_) => other_rows.push(row),
                None => {}
            }
        }
        let mut refinements = vec![Vec::new(); members.len()];
        for refinement in &first_stage.refinements {
            refinements[member_of[refinement.of.0]?].push(refinement);
        }

        let mut patterns = Self::without_units(first_stage.decisions.len());
        for ((decisions, rows), refinements) in members.iter().zip(own_rows).zip(refinements) {
            let own = patterns_of(first_stage, decisions, &rows).filter(|own| !own.is_empty())?;
            let root = patterns.unit_count;
            let raised_by = |taken: &[usize]| {
                let units = (root + 1..).zip(&refinements);
                units
                    .filter(|(_, refinement)| taken.contains(&refinement.of.0))
                    .map(|(unit, _)| unit)
                    .collect()
            };
            let own = own.into_iter().map(|taken| (raised_by(&taken), taken));
            patterns.add_unit(root, decisions.iter().copied(), own);
            for refinement in &refinements {
                let options = options_of(first_stage, refinement)
                    .into_iter()
                    .map(|taken| (Vec::new(), taken));
                patterns.add_unit(root, refinement.options.clone(), options);
            }
        }
        patterns.rows = shared_rows(&other_rows, &patterns.list, member_of.len());
        Some(patterns)
    }

    fn without_units(decisions: usize) -> Self {
        Self {
            list: Vec::new(),
            unit_of: vec![None; decisions],
            unit_count: 0,
            roots: Vec::new(),
            firsts: Vec::new(),
            root_count: 0,
            rows: Vec::new(),
        }
    }

    /// Each of the `patterns` has the units that it raises, and the decisions that it takes.
    fn add_unit(
        &mut self,
        root: usize,
        decisions: impl Iterator<Item = usize>,
        patterns: impl Iterator<Item = (Vec<usize>, Vec<usize>)>,
    ) {
        let unit = self.unit_count;
        self.unit_count += 1;
        self.root_count += usize::from(root == unit);
        self.roots.push(root);
        self.firsts.push(self.list.len() as u32);
        for decision in decisions {
            self.unit_of[decision] = Some(unit);
        }
        self.list
            .extend(patterns.map(|(raises, taken)| UnitPattern { unit, taken, raises }));
    }
}

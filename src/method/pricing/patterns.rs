//! The first stage as units that each take one of a few patterns, such as a site and when it opens at which size.
//!
//! A pattern may raise further units, which choose only if it is taken. That keeps the choices that follow from each
//! period's size from multiplying a site's patterns. `sequels` does the same for the branches of a tree.

use std::ops::Range;

use crate::method::swaps::SharedRow;
use crate::tolerances::RULE_SLACK;
use crate::two_stage::{Design, FirstStage};

/// One way of taking all of a unit's decisions.
pub struct UnitPattern {
    pub unit: usize,
    /// The decisions that it takes, ascending.
    pub taken: Vec<usize>,
    /// The units that choose if it is taken. They come after its own.
    pub raises: Vec<usize>,
    /// Its unit's parent must take a pattern with this exit. It is 0 if there is no parent.
    pub entry: usize,
    pub exit: usize,
}

/// Where decisions wait, a site has a unit for each stretch of the tree that doesn't branch. Each comes after its parent.
#[derive(Clone, Copy)]
pub struct Kin {
    /// The unit that this one goes on from.
    pub parent: Option<usize>,
    /// The first unit of its site, which may be itself.
    pub top: usize,
    /// The node of its first decision.
    pub node: usize,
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
    /// Each unit's root. The units that a root may raise follow it at once.
    pub roots: Vec<usize>,
    pub root_count: usize,
    /// Where each unit stands in its site's tree.
    pub kin: Vec<Kin>,
    /// Each unit's first pattern.
    pub firsts: Vec<u32>,
    /// The row that the most patterns add to is first. Rows that name a source or a decision of a raised
    /// unit are left out, which only relaxes the program.
    pub rows: Vec<SharedRow>,
    /// Where each unit's exits start among those of all units, and then how many there are in all.
    pub first_exits: Vec<usize>,
    /// Likewise for the entries. A unit has as many of those as its parent has exits, or else one.
    pub first_entries: Vec<usize>,
}

/// The patterns that are still allowed, ascending. Each unit has at least one, which means nothing if none raises it.
pub type Allowed = Vec<u32>;

impl Patterns {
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

    pub fn raises(&self, pattern: u32) -> &[usize] {
        &self.list[pattern as usize].raises
    }

    pub fn parent(&self, unit: usize) -> Option<usize> {
        self.kin[unit].parent
    }

    pub fn top(&self, unit: usize) -> usize {
        self.kin[unit].top
    }

    /// For each unit, the sum of these weights over the scenarios that pay for its decisions.
    pub fn shares_of(&self, first_stage: &FirstStage, scenario_weights: &[f64]) -> Vec<f64> {
        let Some(branches) = &first_stage.branches else {
            return vec![1.0; self.unit_count];
        };
        let node_weights = branches.node_weights(scenario_weights);
        self.kin.iter().map(|kin| node_weights[kin.node]).collect()
    }

    pub fn is_root(&self, unit: usize) -> bool {
        self.roots[unit] == unit
    }

    /// Those of these patterns whose unit is a root, or is raised by another that counts.
    pub fn counting<'a>(&'a self, patterns: &'a [u32]) -> impl Iterator<Item = u32> + 'a {
        let mut is_raised = vec![false; self.unit_count];
        patterns.iter().copied().filter(move |&pattern| {
            let unit = self.unit(pattern);
            let counts = self.is_root(unit) || is_raised[unit];
            for &raised in self.raises(pattern) {
                is_raised[raised] |= counts;
            }
            counts
        })
    }

    /// How much of a design each unit chooses in, where each has these shares of its own patterns.
    pub fn weights(&self, allowed: &[u32], shares: &[f32]) -> Vec<f32> {
        let mut weights: Vec<f32> = (0..self.unit_count).map(|unit| self.is_root(unit).into()).collect();
        for &pattern in allowed {
            for &raised in self.raises(pattern) {
                weights[raised] += weights[self.unit(pattern)] * shares[pattern as usize];
            }
        }
        weights
    }

    /// How much these shares of the patterns take of each decision.
    pub fn openness(&self, allowed: &[u32], shares: &[f32]) -> Vec<f32> {
        let weights = self.weights(allowed, shares);
        let mut openness = vec![0.0; self.unit_of.len()];
        for &pattern in allowed {
            for &decision in self.taken(pattern) {
                openness[decision] += weights[self.unit(pattern)] * shares[pattern as usize];
            }
        }
        openness
    }

    fn mark_taken(&self, patterns: &[u32], marks: &mut [bool]) {
        for pattern in self.counting(patterns) {
            for &decision in self.taken(pattern) {
                marks[decision] = true;
            }
        }
    }

    /// Leaves each unit that nothing raises with its first pattern, so that a design has only one form.
    fn without_idle_choices(&self, allowed: Allowed) -> Allowed {
        if self.root_count == self.unit_count {
            return allowed;
        }
        let mut counting = self.counting(&allowed).peekable();
        let mut kept = Vec::with_capacity(allowed.len());
        for (unit, &first) in self.firsts.iter().enumerate() {
            let before = kept.len();
            kept.extend(std::iter::from_fn(|| {
                counting.next_if(|&pattern| self.unit(pattern) == unit)
            }));
            if kept.len() == before {
                kept.push(first);
            }
        }
        kept
    }

    /// The design of one pattern for each unit, with no source taken.
    pub fn design(&self, chosen: &[u32]) -> Design {
        let mut design = vec![false; self.unit_of.len()];
        self.mark_taken(chosen, &mut design);
        design
    }

    /// The patterns that agree with all that a design states. A unit of which none does keeps them all, and so does
    /// a raised one, whose choice is best made afresh.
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
            let has_any = self.is_root(self.unit(own[0])) && own.iter().any(agrees);
            allowed.extend(own.iter().filter(|pattern| !has_any || agrees(pattern)));
        }
        allowed
    }

    /// Drops the patterns that a shared row rules out, or that nothing leads to or from. `None` if that leaves no design.
    pub fn propagated(&self, mut allowed: Allowed) -> Option<Allowed> {
        loop {
            let before = allowed.len();
            allowed = self.connected(allowed)?;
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
                return Some(self.without_idle_choices(allowed));
            }
        }
    }
}

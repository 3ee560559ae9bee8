//! A set of designs: some decisions are fixed, and the rest are free.

use std::sync::Arc;

use crate::two_stage::Design;

/// A region lists its changes until it has more than one for every so many decisions. Then it takes its own copy.
const CHANGES_PER_COPY: usize = 8;

/// A search holds many regions that differ in a few decisions, so they share the rest.
#[derive(Debug, Clone)]
pub struct Region {
    shared: Arc<[Option<bool>]>,
    changes: Vec<(u32, bool)>,
}

impl Region {
    pub fn new(states: Vec<Option<bool>>) -> Self {
        Self {
            shared: states.into(),
            changes: Vec::new(),
        }
    }

    pub fn of_design(design: &[bool]) -> Self {
        Self::new(states_of(design))
    }

    /// This region with these decisions fixed.
    pub fn with(&self, changes: impl IntoIterator<Item = (usize, bool)>) -> Self {
        let mut region = self.clone();
        let changes = changes.into_iter().map(|(decision, taken)| (decision as u32, taken));
        region.changes.extend(changes);
        if CHANGES_PER_COPY * region.changes.len() > self.shared.len() {
            Self::new(region.states())
        } else {
            region
        }
    }

    /// Each decision's value, or `None` where it is free.
    pub fn states(&self) -> Vec<Option<bool>> {
        let mut states = self.shared.to_vec();
        for &(decision, taken) in &self.changes {
            states[decision as usize] = Some(taken);
        }
        states
    }
}

/// The states of the region that holds only this design.
pub fn states_of(design: &[bool]) -> Vec<Option<bool>> {
    design.iter().copied().map(Some).collect()
}

pub fn free_decisions(states: &[Option<bool>]) -> Vec<usize> {
    (0..states.len())
        .filter(|&decision| states[decision].is_none())
        .collect()
}

/// The one design of a region in which nothing is free.
pub fn sole_design(states: &[Option<bool>]) -> Option<Design> {
    states.iter().copied().collect()
}

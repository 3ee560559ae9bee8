//! The decisions that open a site, as rows and gates name them.

use std::ops::Range;

use typed_index_collections::TiVec;

use super::builder::ModelBuilder;
use crate::case::{Case, Choice, FacilityId, Site, SizeId};
use crate::ids::DecisionId;
use crate::two_stage::Gate;

/// The decision that a size is open. The sizes are the first of a node's choices.
pub fn chosen(size: SizeId) -> DecisionId {
    DecisionId(size.0)
}

/// The states of each size: its own decision, or one for each level if its facility pools its stock. What a unit costs
/// at a facility then follows from its one state, as the search by prices needs.
pub fn size_states(case: &Case, choices: &[Choice]) -> TiVec<SizeId, Range<usize>> {
    let states = |size: SizeId| match choices.binary_search(&Choice::Level(size, 0)) {
        Ok(first) => first..first + case.level_count(),
        Err(_) => size.0..size.0 + 1,
    };
    case.sizes.keys().map(states).collect()
}

impl ModelBuilder<'_> {
    /// The gate of a facility that is open at this size.
    pub fn at_size(&self, size: SizeId) -> Gate {
        Gate::any_of(self.size_states[size].clone())
    }

    /// The gate of a facility that is open at any size.
    pub fn open(&self, facility: FacilityId) -> Gate {
        let states = &self.size_states.raw[self.case.facilities[facility].size_range.clone()];
        Gate::any_of(states[0].start..states[states.len() - 1].end)
    }
}

/// What a site needs before it does anything: a facility to be open, and a supplier its contract.
pub fn gate_of(model: &ModelBuilder, site: Site) -> Option<Gate> {
    match site {
        Site::Supplier(supplier) => model.decision(Choice::ContractSupplier(supplier)).map(Gate::from),
        Site::Facility(facility) => Some(model.open(facility)),
        Site::Customer(_) => None,
    }
}

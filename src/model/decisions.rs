//! The decisions that open a site, as rows and gates name them.

use super::builder::ModelBuilder;
use crate::case::{Choice, FacilityId, Site, SizeId};
use crate::ids::DecisionId;
use crate::two_stage::Gate;

/// The decision that a size is open. The sizes are the first of a node's choices.
pub fn chosen(size: SizeId) -> DecisionId {
    DecisionId(size.0)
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

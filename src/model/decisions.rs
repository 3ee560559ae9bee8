//! The decisions that open a site, as rows and gates name them.

use super::builder::ModelBuilder;
use crate::case::{Case, Choice, FacilityId, Site, SizeId};
use crate::ids::DecisionId;
use crate::two_stage::Gate;

/// The decision that a size is open. The sizes are the first of a node's choices.
pub fn chosen(size: SizeId) -> DecisionId {
    DecisionId(size.0)
}

/// The gate of a facility that is open at any size.
pub fn open(case: &Case, facility: FacilityId) -> Gate {
    Gate::any_of(case.facilities[facility].size_range.clone())
}

/// What a site needs before it does anything: a facility to be open, and a supplier its contract.
pub fn gate_of(model: &ModelBuilder, site: Site) -> Option<Gate> {
    match site {
        Site::Supplier(supplier) => model.decision(Choice::ContractSupplier(supplier)).map(Gate::from),
        Site::Facility(facility) => Some(open(model.case, facility)),
        Site::Customer(_) => None,
    }
}

//! What is decided before the scenario is known.

use std::collections::BTreeSet;

use typed_index_collections::TiVec;

use super::ids::{CustomerId, FacilityId, LaneId, PeriodId, Site, SizeId, SupplierId};

/// One yes-or-no decision, which is taken for each period. Run folders store designs in the order of these variants, so
/// that must not change.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Choice {
    Open(SizeId),
    /// An existing facility is closed, in this period or before.
    Close(FacilityId),
    ContractSupplier(SupplierId),
    ContractLane(LaneId),
    /// The one site that serves a single-sourced customer.
    Source(CustomerId, Site),
}

/// The choices that are taken in one period.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct NetworkDesign(pub BTreeSet<Choice>);

/// The design of each period.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct RoadMap(pub TiVec<PeriodId, NetworkDesign>);

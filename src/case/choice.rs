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
    /// A facility that is open at this size plans its pooled stock for the level of this rank.
    Level(SizeId, usize),
    /// A facility that can change its size opens at this one. It follows from the sizes, so no road map lists it.
    Start(SizeId),
    /// An open facility changes to this size. No road map lists it either.
    Resize(SizeId),
}

impl Choice {
    /// Whether it follows from the sizes that are open, in this period and the one before.
    pub fn is_implied(self) -> bool {
        matches!(self, Self::Start(_) | Self::Resize(_))
    }
}

/// The choices that are taken in one period.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct NetworkDesign(pub BTreeSet<Choice>);

/// The design of each period.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct RoadMap(pub TiVec<PeriodId, NetworkDesign>);

/// What is decided for each period of each scenario. Without a notice, all scenarios follow one road map.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Policy {
    /// The road maps that differ, in order of their first scenarios. There is at least one.
    pub(super) road_maps: Vec<RoadMap>,
    /// The place of each scenario's road map among those. It is empty if there is just one.
    pub(super) followed: Vec<usize>,
}

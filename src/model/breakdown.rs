//! What one scenario of a plan comes to.

use typed_index_collections::TiVec;

use crate::case::{CustomerId, FacilityId, ProductId};

/// Run folders store costs in this order, so a new kind goes last.
#[derive(Debug, Clone, Copy)]
pub enum CostKind {
    Investment,
    Purchase,
    Freight,
    Processing,
    Shortage,
    Expansion,
    Production,
    Contracts,
    Closing,
    Carbon,
    /// At most 0.
    Revenue,
}

impl CostKind {
    /// Their columns' names in tables.
    pub const NAMES: [&str; 11] = [
        "investment",
        "purchase",
        "freight",
        "processing",
        "shortage",
        "expansion",
        "production",
        "contracts",
        "closing",
        "carbon",
        "revenue",
    ];
    /// So many of them, from the first, are the paper's.
    pub const OF_THE_PAPER: usize = 6;
}

/// One scenario's cost by kind, and the totals that were checked.
#[derive(Debug, Clone, Default)]
pub struct Breakdown {
    pub costs: [f64; CostKind::NAMES.len()],
    pub emissions: f64,
    pub demand: f64,
    /// Demand that is not delivered, ascending by customer and product.
    pub unmet: Vec<((CustomerId, ProductId), f64)>,
    /// The capacity that each facility uses.
    pub loads: TiVec<FacilityId, f64>,
    /// For each service level, the share of its demand that arrives from near enough.
    pub served: Vec<f64>,
}

impl Breakdown {
    pub(super) fn add(&mut self, kind: CostKind, cost: f64) {
        self.costs[kind as usize] += cost;
    }

    pub fn total(&self) -> f64 {
        self.costs.iter().sum()
    }

    pub fn fill_rate(&self) -> f64 {
        let unmet: f64 = self.unmet.iter().map(|(_, quantity)| quantity).sum();
        if self.demand > 0.0 { 1.0 - unmet / self.demand } else { 1.0 }
    }
}

//! The costs and totals of a plan, for one period and for one scenario.

use typed_index_collections::TiVec;

use crate::case::{CustomerId, FacilityId, Lane, PeriodId, ProductId, Site};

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
    /// What customers pay, as a cost of at most 0.
    Revenue,
    Holding,
    Duty,
    /// The cost of owning goods on their way and on the shelf, and of pooled stock.
    Inventory,
    ServicePenalty,
}

/// The parts of the freight, by the sites that a lane joins.
#[derive(Debug, Clone, Copy)]
pub enum Leg {
    /// From a supplier to a facility.
    Inbound,
    /// From a facility to another.
    Transfer,
    /// To a customer.
    Outbound,
}

impl Leg {
    /// The name of each leg's column in tables.
    pub const NAMES: [&str; 3] = ["inbound_freight", "transfer_freight", "outbound_freight"];

    pub fn of(lane: &Lane) -> Self {
        match (lane.from, lane.to) {
            (_, Site::Customer(_)) => Self::Outbound,
            (Site::Supplier(_), _) => Self::Inbound,
            _ => Self::Transfer,
        }
    }
}

impl CostKind {
    /// The name of each kind's column in tables.
    pub const NAMES: [&str; 15] = [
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
        "holding",
        "duty",
        "inventory",
        "service_penalty",
    ];
    /// The model of Azaron et al. (2008) has this many kinds, and they come first.
    pub const OF_THE_PAPER: usize = 6;
    /// Tables have this many kinds before their emissions, where scripts may know them by their places.
    pub const BEFORE_EMISSIONS: usize = 12;
}

pub type CostsByKind = [f64; CostKind::NAMES.len()];

/// One period's cost by kind, and the totals that were checked.
#[derive(Debug, Clone, Default)]
pub struct Breakdown {
    /// The costs before discounting.
    pub costs: CostsByKind,
    /// The freight among those, by leg.
    pub freight_by_leg: [f64; Leg::NAMES.len()],
    pub discount_factor: f64,
    pub emissions: f64,
    pub demand: f64,
    /// Demand that is not delivered, ascending by customer and product.
    pub unmet: Vec<((CustomerId, ProductId), f64)>,
    /// The capacity that each facility uses.
    pub loads: TiVec<FacilityId, f64>,
    /// For each service level, the share of its demand that arrives from near enough.
    pub served: Vec<f64>,
    /// The stock at the end of the period, over all facilities and products.
    pub stock: f64,
}

impl Breakdown {
    pub(super) fn add(&mut self, kind: CostKind, cost: f64) {
        self.costs[kind as usize] += cost;
    }

    pub fn total(&self) -> f64 {
        self.costs.iter().sum()
    }

    pub fn total_unmet(&self) -> f64 {
        self.unmet.iter().map(|(_, quantity)| quantity).sum()
    }
}

/// The share of the demand that is delivered, which is 1 if there is none.
pub fn fill_rate(unmet: f64, demand: f64) -> f64 {
    if demand > 0.0 { 1.0 - unmet / demand } else { 1.0 }
}

/// The periods of one scenario.
#[derive(Debug, Clone)]
pub struct ScenarioBreakdown(pub TiVec<PeriodId, Breakdown>);

impl ScenarioBreakdown {
    /// The sum of a figure over the periods.
    pub fn sum(&self, figure: impl Fn(&Breakdown) -> f64) -> f64 {
        self.0.iter().map(figure).sum()
    }

    /// The discounted cost of each kind, over all periods.
    pub fn costs(&self) -> CostsByKind {
        std::array::from_fn(|kind| self.sum(|period| period.discount_factor * period.costs[kind]))
    }

    /// The discounted freight of each leg, over all periods.
    pub fn freight_by_leg(&self) -> [f64; Leg::NAMES.len()] {
        std::array::from_fn(|leg| self.sum(|period| period.discount_factor * period.freight_by_leg[leg]))
    }

    pub fn total(&self) -> f64 {
        self.costs().iter().sum()
    }

    pub fn emissions(&self) -> f64 {
        self.sum(|period| period.emissions)
    }

    pub fn demand(&self) -> f64 {
        self.sum(|period| period.demand)
    }

    pub fn fill_rate(&self) -> f64 {
        fill_rate(self.sum(Breakdown::total_unmet), self.demand())
    }
}

//! The kinds of requirement that can leave a case without a plan.

/// Something that a case asks of every plan, besides meeting the demand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    EmissionsLimit,
    ServiceLevels,
    MinThroughput,
    MinFlow,
    MinSupply,
    MinStock,
    /// `max_stock` and `storage_capacity`.
    StockLimits,
    SingleSourcing,
    Rules,
}

impl Requirement {
    /// Every requirement, in the order in which messages name them.
    pub const ALL: [Self; 9] = [
        Self::EmissionsLimit,
        Self::ServiceLevels,
        Self::MinThroughput,
        Self::MinFlow,
        Self::MinSupply,
        Self::MinStock,
        Self::StockLimits,
        Self::SingleSourcing,
        Self::Rules,
    ];

    /// Whether it holds back how a given design is operated, and not which designs there are.
    pub fn is_of_operation(self) -> bool {
        !matches!(self, Self::SingleSourcing | Self::Rules)
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::EmissionsLimit => "the emissions limit",
            Self::ServiceLevels => "service.csv",
            Self::MinThroughput => "the minimum throughputs",
            Self::MinFlow => "the minimum flows",
            Self::MinSupply => "the minimum supplies",
            Self::MinStock => "the minimum stocks",
            Self::StockLimits => "the limits on stock",
            Self::SingleSourcing => "single sourcing",
            Self::Rules => "rules.csv",
        }
    }
}

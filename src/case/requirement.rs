//! The kinds of requirement that can leave a case without a plan.

/// The label of the rule that `greenfield` adds starts with this.
pub const SITES_OPTION: &str = "--sites";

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

    /// As [`Self::name`], in a case whose rules have these labels. One that an option has added isn't put down to the file.
    pub fn name_among<'l>(self, labels: impl Iterator<Item = &'l str>) -> &'static str {
        let (added, own): (Vec<_>, Vec<_>) = labels.partition(|label| label.starts_with(SITES_OPTION));
        match self {
            Self::Rules if !added.is_empty() && own.is_empty() => "the number of sites",
            Self::Rules if !added.is_empty() => "rules.csv with the number of sites",
            _ => self.name(),
        }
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

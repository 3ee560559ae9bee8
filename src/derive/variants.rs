//! Cases that differ from one in a single respect.

use crate::case::{
    Case, Facility, InputColumn, Lane, Outage, PeriodId, Scenario, Site, SizeId, Standing, Subject, Varying,
};

/// Something that a case asks of every plan, besides meeting the demand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    EmissionsLimit,
    ServiceLevels,
    MinThroughput,
    MinFlow,
    MinStock,
    /// `max_stock` and `storage_capacity`.
    StockLimits,
    SingleSourcing,
    Rules,
}

impl Requirement {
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
            Self::MinStock => "the minimum stocks",
            Self::StockLimits => "the limits on stock",
            Self::SingleSourcing => "single sourcing",
            Self::Rules => "rules.csv",
        }
    }
}

impl Case {
    fn with_each(&self, mut replace: impl FnMut(&InputColumn, &Varying) -> Varying) -> Self {
        let changed = self.over(self.economies.clone(), |_, column, value| replace(column, value));
        Self {
            scenarios: self.scenarios.clone(),
            ..changed
        }
    }

    /// Those that it has.
    pub(crate) fn requirements(&self) -> Vec<Requirement> {
        let has_stock_limit =
            |it: &Facility| it.max_stock.any(f64::is_finite) || it.storage_capacity.any(f64::is_finite);
        let all = [
            (Requirement::EmissionsLimit, self.emissions_limit.is_some()),
            (Requirement::ServiceLevels, !self.service_levels.is_empty()),
            (
                Requirement::MinThroughput,
                self.sizes.iter().any(|size| size.min_throughput.is_ever_positive()),
            ),
            (Requirement::MinFlow, self.lanes.iter().any(Lane::has_minimum)),
            (
                Requirement::MinStock,
                self.facilities.iter().any(|it| it.min_stock.is_ever_positive()),
            ),
            (Requirement::StockLimits, self.facilities.iter().any(has_stock_limit)),
            (
                Requirement::SingleSourcing,
                self.customers.iter().any(|customer| customer.is_single_sourced),
            ),
            (Requirement::Rules, !self.rules.is_empty()),
        ];
        all.into_iter()
            .filter_map(|(requirement, has)| has.then_some(requirement))
            .collect()
    }

    pub(crate) fn without(&self, requirement: Requirement) -> Self {
        let setting = |names: &[&str], to: f64| {
            self.with_each(|column, value| {
                if names.contains(&column.name) {
                    Varying::constant(to)
                } else {
                    value.clone()
                }
            })
        };
        match requirement {
            Requirement::MinThroughput => setting(&["min_throughput"], 0.0),
            Requirement::MinFlow => setting(&["min_flow"], 0.0),
            Requirement::MinStock => setting(&["min_stock"], 0.0),
            Requirement::StockLimits => setting(&["max_stock", "storage_capacity"], f64::INFINITY),
            Requirement::EmissionsLimit => Self {
                emissions_limit: None,
                ..self.clone()
            },
            Requirement::ServiceLevels => Self {
                service_levels: Vec::new(),
                ..self.clone()
            },
            Requirement::Rules => Self {
                rules: Vec::new(),
                ..self.clone()
            },
            Requirement::SingleSourcing => {
                let mut case = self.clone();
                case.customers
                    .iter_mut()
                    .for_each(|customer| customer.is_single_sourced = false);
                case
            }
        }
    }

    /// The case in which just those facilities are ever open that have a size marked here, each at one of those.
    pub(crate) fn opening_only(&self, sizes: &[bool]) -> Self {
        let mut case = self.clone();
        for facility in &mut case.facilities {
            let is_open = facility.sizes().any(|size| sizes[size.0]);
            facility.standing = match facility.standing {
                _ if !is_open => Standing::Closed,
                Standing::Candidate if self.periods.len() > 1 => Standing::Used,
                _ => Standing::Open,
            };
            facility
                .sizes()
                .for_each(|size| case.sizes[size].is_available = sizes[size.0] || !is_open);
        }
        case
    }

    /// The case in which a supplier or a facility has failed from the start, in each of the same scenarios.
    pub(crate) fn with_failure(&self, site: Site) -> Self {
        let mut case = self.clone();
        case.parameter_mut(site.into(), "reliability")
            .into_iter()
            .for_each(|it| *it = Varying::constant(0.0));
        for Scenario { outages, .. } in &mut case.scenarios {
            outages.push(Outage::for_good(site, PeriodId::FIRST));
            *outages = Outage::merged(std::mem::take(outages));
        }
        case
    }

    /// Whether a size is one that an existing site doesn't have today: it has an opening cost, and another size has none.
    pub(crate) fn is_change_of_size(&self, size: SizeId) -> bool {
        let is_built = |size: SizeId| self.sizes[size].opening_cost.in_period(PeriodId::FIRST) == 0.0;
        let facility = &self.facilities[self.sizes[size].facility];
        facility.is_existing && !is_built(size) && facility.sizes().any(is_built)
    }

    /// The case in which only the existing facilities are open, throughout and at the sizes that they have.
    pub(crate) fn as_it_stands(&self) -> Self {
        let mut case = self.without(Requirement::Rules);
        for facility in &mut case.facilities {
            facility.standing = if facility.is_existing {
                Standing::Open
            } else {
                Standing::Closed
            };
        }
        case.sizes
            .iter_mut_enumerated()
            .for_each(|(id, size)| size.is_available &= !self.is_change_of_size(id));
        case
    }

    /// The case in which no cost of a unit is above `most_per_unit`, and no cost of a decision above `most_in_all`. No
    /// plan costs more in it than in this one. `None` if it would be the same case.
    pub(crate) fn with_costs_at_most(&self, most_per_unit: f64, most_in_all: f64) -> Option<Self> {
        let most_of = |subject: Subject, column: &InputColumn| match subject {
            // To lower a price would raise the cost.
            _ if !column.is_money || column.name == "price" => f64::INFINITY,
            Subject::Lane(id) if column.name == "cost_per_distance" => {
                most_per_unit / self.lanes[id].length.unwrap_or(0.0)
            }
            _ if column.by_scenario => most_per_unit,
            _ => most_in_all,
        };
        let is_above = |subject, column: &InputColumn, value: &Varying| value.any(|it| it > most_of(subject, column));
        if !self
            .parameters()
            .any(|(subject, column, value)| is_above(subject, column, value))
        {
            return None;
        }
        let lowered = self.over(self.economies.clone(), |subject, column, value| {
            if !is_above(subject, column, value) {
                return value.clone();
            }
            Varying::tabulate(value.extent(), |product, when| {
                Some(value.stated(product, when)?.min(most_of(subject, column)))
            })
        });
        Some(Self {
            scenarios: self.scenarios.clone(),
            ..lowered
        })
    }

    /// The case in which a scenario's cost is its unmet demand, and nothing else is asked of it.
    pub(crate) fn costing_shortfall(&self) -> Self {
        let lifted = self.requirements().into_iter().filter(|it| it.is_of_operation());
        let case = lifted.fold(self.clone(), |case, requirement| case.without(requirement));
        let mut case = case.with_each(|column, value| match column.name {
            "shortage_cost" => Varying::constant(1.0),
            _ if column.is_money => value.zeroed(),
            _ => value.clone(),
        });
        case.periods.iter_mut().for_each(|period| period.discount_factor = 1.0);
        Self {
            carbon_price: 0.0,
            budget: None,
            ..case
        }
    }

    /// The case in which a scenario's cost is its emissions, with no limit on them. Its scenarios are
    /// equally likely, as a limit holds in each however unlikely.
    pub(crate) fn costing_emissions(&self) -> Self {
        let mut case = self.with_each(|column, value| if column.is_money { value.zeroed() } else { value.clone() });
        let probability = 1.0 / case.scenarios.len() as f64;
        case.scenarios
            .iter_mut()
            .for_each(|scenario| scenario.probability = probability);
        case.periods.iter_mut().for_each(|period| period.discount_factor = 1.0);
        Self {
            carbon_price: 1.0,
            emissions_limit: None,
            budget: None,
            ..case
        }
    }
}

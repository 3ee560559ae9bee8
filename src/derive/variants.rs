//! Cases that differ from one in a single respect.

use crate::case::{
    Case, Facility, FacilityId, InputColumn, Lane, LaneId, Outage, PeriodId, Requirement, ServiceLevel, Site, SizeId,
    Standing, Subject, Varying,
};

/// With this many flows to or from closed facilities, building their columns takes a noticeable time.
const MANY_IDLE_FLOWS: usize = 200_000;

/// What a unit of hard demand, and one of a hard service level, pays if it is missed. `None` leaves it hard.
#[derive(Clone, Copy)]
pub struct MissPenalties {
    pub demand: Option<f64>,
    pub service: Option<f64>,
}

/// A table of penalties, with this one wherever it has none.
fn or_else(penalties: &Varying, penalty: Option<f64>) -> Varying {
    Varying::tabulate(penalties.extent(), |product, when| {
        penalties.stated(product, when).or(penalty)
    })
}

impl ServiceLevel {
    /// Gives it this penalty wherever it has none.
    pub(super) fn make_missable(&mut self, penalty: Option<f64>) {
        self.penalty = or_else(&self.penalty, penalty);
    }
}

impl Case {
    /// The case with the same scenarios, in which `replace` gives each parameter.
    pub(super) fn with_parameters(
        &self,
        replace: impl FnMut(Subject, &'static InputColumn, &Varying) -> Varying,
    ) -> Self {
        let changed = self.over(self.economies.clone(), |economy| economy, replace);
        Self {
            scenarios: self.scenarios.clone(),
            inherited_tree: self.tree_to_inherit(),
            ..changed
        }
    }

    /// The requirements that it has.
    pub(crate) fn requirements(&self) -> Vec<Requirement> {
        Requirement::ALL
            .into_iter()
            .filter(|&requirement| self.requires(requirement))
            .collect()
    }

    fn requires(&self, requirement: Requirement) -> bool {
        let limits_stock = |facility: &Facility| {
            facility.max_stock.any(f64::is_finite) || facility.storage_capacity.any(f64::is_finite)
        };
        match requirement {
            Requirement::EmissionsLimit => self.emissions_limit.is_some(),
            Requirement::ServiceLevels => self.service_levels.iter().any(|level| level.penalty.any(f64::is_nan)),
            Requirement::MinThroughput => self.sizes.iter().any(|size| size.min_throughput.is_ever_positive()),
            Requirement::MinSupply => self
                .suppliers
                .iter()
                .any(|supplier| supplier.min_supply.is_ever_positive()),
            Requirement::MinFlow => self.lanes.iter().any(Lane::has_minimum),
            Requirement::MinStock => self
                .facilities
                .iter()
                .any(|facility| facility.min_stock.is_ever_positive()),
            Requirement::StockLimits => self.facilities.iter().any(limits_stock),
            Requirement::SingleSourcing => self.customers.iter().any(|customer| customer.is_single_sourced),
            Requirement::Rules => !self.rules.is_empty(),
        }
    }

    pub(crate) fn without(&self, requirement: Requirement) -> Self {
        match requirement {
            Requirement::MinThroughput
            | Requirement::MinFlow
            | Requirement::MinSupply
            | Requirement::MinStock
            | Requirement::StockLimits => self.with_parameters(|_, column, value| match column.default_value() {
                Some(default) if column.requirement == Some(requirement) => Varying::constant(default),
                _ => value.clone(),
            }),
            Requirement::EmissionsLimit => Self {
                emissions_limit: None,
                ..self.clone()
            },
            // A level that may be missed for nothing is no requirement, and a plan still shows how near it comes.
            Requirement::ServiceLevels => self.missable(MissPenalties {
                demand: None,
                service: Some(0.0),
            }),
            Requirement::Rules => Self {
                rules: Vec::new(),
                ..self.clone()
            },
            Requirement::SingleSourcing => {
                let mut case = self.clone();
                for customer in &mut case.customers {
                    customer.is_single_sourced = false;
                }
                case
            }
        }
    }

    /// The case in which what is hard may be missed, at a cost.
    pub(crate) fn missable(&self, penalties: MissPenalties) -> Self {
        let mut case = self.clone();
        case.inherited_tree = self.tree_to_inherit();
        for level in &mut case.service_levels {
            level.make_missable(penalties.service);
        }
        if penalties.demand.is_some() {
            for customer in &mut case.customers {
                customer.shortage_cost = or_else(&customer.shortage_cost, penalties.demand);
            }
        }
        case
    }

    /// The case in which just those facilities are ever open that have a size marked here, each at a marked size.
    pub(crate) fn opening_only(&self, is_marked: &[bool]) -> Self {
        let mut case = self.clone();
        for facility in &mut case.facilities {
            let is_open = facility.sizes().any(|size| is_marked[size.0]);
            facility.standing = if !is_open {
                Standing::Closed
            } else if facility.standing == Standing::Candidate && self.periods.len() > 1 {
                Standing::Used
            } else {
                Standing::Open
            };
            for size in facility.sizes() {
                case.sizes[size].is_available = is_marked[size.0] || !is_open;
            }
        }
        case
    }

    /// The case in which a supplier or a facility has failed from the start, in each of the same scenarios.
    pub(crate) fn with_failure(&self, site: Site) -> Self {
        let mut case = self.clone();
        case.set_reliability(site, 0.0);
        for scenario in &mut case.scenarios {
            let mut outages = std::mem::take(&mut scenario.outages);
            outages.push(Outage::for_good(site, PeriodId::FIRST));
            scenario.outages = Outage::merged(outages);
        }
        case
    }

    /// Whether a size is one that an existing site doesn't have today: it has an opening cost, and another size has none.
    pub(crate) fn is_change_of_size(&self, size: SizeId) -> bool {
        let is_built = |size: SizeId| self.sizes[size].opening_cost.in_period(PeriodId::FIRST) == 0.0;
        let facility = &self.facilities[self.sizes[size].facility];
        facility.is_existing && !is_built(size) && facility.sizes().any(is_built)
    }

    /// The case in which only today's facilities are open. They are those that exist, and those that the history shows at
    /// work and that aren't closed.
    pub(crate) fn as_it_stands(&self) -> Self {
        let at_work = self.facilities_in_history();
        self.standing_with(|id| self.facilities[id].standing != Standing::Closed && at_work.contains(&id))
    }

    /// The case in which only the existing facilities and these further ones are open, throughout and at the sizes that
    /// they have.
    pub(super) fn standing_with(&self, is_further: impl Fn(FacilityId) -> bool) -> Self {
        let mut case = self.without(Requirement::Rules);
        for (id, facility) in case.facilities.iter_mut_enumerated() {
            facility.standing = if facility.is_existing || is_further(id) {
                Standing::Open
            } else {
                Standing::Closed
            };
        }
        case.shut_idle_lanes();
        for (id, size) in case.sizes.iter_mut_enumerated() {
            size.resize_cost = Varying::UNSTATED;
            if self.is_change_of_size(id) {
                size.is_available = false;
            }
        }
        case
    }

    /// Shuts the lanes of the closed facilities, if that spares the model very many columns. A small case keeps them, as
    /// they let a message name the closed facility that a plan would need.
    pub(crate) fn shut_idle_lanes(&mut self) {
        let is_closed = |site: Site| {
            site.facility()
                .is_some_and(|id| self.facilities[id].standing == Standing::Closed)
        };
        // A lane's contract is a decision, which stays so that designs keep their meaning.
        let is_idle = |lane: &Lane| (is_closed(lane.from) || is_closed(lane.to)) && !lane.needs_contract();
        let idle: Vec<LaneId> = self.lanes.keys().filter(|&id| is_idle(&self.lanes[id])).collect();
        if idle.len() * self.products.len() >= MANY_IDLE_FLOWS {
            for id in idle {
                self.lanes[id].standing = Standing::Closed;
            }
        }
    }

    /// The case in which no cost of a unit is above `most_per_unit`, and no cost of a decision above `most_in_all`. No
    /// plan costs more in it than in this one. `None` if it would be the same case.
    pub(crate) fn with_costs_at_most(&self, most_per_unit: f64, most_in_all: f64) -> Option<Self> {
        let ceiling = |subject: Subject, column: &InputColumn| {
            // To lower a price would raise the cost.
            if !column.is_money || column.is_revenue {
                f64::INFINITY
            } else if let Subject::Lane(id) = subject
                && column.is_per_length()
            {
                most_per_unit / self.lanes[id].length.unwrap_or(0.0)
            } else if column.by_scenario {
                most_per_unit
            } else {
                most_in_all
            }
        };
        let is_above = |table: &Varying, ceiling: f64| table.any(|value| value > ceiling);
        if !self
            .parameters()
            .any(|(subject, column, table)| is_above(table, ceiling(subject, column)))
        {
            return None;
        }
        Some(self.with_parameters(|subject, column, table| {
            let ceiling = ceiling(subject, column);
            if !is_above(table, ceiling) {
                return table.clone();
            }
            Varying::tabulate(table.extent(), |product, when| {
                Some(table.stated(product, when)?.min(ceiling))
            })
        }))
    }

    /// The case in which every cost and price is 0, nothing is discounted, and there is no budget.
    pub(crate) fn without_money(&self) -> Self {
        let mut case =
            self.with_parameters(|_, column, value| if column.is_money { value.zeroed() } else { value.clone() });
        for period in &mut case.periods {
            period.discount_factor = 1.0;
        }
        for lane in case.lanes.iter_mut().filter(|lane| lane.card_rates.is_some()) {
            lane.terms_mut().rate_factor = Varying::constant(0.0);
        }
        for level in &mut case.service_levels {
            level.penalty = level.penalty.zeroed();
        }
        case.carbon_price = 0.0;
        case.budget = None;
        case
    }

    /// The case in which a scenario's cost is its unmet demand.
    pub(crate) fn costing_shortfall(&self) -> Self {
        let mut case = self.without_money();
        for customer in &mut case.customers {
            customer.shortage_cost = Varying::constant(1.0);
        }
        case
    }

    /// The case in which a scenario's cost is its emissions, with no limit on them. Its scenarios are
    /// equally likely, as a limit holds in each however unlikely.
    pub(crate) fn costing_emissions(&self) -> Self {
        let mut case = self.without_money();
        let probability = 1.0 / case.scenarios.len() as f64;
        for scenario in &mut case.scenarios {
            scenario.probability = probability;
        }
        case.carbon_price = 1.0;
        case.emissions_limit = None;
        case
    }
}

//! Cases that differ from one in a single respect.

use super::network::Case;
use super::parameters::Standing;
use super::varying::Varying;

/// Something that a case asks of every plan, besides meeting the demand.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Requirement {
    EmissionsLimit,
    ServiceLevels,
    MinThroughput,
    MinFlow,
    SingleSourcing,
    Rules,
}

impl Case {
    fn with_each(&self, mut replace: impl FnMut(&super::InputColumn, &Varying) -> Varying) -> Self {
        let changed = self.over(self.economies.clone(), |_, column, value| replace(column, value));
        Self { scenarios: self.scenarios.clone(), ..changed }
    }

    /// Those that it has.
    pub(crate) fn requirements(&self) -> Vec<Requirement> {
        let all = [
            (Requirement::EmissionsLimit, self.emissions_limit.is_some()),
            (Requirement::ServiceLevels, !self.service_levels.is_empty()),
            (Requirement::MinThroughput, self.sizes.iter().any(|size| size.min_throughput.is_ever_positive())),
            (Requirement::MinFlow, self.lanes.iter().any(|lane| lane.min_flow.is_ever_positive())),
            (Requirement::SingleSourcing, self.customers.iter().any(|customer| customer.is_single_sourced)),
            (Requirement::Rules, !self.rules.is_empty()),
        ];
        all.into_iter().filter_map(|(requirement, has)| has.then_some(requirement)).collect()
    }

    pub(crate) fn without(&self, requirement: Requirement) -> Self {
        let zeroing = |name: &str| {
            self.with_each(|column, value| if column.name == name { Varying::constant(0.0) } else { value.clone() })
        };
        let mut case = match requirement {
            Requirement::MinThroughput => zeroing("min_throughput"),
            Requirement::MinFlow => zeroing("min_flow"),
            _ => self.clone(),
        };
        match requirement {
            Requirement::EmissionsLimit => case.emissions_limit = None,
            Requirement::ServiceLevels => case.service_levels.clear(),
            Requirement::SingleSourcing => case.customers.iter_mut().for_each(|it| it.is_single_sourced = false),
            Requirement::Rules => case.rules.clear(),
            Requirement::MinThroughput | Requirement::MinFlow => {}
        }
        case
    }

    /// The case in which just those facilities are open that have a size marked here, each at one of those.
    pub(crate) fn opening_only(&self, sizes: &[bool]) -> Self {
        let mut case = self.clone();
        for facility in &mut case.facilities {
            let is_open = facility.sizes().any(|size| sizes[size.0]);
            facility.standing = if is_open { Standing::Open } else { Standing::Closed };
            facility.sizes().for_each(|size| case.sizes[size].is_available = sizes[size.0] || !is_open);
        }
        case
    }

    /// The case in which a scenario's cost is its emissions, with no limit on them. Its scenarios are
    /// equally likely, as a limit holds in each however unlikely.
    pub(crate) fn costing_emissions(&self) -> Self {
        let mut case = self.with_each(|column, value| if column.is_money { value.zeroed() } else { value.clone() });
        let probability = 1.0 / case.scenarios.len() as f64;
        case.scenarios.iter_mut().for_each(|scenario| scenario.probability = probability);
        Self { carbon_price: 1.0, emissions_limit: None, budget: None, ..case }
    }
}

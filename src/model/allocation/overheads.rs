//! The costs of a design, as a rate on each unit that uses it.
//!
//! A rate is the whole mean cost over the mean use in all periods. So an opening cost isn't laid on the first year's customers
//! alone, and a site that is idle in one scenario is paid for in the others.

use std::collections::HashMap;

use typed_index_collections::{TiVec, ti_vec};

use super::pools::add_weighted;
use crate::case::{
    Case, Choice, FacilityId, LaneId, NetworkDesign, PeriodId, ProductId, RoadMap, Site, SupplierId, When,
};
use crate::model::breakdown::{CostKind, CostsByKind};
use crate::model::plan::Plan;

/// What a facility's rates are charged on.
#[derive(Clone, Copy)]
pub enum Basis {
    /// The capacity that goods take.
    Load,
    /// The number of units, for a facility at which nothing takes any capacity.
    Quantity,
}

pub struct FacilityOverhead {
    pub rates: CostsByKind,
    pub basis: Basis,
}

pub struct Overheads {
    pub facilities: TiVec<FacilityId, FacilityOverhead>,
    pub suppliers: TiVec<SupplierId, CostsByKind>,
    /// The rates of the lanes that are under contract.
    pub lanes: HashMap<LaneId, CostsByKind>,
    /// The costs of the closings, and of whatever is never used.
    pub unused: CostsByKind,
}

#[derive(Clone, Copy, Default)]
struct FacilityUse {
    load: f64,
    quantity: f64,
}

impl FacilityUse {
    fn basis(self) -> Basis {
        if self.load > 0.0 { Basis::Load } else { Basis::Quantity }
    }

    /// The use that the facility's costs are spread over.
    fn amount(self) -> f64 {
        match self.basis() {
            Basis::Load => self.load,
            Basis::Quantity => self.quantity,
        }
    }
}

/// The mean use of each site and lane, summed over all periods.
struct Uses {
    facilities: TiVec<FacilityId, FacilityUse>,
    suppliers: TiVec<SupplierId, f64>,
    lanes: TiVec<LaneId, f64>,
}

impl Uses {
    fn of(case: &Case, plan: &Plan) -> Self {
        let mut uses = Self {
            facilities: ti_vec![FacilityUse::default(); case.facilities.len()],
            suppliers: ti_vec![0.0; case.suppliers.len()],
            lanes: ti_vec![0.0; case.lanes.len()],
        };
        for ((scenario_id, scenario), operations) in case.scenarios.iter_enumerated().zip(&plan.operations) {
            for (period, operation) in operations.iter_enumerated() {
                let when = scenario.when(period);
                for (id, product, quantity) in plan.arrivals(case, scenario_id, period) {
                    uses.handle(case, id, product, when, scenario.probability * quantity);
                }
                for (&(id, product), flow) in &operation.flows {
                    let lane = &case.lanes[id];
                    let quantity = scenario.probability * flow;
                    uses.lanes[id] += quantity;
                    if let Site::Facility(to) = lane.to
                        && lane.lag() == 0
                    {
                        uses.handle(case, to, product, when, quantity);
                    }
                    if let Site::Supplier(from) = lane.from {
                        uses.suppliers[from] += quantity;
                    }
                }
                for (&id, made) in &operation.production {
                    let process = &case.processes[id];
                    uses.handle(
                        case,
                        process.facility,
                        process.product,
                        when,
                        scenario.probability * made,
                    );
                }
            }
        }
        uses
    }

    fn handle(&mut self, case: &Case, id: FacilityId, product: ProductId, when: When, quantity: f64) {
        self.facilities[id].load += case.facilities[id].counted_usage(product, when) * quantity;
        self.facilities[id].quantity += quantity;
    }
}

/// What a choice that a road map takes costs in one period, before discounting.
fn costs_of(case: &Case, road_map: &RoadMap, choice: Choice, period: PeriodId) -> CostsByKind {
    let mut costs = CostsByKind::default();
    let mut set = |kind: CostKind, cost: f64| costs[kind as usize] = cost;
    let starts = f64::from(road_map.starts(choice, period));
    match choice {
        Choice::Open(id) => {
            let size = &case.sizes[id];
            let entering = if road_map.resizes_to(case, id, period) {
                &size.resize_cost
            } else {
                &size.opening_cost
            };
            let investment = size.fixed_cost.in_period(period) + starts * entering.in_period(period);
            set(CostKind::Investment, investment);
            set(
                CostKind::Carbon,
                case.carbon_price * size.fixed_emissions.in_period(period),
            );
        }
        Choice::ContractSupplier(id) => set(CostKind::Contracts, case.suppliers[id].fixed_cost.in_period(period)),
        Choice::ContractLane(id) => set(CostKind::Contracts, case.lanes[id].fixed_cost.in_period(period)),
        Choice::Close(id) => set(
            CostKind::Closing,
            starts * case.facilities[id].closing_cost.in_period(period),
        ),
        Choice::Level(size, rank) => set(
            CostKind::Inventory,
            case.pooled_cost(case.sizes[size].facility, period, rank).fixed,
        ),
        Choice::Source(..) | Choice::Start(_) | Choice::Resize(_) => {}
    }
    costs
}

impl Overheads {
    pub fn of(case: &Case, plan: &Plan) -> Self {
        let uses = Uses::of(case, plan);
        let without_rates = |used: &FacilityUse| FacilityOverhead {
            rates: CostsByKind::default(),
            basis: used.basis(),
        };
        let mut overheads = Self {
            facilities: uses.facilities.iter().map(without_rates).collect(),
            suppliers: ti_vec![CostsByKind::default(); case.suppliers.len()],
            lanes: HashMap::new(),
            unused: CostsByKind::default(),
        };
        for (road_map, probability) in plan.policy.with_probabilities(case) {
            for (period, NetworkDesign(choices)) in road_map.0.iter_enumerated() {
                let weight = probability * case.periods[period].discount_factor;
                for &choice in choices.iter().filter(|choice| !matches!(choice, Choice::Source(..))) {
                    let costs = costs_of(case, road_map, choice, period);
                    match overheads.rates_and_use(case, &uses, choice) {
                        Some((rates, used)) if used.is_normal() => add_weighted(rates, weight / used, &costs),
                        _ => add_weighted(&mut overheads.unused, weight, &costs),
                    }
                }
            }
        }
        overheads
    }

    /// The rates that a choice's costs go into, and the use that they are spread over; `None` if goods can't use it.
    fn rates_and_use(&mut self, case: &Case, uses: &Uses, choice: Choice) -> Option<(&mut CostsByKind, f64)> {
        match choice {
            Choice::Open(size) | Choice::Level(size, _) => {
                let id = case.sizes[size].facility;
                Some((&mut self.facilities[id].rates, uses.facilities[id].amount()))
            }
            Choice::ContractSupplier(id) => Some((&mut self.suppliers[id], uses.suppliers[id])),
            Choice::ContractLane(id) => Some((self.lanes.entry(id).or_default(), uses.lanes[id])),
            Choice::Close(_) | Choice::Source(..) | Choice::Start(_) | Choice::Resize(_) => None,
        }
    }
}

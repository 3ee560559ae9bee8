//! The costs of a design, as a rate on each unit that uses it.
//!
//! A rate is the whole cost over the mean use in all periods. So an opening cost isn't laid on the first year's customers
//! alone, and a site that is idle in one scenario is paid for in the others.

use std::collections::HashMap;

use typed_index_collections::{TiVec, ti_vec};

use super::pools::add;
use crate::case::{Case, Choice, FacilityId, LaneId, Site, SupplierId};
use crate::model::breakdown::{CostKind, CostsByKind};
use crate::model::plan::Plan;

pub struct Overheads {
    /// Each with whether it is on the load. It is on the quantity where nothing takes any capacity.
    pub facilities: TiVec<FacilityId, (CostsByKind, bool)>,
    pub suppliers: TiVec<SupplierId, CostsByKind>,
    /// Of those under contract.
    pub lanes: HashMap<LaneId, CostsByKind>,
    /// The closings, and whatever is never used.
    pub unused: CostsByKind,
}

/// Means, over all periods.
struct Uses {
    /// The load and the quantity.
    facilities: TiVec<FacilityId, (f64, f64)>,
    suppliers: TiVec<SupplierId, f64>,
    lanes: TiVec<LaneId, f64>,
}

impl Uses {
    fn of(case: &Case, plan: &Plan) -> Self {
        let mut facilities: TiVec<FacilityId, (f64, f64)> = ti_vec![(0.0, 0.0); case.facilities.len()];
        let mut suppliers = ti_vec![0.0; case.suppliers.len()];
        let mut lanes = ti_vec![0.0; case.lanes.len()];
        for (scenario, operations) in case.scenarios.iter().zip(&plan.operations) {
            for (period, operation) in operations.iter_enumerated() {
                let mut handle = |id: FacilityId, product, quantity: f64| {
                    facilities[id].0 += case.facilities[id].counted_usage(product, scenario.when(period)) * quantity;
                    facilities[id].1 += quantity;
                };
                for (&(id, product), flow) in &operation.flows {
                    let lane = &case.lanes[id];
                    let quantity = scenario.probability * flow;
                    lanes[id] += quantity;
                    lane.to
                        .facility()
                        .into_iter()
                        .for_each(|to| handle(to, product, quantity));
                    if let Site::Supplier(from) = lane.from {
                        suppliers[from] += quantity;
                    }
                }
                for (process, made) in operation
                    .production
                    .iter()
                    .map(|(&id, made)| (&case.processes[id], made))
                {
                    handle(process.facility, process.product, scenario.probability * made);
                }
            }
        }
        Self {
            facilities,
            suppliers,
            lanes,
        }
    }
}

impl Overheads {
    pub fn of(case: &Case, plan: &Plan) -> Self {
        let uses = Uses::of(case, plan);
        let road_map = &plan.road_map;
        let mut facilities: TiVec<FacilityId, _> = uses
            .facilities
            .iter()
            .map(|&(load, _)| (CostsByKind::default(), load > 0.0))
            .collect();
        let mut suppliers: TiVec<SupplierId, _> = ti_vec![CostsByKind::default(); case.suppliers.len()];
        let mut lanes = HashMap::new();
        let mut unused = CostsByKind::default();
        for (period, design) in road_map.0.iter_enumerated() {
            for &choice in &design.0 {
                let mut costs = CostsByKind::default();
                let starts = f64::from(road_map.starts(choice, period));
                let (rates, used) = match choice {
                    Choice::Open(size) => {
                        let (size, id) = (&case.sizes[size], case.sizes[size].facility);
                        costs[CostKind::Investment as usize] =
                            size.fixed_cost.in_period(period) + starts * size.opening_cost.in_period(period);
                        costs[CostKind::Carbon as usize] = case.carbon_price * size.fixed_emissions.in_period(period);
                        let (load, quantity) = uses.facilities[id];
                        (Some(&mut facilities[id].0), if load > 0.0 { load } else { quantity })
                    }
                    Choice::ContractSupplier(id) => {
                        costs[CostKind::Contracts as usize] = case.suppliers[id].fixed_cost.in_period(period);
                        (Some(&mut suppliers[id]), uses.suppliers[id])
                    }
                    Choice::ContractLane(id) => {
                        costs[CostKind::Contracts as usize] = case.lanes[id].fixed_cost.in_period(period);
                        (Some(lanes.entry(id).or_default()), uses.lanes[id])
                    }
                    Choice::Close(id) => {
                        costs[CostKind::Closing as usize] = starts * case.facilities[id].closing_cost.in_period(period);
                        (None, 0.0)
                    }
                    Choice::Source(..) => continue,
                };
                let discount = case.periods[period].discount_factor;
                match rates.filter(|_| used.is_normal()) {
                    Some(rates) => add(rates, discount / used, &costs),
                    None => add(&mut unused, discount, &costs),
                }
            }
        }
        Self {
            facilities,
            suppliers,
            lanes,
            unused,
        }
    }
}

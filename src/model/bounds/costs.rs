//! The range of a scenario's cost.

use rayon::prelude::*;
use typed_index_collections::{TiVec, ti_vec};

use super::assumptions::{most_revenue, most_taken};
use super::reach::Reach;
use crate::case::{Case, Customer, CustomerId, EconomyId, FacilityId, Lane, PeriodId, Process, ProductId, Site, When};
use crate::model::situation::{PerProduct, Volumes};
use crate::model::state::State;
use crate::two_stage::FirstStage;

/// The most that a unit pays for entering a facility, at any size.
fn processing_cost(case: &Case, id: FacilityId, product: ProductId, when: When) -> f64 {
    let facility = &case.facilities[id];
    if facility.uses_up(product) {
        return 0.0;
    }
    let unit_costs = facility
        .sizes()
        .map(|size| case.sizes[size].unit_cost.at(product, when));
    let handling = unit_costs.fold(0.0, f64::max) + case.carbon_price * facility.emissions.at(product, when);
    if case.carrying_rate == 0.0 && !facility.pools_stock() {
        return handling;
    }
    let dearest_level = case.pooled_cost(id, when.period, case.level_count() - 1);
    handling + case.shelf_cost(facility, product, when) + dearest_level.per_load * facility.usage.at(product, when)
}

/// The most that a unit pays to cross a lane: purchase at its start, freight, and processing at its end.
/// `None` where the lane is closed to the product.
pub fn crossing_cost(case: &Case, lane: &Lane, product: ProductId, when: When) -> Option<f64> {
    let freight = case.lane_cost(lane, product, when)?.total() + case.carbon_price * lane.emitted(product, when);
    let purchase = match lane.from {
        Site::Supplier(id) => {
            let supplier = &case.suppliers[id];
            supplier.unit_cost.at(product, when) + case.carbon_price * supplier.emissions.at(product, when)
        }
        Site::Facility(_) | Site::Customer(_) => 0.0,
    };
    let processing = match lane.to {
        Site::Facility(id) => processing_cost(case, id, product, when),
        Site::Supplier(_) | Site::Customer(_) => 0.0,
    };
    Some(purchase + freight + processing)
}

/// The most that a unit pays to be made, without its components.
pub fn production_cost(case: &Case, process: &Process, when: When) -> f64 {
    let making = process.unit_cost.during(when) + case.carbon_price * process.emissions.during(when);
    making + processing_cost(case, process.facility, process.product, when)
}

/// The highest sum, in any economy, of each period's amount times its discount factor. It is at least 0.
pub fn discounted_peak(case: &Case, amount: impl Fn(When) -> f64 + Sync) -> f64 {
    highest_of_economies(case, |economy| discounted_sum(case, economy, &amount))
}

fn highest_of_economies(case: &Case, amount: impl Fn(EconomyId) -> f64 + Sync) -> f64 {
    let economies = (0..case.economies.len()).into_par_iter().map(EconomyId);
    economies.map(&amount).reduce(|| 0.0, f64::max)
}

fn discounted_sum(case: &Case, economy: EconomyId, amount: impl Fn(When) -> f64) -> f64 {
    let discounted = |period: PeriodId| case.periods[period].discount_factor * amount(When { economy, period });
    case.periods.keys().map(discounted).sum()
}

/// A way to operate any design that has a plan, at a cost that no cheapest plan exceeds: leave short all that may be,
/// and take the rest by the most expensive route. **A feature that can force a cost must add to this.**
struct DearestOperation<'a> {
    case: &'a Case,
    /// A minimum or a surplus can force a delivery that could otherwise be left short.
    has_minimums: bool,
    /// The processes that make each product.
    processes: TiVec<ProductId, Vec<&'a Process>>,
}

/// The most that one unit of a product pays to get into each site.
struct EntryCosts {
    facilities: TiVec<FacilityId, f64>,
    /// What it pays to leave for each facility on a lane with a lag.
    departures: TiVec<FacilityId, f64>,
    /// It is 0 for a customer that need get nothing.
    customers: TiVec<CustomerId, f64>,
}

impl<'a> DearestOperation<'a> {
    fn new(case: &'a Case) -> Self {
        let mut processes: TiVec<ProductId, Vec<&Process>> = ti_vec![Vec::new(); case.products.len()];
        for process in &case.processes {
            processes[process.product].push(process);
        }
        Self {
            case,
            has_minimums: case.has_minimums() || case.has_surpluses(),
            processes,
        }
    }

    /// The most of each product that it delivers.
    fn deliveries(&self, reach: &Reach, when: When) -> PerProduct {
        if self.has_minimums {
            return reach.demand(when);
        }
        let customers = &self.case.customers;
        let hard_demand = |product| {
            customers
                .iter()
                .map(|customer| customer.hard_demand(product, when))
                .sum()
        };
        self.case.products.keys().map(hard_demand).collect()
    }

    fn entry_costs(&self, product: ProductId, when: When) -> EntryCosts {
        let case = self.case;
        let mut costs = EntryCosts {
            facilities: ti_vec![0.0; case.facilities.len()],
            departures: ti_vec![0.0; case.facilities.len()],
            customers: ti_vec![0.0; case.customers.len()],
        };
        for (id, facility) in case.facilities.iter_enumerated() {
            if !facility.ties.awaited_lanes.is_empty() {
                costs.facilities[id] = processing_cost(case, id, product, when);
            }
        }
        for process in &self.processes[product] {
            let highest = &mut costs.facilities[process.facility];
            *highest = highest.max(production_cost(case, process, when));
        }
        let may_get_any = |customer: &Customer| {
            let must_deliver = self.has_minimums || customer.shortage_cost.stated(product, when).is_none();
            must_deliver && most_taken(customer, product, when) > 0.0
        };
        let is_served: TiVec<CustomerId, bool> = case.customers.iter().map(may_get_any).collect();
        for lane in &case.lanes {
            let highest = match lane.to {
                Site::Facility(facility) if lane.lag() > 0 => &mut costs.departures[facility],
                Site::Facility(facility) => &mut costs.facilities[facility],
                Site::Customer(customer) if is_served[customer] => &mut costs.customers[customer],
                Site::Customer(_) | Site::Supplier(_) => continue,
            };
            *highest = highest.max(crossing_cost(case, lane, product, when).unwrap_or(0.0));
        }
        costs
    }

    /// Its cost in one period, whichever sites fail.
    fn cost(&self, volumes: &Volumes, when: When) -> f64 {
        let case = self.case;
        let mut total = 0.0;
        let mut loads: TiVec<FacilityId, f64> = ti_vec![0.0; case.facilities.len()];
        for (product, &moved) in volumes.reach.iter_enumerated() {
            let entry_costs = self.entry_costs(product, when);
            // No more than is moved enters any one facility.
            total += moved
                * entry_costs
                    .facilities
                    .iter()
                    .chain(&entry_costs.departures)
                    .sum::<f64>();

            let carrying_costs = State::of_product(case, product).filter_map(|state| state.unit_cost(case, when));
            total += volumes.carried.outgoing(product) * carrying_costs.fold(0.0, f64::max);

            for (customer, delivery_cost) in case.customers.iter().zip(entry_costs.customers) {
                let delivery_cost = delivery_cost - customer.price.at(product, when).min(0.0);
                let unit_cost = match customer.shortage_cost.stated(product, when) {
                    None => delivery_cost,
                    Some(penalty) if self.has_minimums => penalty.max(delivery_cost),
                    Some(penalty) => penalty,
                };
                let demand = customer.demand.at(product, when);
                let extra = (most_taken(customer, product, when).min(moved) - demand).max(0.0);
                total += demand * unit_cost + extra * delivery_cost;
            }
            for (load, facility) in loads.iter_mut().zip(&case.facilities) {
                *load += moved * facility.usage.at(product, when);
            }
        }
        let expansion_costs = case.facilities.iter().zip(loads).map(|(facility, load)| {
            facility.expansion_cost.during(when) * facility.expansion_limit.during(when).min(load)
        });
        let penalties = case.service_levels.iter().filter_map(|level| {
            let penalty = level.penalty_in(when.period)?;
            Some(penalty * level.share.in_period(when.period) * level.demands(case, when).sum::<f64>())
        });
        total + expansion_costs.sum::<f64>() + penalties.sum::<f64>()
    }
}

/// Limits on any scenario's total cost, with that of the design.
pub struct CostRange {
    /// No design's cheapest plan costs more.
    pub most_cost: f64,
    /// In no plan within the reach do the costs that are below 0 come to more.
    pub most_earned: f64,
}

impl CostRange {
    pub fn of(case: &Case, first_stage: &FirstStage, reach: &Reach) -> Self {
        let dearest = DearestOperation::new(case);
        let most_operating_cost = highest_of_economies(case, |economy| {
            let volumes = reach.volumes_delivering(economy, |when| dearest.deliveries(reach, when), 0.0);
            discounted_sum(case, economy, |when| dearest.cost(&volumes[when.period], when))
        });
        let most_revenue = highest_of_economies(case, |economy| {
            if !case.can_earn() {
                return 0.0;
            }
            let volumes = reach.volumes(economy, 0.0);
            discounted_sum(case, economy, |when| {
                most_revenue(case, when, &volumes[when.period].reach)
            })
        });

        let most_of = |part: fn(f64) -> f64| {
            let shared: f64 = first_stage.shared_costs().into_iter().map(part).sum();
            let own = |scenario| first_stage.own_prices(scenario).map(|(_, price)| part(price)).sum();
            shared + (0..case.scenarios.len()).map(own).fold(0.0, f64::max)
        };
        let most_outlay = most_of(|cost| cost.max(0.0));
        let most_saved = most_of(|cost| (-cost).max(0.0));
        Self {
            most_cost: most_outlay + most_operating_cost,
            most_earned: most_saved + most_revenue,
        }
    }
}

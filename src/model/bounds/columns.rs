//! The most that a plan need do at one site or on one lane: the reach, narrowed by the limits there.
//!
//! These bound the columns, and stand in for "unlimited" where a row multiplies a limit by a decision.

use super::assumptions::{most_bypassing_capacity, most_taken, most_units_on, most_worth_making, sites_needed};
use crate::case::{Case, Customer, Facility, FacilityId, Lane, Process, ProductId, Site, units_in};
use crate::model::situation::Situation;
use crate::program::precise_sum;

/// The most of a facility's capacity that a plan need use.
pub fn most_load(facility: &Facility, situation: &Situation) -> f64 {
    let counted = situation
        .reach
        .iter_enumerated()
        .filter(|(product, _)| !facility.uses_up(*product));
    precise_sum(counted.map(|(product, reach)| facility.usage.at(product, situation.when) * reach))
}

/// The most of one product that a facility's limits let through, at any size.
pub fn most_throughput(case: &Case, facility: &Facility, product: ProductId, situation: &Situation) -> f64 {
    if facility.uses_up(product) {
        return f64::INFINITY;
    }
    let when = situation.when;
    let room = facility.sizes().map(|size| case.room(size, when)).fold(0.0, f64::max);
    let fitting = units_in(room, facility.usage.at(product, when));
    fitting.min(facility.product_capacity.at(product, when))
}

/// The most of one product that can leave a facility.
pub fn most_dispatch(case: &Case, id: FacilityId, product: ProductId, situation: &Situation) -> f64 {
    let throughput = most_throughput(case, &case.facilities[id], product, situation);
    throughput + most_bypassing_capacity(case, id, product, situation)
}

/// The most of a product that a plan need deliver to a customer.
pub fn most_delivery(customer: &Customer, product: ProductId, situation: &Situation) -> f64 {
    if situation.overdelivers {
        situation.reach[product]
    } else {
        most_taken(customer, product, situation.when).min(situation.reach[product])
    }
}

/// The most of a product that a plan need send along a lane.
pub fn most_flow(case: &Case, lane: &Lane, product: ProductId, situation: &Situation) -> f64 {
    let mut most = situation.reach[product];
    for site in sites_needed(lane) {
        let at_site = match site {
            Site::Supplier(id) => case.suppliers[id].supply.at(product, situation.when),
            Site::Facility(id) if site == lane.from => most_dispatch(case, id, product, situation),
            Site::Facility(id) => most_throughput(case, &case.facilities[id], product, situation),
            Site::Customer(id) => most_delivery(&case.customers[id], product, situation),
        };
        most = most.min(at_site);
    }
    most.min(most_units_on(lane, product, situation.when))
}

/// The most that a plan need make by a process.
pub fn most_made(process: &Process, situation: &Situation) -> f64 {
    let capacity = process.capacity.during(situation.when);
    capacity.min(most_worth_making(process, situation))
}

/// The most that a plan need expand a facility by. More than the most load serves only to waste money.
pub fn most_expansion(facility: &Facility, situation: &Situation) -> f64 {
    let cost = facility.expansion_cost.during(situation.when);
    let for_waste = if cost > 0.0 { situation.spendable / cost } else { 0.0 };
    most_load(facility, situation).max(for_waste)
}

//! What the bounds take for granted about a network. Each function states one assumption, and the rest of this folder
//! asks it. **A feature that makes one false must change that function.**
//!
//! Matches and patterns here name every case on purpose, so that a new kind of column, of carried state or of number on
//! a lane doesn't compile until it has been weighed against this file.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{
    Bill, Case, Customer, Facility, FacilityId, Lane, LaneTerms, Process, ProductId, Site, When, units_in,
};
use crate::model::activity::Activity;
use crate::model::situation::{PerProduct, Situation};
use crate::model::state::State;
use crate::tolerances::INPUT_ROUNDING;

// Where goods come from.

/// Goods start only at a supplier, in a process, or as state that is carried into the period. This is the most of a
/// product that starts at a site other than in a process.
pub fn most_starting_at(case: &Case, site: Site, product: ProductId, situation: &Situation) -> f64 {
    match site {
        Site::Supplier(id) => {
            let supply = case.suppliers[id].supply.at(product, situation.when);
            situation.unless_failed(id, supply.min(situation.reach[product]))
        }
        Site::Facility(id) => {
            let carried = most_from_earlier_periods(product, situation);
            if carried > 0.0 && State::allowed_at(case, id).next().is_some() {
                carried
            } else {
                0.0
            }
        }
        Site::Customer(_) => 0.0,
    }
}

/// This is the most of a product that carried state brings into a period, over the whole network.
pub fn most_from_earlier_periods(product: ProductId, situation: &Situation) -> f64 {
    situation.carried.incoming(product)
}

/// Only carried state and by-products let goods reach a customer without taking capacity in every echelon in the same
/// period. This is the most of a product that can.
pub fn most_skipping_echelons(case: &Case, product: ProductId, situation: &Situation) -> f64 {
    let is_by_product = case.facilities.iter().any(|facility| facility.gives_off(product));
    let given_off = if is_by_product { situation.reach[product] } else { 0.0 };
    most_from_earlier_periods(product, situation) + given_off
}

/// Whether goods start in a process at each facility.
pub fn makers(case: &Case) -> TiVec<FacilityId, bool> {
    let mut is_maker = ti_vec![false; case.facilities.len()];
    for process in &case.processes {
        is_maker[process.facility] = true;
    }
    is_maker
}

/// Whatever a process is run for, its own product comes about, so the reach of that is a limit on it.
pub fn most_worth_making(process: &Process, situation: &Situation) -> f64 {
    situation.reach[process.product]
}

/// Unless the case [has surpluses](Case::has_surpluses), a bill only takes its components, and yields none of them. Each
/// comes with what one unit of the product takes.
pub fn components_taken(bill: &Bill) -> impl Iterator<Item = (ProductId, f64)> {
    bill.parts.iter().copied()
}

/// Only a bill turns one quantity into another. Without one, as many units enter a site as leave it.
pub fn conserves_units(case: &Case) -> bool {
    case.bills.is_empty()
}

// What takes a facility's capacity.

/// All that a facility ships has taken its capacity in the same period, unless it is a component or a by-product
/// there, or it came as state for which this is true.
fn bypasses_capacity(state: State) -> bool {
    match state {
        State::Stock(..) => true,
        State::Transit(..) => false,
    }
}

/// Whether a facility can ever ship more than its throughput.
pub fn can_bypass_capacity(case: &Case, facility: FacilityId) -> bool {
    !case.facilities[facility].ties.by_products.is_empty() || State::allowed_at(case, facility).any(bypasses_capacity)
}

/// The most of a product that a facility can ship beyond its throughput.
pub fn most_bypassing_capacity(case: &Case, facility: FacilityId, product: ProductId, situation: &Situation) -> f64 {
    let is_carried = |state: State| state.unit_cost(case, situation.when).is_some();
    if case.facilities[facility].gives_off(product) {
        f64::INFINITY
    } else if State::arriving_at(facility, product).any(|state| bypasses_capacity(state) && is_carried(state)) {
        most_from_earlier_periods(product, situation)
    } else {
        0.0
    }
}

// What a lane carries.

/// A lane carries only what the sites that take part in the same period can: nothing if one is closed or has failed, and
/// no more than either can handle. The destination comes first, and takes part only if goods arrive as they leave.
pub fn sites_needed(lane: &Lane) -> impl Iterator<Item = Site> + use<> {
    let destination = (lane.lag() == 0).then_some(lane.to);
    destination.into_iter().chain([lane.from])
}

/// A unit takes its `usage` of a lane's capacity. This is the most units of a product that fit.
pub fn most_units_on(lane: &Lane, product: ProductId, when: When) -> f64 {
    let Lane {
        capacity,
        // `units_for_minimum` and `sites_needed` account for these.
        min_flow: _,
        from: _,
        to: _,
        // These only say whether a lane is open, and what it costs or emits.
        mode: _,
        standing: _,
        length: _,
        distance: _,
        max_distance: _,
        cost: _,
        cost_per_distance: _,
        card_rates: _,
        is_quoted_for: _,
        fixed_cost: _,
        emissions: _,
        emissions_per_distance: _,
        words: _,
        stated_terms: _,
    } = lane;
    let LaneTerms {
        usage,
        // `sites_needed` and the state of goods in transit account for these.
        lag: _,
        in_transit: _,
        // These only say whether a lane is open, what it costs, and whether it counts toward a service level.
        cost_per_weight: _,
        cost_per_weight_distance: _,
        rate_card: _,
        shipment_weight: _,
        rate_factor: _,
        duty_rate: _,
        customs_value: _,
        transit_days: _,
        speed: _,
        words: _,
    } = lane.terms();
    units_in(capacity.during(when), usage.at(product, when))
}

/// The most units that fit a lane's capacity, of whatever products.
pub fn most_mixed_units_on(lane: &Lane, when: When) -> f64 {
    let least_usage = lane.terms().usage.stated_values().fold(f64::INFINITY, f64::min);
    units_in(lane.capacity.during(when), least_usage)
}

/// The most of a lane's capacity that is used by at most these quantities.
pub fn most_lane_load(lane: &Lane, when: When, most_flows: impl Iterator<Item = (ProductId, f64)>) -> f64 {
    let load: f64 = most_flows
        .map(|(product, quantity)| lane.usage(product) * quantity)
        .sum();
    let rounding = if lane.stated_terms.is_some() {
        INPUT_ROUNDING
    } else {
        0.0
    };
    (load * (1.0 + rounding)).min(lane.capacity.during(when))
}

/// A unit counts its `usage` toward a lane's minimum. This is the most units that it takes to meet that.
pub fn units_for_minimum(lane: &Lane, when: When) -> f64 {
    let least = lane.min_flow.during(when);
    match lane.terms().usage.nonzero_range() {
        Some((least_usage, _)) if least > 0.0 => units_in(least, least_usage),
        _ => 0.0,
    }
}

// What makes goods move.

/// A customer takes no more than its demand or its `max_demand`, except to waste money. This may be infinite.
pub fn most_taken(customer: &Customer, product: ProductId, when: When) -> f64 {
    customer.takes(product, when)
}

/// A unit passes each point once on its way, unless a routing sends some of it round. This is the most times that it does.
pub fn most_passes(case: &Case) -> f64 {
    case.restrictions
        .routing
        .as_ref()
        .map_or(1.0, |routing| routing.most_passes)
}

/// Only one of a facility's sizes is built, so at most the largest of their minimum throughputs holds.
pub fn largest_minimum(case: &Case, facility: &Facility, when: When) -> f64 {
    facility
        .sizes()
        .map(|size| case.sizes[size].min_throughput.during(when))
        .fold(0.0, f64::max)
}

/// Unless the case [has surpluses](Case::has_surpluses), only a minimum, or the state that it starts with, brings in goods
/// that no customer wants. This is the most units of any products that they bring in during one period.
/// [`Case::has_minimums`] must be true if it isn't 0.
pub fn most_forced_in(case: &Case, when: When) -> f64 {
    let by_product = case.products.keys().map(|product| {
        let states = State::of_product(case, product);
        states.map(|state| state.least(case, when)).sum::<f64>() + most_pushed_in(case, product, when)
    });
    most_for_shared_minimums(case, when) + by_product.sum::<f64>()
}

/// The most of a product that enters a period whatever the plan: minimum supplies, and the state that the case starts with.
pub fn most_pushed_in(case: &Case, product: ProductId, when: When) -> f64 {
    let supplied = case
        .suppliers
        .iter()
        .map(|supplier| supplier.min_supply.at(product, when));
    let inherited = State::of_product(case, product).map(|state| state.inherited(case, when.period));
    supplied.chain(inherited).sum()
}

/// The most units that it takes to meet the minimums which any product counts toward.
pub fn most_for_shared_minimums(case: &Case, when: When) -> f64 {
    let on_lanes = case.lanes.iter().map(|lane| units_for_minimum(lane, when));
    let at_facilities = case.facilities.iter().map(|facility| {
        let usages = case
            .products
            .keys()
            .map(|product| facility.counted_usage(product, when));
        let least_usage = usages.filter(|&usage| usage > 0.0).fold(f64::INFINITY, f64::min);
        largest_minimum(case, facility, when) / least_usage
    });
    on_lanes.chain(at_facilities).sum()
}

/// Whether a column counts goods, so that money which is wasted on it needs a higher reach.
pub fn counts_goods(activity: Activity) -> bool {
    match activity {
        Activity::Ship(..)
        | Activity::Make(_)
        | Activity::Handle(..)
        | Activity::Short(..)
        | Activity::Overpay(..)
        | Activity::Carry(..)
        | Activity::Lack(_)
        | Activity::Count(..) => true,
        Activity::Expand(_) | Activity::Pool(..) => false,
    }
}

/// Only a customer's price and a supplier's gate fee earn anything. Every other unit cost is at least 0, so no cycle pays
/// for itself. This is the most that one period earns, with no more than `reach` of each product.
pub fn most_revenue(case: &Case, when: When, reach: &PerProduct) -> f64 {
    let mut total = 0.0;
    for customer in case
        .customers
        .iter()
        .filter(|customer| customer.price.is_ever_positive())
    {
        for (product, &reach) in reach.iter_enumerated() {
            total += customer.price.at(product, when).max(0.0) * most_taken(customer, product, when).min(reach);
        }
    }
    for supplier in case
        .suppliers
        .iter()
        .filter(|supplier| supplier.unit_cost.is_ever_negative())
    {
        for (product, &reach) in reach.iter_enumerated() {
            total -= supplier.unit_cost.at(product, when).min(0.0) * supplier.supply.at(product, when).min(reach);
        }
    }
    total
}

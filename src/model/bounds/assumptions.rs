//! What the bounds take for granted about a network. Each function states one assumption, and the rest of this folder
//! asks it. **A feature that makes one false must change that function.**
//!
//! Matches and patterns here name every case on purpose, so that a new kind of column, of carried state or of number on
//! a lane doesn't compile until it has been weighed against this file.

use typed_index_collections::{TiVec, ti_vec};

use crate::case::{Bill, Case, Customer, Facility, FacilityId, Lane, PeriodId, Process, ProductId, Site, When};
use crate::model::activity::Activity;
use crate::model::situation::Situation;
use crate::model::state::State;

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

/// Only carried state lets goods reach a customer without crossing every echelon in the same period. This is the most
/// of a product that can, over the whole network.
pub fn most_from_earlier_periods(product: ProductId, situation: &Situation) -> f64 {
    situation.carried.incoming(product)
}

/// Whether goods start in a process at each facility.
pub fn makers(case: &Case) -> TiVec<FacilityId, bool> {
    let mut is_maker = ti_vec![false; case.facilities.len()];
    for process in &case.processes {
        is_maker[process.facility] = true;
    }
    is_maker
}

/// A process yields only its own product, so it is run for no more than is needed of that.
pub fn most_worth_making(process: &Process, situation: &Situation) -> f64 {
    situation.reach[process.product]
}

/// A bill only takes its components, and yields none of them. Each comes with what one unit of the product takes.
pub fn components_taken(bill: &Bill) -> impl Iterator<Item = (ProductId, f64)> {
    bill.parts.iter().copied()
}

/// Only a bill turns one quantity into another. Without one, as many units enter a site as leave it.
pub fn conserves_units(case: &Case) -> bool {
    case.bills.is_empty()
}

// What takes a facility's capacity.

/// All that a facility ships has taken its capacity in the same period, unless it is a component there or it came as
/// state for which this is true.
fn bypasses_capacity(state: State) -> bool {
    match state {
        State::Stock(..) => true,
    }
}

/// Whether a facility can ever ship more than its throughput.
pub fn can_bypass_capacity(case: &Case, facility: FacilityId) -> bool {
    State::allowed_at(case, facility).any(bypasses_capacity)
}

/// The most of a product that a facility can ship beyond its throughput.
pub fn most_bypassing_capacity(case: &Case, facility: FacilityId, product: ProductId, situation: &Situation) -> f64 {
    let is_carried = |state: State| state.unit_cost(case, situation.when).is_some();
    if State::arriving_at(facility, product).any(|state| bypasses_capacity(state) && is_carried(state)) {
        most_from_earlier_periods(product, situation)
    } else {
        0.0
    }
}

// What a lane carries.

/// Goods arrive in the period in which they leave. So a lane carries only what both of its ends can take part in then:
/// nothing if one is closed or has failed, and no more than either can handle. The destination comes first.
pub fn sites_needed(lane: &Lane) -> [Site; 2] {
    [lane.to, lane.from]
}

/// A unit of any product takes one unit of a lane's capacity. This is the most units that fit, of whatever products.
pub fn most_units_on(lane: &Lane, when: When) -> f64 {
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
        fixed_cost: _,
        emissions: _,
        emissions_per_distance: _,
    } = lane;
    capacity.during(when)
}

/// The most of a lane's capacity that is used by at most these quantities, as each unit takes one unit of it.
pub fn most_lane_load(lane: &Lane, when: When, most_flows: impl Iterator<Item = (ProductId, f64)>) -> f64 {
    let load: f64 = most_flows.map(|(_, quantity)| quantity).sum();
    load.min(lane.capacity.during(when))
}

/// A unit of any product counts as one toward a lane's minimum. This is the most units that it takes to meet that.
pub fn units_for_minimum(lane: &Lane, when: When) -> f64 {
    lane.min_flow.during(when)
}

// What makes goods move.

/// A customer takes no more than its demand, except to waste money.
pub fn most_taken(customer: &Customer, product: ProductId, when: When) -> f64 {
    customer.demand.at(product, when)
}

/// Only one of a facility's sizes is built, so at most the largest of their minimum throughputs holds.
pub fn largest_minimum(case: &Case, facility: &Facility, when: When) -> f64 {
    facility
        .sizes()
        .map(|size| case.sizes[size].min_throughput.during(when))
        .fold(0.0, f64::max)
}

/// Only a minimum, or the state that the first period starts with, brings in goods that no customer wants. This is the
/// most units of any products that they bring in during one period. [`Case::has_minimums`] must be true if it isn't 0.
pub fn most_forced_in(case: &Case, when: When) -> f64 {
    let on_lanes = case.lanes.iter().map(|lane| units_for_minimum(lane, when));
    let at_facilities = case.facilities.keys().map(|id| most_forced_into(case, id, when));
    on_lanes.chain(at_facilities).sum()
}

fn most_forced_into(case: &Case, id: FacilityId, when: When) -> f64 {
    let facility = &case.facilities[id];
    let least_usage = case
        .products
        .keys()
        .map(|product| facility.counted_usage(product, when))
        .filter(|&usage| usage > 0.0)
        .fold(f64::INFINITY, f64::min);
    let for_throughput = largest_minimum(case, facility, when) / least_usage;

    let forced_by = |state: State| {
        let is_first = when.period == PeriodId::FIRST;
        let initial = if is_first { state.initial(case, when) } else { 0.0 };
        state.least(case, when) + initial
    };
    let states = case.products.keys().flat_map(|product| State::arriving_at(id, product));
    for_throughput + states.map(forced_by).sum::<f64>()
}

/// Whether a column counts goods, so that money which is wasted on it needs a higher reach.
pub fn counts_goods(activity: Activity) -> bool {
    match activity {
        Activity::Ship(..)
        | Activity::Make(_)
        | Activity::Handle(..)
        | Activity::Short(..)
        | Activity::Overpay(..)
        | Activity::Carry(..) => true,
        Activity::Expand(_) => false,
    }
}

/// Only a customer's price earns anything. Every other unit cost is at least 0, so no cycle or surplus pays for itself.
/// This is the most that one period earns.
pub fn most_revenue(case: &Case, when: When) -> f64 {
    let paying = case
        .customers
        .iter()
        .filter(|customer| customer.price.is_ever_positive());
    let revenues = paying.flat_map(|customer| {
        let revenue = move |product| customer.price.at(product, when) * most_taken(customer, product, when);
        case.products.keys().map(revenue)
    });
    revenues.sum()
}

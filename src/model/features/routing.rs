//! Where a case is run as its history, each site gets its goods over the same lanes as it did, in the same shares.

use std::collections::BTreeMap;

use crate::case::{Case, CustomerId, LaneId, ProductId, Route, Routing, Site, Way};
use crate::model::builder::ModelBuilder;
use crate::model::expression::Relation::Equals;
use crate::model::expression::{Number, Sum, derived, formula, of_product, sum, value_of};
use crate::model::flows::Flows;
use crate::model::row_label::{RowKind, row_kind};
use crate::program::ColumnId;
use crate::two_stage::RowRole;

const SHARE: RowKind = row_kind("share", "share_of_history");
const SHARE_OF_DEMAND: RowKind = row_kind("part", "share_of_demand").with_role(RowRole::Demand);

pub fn declare(model: &mut ModelBuilder, flows: &Flows) {
    let case = model.case;
    let Some(routing) = &case.restrictions.routing else {
        return;
    };
    let mut entering: BTreeMap<(Site, ProductId), Vec<(LaneId, ColumnId)>> = BTreeMap::new();
    for (id, lane) in case.lanes.iter_enumerated() {
        for &(product, flow) in flows.by_product_on(id) {
            entering.entry((lane.to, product)).or_default().push((id, flow));
        }
    }
    for (key @ &(site, product), route) in &routing.routes {
        let Some(columns) = entering.get(key) else { continue };
        if let Some(customer) = site.customer().filter(|&id| splits_demand(case, id, product)) {
            for way in &route.ways {
                meet_share_of_demand(model, customer, product, way, columns);
            }
            continue;
        }
        // If there are no other lanes, the first way's share follows from those of the rest.
        for way in &route.ways[usize::from(route.always_holds)..] {
            let label = SHARE.of_product(way.lanes[0], product);
            model.add_row(label, off_share(case, route, way, product, columns), Equals(0.0));
        }
    }
}

/// Whether a customer gets just its demand for a product, so that each way has a demand of its own in place of that. Such
/// rows tie no flows together, which makes a history of a hundred thousand routes as quick to solve as a plain case.
pub fn splits_demand(case: &Case, id: CustomerId, product: ProductId) -> bool {
    let customer = &case.customers[id];
    let has_fixed_route = case
        .route(id, product)
        .is_some_and(|route| route.always_holds && route.ways.len() > 1);
    has_fixed_route
        && !customer.takes_extra(product)
        && !shortage_cost(case, id, product).ever(f64::is_finite)
        && customer.ever_takes(product)
}

fn meet_share_of_demand<'a>(
    model: &mut ModelBuilder<'a>,
    id: CustomerId,
    product: ProductId,
    way: &'a Way,
    columns: &[(LaneId, ColumnId)],
) {
    let case = model.case;
    let demand = &case.customers[id].demand;
    let due = derived([demand, &way.share], move |when| {
        way.share.during(when) * demand.at(product, when)
    });
    let own = columns
        .iter()
        .filter(|(lane, _)| way.lanes.contains(lane))
        .map(|(_, flow)| flow);
    let label = SHARE_OF_DEMAND
        .of_product(way.lanes[0], product)
        .elastic(move |_, lacking| {
            format!(
                "the lane {} lacks {lacking}{}",
                case.lane_name(way.lanes[0]),
                case.of_product(product)
            )
        });
    model.add_row(label, sum(own), Equals(due));
}

/// What comes by one way, less its share of what comes by all lanes. It is nothing while the route lapses.
fn off_share<'a>(
    case: &'a Case,
    route: &'a Route,
    way: &'a Way,
    product: ProductId,
    columns: &[(LaneId, ColumnId)],
) -> Sum<'a> {
    let coefficient = |own: f64| match value_of(&way.share) {
        Number::Constant(share) if route.always_holds => Number::Constant(own - share),
        share => formula(move |situation| {
            let holds = route.holds(case, product, situation.scenario, situation.when.period);
            if holds { own - share.at(situation) } else { 0.0 }
        }),
    };
    let of_way = coefficient(1.0);
    let of_others = coefficient(0.0);
    let term = |&(lane, flow): &(LaneId, ColumnId)| {
        (
            flow,
            if way.lanes.contains(&lane) {
                of_way.clone()
            } else {
                of_others.clone()
            },
        )
    };
    Sum {
        terms: columns.iter().map(term).collect(),
    }
}

/// What a unit of demand pays if it isn't met, which isn't stated where it must be.
pub fn shortage_cost(case: &Case, id: CustomerId, product: ProductId) -> Number<'_> {
    let stated = of_product(&case.customers[id].shortage_cost, product);
    if case.route(id, product).is_none() || !stated.ever(f64::is_finite) {
        return stated;
    }
    if case.scenarios.iter().all(|scenario| scenario.outages.is_empty()) {
        return Number::Constant(f64::NAN);
    }
    formula(move |situation| {
        let may_go_short = Routing::allows_shortage(situation.scenario, situation.when.period);
        if may_go_short { stated.at(situation) } else { f64::NAN }
    })
}

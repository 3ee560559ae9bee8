//! The lines of a .dat for what follows from weights, values, rate cards and times. A parameter without lines is left out.

use serde_json::{Value, json};

use super::data::finite_lines;
use super::keys::Keys;
use crate::case::{Lane, LaneCost, ProductId, Subject, When};
use crate::text::exact;

/// Each product, period and economy of a subject, with its key.
fn cells(keys: &Keys, subject: impl Into<Subject>) -> Vec<(String, ProductId, When)> {
    let subject = keys.key(subject);
    let mut cells = Vec::new();
    for product in keys.case.products.keys() {
        for when in keys.case.whens() {
            let timed = keys.timed(&format!("{subject} {}", keys.product(product)), when.period);
            cells.push((format!("{timed} {}", keys.economies[when.economy]), product, when));
        }
    }
    cells
}

/// The lines of one part of what a unit pays on the lanes that are open to it.
fn lane_lines(keys: &Keys, part: impl Fn(&Lane, ProductId, When, LaneCost) -> Option<f64>) -> Value {
    let case = keys.case;
    let mut values = Vec::new();
    for (id, lane) in case
        .lanes
        .iter_enumerated()
        .filter(|(_, lane)| lane.stated_terms.is_some())
    {
        for (key, product, when) in cells(keys, id) {
            let cost = case.lane_cost(lane, product, when);
            values.extend(
                cost.and_then(|cost| part(lane, product, when, cost))
                    .map(|value| (key, value)),
            );
        }
    }
    finite_lines(values)
}

fn if_positive(value: f64) -> Option<f64> {
    (value > 0.0).then_some(value)
}

/// It is stated even where it is 0, if the lane has no other cost to open it.
fn rated_freight(lane: &Lane, product: ProductId, when: When, cost: LaneCost) -> Option<f64> {
    let rated = cost.by_weight + cost.by_weight_and_distance + cost.by_card;
    let has_other = lane
        .cost
        .stated(product, when)
        .or(lane.cost_per_distance.stated(product, when))
        .is_some();
    (rated > 0.0 || !has_other).then_some(rated)
}

pub fn add_parameters(keys: &Keys, parameters: &mut Value) {
    let case = keys.case;
    parameters["rated_freight"] = lane_lines(keys, rated_freight);
    parameters["duty"] = lane_lines(keys, |_, _, _, cost| if_positive(cost.duty));
    parameters["carrying_cost"] = lane_lines(keys, |_, _, _, cost| if_positive(cost.carrying));
    let lanes = case.lanes.iter_enumerated();
    parameters["days"] = finite_lines(lanes.filter_map(|(id, lane)| Some((keys.key(id), lane.days()?))));

    let mut shelf_costs = Vec::new();
    let mut top_levels = Vec::new();
    for (id, facility) in case.facilities.iter_enumerated() {
        if facility.turns.any(f64::is_finite) {
            for (key, product, when) in cells(keys, id) {
                shelf_costs.extend(if_positive(case.shelf_cost(facility, product, when)).map(|cost| (key, cost)));
            }
        }
        for period in case.periods.keys().filter(|&period| facility.pools_stock_in(period)) {
            top_levels.push((keys.timed(&keys.key(id), period), case.level(id, period, 0)));
        }
    }
    parameters["shelf_cost"] = finite_lines(shelf_costs);
    parameters["top_level"] = finite_lines(top_levels);
    if case.pools_stock() {
        parameters["pooling_step"] = json!([exact(case.pooling_step)]);
        parameters["ranks"] = json!([case.level_count().to_string()]);
    }

    let mut days = Vec::new();
    let mut penalties = Vec::new();
    for (index, level) in case.service_levels.iter().enumerate() {
        let key = keys.key(Subject::Service(index));
        for period in case.periods.keys() {
            penalties.extend(
                level
                    .penalty_in(period)
                    .map(|penalty| (keys.timed(&key, period), penalty)),
            );
        }
        days.push((key, level.days));
    }
    parameters["service_days"] = finite_lines(days);
    parameters["service_penalty"] = finite_lines(penalties);
}

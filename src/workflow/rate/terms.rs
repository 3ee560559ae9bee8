//! The terms of a lane's cost for one unit, each as a rate times what it is charged on.

use crate::case::{Case, Lane, LaneCost, ProductId, When};
use crate::results::{Cell, Sheet};

struct Term {
    /// The column that states it.
    name: &'static str,
    /// `None` where the lane doesn't state it.
    rate: Option<f64>,
    /// What the rate is multiplied by, as a number and in words.
    times: (f64, &'static str),
    cost: f64,
}

fn freight_terms(case: &Case, lane: &Lane, product: ProductId, when: When, cost: LaneCost) -> [Term; 5] {
    let terms = lane.terms();
    let length = lane.length.unwrap_or(0.0);
    let weight = case.measures.weight.at(product, when);
    let card_rate = lane
        .card_rates
        .as_ref()
        .filter(|_| lane.has_card(product))
        .map(|rates| rates.per_unit(product, weight));
    let term = |name, rate, times, cost| Term {
        name,
        rate,
        times,
        cost,
    };
    [
        term("cost", lane.cost.stated(product, when), (1.0, "unit"), cost.flat),
        term(
            "cost_per_distance",
            lane.cost_per_distance.stated(product, when),
            (length, "distance"),
            cost.by_distance,
        ),
        term(
            "cost_per_weight",
            terms.cost_per_weight.stated(product, when),
            (weight, "weight"),
            cost.by_weight,
        ),
        term(
            "cost_per_weight_distance",
            terms.cost_per_weight_distance.stated(product, when),
            (weight * length, "weight × distance"),
            cost.by_weight_and_distance,
        ),
        term(
            "rate_card",
            card_rate,
            (terms.rate_factor.during(when), "rate_factor"),
            cost.by_card,
        ),
    ]
}

fn other_terms(case: &Case, lane: &Lane, product: ProductId, when: When, cost: LaneCost) -> [Term; 2] {
    let terms = lane.terms();
    let value = case.measures.value.at(product, when);
    let declared = match terms.customs_value.stated(product, when) {
        Some(declared) => (declared, "customs_value"),
        None => (value, "value"),
    };
    let duty = Term {
        name: "duty",
        rate: terms.duty_rate.stated(product, when).filter(|&rate| rate > 0.0),
        times: declared,
        cost: cost.duty,
    };
    let carrying = Term {
        name: "carrying",
        rate: lane
            .days()
            .filter(|_| cost.carrying > 0.0)
            .map(|days| cost.carrying / days),
        times: (lane.days().unwrap_or(0.0), "days"),
        cost: cost.carrying,
    };
    [duty, carrying]
}

/// For each lane: the terms of its freight and their sum, its duty and carrying cost, and the total.
pub fn sheet(case: &Case, lanes: &[&Lane], product: ProductId, when: When) -> Sheet {
    let mut rows = Vec::new();
    for lane in lanes {
        let Some(cost) = case.lane_cost(lane, product, when) else {
            continue;
        };
        let line = |name: &str, working: [Cell; 3], cost: f64| {
            let mut cells = vec![Cell::text(Some(&lane.mode)), Cell::text(Some(name))];
            cells.extend(working);
            cells.push(Cell::Amount(cost));
            cells
        };
        let term_line = |Term {
                             name,
                             rate,
                             times: (times, words),
                             cost,
                         }: Term| {
            let times = Cell::amount(times.is_finite().then_some(times));
            Some(line(name, [Cell::Amount(rate?), times, Cell::text(Some(words))], cost))
        };
        let sum_line = |name, cost| line(name, [Cell::Blank, Cell::Blank, Cell::Blank], cost);
        rows.extend(
            freight_terms(case, lane, product, when, cost)
                .into_iter()
                .filter_map(term_line),
        );
        rows.push(sum_line("freight", cost.freight()));
        rows.extend(
            other_terms(case, lane, product, when, cost)
                .into_iter()
                .filter_map(term_line),
        );
        rows.push(sum_line("total", cost.total()));
    }
    Sheet::new(
        "terms",
        "What a unit pays",
        "mode term rate times charged_on per_unit",
        rows,
    )
}

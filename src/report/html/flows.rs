//! Each plan's flows, as many of them as a page can hold and stay quick.

use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::results::{CaseSummary, PlanDetail, Row, Table};
use crate::tolerances::INVISIBLE_SHARE;

/// The most numbers that a page holds to tell products and periods apart. They take some megabytes.
const ROUTE_NUMBERS: usize = 1_500_000;
/// The most numbers that a page holds for the flows of single scenarios.
const SCENARIO_NUMBERS: usize = 1_500_000;
/// A route takes a number each for its two ends, its product, its period and its mean flow.
const NUMBERS_PER_ROUTE: usize = 5;

/// For each pair of sites: from, to and the mean flow, over all modes, products and periods.
pub fn totals(row: &Row, summary: &CaseSummary) -> Value {
    let mut flow_between = IndexMap::<(usize, usize), f64>::new();
    if let Some(detail) = &row.detail {
        for (&[from, to, ..], &flow) in detail.routes.iter().zip(&detail.mean_flows) {
            *flow_between.entry((from as usize, to as usize)).or_default() += f64::from(flow);
        }
    } else {
        for (&ends, &flow) in summary.arcs.iter().zip(&row.flows) {
            *flow_between.entry(ends).or_default() += flow;
        }
    }
    let largest = flow_between.values().copied().fold(0.0, f64::max);
    flow_between
        .into_iter()
        .filter(|&(_, flow)| flow > INVISIBLE_SHARE * largest)
        .map(|((from, to), flow)| json!([from, to, flow]))
        .collect()
}

/// For each row that the page has room for: its routes, their mean flows, and those of some scenarios. It is JSON
/// within JSON, so that the page reads it only for the plans that are filtered.
pub fn by_route(table: &Table) -> Vec<Option<String>> {
    let scenario_numbers_per_row = SCENARIO_NUMBERS / table.rows.len().max(1);
    let mut route_numbers_left = ROUTE_NUMBERS;
    let mut texts = Vec::new();
    for row in &table.rows {
        if let Some(detail) = &row.detail
            && let Some(left) = route_numbers_left.checked_sub(NUMBERS_PER_ROUTE * detail.routes.len())
        {
            route_numbers_left = left;
            texts.push(routes_json(detail, scenario_numbers_per_row));
        } else {
            texts.push(None);
        }
    }
    texts
}

fn routes_json(detail: &PlanDetail, most_scenario_numbers: usize) -> Option<String> {
    let most_scenarios = most_scenario_numbers / detail.routes.len().max(1);
    let scenario_count = detail.scenario_flows.len().min(most_scenarios);
    let scenario_flows = &detail.scenario_flows[..scenario_count];
    let text = serde_json::to_string(&(detail.routes.as_flattened(), &detail.mean_flows, scenario_flows)).ok()?;
    // Many flows are whole numbers, and are shorter without their decimal.
    Some(text.replace(".0,", ","))
}

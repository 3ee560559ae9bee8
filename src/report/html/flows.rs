//! Each plan's flows, as many of them as a page can hold and stay quick.

use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::results::{CaseSummary, PlanDetail, Row, Table};
use crate::tolerances::INVISIBLE_SHARE;

/// The numbers in a page that tell products and periods apart, and those that tell scenarios apart: some megabytes each.
const ROUTE_NUMBERS: usize = 1_500_000;
const SCENARIO_NUMBERS: usize = 1_500_000;
const NUMBERS_PER_ROUTE: usize = 5;

/// From, to and the mean flow, over all modes, products and periods.
pub fn totals(row: &Row, summary: &CaseSummary) -> Value {
    let mut sums = IndexMap::<(usize, usize), f64>::new();
    let mut add = |ends, flow: f64| *sums.entry(ends).or_default() += flow;
    match row.detail.as_deref() {
        Some(PlanDetail { routes, mean_flows, .. }) => {
            routes
                .iter()
                .zip(mean_flows)
                .for_each(|(route, &flow)| add((route[0] as usize, route[1] as usize), flow.into()));
        }
        None => summary
            .arcs
            .iter()
            .zip(&row.flows)
            .for_each(|(&ends, &flow)| add(ends, flow)),
    }
    let largest = sums.values().copied().fold(0.0, f64::max);
    let visible = sums.into_iter().filter(|(_, flow)| *flow > INVISIBLE_SHARE * largest);
    visible.map(|((from, to), flow)| json!([from, to, flow])).collect()
}

/// For each row: its routes, their mean flows, and those of some scenarios. It is JSON within JSON, so that the
/// page reads it only for the plans that are filtered.
pub fn by_route(table: &Table) -> Vec<Option<String>> {
    let mut left = ROUTE_NUMBERS;
    let share = SCENARIO_NUMBERS / table.rows.len().max(1);
    let of_row = |row: &Row| {
        let PlanDetail {
            routes,
            mean_flows,
            scenario_flows,
            ..
        } = row.detail.as_deref()?;
        left = left.checked_sub(NUMBERS_PER_ROUTE * routes.len())?;
        let scenarios = &scenario_flows[..scenario_flows.len().min(share / routes.len().max(1))];
        let text = serde_json::to_string(&(routes.as_flattened(), mean_flows, scenarios)).ok()?;
        Some(text.replace(".0,", ","))
    };
    table.rows.iter().map(of_row).collect()
}

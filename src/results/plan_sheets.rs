//! A plan as tidy tables.

use super::{Cell, Row, Sheet};
use crate::case::{Case, Lane, Process};
use crate::model::{CostKind, VerifiedPlan};

pub fn plan_sheets(case: &Case, row: &Row, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> [Sheet; 6] {
    let text = |text: &str| Cell::Text(text.to_owned());
    let (mut flows, mut shortfalls, mut expansions, mut costs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut production = Vec::new();
    for (index, ((scenario, operation), breakdown)) in
        case.scenarios.iter().zip(&plan.operations).zip(breakdowns).enumerate()
    {
        let line = |names: &[&str], amounts: &[f64]| -> Vec<Cell> {
            let names = std::iter::once(scenario.name.as_str()).chain(names.iter().copied());
            names.map(text).chain(amounts.iter().copied().map(Cell::Amount)).collect()
        };
        for (&(lane, product), &quantity) in &operation.flows {
            let Lane { from, to, ref mode, .. } = case.lanes[lane];
            let names = [case.site_name(from), from.role(), case.site_name(to), to.role(), &case.products[product]];
            flows.push([line(&names, &[quantity]), vec![text(mode)]].concat());
        }
        for (&process, &quantity) in &operation.production {
            let Process { facility, product, ref recipe, .. } = case.processes[process];
            production.push(line(&[&case.facilities[facility].name, &case.products[product], recipe], &[quantity]));
        }
        for (&key, &quantity) in &operation.shortfalls {
            let unmet =
                breakdown.unmet.binary_search_by_key(&key, |entry| entry.0).map_or(0.0, |at| breakdown.unmet[at].1);
            shortfalls.push(line(&[&case.customers[key.0].name, &case.products[key.1]], &[quantity, unmet]));
        }
        for (&facility, &quantity) in &operation.expansions {
            expansions.push(line(&[&case.facilities[facility].name], &[quantity]));
        }
        let totals = [scenario.probability, breakdown.total(), row.least_costs[index]];
        costs.push(line(&[], &[totals.as_slice(), &breakdown.costs, &[breakdown.emissions]].concat()));
    }
    let sheet = |key, columns, rows| Sheet::new(key, key, columns, rows);
    [
        row.design_sheet(),
        sheet("flows", "scenario from from_type to to_type product quantity mode", flows),
        sheet("production", "scenario facility product recipe quantity", production),
        sheet("shortfalls", "scenario customer product quantity unmet", shortfalls),
        sheet("expansions", "scenario facility quantity", expansions),
        sheet("scenario_costs", "scenario probability cost least_cost", costs)
            .and_columns(CostKind::NAMES)
            .and_columns(["emissions"]),
    ]
}

//! A plan as tidy tables.

use super::{Cell, Row, Sheet};
use crate::case::Case;
use crate::model::{CostKind, VerifiedPlan};

pub fn plan_sheets(case: &Case, row: &Row, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> [Sheet; 4] {
    let text = |text: &str| Cell::Text(text.to_owned());
    let (mut flows, mut shortfalls, mut expansions, mut costs) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    for (index, ((scenario, operation), breakdown)) in
        case.scenarios.iter().zip(&plan.operations).zip(breakdowns).enumerate()
    {
        let line = |names: &[&str], amounts: &[f64]| -> Vec<Cell> {
            let names = std::iter::once(scenario.name.as_str()).chain(names.iter().copied());
            names.map(text).chain(amounts.iter().copied().map(Cell::Amount)).collect()
        };
        for (&(lane, product), &quantity) in &operation.flows {
            let (from, to) = (case.lanes[lane].from, case.lanes[lane].to);
            flows.push(line(
                &[case.site_name(from), from.role(), case.site_name(to), to.role(), &case.products[product]],
                &[quantity],
            ));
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
        costs.push(line(&[], &[totals.as_slice(), &breakdown.costs].concat()));
    }
    let sheet = |key, columns, rows| Sheet::new(key, key, columns, rows);
    [
        sheet("flows", "scenario from from_type to to_type product quantity", flows),
        sheet("shortfalls", "scenario customer product quantity unmet", shortfalls),
        sheet("expansions", "scenario facility quantity", expansions),
        sheet("scenario_costs", "scenario probability cost least_cost", costs).and_columns(CostKind::NAMES),
    ]
}

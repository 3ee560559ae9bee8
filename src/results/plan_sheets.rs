//! A plan as tidy tables.

use super::{Cell, PeriodFigures, PolicyOutline, Row, Sheet, cost_columns};
use crate::case::Case;
use crate::model::{Breakdown, LedgerLine, Operation, VerifiedPlan, fill_rate, ledger_lines};

/// The lines of the tables that are about one period of one scenario.
#[derive(Default)]
struct PlanLines {
    flows: Vec<Vec<Cell>>,
    production: Vec<Vec<Cell>>,
    shortfalls: Vec<Vec<Cell>>,
    expansions: Vec<Vec<Cell>>,
    stock: Vec<Vec<Cell>>,
    period_costs: Vec<Vec<Cell>>,
}

fn text(text: &str) -> Cell {
    Cell::Text(text.to_owned())
}

/// The name of a scenario and of one of its periods.
#[derive(Clone, Copy)]
struct Place<'a> {
    scenario: &'a str,
    period: &'a str,
}

impl Place<'_> {
    /// A line that starts with the scenario and ends with the period.
    fn line<const N: usize>(self, middle: [Cell; N]) -> Vec<Cell> {
        let mut line = Vec::with_capacity(N + 2);
        line.push(text(self.scenario));
        line.extend(middle);
        line.push(text(self.period));
        line
    }
}

/// A line of names and then amounts.
fn cost_line(names: &[&str], amounts: &[f64]) -> Vec<Cell> {
    let names = names.iter().copied().map(text);
    let amounts = amounts.iter().copied().map(Cell::Amount);
    names.chain(amounts).collect()
}

impl PlanLines {
    fn of(case: &Case, verified: &VerifiedPlan) -> Self {
        let mut lines = Self::default();
        for (scenario_id, scenario) in case.scenarios.iter_enumerated() {
            for (period_id, period) in case.periods.iter_enumerated() {
                let place = Place {
                    scenario: &scenario.name,
                    period: &period.name,
                };
                let operation = &verified.plan.operations[scenario_id][period_id];
                let breakdown = &verified.breakdowns[scenario_id].0[period_id];
                lines.add_flows(case, place, operation);
                lines.add_facilities(case, place, operation);
                lines.add_shortfalls(case, place, operation, breakdown);
                lines.add_period_costs(place, breakdown);
            }
        }
        lines
    }

    fn add_flows(&mut self, case: &Case, place: Place, operation: &Operation) {
        for (&(lane, product), &quantity) in &operation.flows {
            let lane = &case.lanes[lane];
            self.flows.push(place.line([
                text(case.site_name(lane.from)),
                text(lane.from.role()),
                text(case.site_name(lane.to)),
                text(lane.to.role()),
                text(&case.products[product]),
                Cell::Amount(quantity),
                text(&lane.mode),
            ]));
        }
    }

    /// Adds what the facilities make, expand by and hold.
    fn add_facilities(&mut self, case: &Case, place: Place, operation: &Operation) {
        for (&process, &quantity) in &operation.production {
            let process = &case.processes[process];
            self.production.push(place.line([
                text(&case.facilities[process.facility].name),
                text(&case.products[process.product]),
                text(&process.recipe),
                Cell::Amount(quantity),
            ]));
        }
        for (&facility, &quantity) in &operation.expansions {
            let line = place.line([text(&case.facilities[facility].name), Cell::Amount(quantity)]);
            self.expansions.push(line);
        }
        for (&(facility, product), &quantity) in &operation.stock {
            self.stock.push(place.line([
                text(&case.facilities[facility].name),
                text(&case.products[product]),
                Cell::Amount(quantity),
            ]));
        }
    }

    fn add_shortfalls(&mut self, case: &Case, place: Place, operation: &Operation, breakdown: &Breakdown) {
        for (&(customer, product), &quantity) in &operation.shortfalls {
            let found = breakdown
                .unmet
                .binary_search_by_key(&(customer, product), |&(key, _)| key);
            let unmet = match found {
                Ok(index) => breakdown.unmet[index].1,
                Err(_) => 0.0,
            };
            self.shortfalls.push(place.line([
                text(&case.customers[customer].name),
                text(&case.products[product]),
                Cell::Amount(quantity),
                Cell::Amount(unmet),
            ]));
        }
    }

    fn add_period_costs(&mut self, place: Place, breakdown: &Breakdown) {
        let fill_rate = fill_rate(breakdown.total_unmet(), breakdown.demand);
        let amounts = [breakdown.discount_factor, breakdown.total(), breakdown.stock, fill_rate];
        let mut line = cost_line(&[place.scenario, place.period], &amounts);
        line.extend(cost_columns::cells(
            0,
            &breakdown.costs,
            breakdown.emissions,
            &breakdown.freight_by_leg,
        ));
        self.period_costs.push(line);
    }
}

fn scenario_cost_lines(case: &Case, row: &Row, verified: &VerifiedPlan) -> Vec<Vec<Cell>> {
    let mut lines = Vec::new();
    for ((id, scenario), breakdown) in case.scenarios.iter_enumerated().zip(&verified.breakdowns) {
        let amounts = [scenario.probability, breakdown.total(), row.least_costs[id.0]];
        let mut line = cost_line(&[&scenario.name], &amounts);
        line.extend(cost_columns::cells(
            0,
            &breakdown.costs(),
            breakdown.emissions(),
            &breakdown.freight_by_leg(),
        ));
        lines.push(line);
    }
    lines
}

/// A sheet whose own columns are followed by the cost of each kind and the emissions.
fn cost_sheet(key: &'static str, columns: &'static str, rows: Vec<Vec<Cell>>) -> Sheet {
    Sheet::new(key, key, columns, rows).and_columns(cost_columns::names(0))
}

pub fn plan_sheets(case: &Case, row: &Row, verified: &VerifiedPlan) -> Vec<Sheet> {
    let lines = PlanLines::of(case, verified);
    let scenario_costs = scenario_cost_lines(case, row, verified);
    let sheet = |key, columns, rows| Sheet::new(key, key, columns, rows).with_column_if("period", case.names_periods());

    let mut sheets = vec![
        row.design_sheet(),
        sheet(
            "flows",
            "scenario from from_type to to_type product quantity mode period",
            lines.flows,
        ),
        sheet(
            "production",
            "scenario facility product recipe quantity period",
            lines.production,
        ),
        sheet(
            "shortfalls",
            "scenario customer product quantity unmet period",
            lines.shortfalls,
        ),
        sheet("expansions", "scenario facility quantity period", lines.expansions),
        cost_sheet("scenario_costs", "scenario probability cost least_cost", scenario_costs),
        category_sheet(&ledger_lines(case, verified)),
    ];
    if case.has_stock() {
        sheets.push(sheet("stock", "scenario facility product quantity period", lines.stock));
    }
    if case.names_periods() {
        let columns = "scenario period discount_factor cost stock fill_rate";
        sheets.push(cost_sheet("period_costs", columns, lines.period_costs));
        sheets.push(PeriodFigures::sheet(&row.periods));
    }
    sheets.extend(row.policy.as_deref().map(PolicyOutline::sheet));
    sheets
}

/// The mean cost by the ledger's line and by type.
pub fn category_sheet(lines: &[LedgerLine]) -> Sheet {
    let cells = |line: &LedgerLine| vec![text(&line.category), text(&line.kind), Cell::Amount(line.cost)];
    Sheet::new(
        "cost_categories",
        "Mean cost by category",
        "category type cost",
        lines.iter().map(cells),
    )
}

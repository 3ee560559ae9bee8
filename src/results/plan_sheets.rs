//! A plan as tidy tables.

use super::{Cell, PeriodFigures, Row, Sheet};
use crate::case::{Case, Lane, Process};
use crate::model::{Breakdown, CostKind, Operation, VerifiedPlan};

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

fn cells(names: &[&str], amounts: &[f64]) -> Vec<Cell> {
    names
        .iter()
        .copied()
        .map(text)
        .chain(amounts.iter().copied().map(Cell::Amount))
        .collect()
}

impl PlanLines {
    fn add(&mut self, case: &Case, [scenario, period]: [&str; 2], operation: &Operation, breakdown: &Breakdown) {
        let line = |middle: Vec<Cell>| {
            [text(scenario)]
                .into_iter()
                .chain(middle)
                .chain([text(period)])
                .collect()
        };
        for (&(lane, product), &quantity) in &operation.flows {
            let Lane { from, to, ref mode, .. } = case.lanes[lane];
            let names = [
                case.site_name(from),
                from.role(),
                case.site_name(to),
                to.role(),
                &case.products[product],
            ];
            self.flows
                .push(line([cells(&names, &[quantity]), vec![text(mode)]].concat()));
        }
        for (&process, &quantity) in &operation.production {
            let Process {
                facility,
                product,
                ref recipe,
                ..
            } = case.processes[process];
            self.production.push(line(cells(
                &[&case.facilities[facility].name, &case.products[product], recipe],
                &[quantity],
            )));
        }
        for (&key, &quantity) in &operation.shortfalls {
            let unmet = breakdown
                .unmet
                .binary_search_by_key(&key, |entry| entry.0)
                .map_or(0.0, |at| breakdown.unmet[at].1);
            self.shortfalls.push(line(cells(
                &[&case.customers[key.0].name, &case.products[key.1]],
                &[quantity, unmet],
            )));
        }
        for (&facility, &quantity) in &operation.expansions {
            self.expansions
                .push(line(cells(&[&case.facilities[facility].name], &[quantity])));
        }
        for (&(facility, product), &quantity) in &operation.stock {
            self.stock.push(line(cells(
                &[&case.facilities[facility].name, &case.products[product]],
                &[quantity],
            )));
        }
        let fill_rate = crate::model::fill_rate(breakdown.total_unmet(), breakdown.demand);
        let totals = [breakdown.discount_factor, breakdown.total(), breakdown.stock, fill_rate];
        self.period_costs.push(cells(
            &[scenario, period],
            &[&totals[..], &breakdown.costs, &[breakdown.emissions]].concat(),
        ));
    }
}

pub fn plan_sheets(case: &Case, row: &Row, VerifiedPlan { plan, breakdowns }: &VerifiedPlan) -> Vec<Sheet> {
    let mut lines = PlanLines::default();
    let mut costs = Vec::new();
    for ((id, scenario), breakdown) in case.scenarios.iter_enumerated().zip(breakdowns) {
        for (period, own) in case.periods.iter_enumerated() {
            lines.add(
                case,
                [&scenario.name, &own.name],
                &plan.operations[id][period],
                &breakdown.0[period],
            );
        }
        let totals = [scenario.probability, breakdown.total(), row.least_costs[id.0]];
        costs.push(cells(
            &[&scenario.name],
            &[totals.as_slice(), &breakdown.costs(), &[breakdown.emissions()]].concat(),
        ));
    }
    let timed = |key, columns, rows| Sheet::new(key, key, columns, rows).timed(case.names_periods());
    let by_kind = |key, columns, rows| {
        Sheet::new(key, key, columns, rows)
            .and_columns(CostKind::NAMES)
            .and_columns(["emissions"])
    };
    let mut sheets = vec![
        row.design_sheet(),
        timed(
            "flows",
            "scenario from from_type to to_type product quantity mode period",
            lines.flows,
        ),
        timed(
            "production",
            "scenario facility product recipe quantity period",
            lines.production,
        ),
        timed(
            "shortfalls",
            "scenario customer product quantity unmet period",
            lines.shortfalls,
        ),
        timed("expansions", "scenario facility quantity period", lines.expansions),
        by_kind("scenario_costs", "scenario probability cost least_cost", costs),
    ];
    if case.has_stock() {
        sheets.push(timed("stock", "scenario facility product quantity period", lines.stock));
    }
    if case.names_periods() {
        sheets.push(by_kind(
            "period_costs",
            "scenario period discount_factor cost stock fill_rate",
            lines.period_costs,
        ));
        sheets.push(PeriodFigures::sheet(&row.periods));
    }
    sheets
}

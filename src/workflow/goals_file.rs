//! A goals.csv that reproduces a table's points.

use anyhow::Result;

use crate::method::pareto::dominance::ranges;
use crate::method::pareto::frontier::aims_through;
use crate::objectives::{Point, Spread, Target};
use crate::report::sheet_csv;
use crate::results::{Cell, Row, Sheet, Table};

pub fn goals_csv(table: &Table, target: &Target) -> Result<String> {
    let points = Vec::from_iter(
        table
            .rows
            .iter()
            .filter_map(|row| Some(row.figures?.point(target.spread))),
    );
    goals_csv_in(&table.rows, target, ranges(target, &points))
}

/// Each objective is weighted by its range.
pub fn goals_csv_in(rows: &[Row], target: &Target, ranges: [(f64, f64); 3]) -> Result<String> {
    let (rows, points): (Vec<_>, Vec<Point>) = rows
        .iter()
        .filter_map(|row| Some((row, row.figures?.point(target.spread))))
        .unzip();
    let by_cvar = target.spread == Spread::Cvar;
    let columns = match by_cvar {
        true => "id mean_weight cvar_weight risk_weight mean_goal cvar_goal risk_goal budget alpha",
        false => "id mean_weight variance_weight risk_weight mean_goal variance_goal risk_goal budget",
    };
    let lines = rows.iter().zip(&points).map(|(row, &point)| {
        // With the point itself as its goals, a Pareto-optimal point is the only one with w = 0.
        let weights = aims_through(target, point, ranges).map(|aim| Cell::amount(aim.map(|aim| aim.weight)));
        let rest = [Cell::amount(row.budget)]
            .into_iter()
            .chain(by_cvar.then_some(Cell::Fraction(row.alpha)));
        [Cell::Text(row.id.clone())]
            .into_iter()
            .chain(weights)
            .chain(point.values.map(Cell::Amount))
            .chain(rest)
            .collect()
    });
    sheet_csv(&Sheet::new("goals", "Goals", columns, lines))
}

//! A goals.csv that reproduces a table's points.

use anyhow::Result;

use crate::method::pareto::dominance::ranges;
use crate::method::pareto::frontier::aims_through;
use crate::objectives::{RISK, Spread, Target};
use crate::report::sheet_csv;
use crate::results::{Cell, Row, Sheet, Table};

pub fn goals_csv(table: &Table, target: &Target) -> Result<String> {
    let figures = table.rows.iter().filter_map(|row| row.figures);
    let points: Vec<_> = figures.map(|figures| figures.point(target.spread)).collect();
    goals_csv_with_ranges(&table.rows, target, ranges(target, &points))
}

/// A goal for each row that has a plan. Each objective is weighted by its range.
pub fn goals_csv_with_ranges(rows: &[Row], target: &Target, ranges: [(f64, f64); 3]) -> Result<String> {
    let by_cvar = target.spread == Spread::Cvar;
    let columns = if by_cvar {
        "id mean_weight cvar_weight risk_weight mean_goal cvar_goal risk_goal budget alpha"
    } else {
        "id mean_weight variance_weight risk_weight mean_goal variance_goal risk_goal budget"
    };

    let mut lines = Vec::new();
    for row in rows {
        let Some(figures) = row.figures else { continue };
        let point = figures.point(target.spread);

        let mut line = vec![Cell::Text(row.id.clone())];
        let mut aims = aims_through(target, point, ranges);
        if !target.foresight.is_full() {
            aims[RISK] = None;
        }
        line.extend(aims.map(|aim| Cell::amount(aim.map(|aim| aim.weight))));
        // With the point itself as its goals, a Pareto-optimal point is the only one with w = 0.
        line.extend(
            aims.iter()
                .zip(point.values)
                .map(|(aim, value)| Cell::amount(aim.map(|_| value))),
        );
        line.push(Cell::amount(row.budget));
        if by_cvar {
            line.push(Cell::Fraction(row.alpha));
        }
        lines.push(line);
    }
    sheet_csv(&Sheet::new("goals", "Goals", columns, lines))
}

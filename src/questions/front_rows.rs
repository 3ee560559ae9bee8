//! Which of a frontier's rows are shown.

use std::cmp::Ordering;

use crate::method::pareto::dominance::{spread_out, undominated};
use crate::objectives::{Point, Target};
use crate::results::{Figures, Row, Status, Table};

/// Keeps at most so many undominated rows that are well spread, in order of mean.
pub fn keep_front(table: &mut Table, target: &Target, most: usize) {
    let (planned, mut others): (Vec<Row>, Vec<Row>) = table.rows.drain(..).partition(|row| row.figures.is_some());
    let planned = pick(&planned, target, |points| undominated(target, points));
    let mut planned = pick(&planned, target, |points| spread_out(target, points, most));
    planned.sort_by(|one, other| one.mean().partial_cmp(&other.mean()).unwrap_or(Ordering::Equal));
    if !planned.is_empty() {
        others.retain(|row| row.status != Status::Infeasible);
    }
    table.rows = [planned, others].concat();
    table.mark_dominated();
}

/// The rows whose places `choose` picks from their points. Each must have a plan.
fn pick(rows: &[Row], target: &Target, choose: impl Fn(&[Point]) -> Vec<usize>) -> Vec<Row> {
    let point_of = |row: &Row| {
        // The risk is no objective where the target has no budget.
        let risk = target.budget.and(row.figures?.risk);
        Some(Figures { risk, ..row.figures? }.point(target.spread))
    };
    let points: Vec<Point> = rows.iter().filter_map(point_of).collect();
    choose(&points).into_iter().map(|place| rows[place].clone()).collect()
}

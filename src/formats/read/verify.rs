//! Holds what a solution file states against the model.

use super::lines::{ParseError, ParseResult};
use super::parsed::StatedSolution;
use crate::formats::view::{ColumnView, ModelView, RowView};
use crate::program::{Model, Solution};
use crate::tolerances::{FILE_FEASIBILITY, INTEGER_ROUNDING, PRINTED_DIGITS};

/// Refuses values that break the model or don't give the stated objective, and rounds the integers.
pub fn solution(stated: StatedSolution, view: &ModelView) -> ParseResult<Solution> {
    let causes = stated.likely_causes();
    let may_be_unfinished = stated.may_be_unfinished();
    let StatedSolution {
        ending,
        values,
        objective,
        bound,
        ..
    } = stated;
    let without_values = Solution {
        ending,
        values: None,
        bound,
    };
    let Some(mut values) = values else {
        return Ok(without_values);
    };
    if let Some(violation) = first_violation(view, &values) {
        if may_be_unfinished {
            return Ok(without_values);
        }
        return Err(ParseError::of_file(format!(
            "the solution is infeasible, as {violation}; is it {causes}?"
        )));
    }
    let (actual, size) = objective_and_size(view, &values);
    let agrees = |stated: f64| (stated - actual).abs() <= PRINTED_DIGITS * (1.0 + size);
    if let Some(stated) = objective
        && !agrees(stated)
    {
        let cause = format!("states an objective of {stated:?}, but its values give {actual:?}; is it {causes}?");
        return Err(ParseError::of_file(cause));
    }
    for (value, column) in values.iter_mut().zip(&view.core().columns) {
        if column.integer && (*value - value.round()).abs() <= INTEGER_ROUNDING {
            // Adding 0 turns -0 into 0.
            *value = value.round() + 0.0;
        }
    }
    Ok(Solution {
        ending,
        values: Some(values),
        bound,
    })
}

/// The objective at these values, one for each column of the model.
pub fn objective_of(model: &Model, values: &[f64]) -> f64 {
    objective_and_size(&ModelView::of(model), values).0
}

/// The objective, and the sum of its terms' magnitudes, to which a tolerance is relative.
fn objective_and_size(view: &ModelView, values: &[f64]) -> (f64, f64) {
    let mut objective = 0.0;
    let mut size = 0.0;
    view.each_column(|column| {
        let term = column.cost * values[column.index];
        objective += term;
        size += term.abs();
    });
    (objective, size)
}

/// Describes the first bound, integer or row that the values break.
fn first_violation(view: &ModelView, values: &[f64]) -> Option<String> {
    let mut violation = None;
    view.each_column(|column| {
        if violation.is_none() {
            violation = column_violation(column, values[column.index]);
        }
    });
    view.each_row(|row| {
        if violation.is_none() {
            violation = row_violation(row, values);
        }
    });
    violation
}

fn column_violation(column: ColumnView, value: f64) -> Option<String> {
    let ColumnView { name, suffix, .. } = column;
    if is_outside(value, column.lower, column.upper, value.abs()) {
        Some(format!("{name}{suffix} = {value:?} is out of bounds"))
    } else if column.integer && (value - value.round()).abs() > FILE_FEASIBILITY {
        Some(format!("{name}{suffix} = {value:?} is not whole"))
    } else {
        None
    }
}

fn row_violation(row: RowView, values: &[f64]) -> Option<String> {
    let linear = row.terms().map(|(column, value)| value * values[column]);
    let squares = row
        .squares
        .iter()
        .map(|&(column, value)| value * values[column.0].powi(2));
    let mut activity = 0.0;
    let mut size = 0.0;
    for term in linear.chain(squares) {
        activity += term;
        size += term.abs();
    }
    let (least, most) = row.sense.range(row.rhs);
    if !is_outside(activity, least, most, size) {
        return None;
    }
    let miss = (activity - row.rhs).abs();
    Some(format!("the row {}{} is off by {miss:.3e}", row.name, row.suffix))
}

fn is_outside(value: f64, least: f64, most: f64, size: f64) -> bool {
    (least - value).max(value - most) > FILE_FEASIBILITY * (1.0 + size)
}

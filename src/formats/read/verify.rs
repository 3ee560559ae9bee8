//! Holds what a solution file states against the model.

use super::lines::{Fault, Parsed};
use super::parsed::StatedSolution;
use crate::formats::view::ModelView;
use crate::program::{Model, Solution};
use crate::tolerances::{FILE_FEASIBILITY, INTEGER_ROUNDING, PRINTED_DIGITS};

pub fn solution(stated: StatedSolution, view: &ModelView) -> Parsed<Solution> {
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
        return Err(Fault::of_file(format!(
            "the solution is infeasible, as {violation}; is it {causes}?"
        )));
    }
    let (actual, size) = objective_and_size(view, &values);
    let agrees = |stated: f64| (stated - actual).abs() <= PRINTED_DIGITS * (1.0 + size);
    if let Some(stated) = objective.filter(|&stated| !agrees(stated)) {
        let cause = format!("states an objective of {stated:?}, but its values give {actual:?}; is it {causes}?");
        return Err(Fault::of_file(cause));
    }
    for (value, column) in values.iter_mut().zip(&view.core().columns) {
        if column.integer && (*value - value.round()).abs() <= INTEGER_ROUNDING {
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

fn first_violation(view: &ModelView, values: &[f64]) -> Option<String> {
    let is_outside = |value: f64, (least, most): (f64, f64), size: f64| {
        (least - value).max(value - most) > FILE_FEASIBILITY * (1.0 + size)
    };
    let mut violation = None;
    view.each_column(|column| {
        let name = column.name;
        let suffix = column.suffix;
        let value = values[column.index];
        if is_outside(value, (column.lower, column.upper), value.abs()) {
            violation.get_or_insert_with(|| format!("{name}{suffix} = {value:?} is out of bounds"));
        } else if column.integer && (value - value.round()).abs() > FILE_FEASIBILITY {
            violation.get_or_insert_with(|| format!("{name}{suffix} = {value:?} is not whole"));
        }
    });
    view.each_row(|row| {
        let squares = row
            .squares
            .iter()
            .map(|&(column, value)| value * values[column.0].powi(2));
        let terms = row.terms().map(|(column, value)| value * values[column]).chain(squares);
        let (activity, size) = terms.fold((0.0, 0.0), |(sum, size), term| (sum + term, size + term.abs()));
        if is_outside(activity, row.sense.range(row.rhs), size) {
            let miss = (activity - row.rhs).abs();
            violation.get_or_insert_with(|| format!("the row {}{} is off by {miss:.3e}", row.name, row.suffix));
        }
    });
    violation
}

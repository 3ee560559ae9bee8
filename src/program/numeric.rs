//! A linear program as bare numbers, for solving again and again with small changes.

use std::sync::Arc;

use super::{Program, Sense};
use crate::tolerances::{INPUT_ROUNDING, ROW_TOLERANCE};

/// A sparse matrix by rows, with each row's sense.
#[derive(Debug)]
pub struct Matrix {
    /// Where each row's entries start in `columns` and `values`, and then where the last row's end.
    pub starts: Vec<i32>,
    pub columns: Vec<i32>,
    pub values: Vec<f64>,
    pub senses: Vec<Sense>,
}

impl Default for Matrix {
    fn default() -> Self {
        Self {
            starts: vec![0],
            columns: Vec::new(),
            values: Vec::new(),
            senses: Vec::new(),
        }
    }
}

impl Matrix {
    pub fn of(program: &Program) -> Self {
        let mut matrix = Self::default();
        for row in &program.rows {
            matrix.push_row(row.entries(), row.sense);
        }
        matrix
    }

    pub fn push_row(&mut self, entries: impl IntoIterator<Item = (usize, f64)>, sense: Sense) {
        for (column, value) in entries {
            self.columns.push(column as i32);
            self.values.push(value);
        }
        self.starts.push(self.values.len() as i32);
        self.senses.push(sense);
    }

    #[inline]
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> + '_ {
        let span = self.starts[row] as usize..self.starts[row + 1] as usize;
        self.columns[span.clone()]
            .iter()
            .zip(&self.values[span])
            .map(|(&column, &value)| (column as usize, value))
    }
}

/// Minimise `cost · x` over `lower ≤ x ≤ upper` and the rows.
#[derive(Debug, Clone)]
pub struct Lp {
    pub matrix: Arc<Matrix>,
    pub cost: Vec<f64>,
    /// The lower bounds, or `None` where all are 0.
    pub lower: Option<Vec<f64>>,
    pub upper: Vec<f64>,
    pub rhs: Vec<f64>,
}

/// A solver's optimal point and row duals.
#[derive(Debug, Clone)]
pub struct Vertex {
    pub values: Vec<f64>,
    pub duals: Vec<f64>,
}

impl Lp {
    pub fn lower(&self, column: usize) -> f64 {
        self.lower.as_ref().map_or(0.0, |lower| lower[column])
    }

    /// Lower bounds on the reduced costs, after setting to 0 each dual of the wrong sign. They
    /// allow for their own rounding, and for a point that keeps the rows only to their tolerance.
    pub fn least_reduced_costs(&self, duals: &mut [f64]) -> Vec<f64> {
        let mut reduced = self.cost.clone();
        for (row, dual) in duals.iter_mut().enumerate() {
            if !self.matrix.senses[row].allows_dual(*dual) {
                *dual = 0.0;
            }
            if *dual != 0.0 {
                for (column, coefficient) in self.matrix.row(row) {
                    reduced[column] += rounded_down(-*dual * coefficient);
                }
            }
        }
        reduced
    }

    /// The same LP as equations: after its own columns comes a slack for each inequality.
    /// A slack's bound is all that its row can reach.
    pub fn with_slacks(&self) -> Self {
        let mut matrix = Matrix::default();
        let mut upper = self.upper.clone();
        for (row, sense) in self.matrix.senses.iter().enumerate() {
            let mut slack = None;
            if let Some(sign) = sense.slack_sign() {
                let entries = self.matrix.row(row);
                let reach: f64 = entries.map(|(column, value)| value.abs() * self.upper[column]).sum();
                slack = Some((upper.len(), sign));
                upper.push(2.0 * (self.rhs[row].abs() + reach));
            }
            matrix.push_row(self.matrix.row(row).chain(slack), Sense::Equal);
        }
        let mut cost = self.cost.clone();
        cost.resize(upper.len(), 0.0);
        Self {
            matrix: Arc::new(matrix),
            cost,
            lower: None,
            upper,
            rhs: self.rhs.clone(),
        }
    }

    /// The same LP with each upper limit, of a column or a row, raised by the rounding of its inputs.
    pub fn widened(&self) -> Self {
        let widen = |limit: f64| limit + INPUT_ROUNDING * limit.abs();
        let widen_row = |(&rhs, &sense): (&f64, &Sense)| if sense == Sense::AtMost { widen(rhs) } else { rhs };
        Self {
            upper: self.upper.iter().copied().map(widen).collect(),
            rhs: self.rhs.iter().zip(&self.matrix.senses).map(widen_row).collect(),
            ..self.clone()
        }
    }
}

/// A term of a lower bound, less the share of itself that rounding could have added. However large
/// the terms that cancel in a sum of these, the sum errs low.
#[inline]
pub fn rounded_down(term: f64) -> f64 {
    term - ROW_TOLERANCE * term.abs()
}

/// What a whole variable's coefficient becomes when the right side of its `≥` row, which is `remainder` above a
/// whole number, is rounded up.
pub fn mixed_integer_rounding(coefficient: f64, remainder: f64) -> f64 {
    coefficient.floor() + ((coefficient - coefficient.floor()) / remainder).min(1.0)
}

/// The greatest power of two that is at most this value. Dividing by it scales without rounding.
pub fn power_of_two_below(value: f64) -> f64 {
    value.log2().floor().exp2()
}

#[inline]
pub fn dot(left: &[f64], right: &[f64]) -> f64 {
    // Four running sums let the compiler use vector instructions.
    let (left_fours, left_rest) = left.as_chunks::<4>();
    let (right_fours, right_rest) = right.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for (left, right) in left_fours.iter().zip(right_fours) {
        sums = std::array::from_fn(|lane| sums[lane] + left[lane] * right[lane]);
    }
    let rest: f64 = left_rest.iter().zip(right_rest).map(|(left, right)| left * right).sum();
    sums.iter().sum::<f64>() + rest
}

/// Adds `factor × terms` to `sum`.
#[inline]
pub fn add_scaled(sum: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in sum.iter_mut().zip(terms) {
        *sum += factor * term;
    }
}

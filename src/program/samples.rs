//! A small LP for tests, whose optimum is plain to see.

use std::sync::Arc;

use super::{Column, Lp, Matrix, Program, Sense};

/// One plant ships to two customers, at 0.01 and 0.03 a unit. The columns are the two flows and
/// then the two shortfalls; the rows are the capacity and then the two demands.
pub fn two_customers(capacity: f64, demands: [f64; 2], shortage_cost: f64) -> Lp {
    let mut program = Program::default();
    let near = program.add_column(Column::nonnegative("a"));
    let far = program.add_column(Column::nonnegative("b"));
    let near_short = program.add_column(Column::nonnegative("c"));
    let far_short = program.add_column(Column::nonnegative("d"));
    program.add_row("capacity", [(near, 1.0), (far, 1.0)], Sense::AtMost, capacity);
    program.add_row("near", [(near, 1.0), (near_short, 1.0)], Sense::AtLeast, demands[0]);
    program.add_row("far", [(far, 1.0), (far_short, 1.0)], Sense::AtLeast, demands[1]);
    Lp {
        matrix: Arc::new(Matrix::of(&program)),
        cost: vec![0.01, 0.03, shortage_cost, shortage_cost],
        lower: None,
        upper: vec![capacity, capacity, demands[0], demands[1]],
        rhs: program.rows.iter().map(|row| row.rhs).collect(),
    }
}

//! Row duals from any solver: an LP and its dual, solved side by side as one program.
//!
//! Solvers differ in whether and how they report duals, while all of them report values.

use crate::program::{Column, ColumnId, Lp, Program, Sense, Term, Vertex};

/// The LP and its dual as one program. Its first columns are the LP's, and the next are the row duals.
pub fn with_dual(lp: &Lp) -> Program {
    let mut program = Program::default();
    for (index, (&cost, &upper)) in lp.cost.iter().zip(&lp.upper).enumerate() {
        program.add_column(Column::within(format!("value_{index}"), lp.lower(index), upper).costing(cost));
    }
    // Each column of the LP has a row in the dual, with these terms.
    let mut dual_rows: Vec<Vec<Term>> = vec![Vec::new(); lp.cost.len()];
    for (row, (&sense, &rhs)) in lp.matrix.senses.iter().zip(&lp.rhs).enumerate() {
        let (lower, upper) = if sense == Sense::Equal {
            (f64::NEG_INFINITY, f64::INFINITY)
        } else {
            sense.range(0.0)
        };
        let dual = program.add_column(Column::within(format!("dual_{row}"), lower, upper).costing(-rhs));
        let terms = lp.matrix.row(row).map(|(column, value)| (ColumnId(column), value));
        program.add_row(format!("primal_{row}"), terms, sense, rhs);
        for (column, value) in lp.matrix.row(row) {
            dual_rows[column].push((dual, value));
        }
    }
    // A column's `rent` is the dual of its upper bound, and its `loss` is the dual of its lower bound.
    for (index, mut terms) in dual_rows.into_iter().enumerate() {
        if lp.upper[index].is_finite() {
            let rent = program.add_column(Column::nonnegative(format!("rent_{index}")).costing(lp.upper[index]));
            terms.push((rent, -1.0));
        }
        if lp.lower(index) == 0.0 {
            program.add_row(format!("price_{index}"), terms, Sense::AtMost, lp.cost[index]);
        } else {
            let loss = program.add_column(Column::nonnegative(format!("loss_{index}")).costing(-lp.lower(index)));
            terms.push((loss, 1.0));
            program.add_row(format!("price_{index}"), terms, Sense::Equal, lp.cost[index]);
        }
    }
    program
}

/// Splits a solution of [`with_dual`] into the LP's values and its duals.
pub fn split(lp: &Lp, values: &[f64]) -> Vertex {
    let (values, rest) = values.split_at(lp.cost.len());
    Vertex {
        values: values.to_vec(),
        duals: rest[..lp.rhs.len()].to_vec(),
    }
}

//! Row duals from any solver: an LP and its dual, solved side by side as one program.
//!
//! Solvers differ in whether and how they report duals, while all of them report values.

use crate::program::{Column, ColumnId, Lp, Program, Sense, Term, Vertex};

/// Its first columns are the LP's, and the next are the row duals.
pub fn with_dual(lp: &Lp) -> Program {
    let mut program = Program::default();
    for (index, (&cost, &upper)) in lp.cost.iter().zip(&lp.upper).enumerate() {
        program.add_column(Column::within(format!("value_{index}"), lp.lower(index), upper).costing(cost));
    }
    let mut prices: Vec<Vec<Term>> = vec![Vec::new(); lp.cost.len()];
    for (row, (&sense, &rhs)) in lp.matrix.senses.iter().zip(&lp.rhs).enumerate() {
        let (lower, upper) = if sense == Sense::Equal {
            (f64::NEG_INFINITY, f64::INFINITY)
        } else {
            sense.range(0.0)
        };
        let dual = program.add_column(Column::within(format!("dual_{row}"), lower, upper).costing(-rhs));
        let terms = lp.matrix.row(row).map(|(column, value)| (ColumnId(column), value));
        program.add_row(format!("primal_{row}"), terms, sense, rhs);
        lp.matrix
            .row(row)
            .for_each(|(column, value)| prices[column].push((dual, value)));
    }
    for (index, mut terms) in prices.into_iter().enumerate() {
        if lp.upper[index].is_finite() {
            let rent = program.add_column(Column::nonnegative(format!("rent_{index}")).costing(lp.upper[index]));
            terms.push((rent, -1.0));
        }
        if lp.lower(index) == 0.0 {
            program.add_row(format!("price_{index}"), terms, Sense::AtMost, lp.cost[index]);
        } else {
            let loss = program.add_column(Column::nonnegative(format!("loss_{index}")).costing(-lp.lower(index)));
            program.add_row(
                format!("price_{index}"),
                terms.into_iter().chain([(loss, 1.0)]),
                Sense::Equal,
                lp.cost[index],
            );
        }
    }
    program
}

pub fn split(lp: &Lp, values: &[f64]) -> Vertex {
    let (values, rest) = values.split_at(lp.cost.len());
    Vertex {
        values: values.to_vec(),
        duals: rest[..lp.rhs.len()].to_vec(),
    }
}

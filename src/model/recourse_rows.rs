//! The rows of one period's recourse, laid out once and filled in for each scenario and period.

use std::sync::Arc;

use super::builder::{ModelBuilder, RecourseRow};
use super::expression::Number;
use super::situation::Situation;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Priced, Program};
use crate::two_stage::Ties;

pub struct RecourseRows<'a> {
    pub rows: Vec<RecourseRow<'a>>,
    /// The names and matrix of the first scenario's first period.
    pub layout: Arc<Program>,
    /// The rows whose coefficients may differ by scenario or period. Only these keep their sums.
    varying: Vec<usize>,
}

fn constraint(name: String, row: &RecourseRow, at: &Situation) -> Constraint {
    Constraint::new(name, row.sum.0.iter().map(|(column, number)| (*column, number.at(at))), row.sense, 0.0)
}

impl<'a> RecourseRows<'a> {
    /// Takes a model's rows.
    pub fn of(model: &mut ModelBuilder<'a>, first: &Situation) -> Self {
        let (mut rows, tokens) = (std::mem::take(&mut model.rows), &model.tokens);
        // A site's rows then stand together in a model file.
        rows.sort_by_key(|row| row.label.subject);
        let layout = Arc::new(Program {
            columns: model.activities.iter().map(|activity| Column::nonnegative(activity.name(tokens))).collect(),
            rows: rows.iter().map(|row| constraint(row.label.name(tokens), row, first)).collect(),
            quadratic: None,
        });
        let mut varying = Vec::new();
        for (index, row) in rows.iter_mut().enumerate() {
            match row.sum.0.iter().all(|term| matches!(term.1, Number::Constant(_))) {
                true => row.sum = Default::default(),
                false => varying.push(index),
            }
        }
        Self { rows, layout, varying }
    }

    pub fn layout_at(&self, at: &Situation) -> Arc<Program> {
        let mut layout = Arc::clone(&self.layout);
        for &row in &self.varying {
            let own = constraint(self.layout.rows[row].name.clone(), &self.rows[row], at);
            if own.terms != layout.rows[row].terms {
                Arc::make_mut(&mut layout).rows[row] = own;
            }
        }
        layout
    }

    /// `cost` is NaN for a column that can't be used.
    pub fn block(&self, at: &Situation, mut cost: Vec<f64>) -> Block {
        let layout = self.layout_at(at);
        let upper = cost.iter().map(|cost| if cost.is_nan() { 0.0 } else { f64::INFINITY }).collect();
        cost.iter_mut().for_each(|cost| *cost = if cost.is_nan() { 0.0 } else { *cost });
        let mut links = Vec::new();
        for (row, RecourseRow { limit, .. }) in self.rows.iter().enumerate() {
            let terms = limit.decisions.iter().map(|(decision, number)| (ColumnId(decision.0), -number.at(at)));
            links.extend(terms.filter(|term| term.1 != 0.0).map(|(column, coefficient)| Link {
                row,
                column,
                coefficient,
            }));
        }
        let rhs = self.rows.iter().map(|row| row.limit.constant.at(at)).collect();
        Block { layout, cost, upper, rhs, links, priced: Priced::Objective { probability: at.scenario.probability } }
    }

    pub fn ties(&self) -> Ties {
        let rows = || self.rows.iter().enumerate();
        Ties {
            carried: rows().flat_map(|(index, row)| row.carried.iter().map(move |&column| (index, column))).collect(),
            totals: rows().filter(|(_, row)| row.label.kind.spans_periods).map(|(index, _)| index).collect(),
        }
    }
}

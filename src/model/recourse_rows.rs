//! The rows of the recourse, laid out once and filled in for each scenario.

use std::sync::Arc;

use super::builder::{ModelBuilder, RecourseRow};
use super::expression::Number;
use super::situation::Situation;
use crate::case::Case;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Priced, Program};

pub struct RecourseRows<'a> {
    pub rows: Vec<RecourseRow<'a>>,
    /// The names and matrix of the first scenario.
    pub layout: Arc<Program>,
    /// The rows whose coefficients differ by scenario. Only these keep their sums.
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

    /// `cost` is NaN for a column that can't be used.
    pub fn block(&self, at: &Situation, mut cost: Vec<f64>) -> Block {
        let mut layout = Arc::clone(&self.layout);
        for &row in &self.varying {
            Arc::make_mut(&mut layout).rows[row] = constraint(self.layout.rows[row].name.clone(), &self.rows[row], at);
        }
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

    /// Each row's name, and what it stands for.
    pub fn legend<'s>(&'s self, case: &'s Case) -> impl Iterator<Item = (&'s str, Vec<&'s str>)> {
        self.layout.rows.iter().zip(&self.rows).map(move |(row, own)| (row.name.as_str(), own.label.legend(case)))
    }
}

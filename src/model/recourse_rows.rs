//! The rows of one period's recourse, laid out once and filled in for each scenario and period.

use std::sync::Arc;

use super::builder::{ModelBuilder, RecourseRow};
use super::situation::Situation;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Priced, Program};
use crate::two_stage::{RowRole, Ties};

#[derive(Clone)]
pub struct RecourseRows<'a> {
    pub rows: Arc<Vec<RecourseRow<'a>>>,
    /// The matrix of the first scenario's first period. It has no columns until they are named.
    pub layout: Arc<Program>,
    columns: usize,
    /// The rows whose coefficients may differ by scenario or period. Only these keep their sums.
    varying: Vec<usize>,
}

fn constraint(name: String, row: &RecourseRow, at: &Situation) -> Constraint {
    Constraint::new(
        name,
        row.sum.0.iter().map(|(column, number)| (*column, number.at(at))),
        row.sense,
        0.0,
    )
}

impl<'a> RecourseRows<'a> {
    /// Takes a model's rows.
    pub fn of(model: &mut ModelBuilder<'a>, first: &Situation) -> Self {
        let mut rows = std::mem::take(&mut model.rows);
        let tokens = &model.tokens;
        // A site's rows then stand together in a model file.
        rows.sort_by_key(|row| row.label.subject);
        let varying = (0..rows.len()).filter(|&row| !rows[row].sum.0.is_empty()).collect();
        let laid_out = |row: &mut RecourseRow| match row.sum.0.is_empty() {
            true => Constraint::new(row.label.name(tokens), std::mem::take(&mut row.terms), row.sense, 0.0),
            false => constraint(row.label.name(tokens), row, first),
        };
        let layout = Arc::new(Program {
            rows: rows.iter_mut().map(laid_out).collect(),
            ..Program::default()
        });
        Self {
            rows: Arc::new(rows),
            layout,
            columns: model.activities.len(),
            varying,
        }
    }

    /// The same for a model file. The columns' names take more memory than all else, and no search needs them.
    pub fn with_names(mut self, model: &ModelBuilder) -> Self {
        let columns = model
            .activities
            .iter()
            .map(|activity| Column::nonnegative(activity.name(&model.tokens)));
        Arc::make_mut(&mut self.layout).columns = columns.collect();
        self
    }

    pub fn roles(&self) -> Vec<RowRole> {
        self.rows.iter().map(|row| row.label.kind.role).collect()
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
        let upper = cost
            .iter()
            .map(|cost| if cost.is_nan() { 0.0 } else { f64::INFINITY })
            .collect();
        cost.iter_mut()
            .for_each(|cost| *cost = if cost.is_nan() { 0.0 } else { *cost });
        let mut links = Vec::new();
        for (row, RecourseRow { limit, .. }) in self.rows.iter().enumerate() {
            let terms = limit
                .decisions
                .iter()
                .map(|(decision, number)| (ColumnId(decision.0), -number.at(at)));
            links.extend(terms.filter(|term| term.1 != 0.0).map(|(column, coefficient)| Link {
                row,
                column,
                coefficient,
            }));
        }
        let rhs = self.rows.iter().map(|row| row.limit.constant.at(at)).collect();
        Block {
            layout,
            cost,
            upper,
            rhs,
            links,
            priced: Priced::Objective {
                probability: at.scenario.probability,
            },
        }
    }

    pub fn ties(&self) -> Ties {
        let rows = || self.rows.iter().enumerate();
        Ties {
            columns: self.columns,
            carried: rows()
                .flat_map(|(index, row)| row.carried.iter().map(move |&column| (index, column)))
                .collect(),
            totals: rows()
                .filter(|(_, row)| row.label.kind.spans_periods)
                .map(|(index, _)| index)
                .collect(),
        }
    }
}

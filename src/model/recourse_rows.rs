//! The rows of one period's recourse, laid out once and filled in for each scenario and period.

use std::sync::Arc;

use super::builder::{LeftSide, ModelBuilder, RecourseRow};
use super::expression::Sum;
use super::situation::Situation;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Priced, Program, Sense};
use crate::two_stage::{RowRole, Ties};

#[derive(Clone)]
pub struct RecourseRows<'a> {
    /// The terms of a constant left side have been moved from here into `layout`.
    pub rows: Arc<Vec<RecourseRow<'a>>>,
    /// The matrix of the first scenario's first period. It has no columns until they are named.
    pub layout: Arc<Program>,
    column_count: usize,
    /// The rows whose coefficients may differ by scenario or period.
    varying: Vec<usize>,
}

fn constraint_at(name: String, sum: &Sum, sense: Sense, situation: &Situation) -> Constraint {
    let terms = sum.terms.iter().map(|(column, number)| (*column, number.at(situation)));
    Constraint::new(name, terms, sense, 0.0)
}

impl<'a> RecourseRows<'a> {
    /// Takes the rows out of a model.
    pub fn of(model: &mut ModelBuilder<'a>, first: &Situation) -> Self {
        let mut rows = std::mem::take(&mut model.rows);
        // A site's rows then stand together in a model file.
        rows.sort_by_key(|row| row.label.subject);
        let mut layout = Program::default();
        layout.rows.reserve_exact(rows.len());
        let mut varying = Vec::new();
        for (index, row) in rows.iter_mut().enumerate() {
            let name = row.label.name(&model.tokens);
            let constraint = match &mut row.left {
                LeftSide::Constant(terms) => Constraint::new(name, std::mem::take(terms), row.sense, 0.0),
                LeftSide::Varying(sum) => {
                    varying.push(index);
                    constraint_at(name, sum, row.sense, first)
                }
            };
            layout.rows.push(constraint);
        }
        Self {
            rows: Arc::new(rows),
            layout: Arc::new(layout),
            column_count: model.activities.len(),
            varying,
        }
    }

    /// Names the columns, for a model file. Their names take more memory than all else, and no search needs them.
    pub fn with_names(mut self, model: &ModelBuilder) -> Self {
        let names = model.activities.iter().map(|activity| activity.name(&model.tokens));
        Arc::make_mut(&mut self.layout).columns = names.map(Column::nonnegative).collect();
        self
    }

    pub fn roles(&self) -> Vec<RowRole> {
        self.rows.iter().map(|row| row.label.kind.role).collect()
    }

    /// The rows that a design may be unable to keep, ascending.
    pub fn elastic_rows(&self) -> Vec<usize> {
        (0..self.rows.len())
            .filter(|&row| self.rows[row].label.is_elastic())
            .collect()
    }

    /// The matrix of one situation, which is shared with `layout` unless it differs.
    pub fn layout_at(&self, situation: &Situation) -> Arc<Program> {
        let mut layout = Arc::clone(&self.layout);
        for &index in &self.varying {
            let row = &self.rows[index];
            let LeftSide::Varying(sum) = &row.left else { continue };
            let constraint = constraint_at(layout.rows[index].name.clone(), sum, row.sense, situation);
            if constraint.terms != layout.rows[index].terms {
                Arc::make_mut(&mut layout).rows[index] = constraint;
            }
        }
        layout
    }

    /// The decisions of the rows' limits, moved to their left sides.
    fn links_at(&self, situation: &Situation) -> Vec<Link> {
        let mut links = Vec::new();
        for (row, RecourseRow { limit, .. }) in self.rows.iter().enumerate() {
            for (decision, number) in &limit.decisions {
                let coefficient = -number.at(situation);
                if coefficient != 0.0 {
                    links.push(Link {
                        row,
                        column: ColumnId(decision.0),
                        coefficient,
                    });
                }
            }
        }
        links
    }

    /// The LP of one situation. `cost` is NaN for a column that can't be used.
    pub fn block(&self, situation: &Situation, mut cost: Vec<f64>) -> Block {
        let upper = cost
            .iter()
            .map(|cost| if cost.is_nan() { 0.0 } else { f64::INFINITY })
            .collect();
        for cost in &mut cost {
            *cost = if cost.is_nan() { 0.0 } else { *cost };
        }
        Block {
            layout: self.layout_at(situation),
            cost,
            upper,
            rhs: self.rows.iter().map(|row| row.limit.constant.at(situation)).collect(),
            links: self.links_at(situation),
            priced: Priced::Objective {
                probability: situation.scenario.probability,
            },
        }
    }

    /// How a period's rows depend on the periods before it.
    pub fn ties(&self) -> Ties {
        let mut ties = Ties {
            column_count: self.column_count,
            ..Ties::default()
        };
        for (index, row) in self.rows.iter().enumerate() {
            ties.incoming.extend(row.incoming.iter().map(|&column| (index, column)));
            if row.label.kind.spans_periods {
                ties.totals.push(index);
            }
        }
        ties
    }
}

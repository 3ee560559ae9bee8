//! Joins the LPs of several stages into one block. They form a chain for one scenario, or a tree for many.

use std::sync::Arc;

use super::program::RowRole;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Program};

/// How a stage's LP depends on the stages before it.
#[derive(Debug, Clone, Default)]
pub struct Ties {
    /// How many columns a stage has.
    pub columns: usize,
    /// A row, and a column of the stage before that is added to its left side. Ascending by row.
    pub carried: Vec<(usize, ColumnId)>,
    /// The rows whose left sides are summed from the first stage to the last, against one limit.
    pub totals: Vec<usize>,
}

#[derive(Debug, Clone)]
pub struct Stage {
    /// It comes earlier in the list.
    pub parent: Option<usize>,
    /// Its links count from this decision.
    pub first_decision: usize,
    /// Ends the names of its columns and rows.
    pub suffix: String,
}

/// The joined block's columns are those of each stage in turn.
pub struct JoinedStages {
    stages: Vec<Stage>,
    ties: Ties,
    /// The stage that each row is from, and its place there.
    pub rows: Vec<(usize, usize)>,
    pub layout: Arc<Program>,
    /// The stages' layouts that it was made from.
    made_from: Vec<Arc<Program>>,
}

fn has_same_matrix(a: &Arc<Program>, b: &Arc<Program>) -> bool {
    Arc::ptr_eq(a, b) || a.rows.iter().zip(&b.rows).all(|(a, b)| a.terms == b.terms)
}

impl JoinedStages {
    /// `layouts` has one for each stage.
    pub fn new(stages: Vec<Stage>, ties: Ties, layouts: Vec<Arc<Program>>) -> Self {
        let mut is_last = vec![true; stages.len()];
        stages
            .iter()
            .filter_map(|stage| stage.parent)
            .for_each(|parent| is_last[parent] = false);
        let all = (0..stages.len()).flat_map(|stage| (0..layouts[0].rows.len()).map(move |row| (stage, row)));
        let rows = all
            .filter(|(stage, row)| is_last[*stage] || !ties.totals.contains(row))
            .collect();
        let mut joined = Self {
            stages,
            ties,
            rows,
            layout: Arc::clone(&layouts[0]),
            made_from: layouts,
        };
        if !joined.is_one_stage() {
            joined.layout = joined.lay_out(&joined.made_from);
        }
        joined
    }

    fn is_one_stage(&self) -> bool {
        matches!(&self.stages[..], [only] if only.suffix.is_empty())
    }

    /// The stages whose left sides make up a row of the last of them.
    fn summed(&self, stage: usize, row: usize) -> impl Iterator<Item = usize> {
        let is_total = self.ties.totals.contains(&row);
        std::iter::successors(Some(stage), move |&stage| {
            self.stages[stage].parent.filter(|_| is_total)
        })
    }

    fn lay_out(&self, layouts: &[Arc<Program>]) -> Arc<Program> {
        let own_columns = &layouts[0].columns;
        let carried = &self.ties.carried;
        let column = |stage: usize, column: ColumnId| ColumnId(stage * self.ties.columns + column.0);
        let columns = self.stages.iter().flat_map(|stage| {
            own_columns
                .iter()
                .map(move |column| Column::nonnegative(format!("{}{}", column.name, stage.suffix)))
        });
        let row = |&(stage, row): &(usize, usize)| {
            let own = self.summed(stage, row).flat_map(|stage| {
                layouts[stage].rows[row]
                    .terms
                    .iter()
                    .map(move |&(own, value)| (column(stage, own), value))
            });
            let entering = carried[carried.partition_point(|it| it.0 < row)..]
                .iter()
                .take_while(|it| it.0 == row);
            let before = entering.filter_map(|it| Some((column(self.stages[stage].parent?, it.1), 1.0)));
            let Constraint { name, sense, .. } = &layouts[stage].rows[row];
            Constraint::new(
                format!("{name}{}", self.stages[stage].suffix),
                own.chain(before),
                *sense,
                0.0,
            )
        };
        Arc::new(Program {
            columns: columns.collect(),
            rows: self.rows.iter().map(row).collect(),
            quadratic: None,
        })
    }

    /// `blocks` has one for each stage, with its costs as they count in the whole.
    pub fn join(&self, mut blocks: Vec<Block>) -> Block {
        if self.is_one_stage() {
            return blocks.swap_remove(0);
        }
        let layouts = Vec::from_iter(blocks.iter().map(|block| Arc::clone(&block.layout)));
        let is_known = layouts.iter().zip(&self.made_from).all(|(a, b)| has_same_matrix(a, b));
        let mut links = Vec::new();
        for (place, &(stage, row)) in self.rows.iter().enumerate() {
            for stage in self.summed(stage, row) {
                let all = &blocks[stage].links;
                let own = all[all.partition_point(|link| link.row < row)..]
                    .iter()
                    .take_while(|link| link.row == row);
                let first = self.stages[stage].first_decision;
                links.extend(own.map(|link| Link {
                    row: place,
                    column: ColumnId(first + link.column.0),
                    ..*link
                }));
            }
        }
        Block {
            layout: if is_known {
                Arc::clone(&self.layout)
            } else {
                self.lay_out(&layouts)
            },
            cost: blocks.iter().flat_map(|block| block.cost.iter().copied()).collect(),
            upper: blocks.iter().flat_map(|block| block.upper.iter().copied()).collect(),
            rhs: self.rows.iter().map(|&(stage, row)| blocks[stage].rhs[row]).collect(),
            links,
            priced: blocks[0].priced,
        }
    }

    /// The role of each row, given those of a stage's.
    pub fn roles(&self, of_stage: &[RowRole]) -> Vec<RowRole> {
        self.rows.iter().map(|&(_, row)| of_stage[row]).collect()
    }

    /// The places of the rows that stand for these rows of a stage, which must be ascending.
    pub fn places_of(&self, rows: &[usize]) -> Vec<usize> {
        (0..self.rows.len())
            .filter(|&place| rows.binary_search(&self.rows[place].1).is_ok())
            .collect()
    }
}

//! Joins the LPs of several stages into one block. They form a chain for one scenario, or a tree for many.
//!
//! State ties a stage to those before it: a column that comes out of one of them goes into some of the stage's rows.

use std::sync::Arc;

use super::program::RowRole;
use crate::program::{Block, Column, ColumnId, Constraint, Link, Program};

/// A column of the stage that lies this many before another.
#[derive(Debug, Clone, Copy)]
pub struct EarlierColumn {
    pub column: ColumnId,
    pub stages_back: usize,
}

impl EarlierColumn {
    pub fn of_parent(column: ColumnId) -> Self {
        Self { column, stages_back: 1 }
    }
}

/// How a stage's LP depends on the stages before it.
#[derive(Debug, Clone, Default)]
pub struct Ties {
    /// How many columns a stage has.
    pub column_count: usize,
    /// The state that goes into a stage: each a row, and an earlier column that is added to its left side.
    /// They are ascending by row.
    pub incoming: Vec<(usize, EarlierColumn)>,
    /// The rows whose left sides are summed from the first stage to the last, against one limit.
    pub totals: Vec<usize>,
}

impl Ties {
    /// The earlier columns that go into a row.
    fn incoming_of(&self, row: usize) -> impl Iterator<Item = EarlierColumn> {
        let first = self.incoming.partition_point(|&(other, _)| other < row);
        let of_row = self.incoming[first..]
            .iter()
            .take_while(move |&&(other, _)| other == row);
        of_row.map(|&(_, column)| column)
    }
}

#[derive(Debug, Clone)]
pub struct Stage {
    /// The stage before this one, which comes earlier in the list.
    pub parent: Option<usize>,
    /// The decision that this stage's links count from.
    pub first_decision: usize,
    /// The end of the names of its columns and rows.
    pub suffix: String,
}

/// One row of one stage's LP.
#[derive(Debug, Clone, Copy)]
pub struct StageRow {
    pub stage: usize,
    pub row: usize,
}

/// The joined block's columns are those of each stage in turn.
pub struct JoinedStages {
    stages: Vec<Stage>,
    ties: Ties,
    /// Where each row of the joined block is from. A total has a row only in the stages that no other follows.
    pub rows: Vec<StageRow>,
    pub layout: Arc<Program>,
    /// The stages' layouts that `layout` was made from.
    stage_layouts: Vec<Arc<Program>>,
}

fn has_same_matrix(one: &Arc<Program>, other: &Arc<Program>) -> bool {
    let mut row_pairs = one.rows.iter().zip(&other.rows);
    Arc::ptr_eq(one, other) || row_pairs.all(|(one, other)| one.terms == other.terms)
}

impl JoinedStages {
    /// `layouts` has one for each stage.
    pub fn new(stages: Vec<Stage>, ties: Ties, layouts: Vec<Arc<Program>>) -> Self {
        let mut is_leaf = vec![true; stages.len()];
        for parent in stages.iter().filter_map(|stage| stage.parent) {
            is_leaf[parent] = false;
        }
        let mut rows = Vec::new();
        for (stage, is_leaf) in is_leaf.into_iter().enumerate() {
            for row in 0..layouts[0].rows.len() {
                if is_leaf || !ties.totals.contains(&row) {
                    rows.push(StageRow { stage, row });
                }
            }
        }
        let mut joined = Self {
            stages,
            ties,
            rows,
            layout: Arc::clone(&layouts[0]),
            stage_layouts: layouts,
        };
        if !joined.is_one_stage() {
            joined.layout = joined.lay_out(&joined.stage_layouts);
        }
        joined
    }

    /// Whether the only stage's LP is the whole block, with the names that it has.
    fn is_one_stage(&self) -> bool {
        matches!(&self.stages[..], [only] if only.suffix.is_empty())
    }

    /// The stages whose left sides make up a row: its own, and for a total all those before it.
    fn summed_stages(&self, origin: StageRow) -> impl Iterator<Item = usize> {
        let is_total = self.ties.totals.contains(&origin.row);
        let before = move |&stage: &usize| if is_total { self.stages[stage].parent } else { None };
        std::iter::successors(Some(origin.stage), before)
    }

    /// The place in the joined block of a stage's column.
    fn column(&self, stage: usize, ColumnId(column): ColumnId) -> ColumnId {
        ColumnId(stage * self.ties.column_count + column)
    }

    fn joined_row(&self, origin: StageRow, layouts: &[Arc<Program>]) -> Constraint {
        let StageRow { stage, row } = origin;
        let mut terms = Vec::new();
        for summed in self.summed_stages(origin) {
            let stage_terms = layouts[summed].rows[row].terms.iter();
            terms.extend(stage_terms.map(|&(column, value)| (self.column(summed, column), value)));
        }
        for EarlierColumn { column, stages_back } in self.ties.incoming_of(row) {
            let mut ancestors = std::iter::successors(Some(stage), |&later| self.stages[later].parent);
            if let Some(earlier) = ancestors.nth(stages_back) {
                terms.push((self.column(earlier, column), 1.0));
            }
        }
        let Constraint { name, sense, .. } = &layouts[stage].rows[row];
        Constraint::new(format!("{name}{}", self.stages[stage].suffix), terms, *sense, 0.0)
    }

    fn lay_out(&self, layouts: &[Arc<Program>]) -> Arc<Program> {
        let mut columns = Vec::new();
        for stage in &self.stages {
            let with_suffix = |column: &Column| Column::nonnegative(format!("{}{}", column.name, stage.suffix));
            columns.extend(layouts[0].columns.iter().map(with_suffix));
        }
        Arc::new(Program {
            columns,
            rows: self
                .rows
                .iter()
                .map(|&origin| self.joined_row(origin, layouts))
                .collect(),
            quadratic: None,
        })
    }

    /// The layout of these blocks joined, which is shared with `layout` unless a matrix differs.
    fn layout_of(&self, blocks: &[Block]) -> Arc<Program> {
        let layouts: Vec<Arc<Program>> = blocks.iter().map(|block| Arc::clone(&block.layout)).collect();
        let mut pairs = layouts.iter().zip(&self.stage_layouts);
        if pairs.all(|(layout, known)| has_same_matrix(layout, known)) {
            Arc::clone(&self.layout)
        } else {
            self.lay_out(&layouts)
        }
    }

    fn links_of(&self, blocks: &[Block]) -> Vec<Link> {
        let mut links = Vec::new();
        for (joined_row, &origin) in self.rows.iter().enumerate() {
            for stage in self.summed_stages(origin) {
                let stage_links = &blocks[stage].links;
                let first = stage_links.partition_point(|link| link.row < origin.row);
                for link in stage_links[first..].iter().take_while(|link| link.row == origin.row) {
                    links.push(Link {
                        row: joined_row,
                        column: ColumnId(self.stages[stage].first_decision + link.column.0),
                        coefficient: link.coefficient,
                    });
                }
            }
        }
        links
    }

    /// `blocks` has one for each stage, with its costs as they count in the whole.
    pub fn join(&self, mut blocks: Vec<Block>) -> Block {
        if self.is_one_stage() {
            return blocks.swap_remove(0);
        }
        Block {
            layout: self.layout_of(&blocks),
            cost: blocks.iter().flat_map(|block| block.cost.iter().copied()).collect(),
            upper: blocks.iter().flat_map(|block| block.upper.iter().copied()).collect(),
            rhs: self
                .rows
                .iter()
                .map(|origin| blocks[origin.stage].rhs[origin.row])
                .collect(),
            links: self.links_of(&blocks),
            priced: blocks[0].priced,
        }
    }

    /// The role of each row, given those of a stage's.
    pub fn roles(&self, stage_roles: &[RowRole]) -> Vec<RowRole> {
        self.rows.iter().map(|origin| stage_roles[origin.row]).collect()
    }

    /// The places of the rows that stand for these rows of a stage, which must be ascending.
    pub fn places_of(&self, stage_rows: &[usize]) -> Vec<usize> {
        (0..self.rows.len())
            .filter(|&place| stage_rows.binary_search(&self.rows[place].row).is_ok())
            .collect()
    }
}

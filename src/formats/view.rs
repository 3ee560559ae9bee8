//! A model as files see it: one run of columns and one run of rows, made a block at a time.
//!
//! The core comes first. A block's *own* columns and rows are named as in the layout, followed by the block's suffix.

use anyhow::Result;
use std::sync::Arc;

use crate::program::{
    Block, Column, ColumnId, Constraint, Model, Priced, Program, Sense, TOTAL_ROW, Term, block_suffix,
};
use crate::tolerances::EMPTY_ROW_TOLERANCE;

#[derive(Clone, Copy)]
pub struct ColumnView<'a> {
    /// The column's index in the whole model.
    pub index: usize,
    pub name: &'a str,
    pub suffix: &'a str,
    pub lower: f64,
    pub upper: f64,
    pub cost: f64,
    pub integer: bool,
}

#[derive(Clone, Copy)]
pub struct RowView<'a> {
    /// The row's index in the whole model, where the quadratic row comes first.
    pub index: usize,
    pub name: &'a str,
    pub suffix: &'a str,
    pub sense: Sense,
    pub rhs: f64,
    pub squares: &'a [Term],
    pub core_terms: &'a [Term],
    /// The terms on the block's own columns, by their index in `own_columns`.
    pub own_terms: &'a [Term],
    pub own_columns: &'a [Column],
    /// The index in the whole model of the first of `own_columns`.
    pub first_own: usize,
}

impl RowView<'_> {
    pub fn is_empty(&self) -> bool {
        self.squares.is_empty() && self.core_terms.is_empty() && self.own_terms.is_empty()
    }

    pub fn holds_at_zero(&self) -> bool {
        let (least, most) = self.sense.range(self.rhs);
        least <= EMPTY_ROW_TOLERANCE && most >= -EMPTY_ROW_TOLERANCE
    }

    /// The linear terms, by the model's column index.
    pub fn terms(&self) -> impl Iterator<Item = (usize, f64)> {
        let core = self.core_terms.iter().map(|&(column, value)| (column.0, value));
        let own = self
            .own_terms
            .iter()
            .map(|&(column, value)| (self.first_own + column.0, value));
        core.chain(own)
    }
}

/// A row that always holds, for readers that refuse a model or a stage without rows.
/// It repeats a bound if it can, since the recent CBC drops an empty row and then crashes without it.
pub fn placeholder_row(core: &Program) -> Constraint {
    let bounded = core.columns.iter().position(|column| column.lower.is_finite());
    let lower = bounded.map_or(0.0, |column| core.columns[column].lower);
    let term = bounded.map(|column| (ColumnId(column), 1.0));
    Constraint::new("no_constraint", term, Sense::AtLeast, lower)
}

pub struct ModelView<'a> {
    pub model: &'a Model<'a>,
    /// The first block's layout, which is empty if there are no blocks.
    pub layout: Arc<Program>,
    /// The layout's rows, and the total row if the blocks have one.
    pub rows_per_block: usize,
    /// The only row of a model that has none of its own.
    placeholder: Option<Constraint>,
}

impl<'a> ModelView<'a> {
    pub fn of(model: &'a Model<'a>) -> Self {
        let mut layout: Arc<Program> = Arc::default();
        let mut has_total = false;
        if model.block_count > 0 {
            let first = (model.block)(0);
            has_total = matches!(first.priced, Priced::Row { .. });
            layout = first.layout;
        }
        let rows_per_block = layout.rows.len() + usize::from(has_total);
        let has_rows = rows_per_block > 0 || !model.core.rows.is_empty() || model.core.quadratic.is_some();
        Self {
            model,
            layout,
            rows_per_block,
            placeholder: (!has_rows).then(|| placeholder_row(&model.core)),
        }
    }

    pub fn core(&self) -> &'a Program {
        &self.model.core
    }

    pub fn first_column_of(&self, block: usize) -> usize {
        self.core().columns.len() + block * self.layout.columns.len()
    }

    pub fn first_row_of(&self, block: usize) -> usize {
        let has_extra_row = self.core().quadratic.is_some() || self.placeholder.is_some();
        usize::from(has_extra_row) + self.core().rows.len() + block * self.rows_per_block
    }

    pub fn column_count(&self) -> usize {
        self.first_column_of(self.model.block_count)
    }

    pub fn row_count(&self) -> usize {
        self.first_row_of(self.model.block_count)
    }

    pub fn has_integers(&self) -> bool {
        self.core().columns.iter().any(|column| column.integer)
    }

    /// The squared terms of the quadratic row, if there is one.
    pub fn squares(&self) -> &'a [Term] {
        self.core().quadratic.as_ref().map_or(&[], |row| &row.squares)
    }

    pub fn core_column(&self, index: usize) -> ColumnView<'a> {
        let column = &self.core().columns[index];
        let mut lower = column.lower;
        let mut upper = column.upper;
        // GLPK refuses an integer column with a fractional bound.
        if column.integer {
            lower = lower.ceil();
            upper = upper.floor();
        }
        ColumnView {
            index,
            name: &column.name,
            suffix: "",
            lower,
            upper,
            cost: column.cost,
            integer: column.integer,
        }
    }

    pub fn core_columns(&self) -> impl Iterator<Item = ColumnView<'a>> {
        (0..self.core().columns.len()).map(|index| self.core_column(index))
    }

    pub fn core_rows(&self) -> impl Iterator<Item = RowView<'_>> {
        let core = self.core();
        let quadratic = core.quadratic.iter().map(|row| (&row.linear, row.squares.as_slice()));
        let linear = core.rows.iter().chain(&self.placeholder);
        let rows = quadratic.chain(linear.map(|row| (row, [].as_slice())));
        rows.enumerate().map(|(index, (row, squares))| RowView {
            index,
            name: &row.name,
            suffix: "",
            sense: row.sense,
            rhs: row.rhs,
            squares,
            core_terms: &row.terms,
            own_terms: &[],
            own_columns: &[],
            first_own: 0,
        })
    }

    /// Makes a block afresh, as a model doesn't store its blocks.
    pub fn block(&self, index: usize) -> BlockView {
        BlockView {
            data: (self.model.block)(index),
            suffix: block_suffix(index),
            first_column: self.first_column_of(index),
            first_row: self.first_row_of(index),
        }
    }

    pub fn each_column(&self, mut visit: impl FnMut(ColumnView)) {
        for column in self.core_columns() {
            visit(column);
        }
        for index in 0..self.model.block_count {
            for column in self.block(index).columns() {
                visit(column);
            }
        }
    }

    pub fn each_row(&self, mut visit: impl FnMut(RowView)) {
        for row in self.core_rows() {
            visit(row);
        }
        for index in 0..self.model.block_count {
            self.block(index).each_row(&mut visit);
        }
    }

    /// Visits the columns until a visit fails.
    pub fn try_each_column(&self, mut visit: impl FnMut(ColumnView) -> Result<()>) -> Result<()> {
        for column in self.core_columns() {
            visit(column)?;
        }
        for index in 0..self.model.block_count {
            for column in self.block(index).columns() {
                visit(column)?;
            }
        }
        Ok(())
    }

    /// Visits the rows until a visit fails.
    pub fn try_each_row(&self, mut visit: impl FnMut(RowView) -> Result<()>) -> Result<()> {
        for row in self.core_rows() {
            visit(row)?;
        }
        for index in 0..self.model.block_count {
            self.block(index).try_each_row(&mut visit)?;
        }
        Ok(())
    }
}

/// A block, and its place in the model.
pub struct BlockView {
    pub data: Block,
    pub suffix: String,
    pub first_column: usize,
    pub first_row: usize,
}

impl BlockView {
    pub fn columns(&self) -> impl Iterator<Item = ColumnView<'_>> {
        let Block {
            layout,
            cost,
            upper,
            priced,
            ..
        } = &self.data;
        let weight = match *priced {
            Priced::Objective { probability } => probability,
            Priced::Row { .. } => 0.0,
        };
        let columns = layout.columns.iter().zip(cost).zip(upper).enumerate();
        columns.map(move |(index, ((column, &cost), &upper))| ColumnView {
            index: self.first_column + index,
            name: &column.name,
            suffix: &self.suffix,
            lower: 0.0,
            upper,
            cost: weight * cost,
            integer: false,
        })
    }

    /// The column's entry in the total row, or 0 if the block has no such row.
    pub fn total_entry(&self, column: usize) -> f64 {
        match self.data.priced {
            Priced::Row { .. } => self.data.cost[column],
            Priced::Objective { .. } => 0.0,
        }
    }

    /// Visits the layout's rows, and then the total row if there is one.
    pub fn each_row(&self, mut visit: impl FnMut(RowView)) {
        let Block {
            layout,
            links,
            rhs,
            cost,
            priced,
            ..
        } = &self.data;
        let total_row = RowView {
            index: self.first_row + layout.rows.len(),
            name: TOTAL_ROW,
            suffix: &self.suffix,
            sense: Sense::Equal,
            rhs: 0.0,
            squares: &[],
            core_terms: &[],
            own_terms: &[],
            own_columns: &layout.columns,
            first_own: self.first_column,
        };
        let mut links = links.iter().peekable();
        let mut linked = Vec::new();
        for (index, (row, &rhs)) in layout.rows.iter().zip(rhs).enumerate() {
            linked.clear();
            while let Some(link) = links.next_if(|link| link.row == index) {
                linked.push((link.column, link.coefficient));
            }
            if linked.len() > 1 {
                // A constraint sorts its terms, and merges those of one column.
                linked = Constraint::new("", linked, row.sense, rhs).terms;
            }
            visit(RowView {
                index: self.first_row + index,
                name: &row.name,
                sense: row.sense,
                rhs,
                core_terms: &linked,
                own_terms: &row.terms,
                ..total_row
            });
        }
        if let Priced::Row { total } = *priced {
            let mut costs = Vec::with_capacity(cost.len());
            let all_costs = (0..).map(ColumnId).zip(cost.iter().copied());
            costs.extend(all_costs.filter(|&(_, cost)| cost != 0.0));
            visit(RowView {
                core_terms: &[(total, -1.0)],
                own_terms: &costs,
                ..total_row
            });
        }
    }

    /// Visits the rows until a visit fails.
    pub fn try_each_row(&self, mut visit: impl FnMut(RowView) -> Result<()>) -> Result<()> {
        let mut outcome = Ok(());
        self.each_row(|row| {
            if outcome.is_ok() {
                outcome = visit(row);
            }
        });
        outcome
    }
}

/// The smallest magnitude in the matrix of the core and the first block.
pub fn faintest_coefficient(model: &Model) -> f64 {
    let view = ModelView::of(model);
    let mut faintest = f64::INFINITY;
    let mut visit = |row: RowView| {
        for (_, value) in row.squares.iter().chain(row.core_terms).chain(row.own_terms) {
            faintest = faintest.min(value.abs());
        }
    };
    for row in view.core_rows() {
        visit(row);
    }
    if model.block_count > 0 {
        view.block(0).each_row(&mut visit);
    }
    faintest
}

/// Whether some bounds cross or a row without terms fails. Solvers disagree on both.
pub fn is_plainly_infeasible(model: &Model) -> bool {
    let view = ModelView::of(model);
    let mut infeasible = false;
    view.each_column(|column| infeasible |= column.lower > column.upper);
    view.each_row(|row| infeasible |= row.is_empty() && row.rhs.is_finite() && !row.holds_at_zero());
    infeasible
}

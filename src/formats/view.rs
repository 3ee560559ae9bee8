//! A model as files see it: one run of columns and one run of rows, made a part at a time.

use std::sync::Arc;

use crate::program::{
    Block, Column, ColumnId, Constraint, Model, Priced, Program, Sense, TOTAL_ROW, Term, block_suffix,
};
use crate::tolerances::EMPTY_ROW_TOLERANCE;

#[derive(Clone, Copy)]
pub struct ColumnView<'a> {
    /// In the whole model.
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
    /// In the whole model, where the quadratic row comes first.
    pub index: usize,
    pub name: &'a str,
    pub suffix: &'a str,
    pub sense: Sense,
    pub rhs: f64,
    pub squares: &'a [Term],
    pub core_terms: &'a [Term],
    /// On `own_columns`, the first of which is the model's column `first_own`.
    pub own_terms: &'a [Term],
    pub own_columns: &'a [Column],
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
        let own = self
            .own_terms
            .iter()
            .map(|&(column, value)| (self.first_own + column.0, value));
        self.core_terms
            .iter()
            .map(|&(column, value)| (column.0, value))
            .chain(own)
    }
}

/// A row that always holds, for readers that refuse a model or a stage without rows.
/// It repeats a bound if it can, since the recent CBC drops an empty row and then crashes without it.
pub fn placeholder_row(core: &Program) -> Constraint {
    let bounded = core.columns.iter().position(|column| column.lower.is_finite());
    let lower = bounded.map_or(0.0, |column| core.columns[column].lower);
    Constraint::new(
        "no_constraint",
        bounded.map(|column| (ColumnId(column), 1.0)),
        Sense::AtLeast,
        lower,
    )
}

pub struct ModelView<'a> {
    pub model: &'a Model<'a>,
    /// The first block's layout, and empty without blocks.
    pub layout: Arc<Program>,
    pub rows_per_block: usize,
    placeholder: Option<Constraint>,
}

impl<'a> ModelView<'a> {
    pub fn of(model: &'a Model<'a>) -> Self {
        let first = (model.block_count > 0).then(|| (model.block)(0));
        let has_total = first
            .as_ref()
            .is_some_and(|block| matches!(block.priced, Priced::Row { .. }));
        let layout = first.map(|block| block.layout).unwrap_or_default();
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
        let extra = usize::from(self.core().quadratic.is_some() || self.placeholder.is_some());
        extra + self.core().rows.len() + block * self.rows_per_block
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

    pub fn squares(&self) -> &'a [Term] {
        self.core().quadratic.as_ref().map_or(&[], |row| &row.squares)
    }

    pub fn core_column(&self, index: usize) -> ColumnView<'a> {
        let Column {
            name,
            lower,
            upper,
            cost,
            integer,
            ..
        } = &self.core().columns[index];
        // GLPK refuses an integer column with a fractional bound.
        let (lower, upper) = if *integer {
            (lower.ceil(), upper.floor())
        } else {
            (*lower, *upper)
        };
        ColumnView {
            index,
            name,
            suffix: "",
            lower,
            upper,
            cost: *cost,
            integer: *integer,
        }
    }

    pub fn core_columns(&self) -> impl Iterator<Item = ColumnView<'a>> {
        (0..self.core().columns.len()).map(|index| self.core_column(index))
    }

    pub fn core_rows(&self) -> impl Iterator<Item = RowView<'_>> {
        let quadratic = self
            .core()
            .quadratic
            .iter()
            .map(|row| (&row.linear, row.squares.as_slice()));
        let linear = self
            .core()
            .rows
            .iter()
            .chain(&self.placeholder)
            .map(|row| (row, [].as_slice()));
        quadratic
            .chain(linear)
            .enumerate()
            .map(|(index, (row, squares))| RowView {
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

    pub fn part(&self, index: usize) -> Part {
        Part {
            block: (self.model.block)(index),
            suffix: block_suffix(index),
            first_column: self.first_column_of(index),
            first_row: self.first_row_of(index),
        }
    }

    pub fn each_column(&self, mut visit: impl FnMut(ColumnView)) {
        self.core_columns().for_each(&mut visit);
        (0..self.model.block_count).for_each(|index| self.part(index).columns().for_each(&mut visit));
    }

    pub fn each_row(&self, mut visit: impl FnMut(RowView)) {
        self.core_rows().for_each(&mut visit);
        (0..self.model.block_count).for_each(|index| self.part(index).each_row(&mut visit));
    }
}

/// A block, and its place in the model.
pub struct Part {
    pub block: Block,
    pub suffix: String,
    pub first_column: usize,
    pub first_row: usize,
}

impl Part {
    pub fn columns(&self) -> impl Iterator<Item = ColumnView<'_>> {
        let weight = match self.block.priced {
            Priced::Objective { probability } => probability,
            Priced::Row { .. } => 0.0,
        };
        let data = self
            .block
            .layout
            .columns
            .iter()
            .zip(&self.block.cost)
            .zip(&self.block.upper);
        data.enumerate()
            .map(move |(index, ((column, &cost), &upper))| ColumnView {
                index: self.first_column + index,
                name: &column.name,
                suffix: &self.suffix,
                lower: 0.0,
                upper,
                cost: weight * cost,
                integer: false,
            })
    }

    /// The column's entry in the total row, and 0 where there is none.
    pub fn total_entry(&self, column: usize) -> f64 {
        if matches!(self.block.priced, Priced::Row { .. }) {
            self.block.cost[column]
        } else {
            0.0
        }
    }

    pub fn each_row(&self, mut visit: impl FnMut(RowView)) {
        let Block {
            layout,
            links,
            rhs,
            cost,
            priced,
            ..
        } = &self.block;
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
            costs.extend(
                (0..)
                    .map(ColumnId)
                    .zip(cost.iter().copied())
                    .filter(|&(_, cost)| cost != 0.0),
            );
            visit(RowView {
                core_terms: &[(total, -1.0)],
                own_terms: &costs,
                ..total_row
            });
        }
    }
}

/// The smallest magnitude in the matrix of the core and the first block.
pub fn faintest_coefficient(model: &Model) -> f64 {
    let view = ModelView::of(model);
    let mut faintest = f64::INFINITY;
    let mut visit = |row: RowView| {
        let terms = row.squares.iter().chain(row.core_terms).chain(row.own_terms);
        faintest = terms.map(|term| term.1.abs()).fold(faintest, f64::min);
    };
    view.core_rows().for_each(&mut visit);
    if model.block_count > 0 {
        view.part(0).each_row(&mut visit);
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

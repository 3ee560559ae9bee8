//! One pass over a model before any file is made: refuses what can't be written, and counts the rest.

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::{
    formats::view::{BlockView, ColumnView, ModelView, RowView},
    program::{Block, QuadraticRow, Sense},
};

/// Fewer blocks than this aren't worth handing to another thread.
const BLOCKS_PER_TASK: usize = 32;

/// A core column's entry in one of the model's rows.
#[derive(Clone, Copy)]
pub struct CoreEntry {
    pub column: usize,
    pub row: usize,
    pub value: f64,
}

/// The counts of the core or of one block.
#[derive(Default)]
struct Counts {
    core_entries: Vec<CoreEntry>,
    own_entries: usize,
    equalities: usize,
    costs: usize,
}

impl Counts {
    fn add_column(&mut self, column: ColumnView) -> Result<()> {
        let ColumnView {
            name,
            suffix,
            lower,
            upper,
            cost,
            ..
        } = column;
        ensure!(cost.is_finite(), "the cost of {name}{suffix} is {cost}");
        let has_room = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
        ensure!(
            has_room,
            "no value lies between the bounds of {name}{suffix}, {lower} and {upper}"
        );
        self.costs += usize::from(cost != 0.0);
        Ok(())
    }

    fn add_row(&mut self, row: RowView) -> Result<()> {
        let RowView { name, suffix, rhs, .. } = row;
        ensure!(rhs.is_finite(), "the right-hand side of {name}{suffix} is {rhs}");
        for terms in [row.squares, row.core_terms, row.own_terms] {
            let is_finite = terms.iter().all(|(_, value)| value.is_finite());
            ensure!(is_finite, "a coefficient in {name}{suffix} is not a finite number");
        }
        let entries = row.core_terms.iter().map(|&(column, value)| CoreEntry {
            column: column.0,
            row: row.index,
            value,
        });
        self.core_entries.extend(entries);
        self.own_entries += row.own_terms.len();
        self.equalities += usize::from(row.sense == Sense::Equal && !row.is_empty());
        Ok(())
    }

    fn of_core(view: &ModelView) -> Result<Self> {
        ensure!(!view.core().columns.is_empty(), "it has no first-stage columns");
        if let Some(quadratic) = &view.core().quadratic {
            check_quadratic(view, quadratic)?;
        }
        let mut counts = Self::default();
        for column in view.core_columns() {
            counts.add_column(column)?;
        }
        for row in view.core_rows() {
            counts.add_row(row)?;
        }
        Ok(counts)
    }

    fn of_block(view: &ModelView, block: &BlockView) -> Result<Self> {
        ensure!(
            fits_layout(view, &block.data),
            "block {} doesn't fit the layout",
            block.suffix
        );
        let mut counts = Self::default();
        for column in block.columns() {
            counts.add_column(column)?;
        }
        block.try_each_row(|row| counts.add_row(row))?;
        Ok(counts)
    }
}

fn check_quadratic(view: &ModelView, quadratic: &QuadraticRow) -> Result<()> {
    let QuadraticRow { linear, squares } = quadratic;
    let name = &linear.name;
    let is_convex = linear.sense == Sense::AtMost
        && squares
            .iter()
            .all(|&(column, value)| value > 0.0 && !view.core_column(column.0).integer);
    ensure!(
        is_convex,
        "{name} must be at most a bound, with positive continuous squares"
    );

    let mut squared: Vec<_> = squares.iter().map(|&(column, _)| column).collect();
    squared.sort();
    let are_distinct = squared.windows(2).all(|pair| pair[0] != pair[1]);
    ensure!(are_distinct, "{name} squares a column twice");
    Ok(())
}

/// Whether a block has as many columns and rows as the first, and its links are in order and in range.
fn fits_layout(view: &ModelView, block: &Block) -> bool {
    let columns = view.layout.columns.len();
    let rows = view.layout.rows.len();
    let core_columns = view.core().columns.len();
    block.layout.columns.len() == columns
        && block.cost.len() == columns
        && block.upper.len() == columns
        && block.layout.rows.len() == rows
        && block.rhs.len() == rows
        && block.links.is_sorted_by_key(|link| link.row)
        && block
            .links
            .iter()
            .all(|link| link.row < rows && link.column.0 < core_columns)
}

pub struct ModelStatistics {
    /// The entries of the core's columns, ascending by column and then by row.
    core_entries: Vec<CoreEntry>,
    /// The entries of the earlier blocks' own columns: one count for each block, and one after the last.
    pub own_entries_before: Vec<usize>,
    /// The number of equality rows that have terms.
    pub equalities: usize,
    /// The number of columns whose cost isn't 0.
    pub costs: usize,
}

impl ModelStatistics {
    pub fn of(view: &ModelView) -> Result<Self> {
        let core = Counts::of_core(view)?;
        let mut statistics = Self {
            core_entries: core.core_entries,
            own_entries_before: vec![0],
            equalities: core.equalities,
            costs: core.costs,
        };
        let blocks: Vec<Result<Counts>> = (0..view.model.block_count)
            .into_par_iter()
            .with_min_len(BLOCKS_PER_TASK)
            .map(|index| Counts::of_block(view, &view.block(index)))
            .collect();
        for counts in blocks {
            let counts = counts?;
            let own_entries = statistics.own_entries() + counts.own_entries;
            statistics.own_entries_before.push(own_entries);
            statistics.core_entries.extend(counts.core_entries);
            statistics.equalities += counts.equalities;
            statistics.costs += counts.costs;
        }
        statistics.core_entries.sort_by_key(|entry| entry.column);
        Ok(statistics)
    }

    fn own_entries(&self) -> usize {
        self.own_entries_before.last().copied().unwrap_or(0)
    }

    /// The number of linear entries in all rows.
    pub fn entries(&self) -> usize {
        self.core_entries.len() + self.own_entries()
    }

    pub fn entries_of(&self, core_column: usize) -> &[CoreEntry] {
        let start_of = |column| self.core_entries.partition_point(|entry| entry.column < column);
        &self.core_entries[start_of(core_column)..start_of(core_column + 1)]
    }
}

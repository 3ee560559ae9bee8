//! One pass over a model before any file is made: refuses what can't be written, and counts the rest.

use std::{borrow::Cow, sync::Arc};

use anyhow::{Result, ensure};
use rayon::prelude::*;

use crate::{
    formats::view::{ColumnView, ModelView, Part, RowView},
    program::{Block, Program, Sense},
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

#[derive(Default)]
struct PartStatistics {
    core_entries: Vec<CoreEntry>,
    own_entries: usize,
    equalities: usize,
    costs: usize,
}

impl PartStatistics {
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
        let is_finite = [row.squares, row.core_terms, row.own_terms]
            .iter()
            .all(|terms| terms.iter().all(|term| term.1.is_finite()));
        ensure!(is_finite, "a coefficient in {name}{suffix} is not a finite number");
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
            let is_convex = quadratic.linear.sense == Sense::AtMost
                && quadratic
                    .squares
                    .iter()
                    .all(|&(column, value)| value > 0.0 && !view.core_column(column.0).integer);
            ensure!(
                is_convex,
                "{} must be at most a bound, with positive continuous squares",
                quadratic.linear.name
            );
            let mut squared: Vec<_> = quadratic.squares.iter().map(|square| square.0).collect();
            squared.sort();
            ensure!(
                squared.windows(2).all(|pair| pair[0] != pair[1]),
                "{} squares a column twice",
                quadratic.linear.name
            );
        }
        let mut counts = Self::default();
        view.core_columns().try_for_each(|column| counts.add_column(column))?;
        view.core_rows().try_for_each(|row| counts.add_row(row))?;
        Ok(counts)
    }

    fn of_part(view: &ModelView, part: &Part) -> Result<Self> {
        let Block {
            layout,
            cost,
            upper,
            rhs,
            links,
            ..
        } = &part.block;
        let fits = [layout.columns.len(), cost.len(), upper.len()] == [view.layout.columns.len(); 3]
            && [layout.rows.len(), rhs.len()] == [view.layout.rows.len(); 2]
            && links.is_sorted_by_key(|link| link.row)
            && links
                .iter()
                .all(|link| link.row < rhs.len() && link.column.0 < view.core().columns.len());
        ensure!(fits, "block {} doesn't fit the layout", part.suffix);
        let mut counts = Self::default();
        part.columns().try_for_each(|column| counts.add_column(column))?;
        let mut outcome = Ok(());
        part.each_row(|row| {
            if outcome.is_ok() {
                outcome = counts.add_row(row);
            }
        });
        outcome.map(|()| counts)
    }
}

pub struct ModelStatistics {
    /// Ascending by column, then by row.
    core_entries: Vec<CoreEntry>,
    /// The entries of the earlier blocks' own columns: one count for each block, and one after the last.
    pub own_entries_before: Vec<usize>,
    /// Those with terms.
    pub equalities: usize,
    /// Columns whose cost isn't 0.
    pub costs: usize,
}

impl ModelStatistics {
    pub fn take(view: &ModelView) -> Result<Self> {
        let PartStatistics {
            core_entries,
            equalities,
            costs,
            ..
        } = PartStatistics::of_core(view)?;
        let mut statistics = Self {
            core_entries,
            own_entries_before: vec![0],
            equalities,
            costs,
        };
        let blocks = (0..view.model.block_count)
            .into_par_iter()
            .with_min_len(BLOCKS_PER_TASK);
        let parts: Vec<_> = blocks
            .map(|index| PartStatistics::of_part(view, &view.part(index)))
            .collect();
        for counts in parts {
            let counts = counts?;
            statistics.core_entries.extend(counts.core_entries);
            statistics
                .own_entries_before
                .push(statistics.own_entries() + counts.own_entries);
            statistics.equalities += counts.equalities;
            statistics.costs += counts.costs;
        }
        statistics.core_entries.sort_by_key(|entry| entry.column);
        Ok(statistics)
    }

    fn own_entries(&self) -> usize {
        self.own_entries_before.last().copied().unwrap_or(0)
    }

    /// Linear entries in all rows.
    pub fn entries(&self) -> usize {
        self.core_entries.len() + self.own_entries()
    }

    pub fn entries_of(&self, core_column: usize) -> &[CoreEntry] {
        let start_of = |column| self.core_entries.partition_point(|entry| entry.column < column);
        &self.core_entries[start_of(core_column)..start_of(core_column + 1)]
    }
}

/// A layout's matrix by column: each entry's row and value.
#[derive(Clone)]
pub struct ByColumn {
    layout: Arc<Program>,
    starts: Vec<usize>,
    entries: Vec<(usize, f64)>,
}

impl ByColumn {
    pub fn of(layout: &Arc<Program>) -> Self {
        let mut starts = vec![0; layout.columns.len() + 1];
        layout
            .rows
            .iter()
            .flat_map(|row| &row.terms)
            .for_each(|term| starts[term.0.0 + 1] += 1);
        (1..starts.len()).for_each(|column| starts[column] += starts[column - 1]);
        let mut entries = vec![(0, 0.0); starts[layout.columns.len()]];
        let mut next = starts.clone();
        for (index, row) in layout.rows.iter().enumerate() {
            for &(column, value) in &row.terms {
                entries[next[column.0]] = (index, value);
                next[column.0] += 1;
            }
        }
        Self {
            layout: Arc::clone(layout),
            starts,
            entries,
        }
    }

    /// The same for a block, which mostly shares the layout.
    pub fn for_part(&self, part: &Part) -> Cow<'_, Self> {
        let layout = &part.block.layout;
        if Arc::ptr_eq(&self.layout, layout) {
            Cow::Borrowed(self)
        } else {
            Cow::Owned(Self::of(layout))
        }
    }

    pub fn entries(&self, column: usize) -> &[(usize, f64)] {
        &self.entries[self.starts[column]..self.starts[column + 1]]
    }
}

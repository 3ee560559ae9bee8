//! A layout's matrix by column, for the formats that list it so.

use std::{borrow::Cow, sync::Arc};

use crate::{formats::view::BlockView, program::Program};

#[derive(Clone)]
pub struct ByColumn {
    layout: Arc<Program>,
    /// Where each column's entries start, and where the last column's end.
    starts: Vec<usize>,
    /// Each entry's row and value.
    entries: Vec<(usize, f64)>,
}

impl ByColumn {
    pub fn of(layout: &Arc<Program>) -> Self {
        let mut starts = vec![0; layout.columns.len() + 1];
        for row in &layout.rows {
            for &(column, _) in &row.terms {
                starts[column.0 + 1] += 1;
            }
        }
        for column in 1..starts.len() {
            starts[column] += starts[column - 1];
        }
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

    /// A block's matrix. It is built only if the block has a layout of its own, which few do.
    pub fn for_block(&self, block: &BlockView) -> Cow<'_, Self> {
        let layout = &block.data.layout;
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

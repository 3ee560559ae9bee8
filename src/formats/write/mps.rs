//! Free MPS, with QCMATRIX for the quadratic row.

use anyhow::Result;
use minijinja::context;

use super::{
    by_column::ByColumn,
    sink::{ModelFiles, Sink},
    skeleton,
    statistics::ModelStatistics,
    text::Text,
};
use crate::{
    formats::{
        names::OBJECTIVE,
        view::{ColumnView, ModelView, RowView},
    },
    program::{Sense, TOTAL_ROW, block_suffix},
    templates::Templates,
};

/// The name of the right-hand sides. SCIP's SMPS reader needs it to start with `RHS`, and mpi-sppy takes `RHS`
/// itself for the section's header.
pub const RHS_SET: &str = "RHS1";

const INTEGERS_START: &str = " MARKER 'MARKER' 'INTORG'\n";
const INTEGERS_END: &str = " MARKER 'MARKER' 'INTEND'\n";

pub fn write(
    view: &ModelView,
    statistics: &ModelStatistics,
    templates: &Templates,
    files: &mut ModelFiles,
) -> Result<()> {
    let quadratic_row = view
        .core_rows()
        .find(|row| !row.squares.is_empty())
        .map_or("", |row| row.name);
    let sections: [skeleton::Section; 5] = [
        ("rows", &|sink| sink.rows(view, declaration)),
        ("columns", &|sink| {
            core_columns(sink, view, statistics)?;
            block_columns(sink, view)
        }),
        ("rhs", &|sink| sink.rows(view, right_hand_side)),
        ("bounds", &|sink| sink.columns(view, bounds)),
        ("squares", &|sink| sink.text(|text| squares(text, view))),
    ];
    let facts = context!(quadratic_row);
    files.write_next(|sink| skeleton::fill(sink, templates, "model.mps.j2", view, facts, &sections))
}

fn declaration(text: &mut Text, row: RowView) {
    let kind = match row.sense {
        Sense::AtMost => " L ",
        Sense::AtLeast => " G ",
        Sense::Equal => " E ",
    };
    text.put(kind).put(row.name).put(row.suffix).put("\n");
}

/// Writes a column's entries, two to a line.
struct Entries<'a> {
    text: &'a mut Text,
    column: ColumnView<'a>,
    written: usize,
}

impl<'a> Entries<'a> {
    #[inline]
    fn start(text: &'a mut Text, column: ColumnView<'a>) -> Self {
        let mut entries = Self {
            text,
            column,
            written: 0,
        };
        if column.cost != 0.0 {
            entries.add(OBJECTIVE, "", column.cost);
        }
        entries
    }

    #[inline(always)]
    fn add(&mut self, row: &str, suffix: &str, value: f64) {
        let starts_line = self.written.is_multiple_of(2);
        if starts_line {
            self.text.put(" ").put(self.column.name).put(self.column.suffix);
        }
        self.text.put(" ").put(row).put(suffix).put(" ").number(value);
        if !starts_line {
            self.text.put("\n");
        }
        self.written += 1;
    }

    #[inline]
    fn finish(mut self) {
        // Most readers refuse a column that first appears under BOUNDS.
        if self.written == 0 {
            self.add(OBJECTIVE, "", 0.0);
        }
        if !self.written.is_multiple_of(2) {
            self.text.put("\n");
        }
    }
}

fn core_columns(sink: &mut Sink, view: &ModelView, statistics: &ModelStatistics) -> Result<()> {
    let core_rows: Vec<&str> = view.core_rows().map(|row| row.name).collect();
    let suffixes: Vec<String> = (0..view.model.block_count).map(block_suffix).collect();
    let name_and_suffix = |row: usize| {
        let Some(after_core) = row.checked_sub(core_rows.len()) else {
            return (core_rows[row], "");
        };
        let name = match view.layout.rows.get(after_core % view.rows_per_block) {
            Some(row) => &row.name,
            None => TOTAL_ROW,
        };
        (name, suffixes[after_core / view.rows_per_block].as_str())
    };
    let mut among_integers = false;
    for column in view.core_columns() {
        sink.text(|text| {
            if column.integer != among_integers {
                text.put(if column.integer { INTEGERS_START } else { INTEGERS_END });
                among_integers = column.integer;
            }
            let mut entries = Entries::start(text, column);
            for entry in statistics.entries_of(column.index) {
                let (row, suffix) = name_and_suffix(entry.row);
                entries.add(row, suffix, entry.value);
            }
            entries.finish();
        })?;
    }
    sink.put(if among_integers { INTEGERS_END } else { "" })
}

fn block_columns(sink: &mut Sink, view: &ModelView) -> Result<()> {
    let shared = ByColumn::of(&view.layout);
    let row_names: Vec<&str> = view.layout.rows.iter().map(|row| row.name.as_str()).collect();
    sink.blocks(view, |text, _, block| {
        let matrix = shared.for_block(block);
        for (index, column) in block.columns().enumerate() {
            let mut entries = Entries::start(text, column);
            for &(row, value) in matrix.entries(index) {
                entries.add(row_names[row], column.suffix, value);
            }
            let total_entry = block.total_entry(index);
            if total_entry != 0.0 {
                entries.add(TOTAL_ROW, column.suffix, total_entry);
            }
            entries.finish();
        }
    })
}

fn right_hand_side(text: &mut Text, row: RowView) {
    if row.rhs != 0.0 {
        text.put(" ").put(RHS_SET);
        text.put(" ").put(row.name).put(row.suffix);
        text.put(" ").number(row.rhs).put("\n");
    }
}

#[inline]
fn bounds(text: &mut Text, column: ColumnView) {
    let ColumnView {
        lower, upper, integer, ..
    } = column;
    let mut bound = |kind: &str, value: f64| {
        text.put(kind).put(column.name).put(column.suffix);
        if value.is_finite() {
            text.put(" ").number(value);
        }
        text.put("\n");
    };
    if lower == upper {
        return bound(" FX BND ", lower);
    }
    if lower.is_infinite() && upper.is_infinite() {
        return bound(" FR BND ", lower);
    }
    // An integer column is binary unless both of its bounds are stated.
    if lower != 0.0 || integer {
        bound(if lower.is_finite() { " LO BND " } else { " MI BND " }, lower);
    }
    if upper.is_finite() || integer {
        bound(if upper.is_finite() { " UP BND " } else { " PL BND " }, upper);
    }
}

/// QCMATRIX has no factor of one half, and a diagonal has no second triangle.
fn squares(text: &mut Text, view: &ModelView) {
    for &(column, value) in view.squares() {
        let name = view.core_column(column.0).name;
        text.put(" ").put(name).put(" ").put(name);
        text.put(" ").number(value).put("\n");
    }
}

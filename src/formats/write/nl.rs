//! AMPL's NL format as text, with the names in .row and .col. See Gay, "Writing .nl Files" (2005).

use anyhow::Result;
use minijinja::{Value, context};
use serde::{Deserialize, Serialize};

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
    program::{TOTAL_ROW, block_suffix},
    templates::Templates,
};

/// The order of the core's columns in an NL file. The format tells a column's kind by its place: squared, other
/// continuous, binary, then other integer. So the blocks' columns lie between these two lists.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CoreOrder {
    pub continuous: Vec<usize>,
    pub discrete: Vec<usize>,
}

impl CoreOrder {
    /// All of a model's columns, in the file's order.
    pub fn columns(&self, count: usize) -> Vec<usize> {
        let core_count = self.continuous.len() + self.discrete.len();
        let mut columns = self.continuous.clone();
        columns.extend(core_count..count);
        columns.extend(&self.discrete);
        columns
    }
}

fn is_binary(column: ColumnView) -> bool {
    column.integer && (column.lower, column.upper) == (0.0, 1.0)
}

pub fn nl_order(view: &ModelView) -> CoreOrder {
    let mut is_squared = vec![false; view.core().columns.len()];
    for &(column, _) in view.squares() {
        is_squared[column.0] = true;
    }
    let (mut discrete, mut continuous): (Vec<_>, Vec<_>) =
        (0..is_squared.len()).partition(|&column| view.core_column(column).integer);
    continuous.sort_by_key(|&column| !is_squared[column]);
    discrete.sort_by_key(|&column| !is_binary(view.core_column(column)));
    CoreOrder { continuous, discrete }
}

/// Where each column stands in the file.
struct NlOrder {
    continuous: Vec<usize>,
    discrete: Vec<usize>,
    binaries: usize,
    /// The place in the file of each of the core's columns.
    places: Vec<usize>,
}

impl NlOrder {
    fn of(view: &ModelView) -> Self {
        let CoreOrder { continuous, discrete } = nl_order(view);
        let mut places = vec![0; view.core().columns.len()];
        for (place, &column) in continuous.iter().enumerate() {
            places[column] = place;
        }
        let first_discrete = view.column_count() - discrete.len();
        for (offset, &column) in discrete.iter().enumerate() {
            places[column] = first_discrete + offset;
        }
        let binaries = view.core_columns().filter(|&column| is_binary(column)).count();
        Self {
            continuous,
            discrete,
            binaries,
            places,
        }
    }

    #[inline]
    fn place(&self, column: usize) -> usize {
        match self.places.get(column) {
            Some(&place) => place,
            // The blocks' columns move up past the discrete ones.
            None => column - self.discrete.len(),
        }
    }
}

struct Writer<'a> {
    view: &'a ModelView<'a>,
    statistics: &'a ModelStatistics,
    order: NlOrder,
    /// Squared columns with no linear term in the quadratic row, ascending. Unless they are listed
    /// there with a 0, Bonmin calls the model infeasible.
    only_squared: Vec<usize>,
}

pub fn write(
    view: &ModelView,
    statistics: &ModelStatistics,
    templates: &Templates,
    files: &mut ModelFiles,
) -> Result<()> {
    let writer = Writer {
        view,
        statistics,
        order: NlOrder::of(view),
        only_squared: only_squared(view, statistics),
    };
    files.write_next(|sink| writer.model(sink, templates))?;
    files.write_next(|sink| {
        sink.rows(view, |text, row| name_line(text, row.name, row.suffix))?;
        sink.text(|text| name_line(text, OBJECTIVE, ""))
    })?;
    files.write_next(|sink| writer.columns(sink, |text, column| name_line(text, column.name, column.suffix)))
}

fn only_squared(view: &ModelView, statistics: &ModelStatistics) -> Vec<usize> {
    let mut columns = Vec::new();
    for &(column, _) in view.squares() {
        // The quadratic row is row 0, so an entry in it is the column's first.
        let first_entry = statistics.entries_of(column.0).first();
        if first_entry.is_none_or(|entry| entry.row != 0) {
            columns.push(column.0);
        }
    }
    columns.sort_unstable();
    columns
}

#[inline]
fn name_line(text: &mut Text, name: &str, suffix: &str) {
    text.put(name).put(suffix).put("\n");
}

impl Writer<'_> {
    /// The counts that the template puts in the file's header.
    fn header_facts(&self) -> Value {
        let Self {
            view,
            statistics,
            order,
            only_squared,
        } = self;
        let suffix_length = block_suffix(view.model.block_count).len();
        let own_rows = view.layout.rows.iter().map(|row| row.name.as_str()).chain([TOTAL_ROW]);
        let own_row_lengths = own_rows.map(|name| name.len() + suffix_length);
        let own_column_lengths = view
            .layout
            .columns
            .iter()
            .map(|column| column.name.len() + suffix_length);
        let core_row_lengths = view.core_rows().map(|row| row.name.len());
        let core_column_lengths = view.core_columns().map(|column| column.name.len());
        context! {
            equalities => statistics.equalities,
            quadratic_rows => usize::from(!view.squares().is_empty()),
            squared_columns => view.squares().len(),
            binaries => order.binaries,
            other_integers => order.discrete.len() - order.binaries,
            entries => statistics.entries() + only_squared.len(),
            costs => statistics.costs,
            longest_row_name => core_row_lengths.chain(own_row_lengths).max(),
            longest_column_name => core_column_lengths.chain(own_column_lengths).max(),
        }
    }

    fn model(&self, sink: &mut Sink, templates: &Templates) -> Result<()> {
        let view = self.view;
        let sections: [skeleton::Section; 7] = [
            ("priorities", &|sink| self.priorities(sink)),
            ("expressions", &|sink| {
                sink.rows(view, |text, row| self.expression(text, row))
            }),
            ("ranges", &|sink| sink.rows(view, range)),
            ("bounds", &|sink| self.columns(sink, bounds)),
            ("column_counts", &|sink| self.column_counts(sink)),
            ("jacobian", &|sink| {
                sink.rows(view, |text, row| self.jacobian(text, row))
            }),
            ("gradient", &|sink| {
                self.columns(sink, |text, column| self.gradient(text, column))
            }),
        ];
        skeleton::fill(sink, templates, "model.nl.j2", view, self.header_facts(), &sections)
    }

    /// Renders every column, in the file's order.
    fn columns(&self, sink: &mut Sink, render: impl Fn(&mut Text, ColumnView) + Sync) -> Result<()> {
        let render_core = |text: &mut Text, columns: &[usize]| {
            for &index in columns {
                render(text, self.view.core_column(index));
            }
        };
        sink.text(|text| render_core(text, &self.order.continuous))?;
        sink.block_columns(self.view, &render)?;
        sink.text(|text| render_core(text, &self.order.discrete))
    }

    /// Bonmin branches by the suffix `priority`, and without it can take thirty times as long. SCIP ignores it.
    fn priorities(&self, sink: &mut Sink) -> Result<()> {
        let mut count = 0;
        let mut lines = String::new();
        for (index, column) in self.view.core().columns.iter().enumerate() {
            if column.branch_first {
                count += 1;
                lines += &format!("{} 10\n", self.order.place(index));
            }
        }
        if count == 0 {
            return Ok(());
        }
        sink.put(&format!("S0 {count} priority\n{lines}"))
    }

    /// A row's nonlinear part in prefix notation: o0 is a sum of two, o54 of more, o2 a product and o5 a power.
    fn expression(&self, text: &mut Text, row: RowView) {
        text.put("C").count(row.index).put("\n");
        match row.squares.len() {
            0 => text.put("n0\n"),
            1 => text,
            2 => text.put("o0\n"),
            terms => text.put("o54\n").count(terms).put("\n"),
        };
        for &(column, value) in row.squares {
            text.put("o2\nn").number(value).put("\n");
            text.put("o5\nv").count(self.order.place(column.0)).put("\nn2\n");
        }
    }

    /// The running count of entries after each column but the last.
    fn column_counts(&self, sink: &mut Sink) -> Result<()> {
        let line = |text: &mut Text, column: usize, count: usize| {
            if self.order.place(column) + 1 < self.view.column_count() {
                text.count(count).put("\n");
            }
        };
        let core = |text: &mut Text, columns: &[usize], count: &mut usize| {
            for &column in columns {
                *count += self.statistics.entries_of(column).len();
                *count += usize::from(self.only_squared.binary_search(&column).is_ok());
                line(text, column, *count);
            }
        };
        let mut in_core = 0;
        sink.text(|text| core(text, &self.order.continuous, &mut in_core))?;
        let shared = ByColumn::of(&self.view.layout);
        sink.blocks(self.view, |text, block_index, block| {
            let matrix = shared.for_block(block);
            let mut count = in_core + self.statistics.own_entries_before[block_index];
            for index in 0..block.data.cost.len() {
                count += matrix.entries(index).len() + usize::from(block.total_entry(index) != 0.0);
                line(text, block.first_column + index, count);
            }
        })?;
        let mut count = in_core + self.statistics.own_entries_before[self.view.model.block_count];
        sink.text(|text| core(text, &self.order.discrete, &mut count))
    }

    fn jacobian(&self, text: &mut Text, row: RowView) {
        if row.is_empty() {
            return;
        }
        let mut core = Vec::with_capacity(row.core_terms.len());
        for &(column, value) in row.core_terms {
            core.push((self.order.place(column.0), value));
        }
        if !row.squares.is_empty() {
            core.extend(self.only_squared.iter().map(|&column| (self.order.place(column), 0.0)));
        }
        core.sort_unstable_by_key(|&(place, _)| place);
        let first_discrete = core.partition_point(|&(place, _)| place < self.order.continuous.len());
        let (continuous, discrete) = core.split_at(first_discrete);

        let entries = core.len() + row.own_terms.len();
        text.put("J").count(row.index).put(" ").count(entries).put("\n");
        for &(place, value) in continuous {
            entry(text, place, value);
        }
        for &(column, value) in row.own_terms {
            entry(text, row.first_own + column.0 - self.order.discrete.len(), value);
        }
        for &(place, value) in discrete {
            entry(text, place, value);
        }
    }

    #[inline]
    fn gradient(&self, text: &mut Text, column: ColumnView) {
        if column.cost != 0.0 {
            entry(text, self.order.place(column.index), column.cost);
        }
    }
}

#[inline]
fn entry(text: &mut Text, place: usize, value: f64) {
    text.count(place).put(" ").number(value).put("\n");
}

fn range(text: &mut Text, row: RowView) {
    // A row without terms is left free, since `0 = 0` would cost an interior-point solver a degree of freedom.
    let is_idle = row.is_empty() && row.holds_at_zero();
    let (least, most) = if is_idle {
        (f64::NEG_INFINITY, f64::INFINITY)
    } else {
        row.sense.range(row.rhs)
    };
    interval(text, least, most);
}

#[inline]
fn bounds(text: &mut Text, column: ColumnView) {
    interval(text, column.lower, column.upper);
}

/// Writes NL's code for the kind of interval, and then the finite ends.
#[inline]
fn interval(text: &mut Text, least: f64, most: f64) {
    match (least.is_finite(), most.is_finite()) {
        (true, false) if least == 0.0 => text.put("2 0"),
        (true, false) => text.put("2 ").number(least),
        (false, true) => text.put("1 ").number(most),
        (false, false) => text.put("3"),
        (true, true) if least == most => text.put("4 ").number(least),
        (true, true) => text.put("0 ").number(least).put(" ").number(most),
    };
    text.put("\n");
}

//! AMPL's NL format as text, with the names in .row and .col. See Gay, "Writing .nl Files" (2005).

use anyhow::Result;
use minijinja::context;
use serde::{Deserialize, Serialize};

use super::{
    sink::{ModelFiles, Sink},
    skeleton,
    statistics::{ByColumn, ModelStatistics},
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

/// The order of the core's columns in an NL file. That gives a column's kind by its place: squared, other
/// continuous, binary, then other integer. So the blocks' columns lie between these two lists.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct CoreOrder {
    pub continuous: Vec<usize>,
    pub discrete: Vec<usize>,
}

impl CoreOrder {
    /// All of a model's columns, in the file's order.
    pub fn columns(&self, count: usize) -> Vec<usize> {
        let blocks = self.continuous.len() + self.discrete.len()..count;
        self.continuous
            .iter()
            .copied()
            .chain(blocks)
            .chain(self.discrete.iter().copied())
            .collect()
    }
}

fn is_binary(column: ColumnView) -> bool {
    column.integer && (column.lower, column.upper) == (0.0, 1.0)
}

pub fn nl_order(view: &ModelView) -> CoreOrder {
    let mut is_squared = vec![false; view.core().columns.len()];
    view.squares().iter().for_each(|square| is_squared[square.0.0] = true);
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
    /// Of the core's columns.
    places: Vec<usize>,
}

impl NlOrder {
    fn of(view: &ModelView) -> Self {
        let CoreOrder { continuous, discrete } = nl_order(view);
        let mut places = vec![0; view.core().columns.len()];
        let last = discrete.iter().zip(view.column_count() - discrete.len()..);
        continuous
            .iter()
            .zip(0..)
            .chain(last)
            .for_each(|(&column, place)| places[column] = place);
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
        self.places
            .get(column)
            .copied()
            .unwrap_or_else(|| column - self.discrete.len())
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
    let is_linear_too = |&column: &usize| {
        statistics
            .entries_of(column)
            .first()
            .is_some_and(|entry| entry.row == 0)
    };
    let squared = view.squares().iter().map(|square| square.0.0);
    let mut only_squared: Vec<usize> = squared.filter(|column| !is_linear_too(column)).collect();
    only_squared.sort_unstable();
    let writer = Writer {
        view,
        statistics,
        order: NlOrder::of(view),
        only_squared,
    };
    files.write_next(|sink| writer.model(sink, templates))?;
    files.write_next(|sink| {
        sink.rows(view, |text, row| _ = text.put(row.name).put(row.suffix).put("\n"))?;
        sink.text(|text| _ = text.put(OBJECTIVE).put("\n"))
    })?;
    files.write_next(|sink| {
        writer.columns(sink, |text, column| {
            _ = text.put(column.name).put(column.suffix).put("\n")
        })
    })
}

impl Writer<'_> {
    fn model(&self, sink: &mut Sink, templates: &Templates) -> Result<()> {
        let Self {
            view,
            statistics,
            order,
            ..
        } = self;
        let suffix = block_suffix(view.model.block_count).len();
        let own_rows = view
            .layout
            .rows
            .iter()
            .map(|row| row.name.len())
            .chain([TOTAL_ROW.len()]);
        let own_columns = view.layout.columns.iter().map(|column| column.name.len() + suffix);
        let facts = context! {
            equalities => statistics.equalities,
            quadratic_rows => usize::from(!view.squares().is_empty()),
            squared_columns => view.squares().len(),
            binaries => order.binaries,
            other_integers => order.discrete.len() - order.binaries,
            entries => statistics.entries() + self.only_squared.len(),
            costs => statistics.costs,
            longest_row_name => view.core_rows().map(|row| row.name.len()).chain(own_rows.map(|own| own + suffix)).max(),
            longest_column_name => view.core_columns().map(|column| column.name.len()).chain(own_columns).max(),
        };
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
        skeleton::fill(sink, templates, "model.nl.j2", view, facts, &sections)
    }

    fn columns(&self, sink: &mut Sink, render: impl Fn(&mut Text, ColumnView) + Sync) -> Result<()> {
        let core = |text: &mut Text, columns: &[usize]| {
            columns
                .iter()
                .for_each(|&index| render(text, self.view.core_column(index)));
        };
        sink.text(|text| core(text, &self.order.continuous))?;
        sink.parts(self.view, |text, _, part| {
            part.columns().for_each(|column| render(text, column))
        })?;
        sink.text(|text| core(text, &self.order.discrete))
    }

    /// A row's nonlinear part in prefix notation: o0 is a sum of two, o54 of more, o2 a product and o5 a power.
    /// Bonmin branches by this suffix, and without it can take thirty times as long. SCIP ignores it.
    fn priorities(&self, sink: &mut Sink) -> Result<()> {
        let columns = &self.view.core().columns;
        let first: Vec<usize> = (0..columns.len())
            .filter(|&column| columns[column].branch_first)
            .collect();
        if first.is_empty() {
            return Ok(());
        }
        let lines: String = first
            .iter()
            .map(|&column| format!("{} 10\n", self.order.place(column)))
            .collect();
        sink.put(&format!("S0 {} priority\n{lines}", first.len()))
    }

    fn expression(&self, text: &mut Text, row: RowView) {
        text.put("C").count(row.index).put("\n");
        match row.squares.len() {
            0 => text.put("n0\n"),
            1 => text,
            2 => text.put("o0\n"),
            terms => text.put("o54\n").count(terms).put("\n"),
        };
        for &(column, value) in row.squares {
            text.put("o2\nn")
                .number(value)
                .put("\no5\nv")
                .count(self.order.place(column.0))
                .put("\nn2\n");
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
        sink.parts(self.view, |text, block, part| {
            let matrix = shared.for_part(part);
            let mut count = in_core + self.statistics.own_entries_before[block];
            for index in 0..part.block.cost.len() {
                count += matrix.entries(index).len() + usize::from(part.total_entry(index) != 0.0);
                line(text, part.first_column + index, count);
            }
        })?;
        let mut count = in_core + self.statistics.own_entries_before[self.view.model.block_count];
        sink.text(|text| core(text, &self.order.discrete, &mut count))
    }

    fn jacobian(&self, text: &mut Text, row: RowView) {
        if row.is_empty() {
            return;
        }
        let mut core: Vec<_> = row
            .core_terms
            .iter()
            .map(|term| (self.order.place(term.0.0), term.1))
            .collect();
        if !row.squares.is_empty() {
            core.extend(self.only_squared.iter().map(|&column| (self.order.place(column), 0.0)));
        }
        core.sort_unstable_by_key(|entry| entry.0);
        let (continuous, discrete) = core.split_at(core.partition_point(|entry| entry.0 < self.order.continuous.len()));
        text.put("J")
            .count(row.index)
            .put(" ")
            .count(core.len() + row.own_terms.len())
            .put("\n");
        continuous.iter().for_each(|&(place, value)| entry(text, place, value));
        for &(column, value) in row.own_terms {
            entry(text, row.first_own + column.0 - self.order.discrete.len(), value);
        }
        discrete.iter().for_each(|&(place, value)| entry(text, place, value));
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
    // Left free, since `0 = 0` would cost an interior-point solver a degree of freedom.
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

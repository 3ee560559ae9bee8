//! The CPLEX LP format, in the subset that every reader agrees on.

use anyhow::Result;
use minijinja::context;

use super::{
    by_column::ByColumn,
    sink::{ModelFiles, Sink},
    skeleton,
    text::Text,
};
use crate::{
    formats::view::{BlockView, ColumnView, ModelView, RowView},
    program::Sense,
    templates::Templates,
};

/// A line is broken after the term that reaches this. CPLEX allows 560 characters, and some readers 255.
const LINE_WIDTH: usize = 110;

pub fn write(view: &ModelView, templates: &Templates, files: &mut ModelFiles) -> Result<()> {
    let sections: [skeleton::Section; 4] = [
        ("objective", &|sink| objective(sink, view)),
        ("rows", &|sink| sink.rows(view, |text, row| constraint(text, view, row))),
        ("bounds", &|sink| sink.columns(view, bounds)),
        ("integers", &|sink| sink.text(|text| integers(text, view))),
    ];
    files.write_next(|sink| skeleton::fill(sink, templates, "model.lp.j2", view, context!(), &sections))
}

/// The model's columns in the order that the file first names them, which is how its readers number them.
pub fn lp_column_order(view: &ModelView) -> Vec<usize> {
    let mut order: Vec<usize> = (0..view.core().columns.len()).collect();
    let shared = ByColumn::of(&view.layout);
    for index in 0..view.model.block_count {
        each_in_objective(&view.block(index), &shared, |column| order.push(column.index));
    }
    let mut is_named = vec![false; view.column_count()];
    for &column in &order {
        is_named[column] = true;
    }
    view.each_row(|row| {
        for (column, _) in row.terms() {
            if !is_named[column] {
                is_named[column] = true;
                order.push(column);
            }
        }
    });
    order
}

/// Visits the block's columns that the objective names. A column exists only once it is named, so one that is in no
/// row is in the objective even if it costs nothing.
fn each_in_objective(block: &BlockView, shared: &ByColumn, mut visit: impl FnMut(ColumnView)) {
    let matrix = shared.for_block(block);
    for (index, column) in block.columns().enumerate() {
        if column.cost != 0.0 || (matrix.entries(index).is_empty() && block.total_entry(index) == 0.0) {
            visit(column);
        }
    }
}

/// Writes terms over as many lines as they need.
struct SumWriter<'a> {
    text: &'a mut Text,
    line_start: usize,
}

impl<'a> SumWriter<'a> {
    fn new(text: &'a mut Text) -> Self {
        Self {
            line_start: text.bytes.len(),
            text,
        }
    }

    #[inline(always)]
    fn add(&mut self, value: f64, name: &str, suffix: &str) {
        if self.text.bytes.len() - self.line_start > LINE_WIDTH {
            self.text.put("\n");
            self.line_start = self.text.bytes.len();
        }
        self.text.put(if value < 0.0 { " - " } else { " + " });
        if value.abs() != 1.0 {
            self.text.number(value.abs()).put(" ");
        }
        self.text.put(name).put(suffix);
    }

    fn end_line(self) {
        if self.text.bytes.len() > self.line_start {
            self.text.put("\n");
        }
    }
}

fn objective(sink: &mut Sink, view: &ModelView) -> Result<()> {
    sink.text(|text| {
        let mut sum = SumWriter::new(text);
        sum.text.put(" obj:");
        for column in view.core_columns() {
            sum.add(column.cost, column.name, "");
        }
        sum.end_line();
    })?;
    let shared = ByColumn::of(&view.layout);
    sink.blocks(view, |text, _, block| {
        let mut sum = SumWriter::new(text);
        each_in_objective(block, &shared, |column| {
            sum.add(column.cost, column.name, column.suffix)
        });
        sum.end_line();
    })
}

fn constraint(text: &mut Text, view: &ModelView, row: RowView) {
    let core = &view.core().columns;
    let mut sum = SumWriter::new(text);
    sum.text.put(" ").put(row.name).put(row.suffix).put(":");
    // GLPK refuses a row without terms.
    if row.core_terms.is_empty() && row.own_terms.is_empty() {
        sum.add(0.0, &core[0].name, "");
    }
    for &(column, value) in row.core_terms {
        sum.add(value, &core[column.0].name, "");
    }
    for &(column, value) in row.own_terms {
        sum.add(value, &row.own_columns[column.0].name, row.suffix);
    }
    if let [(first, value), others @ ..] = row.squares {
        sum.text.put("\n + [ ").number(*value);
        sum.text.put(" ").put(&core[first.0].name).put("^2");
        for &(column, value) in others {
            sum.add(value, &core[column.0].name, "^2");
        }
        sum.text.put(" ]");
    }
    let relation = match row.sense {
        Sense::AtMost => " <= ",
        Sense::AtLeast => " >= ",
        Sense::Equal => " = ",
    };
    text.put(relation).number(row.rhs).put("\n");
}

#[inline]
fn bounds(text: &mut Text, column: ColumnView) {
    let ColumnView {
        name,
        suffix,
        lower,
        upper,
        ..
    } = column;
    if lower == 0.0 && upper.is_infinite() {
        return;
    }
    text.put(" ");
    match (lower.is_finite(), upper.is_finite()) {
        _ if lower == upper => text.put(name).put(suffix).put(" = ").number(lower),
        (false, false) => text.put(name).put(suffix).put(" free"),
        (true, false) => text.put(name).put(suffix).put(" >= ").number(lower),
        (false, true) => text.put("-inf <= ").put(name).put(suffix).put(" <= ").number(upper),
        (true, true) => {
            text.number(lower).put(" <= ");
            text.put(name).put(suffix).put(" <= ").number(upper)
        }
    };
    text.put("\n");
}

/// Lists every integer column as a general one, because `Binary` would undo the bounds of a fixed column.
fn integers(text: &mut Text, view: &ModelView) {
    for column in view.core_columns().filter(|column| column.integer) {
        text.put(" ").put(column.name).put("\n");
    }
}

//! A result as people read it: rounded, printable, and not yet in any markup.

use std::borrow::Cow;

use serde::Serialize;

use super::number::{Digits, grouped, typical};
use super::profit::{Money, PROFIT_NOTE};
use super::text::{heading, printable};
use crate::model::CostKind;
use crate::results::columns::{self, Shown, Unit};
use crate::results::{Cell, Document, Sheet};

#[derive(Debug, Default, Serialize)]
pub struct Page {
    pub title: String,
    pub facts: Vec<Fact>,
    pub grids: Vec<PageTable>,
    /// A note may span lines.
    pub notes: Vec<String>,
    /// The warnings about the case. A terminal has already had them on standard error.
    pub warnings: Vec<String>,
}

#[derive(Debug, Serialize)]
pub struct Fact {
    pub label: String,
    pub text: String,
    pub numeric: bool,
}

#[derive(Debug, Serialize)]
pub struct PageTable {
    /// This is empty when the page's title says it all.
    pub title: String,
    pub columns: Vec<PageColumn>,
}

#[derive(Debug, Serialize)]
pub struct PageColumn {
    /// Its name in CSV and JSON.
    pub key: &'static str,
    pub heading: String,
    pub kind: Kind,
    pub cells: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Text,
    Number,
    /// The column is headed by a facility's name, and holds 1 where that is open and 0 where it isn't.
    Flag,
}

impl PageColumn {
    pub fn new(key: &'static str, kind: Kind, cells: impl IntoIterator<Item = String>) -> Self {
        Self {
            key,
            heading: heading(key),
            kind,
            cells: cells.into_iter().map(|cell| printable(&cell)).collect(),
        }
    }

    /// The column as people see it, or `None` if it would tell them nothing.
    fn shown(key: &'static str, cells: &[&Cell], money: Money) -> Option<Self> {
        let is_blank_or_zero = |cell: &&Cell| {
            matches!(
                cell,
                Cell::Blank | Cell::Count(0) | Cell::Amount(0.0) | Cell::Fraction(0.0)
            )
        };
        let is_hidden = match columns::named(key).shown {
            Shown::Never => true,
            Shown::UnlessZero => cells.iter().all(is_blank_or_zero),
            _ => false,
        };
        if is_hidden {
            return None;
        }

        let cells: Vec<Cell> = cells.iter().map(|cell| money.cell(key, cell)).collect();
        let column = Self::of(money.name(key), &cells);
        if column.is_blank() { None } else { Some(column) }
    }

    /// Rounds the cells, to the same digits for all of the amounts and for all of the fractions.
    pub fn of(key: &'static str, cells: &[Cell]) -> Self {
        let mut amounts = Vec::new();
        let mut fractions = Vec::new();
        for cell in cells {
            match cell {
                Cell::Amount(value) if value.is_finite() => amounts.push(*value),
                Cell::Fraction(value) => fractions.push(*value),
                _ => {}
            }
        }
        let unit = columns::named(key).unit;
        let amount_digits = match unit {
            Unit::Difference => Digits::significant(
                3,
                amounts.iter().map(|amount| amount.abs()).fold(0.0, f64::max),
                &amounts,
            ),
            _ => Digits::for_amounts(typical(&amounts), &amounts),
        };
        let fraction_digits = Digits::for_fractions(&fractions);

        let shown = cells.iter().map(|cell| match cell {
            Cell::Blank | Cell::Text(_) | Cell::Names(_) => cell_text(cell, unit),
            Cell::Count(count) => grouped(*count as f64, 0),
            Cell::Amount(f64::INFINITY) => "unlimited".to_owned(),
            Cell::Amount(value) if unit == Unit::Rate => Digits::significant(6, *value, &[*value]).show(*value),
            Cell::Amount(value) => amount_digits.show(*value),
            Cell::Fraction(value) if unit == Unit::Percentage => grouped(100.0 * value, 2) + "%",
            Cell::Fraction(value) => fraction_digits.show(*value),
        });
        let has_text = cells.iter().any(|cell| matches!(cell, Cell::Text(_) | Cell::Names(_)));
        let kind = if has_text { Kind::Text } else { Kind::Number };
        Self::new(key, kind, shown)
    }

    pub fn is_blank(&self) -> bool {
        self.cells.iter().all(String::is_empty)
    }
}

/// The words in a cell of text or of names.
pub fn cell_text(cell: &Cell, unit: Unit) -> String {
    match cell {
        Cell::Text(text) => text.clone(),
        Cell::Names(names) if unit == Unit::Changes => names.join(", "),
        Cell::Names(names) => listed(names),
        _ => String::new(),
    }
}

/// Facility names as a reader would list them.
pub fn listed(names: &[String]) -> String {
    if names.is_empty() {
        "(none)".to_owned()
    } else {
        names.join(", ")
    }
}

impl PageTable {
    /// A table without a title, for a page whose own title says it all.
    pub fn untitled(columns: Vec<PageColumn>) -> Self {
        Self {
            title: String::new(),
            columns,
        }
    }

    pub fn of(sheet: &Sheet, money: Money) -> Self {
        let mut columns = Vec::new();
        for (index, key) in sheet.columns.iter().enumerate() {
            let cells: Vec<&Cell> = sheet
                .rows
                .iter()
                .map(|row| row.get(index).unwrap_or(&Cell::Blank))
                .collect();
            columns.extend(PageColumn::shown(key, &cells, money));
        }

        if sheet.is_ranked {
            columns.retain(|column| !is_zero_cost(sheet, column.key));
        }

        // Scripts get the period after the columns that every case has, but people read it first.
        if let Some(place @ 2..) = columns.iter().position(|column| column.key == "period") {
            columns[..=place].rotate_right(1);
        }
        Self {
            title: printable(&sheet.title),
            columns,
        }
    }
}

/// Whether the column is a kind of cost, and is 0 in every row.
fn is_zero_cost(sheet: &Sheet, key: &str) -> bool {
    CostKind::NAMES.contains(&key) && sheet.column(key).all(|cell| cell.number() == Some(0.0))
}

/// Cuts a long ranked sheet down to its first lines, and says so in its title.
fn abridged(sheet: &Sheet, most_lines: usize) -> Cow<'_, Sheet> {
    if !sheet.is_ranked || sheet.rows.len() <= most_lines {
        return Cow::Borrowed(sheet);
    }

    let shown = grouped(most_lines as f64, 0);
    let all = grouped(sheet.rows.len() as f64, 0);
    let title = format!(
        "{}: the first {shown} of {all}; --format csv --sheet {} has them all",
        sheet.title, sheet.key
    );
    Cow::Owned(Sheet {
        title,
        columns: sheet.columns.clone(),
        rows: sheet.rows[..most_lines].to_vec(),
        ..*sheet
    })
}

/// Columns of cells, turned into rows.
pub fn transposed<T>(columns: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    let mut rows: Vec<Vec<T>> = Vec::new();
    for column in columns {
        rows.resize_with(rows.len().max(column.len()), Vec::new);
        for (row, cell) in rows.iter_mut().zip(column) {
            row.push(cell);
        }
    }
    rows
}

impl Page {
    /// The most lines of a ranked sheet that are shown as text.
    pub const TEXT_LINES: usize = 25;
    /// The most lines of a ranked sheet that are shown in a browser.
    pub const BROWSER_LINES: usize = 1000;

    /// Blank facts and empty sheets are left out.
    pub fn of(document: &Document, most_lines: usize) -> Self {
        let money = Money {
            is_profit: document.has_prices,
        };

        let mut facts = Vec::new();
        for (key, cell) in &document.facts {
            if let Some(column) = PageColumn::shown(key, &[cell], money) {
                facts.push(Fact {
                    label: column.heading,
                    text: column.cells.concat(),
                    numeric: column.kind == Kind::Number,
                });
            }
        }

        let mut grids = Vec::new();
        for sheet in document.sheets.iter().filter(|sheet| !is_redundant(sheet)) {
            let grid = PageTable::of(&abridged(sheet, most_lines), money);
            if !grid.columns.is_empty() {
                grids.push(grid);
            }
        }

        let mut notes: Vec<String> = document.notes.iter().map(|note| printable_lines(note)).collect();
        if money.is_profit {
            notes.push(printable_lines(PROFIT_NOTE));
        }

        let mut warnings = Vec::new();
        for warning in &document.warnings {
            // A warning about a plan is among the notes already.
            if !document.notes.iter().any(|note| note.contains(warning.as_str())) {
                warnings.push(printable(warning));
            }
        }

        Self {
            title: printable(&document.title),
            facts,
            grids,
            notes,
            warnings,
        }
    }

    /// Adds the warnings to the notes, for a format that has no place of its own for them.
    pub fn with_warnings_as_notes(mut self) -> Self {
        for warning in &self.warnings {
            self.notes.push(format!("Warning: {warning}"));
        }
        self
    }
}

/// Whether a sheet only repeats what the rest of its page says.
fn is_redundant(sheet: &Sheet) -> bool {
    match sheet.key {
        // A design that only opens facilities is among the facts already.
        "design" if !sheet.columns.contains(&"scenarios") => {
            sheet.rows.iter().all(|row| row[0] == Cell::Text("open".to_owned()))
        }
        // Its lists of scenarios are for scripts, and people get the policy in words.
        "design" => true,
        // With one product, the cost to serve is the same as in the sheet of customers.
        "cost_to_serve" => sheet.column("product").all(|cell| *cell == Cell::Blank),
        _ => false,
    }
}

pub fn printable_lines(text: &str) -> String {
    let lines: Vec<String> = text.trim().lines().map(printable).collect();
    lines.join("\n")
}

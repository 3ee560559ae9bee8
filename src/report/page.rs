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
    /// About the case. A terminal has had them on standard error.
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
    /// Empty when the page's title says it all.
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
    /// 0 or 1, under a facility's name.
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

    /// `None` if it would tell people nothing.
    fn shown(key: &'static str, cells: &[&Cell], money: Money) -> Option<Self> {
        let is_nothing = |cell: &&Cell| matches!(cell, Cell::Blank | Cell::Count(0) | Cell::Amount(0.0));
        let is_hidden = match columns::named(key).shown {
            Shown::Never => true,
            Shown::UnlessZero => cells.iter().all(is_nothing),
            _ => false,
        };
        if is_hidden {
            return None;
        }
        let cells: Vec<Cell> = cells.iter().map(|cell| money.cell(key, cell)).collect();
        let column = Self::of(money.name(key), &cells);
        (!column.is_blank()).then_some(column)
    }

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
        let amount_digits = Digits::for_amounts(typical(&amounts), &amounts);
        let fraction_digits = Digits::for_fractions(&fractions);
        let unit = columns::named(key).unit;
        let shown = cells.iter().map(|cell| match cell {
            Cell::Blank | Cell::Text(_) | Cell::Names(_) => cell_text(cell, unit),
            Cell::Count(count) => grouped(*count as f64, 0),
            Cell::Amount(f64::INFINITY) => "unlimited".to_owned(),
            Cell::Amount(value) => amount_digits.show(*value),
            Cell::Fraction(value) => fraction_digits.show(*value),
        });
        let has_text = cells.iter().any(|cell| matches!(cell, Cell::Text(_) | Cell::Names(_)));
        Self::new(key, if has_text { Kind::Text } else { Kind::Number }, shown)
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
    pub fn of(sheet: &Sheet, money: Money) -> Self {
        let column = |(place, key): (usize, &&'static str)| {
            PageColumn::shown(
                key,
                &Vec::from_iter(sheet.rows.iter().map(|row| row.get(place).unwrap_or(&Cell::Blank))),
                money,
            )
        };
        let mut columns = Vec::from_iter(sheet.columns.iter().enumerate().filter_map(column));
        if sheet.is_ranked {
            columns.retain(|it| {
                !CostKind::NAMES.contains(&it.key) || sheet.column(it.key).any(|cell| cell.number() != Some(0.0))
            });
        }
        // For scripts, it comes after the columns that every case has.
        if columns.last().is_some_and(|column| column.key == "period") {
            columns.rotate_right(1);
        }
        Self {
            title: printable(&sheet.title),
            columns,
        }
    }
}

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
        rows.iter_mut().zip(column).for_each(|(row, cell)| row.push(cell));
    }
    rows
}

impl Page {
    /// The most lines of a ranked sheet that are shown as text, and in a browser.
    pub const TEXT_LINES: usize = 25;
    pub const BROWSER_LINES: usize = 1000;

    /// Blank facts and empty sheets are left out.
    pub fn of(document: &Document, most_lines: usize) -> Self {
        let money = Money {
            is_profit: document.has_prices,
        };
        let facts = document
            .facts
            .iter()
            .filter_map(|(key, cell)| PageColumn::shown(key, &[cell], money));
        let says_more = |sheet: &&Sheet| match sheet.key {
            // A design that only opens facilities is among the facts already.
            "design" => sheet.rows.iter().any(|row| row[0] != Cell::Text("open".to_owned())),
            // With one product it is the same as that of the customers.
            "cost_to_serve" => sheet.column("product").any(|cell| *cell != Cell::Blank),
            _ => true,
        };
        let grids = document
            .sheets
            .iter()
            .filter(says_more)
            .map(|sheet| PageTable::of(&abridged(sheet, most_lines), money));
        let notes = document
            .notes
            .iter()
            .map(String::as_str)
            .chain(money.is_profit.then_some(PROFIT_NOTE));
        let is_noted = |warning: &str| document.notes.iter().any(|note| note.contains(warning));
        let fact = |column: PageColumn| Fact {
            label: column.heading,
            text: column.cells.concat(),
            numeric: column.kind == Kind::Number,
        };
        Self {
            title: printable(&document.title),
            facts: facts.map(fact).collect(),
            grids: grids.filter(|grid| !grid.columns.is_empty()).collect(),
            notes: notes.map(printable_lines).collect(),
            // Those about a plan are notes already.
            warnings: Vec::from_iter(
                document
                    .warnings
                    .iter()
                    .filter(|it| !is_noted(it))
                    .map(|it| printable(it)),
            ),
        }
    }

    /// For a format that has no place of its own for them.
    pub fn with_warnings_as_notes(mut self) -> Self {
        self.notes
            .extend(self.warnings.iter().map(|warning| format!("Warning: {warning}")));
        self
    }
}

pub fn printable_lines(text: &str) -> String {
    text.trim().lines().map(printable).collect::<Vec<_>>().join("\n")
}

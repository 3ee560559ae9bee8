//! The columns of a table of rows as people get them: which are shown, and with which digits.

use super::number::{Digits, grouped, percent, typical};
use super::page::{Kind, PageColumn, cell_text};
use super::profit::Money;
use crate::results::columns::{self, Column, Scope, Shown, Unit};
use crate::results::{Cell, Row, Table};
use crate::text::exact;

pub fn shown_columns(table: &Table) -> Vec<PageColumn> {
    let money_digits = money_digits(table);
    let mut shown = Vec::new();
    for &column in columns::ALL {
        if column.scope == Scope::Topic && !column.is_among(table.topic.columns) {
            continue;
        }
        let cells: Vec<Cell> = table
            .rows
            .iter()
            .map(|row| column.for_people(row, &table.summary))
            .collect();
        let printed = printed(column, &cells, Money::of(table), money_digits);
        if is_shown(column, table, &cells, &printed) {
            shown.push(printed);
        }
    }
    shown
}

fn is_shown(column: &Column, table: &Table, cells: &[Cell], printed: &PageColumn) -> bool {
    let rule = match column.shown_beside_topic {
        Some(rule) if !table.topic.columns.is_empty() => rule,
        _ => column.shown,
    };
    match rule {
        Shown::Always => true,
        Shown::UnlessBlank => !printed.is_blank(),
        Shown::UnlessZero => cells.iter().filter_map(Cell::number).any(|value| value > 0.0),
        Shown::UnlessShared => !printed.is_blank() && shared_value(table, column).is_none(),
        Shown::InSheets | Shown::Never => false,
    }
}

fn printed(column: &Column, cells: &[Cell], money: Money, money_digits: Digits) -> PageColumn {
    let values: Vec<f64> = cells.iter().filter_map(Cell::number).collect();
    let key = money.name(column.name);
    let numbers = |show: &dyn Fn(f64) -> String| {
        let text = |cell: &Cell| money.cell(column.name, cell).number().map(show).unwrap_or_default();
        PageColumn::new(key, Kind::Number, cells.iter().map(text))
    };
    let with_digits = |digits: Digits| numbers(&|value| digits.show(value));
    match column.unit {
        Unit::Text | Unit::Names | Unit::Changes => {
            PageColumn::new(key, Kind::Text, cells.iter().map(|cell| cell_text(cell, column.unit)))
        }
        Unit::Count => numbers(&exact),
        Unit::Money | Unit::Difference => with_digits(money_digits),
        Unit::Loss => numbers(&|value| money_digits.show_nonzero(value)),
        Unit::Quantity => with_digits(Digits::for_amounts(typical(&values), &values)),
        Unit::WideRange | Unit::Rate => with_digits(Digits::for_wide_range(&values)),
        Unit::Share => with_digits(Digits::for_fractions(&values)),
        Unit::Percentage => numbers(&percent),
        Unit::Seconds => numbers(&|seconds| grouped(seconds, 2)),
        Unit::Swept => numbers(&value_text),
    }
}

/// A column's value, if every row has the same. It is then said once, in a note.
pub fn shared_value(table: &Table, column: &Column) -> Option<f64> {
    let value = |row: &Row| (column.cell)(row, &table.summary).number();
    let first = value(table.rows.first()?)?;
    table.rows.iter().all(|row| value(row) == Some(first)).then_some(first)
}

/// One choice for every column of money, so that they can be compared digit by digit.
pub fn money_digits(table: &Table) -> Digits {
    let mut amounts: Vec<f64> = table.rows.iter().filter_map(|row| row.budget).collect();
    let mut means = Vec::new();
    for figures in table.rows.iter().filter_map(|row| row.figures) {
        amounts.extend([figures.mean, figures.std_dev(), figures.cvar, figures.visible_waste()]);
        means.push(figures.mean);
    }
    let typical_amount = typical(if means.is_empty() { &amounts } else { &means });
    Digits::for_amounts(typical_amount, &amounts)
}

/// A sweep's value, with enough digits to tell a change from the row just before it.
pub fn value_text(value: f64) -> String {
    // The row before a change has a short decimal, such as 179.99995, where a crossing's digits have no end.
    let digits = if exact(value).len() <= 11 { 10 } else { 7 };
    Digits::significant(digits, value, &[value]).show(value)
}

//! What several questions' tables and charts are made with.

use crate::report::{Money, percent};
use crate::results::{Bar, BarLine, Row, Table, difference};

/// The notes of a result that shows no rows: the table's own, the question's, and then each row's message.
pub fn notes_with_messages(table: &Table, own: impl IntoIterator<Item = String>) -> Vec<String> {
    let messages = table.rows.iter().filter_map(Row::message_as_note);
    table.notes.iter().cloned().chain(own).chain(messages).collect()
}

/// A line of bars for each row from this place on.
pub fn bar_lines(table: &Table, first: usize, bars: impl Fn(&Row) -> Vec<Bar>) -> Vec<BarLine> {
    let mut lines = Vec::new();
    for (place, row) in table.rows.iter().enumerate().skip(first) {
        let label = row.variation.site.as_ref().unwrap_or(&row.id).clone();
        lines.push(BarLine {
            label,
            row: Some(place),
            bars: bars(row),
        });
    }
    lines
}

/// A row's bar, or what it lacks if it has no value.
pub fn bar_of(row: &Row, series: usize, value: Option<f64>) -> Bar {
    let lack = || match row.fill_rate {
        _ if !row.is_settled() => "not solved".to_owned(),
        Some(rate) if rate < 1.0 => format!("no plan; {} of demand can be met", percent(rate)),
        _ => "no plan".to_owned(),
    };
    Bar {
        series,
        value: value.ok_or_else(lack),
    }
}

/// A cost less the first row's, with the sign that people are shown. Without a first plan it is the cost itself.
pub fn change_from_first(table: &Table, cost: Option<f64>) -> Option<f64> {
    let first = table.rows.first().and_then(Row::mean).unwrap_or(0.0);
    Some(Money::of(table).total(difference(cost?, first)))
}

/// The title of an axis of such changes. `first` is what the first row is called.
pub fn change_title(table: &Table, first: &str) -> String {
    let noun = Money::of(table).noun();
    match table.rows.first().and_then(Row::mean) {
        Some(_) => format!("Change in mean {noun} from {first}"),
        None => format!("Mean {noun}"),
    }
}

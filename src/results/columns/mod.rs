//! The table of output columns. Each is declared once, for every format.

mod column;
mod of_rows;
mod of_sheets;

#[cfg(test)]
pub use column::Values;
pub use column::{Column, Scope, Shown, Unit};
pub use of_rows::*;

/// The entry of a column of any sheet, or of a fact. A name that has none gets the usual treatment.
pub fn named(name: &str) -> &'static Column {
    let of_rows = ALL.iter().copied().filter(|column| column.scope != Scope::People);
    of_rows
        .chain(of_sheets::ALL)
        .find(|column| column.name == name)
        .unwrap_or(&column::USUAL)
}

/// The columns of CSV and JSON, in their order, for a table whose topic has these of its own.
pub fn for_scripts(of_topic: &[&'static Column]) -> Vec<&'static Column> {
    let mut columns = [FIRST_FOR_SCRIPTS, of_topic].concat();
    for &column in ALL {
        if column.scope == Scope::EveryTable && !column.is_among(&columns) {
            columns.push(column);
        }
    }

    columns
}

//! A column that only numbers the rows, under a header such as `Item` that makes it the product.

use crate::case::NameIndex;
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::{InputTable, TablePart, header, toml_text};

/// The place of a part's product column, if that may be no more than the numbers of its rows.
fn numbering_column(part: &TablePart) -> Option<usize> {
    let index = part.position("product")?;
    let has_own_name = header::recognise(&part.schema, part.heading(index)).is_none_or(|(_, is_own)| is_own);
    let rows = part.body();
    if has_own_name || rows.len() < 2 {
        return None;
    }
    let number_in = |row: usize| part.grid.cell(row, index).parse::<usize>().ok();
    let first = number_in(rows.start)?;
    let counts_up = first <= 1
        && part
            .body()
            .zip(first..)
            .all(|(row, expected)| number_in(row) == Some(expected));
    if !counts_up {
        return None;
    }
    // One site with the products 1, 2 and 3 is no numbering.
    let mut subjects = NameIndex::default();
    for row in part.body() {
        let keys: Vec<&str> = part
            .schema
            .required_keys()
            .map(|key| part.text(row, key.name))
            .collect();
        subjects.add(&keys.join("|"));
    }
    (subjects.len() == rows.len()).then_some(index)
}

/// Warns of product columns that only number the rows, unless some table has products that are clearly meant.
pub fn warn(tables: &[&InputTable], findings: &mut Findings) {
    let mut numbered = Vec::new();
    for (part, _) in tables.iter().flat_map(|table| table.parts()) {
        if part.has("product") {
            let Some(index) = numbering_column(part) else { return };
            numbered.push((part, part.heading(index)));
        }
    }
    for (part, heading) in numbered {
        let shown = quoted(heading);
        let message = format!("column {shown} seems only to number the rows, but each number is taken for a product");
        let ignoring = part.advice(format_args!("ignore = [{}]", toml_text(heading)));
        let remedy = format!("if they are products, head it \"product\"; if not, {ignoring}");
        findings.warn(part.header_at(), format_args!("{message}; {remedy}"));
    }
}

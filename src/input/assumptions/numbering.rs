//! A column that only numbers the rows, under a header such as `Item` that makes it the product.

use crate::case::NameIndex;
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::{InputTable, TablePart, header, toml_text};

/// The place of a part's product column, if that may be no more than the numbers of its rows.
fn numbering_column(part: &TablePart) -> Option<usize> {
    let at = part.position("product")?;
    let has_own_name = header::recognise(&part.schema, part.heading(at)).is_none_or(|(_, is_own)| is_own);
    let mut numbers = part.body().map(|row| part.grid.cell(row, at).parse::<usize>().ok());
    let first = numbers
        .next()?
        .filter(|&first| first <= 1 && !has_own_name && part.body().len() > 1)?;
    if !numbers
        .zip(first + 1..)
        .all(|(number, expected)| number == Some(expected))
    {
        return None;
    }
    // One site with the products 1, 2 and 3 is no numbering.
    let subject =
        |row: usize| Vec::from_iter(part.schema.required_keys().map(|key| part.text(row, key.name))).join("|");
    let subjects = Vec::from_iter(part.body().map(subject));
    (NameIndex::of(subjects.iter().map(String::as_str)).len() == subjects.len()).then_some(at)
}

/// Warns of such columns, unless some table has products that are clearly meant.
pub fn warn(tables: &[&InputTable], findings: &mut Findings) {
    let parts = tables
        .iter()
        .flat_map(|table| table.parts())
        .map(|(part, _)| part)
        .filter(|part| part.has("product"));
    let numbered: Option<Vec<_>> = parts.map(|part| Some((part, numbering_column(part)?))).collect();
    for (part, at) in numbered.unwrap_or_default() {
        let heading = quoted(part.heading(at));
        let name = toml_text(part.heading(at));
        let message = format!("column {heading} seems only to number the rows, but each number is taken for a product");
        let remedy = part.advice(format_args!("ignore = [{name}]"));
        findings.warn(
            part.header_at(),
            format_args!("{message}; if they are products, head it \"product\"; if not, {remedy}"),
        );
    }
}

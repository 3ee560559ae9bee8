//! Matches the columns of a list to a table's, and drafts a block for them. A list has a row for each site, lane or
//! order, and a column for each figure.

use std::collections::HashSet;

use super::draft::{BlockDraft, KnownNames};
use super::survey::Surveyed;
use crate::case::{Holds, folded};
use crate::input::findings::quoted;
use crate::input::schema::{ARCS, CUSTOMERS, Schema};
use crate::input::sheet::{header, toml_text};
use crate::input::vocabulary::{has_word, is_identifier};

/// Words that suggest a column in a header that the reader doesn't know. The first that fits counts.
const HINTS: [(&str, &str); 12] = [
    ("shortage_cost", "penalty shortage lost unmet stockout"),
    ("fixed_cost", "fixed rent lease overhead"),
    ("holding_cost", "holding"),
    ("emissions", "co2 emission emissions"),
    ("distance", "distance km miles"),
    ("price", "price revenue"),
    ("cost", "cost costs rate price freight tariff"),
    ("unit_cost", "variable var handling processing unit"),
    (
        "demand",
        "demand qty quantity amount volume units pallets tonnes tons kg ordered forecast sales",
    ),
    ("supply", "supply available capacity stock"),
    ("capacity", "capacity cap throughput limit max"),
    ("product", "product sku item article material commodity"),
];

/// A column of the file that stands for one of the table's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ColumnMatch {
    /// The name of the table's column.
    pub name: &'static str,
    /// The file's column.
    pub index: usize,
    /// The reader wouldn't find it unaided, so the block must state it.
    pub is_guess: bool,
}

/// The columns of a file that a table would read: by the reader's own words, and else by a hint.
pub fn matches(table: &Surveyed, schema: &Schema) -> Vec<ColumnMatch> {
    let mut found = recognised(table, schema);
    for (name, words) in HINTS {
        let Some(column) = schema.column(name) else { continue };
        if found.iter().any(|other| other.name == name) {
            continue;
        }
        let fits = |&index: &usize| {
            let heading = table.heading(index);
            let is_free = found.iter().all(|other| other.index != index);
            is_free && has_word(heading, words) && !(column.is_numeric() && is_identifier(heading))
        };
        let of_its_sort = if column.is_numeric() {
            &table.numbers
        } else {
            &table.texts
        };
        let candidates: Vec<usize> = of_its_sort.iter().copied().filter(fits).collect();
        // Several would be a wide table, or costs that add up.
        if let [index] = candidates[..] {
            found.push(ColumnMatch {
                name,
                index,
                is_guess: true,
            });
        }
    }
    found
}

/// The columns whose headers the reader knows, with one for each of the table's.
fn recognised(table: &Surveyed, schema: &Schema) -> Vec<ColumnMatch> {
    let mut known = Vec::new();
    for (index, column) in table.as_part(schema).columns.into_iter().enumerate() {
        if let Some(column) = column
            && !(column.is_numeric() && table.texts.contains(&index))
        {
            known.push((column.name, index));
        }
    }
    let mut found = Vec::new();
    for &(name, index) in &known {
        let is_guess = known.iter().filter(|&&(other, _)| other == name).count() > 1;
        found.push(ColumnMatch { name, index, is_guess });
    }
    // Of two columns that could be one key, such as `Item` and `Material`, the one with names in it more likely is.
    found.sort_by_key(|column| column.is_guess && !table.texts.contains(&column.index));
    let mut seen = HashSet::new();
    found.retain(|column| seen.insert(column.name));
    found
}

/// The file's column that is matched to the table's column of this name.
pub fn index_of(matches: &[ColumnMatch], name: &str) -> Option<usize> {
    matches
        .iter()
        .find(|column| column.name == name)
        .map(|column| column.index)
}

/// Whether a table would read any of these columns from a file.
pub fn has_any(table: &Surveyed, schema: &Schema, names: &[&str]) -> bool {
    matches(table, schema).iter().any(|column| names.contains(&column.name))
}

/// A block that reads what it can of a list. `settled` has some of the table's columns, each with the file's.
pub fn draft_list<'a>(
    table: &'a Surveyed,
    schema: &'static Schema,
    settled: &[(&'static str, usize)],
    known: &mut KnownNames,
) -> BlockDraft<'a> {
    let columns = columns_to_read(table, schema, settled, known);
    let mut draft = BlockDraft::new(schema, Some(table));
    let mut keys = Vec::new();
    let mut required = Vec::new();
    for &ColumnMatch { name, index, is_guess } in &columns {
        if is_guess {
            draft.guess(format_args!("{} is the {name}.", quoted(&table.reference(index))));
            draft.map(name, index);
        }
        draft.gives.push(name);
        draft.used.push(index);
        let Some(column) = schema.column(name) else { continue };
        if column.is_numeric() {
            draft.handle_unit(name, table.heading(index));
        } else if column.holds == Holds::Key {
            keys.push(index);
            if column.required {
                required.push(index);
            }
        }
        match name {
            "product" | "component" => known.add("product", &table.names_in(index)),
            "kind" => known.add("kind", &table.names_in(index)),
            _ => {}
        }
    }
    draft.skip_stray_rows(&keys, &required);
    draft.take_names(|key| Some(table.names_in(index_of(&columns, key)?)));
    if let Some(demand) = index_of(&columns, "demand")
        && repeats_demand(table, &keys, demand)
    {
        let guess = "several rows of one customer are order lines, and are added up. Check that they cover one period.";
        draft.guess(guess);
        draft.state("sum", toml_text("demand"));
    }
    draft
}

fn columns_to_read(
    table: &Surveyed,
    schema: &Schema,
    settled: &[(&'static str, usize)],
    known: &KnownNames,
) -> Vec<ColumnMatch> {
    let mut columns = matches(table, schema);
    for &(name, index) in settled {
        let unaided = ColumnMatch {
            name,
            index,
            is_guess: false,
        };
        if !columns.contains(&unaided) {
            columns.retain(|other| other.name != name && other.index != index);
            columns.push(ColumnMatch {
                is_guess: true,
                ..unaided
            });
        }
    }
    // Without a list of periods or scenarios, such a column only tells order lines apart.
    for key in ["period", "scenario"] {
        if !known.has_any(key) && schema.keys[0].name != key {
            columns.retain(|column| column.name != key);
        }
    }
    columns
}

/// Whether two rows with the same names in the columns `keys` both have a number other than 0 in the column `demand`.
fn repeats_demand(table: &Surveyed, keys: &[usize], demand: usize) -> bool {
    let mut seen = HashSet::new();
    for row in table.body() {
        if table.number(row, demand).is_none_or(|number| number == 0.0) {
            continue;
        }
        let names: Vec<String> = keys.iter().map(|&key| folded(table.grid.name(row, key))).collect();
        if !names[0].is_empty() && !seen.insert(names) {
            return true;
        }
    }
    false
}

/// Whether the header names both ends of a lane.
pub fn is_of_lanes(table: &Surveyed) -> bool {
    named_ends(table).is_some()
}

/// The columns of the origins and the destinations, if the header names both.
fn named_ends(table: &Surveyed) -> Option<(usize, usize)> {
    let part = table.as_part(&ARCS);
    let from = part.position("from")?;
    let to = part.position("to")?;
    // An order line may name the depot that served it.
    let are_orders = part.figures().next().is_none() && has_any(table, &CUSTOMERS, &["demand"]);
    let are_named = !header::is_unnamed(table.heading(from)) && !header::is_unnamed(table.heading(to));
    (are_named && !are_orders).then_some((from, to))
}

/// The columns of the origins and the destinations, if the names in the first two columns of text show them to be.
fn ends_by_names(table: &Surveyed, known: &KnownNames) -> Option<(usize, usize)> {
    let [first, second, ..] = table.texts[..] else {
        return None;
    };
    if table.numbers.is_empty() {
        return None;
    }
    let first_names = table.names_in(first);
    let second_names = table.names_in(second);
    let first_is = |key: &str| known.has_most(key, &first_names);
    let second_is = |key: &str| known.has_most(key, &second_names);
    let either_is = |key: &str| first_is(key) || second_is(key);
    let has_sites = either_is("supplier") || either_is("facility") || either_is("customer");
    if !has_sites || either_is("product") {
        return None;
    }
    let is_reversed =
        (first_is("customer") && !second_is("customer")) || (second_is("supplier") && !first_is("supplier"));
    Some(if is_reversed { (second, first) } else { (first, second) })
}

/// The block for a list of lanes, whose ends are found by their headers or by the names in them.
pub fn of_lanes<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<BlockDraft<'a>> {
    let (from, to) = named_ends(table).or_else(|| ends_by_names(table, known))?;
    let mut settled = vec![("from", from), ("to", to)];
    let is_figure = |found: &ColumnMatch| ARCS.column(found.name).is_some_and(|column| column.is_numeric());
    let has_figure = matches(table, &ARCS).iter().any(is_figure);
    if !has_figure && let Some(&cost) = table.numbers.iter().find(|&&index| index != from && index != to) {
        settled.push(("cost", cost));
    }
    let mut draft = draft_list(table, &ARCS, &settled, known);
    draft.origins_column = table.reference(from);
    Some(draft)
}

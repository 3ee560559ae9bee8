//! Matches the columns of a list to a table's, and drafts a block for them. A list has a row for each site, lane or
//! order, and a column for each figure.

use std::collections::HashSet;

use super::draft::{BlockDraft, KnownNames};
use super::survey::Surveyed;
use crate::case::{Holds, InputColumn, folded};
use crate::input::findings::quoted;
use crate::input::schema::{ARCS, CUSTOMERS, Schema};
use crate::input::sheet::{header, toml_text, units};
use crate::input::vocabulary::{SiteWord, has_word, is_identifier};

/// Words that suggest a column in a header that the reader doesn't know. The first that fits counts.
const HINTS: [(&str, &str); 12] = [
    ("shortage_cost", "penalty shortage lost unmet stockout"),
    ("fixed_cost", "fixed rent lease overhead"),
    ("holding_cost", "holding"),
    ("emissions", "co2 emission emissions"),
    ("distance", "distance km miles"),
    ("price", "price revenue"),
    ("cost", "cost costs rate price freight tariff"),
    ("unit_cost", "variable var handling processing"),
    (
        "demand",
        "demand qty quantity amount volume units pallets tonnes tons kg ordered forecast sales",
    ),
    ("supply", "supply available capacity stock"),
    ("capacity", "capacity cap throughput limit max"),
    ("product", "product sku item article material commodity"),
];

/// Whether a header speaks of money.
pub fn is_of_money(heading: &str) -> bool {
    has_word(heading, "cost costs price rate rent fee charge expense") || units::currency(heading).is_some()
}

/// Whether a header that the reader doesn't know suggests a column.
fn suggests(heading: &str, column: &InputColumn, words: &str) -> bool {
    if column.is_numeric() && (is_identifier(heading) || (is_of_money(heading) && !column.is_money)) {
        return false;
    }
    let is_cost_of_a_unit = column.name == "unit_cost" && is_of_money(heading) && has_word(heading, "unit units");
    has_word(heading, words) || is_cost_of_a_unit || (column.comes_in_orders && units::is_only_a_quantity(heading))
}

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
            is_free && suggests(heading, column, words)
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
            let text = format!("{} is the {name}", quoted(&table.reference(index)));
            let is_linked = table.links.iter().any(|link| link.column == index);
            let fits_link = !schema.is_of_sites() || known.key_by_link(table, index).is_none_or(|key| key == name);
            let is_shown = table.referred_to.contains(&index) || (is_linked && fits_link);
            let is_key = schema.column(name).is_some_and(|column| column.holds == Holds::Key);
            if is_key && is_shown {
                draft.explain(format_args!("{text}, as another table has the same names"));
            } else if is_key && table.is_unique_by(&[index]) {
                draft.explain(format_args!("{text}, as it tells the rows apart"));
            } else {
                draft.guess(text);
            }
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
    if let Some(key) = index_of(&columns, schema.keys[0].name).filter(|_| schema.is_of_sites())
        && let Some(region) = region_that_tells_apart(table, key)
    {
        draft.join(schema.keys[0].name, [key, region]);
        keys.push(region);
    }
    if let Some(demand) = index_of(&columns, "demand")
        && repeats_demand(table, &keys, demand)
    {
        let span = table.dates.first().and_then(|&column| table.date_range(column));
        let span = span
            .map(|days| format!(", from {} to {},", days.start(), days.end()))
            .unwrap_or_default();
        draft.guess(format_args!(
            "the rows of one customer{span} are order lines of one period, and are added up"
        ));
        draft.state("sum", toml_text("demand"));
    }
    draft
}

/// The column of regions, if this one has towns and some town's name is in several.
pub fn region_that_tells_apart(table: &Surveyed, column: usize) -> Option<usize> {
    let region = table
        .incidental("region")
        .filter(|_| table.incidental("city") == Some(column))?;
    (!table.determines(&[column], region)).then_some(region)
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

/// The columns of the origins and the destinations, if the header names both.
pub fn ends_in_header(table: &Surveyed) -> Option<(usize, usize)> {
    let part = table.as_part(&ARCS);
    let from = part.position("from")?;
    let to = part.position("to")?;
    let are_named = !header::is_unnamed(table.heading(from)) && !header::is_unnamed(table.heading(to));
    are_named.then_some((from, to))
}

/// The same columns, unless the rows are order lines, which may name the depot that served them.
pub fn named_ends(table: &Surveyed) -> Option<(usize, usize)> {
    let are_orders = table.as_part(&ARCS).figures().next().is_none() && has_any(table, &CUSTOMERS, &["demand"]);
    ends_in_header(table).filter(|_| !are_orders)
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

/// The columns of the origins and the destinations, if just two columns have links to tables of sites.
pub fn ends_by_links(table: &Surveyed, known: &KnownNames) -> Option<(usize, usize)> {
    let echelon = |column: usize| {
        let role = known.key_by_link(table, column)?;
        let place = ["supplier", "facility", "customer"]
            .iter()
            .position(|own| *own == role)?;
        // Goods go from a plant to a warehouse, though both are facilities.
        Some((place, SiteWord::only_in(table.heading(column)), column))
    };
    let mut ends: Vec<_> = table.texts.iter().filter_map(|&column| echelon(column)).collect();
    ends.sort_unstable();
    let [(.., from), (.., to)] = ends[..] else { return None };
    // A list of customers may name the depot that serves each.
    let is_about_one_end =
        table.referred_to.contains(&from) || table.referred_to.contains(&to) || has_any(table, &CUSTOMERS, &["demand"]);
    (!is_about_one_end).then_some((from, to))
}

/// The block for a list of lanes, whose ends are found by their headers or by the names in them.
pub fn of_lanes<'a>(table: &'a Surveyed, known: &mut KnownNames) -> Option<BlockDraft<'a>> {
    let (from, to) = named_ends(table)
        .or_else(|| ends_by_links(table, known))
        .or_else(|| ends_by_names(table, known))?;
    let mut settled = vec![("from", from), ("to", to)];
    let is_figure = |found: &ColumnMatch| ARCS.column(found.name).is_some_and(|column| column.is_numeric());
    let has_figure = matches(table, &ARCS).iter().any(is_figure);
    let spare: Vec<usize> = table
        .numbers
        .iter()
        .copied()
        .filter(|&index| index != from && index != to && !is_identifier(table.heading(index)))
        .collect();
    if let (false, &[only]) = (has_figure, &spare[..]) {
        settled.push(("cost", only));
    }
    let mut draft = draft_list(table, &ARCS, &settled, known);
    if !draft.gives.iter().any(|column| column.starts_with("cost")) && !draft.spare_figures().is_empty() {
        draft.offer_columns("cost");
    }
    draft.origins_column = table.reference(from);
    Some(draft)
}

//! A table with a column for each scenario, period or product → the long form, with one value a row.

use super::grid::{CellKind, Grid};
use super::header::{self, JOINTS};
use super::part::{TablePart, toml_text};
use super::units::{self, unit_of, without_unit};
use crate::case::{Holds, InputColumn, NameIndex};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::schema::{COST_CATEGORY, CaseFormat, Schema};
use crate::input::vocabulary::{is_identifier, is_period_word, is_scenario_word, is_total, words};

/// The names that a header may use in place of a column's.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub scenarios: &'a NameIndex,
    pub periods: &'a NameIndex,
    pub products: &'a NameIndex,
}

impl<'a> Keys<'a> {
    pub(super) fn all(self) -> [KeyNames<'a>; 3] {
        let of = |key, names| KeyNames { key, names };
        [
            of("scenario", self.scenarios),
            of("period", self.periods),
            of("product", self.products),
        ]
    }
}

/// The names of the scenarios, of the periods or of the products.
#[derive(Clone, Copy)]
pub(super) struct KeyNames<'a> {
    pub key: &'static str,
    names: &'a NameIndex,
}

impl KeyNames<'_> {
    pub fn has(&self, name: &str) -> bool {
        if self.key == "period" {
            self.names.find_period(name).is_some()
        } else {
            self.names.find(name).is_some()
        }
    }
}

/// A column that holds one value for one scenario, period or product.
struct WideColumn<'a> {
    /// The column of the grid.
    index: usize,
    key: &'static str,
    /// The name of the scenario, period or product.
    name: &'a str,
    /// The column of the schema that it holds, or `None` if neither the header nor the table makes that plain.
    value: Option<&'static str>,
}

/// Whether a column of the grid is among these, which ascend.
fn is_wide(wide: &[WideColumn], index: usize) -> bool {
    wide.binary_search_by_key(&index, |column| column.index).is_ok()
}

/// A column of the long form.
struct LongColumn {
    /// The column of the grid that it copies, or `None` if only wide columns fill it.
    source: Option<usize>,
    column: Option<&'static InputColumn>,
}

/// The part in long form, or `None` if that is over a limit.
pub fn lengthened(part: TablePart, keys: Keys, findings: &mut Findings) -> Option<TablePart> {
    let grid = &*part.grid;
    let wide = find_wide_columns(&part, keys, findings);
    if wide.is_empty() {
        return Some(part);
    }
    let layout = long_layout(&part, &wide, findings);
    let mut long = grid.derived();
    for entry in &layout {
        if let Some(index) = entry.source {
            long.push_from(grid, part.header, index);
        } else if let Some(column) = entry.column {
            long.push(&long_heading(column, &part, &wide));
        }
    }
    long.end_row(grid.line(part.header));
    for row in part.body() {
        // A line becomes one row of its ordinary columns, and then a row for each wide cell that is filled.
        let width = grid.width(row);
        let sources = layout.iter().filter_map(|entry| entry.source);
        for index in sources.take_while(|&index| index < width) {
            long.push_from(grid, row, index);
        }
        long.end_row(grid.line(row));
        for column in wide.iter().take_while(|column| column.index < width) {
            if grid.cell(row, column.index).is_empty() {
                continue;
            }
            if !long.is_full() {
                push_wide_cell(&mut long, &part, &layout, row, column);
            }
            long.end_row(grid.line(row));
        }
    }
    let columns = layout.into_iter().map(|entry| entry.column).collect();
    Some(part.laid_out(long.finish(findings)?, columns))
}

/// The ordinary columns, apart from totals, and then the keys and values that only the wide columns give.
fn long_layout(part: &TablePart, wide: &[WideColumn], findings: &mut Findings) -> Vec<LongColumn> {
    let mut layout = Vec::new();
    for (index, &column) in part.columns.iter().enumerate() {
        if is_wide(wide, index) {
            continue;
        }
        let heading = part.heading(index);
        if is_total(heading) {
            findings.note(part.header_at(), format_args!("column {} is ignored", quoted(heading)));
        } else {
            let source = Some(index);
            layout.push(LongColumn { source, column });
        }
    }
    for column in part.schema.columns() {
        let name = column.name;
        let is_given = wide.iter().any(|wide| wide.key == name || wide.value == Some(name));
        if is_given
            && !layout
                .iter()
                .filter_map(|entry| entry.column)
                .any(|kept| kept.name == name)
        {
            layout.push(LongColumn {
                source: None,
                column: Some(column),
            });
        }
    }
    layout
}

/// The header of a long column whose values come from wide ones, with the unit that those state.
fn long_heading(column: &InputColumn, part: &TablePart, wide: &[WideColumn]) -> String {
    let mut first_unit = None;
    for wide in wide.iter().filter(|wide| wide.value == Some(column.name)) {
        let heading = part.heading(wide.index);
        let unit = unit_of(heading);
        let states_unit = heading != wide.name && !unit.is_empty() && unit != wide.name;
        if !states_unit {
            continue;
        }
        if units::is_scaled(unit) {
            return heading.to_owned();
        }
        first_unit.get_or_insert(unit);
    }
    match first_unit {
        Some(unit) => format!("{} ({unit})", column.name),
        None => column.name.to_owned(),
    }
}

/// Adds the cells of the long row that one wide cell becomes.
fn push_wide_cell(long: &mut Grid, part: &TablePart, layout: &[LongColumn], row: usize, wide: &WideColumn) {
    let grid = &*part.grid;
    for entry in layout {
        let Some(column) = entry.column else {
            long.push("");
            continue;
        };
        if column.name == wide.key {
            long.push_in_place_of(wide.name, CellKind::Text, grid, part.header, wide.index);
        } else if Some(column.name) == wide.value {
            long.push_from(grid, row, wide.index);
        } else if let Some(index) = entry.source
            && (column.holds == Holds::Key || column.name == COST_CATEGORY.name || part.schema.rows_stand_alone)
        {
            long.push_from(grid, row, index);
        } else {
            long.push("");
        }
    }
}

/// The part's wide columns, from left to right.
fn find_wide_columns<'a>(part: &'a TablePart, all_keys: Keys, findings: &mut Findings) -> Vec<WideColumn<'a>> {
    let grid = &*part.grid;
    let schema = &part.schema;
    // A header can name a key only if the table varies by it and has no column for it.
    let mut keys = all_keys.all().to_vec();
    keys.retain(|own| !own.names.is_empty() && schema.column(own.key).is_some() && !part.has(own.key));
    let main_value = schema.main_value.filter(|&value| value == "demand" || !part.has(value));

    let mut wide = Vec::new();
    for (index, _) in grid.filled(part.header) {
        let is_key = part.columns[index].is_some_and(|column| column.holds == Holds::Key);
        if is_key || keys.is_empty() {
            continue;
        }
        let Some(mut column) = read_heading(grid.name(part.header, index), index, schema, &keys) else {
            continue;
        };
        report_ambiguity(&column, part, &keys, findings);
        column.value = column.value.or(main_value);
        if column.value.is_none() {
            report_unknown_value(&column, part, findings);
        }
        wide.push(column);
    }
    wide.extend(new_products(part, &wide, all_keys, findings));
    wide.sort_by_key(|column| column.index);
    if let Some(first) = wide.first()
        && let Some(&names) = keys.iter().find(|names| names.key == first.key)
    {
        refuse_unknown_names(part, &wide, names, findings);
    }
    wide
}

/// Each way to read a header such as `demand_boom`, `Demand (boom)` or `boom demand` as a column and a name.
fn readings<'a>(text: &'a str, schema: &Schema) -> impl Iterator<Item = (&'static str, &'a str)> {
    let is_joint = |character: char| JOINTS.contains(character);
    let cuts = text
        .char_indices()
        .take(200)
        .filter(move |&(_, character)| is_joint(character));
    let pairs = cuts.flat_map(move |(cut, _)| {
        let start = text[..cut].trim_matches(is_joint);
        let end = text[cut..].trim_matches(is_joint);
        [(start, end), (end, start)]
    });
    pairs.filter_map(|(value, name)| {
        let (column, _) = header::recognise(schema, value)?;
        column.is_numeric().then_some((column.name, name))
    })
}

/// Reads a header as the name of a scenario, a period or a product, alone or beside a column's name.
fn read_heading<'a>(text: &'a str, index: usize, schema: &Schema, keys: &[KeyNames]) -> Option<WideColumn<'a>> {
    let column_for = |name: &'a str, value: Option<&'static str>| {
        let key = keys.iter().find(|names| names.has(name))?.key;
        Some(WideColumn {
            index,
            key,
            name,
            value,
        })
    };
    let is_ordinary = header::is_own_name(schema, text);
    // In an earlier format, `max_demand` was the demand in a scenario named max.
    if is_ordinary && header::recognise(schema, text).is_some_and(|(column, _)| column.first_format > 2) {
        return None;
    }
    let read = |text: &'a str| {
        if !is_ordinary && let Some(column) = column_for(text, None) {
            return Some(column);
        }
        readings(text, schema).find_map(|(value, name)| column_for(name, Some(value)))
    };
    let mut column = read(text).or_else(|| read(without_unit(text)))?;
    if column.name != text && schema.column("cost_per_distance").is_some() {
        column.value = units::per_distance_column(text).or(column.value);
    }
    Some(column)
}

/// Reports a header that is also a later format's column, or that names both a period and something else.
fn report_ambiguity(wide: &WideColumn, part: &TablePart, keys: &[KeyNames], findings: &mut Findings) {
    let name = quoted(wide.name);
    if let Some(column) = part.columns[wide.index]
        && part.schema.may_predate(column)
        && (wide.value.is_none() || column.first_format > 2)
    {
        let message = match wide.value {
            Some(value) => format!(
                "column {} is read as the {value} of the {} {name}",
                quoted(column.name),
                wide.key
            ),
            None => format!("column {name} is read as the {} of that name", wide.key),
        };
        let remedy = format!("`format = {}` in case.toml would make it a value", column.first_format);
        findings.warn(part.header_at(), format_args!("{message}; {remedy}"));
    }
    let mut matching = keys.iter().filter(|names| names.has(wide.name)).map(|names| names.key);
    if let (Some(one), Some(other)) = (matching.next(), matching.next())
        && (one == "period" || other == "period")
    {
        let message = format!("column {name} could be the {one} or the {other} of that name");
        let remedy = "rename one, or give the table a column for the other";
        findings.error(part.header_at(), format_args!("{message}; {remedy}"));
    }
}

fn report_unknown_value(wide: &WideColumn, part: &TablePart, findings: &mut Findings) {
    let varying = part.schema.columns().find(|column| column.by_scenario);
    let value = varying
        .or(part.schema.columns().last())
        .map_or("", |column| column.name);
    let example = quoted(&format!("{value} {}", wide.name));
    let message = format!(
        "column {} names a {}, but not what it holds",
        quoted(wide.name),
        wide.key
    );
    findings.error_once(part.header_at(), format_args!("{message}; head it like {example}"));
}

/// The columns such as `demand_bolts` whose product no other table has named.
fn new_products<'a>(
    part: &'a TablePart,
    known: &[WideColumn],
    keys: Keys,
    findings: &mut Findings,
) -> Vec<WideColumn<'a>> {
    let schema = &part.schema;
    let Some(main @ ("demand" | "supply")) = schema.main_value else {
        return Vec::new();
    };
    if schema.format == CaseFormat::One || part.has("product") || known.iter().any(|column| column.key != "product") {
        return Vec::new();
    }
    let mut new = Vec::new();
    let mut has_ordinary_main = false;
    for (index, column) in part.columns.iter().enumerate() {
        if is_wide(known, index) || column.is_some_and(|column| column.name != main) {
            continue;
        }
        match product_in(part.heading(index), main, schema) {
            Some(name) => new.push(WideColumn {
                index,
                key: "product",
                name,
                value: Some(main),
            }),
            None => has_ordinary_main |= column.is_some(),
        }
    }
    let are_products = !new.is_empty()
        && new.len() + known.len() >= 2
        && !has_ordinary_main
        && !new.iter().any(|column| looks_like_no_product(column.name, keys));
    if !are_products {
        return Vec::new();
    }
    let pattern = toml_text(&part.heading(new[0].index).replacen(new[0].name, "*", 1));
    let remedy = part.advice(format_args!(
        "unfold = {{ by = \"product\", value = \"{main}\", columns = {pattern} }}"
    ));
    let names = quoted_list(new.iter().map(|column| column.name));
    let message = format!("the headers are taken to name products: {names}");
    findings.warn(
        part.header_at(),
        format_args!("{message}; list any scenarios in scenarios.csv, or to confirm it, {remedy}"),
    );
    new
}

/// The name that a header has beside that of the column `main`, unless it is a word for a total.
fn product_in<'a>(heading: &'a str, main: &str, schema: &Schema) -> Option<&'a str> {
    let read = |text| readings(text, schema).find(|&(value, name)| value == main && !name.is_empty());
    let (_, name) = read(without_unit(heading)).or_else(|| read(heading))?;
    (!is_total(name)).then_some(name)
}

/// Whether a name is more likely a unit, a scenario, a period, or a slip for a name that is known.
fn looks_like_no_product(name: &str, keys: Keys) -> bool {
    words(name).iter().all(|word| units::is_unit_word(word))
        || is_scenario_word(name)
        || is_period_word(name)
        || keys.all().iter().any(|own| own.names.closest(name).is_some())
}

/// Among columns of scenarios, periods or products, another that holds numbers is more likely one of them than spare.
fn refuse_unknown_names(part: &TablePart, wide: &[WideColumn], names: KeyNames, findings: &mut Findings) {
    let grid = &*part.grid;
    let schema = &part.schema;
    let KeyNames { key, names } = names;
    let is_only_a_name = |column: &WideColumn| without_unit(part.heading(column.index)) == column.name;
    let holds_demand = key == "product" && schema.main_value == Some("demand") && !part.has("demand");
    let any_may_be_product = holds_demand && schema.format != CaseFormat::One && wide.iter().any(is_only_a_name);
    for (index, text) in grid.filled(part.header) {
        if part.columns[index].is_some() || is_wide(wide, index) || is_total(text) {
            continue;
        }
        let mut hint = names.hint(text);
        if key == "period" && header::names_a_year(text, schema) {
            // A year is one slip from the next, and a year that isn't listed is no slip.
            hint = "; list it in periods.csv, or remove the column".to_owned();
        } else if hint.is_empty() && any_may_be_product && !is_identifier(text) && !header::is_unnamed(text) {
            let remedy = part.advice(format_args!("ignore = [{}]", toml_text(text)));
            hint = format!("; if it is one, list what supplies or makes it; if not, {remedy}");
        }
        if !hint.is_empty() && header::holds_numbers(grid, part.header, index) {
            findings.error(
                part.header_at(),
                format_args!("no {key} is named {}{hint}", quoted(text)),
            );
        }
    }
}

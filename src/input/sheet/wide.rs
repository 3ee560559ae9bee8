//! A table with a column for each scenario, period or product → the long form, with one value a row.

use super::grid::Grid;
use super::header;
use super::header::JOINTS;
use super::part::{TablePart, toml_text};
use super::units;
use super::units::split_unit;
use crate::case::{Holds, InputColumn, NameIndex};
use crate::input::findings::{Findings, quoted, quoted_list};
use crate::input::schema::{CaseFormat, Schema};
use crate::input::vocabulary::{is_identifier, is_period_word, is_scenario_word, is_total, words};

/// The names that a header may use in place of a column's.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub scenarios: &'a NameIndex,
    pub periods: &'a NameIndex,
    pub products: &'a NameIndex,
}

impl<'a> Keys<'a> {
    pub(super) fn named(self) -> [(&'static str, &'a NameIndex); 3] {
        [
            ("scenario", self.scenarios),
            ("period", self.periods),
            ("product", self.products),
        ]
    }
}

/// Whether a scenario, period or product has this name.
pub(super) fn is_named((key, names): &(&str, &NameIndex), name: &str) -> bool {
    if *key == "period" {
        names.find_period(name)
    } else {
        names.find(name)
    }
    .is_some()
}

/// A column that holds one value for one scenario, period or product.
struct WideColumn<'a> {
    at: usize,
    key: &'static str,
    name: &'a str,
    /// None where the header doesn't say, and the table has no obvious value.
    value: Option<&'static str>,
}

/// Each way to read a header such as `demand_boom`, `Demand (boom)` or `boom demand` as a column and a name.
fn readings<'a>(text: &'a str, schema: &Schema) -> impl Iterator<Item = (&'static str, &'a str)> {
    let is_joint = |character: char| JOINTS.contains(character);
    let cuts = text
        .char_indices()
        .take(200)
        .filter(move |(_, character)| is_joint(*character));
    let halves = cuts.map(move |(cut, _)| (text[..cut].trim_matches(is_joint), text[cut..].trim_matches(is_joint)));
    halves
        .flat_map(|(start, end)| [(start, end), (end, start)])
        .filter_map(|(value, name)| {
            Some((
                header::recognise(schema, value)
                    .filter(|(column, _)| column.is_numeric())?
                    .0
                    .name,
                name,
            ))
        })
}

fn spread_of<'a>(
    text: &'a str,
    at: usize,
    schema: &Schema,
    keys: &[(&'static str, &NameIndex)],
) -> Option<WideColumn<'a>> {
    let key_of = |name: &str| keys.iter().find(|key| is_named(key, name)).map(|(key, _)| *key);
    let prefixed = |text: &'a str| {
        readings(text, schema).find_map(|(value, name)| {
            Some(WideColumn {
                at,
                key: key_of(name)?,
                name,
                value: Some(value),
            })
        })
    };
    let bare = |name: &'a str| {
        Some(WideColumn {
            at,
            key: key_of(name)?,
            name,
            value: None,
        })
    };
    let is_column = header::recognise(schema, text).is_some_and(|(column, own)| own && !schema.may_predate(column));
    let whole = if is_column { None } else { bare(text) };
    let name = split_unit(text).0;
    let mut spread = whole
        .or_else(|| prefixed(text))
        .or_else(|| bare(name).filter(|_| !is_column).or_else(|| prefixed(name)))?;
    if spread.name != text && schema.column("cost_per_distance").is_some() {
        spread.value = units::per_distance_column(text).or(spread.value);
    }
    Some(spread)
}

/// The columns such as `demand_bolts` whose product no other table has named.
fn new_products<'a>(
    part: &'a TablePart,
    known: &[WideColumn],
    keys: Keys,
    findings: &mut Findings,
) -> Vec<WideColumn<'a>> {
    let grid = &*part.grid;
    let schema = &part.schema;
    let may_name =
        schema.format != CaseFormat::One && !part.has("product") && known.iter().all(|it| it.key == "product");
    let Some(main) = schema
        .main_value
        .filter(|main| may_name && ["demand", "supply"].contains(main))
    else {
        return Vec::new();
    };
    let is_spare = |at: usize| {
        part.columns[at].is_none_or(|column| column.name == main)
            && known.binary_search_by_key(&at, |it| it.at).is_err()
    };
    let named = grid
        .filled(part.header)
        .filter(|(at, _)| is_spare(*at))
        .filter_map(|(at, text)| {
            let reading = |text| readings(text, schema).find(|(value, name)| *value == main && !name.is_empty());
            let (_, name) = reading(split_unit(text).0).or_else(|| reading(text))?;
            (!is_total(name)).then_some(WideColumn {
                at,
                key: "product",
                name,
                value: Some(main),
            })
        });
    let new = Vec::from_iter(named);
    let is_other = |&WideColumn { name, .. }: &WideColumn| {
        let is_unit = words(name).iter().all(|word| units::is_unit_word(word));
        is_unit
            || is_scenario_word(name)
            || is_period_word(name)
            || keys.named().iter().any(|it| it.1.closest(name).is_some())
    };
    let is_taken = |at: usize| new.iter().chain(known).any(|spread| spread.at == at);
    let has_plain =
        (0..part.columns.len()).any(|at| part.columns[at].is_some_and(|it| it.name == main) && !is_taken(at));
    if new.is_empty() || new.len() + known.len() < 2 || has_plain || new.iter().any(is_other) {
        return Vec::new();
    }
    let pattern = toml_text(&part.heading(new[0].at).replacen(new[0].name, "*", 1));
    let remedy = part.advice(format_args!(
        "unfold = {{ by = \"product\", value = \"{main}\", columns = {pattern} }}"
    ));
    let message = format!(
        "the headers are taken to name products: {}",
        quoted_list(new.iter().map(|it| it.name))
    );
    findings.warn(
        part.header_at(),
        format_args!("{message}; list any scenarios in scenarios.csv, or to confirm it, {remedy}"),
    );
    new
}

/// Among columns of scenarios, periods or products, another that holds numbers is more likely one of them than spare.
fn refuse_strangers(
    part: &TablePart,
    spreads: &[WideColumn],
    (key, names): (&str, &NameIndex),
    findings: &mut Findings,
) {
    let grid = &*part.grid;
    let schema = &part.schema;
    let is_spare = |at: usize| part.columns[at].is_none() && spreads.binary_search_by_key(&at, |it| it.at).is_err();
    let is_bare = |spread: &WideColumn| split_unit(part.heading(spread.at)).0 == spread.name;
    let holds_demand = key == "product" && schema.main_value == Some("demand") && !part.has("demand");
    let takes_any = holds_demand && schema.format != CaseFormat::One && spreads.iter().any(is_bare);
    for (at, text) in grid
        .filled(part.header)
        .filter(|(at, text)| is_spare(*at) && !is_total(text))
    {
        let hint = match names.hint(text) {
            // A year is one slip from the next, and a year that isn't listed is no slip.
            _ if key == "period" && header::names_a_year(text, schema) => {
                "; list it in periods.csv, or remove the column".to_owned()
            }
            hint if hint.is_empty() && takes_any && !is_identifier(text) && !header::is_unnamed(text) => {
                let remedy = part.advice(format_args!("ignore = [{}]", toml_text(text)));
                format!("; if it is one, list what supplies or makes it; if not, {remedy}")
            }
            hint => hint,
        };
        if !hint.is_empty() && header::holds_numbers(grid, part.header, at) {
            findings.error(
                part.header_at(),
                format_args!("no {key} is named {}{hint}", quoted(text)),
            );
        }
    }
}

fn find_spreads<'a>(part: &'a TablePart, all_keys: Keys, findings: &mut Findings) -> Vec<WideColumn<'a>> {
    let grid = &*part.grid;
    let schema = &part.schema;
    let at = part.header_at();
    let is_open =
        |(key, names): &(&str, &NameIndex)| !names.is_empty() && schema.column(key).is_some() && !part.has(key);
    let keys = Vec::from_iter(all_keys.named().into_iter().filter(is_open));
    let is_key = |at: usize| part.columns[at].is_some_and(|column| column.holds == Holds::Key);
    let candidates = grid
        .filled(part.header)
        .filter(|(at, _)| !is_key(*at) && !keys.is_empty());
    let mut spreads: Vec<_> = candidates
        .filter_map(|(at, _)| spread_of(grid.name(part.header, at), at, schema, &keys))
        .collect();
    let main_value = schema.main_value.filter(|&value| value == "demand" || !part.has(value));
    for spread in &mut spreads {
        let name = quoted(spread.name);
        if let Some(column) = part.columns[spread.at].filter(|it| schema.may_predate(it) && spread.value.is_none()) {
            let format = column.first_format;
            let message = format!("column {name} is read as the {} of that name", spread.key);
            findings.warn(
                at,
                format_args!("{message}; `format = {format}` in case.toml would make it a value"),
            );
        }
        let mut bearers = keys
            .iter()
            .filter(|key| is_named(key, spread.name))
            .map(|(key, _)| *key);
        if let (Some(one), Some(other)) = (bearers.next(), bearers.next())
            && [one, other].contains(&"period")
        {
            let message = format!("column {name} could be the {one} or the {other} of that name");
            findings.error(
                at,
                format_args!("{message}; rename one, or give the table a column for the other"),
            );
        }
        spread.value = spread.value.or(main_value);
        if spread.value.is_none() {
            let example = schema
                .columns()
                .find(|column| column.by_scenario)
                .or(schema.columns().last());
            let example = quoted(&format!("{} {}", example.map_or("", |column| column.name), spread.name));
            let message = format!("column {name} names a {}, but not what it holds", spread.key);
            findings.error_once(at, format_args!("{message}; head it like {example}"));
        }
    }
    spreads.extend(new_products(part, &spreads, all_keys, findings));
    spreads.sort_by_key(|spread| spread.at);
    if let Some(&key) = spreads
        .first()
        .and_then(|spread| keys.iter().find(|(key, _)| *key == spread.key))
    {
        refuse_strangers(part, &spreads, key, findings);
    }
    spreads
}

/// The header of a long column whose values come from wide ones, with the unit that those state.
fn long_heading(column: &InputColumn, part: &TablePart, spreads: &[WideColumn]) -> String {
    let own = || {
        spreads
            .iter()
            .filter(|it| it.value == Some(column.name))
            .map(|it| (part.heading(it.at), it.name))
    };
    let with_units = || own().filter(|(text, name)| text != name && !["", name].contains(&split_unit(text).1));
    match with_units().find(|(text, _)| units::is_scaled(split_unit(text).1)) {
        Some((text, _)) => text.to_owned(),
        None => with_units().next().map_or(column.name.to_owned(), |(text, _)| {
            format!("{} ({})", column.name, split_unit(text).1)
        }),
    }
}

/// The part in long form. None if that is over a limit.
pub fn lengthened(part: TablePart, keys: Keys, findings: &mut Findings) -> Option<TablePart> {
    let grid = &*part.grid;
    let spreads = find_spreads(&part, keys, findings);
    if spreads.is_empty() {
        return Some(part);
    }
    let is_kept = |at: &usize| spreads.binary_search_by_key(at, |spread| spread.at).is_err();
    let (totals, kept): (Vec<usize>, _) = (0..part.columns.len())
        .filter(is_kept)
        .partition(|&at| is_total(part.heading(at)));
    for at in totals {
        findings.note(
            part.header_at(),
            format_args!("column {} is ignored", quoted(part.heading(at))),
        );
    }
    // Each column of the long form: where it comes from, and what it is.
    let mut layout: Vec<(Option<usize>, Option<&InputColumn>)> =
        kept.into_iter().map(|at| (Some(at), part.columns[at])).collect();
    let is_spread = |name: &str| {
        spreads
            .iter()
            .any(|spread| spread.key == name || spread.value == Some(name))
    };
    for column in part.schema.columns().filter(|column| is_spread(column.name)) {
        if !layout
            .iter()
            .any(|(_, own)| own.is_some_and(|own| own.name == column.name))
        {
            layout.push((None, Some(column)));
        }
    }
    let mut long = grid.derived();
    for entry in &layout {
        match *entry {
            (None, Some(column)) => long.push(&long_heading(column, &part, &spreads)),
            (at, _) => at.into_iter().for_each(|at| long.push_from(grid, part.header, at)),
        }
    }
    long.end_row(grid.line(part.header));
    for row in part.body() {
        let kept = layout.iter().filter_map(|(source, _)| *source);
        kept.take_while(|&at| at < grid.width(row))
            .for_each(|at| long.push_from(grid, row, at));
        long.end_row(grid.line(row));
        let within = spreads.iter().take_while(|spread| spread.at < grid.width(row));
        for spread in within.filter(|spread| !grid.cell(row, spread.at).is_empty()) {
            push_value(&mut long, &part, &layout, (row, spread));
        }
    }
    let columns = layout.into_iter().map(|(_, column)| column).collect();
    Some(part.laid_out(long.finish(findings)?, columns))
}

fn push_value(
    long: &mut Grid,
    part: &TablePart,
    layout: &[(Option<usize>, Option<&InputColumn>)],
    (row, spread): (usize, &WideColumn),
) {
    for entry in layout.iter().take(if long.is_full() { 0 } else { layout.len() }) {
        match *entry {
            (_, Some(column)) if column.name == spread.key => {
                long.push_in_place_of(spread.name, Default::default(), &part.grid, (part.header, spread.at))
            }
            (_, Some(column)) if Some(column.name) == spread.value => long.push_from(&part.grid, row, spread.at),
            (Some(at), Some(column)) if column.holds == Holds::Key || part.schema.rows_stand_alone => {
                long.push_from(&part.grid, row, at)
            }
            _ => long.push(""),
        }
    }
    long.end_row(part.grid.line(row));
}

//! Wide tables and matrices → the long form, with one value a row and the lines kept.

use super::grid::Grid;
use super::header::{self, JOINTS, TITLE_ROWS};
use super::number::looks_numeric;
use crate::case::column::{Holds, InputColumn};
use crate::case::findings::{Findings, quoted};
use crate::case::names::{NameIndex, same_name};
use crate::case::schema::{Schema, is_among, squashed};

/// The names that a header may use in place of a column's.
#[derive(Clone, Copy)]
pub struct Keys<'a> {
    pub scenarios: &'a NameIndex,
    pub periods: &'a NameIndex,
    pub products: &'a NameIndex,
}

impl<'a> Keys<'a> {
    fn named(self) -> [(&'static str, &'a NameIndex); 3] {
        [("scenario", self.scenarios), ("period", self.periods), ("product", self.products)]
    }
}

/// Whether a scenario, period or product has this name.
fn is_named((key, names): &(&str, &NameIndex), name: &str) -> bool {
    if *key == "period" { names.find_period(name) } else { names.find(name) }.is_some()
}

/// A column that holds one value for one scenario, period or product.
struct WideColumn<'a> {
    at: usize,
    key: &'static str,
    name: &'a str,
    /// None where the header doesn't say, and the table has no obvious value.
    value: Option<&'static str>,
}

pub fn is_total(name: &str) -> bool {
    is_among(&squashed(name), "total totals grandtotal subtotal sum")
}

/// Reads a header such as `boom`, `demand_boom`, `Demand (boom)` or `boom demand`.
fn spread_of<'a>(
    text: &'a str,
    at: usize,
    schema: &Schema,
    keys: &[(&'static str, &NameIndex)],
) -> Option<WideColumn<'a>> {
    let key_of = |name: &str| keys.iter().find(|key| is_named(key, name)).map(|(key, _)| *key);
    let is_joint = |character: char| JOINTS.contains(character);
    let cuts = text.char_indices().take(200).filter(|(_, character)| is_joint(*character));
    let halves = cuts.map(|(cut, _)| (text[..cut].trim_matches(is_joint), text[cut..].trim_matches(is_joint)));
    let prefixed = halves.flat_map(|(start, end)| [(start, end), (end, start)]).find_map(|(value, name)| {
        let (column, _) = header::recognise(schema, value).filter(|(column, _)| column.is_numeric())?;
        Some(WideColumn { at, key: key_of(name)?, name, value: Some(column.name) })
    });
    let bare = |name: &'a str| Some(WideColumn { at, key: key_of(name)?, name, value: None });
    let is_column = header::recognise(schema, text).is_some_and(|(column, own)| own && !schema.may_predate(column));
    let whole = if is_column { None } else { bare(text) };
    whole.or(prefixed).or_else(|| bare(header::split_unit(text).0).filter(|_| !is_column))
}

fn find_spreads<'a>(
    grid: &'a Grid,
    header: usize,
    schema: &Schema,
    keys: Keys,
    findings: &mut Findings,
) -> Vec<WideColumn<'a>> {
    let columns = header::assign(grid, header, schema);
    let has = |name: &str| columns.iter().flatten().any(|column| column.name == name);
    let keys: Vec<_> = keys
        .named()
        .into_iter()
        .filter(|(key, names)| !names.is_empty() && schema.column(key).is_some() && !has(key))
        .collect();
    if keys.is_empty() {
        return Vec::new();
    }
    let is_key = |at: usize| columns[at].is_some_and(|column| column.holds == Holds::Key);
    let candidates = grid.filled(header).filter(|(at, _)| !is_key(*at));
    let mut spreads: Vec<_> =
        candidates.filter_map(|(at, _)| spread_of(grid.name(header, at), at, schema, &keys)).collect();
    let (file, line) = (&grid.file, grid.line(header));
    let main_value = schema.main_value.filter(|&value| value == "demand" || !has(value));
    let mut is_spread = vec![false; columns.len()];
    for spread in &mut spreads {
        is_spread[spread.at] = true;
        if columns[spread.at].is_some_and(|column| schema.may_predate(column)) && spread.value.is_none() {
            let message = format!("column {} is read as the {} of that name", quoted(spread.name), spread.key);
            findings.warn(file, line, format_args!("{message}; `format = 2` in case.toml would make it a value"));
        }
        let mut bearers = keys.iter().filter(|key| is_named(key, spread.name)).map(|(key, _)| *key);
        if let (Some(one), Some(other)) = (bearers.next(), bearers.next())
            && [one, other].contains(&"period")
        {
            let message = format!("column {} could be the {one} or the {other} of that name", quoted(spread.name));
            findings.error(file, line, format_args!("{message}; rename one, or give the table a column for the other"));
        }
        spread.value = spread.value.or(main_value);
        if spread.value.is_none() {
            let message = format!("column {} names a {}, but not what it holds", quoted(spread.name), spread.key);
            let example = schema.columns().find(|column| column.by_scenario).or(schema.columns().last());
            let example = example.map_or("", |column| column.name);
            findings.error(
                file,
                line,
                format_args!("{message}; head it like {}", quoted(&format!("{example} {}", spread.name))),
            );
        }
    }
    // Among columns of scenarios, another that holds numbers is more likely misspelt than spare.
    if let Some((key, names)) = spreads.first().and_then(|spread| keys.iter().find(|(key, _)| *key == spread.key)) {
        let entries = grid.first_entries(header);
        for (at, text) in grid.filled(header).filter(|(at, _)| columns[*at].is_none() && !is_spread[*at]) {
            // A year is one slip from the next, and a year that isn't listed is no slip.
            let is_unlisted = *key == "period" && header::names_a_year(text, schema);
            let hint = if is_unlisted {
                "; list it in periods.csv, or remove the column".to_owned()
            } else {
                names.hint(text)
            };
            if !hint.is_empty() && entries[at].is_some_and(|row| looks_numeric(grid.cell(row, at))) {
                findings.error(file, line, format_args!("no {key} is named {}{hint}", quoted(text)));
            }
        }
    }
    spreads
}

/// A table with a column for each scenario, period or product, in long form. None if it has no such column.
pub fn gather_spreads(
    grid: &Grid,
    header: usize,
    schema: &Schema,
    keys: Keys,
    findings: &mut Findings,
) -> Option<Grid> {
    let spreads = find_spreads(grid, header, schema, keys, findings);
    if spreads.is_empty() {
        return None;
    }
    let columns = header::assign(grid, header, schema);
    let is_kept = |at: &usize| spreads.binary_search_by_key(at, |spread| spread.at).is_err();
    // Each column of the long form: where it comes from, and what it is.
    let mut layout: Vec<(Option<usize>, Option<&InputColumn>)> =
        (0..columns.len()).filter(is_kept).map(|at| (Some(at), columns[at])).collect();
    let is_spread = |name: &&str| spreads.iter().any(|spread| spread.key == *name || spread.value == Some(name));
    for name in schema.columns().map(|column| column.name).filter(is_spread) {
        if !layout.iter().any(|(_, column)| column.is_some_and(|column| column.name == name)) {
            layout.push((None, schema.column(name)));
        }
    }
    let mut long = Grid::new(&grid.file, grid.delimiter);
    for (source, column) in &layout {
        long.push(source.map_or(column.map_or("", |column| column.name), |at| grid.cell(header, at)), false);
    }
    long.end_row(grid.line(header));
    spreads.iter().for_each(|spread| header::check_unit(grid, header, spread.at, findings));
    for row in header + 1..grid.len() {
        let kept = layout.iter().filter_map(|(source, _)| *source);
        kept.take_while(|&at| at < grid.width(row)).for_each(|at| long.push_from(grid, row, at));
        long.end_row(grid.line(row));
        let within = spreads.iter().take_while(|spread| spread.at < grid.width(row));
        for spread in within.filter(|spread| !grid.cell(row, spread.at).is_empty()) {
            if long.is_full() {
                return Some(long);
            }
            for entry in &layout {
                match *entry {
                    (_, Some(column)) if column.name == spread.key => long.push(spread.name, false),
                    (_, Some(column)) if Some(column.name) == spread.value => long.push_from(grid, row, spread.at),
                    (Some(at), Some(column)) if column.holds == Holds::Key || schema.rows_stand_alone => {
                        long.push_from(grid, row, at)
                    }
                    _ => long.push("", false),
                }
            }
            long.end_row(grid.line(row));
        }
    }
    Some(long)
}

/// The first row, under any title, in which at least half the cells after the corner are such names.
pub fn find_row_of(grid: &Grid, is_name: impl Fn(&str) -> bool) -> Option<usize> {
    (0..grid.len().min(TITLE_ROWS)).find(|&row| {
        let cells = || grid.filled(row).filter(|(at, _)| *at > 0);
        let names = cells().filter(|(at, _)| is_name(grid.name(row, *at))).count();
        names > 0 && 2 * names >= cells().count()
    })
}

/// Demand with a column for each customer and a row for each scenario, period or product, in long form.
/// A row labelled `shortage_cost` gives that in place of demand. None if the table isn't of this shape.
pub fn gather_customers(grid: &Grid, schema: &Schema, keys: Keys, findings: &mut Findings) -> Option<(usize, Grid)> {
    let labels_row = |row: usize| {
        let first = grid.filled(row).take(2).map(|(at, _)| (at, grid.name(row, at)));
        first
            .into_iter()
            .find_map(|(at, name)| keys.named().into_iter().find(|key| is_named(key, name)).map(|(key, _)| (at, key)))
    };
    let key_in = |row: usize, key: &str| {
        let is_key = |cell: &str| header::recognise(schema, cell).is_some_and(|(column, _)| column.name == key);
        grid.filled(row).find(|(_, cell)| is_key(cell)).map(|(at, _)| at)
    };
    let top = 0..grid.len().min(TITLE_ROWS);
    let is_header =
        |&row: &usize| grid.filled(row).count() > 1 && keys.named().iter().any(|(key, _)| key_in(row, key).is_some());
    let (header, corner) = match top.clone().find(is_header) {
        Some(header) => (header, None),
        None => top.skip(1).find_map(|row| {
            let label = labels_row(row).filter(|_| grid.filled(row).any(|(at, cell)| looks_numeric(cell) && at > 0))?;
            Some((row - 1, Some(label))).filter(|_| labels_row(row - 1).is_none())
        })?,
    };
    let place = |key: &str| corner.filter(|(_, found)| *found == key).map(|(at, _)| at).or_else(|| key_in(header, key));
    let places @ [scenario, period, product] = keys.named().map(|(key, _)| place(key));
    if corner.is_none() && key_in(header, "customer").or(key_in(header, "demand")).is_some() {
        return None;
    }
    let mut customers = Vec::new();
    for (at, cell) in grid.filled(header).filter(|(at, cell)| !places.contains(&Some(*at)) && !header::is_unnamed(cell))
    {
        if header::recognise(schema, cell).is_some_and(|(column, own)| own && !schema.may_predate(column)) {
            return None;
        }
        if is_total(cell) || is_among(&squashed(cell), "probability note notes comment comments description index") {
            findings.note(&grid.file, grid.line(header), format_args!("column {} is ignored", quoted(cell)));
        } else {
            customers.push(at);
        }
    }
    let mut long = Grid::new(&grid.file, grid.delimiter);
    schema.columns().for_each(|column| long.push(column.name, false));
    long.end_row(grid.line(header));
    for row in header + 1..grid.len() {
        let value_at = |at: usize| {
            header::recognise(schema, grid.cell(row, at)).filter(|(column, own)| *own && column.holds != Holds::Key)
        };
        let label = places.into_iter().flatten().find_map(|at| Some((at, value_at(at)?.0.name)));
        for &at in customers.iter().take_while(|&&at| row == header + 1 || at < grid.width(row)) {
            for column in schema.columns() {
                let source = match column.name {
                    "customer" => Some((header, at)),
                    "scenario" => scenario.map(|at| (row, at)),
                    "period" => period.map(|at| (row, at)),
                    "product" => product.map(|at| (row, at)),
                    name => (name == label.map_or("demand", |(_, value)| value)).then_some((row, at)),
                };
                match source.filter(|&(_, from)| label.is_none_or(|(at, _)| at != from)) {
                    Some((row, at)) => long.push_from(grid, row, at),
                    None => long.push("", false),
                }
            }
            long.end_row(grid.line(row));
        }
    }
    Some((header, long))
}

/// What a name in a matrix could be.
#[derive(Clone, Copy)]
pub struct Ends {
    pub origin: bool,
    pub destination: bool,
    /// It is a facility and nothing else, so that its cell on the diagonal means nothing.
    pub facility_only: bool,
}

/// A cost matrix in long form. Origins run down the side unless the names show the opposite.
/// `report` is given each name that can't be what it stands as, its line, and whether that is an origin.
pub fn gather_matrix(
    grid: &Grid,
    header: usize,
    ends: impl Fn(&str) -> Ends,
    mut report: impl FnMut(&str, u32, bool, &mut Findings),
    findings: &mut Findings,
) -> Grid {
    let is_site = |name: &str| ends(name).origin || ends(name).destination;
    let entries = grid.first_entries(header);
    let mut side = entries.iter().position(Option::is_some).unwrap_or(0);
    if header::is_index(grid, header, side) && !is_site(grid.name(header, side + 1)) {
        side += 1;
    }
    let used = (side + 1..entries.len()).filter(|&at| entries[at].is_some());
    let across: Vec<_> = used.map(|at| (at, ends(grid.name(header, at)))).collect();
    let used = (header + 1..grid.len()).filter(|&row| grid.filled(row).any(|(at, _)| at > side));
    let down: Vec<_> = used.map(|row| (row, ends(grid.name(row, side)))).collect();
    let fits = |ends: Ends, as_origin: bool| if as_origin { ends.origin } else { ends.destination };
    let misfits = |list: &[(usize, Ends)], as_origin| list.iter().filter(|(_, ends)| !fits(*ends, as_origin)).count();
    let upright = misfits(&down, true) + misfits(&across, false) <= misfits(&down, false) + misfits(&across, true);
    if !upright {
        findings.note(
            &grid.file,
            grid.line(header),
            "is read with origins across the top and destinations down the side",
        );
    }
    let across: Vec<_> = across
        .into_iter()
        .filter(|&(at, ends)| {
            if !fits(ends, !upright) {
                report(grid.name(header, at), grid.line(header), !upright, findings);
            }
            fits(ends, !upright)
        })
        .collect();

    let mut long = Grid::new(&grid.file, grid.delimiter);
    let names = if upright { ["from", "to", "cost"] } else { ["to", "from", "cost"] };
    names.iter().for_each(|name| long.push(name, false));
    long.end_row(grid.line(header));
    for (row, ends) in down {
        if !fits(ends, upright) {
            report(grid.name(row, side), grid.line(row), upright, findings);
            continue;
        }
        for &(at, other) in across.iter().take_while(|(at, _)| *at < grid.width(row)) {
            let is_diagonal =
                ends.facility_only && other.facility_only && same_name(grid.name(row, side), grid.name(header, at));
            if !grid.cell(row, at).is_empty() && !is_diagonal {
                [(row, side), (header, at), (row, at)].iter().for_each(|&(row, at)| long.push_from(grid, row, at));
                long.end_row(grid.line(row));
            }
        }
    }
    long
}

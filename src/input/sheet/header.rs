//! Which row is the header, and which column each of its cells names.

use super::flags;
use super::grid::Grid;
use super::number::{CURRENCY_CODES, looks_numeric};
use super::units;
use super::units::split_unit;
use crate::case::{Holds, InputColumn};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{CAN_USE, MUST_USE, Schema, is_among, squashed};
use crate::input::vocabulary::{SiteWord, has_word, words};

/// For each cell of a header, the column that it stands for.
pub type Assigned = Vec<Option<&'static InputColumn>>;

/// How far down a header is looked for.
pub const TITLE_ROWS: usize = 30;
pub const NEEDS_PERIODS: &str = "needs a periods.csv that lists the periods in order";
/// What may stand between a column's name and a key's in one header.
pub const JOINTS: &str = " _-.:()[]";

/// The column that a header names, and whether by its own name rather than a synonym.
pub fn recognise(schema: &Schema, header: &str) -> Option<(&'static InputColumn, bool)> {
    if header.len() > 200 {
        return None;
    }
    let per_distance = schema
        .column("cost_per_distance")
        .and_then(|_| units::per_distance_column(header));
    if let Some(column) = per_distance.and_then(|name| schema.column(name)) {
        return Some((column, squashed(split_unit(header).0) == squashed(column.name)));
    }
    let word = squashed(split_unit(header).0);
    let suffixes = ["s", "perunit"].into_iter().chain(CURRENCY_CODES.split(' '));
    let mut stems = [word.as_str()]
        .into_iter()
        .chain(suffixes.filter_map(|suffix| word.strip_suffix(suffix)));
    let named = |stem: &str| {
        let is_own = |column: &&InputColumn| column.name.bytes().filter(|&byte| byte != b'_').eq(stem.bytes());
        let is_synonym = |column: &&InputColumn| is_among(stem, column.synonyms);
        let own = schema.columns().find(is_own).map(|column| (column, true));
        own.or_else(|| schema.columns().find(is_synonym).map(|column| (column, false)))
    };
    stems.find_map(named).or_else(|| {
        let (column, _) = named(
            ["id", "name", "code"]
                .iter()
                .find_map(|suffix| word.strip_suffix(suffix))?,
        )?;
        (column.holds == Holds::Key).then_some((column, false))
    })
}

/// The row that names the most columns, and how many it names.
pub fn find(grid: &Grid, schema: &Schema) -> Option<(usize, usize)> {
    let mut best = None;
    for row in 0..grid.len().min(TITLE_ROWS) {
        let mut named: Vec<_> = grid
            .filled(row)
            .filter_map(|(_, cell)| recognise(schema, cell))
            .map(|(column, _)| column.name)
            .collect();
        named.sort_unstable();
        named.dedup();
        let score = (named.len(), grid.filled(row).count());
        if score.0 > 0 && best.is_none_or(|(_, best)| score > best) {
            best = Some((row, score));
        }
        if score.0 > 1
            && !schema
                .columns()
                .any(|column| column.is_missing(|name| named.contains(&name)))
        {
            break;
        }
    }
    best.map(|(row, (named, _))| (row, named))
}

/// Whether a header is a number, alone or beside a column's name.
pub fn names_a_year(text: &str, schema: &Schema) -> bool {
    let rest = text.trim_matches(|character: char| character.is_ascii_digit() || JOINTS.contains(character));
    text.contains(|character: char| character.is_ascii_digit())
        && (rest.is_empty() || recognise(schema, rest).is_some())
}

pub fn is_unnamed(header: &str) -> bool {
    header.is_empty() || header.starts_with("Unnamed: ")
}

/// Whether a column only numbers the rows, as pandas and R write it.
pub fn is_index(grid: &Grid, header: usize, column: usize) -> bool {
    let name = grid.cell(header, column);
    (is_unnamed(name) || name == "index")
        && (header + 1..grid.len()).all(|row| grid.cell(row, column).bytes().all(|byte| byte.is_ascii_digit()))
}

/// Whether most of a column's first entries are numbers.
pub fn holds_numbers(grid: &Grid, header: usize, column: usize) -> bool {
    const SAMPLE: usize = 200;
    let entries = || grid.entries(header, column).take(SAMPLE);
    let numbers = entries().filter(|cell| looks_numeric(cell)).count();
    numbers > 0
        && 2 * numbers
            >= entries()
                .filter(|cell| cell.chars().count() > 1 || looks_numeric(cell))
                .count()
}

/// Whether a row has several words and no number, and some column below it has numbers, as a header has.
pub fn stands_over_numbers(grid: &Grid, row: usize) -> bool {
    grid.filled(row).count() > 1
        && grid.filled(row).all(|(_, cell)| !looks_numeric(cell))
        && grid.filled(row).any(|(column, _)| holds_numbers(grid, row, column))
}

/// The first row that is too full to be a title.
pub fn first_full_row(grid: &Grid) -> Option<usize> {
    let top = 0..grid.len().min(TITLE_ROWS);
    let count = |row: usize| grid.filled(row).count();
    let most = top.clone().map(count).max()?;
    let left = top.clone().filter_map(|row| grid.filled(row).next()).min()?.0;
    // A matrix's corner may be blank.
    let has_blank_corner = |row: usize| grid.cell(row, left).is_empty() && count(row) + 1 == most;
    top.into_iter()
        .find(|&row| 2 * count(row) > most || has_blank_corner(row))
}

/// Reports what is skipped above the header. Returns each title with its line.
pub fn check_titles(grid: &Grid, header: usize, findings: &mut Findings) -> Vec<(u32, String)> {
    let mut titles = Vec::new();
    for row in 0..header {
        let title = grid
            .filled(row)
            .map(|(_, cell)| cell)
            .take(5)
            .collect::<Vec<_>>()
            .join(", ");
        let text = quoted(&title);
        if grid.filled(row).skip(1).any(|(_, cell)| looks_numeric(cell)) {
            findings.warn(
                grid.at(row),
                format_args!("{text} is above the header, so it is ignored"),
            );
        } else {
            findings.note(grid.at(row), format_args!("{text} is taken for a title"));
            titles.push((grid.line(row), title));
        }
    }
    titles
}

/// Reports rows whose cells don't line up with the header.
pub fn check_widths(grid: &Grid, header: usize, findings: &mut Findings) {
    let Some(delimiter) = grid.delimiter else { return };
    let width = grid.width(header);
    let body = header + 1..grid.len();
    let all_alike = body.clone().all(|row| grid.width(row) == grid.width(header + 1));
    for row in body.clone().filter(|&row| grid.width(row) > width) {
        // "1,000" without quotes pushes the last cell out, and that cell may well be blank.
        let is_whole = |column: usize| grid.cell(row, column).parse::<u64>().is_ok();
        let may_be_split = delimiter == b',' && !all_alike && (1..width).any(|at| is_whole(at - 1) && is_whole(at));
        if may_be_split || grid.filled(row).any(|(column, _)| column >= width) {
            let message = format!("has {} cells, but the header has {width}", grid.width(row));
            let remedy = format!("put quotes round a name or number that holds {:?}", delimiter as char);
            findings.error_once(grid.at(row), format_args!("{message}; {remedy}"));
        }
    }
    let named = grid.filled(header).last().map_or(0, |(column, _)| column + 1);
    if let Some(row) = body.into_iter().find(|&row| grid.width(row) < named) {
        let message = format!(
            "has {} cells, but the header has {named}; the rest count as blank",
            grid.width(row)
        );
        findings.warn(grid.at(row), message);
    }
}

/// The end of a lane that a header such as `from_node` or `Ship To` names.
fn lane_end(header: &str) -> Option<&'static str> {
    let origins = "from origin source start";
    let destinations = "to destination dest target end";
    let is_place = |word: &String| {
        let places = "node site location loc city place point name id code ship";
        SiteWord::of(word).is_some()
            || [places, origins, destinations]
                .iter()
                .any(|among| is_among(word, among))
    };
    match (has_word(header, origins), has_word(header, destinations)) {
        (is_origin, is_destination) if is_origin == is_destination || !words(header).iter().all(is_place) => None,
        (is_origin, _) => Some(if is_origin { "from" } else { "to" }),
    }
}

/// The sites that a header such as `Warehouse` or `Plant ID` is about.
pub fn site_word(header: &str) -> Option<SiteWord> {
    let word = squashed(split_unit(header).0);
    SiteWord::of(&word).or_else(|| SiteWord::of(["id", "name", "code"].iter().find_map(|it| word.strip_suffix(it))?))
}

/// Finds a lane's ends under other words, or under the words for their sites: goods go from `Plant` to `Customer`.
fn assign_ends(cells: &[&str], schema: &Schema, columns: &mut Assigned) {
    let lacks = |columns: &Assigned, end: &str| !columns.iter().flatten().any(|column| column.name == end);
    for (at, end) in cells
        .iter()
        .enumerate()
        .filter_map(|(at, cell)| Some((at, lane_end(cell)?)))
    {
        if columns[at].is_none() && lacks(columns, end) {
            columns[at] = schema.column(end);
        }
    }
    let missing = Vec::from_iter(["from", "to"].into_iter().filter(|end| lacks(columns, end)));
    let spare = (0..cells.len()).filter(|&at| columns[at].is_none());
    let mut sites = Vec::from_iter(spare.filter_map(|at| Some((site_word(cells[at])?, at))));
    sites.sort_unstable();
    // A site may have both an id and a name.
    sites.dedup_by_key(|(word, _)| *word);
    if sites.len() == missing.len() {
        sites
            .iter()
            .zip(missing)
            .for_each(|(&(_, at), end)| columns[at] = schema.column(end));
    }
}

/// Finds a column that the table can't do without behind a unit that has no brackets, as in `Annual demand kt`.
fn assign_with_units(cells: &[&str], schema: &Schema, columns: &mut Assigned) {
    let without_unit = |cell: &str| {
        let kept = words(split_unit(cell).0)
            .into_iter()
            .filter(|word| !units::is_unit_word(word));
        recognise(schema, &Vec::from_iter(kept).concat()).map(|(column, _)| column.name)
    };
    for column in schema.columns().filter(|column| column.is_numeric()) {
        let has = |name: &str| columns.iter().flatten().any(|column| column.name == name);
        let is_needed =
            column.is_missing(has) || schema.name == "suppliers" && column.name == "supply" && !has("supply");
        let is_it = |&at: &usize| is_needed && columns[at].is_none() && without_unit(cells[at]) == Some(column.name);
        if let [only] = Vec::from_iter((0..cells.len()).filter(is_it))[..] {
            columns[only] = Some(column);
        }
    }
}

pub fn assign(grid: &Grid, header: usize, schema: &Schema) -> Assigned {
    let cells = Vec::from_iter((0..grid.width(header)).map(|at| grid.cell(header, at)));
    assign_cells(&cells, grid, header, schema)
}

/// In a case that may be older than statuses, a column of that name may hold something else.
pub fn holds_other_words(grid: &Grid, header: usize, at: usize, column: &InputColumn, schema: &Schema) -> bool {
    column.first_format > 2 && schema.may_predate(column) && flags::first_misfit(grid, header, at, column).is_some()
}

/// `cells` stand for those of the grid's header.
pub fn assign_cells(cells: &[&str], grid: &Grid, header: usize, schema: &Schema) -> Assigned {
    let is_index = |at: usize| is_index(grid, header, at);
    let name = |(at, cell): (usize, &&str)| {
        recognise(schema, cell).filter(|(column, _)| !holds_other_words(grid, header, at, column, schema))
    };
    let mut named: Vec<_> = cells.iter().enumerate().map(name).collect();
    // Exports have several such flags, of which only the first is read. The others get a warning.
    for flag in [CAN_USE.name, MUST_USE.name] {
        let synonyms = named
            .iter_mut()
            .filter(|it| it.is_some_and(|(column, own)| column.name == flag && !own));
        synonyms.skip(1).for_each(|it| *it = None);
    }
    let owned: Vec<_> = named
        .iter()
        .flatten()
        .filter(|(_, own)| *own)
        .map(|(column, _)| column.name)
        .collect();
    // A synonym gives way to the column's own name: `name` beside `facility` is only a description.
    let stands = |&(column, own): &(&InputColumn, bool)| own || !owned.contains(&column.name);
    let mut columns: Vec<_> = named
        .into_iter()
        .map(|named| named.filter(stands).map(|(column, _)| column))
        .collect();
    assign_with_units(cells, schema, &mut columns);
    if schema.is_of_lanes() {
        assign_ends(cells, schema, &mut columns);
    }

    let key = &schema.keys[0];
    // Exports give a site both an id and a name. Arcs that use the other one are reported as unknown.
    let keys: Vec<usize> = (0..columns.len())
        .filter(|&at| columns[at].is_some_and(|column| column.name == key.name))
        .collect();
    if !owned.contains(&key.name) {
        let rank = |&at: &usize| {
            let word = squashed(cells[at]);
            [key.name]
                .into_iter()
                .chain(key.synonyms.split(' '))
                .position(|synonym| word.starts_with(synonym))
        };
        let best = keys.iter().copied().min_by_key(rank);
        keys.iter()
            .filter(|&&at| Some(at) != best)
            .for_each(|&at| columns[at] = None);
    }
    if keys.is_empty() {
        let is_own_word = |&at: &usize| site_word(cells[at]).is_some_and(|word| word.role() == key.name);
        // A data frame indexed by name is saved with a blank corner.
        let holds_names = |&at: &usize| is_unnamed(cells[at]) && !is_index(at);
        if let Some(at) = (0..columns.len().min(2))
            .find(holds_names)
            .or_else(|| (0..columns.len()).find(is_own_word))
        {
            columns[at] = schema.keys.first();
        }
    }
    columns
}

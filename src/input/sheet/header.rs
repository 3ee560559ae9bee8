//! Which row is the header, and which column each of its cells names.

use super::flags;
use super::grid::Grid;
use super::number::{CURRENCY_CODES, looks_numeric};
use super::units::{self, without_unit};
use crate::case::{Enables, Holds, InputColumn};
use crate::input::findings::{Findings, quoted};
use crate::input::schema::{CAN_USE, CITY, COUNTRY, MUST_USE, POSTAL_CODE, REGION, Schema, is_among, squashed};
use crate::input::vocabulary::{SiteWord, has_word, words};

/// For each cell of a header, the column that it stands for.
pub type Assigned = Vec<Option<&'static InputColumn>>;

/// How far down a header is looked for.
pub const TITLE_ROWS: usize = 30;
pub const NEEDS_PERIODS: &str = "needs a periods.csv that lists the periods in order";
/// What may stand between a column's name and a key's in one header.
pub const JOINTS: &str = " _-.:()[]";

/// The column that a header names, and whether by its own name rather than a synonym. It finds no incidental column.
pub fn recognise(schema: &Schema, header: &str) -> Option<(&'static InputColumn, bool)> {
    recognise_any(schema, header).filter(|(column, _)| !column.is_incidental)
}

fn recognise_any(schema: &Schema, header: &str) -> Option<(&'static InputColumn, bool)> {
    const LONGEST_HEADER: usize = 200;
    if header.len() > LONGEST_HEADER {
        return None;
    }
    let word = bare_word(header);

    if schema.column("cost_per_distance").is_some()
        && let Some(name) = units::per_distance_column(header)
        && let Some(column) = schema.column(name)
    {
        return Some((column, word == squashed(column.name)));
    }
    if let Some(found) = column_named(schema, &word) {
        return Some(found);
    }
    for suffix in ["s", "perunit"].into_iter().chain(CURRENCY_CODES.split(' ')) {
        if let Some(stem) = word.strip_suffix(suffix)
            && let Some(found) = column_named(schema, stem)
        {
            return Some(found);
        }
    }
    let (column, _) = column_named(schema, without_id_suffix(&word)?)?;
    matches!(column.holds, Holds::Key | Holds::Text).then_some((column, false))
}

/// The column that a squashed word names, and whether by its own name rather than a synonym.
fn column_named(schema: &Schema, word: &str) -> Option<(&'static InputColumn, bool)> {
    for column in schema.columns() {
        if column.name.bytes().filter(|&byte| byte != b'_').eq(word.bytes()) {
            return Some((column, true));
        }
    }
    let column = schema.columns().find(|column| is_among(word, column.synonyms))?;
    Some((column, false))
}

/// A header squashed, without any unit in brackets.
pub fn bare_word(header: &str) -> String {
    squashed(without_unit(header))
}

/// The start of a squashed word such as `plantid`, if it has such an ending.
fn without_id_suffix(word: &str) -> Option<&str> {
    ["id", "name", "code"]
        .iter()
        .find_map(|suffix| word.strip_suffix(suffix))
}

/// The row that names the most columns, and how many it names. Of two that name as many, the fuller wins.
pub fn find(grid: &Grid, schema: &Schema) -> Option<(usize, usize)> {
    let mut best = None;
    let mut best_score = (0, 0);
    for row in 0..grid.len().min(TITLE_ROWS) {
        let named = columns_named_in(grid, row, schema);
        let score = (named.len(), grid.filled(row).count());
        if !named.is_empty() && score > best_score {
            best = Some((row, named.len()));
            best_score = score;
        }
        let has = |name: &str| named.contains(&name);
        let is_complete = named.len() > 1 && !schema.columns().any(|column| schema.lacks(column, has));
        if is_complete {
            break;
        }
    }
    best
}

/// The different columns that a row's cells name.
fn columns_named_in(grid: &Grid, row: usize, schema: &Schema) -> Vec<&'static str> {
    let mut named = Vec::new();
    for (_, cell) in grid.filled(row) {
        if let Some((column, _)) = recognise(schema, cell)
            && !named.contains(&column.name)
        {
            named.push(column.name);
        }
    }
    named
}

/// Whether a header is a column's own name, which the case can't have meant as anything else.
pub fn is_own_name(schema: &Schema, header: &str) -> bool {
    recognise(schema, header).is_some_and(|(column, is_own)| is_own && !schema.may_predate(column))
}

/// Whether a header is a number, alone or beside a column's name.
pub fn names_a_year(text: &str, schema: &Schema) -> bool {
    let rest = text.trim_matches(|character: char| character.is_ascii_digit() || JOINTS.contains(character));
    text.contains(|character: char| character.is_ascii_digit())
        && (rest.is_empty() || recognise(schema, rest).is_some())
}

/// Whether a header is blank, or is what pandas writes for a blank one.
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
    let mut numbers = 0;
    let mut others = 0;
    for cell in grid.entries(header, column).take(SAMPLE) {
        if looks_numeric(cell) {
            numbers += 1;
        } else if cell.chars().count() > 1 {
            // A single character, such as a dash, may only stand for a blank.
            others += 1;
        }
    }
    numbers > 0 && numbers >= others
}

/// Whether a row has several words and no number, and some column below it has numbers, as a header has.
pub fn stands_over_numbers(grid: &Grid, row: usize) -> bool {
    grid.filled(row).count() > 1
        && grid.filled(row).all(|(_, cell)| !looks_numeric(cell))
        && grid.filled(row).any(|(column, _)| holds_numbers(grid, row, column))
}

/// The first row that is too full to be a title.
pub fn first_full_row(grid: &Grid) -> Option<usize> {
    let top_rows = || 0..grid.len().min(TITLE_ROWS);
    let count = |row: usize| grid.filled(row).count();
    let most = top_rows().map(count).max()?;
    let (left, _) = top_rows().filter_map(|row| grid.filled(row).next()).min()?;
    // A matrix's corner may be blank.
    let has_blank_corner = |row: usize| grid.cell(row, left).is_empty() && count(row) + 1 == most;
    top_rows().find(|&row| 2 * count(row) > most || has_blank_corner(row))
}

/// Reports what is skipped above the header. Returns each title with its line.
pub fn check_titles(grid: &Grid, header: usize, findings: &mut Findings) -> Vec<(u32, String)> {
    let mut titles = Vec::new();
    for row in 0..header {
        let cells: Vec<&str> = grid.filled(row).map(|(_, cell)| cell).take(5).collect();
        let title = cells.join(", ");
        let shown = quoted(&title);
        let has_numbers = grid.filled(row).skip(1).any(|(_, cell)| looks_numeric(cell));
        if has_numbers {
            findings.warn(
                grid.at(row),
                format_args!("{shown} is above the header, so it is ignored"),
            );
        } else {
            findings.note(grid.at(row), format_args!("{shown} is taken for a title"));
            titles.push((grid.line(row), title));
        }
    }
    titles
}

/// Reports rows whose cells don't line up with the header.
pub fn check_widths(grid: &Grid, header: usize, findings: &mut Findings) {
    let Some(delimiter) = grid.delimiter else { return };
    let width = grid.width(header);
    let body = || header + 1..grid.len();
    let all_alike = body().all(|row| grid.width(row) == grid.width(header + 1));
    for row in body() {
        let cells = grid.width(row);
        if cells <= width {
            continue;
        }
        // "1,000" without quotes pushes the last cell out, and that cell may well be blank.
        let is_whole = |column: usize| grid.cell(row, column).parse::<u64>().is_ok();
        let may_be_split =
            delimiter == b',' && !all_alike && (1..width).any(|column| is_whole(column - 1) && is_whole(column));
        if may_be_split || grid.filled(row).any(|(column, _)| column >= width) {
            let message = format!("has {cells} cells, but the header has {width}");
            let remedy = format!("put quotes round a name or number that holds {:?}", delimiter as char);
            findings.error_once(grid.at(row), format_args!("{message}; {remedy}"));
        }
    }
    let named = grid.filled(header).last().map_or(0, |(column, _)| column + 1);
    if let Some(row) = body().find(|&row| grid.width(row) < named) {
        let cells = grid.width(row);
        let message = format!("has {cells} cells, but the header has {named}; the rest count as blank");
        findings.warn(grid.at(row), message);
    }
}

/// The end of a lane that a header such as `from_node` or `Ship To` names.
fn lane_end(header: &str) -> Option<&'static str> {
    const ORIGINS: &str = "from origin source start";
    const DESTINATIONS: &str = "to destination dest target end";
    const PLACES: &str = "node site location loc city place point name id code ship";
    let end = match (has_word(header, ORIGINS), has_word(header, DESTINATIONS)) {
        (true, false) => "from",
        (false, true) => "to",
        _ => return None,
    };
    let is_about_place = |word: &String| {
        SiteWord::of(word).is_some()
            || is_among(word, PLACES)
            || is_among(word, ORIGINS)
            || is_among(word, DESTINATIONS)
    };
    words(header).iter().all(is_about_place).then_some(end)
}

/// The sites that a header such as `Warehouse` or `Plant ID` is about.
pub fn site_word(header: &str) -> Option<SiteWord> {
    let word = bare_word(header);
    SiteWord::of(&word).or_else(|| SiteWord::of(without_id_suffix(&word)?))
}

/// Whether some cell of a header stands for the column with this name.
pub fn is_assigned(columns: &Assigned, name: &str) -> bool {
    columns.iter().flatten().any(|column| column.name == name)
}

/// Whether a column that is named like a status or a flag of format 3 holds something else, as it may in a case that
/// is older than those.
pub fn holds_other_words(grid: &Grid, header: usize, index: usize, column: &InputColumn, schema: &Schema) -> bool {
    column.first_format > 2 && schema.may_predate(column) && flags::first_misfit(grid, header, index, column).is_some()
}

/// The column that each cell of a grid's header stands for.
pub fn assign(grid: &Grid, header: usize, schema: &Schema) -> Assigned {
    let cells: Vec<&str> = (0..grid.width(header)).map(|index| grid.cell(header, index)).collect();
    let mut columns = assign_cells(&cells, grid, header, schema);
    drop_lone_areas(&mut columns, |_| false);
    columns
}

/// Leaves a region or a country unread unless a town or a postal code goes with it, as it places no site by itself.
/// `is_given` says whether a source block gives a column.
pub fn drop_lone_areas(columns: &mut Assigned, is_given: impl Fn(&str) -> bool) {
    if ![CITY.name, POSTAL_CODE.name]
        .into_iter()
        .any(|name| is_assigned(columns, name) || is_given(name))
    {
        for column in columns {
            column.take_if(|column| [REGION.name, COUNTRY.name].contains(&column.name));
        }
    }
}

/// As [`assign`], with `cells` in place of the header's own.
pub fn assign_cells(cells: &[&str], grid: &Grid, header: usize, schema: &Schema) -> Assigned {
    let recognised = recognise_cells(cells, grid, header, schema);
    let mut with_own_names = Vec::new();
    for &(column, is_own) in recognised.iter().flatten() {
        if is_own {
            with_own_names.push(column.name);
        }
    }
    let mut columns = Vec::with_capacity(cells.len());
    for &found in &recognised {
        columns.push(match found {
            // A synonym gives way to the column's own name: `name` beside `facility` is only a description.
            Some((column, is_own)) if is_own || !with_own_names.contains(&column.name) => Some(column),
            _ => None,
        });
    }
    assign_with_units(cells, schema, &mut columns);
    if schema.is_of_lanes() {
        assign_ends(cells, schema, &mut columns);
    }
    let key = &schema.keys[0];
    if !is_assigned(&columns, key.name) {
        if let Some(index) = guess_key(cells, grid, header, key) {
            columns[index] = Some(key);
        }
    } else if !with_own_names.contains(&key.name) {
        keep_best_synonym(cells, key, &mut columns);
    }
    columns
}

/// What [`recognise`] makes of each cell, apart from the statuses and flags that aren't read.
fn recognise_cells(
    cells: &[&str],
    grid: &Grid,
    header: usize,
    schema: &Schema,
) -> Vec<Option<(&'static InputColumn, bool)>> {
    let mut recognised = Vec::with_capacity(cells.len());
    for (index, cell) in cells.iter().enumerate() {
        let found = recognise_any(schema, cell);
        recognised.push(found.filter(|(column, _)| !holds_other_words(grid, header, index, column, schema)));
    }
    // Exports have several synonyms of these columns, of which only the first is read. The others get a remark.
    for flag in [
        CAN_USE.name,
        MUST_USE.name,
        CITY.name,
        REGION.name,
        COUNTRY.name,
        POSTAL_CODE.name,
    ] {
        let synonyms = recognised
            .iter_mut()
            .filter(|found| found.is_some_and(|(column, is_own)| column.name == flag && !is_own));
        for later in synonyms.skip(1) {
            *later = None;
        }
    }
    recognised
}

/// Finds a column that the table can't do without behind a unit that has no brackets, as in `Annual demand kt`.
fn assign_with_units(cells: &[&str], schema: &Schema, columns: &mut Assigned) {
    let column_behind_unit = |cell: &str| {
        let kept: String = words(without_unit(cell))
            .into_iter()
            .filter(|word| !units::is_unit_word(word))
            .collect();
        recognise(schema, &kept).map(|(column, _)| column.name)
    };
    for column in schema.columns().filter(|column| column.is_numeric()) {
        let has = |name: &str| is_assigned(columns, name);
        // A supply isn't required, as a total may stand in for it, but it is looked for just as a demand is.
        let is_missing_trade = column.enables == Some(Enables::Trade) && !has(column.name);
        if !column.is_missing(has) && !is_missing_trade {
            continue;
        }
        let candidates: Vec<usize> = (0..cells.len())
            .filter(|&index| columns[index].is_none() && column_behind_unit(cells[index]) == Some(column.name))
            .collect();
        if let [only] = candidates[..] {
            columns[only] = Some(column);
        }
    }
}

/// Finds a lane's ends under other words, or under the words for their sites: goods go from `Plant` to `Customer`.
fn assign_ends(cells: &[&str], schema: &Schema, columns: &mut Assigned) {
    for (index, cell) in cells.iter().enumerate() {
        if let Some(end) = lane_end(cell)
            && columns[index].is_none()
            && !is_assigned(columns, end)
        {
            columns[index] = schema.column(end);
        }
    }
    let mut missing = vec!["from", "to"];
    missing.retain(|end| !is_assigned(columns, end));
    let mut sites = Vec::new();
    for (index, cell) in cells.iter().enumerate() {
        if columns[index].is_none()
            && let Some(word) = site_word(cell)
        {
            sites.push((word, index));
        }
    }
    // The words sort in the order in which goods pass.
    sites.sort_unstable();
    // A site may have both an id and a name.
    sites.dedup_by_key(|(word, _)| *word);
    if sites.len() == missing.len() {
        for ((_, index), end) in sites.into_iter().zip(missing) {
            columns[index] = schema.column(end);
        }
    }
}

/// Leaves the key to the one cell whose synonym comes first in the key's list. Exports give a site both an id and a
/// name, and arcs that use the other one are reported as unknown.
fn keep_best_synonym(cells: &[&str], key: &InputColumn, columns: &mut Assigned) {
    let rivals: Vec<usize> = (0..columns.len())
        .filter(|&index| columns[index].is_some_and(|column| column.name == key.name))
        .collect();
    let rank = |&index: &usize| {
        let word = squashed(cells[index]);
        let mut names = [key.name].into_iter().chain(key.synonyms.split(' '));
        names.position(|name| word.starts_with(name))
    };
    let best = rivals.iter().copied().min_by_key(rank);
    for index in rivals {
        if Some(index) != best {
            columns[index] = None;
        }
    }
}

/// The column that holds the key, in a header that doesn't name it.
fn guess_key(cells: &[&str], grid: &Grid, header: usize, key: &InputColumn) -> Option<usize> {
    // A data frame indexed by name is saved with a blank corner.
    let is_blank_corner = |&index: &usize| is_unnamed(cells[index]) && !is_index(grid, header, index);
    let names_role = |cell: &&str| site_word(cell).is_some_and(|word| word.role() == key.name);
    let corner = (0..cells.len().min(2)).find(is_blank_corner);
    corner.or_else(|| cells.iter().position(names_role))
}

//! Finds columns by what they hold, where the header doesn't name them.

use super::directory::Directory;
use crate::case::quoted;
use crate::input::findings::Findings;
use crate::input::location::column_letters;
use crate::input::schema::{is_near_miss, squashed};
use crate::input::sheet::matrix::Ends;
use crate::input::sheet::{TablePart, header, units};
use crate::input::vocabulary::is_identifier;

/// Which ends of a lane the first names in a column can be.
fn ends_in(part: &TablePart, column: usize, sites: &Directory) -> Vec<Ends> {
    const SAMPLE: usize = 1_000;
    let names = part.grid.entries(part.header, column).take(SAMPLE);
    names.map(|name| sites.ends(name)).collect()
}

/// Whether a column may be an end of the lanes: it has no other meaning, and most of its names are those of sites.
fn may_be_end(part: &TablePart, column: usize, sites: &Directory) -> bool {
    let is_available = match part.columns[column] {
        Some(meaning) => ["from", "to"].contains(&meaning.name),
        // A slip in a header is reported as one.
        None => !is_near_miss(&squashed(part.heading(column)), "from"),
    };
    if !is_available {
        return false;
    }
    let ends = ends_in(part, column, sites);
    let site_count = ends.iter().filter(|end| end.is_site()).count();
    2 * site_count > ends.len()
}

/// Finds the ends of the lanes, if just two columns hold the names of sites.
pub fn find_ends(part: &mut TablePart, sites: &Directory, findings: &mut Findings) {
    let columns: Vec<usize> = (0..part.columns.len())
        .filter(|&column| may_be_end(part, column, sites))
        .collect();
    let [left, right] = columns[..] else {
        return;
    };
    let can_flow = |from, to| Ends::are_upright(&ends_in(part, from, sites), &ends_in(part, to, sites));
    let flows_rightward = match (part.position("from"), part.position("to")) {
        (None, None) => can_flow(left, right),
        (from, to) => from == Some(left) || to == Some(right),
    };
    let (from, to) = if flows_rightward { (left, right) } else { (right, left) };

    let message = format!(
        "goods are taken to go from {} to {}",
        quoted(part.heading(from)),
        quoted(part.heading(to))
    );
    if can_flow(to, from) {
        let setting = format!(
            "columns = {{ from = \"{}\", to = \"{}\" }}",
            column_letters(from as u32),
            column_letters(to as u32)
        );
        findings.warn(
            part.header_at(),
            format_args!("{message}; to confirm it, {}", part.advice(setting)),
        );
    } else {
        findings.note(part.header_at(), message);
    }
    part.columns[from] = part.schema.column("from");
    part.columns[to] = part.schema.column("to");
}

/// Finds the demand or the supply under a header that is only a unit, such as `Pallets`, if no other column has numbers.
pub fn find_quantity(part: &mut TablePart, findings: &mut Findings) {
    let Some(quantity) = part.schema.main_value.and_then(|name| part.schema.column(name)) else {
        return;
    };
    if !quantity.is_quantity || quantity.is_given(|name| part.has(name)) {
        return;
    }
    let is_unread_figure = |&column: &usize| {
        part.columns[column].is_none()
            && header::holds_numbers(&part.grid, part.header, column)
            && !header::is_index(&part.grid, part.header, column)
            && !is_identifier(part.heading(column))
    };
    let unread_figures: Vec<usize> = (0..part.columns.len()).filter(is_unread_figure).collect();
    if let [only] = unread_figures[..]
        && units::is_only_a_quantity(part.heading(only))
    {
        let message = format!("column {} is read as the {}", quoted(part.heading(only)), quantity.name);
        findings.note(part.header_at(), message);
        part.columns[only] = Some(quantity);
    }
}

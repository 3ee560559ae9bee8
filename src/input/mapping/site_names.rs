//! A list of sites from the names in another table, such as one of lanes.

use super::block::NameSets;
use super::frame::BlockFrame;
use super::pattern::Pattern;
use super::rows::{Renamer, SourceRows};
use crate::case::NameIndex;
use crate::input::findings::Findings;
use crate::input::sheet::{CellKind, Grid, header};
use crate::input::vocabulary::is_total;

/// Stands for the names across the top of a matrix.
const TOP: &str = "header";

/// The row and column of each cell that the named columns have on these rows.
fn cells(names: &[Pattern], frame: BlockFrame, rows: &[usize], findings: &mut Findings) -> Option<Vec<(usize, usize)>> {
    let mut cells = Vec::new();
    let mut columns = Vec::new();
    let side = frame.side();
    for name in names {
        let means_top = name.text == TOP && frame.look_up(name).is_empty();
        if !means_top {
            columns.extend(frame.columns(name, findings)?);
            continue;
        }
        for (column, text) in frame.grid.filled(frame.header) {
            if side.is_none_or(|side| column > side) && !header::is_unnamed(text) && !is_total(text) {
                cells.push((frame.header, column));
            }
        }
    }
    columns.sort_unstable();
    columns.dedup();
    for &row in rows {
        let width = frame.grid.width(row);
        for &column in columns.iter().take_while(|&&column| column < width) {
            cells.push((row, column));
        }
    }
    Some(cells)
}

/// The names that the named columns have on these rows.
fn names_in(names: &[Pattern], frame: BlockFrame, rows: &[usize], findings: &mut Findings) -> Option<NameIndex> {
    let cells = cells(names, frame, rows, findings)?;
    Some(NameIndex::of(
        cells.into_iter().map(|(row, column)| frame.grid.name(row, column)),
    ))
}

/// A grid that has each name once, under the header `key`.
pub fn list(sets: &NameSets, key: &str, rows: &mut SourceRows, findings: &mut Findings) -> Option<Grid> {
    let fields = rows.fields;
    let frame = fields.frame;
    let BlockFrame { grid, block, .. } = frame;
    let mut kept = Vec::new();
    for record in fields.records() {
        if rows.keeps(record, findings) {
            kept.push(record.row);
        }
    }
    let also_in = names_in(&sets.also_in, frame, &kept, findings)?;
    let not_in = names_in(&sets.not_in, frame, &kept, findings)?;

    let mut list = grid.derived();
    list.push(key);
    list.end_row(grid.line(frame.header));
    // A blank counts as listed already, so that it never becomes a site.
    let mut listed = NameIndex::of([""]);
    let mut renamer = Renamer::of(block, key);
    for (row, column) in cells(&sets.any_of, frame, &kept, findings)? {
        let name = grid.name(row, column);
        let is_wanted = not_in.find(name).is_none() && (sets.also_in.is_empty() || also_in.find(name).is_some());
        if !is_wanted {
            continue;
        }
        let renamed = renamer.as_mut().and_then(|renamer| renamer.new_name(name));
        let count_before = listed.len();
        listed.add(renamed.as_deref().unwrap_or(name));
        if listed.len() > count_before {
            let text = renamed.as_deref().unwrap_or(grid.cell(row, column));
            list.push_in_place_of(text, CellKind::Text, grid, row, column);
            list.end_row(grid.line(row));
        }
    }
    if let Some(renamer) = &renamer {
        renamer.note_unused(block, grid, findings);
    }
    if list.len() <= 1 {
        let message = format!("names finds none in {}", grid.file);
        return block.toml.refuse("names", message, findings);
    }
    Some(list)
}

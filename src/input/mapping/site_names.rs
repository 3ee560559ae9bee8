//! A list of sites from the names in another table, such as one of lanes.

use super::block::NameSets;
use super::fields::FieldList;
use super::pattern::Pattern;
use super::rows::{Renamer, SourceRows};
use crate::case::NameIndex;
use crate::input::findings::Findings;
use crate::input::sheet::{CellKind, Grid, header};
use crate::input::vocabulary::is_total;

/// Stands for the names across the top of a matrix.
const TOP: &str = "header";

/// The cells that some columns have on these rows.
fn cells(
    names: &[Pattern],
    fields: &FieldList,
    rows: &[usize],
    findings: &mut Findings,
) -> Option<Vec<(usize, usize)>> {
    let frame = fields.frame;
    let mut cells = Vec::new();
    let mut columns = Vec::new();
    let side = frame.side();
    for name in names {
        if name.text == TOP && frame.look_up(name).is_empty() {
            let across = frame
                .grid
                .filled(frame.header)
                .filter(|(at, text)| Some(*at) > side && !header::is_unnamed(text) && !is_total(text));
            cells.extend(across.map(|(at, _)| (frame.header, at)));
        } else {
            columns.extend(frame.columns(name, findings)?);
        }
    }
    columns.sort_unstable();
    columns.dedup();
    for &row in rows {
        cells.extend(
            columns
                .iter()
                .take_while(|&&at| at < frame.grid.width(row))
                .map(|&at| (row, at)),
        );
    }
    Some(cells)
}

/// Writes each name once, under the header `key`.
pub fn list(sets: &NameSets, key: &str, rows: &mut SourceRows, findings: &mut Findings) -> Option<Grid> {
    let fields = rows.fields;
    let frame = rows.fields.frame;
    let grid = frame.grid;
    let block = frame.block;
    let kept = Vec::from_iter(
        fields
            .records()
            .filter(|&record| rows.keeps(record, findings))
            .map(|record| record.row),
    );
    let mut index_of = |names: &[Pattern]| {
        Some(NameIndex::of(
            cells(names, fields, &kept, findings)?
                .into_iter()
                .map(|(row, at)| grid.name(row, at)),
        ))
    };
    let also_in = index_of(&sets.also_in)?;
    let not_in = index_of(&sets.not_in)?;
    let mut list = grid.derived();
    let mut listed = NameIndex::of([""]);
    let mut renamer = Renamer::of(block, key);
    list.push(key);
    list.end_row(grid.line(frame.header));
    for (row, at) in cells(&sets.any_of, fields, &kept, findings)? {
        let name = grid.name(row, at);
        if not_in.find(name).is_none() && (sets.also_in.is_empty() || also_in.find(name).is_some()) {
            let new = renamer.as_mut().and_then(|renamer| renamer.new_name(name));
            let count = listed.len();
            if listed.add(new.as_deref().unwrap_or(name)) == count {
                list.push_in_place_of(
                    new.as_deref().unwrap_or(grid.cell(row, at)),
                    CellKind::Text,
                    grid,
                    (row, at),
                );
                list.end_row(grid.line(row));
            }
        }
    }
    renamer
        .iter()
        .for_each(|renamer| renamer.note_unused(block, grid, findings));
    (list.len() > 1).then_some(list).or_else(|| {
        block
            .toml
            .refuse("names", format_args!("names finds none in {}", grid.file), findings)
    })
}

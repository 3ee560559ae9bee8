//! Source blocks: a file or a sheet as its owner keeps it → a part of one of our tables.
//!
//! `parse` reads a `block`, and `frame` finds its cells. `stacking` makes one grid of several files, and `lookup` adds
//! columns from others. `fields` says what each column stands for. `rows` then filters and renames, and `sum` or
//! `site_names` may reduce what is left. Constants, scales by a number and added costs aren't applied here: they go with
//! the part, so that they hold for any layout.

mod block;
mod fields;
mod frame;
mod lookup;
mod parse;
mod pattern;
mod rows;
mod site_names;
mod stacking;
mod sum;

use std::rc::Rc;

pub use self::block::{BLOCK_KEYS, SourceBlock};
use self::fields::{FieldList, FieldSource};
use self::frame::BlockFrame;
pub use self::frame::cropped;
pub use self::parse::{patterns, relative_path};
pub use self::pattern::Pattern;
use self::rows::SourceRows;
use super::findings::Findings;
use super::schema::Schema;
use super::sheet::header::{self, NEEDS_PERIODS};
use super::sheet::number::Locale;
use super::sheet::{CellKind, Grid, Provenance, TablePart};

impl SourceBlock {
    /// The part of a block that has no file.
    pub fn one_row(&self, schema: &Schema, provenance: Provenance) -> TablePart {
        let mut grid = Grid::new(&self.toml.file, Some(b'='));
        for constant in &self.constants {
            grid.push(constant.column.name);
        }
        grid.end_row(self.toml.line);
        for constant in &self.constants {
            grid.push_stored(&constant.text, CellKind::Number);
        }
        grid.end_row(self.toml.line_of("set"));
        let columns = self.constants.iter().map(|constant| Some(constant.column)).collect();
        TablePart {
            schema: *schema,
            grid: Rc::new(grid),
            header: 0,
            columns,
            provenance: Provenance {
                constants: Vec::new(),
                ..provenance
            },
        }
    }

    /// Refuses a block that names the period in a case that has none.
    pub fn check_periods(&self, schema: &Schema, findings: &mut Findings) -> Option<()> {
        if let Some(name) = self.given().find(|name| schema.column(name).is_none()) {
            return self
                .toml
                .refuse("table", format_args!("{name} {NEEDS_PERIODS}"), findings);
        }
        Some(())
    }

    /// Reports each column that the block works on and its part lacks.
    pub fn check_columns(&self, part: &TablePart, findings: &mut Findings) {
        let mut require = |key: &str, name: &str, is_present: bool| {
            if !is_present {
                let message = format!(
                    "{key} is for {name}, but no column of {} stands for that",
                    part.grid.file
                );
                let remedy = "say which does, with columns or unfold";
                self.toml.complain(key, format_args!("{message}; {remedy}"), findings);
            }
        };
        let has_cells = |name: &str| part.position(name).is_some();
        for column in &self.summed {
            require("sum", column.name, has_cells(column.name));
        }
        for (name, _) in &self.scales {
            require("scale", name, has_cells(name));
        }
        for (column, _) in &self.renamed {
            require("values", column.name, has_cells(column.name));
        }
        for name in &self.added {
            require("add", name, part.has(name));
        }
    }

    /// The part that a block which [shapes](Self::shapes) its files makes of their [`cropped`] grids. `looked_up` has a
    /// grid for each of its lookups.
    pub fn map(
        &self,
        grids: &[Rc<Grid>],
        looked_up: &[Rc<Grid>],
        schema: &Schema,
        mut provenance: Provenance,
        locale: Locale,
        findings: &mut Findings,
    ) -> Option<TablePart> {
        let errors_before = findings.error_count();
        let mut headed = Vec::new();
        for grid in grids {
            let header = frame::header_of(self, grid, schema, findings)?;
            if self.header_row.is_none() && self.range.is_none() {
                provenance.titles.extend(header::check_titles(grid, header, findings));
            }
            if self.range.is_none() && self.header_row != Some(0) {
                header::check_widths(grid, header, findings);
            }
            headed.push((Rc::clone(grid), header));
        }
        let (mut grid, header) = stacking::stacked(headed, self, findings)?;
        let mut unmatched = lookup::Unmatched::default();
        for (lookup, other) in self.lookups.iter().zip(looked_up) {
            let frame = BlockFrame::new(self, &grid, header);
            grid = Rc::new(lookup::widened(frame, lookup, other, locale, &mut unmatched, findings)?);
        }

        let fields = FieldList::new(BlockFrame::new(self, &grid, header), schema, findings)?;
        let mut rows = SourceRows::new(&fields, &unmatched, locale, findings)?;
        let (long, columns) = if let Some(sets) = &self.names {
            let key = &schema.keys[0];
            let long = site_names::list(sets, key.name, &mut rows, findings)?;
            (long, vec![Some(key)])
        } else {
            let long = self.long_form(&mut rows, findings);
            (long, fields.list.iter().map(|field| field.column).collect())
        };
        rows.finish(findings)?;
        let long = long.finish(findings)?;
        if findings.error_count() != errors_before {
            return None;
        }
        let unfolded_keys = self.unfold.as_ref().map_or(&[][..], |unfold| &unfold.by);
        provenance.is_matrix = unfolded_keys.iter().any(|key| key.required);
        Some(TablePart {
            schema: *schema,
            grid: Rc::new(long),
            header: 0,
            columns,
            provenance,
        })
    }

    /// A grid with a column for each field, and a row for each record that is kept, or for each sum of them.
    fn long_form(&self, rows: &mut SourceRows, findings: &mut Findings) -> Grid {
        let fields = rows.fields;
        let BlockFrame { grid, header, .. } = fields.frame;
        let mut long = grid.derived();
        for field in &fields.list {
            // A header that is blank throughout would be no row.
            let heading = match field.heading {
                "" => field.column.map_or("Unnamed: 0", |column| column.name),
                heading => heading,
            };
            match field.source {
                FieldSource::Column(index) => long.push_in_place_of(heading, CellKind::Text, grid, header, index),
                _ => long.push(heading),
            }
        }
        long.end_row(grid.line(header));
        if !self.summed.is_empty() || fields.is_list_of_names() {
            sum::add_up(rows, &mut long, findings);
            return long;
        }
        for record in fields.records() {
            if !long.is_full() && rows.keeps(record, findings) {
                for field in 0..fields.list.len() {
                    rows.push(field, record, &mut long);
                }
                long.end_row(grid.line(record.row));
            }
        }
        long
    }
}

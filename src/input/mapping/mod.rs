//! Source blocks: a file or a sheet as its owner keeps it → a part of one of our tables.
//!
//! `block` reads the block, `frame` finds its cells, and `fields` says what each column stands for. `rows` then filters
//! and renames, and `sum` or `site_names` may reduce what is left. Constants, scales and added costs aren't applied
//! here: they go with the part, so that they hold for any layout.

mod block;
mod fields;
mod frame;
mod pattern;
mod rows;
mod site_names;
mod sum;

use std::rc::Rc;

pub use self::block::{BLOCK_KEYS, SourceBlock, patterns};
use self::fields::{FieldList, FieldSource};
use self::frame::BlockFrame;
pub use self::frame::cropped;
use self::rows::SourceRows;
use super::findings::Findings;
use super::schema::Schema;
use super::sheet::header;
use super::sheet::header::NEEDS_PERIODS;
use super::sheet::number::Locale;
use super::sheet::{CellKind, Grid, Provenance, TablePart};

impl SourceBlock {
    /// The part of a block that has no file.
    pub fn one_row(&self, schema: &Schema, provenance: Provenance) -> TablePart {
        let mut grid = Grid::new(&self.toml.file, Some(b'='));
        self.constants
            .iter()
            .for_each(|constant| grid.push(constant.column.name));
        grid.end_row(self.toml.line);
        self.constants
            .iter()
            .for_each(|constant| grid.push_stored(&constant.text, CellKind::Number));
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
        match self.given().find(|name| schema.column(name).is_none()) {
            Some(name) => self
                .toml
                .refuse("table", format_args!("{name} {NEEDS_PERIODS}"), findings),
            None => Some(()),
        }
    }

    /// Reports each column that the block works on and its part lacks.
    pub fn check_columns(&self, part: &TablePart, findings: &mut Findings) {
        let summed = self.summed.iter().map(|it| ("sum", it.name));
        let others =
            (self.scales.iter().map(|it| ("scale", it.0))).chain(self.renamed.iter().map(|it| ("values", it.0.name)));
        let lacking = summed.chain(others).filter(|(_, name)| part.position(name).is_none());
        for (key, name) in lacking.chain(
            self.added
                .iter()
                .map(|&name| ("add", name))
                .filter(|(_, name)| !part.has(name)),
        ) {
            let message = format!(
                "{key} is for {name}, but no column of {} stands for that",
                part.grid.file
            );
            self.toml.complain(
                key,
                format_args!("{message}; say which does, with columns or unfold"),
                findings,
            );
        }
    }

    /// The part that a block which [shapes](Self::shapes) its file makes of the [`cropped`] grid.
    pub fn map(
        &self,
        grid: &Grid,
        schema: &Schema,
        mut provenance: Provenance,
        locale: Locale,
        findings: &mut Findings,
    ) -> Option<TablePart> {
        let header = frame::header_of(self, grid, schema, findings)?;
        let before = findings.error_count();
        if self.header_row.is_none() && self.range.is_none() {
            provenance.titles = header::check_titles(grid, header, findings);
        }
        if self.range.is_none() && self.header_row != Some(0) {
            header::check_widths(grid, header, findings);
        }
        let fields = FieldList::new(BlockFrame::new(self, grid, header), schema, findings)?;
        let mut rows = SourceRows::new(&fields, locale, findings)?;
        let (long, columns) = match &self.names {
            Some(sets) => (
                site_names::list(sets, schema.keys[0].name, &mut rows, findings)?,
                vec![schema.keys.first()],
            ),
            None => (
                self.rewritten(&mut rows, findings),
                fields.list.iter().map(|field| field.column).collect(),
            ),
        };
        rows.finish(findings)?;
        provenance.is_matrix = self
            .unfold
            .as_ref()
            .is_some_and(|unfold| unfold.by.iter().any(|key| key.required));
        let grid = Rc::new(long.finish(findings).filter(|_| findings.error_count() == before)?);
        Some(TablePart {
            schema: *schema,
            grid,
            header: 0,
            columns,
            provenance,
        })
    }

    fn rewritten(&self, rows: &mut SourceRows, findings: &mut Findings) -> Grid {
        let fields = rows.fields;
        let BlockFrame { grid, header, .. } = rows.fields.frame;
        let mut long = grid.derived();
        for field in &fields.list {
            // A header that is blank throughout would be no row.
            let heading = if field.heading.is_empty() {
                field.column.map_or("Unnamed: 0", |it| it.name)
            } else {
                field.heading
            };
            match field.source {
                FieldSource::Column(at) => long.push_in_place_of(heading, CellKind::Text, grid, (header, at)),
                _ => long.push(heading),
            }
        }
        long.end_row(grid.line(header));
        if !self.summed.is_empty() {
            sum::add_up(rows, &mut long, findings);
            return long;
        }
        for record in fields.records() {
            if !long.is_full() && rows.keeps(record, findings) {
                (0..fields.list.len()).for_each(|field| rows.push(field, record, &mut long));
                long.end_row(grid.line(record.row));
            }
        }
        long
    }
}

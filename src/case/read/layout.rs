//! Which shape each table has: long, wide or a matrix.

use super::directory::Directory;
use super::source::CaseSource;
use crate::case::findings::Findings;
use crate::case::schema::{ARCS, CUSTOMERS, FACILITIES, SUPPLIERS, Schema};
use crate::case::sheet::number::Locale;
use crate::case::sheet::reshape::{self, Keys};
use crate::case::sheet::{Grid, InputTable, header};

/// A table in long form, or why there is none.
pub enum LongForm<'a> {
    /// It isn't there, or is optional and has no rows.
    Absent,
    /// A mistake was reported.
    Unreadable,
    /// With the row of its header.
    AsSaved(Schema, &'a Grid, usize),
    Reshaped(Schema, Grid),
}

impl<'a> LongForm<'a> {
    pub fn plain(source: &'a CaseSource, schema: &Schema, findings: &mut Findings) -> Self {
        let (grid, schema) = (source.grid(schema), &source.schema(schema));
        Self::headed_at(source, schema, grid.and_then(|grid| header::find(grid, schema)).map(|(row, _)| row), findings)
    }

    fn headed_at(source: &'a CaseSource, schema: &Schema, header: Option<usize>, findings: &mut Findings) -> Self {
        let Some(grid) = source.grid(schema) else {
            return if source.has(schema) { Self::Unreadable } else { Self::Absent };
        };
        if grid.len() == header.map_or(0, |row| row + 1) {
            if schema.required || schema.name == FACILITIES.name && !source.has(&SUPPLIERS) {
                findings.error(&grid.file, 0, "has no rows; every case needs some");
                return Self::Unreadable;
            }
            findings.warn(&grid.file, 0, "has no rows, so the case is read without it");
            return Self::Absent;
        }
        let Some(header) = header else {
            let names: Vec<_> = schema.columns().map(|column| column.name).collect();
            findings.error(
                &grid.file,
                grid.line(0),
                format_args!("has no header that names its columns, which may be {}", names.join(", ")),
            );
            return Self::Unreadable;
        };
        header::check_shape(grid, header, findings);
        Self::AsSaved(*schema, grid, header)
    }

    fn reshaped(schema: &Schema, long: Grid, findings: &mut Findings) -> Self {
        long.finish(findings).map_or(Self::Unreadable, |long| Self::Reshaped(*schema, long))
    }

    /// A table that may have a column for each scenario, period or product.
    pub fn wide(source: &'a CaseSource, schema: &Schema, keys: Keys, findings: &mut Findings) -> Self {
        let schema = &source.schema(schema);
        let header = source.grid(schema).and_then(|grid| {
            let is_key = |name: &str| keys.scenarios.find(name).or(keys.periods.find(name)).is_some();
            let of_scenarios = || reshape::find_row_of(grid, is_key);
            match header::find(grid, schema) {
                // A lone word such as "Demand" may be the title of a table with a blank corner.
                Some((row, _)) if grid.filled(row).count() == 1 => of_scenarios().or(Some(row)),
                found => found.map(|(row, _)| row).or_else(of_scenarios),
            }
        });
        match Self::headed_at(source, schema, header, findings) {
            Self::AsSaved(_, grid, header) => match reshape::gather_spreads(grid, header, schema, keys, findings) {
                Some(long) => Self::reshaped(schema, long, findings),
                None => Self::AsSaved(*schema, grid, header),
            },
            other => other,
        }
    }

    /// Customers may also have a column each.
    pub fn customers(source: &'a CaseSource, keys: Keys, findings: &mut Findings) -> Self {
        let schema = &source.schema(&CUSTOMERS);
        let is_long = |grid: &Grid| {
            let names_customer =
                |cell: &str| header::recognise(schema, cell).is_some_and(|(column, _)| column.name == "customer");
            header::find(grid, schema).is_some_and(|(row, _)| {
                grid.filled(row).count() > 1 && grid.filled(row).any(|(_, cell)| names_customer(cell))
            })
        };
        if let Some(grid) = source.grid(schema).filter(|grid| !is_long(grid))
            && let Some((header, long)) = reshape::gather_customers(grid, schema, keys, findings)
        {
            header::check_shape(grid, header, findings);
            if long.len() < 2 {
                findings.error(&grid.file, grid.line(header), "names no customer; add a column \"customer\"");
                return Self::Unreadable;
            }
            return Self::reshaped(schema, long, findings);
        }
        Self::wide(source, schema, keys, findings)
    }

    /// Arcs may also be a matrix.
    pub fn arcs(source: &'a CaseSource, keys: Keys, sites: &Directory, findings: &mut Findings) -> Self {
        let schema = &source.schema(&ARCS);
        let Some(grid) = source.grid(schema) else { return Self::wide(source, schema, keys, findings) };
        let long = header::find(grid, schema);
        let is_matrix = |&row: &usize| long.is_none_or(|(header, named)| named < 2 || named == 2 && row <= header);
        let Some(header) = reshape::find_row_of(grid, |name| sites.has(name)).filter(is_matrix) else {
            // A matrix can't be told from its names while a table of sites is unreadable.
            let may_be_matrix = !sites.is_complete() && long.is_none_or(|(_, named)| named < 2);
            return if may_be_matrix { Self::Unreadable } else { Self::wide(source, schema, keys, findings) };
        };
        header::check_shape(grid, header, findings);
        let report = |name: &str, line, is_origin, findings: &mut Findings| {
            sites.report_unknown(name, is_origin, &grid.file, line, findings)
        };
        let long = reshape::gather_matrix(grid, header, |name| sites.ends(name), report, findings);
        if long.len() < 2 && !findings.has_errors() {
            findings.error(&grid.file, 0, "has no costs; every case needs some arcs");
        }
        Self::reshaped(schema, long, findings)
    }

    pub fn is_absent(&self) -> bool {
        matches!(self, Self::Absent)
    }

    pub fn table(&self, locale: Locale, findings: &mut Findings) -> Option<InputTable<'_>> {
        let (schema, table) = match self {
            Self::Absent | Self::Unreadable => return None,
            Self::AsSaved(schema, grid, header) => (schema, InputTable::bind(grid, *header, schema, locale, findings)?),
            Self::Reshaped(schema, grid) => (schema, InputTable::bind(grid, 0, schema, locale, findings)?),
        };
        if table.rows().all(|row| table.is_blank(row)) && !findings.has_errors() {
            return findings.refuse(table.file(), 0, format_args!("states no {}; fill it in", schema.name));
        }
        Some(table)
    }
}

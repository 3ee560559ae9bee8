//! Finds the tables that no source block names, by the names of the files and sheets, and reports what is left unread.

use std::rc::Rc;

use super::folder::{CaseFolder, sheet_label};
use super::naming;
use super::naming::{Certainty, TableName};
use crate::input::findings::Findings;
use crate::input::schema::{
    ARCS, CUSTOMERS, CaseFormat, FACILITIES, SUPPLIERS, Schema, TABLES, is_among, is_near_miss, squashed,
};
use crate::input::sheet::{Grid, Provenance, TablePart, header, toml_text};

/// A file or a sheet that may be a table.
#[derive(Clone)]
pub struct Candidate {
    pub label: String,
    pub file: String,
    pub sheet: Option<String>,
    /// Squashed, and without extensions.
    pub stem: String,
    pub name: Option<TableName>,
}

impl Candidate {
    pub fn of_file(file: &str) -> Option<Self> {
        let stem = naming::stem(file)?;
        Some(Self {
            label: file.to_owned(),
            file: file.to_owned(),
            sheet: None,
            stem: squashed(stem),
            name: TableName::of(stem),
        })
    }

    pub fn of_sheet(file: &str, sheet: &str) -> Self {
        let label = sheet_label(file, sheet);
        let stem = naming::stem(sheet).unwrap_or(sheet);
        Self {
            label,
            file: file.to_owned(),
            sheet: Some(sheet.to_owned()),
            stem: squashed(stem),
            name: TableName::of(stem),
        }
    }

    fn rank(&self) -> (Option<Certainty>, bool) {
        (
            self.name.as_ref().map(|name| name.certainty),
            self.sheet.is_none() && naming::is_second_choice(&self.file),
        )
    }
}

/// A candidate that has been read for a table.
pub struct Found {
    pub candidate: Candidate,
    pub schema: &'static Schema,
    /// None where a mistake was reported.
    pub grid: Option<Rc<Grid>>,
    /// It is read only if it fits the table, and doesn't restate what a surer one says.
    pub is_guess: bool,
}

/// The end of a warning that a file or a sheet isn't read.
pub fn how_to_read_or_ignore(label: &str) -> String {
    format!(
        "in case.toml, map it with a source block (`scdgen import` drafts them), or put ignore = [{}]",
        toml_text(label)
    )
}

/// The table of a file that is named only for a figure: that of the sites in its header, or else the lanes.
fn table_by_header(grid: &Rc<Grid>, figure: Option<&str>) -> &'static Schema {
    let fits = |schema: &&Schema| {
        let Some((header, _)) = header::find(grid, schema) else {
            return false;
        };
        let part = TablePart::new(schema, Rc::clone(grid), header, Provenance::default());
        let key = schema.keys[0].name;
        let word = part.position(key).and_then(|at| header::site_word(part.heading(at)));
        let is_own = schema.is_of_lanes() || word.map_or(schema.name == FACILITIES.name, |word| word.role() == key);
        is_own
            && part.has_keys()
            && (part.figures().next().is_some()
                || figure == Some("fixed_cost") && word.is_some() && part.columns.len() == 2)
    };
    [&ARCS, &CUSTOMERS, &SUPPLIERS, &FACILITIES]
        .into_iter()
        .find(fits)
        .unwrap_or(&ARCS)
}

pub struct Discovery<'f, 'a> {
    pub folder: &'f mut CaseFolder<'a>,
    pub format: CaseFormat,
    /// The tables that source blocks give.
    pub mapped: Vec<&'static str>,
    /// Whether a source block or `ignore` has spoken for a candidate.
    pub is_spoken_for: &'f dyn Fn(&Candidate) -> bool,
    pub found: Vec<Found>,
    /// The labels of the tables that aren't read.
    pub unread: Vec<String>,
}

impl Discovery<'_, '_> {
    pub fn run(&mut self, mut candidates: Vec<Candidate>, findings: &mut Findings) {
        for candidate in candidates.iter_mut().filter(|_| self.format == CaseFormat::One) {
            candidate.name.take_if(|name| !name.is_sure());
        }
        for schema in TABLES {
            let is_named = |it: &&Candidate| it.name.as_ref().is_some_and(|name| name.schema.name == schema.name);
            let mut named = Vec::from_iter(candidates.iter().filter(is_named));
            named.sort_by_key(|candidate| candidate.rank());
            if schema.is_of_format_2 && self.format == CaseFormat::One {
                named
                    .drain(..)
                    .for_each(|candidate| findings.warn((&candidate.label, 0), self.format.ignoring(2)));
            }
            self.take_all(schema, &named, findings);
        }
        candidates
            .iter()
            .filter(|candidate| candidate.name.is_none())
            .for_each(|it| self.report_unnamed(it, findings));
    }

    /// Reads those of a table's candidates that can be parts of it. The surest comes first.
    fn take_all(&mut self, schema: &'static Schema, named: &[&Candidate], findings: &mut Findings) {
        let can_be_split = self.format != CaseFormat::One && (schema.is_of_sites() || schema.is_of_lanes());
        // Where inbound.csv and outbound.csv are all the lanes there are, neither may be left out with only a warning.
        let has_no_other = schema.required && !self.mapped.contains(&schema.name);
        let least_certain = if has_no_other {
            Certainty::Words
        } else {
            Certainty::Synonym
        };
        for (at, &candidate) in named.iter().enumerate() {
            let label = &candidate.label;
            let rank = candidate.rank();
            let is_guess = rank != named[0].rank() || rank.0 > Some(least_certain);
            match named[..at]
                .iter()
                .find(|other| !can_be_split || other.stem == candidate.stem)
            {
                None => self.take(schema, candidate, is_guess, findings),
                Some(other) if is_guess => {
                    let message = format!("is ignored, as {} holds the {}", other.label, schema.name);
                    findings.warn((label, 0), format_args!("{message}; {}", how_to_read_or_ignore(label)));
                }
                Some(other) => {
                    let remedy = format!(
                        "give each a source block in case.toml, or if it is a copy, put ignore = [{}] there",
                        toml_text(label)
                    );
                    findings.error(
                        (label, 0),
                        format_args!("{} also holds the {}; {remedy}", other.label, schema.name),
                    );
                }
            }
        }
    }

    fn take(&mut self, schema: &'static Schema, candidate: &Candidate, is_guess: bool, findings: &mut Findings) {
        let mut candidate = candidate.clone();
        // A file that can't be read is no mistake, where it was only a guess that it is part of the case.
        let mut own = Findings::default();
        let sheets = self.folder.load(
            &candidate.file,
            Some(schema),
            if is_guess { &mut own } else { findings },
        );
        if let Some(Some(sheets)) = sheets.filter(|_| candidate.sheet.is_none()) {
            let filled = self.folder.filled_sheets(&candidate.file, sheets);
            if filled.len() > 1 {
                return self.take_sheets(schema, &candidate, &filled, is_guess, findings);
            }
            candidate.sheet = filled.into_iter().next();
        }
        let Candidate { file, sheet, label, .. } = &candidate;
        let is_empty_book = sheet.is_none() && matches!(self.folder.load(file, None, &mut own), Some(Some(_)));
        let grid = self.folder.grid(file, sheet.as_deref(), label, findings);
        match grid.or_else(|| is_empty_book.then(|| Rc::new(Grid::new(label, None)))) {
            None if is_guess => {
                let cause = own
                    .first_error()
                    .and_then(|mistake| mistake.split(';').next())
                    .unwrap_or("can't be read");
                self.leave_unread(label, &format!("as it {cause}"), findings);
            }
            grid => {
                let by_header = grid
                    .as_ref()
                    .filter(|_| candidate.rank().0 == Some(Certainty::Figure))
                    .map(|grid| table_by_header(grid, candidate.name.as_ref().and_then(|name| name.figure)));
                self.found.push(Found {
                    schema: by_header.unwrap_or(schema),
                    candidate,
                    grid,
                    is_guess,
                });
            }
        }
    }

    /// A workbook that is named for a table and has several sheets: each is a part if its own name says so too.
    fn take_sheets(
        &mut self,
        schema: &'static Schema,
        book: &Candidate,
        sheets: &[String],
        is_guess: bool,
        findings: &mut Findings,
    ) {
        let file = &book.file;
        let format = self.format;
        let sheet_of = |sheet: &String| {
            let mut candidate = Candidate::of_sheet(file, sheet);
            let in_context = || TableName::of(&format!("{} {sheet}", naming::stem(file)?));
            let fits =
                |name: &TableName| name.schema.name == schema.name && (name.is_sure() || format != CaseFormat::One);
            candidate.name = candidate
                .name
                .filter(TableName::is_sure)
                .or_else(in_context)
                .filter(fits);
            candidate
        };
        let sheets = Vec::from_iter(sheets.iter().map(sheet_of).filter(|sheet| !(self.is_spoken_for)(sheet)));
        let (mut named, others): (Vec<_>, Vec<_>) = sheets.iter().partition(|sheet| sheet.name.is_some());
        if named.is_empty() && !is_guess {
            let remedy = "name the right one after the table, or give each a source block in case.toml";
            findings.error((file, 0), format_args!("has several sheets; {remedy}"));
            return self.found.push(Found {
                candidate: book.clone(),
                schema,
                grid: None,
                is_guess,
            });
        }
        named.sort_by_key(|sheet| sheet.rank());
        let before = self.found.len();
        self.take_all(schema, &named, findings);
        self.found[before..]
            .iter_mut()
            .for_each(|found| found.is_guess |= is_guess);
        others.into_iter().for_each(|sheet| self.report_spare(sheet, findings));
    }

    fn leave_unread(&mut self, label: &str, reason: &str, findings: &mut Findings) {
        findings.warn(
            (label, 0),
            format_args!("is ignored, {reason}; {}", how_to_read_or_ignore(label)),
        );
        self.unread.push(label.to_owned());
    }

    /// Reports a candidate that is named for no table: as a slip, as a table that is left unread, or as neither.
    fn report_unnamed(&mut self, candidate: &Candidate, findings: &mut Findings) {
        let format = self.format;
        let at = (&candidate.label, 0);
        let is_missing = |schema: &&Schema| {
            self.found.iter().all(|found| found.schema.name != schema.name)
                && !self.mapped.contains(&schema.name)
                && (!schema.is_of_format_2 || format != CaseFormat::One)
        };
        let missing = Vec::from_iter(TABLES.into_iter().filter(is_missing));
        let is_near = |schema: &Schema| is_near_miss(&candidate.stem, schema.name);
        let proper = |schema: &Schema| {
            if candidate.sheet.is_some() {
                schema.name.to_owned()
            } else {
                schema.file_name()
            }
        };
        if let Some(&schema) = missing
            .iter()
            .find(|it| is_near(it) && (!it.is_of_format_2 || format.is_stated_from(2)))
        {
            findings.error(
                at,
                format_args!("no table has this name; did you mean \"{}\"?", proper(schema)),
            );
            self.found.push(Found {
                candidate: candidate.clone(),
                schema,
                grid: None,
                is_guess: false,
            });
        } else if let Some(schema) = missing
            .iter()
            .find(|it| candidate.stem.contains(it.name) || is_near(it))
        {
            let message = format!("is ignored; to have it read, name it \"{}\"", proper(schema));
            findings.warn(
                at,
                format_args!("{message}; or {}", how_to_read_or_ignore(&candidate.label)),
            );
            self.unread.push(candidate.label.clone());
        } else {
            self.report_spare(candidate, findings);
        }
    }

    /// Warns of a candidate that isn't read, if it holds a table that scdgen didn't write.
    pub fn report_spare(
        &mut self,
        Candidate {
            label,
            file,
            sheet,
            stem,
            ..
        }: &Candidate,
        findings: &mut Findings,
    ) {
        let is_prose = sheet.is_none() && naming::extension(file) == "txt";
        let grid = match sheet {
            // Under another label, a sheet that fails here isn't remembered as already reported.
            Some(sheet) => self
                .folder
                .grid(file, Some(sheet), &format!("{label} "), &mut Findings::default()),
            None => self.folder.glimpse(file).map(Rc::new),
        };
        let holds_table = grid.map_or(!is_prose, |grid| {
            let Some(top) = header::first_full_row(&grid) else {
                return false;
            };
            let is_result = grid.cell(0, 0) == "id" && grid.cell(0, 1) == "status"
                || is_among(
                    stem.trim_end_matches(|it: char| it.is_ascii_digit()),
                    "design comparisons explored",
                );
            let has_numbers = || (1..grid.width(top)).any(|at| header::holds_numbers(&grid, top, at));
            let wide_rows = (top..grid.len())
                .filter(|&row| grid.filled(row).count() > 1)
                .take(2)
                .count();
            !is_result && (has_numbers() || wide_rows > 1 && !is_prose && !is_among(stem, "readme notes about info"))
        });
        if holds_table {
            self.leave_unread(label, "as no table has this name", findings);
        } else if !is_prose {
            findings.note((label, 0), "is ignored, as no table has this name");
        }
    }
}

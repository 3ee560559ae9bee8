//! Finds the tables that no source block names, by the names of the files and sheets, and reports what is left unread.

use std::rc::Rc;

use super::folder::{CaseFolder, FileKind, sheet_label};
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
    /// What messages call it.
    pub label: String,
    pub file: String,
    pub sheet: Option<String>,
    /// The name of the sheet or else of the file, squashed and without extensions.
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

    /// Whether a source lies in it: in the whole of its file, or in its one sheet.
    pub fn includes(&self, source: &Provenance) -> bool {
        source.file == self.file && (self.sheet.is_none() || source.sheet == self.sheet)
    }

    /// The names by which `ignore` may know it.
    pub fn names(&self) -> impl Iterator<Item = &String> {
        [&self.label, &self.file].into_iter().chain(&self.sheet)
    }

    fn certainty(&self) -> Option<Certainty> {
        self.name.as_ref().map(|name| name.certainty)
    }

    /// Of the candidates for one table, that with the least rank is the surest.
    fn rank(&self) -> (Option<Certainty>, bool) {
        let is_second_choice = self.sheet.is_none() && naming::is_second_choice(&self.file);
        (self.certainty(), is_second_choice)
    }

    fn is_named_for(&self, schema: &Schema) -> bool {
        self.name.as_ref().is_some_and(|name| name.schema.is(schema))
    }

    /// The name that it should have, to be read as this table.
    fn proper_name(&self, schema: &Schema) -> String {
        if self.sheet.is_some() {
            schema.name.to_owned()
        } else {
            schema.file_name()
        }
    }

    /// Whether it is a text file that may well be notes.
    fn may_be_prose(&self) -> bool {
        self.sheet.is_none() && naming::extension(&self.file) == "txt"
    }

    /// Whether its cells look like a table, and not like one that scdgen wrote.
    fn holds_table(&self, grid: &Grid) -> bool {
        let Some(top) = header::first_full_row(grid) else {
            return false;
        };
        let unnumbered = self.stem.trim_end_matches(|character: char| character.is_ascii_digit());
        let is_pareto_table = grid.cell(0, 0) == "id" && grid.cell(0, 1) == "status";
        if is_pareto_table || is_among(unnumbered, "design comparisons explored") {
            return false;
        }
        let has_numbers = (1..grid.width(top)).any(|column| header::holds_numbers(grid, top, column));
        let mut wide_rows = (top..grid.len()).filter(|&row| grid.filled(row).count() > 1);
        let is_notes = self.may_be_prose() || is_among(&self.stem, "readme notes about info");
        has_numbers || (!is_notes && wide_rows.nth(1).is_some())
    }
}

/// A candidate that has been read for a table.
pub struct Found {
    pub candidate: Candidate,
    pub schema: &'static Schema,
    /// `None` where a mistake was reported.
    pub grid: Option<Rc<Grid>>,
    /// A guess is read only if it fits the table, and doesn't restate what a surer source says.
    pub is_guess: bool,
}

/// The end of a warning that a file or a sheet isn't read.
pub fn how_to_read_or_ignore(label: &str) -> String {
    format!(
        "in case.toml, map it with a source block (`scdgen import` drafts them), or put ignore = [{}]",
        toml_text(label)
    )
}

/// Whether the header of a file that is named only for a `figure` fits a table.
fn header_fits(grid: &Rc<Grid>, figure: Option<&str>, schema: &Schema) -> bool {
    let Some((header, _)) = header::find(grid, schema) else {
        return false;
    };
    let part = TablePart::new(schema, Rc::clone(grid), header, Provenance::default());
    let role = schema.keys[0].name;
    let site_word = part
        .position(role)
        .and_then(|column| header::site_word(part.heading(column)));
    let has_own_sites = match site_word {
        _ if schema.is_of_lanes() => true,
        Some(word) => word.role() == role,
        None => schema.is(&FACILITIES),
    };
    // In fixed_costs.csv, the one column beside the sites holds that figure, whatever its heading.
    let is_list_of_fixed_costs = figure == Some("fixed_cost") && site_word.is_some() && part.columns.len() == 2;
    // Columns X and Y in such a file are the customers of a matrix, and not a site's place.
    let has_only_axes = part.figures().next().is_some() && part.figures().all(|column| column.is_incidental);
    has_own_sites && part.has_keys() && ((part.has_values() && !has_only_axes) || is_list_of_fixed_costs)
}

/// Whether a header has one column of each of these lists, whose names are separated by spaces.
fn has_columns(grid: &Grid, schema: &Schema, lists: &[&str]) -> bool {
    let Some((row, _)) = header::find(grid, schema) else {
        return false;
    };
    let columns = header::assign(grid, row, schema);
    lists
        .iter()
        .all(|list| list.split(' ').any(|name| header::is_assigned(&columns, name)))
}

/// The table of a file that is named only for a figure: that of the sites in its header, or else the lanes.
fn table_by_header(grid: &Rc<Grid>, figure: Option<&str>) -> &'static Schema {
    let schemas = [&ARCS, &CUSTOMERS, &SUPPLIERS, &FACILITIES];
    schemas
        .into_iter()
        .find(|schema| header_fits(grid, figure, schema))
        .unwrap_or(&ARCS)
}

pub struct Discovery<'f, 'a> {
    pub folder: &'f mut CaseFolder<'a>,
    pub format: CaseFormat,
    /// The names of the tables that source blocks give.
    pub mapped: Vec<&'static str>,
    /// Whether a source block or `ignore` has spoken for a candidate.
    pub is_spoken_for: &'f dyn Fn(&Candidate) -> bool,
    pub found: Vec<Found>,
    /// The labels of the tables that aren't read.
    pub unread: Vec<String>,
}

impl Discovery<'_, '_> {
    pub fn run(&mut self, mut candidates: Vec<Candidate>, findings: &mut Findings) {
        // Format 1 guesses nothing.
        if self.format == CaseFormat::One {
            for candidate in &mut candidates {
                candidate.name.take_if(|name| !name.is_sure());
            }
        }
        for candidate in &mut candidates {
            self.name_by_signature(candidate);
        }
        for schema in TABLES {
            let mut named: Vec<&Candidate> = candidates
                .iter()
                .filter(|candidate| candidate.is_named_for(schema))
                .collect();
            named.sort_by_key(|candidate| candidate.rank());
            if self.format_has(schema) {
                self.take_all(schema, &named, findings);
            } else {
                for candidate in named {
                    findings.warn((&candidate.label, 0), self.format.ignoring(schema.first_format));
                }
            }
        }
        for candidate in &candidates {
            if candidate.name.is_none() {
                self.report_unnamed(candidate, findings);
            }
        }
    }

    fn format_has(&self, schema: &Schema) -> bool {
        schema.first_format <= self.format.number()
    }

    /// Takes a candidate for a table with a signature, such as rates.csv, if its header fits. In an earlier format, a name that
    /// meant something else goes on meaning that.
    fn name_by_signature(&mut self, candidate: &mut Candidate) {
        let Some(name) = TableName::if_signed(&candidate.stem) else {
            return;
        };
        if candidate.name.is_some() && !self.format_has(name.schema) {
            return;
        }
        let grid = if candidate.sheet.is_none() && naming::is_workbook_file(&candidate.file) {
            self.folder.glimpse_workbook(&candidate.file).map(Rc::new)
        } else {
            self.glimpse(candidate)
        };
        let Some(grid) = grid.filter(|grid| !grid.is_empty()) else {
            // Reading it says what is wrong. Only a case of an earlier format may have meant something else by it.
            if candidate.name.is_none() && self.format.is_stated_from(name.schema.first_format) {
                candidate.name = Some(name);
            }
            return;
        };
        // Lanes name their cards too.
        let has_ends = candidate.name.is_some() && has_columns(&grid, &ARCS, &["from", "to"]);
        if has_columns(&grid, name.schema, name.schema.signature) && !has_ends {
            candidate.name = Some(name);
        }
    }

    /// A candidate's first rows, if it can be read. Nothing is reported, and it doesn't become part of the case.
    fn glimpse(&mut self, candidate: &Candidate) -> Option<Rc<Grid>> {
        let Candidate { label, file, .. } = candidate;
        match &candidate.sheet {
            // Under another label, a sheet that fails here isn't remembered as already reported.
            Some(sheet) => self
                .folder
                .grid(file, Some(sheet), &format!("{label} "), &mut Findings::default()),
            None => self.folder.glimpse(file).map(Rc::new),
        }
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
        for (index, &candidate) in named.iter().enumerate() {
            let is_guess = candidate.rank() != named[0].rank() || candidate.certainty() > Some(least_certain);
            let rival = named[..index]
                .iter()
                .find(|earlier| !can_be_split || earlier.stem == candidate.stem);
            let Some(rival) = rival else {
                self.take(schema, candidate.clone(), is_guess, findings);
                continue;
            };
            let label = &candidate.label;
            if is_guess {
                let message = format!("is ignored, as {} holds the {}", rival.label, schema.name);
                findings.warn((label, 0), format_args!("{message}; {}", how_to_read_or_ignore(label)));
            } else {
                let message = format!(
                    "{} also holds the {}; give each a source block in case.toml, or if it is a copy, put \
                     ignore = [{}] there",
                    rival.label,
                    schema.name,
                    toml_text(label)
                );
                findings.error((label, 0), message);
            }
        }
    }

    fn take(&mut self, mut schema: &'static Schema, mut candidate: Candidate, is_guess: bool, findings: &mut Findings) {
        // A file that can't be read is no mistake, where it was only a guess that it is part of the case.
        let mut of_guess = Findings::default();
        let of_loading = if is_guess { &mut of_guess } else { &mut *findings };
        let kind = self.folder.load(&candidate.file, Some(schema), of_loading);

        let mut is_empty_workbook = false;
        if let Some(FileKind::Workbook(sheets)) = kind
            && candidate.sheet.is_none()
        {
            let mut filled = self.folder.filled_sheets(&candidate.file, sheets);
            if filled.len() > 1 {
                self.take_sheets(schema, candidate, &filled, is_guess, findings);
                return;
            }
            is_empty_workbook = filled.is_empty();
            candidate.sheet = filled.pop();
        }
        let label = &candidate.label;
        let grid = if is_empty_workbook {
            Some(Rc::new(Grid::new(label, None)))
        } else {
            self.folder
                .grid(&candidate.file, candidate.sheet.as_deref(), label, findings)
        };

        if grid.is_none() && is_guess {
            let without_remedy = of_guess.first_error().and_then(|mistake| mistake.split(';').next());
            let cause = without_remedy.unwrap_or("can't be read");
            self.leave_unread(label, &format!("as it {cause}"), findings);
            return;
        }
        if let (Some(grid), Some(name)) = (&grid, &candidate.name)
            && name.certainty == Certainty::Figure
        {
            schema = table_by_header(grid, name.figure);
        }
        self.found.push(Found {
            candidate,
            schema,
            grid,
            is_guess,
        });
    }

    /// Reads a workbook that is named for a table and has several sheets. Each is a part if its own name says so too.
    fn take_sheets(
        &mut self,
        schema: &'static Schema,
        book: Candidate,
        sheets: &[String],
        is_guess: bool,
        findings: &mut Findings,
    ) {
        let sheets: Vec<Candidate> = sheets
            .iter()
            .map(|sheet| self.sheet_as_part(schema, &book.file, sheet))
            .filter(|sheet| !(self.is_spoken_for)(sheet))
            .collect();
        let (mut named, others): (Vec<_>, Vec<_>) = sheets.iter().partition(|sheet| sheet.name.is_some());
        if named.is_empty() && !is_guess {
            let remedy = "name the right one after the table, or give each a source block in case.toml";
            findings.error((&book.file, 0), format_args!("has several sheets; {remedy}"));
            self.found.push(Found {
                candidate: book,
                schema,
                grid: None,
                is_guess,
            });
            return;
        }
        named.sort_by_key(|sheet| sheet.rank());
        let found_before = self.found.len();
        self.take_all(schema, &named, findings);
        for found in &mut self.found[found_before..] {
            found.is_guess |= is_guess;
        }
        for sheet in others {
            self.report_spare(sheet, findings);
        }
    }

    /// A sheet that has a name only if that is of this table, either alone or after the name of its file.
    fn sheet_as_part(&self, schema: &Schema, file: &str, sheet: &str) -> Candidate {
        let mut candidate = Candidate::of_sheet(file, sheet);
        if !candidate.name.as_ref().is_some_and(TableName::is_sure) {
            candidate.name = naming::stem(file).and_then(|stem| TableName::of(&format!("{stem} {sheet}")));
        }
        let fits = |name: &TableName| name.schema.is(schema) && (name.is_sure() || self.format != CaseFormat::One);
        candidate.name.take_if(|name| !fits(name));
        candidate
    }

    fn leave_unread(&mut self, label: &str, reason: &str, findings: &mut Findings) {
        let remedy = how_to_read_or_ignore(label);
        findings.warn((label, 0), format_args!("is ignored, {reason}; {remedy}"));
        self.unread.push(label.to_owned());
    }

    /// The tables that the case's format has, and that nothing holds so far.
    fn missing_tables(&self) -> Vec<&'static Schema> {
        let is_found = |schema: &Schema| self.found.iter().any(|found| found.schema.is(schema));
        let is_missing =
            |schema: &&Schema| self.format_has(schema) && !is_found(schema) && !self.mapped.contains(&schema.name);
        // A name is too little to go by for a table that has a signature.
        TABLES
            .into_iter()
            .filter(|schema| schema.signature.is_empty())
            .filter(is_missing)
            .collect()
    }

    /// Reports a candidate that is named for no table: as a slip, as a table that is left unread, or as neither.
    fn report_unnamed(&mut self, candidate: &Candidate, findings: &mut Findings) {
        let label = &candidate.label;
        let missing = self.missing_tables();
        let is_near = |schema: &Schema| is_near_miss(&candidate.stem, schema.name);
        // A case that states no format may be older than a table, and have a similar name for something else.
        let is_slip_for = |schema: &Schema| {
            is_near(schema) && (schema.first_format == 1 || self.format.is_stated_from(schema.first_format))
        };
        let resembles = |schema: &Schema| is_near(schema) || candidate.stem.contains(schema.name);

        if let Some(&schema) = missing.iter().find(|schema| is_slip_for(schema)) {
            let message = format!(
                "no table has this name; did you mean \"{}\"?",
                candidate.proper_name(schema)
            );
            findings.error((label, 0), message);
            self.found.push(Found {
                candidate: candidate.clone(),
                schema,
                grid: None,
                is_guess: false,
            });
        } else if let Some(schema) = missing.iter().find(|schema| resembles(schema)) {
            let message = format!(
                "is ignored; to have it read, name it \"{}\"",
                candidate.proper_name(schema)
            );
            findings.warn(
                (label, 0),
                format_args!("{message}; or {}", how_to_read_or_ignore(label)),
            );
            self.unread.push(label.clone());
        } else {
            self.report_spare(candidate, findings);
        }
    }

    /// Warns of a candidate that isn't read, if it holds a table that scdgen didn't write.
    pub fn report_spare(&mut self, candidate: &Candidate, findings: &mut Findings) {
        let label = &candidate.label;
        let grid = self.glimpse(candidate);
        let holds_table = match &grid {
            Some(grid) => candidate.holds_table(grid),
            None => !candidate.may_be_prose(),
        };
        let signed = TableName::if_signed(&candidate.stem).filter(|name| self.format_has(name.schema));
        if let Some(name) = signed.filter(|_| holds_table) {
            let lists: Vec<String> = name
                .schema
                .signature
                .iter()
                .map(|list| list.replace(' ', " or "))
                .collect();
            let reason = match grid {
                Some(_) => format!("as its header lacks one of {}", lists.join("; ")),
                None => "as it can't be read as a table".to_owned(),
            };
            self.leave_unread(label, &reason, findings);
        } else if holds_table {
            self.leave_unread(label, "as no table has this name", findings);
        } else if !candidate.may_be_prose() {
            findings.note((label, 0), "is ignored, as no table has this name");
        }
    }
}

//! Making, checking and saving cases, and the other commands that solve nothing.

use std::path::Path;

use anyhow::Result;
use clap::ValueEnum;

use crate::case::Case;
use crate::derive::{Aggregation, Sampler};
use crate::errors::blame_options;
use crate::export::{CaseFiles, Example};
use crate::input::{StoredCell, TableInput, draft_settings};
use crate::options::Options;
use crate::questions::greenfield::case_with_sites;
use crate::results::{Cell, Table};
use crate::workflow::aggregation::SmallerCase;
use crate::workflow::rate::RateQuery;
use crate::workflow::{self, Source, installed_solvers};

impl TableInput {
    /// A table in memory. A number is taken exactly as it is, and text is read as in a file. NaN is a blank cell.
    ///
    /// Messages count the header as line 1, so the first row is line 2.
    ///
    /// ```
    /// use scdgen::{Case, Cell, Mistakes, TableInput};
    ///
    /// let row = [Cell::Text("Lyon".to_owned()), Cell::Amount(900.0), Cell::Amount(-5.0)];
    /// let error = Case::read([
    ///     TableInput::cells("facilities", ["facility", "fixed_cost", "capacity"], [row]),
    ///     TableInput::text("customers", "customer,demand\nParis,3\n"),
    ///     TableInput::text("arcs", "from,to,cost\nLyon,Paris,1\n"),
    /// ])
    /// .unwrap_err();
    /// let mistake = &error.downcast_ref::<Mistakes>().unwrap().list()[0];
    /// assert_eq!((mistake.file.as_str(), mistake.line), ("facilities.csv", Some(2)));
    /// ```
    pub fn cells(
        name: &str,
        columns: impl IntoIterator<Item = impl Into<String>>,
        rows: impl IntoIterator<Item = impl IntoIterator<Item = Cell>>,
    ) -> Self {
        let header: Vec<StoredCell> = columns
            .into_iter()
            .map(|column| StoredCell::Text(column.into()))
            .collect();
        let lines = rows.into_iter().map(|row| row.into_iter().map(stored_cell).collect());
        Self::of_lines(name, std::iter::once(header).chain(lines))
    }
}

fn stored_cell(cell: Cell) -> StoredCell {
    match cell {
        Cell::Text(text) => StoredCell::Text(text),
        Cell::Names(names) => StoredCell::Text(names.join("|")),
        Cell::Count(count) => StoredCell::Number(count.to_string()),
        Cell::Amount(value) | Cell::Fraction(value) if !value.is_nan() => StoredCell::Number(value.to_string()),
        Cell::Amount(_) | Cell::Fraction(_) | Cell::Blank => StoredCell::Text(String::new()),
    }
}

impl Case {
    /// The case as clean tables that read back as the same case: pairs of a file's name and its text.
    ///
    /// # Errors
    /// The [`Mistakes`](crate::Mistakes) in its what-ifs.
    pub fn to_tables(&self) -> Result<Vec<(String, String)>> {
        Ok(CaseFiles::whole(self)?.0)
    }

    /// Writes those tables in a folder, or as a workbook if `path` ends in `.xlsx`, as `scdgen tidy` does.
    ///
    /// # Errors
    /// If a file is there already with other contents. None is ever overwritten.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        CaseFiles::whole(self)?.save(path.as_ref())
    }

    /// This case with each site that [`greenfield`](crate::greenfield) found in it as a candidate, as `--save-case` writes it.
    ///
    /// # Errors
    /// [`InvalidOption`](crate::InvalidOption) if the table is of another question or another case.
    pub fn with_sites_of(&self, table: &Table) -> Result<Case> {
        let files = case_with_sites(self, table).map_err(blame_options)?;
        let mut case = Case::read(files.0.iter().map(|(name, text)| TableInput::text(name, text)))?;
        case.name.clone_from(&self.name);
        Ok(case)
    }
}

impl Sampler {
    /// Writes the case that it draws from, as [`Case::save`] does.
    ///
    /// # Errors
    /// As [`Case::save`].
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        self.base.save(path)
    }
}

impl Example {
    /// Reads the example as a case.
    ///
    /// # Errors
    /// None is expected.
    pub fn case(self) -> Result<Case> {
        let mut case = Case::read(self.files().0.iter().map(|(name, text)| TableInput::text(name, text)))?;

        // A case whose case.toml gives no name takes the example's name on the command line.
        let is_named = case.origin.settings.lines().any(|line| line.starts_with("name ="));
        if !is_named && let Some(value) = self.to_possible_value() {
            case.name = value.get_name().to_owned();
        }
        Ok(case)
    }

    /// Writes its files in a folder, or as a workbook if `path` ends in `.xlsx`, as `scdgen init` does.
    ///
    /// # Errors
    /// As [`Case::save`].
    pub fn save(self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.files_for(CaseFiles::names_workbook(path))?.save(path)
    }

    /// A workbook holds only plain tables, so an example of a company's own files is tidied for one.
    pub(crate) fn files_for(self, is_workbook: bool) -> Result<CaseFiles> {
        match self {
            Self::Bakery if is_workbook => CaseFiles::whole(&self.case()?),
            _ => Ok(self.files()),
        }
    }
}

/// Says what a case was understood to hold, and how large its model is.
///
/// # Errors
/// The [`Mistakes`](crate::Mistakes) in its what-ifs.
pub fn check(case: &Case, options: &Options) -> Result<Table> {
    options.watch(|monitor| {
        case.remarks.pass_on(options.is_strict, monitor)?;
        let document = workflow::check::check(Source::of(case), options.is_strict, monitor)?;
        Ok(Table::of_document(document))
    })
}

/// Shows how the cost of a unit on a lane is made up, in the sheets `terms` and `shipments`.
///
/// # Errors
/// [`InvalidOption`](crate::InvalidOption) if the case has no such lane, product, period or scenario.
pub fn rate(case: &Case, query: &RateQuery, options: &Options) -> Result<Table> {
    options.watch(|monitor| {
        case.remarks.pass_on(options.is_strict, monitor)?;
        Ok(Table::of_document(workflow::rate::rate(case, query)?))
    })
}

/// Looks at a folder of your own files, and returns the text of a case.toml that maps them.
/// Each guess in it warns until it is removed, and what the files don't tell is left as a choice in a comment.
///
/// # Errors
/// If the folder can't be read, or holds no table.
pub fn import(folder: impl AsRef<Path>) -> Result<String> {
    Ok(draft_settings(folder.as_ref())?.text)
}

/// Which solvers are installed, in the sheet `solvers`. The table's notes say how to get the rest.
///
/// # Errors
/// For a [solvers.toml](Options::solvers_file) that can't be read.
pub fn solvers(options: &Options) -> Result<Table> {
    options.watch(|_| {
        let document = installed_solvers(options.solving.choice.solvers_file.as_deref())?;
        Ok(Table::of_document(document))
    })
}

/// Writes the built-in templates and solvers.toml, to be changed and passed back.
///
/// # Errors
/// As [`Case::save`].
pub fn write_templates(folder: impl AsRef<Path>) -> Result<()> {
    crate::templates::write_built_in(folder.as_ref())?;
    Ok(())
}

/// Makes a smaller case, and a table that says how far its costs are off. That has the [fact](Table::fact) `error`, and the
/// [sheets](Table::sheet) `zones`, `families` and `scenarios`.
///
/// ```
/// use scdgen::{Aggregation, Case, Cell, Options, ProductLevel};
///
/// let how = Aggregation::default().zones(12).products(ProductLevel::Family);
/// let (smaller, table) = scdgen::aggregate(&Case::load("cases/bakery")?, &how, &Options::default())?;
/// assert!(table.fact("error").and_then(Cell::number).is_some_and(|error| error.abs() < 0.01));
/// assert!(scdgen::solve(&smaller, &Options::default())?.every_row_has_a_plan());
/// # Ok::<(), anyhow::Error>(())
/// ```
///
/// # Errors
/// [`InvalidOption`](crate::InvalidOption) if nothing is to be merged, or the case has no families.
pub fn aggregate(case: &Case, how: &Aggregation, options: &Options) -> Result<(Case, Table)> {
    options.watch(|monitor| {
        case.remarks.pass_on(options.is_strict, monitor)?;
        let settings = options.solving.settings(None, options.jobs, monitor)?;
        let smaller = SmallerCase::of(case, how).map_err(blame_options)?;
        let document = smaller.describe(case, &options.selection.measures.operating(), &settings)?;
        Ok((smaller.case, Table::of_document(document)))
    })
}

/// Draws a new case of equally likely scenarios from a case's distributions. A seed always gives the same one.
/// A [`Sampler`] does the same for a case that has too many failure states to be read whole.
///
/// # Errors
/// As [`Sampler::draw`].
pub fn sample(case: &Case, scenarios: usize, seed: u64) -> Result<Case> {
    Sampler::of(case).draw(scenarios, seed)
}

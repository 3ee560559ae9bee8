//! Standard output, and the flags that shape it.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};
use indexmap::IndexMap;

use super::exit::ExitStatus;
use crate::monitor::Monitor;
use crate::options::Solving;
use crate::report::{self, ReportFormat, Style};
use crate::results::{Document, Sheet, Table};
use crate::templates::Templates;

/// Writes to standard output. A closed pipe, as after `| head`, is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("standard output can't be written"),
    }
}

pub fn print_lines(lines: impl IntoIterator<Item = impl std::fmt::Display>) -> Result<ExitStatus> {
    let text: String = lines.into_iter().map(|line| format!("{line}\n")).collect();
    print(text)?;
    Ok(ExitStatus::Success)
}

pub fn exit_code(every_row_has_a_plan: bool) -> ExitStatus {
    if every_row_has_a_plan {
        ExitStatus::Success
    } else {
        ExitStatus::SomeRowHasNoPlan
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Printing {
    /// What goes to standard output
    #[arg(long, default_value = "table")]
    pub format: ReportFormat,
    /// With --format csv: print this table of the result, such as cost_to_serve, in place of the main one
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// Make LaTeX and pgfplots a whole document
    #[arg(long)]
    standalone: bool,
    /// A folder of templates that override the built-in ones
    #[arg(long, value_name = "DIR")]
    pub templates: Option<PathBuf>,
}

impl Printing {
    /// Whether what is printed holds the plans themselves.
    pub fn needs_plans(&self) -> bool {
        self.format == ReportFormat::Xlsx
    }

    pub fn is_csv(&self) -> bool {
        self.format == ReportFormat::Csv
    }

    /// The sheet that `--sheet` names, or `None` if that flag isn't given.
    fn chosen_sheet<'a>(&self, sheets: &'a [Sheet]) -> Result<Option<&'a Sheet>> {
        let Some(name) = &self.sheet else {
            return Ok(None);
        };
        ensure!(!sheets.is_empty(), "--sheet: this result has only its main table");

        let Some(sheet) = sheets.iter().find(|sheet| sheet.key == name) else {
            let keys: Vec<&str> = sheets.iter().map(|sheet| sheet.key).collect();
            bail!("--sheet: there is no {name:?}, but {}", keys.join(", "));
        };
        Ok(Some(sheet))
    }

    /// Checks the flags, and gives the style that they ask for.
    pub fn style(&self) -> Result<Style> {
        ensure!(
            self.sheet.is_none() || self.format == ReportFormat::Csv,
            "--sheet needs --format csv"
        );
        ensure!(
            self.format != ReportFormat::Xlsx || !std::io::stdout().is_terminal(),
            "a workbook can't be shown here; send it to a file, with > results.xlsx"
        );
        Ok(Style {
            format: self.format,
            standalone: self.standalone,
            templates: Templates::from_option(self.templates.as_deref())?,
        })
    }

    pub fn print_document(&self, document: &Document, monitor: &Monitor) -> Result<ExitStatus> {
        if self.is_csv() {
            remark_notes(&document.notes, monitor);
        }

        let style = self.style()?;
        match self.chosen_sheet(&document.sheets)? {
            Some(sheet) => print(report::sheet_csv(sheet)?)?,
            None => print(report::document_bytes(document, &style)?)?,
        }
        Ok(ExitStatus::Success)
    }

    pub fn print_table(&self, table: &Table, monitor: &Monitor) -> Result<ExitStatus> {
        let style = self.style()?;
        match self.chosen_sheet(table.sheets())? {
            Some(sheet) => print(report::sheet_csv(sheet)?)?,
            None => print(report::bytes(table, &style)?)?,
        }

        if self.is_csv() {
            remark_notes(&table.notes(), monitor);
            remark_waste(table, monitor);
        }

        // Whoever sends the table to a file must still hear its warnings, and why the exit code isn't 0.
        if self.format != ReportFormat::Table || !std::io::stdout().is_terminal() {
            for warning in table.plan_warnings() {
                monitor.warn(warning.replace(char::is_control, " "));
            }
            explain_rows_without_plan(table, monitor);
        }
        Ok(exit_code(table.every_row_has_a_plan()))
    }
}

/// CSV has no place for notes, so they go to standard error.
fn remark_notes(notes: &[String], monitor: &Monitor) {
    for note in notes {
        monitor.note(note);
    }
}

/// Explains the waste column of a Pareto table, if any row has waste.
fn remark_waste(table: &Table, monitor: &Monitor) {
    let mut all_figures = table.rows.iter().filter_map(|row| row.figures);
    if table.document.is_none() && all_figures.any(|figures| figures.waste > 0.0) {
        monitor.note("waste is money burnt in cheap scenarios to lower the variance; --recourse optimal forbids it");
    }
}

/// Rows that have no plan for the same reason share a line.
fn explain_rows_without_plan(table: &Table, monitor: &Monitor) {
    let mut ids_by_reason: IndexMap<(&str, &str), Vec<&str>> = IndexMap::new();
    for row in table.rows.iter().filter(|row| row.figures.is_none()) {
        let reason = (row.status.name(), row.message.as_deref().unwrap_or_default());
        ids_by_reason.entry(reason).or_default().push(&row.id);
    }

    for ((status, message), ids) in ids_by_reason {
        monitor.complain(format_args!("{}: {status}: {message}", ids.join(", ")));
    }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Output {
    #[command(flatten)]
    pub printing: Printing,
    /// Keep the results and plans in this folder; the same command again resumes there
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}

impl Output {
    /// Makes `--templates` hold for the model files of an external solver too.
    pub fn with_model_templates(&self, solving: &Solving) -> Solving {
        Solving {
            model_templates: self.printing.templates.clone(),
            ..solving.clone()
        }
    }
}

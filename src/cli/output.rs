//! Standard output, and the flags that shape it.

use std::io::{ErrorKind, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::exit::ExitStatus;
use crate::monitor::Monitor;
use crate::options::Solving;
use crate::report::{self, ReportFormat, Style};
use crate::results::{Document, Sheet, Table};
use crate::templates::Templates;

/// A reader that has gone away is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("standard output can't be written"),
    }
}

pub fn print_lines(lines: impl IntoIterator<Item = impl std::fmt::Display>) -> Result<ExitStatus> {
    print(lines.into_iter().map(|line| format!("{line}\n")).collect::<String>()).map(|()| ExitStatus::Success)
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

    /// Prints the sheet that was asked for, and says whether one was.
    fn print_sheet(&self, sheets: &[Sheet]) -> Result<bool> {
        let Some(name) = &self.sheet else { return Ok(false) };
        let sheet = sheets
            .iter()
            .find(|sheet| sheet.key == name)
            .with_context(|| match sheets {
                [] => "--sheet: this result has only its main table".to_owned(),
                _ => format!(
                    "--sheet: there is no {name:?}, but {}",
                    Vec::from_iter(sheets.iter().map(|it| it.key)).join(", ")
                ),
            })?;
        print(report::sheet_csv(sheet)?).map(|()| true)
    }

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

    pub fn document(&self, document: &Document, monitor: &Monitor) -> Result<ExitStatus> {
        if self.is_csv() {
            document
                .notes
                .iter()
                .for_each(|note| monitor.remark(format_args!("note: {note}")));
        }
        let style = self.style()?;
        if !self.print_sheet(&document.sheets)? {
            print(report::document_bytes(document, &style)?)?;
        }
        Ok(ExitStatus::Success)
    }

    pub fn result(&self, table: &Table, monitor: &Monitor) -> Result<ExitStatus> {
        let style = self.style()?;
        let rows = &table.rows;
        if !self.print_sheet(table.sheets())? {
            print(report::bytes(table, &style)?)?;
        }
        if self.is_csv() {
            table
                .notes()
                .iter()
                .for_each(|note| monitor.remark(format_args!("note: {note}")));
            if table.document.is_none()
                && rows
                    .iter()
                    .any(|row| row.figures.is_some_and(|figures| figures.waste > 0.0))
            {
                monitor.remark(
                    "note: waste is money burnt in cheap scenarios to lower the variance; --recourse optimal forbids it",
                );
            }
        }
        // Whoever sends the table to a file must still hear its warnings, and why the exit code isn't 0.
        if self.format != ReportFormat::Table || !std::io::stdout().is_terminal() {
            table.plan_warnings().iter().for_each(|warning| {
                monitor.remark(format_args!("warning: {}", warning.replace(char::is_control, " ")))
            });
            let mut reasons = indexmap::IndexMap::<_, Vec<&str>>::new();
            for row in rows.iter().filter(|row| row.figures.is_none()) {
                reasons
                    .entry((row.status.name(), row.message.as_deref().unwrap_or_default()))
                    .or_default()
                    .push(&row.id);
            }
            reasons.iter().for_each(|((status, message), ids)| {
                monitor.complain(format_args!("{}: {status}: {message}", ids.join(", ")))
            });
        }
        Ok(exit_code(table.every_row_has_a_plan()))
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
    /// For a command whose `--templates` also hold for the model files of an external solver.
    pub fn with_model_templates(&self, solving: &Solving) -> Solving {
        Solving {
            model_templates: self.printing.templates.clone(),
            ..solving.clone()
        }
    }
}

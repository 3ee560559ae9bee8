//! Standard output, and the flags that shape it.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, Result};

use crate::monitor::Monitor;
use crate::report::{self, ReportFormat, Style};
use crate::results::Document;
use crate::templates::Templates;
use crate::workflow::merging::Merged;

const SOME_ROW_HAS_NO_PLAN: u8 = 1;

/// A reader that has gone away is no error.
pub fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        result => result.context("standard output can't be written"),
    }
}

pub fn print_lines(lines: impl IntoIterator<Item = impl std::fmt::Display>) -> Result<ExitCode> {
    print(lines.into_iter().map(|line| format!("{line}\n")).collect::<String>()).map(|()| ExitCode::SUCCESS)
}

pub fn exit_code(every_row_has_a_plan: bool) -> ExitCode {
    if every_row_has_a_plan { ExitCode::SUCCESS } else { ExitCode::from(SOME_ROW_HAS_NO_PLAN) }
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub struct Printing {
    /// What goes to standard output
    #[arg(long, default_value = "table")]
    pub format: ReportFormat,
    /// Make LaTeX and pgfplots a whole document
    #[arg(long)]
    standalone: bool,
    /// A folder of templates that override the built-in ones
    #[arg(long, value_name = "DIR")]
    pub templates: Option<PathBuf>,
}

impl Printing {
    pub fn style(&self) -> Result<Style> {
        Ok(Style {
            format: self.format,
            standalone: self.standalone,
            templates: Templates::from_option(self.templates.as_deref())?,
        })
    }

    pub fn document(&self, document: &Document, monitor: &Monitor) -> Result<ExitCode> {
        if self.format == ReportFormat::Csv {
            document.notes.iter().for_each(|note| monitor.remark(format_args!("note: {note}")));
        }
        print(report::render_document(document, &self.style()?)?)?;
        Ok(ExitCode::SUCCESS)
    }

    pub fn result(&self, merged: &Merged, monitor: &Monitor) -> Result<ExitCode> {
        print(merged.render(&self.style()?)?)?;
        let rows = &merged.table.rows;
        if self.format == ReportFormat::Csv {
            merged.plain_notes().iter().for_each(|note| monitor.remark(format_args!("note: {note}")));
            if merged.document.is_none()
                && rows.iter().any(|row| row.figures.is_some_and(|figures| figures.waste > 0.0))
            {
                monitor.remark(
                    "note: waste is money burnt in cheap scenarios to lower the variance; --recourse optimal forbids it",
                );
            }
        }
        // Whoever sends the table to a file must still hear its warnings, and why the exit code isn't 0.
        if self.format != ReportFormat::Table || !std::io::IsTerminal::is_terminal(&std::io::stdout()) {
            merged.warnings.iter().for_each(|warning| {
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
        Ok(exit_code(merged.every_row_has_a_plan()))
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

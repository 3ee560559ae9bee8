//! Results → terminal text, CSV, JSON, Markdown, LaTeX, HTML and plots.
//!
//! CSV and JSON carry every value exactly. For the other formats a result first becomes a [`page::Page`] of rounded
//! text, so that they all agree on columns, digits and notes.

mod csv;
mod html;
mod json;
mod latex;
mod markdown;
mod number;
mod page;
mod pareto;
mod plot;
mod profit;
mod record;
mod road_map;
mod style;
mod terminal;
#[cfg(test)]
mod tests;
mod text;

use anyhow::{Result, bail};

pub use self::csv::sheet_csv;
use self::page::Page;
pub use self::style::{ReportFormat, Style};
use crate::results::{Document, Table};

pub fn render_table(table: &Table, style: &Style) -> Result<String> {
    match style.format {
        ReportFormat::Table => Ok(terminal::render(&pareto::for_terminal(table))),
        ReportFormat::Csv => csv::table(table),
        ReportFormat::Json => json::table(table),
        ReportFormat::Markdown => markdown::render(&pareto::for_markdown(table).with_warnings_as_notes(), style),
        ReportFormat::Latex => latex::render(&pareto::for_paper(table).with_warnings_as_notes(), style),
        ReportFormat::Html => html::report(table, style),
        ReportFormat::Svg => plot::svg(table, style),
        ReportFormat::Pgfplots => plot::pgfplots(table, style),
    }
}

pub fn render_document(document: &Document, style: &Style) -> Result<String> {
    match style.format {
        ReportFormat::Table => Ok(terminal::render(&Page::of(document))),
        ReportFormat::Csv => csv::document(document),
        ReportFormat::Json => json::document(document),
        ReportFormat::Markdown => markdown::render(&Page::of(document).with_warnings_as_notes(), style),
        ReportFormat::Latex => latex::render(&Page::of(document).with_warnings_as_notes(), style),
        ReportFormat::Html => html::document(&Page::of(document), style),
        ReportFormat::Svg | ReportFormat::Pgfplots => bail!(
            "svg and pgfplots draw a frontier, and this command has none; use table, csv, json, markdown, latex or html"
        ),
    }
}

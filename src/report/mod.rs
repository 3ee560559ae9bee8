//! Results → terminal text, CSV, JSON, Markdown, LaTeX, HTML, plots and workbooks.
//!
//! CSV and JSON carry every value exactly. For the other formats a result first becomes a [`page::Page`] of rounded
//! text, so that they all agree on columns, digits and notes.

mod chart;
mod csv;
mod gap;
mod headline;
mod html;
mod json;
mod latex;
mod markdown;
mod number;
mod page;
mod pareto;
mod plot;
mod profit;
mod road_map;
mod row_columns;
mod row_sheet;
mod stacks;
mod style;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod wording;
mod workbook;

use anyhow::{Result, bail};

use self::chart::Picture;
pub use self::csv::sheet_csv;
pub use self::gap::{gap_money, gap_note, payoff_gap_note};
pub use self::headline::Headline;
pub use self::number::{Digits, grouped, percent};
use self::page::Page;
pub use self::page::listed;
pub use self::profit::Money;
pub use self::row_columns::{money_digits, value_text};
pub use self::row_sheet::row_sheet;
pub use self::style::{ReportFormat, Style};
pub use self::text::{capitalised, printable, shortened};
pub use self::wording::{changes, names};
use crate::errors::InvalidOption;
use crate::results::{Document, Table};

const NO_TEXT: &str = "a workbook is no text; ask for its bytes";
const NO_PICTURE: &str = "svg and pgfplots draw a frontier or a chart, and this command has none; use table, csv, json, \
                          markdown, latex, html or xlsx";

/// The table in any format, a workbook included.
pub fn bytes(table: &Table, style: &Style) -> Result<Vec<u8>> {
    match style.format {
        ReportFormat::Xlsx => workbook::table(table),
        _ => render(table, style).map(String::into_bytes),
    }
}

pub fn document_bytes(document: &Document, style: &Style) -> Result<Vec<u8>> {
    match style.format {
        ReportFormat::Xlsx => workbook::document(document),
        _ => render_document(document, style).map(String::into_bytes),
    }
}

/// The table in any format that is text.
pub fn render(table: &Table, style: &Style) -> Result<String> {
    let is_picture = matches!(style.format, ReportFormat::Svg | ReportFormat::Pgfplots);
    if is_picture && let Some(picture) = Picture::of(table) {
        return picture.render(style);
    }

    match &table.document {
        Some(document) if style.format == ReportFormat::Html && table.topic.is_of_one_design => {
            html::document_with_plans(table, document, style)
        }
        Some(document) => render_document(document, style),
        None => render_pareto_table(table, style),
    }
}

fn render_pareto_table(table: &Table, style: &Style) -> Result<String> {
    match style.format {
        ReportFormat::Table => Ok(terminal::render(&pareto::for_terminal(table))),
        ReportFormat::Csv => csv::table(table),
        ReportFormat::Json => json::table(table),
        ReportFormat::Markdown => markdown::render(&pareto::for_markdown(table).with_warnings_as_notes(), style),
        ReportFormat::Latex => latex::render(&pareto::for_paper(table).with_warnings_as_notes(), style),
        ReportFormat::Html => html::report(table, style),
        ReportFormat::Svg => plot::svg(table, style),
        ReportFormat::Pgfplots => plot::pgfplots(table, style),
        ReportFormat::Xlsx => bail!(InvalidOption(NO_TEXT.to_owned())),
    }
}

pub fn html_fragment(table: &Table) -> Result<String> {
    let page = match &table.document {
        Some(document) => Page::of(document, Page::TEXT_LINES),
        None => pareto::for_markdown(table),
    };
    Style::default().fill("fragment.html.j2", &page)
}

fn render_document(document: &Document, style: &Style) -> Result<String> {
    let page = || Page::of(document, Page::TEXT_LINES);
    match style.format {
        ReportFormat::Table => Ok(terminal::render(&page())),
        ReportFormat::Csv => csv::document(document),
        ReportFormat::Json => json::document(document),
        ReportFormat::Markdown => markdown::render(&page().with_warnings_as_notes(), style),
        ReportFormat::Latex => latex::render(&page().with_warnings_as_notes(), style),
        ReportFormat::Html => html::document(document, style),
        ReportFormat::Svg | ReportFormat::Pgfplots => bail!(InvalidOption(NO_PICTURE.to_owned())),
        ReportFormat::Xlsx => bail!(InvalidOption(NO_TEXT.to_owned())),
    }
}

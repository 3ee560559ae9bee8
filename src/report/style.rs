//! The format and templates that a result is printed with.

use anyhow::Result;

use crate::templates::{TemplateFamily, Templates};

/// How results are printed.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum ReportFormat {
    /// Aligned text for a terminal
    #[default]
    Table,
    /// Comma-separated values at full precision
    Csv,
    /// One JSON object at full precision
    Json,
    /// A Markdown table
    #[value(alias = "md")]
    Markdown,
    /// A LaTeX table, set with booktabs
    #[value(alias = "tex")]
    Latex,
    /// An interactive report in one file that works offline
    Html,
    /// The frontier or the chart as an SVG picture
    Svg,
    /// The same as a pgfplots picture for LaTeX
    Pgfplots,
    /// One workbook with the results and every plan
    Xlsx,
}

#[derive(Debug, Clone, Default)]
pub struct Style {
    pub format: ReportFormat,
    /// LaTeX and pgfplots come as a whole document, and not as a piece to `\input`.
    pub standalone: bool,
    pub templates: Templates,
}

impl Style {
    pub(super) fn fill(&self, template: &str, context: &impl serde::Serialize) -> Result<String> {
        self.templates.fill(template, TemplateFamily::Report, minijinja::value::Serde(context))
    }
}

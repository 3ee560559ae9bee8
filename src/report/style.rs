//! The format and templates that a result is printed with.

use std::path::Path;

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

/// A [`ReportFormat`], with the options that shape it.
#[derive(Debug, Clone, Default)]
pub struct Style {
    pub(crate) format: ReportFormat,
    pub(crate) standalone: bool,
    pub(crate) templates: Templates,
}

impl From<ReportFormat> for Style {
    fn from(format: ReportFormat) -> Self {
        Self {
            format,
            ..Self::default()
        }
    }
}

impl Style {
    /// Sets whether LaTeX and pgfplots come as a whole document, and not as a piece to `\input`.
    #[must_use]
    pub fn standalone(self, standalone: bool) -> Self {
        Self { standalone, ..self }
    }

    /// Sets a folder of templates that override the [built-in ones](crate::write_templates).
    ///
    /// # Errors
    /// If there is no such folder.
    pub fn templates(self, folder: impl AsRef<Path>) -> Result<Self> {
        let templates = Templates::overridden_by(folder.as_ref())?;
        Ok(Self { templates, ..self })
    }

    pub(super) fn fill(&self, template: &str, context: &impl serde::Serialize) -> Result<String> {
        self.templates
            .fill(template, TemplateFamily::Report, minijinja::value::Serde(context))
    }
}

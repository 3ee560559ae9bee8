//! One table that a caller hands over: a file, its text, or its cells.

use std::fmt::{self, Debug};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::findings::Findings;
use super::sheet;
use super::sheet::{CellKind, Grid};
use crate::case::defused;

#[derive(Clone)]
pub enum TableContent {
    File(PathBuf),
    Text(Arc<str>),
    Cells(Arc<Grid>),
}

/// A table to be read: part of a [`Case`](crate::Case::read), some what-ifs, a design, or a matrix of comparisons.
///
/// Its name is what messages call it. In a case it also says which table this is, as a file's name does.
#[derive(Clone)]
#[must_use]
pub struct TableInput {
    pub(crate) name: String,
    pub(crate) content: TableContent,
}

/// A cell of a table in memory.
pub enum StoredCell {
    Text(String),
    /// A number as text, whose decimal mark is always a point.
    Number(String),
}

impl TableInput {
    /// A CSV file or a workbook. It is read when it is used.
    pub fn file(path: impl AsRef<Path>) -> Self {
        Self {
            name: path.as_ref().display().to_string(),
            content: TableContent::File(path.as_ref().to_owned()),
        }
    }

    /// The text of a CSV file, or of `case.toml`.
    pub fn text(name: &str, text: &str) -> Self {
        Self {
            name: name.to_owned(),
            content: TableContent::Text(text.into()),
        }
    }

    /// The same table under another name.
    pub fn named(self, name: &str) -> Self {
        Self {
            name: name.to_owned(),
            ..self
        }
    }

    /// A table from its cells, line by line. The first line is the header.
    pub(crate) fn of_lines(name: &str, lines: impl Iterator<Item = impl IntoIterator<Item = StoredCell>>) -> Self {
        let mut grid = Grid::new(name, None);
        for (line, cells) in (1..).zip(lines) {
            for cell in cells {
                match cell {
                    StoredCell::Number(digits) => grid.push_stored(&digits, CellKind::Number),
                    // The reader strips an apostrophe that looks like a spreadsheet's guard against formulas, so text
                    // that really starts that way needs a second one.
                    StoredCell::Text(text) if text.starts_with('\'') => grid.push(&defused(&text)),
                    StoredCell::Text(text) => grid.push(&text),
                }
            }
            grid.end_row(line);
            if grid.is_full() {
                break;
            }
        }
        Self {
            name: name.to_owned(),
            content: TableContent::Cells(Arc::new(grid)),
        }
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    /// The cells of a table that is no part of a case. `is_header` recognises a column's name, and `is_sheet` the
    /// sheet to take from a workbook that has several.
    pub(crate) fn grid(
        &self,
        is_header: &dyn Fn(&str) -> bool,
        is_sheet: &dyn Fn(&str) -> bool,
        findings: &mut Findings,
    ) -> Option<Grid> {
        match &self.content {
            TableContent::File(path) => {
                let bytes = sheet::read_bytes(path, &self.name, findings)?;
                sheet::read_grid(&self.name, &bytes, is_header, is_sheet, findings)
            }
            TableContent::Text(text) => sheet::text_grid(&self.name, text.as_bytes(), is_header, findings),
            TableContent::Cells(grid) => grid.copied_as(&self.name).finish(findings),
        }
    }
}

impl Debug for TableInput {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("TableInput")
            .field("name", &self.name)
            .finish_non_exhaustive()
    }
}

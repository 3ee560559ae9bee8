//! One file's or sheet's share of a table: its cells, what each column stands for, and what is said of it elsewhere.

use std::rc::Rc;

use super::grid::Grid;
use super::header::{self, Assigned};
use crate::case::InputColumn;
use crate::input::location::Location;
use crate::input::schema::Schema;

/// A value that a part has on every row, from its source block or its file's name.
#[derive(Clone)]
pub struct Constant {
    pub column: &'static InputColumn,
    pub text: String,
    /// The file and the line that state it.
    pub stated_at: (String, u32),
}

/// Which source blocks there are, which decides how a message says to give a part a setting.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Blocks {
    /// The case has no source block.
    #[default]
    NoneInCase,
    /// The case has source blocks, but none for this part.
    NoneForPart,
    /// The part has a source block.
    Own,
    /// The file is no part of a case, so it can have no source block.
    NoneCanBe,
}

/// Where a part comes from, and what its source block or its file's name says of it.
#[derive(Clone, Default)]
pub struct Provenance {
    pub file: String,
    pub sheet: Option<String>,
    pub blocks: Blocks,
    pub constants: Vec<Constant>,
    /// What each of these columns is multiplied by.
    pub scales: Vec<(&'static str, f64)>,
    /// The file's own columns that have scaled each of these, such as ` × Sq ft`.
    pub scaled_by: Vec<(&'static str, String)>,
    /// The columns that add to what other parts state.
    pub added: Vec<&'static str>,
    /// The role that each end of a lane has, where its name is that of two sites.
    pub end_roles: [Option<&'static str>; 2],
    /// The figures were laid out with sites across the top.
    pub is_matrix: bool,
    /// The titles above the header, each with its line. They may state a unit.
    pub titles: Vec<(u32, String)>,
}

/// Text as TOML writes it, on one line.
pub fn toml_text(text: &str) -> String {
    serde_json::Value::from(text).to_string().replace('\u{7f}', "\\u007f")
}

impl Provenance {
    /// How to give the part a setting of a source block.
    pub fn advice(&self, table: &str, setting: impl std::fmt::Display) -> String {
        let mut keys = format!("table = \"{table}\", file = {}", toml_text(&self.file));
        if let Some(sheet) = &self.sheet {
            keys += &format!(", sheet = {}", toml_text(sheet));
        }
        match self.blocks {
            Blocks::NoneInCase => format!("put source = [{{ {keys}, {setting} }}] in case.toml"),
            Blocks::NoneForPart => format!("add a source block to case.toml with {keys}, {setting}"),
            Blocks::NoneCanBe => "change the file".to_owned(),
            Blocks::Own => format!("put {setting} in its source block"),
        }
    }

    /// What the source block multiplies a column by, if it does.
    pub fn scale(&self, column: &str) -> Option<f64> {
        let &(_, factor) = self.scales.iter().find(|(name, _)| *name == column)?;
        Some(factor)
    }

    /// All that the source block multiplies and divides a column by, as it would follow the column's header.
    pub fn scaling(&self, column: &str) -> String {
        let own = self.scaled_by.iter().filter(|(name, _)| *name == column);
        let mut text: String = own.map(|(_, factor)| factor.as_str()).collect();
        if let Some(factor) = self.scale(column).filter(|&factor| factor != 1.0 || text.is_empty()) {
            text += &format!(" × {factor}");
        }
        text
    }
}

#[derive(Clone)]
pub struct TablePart {
    pub schema: Schema,
    pub grid: Rc<Grid>,
    /// The grid's row that is the header.
    pub header: usize,
    pub columns: Assigned,
    pub provenance: Provenance,
}

impl TablePart {
    /// A part with the columns that its header names.
    pub fn new(schema: &Schema, grid: Rc<Grid>, header: usize, provenance: Provenance) -> Self {
        Self {
            schema: *schema,
            columns: header::assign(&grid, header, schema),
            grid,
            header,
            provenance,
        }
    }

    /// The same part in another layout, whose header is its first row.
    pub fn laid_out(self, grid: Grid, columns: Assigned) -> Self {
        Self {
            grid: Rc::new(grid),
            header: 0,
            columns,
            ..self
        }
    }

    /// Drops the columns that stand for nothing, for a table that is only searched, and so may hold anything else.
    pub fn forget_unread(&mut self) {
        let kept: Vec<usize> = (0..self.columns.len())
            .filter(|&index| self.columns[index].is_some())
            .collect();
        let mut narrow = self.grid.derived();
        narrow.stack(
            &self.grid,
            self.header..self.grid.len(),
            &Vec::from_iter(kept.iter().copied().map(Some)),
        );
        self.columns.retain(Option::is_some);
        self.grid = Rc::new(narrow);
        self.header = 0;
    }

    /// The grid's column that stands for the schema's column of this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.columns
            .iter()
            .position(|column| column.is_some_and(|column| column.name == name))
    }

    pub fn constant(&self, name: &str) -> Option<&Constant> {
        self.provenance
            .constants
            .iter()
            .find(|constant| constant.column.name == name)
    }

    pub fn has(&self, name: &str) -> bool {
        self.position(name).is_some() || self.constant(name).is_some()
    }

    /// Whether its rows can be for one product, period or scenario.
    pub fn can_be_narrowed(&self) -> bool {
        ["product", "period", "scenario"].iter().any(|key| self.has(key))
    }

    pub fn has_keys(&self) -> bool {
        self.schema.required_keys().all(|key| self.has(key.name))
    }

    /// A column's text on a row, which is blank where there is no such column.
    pub fn text(&self, row: usize, name: &str) -> &str {
        if let Some(index) = self.position(name) {
            return self.grid.name(row, index);
        }
        self.constant(name).map_or("", |constant| &constant.text)
    }

    /// The schema's columns of numbers that the part has, in cells or as constants.
    pub fn figures(&self) -> impl Iterator<Item = &'static InputColumn> {
        self.schema
            .columns()
            .filter(|column| column.is_numeric() && self.has(column.name))
    }

    /// Whether it has numbers, or the names of rate cards in their place.
    pub fn has_values(&self) -> bool {
        self.figures().next().is_some() || (self.schema.is_of_lanes() && self.has("rate_card"))
    }

    /// The grid's columns that hold those numbers.
    pub fn figure_positions(&self) -> Vec<usize> {
        self.figures().filter_map(|column| self.position(column.name)).collect()
    }

    /// The grid's rows below the header.
    pub fn body(&self) -> std::ops::Range<usize> {
        self.header + 1..self.grid.len()
    }

    pub fn heading(&self, index: usize) -> &str {
        self.grid.cell(self.header, index)
    }

    pub fn header_at(&self) -> Location<'_> {
        self.grid.at(self.header)
    }

    /// How to give the part a setting of a source block.
    pub fn advice(&self, setting: impl std::fmt::Display) -> String {
        self.provenance.advice(self.schema.name, setting)
    }
}

//! A `[[source]]` block of case.toml, which says how to read one of the user's files.

use std::ops::RangeInclusive;

use super::pattern::Pattern;
use crate::case::InputColumn;
use crate::input::schema::Schema;
use crate::input::sheet::Constant;
use crate::input::toml_block::TomlBlock;

/// The keys of a block, in the order in which they apply.
pub const BLOCK_KEYS: [&str; 17] = [
    "table",
    "file",
    "sheet",
    "range",
    "header_row",
    "hidden",
    "columns",
    "ignore",
    "unfold",
    "names",
    "keep",
    "skip",
    "values",
    "sum",
    "set",
    "scale",
    "add",
];

pub struct CellRange {
    pub lines: RangeInclusive<u32>,
    pub columns: RangeInclusive<usize>,
}

/// How to turn columns of the file into rows.
pub struct Unfold {
    /// The key that each row of the header names.
    pub by: Vec<&'static InputColumn>,
    /// The column that the cells hold.
    pub value: &'static InputColumn,
    /// The file's columns to unfold. If there are none, all that stand for nothing else are unfolded.
    pub columns: Vec<Pattern>,
}

/// Which columns' names become sites.
pub struct NameSets {
    pub any_of: Vec<Pattern>,
    pub also_in: Vec<Pattern>,
    pub not_in: Vec<Pattern>,
}

#[derive(Clone, Copy)]
pub enum Bound {
    Above(f64),
    Below(f64),
    Min(f64),
    Max(f64),
}

impl Bound {
    pub fn admits(self, number: f64) -> bool {
        match self {
            Self::Above(bound) => number > bound,
            Self::Below(bound) => number < bound,
            Self::Min(bound) => number >= bound,
            Self::Max(bound) => number <= bound,
        }
    }
}

pub enum Condition {
    OneOf {
        names: Vec<Pattern>,
        /// The values of those names that case.toml gives as numbers, which a cell may spell otherwise.
        numbers: Vec<f64>,
    },
    Within(Vec<Bound>),
}

/// One entry of `keep` or `skip`.
pub struct RowFilter {
    pub column: Pattern,
    pub condition: Condition,
    /// The rows that meet the condition are kept, and not skipped.
    pub keeps: bool,
}

/// One entry of `values`. A star in the new name stands for what the old one's stars matched.
pub struct Renaming {
    pub old: Pattern,
    pub new: String,
}

pub struct SourceBlock {
    /// The block as it was written, which has the lines for messages.
    pub toml: TomlBlock,
    pub schema: &'static Schema,
    pub file: Option<String>,
    pub sheet: Option<String>,
    pub range: Option<CellRange>,
    /// The header's line, or 0 where there is no header.
    pub header_row: Option<u32>,
    pub skips_hidden: Option<bool>,
    /// Some of the table's columns, each with the header or the letter of the file's column.
    pub columns: Vec<(&'static InputColumn, Pattern)>,
    pub ignored: Vec<Pattern>,
    pub unfold: Option<Unfold>,
    pub names: Option<NameSets>,
    pub filters: Vec<RowFilter>,
    pub renamed: Vec<(&'static InputColumn, Vec<Renaming>)>,
    pub summed: Vec<&'static InputColumn>,
    pub constants: Vec<Constant>,
    pub scales: Vec<(&'static str, f64)>,
    /// The columns that add to what other blocks state.
    pub added: Vec<&'static str>,
}

impl SourceBlock {
    /// The table's columns that come from the block's `columns`, `unfold` or `set`.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let mapped = self.columns.iter().map(|(column, _)| column);
        let unfolded = self
            .unfold
            .iter()
            .flat_map(|unfold| unfold.by.iter().chain([&unfold.value]));
        let constant = self.constants.iter().map(|constant| &constant.column);
        mapped.chain(unfolded).chain(constant).map(|column| column.name)
    }

    pub fn gives(&self, column: &str) -> bool {
        self.given().any(|name| name == column)
    }

    /// Whether the block has no file, and its `set` is one row of the table.
    pub fn is_one_row(&self) -> bool {
        self.toml.has("set") && self.toml.keys().all(|key| ["table", "set", "add"].contains(&key))
    }

    /// Whether the block says where the table is, or what its columns and rows are. If it doesn't, the usual layouts
    /// are looked for.
    pub fn shapes(&self) -> bool {
        const FOR_ANY_LAYOUT: [&str; 7] = ["table", "file", "sheet", "hidden", "set", "scale", "add"];
        self.toml.keys().any(|key| !FOR_ANY_LAYOUT.contains(&key))
    }

    /// Whether the block leaves no wide or matrix layout to be looked for.
    pub fn gives_long_form(&self) -> bool {
        self.unfold.is_some() || self.names.is_some() || !self.summed.is_empty() || self.is_one_row()
    }
}

//! A `[[source]]` block of case.toml, which says how to read one of the user's files.

use std::ops::RangeInclusive;

use super::pattern::Pattern;
use crate::case::InputColumn;
use crate::input::schema::Schema;
use crate::input::sheet::Constant;
use crate::input::toml_block::TomlBlock;

/// The keys of a block, in the order in which they apply.
pub const BLOCK_KEYS: [&str; 19] = [
    "table",
    "file",
    "sheet",
    "range",
    "header_row",
    "hidden",
    "lookup",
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
    "guess",
];

#[derive(Clone)]
pub struct CellRange {
    pub lines: RangeInclusive<u32>,
    pub columns: RangeInclusive<usize>,
}

/// How to turn columns of the file into rows.
#[derive(Clone)]
pub struct Unfold {
    /// The key that each row of the header names.
    pub by: Vec<&'static InputColumn>,
    /// The column that the cells hold.
    pub value: &'static InputColumn,
    /// The file's columns to unfold. If there are none, all that stand for nothing else are unfolded.
    pub columns: Vec<Pattern>,
}

/// Which columns' names become sites.
#[derive(Clone)]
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

#[derive(Clone)]
pub enum Condition {
    OneOf {
        names: Vec<Pattern>,
        /// The values of those names that case.toml gives as numbers, which a cell may spell otherwise.
        numbers: Vec<f64>,
    },
    Within(Vec<Bound>),
}

/// One entry of `keep` or `skip`.
#[derive(Clone)]
pub struct RowFilter {
    pub column: Pattern,
    pub condition: Condition,
    /// The rows that meet the condition are kept, and not skipped.
    pub keeps: bool,
}

/// One entry of `values`. A star in the new name stands for what the old one's stars matched.
#[derive(Clone)]
pub struct Renaming {
    pub old: Pattern,
    pub new: String,
}

/// One entry of `lookup`: columns of another file, which each row gets from the row there that it matches.
#[derive(Clone)]
pub struct Lookup {
    pub toml: TomlBlock,
    pub file: Option<String>,
    pub sheet: Option<String>,
    /// Each column of the block's own file, with the column of the other that must agree with it.
    pub by: Vec<(Pattern, Pattern)>,
    pub taken: Vec<Pattern>,
    /// A row that matches none gets blanks, and is no mistake.
    pub is_optional: bool,
}

/// One entry of `scale` that names a column of the file.
#[derive(Clone)]
pub struct ColumnFactor {
    /// The table's column that is scaled.
    pub scaled: &'static str,
    pub column: Pattern,
    pub divides: bool,
}

impl ColumnFactor {
    pub fn text(&self) -> String {
        let sign = if self.divides { '/' } else { '×' };
        format!(" {sign} {}", self.column.text)
    }
}

#[derive(Clone)]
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
    pub lookups: Vec<Lookup>,
    /// Some of the table's columns, each with the header or the letter of the file's column. Several make one name.
    pub columns: Vec<(&'static InputColumn, Vec<Pattern>)>,
    pub ignored: Vec<Pattern>,
    pub unfold: Option<Unfold>,
    pub names: Option<NameSets>,
    pub filters: Vec<RowFilter>,
    pub renamed: Vec<(&'static InputColumn, Vec<Renaming>)>,
    pub summed: Vec<&'static InputColumn>,
    pub constants: Vec<Constant>,
    pub scales: Vec<(&'static str, f64)>,
    pub column_factors: Vec<ColumnFactor>,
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

    /// The columns of its file that it names, other than to ignore or to unfold them.
    pub fn named_columns(&self) -> impl Iterator<Item = &Pattern> {
        self.columns
            .iter()
            .flat_map(|(_, names)| names)
            .chain(self.helping_columns())
    }

    /// The columns of its file that choose rows, scale others, or find a row in another file.
    pub fn helping_columns(&self) -> impl Iterator<Item = &Pattern> {
        let filtering = self.filters.iter().map(|filter| &filter.column);
        let scaling = self.column_factors.iter().map(|factor| &factor.column);
        let matching = self.lookups.iter().flat_map(|lookup| &lookup.by).map(|(own, _)| own);
        filtering.chain(scaling).chain(matching)
    }

    pub fn gives(&self, column: &str) -> bool {
        self.given().any(|name| name == column)
    }

    /// Whether the block has no file, and its `set` is one row of the table.
    pub fn is_one_row(&self) -> bool {
        self.toml.has("set")
            && self
                .toml
                .keys()
                .all(|key| ["table", "set", "add", "guess"].contains(&key))
    }

    /// Whether the block says where the table is, or what its columns and rows are. If it doesn't, the usual layouts
    /// are looked for.
    pub fn shapes(&self) -> bool {
        const FOR_ANY_LAYOUT: [&str; 8] = ["table", "file", "sheet", "hidden", "set", "scale", "add", "guess"];
        !self.column_factors.is_empty() || self.toml.keys().any(|key| !FOR_ANY_LAYOUT.contains(&key))
    }

    /// The constants that stand for what a pattern of files or sheets matches, as in `set = { period = "*" }`.
    pub fn captures(&mut self) -> impl Iterator<Item = &mut Constant> {
        // As a product or a lane's end, a star means each.
        let can_capture = |name| !["product", "from", "to"].contains(&name);
        self.constants
            .iter_mut()
            .filter(move |constant| constant.text == "*" && can_capture(constant.column.name))
    }

    /// Whether the block leaves no wide or matrix layout to be looked for.
    pub fn gives_long_form(&self) -> bool {
        self.unfold.is_some() || self.names.is_some() || !self.summed.is_empty() || self.is_one_row()
    }
}

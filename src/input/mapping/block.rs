//! A `[[source]]` block of case.toml, checked as far as it can be without its file.

use std::ops::RangeInclusive;

use super::pattern::Pattern;
use crate::case::limits::{SOURCE_BLOCKS, SOURCE_PATTERNS};
use crate::case::{Holds, InputColumn, did_you_mean_or};
use crate::input::findings::{Findings, quoted};
use crate::input::location::lettered_column;
use crate::input::schema::{Schema, TABLES, WHAT_IFS};
use crate::input::sheet::Constant;
use crate::input::toml_block::{Scalar, TomlBlock};

/// In the order in which they apply.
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
/// Bounds on a number, each with whether it passes one that is below, at and above it.
const BOUNDS: [(&str, [bool; 3]); 4] = [
    ("above", [false, false, true]),
    ("below", [true, false, false]),
    ("min", [false, true, true]),
    ("max", [true, true, false]),
];

/// One of the table's own columns.
pub type OwnColumn = &'static InputColumn;

/// The columns that a key of a block may name: in words, and as a test.
type ColumnSort = (&'static str, fn(OwnColumn) -> bool);

pub struct CellRange {
    pub lines: RangeInclusive<u32>,
    pub columns: RangeInclusive<usize>,
}

pub struct Unfold {
    /// The key that each row of the header names.
    pub by: Vec<OwnColumn>,
    pub value: OwnColumn,
    /// Empty for all that stand for nothing else.
    pub columns: Vec<Pattern>,
}

/// Which columns' names become sites.
pub struct NameSets {
    pub any_of: Vec<Pattern>,
    pub also_in: Vec<Pattern>,
    pub not_in: Vec<Pattern>,
}

pub enum Condition {
    OneOf(Vec<Pattern>, Vec<f64>),
    /// Each bound, as in [`BOUNDS`].
    Within(Vec<(f64, [bool; 3])>),
}

pub struct RowFilter {
    pub column: Pattern,
    pub condition: Condition,
    /// The rows that meet it are kept, and not skipped.
    pub keeps: bool,
}

pub struct SourceBlock {
    /// For the lines of its mistakes.
    pub toml: TomlBlock,
    pub schema: &'static Schema,
    pub file: Option<String>,
    pub sheet: Option<String>,
    pub range: Option<CellRange>,
    /// A line, or 0 where there is no header.
    pub header_row: Option<u32>,
    pub skips_hidden: Option<bool>,
    /// Each with the header or the letter of the file's column.
    pub columns: Vec<(OwnColumn, Pattern)>,
    pub ignored: Vec<Pattern>,
    pub unfold: Option<Unfold>,
    pub names: Option<NameSets>,
    pub filters: Vec<RowFilter>,
    pub renamed: Vec<(OwnColumn, Vec<(Pattern, String)>)>,
    pub summed: Vec<OwnColumn>,
    pub constants: Vec<Constant>,
    pub scales: Vec<(&'static str, f64)>,
    pub added: Vec<&'static str>,
}

/// The texts of a key that holds one or a list.
pub fn patterns(toml: &TomlBlock, key: &str, findings: &mut Findings) -> Vec<Pattern> {
    let texts = toml.scalars(key, findings).unwrap_or_default();
    let line = toml.line_of(key);
    if texts.len() > SOURCE_PATTERNS {
        toml.complain(
            key,
            format_args!("{key} is over the limit of {SOURCE_PATTERNS} names"),
            findings,
        );
    }
    texts
        .into_iter()
        .take(SOURCE_PATTERNS)
        .map(|text| Pattern {
            text: text.into_text(),
            line,
        })
        .collect()
}

/// `B3:F20`, or `B3:F` to the last row.
fn cell_range(text: &str) -> Option<CellRange> {
    let corner = |text: &str| {
        let text = text.trim().replace('$', "").to_uppercase();
        let (letters, digits) = text.split_at(text.find(|it: char| it.is_ascii_digit()).unwrap_or(text.len()));
        Some((
            lettered_column(letters)?,
            if digits.is_empty() {
                None
            } else {
                Some(digits.parse::<u32>().ok()?)
            },
        ))
    };
    let (start, end) = text.split_once(':')?;
    let (left, top) = corner(start)?;
    let (right, bottom) = corner(end)?;
    let range = CellRange {
        lines: top.unwrap_or(1)..=bottom.unwrap_or(u32::MAX),
        columns: left..=right,
    };
    (!range.lines.is_empty() && !range.columns.is_empty()).then_some(range)
}

/// Reads the keys of one block.
struct BlockParser<'a> {
    toml: &'a TomlBlock,
    schema: &'static Schema,
    findings: &'a mut Findings,
}

impl<'a> BlockParser<'a> {
    /// The column that a block names on a line.
    fn own(&mut self, name: &str, line: u32, (wanted, fits): ColumnSort) -> Option<OwnColumn> {
        let names = Vec::from_iter(
            self.schema
                .columns()
                .filter(|column| fits(column))
                .map(|column| column.name),
        );
        self.schema.column(name).filter(|column| fits(column)).or_else(|| {
            let hint = did_you_mean_or(name, names.iter().copied(), || {
                format!("; scdgen's name goes here, which is one of {}", names.join(", "))
            });
            let message = format!("{} has no {wanted} {}{hint}", self.schema.name, quoted(name));
            self.findings.refuse((&self.toml.file, line), message)
        })
    }

    fn owns(&mut self, toml: &TomlBlock, key: &str, sort: ColumnSort) -> Vec<OwnColumn> {
        let names = patterns(toml, key, self.findings);
        let mut columns = Vec::<OwnColumn>::new();
        for column in names.iter().filter_map(|name| self.own(&name.text, name.line, sort)) {
            columns.extend(columns.iter().all(|other| other.name != column.name).then_some(column));
        }
        columns
    }

    /// A key that holds something for each of some columns.
    fn by_column<T>(
        &mut self,
        (key, example): (&str, &str),
        sort: ColumnSort,
        read: impl Fn(&TomlBlock, &str, &mut Findings) -> Option<T>,
    ) -> Vec<(OwnColumn, T)> {
        let Some(block) = self.toml.block(key, example, self.findings) else {
            return Vec::new();
        };
        let entry = |name| {
            Some((
                self.own(name, block.line_of(name), sort)?,
                read(block, name, self.findings)?,
            ))
        };
        block.keys().filter_map(entry).collect()
    }

    fn unfold(&mut self) -> Option<Unfold> {
        let block = self
            .toml
            .block("unfold", "by = \"product\", value = \"demand\"", self.findings)?;
        block.check_keys(&["by", "value", "columns"], self.findings);
        let by = self.owns(block, "by", ("key", |column| column.holds == Holds::Key));
        let value = block.text("value", self.findings).or(self.schema.main_value);
        if !block.has("by") || value.is_none() {
            let message =
                "unfold needs `by`, the key that the headers name, and `value`, the column that the cells hold";
            return block.refuse("by", message, self.findings);
        }
        let value = self.own(
            value?,
            block.line_of("value"),
            ("value", |column| column.holds != Holds::Key),
        )?;
        let columns = patterns(block, "columns", self.findings);
        if by.is_empty() && !self.findings.has_errors() {
            block.complain("by", "by names no key", self.findings);
        }
        (!by.is_empty()).then_some(Unfold { by, value, columns })
    }

    fn names(&mut self) -> Option<NameSets> {
        let Some(block) = self.toml.braced("names") else {
            let any_of = patterns(self.toml, "names", self.findings);
            return self.toml.has("names").then_some(NameSets {
                any_of,
                also_in: Vec::new(),
                not_in: Vec::new(),
            });
        };
        let keys = ["in", "also_in", "not_in"];
        block.check_keys(&keys, self.findings);
        let [any_of, also_in, not_in] = keys.map(|key| patterns(block, key, self.findings));
        Some(NameSets {
            any_of,
            also_in,
            not_in,
        })
    }

    fn condition(&mut self, block: &TomlBlock, column: &str) -> Option<Condition> {
        if let Some(bounds) = block.braced(column) {
            bounds.check_keys(&BOUNDS.map(|(key, _)| key), self.findings);
            let bound = |(key, passes)| Some((bounds.number(key, self.findings)?, passes));
            return Some(Condition::Within(BOUNDS.into_iter().filter_map(bound).collect()));
        }
        let number = |scalar| {
            if let Scalar::Number(number) = scalar {
                Some(number)
            } else {
                None
            }
        };
        let numbers = block
            .scalars(column, self.findings)?
            .into_iter()
            .filter_map(number)
            .collect();
        Some(Condition::OneOf(patterns(block, column, self.findings), numbers))
    }

    fn filters(&mut self) -> Vec<RowFilter> {
        let mut filters = Vec::new();
        for (key, keeps) in [("keep", true), ("skip", false)] {
            let Some(block) = self.toml.block(key, "type = \"plant\"", self.findings) else {
                continue;
            };
            for name in block.keys() {
                let column = Pattern {
                    text: name.to_owned(),
                    line: block.line_of(name),
                };
                filters.extend(self.condition(block, name).map(|condition| RowFilter {
                    column,
                    condition,
                    keeps,
                }));
            }
        }
        filters
    }

    fn header_row(&mut self, range: Option<&CellRange>) -> Option<u32> {
        let line = self.toml.number("header_row", self.findings)?;
        let is_valid = f64::from(line as u32) == line
            && (line == 0.0 || range.is_none_or(|range| range.lines.contains(&(line as u32))));
        let message = "header_row must be the number of a line, within any range, or 0 for no header";
        is_valid
            .then_some(line as u32)
            .or_else(|| self.toml.refuse("header_row", message, self.findings))
    }

    fn block(mut self) -> SourceBlock {
        let toml = self.toml;
        let any: ColumnSort = ("column", |_| true);
        let numeric: ColumnSort = ("column of numbers", InputColumn::is_numeric);
        let range = toml.text("range", self.findings).and_then(|text| {
            let message = format!(
                "range is {}; write it like \"B3:F20\", or \"B3:F\" for all rows",
                quoted(text)
            );
            cell_range(text).or_else(|| toml.refuse("range", message, self.findings))
        });
        let text = |block: &TomlBlock, key: &str, findings: &mut Findings| {
            Some(Pattern {
                text: block.scalar(key, findings)?.into_text(),
                line: block.line_of(key),
            })
        };
        let renames = |block: &TomlBlock, key: &str, findings: &mut Findings| {
            let names = block.block(key, "\"theirs\" = \"ours\"", findings)?;
            if names.keys().filter(|old| old.contains('*')).count() > SOURCE_PATTERNS {
                return block.refuse(
                    key,
                    format_args!("{key} is over the limit of {SOURCE_PATTERNS} patterns"),
                    findings,
                );
            }
            let pair = |old: &str| {
                text(names, old, findings).map(|new| {
                    (
                        Pattern {
                            text: old.to_owned(),
                            line: new.line,
                        },
                        new.text,
                    )
                })
            };
            Some(names.keys().filter_map(pair).collect())
        };
        let factor = |block: &TomlBlock, key: &str, findings: &mut Findings| {
            let factor = block.number(key, findings)?;
            (factor != 0.0)
                .then_some(factor)
                .or_else(|| block.refuse(key, "a scale can't be 0", findings))
        };
        let constant = |(column, Pattern { text, line })| Constant {
            column,
            text,
            stated_at: (toml.file.clone(), line),
        };
        let is_amount = |column: OwnColumn| {
            matches!(column.holds, Holds::Amount | Holds::Limit)
                && (column.is_quantity || column.is_money || column.by_product)
        };
        SourceBlock {
            file: toml
                .text("file", self.findings)
                .map(|file| file.replace('\\', "/").trim_start_matches("./").to_owned()),
            sheet: toml.scalar("sheet", self.findings).map(Scalar::into_text),
            header_row: self.header_row(range.as_ref()),
            range,
            skips_hidden: toml.choice("hidden", &[("read", false), ("skip", true)], self.findings),
            columns: self.by_column(("columns", "demand = \"Qty\""), any, text),
            ignored: patterns(toml, "ignore", self.findings),
            unfold: self.unfold(),
            names: self.names(),
            filters: self.filters(),
            renamed: self.by_column(("values", "customer = { \"theirs\" = \"ours\" }"), any, renames),
            summed: self.owns(toml, "sum", numeric),
            constants: self
                .by_column(("set", "capacity = \"inf\""), any, text)
                .into_iter()
                .map(constant)
                .collect(),
            scales: Vec::from_iter(
                self.by_column(("scale", "cost = 1000"), numeric, factor)
                    .into_iter()
                    .map(|(it, by)| (it.name, by)),
            ),
            added: Vec::from_iter(
                self.owns(toml, "add", ("cost or amount", is_amount))
                    .iter()
                    .map(|it| it.name),
            ),
            schema: self.schema,
            toml: toml.clone(),
        }
    }
}

impl SourceBlock {
    /// The blocks of a case.toml. None if any has a mistake, as its table would then make false ones.
    pub fn all_in(root: &TomlBlock, findings: &mut Findings) -> Option<Vec<Self>> {
        let before = findings.error_count();
        let blocks = root.blocks("source", findings);
        if blocks.len() > SOURCE_BLOCKS {
            return root.refuse(
                "source",
                format_args!("is over the limit of {SOURCE_BLOCKS} source blocks"),
                findings,
            );
        }
        let blocks = Vec::from_iter(blocks.into_iter().map(|toml| Self::parse(toml, findings)));
        blocks
            .into_iter()
            .collect::<Option<_>>()
            .filter(|_| findings.error_count() == before)
    }

    fn parse(toml: &TomlBlock, findings: &mut Findings) -> Option<Self> {
        toml.check_keys(&BLOCK_KEYS, findings);
        if !toml.has("table") {
            return toml.refuse(
                "table",
                "the source block names no table; add one, such as table = \"customers\"",
                findings,
            );
        }
        let tables = Vec::from_iter(
            TABLES
                .into_iter()
                .chain([&WHAT_IFS])
                .map(|schema| (schema.name, schema)),
        );
        let schema = toml.choice("table", &tables, findings)?;
        let block = BlockParser { toml, schema, findings }.block();
        block.check_together(findings);
        Some(block)
    }

    /// Reports keys that contradict each other.
    fn check_together(&self, findings: &mut Findings) {
        let toml = &self.toml;
        if self.names.is_some() && !self.schema.is_of_sites() {
            toml.complain(
                "names",
                "names makes suppliers, facilities or customers, and no other table",
                findings,
            );
        }
        for key in ["columns", "unfold", "sum", "scale"]
            .into_iter()
            .filter(|key| toml.has(key) && toml.has("names"))
        {
            toml.complain(
                key,
                format_args!("names takes only names, so {key} needs a block of its own"),
                findings,
            );
        }
        let names = Vec::from_iter(self.given());
        for (_, name) in names
            .iter()
            .enumerate()
            .filter(|(at, name)| names[..*at].contains(name))
        {
            toml.complain(
                "table",
                format_args!("{name} is given twice, among columns, unfold and set"),
                findings,
            );
        }
    }

    /// The columns that it says where to get.
    pub fn given(&self) -> impl Iterator<Item = &'static str> {
        let unfolded = self
            .unfold
            .iter()
            .flat_map(|unfold| unfold.by.iter().chain([&unfold.value]));
        let columns = self
            .columns
            .iter()
            .map(|it| &it.0)
            .chain(unfolded)
            .chain(self.constants.iter().map(|it| &it.column));
        columns.map(|column| column.name)
    }

    pub fn gives(&self, column: &str) -> bool {
        self.given().any(|name| name == column)
    }

    /// Whether it has no file, and its `set` is one row of the table.
    pub fn is_one_row(&self) -> bool {
        self.toml.has("set") && self.toml.keys().all(|key| ["table", "set", "add"].contains(&key))
    }

    /// Whether it says where the table is, or what its columns and rows are. Otherwise the usual layouts are looked for.
    pub fn shapes(&self) -> bool {
        self.toml
            .keys()
            .any(|key| !["table", "file", "sheet", "hidden", "set", "scale", "add"].contains(&key))
    }

    /// Whether it leaves no wide or matrix layout to be looked for.
    pub fn gives_long_form(&self) -> bool {
        self.unfold.is_some() || self.names.is_some() || !self.summed.is_empty() || self.is_one_row()
    }
}

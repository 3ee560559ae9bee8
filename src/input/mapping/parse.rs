//! Reads the `[[source]]` blocks of case.toml, and checks each as far as it can be without its file.

use super::block::{
    BLOCK_KEYS, Bound, CellRange, ColumnFactor, Condition, Lookup, NameSets, Renaming, RowFilter, SourceBlock, Unfold,
};
use super::pattern::Pattern;
use crate::case::limits::{SOURCE_BLOCKS, SOURCE_LOOKUPS, SOURCE_PATTERNS};
use crate::case::{Holds, InputColumn, did_you_mean_or, tidied};
use crate::input::findings::{Findings, quoted};
use crate::input::location::lettered_column;
use crate::input::schema::{Schema, TABLES, WHAT_IFS};
use crate::input::sheet::Constant;
use crate::input::toml_block::{Scalar, TomlBlock};

impl SourceBlock {
    /// The blocks of a case.toml, or `None` if any has a mistake, as its table would then make false ones.
    pub fn all_in(root: &TomlBlock, findings: &mut Findings) -> Option<Vec<Self>> {
        let errors_before = findings.error_count();
        let tomls = root.blocks("source", findings);
        if tomls.len() > SOURCE_BLOCKS {
            let message = format!("is over the limit of {SOURCE_BLOCKS} source blocks");
            return root.refuse("source", message, findings);
        }
        let blocks: Vec<Self> = tomls.iter().filter_map(|toml| Self::parse(toml, findings)).collect();
        let are_sound = blocks.len() == tomls.len() && findings.error_count() == errors_before;
        are_sound.then_some(blocks)
    }

    fn parse(toml: &TomlBlock, findings: &mut Findings) -> Option<Self> {
        toml.check_keys(&BLOCK_KEYS, findings);
        if !toml.has("table") {
            let message = "the source block names no table; add one, such as table = \"customers\"";
            return toml.refuse("table", message, findings);
        }
        let schemas = TABLES.into_iter().chain([&WHAT_IFS]);
        let tables: Vec<_> = schemas.map(|schema| (schema.name, schema)).collect();
        let schema = toml.choice("table", &tables, findings)?;
        let block = BlockParser { toml, schema, findings }.block();
        block.check_together(findings);
        for guess in patterns(toml, "guess", findings) {
            let message = format!(
                "this is only a guess: {}; check it, and then remove it from the block's guess",
                tidied(&guess.text)
            );
            toml.warn("guess", message, findings);
        }
        Some(block)
    }

    /// Reports keys that contradict each other.
    fn check_together(&self, findings: &mut Findings) {
        let toml = &self.toml;
        if self.names.is_some() && !self.schema.is_of_sites() {
            let message = "names makes suppliers, facilities or customers, and no other table";
            toml.complain("names", message, findings);
        }
        for key in ["columns", "unfold", "sum", "scale"] {
            if toml.has(key) && toml.has("names") {
                let message = format!("names takes only names, so {key} needs a block of its own");
                toml.complain(key, message, findings);
            }
        }
        let mut seen = Vec::new();
        for name in self.given() {
            if seen.contains(&name) {
                let message = format!("{name} is given twice, among columns, unfold and set");
                toml.complain("table", message, findings);
            }
            seen.push(name);
        }
    }
}

/// The columns that a key of a block may name.
#[derive(Clone, Copy)]
enum Allowed {
    Any,
    Keys,
    Values,
    Numbers,
    Amounts,
}

impl Allowed {
    fn includes(self, column: &InputColumn) -> bool {
        match self {
            Self::Any => true,
            Self::Keys => column.holds == Holds::Key,
            Self::Values => column.holds != Holds::Key,
            Self::Numbers => column.is_numeric(),
            Self::Amounts => {
                matches!(column.holds, Holds::Amount | Holds::Limit)
                    && (column.is_quantity || column.is_money || column.by_product)
            }
        }
    }

    /// What a message calls one of them.
    fn noun(self) -> &'static str {
        match self {
            Self::Any => "column",
            Self::Keys => "key",
            Self::Values => "value",
            Self::Numbers => "column of numbers",
            Self::Amounts => "cost or amount",
        }
    }
}

/// Reads the keys of one block.
struct BlockParser<'a> {
    toml: &'a TomlBlock,
    schema: &'static Schema,
    findings: &'a mut Findings,
}

impl BlockParser<'_> {
    fn block(mut self) -> SourceBlock {
        let toml = self.toml;
        let range = self.range();
        let (scales, column_factors) = self.scales();
        let renaming_example = "customer = { \"theirs\" = \"ours\" }";
        SourceBlock {
            toml: toml.clone(),
            schema: self.schema,
            file: file_of(toml, self.findings),
            sheet: toml.scalar("sheet", self.findings).map(Scalar::into_text),
            header_row: self.header_row(range.as_ref()),
            range,
            skips_hidden: toml.choice("hidden", &[("read", false), ("skip", true)], self.findings),
            lookups: self.lookups(),
            columns: self.columns(),
            ignored: patterns(toml, "ignore", self.findings),
            unfold: self.unfold(),
            names: self.names(),
            filters: self.filters(),
            renamed: self.by_column("values", renaming_example, Allowed::Any, renamings),
            summed: self.column_list(toml, "sum", Allowed::Numbers),
            constants: self.constants(),
            scales,
            column_factors,
            added: self.added(),
        }
    }

    /// The table's column that a block names on a line.
    fn column(&mut self, name: &str, line: u32, allowed: Allowed) -> Option<&'static InputColumn> {
        let choices = || self.schema.columns().filter(|column| allowed.includes(column));
        if let Some(column) = choices().find(|column| column.name == name) {
            return Some(column);
        }
        let names: Vec<&str> = choices().map(|column| column.name).collect();
        let hint = did_you_mean_or(name, names.iter().copied(), || {
            format!("; scdgen's name goes here, which is one of {}", names.join(", "))
        });
        let message = format!("{} has no {} {}{hint}", self.schema.name, allowed.noun(), quoted(name));
        self.findings.refuse((&self.toml.file, line), message)
    }

    /// The different columns that a key names, alone or in a list.
    fn column_list(&mut self, toml: &TomlBlock, key: &str, allowed: Allowed) -> Vec<&'static InputColumn> {
        let mut columns: Vec<&'static InputColumn> = Vec::new();
        for name in patterns(toml, key, self.findings) {
            if let Some(column) = self.column(&name.text, name.line, allowed)
                && columns.iter().all(|other| other.name != column.name)
            {
                columns.push(column);
            }
        }
        columns
    }

    /// Reads a key whose braces hold a value for each of some columns.
    fn by_column<T>(
        &mut self,
        key: &str,
        example: &str,
        allowed: Allowed,
        read: fn(&TomlBlock, &str, &mut Findings) -> Option<T>,
    ) -> Vec<(&'static InputColumn, T)> {
        let mut entries = Vec::new();
        let Some(block) = self.toml.block(key, example, self.findings) else {
            return entries;
        };
        for name in block.keys() {
            if let Some(column) = self.column(name, block.line_of(name), allowed)
                && let Some(value) = read(block, name, self.findings)
            {
                entries.push((column, value));
            }
        }
        entries
    }

    fn columns(&mut self) -> Vec<(&'static InputColumn, Vec<Pattern>)> {
        let read = |toml: &TomlBlock, key: &str, findings: &mut Findings| Some(patterns(toml, key, findings));
        let columns = self.by_column("columns", "demand = \"Qty\"", Allowed::Any, read);
        for (column, headers) in &columns {
            let name = column.name;
            if headers.len() > 1 && column.is_numeric() {
                let message =
                    format!("{name} must be one value, and not a list; only a name can be made of several columns");
                self.toml.complain("columns", message, self.findings);
            } else if headers.is_empty() && !self.findings.has_errors() {
                self.toml
                    .complain("columns", format_args!("{name} names no column"), self.findings);
            }
        }
        columns
    }

    fn lookups(&mut self) -> Vec<Lookup> {
        let tomls = self.toml.blocks("lookup", self.findings);
        if tomls.len() > SOURCE_LOOKUPS {
            self.toml.complain(
                "lookup",
                format_args!("is over the limit of {SOURCE_LOOKUPS} lookups"),
                self.findings,
            );
            return Vec::new();
        }
        tomls.into_iter().map(|toml| lookup(toml, self.findings)).collect()
    }

    fn range(&mut self) -> Option<CellRange> {
        let text = self.toml.text("range", self.findings)?;
        if let Some(range) = cell_range(text) {
            return Some(range);
        }
        let text = quoted(text);
        let message = format!("range is {text}; write it like \"B3:F20\", or \"B3:F\" for all rows");
        self.toml.refuse("range", message, self.findings)
    }

    fn header_row(&mut self, range: Option<&CellRange>) -> Option<u32> {
        let number = self.toml.number("header_row", self.findings)?;
        let line = number as u32;
        let is_whole = f64::from(line) == number;
        if is_whole && (line == 0 || range.is_none_or(|range| range.lines.contains(&line))) {
            return Some(line);
        }
        let message = "header_row must be the number of a line, within any range, or 0 for no header";
        self.toml.refuse("header_row", message, self.findings)
    }

    fn unfold(&mut self) -> Option<Unfold> {
        let example = "by = \"product\", value = \"demand\"";
        let block = self.toml.block("unfold", example, self.findings)?;
        block.check_keys(&["by", "value", "columns"], self.findings);
        let by = self.column_list(block, "by", Allowed::Keys);
        let value = match block.text("value", self.findings).or(self.schema.main_value) {
            Some(value) if block.has("by") => self.column(value, block.line_of("value"), Allowed::Values)?,
            _ => {
                let message =
                    "unfold needs `by`, the key that the headers name, and `value`, the column that the cells hold";
                return block.refuse("by", message, self.findings);
            }
        };
        let columns = patterns(block, "columns", self.findings);
        if by.is_empty() {
            if !self.findings.has_errors() {
                block.complain("by", "by names no key", self.findings);
            }
            return None;
        }
        Some(Unfold { by, value, columns })
    }

    fn names(&mut self) -> Option<NameSets> {
        if !self.toml.has("names") {
            return None;
        }
        let Some(block) = self.toml.braced("names") else {
            return Some(NameSets {
                any_of: patterns(self.toml, "names", self.findings),
                also_in: Vec::new(),
                not_in: Vec::new(),
            });
        };
        block.check_keys(&["in", "also_in", "not_in"], self.findings);
        Some(NameSets {
            any_of: patterns(block, "in", self.findings),
            also_in: patterns(block, "also_in", self.findings),
            not_in: patterns(block, "not_in", self.findings),
        })
    }

    fn filters(&mut self) -> Vec<RowFilter> {
        let mut filters = Vec::new();
        for key in ["keep", "skip"] {
            let Some(block) = self.toml.block(key, "type = \"plant\"", self.findings) else {
                continue;
            };
            for name in block.keys() {
                let Some(condition) = condition(block, name, self.findings) else {
                    continue;
                };
                let column = Pattern {
                    text: name.to_owned(),
                    line: block.line_of(name),
                };
                filters.push(RowFilter {
                    column,
                    condition,
                    keeps: key == "keep",
                });
            }
        }
        filters
    }

    fn constants(&mut self) -> Vec<Constant> {
        let mut constants = Vec::new();
        for (column, value) in self.by_column("set", "capacity = \"inf\"", Allowed::Any, pattern) {
            constants.push(Constant {
                column,
                text: value.text,
                stated_at: (self.toml.file.clone(), value.line),
            });
        }
        constants
    }

    /// Each scaled column with the product of its numbers, and the columns of the file that scale them further.
    fn scales(&mut self) -> (Vec<(&'static str, f64)>, Vec<ColumnFactor>) {
        let mut scales = Vec::new();
        let mut column_factors = Vec::new();
        for (scaled, (number, columns)) in self.by_column("scale", "cost = 1000", Allowed::Numbers, factors) {
            scales.push((scaled.name, number));
            for Pattern { text, line } in columns {
                let divisor = text.strip_prefix('/').map(str::trim);
                column_factors.push(ColumnFactor {
                    scaled: scaled.name,
                    divides: divisor.is_some(),
                    column: Pattern {
                        text: divisor.unwrap_or(&text).to_owned(),
                        line,
                    },
                });
            }
        }
        (scales, column_factors)
    }

    fn added(&mut self) -> Vec<&'static str> {
        let columns = self.column_list(self.toml, "add", Allowed::Amounts);
        columns.iter().map(|column| column.name).collect()
    }
}

/// The text of a key that holds one.
fn pattern(toml: &TomlBlock, key: &str, findings: &mut Findings) -> Option<Pattern> {
    Some(Pattern {
        text: toml.scalar(key, findings)?.into_text(),
        line: toml.line_of(key),
    })
}

/// The texts of a key that holds one or a list.
pub fn patterns(toml: &TomlBlock, key: &str, findings: &mut Findings) -> Vec<Pattern> {
    let mut scalars = toml.scalars(key, findings).unwrap_or_default();
    if scalars.len() > SOURCE_PATTERNS {
        let message = format!("{key} is over the limit of {SOURCE_PATTERNS} names");
        toml.complain(key, message, findings);
        scalars.truncate(SOURCE_PATTERNS);
    }
    let line = toml.line_of(key);
    let texts = scalars.into_iter().map(Scalar::into_text);
    texts.map(|text| Pattern { text, line }).collect()
}

/// The product of the numbers that one entry of `scale` has, and the columns that it names.
fn factors(toml: &TomlBlock, key: &str, findings: &mut Findings) -> Option<(f64, Vec<Pattern>)> {
    let mut product = 1.0;
    let mut columns = Vec::new();
    for scalar in toml.scalars(key, findings)?.into_iter().take(SOURCE_PATTERNS) {
        match scalar {
            Scalar::Number(number) => product *= number,
            Scalar::Text(text) => columns.push(Pattern {
                text,
                line: toml.line_of(key),
            }),
        }
    }
    if product == 0.0 {
        return toml.refuse(key, "a scale can't be 0", findings);
    }
    if !product.is_finite() {
        return toml.refuse(
            key,
            format_args!("{key} must be a finite number, without quotes"),
            findings,
        );
    }
    Some((product, columns))
}

fn file_of(toml: &TomlBlock, findings: &mut Findings) -> Option<String> {
    toml.text("file", findings).map(relative_path)
}

/// A file's path as the case's folder lists it.
pub fn relative_path(written: &str) -> String {
    written.replace('\\', "/").trim_start_matches("./").to_owned()
}

fn lookup(toml: &TomlBlock, findings: &mut Findings) -> Lookup {
    toml.check_keys(&["file", "sheet", "by", "take", "optional"], findings);
    toml.require("by", "\"SKU\"", findings);
    toml.require("take", "\"Family\"", findings);
    let mut by = Vec::new();
    if let Some(pairs) = toml.braced("by") {
        for own in pairs.keys() {
            if let Some(other) = pattern(pairs, own, findings) {
                by.push((
                    Pattern {
                        text: own.to_owned(),
                        line: other.line,
                    },
                    other,
                ));
            }
        }
    } else {
        by.extend(
            patterns(toml, "by", findings)
                .into_iter()
                .map(|name| (name.clone(), name)),
        );
    }
    if by.is_empty() && !findings.has_errors() {
        toml.complain("by", "by names no column", findings);
    }
    Lookup {
        toml: toml.clone(),
        file: file_of(toml, findings),
        sheet: toml.scalar("sheet", findings).map(Scalar::into_text),
        by,
        taken: patterns(toml, "take", findings),
        is_optional: toml.flag("optional", findings).unwrap_or(false),
    }
}

fn renamings(toml: &TomlBlock, key: &str, findings: &mut Findings) -> Option<Vec<Renaming>> {
    let block = toml.block(key, "\"theirs\" = \"ours\"", findings)?;
    if block.keys().filter(|old| old.contains('*')).count() > SOURCE_PATTERNS {
        let message = format!("{key} is over the limit of {SOURCE_PATTERNS} patterns");
        return toml.refuse(key, message, findings);
    }
    let mut renamings = Vec::new();
    for old in block.keys() {
        if let Some(Pattern { text: new, line }) = pattern(block, old, findings) {
            let text = old.to_owned();
            let old = Pattern { text, line };
            renamings.push(Renaming { old, new });
        }
    }
    Some(renamings)
}

/// What `keep` or `skip` asks of one column.
fn condition(toml: &TomlBlock, column: &str, findings: &mut Findings) -> Option<Condition> {
    if let Some(block) = toml.braced(column) {
        block.check_keys(&["above", "below", "min", "max"], findings);
        let bounds = [
            block.number("above", findings).map(Bound::Above),
            block.number("below", findings).map(Bound::Below),
            block.number("min", findings).map(Bound::Min),
            block.number("max", findings).map(Bound::Max),
        ];
        return Some(Condition::Within(bounds.into_iter().flatten().collect()));
    }
    let mut numbers = Vec::new();
    for scalar in toml.scalars(column, findings)? {
        if let Scalar::Number(number) = scalar {
            numbers.push(number);
        }
    }
    let names = patterns(toml, column, findings);
    Some(Condition::OneOf { names, numbers })
}

/// Reads `B3:F20`, or `B3:F`, which runs to the last row.
fn cell_range(text: &str) -> Option<CellRange> {
    let (start, end) = text.split_once(':')?;
    let (left, top) = corner(start)?;
    let (right, bottom) = corner(end)?;
    let lines = top.unwrap_or(1)..=bottom.unwrap_or(u32::MAX);
    let columns = left..=right;
    if lines.is_empty() || columns.is_empty() {
        return None;
    }
    Some(CellRange { lines, columns })
}

/// The column of a corner such as `$B$3`, and its line if it has one.
fn corner(text: &str) -> Option<(usize, Option<u32>)> {
    let text = text.trim().replace('$', "").to_uppercase();
    let Some(first_digit) = text.find(|character: char| character.is_ascii_digit()) else {
        return Some((lettered_column(&text)?, None));
    };
    let (letters, digits) = text.split_at(first_digit);
    Some((lettered_column(letters)?, Some(digits.parse().ok()?)))
}

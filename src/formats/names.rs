//! Which names are safe in a model file, and which column a name in a solution file means.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::{Format, view::ModelView};
use crate::program::{Column, TOTAL_ROW, block_suffix};

pub const OBJECTIVE: &str = "obj";

/// CBC renames every column of an LP file that holds a longer name.
const LONGEST_NAME: usize = 100;

/// The names that our files give to the objective, the right-hand sides and the bounds.
const RESERVED: [&str; 3] = [OBJECTIVE, "RHS", "BND"];

const LP_KEYWORDS: &str = "bin binaries binary bound bounds e end free gen general generals int integer integers \
    max maximize maximum min minimize minimum semi semis sos st subject such";

fn is_safe(name: &str, format: Format) -> bool {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && name.len() <= LONGEST_NAME
        && !RESERVED.contains(&name);
    if !is_plain {
        return false;
    }
    match format {
        Format::Lp => is_safe_in_lp(name),
        // SCIP takes a change to such a column for a change of the right-hand side.
        Format::Smps => !name.starts_with("RHS") && !name.starts_with("rhs") && name != "RIGHT",
        _ => true,
    }
}

fn is_safe_in_lp(name: &str) -> bool {
    let name = name.to_ascii_lowercase();
    // HiGHS reads the start of `inflow` as a number, and `e1` looks like an exponent.
    let looks_numeric =
        matches!(name.as_bytes(), [b'e', b'0'..=b'9', ..]) || name.starts_with("inf") || name.starts_with("nan");
    !looks_numeric && !LP_KEYWORDS.split(' ').any(|keyword| keyword == name)
}

/// Refuses names that some reader of the format would refuse, misread or confuse.
pub fn check(view: &ModelView, format: Format) -> Result<()> {
    let blocks = view.model.block_count;
    let core_columns = view.core_columns().map(|column| column.name);
    let own_columns = view.layout.columns.iter().map(|column| column.name.as_str());
    check_names("column", core_columns, own_columns, blocks, format)?;

    let core_rows = view.core_rows().map(|row| row.name);
    let layout_rows = view.layout.rows.iter().map(|row| row.name.as_str());
    let own_rows = layout_rows.chain([TOTAL_ROW]).take(view.rows_per_block);
    check_names("row", core_rows, own_rows, blocks, format)
}

/// Checks the names of the columns or the rows, as `kind` says. Each block has the `own` names, with its suffix.
fn check_names<'a>(
    kind: &str,
    core: impl Iterator<Item = &'a str>,
    own: impl Iterator<Item = &'a str>,
    blocks: usize,
    format: Format,
) -> Result<()> {
    let longest_suffix = block_suffix(blocks.saturating_sub(1));
    let mut stems = HashSet::new();
    for stem in own {
        let longest = format!("{stem}{longest_suffix}");
        ensure!(
            is_safe(&longest, format),
            "the {kind} name {longest:?} is not safe in a .{format} file"
        );
        ensure!(stems.insert(stem), "two {kind}s are named {longest}");
    }
    let mut core_names = HashSet::new();
    for name in core {
        ensure!(
            is_safe(name, format),
            "the {kind} name {name:?} is not safe in a .{format} file"
        );
        let is_in_block = split_block(name, format).is_some_and(|(stem, block)| block < blocks && stems.contains(stem));
        ensure!(core_names.insert(name) && !is_in_block, "two {kind}s are named {name}");
    }
    Ok(())
}

/// Splits the name of a block's column or row into its stem and the block's index.
fn split_block(name: &str, format: Format) -> Option<(&str, usize)> {
    let before = name.trim_end_matches(|last: char| last.is_ascii_digit());
    let digits = &name[before.len()..];
    let has_leading_zero = digits != "0" && digits.starts_with('0');
    if has_leading_zero {
        return None;
    }
    let number: usize = digits.parse().ok()?;
    match format {
        // SCIP makes its own suffixes for an SMPS model, and counts from 0.
        Format::Smps => Some((before.strip_suffix("_1_")?, number)),
        _ => Some((before.strip_suffix("_s")?, number.checked_sub(1)?)),
    }
}

/// The names of a model's columns, without spelling out every block's.
pub struct ColumnNames<'a> {
    core: IndexSet<&'a str>,
    own: IndexSet<&'a str>,
    blocks: usize,
    format: Format,
}

impl<'a> ColumnNames<'a> {
    /// Each block has the `own` names, followed by its suffix.
    pub fn new(
        core: impl IntoIterator<Item = &'a str>,
        own: impl IntoIterator<Item = &'a str>,
        blocks: usize,
        format: Format,
    ) -> Self {
        Self {
            core: core.into_iter().collect(),
            own: own.into_iter().collect(),
            blocks,
            format,
        }
    }

    pub(super) fn of(view: &'a ModelView, format: Format) -> Self {
        let names = |columns: &'a [Column]| columns.iter().map(|column| column.name.as_str());
        Self::new(
            names(&view.core().columns),
            names(&view.layout.columns),
            view.model.block_count,
            format,
        )
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn count(&self) -> usize {
        self.core.len() + self.blocks * self.own.len()
    }

    /// The index in the whole model of the column with this name.
    pub fn find(&self, name: &str) -> Option<usize> {
        if let Some(column) = self.core.get_index_of(name) {
            return Some(column);
        }
        let (stem, block) = split_block(name, self.format)?;
        if block >= self.blocks {
            return None;
        }
        let in_block = self.own.get_index_of(stem)?;
        Some(self.core.len() + block * self.own.len() + in_block)
    }

    pub fn name(&self, column: usize) -> String {
        let Some(after_core) = column.checked_sub(self.core.len()) else {
            return self.core[column].to_owned();
        };
        let stem = self.own[after_core % self.own.len()];
        let suffix = block_suffix(after_core / self.own.len());
        format!("{stem}{suffix}")
    }
}

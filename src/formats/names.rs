//! Which names are safe in a model file, and which column a name in a solution file means.

use std::collections::HashSet;

use anyhow::{Result, ensure};
use indexmap::IndexSet;

use super::{Format, view::ModelView};
use crate::program::{Column, TOTAL_ROW, block_suffix};

pub const OBJECTIVE: &str = "obj";

/// CBC renames every column of an LP file that holds a longer name.
const LONGEST_NAME: usize = 100;

/// The names of our objective, right-hand sides and bounds.
const RESERVED: [&str; 3] = [OBJECTIVE, "RHS", "BND"];

const LP_KEYWORDS: &str = "bin binaries binary bound bounds e end free gen general generals int integer integers \
    max maximize maximum min minimize minimum semi semis sos st subject such";

fn is_safe(name: &str, format: Format) -> bool {
    let is_plain = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && name.len() <= LONGEST_NAME
        && !RESERVED.contains(&name);
    is_plain
        && match format {
            Format::Lp => {
                let name = name.to_ascii_lowercase();
                // HiGHS reads the start of `inflow` as a number, and `e1` looks like an exponent.
                let looks_numeric = matches!(name.as_bytes(), [b'e', b'0'..=b'9', ..])
                    || name.starts_with("inf")
                    || name.starts_with("nan");
                !looks_numeric && !LP_KEYWORDS.split(' ').any(|keyword| keyword == name)
            }
            // SCIP takes a change to such a column for a change of the right-hand side.
            Format::Smps => !name.starts_with("RHS") && !name.starts_with("rhs") && name != "RIGHT",
            _ => true,
        }
}

/// Refuses names that some reader of the format would refuse, misread or confuse.
pub fn check(view: &ModelView, format: Format) -> Result<()> {
    let blocks = view.model.block_count;
    let check_kind = |kind: &str, core: Vec<&str>, own: Vec<&str>| {
        let longest_suffix = block_suffix(blocks.saturating_sub(1));
        let mut seen = HashSet::new();
        for name in own {
            let longest = format!("{name}{longest_suffix}");
            ensure!(
                is_safe(&longest, format),
                "the {kind} name {longest:?} is not safe in a .{format} file"
            );
            ensure!(seen.insert(name), "two {kind}s are named {longest}");
        }
        let mut seen_in_core = HashSet::new();
        for name in core {
            ensure!(
                is_safe(name, format),
                "the {kind} name {name:?} is not safe in a .{format} file"
            );
            let in_block = split_block(name, format).is_some_and(|(stem, block)| block < blocks && seen.contains(stem));
            ensure!(seen_in_core.insert(name) && !in_block, "two {kind}s are named {name}");
        }
        Ok(())
    };
    let own_columns = view.layout.columns.iter().map(|column| column.name.as_str());
    check_kind(
        "column",
        view.core_columns().map(|column| column.name).collect(),
        own_columns.collect(),
    )?;
    let own_rows = view.layout.rows.iter().map(|row| row.name.as_str()).chain([TOTAL_ROW]);
    check_kind(
        "row",
        view.core_rows().map(|row| row.name).collect(),
        own_rows.take(view.rows_per_block).collect(),
    )
}

/// A block's name as its stem and the block's index. SCIP makes its own suffixes for SMPS.
fn split_block(name: &str, format: Format) -> Option<(&str, usize)> {
    let before = name.trim_end_matches(|last: char| last.is_ascii_digit());
    let digits = &name[before.len()..];
    let number: usize = digits
        .parse()
        .ok()
        .filter(|_| digits == "0" || !digits.starts_with('0'))?;
    match format {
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
    /// `own` are each block's, before their suffix.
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

    pub fn find(&self, name: &str) -> Option<usize> {
        let in_block = || {
            let (stem, block) = split_block(name, self.format).filter(|split| split.1 < self.blocks)?;
            Some(self.core.len() + block * self.own.len() + self.own.get_index_of(stem)?)
        };
        self.core.get_index_of(name).or_else(in_block)
    }

    pub fn name(&self, column: usize) -> String {
        match column.checked_sub(self.core.len()) {
            None => self.core[column].to_owned(),
            Some(own) => format!(
                "{}{}",
                self.own[own % self.own.len()],
                block_suffix(own / self.own.len())
            ),
        }
    }
}

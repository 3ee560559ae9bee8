//! Which rows a source block keeps, and the values that it renames in them.

use std::borrow::Cow;
use std::collections::HashMap;

use super::block::{Condition, RowFilter, SourceBlock};
use super::fields::{FieldList, FieldSource, SourceCell, SourceRecord};
use super::pattern::Pattern;
use crate::case::{NameIndex, folded, undefused};
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::number;
use crate::input::sheet::number::{Locale, Mark};
use crate::input::sheet::{CellKind, Grid, value};

const MOST_SEEN: usize = 200;

/// The new names for one column's values.
pub struct Renamer<'a> {
    pairs: &'a [(Pattern, String)],
    by_name: HashMap<String, usize>,
    starred: Vec<usize>,
    is_used: Vec<bool>,
}

impl<'a> Renamer<'a> {
    pub fn of(block: &'a SourceBlock, column: &str) -> Option<Self> {
        let (_, pairs) = block.renamed.iter().find(|(own, _)| own.name == column)?;
        let (starred, plain): (Vec<usize>, _) = (0..pairs.len()).partition(|&at| pairs[at].0.has_star());
        let by_name = plain.into_iter().map(|at| (folded(&pairs[at].0.text), at)).collect();
        Some(Self {
            pairs,
            by_name,
            starred,
            is_used: vec![false; pairs.len()],
        })
    }

    /// A name wins over a pattern, and an earlier pattern over a later one.
    pub fn new_name(&mut self, old: &str) -> Option<String> {
        let named = self.by_name.get(&folded(undefused(old))).map(|&at| (at, "*"));
        let by_pattern = |&at: &usize| Some((at, self.pairs[at].0.capture(old).filter(|_| !old.is_empty())?));
        let (at, captured) = named.or_else(|| self.starred.iter().find_map(by_pattern))?;
        self.is_used[at] = true;
        Some(self.pairs[at].1.replacen('*', captured, 1))
    }

    pub fn note_unused(&self, block: &SourceBlock, grid: &Grid, findings: &mut Findings) {
        for ((old, _), _) in self.pairs.iter().zip(&self.is_used).filter(|(_, is_used)| !**is_used) {
            findings.note(
                (&block.toml.file, old.line),
                format_args!("{} has no {} to rename", grid.file, quoted(&old.text)),
            );
        }
    }
}

struct BoundFilter<'a> {
    filter: &'a RowFilter,
    source: FieldSource,
    /// For each of its names, whether some row has it.
    is_met: Vec<bool>,
    /// The first few values that its column has, among which a name that none has may be meant.
    seen: NameIndex,
}

/// A block's rows, one by one.
pub struct SourceRows<'a> {
    pub fields: &'a FieldList<'a>,
    filters: Vec<BoundFilter<'a>>,
    /// By field.
    renamers: Vec<Option<Renamer<'a>>>,
    pub mark: Mark,
    kept: usize,
}

impl<'a> SourceRows<'a> {
    pub fn new(fields: &'a FieldList<'a>, locale: Locale, findings: &mut Findings) -> Option<Self> {
        let frame = fields.frame;
        let block = fields.frame.block;
        let bind = |filter: &'a RowFilter| {
            let own = fields
                .position(&filter.column.text)
                .filter(|_| frame.look_up(&filter.column).is_empty());
            let source = own
                .map(|at| fields.list[at].source)
                .or_else(|| frame.column(&filter.column, findings).map(FieldSource::Column))?;
            let names = if let Condition::OneOf(names, _) = &filter.condition {
                names.len()
            } else {
                0
            };
            Some(BoundFilter {
                filter,
                source,
                is_met: vec![false; names],
                seen: NameIndex::default(),
            })
        };
        let filters: Vec<_> = Vec::from_iter(block.filters.iter().map(bind))
            .into_iter()
            .collect::<Option<_>>()?;
        let compares =
            |it: &&BoundFilter| !matches!(&it.filter.condition, Condition::OneOf(_, numbers) if numbers.is_empty());
        let summed = block
            .summed
            .iter()
            .filter_map(|column| Some(fields.list[fields.position(column.name)?].source));
        let numeric = Vec::from_iter(filters.iter().filter(compares).map(|it| it.source).chain(summed));
        let cells = fields
            .records()
            .flat_map(|record| numeric.iter().filter_map(move |&source| fields.cell(source, record)));
        let mark = locale.mark(frame.grid, cells.map(|cell| cell.place), findings)?;
        let renamers = fields
            .list
            .iter()
            .map(|field| Renamer::of(block, field.column?.name))
            .collect();
        Some(Self {
            fields,
            filters,
            renamers,
            mark,
            kept: 0,
        })
    }

    /// Whether a record meets every condition of `keep`, and none of `skip`.
    pub fn keeps(&mut self, record: SourceRecord, findings: &mut Findings) -> bool {
        let mut is_kept = true;
        let mut faults = Vec::new();
        for BoundFilter {
            filter,
            source,
            is_met,
            seen,
        } in &mut self.filters
        {
            let Some(SourceCell { text, kind, place }) = self.fields.cell(*source, record) else {
                continue;
            };
            let mark = self.mark.in_cell(kind);
            let number = || number::ratio(text, mark).or(number::is_unlimited(text).then_some(f64::INFINITY));
            let meets = match &filter.condition {
                Condition::OneOf(names, numbers) => {
                    let is_equal = |name: &Pattern| {
                        !numbers.is_empty()
                            && number().is_some_and(|it| numbers.contains(&it) && name.text == it.to_string())
                    };
                    if seen.len() < MOST_SEEN {
                        seen.add(text);
                    }
                    let found = names
                        .iter()
                        .position(|name| name.matches(undefused(text)) || is_equal(name));
                    found.inspect(|&at| is_met[at] = true).is_some()
                }
                Condition::Within(bounds) => match number() {
                    Some(own) => bounds
                        .iter()
                        .all(|(bound, passes)| passes[usize::from(own >= *bound) + usize::from(own > *bound)]),
                    None if text.is_empty() => false,
                    None => {
                        faults.push((&filter.column.text, text, place));
                        continue;
                    }
                },
            };
            is_kept &= meets == filter.keeps;
        }
        for (column, text, (row, at)) in faults.into_iter().filter(|_| is_kept) {
            let message = format!("{column} is {}, {}", quoted(text), value::why_not_a_number(text));
            findings.error(self.fields.frame.grid.cell_at(row, at), message);
        }
        self.kept += usize::from(is_kept);
        is_kept
    }

    /// A field's text once it is renamed, with the cell that it comes from.
    pub fn text(&mut self, field: usize, record: SourceRecord) -> Option<(Cow<'a, str>, SourceCell<'a>)> {
        let cell = self.fields.value(&self.fields.list[field], record)?;
        Some(
            match self.renamers[field]
                .as_mut()
                .and_then(|renamer| renamer.new_name(cell.text))
            {
                // case.toml has decimal points, whatever the file has.
                Some(new) if new.parse::<f64>().is_ok() => (
                    new.into(),
                    SourceCell {
                        kind: CellKind::Number,
                        ..cell
                    },
                ),
                Some(new) => (
                    new.into(),
                    SourceCell {
                        kind: CellKind::Text,
                        ..cell
                    },
                ),
                None => (cell.text.into(), cell),
            },
        )
    }

    pub fn push(&mut self, field: usize, record: SourceRecord, long: &mut Grid) {
        match self.text(field, record) {
            Some((text, cell)) => long.push_in_place_of(&text, cell.kind, self.fields.frame.grid, cell.place),
            None => long.push(""),
        }
    }

    /// Reports what the block names and no row has. None if no row was kept.
    pub fn finish(self, findings: &mut Findings) -> Option<()> {
        let block = self.fields.frame.block;
        let grid = self.fields.frame.grid;
        if self.kept == 0 && !self.filters.is_empty() {
            let key = if block.toml.has("keep") { "keep" } else { "skip" };
            return block
                .toml
                .refuse(key, format_args!("{key} leaves no row of {}", grid.file), findings);
        }
        for BoundFilter {
            filter, is_met, seen, ..
        } in &self.filters
        {
            let Condition::OneOf(names, _) = &filter.condition else {
                continue;
            };
            for (name, _) in names.iter().zip(is_met).filter(|(_, is_met)| !**is_met) {
                let message = format!(
                    "no row of {} has {} under {}",
                    grid.file,
                    quoted(&name.text),
                    quoted(&filter.column.text)
                );
                let at = (&block.toml.file, name.line);
                // This month's file may well have nothing to skip.
                match seen.hint(&name.text) {
                    hint if hint.is_empty() && !filter.keeps => findings.note(at, message),
                    hint => findings.warn(at, message + &hint),
                }
            }
        }
        self.renamers
            .iter()
            .flatten()
            .for_each(|renamer| renamer.note_unused(block, grid, findings));
        Some(())
    }
}

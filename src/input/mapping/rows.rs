//! Which rows a source block keeps, and the values that it renames in them.

use std::borrow::Cow;
use std::collections::HashMap;

use super::block::{ColumnFactor, Condition, Renaming, RowFilter, SourceBlock};
use super::fields::{FieldList, FieldSource, SourceCell, SourceRecord};
use super::lookup::Unmatched;
use super::pattern::Pattern;
use crate::case::{NameIndex, folded, narrowed, undefused};
use crate::input::findings::{Findings, quoted};
use crate::input::sheet::number::{self, Locale, Mark};
use crate::input::sheet::{CellKind, Grid, value};

/// How many of a column's values a filter remembers, for a hint.
const MOST_SEEN: usize = 200;

/// The new names for one column's values.
pub struct Renamer<'a> {
    renamings: &'a [Renaming],
    /// The index of each renaming without a star, by its folded old name.
    by_name: HashMap<String, usize>,
    /// The indices of the renamings with a star.
    starred: Vec<usize>,
    is_used: Vec<bool>,
}

impl<'a> Renamer<'a> {
    /// Returns `None` if the block renames nothing in this column.
    pub fn of(block: &'a SourceBlock, column: &str) -> Option<Self> {
        let (_, renamings) = block.renamed.iter().find(|(renamed, _)| renamed.name == column)?;
        let mut by_name = HashMap::new();
        let mut starred = Vec::new();
        for (index, Renaming { old, .. }) in renamings.iter().enumerate() {
            if old.has_star() {
                starred.push(index);
            } else {
                by_name.insert(folded(&old.text), index);
            }
        }
        Some(Self {
            renamings,
            by_name,
            starred,
            is_used: vec![false; renamings.len()],
        })
    }

    /// A value's new name, if it has one. A name wins over a pattern, and an earlier pattern over a later one.
    pub fn new_name(&mut self, old: &str) -> Option<String> {
        if let Some(&index) = self.by_name.get(&folded(undefused(old))) {
            self.is_used[index] = true;
            return Some(self.renamings[index].new.clone());
        }
        if old.is_empty() {
            return None;
        }
        for &index in &self.starred {
            let renaming = &self.renamings[index];
            if let Some(captured) = renaming.old.capture(old) {
                self.is_used[index] = true;
                return Some(renaming.new.replacen('*', captured, 1));
            }
        }
        None
    }

    pub fn note_unused(&self, block: &SourceBlock, grid: &Grid, findings: &mut Findings) {
        for (Renaming { old, .. }, &is_used) in self.renamings.iter().zip(&self.is_used) {
            if !is_used {
                let message = format!("{} has no {} to rename", grid.file, quoted(&old.text));
                findings.note((&block.toml.file, old.line), message);
            }
        }
    }
}

/// A filter whose column has been found.
struct BoundFilter<'a> {
    filter: &'a RowFilter,
    source: FieldSource,
    /// For each of the filter's names, whether some row has it.
    is_met: Vec<bool>,
    /// The first few values that its column has, among which a name that none has may be meant.
    seen: NameIndex,
}

impl<'a> BoundFilter<'a> {
    /// A filter may name a column of the file or, failing that, one of the table's.
    fn new(filter: &'a RowFilter, fields: &FieldList, findings: &mut Findings) -> Option<Self> {
        let frame = fields.frame;
        let source = match fields.position(&filter.column.text) {
            Some(field) if frame.look_up(&filter.column).is_empty() => fields.list[field].source,
            _ => FieldSource::Column(frame.column(&filter.column, findings)?),
        };
        let is_met = match &filter.condition {
            Condition::OneOf { names, .. } => vec![false; names.len()],
            Condition::Within(_) => Vec::new(),
        };
        Some(Self {
            filter,
            source,
            is_met,
            seen: NameIndex::default(),
        })
    }

    fn compares_numbers(&self) -> bool {
        match &self.filter.condition {
            Condition::OneOf { numbers, .. } => !numbers.is_empty(),
            Condition::Within(_) => true,
        }
    }

    /// Whether a cell meets the condition, or `None` if that needs a number and the cell holds other text.
    fn test(&mut self, text: &str, mark: Mark) -> Option<bool> {
        let read_number = || number::ratio(text, mark).or(number::is_unlimited(text).then_some(f64::INFINITY));
        match &self.filter.condition {
            Condition::OneOf { names, numbers } => {
                if self.seen.len() < MOST_SEEN {
                    self.seen.add(text);
                }
                let is_same_number = |name: &Pattern| {
                    !numbers.is_empty()
                        && read_number().is_some_and(|own| numbers.contains(&own) && name.text == own.to_string())
                };
                for (name, is_met) in names.iter().zip(&mut self.is_met) {
                    if name.matches(undefused(text)) || is_same_number(name) {
                        *is_met = true;
                        return Some(true);
                    }
                }
                Some(false)
            }
            Condition::Within(_) if text.is_empty() => Some(false),
            Condition::Within(bounds) => {
                let own = read_number()?;
                Some(bounds.iter().all(|bound| bound.admits(own)))
            }
        }
    }

    /// Reports each of the filter's names that no row has.
    fn report_unmet(&self, block: &SourceBlock, grid: &Grid, findings: &mut Findings) {
        let Condition::OneOf { names, .. } = &self.filter.condition else {
            return;
        };
        let column = quoted(&self.filter.column.text);
        for (name, &is_met) in names.iter().zip(&self.is_met) {
            if is_met {
                continue;
            }
            let message = format!("no row of {} has {} under {column}", grid.file, quoted(&name.text));
            let location = (&block.toml.file, name.line);
            let hint = self.seen.hint(&name.text);
            // This month's file may well have nothing to skip.
            if hint.is_empty() && !self.filter.keeps {
                findings.note(location, message);
            } else {
                findings.warn(location, message + &hint);
            }
        }
    }
}

/// A block's rows, one by one.
pub struct SourceRows<'a> {
    pub fields: &'a FieldList<'a>,
    filters: Vec<BoundFilter<'a>>,
    /// Each field's renamer, if it has one.
    renamers: Vec<Option<Renamer<'a>>>,
    /// For each field, the columns of the file that scale it.
    factors: Vec<Vec<(usize, &'a ColumnFactor)>>,
    unmatched: &'a Unmatched,
    /// The decimal mark of the numbers that are compared or summed.
    pub mark: Mark,
    /// The number of records that have been kept so far.
    kept: usize,
}

impl<'a> SourceRows<'a> {
    pub fn new(
        fields: &'a FieldList<'a>,
        unmatched: &'a Unmatched,
        locale: Locale,
        findings: &mut Findings,
    ) -> Option<Self> {
        let block = fields.frame.block;
        let mut filters = Vec::new();
        for filter in &block.filters {
            filters.extend(BoundFilter::new(filter, fields, findings));
        }
        if filters.len() < block.filters.len() {
            return None;
        }

        let comparing = filters.iter().filter(|filter| filter.compares_numbers());
        let mut numeric: Vec<FieldSource> = comparing.map(|filter| filter.source).collect();
        for column in &block.summed {
            if let Some(field) = fields.position(column.name) {
                numeric.push(fields.list[field].source);
            }
        }
        let mut factors = vec![Vec::new(); fields.list.len()];
        for factor in &block.column_factors {
            let column = fields.frame.column(&factor.column, findings)?;
            if let Some(field) = fields.position(factor.scaled) {
                factors[field].push((column, factor));
                numeric.extend([fields.list[field].source, FieldSource::Column(column)]);
            }
        }
        let cells = fields
            .records()
            .take(if numeric.is_empty() { 0 } else { usize::MAX })
            .flat_map(|record| numeric.iter().filter_map(move |&source| fields.cell(source, record)));
        let mark = locale.mark(fields.frame.grid, cells.map(|cell| (cell.row, cell.column)), findings)?;

        let renamers = fields.list.iter().map(|field| Renamer::of(block, field.column?.name));
        Some(Self {
            fields,
            filters,
            renamers: renamers.collect(),
            factors,
            unmatched,
            mark,
            kept: 0,
        })
    }

    /// Whether a record meets every condition of `keep`, and none of `skip`.
    pub fn keeps(&mut self, record: SourceRecord, findings: &mut Findings) -> bool {
        let mut is_kept = true;
        let mut is_left_out_anyway = false;
        let mut not_numbers = Vec::new();
        for bound in &mut self.filters {
            let Some(cell) = self.fields.cell(bound.source, record) else {
                continue;
            };
            let text = match bound.source {
                FieldSource::Joined(place) => Cow::Owned(self.fields.joined_name(place, record.row)),
                _ => Cow::Borrowed(cell.text),
            };
            match bound.test(&text, self.mark.in_cell(cell.kind)) {
                Some(meets) if meets == bound.filter.keeps => {}
                Some(_) => {
                    is_kept = false;
                    is_left_out_anyway |= !self.unmatched.is_looked_up(cell.column);
                }
                None => not_numbers.push((bound.filter, cell)),
            }
        }
        if !is_left_out_anyway {
            self.unmatched.report(self.fields.frame.grid, record.row, findings);
        }
        if !is_kept {
            return false;
        }
        for field in (0..self.factors.len()).filter(|&field| !self.factors[field].is_empty()) {
            self.check_factors(field, record, findings);
        }
        // Text in place of a number is a mistake only in a row that no other filter leaves out.
        for (filter, cell) in not_numbers {
            let cause = value::why_not_a_number(cell.text);
            let message = format!("{} is {}, {cause}", filter.column.text, quoted(cell.text));
            findings.error(self.fields.frame.grid.cell_at(cell.row, cell.column), message);
        }
        self.kept += 1;
        true
    }

    /// A field's text once it is joined, renamed and scaled, with the cell that it comes from.
    pub fn text(&mut self, field: usize, record: SourceRecord) -> Option<(Cow<'a, str>, SourceCell<'a>)> {
        let mut cell = self.fields.value(&self.fields.list[field], record)?;
        let mut text = Cow::Borrowed(cell.text);
        if let FieldSource::Joined(place) = self.fields.list[field].source {
            text = self.fields.joined_name(place, record.row).into();
            cell.kind = CellKind::Text;
        }
        if let Some(renamer) = &mut self.renamers[field]
            && let Some(new) = renamer.new_name(&text)
        {
            // case.toml has decimal points, whatever the file has.
            let is_number = new.parse::<f64>().is_ok();
            cell.kind = if is_number { CellKind::Number } else { CellKind::Text };
            text = new.into();
        }
        if !self.factors[field].is_empty()
            && let Some(scaled) = self.scaled(field, &text, cell)
        {
            cell.kind = CellKind::Number;
            text = value::as_decimal(scaled).to_string().into();
        }
        Some((text, cell))
    }

    /// What one of a field's factors multiplies a row by, or the end of a message about its cell.
    fn factor(&self, row: usize, column: usize, factor: &ColumnFactor) -> Result<f64, &'static str> {
        let grid = self.fields.frame.grid;
        let text = grid.name(row, column);
        let number = number::ratio(&narrowed(text), self.mark.in_cell(grid.kind(row, column)))
            .filter(|number| number.is_finite());
        match number {
            None if text.is_empty() => Err("but it must be a number; fill it in"),
            None => Err(value::why_not_a_number(text)),
            Some(0.0) if factor.divides => Err("so nothing can be divided by it"),
            Some(number) if factor.divides => Ok(number.recip()),
            Some(number) => Ok(number),
        }
    }

    /// `None` where the text is no finite number, which the table's reader then deals with.
    fn scaled(&self, field: usize, text: &str, cell: SourceCell) -> Option<f64> {
        let column = self.fields.list[field].column?;
        let mut product = value::parse(text, column, self.mark.in_cell(cell.kind), false)
            .ok()
            .filter(|number| number.is_finite())?;
        for &(column, factor) in &self.factors[field] {
            product *= self.factor(cell.row, column, factor).ok()?;
        }
        Some(product)
    }

    /// Reports each factor of a filled field that is no number.
    fn check_factors(&self, field: usize, record: SourceRecord, findings: &mut Findings) {
        let grid = self.fields.frame.grid;
        if self
            .fields
            .value(&self.fields.list[field], record)
            .is_none_or(|cell| cell.text.is_empty())
        {
            return;
        }
        for &(column, factor) in &self.factors[field] {
            if let Err(cause) = self.factor(record.row, column, factor) {
                let text = quoted(grid.name(record.row, column));
                let message = format!(
                    "{}, which scales {}, is {text}, {cause}",
                    factor.column.text, factor.scaled
                );
                findings.error(grid.cell_at(record.row, column), message);
            }
        }
    }

    /// Adds a field's [text](Self::text) to a grid.
    pub fn push(&mut self, field: usize, record: SourceRecord, long: &mut Grid) {
        let grid = self.fields.frame.grid;
        match self.text(field, record) {
            Some((text, cell)) => long.push_in_place_of(&text, cell.kind, grid, cell.row, cell.column),
            None => long.push(""),
        }
    }

    /// Reports what the block names and no row has. Returns `None` if the filters have left no row.
    pub fn finish(self, findings: &mut Findings) -> Option<()> {
        let block = self.fields.frame.block;
        let grid = self.fields.frame.grid;
        if self.kept == 0 && !self.filters.is_empty() {
            let key = if block.toml.has("keep") { "keep" } else { "skip" };
            let message = format!("{key} leaves no row of {}", grid.file);
            return block.toml.refuse(key, message, findings);
        }
        for filter in &self.filters {
            filter.report_unmet(block, grid, findings);
        }
        for renamer in self.renamers.iter().flatten() {
            renamer.note_unused(block, grid, findings);
        }
        Some(())
    }
}

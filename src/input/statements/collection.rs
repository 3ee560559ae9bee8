//! What a table states, cell by cell: of which site or lane, and for which product, period, scenario and size.

use crate::case::{Extent, Holds, NameIndex, PeriodId, did_you_mean, limits};
use crate::input::CaseFormat;
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::flags::STANDINGS;
use crate::input::sheet::wide::Keys;
use crate::input::sheet::{InputTable, Slot, flags};

/// Stands for a blank key.
pub const EACH: u32 = u32::MAX;
/// In the order of [`Statement::keys`].
pub const KEYS: [&str; 3] = ["product", "period", "scenario"];
/// As a product, it says that a row is meant for each, which a blank only implies.
pub const EVERY_PRODUCT: &str = "*";

/// The names that all tables share.
#[derive(Default)]
pub struct Context {
    /// Empty without scenarios.csv.
    pub scenarios: NameIndex,
    pub scenarios_unreadable: bool,
    /// Empty without periods.csv.
    pub periods: NameIndex,
    pub periods_unreadable: bool,
    pub products: NameIndex,
    pub kinds: NameIndex,
    pub sizes: NameIndex,
    /// The numbers that rows about groups and about all of a site's sizes have come to.
    pub copied: std::cell::Cell<usize>,
}

/// A flag or a status, as [`flags::number`] gives it.
fn flag(table: &InputTable, row: usize, slot: Slot, findings: &mut Findings) -> Option<f64> {
    let text = table.name(row, Some(slot), findings)?;
    let column = slot.column;
    let found = flags::number(text, column);
    if found.is_none() {
        let message = format!(
            "{} is {}, but it must be {}",
            column.name,
            quoted(text),
            flags::choices(column)
        );
        let names = STANDINGS
            .map(|(_, name)| name)
            .into_iter()
            .filter(|_| column.holds == Holds::Status);
        findings.error(table.cell_at(row, slot), message + &did_you_mean(text, names));
    }
    Some(found.unwrap_or(f64::NAN))
}

impl Context {
    pub fn keys(&self) -> Keys<'_> {
        Keys {
            scenarios: &self.scenarios,
            periods: &self.periods,
            products: &self.products,
        }
    }

    /// The product that a row names, which is added to the case's.
    pub fn product(&mut self, table: &InputTable, row: usize, findings: &mut Findings) -> Option<usize> {
        let name = table.name(row, table.slot("product"), findings)?;
        (name != EVERY_PRODUCT || table.part(row).schema.format == CaseFormat::One).then(|| self.products.add(name))
    }

    fn scenario(&self, name: &str, at: Location, findings: &mut Findings) -> Option<u32> {
        let found = self.scenarios.find(name);
        if found.is_none() && !self.scenarios_unreadable {
            let mut hint = self.scenarios.hint(name);
            if hint.is_empty() {
                hint = "; list it in scenarios.csv, or leave the cell blank for every scenario".to_owned();
            }
            findings.error(at, format_args!("no scenario is named {}{hint}", quoted(name)));
        }
        found.map(|index| index as u32)
    }

    /// The period that a row names, or `Some(None)` where it names none. `None` after a mistake.
    pub fn period(&self, table: &InputTable, row: usize, findings: &mut Findings) -> Option<Option<PeriodId>> {
        let Some(name) = table.name(row, table.slot("period"), findings) else {
            return Some(None);
        };
        let found = self.periods.find_period(name);
        if found.is_none() && !self.periods_unreadable {
            // One year is a slip away from the next, so it is no hint.
            let hint = Some(self.periods.hint(name)).filter(|hint| !hint.is_empty() && name.parse::<f64>().is_err());
            let hint = hint
                .as_deref()
                .unwrap_or("; list it in periods.csv, or leave the cell blank for every period");
            findings.error(
                table.cell_at(row, table.slot("period")?),
                format_args!("no period is named {}{hint}", quoted(name)),
            );
        }
        found.map(|index| Some(PeriodId(index)))
    }
}

/// One cell's value. NaN where the cell was a mistake, which conflicts with nothing.
#[derive(Clone, Copy)]
pub struct Statement {
    subject: u32,
    pub product: u32,
    pub period: u32,
    pub scenario: u32,
    pub row: u32,
    /// As [`InputTable::addend`].
    pub addend: u32,
    pub value: f64,
}

impl Statement {
    pub fn keys(&self) -> [u32; 3] {
        [self.product, self.period, self.scenario]
    }

    pub fn contradicts(&self, other: &Self) -> bool {
        (self.value - other.value).abs() > 0.0
    }
}

/// The lines that are about one site or lane.
pub struct Mentions {
    first_row: usize,
    last_row: Option<usize>,
    /// Of the parts whose rows can be narrowed.
    pub lines: usize,
    /// In order of first appearance.
    pub sizes: Vec<u32>,
}

/// Everything that one table says, column by column and sorted by subject.
pub struct Statements<'a> {
    pub table: InputTable<'a>,
    columns: Vec<(Slot, Vec<Statement>)>,
    pub subjects: Vec<Mentions>,
    /// By row; empty where the table has no sizes.
    sizes: Vec<u32>,
}

impl<'a> Statements<'a> {
    /// A table of sites, with their names.
    pub fn of_sites(
        table: InputTable<'a>,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Option<(Self, NameIndex)> {
        let key = *table
            .slots()
            .iter()
            .find(|slot| slot.column.required && slot.column.holds == Holds::Key)?;
        let mut names = NameIndex::default();
        let site = |table: &InputTable, row, findings: &mut Findings| {
            Some(names.add(table.required_name(row, key, findings)?))
        };
        Some((
            Self::collect(table, limits::NAMES, true, site, context, findings),
            names,
        ))
    }

    /// `subject` numbers what a row is about, in order of first appearance; there may be `most` of them.
    /// Unless `product_narrows`, the product is part of the subject.
    pub fn collect(
        table: InputTable<'a>,
        most: usize,
        product_narrows: bool,
        mut subject: impl FnMut(&InputTable, usize, &mut Findings) -> Option<usize>,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Self {
        let values = table.slots().iter().filter(|slot| slot.column.holds != Holds::Key);
        let mut columns: Vec<_> = values.map(|&slot| (slot, Vec::new())).collect();
        let mut subjects: Vec<Mentions> = Vec::new();
        let [scenario_slot, size_slot] = ["scenario", "size"].map(|key| table.slot(key));
        let mut sizes = vec![EACH; size_slot.map_or(0, |_| table.rows().end)];
        let narrowable = table
            .parts()
            .flat_map(|(part, rows)| std::iter::repeat_n(part.can_be_narrowed(), rows.len()));
        for (row, can_be_narrowed) in narrowable.enumerate() {
            let at = table.at(row);
            let subject = subject(&table, row, findings);
            let product = context
                .product(&table, row, findings)
                .map_or(EACH, |index| index as u32);
            let product = if product_narrows { product } else { EACH };
            let size = table
                .name(row, size_slot, findings)
                .map(|name| context.sizes.add(name) as u32);
            size.inspect(|&size| sizes[row] = size);
            let scenario = (table.name(row, scenario_slot, findings).zip(scenario_slot))
                .map_or(Some(EACH), |(name, slot)| {
                    context.scenario(name, table.cell_at(row, slot), findings)
                });
            let period = context
                .period(&table, row, findings)
                .map(|period| period.map_or(EACH, |it| it.0 as u32));
            if let Some(subject) = subject {
                subjects.resize_with(subjects.len().max(subject + 1), || Mentions {
                    first_row: row,
                    last_row: None,
                    lines: 0,
                    sizes: Vec::new(),
                });
                let subject = &mut subjects[subject];
                let is_new_line = subject.last_row.replace(row).is_none_or(|last| table.at(last) != at);
                subject.lines += usize::from(is_new_line && can_be_narrowed);
                subject.sizes.extend(size.filter(|size| !subject.sizes.contains(size)));
                if subject.sizes.len() > limits::SIZES {
                    let message = format!("the facility is over the limit of {} sizes", limits::SIZES);
                    findings.error(at, message);
                    break;
                }
            }
            for (slot, statements) in &mut columns {
                let value = match slot.column.holds {
                    // With its place in a list, a label can be treated as any other value.
                    Holds::Label => table
                        .name(row, Some(*slot), findings)
                        .map(|kind| context.kinds.add(kind) as f64),
                    Holds::Flag | Holds::Status => flag(&table, row, *slot, findings),
                    _ => table.number(row, Some(*slot), findings),
                };
                if let (Some(subject), Some(value)) = (subject, value) {
                    // With an unknown key the value still counts as given, to spare a second complaint.
                    let ((period, scenario), value) =
                        period.zip(scenario).map_or(((EACH, EACH), f64::NAN), |it| (it, value));
                    // Its natural place is on the first period's row.
                    let period = if slot.column.name == "initial_stock" && period == 0 {
                        EACH
                    } else {
                        period
                    };
                    let subject = subject as u32;
                    let addend = table.addend(row, *slot);
                    let row = row as u32;
                    statements.push(Statement {
                        subject,
                        product,
                        period,
                        scenario,
                        row,
                        addend,
                        value,
                    });
                }
            }
            if subjects.len() > most || context.products.len() > limits::NAMES {
                findings.error(
                    at,
                    format_args!("is over the limit of {} different names", limits::NAMES),
                );
                break;
            }
        }
        columns
            .iter_mut()
            .for_each(|(_, statements)| statements.sort_by_key(|statement| statement.subject));
        Self {
            table,
            columns,
            subjects,
            sizes,
        }
    }

    /// Where a subject first appears.
    pub fn at(&self, subject: usize) -> Location<'a> {
        self.table.at(self.first_row(subject))
    }

    pub fn first_row(&self, subject: usize) -> usize {
        self.subjects[subject].first_row
    }

    /// Each column with all that it states, by subject.
    pub fn columns(&self) -> impl Iterator<Item = (Slot, &[Statement])> {
        self.columns
            .iter()
            .map(|(slot, statements)| (*slot, statements.as_slice()))
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.table.slot(name).is_some()
    }

    /// Whether it holds something that format 1 would have read otherwise, or not at all.
    pub fn needs_format_2(&self) -> bool {
        // Alone, `opening_cost` was a synonym of `fixed_cost`, and it comes to the same.
        let is_synonym = |slot: &Slot| slot.column.name == "opening_cost" && !self.has_column("fixed_cost");
        self.table
            .slots()
            .iter()
            .any(|slot| slot.column.first_format == 2 && !is_synonym(slot))
    }

    pub fn size_of(&self, statement: &Statement) -> u32 {
        self.sizes.get(statement.row as usize).copied().unwrap_or(EACH)
    }

    /// What a column says of a subject, if anything.
    pub fn of(&self, subject: usize, column: &str) -> Option<(Slot, &[Statement])> {
        let (slot, all) = self.columns.iter().find(|(slot, _)| slot.column.name == column)?;
        let rest = &all[all.partition_point(|statement| (statement.subject as usize) < subject)..];
        let count = rest
            .iter()
            .take_while(|statement| statement.subject as usize == subject)
            .count();
        (count > 0).then(|| (*slot, &rest[..count]))
    }

    /// How many numbers the table comes to.
    pub fn size(&self, context: &Context) -> usize {
        let size = |(slot, statements): &(Slot, Vec<Statement>)| {
            let groups = statements.chunk_by(|a, b| a.subject == b.subject);
            groups
                .map(|group| extent(*slot, group, context).size())
                .fold(0, usize::saturating_add)
        };
        self.columns.iter().map(size).fold(0, usize::saturating_add)
    }
}

/// How many products, periods and scenarios a subject's values are stored for.
pub fn extent(Slot { column, .. }: Slot, group: &[Statement], context: &Context) -> Extent {
    let count = |key: usize, names: &NameIndex| {
        let varies = column.varies_by()[key] && group.iter().any(|statement| statement.keys()[key] != EACH);
        if varies { names.len() } else { 1 }
    };
    Extent {
        products: count(0, &context.products),
        periods: count(1, &context.periods),
        economies: count(2, &context.scenarios),
    }
}

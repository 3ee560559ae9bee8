//! What a table states, cell by cell: of which site or lane, and for which product, period, scenario and size.

use super::context::{Context, EACH, Key, Products};
use crate::case::{Extent, Holds, InputColumn, did_you_mean, limits, quoted};
use crate::input::findings::Findings;
use crate::input::location::Location;
use crate::input::sheet::flags::{self, STANDINGS};
use crate::input::sheet::{InputTable, Slot};
use std::collections::HashMap;

/// The names of the keys, in the order of [`Statement::keys`] and of [`InputColumn::varies_by`].
pub const KEYS: [&str; 3] = ["product", "period", "scenario"];

/// How a row of a table of sites names the site that it is about, from the least specific way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Scope {
    /// As one of all the table's sites.
    Role,
    /// By its kind, or in a list.
    Kind,
    Own,
}

/// One cell's value. Each of its keys is a place in the [`Context`], or else [`EACH`].
#[derive(Clone, Copy)]
pub struct Statement {
    pub(super) subject: u32,
    pub product: u32,
    pub period: u32,
    pub scenario: u32,
    pub row: u32,
    /// 0 for a value of its own. Any other number is that of a part whose values are added to those.
    pub addend: u16,
    /// Its row names its product by a family, and so gives way to one that names the product itself.
    pub is_of_family: bool,
    pub scope: Scope,
    /// NaN where the cell was a mistake, which conflicts with nothing.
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

/// What the column `product` is to a table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ProductKey {
    /// It narrows a value, as a period does.
    Narrows,
    /// It is part of the subject, as in production.csv.
    InSubject,
}

/// The rows that are about one subject.
pub struct Mentions {
    first_row: u32,
    last_row: Option<u32>,
    /// How many lines they stand on, in the parts whose rows can be narrowed. A line of a wide table is several rows.
    pub lines: u32,
}

impl Mentions {
    fn starting_at(row: usize) -> Self {
        Self {
            first_row: row as u32,
            last_row: None,
            lines: 0,
        }
    }

    fn add(&mut self, table: &InputTable, row: usize, can_be_narrowed: bool) {
        let is_new_line = self
            .last_row
            .is_none_or(|last| table.at(last as usize) != table.at(row));
        self.last_row = Some(row as u32);
        if is_new_line && can_be_narrowed {
            self.lines += 1;
        }
    }
}

/// What narrows the values of one row.
struct RowKeys {
    product: Products,
    period: Key,
    scenario: Key,
}

impl RowKeys {
    fn statement(&self, table: &InputTable, row: usize, slot: Slot, subject: usize, value: f64) -> Statement {
        let mut statement = Statement {
            subject: subject as u32,
            product: EACH,
            is_of_family: matches!(self.product, Products::Family(_)),
            scope: Scope::Own,
            period: EACH,
            scenario: EACH,
            row: row as u32,
            addend: table.addend(row, slot),
            value: f64::NAN,
        };
        // With an unknown key the value is a mistake, but still counts as given, to spare a second complaint.
        if self.period == Key::Unknown || self.scenario == Key::Unknown {
            return statement;
        }
        statement.value = value;
        statement.scenario = self.scenario.number();
        let is_for_the_start = slot.column.is_initial && self.period == Key::Named(0);
        if !is_for_the_start {
            statement.period = self.period.number();
        }
        statement
    }
}

/// A flag or a status as [`flags::number`] gives it, or NaN after a mistake.
fn flag_value(table: &InputTable, row: usize, slot: Slot, findings: &mut Findings) -> Option<f64> {
    let text = table.name(row, Some(slot), findings)?;
    let column = slot.column;
    if let Some(number) = flags::number(text, column) {
        return Some(number);
    }
    let mut message = format!(
        "{} is {}, but it must be {}",
        column.name,
        quoted(text),
        flags::choices(column)
    );
    if column.holds == Holds::Status {
        message += &did_you_mean(text, STANDINGS.map(|(_, name)| name));
    }
    findings.error(table.cell_at(row, slot), message);
    Some(f64::NAN)
}

/// Any cell as a number, or `None` if it is blank. A label is its place among the context's kinds or labels.
fn cell_value(
    table: &InputTable,
    row: usize,
    slot: Slot,
    context: &mut Context,
    findings: &mut Findings,
) -> Option<f64> {
    match slot.column.holds {
        Holds::Label => {
            let words = if slot.column.describes_site {
                &mut context.kinds
            } else {
                &mut context.labels
            };
            table.name(row, Some(slot), findings).map(|word| words.add(word) as f64)
        }
        Holds::Flag | Holds::Status => flag_value(table, row, slot, findings),
        _ => table.number(row, Some(slot), findings),
    }
}

/// Everything that one table says, column by column and sorted by subject.
pub struct Statements<'a> {
    pub table: InputTable<'a>,
    pub(super) columns: Vec<(Slot, Vec<Statement>)>,
    pub subjects: Vec<Mentions>,
    /// The sizes that the rows of a subject name, if any, in order of first appearance.
    pub named_sizes: HashMap<usize, Vec<u32>>,
    /// The size that each row names. It is empty where the table has no column for sizes.
    sizes: Vec<u32>,
}

impl<'a> Statements<'a> {
    /// `subject_of` numbers what a row is about, in order of first appearance. It gives `None` for a row to pass over.
    pub fn collect(
        table: InputTable<'a>,
        most_subjects: usize,
        product_key: ProductKey,
        mut subject_of: impl FnMut(&InputTable, usize, &mut Findings) -> Option<usize>,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Self {
        let value_slots = table
            .slots()
            .iter()
            .filter(|slot| !matches!(slot.column.holds, Holds::Key | Holds::Text));
        let mut columns: Vec<_> = value_slots.map(|&slot| (slot, Vec::new())).collect();
        let mut subjects: Vec<Mentions> = Vec::new();
        let mut named_sizes: HashMap<usize, Vec<u32>> = HashMap::new();
        let mut spelled_out = 0;
        let scenario_slot = table.slot("scenario");
        let size_slot = table.slot("size");
        let has_products = table.slot("product").is_some();
        let has_periods = table.slot("period").is_some();
        let mut sizes = if size_slot.is_some() {
            vec![EACH; table.rows().end]
        } else {
            Vec::new()
        };
        let narrowable = table
            .parts()
            .flat_map(|(part, rows)| std::iter::repeat_n(part.can_be_narrowed(), rows.len()));

        for (row, can_be_narrowed) in narrowable.enumerate() {
            let subject = subject_of(&table, row, findings);
            let product = match has_products.then(|| context.product(&table, row, findings)) {
                Some(product) if product_key == ProductKey::Narrows => product,
                _ => Products::Each,
            };
            let mut size = EACH;
            if let Some(name) = table.name(row, size_slot, findings) {
                size = context.sizes.add(name) as u32;
                sizes[row] = size;
            }
            let scenario = context.scenario(&table, row, scenario_slot, findings);
            let period = if has_periods {
                context.period(&table, row, findings)
            } else {
                Key::Blank
            };
            let keys = RowKeys {
                product,
                period,
                scenario,
            };

            if let Some(subject) = subject {
                if subject >= subjects.len() {
                    subjects.resize_with(subject + 1, || Mentions::starting_at(row));
                }
                subjects[subject].add(&table, row, can_be_narrowed);
            }
            if let Some(subject) = subject.filter(|_| size != EACH) {
                let own = named_sizes.entry(subject).or_default();
                own.extend((!own.contains(&size)).then_some(size));
                if own.len() > limits::SIZES {
                    let message = format!("the facility is over the limit of {} sizes", limits::SIZES);
                    findings.error(table.at(row), message);
                    break;
                }
            }
            for (slot, statements) in &mut columns {
                // A row without a subject is still read, for its mistakes.
                let value = cell_value(&table, row, *slot, context, findings);
                if let (Some(subject), Some(value)) = (subject, value) {
                    let statement = keys.statement(&table, row, *slot, subject, value);
                    let members = context.members(&keys.product);
                    if members.is_empty() {
                        statements.push(statement);
                    }
                    statements.extend(members.iter().map(|&product| Statement {
                        product: product as u32,
                        ..statement
                    }));
                    spelled_out += members.len();
                }
            }
            if spelled_out > limits::VALUES {
                let message = format!(
                    "spelled out by family, the table is over the limit of {} numbers",
                    limits::VALUES
                );
                findings.error(table.at(row), message);
                break;
            }
            if subjects.len() > most_subjects || context.products.len() > limits::NAMES {
                let message = format!("is over the limit of {} different names", limits::NAMES);
                findings.error(table.at(row), message);
                break;
            }
        }

        for (_, statements) in &mut columns {
            statements.sort_by_key(|statement| statement.subject);
        }
        Self {
            table,
            columns,
            subjects,
            named_sizes,
            sizes,
        }
    }

    /// Where a subject first appears.
    pub fn at(&self, subject: usize) -> Location<'a> {
        self.table.at(self.first_row(subject))
    }

    /// The first line on which a subject states a column, or else where it first appears.
    pub fn line_stating(&self, subject: usize, column: &str) -> Location<'a> {
        match self.of(subject, column) {
            Some((_, stated)) => self.line_of(&stated[0]),
            None => self.at(subject),
        }
    }

    /// The line that a statement is on.
    pub fn line_of(&self, statement: &Statement) -> Location<'a> {
        self.table.at(statement.row as usize)
    }

    pub fn first_row(&self, subject: usize) -> usize {
        self.subjects[subject].first_row as usize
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
        // A column that format 1 took for another comes to the same, as long as the table lacks that other.
        let is_read_alike =
            |column: &InputColumn| column.former_synonym_of.is_some_and(|other| !self.has_column(other));
        self.table
            .slots()
            .iter()
            .any(|slot| slot.column.first_format == 2 && !is_read_alike(slot.column))
    }

    /// The size that a statement's row names, or [`EACH`].
    pub fn size_of(&self, statement: &Statement) -> u32 {
        self.sizes.get(statement.row as usize).copied().unwrap_or(EACH)
    }

    pub fn sizes_of(&self, subject: usize) -> &[u32] {
        self.named_sizes.get(&subject).map_or(&[], Vec::as_slice)
    }

    /// Whether each column states one value for each subject, and for all products, periods and scenarios alike. A subject's
    /// place is then that of its statement.
    pub fn is_one_value_each(&self) -> bool {
        let is_sole = |(place, statement): (usize, &Statement)| {
            statement.subject as usize == place
                && statement.keys() == [EACH; 3]
                && statement.addend == 0
                && !statement.value.is_nan()
        };
        self.columns()
            .all(|(_, all)| all.len() == self.subjects.len() && all.iter().enumerate().all(is_sole))
    }

    /// What a column says of a subject, if anything.
    pub fn of(&self, subject: usize, column: &str) -> Option<(Slot, &[Statement])> {
        let (slot, all) = self.columns.iter().find(|(slot, _)| slot.column.name == column)?;
        let start = all.partition_point(|statement| (statement.subject as usize) < subject);
        let rest = &all[start..];
        let count = rest
            .iter()
            .take_while(|statement| statement.subject as usize == subject)
            .count();
        (count > 0).then(|| (*slot, &rest[..count]))
    }

    /// How many numbers the table comes to, spelled out by product, period and scenario.
    pub fn value_count(&self, context: &Context) -> usize {
        let mut count = 0_usize;
        for (slot, statements) in &self.columns {
            for of_subject in statements.chunk_by(|a, b| a.subject == b.subject) {
                count = count.saturating_add(extent(slot.column, of_subject, context).size());
            }
        }
        count
    }
}

/// How many products, periods and scenarios the values of these statements are stored for.
pub fn extent(column: &InputColumn, statements: &[Statement], context: &Context) -> Extent {
    let mut extent = Extent::ONE;
    if column.by_product && statements.iter().any(|statement| statement.product != EACH) {
        extent.products = context.products.len();
    }
    if column.by_period && statements.iter().any(|statement| statement.period != EACH) {
        extent.periods = context.periods.len();
    }
    if column.by_scenario && statements.iter().any(|statement| statement.scenario != EACH) {
        extent.economies = context.scenarios.len();
    }
    extent
}

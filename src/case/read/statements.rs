//! The one rule of all tables: rows narrow themselves by product and scenario, and the most specific wins.

use super::layout::LongForm;
use crate::case::column::{Holds, InputColumn, Unstated};
use crate::case::findings::{Findings, quoted};
use crate::case::names::{NameIndex, did_you_mean};
use crate::case::schema::{is_among, squashed};
use crate::case::sheet::number::Locale;
use crate::case::sheet::reshape::Keys;
use crate::case::sheet::{InputTable, Slot};
use crate::case::{EconomyId, ProductId, Standing, Varying, limits};

/// Stands for a blank key.
const EACH: u32 = u32::MAX;
pub const STANDINGS: [(Standing, &str); 3] =
    [(Standing::Candidate, "candidate"), (Standing::Open, "open"), (Standing::Closed, "closed")];

/// The names that all tables share.
#[derive(Default)]
pub struct Context {
    /// Empty without scenarios.csv.
    pub scenarios: NameIndex,
    pub scenarios_unreadable: bool,
    pub products: NameIndex,
    pub kinds: NameIndex,
}

impl Context {
    pub fn keys(&self) -> Keys<'_> {
        Keys { scenarios: &self.scenarios, products: &self.products }
    }

    fn scenario(&self, name: &str, table: &InputTable, row: usize, findings: &mut Findings) -> Option<u32> {
        let found = self.scenarios.find(name);
        if found.is_none() && !self.scenarios_unreadable {
            let mut hint = self.scenarios.hint(name);
            if hint.is_empty() {
                hint = "; list it in scenarios.csv, or leave the cell blank for every scenario".to_owned();
            }
            findings.error(table.file(), table.line(row), format_args!("no scenario is named {}{hint}", quoted(name)));
        }
        found.map(|index| index as u32)
    }

    /// A label's place in its list, so that it can be treated as any other value.
    fn label(&mut self, table: &InputTable, row: usize, slot: Slot, findings: &mut Findings) -> Option<f64> {
        let text = table.name(row, Some(slot), findings)?;
        if slot.column.name == "kind" {
            return Some(self.kinds.add(text) as f64);
        }
        let found = STANDINGS.iter().position(|(_, name)| is_among(&squashed(text), name));
        if found.is_none() {
            let message = format!("status is {}, but it must be candidate, open or closed", quoted(text));
            let hint = did_you_mean(text, STANDINGS.map(|(_, name)| name));
            findings.error(table.file(), table.line(row), format_args!("{message}{hint}"));
        }
        Some(found.map_or(f64::NAN, |index| index as f64))
    }
}

/// One cell's value. NaN where the cell was a mistake, which conflicts with nothing.
#[derive(Clone, Copy)]
struct Statement {
    subject: u32,
    product: u32,
    scenario: u32,
    row: u32,
    value: f64,
}

impl Statement {
    fn contradicts(&self, other: &Self) -> bool {
        (self.value - other.value).abs() > 0.0
    }
}

/// The lines that are about one site or lane.
struct Mentions {
    first_line: u32,
    last_line: u32,
    lines: usize,
}

/// Everything that one table says, column by column and sorted by subject.
pub struct Statements<'a> {
    table: InputTable<'a>,
    columns: Vec<(Slot, Vec<Statement>)>,
    subjects: Vec<Mentions>,
}

impl<'a> Statements<'a> {
    /// A table of sites, with their names.
    pub fn of_sites(
        layout: &'a LongForm,
        locale: Locale,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Option<(Self, NameIndex)> {
        let table = layout.table(locale, findings)?;
        let key = *table.slots().iter().find(|slot| slot.column.required && slot.column.holds == Holds::Key)?;
        let mut names = NameIndex::default();
        let site = |table: &InputTable, row, findings: &mut Findings| {
            Some(names.add(table.required_name(row, key, findings)?))
        };
        Some((Self::collect(table, limits::NAMES, site, context, findings), names))
    }

    /// `subject` numbers what a row is about, in order of first appearance; there may be `most` of them.
    pub fn collect(
        table: InputTable<'a>,
        most: usize,
        mut subject: impl FnMut(&InputTable, usize, &mut Findings) -> Option<usize>,
        context: &mut Context,
        findings: &mut Findings,
    ) -> Self {
        let values = table.slots().iter().filter(|slot| slot.column.holds != Holds::Key);
        let mut columns: Vec<_> = values.map(|&slot| (slot, Vec::new())).collect();
        let mut subjects: Vec<Mentions> = Vec::new();
        let (product_slot, scenario_slot) = (table.slot("product"), table.slot("scenario"));
        for row in table.rows() {
            let line = table.line(row);
            let subject = subject(&table, row, findings);
            let product =
                table.name(row, product_slot, findings).map_or(EACH, |name| context.products.add(name) as u32);
            let scenario = table
                .name(row, scenario_slot, findings)
                .map_or(Some(EACH), |name| context.scenario(name, &table, row, findings));
            if let Some(subject) = subject {
                subjects.resize_with(subjects.len().max(subject + 1), || Mentions {
                    first_line: line,
                    last_line: 0,
                    lines: 0,
                });
                let subject = &mut subjects[subject];
                subject.lines += usize::from(subject.last_line != line);
                subject.last_line = line;
            }
            for (slot, statements) in &mut columns {
                let value = match slot.column.holds {
                    Holds::Label => context.label(&table, row, *slot, findings),
                    _ => table.number(row, Some(*slot), findings),
                };
                if let (Some(subject), Some(value)) = (subject, value) {
                    // With an unknown scenario the value still counts as given, to spare a second complaint.
                    let (scenario, value) = scenario.map_or((EACH, f64::NAN), |scenario| (scenario, value));
                    statements.push(Statement { subject: subject as u32, product, scenario, row: row as u32, value });
                }
            }
            if subjects.len() > most || context.products.len() > limits::NAMES {
                findings.error(
                    table.file(),
                    line,
                    format_args!("is over the limit of {} different names", limits::NAMES),
                );
                break;
            }
        }
        columns.iter_mut().for_each(|(_, statements)| statements.sort_by_key(|statement| statement.subject));
        Self { table, columns, subjects }
    }

    pub fn file(&self) -> &'a str {
        self.table.file()
    }

    /// Where a subject first appears.
    pub fn line(&self, subject: usize) -> u32 {
        self.subjects[subject].first_line
    }

    fn has_column(&self, name: &str) -> bool {
        self.table.slot(name).is_some()
    }

    /// How many numbers the table comes to.
    pub fn size(&self, context: &Context) -> usize {
        let size = |(slot, statements): &(Slot, Vec<Statement>)| {
            let shapes = statements.chunk_by(|a, b| a.subject == b.subject).map(|group| shape(*slot, group, context));
            shapes.map(|(products, scenarios)| products * scenarios).sum::<usize>()
        };
        self.columns.iter().map(size).sum()
    }

    /// What the table says of one subject, called `name` in messages.
    pub fn about<'s>(&'s self, subject: usize, name: &'s dyn Fn() -> String, context: &'s Context) -> About<'s> {
        About { statements: self, subject, name, context }
    }
}

/// How many products and scenarios a subject's values are stored for.
fn shape(slot: Slot, group: &[Statement], context: &Context) -> (usize, usize) {
    let by_product = slot.column.by_product && group.iter().any(|statement| statement.product != EACH);
    let by_scenario = slot.column.by_scenario && group.iter().any(|statement| statement.scenario != EACH);
    (if by_product { context.products.len() } else { 1 }, if by_scenario { context.scenarios.len() } else { 1 })
}

pub struct About<'s> {
    statements: &'s Statements<'s>,
    subject: usize,
    name: &'s dyn Fn() -> String,
    context: &'s Context,
}

impl About<'_> {
    fn group(&self, column: &str) -> Option<(Slot, &[Statement])> {
        let (slot, all) = self.statements.columns.iter().find(|(slot, _)| slot.column.name == column)?;
        let rest = &all[all.partition_point(|statement| (statement.subject as usize) < self.subject)..];
        let count = rest.iter().take_while(|statement| statement.subject as usize == self.subject).count();
        (count > 0).then(|| (*slot, &rest[..count]))
    }

    fn line(&self, statement: &Statement) -> u32 {
        self.statements.table.line(statement.row as usize)
    }

    fn conflict(&self, slot: Slot, a: &Statement, b: &Statement, remedy: &str, findings: &mut Findings) {
        let (earlier, later) = if a.row <= b.row { (a, b) } else { (b, a) };
        let (table, column) = (&self.statements.table, slot.column.name);
        let text = |statement: &Statement| quoted(table.text(statement.row as usize, slot));
        let here = format!("{column} of {} is {} here", (self.name)(), text(later));
        let there = format!("{} on line {}", text(earlier), self.line(earlier));
        findings.error(table.file(), self.line(later), format_args!("{here}, but {there}; {remedy}"));
    }

    /// A value may stand beside a key that it doesn't vary by only as a repeat, the way exports flatten tables.
    fn check_narrowing(&self, slot: Slot, group: &[Statement], findings: &mut Findings) {
        let column = slot.column;
        let by_product = |statement: &Statement| !column.by_product && statement.product != EACH;
        let by_scenario = |statement: &Statement| !column.by_scenario && statement.scenario != EACH;
        let Some(narrowed) = group.iter().find(|statement| by_product(statement) || by_scenario(statement)) else {
            return;
        };
        let is_description = matches!(column.holds, Holds::Label | Holds::Angle(_)) && column.name != "status";
        if is_description
            || group
                .iter()
                .any(|statement| !by_product(statement) && !by_scenario(statement) && !statement.contradicts(narrowed))
        {
            return;
        }
        let mut scenarios: Vec<u32> = group.iter().map(|statement| statement.scenario).collect();
        scenarios.sort_unstable();
        scenarios.dedup();
        let in_each_scenario =
            column.by_scenario || scenarios.contains(&EACH) || scenarios.len() == self.context.scenarios.len();
        let on_each_line =
            group.chunk_by(|a, b| self.line(a) == self.line(b)).count() == self.statements.subjects[self.subject].lines;
        let (file, line, name) = (self.statements.file(), self.line(narrowed), column.name);
        if !(in_each_scenario && on_each_line) {
            let key = if by_scenario(narrowed) { "scenario" } else { "product" };
            let message =
                format!("{name} of {} can't vary by {key}; state it on a row whose {key} is blank", (self.name)());
            findings.error(file, line, message);
        } else if by_product(narrowed) && column.holds == Holds::Limit && self.context.products.len() > 1 {
            findings.note(file, line, format_args!("{name} is shared by all products, though it is repeated for each"));
        }
    }

    /// Warns on the subject's first line, after its name.
    pub fn warn(&self, predicate: impl std::fmt::Display, findings: &mut Findings) {
        let (file, line) = (self.statements.file(), self.statements.line(self.subject));
        findings.warn(file, line, format_args!("{} {predicate}", (self.name)()));
    }

    /// A parameter's value for each product and scenario.
    pub fn parameter(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        match column.unstated {
            Unstated::Default(value) => self.resolve(column.name, |_, _| Some(value), findings),
            Unstated::Absent => self.resolve(column.name, |_, _| None, findings),
            Unstated::Zero => self.or_zero(column.name, findings),
            Unstated::Refused => self.required(column, findings),
        }
    }

    /// A value that varies by nothing.
    pub fn single(&self, column: &str, findings: &mut Findings) -> Option<f64> {
        self.resolve(column, |_, _| None, findings).greatest()
    }

    /// 0 where unstated, with a warning where it is never stated, or only in other scenarios.
    fn or_zero(&self, column: &str, findings: &mut Findings) -> Varying {
        let (stated, context) = (self.resolve(column, |_, _| None, findings), self.context);
        let products = if stated.varies_by_product() { context.products.len() } else { 1 };
        let scenarios = if stated.varies_by_economy() { context.scenarios.len() } else { 1 };
        let mut partly_stated = (0..products).map(ProductId).filter(|&product| stated.peak(product).is_some());
        let gap =
            partly_stated.find_map(|product| Some((product, stated.across_economies(product).position(f64::is_nan)?)));
        if let Some((product, scenario)) = gap {
            let of =
                if products > 1 { format!(" for {}", quoted(context.products.get(product.0))) } else { String::new() };
            let scenario = quoted(context.scenarios.get(scenario));
            self.warn(
                format_args!("has no {column}{of} in scenario {scenario}, though it has in others; 0 is used"),
                findings,
            );
        } else if stated.greatest().is_none() {
            self.warn(format_args!("has no {column}; 0 is used"), findings);
        }
        Varying::tabulate(products, scenarios, |product, scenario| stated.stated(product, scenario).or(Some(0.0)))
    }

    fn required(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        let mut missing = None;
        let note_missing = |_, scenario: EconomyId| {
            missing.get_or_insert(scenario);
            Some(0.0)
        };
        let value = self.resolve(column.name, note_missing, findings);
        // A missing column has been reported once already.
        if let Some(scenario) = missing.filter(|_| self.statements.has_column(column.name)) {
            let when = match value.varies_by_economy() {
                true => format!(" in scenario {}", quoted(self.context.scenarios.get(scenario.0))),
                false => String::new(),
            };
            let example = if column.holds == Holds::Limit { "inf for no limit" } else { "0 if it is free" };
            let message = format!("{} has no {}{when}; state one, or {example}", (self.name)(), column.name);
            findings.error(self.statements.file(), self.statements.line(self.subject), message);
        }
        value
    }

    /// `default` is asked for each product and scenario that no row covers.
    fn resolve(
        &self,
        column: &str,
        mut default: impl FnMut(ProductId, EconomyId) -> Option<f64>,
        findings: &mut Findings,
    ) -> Varying {
        let Some((slot, group)) = self.group(column) else { return Varying::tabulate(1, 1, default) };
        self.check_narrowing(slot, group, findings);
        let (products, scenarios) = shape(slot, group, self.context);
        // The last place along each side is for a blank key.
        let mut places: Vec<Option<&Statement>> = vec![None; (products + 1) * (scenarios + 1)];
        let place = |product: usize, scenario: usize| scenario * (products + 1) + product;
        for statement in group {
            let key = |key: u32, varies: bool, each: usize| if varies && key != EACH { key as usize } else { each };
            let product = key(statement.product, slot.column.by_product, products);
            match &mut places[place(product, key(statement.scenario, slot.column.by_scenario, scenarios))] {
                Some(first) if first.contradicts(statement) => {
                    let remedy = match (first.product == statement.product, first.scenario == statement.scenario) {
                        (true, true) => "keep one",
                        (_, false) if !slot.column.by_scenario => "it can't vary by scenario",
                        _ => "it can't vary by product",
                    };
                    self.conflict(slot, first, statement, remedy, findings);
                }
                Some(first) if column == "demand" && !statement.value.is_nan() && !first.value.is_nan() => {
                    let message = format!("repeats the demand of line {}; it counts once", self.line(first));
                    findings.warn(self.statements.file(), self.line(statement), message);
                }
                Some(_) => {}
                vacant => *vacant = Some(statement),
            }
        }
        let mut clashes = 0;
        Varying::tabulate(products, scenarios, |ProductId(product), EconomyId(scenario)| {
            let exact = places[place(product, scenario)];
            let (of_product, of_scenario) = (places[place(product, scenarios)], places[place(products, scenario)]);
            if let (None, Some(a), Some(b)) = (exact, of_product, of_scenario)
                && a.contradicts(b)
                && clashes < 3
            {
                clashes += 1;
                let (product, scenario) =
                    (quoted(self.context.products.get(product)), quoted(self.context.scenarios.get(scenario)));
                self.conflict(
                    slot,
                    a,
                    b,
                    &format!("neither is more specific, so add a row for {product} in {scenario}"),
                    findings,
                );
            }
            match exact.or(of_product).or(of_scenario).or(places[place(products, scenarios)]) {
                Some(statement) => Some(if statement.value.is_nan() { 0.0 } else { statement.value }),
                None => default(ProductId(product), EconomyId(scenario)),
            }
        })
    }
}

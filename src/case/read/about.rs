//! The one rule of all tables: rows narrow themselves by their keys, and the most specific wins.

use super::statements::{Context, EACH, Statement, Statements, shape};
use crate::case::column::{Holds, InputColumn, Unstated};
use crate::case::findings::{Findings, quoted};
use crate::case::sheet::Slot;
use crate::case::{EconomyId, ProductId, Varying, limits};

/// What each key that a row states adds to its rank. A kind adds 1 to an end, so that it beats a whole
/// role, and two of them still count for less than a key.
pub const KEY_RANK: u8 = 4;

/// The rows about one subject of a table, and how specific they are before any narrowing.
#[derive(Clone, Copy)]
pub struct Layer {
    pub subject: usize,
    pub rank: u8,
}

impl Layer {
    pub fn only(subject: usize) -> [Self; 1] {
        [Self { subject, rank: 0 }]
    }
}

/// What a table says of one site, size, process or lane.
#[derive(Clone, Copy)]
pub struct About<'s> {
    pub statements: &'s Statements<'s>,
    /// Never empty.
    pub layers: &'s [Layer],
    /// [`EACH`] unless it is a size that has a name.
    pub size: u32,
    /// What messages call it.
    pub name: &'s dyn Fn() -> String,
    pub context: &'s Context,
}

/// Equally specific statements, by product and scenario. The last place along each side is for a blank key.
struct Tier<'s> {
    rank: u8,
    products: usize,
    scenarios: usize,
    places: Vec<Option<&'s Statement>>,
}

impl<'s> Tier<'s> {
    fn place(&self, product: Option<usize>, scenario: Option<usize>) -> usize {
        scenario.unwrap_or(self.scenarios) * (self.products + 1) + product.unwrap_or(self.products)
    }

    /// The statements that cover a product and a scenario, each with its rank.
    fn covering(&self, product: usize, scenario: usize) -> impl Iterator<Item = (u8, &'s Statement)> {
        let (product, scenario) = (Some(product.min(self.products - 1)), Some(scenario.min(self.scenarios - 1)));
        let keys = [(product, scenario, 2), (product, None, 1), (None, scenario, 1), (None, None, 0)];
        keys.into_iter().filter_map(|(product, scenario, count)| {
            Some((self.rank + KEY_RANK * count, self.places[self.place(product, scenario)]?))
        })
    }
}

impl<'s> About<'s> {
    fn line(&self, statement: &Statement) -> u32 {
        self.statements.table.line(statement.row as usize)
    }

    /// Where its most specific rows start.
    pub fn first_line(&self) -> u32 {
        self.layers.iter().max_by_key(|layer| layer.rank).map_or(0, |layer| self.statements.line(layer.subject))
    }

    /// The first line that states a column of it.
    pub fn line_of(&self, column: &str) -> Option<u32> {
        let groups = self.layers.iter().filter_map(|layer| self.statements.of(layer.subject, column));
        let own = groups.flat_map(|(slot, group)| group.iter().filter(move |statement| self.covers(slot, statement)));
        own.map(|statement| self.line(statement)).min()
    }

    fn covers(&self, slot: Slot, statement: &Statement) -> bool {
        !slot.column.by_size || [EACH, self.size].contains(&self.statements.size_of(statement))
    }

    /// Warns after its name, on the line that states a column or else on its first.
    pub fn warn(&self, column: &str, predicate: impl std::fmt::Display, findings: &mut Findings) {
        let line = self.line_of(column).unwrap_or_else(|| self.first_line());
        findings.warn(self.statements.file(), line, format_args!("{} {predicate}", (self.name)()));
    }

    /// Reports a mistake likewise.
    pub fn refuse(&self, column: &str, predicate: impl std::fmt::Display, findings: &mut Findings) {
        let line = self.line_of(column).unwrap_or_else(|| self.first_line());
        findings.error(self.statements.file(), line, format_args!("{} {predicate}", (self.name)()));
    }

    fn conflict(&self, slot: Slot, a: &Statement, b: &Statement, remedy: &str, findings: &mut Findings) {
        let (earlier, later) = if a.row <= b.row { (a, b) } else { (b, a) };
        let (table, column) = (&self.statements.table, slot.column.name);
        let text = |statement: &Statement| quoted(table.text(statement.row as usize, slot));
        let here = format!("{column} of {} is {} here", (self.name)(), text(later));
        let there = format!("{} on line {}", text(earlier), self.line(earlier));
        findings.error(table.file(), self.line(later), format_args!("{here}, but {there}; {remedy}"));
    }

    fn refuse_narrowing(&self, column: &str, key: &str, narrowed: &Statement, findings: &mut Findings) {
        let message =
            format!("{column} of {} can't vary by {key}; state it on a row whose {key} is blank", (self.name)());
        findings.error(self.statements.file(), self.line(narrowed), message);
    }

    /// A value may stand beside a key that it doesn't vary by only as a repeat, the way exports flatten tables.
    fn check_narrowing(&self, subject: usize, slot: Slot, group: &[Statement], findings: &mut Findings) {
        let (column, mentions) = (slot.column, &self.statements.subjects[subject]);
        if column.describes_site {
            return;
        }
        let is_on = |size: u32| group.iter().any(|statement| self.statements.size_of(statement) == size);
        if !column.by_size && !is_on(EACH) && !mentions.sizes.iter().all(|&size| is_on(size)) {
            return self.refuse_narrowing(column.name, "size", &group[0], findings);
        }
        let by_product = |statement: &Statement| !column.by_product && statement.product != EACH;
        let by_scenario = |statement: &Statement| !column.by_scenario && statement.scenario != EACH;
        let is_narrowed = |statement: &Statement| by_product(statement) || by_scenario(statement);
        let own = || group.iter().filter(|statement| self.covers(slot, statement));
        let Some(narrowed) = own().find(|statement| is_narrowed(statement)) else { return };
        if own().any(|statement| !is_narrowed(statement) && !statement.contradicts(narrowed)) {
            return;
        }
        let mut scenarios: Vec<u32> = own().map(|statement| statement.scenario).collect();
        scenarios.sort_unstable();
        scenarios.dedup();
        let in_each_scenario =
            column.by_scenario || scenarios.contains(&EACH) || scenarios.len() == self.context.scenarios.len();
        let on_each_line = group.chunk_by(|a, b| self.line(a) == self.line(b)).count() == mentions.lines;
        if !(in_each_scenario && on_each_line) {
            let key = if by_scenario(narrowed) { "scenario" } else { "product" };
            self.refuse_narrowing(column.name, key, narrowed, findings);
        } else if by_product(narrowed) && column.holds == Holds::Limit && self.context.products.len() > 1 {
            let message = format!("{} is shared by all products, though it is repeated for each", column.name);
            findings.note(self.statements.file(), self.line(narrowed), message);
        }
    }

    /// A parameter's value for each product and scenario.
    pub fn parameter(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        if let Some((other, Some(value))) = column.alternative
            && self.line_of(other).is_some()
            && self.line_of(column.name).is_none()
        {
            return Varying::constant(value);
        }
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
            let message = format!("has no {column}{of} in scenario {scenario}, though it has in others; 0 is used");
            self.warn("", message, findings);
        } else if stated.greatest().is_none() {
            self.warn("", format_args!("has no {column}; 0 is used"), findings);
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
        if let Some(scenario) = missing.filter(|_| !column.is_missing(|name| self.statements.has_column(name))) {
            let size = (self.size != EACH).then(|| quoted(self.context.sizes.get(self.size as usize)));
            let size = size.map(|size| format!(" at size {size}")).unwrap_or_default();
            let when = match value.varies_by_economy() {
                true => format!(" in scenario {}", quoted(self.context.scenarios.get(scenario.0))),
                false => String::new(),
            };
            let example = if column.holds == Holds::Limit { "inf for no limit" } else { "0 if it is free" };
            self.refuse("", format_args!("has no {}{size}{when}; state one, or {example}", column.name), findings);
        }
        value
    }

    fn tier(
        &self,
        rank: u8,
        slot: Slot,
        (products, scenarios): (usize, usize),
        group: impl Iterator<Item = &'s Statement>,
        findings: &mut Findings,
    ) -> Tier<'s> {
        let (column, size_of) = (slot.column, |statement: &Statement| self.statements.size_of(statement));
        let mut tier = Tier { rank, products, scenarios, places: vec![None; (products + 1) * (scenarios + 1)] };
        for statement in group {
            let key = |key: u32, varies: bool| (varies && key != EACH).then_some(key as usize);
            let place =
                tier.place(key(statement.product, column.by_product), key(statement.scenario, column.by_scenario));
            match &mut tier.places[place] {
                Some(first) if first.contradicts(statement) => {
                    let remedy = match (first.product == statement.product, first.scenario == statement.scenario) {
                        _ if size_of(first) != size_of(statement) => "it can't vary by size",
                        (true, true) => "keep one",
                        (_, false) if !column.by_scenario => "it can't vary by scenario",
                        _ => "it can't vary by product",
                    };
                    self.conflict(slot, first, statement, remedy, findings);
                }
                Some(first) if column.name == "demand" && !statement.value.is_nan() && !first.value.is_nan() => {
                    let message = format!("repeats the demand of line {}; it counts once", self.line(first));
                    findings.warn(self.statements.file(), self.line(statement), message);
                }
                Some(_) => {}
                vacant => *vacant = Some(statement),
            }
        }
        tier
    }

    /// A column's statements, and the slot that they are in.
    fn tiers(&self, column: &str, findings: &mut Findings) -> Option<(Slot, Vec<Tier<'s>>)> {
        let (mut slot, mut tiers) = (None, Vec::new());
        for &Layer { subject, rank } in self.layers {
            let Some((own, group)) = self.statements.of(subject, column) else { continue };
            self.check_narrowing(subject, own, group, findings);
            let shape = shape(own, group, self.context);
            if self.layers.len() > 1 || self.size != EACH {
                self.context.copied.set(self.context.copied.get() + shape.0 * shape.1);
                if self.context.copied.get() > limits::VALUES {
                    let message = format!("spelled out, its numbers are over the limit of {}", limits::VALUES);
                    return findings.refuse(self.statements.file(), 0, message);
                }
            }
            let of_size = |size: u32| {
                group.iter().filter(move |statement| !own.column.by_size || self.statements.size_of(statement) == size)
            };
            tiers.push(self.tier(rank, own, shape, of_size(EACH), findings));
            if own.column.by_size && self.size != EACH {
                tiers.push(self.tier(rank + KEY_RANK, own, shape, of_size(self.size), findings));
            }
            slot = Some(own);
        }
        Some((slot?, tiers))
    }

    /// How to settle a value that two rows disagree on.
    fn row_to_add(&self, (products, scenarios): (usize, usize), product: usize, scenario: usize) -> String {
        let size =
            (self.size != EACH).then(|| format!(" at size {}", quoted(self.context.sizes.get(self.size as usize))));
        let product = (products > 1).then(|| format!(" for {}", quoted(self.context.products.get(product))));
        let scenario = (scenarios > 1).then(|| format!(" in {}", quoted(self.context.scenarios.get(scenario))));
        let own = (self.layers.len() > 1).then(|| " of its own".to_owned());
        format!(
            "neither is more specific, so add a row{}",
            String::from_iter([own, product, scenario, size].into_iter().flatten())
        )
    }

    /// `default` is asked for each product and scenario that no row covers.
    fn resolve(
        &self,
        column: &str,
        mut default: impl FnMut(ProductId, EconomyId) -> Option<f64>,
        findings: &mut Findings,
    ) -> Varying {
        let Some((slot, tiers)) = self.tiers(column, findings) else { return Varying::tabulate(1, 1, default) };
        let shape = tiers.iter().fold((1, 1), |most, tier| (tier.products.max(most.0), tier.scenarios.max(most.1)));
        let mut clashes = 0;
        Varying::tabulate(shape.0, shape.1, |ProductId(product), EconomyId(scenario)| {
            let (mut best, mut rival): (Option<(u8, &Statement)>, _) = (None, None);
            for (rank, statement) in tiers.iter().flat_map(|tier| tier.covering(product, scenario)) {
                match best {
                    Some((highest, first)) if rank == highest && first.contradicts(statement) => {
                        rival = Some(statement)
                    }
                    Some((highest, _)) if rank <= highest => {}
                    _ => (best, rival) = (Some((rank, statement)), None),
                }
            }
            let Some((_, statement)) = best else { return default(ProductId(product), EconomyId(scenario)) };
            if let Some(rival) = rival.filter(|_| clashes < 3) {
                clashes += 1;
                self.conflict(slot, statement, rival, &self.row_to_add(shape, product, scenario), findings);
            }
            Some(if statement.value.is_nan() { 0.0 } else { statement.value })
        })
    }
}

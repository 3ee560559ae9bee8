//! The one rule of all tables: rows narrow themselves by their keys, and the most specific wins.

use super::collection::{Context, EACH, KEYS, Statement, Statements, extent};
use super::conflicts;
use crate::case::{Extent, Holds, InputColumn, ProductId, Unstated, Varying, When, limits};
use crate::input::findings::{Findings, quoted};
use crate::input::location::Location;
use crate::input::sheet::Slot;
use crate::input::sheet::value::as_decimal;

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

/// Statements whose rank differs only by how many keys they state.
struct Tier<'s> {
    rank: u8,
    extent: Extent,
    /// Each set of keys that some statement states.
    kinds: Vec<[bool; 3]>,
    /// By product, period and scenario. The last place along each side is for a blank key.
    places: Vec<Option<&'s Statement>>,
}

impl<'s> Tier<'s> {
    fn place(&self, keys: [usize; 3], stated: [bool; 3]) -> usize {
        let sides = self.extent.counts().into_iter().zip(keys).zip(stated);
        sides.fold(0, |place, ((count, key), is_stated)| {
            place * (count + 1) + if is_stated { key.min(count - 1) } else { count }
        })
    }

    /// The statements that cover a product at a time, each with its rank.
    fn covering(&self, product: ProductId, when: When) -> impl Iterator<Item = (u8, &'s Statement)> {
        self.kinds.iter().filter_map(move |&stated| {
            let statement = self.places[self.place([product.0, when.period.0, when.economy.0], stated)]?;
            Some((
                self.rank + KEY_RANK * stated.map(u8::from).iter().sum::<u8>(),
                statement,
            ))
        })
    }
}

impl<'s> About<'s> {
    fn at(&self, statement: &Statement) -> Location<'s> {
        self.statements.table.at(statement.row as usize)
    }

    /// All that it says in a column.
    pub fn stated(&self, column: &str) -> impl Iterator<Item = &'s Statement> {
        let groups = self
            .layers
            .iter()
            .filter_map(move |layer| self.statements.of(layer.subject, column));
        groups.flat_map(move |(slot, group)| group.iter().filter(move |statement| self.covers(slot, statement)))
    }

    /// Whether a column has a value of its own for it, and not only one that adds to that.
    fn states(&self, column: &str) -> bool {
        self.stated(column).any(|statement| statement.addend == 0)
    }

    /// The first row that states a column of it, or else where its most specific rows start.
    fn place_of(&self, column: &str) -> Location<'s> {
        let most_specific = self
            .layers
            .iter()
            .max_by_key(|layer| layer.rank)
            .map_or(0, |layer| layer.subject);
        let row = self.stated(column).map(|statement| statement.row as usize).min();
        self.statements
            .table
            .at(row.unwrap_or_else(|| self.statements.first_row(most_specific)))
    }

    fn covers(&self, slot: Slot, statement: &Statement) -> bool {
        !slot.column.by_size || [EACH, self.size].contains(&self.statements.size_of(statement))
    }

    /// Warns after its name, on the line that states a column or else on its first.
    pub fn warn(&self, column: &str, predicate: impl std::fmt::Display, findings: &mut Findings) {
        findings.warn(self.place_of(column), format_args!("{} {predicate}", (self.name)()));
    }

    /// Reports a mistake likewise.
    pub fn refuse(&self, column: &str, predicate: impl std::fmt::Display, findings: &mut Findings) {
        findings.error_once(self.place_of(column), format_args!("{} {predicate}", (self.name)()));
    }

    fn refuse_narrowing(&self, column: &str, key: &str, narrowed: &Statement, findings: &mut Findings) {
        let message = format!(
            "{column} of {} can't vary by {key}; state it on a row whose {key} is blank",
            (self.name)()
        );
        findings.error_once(self.at(narrowed), message);
    }

    /// A value may stand beside a key that it doesn't vary by only as a repeat, the way exports flatten tables.
    fn check_narrowing(&self, subject: usize, slot: Slot, group: &[Statement], findings: &mut Findings) {
        let column = slot.column;
        let mentions = &self.statements.subjects[subject];
        if column.describes_site {
            return;
        }
        let is_on = |size: u32| group.iter().any(|statement| self.statements.size_of(statement) == size);
        if !column.by_size && !is_on(EACH) && !mentions.sizes.iter().all(|&size| is_on(size)) {
            return self.refuse_narrowing(column.name, "size", &group[0], findings);
        }
        let wrong_key = |statement: &Statement| {
            (0..KEYS.len()).rfind(|&key| !column.varies_by()[key] && statement.keys()[key] != EACH)
        };
        let own = || group.iter().filter(|statement| self.covers(slot, statement));
        let Some((narrowed, key)) = own().find_map(|statement| Some((statement, wrong_key(statement)?))) else {
            return;
        };
        let is_set = |statement: &Statement| self.statements.table.is_constant(statement.row as usize, slot);
        if is_set(narrowed) || own().any(|statement| wrong_key(statement).is_none() && !statement.contradicts(narrowed))
        {
            return;
        }
        let is_in_each = |(key, count): (usize, usize)| {
            let mut stated: Vec<u32> = own().map(|statement| statement.keys()[key]).collect();
            stated.sort_unstable();
            stated.dedup();
            column.varies_by()[key] || stated.contains(&EACH) || stated.len() == count
        };
        let is_always = [(1, self.context.periods.len()), (2, self.context.scenarios.len())]
            .into_iter()
            .all(is_in_each);
        let narrowable = group
            .iter()
            .filter(|it| self.statements.table.part(it.row as usize).can_be_narrowed());
        let on_each_line = Vec::from_iter(narrowable)
            .chunk_by(|a, b| self.at(a) == self.at(b))
            .count()
            == mentions.lines;
        let is_by_product = !column.by_product && narrowed.product != EACH;
        if !(is_always && on_each_line) {
            self.refuse_narrowing(column.name, KEYS[key], narrowed, findings);
        } else if is_by_product
            && column.holds == Holds::Limit
            && self.context.products.len() > 1
            && narrowed.value.is_finite()
        {
            let message = format!(
                "{} is shared by all products, though it is repeated for each",
                column.name
            );
            let own = if self.statements.table.part(narrowed.row as usize).schema.name == "facilities" {
                ", or use product_capacity or max_stock for a product's own limit"
            } else {
                ""
            };
            findings.warn(
                self.at(narrowed),
                format_args!("{message}; state it on a row whose product is blank{own}"),
            );
        }
    }

    /// A parameter's value for each product, period and scenario.
    pub fn parameter(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        if let Some((other, Some(value))) = column.alternative
            && self.states(other)
            && self.stated(column.name).next().is_none()
        {
            return Varying::constant(value);
        }
        match column.unstated {
            // A cost that is stated for the boom alone is hardly meant to be 0 in the slump.
            Unstated::Default(_)
                if column.name == "unit_cost"
                    && self.stated(column.name).any(|it| it.keys()[1..] != [EACH; 2])
                    && self.stated(column.name).all(|it| it.addend == 0) =>
            {
                self.or_zero(column.name, findings)
            }
            Unstated::Default(value) => self.resolve(column.name, |_, _| Some(value), findings),
            Unstated::Absent => self.resolve(column.name, |_, _| None, findings),
            Unstated::Zero => self.or_zero(column.name, findings),
            // A cost may well be stated only from the year in which a site can open.
            Unstated::Refused if column.is_money && self.states(column.name) => self.or_zero(column.name, findings),
            Unstated::Refused => self.required(column, findings),
        }
    }

    /// A value that varies by nothing.
    pub fn single(&self, column: &str, findings: &mut Findings) -> Option<f64> {
        self.resolve(column, |_, _| None, findings).greatest()
    }

    /// " for P in period T in scenario S", with those keys that an extent has several of.
    fn keys_of(&self, extent: Extent, product: ProductId, when: When) -> String {
        let Context {
            products,
            periods,
            scenarios,
            ..
        } = self.context;
        let keys = [
            (" for", products, product.0),
            (" in period", periods, when.period.0),
            (" in scenario", scenarios, when.economy.0),
        ];
        let several = keys.into_iter().zip(extent.counts()).filter(|(_, count)| *count > 1);
        several
            .map(|((words, names, index), _)| format!("{words} {}", quoted(names.get(index))))
            .collect()
    }

    /// 0 where unstated, with a warning where it is never stated, or only in other periods or scenarios.
    fn or_zero(&self, column: &str, findings: &mut Findings) -> Varying {
        let stated = self.resolve(column, |_, _| None, findings);
        let extent = stated.extent();
        let is_partly_stated = Vec::from_iter((0..extent.products).map(|at| stated.peak(ProductId(at)).is_some()));
        let gaps = extent
            .cells()
            .filter(|&(product, when)| is_partly_stated[product.0] && stated.at(product, when).is_nan());
        if let Some((product, when)) = gaps.min_by_key(|(product, _)| *product) {
            let keys = self.keys_of(extent, product, when);
            self.warn(
                "",
                format_args!("has no {column}{keys}, though it has in others; 0 is used"),
                findings,
            );
        } else if stated.greatest().is_none() {
            self.warn("", format_args!("has no {column}; 0 is used"), findings);
        }
        Varying::tabulate(extent, |product, when| stated.stated(product, when).or(Some(0.0)))
    }

    fn required(&self, column: &InputColumn, findings: &mut Findings) -> Varying {
        let mut missing = None;
        let note_missing = |product, when| {
            missing.get_or_insert((product, when));
            Some(0.0)
        };
        let value = self.resolve(column.name, note_missing, findings);
        // A missing column has been reported once already.
        if let Some((product, when)) = missing.filter(|_| !column.is_missing(|name| self.statements.has_column(name))) {
            let size = (self.size != EACH).then(|| quoted(self.context.sizes.get(self.size as usize)));
            let size = size.map(|size| format!(" at size {size}")).unwrap_or_default();
            let keys = self.keys_of(value.extent(), product, when);
            let example = if column.holds == Holds::Limit {
                "inf for no limit"
            } else {
                "0 if it is free"
            };
            self.refuse(
                "",
                format_args!("has no {}{size}{keys}; state one, or {example}", column.name),
                findings,
            );
        }
        value
    }

    fn tier(
        &self,
        rank: u8,
        slot: Slot,
        extent: Extent,
        group: impl Iterator<Item = &'s Statement>,
        findings: &mut Findings,
    ) -> Tier<'s> {
        let column = slot.column;
        let places = vec![None; extent.counts().map(|count| count + 1).iter().product()];
        let mut tier = Tier {
            rank,
            extent,
            kinds: Vec::new(),
            places,
        };
        for statement in group {
            let stated = std::array::from_fn(|key| column.varies_by()[key] && statement.keys()[key] != EACH);
            tier.kinds.extend((!tier.kinds.contains(&stated)).then_some(stated));
            let place = tier.place(statement.keys().map(|key| key as usize), stated);
            match &mut tier.places[place] {
                Some(first) if first.contradicts(statement) => {
                    let remedy = conflicts::remedy(self.statements, column, first, statement);
                    conflicts::report(
                        self.statements,
                        slot,
                        &(self.name)(),
                        [first, statement],
                        &remedy,
                        findings,
                    );
                }
                Some(first) => conflicts::warn_of_repeat(self.statements, slot, first, statement, findings),
                vacant => *vacant = Some(statement),
            }
        }
        tier
    }

    /// A column's statements of one addend, and the slot that they are in.
    fn tiers(&self, column: &str, addend: u32, findings: &mut Findings) -> Option<(Slot, Vec<Tier<'s>>)> {
        let mut slot = None;
        let mut tiers = Vec::new();
        for &Layer { subject, rank } in self.layers {
            let Some((own, group)) = self.statements.of(subject, column) else {
                continue;
            };
            if addend == 0 {
                self.check_narrowing(subject, own, group, findings);
            }
            let extent = extent(own, group, self.context);
            if self.layers.len() > 1 || self.size != EACH {
                self.context
                    .copied
                    .set(self.context.copied.get().saturating_add(extent.size()));
                if self.context.copied.get() > limits::VALUES {
                    let message = format!("spelled out, its numbers are over the limit of {}", limits::VALUES);
                    return findings.refuse(self.statements.table.whole(), message);
                }
            }
            let of_size = |size: u32| {
                let is_of_size = move |statement| !own.column.by_size || self.statements.size_of(statement) == size;
                group
                    .iter()
                    .filter(move |statement| statement.addend == addend && is_of_size(statement))
            };
            tiers.push(self.tier(rank, own, extent, of_size(EACH), findings));
            if own.column.by_size && self.size != EACH {
                tiers.push(self.tier(rank + KEY_RANK, own, extent, of_size(self.size), findings));
            }
            slot = Some(own);
        }
        Some((slot?, tiers))
    }

    /// How to settle a value that two rows disagree on.
    fn row_to_add(&self, extent: Extent, product: ProductId, when: When) -> String {
        let size =
            (self.size != EACH).then(|| format!(" at size {}", quoted(self.context.sizes.get(self.size as usize))));
        let own = if self.layers.len() > 1 { " of its own" } else { "" };
        let keys = self.keys_of(extent, product, when);
        format!(
            "neither is more specific, so add a row{own}{keys}{}",
            size.unwrap_or_default()
        )
    }

    /// A column's value with all that adds to it. `default` is asked for each product and time that no row covers.
    fn resolve(
        &self,
        column: &str,
        default: impl FnMut(ProductId, When) -> Option<f64>,
        findings: &mut Findings,
    ) -> Varying {
        // Most tables have few of the columns, and this is asked for every lane.
        if !self.statements.has_column(column) {
            return Varying::tabulate(Extent::ONE, default);
        }
        let mut addends = Vec::from_iter(
            self.stated(column)
                .map(|statement| statement.addend)
                .filter(|&addend| addend > 0),
        );
        addends.sort_unstable();
        addends.dedup();
        let starts_at_zero = || {
            self.statements
                .table
                .slot(column)
                .is_some_and(|it| it.column.unstated == Unstated::Zero)
        };
        let is_sum = !addends.is_empty();
        let total = addends
            .into_iter()
            .fold(self.resolve_addend(column, 0, default, findings), |sum, addend| {
                let more = self.resolve_addend(column, addend, |_, _| None, findings);
                let start = starts_at_zero().then_some(0.0);
                let extent = sum.extent().union(more.extent());
                if extent.size() > limits::VALUES
                    || sum
                        .greatest()
                        .zip(more.greatest())
                        .is_some_and(|(a, b)| (a + b).is_finite() && a + b >= limits::MAGNITUDE)
                {
                    self.refuse(
                        column,
                        format_args!("has a {column} that adds up to too much, or to too many values"),
                        findings,
                    );
                    return sum;
                }
                Varying::tabulate(extent, |product, when| {
                    match (sum.stated(product, when), more.stated(product, when)) {
                        (own, Some(more)) => own.or(start).map(|own| as_decimal(own + more)),
                        (own, None) => own,
                    }
                })
            });
        if is_sum && total.any(|value| value < 0.0) {
            let at = self
                .stated(column)
                .find(|it| it.value < 0.0)
                .map_or(self.place_of(column), |it| self.at(it));
            let message = format!(
                "this makes the {column} of {} negative; take away no more than there is",
                (self.name)()
            );
            findings.error_once(at, message);
        }
        total
    }

    fn resolve_addend(
        &self,
        column: &str,
        addend: u32,
        mut default: impl FnMut(ProductId, When) -> Option<f64>,
        findings: &mut Findings,
    ) -> Varying {
        let Some((slot, tiers)) = self.tiers(column, addend, findings) else {
            return Varying::tabulate(Extent::ONE, default);
        };
        let extent = tiers.iter().fold(Extent::ONE, |widest, tier| widest.union(tier.extent));
        if extent.size() > limits::VALUES {
            self.refuse(
                column,
                format_args!("has values of {column} over the limit of {}", limits::VALUES),
                findings,
            );
            return Varying::constant(0.0);
        }
        let mut clashes = 0;
        Varying::tabulate(extent, |product, when| {
            let mut best: Option<(u8, &Statement)> = None;
            let mut rival = None;
            for (rank, statement) in tiers.iter().flat_map(|tier| tier.covering(product, when)) {
                match best {
                    Some((highest, first)) if rank == highest && first.contradicts(statement) => {
                        rival = Some(statement)
                    }
                    Some((highest, _)) if rank <= highest => {}
                    _ => (best, rival) = (Some((rank, statement)), None),
                }
            }
            let Some((_, statement)) = best else {
                return default(product, when);
            };
            if let Some(rival) = rival.filter(|_| clashes < 3) {
                clashes += 1;
                let remedy = self.row_to_add(extent, product, when);
                conflicts::report(
                    self.statements,
                    slot,
                    &(self.name)(),
                    [statement, rival],
                    &remedy,
                    findings,
                );
            }
            Some(if statement.value.is_nan() { 0.0 } else { statement.value })
        })
    }
}

//! Which of the statements that cover a cell is the most specific.

use super::collection::{Scope, Statement, extent};
use super::conflicts;
use super::context::EACH;
use super::subject::{KEY_RANK, Layer, SubjectRows};
use crate::case::{Extent, ProductId, Varying, When, limits};
use crate::input::findings::Findings;
use crate::input::sheet::Slot;

/// Ties between rows are reported for this many cells of one value.
const MOST_REPORTED_TIES: usize = 3;

/// What each scope adds to a rank. A site's own row beats a group's, even if that states a size and all three keys.
const SCOPE_RANKS: [(Scope, u8); 3] = [(Scope::Own, 5 * KEY_RANK), (Scope::Kind, 1), (Scope::Role, 0)];

/// Statements whose rank differs only by how many keys they state.
struct Tier<'s> {
    rank: u8,
    extent: Extent,
    /// Each set of keys that some statement states.
    key_sets: Vec<[bool; 3]>,
    /// A table by product, period and scenario. The last place along each side is for a blank key.
    places: Vec<Option<&'s Statement>>,
}

impl<'s> Tier<'s> {
    fn empty(rank: u8, extent: Extent) -> Self {
        let place_count = extent.counts().map(|count| count + 1).iter().product();
        Self {
            rank,
            extent,
            key_sets: Vec::new(),
            places: vec![None; place_count],
        }
    }

    /// The place of a statement that has those of these keys which are in a set.
    fn place(&self, keys: [usize; 3], key_set: [bool; 3]) -> usize {
        let mut place = 0;
        for ((count, key), is_stated) in self.extent.counts().into_iter().zip(keys).zip(key_set) {
            let along_side = if is_stated { key.min(count - 1) } else { count };
            place = place * (count + 1) + along_side;
        }
        place
    }

    /// Adds a statement, unless there is one in its place already. It then gives that one.
    fn insert(&mut self, statement: &'s Statement, varies_by: [bool; 3]) -> Option<&'s Statement> {
        let keys = statement.keys();
        let key_set = std::array::from_fn(|key| varies_by[key] && keys[key] != EACH);
        if !self.key_sets.contains(&key_set) {
            self.key_sets.push(key_set);
        }
        let place = self.place(keys.map(|key| key as usize), key_set);
        let occupant = &mut self.places[place];
        let earlier = *occupant;
        occupant.get_or_insert(statement);
        earlier
    }

    /// The statements that cover a product at a time, each with its rank.
    fn covering(&self, product: ProductId, when: When) -> impl Iterator<Item = (u8, &'s Statement)> {
        let keys = [product.0, when.period.0, when.economy.0];
        self.key_sets.iter().filter_map(move |&key_set| {
            let statement = self.places[self.place(keys, key_set)]?;
            let key_count: u8 = key_set.map(u8::from).iter().sum();
            Some((self.rank + KEY_RANK * key_count, statement))
        })
    }
}

/// The statement that decides a cell.
struct Winner<'s> {
    rank: u8,
    statement: &'s Statement,
    /// A statement of the same rank that contradicts it.
    rival: Option<&'s Statement>,
}

/// Whether one statement names the product itself, where the other names its family.
fn refines(one: &Statement, other: &Statement) -> bool {
    other.is_of_family && !one.is_of_family && one.product != EACH
}

fn most_specific<'s>(tiers: &[Tier<'s>], product: ProductId, when: When) -> Option<Winner<'s>> {
    let mut winner: Option<Winner> = None;
    for (rank, statement) in tiers.iter().flat_map(|tier| tier.covering(product, when)) {
        match &mut winner {
            Some(best) if rank == best.rank && refines(best.statement, statement) => {}
            Some(best) if rank == best.rank && refines(statement, best.statement) => {
                best.statement = statement;
                best.rival
                    .take_if(|rival| refines(statement, rival) || !statement.contradicts(rival));
            }
            Some(best) if rank == best.rank && best.statement.contradicts(statement) => best.rival = Some(statement),
            Some(best) if rank <= best.rank => {}
            _ => {
                winner = Some(Winner {
                    rank,
                    statement,
                    rival: None,
                })
            }
        }
    }
    winner
}

impl<'s> SubjectRows<'s> {
    /// One addend of a column, with each cell from the most specific row that covers it. `default` is asked for each
    /// product and time that no row covers.
    pub(super) fn resolve_addend(
        &self,
        column: &str,
        addend: u16,
        mut default: impl FnMut(ProductId, When) -> Option<f64>,
        findings: &mut Findings,
    ) -> Varying {
        let Some((slot, tiers)) = self.tiers(column, addend, findings) else {
            return Varying::tabulate(Extent::ONE, default);
        };
        let extent = tiers.iter().map(|tier| tier.extent).fold(Extent::ONE, Extent::union);
        if extent.size() > limits::VALUES {
            let predicate = format!("has values of {column} over the limit of {}", limits::VALUES);
            self.refuse_at(column, predicate, findings);
            return Varying::constant(0.0);
        }
        let mut ties = 0;
        Varying::tabulate(extent, |product, when| {
            let Some(Winner { statement, rival, .. }) = most_specific(&tiers, product, when) else {
                return default(product, when);
            };
            if let Some(rival) = rival
                && ties < MOST_REPORTED_TIES
            {
                ties += 1;
                let remedy = self.how_to_break_tie(extent, product, when);
                conflicts::report(self, slot, [statement, rival], &remedy, findings);
            }
            Some(if statement.value.is_nan() { 0.0 } else { statement.value })
        })
    }

    /// For each cell of a column, what `describe` says of the statement that decides it. The mistakes in the column are
    /// left to its own reading.
    pub fn describe_cells(&self, column: &str, describe: impl Fn(&Statement) -> Option<f64>) -> Varying {
        let Some((_, tiers)) = self.tiers(column, 0, &mut Findings::default()) else {
            return Varying::UNSTATED;
        };
        let extent = tiers.iter().map(|tier| tier.extent).fold(Extent::ONE, Extent::union);
        if extent.size() > limits::VALUES {
            return Varying::UNSTATED;
        }
        Varying::tabulate(extent, |product, when| {
            describe(most_specific(&tiers, product, when)?.statement)
        })
    }

    /// The statements of one addend of a column, and the slot that they are in. `None` if the rows don't state the
    /// column, or if that would come to too many numbers.
    fn tiers(&self, column: &str, addend: u16, findings: &mut Findings) -> Option<(Slot, Vec<Tier<'s>>)> {
        let mut found_slot = None;
        let mut tiers = Vec::new();
        for &Layer { subject, rank } in self.layers {
            let Some((slot, stated)) = self.statements.of(subject, column) else {
                continue;
            };
            found_slot = Some(slot);
            if addend == 0 {
                self.check_narrowing(subject, slot, stated, findings);
            }
            let extent = extent(slot.column, stated, self.context);
            let is_copy = self.layers.len() > 1 || self.size != EACH;
            if is_copy {
                let copied = self.context.copied.get().saturating_add(extent.size());
                self.context.copied.set(copied);
                if copied > limits::VALUES {
                    let message = format!("spelled out, its numbers are over the limit of {}", limits::VALUES);
                    return findings.refuse(self.statements.table.whole(), message);
                }
            }

            let by_size = slot.column.by_size;
            let mut sizes = vec![(EACH, rank)];
            if by_size && self.size != EACH {
                sizes.push((self.size, rank + KEY_RANK));
            }
            let has_families = stated.iter().any(|statement| statement.is_of_family);
            for (scope, scope_rank) in SCOPE_RANKS {
                let in_scope = stated.iter().filter(|statement| statement.scope == scope);
                if in_scope.clone().next().is_none() {
                    continue;
                }
                for &(size, rank) in &sizes {
                    for is_of_family in [false, true].into_iter().take(1 + usize::from(has_families)) {
                        let own = in_scope.clone().filter(|statement| {
                            let is_of_size = !by_size || self.statements.size_of(statement) == size;
                            statement.addend == addend && is_of_size && statement.is_of_family == is_of_family
                        });
                        tiers.push(self.fill(Tier::empty(rank + scope_rank, extent), slot, own, findings));
                    }
                }
            }
        }
        Some((found_slot?, tiers))
    }

    /// Puts statements in a tier, and reports those that have the same keys as an earlier one.
    fn fill(
        &self,
        mut tier: Tier<'s>,
        slot: Slot,
        statements: impl Iterator<Item = &'s Statement>,
        findings: &mut Findings,
    ) -> Tier<'s> {
        for statement in statements {
            let Some(earlier) = tier.insert(statement, slot.column.varies_by()) else {
                continue;
            };
            if earlier.contradicts(statement) {
                let remedy = conflicts::remedy(self.statements, slot.column, earlier, statement);
                conflicts::report(self, slot, [earlier, statement], &remedy, findings);
            } else {
                conflicts::warn_of_repeat(self.statements, slot, earlier, statement, findings);
            }
        }
        tier
    }

    /// How to settle a cell that two equally specific rows disagree on.
    fn how_to_break_tie(&self, extent: Extent, product: ProductId, when: When) -> String {
        let own = if self.layers.len() > 1 { " of its own" } else { "" };
        let cell = self.describe_cell(extent, product, when);
        format!(
            "neither is more specific, so add a row{own}{cell}{}",
            self.describe_size()
        )
    }
}

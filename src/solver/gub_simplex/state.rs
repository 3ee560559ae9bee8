//! A basis with its values and prices.
//!
//! Every column has two finite bounds, so any basis is dual feasible once each column lies at the bound that
//! its reduced cost asks for.

use std::hint::select_unpredictable;

use twofloat::TwoFloat;

use super::factors::Factors;
use super::shape::{GubShape, Meaning};
use crate::program::{Lp, Sense};
use crate::tolerances::{GUB_FEASIBILITY, GUB_OPTIMALITY, GUB_PERTURBATION};

/// All that the ratio test reads of a column.
#[derive(Clone, Copy, Default)]
pub struct Offer {
    pub cost: f64,
    pub pattern: u32,
    /// 1 at its lower bound, −1 at its upper, and 0 if it is basic or can't move.
    pub room: f32,
}

#[derive(Clone, Copy, Default)]
pub struct ColumnLevel {
    pub lower: f64,
    pub upper: f64,
    pub value: f64,
}

impl ColumnLevel {
    /// How far it is above its upper bound, or, negative, below its lower.
    #[inline]
    pub fn excess(self) -> f64 {
        let above = self.value - self.upper;
        let below = self.value - self.lower;
        (if above > 0.0 { above } else { 0.0 }) + if below < 0.0 { below } else { 0.0 }
    }

    /// Puts it at a bound, and returns its room.
    #[inline]
    fn rest(&mut self, is_full: bool) -> f32 {
        // By index, as a branch would often go wrong.
        self.value = [self.lower, self.upper][usize::from(is_full)];
        f32::from(i8::from(self.upper > self.lower) * (1 - 2 * i8::from(is_full)))
    }
}

#[derive(Default)]
pub struct GubState {
    /// For each column, and for the empty one.
    pub offers: Vec<Offer>,
    pub levels: Vec<ColumnLevel>,
    /// What each pattern is worth at the prices of the linking rows.
    pub worth: Vec<f64>,
    /// For each group.
    pub keys: Vec<u32>,
    /// How many of each group's columns are in the working basis. A group that is no set counts one more.
    pub splits: Vec<u32>,
    /// The column at each place of the working basis.
    pub basic: Vec<u32>,
    pub factors: Factors,
    /// What the linking rows lack since the basic columns last made up for that.
    pub lack: Vec<f64>,
    pub by_row: Vec<f64>,
    pub by_place: Vec<f64>,
    by_pattern: Vec<f64>,
    prices: Vec<f64>,
}

fn zeroed(vector: &mut Vec<f64>, length: usize) {
    vector.clear();
    vector.resize(length, 0.0);
}

fn cost_of(meaning: Meaning, lp: &Lp) -> f64 {
    match meaning {
        Meaning::Column {
            column,
            is_negated: false,
        } => lp.cost[column as usize],
        Meaning::Column {
            column,
            is_negated: true,
        } => -lp.cost[column as usize],
        Meaning::Slack { .. } => 0.0,
    }
}

impl GubState {
    pub fn load(&mut self, shape: &GubShape, lp: &Lp) {
        for by_row in [&mut self.lack, &mut self.by_row, &mut self.by_place, &mut self.prices] {
            zeroed(by_row, shape.linking_rows.len());
        }
        self.offers.resize(
            shape.no_key() + 1,
            Offer {
                pattern: shape.pattern_of[shape.no_key()],
                ..Offer::default()
            },
        );
        self.levels.resize(shape.no_key() + 1, ColumnLevel::default());
        let columns = shape
            .meanings
            .iter()
            .zip(&shape.pattern_of)
            .zip(&mut self.offers)
            .zip(&mut self.levels);
        for (((&meaning, &pattern), offer), level) in columns {
            let (is_negated, most) = match meaning {
                Meaning::Column { column, is_negated } => (is_negated, lp.upper[column as usize]),
                Meaning::Slack { row } => {
                    let (row, sense) = (row as usize, lp.matrix.senses[row as usize]);
                    // A slack never reaches this bound, at which its row's dual would have the wrong sign.
                    let beyond = 1.0 + 2.0 * (lp.rhs[row].abs() + shape.widening.dot(row, &lp.upper));
                    (
                        sense == Sense::AtLeast,
                        if sense == Sense::Equal { 0.0 } else { beyond },
                    )
                }
            };
            offer.cost = cost_of(meaning, lp);
            offer.pattern = pattern;
            (level.lower, level.upper) = if is_negated { (-most, 0.0) } else { (0.0, most) };
        }
    }

    /// Makes the costs unequal, each in the direction that keeps its column where it is.
    pub fn perturb(&mut self) {
        for (column, offer) in self.offers.iter_mut().enumerate() {
            // Multiples of the golden ratio never repeat.
            let share = GUB_PERTURBATION * (1.0 + (column as f64 * 0.618_033_988_749_895).fract());
            offer.cost += f64::from(offer.room) * share * (1.0 + offer.cost.abs());
        }
    }

    pub fn restore_costs(&mut self, shape: &GubShape, lp: &Lp) {
        self.offers
            .iter_mut()
            .zip(&shape.meanings)
            .for_each(|(offer, &meaning)| offer.cost = cost_of(meaning, lp));
    }

    /// Takes these basic columns and keys. `None` if they are singular.
    pub fn adopt(&mut self, shape: &GubShape, basic: &[u32], keys: &[u32]) -> Option<()> {
        basic.clone_into(&mut self.basic);
        keys.clone_into(&mut self.keys);
        self.keys.resize(shape.group_count(), shape.no_key() as u32);
        self.splits.clear();
        self.splits
            .extend((0..shape.group_count()).map(|group| u32::from(!shape.is_set(group))));
        self.basic
            .iter()
            .for_each(|&column| self.splits[shape.group_of[column as usize] as usize] += 1);
        self.factorise(shape)
    }

    #[inline]
    pub fn key_of(&self, shape: &GubShape, column: usize) -> usize {
        self.keys[shape.group_of[column] as usize] as usize
    }

    /// A column's cost less its worth. Its reduced cost is this less its key's.
    #[inline]
    pub fn priced(&self, column: usize) -> f64 {
        self.offers[column].cost - self.worth[self.offers[column].pattern as usize]
    }

    /// A column of the working basis is its own less its key's, as that gives way to it.
    pub fn factorise(&mut self, shape: &GubShape) -> Option<()> {
        let pattern = |column: u32| shape.patterns.of(shape.pattern_of[column as usize] as usize);
        self.factors.factorise(self.basic.len(), |place, entries| {
            let column = self.basic[place];
            entries.extend(pattern(column).iter().map(|entry| (entry.index as usize, entry.value)));
            for entry in pattern(self.keys[shape.group_of[column as usize] as usize]) {
                match entries.iter().position(|own| own.0 == entry.index as usize) {
                    Some(at) if entries[at].1 == entry.value => drop(entries.swap_remove(at)),
                    Some(at) => entries[at].1 -= entry.value,
                    None => entries.push((entry.index as usize, -entry.value)),
                }
            }
        })
    }

    fn work_out_prices(&mut self, shape: &GubShape) {
        for place in 0..self.basic.len() {
            let column = self.basic[place] as usize;
            self.by_place[place] = self.offers[column].cost - self.offers[self.key_of(shape, column)].cost;
        }
        self.factors.solve_transposed(&mut self.by_place, &mut self.prices);
        zeroed(&mut self.worth, shape.patterns.count());
        for (row, &price) in self.prices.iter().enumerate().filter(|(_, price)| **price != 0.0) {
            shape.rows.add_to(&mut self.worth, price, row);
        }
    }

    /// Works out the prices and the values afresh. A column that lies at a bound stays there if it nearly ties
    /// with its key. `None` if some set can't be filled.
    pub fn refresh(&mut self, shape: &GubShape, lp: &Lp) -> Option<()> {
        self.work_out_prices(shape);
        zeroed(&mut self.by_pattern, shape.patterns.count());
        for group in 0..shape.group_count() {
            let members = shape.members(group);
            let key = self.keys[group] as usize;
            let marginal = self.priced(key);
            let mut total = 0.0;
            for (offer, level) in self.offers[members.clone()].iter_mut().zip(&mut self.levels[members]) {
                let reduced = offer.cost - self.worth[offer.pattern as usize] - marginal;
                offer.room = level.rest(reduced < GUB_OPTIMALITY * (-1.0 - 2.0 * f64::from(offer.room.min(0.0))));
                self.by_pattern[offer.pattern as usize] += level.value;
                total += level.value;
            }
            if let Some(&row) = shape.set_rows.get(group) {
                let moved = |state: &mut Self, column: usize, change: f64| {
                    state.by_pattern[state.offers[column].pattern as usize] += change
                };
                self.offers[key].room = 0.0;
                self.levels[key].value += lp.rhs[row] - total;
                moved(self, key, lp.rhs[row] - total);
                if self.splits[group] == 0 {
                    self.mend_key(shape, group, moved)?;
                }
            }
        }
        self.basic
            .iter()
            .for_each(|&column| self.offers[column as usize].room = 0.0);
        for (at, (lack, &row)) in self.lack.iter_mut().zip(&shape.linking_rows).enumerate() {
            *lack = lp.rhs[row] - shape.rows.dot(at, &self.by_pattern);
        }
        self.settle(shape);
        Some(())
    }

    /// Solves the knapsack of a set that has no column in the working basis, from its key on.
    /// `moved` is told of each column's change. `None` if the set can't be filled.
    #[inline]
    pub fn mend_key(&mut self, shape: &GubShape, set: usize, moved: impl Fn(&mut Self, usize, f64)) -> Option<()> {
        loop {
            let key = self.keys[set] as usize;
            let excess = self.levels[key].excess();
            if excess.abs() <= GUB_FEASIBILITY {
                return Some(());
            }
            let way = excess.signum();
            let members = shape.members(set);
            let mut next = 0;
            let mut nearest = f64::INFINITY;
            for (column, offer) in members.clone().zip(&self.offers[members]) {
                let priced = way * (offer.cost - self.worth[offer.pattern as usize]);
                let distance = [f64::INFINITY, priced][usize::from(f64::from(offer.room) == way)];
                (next, nearest) = select_unpredictable(distance < nearest, (column, distance), (next, nearest));
            }
            if nearest == f64::INFINITY {
                return None;
            }
            self.rest(key, way > 0.0);
            self.keys[set] = next as u32;
            self.offers[next].room = 0.0;
            self.levels[next].value += excess;
            moved(self, key, -excess);
            moved(self, next, excess);
        }
    }

    /// Puts a column at a bound.
    #[inline]
    pub fn rest(&mut self, column: usize, is_full: bool) {
        self.offers[column].room = self.levels[column].rest(is_full);
    }

    /// Moves an amount from a key to a column.
    #[inline]
    pub fn shift(&mut self, shape: &GubShape, key: usize, column: usize, amount: f64) {
        self.levels[column].value += amount;
        shape.add_column(&mut self.lack, -amount, column);
        if key != shape.no_key() {
            self.levels[key].value -= amount;
            shape.add_column(&mut self.lack, amount, key);
        }
    }

    /// Has the basic columns make up for what the linking rows lack.
    pub fn settle(&mut self, shape: &GubShape) {
        self.factors.solve(&mut self.lack, &mut self.by_place);
        for (&column, &change) in self
            .basic
            .iter()
            .zip(&self.by_place)
            .filter(|(_, change)| **change != 0.0)
        {
            self.levels[column as usize].value += change;
            self.levels[self.keys[shape.group_of[column as usize] as usize] as usize].value -= change;
        }
        self.levels[shape.no_key()].value = 0.0;
    }

    /// Sheds the rounding that the values have gathered, so that each row holds to that of its own terms.
    pub fn polish(&mut self, shape: &GubShape, lp: &Lp) {
        for (set, &row) in shape.set_rows.iter().enumerate() {
            let key = self.keys[set] as usize;
            self.levels[key].value = 0.0;
            self.levels[key].value =
                lp.rhs[row] - self.levels[shape.members(set)].iter().map(|it| it.value).sum::<f64>();
        }
        let mut lacks = Vec::from_iter(shape.linking_rows.iter().map(|&row| TwoFloat::from(lp.rhs[row])));
        for (level, &pattern) in self
            .levels
            .iter()
            .zip(&shape.pattern_of)
            .filter(|(level, _)| level.value != 0.0)
        {
            for entry in shape.patterns.of(pattern as usize) {
                lacks[entry.index as usize] -= entry.value * level.value;
            }
        }
        self.lack
            .iter_mut()
            .zip(lacks)
            .for_each(|(lack, precise)| *lack = precise.into());
        self.settle(shape);
    }

    /// Of the LP's own columns.
    pub fn values(&self, shape: &GubShape, lp: &Lp) -> Vec<f64> {
        let mut values = vec![0.0; lp.cost.len()];
        for (meaning, level) in shape.meanings.iter().zip(&self.levels) {
            if let Meaning::Column { column, is_negated } = *meaning {
                values[column as usize] = if is_negated { -level.value } else { level.value };
            }
        }
        values
    }

    /// Of the LP's own rows.
    pub fn duals(&mut self, shape: &GubShape, lp: &Lp) -> Vec<f64> {
        let mut duals = vec![0.0; lp.rhs.len()];
        self.work_out_prices(shape);
        shape
            .linking_rows
            .iter()
            .zip(&self.prices)
            .for_each(|(&row, &price)| duals[row] = price);
        shape
            .set_rows
            .iter()
            .zip(&self.keys)
            .for_each(|(&row, &key)| duals[row] = self.priced(key as usize));
        duals
    }
}

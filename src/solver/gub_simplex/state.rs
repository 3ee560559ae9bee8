//! A basis with its values and prices.
//!
//! Every column has two finite bounds, so any basis is dual feasible once each column lies at the bound that
//! its reduced cost asks for.

use std::hint::select_unpredictable;

use twofloat::TwoFloat;

use super::factors::{Factors, position_of};
use super::shape::{GubShape, Origin};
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
        // Unlike `f64::max` and `f64::min`, each comparison is a single instruction.
        let above = if above > 0.0 { above } else { 0.0 };
        let below = if below < 0.0 { below } else { 0.0 };
        above + below
    }

    /// Puts it at a bound, and returns its room.
    #[inline]
    fn rest(&mut self, is_full: bool) -> f32 {
        // This uses an index and arithmetic, because a branch would often be mispredicted.
        self.value = [self.lower, self.upper][usize::from(is_full)];
        let can_move = i8::from(self.upper > self.lower);
        let direction = 1 - 2 * i8::from(is_full);
        f32::from(can_move * direction)
    }
}

#[derive(Default)]
pub struct GubState {
    /// Each column has an offer and a level, and so has the empty column at the end.
    pub offers: Vec<Offer>,
    pub levels: Vec<ColumnLevel>,
    /// What each pattern is worth at the prices of the linking rows.
    pub worth: Vec<f64>,
    /// The key of each group.
    pub keys: Vec<u32>,
    /// How many of each group's columns are in the working basis. A group that is no set counts one more.
    pub basic_counts: Vec<u32>,
    /// The column at each place of the working basis.
    pub basic: Vec<u32>,
    pub factors: Factors,
    /// What the linking rows lack since the basic columns last made up for that.
    pub lack: Vec<f64>,
    /// Scratch space for the solves, by linking row and by place in the basis.
    pub by_row: Vec<f64>,
    pub by_place: Vec<f64>,
    /// The total value of the columns of each pattern, during a refresh.
    by_pattern: Vec<f64>,
    /// The price of each linking row.
    prices: Vec<f64>,
}

fn reset_to_zeros(vector: &mut Vec<f64>, length: usize) {
    vector.clear();
    vector.resize(length, 0.0);
}

fn cost_of(origin: Origin, lp: &Lp) -> f64 {
    match origin {
        Origin::Column { column, is_negated } => {
            let cost = lp.cost[column as usize];
            if is_negated { -cost } else { cost }
        }
        Origin::Slack { .. } => 0.0,
    }
}

impl GubState {
    /// Takes the LP's costs and bounds.
    pub fn load(&mut self, shape: &GubShape, lp: &Lp) {
        for by_row in [&mut self.lack, &mut self.by_row, &mut self.by_place, &mut self.prices] {
            reset_to_zeros(by_row, shape.linking_rows.len());
        }
        let empty = Offer {
            pattern: shape.pattern_of[shape.no_key()],
            ..Offer::default()
        };
        self.offers.resize(shape.no_key() + 1, empty);
        self.levels.resize(shape.no_key() + 1, ColumnLevel::default());
        let columns = shape
            .origins
            .iter()
            .zip(&shape.pattern_of)
            .zip(&mut self.offers)
            .zip(&mut self.levels);
        for (((&origin, &pattern), offer), level) in columns {
            let (is_negated, most) = match origin {
                Origin::Column { column, is_negated } => (is_negated, lp.upper[column as usize]),
                Origin::Slack { row } => {
                    let row = row as usize;
                    let sense = lp.matrix.senses[row];
                    // A slack never reaches this bound, at which its row's dual would have the wrong sign.
                    let beyond = 1.0 + 2.0 * (lp.rhs[row].abs() + shape.widening.dot(row, &lp.upper));
                    let most = if sense == Sense::Equal { 0.0 } else { beyond };
                    (sense == Sense::AtLeast, most)
                }
            };
            offer.cost = cost_of(origin, lp);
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
        for (offer, &origin) in self.offers.iter_mut().zip(&shape.origins) {
            offer.cost = cost_of(origin, lp);
        }
    }

    /// Takes these basic columns and keys. `None` if they are singular.
    pub fn adopt(&mut self, shape: &GubShape, basic: &[u32], keys: &[u32]) -> Option<()> {
        basic.clone_into(&mut self.basic);
        keys.clone_into(&mut self.keys);
        self.keys.resize(shape.group_count(), shape.no_key() as u32);
        self.basic_counts.clear();
        self.basic_counts
            .extend((0..shape.group_count()).map(|group| u32::from(!shape.is_set(group))));
        for &column in &self.basic {
            self.basic_counts[shape.group_of[column as usize] as usize] += 1;
        }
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

    /// Factorises the working basis. Each of its columns is a basic column less its key, which gives way to it.
    pub fn factorise(&mut self, shape: &GubShape) -> Option<()> {
        let pattern = |column: u32| shape.patterns.of(shape.pattern_of[column as usize] as usize);
        self.factors.factorise(self.basic.len(), |place, entries| {
            let column = self.basic[place];
            entries.extend(pattern(column).iter().map(|entry| (entry.index as usize, entry.value)));
            let key = self.keys[shape.group_of[column as usize] as usize];
            for key_entry in pattern(key) {
                let row = key_entry.index as usize;
                let Some(index) = position_of(entries, row) else {
                    entries.push((row, -key_entry.value));
                    continue;
                };
                let (_, value) = &mut entries[index];
                if *value == key_entry.value {
                    entries.swap_remove(index);
                } else {
                    *value -= key_entry.value;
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
        reset_to_zeros(&mut self.worth, shape.patterns.count());
        for (row, &price) in self.prices.iter().enumerate() {
            if price != 0.0 {
                shape.rows.add_to(&mut self.worth, price, row);
            }
        }
    }

    /// Works out the prices and the values afresh. A column that lies at a bound stays there if it nearly ties
    /// with its key. `None` if some set can't be filled.
    pub fn refresh(&mut self, shape: &GubShape, lp: &Lp) -> Option<()> {
        self.work_out_prices(shape);
        reset_to_zeros(&mut self.by_pattern, shape.patterns.count());
        for group in 0..shape.group_count() {
            let members = shape.members(group);
            let key = self.keys[group] as usize;
            let marginal = self.priced(key);
            let mut total = 0.0;
            for (offer, level) in self.offers[members.clone()].iter_mut().zip(&mut self.levels[members]) {
                let reduced = offer.cost - self.worth[offer.pattern as usize] - marginal;
                // Without a branch, this is the tolerance for a full column, and its negative for any other.
                let threshold = GUB_OPTIMALITY * (-1.0 - 2.0 * f64::from(offer.room.min(0.0)));
                offer.room = level.rest(reduced < threshold);
                self.by_pattern[offer.pattern as usize] += level.value;
                total += level.value;
            }
            if let Some(&row) = shape.set_rows.get(group) {
                let moved = |state: &mut Self, column: usize, change: f64| {
                    state.by_pattern[state.offers[column].pattern as usize] += change
                };
                self.offers[key].room = 0.0;
                let missing = lp.rhs[row] - total;
                self.levels[key].value += missing;
                moved(self, key, missing);
                if self.basic_counts[group] == 0 {
                    self.mend_key(shape, group, moved)?;
                }
            }
        }
        for &column in &self.basic {
            self.offers[column as usize].room = 0.0;
        }
        for (index, (lack, &row)) in self.lack.iter_mut().zip(&shape.linking_rows).enumerate() {
            *lack = lp.rhs[row] - shape.rows.dot(index, &self.by_pattern);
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
            let direction = excess.signum();
            let members = shape.members(set);
            let mut next = 0;
            let mut nearest = f64::INFINITY;
            // The next key is the cheapest column that can take the excess. Branches would often be mispredicted here.
            for (column, offer) in members.clone().zip(&self.offers[members]) {
                let priced = direction * (offer.cost - self.worth[offer.pattern as usize]);
                let distance = [f64::INFINITY, priced][usize::from(f64::from(offer.room) == direction)];
                (next, nearest) = select_unpredictable(distance < nearest, (column, distance), (next, nearest));
            }
            if nearest == f64::INFINITY {
                return None;
            }
            self.rest(key, direction > 0.0);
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
        for (&column, &change) in self.basic.iter().zip(&self.by_place) {
            if change != 0.0 {
                self.levels[column as usize].value += change;
                let key = self.key_of(shape, column as usize);
                self.levels[key].value -= change;
            }
        }
        self.levels[shape.no_key()].value = 0.0;
    }

    /// Sheds the rounding that the values have gathered, so that each row holds to that of its own terms.
    pub fn polish(&mut self, shape: &GubShape, lp: &Lp) {
        for (set, &row) in shape.set_rows.iter().enumerate() {
            let key = self.keys[set] as usize;
            self.levels[key].value = 0.0;
            let others: f64 = self.levels[shape.members(set)].iter().map(|level| level.value).sum();
            self.levels[key].value = lp.rhs[row] - others;
        }
        let mut lacks: Vec<TwoFloat> = shape.linking_rows.iter().map(|&row| lp.rhs[row].into()).collect();
        for (level, &pattern) in self.levels.iter().zip(&shape.pattern_of) {
            if level.value != 0.0 {
                for entry in shape.patterns.of(pattern as usize) {
                    lacks[entry.index as usize] -= entry.value * level.value;
                }
            }
        }
        for (lack, precise) in self.lack.iter_mut().zip(lacks) {
            *lack = precise.into();
        }
        self.settle(shape);
    }

    /// The values of the LP's own columns.
    pub fn values(&self, shape: &GubShape, lp: &Lp) -> Vec<f64> {
        let mut values = vec![0.0; lp.cost.len()];
        for (origin, level) in shape.origins.iter().zip(&self.levels) {
            if let Origin::Column { column, is_negated } = *origin {
                values[column as usize] = if is_negated { -level.value } else { level.value };
            }
        }
        values
    }

    /// The duals of the LP's own rows.
    pub fn duals(&mut self, shape: &GubShape, lp: &Lp) -> Vec<f64> {
        let mut duals = vec![0.0; lp.rhs.len()];
        self.work_out_prices(shape);
        for (&row, &price) in shape.linking_rows.iter().zip(&self.prices) {
            duals[row] = price;
        }
        for (&row, &key) in shape.set_rows.iter().zip(&self.keys) {
            duals[row] = self.priced(key as usize);
        }
        duals
    }
}

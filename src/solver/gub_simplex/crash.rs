//! A first basis in which each balance is fed by its cheapest producer, as in a tree of shortest paths.
//!
//! From prices of 0, goods seem free at every site, and all the customers move from one site to the next as each gets
//! its price. Starting from the cheapest paths leaves only the limits to be priced.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::long_step::ordered_bits;
use super::shape::{GubShape, Origin};
use super::sparse::SparseVectors;
use crate::program::{Lp, Sense};

/// The columns that feed exactly one balance. A balance is identified by its row of the LP.
#[derive(Default)]
struct Producers {
    /// Each producer's index among the method's columns, and the balance that it feeds.
    columns: Vec<(u32, usize)>,
    /// What a unit of each producer's output costs.
    costs: Vec<f64>,
    /// What a unit of each producer's output draws from other balances.
    inputs: SparseVectors,
}

impl Producers {
    fn of(shape: &GubShape, lp: &Lp) -> Self {
        let is_balance = |row: usize| lp.matrix.senses[row] == Sense::Equal && lp.rhs[row] == 0.0;
        let mut producers = Self::default();
        let mut entries = Vec::new();
        for group in 0..shape.group_count() {
            let set_row = shape.set_rows.get(group).copied();
            // A demand's columns feed nothing, and they are nearly all that there are.
            if set_row.is_some_and(|row| lp.matrix.senses[row] != Sense::AtMost && !is_balance(row)) {
                continue;
            }
            for place in shape.members(group) {
                let Origin::Column { column, is_negated } = shape.origins[place] else {
                    continue;
                };
                let sign = if is_negated { -1.0 } else { 1.0 };
                let pattern = shape.patterns.of(shape.pattern_of[place] as usize);
                entries.clear();
                for entry in pattern {
                    entries.push((shape.linking_rows[entry.index as usize], sign * entry.value));
                }
                if let Some(row) = set_row {
                    entries.push((row, sign));
                }
                entries.retain(|&(row, _)| is_balance(row));
                if lp.upper[column as usize] > 0.0 {
                    producers.add(place, lp.cost[column as usize], &entries);
                }
            }
        }
        producers
    }

    /// Adds the column, given by its entries in the balances, if it feeds exactly one of them.
    fn add(&mut self, place: usize, cost: f64, entries: &[(usize, f64)]) {
        let mut outputs = entries.iter().filter(|&&(_, value)| value > 0.0);
        let (Some(&(balance, amount)), None) = (outputs.next(), outputs.next()) else {
            return;
        };
        self.columns.push((place as u32, balance));
        self.costs.push(cost / amount);
        for &(input, value) in entries {
            if value < 0.0 {
                self.inputs.add(input, -value / amount);
            }
        }
        self.inputs.close();
    }

    /// For each row, the column that feeds it most cheaply, by Dijkstra's method. A producer counts only once all its
    /// inputs have theirs, so the columns are triangular.
    fn cheapest(mut self, rows: usize) -> Vec<Option<u32>> {
        let mut users = SparseVectors::default();
        users.transpose(&self.inputs, rows);
        let mut waiting: Vec<usize> = (0..self.columns.len())
            .map(|producer| self.inputs.of(producer).len())
            .collect();
        let offer = |cost: f64, producer: usize| Reverse((ordered_bits(cost), producer));
        let ready = (0..waiting.len()).filter(|&producer| waiting[producer] == 0);
        let mut queue: BinaryHeap<_> = ready.map(|producer| offer(self.costs[producer], producer)).collect();
        let mut chosen = vec![None; rows];
        while let Some(Reverse((_, producer))) = queue.pop() {
            let (column, balance) = self.columns[producer];
            if chosen[balance].is_some() {
                continue;
            }
            chosen[balance] = Some(column);
            let price = self.costs[producer];
            for input in users.of(balance) {
                let user = input.index as usize;
                self.costs[user] += input.value * price;
                waiting[user] -= 1;
                if waiting[user] == 0 {
                    queue.push(offer(self.costs[user], user));
                }
            }
        }
        chosen
    }
}

/// The basic column of each linking row, and the key of each set.
pub fn crash_basis(shape: &GubShape, lp: &Lp) -> (Vec<u32>, Vec<u32>) {
    let chosen = Producers::of(shape, lp).cheapest(lp.rhs.len());
    let linking = shape.linking_rows.iter().zip(shape.slacks());
    let basic: Vec<u32> = linking
        .map(|(&row, slack)| chosen[row].unwrap_or(slack as u32))
        .collect();
    let mut is_basic = vec![false; shape.no_key()];
    for &column in &basic {
        is_basic[column as usize] = true;
    }
    let mut keys = Vec::with_capacity(shape.set_rows.len());
    for (set, &row) in shape.set_rows.iter().enumerate() {
        let mut free_members = shape.members(set).filter(|&column| !is_basic[column]);
        // An inequality's slack is its last member. As its key it leaves the row without a price.
        let free_member = if lp.matrix.senses[row] == Sense::AtMost {
            free_members.next_back()
        } else {
            free_members.next()
        };
        let fallback = free_member.unwrap_or(shape.members(set).start);
        keys.push(chosen[row].unwrap_or(fallback as u32));
    }
    (basic, keys)
}

//! A first basis in which each balance is fed by its cheapest producer, as in a tree of shortest paths.
//!
//! From prices of 0, goods seem free at every site, and all the customers move from one site to the next as each gets
//! its price. Starting from the cheapest paths leaves only the limits to be priced.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::shape::{GubShape, Meaning};
use super::sparse::SparseVectors;
use crate::program::{Lp, Sense};

/// The columns that feed exactly one balance. A balance is counted by its row of the LP.
#[derive(Default)]
struct Producers {
    /// Each one's place among the method's columns, and the balance that it feeds.
    columns: Vec<(u32, usize)>,
    /// For a unit of its output, what each costs and what it draws from other balances.
    costs: Vec<f64>,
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
                let Meaning::Column { column, is_negated } = shape.meanings[place] else {
                    continue;
                };
                let sign = if is_negated { -1.0 } else { 1.0 };
                let pattern = shape.patterns.of(shape.pattern_of[place] as usize);
                entries.clear();
                entries.extend(
                    pattern
                        .iter()
                        .map(|it| (shape.linking_rows[it.index as usize], sign * it.value)),
                );
                entries.extend(set_row.map(|row| (row, sign)));
                entries.retain(|entry| is_balance(entry.0));
                if lp.upper[column as usize] > 0.0 {
                    producers.add(place, lp.cost[column as usize], &entries);
                }
            }
        }
        producers
    }

    fn add(&mut self, place: usize, cost: f64, entries: &[(usize, f64)]) {
        let mut outputs = entries.iter().filter(|entry| entry.1 > 0.0);
        let (Some(&(balance, amount)), None) = (outputs.next(), outputs.next()) else {
            return;
        };
        self.columns.push((place as u32, balance));
        self.costs.push(cost / amount);
        for &(input, value) in entries.iter().filter(|entry| entry.1 < 0.0) {
            self.inputs.add(input, -value / amount);
        }
        self.inputs.close();
    }

    /// For each row, the column that feeds it most cheaply, by Dijkstra's method. A producer counts only once all its
    /// inputs have theirs, so the columns are triangular.
    fn cheapest(mut self, rows: usize) -> Vec<Option<u32>> {
        let mut users = SparseVectors::default();
        users.transpose(&self.inputs, rows);
        let mut waiting = Vec::from_iter((0..self.columns.len()).map(|producer| self.inputs.of(producer).len()));
        // The bits of numbers that aren't negative are in their order.
        let offer = |cost: f64, producer: usize| Reverse((if cost > 0.0 { cost.to_bits() } else { 0 }, producer));
        let ready = (0..waiting.len()).filter(|&producer| waiting[producer] == 0);
        let mut queue = BinaryHeap::from_iter(ready.map(|producer| offer(self.costs[producer], producer)));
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
    let basic = Vec::from_iter(linking.map(|(&row, slack)| chosen[row].unwrap_or(slack as u32)));
    let mut is_basic = vec![false; shape.no_key()];
    basic.iter().for_each(|&column| is_basic[column as usize] = true);
    // An inequality's slack is its last member. As its key it leaves the row without a price.
    let key = |(set, &row): (usize, &usize)| {
        let mut members = shape.members(set).filter(|&column| !is_basic[column]);
        let other = if lp.matrix.senses[row] == Sense::AtMost {
            members.next_back()
        } else {
            members.next()
        };
        chosen[row].unwrap_or(other.unwrap_or(shape.members(set).start) as u32)
    };
    let keys = shape.set_rows.iter().enumerate().map(key).collect();
    (basic, keys)
}

//! The multiple-choice knapsack problem, by dynamic programming: one option of each group, at least cost.

use std::ops::Range;

/// An option's weight and cost.
pub type KnapsackOption = (usize, f64);

#[derive(Default)]
pub struct Knapsack {
    options: Vec<KnapsackOption>,
    /// Where each group's options are.
    groups: Vec<Range<usize>>,
    /// The number of capacities in a row of the table.
    width: usize,
    /// A row for each number of groups: their least cost within each capacity.
    table: Vec<f64>,
}

/// Works out the table's row for one more group, which has these options.
fn extend(before: &[f64], options: &[KnapsackOption], after: &mut [f64]) {
    after.fill(f64::INFINITY);
    for &(weight, cost) in options {
        if weight >= before.len() {
            continue;
        }
        for (least, rest) in after[weight..].iter_mut().zip(before) {
            // This avoids `min`, whose care for NaN keeps the loop from being vectorised.
            let total = rest + cost;
            *least = if total < *least { total } else { *least };
        }
    }
}

impl Knapsack {
    pub fn clear(&mut self) {
        self.options.clear();
        self.groups.clear();
    }

    pub fn add_group(&mut self, options: impl IntoIterator<Item = KnapsackOption>) {
        let start = self.options.len();
        self.options.extend(options);
        self.groups.push(start..self.options.len());
    }

    fn options(&self, group: usize) -> &[KnapsackOption] {
        &self.options[self.groups[group].clone()]
    }

    fn row(&self, groups: usize) -> &[f64] {
        &self.table[groups * self.width..][..self.width]
    }

    /// Solves for every capacity up to this one.
    pub fn solve(&mut self, capacity: usize) {
        let heaviest = |group| self.options(group).iter().map(|&(weight, _)| weight).max().unwrap_or(0);
        let most_weight: usize = (0..self.groups.len()).map(heaviest).sum();
        self.width = 1 + capacity.min(most_weight);
        let cells = (self.groups.len() + 1) * self.width;
        if self.table.len() < cells {
            self.table.resize(cells, 0.0);
        }
        self.table[..self.width].fill(0.0);
        for (group, options) in self.groups.iter().enumerate() {
            let (before, after) = self.table[group * self.width..].split_at_mut(self.width);
            extend(before, &self.options[options.clone()], &mut after[..self.width]);
        }
    }

    /// The least cost within a capacity, which is infinite if nothing fits.
    pub fn least(&self, capacity: usize) -> f64 {
        self.row(self.groups.len())[capacity.min(self.width - 1)]
    }

    /// Each group and its option at the least cost, from the last group back.
    pub fn best_options(&self, capacity: usize) -> impl Iterator<Item = (usize, usize)> {
        let mut left = capacity.min(self.width - 1);
        (0..self.groups.len()).rev().map_while(move |group| {
            let before = self.row(group);
            let least = self.row(group + 1)[left];
            let reaches = |&(weight, cost): &KnapsackOption| weight <= left && before[left - weight] + cost == least;
            let option = self.options(group).iter().position(reaches)?;
            let (weight, _) = self.options(group)[option];
            left -= weight;
            Some((group, option))
        })
    }

    /// For each group and each of its options, the least cost if that option must be taken.
    pub fn least_with_each(&self, capacity: usize) -> Vec<Vec<f64>> {
        // This is the row for the groups after the present one, as the table has the rows for those before it.
        let mut later = vec![0.0; self.width];
        let mut next = vec![0.0; self.width];
        let mut leasts = vec![Vec::new(); self.groups.len()];
        for group in (0..self.groups.len()).rev() {
            let least_with = |&(weight, cost): &KnapsackOption| {
                let Some(left) = capacity.min(self.width - 1).checked_sub(weight) else {
                    return f64::INFINITY;
                };
                let splits = self.row(group)[..=left].iter().zip(later[..=left].iter().rev());
                let totals = splits.map(|(before, after)| before + after);
                cost + totals.fold(f64::INFINITY, f64::min)
            };
            leasts[group] = self.options(group).iter().map(least_with).collect();
            extend(&later, self.options(group), &mut next);
            std::mem::swap(&mut later, &mut next);
        }
        leasts
    }
}

//! Items to be put in bins at least cost, where each bin is in one of several states.

use std::ops::Range;

/// The room of a state in which a bin takes no item, not even one without a load.
pub const SHUT: f64 = -1.0;

#[derive(Debug, Clone, Copy)]
pub struct BinState {
    pub bin: usize,
    pub cost: f64,
    /// The room has a little to spare, so that loads which fill it exactly fit in whatever order they are summed.
    pub room: f64,
}

/// An item in a bin.
#[derive(Debug, Clone, Copy)]
pub struct Placement {
    pub item: usize,
    pub bin: usize,
    pub cost: f64,
    pub load: f64,
}

/// `Σ coefficient × state ≤ limit`.
#[derive(Debug, Clone)]
pub struct SideRow {
    pub terms: Vec<(usize, f64)>,
    pub limit: f64,
}

#[derive(Debug, Clone, Default)]
pub struct Packing {
    pub items: usize,
    pub bins: usize,
    /// The states and the placements both ascend by bin.
    pub states: Vec<BinState>,
    pub placements: Vec<Placement>,
    pub side_rows: Vec<SideRow>,
}

/// A state for each bin, and a placement for each item.
#[derive(Debug, Clone, PartialEq)]
pub struct Layout {
    pub states: Vec<usize>,
    pub placements: Vec<usize>,
}

impl Packing {
    pub fn cost_of(&self, layout: &Layout) -> f64 {
        let of_states = layout.states.iter().map(|&state| self.states[state].cost);
        let of_placements = layout
            .placements
            .iter()
            .map(|&placement| self.placements[placement].cost);
        of_states.chain(of_placements).sum()
    }

    /// The highest value of each group, summed.
    fn sum_of_highest(&self, values: impl Iterator<Item = (usize, f64)>) -> f64 {
        let mut highest = vec![f64::NEG_INFINITY; self.bins + self.items];
        for (group, value) in values {
            highest[group] = highest[group].max(value);
        }
        highest.into_iter().filter(|value| value.is_finite()).sum()
    }

    /// A cost that no layout exceeds.
    pub fn most_cost(&self) -> f64 {
        let of_bins = self.states.iter().map(|state| (state.bin, state.cost));
        let of_items = self
            .placements
            .iter()
            .map(|placement| (self.bins + placement.item, placement.cost));
        self.sum_of_highest(of_bins.chain(of_items))
    }

    /// The most that a row's left side can be.
    pub fn most_of(&self, row: &SideRow) -> f64 {
        let mut coefficients = vec![0.0; self.states.len()];
        for &(state, coefficient) in &row.terms {
            coefficients[state] += coefficient;
        }
        self.sum_of_highest(self.states.iter().map(|state| state.bin).zip(coefficients))
    }

    /// How far a row's left side is above its limit, with this state for each bin.
    pub fn excess_of(&self, row: &SideRow, states: &[usize]) -> f64 {
        let taken = row
            .terms
            .iter()
            .filter(|&&(state, _)| states[self.states[state].bin] == state);
        taken.map(|&(_, coefficient)| coefficient).sum::<f64>() - row.limit
    }

    /// Whether every bin holds its items, and every side row holds.
    pub fn allows(&self, layout: &Layout) -> bool {
        let mut loads = vec![0.0; self.bins];
        for &placement in &layout.placements {
            let Placement { bin, load, .. } = self.placements[placement];
            loads[bin] += load;
            let fits = loads[bin] <= self.states[layout.states[bin]].room;
            if !fits {
                return false;
            }
        }
        self.side_rows
            .iter()
            .all(|row| self.excess_of(row, &layout.states) <= 0.0)
    }
}

/// For each bin, where its own entries are in a list that ascends by bin.
pub fn ranges_by_bin(bins: usize, entries: &[usize], bin_of: impl Fn(usize) -> usize) -> Vec<Range<usize>> {
    let start = |bin: usize| entries.partition_point(|&entry| bin_of(entry) < bin);
    (0..bins).map(|bin| start(bin)..start(bin + 1)).collect()
}

//! The states and placements that a node of the search still allows.

use super::problem::{Layout, Packing, Placement};

/// Each list ascends.
#[derive(Debug, Clone)]
pub struct Domain {
    pub states: Vec<usize>,
    /// Of the items that still have a choice.
    pub free: Vec<usize>,
    /// One for each of the other items.
    pub settled: Vec<usize>,
    /// What those put in each bin.
    pub loads: Vec<f64>,
}

impl Domain {
    pub fn whole(packing: &Packing) -> Self {
        let states = (0..packing.states.len()).collect();
        let free = (0..packing.placements.len()).collect();
        Self {
            states,
            free,
            settled: Vec::new(),
            loads: vec![0.0; packing.bins],
        }
    }

    /// Drops what can't fit, and settles the items that are left with one placement. `None` if no layout remains.
    pub fn propagated(mut self, packing: &Packing) -> Option<Self> {
        loop {
            let before = self.free.len();
            let mut is_used = vec![false; packing.bins];
            self.settled
                .iter()
                .for_each(|&placement| is_used[packing.placements[placement].bin] = true);
            let mut rooms = vec![f64::NEG_INFINITY; packing.bins];
            self.states.retain(|&state| {
                let bin = packing.states[state].bin;
                let room = packing.states[state].room;
                let holds = !is_used[bin] || self.loads[bin] <= room;
                rooms[bin] = if holds { rooms[bin].max(room) } else { rooms[bin] };
                holds
            });
            let mut choices = vec![0; packing.items];
            self.free.retain(|&placement| {
                let Placement { item, bin, load, .. } = packing.placements[placement];
                let fits = self.loads[bin] + load <= rooms[bin];
                choices[item] += usize::from(fits);
                fits
            });
            let placeable = choices.iter().filter(|&&count| count > 0).count();
            if rooms.contains(&f64::NEG_INFINITY) || placeable + self.settled.len() < packing.items {
                return None;
            }
            for placement in self
                .free
                .extract_if(.., |placement| choices[packing.placements[*placement].item] == 1)
            {
                self.loads[packing.placements[placement].bin] += packing.placements[placement].load;
                self.settled.push(placement);
            }
            if self.free.len() == before {
                return Some(self);
            }
        }
    }

    /// The same with a bin in this state, or else in any other.
    pub fn with_state(&self, packing: &Packing, state: usize, is_taken: bool) -> Self {
        let mut domain = self.clone();
        let bin = packing.states[state].bin;
        domain
            .states
            .retain(|&other| packing.states[other].bin != bin || (other == state) == is_taken);
        domain
    }

    /// The same with an item in this placement, or else in any other.
    pub fn with_placement(&self, packing: &Packing, placement: usize, is_taken: bool) -> Self {
        let mut domain = self.clone();
        let item = packing.placements[placement].item;
        domain
            .free
            .retain(|&other| packing.placements[other].item != item || (other == placement) == is_taken);
        domain
    }

    pub fn sole_layout(&self, packing: &Packing) -> Option<Layout> {
        (self.free.is_empty() && self.states.len() == packing.bins).then(|| {
            let mut placements = self.settled.clone();
            placements.sort_unstable_by_key(|&placement| packing.placements[placement].item);
            Layout {
                states: self.states.clone(),
                placements,
            }
        })
    }
}

//! The states and placements that a node of the search still allows.

use super::problem::{BinState, Layout, Packing, Placement};

#[derive(Debug, Clone)]
pub struct Domain {
    /// The states that are allowed, ascending.
    pub states: Vec<usize>,
    /// The placements of the items that still have a choice, ascending.
    pub free: Vec<usize>,
    /// The placement of each of the other items.
    pub settled: Vec<usize>,
    /// What the settled items put in each bin.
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
            let rooms = self.drop_small_states(packing);
            let choices = self.drop_large_placements(packing, &rooms);
            let placeable = choices.iter().filter(|&&count| count > 0).count();
            if rooms.contains(&f64::NEG_INFINITY) || placeable + self.settled.len() < packing.items {
                return None;
            }
            let is_forced = |placement: &mut usize| choices[packing.placements[*placement].item] == 1;
            for placement in self.free.extract_if(.., is_forced) {
                let Placement { bin, load, .. } = packing.placements[placement];
                self.loads[bin] += load;
                self.settled.push(placement);
            }
            if self.free.len() == before {
                return Some(self);
            }
        }
    }

    /// Drops the states that can't hold their bins' settled items. Returns each bin's most room, which is −∞ if it has
    /// no state left.
    fn drop_small_states(&mut self, packing: &Packing) -> Vec<f64> {
        let mut is_used = vec![false; packing.bins];
        for &placement in &self.settled {
            is_used[packing.placements[placement].bin] = true;
        }
        let mut rooms = vec![f64::NEG_INFINITY; packing.bins];
        self.states.retain(|&state| {
            let BinState { bin, room, .. } = packing.states[state];
            let holds = !is_used[bin] || self.loads[bin] <= room;
            if holds {
                rooms[bin] = rooms[bin].max(room);
            }
            holds
        });
        rooms
    }

    /// Drops the free placements that don't fit these rooms. Returns how many each item has left.
    fn drop_large_placements(&mut self, packing: &Packing, rooms: &[f64]) -> Vec<usize> {
        let mut choices = vec![0; packing.items];
        self.free.retain(|&placement| {
            let Placement { item, bin, load, .. } = packing.placements[placement];
            let fits = self.loads[bin] + load <= rooms[bin];
            choices[item] += usize::from(fits);
            fits
        });
        choices
    }

    /// The part of the domain in which this state is taken, or in which it isn't.
    pub fn with_state(&self, packing: &Packing, state: usize, is_taken: bool) -> Self {
        let mut domain = self.clone();
        let bin = packing.states[state].bin;
        domain
            .states
            .retain(|&other| packing.states[other].bin != bin || (other == state) == is_taken);
        domain
    }

    /// The part of the domain in which this placement is taken, or in which it isn't.
    pub fn with_placement(&self, packing: &Packing, placement: usize, is_taken: bool) -> Self {
        let mut domain = self.clone();
        let item = packing.placements[placement].item;
        domain
            .free
            .retain(|&other| packing.placements[other].item != item || (other == placement) == is_taken);
        domain
    }

    /// The domain's one layout, if no choice is left.
    pub fn sole_layout(&self, packing: &Packing) -> Option<Layout> {
        if !self.free.is_empty() || self.states.len() != packing.bins {
            return None;
        }
        let mut placements = self.settled.clone();
        placements.sort_unstable_by_key(|&placement| packing.placements[placement].item);
        Some(Layout {
            states: self.states.clone(),
            placements,
        })
    }
}

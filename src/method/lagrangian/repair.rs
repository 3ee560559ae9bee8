//! Turns a fractional layout into a whole one, and improves that by moving and swapping items.

use super::ascent::Ascent;
use super::domain::Domain;
use super::problem::{Layout, Packing, Placement};
use crate::tolerances::LEAST_GAIN;

/// The penalty on an overload is raised this many times, by the factor [`RAISE`], before the repair is given up.
const RAISES: usize = 8;
const RAISE: f64 = 3.0;
/// At one penalty, the items are gone through at most this many times.
const MOST_PASSES: usize = 50;
/// Stands for the placement of an item that has none yet.
const UNPLACED: usize = usize::MAX;

pub struct Repair<'a> {
    packing: &'a Packing,
    /// Each item's placements, the cheapest first.
    options: Vec<Vec<usize>>,
    /// What an item's median placement typically costs beyond its cheapest.
    typical_cost: f64,
    /// The first penalty for a unit of overload.
    first_penalty: f64,
}

/// A layout that may overload its bins, at a penalty for each unit.
struct Overloaded<'a> {
    packing: &'a Packing,
    placements: Vec<usize>,
    /// Each bin's room less its load.
    left: Vec<f64>,
    /// Each bin's items.
    contents: Vec<Vec<usize>>,
    penalty: f64,
}

impl Overloaded<'_> {
    fn placed(&self, item: usize) -> Placement {
        self.packing.placements[self.placements[item]]
    }

    /// What the penalties rise by if this load is added to a bin.
    fn penalty_for(&self, bin: usize, added: f64) -> f64 {
        self.penalty * ((added - self.left[bin]).max(0.0) - (-self.left[bin]).max(0.0))
    }

    /// Places an item that is in no bin.
    fn put(&mut self, placement: usize) {
        let Placement { item, bin, load, .. } = self.packing.placements[placement];
        self.placements[item] = placement;
        self.left[bin] -= load;
        self.contents[bin].push(item);
    }

    /// Moves an item from its present placement to this one.
    fn shift(&mut self, placement: usize) {
        let Placement { item, bin, load, .. } = self.placed(self.packing.placements[placement].item);
        self.left[bin] += load;
        self.contents[bin].retain(|&other| other != item);
        self.put(placement);
    }
}

impl<'a> Repair<'a> {
    pub fn new(packing: &'a Packing) -> Self {
        let mut options = vec![Vec::new(); packing.items];
        for (index, placement) in packing.placements.iter().enumerate() {
            options[placement.item].push(index);
        }
        let cost = |placement: usize| packing.placements[placement].cost;
        let mut spread = 0.0;
        let mut load = 0.0;
        for own in &mut options {
            own.sort_by(|&a, &b| cost(a).total_cmp(&cost(b)));
            if let Some(&cheapest) = own.first() {
                spread += cost(own[own.len() / 2]) - cost(cheapest);
                load += packing.placements[cheapest].load;
            }
        }
        let spread = if spread > 0.0 { spread } else { 1.0 };
        let first_penalty = if load > 0.0 { 0.1 * spread / load } else { 1.0 };
        Self {
            packing,
            options,
            typical_cost: spread / packing.items as f64,
            first_penalty,
        }
    }

    fn placement_in(&self, item: usize, bin: usize) -> Option<usize> {
        self.options[item]
            .iter()
            .copied()
            .find(|&placement| self.packing.placements[placement].bin == bin)
    }

    /// Makes the first move or swap of an item that pays. Says whether there was one.
    fn improve(&self, filled: &mut Overloaded, item: usize, is_open: &impl Fn(usize) -> bool) -> bool {
        let from = filled.placed(item);
        let least_gain = LEAST_GAIN * self.typical_cost;
        let relief = filled.penalty_for(from.bin, -from.load);
        for &option in &self.options[item] {
            let to = self.packing.placements[option];
            // One of a swap's two items gains by its own move, and the swap is found from that one.
            let own_change = to.cost - from.cost + relief;
            if own_change >= -least_gain {
                break;
            }
            if to.bin == from.bin || !is_open(to.bin) {
                continue;
            }
            if own_change + filled.penalty_for(to.bin, to.load) < -least_gain {
                filled.shift(option);
                return true;
            }
            let swap_pays = |&back: &usize| {
                let other_to = self.packing.placements[back];
                let other_from = filled.placed(other_to.item);
                let overload = filled.penalty_for(from.bin, other_to.load - from.load)
                    + filled.penalty_for(to.bin, to.load - other_from.load);
                to.cost - from.cost + other_to.cost - other_from.cost + overload < -least_gain
            };
            let others = filled.contents[to.bin].iter();
            let mut ways_back = others.filter_map(|&other| self.placement_in(other, from.bin));
            if let Some(back) = ways_back.find(swap_pays) {
                filled.shift(option);
                filled.shift(back);
                return true;
            }
        }
        false
    }

    /// Goes through the items until none has a move or a swap that pays.
    fn descend(&self, filled: &mut Overloaded, is_open: &impl Fn(usize) -> bool) {
        for _ in 0..MOST_PASSES {
            let mut has_improved = false;
            for item in 0..self.packing.items {
                has_improved |= self.improve(filled, item, is_open);
            }
            if !has_improved {
                break;
            }
        }
    }

    /// Placements in the order in which they are tried: the settled ones, those with the largest shares, and then each
    /// item's from its cheapest.
    fn ranked_placements(&self, domain: &Domain, shares: &[f64]) -> impl Iterator<Item = usize> {
        let with_shares = domain.free.iter().copied().zip(shares.iter().copied());
        let mut favoured: Vec<(usize, f64)> = with_shares.filter(|&(_, share)| share > 0.0).collect();
        favoured.sort_by(|(_, a), (_, b)| b.total_cmp(a));
        let favoured = favoured.into_iter().map(|(placement, _)| placement);
        let all = self.options.iter().flatten().copied();
        domain.settled.iter().copied().chain(favoured).chain(all)
    }

    /// A layout with the states that the relaxation chose, if one is found.
    pub fn layout(&self, domain: &Domain, ascent: &Ascent) -> Option<Layout> {
        let packing = self.packing;
        let states: Vec<usize> = ascent.best.states.iter().map(|&place| domain.states[place]).collect();
        let is_open = |bin: usize| packing.states[states[bin]].room >= 0.0;
        let mut filled = Overloaded {
            packing,
            placements: vec![UNPLACED; packing.items],
            left: states
                .iter()
                .map(|&state| packing.states[state].room.max(0.0))
                .collect(),
            contents: vec![Vec::new(); packing.bins],
            penalty: self.first_penalty,
        };
        for placement in self.ranked_placements(domain, &ascent.placement_shares) {
            let Placement { item, bin, .. } = packing.placements[placement];
            if filled.placements[item] == UNPLACED && is_open(bin) {
                filled.put(placement);
            }
        }
        if filled.placements.contains(&UNPLACED) {
            return None;
        }
        for _ in 0..RAISES {
            self.descend(&mut filled, &is_open);
            if filled.left.iter().all(|&left| left >= 0.0) {
                let layout = Layout {
                    states,
                    placements: filled.placements,
                };
                return packing.allows(&layout).then_some(layout);
            }
            filled.penalty *= RAISE;
        }
        None
    }
}

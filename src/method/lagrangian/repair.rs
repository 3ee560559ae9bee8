//! Turns a fractional layout into a whole one, and improves that by moving and swapping items.

use super::ascent::Ascent;
use super::domain::Domain;
use super::problem::{Layout, Packing, Placement};
use crate::tolerances::LEAST_GAIN;

/// The penalty on an overload is raised this many times, by this factor, before the repair is given up.
const RAISES: usize = 8;
const RAISE: f64 = 3.0;
/// Passes over the items at one penalty.
const MOST_PASSES: usize = 50;

pub struct Repair<'a> {
    packing: &'a Packing,
    /// Each item's placements, the cheapest first.
    options: Vec<Vec<usize>>,
    /// A typical cost, and that of a unit of load.
    typical_cost: f64,
    first_penalty: f64,
}

/// A layout that may overload its bins, at a penalty for each unit.
struct Overloaded<'a> {
    packing: &'a Packing,
    placements: Vec<usize>,
    /// For each bin, its room less its load, and its items.
    left: Vec<f64>,
    contents: Vec<Vec<usize>>,
    penalty: f64,
}

impl Overloaded<'_> {
    fn placed(&self, item: usize) -> Placement {
        self.packing.placements[self.placements[item]]
    }

    fn penalty_for(&self, bin: usize, added: f64) -> f64 {
        self.penalty * ((added - self.left[bin]).max(0.0) - (-self.left[bin]).max(0.0))
    }

    fn put(&mut self, placement: usize) {
        let Placement { item, bin, load, .. } = self.packing.placements[placement];
        self.placements[item] = placement;
        self.left[bin] -= load;
        self.contents[bin].push(item);
    }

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
        packing
            .placements
            .iter()
            .enumerate()
            .for_each(|(at, placement)| options[placement.item].push(at));
        let cost = |placement: &usize| packing.placements[*placement].cost;
        options
            .iter_mut()
            .for_each(|own| own.sort_by(|a, b| cost(a).total_cmp(&cost(b))));
        let spread: f64 = options
            .iter()
            .filter_map(|own| Some(cost(own.get(own.len() / 2)?) - cost(&own[0])))
            .sum();
        let load: f64 = options
            .iter()
            .filter_map(|own| Some(packing.placements[*own.first()?].load))
            .sum();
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
        let now = filled.placed(item);
        let least_gain = LEAST_GAIN * self.typical_cost;
        let relief = filled.penalty_for(now.bin, -now.load);
        for &option in &self.options[item] {
            let then = self.packing.placements[option];
            // One of a swap's two items gains by its own move, and the swap is found from that one.
            if then.cost - now.cost + relief >= -least_gain {
                break;
            } else if then.bin == now.bin || !is_open(then.bin) {
                continue;
            } else if then.cost - now.cost + relief + filled.penalty_for(then.bin, then.load) < -least_gain {
                filled.shift(option);
                return true;
            }
            let pays = |&back: &usize| {
                let there = filled.placed(self.packing.placements[back].item);
                let here = self.packing.placements[back];
                let overload = filled.penalty_for(now.bin, here.load - now.load)
                    + filled.penalty_for(then.bin, then.load - there.load);
                then.cost - now.cost + here.cost - there.cost + overload < -least_gain
            };
            if let Some(back) = filled.contents[then.bin]
                .iter()
                .filter_map(|&other| self.placement_in(other, now.bin))
                .find(pays)
            {
                [option, back].into_iter().for_each(|placement| filled.shift(placement));
                return true;
            }
        }
        false
    }

    /// A layout with the states that the relaxation chose, if one is found.
    pub fn layout(&self, domain: &Domain, ascent: &Ascent) -> Option<Layout> {
        let packing = self.packing;
        let states = Vec::from_iter(ascent.best.states.iter().map(|&place| domain.states[place]));
        let is_open = |bin: usize| packing.states[states[bin]].room >= 0.0;
        let mut filled = Overloaded {
            packing,
            placements: vec![usize::MAX; packing.items],
            left: states
                .iter()
                .map(|&state| packing.states[state].room.max(0.0))
                .collect(),
            contents: vec![Vec::new(); packing.bins],
            penalty: self.first_penalty,
        };
        let mut favoured = Vec::from_iter(
            domain
                .free
                .iter()
                .zip(&ascent.placement_shares)
                .filter(|it| *it.1 > 0.0),
        );
        favoured.sort_by(|a, b| b.1.total_cmp(a.1));
        let ranked = domain
            .settled
            .iter()
            .chain(favoured.into_iter().map(|it| it.0))
            .chain(self.options.iter().flatten());
        for &placement in ranked {
            let Placement { item, bin, .. } = packing.placements[placement];
            if filled.placements[item] == usize::MAX && is_open(bin) {
                filled.put(placement);
            }
        }
        if filled.placements.contains(&usize::MAX) {
            return None;
        }
        for _ in 0..RAISES {
            let mut pass = || {
                (0..packing.items)
                    .filter(|&item| self.improve(&mut filled, item, &is_open))
                    .count()
            };
            (0..MOST_PASSES).find(|_| pass() == 0);
            if filled.left.iter().all(|&left| left >= 0.0) {
                return Some(Layout {
                    states,
                    placements: filled.placements,
                })
                .filter(|layout| packing.allows(layout));
            }
            filled.penalty *= RAISE;
        }
        None
    }
}

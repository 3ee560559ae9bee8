//! A node of the search, and how one is narrowed and split.

use std::cmp::Ordering;

use super::ascent::{Ascent, Centre};
use super::domain::Domain;
use super::problem::{Packing, Placement};
use super::relaxation::Penalties;

/// This is added to each doubt, so that among choices without any, the rest of the score decides.
const LEAST_DOUBT: f64 = 0.001;

#[derive(Clone)]
pub struct Branch {
    pub domain: Domain,
    pub centre: Centre,
    pub bound: f64,
}

/// The greatest is the most promising, as a `BinaryHeap` wants. Of equal bounds, that is the nearest to a layout.
impl Ord for Branch {
    fn cmp(&self, other: &Self) -> Ordering {
        let by_bound = other.bound.total_cmp(&self.bound);
        by_bound.then(other.domain.free.len().cmp(&self.domain.free.len()))
    }
}

impl PartialOrd for Branch {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch {}

/// The domain without the choices whose penalties are above the cutoff.
pub fn narrowed(domain: &Domain, penalties: &Penalties, cutoff: f64) -> Domain {
    let kept = |choices: &[usize], bounds: &[f64]| {
        choices
            .iter()
            .zip(bounds)
            .filter_map(|(&choice, &bound)| (bound <= cutoff).then_some(choice))
            .collect()
    };
    let states = kept(&domain.states, &penalties.with_state);
    let free = kept(&domain.free, &penalties.with_placement);
    Domain {
        states,
        free,
        settled: domain.settled.clone(),
        loads: domain.loads.clone(),
    }
}

/// Of some choices, the one whose share is most in doubt, times its weight. `shares` goes with `among`.
fn most_doubtful(weighted: impl Iterator<Item = (usize, f64)>, among: &[usize], shares: &[f64]) -> Option<usize> {
    let score = |(choice, weight): (usize, f64)| {
        let share = among.binary_search(&choice).map_or(0.0, |place| shares[place]);
        (choice, (share.min(1.0 - share) + LEAST_DOUBT) * weight)
    };
    weighted
        .map(score)
        .max_by(|(_, a), (_, b)| a.total_cmp(b))
        .map(|(choice, _)| choice)
}

/// Splits what is left of a domain on a bin's state if any is open, and else on a large item with few
/// placements. `None` if nothing is left to choose.
pub fn split(packing: &Packing, rest: &Domain, domain: &Domain, ascent: &Ascent) -> Option<[Domain; 2]> {
    let bin = |state: &usize| packing.states[*state].bin;
    let open_states = rest
        .states
        .chunk_by(|a, b| bin(a) == bin(b))
        .filter(|own| own.len() > 1)
        .flatten();
    let weighted_states = open_states.map(|&state| (state, 1.0));
    if let Some(state) = most_doubtful(weighted_states, &domain.states, &ascent.state_shares) {
        return Some([
            rest.with_state(packing, state, false),
            rest.with_state(packing, state, true),
        ]);
    }

    let mut choices = vec![0.0; packing.items];
    for &placement in &rest.free {
        choices[packing.placements[placement].item] += 1.0;
    }
    let weighted_placements = rest.free.iter().map(|&placement| {
        let Placement { item, load, .. } = packing.placements[placement];
        (placement, load / choices[item])
    });
    let placement = most_doubtful(weighted_placements, &domain.free, &ascent.placement_shares)?;
    Some([
        rest.with_placement(packing, placement, false),
        rest.with_placement(packing, placement, true),
    ])
}

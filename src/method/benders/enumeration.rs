//! Lists the designs of a small region that the cuts can't rule out.
//!
//! It bounds each scenario on its own, so it sees risk, which the master problem doesn't. A step
//! costs one pass over the few cuts that can matter in the region.

use super::node::Node;
use super::scoring::Scoring;
use crate::method::attainment::Relaxation;
use crate::method::cuts::{CutPool, largest};

/// A leaf for each design of a node that may reach the cutoff. `free` are its free decisions, in the order of choosing.
pub fn leaves(scoring: &Scoring, node: &Node, states: &[Option<bool>], free: &[usize]) -> Vec<Node> {
    let pool = &scoring.evaluator.pool;
    let probabilities = &scoring.evaluator.probabilities;
    let target = &scoring.phase.target;
    let caps = target.caps(scoring.cutoff());
    let may_reach_cutoff = |lower_bounds: &[f64]| {
        let lower_bounds = node.raised(lower_bounds, target.threshold());
        Relaxation::new(probabilities, target, &lower_bounds).can_meet(caps)
    };
    let mut leaves = Vec::new();
    let add_leaf = |design: &[Option<bool>], lower_bounds: &[f64]| {
        let chosen = free.iter().map(|&decision| (decision, design[decision] == Some(true)));
        let leaf = Node {
            bound: node.bound,
            exceeding: node.exceeding.clone(),
            ..Node::unbounded(node.region.with(chosen))
        };
        if let Some(leaf) = scoring.bounded(leaf, lower_bounds) {
            leaves.push(leaf);
        }
    };
    let live = LiveCuts::of(pool, states, free);
    let mut walk = Walk {
        pool,
        free,
        region: states.to_vec(),
        lows: vec![live.lows.clone(); free.len() + 1],
        lower_bounds: vec![0.0; live.ends.len()],
        live,
        keep: may_reach_cutoff,
        found: add_leaf,
    };
    walk.descend(0);
    leaves
}

/// The cuts that can be some scenario's highest within a region, one scenario's after another's.
struct LiveCuts {
    /// Where each scenario's cuts end.
    ends: Vec<usize>,
    /// Each cut's least value over the region.
    lows: Vec<f64>,
    /// For each free decision, each cut's slope.
    slopes: Vec<Vec<f64>>,
}

impl LiveCuts {
    fn of(pool: &CutPool, region: &[Option<bool>], free: &[usize]) -> Self {
        let mut live = Self {
            ends: Vec::new(),
            lows: Vec::new(),
            slopes: vec![Vec::new(); free.len()],
        };
        let mut lows = Vec::new();
        let mut highs = Vec::new();
        for bundle in &pool.bundles {
            bundle.lows_over(region, &mut lows);
            highs.clone_from(&lows);
            for &decision in free {
                for (high, slope) in highs.iter_mut().zip(bundle.slopes_in(decision).iter()) {
                    *high += slope.abs();
                }
            }
            let bound = largest(&lows);
            let alive: Vec<usize> = (0..lows.len()).filter(|&cut| highs[cut] >= bound).collect();
            live.lows.extend(alive.iter().map(|&cut| lows[cut]));
            for (live_slopes, &decision) in live.slopes.iter_mut().zip(free) {
                let slopes = bundle.slopes_in(decision);
                live_slopes.extend(alive.iter().map(|&cut| slopes[cut]));
            }
            live.ends.push(live.lows.len());
        }
        live
    }
}

/// A depth-first walk that fixes the free decisions in turn.
struct Walk<'a, Keep, Found> {
    pool: &'a CutPool,
    live: LiveCuts,
    free: &'a [usize],
    region: Vec<Option<bool>>,
    /// For each depth, each live cut's least value.
    lows: Vec<Vec<f64>>,
    lower_bounds: Vec<f64>,
    /// Says whether to go on below these lower bounds. It must not accept higher bounds than ones that it refuses.
    keep: Keep,
    /// Is called with each design that is kept, and its lower bounds.
    found: Found,
}

impl<Keep: Fn(&[f64]) -> bool, Found: FnMut(&[Option<bool>], &[f64])> Walk<'_, Keep, Found> {
    fn descend(&mut self, depth: usize) {
        let mut start = 0;
        for (bound, &end) in self.lower_bounds.iter_mut().zip(&self.live.ends) {
            *bound = largest(&self.lows[depth][start..end]);
            start = end;
        }
        if !(self.keep)(&self.lower_bounds) || self.pool.rules_out(&self.region) {
            return;
        }
        let Some(&decision) = self.free.get(depth) else {
            (self.found)(&self.region, &self.lower_bounds);
            return;
        };
        for taken in [true, false] {
            let (above, below) = self.lows.split_at_mut(depth + 1);
            let sign = if taken { 1.0 } else { -1.0 };
            for ((low, before), slope) in below[0].iter_mut().zip(&above[depth]).zip(&self.live.slopes[depth]) {
                let rise = sign * slope;
                *low = before + if rise > 0.0 { rise } else { 0.0 };
            }
            self.region[decision] = Some(taken);
            self.descend(depth + 1);
        }
        self.region[decision] = None;
    }
}

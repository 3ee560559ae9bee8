//! Lists the designs of a small region that the cuts can't rule out.
//!
//! It bounds each scenario on its own, so it sees risk, which the master problem doesn't. A step
//! costs one pass over the few cuts that can matter in the region.

use crate::method::cuts::{CutPool, largest};

/// The cuts that can be some scenario's best within a region.
struct LiveCuts {
    /// Where each scenario's cuts end.
    ends: Vec<usize>,
    /// For each free decision, each cut's slope.
    slopes: Vec<Vec<f64>>,
}

struct Walk<'a, Keep, Found> {
    pool: &'a CutPool,
    live: LiveCuts,
    free: &'a [usize],
    region: Vec<Option<bool>>,
    /// For each depth, each live cut's least value.
    lows: Vec<Vec<f64>>,
    lower_bounds: Vec<f64>,
    keep: Keep,
    found: Found,
}

/// Calls `found` with each design of the region, and its lower bounds, if `keep` accepts those.
/// `keep` must not accept higher bounds than ones that it refuses. `free` is the order of choosing.
pub fn enumerate(
    pool: &CutPool,
    region: &[Option<bool>],
    free: &[usize],
    keep: impl Fn(&[f64]) -> bool,
    found: impl FnMut(&[Option<bool>], &[f64]),
) {
    let mut live = LiveCuts {
        ends: Vec::new(),
        slopes: vec![Vec::new(); free.len()],
    };
    let mut all_lows = Vec::new();
    let mut lows = Vec::new();
    let mut highs = Vec::new();
    for bundle in &pool.bundles {
        bundle.lows_over(region, &mut lows);
        highs.clone_from(&lows);
        for &decision in free {
            highs
                .iter_mut()
                .zip(bundle.slopes_in(decision).iter())
                .for_each(|(high, slope)| *high += slope.abs());
        }
        let bound = largest(&lows);
        let alive: Vec<usize> = (0..lows.len()).filter(|&cut| highs[cut] >= bound).collect();
        all_lows.extend(alive.iter().map(|&cut| lows[cut]));
        for (slopes, &decision) in live.slopes.iter_mut().zip(free) {
            let own = bundle.slopes_in(decision);
            slopes.extend(alive.iter().map(|&cut| own[cut]));
        }
        live.ends.push(all_lows.len());
    }
    let lower_bounds = vec![0.0; live.ends.len()];
    let lows = vec![all_lows; free.len() + 1];
    Walk {
        pool,
        live,
        free,
        region: region.to_vec(),
        lows,
        lower_bounds,
        keep,
        found,
    }
    .descend(0);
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
            return (self.found)(&self.region, &self.lower_bounds);
        };
        for taken in [true, false] {
            let (above, below) = self.lows.split_at_mut(depth + 1);
            let sign = if taken { 1.0 } else { -1.0 };
            for ((low, before), slope) in below[0].iter_mut().zip(&above[depth]).zip(&self.live.slopes[depth]) {
                *low = before + if sign * slope > 0.0 { sign * slope } else { 0.0 };
            }
            self.region[decision] = Some(taken);
            self.descend(depth + 1);
        }
        self.region[decision] = None;
    }
}

//! Chooses how to split a set of designs: by whether some decisions of one unit are taken.

use std::collections::HashMap;
use std::ops::Range;

use super::choosing::Picks;
use super::problem::PricedProblem;

/// What all splits have shown counts for this many trials of each one.
const PRIOR_TRIALS: f64 = 0.5;
/// A share this near to 0 or 1 is only the memory of early steps.
const NEARLY_WHOLE: f32 = 0.02;

/// Parts the patterns of a unit that take any of some decisions from the others.
#[derive(Clone)]
pub struct Split {
    pub unit: usize,
    pub decisions: Range<usize>,
    /// How much the fractional design takes of them.
    pub share: f32,
}

impl Split {
    pub fn side(&self, problem: &PricedProblem, allowed: &[u32], takes: bool) -> Vec<u32> {
        let patterns = &problem.patterns;
        let stays =
            |pattern: u32| patterns.unit(pattern) != self.unit || patterns.takes_any(pattern, &self.decisions) == takes;
        allowed.iter().copied().filter(|&pattern| stays(pattern)).collect()
    }

    fn distance(&self, takes: bool) -> f64 {
        f64::from(if takes { 1.0 - self.share } else { self.share }.max(NEARLY_WHOLE))
    }
}

/// Every way to part some unit's patterns, by an outlet being open or by one decision.
pub fn splits(problem: &PricedProblem, allowed: &[u32], shares: &[f32]) -> Vec<Split> {
    let patterns = &problem.patterns;
    let mut splits = Vec::new();
    for own in patterns.by_unit(allowed).filter(|own| own.len() > 1) {
        let mut decisions = Vec::from_iter(own.iter().flat_map(|&pattern| patterns.taken(pattern)).copied());
        decisions.sort_unstable();
        decisions.dedup();
        let outlet_of = |&decision: &usize| {
            let before = problem
                .outlets
                .partition_point(|states| states.start <= decision)
                .checked_sub(1)?;
            Some(problem.outlets[before].clone()).filter(|states| states.contains(&decision) && states.len() > 1)
        };
        let mut ranges = Vec::from_iter(decisions.iter().filter_map(outlet_of));
        ranges.dedup();
        ranges.extend(decisions.iter().map(|&decision| decision..decision + 1));
        let total: f32 = own.iter().map(|&pattern| shares[pattern as usize]).sum();
        for decisions in ranges {
            let taking = || own.iter().filter(|&&pattern| patterns.takes_any(pattern, &decisions));
            if taking().count() < own.len() {
                let share =
                    taking().map(|&pattern| shares[pattern as usize]).sum::<f32>() / total.max(f32::MIN_POSITIVE);
                splits.push(Split {
                    unit: patterns.unit(own[0]),
                    decisions,
                    share,
                });
            }
        }
    }
    splits
}

#[derive(Clone, Copy, Default)]
struct Rises {
    total: f64,
    count: f64,
}

/// What each split has raised the bound by, for each unit of share that it moved: its pseudocosts.
#[derive(Default)]
pub struct SplitHistory {
    known: HashMap<Range<usize>, [Rises; 2]>,
    all: [Rises; 2],
}

impl SplitHistory {
    pub fn record(&mut self, split: &Split, takes: bool, rise: f64) {
        let own = self.known.entry(split.decisions.clone()).or_default();
        for rises in [own, &mut self.all] {
            rises[usize::from(takes)].total += rise.max(0.0) / split.distance(takes);
            rises[usize::from(takes)].count += 1.0;
        }
    }

    fn expected_rise(&self, split: &Split, takes: bool) -> f64 {
        let all = self.all[usize::from(takes)];
        let typical = (all.total + 1.0) / (all.count + 1.0);
        let own = self
            .known
            .get(&split.decisions)
            .map_or_else(Rises::default, |own| own[usize::from(takes)]);
        split.distance(takes) * (own.total + PRIOR_TRIALS * typical) / (own.count + PRIOR_TRIALS)
    }

    /// The most promising split. Where nothing is fractional, the one whose other side costs the least.
    pub fn best(&self, problem: &PricedProblem, allowed: &[u32], shares: &[f32], picks: &Picks) -> Option<Split> {
        let patterns = &problem.patterns;
        let mut least_penalties = vec![f64::INFINITY; patterns.unit_count];
        for &pattern in allowed
            .iter()
            .filter(|&&pattern| picks.chosen[patterns.unit(pattern)] != pattern)
        {
            let least = &mut least_penalties[patterns.unit(pattern)];
            *least = least.min(picks.penalty(patterns, pattern));
        }
        let score = |split: &Split| match split.share.min(1.0 - split.share) > NEARLY_WHOLE {
            true => self.expected_rise(split, true) * self.expected_rise(split, false),
            false => -least_penalties[split.unit],
        };
        let scored = splits(problem, allowed, shares)
            .into_iter()
            .map(|split| (score(&split), split));
        scored.min_by(|a, b| b.0.total_cmp(&a.0)).map(|(_, split)| split)
    }
}

//! Chooses how to split a set of designs: by whether some decisions of one unit are taken.

use std::collections::HashMap;
use std::ops::Range;

use super::picks::Picks;
use super::problem::PricedProblem;

/// What all splits have shown counts for this many trials of each one.
const PRIOR_TRIALS: f64 = 0.5;
/// A share this near to 0 or 1 is only the memory of early steps.
const NEARLY_WHOLE: f32 = 0.02;
/// A branch that is less likely than this, or can't happen at all, is taken to be this likely.
const LEAST_CHANCE: f64 = 0.000_001;

/// Parts the patterns of a unit that take any of some decisions from the others.
#[derive(Clone)]
pub struct Split {
    pub unit: usize,
    pub decisions: Range<usize>,
    /// How much the unit takes of those decisions in the fractional design.
    pub share: f32,
    /// How much of that design raises the unit.
    weight: f32,
    /// The probability that a scenario pays for the unit's decisions.
    chance: f64,
}

impl Split {
    /// The allowed patterns that are left on the side that `takes` some of the decisions, or on the other.
    pub fn side(&self, problem: &PricedProblem, allowed: &[u32], takes: bool) -> Vec<u32> {
        let patterns = &problem.patterns;
        let stays =
            |pattern: u32| patterns.unit(pattern) != self.unit || patterns.takes_any(pattern, &self.decisions) == takes;
        allowed.iter().copied().filter(|&pattern| stays(pattern)).collect()
    }

    /// How far the share lies from the nearer of 0 and 1.
    pub fn fractionality(&self) -> f32 {
        self.weight * self.share.min(1.0 - self.share)
    }

    /// How far the share must move to reach one side, times the chance that this matters.
    fn distance(&self, takes: bool) -> f64 {
        let distance = if takes { 1.0 - self.share } else { self.share };
        self.chance * f64::from((self.weight * distance).max(NEARLY_WHOLE))
    }
}

/// The sets of decisions that one unit's patterns may be split by: all the states of each outlet that has several, and
/// then each decision alone. The options of a raised unit are in order, and are parted between any two.
fn decision_sets(problem: &PricedProblem, unit_patterns: &[u32]) -> Vec<Range<usize>> {
    let taken = unit_patterns
        .iter()
        .flat_map(|&pattern| problem.patterns.taken(pattern));
    let mut decisions: Vec<usize> = taken.copied().collect();
    decisions.sort_unstable();
    decisions.dedup();
    if !problem.patterns.is_root(problem.patterns.unit(unit_patterns[0])) {
        return decisions.iter().map(|&last| decisions[0]..last + 1).collect();
    }
    let mut sets = Vec::new();
    for &decision in &decisions {
        if let Some(states) = problem.outlet_with(decision)
            && states.len() > 1
        {
            sets.push(states.clone());
        }
    }
    sets.dedup();
    sets.extend(decisions.iter().map(|&decision| decision..decision + 1));
    sets
}

/// Every way to part some unit's patterns, by an outlet being open or by one decision.
pub fn splits(problem: &PricedProblem, allowed: &[u32], shares: &[f32]) -> Vec<Split> {
    let patterns = &problem.patterns;
    let weights = patterns.weights(allowed, shares);
    let mut splits = Vec::new();
    for own in patterns.by_unit(allowed).filter(|own| own.len() > 1) {
        let unit = patterns.unit(own[0]);
        let total: f32 = own.iter().map(|&pattern| shares[pattern as usize]).sum();
        for decisions in decision_sets(problem, own) {
            let taking = || own.iter().filter(|&&pattern| patterns.takes_any(pattern, &decisions));
            if taking().count() < own.len() {
                let taken: f32 = taking().map(|&pattern| shares[pattern as usize]).sum();
                let share = taken / total.max(f32::MIN_POSITIVE);
                splits.push(Split {
                    unit,
                    decisions,
                    share,
                    weight: weights[unit],
                    chance: problem.chances[unit].max(LEAST_CHANCE),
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

/// What each split has raised the bound by, for each unit of share that it moved: its pseudocosts. Each pair has the
/// side that takes none of the decisions first.
#[derive(Default)]
pub struct SplitHistory {
    known: HashMap<Range<usize>, [Rises; 2]>,
    all: [Rises; 2],
}

impl SplitHistory {
    pub fn record(&mut self, split: &Split, takes: bool, rise: f64) {
        let own = self.known.entry(split.decisions.clone()).or_default();
        for sides in [own, &mut self.all] {
            let rises = &mut sides[usize::from(takes)];
            rises.total += rise.max(0.0) / split.distance(takes);
            rises.count += 1.0;
        }
    }

    fn expected_rise(&self, split: &Split, takes: bool) -> f64 {
        let all = self.all[usize::from(takes)];
        let typical = (all.total + 1.0) / (all.count + 1.0);
        let own = match self.known.get(&split.decisions) {
            Some(sides) => sides[usize::from(takes)],
            None => Rises::default(),
        };
        split.distance(takes) * (own.total + PRIOR_TRIALS * typical) / (own.count + PRIOR_TRIALS)
    }

    /// The most promising split. Where nothing is fractional, the one whose other side costs the least.
    pub fn best(&self, problem: &PricedProblem, allowed: &[u32], shares: &[f32], picks: &Picks) -> Option<Split> {
        let patterns = &problem.patterns;
        let mut least_penalties = vec![f64::INFINITY; patterns.unit_count];
        for &pattern in allowed {
            let unit = patterns.unit(pattern);
            if picks.chosen[unit] != pattern {
                least_penalties[unit] = least_penalties[unit].min(picks.penalty(patterns, pattern));
            }
        }
        let mut best: Option<(f64, Split)> = None;
        for split in splits(problem, allowed, shares) {
            let score = if split.fractionality() > NEARLY_WHOLE {
                self.expected_rise(&split, true) * self.expected_rise(&split, false)
            } else {
                -least_penalties[split.unit]
            };
            if best
                .as_ref()
                .is_none_or(|(highest, _)| score.total_cmp(highest).is_gt())
            {
                best = Some((score, split));
            }
        }
        best.map(|(_, split)| split)
    }
}

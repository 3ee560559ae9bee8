//! Looks for a good design by a short depth-first search. Its bounds are not certified, and nothing rests on them.

use std::collections::HashSet;
use std::sync::Arc;

use super::ascent::{AscentResult, ascend};
use super::branching::{Split, splits};
use super::lagrangian::LagrangianFunction;
use super::primal_step::Iterate;
use super::problem::PricedProblem;
use crate::method::schedule::StepSchedule;
use crate::tolerances::LEAST_GAIN;

/// An ascent that chooses the next decisions takes this many steps.
const STEPS_TO_CHOOSE: usize = 15;
/// An ascent that estimates a design's cost takes this many steps.
pub const STEPS_TO_ESTIMATE: usize = 50;
/// An ascent that shows what a design lacks takes this many steps.
const STEPS_TO_STRAIN: usize = 100;
/// Beside the surest of the doubtful decisions, one in this many of them is taken at once.
const DOUBTS_PER_DECISION: usize = 12;
/// A share this near to 0 or 1 is rounded.
const NEARLY_SURE: f32 = 0.1;

/// A pattern for each unit, with the prices of that design and what they say it costs.
#[derive(Clone)]
pub struct EstimatedDesign {
    pub chosen: Vec<u32>,
    pub iterate: Iterate,
    pub estimate: f64,
}

impl EstimatedDesign {
    /// The design with the result of an ascent in which it alone was allowed.
    pub fn new(chosen: Vec<u32>, ascent: AscentResult) -> Self {
        Self {
            chosen,
            iterate: ascent.iterate,
            estimate: ascent.bound,
        }
    }

    /// An estimate below this is better beyond the estimates' own errors.
    pub fn to_beat(&self) -> f64 {
        self.estimate - LEAST_GAIN * self.estimate.abs()
    }
}

/// For each unit its pattern of the highest score, as far as the rows allow. `None` if they leave no design that way.
fn best_by(problem: &PricedProblem, allowed: &[u32], score: impl Fn(u32) -> f64) -> Option<Vec<u32>> {
    let patterns = &problem.patterns;
    let by_score = |a: &u32, b: &u32| score(*a).total_cmp(&score(*b));
    let mut favourites = Vec::with_capacity(patterns.unit_count);
    for own in patterns.by_unit(allowed) {
        let following = own
            .iter()
            .copied()
            .filter(|&pattern| patterns.follows(pattern, &favourites));
        let favourite = following.max_by(by_score)?;
        favourites.push(favourite);
    }
    if let Some(chosen) = patterns.propagated(favourites.clone()) {
        return Some(chosen);
    }
    // The favourites break a row together, so the units choose in turn, from the highest score down.
    favourites.sort_by(|a, b| by_score(b, a));
    let mut allowed = allowed.to_vec();
    for favourite in favourites {
        let unit = patterns.unit(favourite);
        let mut own: Vec<u32> = allowed
            .iter()
            .copied()
            .filter(|&pattern| patterns.unit(pattern) == unit)
            .collect();
        own.sort_by(|a, b| by_score(b, a));
        let only = |pattern: u32| {
            let stays = |other: &u32| *other == pattern || patterns.unit(*other) != unit;
            patterns.propagated(allowed.iter().copied().filter(stays).collect())
        };
        if own.len() > 1 {
            allowed = own.into_iter().find_map(only)?;
        }
    }
    Some(allowed)
}

/// The design nearest to a fractional one.
pub fn likeliest_design(problem: &PricedProblem, allowed: &[u32], shares: &[f32]) -> Option<Vec<u32>> {
    best_by(problem, allowed, |pattern| f64::from(shares[pattern as usize]))
}

/// Which units a roomy design opens.
#[derive(Clone, Copy)]
pub enum Opening {
    /// The units that the fractional design uses.
    Used,
    All,
}

/// The design in which some units open for as long and as large as they can.
pub fn roomiest_design(problem: &PricedProblem, allowed: &[u32], shares: &[f32], opening: Opening) -> Option<Vec<u32>> {
    let patterns = &problem.patterns;
    let mut uses = vec![0.0; patterns.unit_count];
    for &pattern in allowed.iter().filter(|&&pattern| problem.room_of(pattern) > 0.0) {
        uses[patterns.unit(pattern)] += f64::from(shares[pattern as usize]);
    }
    let score = |pattern: u32| {
        if !patterns.is_root(patterns.unit(pattern)) {
            return f64::from(shares[pattern as usize]);
        }
        let used = uses[patterns.unit(pattern)];
        let preference = match opening {
            Opening::Used => used - f64::from(NEARLY_SURE),
            Opening::All => used + 1.0,
        };
        problem.room_of(pattern) * preference
    };
    best_by(problem, allowed, score)
}

/// A design without a plan, with more room at one unit. The prices of what it lacks rise without end in an ascent, so
/// they show where room is worth most. `None` if the rows allow no more.
pub fn enlarged(
    lagrangian: &mut LagrangianFunction,
    allowed: &[u32],
    chosen: &[u32],
    start: &Iterate,
    schedule: StepSchedule,
) -> Option<Vec<u32>> {
    let problem = lagrangian.problem;
    let patterns = &problem.patterns;
    let strained = ascend(lagrangian, chosen, start, schedule.starting_large(STEPS_TO_STRAIN)).iterate;
    lagrangian.start(allowed, &strained.prices, &strained.fractional.shares);
    lagrangian.settle(&strained);

    let present = |pattern: u32| chosen[patterns.unit(pattern)];

    let picks = &lagrangian.picks;
    let rise = |pattern: u32| picks.costs[pattern as usize] - picks.costs[present(pattern) as usize];
    let is_roomier = |&pattern: &u32| {
        patterns.follows(pattern, chosen) && problem.room_of(pattern) > problem.room_of(present(pattern))
    };
    let mut roomier: Vec<u32> = allowed.iter().copied().filter(is_roomier).collect();
    roomier.sort_by(|&a, &b| rise(a).total_cmp(&rise(b)));
    roomier.into_iter().find_map(|pattern| {
        let mut larger = chosen.to_vec();
        // A sequel that no longer follows its parent takes the roomiest pattern that does.
        for (unit, own) in patterns.by_unit(allowed).enumerate() {
            if unit == patterns.unit(pattern) {
                larger[unit] = pattern;
            } else if !patterns.follows(larger[unit], &larger) {
                let following = own.iter().copied().filter(|&other| patterns.follows(other, &larger));
                larger[unit] = following.max_by(|&a, &b| problem.room_of(a).total_cmp(&problem.room_of(b)))?;
            } else {
                continue;
            }
            for &raised in patterns.raises(larger[unit]) {
                larger[raised] = picks.chosen[raised];
            }
        }
        patterns.propagated(larger)
    })
}

pub struct Dive<'r, 'p> {
    pub lagrangian: &'r mut LagrangianFunction<'p>,
    /// The schedule's aim is what a design must cost less than.
    pub schedule: StepSchedule<'r>,
    /// How many more ascents the dive may make once it has come to its first design or dead end.
    pub spare_ascents: usize,
    /// The designs that have been found before.
    pub known: &'r HashSet<Vec<u32>>,
}

impl Dive<'_, '_> {
    /// The patterns that are left when each of these is taken in turn, as far as the rows allow.
    fn taking(&self, mut allowed: Vec<u32>, splits: &[Split]) -> Vec<u32> {
        let problem = self.lagrangian.problem;
        for split in splits {
            let side = split.side(problem, &allowed, true);
            if problem.patterns.by_unit(&side).count() == problem.patterns.unit_count {
                allowed = problem.patterns.propagated(side).unwrap_or(allowed);
            }
        }
        allowed
    }

    /// The sets to search after one whose prices have been found, the likelier last.
    fn next_sets(&mut self, mut allowed: Vec<u32>, ascent: &AscentResult) -> Vec<Vec<u32>> {
        let AscentResult { iterate, bound } = ascent;
        let problem = self.lagrangian.problem;
        let patterns = &problem.patterns;
        self.lagrangian.settle(iterate);
        allowed.retain(|&pattern| self.lagrangian.picks.penalty(patterns, pattern) <= self.schedule.aim - bound);
        let Some(allowed) = patterns.propagated(allowed) else {
            return Vec::new();
        };
        let mut doubtful = splits(problem, &allowed, &iterate.fractional.shares);
        doubtful.retain(|split| split.fractionality() > NEARLY_SURE);
        // What a raised unit should choose follows from the roots around it, and is left to the rounding.
        doubtful.retain(|split| patterns.is_root(split.unit));
        doubtful.sort_by(|a, b| b.share.total_cmp(&a.share));
        let Some(first) = doubtful.first() else {
            let design = likeliest_design(problem, &allowed, &iterate.fractional.shares);
            return design.into_iter().collect();
        };
        let mut sets = Vec::new();
        if let Some(without) = patterns.propagated(first.side(problem, &allowed, false)) {
            sets.push(without);
        }
        // Where much is fractional, one decision at a time would take too long.
        let with = self.taking(allowed.clone(), &doubtful[..=doubtful.len() / DOUBTS_PER_DECISION]);
        if with != allowed {
            sets.push(with);
        }
        sets
    }

    /// A design for when the time is up. With no design at all to beat, one that is rounded up is better than none.
    fn last_resort(&self, allowed: &[u32], start: &Iterate) -> Option<EstimatedDesign> {
        if self.schedule.aim != f64::INFINITY {
            return None;
        }
        let chosen = roomiest_design(
            self.lagrangian.problem,
            allowed,
            &start.fractional.shares,
            Opening::Used,
        )?;
        Some(EstimatedDesign {
            chosen,
            iterate: start.clone(),
            estimate: f64::MAX,
        })
    }

    /// The best design that it finds among the allowed ones.
    pub fn search(mut self, allowed: Vec<u32>, start: &Iterate) -> Option<EstimatedDesign> {
        let problem = self.lagrangian.problem;
        let mut stack = vec![(allowed, Arc::new(start.clone()))];
        let mut best = None;
        let mut is_diving = true;
        while (is_diving || self.spare_ascents > 0)
            && let Some((allowed, start)) = stack.pop()
        {
            if self.schedule.is_late() {
                return best.or_else(|| self.last_resort(&allowed, &start));
            }
            if !is_diving {
                self.spare_ascents -= 1;
            }
            if self.known.contains(&allowed) {
                is_diving = false;
                continue;
            }
            let is_design = allowed.len() == problem.patterns.unit_count;
            let steps = if is_design { STEPS_TO_ESTIMATE } else { STEPS_TO_CHOOSE };
            let ascent = ascend(self.lagrangian, &allowed, &start, self.schedule.with_steps(steps));
            if ascent.bound >= self.schedule.aim {
                is_diving = false;
            } else if is_design {
                // An ascent that was cut short says too little of what its design costs.
                if self.schedule.is_late() && self.schedule.aim < f64::INFINITY {
                    break;
                }
                let design = EstimatedDesign::new(allowed, ascent);
                self.schedule.aim = design.to_beat();
                best = Some(design);
                is_diving = false;
            } else {
                let sets = self.next_sets(allowed, &ascent);
                is_diving &= !sets.is_empty();
                let iterate = Arc::new(ascent.iterate);
                stack.extend(sets.into_iter().map(|set| (set, Arc::clone(&iterate))));
            }
        }
        best
    }
}

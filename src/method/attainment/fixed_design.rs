//! The best plan of one design, given the least and the most that each scenario can cost.

use std::cell::OnceCell;

use super::caps::{meets, turning_point};
use super::relaxation::Relaxation;
use super::subset_sum::SubsetSums;
use super::water_filling::{Release, WaterFilling, highest};
use crate::objectives::{Caps, MEAN, Point, Probabilities, RISK, Recourse, SPREAD, Target};
use crate::tolerances::{DESIGN_BOUND_PRECISION, FIGURE_ROUNDING, RISK_ROUNDING, RISK_STEP};

/// A scenario is *capped* if it can exceed the budget but can't reach the highest level. Capped scenarios
/// are not interchangeable, so every set of them is tried, up to this many.
const MOST_CAPPED_SCENARIOS: usize = 10;
/// Of more than that, about this many sets are tried.
const SAMPLED_SETS: usize = 64;

/// The best that one design can do.
#[derive(Debug, Clone)]
pub struct Attained {
    pub costs: Vec<f64>,
    pub point: Point,
}

#[derive(Clone)]
pub struct Verdict {
    /// `None` if no plan was found that keeps the hard limits.
    pub best: Option<Attained>,
    /// The design reaches no lower `w`. It is the best plan's own, or infinite without one, unless
    /// too many sets of scenarios could exceed the budget to try them all.
    pub bound: f64,
}

/// One choice of the capped scenarios that exceed the budget, and the risk that it commits to.
struct Exceeding<'a> {
    filling: WaterFilling<'a>,
    risk: f64,
}

pub struct FixedDesign<'a> {
    probabilities: &'a Probabilities,
    target: &'a Target,
    least: &'a [f64],
    /// The most that each scenario can cost; empty where there is no limit.
    most: &'a [f64],
    base: Point,
    /// In order of risk, and whether they are all the choices that there are.
    choices: OnceCell<(Vec<Exceeding<'a>>, bool)>,
    sums: OnceCell<SubsetSums>,
}

impl<'a> FixedDesign<'a> {
    pub fn new(probabilities: &'a Probabilities, target: &'a Target, least: &'a [f64], most: &'a [f64]) -> Self {
        Self {
            probabilities,
            target,
            least,
            most,
            base: probabilities.point(least, target),
            choices: OnceCell::new(),
            sums: OnceCell::new(),
        }
    }

    pub fn attain(&self) -> Verdict {
        let best = self.best_costs().map(|costs| Attained {
            point: self.probabilities.point(&costs, self.target),
            costs,
        });
        let w = best
            .as_ref()
            .map_or(f64::INFINITY, |best| self.target.attainment(best.point.values));
        Verdict {
            best,
            bound: self.proven_bound(w),
        }
    }

    /// The least `w`; then, with `w` held, the least mean. That settles the spread and risk too.
    fn best_costs(&self) -> Option<Vec<f64>> {
        let target = self.target;
        if !(target.limits_variance() && target.recourse == Recourse::Free) {
            return meets(target, self.base, target.caps(f64::INFINITY)).then(|| self.least.to_vec());
        }
        let mut costs = self.witness(target.caps(f64::INFINITY))?;
        let [ideal, known] = [
            [self.base[MEAN], 0.0, self.base[RISK]],
            self.probabilities.point(&costs, target).values,
        ];
        self.improve(&mut costs, target.attainment(ideal), target.attainment(known), |w| {
            target.caps(w)
        });
        let point = self.probabilities.point(&costs, target);
        let caps = target.caps_around(point);
        self.improve(&mut costs, self.base[MEAN], point[MEAN], |mean| {
            [mean, caps[SPREAD], caps[RISK]]
        });
        // Risk is not worth taking for a gain in the last digits.
        let point = self.probabilities.point(&costs, target);
        let [mean, variance, _] = target.near(point, 2.0 * FIGURE_ROUNDING);
        if let Some(safer) = self.witness([mean, variance, point[RISK] - RISK_STEP]) {
            costs = safer;
            self.improve(&mut costs, self.base[RISK], point[RISK] - RISK_STEP, |risk| {
                [mean, variance, risk]
            });
        }
        Some(costs)
    }

    /// Replaces the costs by those for the least value in a range whose caps can be met.
    fn improve(&self, costs: &mut Vec<f64>, low: f64, high: f64, caps: impl Fn(f64) -> Caps) {
        let mut holds = |value: f64| self.witness(caps(value)).map(|witness| *costs = witness).is_some();
        if low <= high && !holds(low) {
            turning_point(low, high, 0.0, holds);
        }
    }

    fn proven_bound(&self, w: f64) -> f64 {
        let sums = self.sums.get();
        let every_choice = self.choices.get().is_none_or(|choices| choices.1);
        if every_choice && sums.is_none_or(SubsetSums::was_exact) {
            return w;
        }
        let sums = sums.filter(|_| self.most.is_empty());
        let relaxation = Relaxation::new(self.probabilities, self.target, self.least);
        relaxation
            .bound_releasing(w, DESIGN_BOUND_PRECISION, |room| {
                sums.map_or(room, |sums| sums.upper_bound(room))
            })
            .unwrap_or(w)
    }

    /// Costs that keep the caps, if there are any.
    fn witness(&self, caps: Caps) -> Option<Vec<f64>> {
        if meets(self.target, self.base, caps) {
            return Some(self.least.to_vec());
        }
        if !meets(
            self.target,
            self.base.with([self.base[MEAN], 0.0, self.base[RISK]]),
            caps,
        ) {
            return None;
        }
        let choices = self.choices.get_or_init(|| self.list_choices()).0.iter();
        choices
            .take_while(|choice| choice.risk <= caps[RISK] + RISK_ROUNDING)
            .find_map(|Exceeding { filling, risk }| {
                let level_for = |release: Release| {
                    Some(filling.level(release, caps[MEAN]))
                        .filter(|&level| filling.moments(level, release).1 <= caps[SPREAD])
                };
                if let Some(level) = level_for(filling.releasing(0.0)) {
                    return Some(filling.costs(level, std::iter::empty()));
                }
                // Releasing more probability never hurts the mean or the variance.
                let room = caps[RISK] + RISK_ROUNDING - risk;
                let level = level_for(filling.releasing(room))?;
                if room >= filling.releasable_probability {
                    return Some(filling.costs(level, filling.releasable()));
                }
                let scenarios: Vec<usize> = filling.releasable().collect();
                let sizes = || scenarios.iter().map(|&scenario| self.probabilities[scenario]).collect();
                let subset = self.sums.get_or_init(|| SubsetSums::new(sizes())).largest_within(room);
                let mut released: Vec<usize> = subset.items.iter().map(|&item| scenarios[item]).collect();
                released.sort_unstable();
                Some(filling.costs(level_for(filling.releasing_only(&released))?, released.into_iter()))
            })
    }

    fn list_choices(&self) -> (Vec<Exceeding<'a>>, bool) {
        let budget = self.target.budget.unwrap_or(f64::INFINITY);
        let threshold = self.target.threshold();
        let top = highest(self.probabilities, self.least);
        let scenarios = 0..self.least.len();
        let most = |scenario: usize| {
            self.most
                .get(scenario)
                .map_or(f64::INFINITY, |most| most.max(self.least[scenario]))
        };
        let held = |scenario: usize| self.least[scenario] <= threshold && most(scenario) > threshold;
        let counts = |scenario: usize| held(scenario) && self.probabilities[scenario] > 0.0;
        let mut capped: Vec<usize> = scenarios
            .clone()
            .filter(|&scenario| counts(scenario) && most(scenario) < top)
            .collect();
        capped.sort_by(|&a, &b| most(b).total_cmp(&most(a)));
        let complete = capped.len() <= MOST_CAPPED_SCENARIOS;
        let sets: Vec<Vec<usize>> = if complete {
            let members = |set: usize| {
                capped
                    .iter()
                    .enumerate()
                    .filter(move |(bit, _)| set >> bit & 1 == 1)
                    .map(|(_, &at)| at)
            };
            (0..1 << capped.len()).map(|set| members(set).collect()).collect()
        } else {
            // Those that can rise highest help most, so the sets tried are the top few, from all down to none.
            let counts = (0..=capped.len())
                .rev()
                .step_by(capped.len() / SAMPLED_SETS + 1)
                .chain([0]);
            counts.map(|count| capped[..count].to_vec()).collect()
        };
        let choice = |over: Vec<usize>| {
            let upper_bound = |at: usize| if held(at) { budget.max(self.least[at]) } else { most(at) };
            let mut upper_bounds: Vec<f64> = scenarios.clone().map(upper_bound).collect();
            over.iter()
                .for_each(|&scenario| upper_bounds[scenario] = most(scenario));
            let releasable = scenarios
                .clone()
                .map(|scenario| counts(scenario) && most(scenario) >= top)
                .collect();
            let risk = self.base[RISK] + over.iter().map(|&scenario| self.probabilities[scenario]).sum::<f64>();
            Exceeding {
                filling: WaterFilling::new(self.probabilities, self.least, upper_bounds, releasable, budget),
                risk,
            }
        };
        let mut choices: Vec<Exceeding> = sets.into_iter().map(choice).collect();
        choices.sort_by(|a, b| a.risk.total_cmp(&b.risk));
        (choices, complete)
    }
}

//! The best plan of one design, given the least and the most that each scenario can cost.

use std::cell::OnceCell;

use super::caps::{meets, turning_point};
use super::relaxation::Relaxation;
use super::subset_sum::SubsetSums;
use super::water_filling::{Release, WaterFilling, highest};
use crate::objectives::{Caps, MEAN, Point, Probabilities, RISK, SPREAD, Target};
use crate::tolerances::{DESIGN_BOUND_PRECISION, FIGURE_ROUNDING, RISK_ROUNDING, RISK_STEP};

/// A scenario is *capped* if it can exceed the budget but can't reach the highest level. Capped scenarios
/// are not interchangeable, so every set of them is tried, up to this many.
const MOST_CAPPED_SCENARIOS: usize = 10;
/// Where there are too many capped scenarios to try every set, about this many sets are tried.
const SAMPLED_SETS: usize = 64;

/// The best that one design can do.
#[derive(Debug, Clone)]
pub struct Attained {
    pub costs: Vec<f64>,
    pub point: Point,
}

#[derive(Clone)]
pub struct Verdict {
    /// The best plan that was found to keep the hard limits, if any was.
    pub best: Option<Attained>,
    /// The design reaches no lower `w`. It is the best plan's own, or infinite without one, unless
    /// too many sets of scenarios could exceed the budget to try them all.
    pub bound: f64,
}

/// One choice of the capped scenarios that exceed the budget, and the risk that it commits to.
struct Choice<'a> {
    filling: WaterFilling<'a>,
    risk: f64,
}

struct Choices<'a> {
    by_risk: Vec<Choice<'a>>,
    /// Whether these are all the choices that there are.
    is_complete: bool,
}

pub struct FixedDesign<'a> {
    probabilities: &'a Probabilities,
    target: &'a Target,
    least: &'a [f64],
    /// The most that each scenario can cost; empty where there is no limit.
    most: &'a [f64],
    /// The point at the least costs.
    base: Point,
    choices: OnceCell<Choices<'a>>,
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
        let w = match &best {
            Some(best) => self.target.attainment(best.point.values),
            None => f64::INFINITY,
        };
        Verdict {
            best,
            bound: self.proven_bound(w),
        }
    }

    /// The costs that give the least `w`; then, with `w` held, the least mean; and then the least risk.
    fn best_costs(&self) -> Option<Vec<f64>> {
        let target = self.target;
        let hard_limits = target.caps(f64::INFINITY);
        if !target.gains_by_waste() {
            return meets(target, self.base, hard_limits).then(|| self.least.to_vec());
        }
        let mut costs = self.witness(hard_limits)?;

        let ideal_w = target.attainment(self.ideal().values);
        let known_w = target.attainment(self.probabilities.point(&costs, target).values);
        self.improve(&mut costs, ideal_w, known_w, |w| target.caps(w));

        let point = self.probabilities.point(&costs, target);
        let caps = target.caps_around(point);
        let caps_for_mean = |mean: f64| [mean, caps[SPREAD], caps[RISK]];
        self.improve(&mut costs, self.base[MEAN], point[MEAN], caps_for_mean);

        // Risk is not worth taking for a gain in the last digits.
        let point = self.probabilities.point(&costs, target);
        let [mean, variance, _] = target.near(point, 2.0 * FIGURE_ROUNDING);
        let caps_for_risk = |risk: f64| [mean, variance, risk];
        let lower_risk = point[RISK] - RISK_STEP;
        if let Some(safer) = self.witness(caps_for_risk(lower_risk)) {
            costs = safer;
            self.improve(&mut costs, self.base[RISK], lower_risk, caps_for_risk);
        }
        Some(costs)
    }

    /// Each objective at its own least.
    fn ideal(&self) -> Point {
        self.base.with([self.base[MEAN], 0.0, self.base[RISK]])
    }

    /// Replaces the costs by those for the least value in a range whose caps can be met.
    fn improve(&self, costs: &mut Vec<f64>, low: f64, high: f64, caps_for: impl Fn(f64) -> Caps) {
        let mut holds = |value: f64| {
            let Some(witness) = self.witness(caps_for(value)) else {
                return false;
            };
            *costs = witness;
            true
        };
        if low <= high && !holds(low) {
            turning_point(low, high, 0.0, holds);
        }
    }

    /// A bound on the design's `w`, given the best that was found. It is that value itself if the search was exact.
    fn proven_bound(&self, w: f64) -> f64 {
        let sums = self.sums.get();
        let tried_every_choice = self.choices.get().is_none_or(|choices| choices.is_complete);
        if tried_every_choice && sums.is_none_or(SubsetSums::was_exact) {
            return w;
        }
        // Where costs have upper limits, the sums may be of fewer scenarios than the relaxation may release.
        let most_released = |room: f64| match sums {
            Some(sums) if self.most.is_empty() => sums.upper_bound(room),
            _ => room,
        };
        let relaxation = Relaxation::new(self.probabilities, self.target, self.least);
        relaxation
            .bound_releasing(w, DESIGN_BOUND_PRECISION, most_released)
            .unwrap_or(w)
    }

    /// Costs that keep the caps, if there are any.
    fn witness(&self, caps: Caps) -> Option<Vec<f64>> {
        if meets(self.target, self.base, caps) {
            return Some(self.least.to_vec());
        }
        if !meets(self.target, self.ideal(), caps) {
            return None;
        }
        let choices = self.choices.get_or_init(|| self.list_choices());
        let is_safe_enough = |choice: &&Choice| choice.risk <= caps[RISK] + RISK_ROUNDING;
        let mut safe_choices = choices.by_risk.iter().take_while(is_safe_enough);
        safe_choices.find_map(|choice| self.witness_for(choice, caps))
    }

    /// Costs that keep the caps under one choice of the capped scenarios, if there are any.
    fn witness_for(&self, choice: &Choice, caps: Caps) -> Option<Vec<f64>> {
        let filling = &choice.filling;
        let steady_level = |release: Release| {
            let level = filling.level(release, caps[MEAN]);
            let (_, variance) = filling.moments(level, release);
            (variance <= caps[SPREAD]).then_some(level)
        };
        if let Some(level) = steady_level(filling.releasing(0.0)) {
            return Some(filling.costs(level, std::iter::empty()));
        }
        // Releasing more probability never hurts the mean or the variance. So if all the room isn't enough, nothing is.
        let room = caps[RISK] + RISK_ROUNDING - choice.risk;
        let level = steady_level(filling.releasing(room))?;
        if room >= filling.releasable_probability {
            return Some(filling.costs(level, filling.releasable()));
        }
        let released = self.likeliest_within(filling, room);
        let level = steady_level(filling.releasing_only(&released))?;
        Some(filling.costs(level, released.into_iter()))
    }

    /// The releasable scenarios that have the most probability within a limit, ascending.
    fn likeliest_within(&self, filling: &WaterFilling, limit: f64) -> Vec<usize> {
        let scenarios: Vec<usize> = filling.releasable().collect();
        let sums = self
            .sums
            .get_or_init(|| SubsetSums::new(filling.releasable_probabilities()));
        let subset = sums.largest_within(limit);
        let mut released: Vec<usize> = subset.items.iter().map(|&item| scenarios[item]).collect();
        released.sort_unstable();
        released
    }

    fn most_of(&self, scenario: usize) -> f64 {
        match self.most.get(scenario) {
            Some(most) => most.max(self.least[scenario]),
            None => f64::INFINITY,
        }
    }

    /// Whether a scenario can cost either no more than the budget's threshold or more.
    fn straddles(&self, scenario: usize, threshold: f64) -> bool {
        self.least[scenario] <= threshold && self.most_of(scenario) > threshold
    }

    fn list_choices(&self) -> Choices<'a> {
        let budget = self.target.budget.unwrap_or(f64::INFINITY);
        let threshold = self.target.threshold();
        let top = highest(self.probabilities, self.least);
        let count = self.least.len();
        let mut bounds_if_held = Vec::with_capacity(count);
        let mut releasable = Vec::with_capacity(count);
        let mut capped = Vec::new();
        for (scenario, &least) in self.least.iter().enumerate() {
            let most = self.most_of(scenario);
            let is_held = self.straddles(scenario, threshold);
            let adds_risk = is_held && self.probabilities[scenario] > 0.0;
            bounds_if_held.push(if is_held { budget.max(least) } else { most });
            releasable.push(adds_risk && most >= top);
            if adds_risk && most < top {
                capped.push(scenario);
            }
        }
        capped.sort_by(|&a, &b| self.most_of(b).total_cmp(&self.most_of(a)));
        let is_complete = capped.len() <= MOST_CAPPED_SCENARIOS;
        let sets = if is_complete {
            all_subsets(&capped)
        } else {
            some_prefixes(&capped)
        };

        let mut by_risk = Vec::with_capacity(sets.len());
        for exceeding in sets {
            let mut upper_bounds = bounds_if_held.clone();
            for &scenario in &exceeding {
                upper_bounds[scenario] = self.most_of(scenario);
            }
            let added_risk: f64 = exceeding.iter().map(|&scenario| self.probabilities[scenario]).sum();
            by_risk.push(Choice {
                filling: WaterFilling::new(self.probabilities, self.least, upper_bounds, releasable.clone(), budget),
                risk: self.base[RISK] + added_risk,
            });
        }
        by_risk.sort_by(|a, b| a.risk.total_cmp(&b.risk));
        Choices { by_risk, is_complete }
    }
}

fn all_subsets(scenarios: &[usize]) -> Vec<Vec<usize>> {
    let members = |set: usize| {
        let bits = (0..scenarios.len()).filter(|bit| set >> bit & 1 == 1);
        bits.map(|bit| scenarios[bit]).collect()
    };
    (0..1 << scenarios.len()).map(members).collect()
}

/// The first so many scenarios, from all down to none. The scenarios that can rise highest help most, and come first.
fn some_prefixes(scenarios: &[usize]) -> Vec<Vec<usize>> {
    let stride = scenarios.len() / SAMPLED_SETS + 1;
    let counts = (0..=scenarios.len()).rev().step_by(stride).chain([0]);
    counts.map(|count| scenarios[..count].to_vec()).collect()
}

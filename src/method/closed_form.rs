//! Goal attainment for a fixed design, which needs no solver; and the same as a bound, given
//! only lower bounds on the scenarios' costs.

use std::cell::OnceCell;

use super::lifting::{Lifting, Release, highest};
use super::subset_sum::SubsetSums;
use crate::model::{MEAN, Odds, Point, RISK, Recourse, SPREAD, Spread, Target};
use crate::program::COST_TOLERANCE;

/// A plan's figures are known no better than to this share of its cost.
pub const NOISE: f64 = 1e-14;
/// Risk moves in steps, so countless plans can tie on it. A search for a lower risk looks only for
/// one that is lower by this much.
pub const RISK_STEP: f64 = 1e-10;
/// A cap on risk that is exceeded by no more than this is kept.
const ROUNDING: f64 = 1e-12;
/// The same for money, as a share of the plan's mean cost. Its costs are proven more finely than
/// this, so a limit that was copied from an earlier table is met.
pub const ON_LIMIT: f64 = 4.0 * COST_TOLERANCE;
/// But a standard deviation can be far smaller than that share of the mean. It exceeds its limit by
/// no more than noise, and this share of itself.
const ON_DEVIATION_LIMIT: f64 = 1e-7;
/// Scenarios whose ceiling lies between the budget and the highest level are not interchangeable.
/// Every set of them is tried, up to this many.
const MOST_ODD_SCENARIOS: usize = 10;
/// A bound solves the subset sum exactly for this many scenarios within the budget.
const FEW_SCENARIOS: usize = 16;

/// The two neighbouring values between which `holds` turns true; it holds at `high` and not at `low`.
fn turning_point(low: f64, high: f64, precision: f64, mut holds: impl FnMut(f64) -> bool) -> (f64, f64) {
    // Halving the distance between bit patterns takes at most 64 steps over any range.
    let flip = |bits: i64| if bits < 0 { i64::MIN.wrapping_sub(bits) } else { bits };
    let (rank, value) = (|value: f64| flip(value.to_bits() as i64), |rank: i64| f64::from_bits(flip(rank) as u64));
    let (mut low, mut high) = (rank(low), rank(high));
    while high.saturating_sub(low) > 1 && value(high) - value(low) > precision * value(high).abs().min(f64::MAX) {
        let middle = low.midpoint(high);
        if holds(value(middle)) { high = middle } else { low = middle }
    }
    (value(low), value(high))
}

/// Whether the mean or the spread keeps its cap.
fn keeps(target: &Target, index: usize, point: Point, cap: f64) -> bool {
    let own_share = || target.in_money(index, point[index]) / point[MEAN];
    point[index] <= cap || target.overshoot(index, point, cap) <= ON_LIMIT.min(NOISE + ON_DEVIATION_LIMIT * own_share())
}

fn meets(target: &Target, point: Point, caps: Point) -> bool {
    [MEAN, SPREAD].iter().all(|&index| keeps(target, index, point, caps[index])) && point[RISK] <= caps[RISK] + ROUNDING
}

/// Costs may rise without limit from `floors`, and any share of a scenario may pass the budget.
pub struct Relaxation<'a> {
    odds: &'a Odds,
    target: &'a Target,
    floors: &'a [f64],
    base: Point,
    lifting: OnceCell<Lifting<'a>>,
    sums: OnceCell<Option<SubsetSums>>,
}

impl<'a> Relaxation<'a> {
    pub fn new(odds: &'a Odds, target: &'a Target, floors: &'a [f64]) -> Self {
        let spread = match target.spread {
            _ if target.aims[SPREAD].is_none() => 0.0,
            Spread::Variance => odds.variance(floors),
            Spread::Cvar => odds.cvar(floors, target.alpha),
        };
        let base = [odds.mean(floors), spread, odds.risk(floors, target.budget)];
        Self { odds, target, floors, base, lifting: OnceCell::new(), sums: OnceCell::new() }
    }

    pub fn least_mean(&self) -> f64 {
        self.base[MEAN]
    }

    /// Each objective at its own least.
    fn ideal(&self) -> Point {
        let spread = if self.target.spread == Spread::Variance { 0.0 } else { self.base[SPREAD] };
        [self.base[MEAN], spread, self.base[RISK]]
    }

    pub fn can_meet(&self, caps: Point) -> bool {
        self.can_meet_releasing(caps, |room| room)
    }

    fn can_meet_releasing(&self, caps: Point, most_released: impl Fn(f64) -> f64) -> bool {
        if meets(self.target, self.base, caps) {
            return true;
        }
        if !meets(self.target, self.ideal(), caps) {
            return false;
        }
        let lifting = self.lifting.get_or_init(|| {
            let (budget, threshold) =
                (self.target.budget.unwrap_or(f64::INFINITY), Odds::threshold(self.target.budget));
            let ceilings =
                self.floors.iter().map(|&floor| if floor > threshold { f64::INFINITY } else { budget.max(floor) });
            let releasable = self.floors.iter().map(|&floor| floor <= threshold).collect();
            Lifting::new(self.odds, self.floors, ceilings.collect(), releasable, budget)
        });
        let room = (self.odds.highest_risk_within(caps[RISK] + ROUNDING) - self.base[RISK]).max(0.0);
        let is_steady_enough = |released: f64| {
            let release = lifting.releasing(released);
            let (mean, variance) = lifting.moments(lifting.level(release, caps[MEAN]), release);
            keeps(self.target, SPREAD, [mean, variance, 0.0], caps[SPREAD])
        };
        if room >= lifting.releasable_probability {
            return is_steady_enough(room);
        }
        is_steady_enough(most_released(room))
            && self.few_sums(lifting).is_none_or(|sums| is_steady_enough(sums.ceiling(room) + ROUNDING))
    }

    /// With few scenarios, releasing a share of one makes for a weak bound, and whole ones are quick to list.
    fn few_sums(&self, lifting: &Lifting) -> Option<&SubsetSums> {
        let list = || {
            let sizes: Vec<f64> = lifting.releasable().map(|scenario| self.odds.probabilities[scenario]).collect();
            (sizes.len() <= FEW_SCENARIOS).then(|| SubsetSums::new(sizes))
        };
        self.sums.get_or_init(list).as_ref()
    }

    /// A lower bound on `w`, or `None` if it lies above the cutoff.
    pub fn bound(&self, cutoff: f64) -> Option<f64> {
        self.bound_releasing(cutoff, 1e-9, |room| room)
    }

    fn bound_releasing(&self, cutoff: f64, precision: f64, most_released: impl Fn(f64) -> f64) -> Option<f64> {
        let holds = |w: f64| self.can_meet_releasing(self.target.caps(w), &most_released);
        if !holds(cutoff) {
            return None;
        }
        let low = self.target.attainment(self.ideal()).min(cutoff);
        Some(if holds(low) { low } else { turning_point(low, cutoff, precision, holds).0 })
    }
}

/// The best that one design can do.
#[derive(Debug, Clone)]
pub struct Attained {
    pub costs: Vec<f64>,
    pub point: Point,
}

pub struct Verdict {
    /// `None` if no plan was found that keeps the hard limits.
    pub best: Option<Attained>,
    /// The design reaches no lower `w`. It is the best plan's own, or infinite without one, unless
    /// too many sets of scenarios could pass the budget to try them all.
    pub bound: f64,
}

/// One choice of the odd scenarios that pass the budget, and the risk that it commits to.
struct Choice<'a> {
    lifting: Lifting<'a>,
    risk: f64,
}

pub struct FixedDesign<'a> {
    odds: &'a Odds,
    target: &'a Target,
    least: &'a [f64],
    /// The most that each scenario can cost; empty where there is no limit.
    most: &'a [f64],
    base: Point,
    /// In order of risk, and whether they are all the choices that there are.
    choices: OnceCell<(Vec<Choice<'a>>, bool)>,
    sums: OnceCell<SubsetSums>,
}

impl<'a> FixedDesign<'a> {
    pub fn new(odds: &'a Odds, target: &'a Target, least: &'a [f64], most: &'a [f64]) -> Self {
        Self {
            odds,
            target,
            least,
            most,
            base: odds.point(least, target),
            choices: OnceCell::new(),
            sums: OnceCell::new(),
        }
    }

    pub fn attain(&self) -> Verdict {
        let best = self.best_costs().map(|costs| Attained { point: self.odds.point(&costs, self.target), costs });
        let w = best.as_ref().map_or(f64::INFINITY, |best| self.target.attainment(best.point));
        Verdict { best, bound: self.proven_bound(w) }
    }

    /// The least `w`; then, with `w` held, the least mean. That settles the spread and risk too.
    fn best_costs(&self) -> Option<Vec<f64>> {
        let target = self.target;
        if !(target.limits_variance() && target.recourse == Recourse::Free) {
            return meets(target, self.base, target.caps(f64::INFINITY)).then(|| self.least.to_vec());
        }
        let mut costs = self.witness(target.caps(f64::INFINITY))?;
        let [ideal, known] = [[self.base[MEAN], 0.0, self.base[RISK]], self.odds.point(&costs, target)];
        self.improve(&mut costs, target.attainment(ideal), target.attainment(known), |w| target.caps(w));
        let point = self.odds.point(&costs, target);
        let caps = target.caps_around(point);
        self.improve(&mut costs, self.base[MEAN], point[MEAN], |mean| [mean, caps[SPREAD], caps[RISK]]);
        // Risk is not worth taking for a gain in the last digits.
        let point = self.odds.point(&costs, target);
        let [mean, variance, _] = target.loosened(point, 2.0 * NOISE, point[MEAN]);
        if let Some(safer) = self.witness([mean, variance, point[RISK] - RISK_STEP]) {
            costs = safer;
            self.improve(&mut costs, self.base[RISK], point[RISK] - RISK_STEP, |risk| [mean, variance, risk]);
        }
        Some(costs)
    }

    /// Replaces the costs by those for the least value in a range whose caps can be met.
    fn improve(&self, costs: &mut Vec<f64>, low: f64, high: f64, caps: impl Fn(f64) -> Point) {
        let mut holds = |value: f64| self.witness(caps(value)).map(|witness| *costs = witness).is_some();
        if low <= high && !holds(low) {
            turning_point(low, high, 0.0, holds);
        }
    }

    fn proven_bound(&self, w: f64) -> f64 {
        let (sums, every_choice) = (self.sums.get(), self.choices.get().is_none_or(|choices| choices.1));
        if every_choice && sums.is_none_or(SubsetSums::was_exact) {
            return w;
        }
        let sums = sums.filter(|_| self.most.is_empty());
        let relaxation = Relaxation::new(self.odds, self.target, self.least);
        relaxation.bound_releasing(w, 1e-12, |room| sums.map_or(room, |sums| sums.ceiling(room))).unwrap_or(w)
    }

    /// Costs that keep the caps, if there are any.
    fn witness(&self, caps: Point) -> Option<Vec<f64>> {
        if meets(self.target, self.base, caps) {
            return Some(self.least.to_vec());
        }
        if !meets(self.target, [self.base[MEAN], 0.0, self.base[RISK]], caps) {
            return None;
        }
        let choices = self.choices.get_or_init(|| self.list_choices()).0.iter();
        choices.take_while(|choice| choice.risk <= caps[RISK] + ROUNDING).find_map(|Choice { lifting, risk }| {
            let level_for = |release: Release| {
                Some(lifting.level(release, caps[MEAN]))
                    .filter(|&level| lifting.moments(level, release).1 <= caps[SPREAD])
            };
            if let Some(level) = level_for(lifting.releasing(0.0)) {
                return Some(lifting.costs(level, std::iter::empty()));
            }
            // Releasing more probability never hurts the mean or the variance.
            let room = caps[RISK] + ROUNDING - risk;
            let level = level_for(lifting.releasing(room))?;
            if room >= lifting.releasable_probability {
                return Some(lifting.costs(level, lifting.releasable()));
            }
            let scenarios: Vec<usize> = lifting.releasable().collect();
            let sizes = || scenarios.iter().map(|&scenario| self.odds.probabilities[scenario]).collect();
            let subset = self.sums.get_or_init(|| SubsetSums::new(sizes())).largest_within(room);
            let mut released: Vec<usize> = subset.items.iter().map(|&item| scenarios[item]).collect();
            released.sort_unstable();
            Some(lifting.costs(level_for(lifting.releasing_only(&released))?, released.into_iter()))
        })
    }

    fn list_choices(&self) -> (Vec<Choice<'a>>, bool) {
        let (budget, threshold) = (self.target.budget.unwrap_or(f64::INFINITY), Odds::threshold(self.target.budget));
        let (top, scenarios) = (highest(self.odds, self.least), 0..self.least.len());
        let most =
            |scenario: usize| self.most.get(scenario).map_or(f64::INFINITY, |most| most.max(self.least[scenario]));
        let held = |scenario: usize| self.least[scenario] <= threshold && most(scenario) > threshold;
        let counts = |scenario: usize| held(scenario) && self.odds.probabilities[scenario] > 0.0;
        let mut odd: Vec<usize> =
            scenarios.clone().filter(|&scenario| counts(scenario) && most(scenario) < top).collect();
        odd.sort_by(|&a, &b| most(b).total_cmp(&most(a)));
        let complete = odd.len() <= MOST_ODD_SCENARIOS;
        let sets: Vec<Vec<usize>> = if complete {
            let members =
                |set: usize| odd.iter().enumerate().filter(move |(bit, _)| set >> bit & 1 == 1).map(|(_, &at)| at);
            (0..1 << odd.len()).map(|set| members(set).collect()).collect()
        } else {
            (0..=odd.len()).rev().step_by(odd.len() / 64 + 1).chain([0]).map(|count| odd[..count].to_vec()).collect()
        };
        let choice = |over: Vec<usize>| {
            let ceiling = |at: usize| if held(at) { budget.max(self.least[at]) } else { most(at) };
            let mut ceilings: Vec<f64> = scenarios.clone().map(ceiling).collect();
            over.iter().for_each(|&scenario| ceilings[scenario] = most(scenario));
            let releasable = scenarios.clone().map(|scenario| counts(scenario) && most(scenario) >= top).collect();
            let risk = self.base[RISK] + over.iter().map(|&scenario| self.odds.probabilities[scenario]).sum::<f64>();
            Choice { lifting: Lifting::new(self.odds, self.least, ceilings, releasable, budget), risk }
        };
        let mut choices: Vec<Choice> = sets.into_iter().map(choice).collect();
        choices.sort_by(|a, b| a.risk.total_cmp(&b.risk));
        (choices, complete)
    }
}

//! The master problem: the least `w` over fractional designs, as far as the cuts show.
//!
//! Its only columns are the facilities and `w`. Each row is a weighted sum of scenario cuts that
//! supports the mean, variance or CVaR goal. Risk isn't convex: its rows only keep out designs that
//! are too risky to reach the cutoff.

use super::simplex::Simplex;
use crate::case::Aim;
use crate::method::cuts::{BARRIER_TOLERANCE, Cut};
use crate::method::ledger::Ledger;
use crate::method::lifting::Lifting;
use crate::model::{MEAN, Odds, RISK, SPREAD, Spread, Target};

/// The range of the column for `w`.
const STEPS: f64 = 100.0;

/// How hard one solve draws rows from the pool.
#[derive(Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    /// A row is added only if it raises `w` by this share of what is left to the cutoff.
    pub worthwhile: f64,
}

/// `Σ weight × scenario cost ≤ aim.goal + aim.weight × w` for every plan.
struct Support {
    weights: Vec<f64>,
    aim: Aim,
}

/// The tangent to the variance goal where cheap scenarios are lifted as far as `w` allows.
///
/// For deviations `d`, `variance ≥ 2 Σ p d c − Σ p d²`. Adding `2 (mean − level)` times the mean
/// goal makes every weight on `c` nonnegative, so that lower bounds can stand in for the costs.
fn variance_support(odds: &Odds, floors: &[f64], mean: Aim, variance: Aim, w: f64) -> Option<Support> {
    let count = floors.len();
    let lifting = Lifting::new(odds, floors, vec![f64::INFINITY; count], vec![false; count], f64::INFINITY);
    let level = lifting.level(lifting.releasing(0.0), mean.goal + mean.weight * w);
    let (lifted_mean, lifted_variance) = lifting.moments(level, lifting.releasing(0.0));
    let lag = lifted_mean - level;
    if lag <= 1e-9 * lifted_mean {
        return None;
    }
    let weights =
        floors.iter().zip(&odds.probabilities).map(|(floor, probability)| probability * (floor - level).max(0.0) / lag);
    let per = 2.0 * lag * odds.variance_factor;
    let aim =
        Aim { goal: mean.goal + (variance.goal + lifted_variance) / per, weight: mean.weight + variance.weight / per };
    Some(Support { weights: weights.collect(), aim })
}

fn supports(
    odds: &Odds,
    target: &Target,
    floors: &[f64],
    w: f64,
    cutoff: f64,
) -> impl Iterator<Item = Support> + use<> {
    let mean = target.aims[MEAN].map(|aim| Support { weights: odds.probabilities.clone(), aim });
    let spread = target.aims[SPREAD].and_then(|aim| match target.spread {
        Spread::Cvar => Some(Support { weights: odds.tail_weights(floors, target.alpha), aim }),
        Spread::Variance => variance_support(odds, floors, target.aims[MEAN]?, aim, w),
    });
    // Limits on the variance and the risk together limit the mean.
    let mut caps = target.caps(cutoff);
    caps[RISK] = odds.highest_risk_within(caps[RISK]);
    let implied = Some(Aim { goal: target.most_mean(caps), weight: 0.0 }).filter(|aim| aim.goal < caps[MEAN]);
    let implied_mean = implied.map(|aim| Support { weights: odds.probabilities.clone(), aim });
    let implied_spread = implied.and_then(|aim| variance_support(odds, floors, aim, target.aims[SPREAD]?, w));
    [mean, spread, implied_mean, implied_spread].into_iter().flatten()
}

pub struct Relaxed {
    pub point: Vec<f64>,
    pub bound: f64,
    /// How far the bound rises if a facility moves off its end: positive at 0, negative at 1.
    pub penalties: Vec<f64>,
}

pub struct Master {
    simplex: Simplex,
    target: Target,
    /// `w = floor + step × column`.
    floor: f64,
    step: f64,
}

impl Master {
    /// No design has a `w` below `floor`, and none above `cutoff` is of interest.
    pub fn new(facilities: usize, target: Target, floor: f64, cutoff: f64) -> Self {
        let simplex = Simplex::new(vec![0.0; facilities + 1], vec![1.0; facilities + 1]);
        Self { simplex, target, floor, step: ((cutoff - floor) / STEPS).max(f64::MIN_POSITIVE) }
    }

    /// Solves over a region, drawing rows from the pool. `None` if the cutoff can't be reached there.
    pub fn solve(&mut self, ledger: &Ledger, region: &[Option<bool>], cutoff: f64, effort: Effort) -> Option<Relaxed> {
        let last = region.len();
        if cutoff > self.floor && cutoff - self.floor < self.step / 10.0 {
            *self = Self::new(last, self.target, self.floor, cutoff);
        }
        for (facility, fixed) in region.iter().enumerate() {
            (self.simplex.lower[facility], self.simplex.upper[facility]) =
                (fixed.unwrap_or(false).into(), fixed.unwrap_or(true).into());
        }
        self.simplex.upper[last] = (cutoff - self.floor).max(0.0) / self.step;
        for round in 0.. {
            let mut optimum = self.simplex.solve()?;
            let w = self.floor + self.step * optimum.point.pop().unwrap_or(0.0);
            if round == effort.rounds || !self.separate(ledger, &optimum.point, w, cutoff, effort) {
                let penalties = optimum.reduced_costs[..last].iter().map(|cost| cost * self.step).collect();
                return Some(Relaxed {
                    point: optimum.point,
                    bound: self.floor + self.step * optimum.bound,
                    penalties,
                });
            }
        }
        None
    }

    /// Adds rows that the point breaks, and says whether there were any.
    fn separate(&mut self, ledger: &Ledger, point: &[f64], w: f64, cutoff: f64, effort: Effort) -> bool {
        let deepest = ledger.pool.barriers.iter().max_by(|a, b| a.at(point).total_cmp(&b.at(point)));
        if let Some(barrier) = deepest.filter(|barrier| barrier.at(point) > 1e-7) {
            self.add_row(barrier, Aim { goal: BARRIER_TOLERANCE, weight: 0.0 });
            return true;
        }
        let (reading, mut added) = (ledger.pool.read(point), false);
        for Support { weights, aim } in supports(&ledger.odds, &self.target, &reading.floors, w, cutoff) {
            let cut = ledger.pool.combine(&reading, &weights);
            let (value, allowed) = (cut.at(point), aim.goal + aim.weight * w);
            if value - allowed > (aim.weight * effort.worthwhile * (cutoff - w)).max(1e-8 * value.abs()) {
                self.add_row(&cut, aim);
                added = true;
            }
        }
        let (budget, risk) = (Odds::threshold(self.target.budget), self.target.caps(cutoff)[RISK]);
        if ledger.odds.risk(&reading.floors, self.target.budget) > risk {
            let cut = ledger.pool.quantile_cut(&reading, point, &ledger.odds, risk);
            if let Some(cut) = cut.filter(|cut| cut.at(point) > budget * (1.0 + 1e-5)) {
                self.add_row(&cut, Aim { goal: budget, weight: 0.0 });
                added = true;
            }
        }
        added
    }

    /// `cut ≤ aim.goal + aim.weight × w`.
    fn add_row(&mut self, cut: &Cut, aim: Aim) {
        let normal = cut.slopes.iter().map(|slope| -slope).chain([aim.weight * self.step]).collect();
        self.simplex.add_row(normal, cut.constant - aim.goal - aim.weight * self.floor);
    }
}

//! What one row of a table asks for: goal attainment, of which a single objective is a special case.

use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};

use super::point::{Caps, MEAN, Point, RISK, SPREAD};
use crate::tolerances::{NEGLIGIBLE_EXCESS, ON_BUDGET};

/// Unless the user says otherwise, CVaR is the mean of the most expensive tenth of outcomes.
pub const DEFAULT_ALPHA: f64 = 0.9;
/// Probabilities are sums of exact inputs, so they are held this much more tightly than money.
const RISK_STRICTNESS: f64 = 100.0;

/// What is asked of one objective: `objective − weight × w ≤ goal`. A weight of 0 makes the goal a hard limit.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Aim {
    pub goal: f64,
    pub weight: f64,
}

/// A single objective to minimise.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Objective {
    /// The expected cost
    Mean,
    /// The variance of the cost
    Variance,
    /// The probability that the cost exceeds the budget
    Risk,
    /// The expected cost of the most expensive outcomes
    Cvar,
}

impl Objective {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Mean => "mean",
            Self::Variance => "variance",
            Self::Risk => "risk",
            Self::Cvar => "cvar",
        }
    }
}

/// How scenarios may be operated.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Recourse {
    /// The paper's model: cheap scenarios may waste money to lower the variance
    #[default]
    Free,
    /// Every scenario is operated at least cost
    Optimal,
}

/// What operation knows of the periods to come.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Foresight {
    /// Two stages: operation knows its whole scenario from the start
    #[default]
    Full,
    /// Each period is operated on what has happened so far. For the mean and the CVaR
    None,
}

impl Foresight {
    /// Full foresight is left out of stored files, so that those of earlier releases still match.
    pub(crate) fn is_full(&self) -> bool {
        *self == Self::Full
    }
}

/// The second of the three objectives.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
pub enum Spread {
    #[default]
    Variance,
    Cvar,
}

/// Minimise `w` subject to `objective − weight × w ≤ goal` for each aim.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Target {
    /// The aims for the mean, the spread and the risk. An objective without one is free.
    pub aims: [Option<Aim>; 3],
    pub spread: Spread,
    /// CVaR is the mean of the most expensive `1 − alpha` of outcomes.
    pub alpha: f64,
    pub budget: Option<f64>,
    pub recourse: Recourse,
    #[serde(default, skip_serializing_if = "Foresight::is_full")]
    pub foresight: Foresight,
}

impl Target {
    /// The most that a scenario may cost without exceeding the budget.
    pub fn threshold(&self) -> f64 {
        match self.budget {
            Some(budget) => budget + ON_BUDGET * budget.abs(),
            None => f64::INFINITY,
        }
    }

    /// The target that minimises one objective, and leaves the others free.
    pub fn minimizing(self, objective: Objective) -> Result<Self> {
        ensure!(
            objective != Objective::Risk || self.budget.is_some(),
            "risk needs a budget: give --budget, or `budget` in case.toml"
        );
        let (index, spread) = match objective {
            Objective::Mean => (MEAN, self.spread),
            Objective::Variance => (SPREAD, Spread::Variance),
            Objective::Cvar => (SPREAD, Spread::Cvar),
            Objective::Risk => (RISK, self.spread),
        };
        Ok(Self { spread, ..self }.least(index, [f64::INFINITY; 3]))
    }

    /// Minimises one objective with the others under their caps; `w` is then that objective.
    pub fn least(self, objective: usize, caps: Caps) -> Self {
        let mut aims = caps.map(|cap| cap.is_finite().then_some(Aim { goal: cap, weight: 0.0 }));
        aims[objective] = Some(Aim { goal: 0.0, weight: 1.0 });
        if self.budget.is_none() {
            aims[RISK] = None;
        }
        Self { aims, ..self }
    }

    /// The objectives that bound `w`, with their aims.
    pub fn weighted(&self) -> impl Iterator<Item = (usize, Aim)> + '_ {
        self.aims.iter().enumerate().filter_map(|(index, aim)| match aim {
            Some(aim) if aim.weight > 0.0 => Some((index, *aim)),
            _ => None,
        })
    }

    pub fn has_hard_limit(&self) -> bool {
        self.aims.iter().flatten().any(|aim| aim.weight == 0.0)
    }

    pub fn is_mean_alone(&self) -> bool {
        matches!(self.aims, [Some(aim), None, None] if aim.weight > 0.0)
    }

    pub fn is_cvar_alone(&self) -> bool {
        self.spread == Spread::Cvar && matches!(self.aims, [None, Some(aim), None] if aim.weight > 0.0)
    }

    /// Whether this is the least mean or the least CVaR, for which `w` is money and no plan wastes any.
    pub fn is_one_cost(&self) -> bool {
        self.is_mean_alone() || self.is_cvar_alone()
    }

    pub fn limits_variance(&self) -> bool {
        self.spread == Spread::Variance && self.aims[SPREAD].is_some()
    }

    /// Whether spending more than the least in a cheap scenario can bring a plan nearer to it.
    pub fn gains_by_waste(&self) -> bool {
        self.limits_variance() && self.recourse == Recourse::Free
    }

    fn is_variance(&self, index: usize) -> bool {
        index == SPREAD && self.spread == Spread::Variance
    }

    /// The cap `goal + weight × w` of each objective, which is infinite for one without an aim.
    pub fn caps(&self, w: f64) -> Caps {
        self.aims.map(|aim| match aim {
            Some(Aim { goal, weight }) if weight > 0.0 => goal + weight * w,
            Some(Aim { goal, .. }) => goal,
            None => f64::INFINITY,
        })
    }

    /// The least `w` whose caps hold these values, or −∞ when no objective has a weight.
    pub fn attainment(&self, values: [f64; 3]) -> f64 {
        self.weighted()
            .map(|(index, aim)| (values[index] - aim.goal) / aim.weight)
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// The caps at this point's own `w`, raised where rounding would leave the point outside them.
    pub fn caps_around(&self, point: Point) -> Caps {
        let caps = self.caps(self.attainment(point.values));
        std::array::from_fn(|index| caps[index].max(point[index]))
    }

    /// The highest mean within these caps. By Cantelli's inequality, a mean far above the budget
    /// leaves too little within it.
    pub fn most_mean(&self, [mean, variance, risk]: Caps) -> f64 {
        if self.spread == Spread::Variance && (0.0..1.0).contains(&risk) {
            let most_above_budget = (variance.max(0.0) * risk / (1.0 - risk)).sqrt();
            return mean.min(self.threshold() + most_above_budget);
        }
        mean
    }

    /// An objective in money: the standard deviation for a variance. It keeps the sign.
    pub fn in_money(&self, index: usize, value: f64) -> f64 {
        if self.is_variance(index) {
            value.abs().sqrt().copysign(value)
        } else {
            value
        }
    }

    /// The inverse of [`Self::in_money`], for an amount of at least 0.
    pub fn in_own_units(&self, index: usize, money: f64) -> f64 {
        if self.is_variance(index) { money * money } else { money }
    }

    /// How far one objective lies above a cap: as a share of the plan's size, or of certainty for risk.
    pub fn overshoot(&self, index: usize, point: Point, cap: f64) -> f64 {
        let distance = self.in_money(index, point[index]) - self.in_money(index, cap);
        if index == RISK {
            distance * RISK_STRICTNESS
        } else {
            distance / point.size().max(f64::MIN_POSITIVE)
        }
    }

    /// The largest overshoot of the three objectives, or 0 if all are within their caps.
    pub fn excess(&self, point: Point, caps: Caps) -> f64 {
        (0..3)
            .map(|index| self.overshoot(index, point, caps[index]))
            .fold(0.0, f64::max)
    }

    /// Caps that allow an excess of `margin`, for plans of about this size.
    pub fn loosened(&self, caps: Caps, margin: f64, size: f64) -> Caps {
        let spread = match self.spread {
            Spread::Variance if caps[SPREAD] >= 0.0 => (caps[SPREAD].sqrt() + margin * size).powi(2),
            Spread::Variance => caps[SPREAD],
            Spread::Cvar => caps[SPREAD] + margin * size,
        };
        [
            caps[MEAN] + margin * size,
            spread,
            caps[RISK] + margin / RISK_STRICTNESS,
        ]
    }

    /// The caps of the plans that are within `margin` of this one in every objective.
    pub fn near(&self, point: Point, margin: f64) -> Caps {
        self.loosened(point.values, margin, point.size())
    }

    /// The caps of the plans that are within `margin` of this one's `w`.
    pub fn near_on_w(&self, point: Point, margin: f64) -> Caps {
        self.loosened(self.caps_around(point), margin, point.size())
    }

    /// The point with its variance set to 0, if that variance is only rounding.
    pub fn without_rounding(&self, mut point: Point) -> Point {
        if self.spread == Spread::Variance && point.is_rounding(point[SPREAD].sqrt()) {
            point.values[SPREAD] = 0.0;
        }
        point
    }

    /// The least that an objective can be by its nature. Money has no such limit.
    pub fn least_possible(&self, index: usize) -> f64 {
        if index == RISK || self.is_variance(index) {
            0.0
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The `w` that a point would have if each objective that is money were lower by this sum. A variance counts as its
    /// standard deviation, and risk is no money, so it stays as it is.
    pub fn attainment_less(&self, point: Point, money: f64) -> f64 {
        let lowered = |index: usize| {
            let amount = self.in_money(index, point[index]) - money;
            self.in_own_units(index, amount.max(self.least_possible(index)))
        };
        self.attainment([lowered(MEAN), lowered(SPREAD), point[RISK]])
    }

    /// The gap in money: the most by which the mean or the spread lies above what a `w` of `bound` allows. It is `None`
    /// if neither bounds `w`.
    pub fn gap_amount(&self, point: Point, bound: f64) -> Option<f64> {
        let caps = self.caps(bound);
        let above_cap = |index: usize| {
            let cap = caps[index].max(self.least_possible(index));
            self.in_money(index, point[index]) - self.in_money(index, cap)
        };
        let money_objectives = self.weighted().map(|(index, _)| index).filter(|&index| index != RISK);
        let amount = money_objectives.map(above_cap).reduce(f64::max)?.max(0.0);
        amount.is_finite().then_some(amount)
    }

    /// The proven gap of a point, given that no plan has a `w` below `bound`.
    ///
    /// It is the larger of the relative gap in `w` and the excess over the bound's caps. Where the excess is
    /// negligible it is the smaller of the two, because a `w` near 0 would magnify mere rounding.
    pub fn gap(&self, point: Point, bound: f64) -> f64 {
        let w = self.attainment(point.values);
        if bound >= w {
            return 0.0;
        }
        let caps = self.caps(bound);
        let excess = self.excess(point, caps);
        let relative = ((w - bound) / w.abs().max(bound.abs())).min(2.0);
        if excess <= NEGLIGIBLE_EXCESS {
            return excess.min(relative);
        }
        let excess_of_money = self.excess(point, [caps[MEAN], caps[SPREAD], f64::INFINITY]);
        excess_of_money.min(1.0).max(relative)
    }
}

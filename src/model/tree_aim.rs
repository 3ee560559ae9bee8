//! What a case without foresight is solved for: goals on the mean and the CVaR, as one cost with limits.

use crate::case::Case;
use crate::objectives::{Aim, MEAN, SPREAD, Spread, Target};
use crate::tolerances::ON_LIMIT;

/// What an objective counts as: `offset + slope × objective`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Line {
    pub offset: f64,
    pub slope: f64,
}

impl Line {
    const ITSELF: Self = Self {
        offset: 0.0,
        slope: 1.0,
    };

    fn at(self, objective: f64) -> f64 {
        self.offset + self.slope * objective
    }
}

/// What a tree's block costs. Each pair has the mean first, and then the CVaR.
///
/// The cost is the cap that `w` puts on the objective with the greater weight. It is therefore money, and never below the mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct TreeAim {
    pub(super) alpha: f64,
    /// The cost is the larger of these.
    pub(super) lines: [Option<Line>; 2],
    /// The hard limits, which are infinite where there are none.
    pub(super) limits: [f64; 2],
    /// The cost is `goal + weight × w`.
    scale: Aim,
}

impl TreeAim {
    pub const LEAST_MEAN: Self = Self {
        alpha: 0.0,
        lines: [Some(Line::ITSELF), None],
        limits: [f64::INFINITY; 2],
        scale: Aim { goal: 0.0, weight: 1.0 },
    };

    /// The aim of a target, which must have no goal on the variance or the risk.
    pub fn of(target: &Target) -> Self {
        let aims = [target.aims[MEAN], target.aims[SPREAD]];
        let limit_of = |aim: Option<Aim>| match aim {
            Some(Aim { goal, weight: 0.0 }) => goal + ON_LIMIT * goal.abs(),
            _ => f64::INFINITY,
        };
        let with_limits = Self {
            alpha: target.alpha,
            limits: aims.map(limit_of),
            ..Self::LEAST_MEAN
        };
        // With hard limits alone there is no `w`, and the mean is the first thing to improve.
        let weighted = target.weighted().map(|(_, aim)| aim);
        let Some(scale) = weighted.max_by(|one, other| one.weight.total_cmp(&other.weight)) else {
            return with_limits;
        };
        let line_of = |aim: Option<Aim>| {
            let aim = aim.filter(|aim| aim.weight > 0.0)?;
            let slope = scale.weight / aim.weight;
            Some(Line {
                offset: scale.goal - slope * aim.goal,
                slope,
            })
        };
        Self {
            lines: aims.map(line_of),
            scale,
            ..with_limits
        }
    }

    /// The least mean of the plans whose CVaR is at most `limit`.
    pub fn least_mean_within(alpha: f64, limit: f64) -> Self {
        Self {
            alpha,
            limits: [f64::INFINITY, limit],
            ..Self::LEAST_MEAN
        }
    }

    /// What the methods are asked of a tree with this aim. Its `w` is that of the `target` which the aim is of.
    pub fn least_cost(self, target: &Target) -> Target {
        Target {
            aims: [Some(self.scale), None, None],
            budget: None,
            spread: Spread::Variance,
            ..*target
        }
    }

    /// The goals on the scenarios' costs that have the same `w` as the least cost of a tree with this aim.
    pub(super) fn as_goals(self, least_cost: &Target) -> Target {
        let scale = least_cost.aims[MEAN].unwrap_or(self.scale);
        let aim_of = |objective: usize| match self.lines[objective] {
            Some(Line { offset, slope }) => Some(Aim {
                goal: (scale.goal - offset) / slope,
                weight: scale.weight / slope,
            }),
            None => self.limits[objective].is_finite().then_some(Aim {
                goal: self.limits[objective],
                weight: 0.0,
            }),
        };
        Target {
            aims: [aim_of(MEAN), aim_of(SPREAD), None],
            spread: if self.involves_cvar() {
                Spread::Cvar
            } else {
                least_cost.spread
            },
            alpha: if self.involves_cvar() {
                self.alpha
            } else {
                least_cost.alpha
            },
            ..*least_cost
        }
    }

    /// The cost of a plan with this mean and this CVaR.
    pub(super) fn cost_at(self, objectives: [f64; 2]) -> f64 {
        let lines = self.lines.into_iter().zip(objectives);
        lines
            .filter_map(|(line, objective)| Some(line?.at(objective)))
            .fold(f64::NEG_INFINITY, f64::max)
    }

    /// Its value for the total costs of a case's scenarios.
    pub fn value(self, case: &Case, costs: &[f64]) -> f64 {
        let probabilities = case.probabilities();
        self.cost_at([probabilities.mean(costs), probabilities.cvar(costs, self.alpha)])
    }

    /// Whether the cost is the mean, whatever the limits are.
    pub fn costs_the_mean(self) -> bool {
        self.lines == Self::LEAST_MEAN.lines
    }

    pub fn has_limits(self) -> bool {
        self.limits.iter().any(|limit| limit.is_finite())
    }

    /// Whether it is the least mean and nothing more, so that no cost is a coefficient in a row.
    pub fn is_plain(self) -> bool {
        self.costs_the_mean() && !self.has_limits()
    }

    pub(super) fn is_cvar_alone(self) -> bool {
        self.lines == [None, Some(Line::ITSELF)] && !self.has_limits()
    }

    fn involves_cvar(self) -> bool {
        self.lines[SPREAD].is_some() || self.limits[SPREAD].is_finite()
    }
}

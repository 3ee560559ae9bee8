//! The objectives that a case without foresight can be solved for.

use crate::case::Case;
use crate::objectives::{MEAN, Spread, Target};

/// What a tree's block costs.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum TreeAim {
    Mean,
    Cvar {
        alpha: f64,
    },
    /// The mean, with the CVaR of the total cost at most `limit`.
    MeanWithinCvar {
        alpha: f64,
        limit: f64,
    },
}

impl TreeAim {
    /// The aim of a target, which must be the least mean or the least CVaR.
    pub fn of(target: &Target) -> Self {
        if target.is_mean_alone() {
            Self::Mean
        } else {
            Self::Cvar { alpha: target.alpha }
        }
    }

    /// What the methods are asked of a tree, whatever its aim.
    pub fn least_cost(target: &Target) -> Target {
        let settings = Target {
            budget: None,
            spread: Spread::Variance,
            ..*target
        };
        settings.least(MEAN, [f64::INFINITY; 3])
    }

    /// Its value for the total costs of a case's scenarios.
    pub fn value(self, case: &Case, costs: &[f64]) -> f64 {
        match self {
            Self::Cvar { alpha } => case.probabilities().cvar(costs, alpha),
            Self::Mean | Self::MeanWithinCvar { .. } => case.probabilities().mean(costs),
        }
    }

    /// The level of the CVaR, if the aim involves one.
    pub(super) fn alpha(self) -> Option<f64> {
        match self {
            Self::Mean => None,
            Self::Cvar { alpha } | Self::MeanWithinCvar { alpha, .. } => Some(alpha),
        }
    }
}

//! Linear inequalities on the scenarios' costs that follow from the goals for the mean, variance and CVaR.

use crate::method::attainment::WaterFilling;
use crate::objectives::{Aim, MEAN, Probabilities, RISK, SPREAD, Spread, Target};
use crate::tolerances::LEAST_LAG;

/// `Σ weight × scenario cost ≤ aim.goal + aim.weight × w` for every plan.
pub struct Support {
    pub weights: Vec<f64>,
    pub aim: Aim,
}

/// The tangent to the variance goal where cheap scenarios are raised as far as `w` allows.
///
/// For deviations `d`, `variance ≥ 2 Σ p d c − Σ p d²`. Adding `2 (mean − level)` times the mean
/// goal makes every weight on `c` nonnegative, so that lower bounds can stand in for the costs.
fn variance_support(
    probabilities: &Probabilities,
    lower_bounds: &[f64],
    mean: Aim,
    variance: Aim,
    w: f64,
) -> Option<Support> {
    let filling = WaterFilling::without_budget(probabilities, lower_bounds, vec![f64::INFINITY; lower_bounds.len()]);
    let release = filling.releasing(0.0);
    let level = filling.level(release, mean.goal + mean.weight * w);
    let (filled_mean, filled_variance) = filling.moments(level, release);
    let lag = filled_mean - level;
    if lag <= LEAST_LAG * filled_mean.abs() {
        return None;
    }
    let weights = lower_bounds
        .iter()
        .zip(probabilities.iter())
        .map(|(least, probability)| probability * (least - level).max(0.0) / lag);
    let variance_per_mean = 2.0 * lag * probabilities.variance_factor;
    let aim = Aim {
        goal: mean.goal + (variance.goal + filled_variance) / variance_per_mean,
        weight: mean.weight + variance.weight / variance_per_mean,
    };
    Some(Support {
        weights: weights.collect(),
        aim,
    })
}

/// The supports of a target's goals at this `w`. Each is tight where the scenarios cost their lower bounds.
pub fn supports(
    probabilities: &Probabilities,
    target: &Target,
    lower_bounds: &[f64],
    w: f64,
    cutoff: f64,
) -> impl Iterator<Item = Support> + use<> {
    let mean_support = |aim: Aim| Support {
        weights: probabilities.to_vec(),
        aim,
    };
    let variance_support_beside =
        |mean: Aim| variance_support(probabilities, lower_bounds, mean, target.aims[SPREAD]?, w);
    let mean = target.aims[MEAN].map(mean_support);
    let spread = match target.spread {
        Spread::Cvar => target.aims[SPREAD].map(|aim| Support {
            weights: probabilities.tail_weights(lower_bounds, target.alpha),
            aim,
        }),
        Spread::Variance => target.aims[MEAN].and_then(variance_support_beside),
    };
    let implied = implied_mean_limit(probabilities, target, cutoff);
    let implied_mean = implied.map(mean_support);
    let implied_spread = implied.and_then(variance_support_beside);
    [mean, spread, implied_mean, implied_spread].into_iter().flatten()
}

/// The limit on the mean that follows from those on the variance and the risk at the cutoff, if that is the tighter.
fn implied_mean_limit(probabilities: &Probabilities, target: &Target, cutoff: f64) -> Option<Aim> {
    let mut caps = target.caps(cutoff);
    caps[RISK] = probabilities.highest_risk_within(caps[RISK]);
    let goal = target.most_mean(caps);
    (goal < caps[MEAN]).then_some(Aim { goal, weight: 0.0 })
}

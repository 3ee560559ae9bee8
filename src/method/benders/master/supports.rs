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
    let count = lower_bounds.len();
    let filling = WaterFilling::new(
        probabilities,
        lower_bounds,
        vec![f64::INFINITY; count],
        vec![false; count],
        f64::INFINITY,
    );
    let level = filling.level(filling.releasing(0.0), mean.goal + mean.weight * w);
    let (filled_mean, filled_variance) = filling.moments(level, filling.releasing(0.0));
    let lag = filled_mean - level;
    if lag <= LEAST_LAG * filled_mean.abs() {
        return None;
    }
    let weights = lower_bounds
        .iter()
        .zip(probabilities.iter())
        .map(|(least, probability)| probability * (least - level).max(0.0) / lag);
    let per = 2.0 * lag * probabilities.variance_factor;
    let aim = Aim {
        goal: mean.goal + (variance.goal + filled_variance) / per,
        weight: mean.weight + variance.weight / per,
    };
    Some(Support {
        weights: weights.collect(),
        aim,
    })
}

/// Each is tight where the scenarios cost their lower bounds.
pub fn supports(
    probabilities: &Probabilities,
    target: &Target,
    lower_bounds: &[f64],
    w: f64,
    cutoff: f64,
) -> impl Iterator<Item = Support> + use<> {
    let mean = target.aims[MEAN].map(|aim| Support {
        weights: probabilities.to_vec(),
        aim,
    });
    let spread = target.aims[SPREAD].and_then(|aim| match target.spread {
        Spread::Cvar => Some(Support {
            weights: probabilities.tail_weights(lower_bounds, target.alpha),
            aim,
        }),
        Spread::Variance => variance_support(probabilities, lower_bounds, target.aims[MEAN]?, aim, w),
    });
    // Limits on the variance and the risk together limit the mean.
    let mut caps = target.caps(cutoff);
    caps[RISK] = probabilities.highest_risk_within(caps[RISK]);
    let implied = Some(Aim {
        goal: target.most_mean(caps),
        weight: 0.0,
    })
    .filter(|aim| aim.goal < caps[MEAN]);
    let implied_mean = implied.map(|aim| Support {
        weights: probabilities.to_vec(),
        aim,
    });
    let implied_spread =
        implied.and_then(|aim| variance_support(probabilities, lower_bounds, aim, target.aims[SPREAD]?, w));
    [mean, spread, implied_mean, implied_spread].into_iter().flatten()
}

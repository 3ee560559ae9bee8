//! Chooses the targets whose optima make a well-spread frontier.
//!
//! The designs of the payoff table, and a few between them, sketch the front by the closed form alone.
//! Well-spread points of the sketch become targets, which are then solved over all designs.

use anyhow::{Context, Result};
use indexmap::IndexSet;
use serde::Serialize;

use super::dominance::{ranges, spread_out, undominated};
use crate::method::optimizer::Optimizer;
use crate::method::subproblems::RecourseEvaluator;
use crate::objectives::{Aim, MEAN, Objective, Point, RISK, SPREAD, Spread, Target};
use crate::tolerances::{EPSILON_MARGIN, LEAST_RANGE};
use crate::two_stage::Design;

/// The limits on the spread under which designs are scouted, as shares of the payoff table's range.
const SCOUTED_SPREADS: [f64; 4] = [0.85, 0.6, 0.35, 0.1];
/// At each mean, the sketch tries this many limits on the risk.
const RISK_STEPS: usize = 4;
/// The search that picks a budget gets this share of a deadline. It is the first, so it has no cuts to start from.
const SHARE_FOR_A_BUDGET: f64 = 0.25;

/// How a frontier asks for each of its points.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, clap::ValueEnum)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Scalarization {
    /// Goal attainment
    #[default]
    #[value(alias = "goal-attainment", alias = "goal")]
    Attainment,
    /// The least mean under limits on the other two objectives
    #[value(alias = "epsilon-constraint")]
    Epsilon,
}

/// A budget that some plans exceed: the least-mean design's mean plus half its standard deviation, rounded
/// up to three digits. `None` if there is no plan.
pub fn typical_budget(optimizer: &mut Optimizer, target: Target) -> Result<Option<f64>> {
    let _share = optimizer.settings.deadline.share(SHARE_FOR_A_BUDGET);
    let (state, _) = optimizer.search(&target.minimizing(Objective::Mean)?, "mean")?;
    let Some(incumbent) = state.incumbent else {
        return Ok(None);
    };
    let probabilities = &optimizer.evaluator.probabilities;
    let costs = &incumbent.attained.costs;
    let wanted = probabilities.mean(costs) + probabilities.variance(costs).sqrt() / 2.0;
    // Half a unit of the third digit makes rounding to nearest round up.
    let padded = wanted + 0.5 * 10_f64.powf(wanted.abs().log10().floor() - 2.0);
    Ok(Some(format!("{padded:.2e}").parse()?))
}

/// The objectives of a target's payoff table.
pub fn payoff_objectives(target: &Target) -> [Objective; 3] {
    let spread = match target.spread {
        Spread::Variance => Objective::Variance,
        Spread::Cvar => Objective::Cvar,
    };
    [Objective::Mean, spread, Objective::Risk]
}

#[derive(Default)]
pub struct PayoffTable {
    /// The best design and point for each objective alone, where it has one.
    pub corners: Vec<(Design, Point)>,
    /// A limit stopped one of the searches.
    pub was_stopped: bool,
    /// The widest of the searches' gaps, as a share.
    pub gap: f64,
    /// The widest of the searches' gaps, in money.
    pub gap_amount: f64,
}

/// Minimises each objective alone.
pub fn payoff_table(optimizer: &mut Optimizer, target: &Target) -> Result<PayoffTable> {
    let mut table = PayoffTable::default();
    let objectives = payoff_objectives(target);
    let deadline = &optimizer.settings.deadline;
    for (done, objective) in objectives.into_iter().enumerate() {
        if deadline.has_passed() && !table.corners.is_empty() {
            table.was_stopped = true;
            break;
        }
        let _share = deadline.share_among(objectives.len() - done);
        let alone = target.minimizing(objective)?;
        let (state, proof) = optimizer
            .search(&alone, objective.name())
            .context("while finding the payoff table")?;
        table.was_stopped |= !proof.finished;
        let Some(incumbent) = state.incumbent else { continue };
        let point = incumbent.attained.point;
        if proof.bound.is_finite() {
            table.gap = table.gap.max(alone.gap(point, proof.bound));
            let gap_amount = alone.gap_amount(point, proof.bound).unwrap_or(0.0);
            table.gap_amount = table.gap_amount.max(gap_amount);
        }
        table.corners.push((incumbent.design, point));
    }
    Ok(table)
}

/// Goals that a point attains with `w = 1`, each weighted by its objective's range.
pub fn aims_through(target: &Target, point: Point, ranges: [(f64, f64); 3]) -> [Option<Aim>; 3] {
    std::array::from_fn(|index| {
        let least_range = if index == RISK {
            0.01
        } else {
            LEAST_RANGE * point.size().max(f64::MIN_POSITIVE.powf(0.25))
        };
        let (least, most) = ranges[index];
        let range = (most - least).max(least_range);
        let is_variance = index == SPREAD && target.spread == Spread::Variance;
        // A variance's range is one of standard deviations, so its weight is what a step of that range adds to it.
        let weight = if is_variance {
            range * (range + 2.0 * point[index].sqrt())
        } else {
            range
        };
        Some(Aim {
            goal: point[index] - weight,
            weight,
        })
    })
}

/// Searches at a few levels of spread, to cost the designs that lie between the extremes.
fn scout(optimizer: &mut Optimizer, target: &Target, corners: &[Point]) -> Result<Vec<Design>> {
    let (narrowest, widest) = ranges(target, corners)[SPREAD];
    let mut designs = Vec::new();
    let deadline = &optimizer.settings.deadline;
    for (done, share) in SCOUTED_SPREADS.into_iter().enumerate() {
        if deadline.is_share_spent() {
            break;
        }
        let _share = deadline.share_among(SCOUTED_SPREADS.len() - done);
        let cap = target.in_own_units(SPREAD, narrowest + share * (widest - narrowest));
        let cheapest_under_cap = target.least(MEAN, [f64::INFINITY, cap, f64::INFINITY]);
        let (state, _) = optimizer.search(&cheapest_under_cap, "scout")?;
        if let Some(incumbent) = state.incumbent {
            designs.push(incumbent.design);
        }
    }
    Ok(designs)
}

/// The undominated points among the corners, the cheapest plans of all costed designs, and the plans of these designs
/// at many levels of mean and risk.
fn sketch(
    evaluator: &mut RecourseEvaluator,
    target: &Target,
    designs: &IndexSet<Design>,
    corners: &[Point],
    count: usize,
) -> Result<Vec<Point>> {
    let mut points = corners.to_vec();
    for (design, costs) in &evaluator.costed {
        if let Some(costs) = costs
            && evaluator.first_stage().allows(design)
        {
            points.push(evaluator.probabilities.point(costs, target));
        }
    }
    // Only a variance can be lowered by raising costs.
    if target.spread == Spread::Variance {
        let (cheapest, costliest) = ranges(target, corners)[MEAN];
        let steps = (4 * count).clamp(40, 4000);
        let mean_at = |step: usize| cheapest + (costliest - cheapest) * step as f64 / steps as f64;
        let means: Vec<f64> = (1..steps).map(mean_at).collect();
        for design in designs {
            points.extend(steadiest_points(evaluator, target, design, &means)?);
        }
    }
    let kept = undominated(target, &points);
    Ok(kept.into_iter().map(|index| points[index]).collect())
}

/// A design's least variance under each of these limits on the mean, with no limit on the risk and with a few.
fn steadiest_points(
    evaluator: &mut RecourseEvaluator,
    target: &Target,
    design: &[bool],
    means: &[f64],
) -> Result<Vec<Point>> {
    let mut points = Vec::new();
    let Some(costs) = evaluator.least_costs(design)? else {
        return Ok(points);
    };
    let least_risk = evaluator.probabilities.risk(&costs, target);
    for &mean in means {
        evaluator.monitor.cancellation.check()?;
        let mut steadiest = |risk: f64| -> Result<Option<Point>> {
            let least_variance = target.least(SPREAD, [mean, f64::INFINITY, risk]);
            let best = evaluator.attain(design, &costs, &least_variance)?.best;
            Ok(best.map(|attained| attained.point))
        };
        let Some(riskiest) = steadiest(f64::INFINITY)? else {
            continue;
        };
        points.push(riskiest);
        if riskiest[RISK] > least_risk {
            for step in 0..RISK_STEPS {
                let risk = least_risk + (riskiest[RISK] - least_risk) * step as f64 / RISK_STEPS as f64;
                if let Some(point) = steadiest(risk)? {
                    points.push(point);
                }
            }
        }
    }
    Ok(points)
}

/// One of a sequence of points between the payoff table's, which has low discrepancy (Roberts, 2018).
fn point_between(target: &Target, corners: &[Point], step: usize) -> Point {
    let a = (0.5 + 0.754_877_666 * step as f64).fract();
    let b = (0.5 + 0.569_840_291 * step as f64).fract();
    let shares = [a.min(b), (a - b).abs(), 1.0 - a.max(b)];
    Point::of(std::array::from_fn(|index| {
        let parts = corners.iter().cycle().zip(shares);
        let mixed: f64 = parts
            .map(|(corner, share)| share * target.in_money(index, corner[index]))
            .sum();
        target.in_own_units(index, mixed)
    }))
}

/// The targets of up to `count` points of the front, less those of the payoff table.
pub fn inner_targets(
    optimizer: &mut Optimizer,
    target: Target,
    payoff: PayoffTable,
    count: usize,
    scalarization: Scalarization,
) -> Result<Vec<Target>> {
    let (designs, corners): (Vec<Design>, Vec<Point>) = payoff.corners.into_iter().unzip();
    let distinct = undominated(&target, &corners).len();
    if distinct <= 1 || count <= distinct {
        return Ok(Vec::new());
    }
    let mut designs: IndexSet<Design> = designs.into_iter().collect();
    designs.extend(scout(optimizer, &target, &corners)?);
    let sketch = sketch(&mut optimizer.evaluator, &target, &designs, &corners, count)?;
    let chosen = spread_out(&target, &sketch, count)
        .into_iter()
        .map(|index| sketch[index]);
    let mut wanted: Vec<Point> = chosen.filter(|point| !corners.contains(point)).collect();
    wanted.sort_by(|a, b| a[MEAN].total_cmp(&b[MEAN]));
    // A sparse sketch leaves room to look for designs that it lacks.
    let spare = 2 * count.saturating_sub(wanted.len() + distinct);
    wanted.extend((1..=spare).map(|step| point_between(&target, &corners, step)));
    let through = |point: Point| match scalarization {
        Scalarization::Attainment => Target {
            aims: aims_through(&target, point, ranges(&target, &corners)),
            ..target
        },
        Scalarization::Epsilon => target.least(MEAN, target.near(point, EPSILON_MARGIN)),
    };
    Ok(wanted.into_iter().map(through).collect())
}

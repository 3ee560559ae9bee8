//! From a verified plan to its row. Every reported figure is computed here, from the checker's costs.

use std::sync::Arc;

use crate::case::Case;
use crate::model::{BigNumbers, VerifiedPlan};
use crate::objectives::{MEAN, Probabilities, RISK, Target};
use crate::results::{Figures, Job, JobKind, PeriodFigures, PlanDetail, Row, Solved, Status};

pub fn figures(probabilities: &Probabilities, plan: &VerifiedPlan, least: &[f64], target: &Target) -> Figures {
    let costs = &plan.costs();
    let emissions = Vec::from_iter(plan.breakdowns.iter().map(|it| it.emissions()));
    let point = probabilities.point(costs, target);
    let variance = probabilities.variance(costs);
    let waste = point[MEAN] - probabilities.mean(least);
    Figures {
        mean: point[MEAN],
        variance: if point.is_rounding(variance.sqrt()) {
            0.0
        } else {
            variance
        },
        risk: target.budget.map(|_| point[RISK]),
        cvar: probabilities.cvar(costs, target.alpha),
        waste: if point.is_rounding(waste) { 0.0 } else { waste },
        emissions: probabilities.mean(&emissions),
    }
}

/// A job's row for a verified plan, as yet unproven.
pub fn describe(
    case: &Case,
    big_numbers: BigNumbers,
    job: &Job,
    verified: VerifiedPlan,
    least_costs: Vec<f64>,
) -> Solved {
    let probabilities = case.probabilities();
    let target = &job.target;
    let costs = verified.costs();
    let figures = figures(&probabilities, &verified, &least_costs, target);
    let mut flows = vec![0.0; case.lanes.len()];
    for (operations, probability) in verified.plan.operations.iter().zip(probabilities.iter()) {
        let all = operations.iter().flat_map(|operation| &operation.flows);
        all.for_each(|(&(lane, _), quantity)| flows[lane.0] += probability * quantity);
    }
    let w = target.attainment(figures.point(target.spread).values);
    let row = Row {
        open: case.open_names(&verified.plan.road_map),
        design: case.records_of(&verified.plan.road_map),
        periods: PeriodFigures::of(case, &verified),
        figures: Some(figures),
        emissions_limit: case.emissions_limit,
        w: (job.kind == JobKind::Goal && w.is_finite()).then_some(w),
        message: None,
        fill_rate: Some(verified.fill_rate(case)),
        detail: Some(Arc::new(PlanDetail::of(case, &verified))),
        warnings: big_numbers.warning(case, &verified).into_iter().collect(),
        costs,
        least_costs,
        flows,
        ..Row::without_plan(job, Status::Feasible, String::new())
    };
    Solved {
        plan: Some(verified),
        ..row.into()
    }
}

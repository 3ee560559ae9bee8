//! From a verified plan to its row. Every reported figure is computed here, from the checker's costs.

use std::sync::Arc;

use crate::case::Case;
use crate::model::{BigNumbers, Plan, ScenarioBreakdown, VerifiedPlan};
use crate::objectives::{MEAN, Probabilities, RISK, Target};
use crate::results::{Figures, Job, JobKind, PeriodFigures, PlanDetail, PolicyOutline, Row, Solved, Status};

/// `least_costs` are the same design's costs under cheapest operation.
pub fn figures(probabilities: &Probabilities, plan: &VerifiedPlan, least_costs: &[f64], target: &Target) -> Figures {
    let costs = &plan.costs();
    let emissions: Vec<f64> = plan.breakdowns.iter().map(ScenarioBreakdown::emissions).collect();
    let point = probabilities.point(costs, target);

    let mut variance = probabilities.variance(costs);
    if point.is_rounding(variance.sqrt()) {
        variance = 0.0;
    }
    let mut waste = point[MEAN] - probabilities.mean(least_costs);
    if point.is_rounding(waste) {
        waste = 0.0;
    }

    Figures {
        mean: point[MEAN],
        variance,
        risk: target.budget.map(|_| point[RISK]),
        cvar: probabilities.cvar(costs, target.alpha),
        waste,
        emissions: probabilities.mean(&emissions),
    }
}

/// The expected flow on each lane, over all products and periods.
fn mean_flows(case: &Case, probabilities: &Probabilities, plan: &Plan) -> Vec<f64> {
    let mut flows = vec![0.0; case.lanes.len()];
    for (operations, probability) in plan.operations.iter().zip(probabilities.iter()) {
        for operation in operations {
            for (&(lane, _), quantity) in &operation.flows {
                flows[lane.0] += probability * quantity;
            }
        }
    }
    flows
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
    let flows = mean_flows(case, &probabilities, &verified.plan);
    let w = target.attainment(figures.point(target.spread).values);

    let row = Row {
        open: case.open_names(&verified.plan.policy),
        design: case.records_of(&verified.plan.policy),
        periods: PeriodFigures::of(case, &verified),
        policy: PolicyOutline::of(case, &verified.plan.policy).map(Arc::new),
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

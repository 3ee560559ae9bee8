//! Fits the levels of pooled stock to a plan, and simplifies a case whose levels would slow its search.

use super::checker::VerifiedPlan;
use crate::case::{Case, Choice, PeriodId, RoadMap, SizeId};

fn mean_load(case: &Case, verified: &VerifiedPlan, size: SizeId, period: PeriodId) -> f64 {
    let scenarios = case.scenarios.iter().zip(&verified.breakdowns);
    let facility = case.sizes[size].facility;
    scenarios
        .map(|(scenario, breakdown)| scenario.probability * breakdown.0[period].loads[facility])
        .sum()
}

/// The rank of the level that suits a size's load in a plan. One that the plan doesn't open is taken to be as full as
/// those that it does.
fn fitting_rank(case: &Case, verified: &VerifiedPlan, size: SizeId, period: PeriodId) -> usize {
    let design = &verified.plan.road_map.0[period];
    let load = if design.has(Choice::Open(size)) {
        mean_load(case, verified, size, period)
    } else {
        let loads: Vec<f64> = design
            .open_sizes()
            .map(|open| mean_load(case, verified, open, period))
            .collect();
        (loads.iter().sum::<f64>() / loads.len() as f64).min(case.most_room(size, period))
    };
    case.rank_for(case.sizes[size].facility, period, load)
}

/// The plan's road map, with the level that suits each load. The plan may be of a case with the same sites.
pub fn with_fitting_levels(case: &Case, verified: &VerifiedPlan) -> RoadMap {
    let mut road_map = verified.plan.road_map.clone();
    for (period, design) in road_map.0.iter_mut_enumerated() {
        design.0.retain(|choice| !matches!(choice, Choice::Level(..)));
        let pooling = design
            .open_sizes()
            .filter(|&size| case.facility_of(size).pools_stock_in(period));
        let levels: Vec<Choice> = pooling
            .map(|size| Choice::Level(size, fitting_rank(case, verified, size, period)))
            .collect();
        design.0.extend(levels);
    }
    road_map.with_top_levels(case)
}

/// The case with a line in place of the levels of each detached pool: the tangent at its load in a plan, or else the chord.
pub fn simplified(case: &Case, around: Option<&VerifiedPlan>) -> Case {
    case.unpooled(case.detached_pools(), |size, period| match around {
        Some(verified) => case.pooled_cost(
            case.sizes[size].facility,
            period,
            fitting_rank(case, verified, size, period),
        ),
        None => case.pooled_chord(size, period),
    })
}

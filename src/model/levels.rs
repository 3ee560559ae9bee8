//! Fits the levels of pooled stock to a plan, and simplifies a case whose levels would slow its search.

use super::checker::VerifiedPlan;
use crate::case::{Case, Choice, DecisionNode, DecisionTree, NetworkDesign, PeriodId, Policy, SizeId};
use crate::ids::ScenarioId;

/// The mean load of a size, over those of these scenarios in which it is open. `None` if it is open in none.
fn mean_load(
    case: &Case,
    verified: &VerifiedPlan,
    scenarios: &[ScenarioId],
    size: SizeId,
    period: PeriodId,
) -> Option<f64> {
    let is_open = |&&id: &&ScenarioId| verified.plan.policy.design(id, period).has(Choice::Open(size));
    let mut total = 0.0;
    let mut total_weight = 0.0;
    for &id in scenarios.iter().filter(is_open) {
        // A branch that can't happen still needs a level.
        let weight = case.scenarios[id].probability.max(f64::MIN_POSITIVE.sqrt());
        total += weight * verified.breakdowns[id].0[period].loads[case.sizes[size].facility];
        total_weight += weight;
    }
    (total_weight > 0.0).then(|| total / total_weight)
}

/// The rank of the level that suits a size's load in some scenarios of a plan. One that isn't open there is taken to be
/// as full as those that are.
fn fitting_rank(
    case: &Case,
    verified: &VerifiedPlan,
    scenarios: &[ScenarioId],
    size: SizeId,
    period: PeriodId,
) -> usize {
    let load_of = |size: SizeId| mean_load(case, verified, scenarios, size, period);
    let load = load_of(size).unwrap_or_else(|| {
        let design = verified.plan.policy.design(scenarios[0], period);
        let loads: Vec<f64> = design.open_sizes().filter_map(load_of).collect();
        (loads.iter().sum::<f64>() / loads.len() as f64).min(case.most_room(size, period))
    });
    case.rank_for(case.sizes[size].facility, period, load)
}

/// The plan's policy, with the level that suits each load. The plan may be of a case with the same sites.
pub fn with_fitting_levels(case: &Case, verified: &VerifiedPlan) -> Policy {
    let tree = DecisionTree::of(case, 0);
    let passing = tree.scenarios_by_node(case);
    let design_at = |node: &DecisionNode| {
        let design = verified.plan.policy.design(node.scenario, node.period);
        let others = design
            .0
            .iter()
            .copied()
            .filter(|choice| !matches!(choice, Choice::Level(..)));
        let levels = design
            .open_sizes()
            .filter(|&size| case.facility_of(size).pools_stock_in(node.period))
            .map(|size| {
                Choice::Level(
                    size,
                    fitting_rank(case, verified, &passing[node.index], size, node.period),
                )
            });
        NetworkDesign(others.chain(levels).collect())
    };
    let designs: Vec<NetworkDesign> = tree.nodes().iter().map(design_at).collect();
    Policy::of_nodes(&tree, &designs).with_top_levels(case)
}

/// The case with a line in place of the levels of each detached pool: the tangent at its load in a plan, or else the chord.
pub fn simplified(case: &Case, around: Option<&VerifiedPlan>) -> Case {
    let scenarios: Vec<ScenarioId> = case.scenarios.keys().collect();
    case.unpooled(case.detached_pools(), |size, period| match around {
        Some(verified) => case.pooled_cost(
            case.sizes[size].facility,
            period,
            fitting_rank(case, verified, &scenarios, size, period),
        ),
        None => case.pooled_chord(size, period),
    })
}

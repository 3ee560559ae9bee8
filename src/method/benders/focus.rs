//! Which scenarios a round of cuts is worth solving, and how closely.

use super::master::supports;
use super::node::Node;
use super::scoring::Scoring;
use crate::method::subproblems::Focus;
use crate::objectives::RISK;
use crate::program::dot;

/// An LP may stop once its pivots gain less than this share of what lies between a bound and the incumbent.
const NEGLIGIBLE_SHARE: f64 = 0.003;
/// That counts as at most this share of the incumbent's cost.
const WIDEST_EXCESS: f64 = 0.05;
/// A scenario matters if it would when it cost more by what lies between them, and by this share besides.
const MARGIN: f64 = 0.005;

/// For cuts near a point of a node that has come this near to being ruled out.
pub fn focus(scoring: &Scoring, node: &Node, point: &[f64], guide: f64) -> Focus {
    let (target, deadline) = (&scoring.phase.target, scoring.state.stop_at());
    let Some(incumbent) = scoring.state.point() else { return Focus { deadline, ..Focus::default() } };
    let excess = target.excess(incumbent, target.caps(guide)).min(WIDEST_EXCESS);
    let chooses =
        !target.is_mean_alone() && scoring.evaluator.probabilities.len() >= scoring.tuning().fewest_to_choose_from;
    let scenarios = chooses.then(|| that_matter(scoring, node, point, guide, (excess + MARGIN) * incumbent.size()));
    let scenarios = scenarios.filter(|wanted| wanted.contains(&true));
    if scenarios.as_ref().is_some_and(|wanted| wanted.contains(&false)) {
        scoring.tally().paths.focused_rounds += 1;
    }
    Focus { scenarios, negligible: NEGLIGIBLE_SHARE * excess * incumbent.size(), deadline }
}

/// A variance or a CVaR rests on the expensive scenarios, and a risk on those near the budget. They are picked by
/// the cuts at the point, and by the incumbent's costs too, as a scenario that gets no cuts would stay cheap.
fn that_matter(scoring: &Scoring, node: &Node, point: &[f64], guide: f64, margin: f64) -> Vec<bool> {
    let (probabilities, target, cutoff) = (&scoring.evaluator.probabilities, &scoring.phase.target, scoring.cutoff());
    let (mut wanted, at_point) = (vec![false; probabilities.len()], scoring.evaluator.pool.highest_at(point));
    for costs in [&at_point.lower_bounds[..]].into_iter().chain(scoring.incumbent_costs()) {
        let costs = Vec::from_iter(costs.iter().map(|cost| cost + margin));
        for support in supports(probabilities, target, &costs, guide, cutoff) {
            if dot(&support.weights, &costs) > support.aim.goal + support.aim.weight * guide {
                wanted.iter_mut().zip(&support.weights).for_each(|(wanted, &weight)| *wanted |= weight > 0.0);
            }
        }
        if probabilities.risk(&costs, target) > target.caps(guide)[RISK] {
            let is_open = |scenario: usize| costs[scenario] > target.threshold() && !node.exceeds(scenario);
            wanted.iter_mut().enumerate().for_each(|(scenario, wanted)| *wanted |= is_open(scenario));
        }
    }
    wanted
}

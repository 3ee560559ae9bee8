//! Which scenarios a round of cuts is worth solving, and how closely.

use super::master::supports;
use super::node::Node;
use super::scoring::Scoring;
use crate::method::subproblems::Focus;
use crate::objectives::RISK;
use crate::program::dot;

/// An LP may stop once its pivots gain less than this share of what lies between a bound and the incumbent.
const NEGLIGIBLE_SHARE: f64 = 0.003;
/// What lies between a bound and the incumbent counts as at most this share of the incumbent's cost.
const WIDEST_EXCESS: f64 = 0.05;
/// A scenario matters if it would when it cost more by what is left to prove, and by this share of the incumbent's
/// cost besides.
const MARGIN: f64 = 0.005;

/// A scenario is unlikely with less than this share of the mean probability.
const UNLIKELY_SHARE: f64 = 0.5;
/// The unlikely scenarios that are left out may hold the bound back by this share of what is left to prove.
const LEFT_OUT_SHARE: f64 = 0.2;
/// What the unlikely scenarios hold back is only an estimate, so none is left out once in this many rounds.
const ROUNDS_PER_WHOLE_ROUND: usize = 8;

/// What to ask of a round of cuts near a point of a node. `guide` says how near that has come to being ruled out.
pub fn focus(scoring: &Scoring, node: &Node, point: &[f64], guide: f64) -> Focus {
    let target = &scoring.phase.target;
    let deadline = scoring.state.stop_at();
    let Some(incumbent) = scoring.state.point() else {
        return Focus {
            deadline,
            ..Focus::default()
        };
    };
    let excess = target.excess(incumbent, target.caps(guide)).min(WIDEST_EXCESS);
    let scenarios = if scoring.evaluator.probabilities.len() < scoring.tuning().fewest_to_choose_from {
        None
    } else if target.is_mean_alone() {
        without_unlikely(scoring, point, excess * incumbent.size())
    } else {
        let margin = (excess + MARGIN) * incumbent.size();
        Some(scenarios_that_matter(scoring, node, point, guide, margin))
    };
    let scenarios = scenarios.filter(|wanted| wanted.contains(&true));
    let leaves_some_out = scenarios.as_ref().is_some_and(|wanted| wanted.contains(&false));
    if leaves_some_out {
        let paths = &mut scoring.tally().paths;
        if target.is_mean_alone() {
            paths.rounds_without_unlikely += 1;
        } else {
            paths.focused_rounds += 1;
        }
    }
    Focus {
        scenarios,
        negligible: NEGLIGIBLE_SHARE * excess * incumbent.size(),
        deadline,
    }
}

/// Most scenarios with failures are very unlikely, and their old cuts hold back the mean's bound only a little. They
/// are left out as far as they cost little more for the incumbent than their cuts show at the point.
fn without_unlikely(scoring: &Scoring, point: &[f64], left_to_prove: f64) -> Option<Vec<bool>> {
    let evaluator = &*scoring.evaluator;
    let probabilities = &evaluator.probabilities;
    let count = probabilities.len();
    let is_unlikely = |&scenario: &usize| probabilities[scenario] * (count as f64) < UNLIKELY_SHARE;
    let mut unlikely: Vec<usize> = (0..count).filter(is_unlikely).collect();
    let is_whole_round = (evaluator.rounds + 1).is_multiple_of(ROUNDS_PER_WHOLE_ROUND);
    if is_whole_round || unlikely.len() < evaluator.tuning.fewest_to_choose_from {
        return None;
    }
    let costs = scoring.incumbent_costs()?;
    let lower_bounds = evaluator.pool.highest_at(point).lower_bounds;
    let loss =
        |scenario: usize| probabilities[scenario] * (costs[scenario] - lower_bounds[scenario]).max(left_to_prove);
    unlikely.sort_by(|&a, &b| loss(a).total_cmp(&loss(b)));
    let mut wanted = vec![true; count];
    let mut room = LEFT_OUT_SHARE * left_to_prove;
    for scenario in unlikely {
        room -= loss(scenario);
        wanted[scenario] = room < 0.0;
    }
    Some(wanted)
}

/// A variance or a CVaR rests on the expensive scenarios, and a risk on those near the budget. They are picked by
/// the cuts at the point, and by the incumbent's costs too, as a scenario that gets no cuts would stay cheap.
fn scenarios_that_matter(scoring: &Scoring, node: &Node, point: &[f64], guide: f64, margin: f64) -> Vec<bool> {
    let probabilities = &scoring.evaluator.probabilities;
    let target = &scoring.phase.target;
    let cutoff = scoring.cutoff();
    let mut wanted = vec![false; probabilities.len()];
    let mut pick_by = |costs: &[f64]| {
        let costs: Vec<f64> = costs.iter().map(|cost| cost + margin).collect();
        for support in supports(probabilities, target, &costs, guide, cutoff) {
            let is_broken = dot(&support.weights, &costs) > support.aim.goal + support.aim.weight * guide;
            if is_broken {
                for (is_wanted, &weight) in wanted.iter_mut().zip(&support.weights) {
                    *is_wanted |= weight > 0.0;
                }
            }
        }
        let is_too_risky = probabilities.risk(&costs, target) > target.caps(guide)[RISK];
        if is_too_risky {
            for (scenario, (is_wanted, &cost)) in wanted.iter_mut().zip(&costs).enumerate() {
                *is_wanted |= cost > target.threshold() && !node.exceeds(scenario);
            }
        }
    };
    pick_by(&scoring.evaluator.pool.highest_at(point).lower_bounds);
    if let Some(costs) = scoring.incumbent_costs() {
        pick_by(costs);
    }
    wanted
}

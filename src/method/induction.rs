//! Backward induction, for decisions that wait where each node has only a few designs.
//!
//! If nothing but the decisions ties the stages together, all that a node hands on to its children is its own design.
//! The best way on from each design then follows from the leaves up, however many nodes there are.

use anyhow::Result;

use super::search_state::{Proof, SearchState};
use super::subproblems::RecourseEvaluator;
use super::ways::ways_to_take;
use crate::objectives::{MEAN, SPREAD};
use crate::program::Constraint;
use crate::tolerances::{COST_MARGIN, INPUT_ROUNDING, RULE_SLACK};
use crate::two_stage::{Branches, Design, FirstStage};

/// The CVaR's tail is weighed afresh at most this many times.
const MOST_REWEIGHTINGS: usize = 24;

/// The designs of one node.
struct Options {
    /// Each says of the node's own decisions whether it takes them. Those that take fewer come first.
    designs: Vec<Design>,
    /// For each design of the parent, the places of those that may follow it. A root has one such list.
    followers: Vec<Vec<u16>>,
}

/// What a design of a node adds to the left side of a row.
fn activity(row: &Constraint, branches: &Branches, node: usize, design: &[bool]) -> f64 {
    let own = branches.decisions_of(node);
    let taken = row
        .entries()
        .filter(|(decision, _)| own.contains(decision) && design[decision - own.start]);
    taken.map(|(_, value)| value).sum()
}

/// The rows on one node's decisions.
#[derive(Clone, Default)]
struct NodeRows<'r> {
    alone: Vec<&'r Constraint>,
    with_parent: Vec<&'r Constraint>,
}

/// `None` if some row reaches further than from a node to its parent.
fn rows_by_node<'r>(first_stage: &'r FirstStage, branches: &Branches) -> Option<Vec<NodeRows<'r>>> {
    let mut by_node = vec![NodeRows::default(); branches.parents.len()];
    for row in &first_stage.rows {
        let nodes = || row.entries().map(|(decision, _)| branches.node_of(decision));
        let last = nodes().max()?;
        if nodes().all(|node| node == last) {
            by_node[last].alone.push(row);
        } else if nodes().all(|node| node == last || Some(node) == branches.parents[last]) {
            by_node[last].with_parent.push(row);
        } else {
            return None;
        }
    }
    Some(by_node)
}

fn designs_of(first_stage: &FirstStage, branches: &Branches, node: usize, rows: &NodeRows) -> Option<Vec<Design>> {
    let decisions = Vec::from_iter(branches.decisions_of(node));
    let mut ways = ways_to_take(first_stage, &decisions, &rows.alone, &[])?;
    ways.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    let as_design = |taken: &Vec<usize>| decisions.iter().map(|decision| taken.contains(decision)).collect();
    Some(ways.iter().map(as_design).collect())
}

/// Each node's options. `None` if a node has too many, or if there are more than `most_pairs` of a node's and its parent's.
fn options_of(first_stage: &FirstStage, branches: &Branches, most_pairs: usize) -> Option<Vec<Options>> {
    let mut all: Vec<Options> = Vec::new();
    let mut pairs = 0;
    for (node, rows) in rows_by_node(first_stage, branches)?.iter().enumerate() {
        let designs = designs_of(first_stage, branches, node, rows)?;
        let activities_at = |node: usize, design: &Design| -> Vec<f64> {
            let rows = rows.with_parent.iter();
            rows.map(|row| activity(row, branches, node, design)).collect()
        };
        let own: Vec<Vec<f64>> = designs.iter().map(|design| activities_at(node, design)).collect();
        let of_parent: Vec<Vec<f64>> = match branches.parents[node] {
            Some(parent) => all[parent]
                .designs
                .iter()
                .map(|design| activities_at(parent, design))
                .collect(),
            None => vec![Vec::new()],
        };
        pairs += own.len() * of_parent.len();
        if pairs > most_pairs {
            return None;
        }

        let followers_of = |before: &Vec<f64>| {
            let may_follow = |&place: &u16| {
                let mut sums = rows.with_parent.iter().zip(before.iter().zip(&own[usize::from(place)]));
                sums.all(|(row, (before, own))| row.sense.violation(before + own, row.rhs) <= RULE_SLACK)
            };
            (0..own.len() as u16).filter(may_follow).collect()
        };
        let followers = of_parent.iter().map(followers_of).collect();
        all.push(Options { designs, followers });
    }
    Some(all)
}

/// The best design for some weights of the scenarios.
struct Best {
    design: Design,
    /// No design has a lower weighted cost.
    bound: f64,
}

struct Induction {
    branches: Branches,
    options: Vec<Options>,
    /// Each piece's node, and its cost under each of that node's designs.
    pieces: Vec<(usize, Vec<f64>)>,
}

impl Induction {
    /// `None` unless decisions wait, each piece is of one node, and the work is within the limits.
    fn of(evaluator: &mut RecourseEvaluator) -> Result<Option<Self>> {
        let first_stage = evaluator.first_stage();
        let Some(branches) = first_stage.branches.clone() else {
            return Ok(None);
        };
        if evaluator.program.separation().is_none() && branches.paths[0].len() > 1 {
            return Ok(None);
        }
        let tuning = evaluator.tuning;
        let Some(options) = options_of(first_stage, &branches, tuning.most_induction_pairs) else {
            return Ok(None);
        };
        let node_at = |place: usize| branches.node_of(evaluator.scope_at(place).place(0));
        let nodes: Vec<usize> = (0..evaluator.piece_count()).map(node_at).collect();
        let designs_at = |place: usize| &options[nodes[place]].designs[..];
        let Some(costs) = evaluator.tabulate_pieces(designs_at, tuning.most_induction_columns)? else {
            return Ok(None);
        };
        Ok(Some(Self {
            pieces: nodes.into_iter().zip(costs).collect(),
            branches,
            options,
        }))
    }

    /// What each design of each node costs at that node alone. `part` is applied to each cost and each price.
    fn own_costs(&self, evaluator: &RecourseEvaluator, weights: &[f64], part: fn(f64) -> f64) -> Vec<Vec<f64>> {
        let mut costs: Vec<Vec<f64>> = Vec::with_capacity(self.options.len());
        for (node, weight) in self.branches.node_weights(weights).into_iter().enumerate() {
            let prices = &self.branches.prices[self.branches.decisions_of(node)];
            let outlay = |design: &Design| -> f64 {
                let taken = prices.iter().zip(design).filter(|&(_, &is_taken)| is_taken);
                taken.map(|(&price, _)| weight * part(price)).sum()
            };
            costs.push(self.options[node].designs.iter().map(outlay).collect());
        }
        let money = evaluator.scale().money;
        for ((node, piece_costs), weight) in self.pieces.iter().zip(evaluator.piece_weights(weights)) {
            for (total, &cost) in costs[*node].iter_mut().zip(piece_costs) {
                // A design must have a plan even in a scenario that has no weight.
                *total += if cost.is_finite() {
                    weight / money * part(cost)
                } else {
                    cost
                };
            }
        }
        costs
    }

    /// The least cost from each design of each node on, given its own cost. The total is that of the roots.
    fn costs_to_go(&self, mut costs: Vec<Vec<f64>>) -> (Vec<Vec<f64>>, f64) {
        let mut total = 0.0;
        for (node, options) in self.options.iter().enumerate().rev() {
            let (earlier, later) = costs.split_at_mut(node);
            let least_of = |followers: &Vec<u16>| {
                let own = followers.iter().map(|&place| later[0][usize::from(place)]);
                own.fold(f64::INFINITY, f64::min)
            };
            match self.branches.parents[node] {
                None => total += least_of(&options.followers[0]),
                Some(parent) => {
                    for (cost, followers) in earlier[parent].iter_mut().zip(&options.followers) {
                        *cost += least_of(followers);
                    }
                }
            }
        }
        (costs, total)
    }

    /// `None` if no design has a plan.
    fn best(&self, evaluator: &RecourseEvaluator, weights: &[f64]) -> Option<Best> {
        // Each cost is proven only to a share of the money that changes hands.
        let lowered = |cost: f64| cost - COST_MARGIN * cost.abs();
        let (_, least) = self.costs_to_go(self.own_costs(evaluator, weights, lowered));
        let margin = 2.0 * COST_MARGIN * evaluator.program.magnitudes().most_earned;

        let (to_go, _) = self.costs_to_go(self.own_costs(evaluator, weights, std::convert::identity));
        let mut chosen: Vec<usize> = Vec::with_capacity(to_go.len());
        let mut design = Design::new();
        for ((options, costs), parent) in self.options.iter().zip(&to_go).zip(&self.branches.parents) {
            let followers = &options.followers[parent.map_or(0, |parent| chosen[parent])];
            let places = || followers.iter().map(|&place| usize::from(place));
            let least = places().map(|place| costs[place]).fold(f64::INFINITY, f64::min);
            // Of designs that differ only by rounding the first is taken, so that like sites open in their order.
            let is_as_good = |&place: &usize| costs[place] - least <= INPUT_ROUNDING * least.abs();
            let place = places().find(is_as_good)?;
            chosen.push(place);
            design.extend(&options.designs[place]);
        }
        Some(Best {
            design,
            bound: least - margin,
        })
    }
}

/// Offers the best designs for weights that move toward those of the CVaR's tail, and returns a bound on the CVaR. No
/// average of tails weighs any costs above their CVaR.
fn search_tails(
    induction: &Induction,
    evaluator: &mut RecourseEvaluator,
    state: &mut SearchState,
    first: Best,
) -> Result<f64> {
    let mut weights = evaluator.probabilities.to_vec();
    let mut bound = first.bound;
    let mut design = first.design;
    for round in 1..=MOST_REWEIGHTINGS {
        let Some(Some(costs)) = evaluator.costed.get(&design) else {
            break;
        };
        let tail = evaluator.probabilities.tail_weights(costs, state.target.alpha);
        // The share stays below 1, so that every branch keeps some weight and is decided sensibly.
        let share = 2.0 / (round as f64 + 1.05);
        for (weight, of_tail) in weights.iter_mut().zip(tail) {
            *weight += share * (of_tail - *weight);
        }
        let Some(best) = induction.best(evaluator, &weights) else {
            break;
        };
        bound = bound.max(best.bound);
        design = best.design;
        state.offer_without_cuts(evaluator, &design)?;
        if state.out_of_time()? {
            break;
        }
    }
    Ok(bound)
}

/// Finds the least mean. For another target that is only a start, with a bound. Returns `None` if the method doesn't suit.
pub fn search(evaluator: &mut RecourseEvaluator, state: &mut SearchState) -> Result<Option<Proof>> {
    let Some(induction) = Induction::of(evaluator)? else {
        return Ok(None);
    };
    evaluator.prover().tally().paths.inductions += 1;
    let Some(cheapest) = induction.best(evaluator, &evaluator.probabilities) else {
        return Ok(state.incumbent.is_none().then_some(Proof::INFEASIBLE));
    };
    state.offer_without_cuts(evaluator, &cheapest.design)?;

    let mut least = [cheapest.bound; 2];
    if state.target.aims[SPREAD].is_some() {
        least[SPREAD] = search_tails(&induction, evaluator, state, cheapest)?;
    }
    let bound = state.target.attainment([least[MEAN], least[SPREAD], 0.0]);
    Ok(Some(Proof::new(bound, state.is_closed_by(bound))))
}

//! The rows on decisions that a search asks for when it has a fractional design.

use super::covers::Covers;
use super::cut_sets::CutSets;
use crate::case::{DecisionNode, PeriodId};
use crate::ids::{DecisionId, ScenarioId};
use crate::model::builder::ModelBuilder;
use crate::model::situation::{Situation, by_hard_demand};

/// What tightens the decisions of one node.
struct NodeInequalities {
    node: DecisionNode,
    cut_sets: Option<CutSets>,
    covers: Option<Covers>,
}

pub struct Inequalities(Vec<NodeInequalities>);

impl Inequalities {
    pub fn of<'a>(model: &ModelBuilder<'a>, situation: impl Fn(ScenarioId, PeriodId) -> Situation<'a>) -> Self {
        let tree = &model.tree;
        // Only a scenario that is operated under a node's decisions gives valid rows on them.
        let mut passing = vec![Vec::new(); tree.nodes().len()];
        for period in model.case.periods.keys() {
            for scenario in by_hard_demand(model.case, period) {
                passing[tree.node_in(scenario, period).index].push(scenario);
            }
        }
        let of_node = |&node: &DecisionNode| {
            let mut situations = passing[node.index]
                .iter()
                .map(|&scenario| situation(scenario, node.period));
            NodeInequalities {
                node,
                cut_sets: CutSets::of(model, situations.clone()),
                covers: situations.next().map(|hardest| Covers::of(model.case, &hardest)),
            }
        };
        Self(tree.nodes().iter().map(of_node).collect())
    }

    /// Rows `Σ coefficient × decision ≥ 1` that every design with a plan keeps, and that this point doesn't.
    pub fn violated_at(&self, model: &ModelBuilder, point: &[f64]) -> Vec<Vec<(DecisionId, f64)>> {
        let Self(nodes) = self;
        let mut rows = Vec::new();
        for NodeInequalities { node, cut_sets, covers } in nodes {
            let node_point = &point[model.tree.decisions_of(*node)];
            let first_new = rows.len();
            if let Some(cut_sets) = cut_sets {
                rows.extend(cut_sets.violated_at(node_point));
            }
            if let Some(covers) = covers {
                rows.extend(covers.violated_at(node_point));
            }
            for (decision, _) in rows[first_new..].iter_mut().flatten() {
                *decision = model.tree.place(*node, *decision);
            }
        }
        rows
    }

    pub fn has_cut_sets(&self) -> bool {
        let Self(nodes) = self;
        nodes.iter().any(|node| node.cut_sets.is_some())
    }
}

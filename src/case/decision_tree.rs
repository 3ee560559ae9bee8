//! When decisions are taken, and where each stands in a design.
//!
//! Decisions belong to the nodes of a tree, and every node has the same choices. A road map is fixed from the start, so
//! its tree is a path with a node for each period.

use std::ops::Range;

use super::choice::Choice;
use super::ids::PeriodId;
use crate::ids::DecisionId;

/// An occasion on which each choice is taken or left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DecisionNode {
    index: usize,
    /// The period that its decisions hold in.
    pub period: PeriodId,
    parent: Option<usize>,
}

/// The layout of a design: the decisions of each node in turn, and those of a node in the order of their choices.
/// Run folders store designs in this order.
#[derive(Debug, Clone)]
pub struct DecisionTree {
    /// Each node comes after its parent.
    nodes: Vec<DecisionNode>,
    /// For each node, the nodes whose parent it is.
    children: Vec<Vec<DecisionNode>>,
    choice_count: usize,
}

impl DecisionTree {
    /// The tree of a road map.
    pub fn path(period_count: usize, choice_count: usize) -> Self {
        let mut nodes = Vec::new();
        let mut children = vec![Vec::new(); period_count];
        for index in 0..period_count {
            let node = DecisionNode {
                index,
                period: PeriodId(index),
                parent: index.checked_sub(1),
            };
            nodes.push(node);
            if let Some(parent) = node.parent {
                children[parent].push(node);
            }
        }
        Self {
            nodes,
            children,
            choice_count,
        }
    }

    pub fn nodes(&self) -> &[DecisionNode] {
        &self.nodes
    }

    pub fn parent(&self, node: DecisionNode) -> Option<DecisionNode> {
        node.parent.map(|parent| self.nodes[parent])
    }

    pub fn children(&self, node: DecisionNode) -> &[DecisionNode] {
        &self.children[node.index]
    }

    /// The node whose decisions a period is operated under. On a path, that is the same in every scenario.
    pub fn node_in(&self, period: PeriodId) -> DecisionNode {
        self.nodes[period.0]
    }

    /// The places of a node's decisions in a design.
    pub fn decisions_of(&self, node: DecisionNode) -> Range<usize> {
        let first = node.index * self.choice_count;
        first..first + self.choice_count
    }

    /// The place in a design of one of a node's decisions, which `decision` counts from the node's first.
    pub fn place(&self, node: DecisionNode, decision: DecisionId) -> DecisionId {
        DecisionId(self.decisions_of(node).start + decision.0)
    }

    /// The node and the choice of each decision of a design, in order.
    pub fn decisions(&self, choices: &[Choice]) -> impl Iterator<Item = (DecisionNode, Choice)> {
        self.nodes
            .iter()
            .flat_map(move |&node| choices.iter().map(move |&choice| (node, choice)))
    }
}

//! When decisions are taken, and where each stands in a design.
//!
//! Decisions belong to the nodes of a tree, and every node has the same choices. A road map is fixed from the start, so
//! its tree is a path with a node for each period. With a notice, a period has a node for each way in which the future
//! can have gone by the time that it is decided for.

use std::collections::HashMap;
use std::ops::Range;

use super::choice::Choice;
use super::ids::PeriodId;
use super::network::Case;
use crate::ids::{DecisionId, ScenarioId};

/// An occasion on which each choice is taken or left.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct DecisionNode {
    /// Its place among the nodes.
    pub index: usize,
    /// The period that its decisions hold in.
    pub period: PeriodId,
    /// The first of the scenarios that are operated under its decisions.
    pub scenario: ScenarioId,
    parent: Option<usize>,
}

/// The layout of a design: the decisions of each node in turn, and those of a node in the order of their choices.
/// Run folders store designs in this order.
#[derive(Debug, Clone)]
pub struct DecisionTree {
    /// The nodes are in order of period, and then of their first scenarios.
    nodes: Vec<DecisionNode>,
    /// For each node, the nodes whose parent it is.
    children: Vec<Vec<DecisionNode>>,
    /// For each node, the probability of its scenarios together.
    probabilities: Vec<f64>,
    /// For each period, each scenario's node. The list has just one entry if all scenarios have the same.
    by_period: Vec<Vec<usize>>,
    choice_count: usize,
}

impl DecisionTree {
    /// The tree of a road map.
    pub fn path(period_count: usize, choice_count: usize) -> Self {
        let mut tree = Self {
            nodes: Vec::new(),
            children: Vec::new(),
            probabilities: Vec::new(),
            by_period: Vec::new(),
            choice_count,
        };
        for period in (0..period_count).map(PeriodId) {
            let node = tree.add_node(period, ScenarioId(0));
            tree.probabilities[node] = 1.0;
            tree.by_period.push(vec![node]);
        }
        tree
    }

    /// The tree that a case's notice gives it.
    pub fn of(case: &Case, choice_count: usize) -> Self {
        let period_count = case.periods.len();
        let Some(notice) = case.notice.filter(|&notice| notice < period_count) else {
            return Self::path(period_count, choice_count);
        };
        let histories = case.scenario_tree().paths;
        let mut tree = Self::path(notice, choice_count);
        for period in (notice..period_count).map(PeriodId) {
            let mut node_by_history = HashMap::new();
            let mut nodes = Vec::with_capacity(histories.len());
            for (id, history) in histories.iter_enumerated() {
                let seen = history[period.0 - notice];
                let node = *node_by_history.entry(seen).or_insert_with(|| tree.add_node(period, id));
                tree.probabilities[node] += case.scenarios[id].probability;
                nodes.push(node);
            }
            if node_by_history.len() == 1 {
                // A sum of probabilities may be a rounding away from 1.
                nodes.truncate(1);
                tree.probabilities[nodes[0]] = 1.0;
            }
            tree.by_period.push(nodes);
        }
        tree
    }

    /// Adds a node that has no probability yet, below the scenario's node of the period before.
    fn add_node(&mut self, period: PeriodId, scenario: ScenarioId) -> usize {
        let node = DecisionNode {
            index: self.nodes.len(),
            period,
            scenario,
            parent: period.previous().map(|before| self.node_in(scenario, before).index),
        };
        if let Some(parent) = node.parent {
            self.children[parent].push(node);
        }
        self.nodes.push(node);
        self.children.push(Vec::new());
        self.probabilities.push(0.0);
        node.index
    }

    pub fn nodes(&self) -> &[DecisionNode] {
        &self.nodes
    }

    /// Whether some decision may differ between scenarios.
    pub fn branches(&self) -> bool {
        self.nodes.len() > self.by_period.len()
    }

    /// Whether every scenario is operated under this node.
    pub fn is_shared(&self, node: DecisionNode) -> bool {
        self.by_period[node.period.0].len() == 1
    }

    /// A node's number among those of its period, from 1.
    pub fn number_of(&self, node: DecisionNode) -> usize {
        node.index - self.by_period[node.period.0][0] + 1
    }

    pub fn parent(&self, node: DecisionNode) -> Option<DecisionNode> {
        node.parent.map(|parent| self.nodes[parent])
    }

    pub fn children(&self, node: DecisionNode) -> &[DecisionNode] {
        &self.children[node.index]
    }

    pub fn probability(&self, node: DecisionNode) -> f64 {
        self.probabilities[node.index]
    }

    /// The node whose decisions a period of a scenario is operated under.
    pub fn node_in(&self, scenario: ScenarioId, period: PeriodId) -> DecisionNode {
        match &self.by_period[period.0][..] {
            [only] => self.nodes[*only],
            nodes => self.nodes[nodes[scenario.0]],
        }
    }

    /// A scenario's node in each period.
    pub fn path_of(&self, scenario: ScenarioId) -> impl Iterator<Item = DecisionNode> {
        (0..self.by_period.len()).map(move |period| self.node_in(scenario, PeriodId(period)))
    }

    /// For each node, the scenarios that are operated under it.
    pub fn scenarios_by_node(&self, case: &Case) -> Vec<Vec<ScenarioId>> {
        let mut by_node = vec![Vec::new(); self.nodes.len()];
        for scenario in case.scenarios.keys() {
            for node in self.path_of(scenario) {
                by_node[node.index].push(scenario);
            }
        }
        by_node
    }

    /// How many scenarios the tree tells apart by their numbers, which is 1 for a path.
    pub fn scenario_count(&self) -> usize {
        self.by_period.last().map_or(1, Vec::len)
    }

    pub fn decision_count(&self) -> usize {
        self.nodes.len() * self.choice_count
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

impl Case {
    pub(crate) fn decision_tree(&self) -> DecisionTree {
        DecisionTree::of(self, self.choices().len())
    }

    /// Whether its notice lets some decision differ between scenarios.
    pub(crate) fn lets_decisions_wait(&self) -> bool {
        DecisionTree::of(self, 0).branches()
    }

    /// How many of the first periods must be decided for now. That is all of them, unless decisions can wait. With a
    /// notice of 0 it is the first, if that is the same in every scenario.
    pub(crate) fn committed_periods(&self) -> usize {
        let tree = DecisionTree::of(self, 0);
        match self.notice.filter(|_| tree.branches()) {
            None => self.periods.len(),
            Some(0) => usize::from(tree.is_shared(tree.nodes[0])),
            Some(notice) => notice,
        }
    }

    /// The same case with another notice, or with a road map that is fixed from the start.
    pub(crate) fn with_notice(&self, notice: Option<usize>) -> Self {
        Self { notice, ..self.clone() }
    }
}

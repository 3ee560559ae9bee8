//! What can be read from a policy, which is the road map that each scenario follows.

use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::choice::{Choice, NetworkDesign, Policy, RoadMap};
use super::decision_tree::{DecisionNode, DecisionTree};
use super::ids::{PeriodId, SizeId};
use super::network::Case;
use crate::ids::ScenarioId;

impl From<RoadMap> for Policy {
    fn from(road_map: RoadMap) -> Self {
        Self {
            road_maps: vec![road_map],
            followed: Vec::new(),
        }
    }
}

impl Policy {
    /// Scenario `s` follows `road_maps[followed[s]]`. Equal road maps become one.
    pub fn new(road_maps: &[RoadMap], followed: impl IntoIterator<Item = usize>) -> Self {
        let mut distinct = IndexSet::new();
        let mut places = vec![None; road_maps.len()];
        let mut place_of = |own: usize| *places[own].get_or_insert_with(|| distinct.insert_full(&road_maps[own]).0);
        let followed: Vec<usize> = followed.into_iter().map(&mut place_of).collect();
        if distinct.len() == 1 {
            return distinct[0].clone().into();
        }
        Self {
            road_maps: distinct.into_iter().cloned().collect(),
            followed,
        }
    }

    /// The policy that has one of these designs at each node of a tree.
    pub fn of_nodes(tree: &DecisionTree, designs: &[NetworkDesign]) -> Self {
        let leaves: Vec<&DecisionNode> = tree
            .nodes()
            .iter()
            .filter(|&&node| tree.children(node).is_empty())
            .collect();
        let up_to = |leaf: &&DecisionNode| {
            let nodes = tree.path_of(leaf.scenario);
            RoadMap(nodes.map(|node| designs[node.index].clone()).collect())
        };
        let road_maps: Vec<RoadMap> = leaves.iter().map(up_to).collect();
        let last_period = leaves[0].period;
        let leaf_of = |scenario| tree.number_of(tree.node_in(ScenarioId(scenario), last_period)) - 1;
        Self::new(&road_maps, (0..tree.scenario_count()).map(leaf_of))
    }

    /// The policy of a design, whose decisions are in the order of the tree.
    pub fn of(tree: &DecisionTree, choices: &[Choice], taken: &[bool]) -> Self {
        let design_at = |&node: &DecisionNode| {
            let decisions = choices.iter().zip(&taken[tree.decisions_of(node)]);
            let listed = decisions.filter(|(choice, taken)| **taken && !choice.is_implied());
            NetworkDesign(listed.map(|(&choice, _)| choice).collect())
        };
        let designs: Vec<NetworkDesign> = tree.nodes().iter().map(design_at).collect();
        Self::of_nodes(tree, &designs)
    }

    /// Whether it takes each decision of a tree. A node takes those of its first scenario.
    pub fn among(&self, case: &Case, tree: &DecisionTree, choices: &[Choice]) -> Vec<bool> {
        tree.decisions(choices)
            .map(|(node, choice)| self.takes(case, choice, node))
            .collect()
    }

    pub fn takes(&self, case: &Case, choice: Choice, node: DecisionNode) -> bool {
        self.road_map(node.scenario).takes(case, choice, node.period)
    }

    /// Whether every scenario follows the same road map.
    pub fn is_fixed(&self) -> bool {
        self.road_maps.len() == 1
    }

    /// The road maps that differ.
    pub fn road_maps(&self) -> &[RoadMap] {
        &self.road_maps
    }

    /// The place of a scenario's road map among [`Self::road_maps`]. A scenario that only a changed case has gets the
    /// first.
    pub fn place_of(&self, scenario: ScenarioId) -> usize {
        self.followed.get(scenario.0).copied().unwrap_or(0)
    }

    pub fn road_map(&self, scenario: ScenarioId) -> &RoadMap {
        &self.road_maps[self.place_of(scenario)]
    }

    /// The first scenario's road map, which is every scenario's if the policy is fixed.
    pub fn first_road_map(&self) -> &RoadMap {
        &self.road_maps[0]
    }

    pub fn design(&self, scenario: ScenarioId, period: PeriodId) -> &NetworkDesign {
        &self.road_map(scenario).0[period]
    }

    /// The designs of every period of every road map.
    pub fn designs(&self) -> impl Iterator<Item = &NetworkDesign> {
        self.road_maps.iter().flat_map(|road_map| &road_map.0)
    }

    /// Each road map with the probability that it is followed.
    pub fn with_probabilities(&self, case: &Case) -> Vec<(&RoadMap, f64)> {
        if self.is_fixed() {
            return vec![(self.first_road_map(), 1.0)];
        }
        let mut weighted: Vec<(&RoadMap, f64)> = self.road_maps.iter().map(|road_map| (road_map, 0.0)).collect();
        for (id, scenario) in case.scenarios.iter_enumerated() {
            weighted[self.place_of(id)].1 += scenario.probability;
        }
        weighted
    }

    /// The policy with each road map changed.
    pub fn map(&self, change: impl FnMut(&RoadMap) -> RoadMap) -> Self {
        let changed: Vec<RoadMap> = self.road_maps.iter().map(change).collect();
        let scenarios = (0..self.followed.len().max(1)).map(ScenarioId);
        Self::new(&changed, scenarios.map(|scenario| self.place_of(scenario)))
    }

    /// The policy with each design changed.
    pub fn map_designs(&self, change: impl Fn(&NetworkDesign) -> NetworkDesign) -> Self {
        self.map(|road_map| RoadMap(road_map.0.iter().map(&change).collect()))
    }

    /// The same policy, with the highest level for each open size that pools its stock and has none.
    pub fn with_top_levels(&self, case: &Case) -> Self {
        self.map_designs(|design| {
            let lacks_level = |&size: &SizeId| case.facility_of(size).pools_stock() && design.level_of(size).is_none();
            let levels = design
                .open_sizes()
                .filter(lacks_level)
                .map(|size| Choice::Level(size, 0));
            NetworkDesign(design.0.iter().copied().chain(levels).collect())
        })
    }

    /// The sizes that are open in any period of any scenario, in order of facility.
    pub fn open_sizes(&self) -> BTreeSet<SizeId> {
        self.designs().flat_map(NetworkDesign::open_sizes).collect()
    }

    /// The road maps that differ, each beside the one that another policy has in the same scenario.
    pub fn beside<'p>(&'p self, other: &'p Self) -> impl Iterator<Item = (&'p RoadMap, &'p RoadMap)> {
        let scenarios = (0..self.followed.len().max(other.followed.len()).max(1)).map(ScenarioId);
        let places: BTreeSet<(usize, usize)> = scenarios
            .map(|scenario| (self.place_of(scenario), other.place_of(scenario)))
            .collect();
        places
            .into_iter()
            .map(|(own, others)| (&self.road_maps[own], &other.road_maps[others]))
    }
}

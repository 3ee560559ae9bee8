//! Which scenarios look alike: in one period, and in all periods up to one.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use typed_index_collections::TiVec;

use super::ids::{PeriodId, ProductId, When};
use super::network::Case;
use super::varying::Varying;
use crate::ids::ScenarioId;

/// Numbers different keys in order of first appearance.
fn numbered<Key: Hash + Eq>(keys: impl Iterator<Item = Key>) -> Vec<usize> {
    let mut numbers = HashMap::new();
    let number = |key| {
        let next = numbers.len();
        *numbers.entry(key).or_insert(next)
    };
    keys.map(number).collect()
}

/// Gives the same number to those of `whens` at which every table has the same values.
fn classes<'a>(whens: &[When], tables: impl Iterator<Item = &'a Varying>) -> Vec<usize> {
    let mut classes = vec![0; whens.len()];
    for (table, product) in tables.flat_map(|table| (0..table.extent().products).map(move |at| (table, ProductId(at))))
    {
        if classes.last() == Some(&(whens.len() - 1)) {
            break;
        }
        // Adding zero turns −0 into 0.
        let bits = |&when: &When| table.stated(product, when).map(|value| (value + 0.0).to_bits());
        classes = numbered(classes.iter().zip(whens.iter().map(bits)));
    }
    classes
}

/// One period of the scenarios that agree up to and including it.
#[derive(Debug, Clone)]
pub struct TreeNode {
    pub period: PeriodId,
    /// The first of them.
    pub scenario: ScenarioId,
    pub parent: Option<usize>,
    /// Of all of them together.
    pub probability: f64,
}

/// The tree that a case's numbers and failures imply.
#[derive(Debug, Clone)]
pub struct ScenarioTree {
    /// Each comes after its parent.
    pub nodes: Vec<TreeNode>,
    /// Each scenario's node in each period.
    pub paths: TiVec<ScenarioId, Vec<usize>>,
}

impl ScenarioTree {
    /// Whether some scenarios start alike and then part. If none do, the first period shows all that is to come.
    pub fn branches(&self) -> bool {
        let mut parents = HashSet::new();
        self.nodes
            .iter()
            .filter_map(|node| node.parent)
            .any(|parent| !parents.insert(parent))
    }
}

impl Case {
    /// A number for each period of each scenario, with periods varying fastest. It is the same wherever operation
    /// has the same numbers and the same sites have failed, and rises by one with each that is new.
    pub(crate) fn like_periods(&self) -> Vec<usize> {
        let of_operation = self
            .parameters()
            .filter(|(_, column, _)| column.by_scenario && column.name != "down");
        let tables = of_operation
            .map(|(.., table)| table)
            .chain(self.service_levels.iter().map(|level| &level.share));
        let mut seen = HashSet::new();
        let (by_economy, by_period): (Vec<_>, Vec<_>) = tables
            .filter(|table| table.varies_by_period_or_economy() && seen.insert(table.address()))
            .partition(|table| table.varies_by_economy());
        let whens = Vec::from_iter(self.whens());
        let periods = self.periods.len();
        let of_whens = classes(&whens, by_economy.into_iter());
        let of_periods = classes(&whens[..periods], by_period.into_iter());
        let all = self
            .scenarios
            .iter()
            .flat_map(|scenario| self.periods.keys().map(move |period| (scenario, period)));
        numbered(all.map(|(scenario, period)| {
            let numbers = (of_whens[scenario.economy.0 * periods + period.0], of_periods[period.0]);
            (numbers, Vec::from_iter(scenario.failed(period)))
        }))
    }

    pub(crate) fn scenario_tree(&self) -> ScenarioTree {
        let mut tree = ScenarioTree {
            nodes: Vec::new(),
            paths: TiVec::new(),
        };
        let mut known = HashMap::new();
        for ((scenario, own), likes) in self
            .scenarios
            .iter_enumerated()
            .zip(self.like_periods().chunks(self.periods.len()))
        {
            let mut path: Vec<usize> = Vec::new();
            for (period, &like) in self.periods.keys().zip(likes) {
                let parent = path.last().copied();
                let node = *known.entry((parent, like)).or_insert_with(|| {
                    tree.nodes.push(TreeNode {
                        period,
                        scenario,
                        parent,
                        probability: 0.0,
                    });
                    tree.nodes.len() - 1
                });
                tree.nodes[node].probability += own.probability;
                path.push(node);
            }
            tree.paths.push(path);
        }
        tree
    }
}

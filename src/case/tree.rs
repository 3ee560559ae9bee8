//! Which scenarios look alike: in one period, and in all periods up to one.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;
use std::sync::Arc;

use typed_index_collections::TiVec;

use super::ids::EconomyId;
use super::ids::{PeriodId, ProductId, Site, When};
use super::network::Case;
use super::scenario::Scenario;
use super::scenario_tree::{ScenarioTree, TreeNode};
use super::varying::Varying;

/// So many equally likely scenarios are taken for a sample, even if case.toml doesn't say that they are one.
const FEWEST_IN_AN_UNMARKED_SAMPLE: usize = 20;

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
    for table in tables {
        for product in (0..table.extent().products).map(ProductId) {
            let are_all_apart = classes.last() == Some(&(whens.len() - 1));
            if are_all_apart {
                return classes;
            }
            // Adding zero turns −0 into 0.
            let bits = |&when: &When| table.stated(product, when).map(|value| (value + 0.0).to_bits());
            classes = numbered(classes.iter().zip(whens.iter().map(bits)));
        }
    }
    classes
}

impl Case {
    /// A number for each period of each scenario, with periods varying fastest. It is the same wherever operation
    /// has the same numbers and the same sites have failed, and rises by one with each that is new.
    pub(crate) fn like_periods(&self) -> Vec<usize> {
        let (by_economy, by_period): (Vec<_>, Vec<_>) = self
            .changing_tables()
            .into_iter()
            .partition(|table| table.varies_by_economy());
        let whens: Vec<When> = self.whens().collect();
        let periods = self.periods.len();
        let class_of_when = classes(&whens, by_economy.into_iter());
        let mut class_of_period = classes(&whens[..periods], by_period.into_iter());
        // The levels of pooled stock follow the mean demand, and the last periods are too late for a lane with a lag.
        if self.pools_stock() || self.has_transit() {
            class_of_period = (0..periods).collect();
        }
        let appearance = |scenario: &Scenario, period: PeriodId| {
            let failed: Vec<Site> = scenario.failed(period).collect();
            (
                class_of_when[scenario.economy.0 * periods + period.0],
                class_of_period[period.0],
                failed,
            )
        };
        let appearances = self
            .scenarios
            .iter()
            .flat_map(|scenario| self.periods.keys().map(move |period| appearance(scenario, period)));
        numbered(appearances)
    }

    /// The numbers of operation that vary by period or economy. A table that lanes share is there once.
    fn changing_tables(&self) -> Vec<&Varying> {
        let parameters = self
            .parameters()
            .filter(|(_, column, _)| column.is_of_operation())
            .map(|(_, _, table)| table);
        let shares = self
            .service_levels
            .iter()
            .flat_map(|level| [&level.share, &level.penalty]);
        let mut seen = HashSet::new();
        parameters
            .chain(shares)
            .filter(|table| table.varies_by_period_or_economy() && seen.insert(table.address()))
            .collect()
    }

    /// The tree for a case whose numbers stand in for this one's. Scenarios that differ only in those would else look
    /// alike there, and its decisions would be laid out differently.
    pub(crate) fn tree_to_inherit(&self) -> Option<Arc<ScenarioTree>> {
        self.notice.map(|_| Arc::new(self.scenario_tree()))
    }

    /// For each period, a number for each economy. It is the same for those that have had the same numbers up to then.
    pub(crate) fn economy_histories(&self) -> Vec<Vec<usize>> {
        let mut seen = HashSet::new();
        let tables: Vec<&Varying> = self
            .parameters()
            .map(|(_, _, table)| table)
            .filter(|table| table.varies_by_economy() && seen.insert(table.address()))
            .collect();
        let mut histories: Vec<Vec<usize>> = Vec::new();
        for period in self.periods.keys() {
            let whens: Vec<When> = self.economies.keys().map(|economy| When { economy, period }).collect();
            let now = classes(&whens, tables.iter().copied());
            histories.push(match histories.last() {
                Some(before) => numbered(before.iter().zip(now)),
                None => now,
            });
        }
        histories
    }

    /// Says so if the case looks like a sample whose paths all part at once, and so give their futures away.
    pub(crate) fn separate_paths_warning(&self) -> Option<String> {
        let count = self.economies.len();
        let are_equally_likely = self
            .economies
            .iter()
            .all(|economy| economy.probability == self.economies[EconomyId(0)].probability);
        let is_sample = self.sample_variance || (count >= FEWEST_IN_AN_UNMARKED_SAMPLE && are_equally_likely);
        if !is_sample || count < 2 {
            return None;
        }
        let histories = self.economy_histories();
        let distinct = |period: &PeriodId| histories[period.0].iter().collect::<HashSet<_>>().len();
        let parting = self.periods.keys().find(|period| distinct(period) > 1)?;
        (distinct(&parting) == count && parting.0 + 1 < self.periods.len()).then(|| {
            format!(
                "the {count} scenarios are separate paths that all part in {}, so from then on the plan knows the whole \
                 future and its cost is too low; draw a tree with --branches",
                self.periods[parting].name
            )
        })
    }

    pub(crate) fn scenario_tree(&self) -> ScenarioTree {
        if let Some(tree) = &self.inherited_tree {
            return ScenarioTree::clone(tree);
        }
        let like_periods = self.like_periods();
        let mut nodes: Vec<TreeNode> = Vec::new();
        let mut paths = TiVec::new();
        // A node is known by its parent and by what its period is like.
        let mut known = HashMap::new();
        for ((id, scenario), likes) in self
            .scenarios
            .iter_enumerated()
            .zip(like_periods.chunks(self.periods.len()))
        {
            let mut path: Vec<usize> = Vec::new();
            for (period, &like) in self.periods.keys().zip(likes) {
                let parent = path.last().copied();
                let node = *known.entry((parent, like)).or_insert(nodes.len());
                if node == nodes.len() {
                    nodes.push(TreeNode {
                        period,
                        scenario: id,
                        parent,
                        probability: 0.0,
                    });
                }
                nodes[node].probability += scenario.probability;
                path.push(node);
            }
            paths.push(path);
        }
        ScenarioTree { nodes, paths }
    }
}

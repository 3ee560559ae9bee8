//! From a policy's road maps to its steps and its branches, each with a trigger that is true of every scenario.

use std::collections::{BTreeMap, HashMap};

use indexmap::IndexMap;

use super::change::{Change, action, changes_in};
use super::outline::{Branch, PolicyOutline, Step};
use super::signals::{Signal, Signals};
use super::trigger::{Split, pair, single};
use crate::case::{Case, DecisionTree, PeriodId, Policy, Site};
use crate::ids::ScenarioId;
use crate::text::joined;

/// A trigger lists at most this many branches, so that a spreadsheet's cell can hold it. A step with more is split.
const MOST_BRANCHES_LISTED: usize = 100;
/// Lanes, sources and levels of stock can be very many, so only this many signals are tried for each.
const SIGNALS_FOR_A_DETAIL: usize = 10;

impl PolicyOutline {
    /// `None` unless the case lets decisions wait.
    pub fn of(case: &Case, policy: &Policy) -> Option<Self> {
        let tree = DecisionTree::of(case, 0);
        let notice = case.notice.filter(|_| tree.branches())?;
        let seen_periods = if policy.is_fixed() {
            0
        } else {
            case.periods.len() - notice
        };
        let changes_of = |period| {
            let road_maps = policy.road_maps().iter();
            road_maps.map(|road_map| changes_in(case, road_map, period)).collect()
        };
        let outliner = Outliner {
            case,
            policy,
            tree,
            notice,
            committed_periods: case.committed_periods(),
            signals: (0..seen_periods)
                .map(|period| Signals::of(case, PeriodId(period)))
                .collect(),
            changes: case.periods.keys().map(changes_of).collect(),
        };
        let (branches, leaves) = outliner.branches();
        Some(Self {
            steps: case
                .periods
                .keys()
                .flat_map(|period| outliner.steps_in(period))
                .collect(),
            branches,
            leaves,
        })
    }
}

struct Outliner<'a> {
    case: &'a Case,
    policy: &'a Policy,
    tree: DecisionTree,
    notice: usize,
    committed_periods: usize,
    /// The signals of each period that some decision can be taken on.
    signals: Vec<Signals<'a>>,
    /// For each period, what each road map changes in it.
    changes: Vec<Vec<Vec<Change>>>,
}

/// When something is done.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Trigger {
    Always,
    If(String),
    /// No short condition is true of every scenario.
    Listed,
}

impl Outliner<'_> {
    fn all_scenarios(&self) -> Vec<usize> {
        (0..self.case.scenarios.len()).collect()
    }

    fn place_of(&self, scenario: usize) -> usize {
        self.policy.place_of(ScenarioId(scenario))
    }

    fn probability(&self, scenarios: &[usize]) -> f64 {
        if scenarios.len() == self.case.scenarios.len() {
            return 1.0;
        }
        let probabilities = scenarios
            .iter()
            .map(|&id| self.case.scenarios[ScenarioId(id)].probability);
        probabilities.sum::<f64>().min(1.0)
    }

    /// The last period that is known when a period is decided for. `None` if that must be done now.
    fn last_seen(&self, period: PeriodId) -> Option<PeriodId> {
        (period.0 >= self.committed_periods).then(|| PeriodId(period.0 - self.notice))
    }

    /// Hands `find` what is known when a period is decided for. The latest news comes first, and of each period's news,
    /// that from around `site` comes right after the plainest.
    fn with_signals<T>(&self, period: PeriodId, site: Option<Site>, find: impl FnOnce(&[&Signal]) -> T) -> T {
        let known = &self.signals[..(period.0 + 1).saturating_sub(self.notice).min(self.signals.len())];
        let nearby: Vec<Vec<Signal>> = known
            .iter()
            .map(|of_period| site.map(|site| of_period.near(site)).unwrap_or_default())
            .collect();
        let mut signals = Vec::new();
        for (of_period, nearby) in known.iter().zip(&nearby).rev() {
            let mut general = of_period.general.iter();
            signals.extend(general.next().into_iter().chain(nearby).chain(general));
        }
        find(&signals)
    }

    /// The trigger of a change that these scenarios make in a period.
    fn trigger_of(&self, change: Change, period: PeriodId, takers: &[usize]) -> Trigger {
        let case = self.case;
        let mut others = self.all_scenarios();
        others.retain(|scenario| takers.binary_search(scenario).is_err());
        if others.is_empty() {
            return Trigger::Always;
        }
        let could = |&scenario: &usize| change.is_possible(case, self.policy.road_map(ScenarioId(scenario)), period);
        let able: Vec<usize> = others.iter().copied().filter(could).collect();
        if able.is_empty() {
            return Trigger::If(change.precondition(case));
        }

        let among_all = Split {
            takers,
            others: &others,
        };
        let among_able = Split { takers, others: &able };
        let provided = |condition: String| format!("{} and {condition}", change.precondition(case));
        let site = Some(change.site(case)).filter(|site| change.is_of_a_site() || site.customer().is_some());
        let condition = self.with_signals(period, site, |signals| {
            let by = |find: fn(&Case, &[&Signal], Split) -> Option<String>, signals| {
                find(case, signals, among_all).or_else(|| find(case, signals, among_able).map(provided))
            };
            if change.is_of_a_site() {
                by(single, signals).or_else(|| by(pair, signals))
            } else {
                by(single, &signals[..signals.len().min(SIGNALS_FOR_A_DETAIL)])
            }
        });
        condition.map_or(Trigger::Listed, Trigger::If)
    }

    /// The conditions that name the branches of the scenario tree which hold just these scenarios, each with its own.
    fn listed(&self, period: PeriodId, scenarios: &[usize]) -> Vec<(String, Vec<usize>)> {
        let mut by_node = BTreeMap::<usize, Vec<usize>>::new();
        for &scenario in scenarios {
            let node = self.tree.node_in(ScenarioId(scenario), period);
            by_node.entry(node.index).or_default().push(scenario);
        }
        let nodes: Vec<Vec<usize>> = by_node.into_values().collect();
        let so_far = match self.last_seen(period).filter(|_| self.case.names_periods()) {
            Some(seen) => format!("up to {} ", self.case.periods[seen].name),
            None => String::new(),
        };
        let name_of = |node: &Vec<usize>| format!("\"{}\"", self.case.scenarios[ScenarioId(node[0])].name);
        let condition_of = |nodes: &[Vec<usize>]| {
            let names: Vec<String> = nodes.iter().map(name_of).collect();
            (
                format!("{so_far}things have gone as in {}", joined(&names, "or")),
                nodes.concat(),
            )
        };
        nodes.chunks(MOST_BRANCHES_LISTED).map(condition_of).collect()
    }

    /// A period's changes, with those together that have the same trigger. The likeliest changes of sites come first.
    fn steps_in(&self, period: PeriodId) -> Vec<Step> {
        let mut makers = BTreeMap::<Change, Vec<usize>>::new();
        for (place, changes) in self.changes[period.0].iter().enumerate() {
            for &change in changes {
                makers.entry(change).or_default().push(place);
            }
        }

        let mut takers_of = HashMap::<Vec<usize>, Vec<usize>>::new();
        let mut together = IndexMap::<(bool, Vec<usize>, Trigger), Vec<Change>>::new();
        for (change, places) in makers {
            let takers = takers_of.entry(places.clone()).or_insert_with(|| {
                let mut scenarios = self.all_scenarios();
                scenarios.retain(|&scenario| places.binary_search(&self.place_of(scenario)).is_ok());
                scenarios
            });
            let key = (change.is_of_a_site(), places, self.trigger_of(change, period, takers));
            together.entry(key).or_default().push(change);
        }

        let mut steps = Vec::new();
        for ((is_of_sites, places, trigger), changes) in together {
            let takers = &takers_of[&places];
            let conditions = match &trigger {
                Trigger::Always => vec![(String::new(), takers.clone())],
                Trigger::If(condition) => vec![(condition.clone(), takers.clone())],
                Trigger::Listed => self.listed(period, takers),
            };
            steps.extend(conditions.into_iter().map(|(condition, scenarios)| Step {
                period: self.case.periods[period].name.clone(),
                known: self.last_seen(period).map(|seen| self.case.periods[seen].name.clone()),
                chance: self.probability(&scenarios),
                condition,
                lists_branches: trigger == Trigger::Listed,
                action: action(self.case, period, &changes),
                is_of_sites,
            }));
        }
        steps.sort_by(|one, other| {
            other
                .is_of_sites
                .cmp(&one.is_of_sites)
                .then(other.chance.total_cmp(&one.chance))
        });
        steps
    }

    /// What tells a branch from the others that have the same parent.
    fn condition_among(&self, period: PeriodId, takers: &[usize], of_parent: &[usize], site: Option<Site>) -> String {
        let mut others = of_parent.to_vec();
        others.retain(|scenario| takers.binary_search(scenario).is_err());
        if others.is_empty() {
            return String::new();
        }
        let split = Split {
            takers,
            others: &others,
        };
        let short = self.with_signals(period, site, |signals| {
            single(self.case, signals, split).or_else(|| pair(self.case, signals, split))
        });
        short.unwrap_or_else(|| {
            let lists: Vec<String> = self.listed(period, takers).into_iter().map(|(list, _)| list).collect();
            lists.join(", or ")
        })
    }

    /// The ways in which the sites can develop, and each scenario's branch in the last period.
    fn branches(&self) -> (Vec<Branch>, Vec<usize>) {
        let case = self.case;
        let mut branches = Vec::new();
        let mut parents = vec![(None, self.all_scenarios())];
        for period in case.periods.keys() {
            let of_sites = |changes: &Vec<Change>| {
                let mut changes: Vec<Change> = changes.iter().copied().filter(|change| change.is_of_a_site()).collect();
                changes.sort_unstable();
                changes
            };
            let changes: Vec<Vec<Change>> = self.changes[period.0].iter().map(of_sites).collect();

            for (parent, of_parent) in std::mem::take(&mut parents) {
                let mut ways = BTreeMap::<&[Change], Vec<usize>>::new();
                for &scenario in &of_parent {
                    ways.entry(&changes[self.place_of(scenario)])
                        .or_default()
                        .push(scenario);
                }
                let disputed = ways
                    .keys()
                    .copied()
                    .flatten()
                    .find(|change| ways.keys().any(|way| !way.contains(change)));
                let site = disputed.map(|change| change.site(case));
                for (changes, scenarios) in ways {
                    let open = self.policy.design(ScenarioId(scenarios[0]), period).open_sizes();
                    branches.push(Branch {
                        parent,
                        period: period.0,
                        chance: self.probability(&scenarios),
                        condition: self.condition_among(period, &scenarios, &of_parent, site),
                        action: action(case, period, changes),
                        open: open
                            .map(|size| case.position(case.sizes[size].facility.into()))
                            .collect(),
                        is_committed: self.last_seen(period).is_none(),
                    });
                    parents.push((Some(branches.len() - 1), scenarios));
                }
            }
        }

        let mut leaves = vec![0; case.scenarios.len()];
        for (leaf, scenarios) in parents {
            for scenario in scenarios {
                leaves[scenario] = leaf.unwrap_or_default();
            }
        }
        (branches, leaves)
    }
}

//! Choices by their names, as design.csv lists them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::choice::{Choice, Policy, RoadMap};
use super::decision_tree::{DecisionNode, DecisionTree};
use super::ids::{PeriodId, Site, SizeId};
use super::network::Case;
use crate::text::exact;

/// A record lists at most this many scenarios, so that a spreadsheet's cell can hold their names.
const MOST_SCENARIOS_LISTED: usize = 100;

/// A choice by its names: a row of design.csv. What doesn't apply is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ChoiceRecord {
    /// `open`, `close`, `supplier`, `lane`, `source` or `level`.
    pub decision: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub site: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub size: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub from: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub from_type: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub to: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub to_type: String,
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub mode: String,
    /// Empty in a case without periods.csv.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub period: String,
    /// The throughput that pooled stock is planned for.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub level: String,
    /// The scenarios in which it is taken. It is empty for a choice that is taken in all of them.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scenarios: Vec<String>,
}

impl ChoiceRecord {
    /// The columns that hold one name or number each. The list of `scenarios` comes after them.
    pub const COLUMNS: &str = "decision site size from from_type to to_type mode period level";

    /// The record that opens a facility without sizes.
    pub fn opening(facility: &str) -> Self {
        Self {
            decision: "open".to_owned(),
            site: facility.to_owned(),
            ..Self::default()
        }
    }

    /// The same choice, whenever it is taken.
    pub fn timeless(&self) -> Self {
        Self {
            period: String::new(),
            scenarios: Vec::new(),
            ..self.clone()
        }
    }

    /// Its cells, in the order of [`Self::COLUMNS`].
    pub fn fields(&self) -> [&str; 10] {
        [
            &self.decision,
            &self.site,
            &self.size,
            &self.from,
            &self.from_type,
            &self.to,
            &self.to_type,
            &self.mode,
            &self.period,
            &self.level,
        ]
    }
}

impl Case {
    pub(crate) fn record_of(&self, choice: Choice, period: PeriodId) -> ChoiceRecord {
        let timed = || ChoiceRecord {
            period: self.periods[period].name.clone(),
            ..ChoiceRecord::default()
        };
        let of_site = |decision: &str, site: Site| ChoiceRecord {
            decision: decision.to_owned(),
            site: self.site_name(site).to_owned(),
            ..timed()
        };
        let of_size = |decision: &str, size: SizeId| ChoiceRecord {
            size: self.sizes[size].name.clone(),
            ..of_site(decision, self.sizes[size].facility.into())
        };
        let between = |decision: &str, from: Site, to: Site| ChoiceRecord {
            decision: decision.to_owned(),
            from: self.site_name(from).to_owned(),
            from_type: from.role().to_owned(),
            to: self.site_name(to).to_owned(),
            to_type: to.role().to_owned(),
            ..timed()
        };
        match choice {
            Choice::Open(size) => of_size("open", size),
            Choice::Start(size) => of_size("start", size),
            Choice::Resize(size) => of_size("resize", size),
            Choice::Level(size, rank) => ChoiceRecord {
                level: exact(self.level(self.sizes[size].facility, period, rank)),
                ..of_size("level", size)
            },
            Choice::Close(facility) => of_site("close", facility.into()),
            Choice::ContractSupplier(supplier) => of_site("supplier", supplier.into()),
            Choice::ContractLane(id) => {
                let lane = &self.lanes[id];
                ChoiceRecord {
                    mode: lane.mode.to_string(),
                    ..between("lane", lane.from, lane.to)
                }
            }
            Choice::Source(customer, site) => between("source", site, customer.into()),
        }
    }

    /// A choice at one node of a tree. Unless all scenarios share the node, it lists just the first of its own.
    pub(crate) fn record_at(&self, choice: Choice, tree: &DecisionTree, node: DecisionNode) -> ChoiceRecord {
        let first = (!tree.is_shared(node)).then(|| self.scenarios[node.scenario].name.clone());
        ChoiceRecord {
            scenarios: first.into_iter().collect(),
            ..self.record_of(choice, node.period)
        }
    }

    /// The choices that design.csv lists for a period: those that are taken, but a closing only when it happens.
    fn listed_choices(&self, road_map: &RoadMap, period: PeriodId) -> impl Iterator<Item = Choice> {
        road_map.0[period]
            .0
            .iter()
            .copied()
            .filter(move |&choice| match choice {
                Choice::Close(_) => road_map.starts(choice, period),
                Choice::Level(size, _) => self.facility_of(size).pools_stock_in(period),
                _ => true,
            })
    }

    /// The names of the scenarios that follow some of a policy's road maps, in lists that each fit one cell. A name that
    /// holds the bar which joins a list stands alone.
    fn scenario_lists(&self, policy: &Policy, places: &[usize]) -> Vec<Vec<String>> {
        if places.len() == policy.road_maps().len() {
            return vec![Vec::new()];
        }
        let (with_bars, plain): (Vec<String>, Vec<String>) = self
            .scenarios
            .iter_enumerated()
            .filter(|&(id, _)| places.binary_search(&policy.place_of(id)).is_ok())
            .map(|(_, scenario)| scenario.name.clone())
            .partition(|name| name.contains('|'));
        let lists = plain.chunks(MOST_SCENARIOS_LISTED).chain(with_bars.chunks(1));
        lists.map(<[String]>::to_vec).collect()
    }

    /// The rows of a policy's design.csv.
    pub(crate) fn records_of(&self, policy: &Policy) -> Vec<ChoiceRecord> {
        let mut records = Vec::new();
        for period in self.periods.keys() {
            let mut takers = BTreeMap::<Choice, Vec<usize>>::new();
            for (place, road_map) in policy.road_maps().iter().enumerate() {
                for choice in self.listed_choices(road_map, period) {
                    takers.entry(choice).or_default().push(place);
                }
            }
            for (choice, places) in takers {
                for scenarios in self.scenario_lists(policy, &places) {
                    records.push(ChoiceRecord {
                        scenarios,
                        ..self.record_of(choice, period)
                    });
                }
            }
        }
        records
    }

    /// Those of a design's records that must be decided now.
    pub(crate) fn committed(&self, mut records: Vec<ChoiceRecord>) -> Vec<ChoiceRecord> {
        let periods = &self.periods.raw[..self.committed_periods()];
        records.retain(|record| periods.iter().any(|period| period.name == record.period));
        records
    }

    /// The names of the sizes that are open in any period of any scenario.
    pub(crate) fn open_names(&self, policy: &Policy) -> Vec<String> {
        policy
            .open_sizes()
            .into_iter()
            .map(|size| self.size_name(size))
            .collect()
    }
}

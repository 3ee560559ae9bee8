//! The designs that a case leaves room for, and their names.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::choice::{Choice, NetworkDesign, RoadMap};
use super::decision_tree::DecisionTree;
use super::ids::{CustomerId, FacilityId, PeriodId, Site, SizeId, SupplierId};
use super::network::Case;
use crate::text::exact;

impl NetworkDesign {
    pub fn has(&self, choice: Choice) -> bool {
        self.0.contains(&choice)
    }

    /// The sizes that are open, in order of facility. They sort before every other choice.
    pub fn open_sizes(&self) -> impl Iterator<Item = SizeId> {
        self.0.iter().map_while(|choice| match *choice {
            Choice::Open(size) => Some(size),
            _ => None,
        })
    }

    /// The size that a facility is open at, if it is open.
    pub fn size_of(&self, case: &Case, facility: FacilityId) -> Option<SizeId> {
        case.facilities[facility]
            .sizes()
            .find(|&size| self.has(Choice::Open(size)))
    }

    /// The sites that are chosen to serve a single-sourced customer.
    pub fn sources(&self, customer: CustomerId) -> impl Iterator<Item = Site> {
        let first_possible = Choice::Source(customer, Site::Supplier(SupplierId(0)));
        self.0.range(first_possible..).map_while(move |choice| match *choice {
            Choice::Source(own, site) if own == customer => Some(site),
            _ => None,
        })
    }

    /// The rank of the level that a size's pooled stock is planned for, if one is chosen.
    pub fn level_of(&self, size: SizeId) -> Option<usize> {
        match self.0.range(Choice::Level(size, 0)..).next()? {
            &Choice::Level(own, rank) if own == size => Some(rank),
            _ => None,
        }
    }

    /// This design with each existing facility closed unless it is open.
    pub fn with_closings(mut self, case: &Case) -> Self {
        for (id, facility) in case.facilities.iter_enumerated() {
            if facility.is_existing && self.size_of(case, id).is_none() {
                self.0.insert(Choice::Close(id));
            }
        }
        self
    }
}

impl RoadMap {
    /// The same design in every period.
    pub fn unchanging(case: &Case, design: &NetworkDesign) -> Self {
        Self(case.periods.iter().map(|_| design.clone()).collect())
    }

    /// The road map of a design, whose decisions are in the order of a [`DecisionTree`].
    pub fn of(case: &Case, choices: &[Choice], taken: &[bool]) -> Self {
        let tree = DecisionTree::path(case.periods.len(), choices.len());
        let design_in = |period: PeriodId| {
            let first = tree.decisions_of(tree.node_in(period)).start;
            let decisions = choices.iter().zip(&taken[first..]);
            NetworkDesign(
                decisions
                    .filter_map(|(&choice, taken)| (*taken && !choice.is_implied()).then_some(choice))
                    .collect(),
            )
        };
        Self(case.periods.keys().map(design_in).collect())
    }

    /// Whether it takes each decision of a case that has these choices.
    pub fn among(&self, case: &Case, choices: &[Choice]) -> Vec<bool> {
        let tree = DecisionTree::path(self.0.len(), choices.len());
        tree.decisions(choices)
            .map(|(node, choice)| self.takes(case, choice, node.period))
            .collect()
    }

    /// Whether it takes a choice in a period, be that one that it lists or one that follows from its sizes.
    pub fn takes(&self, case: &Case, choice: Choice, period: PeriodId) -> bool {
        match choice {
            Choice::Start(size) => self.starts(Choice::Open(size), period) && !self.resizes_to(case, size, period),
            Choice::Resize(size) => self.resizes_to(case, size, period),
            _ => self.0[period].has(choice),
        }
    }

    /// Whether a facility is open at this size in a period, and was open at another in the one before.
    pub fn resizes_to(&self, case: &Case, size: SizeId, period: PeriodId) -> bool {
        let size_before = period
            .previous()
            .and_then(|before| self.0[before].size_of(case, case.sizes[size].facility));
        self.0[period].has(Choice::Open(size)) && size_before.is_some_and(|before| before != size)
    }

    /// Whether a choice is taken in a period, and wasn't in the one before.
    pub fn starts(&self, choice: Choice, period: PeriodId) -> bool {
        self.0[period].has(choice) && period.previous().is_none_or(|before| !self.0[before].has(choice))
    }

    /// The same road map, with the highest level for each open size that pools its stock and has none.
    pub fn with_top_levels(mut self, case: &Case) -> Self {
        for design in &mut self.0 {
            let lacks_level = |&size: &SizeId| case.facility_of(size).pools_stock() && design.level_of(size).is_none();
            let sizes: Vec<SizeId> = design.open_sizes().filter(lacks_level).collect();
            design.0.extend(sizes.into_iter().map(|size| Choice::Level(size, 0)));
        }
        self
    }

    /// The sizes that are open in any period, in order of facility.
    pub fn open_sizes(&self) -> BTreeSet<SizeId> {
        self.0.iter().flat_map(NetworkDesign::open_sizes).collect()
    }
}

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
}

impl ChoiceRecord {
    pub const COLUMNS: &str = "decision site size from from_type to to_type mode period level";

    /// The record that opens a facility without sizes.
    pub fn opening(facility: &str) -> Self {
        Self {
            decision: "open".to_owned(),
            site: facility.to_owned(),
            ..Self::default()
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
    /// Every choice that the case leaves room for in a period, ascending.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let mut choices: Vec<Choice> = self.sizes.keys().map(Choice::Open).collect();
        for (id, facility) in self.facilities.iter_enumerated() {
            if facility.is_existing {
                choices.push(Choice::Close(id));
            }
        }
        for (id, supplier) in self.suppliers.iter_enumerated() {
            if supplier.needs_contract() {
                choices.push(Choice::ContractSupplier(id));
            }
        }
        let mut sources = BTreeSet::new();
        for (id, lane) in self.lanes.iter_enumerated() {
            if lane.needs_contract() {
                choices.push(Choice::ContractLane(id));
            }
            if let Site::Customer(customer) = lane.to
                && self.customers[customer].is_single_sourced
                && !lane.is_shut()
            {
                sources.insert(Choice::Source(customer, lane.from));
            }
        }
        choices.extend(sources);
        for (id, size) in self.sizes.iter_enumerated() {
            if self.facilities[size.facility].pools_stock() {
                choices.extend((0..self.level_count()).map(|rank| Choice::Level(id, rank)));
            }
        }
        let resizable = || {
            self.sizes
                .keys()
                .filter(|&size| self.can_resize(self.sizes[size].facility))
        };
        choices.extend(resizable().map(Choice::Start));
        choices.extend(
            resizable()
                .filter(|&size| self.sizes[size].resize_cost.is_ever_stated())
                .map(Choice::Resize),
        );
        choices
    }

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

    /// Each choice in each period that it is taken in, but a closing only when it happens.
    pub(crate) fn records_of(&self, road_map: &RoadMap) -> Vec<ChoiceRecord> {
        let mut records = Vec::new();
        for (period, design) in road_map.0.iter_enumerated() {
            for &choice in &design.0 {
                let has_closed_before = matches!(choice, Choice::Close(_)) && !road_map.starts(choice, period);
                let is_idle_level =
                    matches!(choice, Choice::Level(size, _) if !self.facility_of(size).pools_stock_in(period));
                if !has_closed_before && !is_idle_level {
                    records.push(self.record_of(choice, period));
                }
            }
        }
        records
    }

    /// The names of the sizes that are open in any period.
    pub(crate) fn open_names(&self, road_map: &RoadMap) -> Vec<String> {
        road_map
            .open_sizes()
            .into_iter()
            .map(|size| self.size_name(size))
            .collect()
    }
}

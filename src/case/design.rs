//! What is decided before the scenario is known, in the case's own terms.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::ids::{CustomerId, FacilityId, LaneId, Site, SizeId, SupplierId};
use super::network::Case;

/// One yes-or-no decision.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Choice {
    Open(SizeId),
    /// Only for an existing facility.
    Close(FacilityId),
    ContractSupplier(SupplierId),
    ContractLane(LaneId),
    /// The one site that serves a single-sourced customer.
    Source(CustomerId, Site),
}

/// The choices that are taken.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct NetworkDesign(pub BTreeSet<Choice>);

impl NetworkDesign {
    /// Those of the choices that are marked as taken.
    pub fn of(choices: &[Choice], taken: &[bool]) -> Self {
        Self(choices.iter().zip(taken).filter_map(|(&choice, taken)| taken.then_some(choice)).collect())
    }

    /// Whether it takes each of the choices.
    pub fn among(&self, choices: &[Choice]) -> Vec<bool> {
        choices.iter().map(|&choice| self.has(choice)).collect()
    }

    pub fn has(&self, choice: Choice) -> bool {
        self.0.contains(&choice)
    }

    /// In order of facility.
    pub fn open_sizes(&self) -> impl Iterator<Item = SizeId> {
        self.0.iter().map_while(|choice| if let Choice::Open(size) = choice { Some(*size) } else { None })
    }

    pub fn size_of(&self, case: &Case, facility: FacilityId) -> Option<SizeId> {
        case.facilities[facility].sizes().find(|&size| self.has(Choice::Open(size)))
    }

    pub fn sources(&self, customer: CustomerId) -> impl Iterator<Item = Site> {
        let from = self.0.range(Choice::Source(customer, Site::Supplier(SupplierId(0)))..);
        from.map_while(move |choice| match *choice {
            Choice::Source(own, site) if own == customer => Some(site),
            _ => None,
        })
    }

    /// The same with each existing facility closed unless it is open.
    pub fn with_closings(mut self, case: &Case) -> Self {
        for id in case.facilities.keys().filter(|&id| case.facilities[id].is_existing) {
            if self.size_of(case, id).is_none() {
                self.0.insert(Choice::Close(id));
            }
        }
        self
    }
}

/// A choice by its names: a row of design.csv. What doesn't apply is empty.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct ChoiceRecord {
    /// `open`, `close`, `supplier`, `lane` or `source`.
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
}

impl ChoiceRecord {
    pub const COLUMNS: &str = "decision site size from from_type to to_type mode";

    /// Of a facility without sizes.
    pub fn opening(facility: &str) -> Self {
        Self { decision: "open".to_owned(), site: facility.to_owned(), ..Self::default() }
    }

    /// In the order of [`Self::COLUMNS`].
    pub fn fields(&self) -> [&str; 8] {
        [&self.decision, &self.site, &self.size, &self.from, &self.from_type, &self.to, &self.to_type, &self.mode]
    }
}

impl Case {
    /// Every choice that the case leaves room for, ascending.
    pub(crate) fn choices(&self) -> Vec<Choice> {
        let closings = self.facilities.keys().filter(|&id| self.facilities[id].is_existing).map(Choice::Close);
        let suppliers =
            self.suppliers.keys().filter(|&id| self.suppliers[id].needs_contract()).map(Choice::ContractSupplier);
        let lanes = self.lanes.keys().filter(|&id| self.lanes[id].needs_contract()).map(Choice::ContractLane);
        let sources: BTreeSet<Choice> = (self.lanes.iter())
            .filter_map(|lane| {
                Some((lane.to.customer().filter(|&id| self.customers[id].is_single_sourced)?, lane.from))
            })
            .map(|(customer, site)| Choice::Source(customer, site))
            .collect();
        self.sizes.keys().map(Choice::Open).chain(closings).chain(suppliers).chain(lanes).chain(sources).collect()
    }

    pub(crate) fn record_of(&self, choice: Choice) -> ChoiceRecord {
        let of_site = |decision: &str, site: Site| ChoiceRecord {
            decision: decision.to_owned(),
            site: self.site_name(site).to_owned(),
            ..ChoiceRecord::default()
        };
        let between = |decision: &str, from: Site, to: Site| ChoiceRecord {
            decision: decision.to_owned(),
            from: self.site_name(from).to_owned(),
            from_type: from.role().to_owned(),
            to: self.site_name(to).to_owned(),
            to_type: to.role().to_owned(),
            ..ChoiceRecord::default()
        };
        match choice {
            Choice::Open(id) => {
                let size = &self.sizes[id];
                ChoiceRecord { size: size.name.clone(), ..of_site("open", size.facility.into()) }
            }
            Choice::Close(facility) => of_site("close", facility.into()),
            Choice::ContractSupplier(supplier) => of_site("supplier", supplier.into()),
            Choice::ContractLane(id) => {
                let lane = &self.lanes[id];
                ChoiceRecord { mode: lane.mode.clone(), ..between("lane", lane.from, lane.to) }
            }
            Choice::Source(customer, site) => between("source", site, customer.into()),
        }
    }

    pub(crate) fn records_of(&self, design: &NetworkDesign) -> Vec<ChoiceRecord> {
        design.0.iter().map(|&choice| self.record_of(choice)).collect()
    }

    pub(crate) fn open_names(&self, design: &NetworkDesign) -> Vec<String> {
        design.open_sizes().map(|size| self.size_name(size)).collect()
    }
}

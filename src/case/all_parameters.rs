//! A case's parameters by their columns, for work that treats them all alike.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::column::InputColumn;
use super::ids::{CustomerId, EconomyId, LaneId, Site, Subject};
use super::network::Case;
use super::parameters::{Customer, Facility, Lane, LaneTerms, Measures, Process, Size, Supplier};
use super::scenario::Economy;
use super::varying::Varying;
use super::words::Words;

fn are_alike(one: &LaneTerms, other: &LaneTerms) -> bool {
    let mut pairs = one.parameters().zip(other.parameters());
    pairs.all(|((_, one), (_, other))| one.has_values_of(other))
}

impl Case {
    pub(crate) fn parameter_columns() -> impl Iterator<Item = &'static InputColumn> {
        let tables = [
            Supplier::PARAMETERS,
            Size::PARAMETERS,
            Facility::PARAMETERS,
            Customer::PARAMETERS,
            Process::PARAMETERS,
            Lane::PARAMETERS,
            LaneTerms::PARAMETERS,
            Measures::PARAMETERS,
        ];
        tables.into_iter().flatten()
    }

    /// Every parameter of every site, size, process and lane, and then those of the products. A lane that states no
    /// terms has none here.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (Subject, &'static InputColumn, &Varying)> {
        macro_rules! of_each {
            ($list:ident, $parameters:ident) => {
                self.$list.iter_enumerated().flat_map(|(id, subject)| {
                    subject
                        .$parameters()
                        .map(move |(column, value)| (Subject::from(id), column, value))
                })
            };
        }
        let measures = self.measures.parameters();
        of_each!(suppliers, parameters)
            .chain(of_each!(sizes, parameters))
            .chain(of_each!(facilities, parameters))
            .chain(of_each!(customers, parameters))
            .chain(of_each!(processes, parameters))
            .chain(of_each!(lanes, stated_parameters))
            .chain(measures.map(|(column, value)| (Subject::Network, column, value)))
    }

    /// A subject's parameter of this name, if it has one.
    pub(crate) fn parameter(&self, subject: Subject, name: &str) -> Option<&Varying> {
        match subject {
            Subject::Site(Site::Supplier(id)) => self.suppliers[id].parameter(name),
            Subject::Site(Site::Facility(id)) => self.facilities[id].parameter(name),
            Subject::Site(Site::Customer(id)) => self.customers[id].parameter(name),
            Subject::Size(id) => self.sizes[id].parameter(name),
            Subject::Process(id) => self.processes[id].parameter(name),
            Subject::Lane(id) => self.lanes[id].any_parameter(name),
            Subject::Network => self.measures.parameter(name),
            Subject::Route(..) | Subject::Service(_) | Subject::Served(..) | Subject::Level(..) => None,
        }
    }

    pub(crate) fn parameter_mut(&mut self, subject: Subject, name: &str) -> Option<&mut Varying> {
        match subject {
            Subject::Site(Site::Supplier(id)) => self.suppliers[id].parameter_mut(name),
            Subject::Site(Site::Facility(id)) => self.facilities[id].parameter_mut(name),
            Subject::Site(Site::Customer(id)) => self.customers[id].parameter_mut(name),
            Subject::Size(id) => self.sizes[id].parameter_mut(name),
            Subject::Process(id) => self.processes[id].parameter_mut(name),
            Subject::Lane(id) => self.lanes[id].any_parameter_mut(name),
            Subject::Network => self.measures.parameter_mut(name),
            Subject::Route(..) | Subject::Service(_) | Subject::Served(..) | Subject::Level(..) => None,
        }
    }

    /// The words that go with a subject's parameters. A lane keeps those of its terms too.
    pub(crate) fn words(&self, subject: Subject) -> &Words {
        match subject {
            Subject::Site(Site::Supplier(id)) => &self.suppliers[id].words,
            Subject::Site(Site::Facility(id)) => &self.facilities[id].words,
            Subject::Site(Site::Customer(id)) => &self.customers[id].words,
            Subject::Size(id) => &self.sizes[id].words,
            Subject::Process(id) => &self.processes[id].words,
            Subject::Lane(id) => &self.lanes[id].words,
            _ => &self.measures.words,
        }
    }

    pub(crate) fn words_mut(&mut self, subject: Subject) -> &mut Words {
        match subject {
            Subject::Site(Site::Supplier(id)) => &mut self.suppliers[id].words,
            Subject::Site(Site::Facility(id)) => &mut self.facilities[id].words,
            Subject::Site(Site::Customer(id)) => &mut self.customers[id].words,
            Subject::Size(id) => &mut self.sizes[id].words,
            Subject::Process(id) => &mut self.processes[id].words,
            Subject::Lane(id) => &mut self.lanes[id].words,
            _ => &mut self.measures.words,
        }
    }

    /// This network over other economies, with each parameter replaced. `original` gives the economy whose words each
    /// of them takes. Its scenarios are yet to be listed, and it has no what-ifs, distant lanes or origin.
    pub(crate) fn over(
        &self,
        economies: TiVec<EconomyId, Economy>,
        original: impl Fn(EconomyId) -> EconomyId,
        mut replace: impl FnMut(Subject, &'static InputColumn, &Varying) -> Varying,
    ) -> Self {
        let count = economies.len();
        macro_rules! replaced {
            ($list:ident) => {
                self.$list
                    .iter_enumerated()
                    .map(|(id, subject)| {
                        let mut new = subject.map(|column, value| replace(id.into(), column, value));
                        new.words
                            .renumber_economies(|words| words.over_economies(count, &original));
                        new
                    })
                    .collect()
            };
        }
        let mut customers: TiVec<CustomerId, Customer> = replaced!(customers);
        for customer in &mut customers {
            customer.absorb_demand_factor();
        }
        let mut lanes: TiVec<LaneId, Lane> = replaced!(lanes);
        // The lanes of a group go on sharing their terms, for as long as those come out the same.
        let mut last_terms: Option<Arc<LaneTerms>> = None;
        for (id, lane) in lanes.iter_mut_enumerated() {
            let Some(terms) = &lane.stated_terms else { continue };
            let new = terms.map(|column, value| replace(id.into(), column, value));
            if !last_terms.as_ref().is_some_and(|last| are_alike(last, &new)) {
                last_terms = Some(Arc::new(new));
            }
            lane.stated_terms = last_terms.clone();
        }
        Self {
            name: self.name.clone(),
            products: self.products.clone(),
            measures: self
                .measures
                .map(|column, value| replace(Subject::Network, column, value)),
            families: self.families.clone(),
            periods: self.periods.clone(),
            economies,
            scenarios: TiVec::new(),
            suppliers: replaced!(suppliers),
            facilities: replaced!(facilities),
            sizes: replaced!(sizes),
            processes: replaced!(processes),
            lists_production: self.lists_production,
            bills: self.bills.clone(),
            customers,
            lanes,
            service_levels: self.service_levels.clone(),
            rate_cards: self.rate_cards.clone(),
            history: self.history.clone(),
            labels: self.labels.clone(),
            carrying_rate: self.carrying_rate,
            pooling_step: self.pooling_step,
            units: self.units.clone(),
            geography: self.geography,
            carbon_price: self.carbon_price,
            emissions_limit: self.emissions_limit,
            rules: self.rules.clone(),
            goals: self.goals.clone(),
            budget: self.budget,
            recourse: self.recourse,
            notice: self.notice,
            inherited_tree: None,
            restrictions: self.restrictions.clone(),
            distant_lanes: Arc::default(),
            what_ifs: Ok(Arc::default()),
            sample_variance: self.sample_variance,
            fingerprint: self.fingerprint.clone(),
            remarks: self.remarks.clone(),
            headings: Vec::new(),
            origin: Arc::default(),
        }
    }
}

//! A case's parameters by their columns, for work that treats them all alike.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::column::InputColumn;
use super::ids::{EconomyId, Site, Subject};
use super::network::Case;
use super::parameters::{Customer, Facility, Lane, Process, Size, Supplier};
use super::scenario::Economy;
use super::varying::Varying;

impl Case {
    pub(crate) fn parameter_columns() -> impl Iterator<Item = &'static InputColumn> {
        let tables = [
            Supplier::PARAMETERS,
            Size::PARAMETERS,
            Facility::PARAMETERS,
            Customer::PARAMETERS,
            Process::PARAMETERS,
            Lane::PARAMETERS,
        ];
        tables.into_iter().flatten()
    }

    /// Every parameter of every site, size, process and lane.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (Subject, &'static InputColumn, &Varying)> {
        macro_rules! of_each {
            ($list:ident) => {
                self.$list.iter_enumerated().flat_map(|(id, subject)| {
                    subject
                        .parameters()
                        .map(move |(column, value)| (Subject::from(id), column, value))
                })
            };
        }
        of_each!(suppliers)
            .chain(of_each!(sizes))
            .chain(of_each!(facilities))
            .chain(of_each!(customers))
            .chain(of_each!(processes))
            .chain(of_each!(lanes))
    }

    /// A subject's parameter of this name, if it has one.
    pub(crate) fn parameter(&self, subject: Subject, name: &str) -> Option<&Varying> {
        let if_named = |(column, value): (&InputColumn, _)| (column.name == name).then_some(value);
        match subject {
            Subject::Site(Site::Supplier(id)) => self.suppliers[id].parameters().find_map(if_named),
            Subject::Site(Site::Facility(id)) => self.facilities[id].parameters().find_map(if_named),
            Subject::Site(Site::Customer(id)) => self.customers[id].parameters().find_map(if_named),
            Subject::Size(id) => self.sizes[id].parameters().find_map(if_named),
            Subject::Process(id) => self.processes[id].parameters().find_map(if_named),
            Subject::Lane(id) => self.lanes[id].parameters().find_map(if_named),
            Subject::Route(..) | Subject::Service(_) | Subject::Network => None,
        }
    }

    pub(crate) fn parameter_mut(&mut self, subject: Subject, name: &str) -> Option<&mut Varying> {
        match subject {
            Subject::Site(Site::Supplier(id)) => self.suppliers[id].parameter_mut(name),
            Subject::Site(Site::Facility(id)) => self.facilities[id].parameter_mut(name),
            Subject::Site(Site::Customer(id)) => self.customers[id].parameter_mut(name),
            Subject::Size(id) => self.sizes[id].parameter_mut(name),
            Subject::Process(id) => self.processes[id].parameter_mut(name),
            Subject::Lane(id) => self.lanes[id].parameter_mut(name),
            Subject::Route(..) | Subject::Service(_) | Subject::Network => None,
        }
    }

    /// This network over other economies, with each parameter replaced. Its scenarios are yet to be listed, and it
    /// has no what-ifs, distant lanes or origin.
    pub(crate) fn over(
        &self,
        economies: TiVec<EconomyId, Economy>,
        mut replace: impl FnMut(Subject, &'static InputColumn, &Varying) -> Varying,
    ) -> Self {
        macro_rules! replaced {
            ($list:ident) => {
                self.$list
                    .iter_enumerated()
                    .map(|(id, subject)| subject.map(|column, value| replace(id.into(), column, value)))
                    .collect()
            };
        }
        Self {
            name: self.name.clone(),
            products: self.products.clone(),
            periods: self.periods.clone(),
            economies,
            scenarios: TiVec::new(),
            suppliers: replaced!(suppliers),
            facilities: replaced!(facilities),
            sizes: replaced!(sizes),
            processes: replaced!(processes),
            lists_production: self.lists_production,
            bills: self.bills.clone(),
            customers: replaced!(customers),
            lanes: replaced!(lanes),
            service_levels: self.service_levels.clone(),
            geography: self.geography,
            carbon_price: self.carbon_price,
            emissions_limit: self.emissions_limit,
            rules: self.rules.clone(),
            goals: self.goals.clone(),
            budget: self.budget,
            recourse: self.recourse,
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

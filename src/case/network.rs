//! The validated case: sites, lanes, scenarios and goals, all in input order.

use typed_index_collections::TiVec;

use super::column::InputColumn;
use super::ids::{CustomerId, EconomyId, FacilityId, LaneId, ProductId, Site, Subject, SupplierId};
use super::parameters::{Customer, Facility, Lane, Supplier};
use super::varying::Varying;
use crate::ids::ScenarioId;
use crate::objectives::{Aim, Probabilities, Spread, Target};

/// A supply chain design problem, read and validated.
#[derive(Debug, Clone)]
pub struct Case {
    pub(crate) name: String,
    /// Never empty: a case that names no product has one, named "".
    pub(crate) products: TiVec<ProductId, String>,
    /// The rows of scenarios.csv. Never empty: without the file there is one, named "base".
    pub(crate) economies: TiVec<EconomyId, Economy>,
    /// Every supplier state that can occur, times every economy; economies vary fastest.
    pub(crate) scenarios: TiVec<ScenarioId, Scenario>,
    pub(crate) suppliers: TiVec<SupplierId, Supplier>,
    pub(crate) facilities: TiVec<FacilityId, Facility>,
    pub(crate) customers: TiVec<CustomerId, Customer>,
    pub(crate) lanes: TiVec<LaneId, Lane>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) goals: Vec<Goal>,
    pub(crate) budget: Option<f64>,
    pub(crate) sample_variance: bool,
    /// SHA-256, in hex, of everything that was read. It doesn't depend on the folder's path.
    pub(crate) fingerprint: String,
    /// Notes and warnings from reading, each a whole line for standard error.
    pub(crate) remarks: Vec<String>,
}

#[derive(Debug, Clone)]
pub struct Economy {
    pub name: String,
    pub probability: f64,
}

#[derive(Debug, Clone)]
pub struct Scenario {
    /// Unique: "boom", or "boom, D down" when suppliers have failed.
    pub name: String,
    pub economy: EconomyId,
    pub probability: f64,
    /// The suppliers that ship nothing, ascending.
    pub failed: Vec<SupplierId>,
}

/// Between `min` and `max` of these facilities are built.
#[derive(Debug, Clone)]
pub struct Rule {
    /// The rule as its author wrote it, such as `plant` or `E|F`.
    pub label: String,
    pub facilities: Vec<FacilityId>,
    pub min: usize,
    pub max: usize,
}

/// A row of goals.csv. It has at least one aim, and at most one of `variance` and `cvar`.
#[derive(Debug, Clone)]
pub struct Goal {
    pub id: String,
    pub mean: Option<Aim>,
    pub variance: Option<Aim>,
    pub cvar: Option<Aim>,
    pub risk: Option<Aim>,
    /// The row's own budget; the case's default is not filled in.
    pub budget: Option<f64>,
    /// The row's own CVaR level.
    pub alpha: Option<f64>,
}

impl Goal {
    /// These settings with this row's aims.
    pub fn target(&self, settings: Target) -> Target {
        let spread = if self.cvar.is_some() { Spread::Cvar } else { Spread::Variance };
        Target { aims: [self.mean, self.cvar.or(self.variance), self.risk], spread, ..settings }
    }
}

impl Case {
    pub(crate) fn site_name(&self, site: Site) -> &str {
        match site {
            Site::Supplier(index) => &self.suppliers[index].name,
            Site::Facility(index) => &self.facilities[index].name,
            Site::Customer(index) => &self.customers[index].name,
        }
    }

    /// "from A to B".
    pub(crate) fn lane_name(&self, lane: LaneId) -> String {
        let Lane { from, to, .. } = self.lanes[lane];
        format!("from {} to {}", self.site_name(from), self.site_name(to))
    }

    /// " of P1", or nothing where the case has one unnamed product.
    pub(crate) fn of_product(&self, product: ProductId) -> String {
        let name = &self.products[product];
        if name.is_empty() { String::new() } else { format!(" of {name}") }
    }

    /// Suppliers, facilities and then customers.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> + use<> {
        let (suppliers, facilities) = (self.suppliers.keys().map(Site::from), self.facilities.keys().map(Site::from));
        suppliers.chain(facilities).chain(self.customers.keys().map(Site::from))
    }

    pub(crate) fn site_count(&self) -> usize {
        self.suppliers.len() + self.facilities.len() + self.customers.len()
    }

    /// A site's place among [`Self::sites`].
    pub(crate) fn position(&self, site: Site) -> usize {
        match site {
            Site::Supplier(id) => id.0,
            Site::Facility(id) => self.suppliers.len() + id.0,
            Site::Customer(id) => self.suppliers.len() + self.facilities.len() + id.0,
        }
    }

    pub(crate) fn probabilities(&self) -> Probabilities {
        let count = self.scenarios.len() as f64;
        let variance_factor = if self.sample_variance && count > 1.0 { count / (count - 1.0) } else { 1.0 };
        Probabilities::new(self.scenarios.iter().map(|scenario| scenario.probability).collect(), variance_factor)
    }

    pub(crate) fn parameter_columns() -> impl Iterator<Item = &'static InputColumn> {
        [Supplier::PARAMETERS, Facility::PARAMETERS, Customer::PARAMETERS, Lane::PARAMETERS].into_iter().flatten()
    }

    /// Every parameter of every site and lane.
    pub(crate) fn parameters(&self) -> impl Iterator<Item = (Subject, &'static InputColumn, &Varying)> {
        macro_rules! of_each {
            ($list:ident) => {
                self.$list.iter_enumerated().flat_map(|(id, subject)| {
                    subject.parameters().map(move |(column, value)| (Subject::from(id), column, value))
                })
            };
        }
        of_each!(suppliers).chain(of_each!(facilities)).chain(of_each!(customers)).chain(of_each!(lanes))
    }

    /// The same network over other economies, with each parameter replaced. Its scenarios are yet to be listed.
    pub(super) fn over(
        &self,
        economies: TiVec<EconomyId, Economy>,
        mut replace: impl FnMut(Subject, &'static InputColumn, &Varying) -> Varying,
    ) -> Self {
        macro_rules! replaced {
            ($list:ident) => {
                (self.$list.iter_enumerated())
                    .map(|(id, subject)| subject.map(|column, value| replace(id.into(), column, value)))
                    .collect()
            };
        }
        Self {
            name: self.name.clone(),
            products: self.products.clone(),
            economies,
            scenarios: TiVec::new(),
            suppliers: replaced!(suppliers),
            facilities: replaced!(facilities),
            customers: replaced!(customers),
            lanes: replaced!(lanes),
            rules: self.rules.clone(),
            goals: self.goals.clone(),
            budget: self.budget,
            sample_variance: self.sample_variance,
            fingerprint: self.fingerprint.clone(),
            remarks: Vec::new(),
        }
    }
}

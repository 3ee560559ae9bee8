//! The validated case: sites, lanes, scenarios and goals, all in input order.

use std::sync::Arc;

use typed_index_collections::TiVec;

use super::column::InputColumn;
use super::fingerprint::Fingerprint;
use super::geography::Geography;
use super::ids::{
    CustomerId, EconomyId, FacilityId, LaneId, PeriodId, ProcessId, ProductId, Site, SizeId, Subject, SupplierId, When,
};
use super::origin::Origin;
use super::parameters::{Customer, Facility, Identity, Lane, Process, Size, Supplier};
use super::remarks::Remarks;
use super::restrictions::Restrictions;
use super::varying::{Extent, Varying};
use super::what_if::WhatIf;
use crate::errors::Mistakes;
use crate::ids::ScenarioId;
use crate::objectives::{Aim, Probabilities, Recourse, Spread, Target};

/// A supply chain design problem, read and validated.
#[derive(Debug, Clone)]
pub struct Case {
    pub(crate) name: String,
    /// Never empty: a case that names no product has one, named "".
    pub(crate) products: TiVec<ProductId, String>,
    /// Never empty: without periods.csv there is one, named "".
    pub(crate) periods: TiVec<PeriodId, Period>,
    /// The rows of scenarios.csv. Never empty: without the file there is one, named "base".
    pub(crate) economies: TiVec<EconomyId, Economy>,
    /// Every way in which the unreliable sites can fail, times every economy; economies vary fastest.
    pub(crate) scenarios: TiVec<ScenarioId, Scenario>,
    pub(crate) suppliers: TiVec<SupplierId, Supplier>,
    pub(crate) facilities: TiVec<FacilityId, Facility>,
    /// In order of facility.
    pub(crate) sizes: TiVec<SizeId, Size>,
    pub(crate) processes: TiVec<ProcessId, Process>,
    /// The processes are those of production.csv, and not the ones that a case without it implies.
    pub(crate) lists_production: bool,
    /// A product's bills stand together, and before those of its components.
    pub(crate) bills: Vec<Bill>,
    pub(crate) customers: TiVec<CustomerId, Customer>,
    pub(crate) lanes: TiVec<LaneId, Lane>,
    /// Those that are over their `max_distance`. A what-if may bring them back.
    pub(crate) distant_lanes: Arc<Vec<DistantLane>>,
    pub(crate) service_levels: Vec<ServiceLevel>,
    pub(crate) geography: Geography,
    pub(crate) carbon_price: f64,
    /// In each scenario, over all periods.
    pub(crate) emissions_limit: Option<f64>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) goals: Vec<Goal>,
    pub(crate) budget: Option<f64>,
    /// Unless an option says otherwise.
    pub(crate) recourse: Recourse,
    pub(crate) restrictions: Restrictions,
    /// Or the mistakes in them. Each what-if is made on a copy of the case, so the copies share these.
    pub(crate) what_ifs: Result<Arc<[WhatIf]>, Mistakes>,
    pub(crate) sample_variance: bool,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) remarks: Remarks,
    /// Of the costs and prices in its files.
    pub(crate) headings: Vec<StatedHeading>,
    /// The default, for a sample or an average of another case.
    pub(crate) origin: Arc<Origin>,
}

#[derive(Debug, Clone)]
pub struct DistantLane {
    pub from: Site,
    pub to: Site,
    pub length: Option<f64>,
    /// A lane that has all its other numbers.
    pub like: Arc<Lane>,
}

impl DistantLane {
    pub fn whole(&self) -> Lane {
        Lane {
            from: self.from,
            to: self.to,
            length: self.length,
            ..Lane::clone(&self.like)
        }
    }
}

/// A column's header as its file has it.
#[derive(Debug, Clone)]
pub struct StatedHeading {
    pub table: &'static str,
    pub column: &'static str,
    pub text: String,
    /// What a source block multiplies it by.
    pub scale: Option<f64>,
}

#[derive(Debug, Clone)]
pub struct Period {
    pub name: String,
    /// What each of its costs is multiplied by.
    pub discount_factor: f64,
}

#[derive(Debug, Clone)]
pub struct Economy {
    pub name: String,
    pub probability: f64,
}

#[derive(Debug, Clone)]
pub struct Scenario {
    /// Unique: "boom", or "boom, D down" when sites have failed.
    pub name: String,
    pub economy: EconomyId,
    pub probability: f64,
    /// In order of site, and then of time. Those of one site neither overlap nor touch.
    pub outages: Vec<Outage>,
}

/// A stretch of periods in which a supplier or a facility does nothing.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Outage {
    pub site: Site,
    pub first: PeriodId,
    /// The period in which it works again, if it does.
    pub end: Option<PeriodId>,
}

impl Outage {
    pub fn for_good(site: Site, first: PeriodId) -> Self {
        Self { site, first, end: None }
    }

    fn covers(&self, period: PeriodId) -> bool {
        self.first <= period && self.end.is_none_or(|end| period < end)
    }

    /// The same periods down, as a scenario keeps them.
    pub fn merged(mut outages: Vec<Self>) -> Vec<Self> {
        outages.sort_unstable();
        outages.dedup_by(|later, earlier| {
            let are_one = later.site == earlier.site && earlier.end.is_none_or(|end| later.first <= end);
            if are_one {
                earlier.end = earlier.end.zip(later.end).map(|(one, other)| one.max(other));
            }
            are_one
        });
        outages
    }
}

impl Scenario {
    pub fn has_failed(&self, site: impl Into<Site>, period: PeriodId) -> bool {
        let site = site.into();
        let begun = self
            .outages
            .partition_point(|outage| (outage.site, outage.first) <= (site, period));
        self.outages[..begun]
            .last()
            .is_some_and(|outage| outage.site == site && outage.covers(period))
    }

    /// The sites that do nothing in a period, ascending.
    pub fn failed(&self, period: PeriodId) -> impl Iterator<Item = Site> {
        self.outages
            .iter()
            .filter(move |outage| outage.covers(period))
            .map(|outage| outage.site)
    }

    pub fn when(&self, period: PeriodId) -> When {
        When {
            economy: self.economy,
            period,
        }
    }
}

/// What one unit of a product takes, by one recipe.
#[derive(Debug, Clone)]
pub struct Bill {
    pub product: ProductId,
    pub recipe: String,
    /// Each component once, with its quantity.
    pub parts: Vec<(ProductId, f64)>,
}

/// In every scenario, at least `share` of these customers' demand arrives over lanes no longer than `distance`.
#[derive(Debug, Clone)]
pub struct ServiceLevel {
    /// The group as its author wrote it.
    pub label: String,
    /// Ascending.
    pub customers: Vec<CustomerId>,
    pub distance: f64,
    /// By period. It isn't stated where the level doesn't hold.
    pub share: Varying,
}

impl ServiceLevel {
    pub fn includes(&self, site: Site) -> bool {
        site.customer()
            .is_some_and(|customer| self.customers.binary_search(&customer).is_ok())
    }

    /// Whether what a lane delivers counts toward the share.
    pub fn counts(&self, lane: &Lane) -> bool {
        self.includes(lane.to) && lane.length.is_none_or(|length| length <= self.distance)
    }
}

/// Between `min` and `max` of these facilities are built.
#[derive(Debug, Clone)]
pub struct Rule {
    /// The rule as its author wrote it, such as `plant` or `E|F`.
    pub label: String,
    pub facilities: Vec<FacilityId>,
    pub min: usize,
    /// `None` where it is blank.
    pub max: Option<usize>,
    /// `None` where it holds in each.
    pub period: Option<PeriodId>,
}

impl Rule {
    /// The most of its facilities that can be open.
    pub fn most(&self) -> usize {
        self.max.unwrap_or(usize::MAX).min(self.facilities.len())
    }

    pub fn holds_in(&self, period: PeriodId) -> bool {
        self.period.is_none_or(|own| own == period)
    }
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
        let spread = if self.cvar.is_some() {
            Spread::Cvar
        } else {
            Spread::Variance
        };
        Target {
            aims: [self.mean, self.cvar.or(self.variance), self.risk],
            spread,
            ..settings
        }
    }
}

pub fn name_with_size(facility: &str, size: &str) -> String {
    format!("{facility} ({size})")
}

impl Case {
    pub(crate) fn identity(&self, site: Site) -> &Identity {
        match site {
            Site::Supplier(index) => &self.suppliers[index],
            Site::Facility(index) => &self.facilities[index],
            Site::Customer(index) => &self.customers[index],
        }
    }

    pub(crate) fn site_name(&self, site: Site) -> &str {
        &self.identity(site).name
    }

    /// "Lyon", or "Lyon (large)" where the facility has several sizes.
    pub(crate) fn size_name(&self, size: SizeId) -> String {
        let (size, facility) = (&self.sizes[size], &self.facilities[self.sizes[size].facility]);
        if facility.sizes().len() > 1 {
            name_with_size(&facility.name, &size.name)
        } else {
            facility.name.clone()
        }
    }

    /// "from A to B", and " by rail" if it has a mode.
    pub(crate) fn lane_name(&self, lane: LaneId) -> String {
        let Lane { from, to, ref mode, .. } = self.lanes[lane];
        let by = if mode.is_empty() { "" } else { " by " };
        format!("from {} to {}{by}{mode}", self.site_name(from), self.site_name(to))
    }

    /// " of P1 at F", and " by R" if it has a recipe.
    pub(crate) fn process_name(&self, process: ProcessId) -> String {
        let Process {
            facility,
            product,
            ref recipe,
            ..
        } = self.processes[process];
        let by = if recipe.is_empty() { "" } else { " by " };
        format!(
            "{} at {}{by}{recipe}",
            self.of_product(product),
            self.facilities[facility].name
        )
    }

    /// What one unit from a process takes.
    pub(crate) fn parts(&self, process: &Process) -> &[(ProductId, f64)] {
        process.bill.map_or(&[], |bill| &self.bills[bill].parts)
    }

    /// The site that a size is of, or else the subject itself.
    pub(crate) fn owner(&self, subject: Subject) -> Subject {
        match subject {
            Subject::Size(size) => self.sizes[size].facility.into(),
            other => other,
        }
    }

    /// " of P1", or nothing where the case has one unnamed product.
    pub(crate) fn of_product(&self, product: ProductId) -> String {
        let name = &self.products[product];
        if name.is_empty() {
            String::new()
        } else {
            format!(" of {name}")
        }
    }

    pub(crate) fn product_name(&self, product: ProductId) -> &str {
        Some(self.products[product].as_str())
            .filter(|name| !name.is_empty())
            .unwrap_or("goods")
    }

    /// Whether it has a periods.csv.
    pub(crate) fn names_periods(&self) -> bool {
        !self.periods[PeriodId::FIRST].name.is_empty()
    }

    /// " in 2028", or nothing where the case has one period.
    pub(crate) fn in_period(&self, period: PeriodId) -> String {
        if self.periods.len() > 1 {
            format!(" in {}", self.periods[period].name)
        } else {
            String::new()
        }
    }

    /// Each period of each economy.
    pub(crate) fn whens(&self) -> impl Iterator<Item = When> + Clone + use<> {
        let extent = Extent {
            products: 1,
            periods: self.periods.len(),
            economies: self.economies.len(),
        };
        extent.cells().map(|(_, when)| when)
    }

    /// Suppliers, facilities and then customers.
    pub(crate) fn sites(&self) -> impl Iterator<Item = Site> + use<> {
        let suppliers = self.suppliers.keys().map(Site::from);
        let facilities = self.facilities.keys().map(Site::from);
        suppliers.chain(facilities).chain(self.customers.keys().map(Site::from))
    }

    /// A size's capacity, with all that its facility can expand by.
    pub(crate) fn room(&self, size: SizeId, when: When) -> f64 {
        let size = &self.sizes[size];
        size.capacity.during(when) + self.facilities[size.facility].expansion_limit.during(when)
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
        let variance_factor = if self.sample_variance && count > 1.0 {
            count / (count - 1.0)
        } else {
            1.0
        };
        Probabilities::new(
            self.scenarios.iter().map(|scenario| scenario.probability).collect(),
            variance_factor,
        )
    }

    pub(crate) fn parameter_columns() -> impl Iterator<Item = &'static InputColumn> {
        let of_sites = [
            Supplier::PARAMETERS,
            Size::PARAMETERS,
            Facility::PARAMETERS,
            Customer::PARAMETERS,
        ];
        of_sites
            .into_iter()
            .chain([Process::PARAMETERS, Lane::PARAMETERS])
            .flatten()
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
        let of_sites = of_each!(suppliers)
            .chain(of_each!(sizes))
            .chain(of_each!(facilities))
            .chain(of_each!(customers));
        of_sites.chain(of_each!(processes)).chain(of_each!(lanes))
    }

    pub(crate) fn parameter(&self, subject: Subject, column: &str) -> Option<&Varying> {
        let is_named = |(own, value): (&InputColumn, _)| (own.name == column).then_some(value);
        match subject {
            Subject::Site(Site::Supplier(id)) => self.suppliers[id].parameters().find_map(is_named),
            Subject::Site(Site::Facility(id)) => self.facilities[id].parameters().find_map(is_named),
            Subject::Site(Site::Customer(id)) => self.customers[id].parameters().find_map(is_named),
            Subject::Size(id) => self.sizes[id].parameters().find_map(is_named),
            Subject::Process(id) => self.processes[id].parameters().find_map(is_named),
            Subject::Lane(id) => self.lanes[id].parameters().find_map(is_named),
            Subject::Route(..) | Subject::Service(_) | Subject::Network => None,
        }
    }

    pub(crate) fn parameter_mut(&mut self, subject: Subject, column: &str) -> Option<&mut Varying> {
        match subject {
            Subject::Site(Site::Supplier(id)) => self.suppliers[id].parameter_mut(column),
            Subject::Site(Site::Facility(id)) => self.facilities[id].parameter_mut(column),
            Subject::Site(Site::Customer(id)) => self.customers[id].parameter_mut(column),
            Subject::Size(id) => self.sizes[id].parameter_mut(column),
            Subject::Process(id) => self.processes[id].parameter_mut(column),
            Subject::Lane(id) => self.lanes[id].parameter_mut(column),
            Subject::Route(..) | Subject::Service(_) | Subject::Network => None,
        }
    }

    /// Tells each facility which products its processes use up.
    pub(crate) fn list_components(&mut self) {
        self.facilities
            .iter_mut()
            .for_each(|facility| facility.components.clear());
        for (facility, bill) in self
            .processes
            .iter()
            .filter_map(|it| Some((it.facility, &self.bills[it.bill?])))
        {
            self.facilities[facility]
                .components
                .extend(bill.parts.iter().map(|part| part.0));
        }
        for facility in &mut self.facilities {
            facility.components.sort_unstable();
            facility.components.dedup();
        }
    }

    /// The same network over other economies, with each parameter replaced. Its scenarios are yet to be listed.
    pub(crate) fn over(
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

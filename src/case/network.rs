//! The validated case: sites, lanes, scenarios and goals, all in input order.

use std::ops::RangeInclusive;
use std::sync::Arc;

use chrono::NaiveDate;
use typed_index_collections::TiVec;

use super::fingerprint::Fingerprint;
use super::geography::Geography;
use super::history::{History, HistoryLine};
use super::identity::Identity;
use super::ids::{
    CustomerId, EconomyId, FacilityId, LaneId, PeriodId, ProcessId, ProductId, Site, SizeId, Subject, SupplierId, When,
};
use super::origin::Origin;
use super::parameters::{Customer, Facility, Lane, Measures, Process, Size, Supplier};
use super::rate_cards::RateCard;
use super::remarks::Remarks;
use super::restrictions::Restrictions;
use super::scenario::{Economy, Scenario};
use super::scenario_tree::ScenarioTree;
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
    pub(crate) measures: Measures,
    /// Each family of products.csv, with its products ascending.
    pub(crate) families: Arc<Vec<(String, Vec<ProductId>)>>,
    /// Never empty: without periods.csv there is one, named "".
    pub(crate) periods: TiVec<PeriodId, Period>,
    /// The rows of scenarios.csv. Never empty: without the file there is one, named "base".
    pub(crate) economies: TiVec<EconomyId, Economy>,
    /// Every way in which the unreliable sites can fail, times every economy; economies vary fastest.
    pub(crate) scenarios: TiVec<ScenarioId, Scenario>,
    pub(crate) suppliers: TiVec<SupplierId, Supplier>,
    pub(crate) facilities: TiVec<FacilityId, Facility>,
    /// The sizes of all facilities, in order of facility.
    pub(crate) sizes: TiVec<SizeId, Size>,
    pub(crate) processes: TiVec<ProcessId, Process>,
    /// The processes are those of production.csv, and not the ones that a case without it implies.
    pub(crate) lists_production: bool,
    /// A product's bills stand together, and before those of its components.
    pub(crate) bills: Vec<Bill>,
    pub(crate) customers: TiVec<CustomerId, Customer>,
    pub(crate) lanes: TiVec<LaneId, Lane>,
    /// The lanes that are over their `max_distance`. A what-if may bring them back.
    pub(crate) distant_lanes: Arc<Vec<DistantLane>>,
    pub(crate) service_levels: Vec<ServiceLevel>,
    pub(crate) rate_cards: Vec<RateCard>,
    pub(crate) history: Arc<History>,
    /// The words that cells hold, such as cost categories and the names of a lane's cards.
    pub(crate) labels: Arc<Vec<String>>,
    /// What holding goods costs for a year, as a share of their value.
    pub(crate) carrying_rate: f64,
    /// Each level of pooled stock is this many times the next.
    pub(crate) pooling_step: f64,
    pub(crate) units: Units,
    pub(crate) geography: Geography,
    pub(crate) carbon_price: f64,
    /// The most that may be emitted in each scenario, over all periods.
    pub(crate) emissions_limit: Option<f64>,
    pub(crate) rules: Vec<Rule>,
    pub(crate) goals: Vec<Goal>,
    pub(crate) budget: Option<f64>,
    /// The recourse that applies unless an option says otherwise.
    pub(crate) recourse: Recourse,
    /// How many periods ahead a decision must be taken. Without a notice, the whole road map is fixed from the start.
    pub(crate) notice: Option<usize>,
    /// Where its numbers only stand in for another case's, the tree of that one, as the same can be known in both.
    pub(crate) inherited_tree: Option<Arc<ScenarioTree>>,
    pub(crate) restrictions: Restrictions,
    /// Its what-ifs, or the mistakes in them. Each is made on a copy of the case, so the copies share these.
    pub(crate) what_ifs: Result<Arc<[WhatIf]>, Mistakes>,
    /// The variance is that of a sample, with Bessel's correction.
    pub(crate) sample_variance: bool,
    pub(crate) fingerprint: Fingerprint,
    pub(crate) remarks: Remarks,
    /// The headers of the costs and prices in its files.
    pub(crate) headings: Vec<StatedHeading>,
    /// Where it was read from. A sample or an average of another case has the default.
    pub(crate) origin: Arc<Origin>,
}

/// A lane that is over its `max_distance`. There may be millions, so they share their numbers.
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
    /// What a source block multiplies or divides it by, such as ` × 1000`.
    pub scaling: String,
}

#[derive(Debug, Clone)]
pub struct Period {
    pub name: String,
    /// What each of its costs is multiplied by.
    pub discount_factor: f64,
    /// The days of the history that are its own.
    pub dates: Option<RangeInclusive<NaiveDate>>,
}

impl Period {
    /// A line without a date counts in every period, and a period without dates has every line.
    pub fn has(&self, line: &HistoryLine) -> bool {
        match (&self.dates, line.date) {
            (Some(dates), Some(date)) => dates.contains(&date),
            _ => true,
        }
    }
}

/// What one unit of a product takes, by one recipe.
#[derive(Debug, Clone)]
pub struct Bill {
    pub product: ProductId,
    pub recipe: String,
    /// Each component once, with its quantity. That of a by-product is below 0.
    pub parts: Vec<(ProductId, f64)>,
}

/// What reports call the case's money and its goods.
#[derive(Debug, Clone, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Units {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub currency: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unit: Option<String>,
}

impl Units {
    /// A sentence that names them, if the case does.
    pub fn note(&self) -> Option<String> {
        match (&self.currency, &self.unit) {
            (Some(currency), Some(unit)) => Some(format!("Money is in {currency}, and quantities are in {unit}.")),
            (Some(currency), None) => Some(format!("Money is in {currency}.")),
            (None, Some(unit)) => Some(format!("Quantities are in {unit}.")),
            (None, None) => None,
        }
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
    /// `None` where the rule holds in every period.
    pub period: Option<PeriodId>,
    /// Whether `greenfield --sites` has added it, so that no message puts it down to rules.csv.
    pub is_number_of_sites: bool,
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
    /// A target with these settings and this row's aims.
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

/// " by rail", or nothing for a blank mode or recipe.
fn by(way: &str) -> String {
    if way.is_empty() {
        String::new()
    } else {
        format!(" by {way}")
    }
}

impl Case {
    /// That of case.toml, or else of its folder or workbook.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was assumed or left unread in reading it, and may decide the answer. Each is a line that starts with its
    /// file, and says how to state otherwise.
    pub fn warnings(&self) -> &[String] {
        &self.remarks.warnings
    }

    /// What else the reader has to say, such as which encoding a file was read in.
    pub fn notes(&self) -> &[String] {
        &self.remarks.notes
    }

    /// The what-ifs of its whatifs.csv, if it has one.
    ///
    /// # Errors
    /// The [`Mistakes`] in that table, which don't keep the case itself from being read.
    pub fn what_ifs(&self) -> anyhow::Result<&[WhatIf]> {
        self.what_ifs.as_deref().map_err(|mistakes| mistakes.clone().into())
    }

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
        let size = &self.sizes[size];
        let facility = &self.facilities[size.facility];
        if facility.sizes().len() > 1 {
            name_with_size(&facility.name, &size.name)
        } else {
            facility.name.clone()
        }
    }

    /// "from A to B", and " by rail" if it has a mode.
    pub(crate) fn lane_name(&self, lane: LaneId) -> String {
        let lane = &self.lanes[lane];
        format!(
            "from {} to {}{}",
            self.site_name(lane.from),
            self.site_name(lane.to),
            by(&lane.mode)
        )
    }

    /// " of P1 at F", and " by R" if it has a recipe.
    pub(crate) fn process_name(&self, process: ProcessId) -> String {
        let process = &self.processes[process];
        let facility = &self.facilities[process.facility].name;
        format!(
            "{} at {facility}{}",
            self.of_product(process.product),
            by(&process.recipe)
        )
    }

    pub(crate) fn facility_of(&self, size: SizeId) -> &Facility {
        &self.facilities[self.sizes[size].facility]
    }

    /// What one unit from a process takes.
    pub(crate) fn parts(&self, process: &Process) -> &[(ProductId, f64)] {
        process.bill.map_or(&[], |bill| &self.bills[bill].parts)
    }

    /// The site that a size is of, or else the subject itself.
    pub(crate) fn owner(&self, subject: Subject) -> Subject {
        match subject {
            Subject::Size(size) | Subject::Level(size, _) => self.sizes[size].facility.into(),
            other => other,
        }
    }

    /// The word that a number in a cell of labels stands for.
    pub(crate) fn label(&self, place: f64) -> &str {
        &self.labels[place as usize]
    }

    /// What a unit of throughput pays for lying on a facility's shelves.
    pub(crate) fn shelf_cost(&self, facility: &Facility, product: ProductId, when: When) -> f64 {
        let value = self.measures.value.stated(product, when).unwrap_or(0.0);
        self.carrying_rate * value / facility.turns.at(product, when)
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

    /// The product's name, or "goods" where the case has one unnamed product.
    pub(crate) fn product_name(&self, product: ProductId) -> &str {
        let name = &self.products[product];
        if name.is_empty() { "goods" } else { name }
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
        let probabilities = self.scenarios.iter().map(|scenario| scenario.probability).collect();
        Probabilities::new(probabilities, variance_factor)
    }
}

/// In every scenario, at least `share` of these customers' demand arrives over lanes that are no longer than `distance`,
/// and take no more than `days`.
#[derive(Debug, Clone)]
pub struct ServiceLevel {
    /// The group as its author wrote it.
    pub label: String,
    /// The group's customers, ascending.
    pub customers: Vec<CustomerId>,
    pub distance: f64,
    pub days: f64,
    /// The share in each period. It isn't stated where the level doesn't hold.
    pub share: Varying,
    /// The cost in each period of a unit that the level lacks. It isn't stated where the level must be met.
    pub penalty: Varying,
}

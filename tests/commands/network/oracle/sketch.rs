//! A small network as plain numbers, and the tables that state it. The oracle reads the numbers alone.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::ops::Range;

use super::terms::{RATE_COLUMNS, RATES, SHIPMENTS, Terms, measures};

/// The text of each table, by its name.
pub type Tables = BTreeMap<String, String>;

pub const GOODS: [&str; 2] = ["chair", "table"];
pub const INF: f64 = f64::INFINITY;

#[derive(Clone, Default)]
pub struct Spot {
    pub name: String,
    pub latitude: f64,
    pub longitude: f64,
    pub reliability: f64,
    pub emissions: f64,
    /// An economy, and the periods in which it is down there.
    pub outage: Option<(usize, Range<usize>)>,
    /// The chance that it works again in a period, having been down by chance.
    pub recovery: f64,
}

pub struct Vendor {
    pub spot: Spot,
    /// What it sells, with its supply and price.
    pub offers: Vec<(&'static str, f64, f64)>,
    pub total_supply: f64,
    pub status: &'static str,
    pub contract: Option<f64>,
    /// Of its first offer, and like the supply it follows the harvest.
    pub min_supply: f64,
}

pub struct Build {
    pub fixed_cost: f64,
    pub opening_cost: f64,
    pub capacity: f64,
    pub unit_cost: f64,
    pub min_throughput: f64,
    pub fixed_emissions: f64,
    pub resize_cost: Option<f64>,
}

pub struct Works {
    pub spot: Spot,
    pub kind: &'static str,
    pub builds: Vec<Build>,
    /// Only for one that exists.
    pub closing_cost: Option<f64>,
    /// The limit and the unit cost.
    pub expansion: (f64, f64),
    /// Of tables. A chair takes 1, and has no limit of its own.
    pub usage: f64,
    pub product_capacity: f64,
    pub store: Option<Store>,
    pub turns: Option<f64>,
    pub pooled_cost: f64,
}

pub struct Store {
    /// Else it holds only chairs.
    pub holds_all: bool,
    pub holding_cost: f64,
    pub max_stock: f64,
    pub storage_capacity: f64,
    /// These two are of chairs.
    pub min_stock: f64,
    pub initial_stock: f64,
    /// Its storage capacity is a volume.
    pub is_by_volume: bool,
}

/// How a period differs from the numbers in the rest of a sketch.
#[derive(Clone)]
pub struct Season {
    pub discount: f64,
    /// Multiplies every cost of a decision.
    pub inflation: f64,
    /// Multiplies demand.
    pub growth: f64,
    /// Multiplies supply, and the share of a service level.
    pub harvest: f64,
    /// Is taken off the reliability of a site that can fail.
    pub wear: f64,
    /// The economies up to this one all have its demand, so that nobody can tell them apart.
    pub last_alike: usize,
    pub has_rule: bool,
}

impl Season {
    pub const PLAIN: Self = Self {
        discount: 1.0,
        inflation: 1.0,
        growth: 1.0,
        harvest: 1.0,
        wear: 0.0,
        last_alike: 0,
        has_rule: true,
    };

    pub fn demand(&self, buyer: &Buyer, economy: usize) -> [f64; 2] {
        buyer.demand[economy.max(self.last_alike)].map(|demand| demand * self.growth)
    }

    pub fn reliability(&self, spot: &Spot) -> f64 {
        if spot.reliability < 1.0 {
            spot.reliability - self.wear
        } else {
            1.0
        }
    }
}

pub struct Buyer {
    pub spot: Spot,
    /// By economy and good.
    pub demand: Vec<[f64; 2]>,
    pub shortage_cost: Option<f64>,
    pub price: f64,
    pub is_single_sourced: bool,
    /// The most chairs that it takes, if that is more than its demand.
    pub max_chairs: f64,
}

impl Buyer {
    /// Whether it may take more than its demand.
    pub fn takes_extra(&self, product: &str) -> bool {
        (product == "chair" && self.max_chairs > 0.0) || (product == "dust" && self.spot.name == "C3")
    }
}

#[derive(Clone)]
pub struct Leg {
    pub from: String,
    pub to: String,
    pub mode: &'static str,
    pub cost: f64,
    pub rate: f64,
    pub distance: Option<f64>,
    pub max_distance: f64,
    pub capacity: f64,
    pub contract: Option<f64>,
    pub min_flow: f64,
    pub emissions: f64,
    pub emissions_rate: f64,
    pub status: &'static str,
    pub terms: Terms,
}

pub struct Line {
    pub facility: String,
    pub product: &'static str,
    pub recipe: &'static str,
    pub unit_cost: f64,
    pub capacity: f64,
    pub emissions: f64,
}

/// Product, recipe, component and quantity.
const BILLS: [(&str, &str, &str, f64); 7] = [
    ("leg", "", "wood", 0.25),
    ("chair", "", "leg", 4.0),
    ("chair", "", "hours", 0.5),
    ("table", "turned", "leg", 4.0),
    ("table", "turned", "wood", 1.0),
    ("table", "solid", "wood", 3.0),
    ("table", "solid", "hours", 1.0),
];

#[derive(Default)]
pub struct Sketch {
    pub economies: Vec<f64>,
    /// Empty for a case without periods.csv.
    pub seasons: Vec<Season>,
    pub vendors: Vec<Vendor>,
    pub works: Vec<Works>,
    pub buyers: Vec<Buyer>,
    /// An end may be a kind, or `customers`.
    pub legs: Vec<Leg>,
    pub lines: Vec<Line>,
    /// A share of all demand, and a distance.
    pub service: Option<(f64, f64)>,
    pub most_depots: Option<usize>,
    pub in_miles: bool,
    pub circuity: f64,
    pub carbon_price: f64,
    pub emissions_limit: Option<f64>,
    pub service_penalty: Option<f64>,
    pub service_days: Option<f64>,
    /// Whether it has a products.csv.
    pub has_measures: bool,
    pub carrying_rate: f64,
    pub pooling_step: Option<f64>,
    /// Where making a leg gives off dust, what the last buyer pays for that.
    pub dust_price: Option<f64>,
}

fn cell(value: impl Into<Option<f64>>) -> String {
    value.into().map(|value| value.to_string()).unwrap_or_default()
}

/// Blank where it is the default.
fn unless(default: f64, value: f64) -> String {
    cell((value != default).then_some(value))
}

fn yes(holds: bool) -> &'static str {
    if holds { "yes" } else { "" }
}

/// Rows by their columns' names. A column that is blank throughout is left out.
#[derive(Default)]
struct Rows(Vec<Vec<(&'static str, String)>>);

impl Rows {
    fn text(&self) -> String {
        let mut columns = indexmap::IndexSet::new();
        columns.extend(
            self.0
                .iter()
                .flatten()
                .filter(|(_, text)| !text.is_empty())
                .map(|(column, _)| *column),
        );
        let line = |row: &Vec<(&str, String)>| {
            let find = |column: &&str| row.iter().find(|own| own.0 == *column).map_or("", |own| &own.1);
            Vec::from_iter(columns.iter().map(find)).join(",") + "\n"
        };
        Vec::from_iter(columns.iter().copied()).join(",") + "\n" + &String::from_iter(self.0.iter().map(line))
    }
}

macro_rules! row {
    ($rows:expr; $($column:ident = $value:expr),* $(,)?) => {
        $rows.0.push(vec![$((stringify!($column), $value.to_string())),*])
    };
}

impl Sketch {
    pub fn products(&self) -> impl Iterator<Item = &'static str> + use<> {
        let parts = if self.lines.is_empty() {
            &[][..]
        } else {
            &["wood", "leg", "hours"]
        };
        GOODS
            .into_iter()
            .chain(parts.iter().copied())
            .chain(self.dust_price.map(|_| "dust"))
    }

    /// The rows of bom.csv.
    pub fn bills(&self) -> impl Iterator<Item = (&'static str, &'static str, &'static str, f64)> + use<> {
        let count = if self.lines.is_empty() { 0 } else { BILLS.len() };
        BILLS
            .into_iter()
            .take(count)
            .chain(self.dust_price.map(|_| ("leg", "", "dust", -0.125)))
    }

    /// products.csv, rates.csv and history.csv.
    fn freight_tables(&self) -> [(&'static str, Rows); 3] {
        let [mut products, mut rates, mut history]: [Rows; 3] = Default::default();
        for product in self.products().filter(|_| self.has_measures) {
            let (weight, volume, value) = measures(product);
            row!(products; product = product, weight = weight, volume = volume, value = value);
        }
        if self.legs.iter().any(|leg| !leg.terms.cards.is_empty()) {
            for (card, numbers) in RATES {
                let cells = RATE_COLUMNS.into_iter().zip(numbers.map(|number| unless(INF, number)));
                rates
                    .0
                    .push([("rate_card", card.to_owned())].into_iter().chain(cells).collect());
            }
            for (number, (to, units)) in SHIPMENTS.into_iter().enumerate() {
                let is_a_site = to.starts_with('C') || self.works.iter().any(|works| works.spot.name == to);
                for (product, units) in GOODS.into_iter().zip(units).filter(|_| is_a_site) {
                    row!(history; from = "S1", to = to, product = product, quantity = units, shipment = number);
                }
            }
        }
        [("products", products), ("rates", rates), ("history", history)]
    }

    /// The rows of periods.csv.
    fn years(&self) -> impl Iterator<Item = (usize, &Season)> {
        (2030..).zip(&self.seasons)
    }

    /// The same, or else one period without a name.
    pub fn periods(&self) -> Vec<(String, &Season)> {
        let plain = self.seasons.is_empty().then(|| (String::new(), &Season::PLAIN));
        self.years()
            .map(|(year, season)| (year.to_string(), season))
            .chain(plain)
            .collect()
    }

    /// The scenario, the period and the `down` of the rows that start and end a site's outage.
    fn downs(&self, spot: &Spot) -> Vec<(String, usize, u8)> {
        let Some((economy, periods)) = &spot.outage else {
            return Vec::new();
        };
        let marks = [(periods.start, 1), (periods.end, 0)]
            .into_iter()
            .filter(|mark| mark.0 < self.seasons.len());
        marks
            .map(|(period, down)| (format!("e{economy}"), 2030 + period, down))
            .collect()
    }

    fn suppliers(&self) -> Rows {
        let mut rows = Rows::default();
        for Vendor {
            spot,
            offers,
            total_supply,
            contract,
            status,
            min_supply,
        } in &self.vendors
        {
            row!(rows; supplier = spot.name, latitude = spot.latitude, longitude = spot.longitude,
                reliability = unless(1.0, spot.reliability), emissions = unless(0.0, spot.emissions),
                total_supply = unless(INF, *total_supply), fixed_cost = cell(*contract), status = status,
                recovery = unless(0.0, spot.recovery));
            for (period, season) in self.periods().into_iter().filter(|_| *min_supply > 0.0) {
                row!(rows; supplier = spot.name, period = period, product = offers[0].0, min_supply = min_supply * season.harvest);
            }
            for (scenario, period, down) in self.downs(spot) {
                row!(rows; supplier = spot.name, scenario = scenario, period = period, down = down);
            }
            for (product, supply, price) in offers {
                row!(rows; supplier = spot.name, product = product, supply = supply, unit_cost = price);
            }
            for (year, season) in self.years() {
                row!(rows; supplier = spot.name, period = year, reliability = unless(1.0, season.reliability(spot)),
                    fixed_cost = cell(contract.map(|cost| cost * season.inflation)));
                for (product, supply, _) in offers {
                    row!(rows; supplier = spot.name, period = year, product = product, supply = supply * season.harvest);
                }
            }
        }
        rows
    }

    fn facilities(&self) -> Rows {
        let mut rows = Rows::default();
        for Works {
            spot,
            kind,
            builds,
            closing_cost,
            expansion,
            usage,
            product_capacity,
            store,
            turns,
            pooled_cost,
        } in &self.works
        {
            row!(rows; facility = spot.name, kind = kind, latitude = spot.latitude, longitude = spot.longitude,
                reliability = unless(1.0, spot.reliability), emissions = unless(0.0, spot.emissions),
                existing = yes(closing_cost.is_some()), closing_cost = cell(*closing_cost),
                expansion_limit = unless(0.0, expansion.0), expansion_cost = unless(0.0, expansion.1),
                recovery = unless(0.0, spot.recovery), turns = cell(*turns), pooled_cost = unless(0.0, *pooled_cost));
            row!(rows; facility = spot.name, product = "table", usage = usage,
                product_capacity = unless(INF, *product_capacity));
            for (build, size) in builds
                .iter()
                .zip(if builds.len() > 1 { ["small", "large"] } else { [""; 2] })
            {
                row!(rows; facility = spot.name, size = size, fixed_cost = build.fixed_cost, capacity = build.capacity,
                    opening_cost = unless(0.0, build.opening_cost), unit_cost = build.unit_cost,
                    min_throughput = unless(0.0, build.min_throughput),
                    fixed_emissions = unless(0.0, build.fixed_emissions));
                for (year, Season { inflation, .. }) in self.years() {
                    row!(rows; facility = spot.name, size = size, period = year, fixed_cost = build.fixed_cost * inflation,
                        opening_cost = unless(0.0, build.opening_cost * inflation),
                        resize_cost = cell(build.resize_cost.map(|cost| cost * inflation)));
                }
            }
            for (year, season) in self.years() {
                row!(rows; facility = spot.name, period = year, reliability = unless(1.0, season.reliability(spot)),
                    closing_cost = cell(closing_cost.map(|cost| cost * season.inflation)));
            }
            for (scenario, period, down) in self.downs(spot) {
                row!(rows; facility = spot.name, scenario = scenario, period = period, down = down);
            }
            if let Some(store) = store {
                row!(rows; facility = spot.name, product = if store.holds_all { "" } else { "chair" },
                    holding_cost = store.holding_cost, max_stock = unless(INF, store.max_stock),
                    storage_capacity = unless(INF, store.storage_capacity),
                    storage_usage = if store.is_by_volume { "volume" } else { "" });
                row!(rows; facility = spot.name, product = "chair", min_stock = unless(0.0, store.min_stock),
                    initial_stock = unless(0.0, store.initial_stock));
            }
        }
        rows
    }

    fn customers(&self) -> Rows {
        let mut rows = Rows::default();
        for buyer @ Buyer {
            spot,
            shortage_cost,
            price,
            is_single_sourced,
            ..
        } in &self.buyers
        {
            row!(rows; customer = spot.name, latitude = spot.latitude, longitude = spot.longitude,
                shortage_cost = cell(*shortage_cost), price = unless(0.0, *price),
                single_source = yes(*is_single_sourced));
            if buyer.max_chairs > 0.0 {
                row!(rows; customer = spot.name, product = "chair", max_demand = buyer.max_chairs);
            }
            if let Some(price) = self.dust_price.filter(|_| spot.name == "C3") {
                row!(rows; customer = spot.name, product = "dust", max_demand = INF, price = price);
            }
            for (period, season) in self.periods() {
                for economy in 0..self.economies.len() {
                    for (product, demand) in GOODS.iter().zip(season.demand(buyer, economy)) {
                        row!(rows; customer = spot.name, product = product, period = period,
                            scenario = format!("e{economy}"), demand = demand);
                    }
                }
            }
        }
        rows
    }

    pub fn tables(&self) -> Tables {
        let [
            mut scenarios,
            mut arcs,
            mut production,
            mut bom,
            mut service,
            mut rules,
            mut periods,
        ]: [Rows; 7] = Default::default();
        self.years()
            .for_each(|(year, season)| row!(periods; period = year, discount_factor = season.discount));
        for (economy, probability) in self.economies.iter().enumerate() {
            row!(scenarios; scenario = format!("e{economy}"), probability = probability);
        }
        for leg @ Leg { terms, .. } in &self.legs {
            row!(arcs; from = leg.from, to = leg.to, mode = leg.mode, cost = leg.cost, status = leg.status,
                cost_per_distance = unless(0.0, leg.rate), distance = cell(leg.distance),
                max_distance = unless(INF, leg.max_distance), capacity = unless(INF, leg.capacity),
                fixed_cost = cell(leg.contract), min_flow = unless(0.0, leg.min_flow),
                emissions = unless(0.0, leg.emissions), emissions_per_distance = unless(0.0, leg.emissions_rate),
                cost_per_weight = cell(terms.per_weight), cost_per_weight_distance = cell(terms.per_weight_distance),
                rate_card = terms.cards, shipment_weight = cell(terms.shipment_weight),
                rate_factor = cell(terms.rate_factor), duty_rate = cell(terms.duty_rate),
                customs_value = cell(terms.customs_value), transit_days = cell(terms.transit_days),
                speed = cell(terms.speed), usage = if terms.is_by_weight { "weight" } else { "" },
                lag = unless(0.0, terms.lag as f64));
            if terms.in_transit > 0.0 {
                row!(arcs; from = leg.from, to = leg.to, mode = leg.mode, product = "chair", period = self.periods()[0].0,
                    in_transit = terms.in_transit);
            }
            for ((year, season), cost) in self.years().filter_map(|year| Some(year).zip(leg.contract)) {
                row!(arcs; from = leg.from, to = leg.to, mode = leg.mode, period = year, fixed_cost = cost * season.inflation);
            }
        }
        for line in &self.lines {
            row!(production; facility = line.facility, product = line.product, recipe = line.recipe,
                unit_cost = line.unit_cost, capacity = unless(INF, line.capacity), emissions = unless(0.0, line.emissions));
        }
        for (product, recipe, component, quantity) in self.bills() {
            row!(bom; product = product, recipe = recipe, component = component, quantity = quantity);
        }
        for (period, season) in self.periods() {
            if let Some((share, distance)) = self.service {
                row!(service; customers = "*", period = period, distance = distance, share = share * season.harvest,
                    days = cell(self.service_days), penalty = cell(self.service_penalty));
            }
            if let Some(most) = self.most_depots.filter(|_| season.has_rule) {
                row!(rules; facilities = "depot", period = period, max = most);
            }
        }
        let all = [
            ("suppliers", self.suppliers()),
            ("facilities", self.facilities()),
            ("customers", self.customers()),
            ("scenarios", scenarios),
            ("periods", periods),
            ("arcs", arcs),
            ("production", production),
            ("bom", bom),
            ("service", service),
            ("rules", rules),
        ];
        let stated = all
            .into_iter()
            .chain(self.freight_tables())
            .filter(|(_, rows)| !rows.0.is_empty());
        let mut tables: Tables = stated.map(|(name, rows)| (name.to_string(), rows.text())).collect();
        let unit = if self.in_miles { "mi" } else { "km" };
        let mut settings = format!("format = 3\ndistance_unit = \"{unit}\"\ncircuity = {}\n", self.circuity);
        writeln!(settings, "carbon_price = {}", self.carbon_price).unwrap();
        writeln!(settings, "carrying_rate = {}", self.carrying_rate).unwrap();
        self.pooling_step
            .inspect(|step| writeln!(settings, "pooling_step = {step}").unwrap());
        self.emissions_limit
            .inspect(|limit| writeln!(settings, "emissions_limit = {limit}").unwrap());
        tables.insert("case.toml".to_owned(), settings);
        tables
    }
}

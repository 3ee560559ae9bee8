//! One period of a sketch, as an LP that is written from the manual's algebra and solved by microlp.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution};

use super::sketch::{Build, GOODS, INF, Leg, Season, Sketch, Spot, Vendor, Works};
use super::terms::measures;

/// For each decision, which of its options is taken. 0 is closed, no contract, or no source.
pub type Picks = BTreeMap<String, usize>;

/// What a column stands for, in the words of a model's legend. Those that don't apply are empty.
pub type Words<'a> = [&'a str; 5];

#[derive(Default)]
pub struct Column<'a> {
    pub words: Words<'a>,
    /// Its node of the scenario tree, in an LP of several periods.
    pub node: usize,
    pub cost: f64,
    pub emissions: f64,
    /// An entry in a row that doesn't exist counts for nothing.
    pub entries: Vec<(String, f64)>,
    /// For stock and for goods in transit, the row that they enter, and how many periods later.
    pub carried_to: Option<(String, usize)>,
}

/// A row has a least and a most.
#[derive(Default)]
pub struct Operation<'a> {
    pub columns: Vec<Column<'a>>,
    pub rows: BTreeMap<String, (f64, f64)>,
}

/// What is known in a period.
#[derive(Clone)]
pub struct Moment<'a> {
    pub period: usize,
    pub season: &'a Season,
    pub economy: usize,
    pub down: Vec<&'a str>,
}

impl Operation<'_> {
    pub fn row(&mut self, name: String, least: f64, most: f64) {
        self.rows.insert(name, (least, most));
    }

    /// The least or the most that it can cost, which may be infinite; `None` if it is infeasible.
    pub fn solve(&self, direction: OptimizationDirection) -> Option<f64> {
        match self.solution(direction) {
            Ok(solution) => Some(solution.objective()),
            Err(microlp::Error::Unbounded) => Some(INF),
            Err(microlp::Error::Infeasible) => None,
            Err(error) => panic!("{error}"),
        }
    }

    pub fn solution(&self, direction: OptimizationDirection) -> Result<Solution, microlp::Error> {
        let mut problem = Problem::new(direction);
        let mut terms = BTreeMap::<&str, BTreeMap<_, f64>>::new();
        for column in &self.columns {
            let variable = problem.add_var(column.cost, (0.0, INF));
            for (row, value) in column.entries.iter().filter(|entry| entry.1 != 0.0) {
                *terms.entry(row).or_default().entry(variable).or_default() += value;
            }
        }
        for (name, &(least, most)) in &self.rows {
            let terms = Vec::from_iter(terms.remove(name.as_str()).unwrap_or_default());
            if terms.is_empty() && (least > 0.0 || most < 0.0) {
                return Err(microlp::Error::Infeasible);
            }
            for (sense, limit) in [(ComparisonOp::Ge, least), (ComparisonOp::Le, most)] {
                if limit.is_finite() && !terms.is_empty() {
                    problem.add_constraint(&terms, sense, limit);
                }
            }
        }
        Ok(problem.solve()?.into_solution().ok().unwrap())
    }
}

fn lane_key(lane: &Leg) -> String {
    format!("{} {} {}", lane.from, lane.to, lane.mode)
}

/// Its pick is the rank of the level, from the highest.
fn level_key(works: &Works) -> String {
    format!("{} level", works.spot.name)
}

pub struct Costing<'a> {
    pub sketch: &'a Sketch,
    /// Between sites, each with its distance.
    lanes: Vec<Leg>,
    caps_deliveries: bool,
}

impl<'a> Costing<'a> {
    pub fn new(sketch: &'a Sketch) -> Self {
        let vendors = sketch.vendors.iter().map(|it| (&it.spot, "suppliers"));
        let works = sketch.works.iter().map(|it| (&it.spot, it.kind));
        let spots = Vec::from_iter(
            vendors
                .chain(works)
                .chain(sketch.buyers.iter().map(|it| (&it.spot, "customers"))),
        );
        let members =
            |end: &str| Vec::from_iter(spots.iter().filter(|it| it.0.name == end || it.1 == end).map(|it| it.0));
        // The angle between two points of a sphere, from their chord.
        let distance = |from: &Spot, to: &Spot| {
            let [a, b] = [from, to].map(|it| (it.latitude.to_radians().sin_cos(), it.longitude.to_radians().sin_cos()));
            let [a, b] = [a, b].map(|((up, out), (east, front))| [up, out * east, out * front]);
            let chord = a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt();
            2.0 * (chord / 2.0).asin() * 6371.0088 * sketch.circuity / if sketch.in_miles { 1.609_344 } else { 1.0 }
        };
        let mut lanes = Vec::new();
        for leg in &sketch.legs {
            for (from, to) in members(&leg.from)
                .into_iter()
                .flat_map(|from| members(&leg.to).into_iter().map(move |to| (from, to)))
            {
                let length = leg.distance.unwrap_or(distance(from, to));
                if from.name != to.name && length <= leg.max_distance && leg.status != "closed" {
                    lanes.push(Leg {
                        from: from.name.clone(),
                        to: to.name.clone(),
                        distance: Some(length),
                        ..leg.clone()
                    });
                }
            }
        }
        let is_settled = |status: &str| ["open", "closed"].contains(&status);
        let forces_goods = |it: &Vendor| is_settled(it.status) || it.min_supply > 0.0 || it.offers[0].2 < 0.0;
        let caps_deliveries = sketch.service.is_some()
            || sketch.vendors.iter().any(forces_goods)
            || sketch
                .legs
                .iter()
                .any(|leg| is_settled(leg.status) || leg.terms.is_by_weight)
            || lanes.iter().any(|lane| lane.terms.lag > 0)
            || sketch.dust_price.is_some()
            || sketch
                .buyers
                .iter()
                .any(|buyer| buyer.price > 0.0 || buyer.max_chairs > 0.0)
            || sketch.works.iter().any(|works| works.store.is_some())
            || lanes.iter().any(|lane| lane.min_flow > 0.0)
            || sketch
                .works
                .iter()
                .flat_map(|works| &works.builds)
                .any(|build| build.min_throughput > 0.0);
        Self {
            sketch,
            lanes,
            caps_deliveries,
        }
    }

    pub fn sources(&self, customer: &str) -> Vec<&str> {
        let all = self
            .lanes
            .iter()
            .filter(|lane| lane.to == customer)
            .map(|lane| lane.from.as_str());
        indexmap::IndexSet::<_>::from_iter(all).into_iter().collect()
    }

    pub fn designs(&self, season: &Season) -> Vec<Picks> {
        let Sketch {
            vendors,
            works,
            buyers,
            most_depots,
            ..
        } = self.sketch;
        let mut decisions = Vec::from_iter(works.iter().map(|it| (it.spot.name.clone(), it.builds.len())));
        decisions.extend(
            (vendors
                .iter()
                .filter(|it| it.contract.is_some() || it.status == "closed"))
            .map(|it| (it.spot.name.clone(), usize::from(it.status != "closed"))),
        );
        decisions.extend(
            self.lanes
                .iter()
                .filter(|it| it.contract.is_some() || it.min_flow > 0.0)
                .map(|it| (lane_key(it), 1)),
        );
        let sourced = buyers.iter().filter(|it| it.is_single_sourced).map(|it| &it.spot.name);
        decisions.extend(sourced.map(|name| (name.clone(), self.sources(name).len())));
        let pooling = works.iter().filter(|it| it.pooled_cost > 0.0);
        decisions.extend(
            pooling
                .clone()
                .map(|it| (level_key(it), self.levels(it, season).len().max(1) - 1)),
        );
        let mut designs = vec![Picks::new()];
        for (name, options) in decisions {
            let with = |picks: &Picks, option| picks.clone().into_iter().chain([(name.clone(), option)]).collect();
            designs = designs
                .iter()
                .flat_map(|picks| (0..=options).map(|option| with(picks, option)))
                .collect();
        }
        for works in pooling {
            designs.retain(|picks| picks[&works.spot.name] > 0 || picks[&level_key(works)] == 0);
        }
        let of_vendors = vendors.iter().map(|it| (it.spot.name.clone(), it.status));
        for (key, status) in of_vendors.chain(self.lanes.iter().map(|it| (lane_key(it), it.status))) {
            designs.retain(|picks| status != "open" || picks.get(&key) != Some(&0));
        }
        let depots = |picks: &Picks| {
            works
                .iter()
                .filter(|it| it.kind == "depot" && picks[&it.spot.name] > 0)
                .count()
        };
        designs.retain(|picks| most_depots.is_none_or(|most| !season.has_rule || depots(picks) <= most));
        // A source that is closed is the same as none.
        let has_closed_source = |picks: &Picks, name: &String| {
            picks
                .get(name)
                .and_then(|pick| pick.checked_sub(1))
                .is_some_and(|at| picks.get(self.sources(name)[at]) == Some(&0))
        };
        designs.retain(|picks| !buyers.iter().any(|buyer| has_closed_source(picks, &buyer.spot.name)));
        designs
    }

    /// The levels that a facility can plan its pooled stock for. There are none in a period without demand.
    fn levels(&self, works: &Works, season: &Season) -> Vec<f64> {
        let Sketch {
            economies,
            buyers,
            pooling_step,
            ..
        } = self.sketch;
        let mut top = 0.0;
        for (economy, chance) in economies.iter().enumerate() {
            for [chairs, tables] in buyers.iter().map(|buyer| season.demand(buyer, economy)) {
                top += chance * (chairs + works.usage * tables);
            }
        }
        let all = std::iter::successors(Some(top), |level| Some(level / pooling_step.unwrap_or(1.5)));
        all.take_while(|&level| level > 0.0 && level >= top / 1000.0).collect()
    }

    /// What an open facility pays for its pooled stock: outright, and for each unit of its load.
    fn pooled_costs(&self, picks: &Picks, works: &Works, season: &Season) -> (f64, f64) {
        let rank = picks.get(&level_key(works)).filter(|_| picks[&works.spot.name] > 0);
        match rank.and_then(|&rank| self.levels(works, season).get(rank).copied()) {
            Some(level) => (
                works.pooled_cost * level.sqrt() / 2.0,
                works.pooled_cost / level.sqrt() / 2.0,
            ),
            None => (0.0, 0.0),
        }
    }

    fn build(&self, picks: &Picks, facility: usize) -> Option<&Build> {
        let works = &self.sketch.works[facility];
        picks[&works.spot.name].checked_sub(1).map(|size| &works.builds[size])
    }

    /// The cost of a period's decisions without that of carbon, and their emissions.
    pub fn outlay(&self, before: Option<&Picks>, picks: &Picks, season: &Season) -> (f64, f64) {
        let mut cost = 0.0;
        let mut emissions = 0.0;
        for (index, works) in self.sketch.works.iter().enumerate() {
            let build = self.build(picks, index);
            let has_changed = before.is_none_or(|before| before[&works.spot.name] != picks[&works.spot.name]);
            let was_open = before.is_some_and(|before| before[&works.spot.name] > 0);
            if has_changed {
                let entering = |build: &Build| {
                    if was_open {
                        build.resize_cost.unwrap()
                    } else {
                        build.opening_cost
                    }
                };
                cost += build.map_or(works.closing_cost.unwrap_or(0.0), entering);
            }
            cost += build.map_or(0.0, |build| build.fixed_cost);
            emissions += build.map_or(0.0, |build| build.fixed_emissions);
        }
        let vendors = self.sketch.vendors.iter().map(|it| (it.spot.name.clone(), it.contract));
        let contracts = vendors.chain(self.lanes.iter().map(|it| (lane_key(it), it.contract)));
        cost += contracts
            .filter(|(key, _)| picks.get(key) == Some(&1))
            .filter_map(|(_, cost)| cost)
            .sum::<f64>();
        let pooled: f64 = self
            .sketch
            .works
            .iter()
            .map(|works| self.pooled_costs(picks, works, season).0)
            .sum();
        (cost * season.inflation + pooled, emissions)
    }

    /// Adds what it takes for a unit to enter a site, or to be made there.
    fn enter(&self, column: &mut Column, picks: &Picks, now: &Moment, site: &str, product: &str) {
        column.entries.push((format!("{site} {product}"), 1.0));
        let Sketch {
            works, lines, buyers, ..
        } = self.sketch;
        column.cost -= buyers
            .iter()
            .find(|it| it.spot.name == site)
            .filter(|_| GOODS.contains(&product))
            .map_or(0.0, |it| it.price);
        if site == "C3" && product == "dust" {
            column.cost -= self.sketch.dust_price.unwrap();
        }
        let Some(index) = works.iter().position(|it| it.spot.name == site) else {
            return;
        };
        let takes_it = |made: (&str, &str)| {
            self.sketch
                .bills()
                .any(|bill| (bill.0, bill.1) == made && bill.2 == product && bill.3 > 0.0)
        };
        if !lines
            .iter()
            .any(|line| line.facility == site && takes_it((line.product, line.recipe)))
        {
            column.cost += self.build(picks, index).unwrap().unit_cost;
            column.emissions += works[index].spot.emissions;
            let usage = if product == "table" { works[index].usage } else { 1.0 };
            column.cost += usage * self.pooled_costs(picks, &works[index], now.season).1;
            column.cost += works[index]
                .turns
                .map_or(0.0, |turns| self.sketch.carrying_rate * measures(product).2 / turns);
            column
                .entries
                .extend(["capacity", "minimum"].map(|row| (format!("{site} {row}"), usage)));
            column.entries.push((format!("{site} only {product}"), 1.0));
        }
    }

    fn add_sites<'s>(&'s self, lp: &mut Operation<'s>, picks: &Picks, now: &Moment, works_now: &impl Fn(&str) -> bool) {
        let Sketch {
            vendors, works, buyers, ..
        } = self.sketch;
        for (vendor, name) in vendors.iter().map(|it| (it, &it.spot.name)) {
            lp.row(format!("{name} total"), -INF, vendor.total_supply);
            self.products()
                .for_each(|product| lp.row(format!("{name} {product}"), 0.0, INF));
            vendor.offers.iter().for_each(|(product, supply, _)| {
                lp.row(format!("{name} {product}"), -supply * now.season.harvest, INF)
            });
            if vendor.min_supply > 0.0 && works_now(name) {
                lp.rows.get_mut(&format!("{name} {}", vendor.offers[0].0)).unwrap().1 =
                    -vendor.min_supply * now.season.harvest;
            }
        }
        for (index, works) in works.iter().enumerate().filter(|(_, it)| works_now(&it.spot.name)) {
            let name = &works.spot.name;
            let build = self.build(picks, index).unwrap();
            self.products()
                .for_each(|product| lp.row(format!("{name} {product}"), 0.0, 0.0));
            lp.row(format!("{name} capacity"), -INF, build.capacity);
            lp.row(format!("{name} minimum"), build.min_throughput, INF);
            lp.row(format!("{name} only table"), -INF, works.product_capacity);
            lp.row(format!("{name} added"), -INF, works.expansion.0);
            let entries = vec![(format!("{name} capacity"), -1.0), (format!("{name} added"), 1.0)];
            lp.columns.push(Column {
                words: ["expansion", name, "", "", ""],
                cost: works.expansion.1,
                entries,
                ..Column::default()
            });
        }
        for (buyer, product) in buyers
            .iter()
            .flat_map(|buyer| self.products().map(move |product| (buyer, product)))
        {
            let row = format!("{} {product}", buyer.spot.name);
            let demand = GOODS
                .iter()
                .position(|&it| it == product)
                .map_or(0.0, |good| now.season.demand(buyer, now.economy)[good]);
            let most = match product {
                _ if !self.caps_deliveries => INF,
                "chair" => demand.max(buyer.max_chairs),
                "dust" if buyer.spot.name == "C3" => INF,
                _ => demand,
            };
            lp.row(row.clone(), demand, most);
            if self.sketch.service.is_some() && demand > 0.0 && buyer.takes_extra(product) {
                lp.row(format!("{row} counted"), 0.0, demand);
                lp.row(format!("{row} near"), 0.0, INF);
                lp.columns.push(Column {
                    words: ["counted", &buyer.spot.name, product, "", ""],
                    entries: vec![
                        (format!("{row} counted"), 1.0),
                        (format!("{row} near"), -1.0),
                        ("service".to_owned(), 1.0),
                    ],
                    ..Column::default()
                });
            }
            let Some(cost) = buyer.shortage_cost else { continue };
            // A shortfall may be paid for that doesn't exist.
            for (word, entries) in [("shortfall", vec![(row, 1.0)]), ("overpayment", Vec::new())] {
                lp.columns.push(Column {
                    words: [word, &buyer.spot.name, product, "", ""],
                    cost,
                    entries,
                    ..Column::default()
                });
            }
        }
    }

    fn add_stock<'s>(&'s self, lp: &mut Operation<'s>, picks: &Picks, now: &Moment) {
        for works in self
            .sketch
            .works
            .iter()
            .filter(|works| !now.down.contains(&&*works.spot.name))
        {
            let (Some(store), name) = (&works.store, &works.spot.name) else {
                continue;
            };
            for product in self.products().filter(|&product| store.holds_all || product == "chair") {
                let balance = format!("{name} {product}");
                let held = format!("{name} holds {product}");
                if picks[name] == 0 {
                    // No stock may be left for it from the period before.
                    lp.row(balance, 0.0, 0.0);
                    continue;
                }
                let [least, initial] = if product == "chair" {
                    [store.min_stock, store.initial_stock]
                } else {
                    [0.0; 2]
                };
                if now.period == 0 {
                    lp.row(balance.clone(), -initial, -initial);
                }
                lp.row(held.clone(), least, store.max_stock);
                let room = if store.is_by_volume { measures(product).1 } else { 1.0 };
                let entries = vec![(balance.clone(), -1.0), (held, 1.0), (format!("{name} storage"), room)];
                lp.columns.push(Column {
                    words: ["stock", name, product, "", ""],
                    cost: store.holding_cost,
                    entries,
                    carried_to: Some((balance, 1)),
                    ..Column::default()
                });
            }
            lp.row(format!("{name} storage"), -INF, store.storage_capacity);
        }
    }

    fn products(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.sketch.products()
    }

    fn add_lane<'s>(&self, lp: &mut Operation<'s>, picks: &Picks, now: &Moment, lane: &'s Leg) {
        let key = lane_key(lane);
        let length = lane.distance.unwrap();
        let vendor = self.sketch.vendors.iter().find(|it| it.spot.name == lane.from);
        let terms = &lane.terms;
        let buyer = self.sketch.buyers.iter().find(|it| it.spot.name == lane.to);
        let is_quick = self.sketch.service_days.is_none_or(|days| terms.days(length) <= days);
        let is_near = is_quick && self.sketch.service.is_some_and(|(_, reach)| length <= reach);
        for product in self.products() {
            let Some(further_cost) = terms.unit_cost(&lane.to, length, product, self.sketch.carrying_rate) else {
                continue;
            };
            let usage = if terms.is_by_weight { measures(product).0 } else { 1.0 };
            let offer = vendor.and_then(|it| it.offers.iter().find(|offer| offer.0 == product));
            let mut column = Column {
                words: ["flow", &lane.from, &lane.to, lane.mode, product],
                cost: lane.cost + lane.rate * length + further_cost + offer.map_or(0.0, |offer| offer.2),
                emissions: lane.emissions + lane.emissions_rate * length + vendor.map_or(0.0, |it| it.spot.emissions),
                entries: vec![(key.clone(), usage), (format!("{} {product}", lane.from), -1.0)],
                ..Column::default()
            };
            column.entries.push((format!("{} total", lane.from), 1.0));
            if let Some(buyer) = buyer.filter(|_| is_near) {
                let row = if buyer.takes_extra(product) {
                    format!("{} {product} near", lane.to)
                } else {
                    "service".to_owned()
                };
                column.entries.push((row, 1.0));
            }
            if terms.lag > 0 {
                column.carried_to = Some((format!("{} due {product}", lane.to), terms.lag));
            } else {
                self.enter(&mut column, picks, now, &lane.to, product);
            }
            lp.columns.push(column);
        }
    }

    /// Goods that are due at an open facility enter it, or are lost if it is down. None may be due at a closed one.
    fn add_arrivals<'s>(&'s self, lp: &mut Operation<'s>, picks: &Picks, now: &Moment) {
        for name in self.sketch.works.iter().map(|works| works.spot.name.as_str()) {
            let lanes = Vec::from_iter(self.lanes.iter().filter(|lane| lane.to == name && lane.terms.lag > 0));
            let works = !now.down.contains(&name);
            let mut add = |word, row: String, product, quantity: f64| {
                lp.row(row.clone(), -quantity, -quantity);
                if picks[name] == 0 {
                    return;
                }
                let mut column = Column {
                    words: [word, name, product, "", ""],
                    entries: vec![(row, -1.0)],
                    ..Column::default()
                };
                if works {
                    self.enter(&mut column, picks, now, name, product);
                }
                lp.columns.push(column);
            };
            for product in self.products().filter(|_| !lanes.is_empty()) {
                add(
                    if works { "arrival" } else { "lost_in_transit" },
                    format!("{name} due {product}"),
                    product,
                    0.0,
                );
            }
            let afloat: f64 = lanes.iter().map(|lane| lane.terms.in_transit).sum();
            if afloat > 0.0 && now.period == 0 && works && picks[name] > 0 {
                add("in_transit", format!("{name} afloat"), "chair", afloat);
            }
        }
    }

    pub fn operation(&self, picks: &Picks, now: &Moment) -> Operation<'_> {
        let sketch = self.sketch;
        let down = &now.down;
        let mut lp = Operation::default();
        let works_now = |site: &str| !down.contains(&site) && (site.starts_with('C') || picks.get(site) != Some(&0));
        self.add_sites(&mut lp, picks, now, &works_now);
        self.add_stock(&mut lp, picks, now);
        self.add_arrivals(&mut lp, picks, now);
        for lane in self.lanes.iter().filter(|lane| picks.get(&lane_key(lane)) != Some(&0)) {
            let lag = lane.terms.lag;
            let can_arrive = if lag > 0 {
                now.period + lag < sketch.seasons.len()
            } else {
                !down.contains(&&*lane.to)
            };
            let has_lapsed = down.contains(&&*lane.from) || !can_arrive;
            lp.row(
                lane_key(lane),
                if has_lapsed { 0.0 } else { lane.min_flow },
                lane.capacity,
            );
            let pick = picks.get(&lane.to).filter(|_| lane.to.starts_with('C'));
            let is_source = pick.is_none_or(|&pick| pick > 0 && self.sources(&lane.to)[pick - 1] == lane.from);
            if is_source && works_now(&lane.from) && can_arrive && (lag > 0 || works_now(&lane.to)) {
                self.add_lane(&mut lp, picks, now, lane);
            }
        }
        for (index, line) in sketch
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| works_now(&line.facility))
        {
            let parts = sketch
                .bills()
                .filter(|bill| (bill.0, bill.1) == (line.product, line.recipe));
            let entries = parts.map(|bill| (format!("{} {}", line.facility, bill.2), -bill.3));
            let entries = entries.chain([(format!("line {index}"), 1.0)]).collect();
            let mut column = Column {
                words: ["production", &line.facility, line.recipe, line.product, ""],
                cost: line.unit_cost,
                emissions: line.emissions,
                entries,
                ..Column::default()
            };
            self.enter(&mut column, picks, now, &line.facility, line.product);
            lp.row(format!("line {index}"), -INF, line.capacity);
            lp.columns.push(column);
        }
        if let Some(cost) = sketch.service_penalty {
            lp.columns.push(Column {
                words: ["service_lack", "*", "", "", ""],
                cost,
                entries: vec![("service".to_owned(), 1.0)],
                ..Column::default()
            });
        }
        let demand: f64 = sketch
            .buyers
            .iter()
            .flat_map(|buyer| now.season.demand(buyer, now.economy))
            .sum();
        lp.row(
            "service".to_owned(),
            sketch
                .service
                .map_or(0.0, |(share, _)| share * now.season.harvest * demand),
            INF,
        );
        lp
    }
}

//! One period of a sketch, as an LP that is written from the manual's algebra and solved by microlp.

use std::collections::BTreeMap;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution};

use super::sketch::{BILLS, Build, GOODS, INF, Leg, Season, Sketch, Spot};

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
    /// For stock, the row that it enters in the next period.
    pub carried_to: Option<String>,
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
    pub is_first: bool,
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
        let caps_deliveries = sketch.service.is_some()
            || sketch.buyers.iter().any(|buyer| buyer.price > 0.0)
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
        let mut designs = vec![Picks::new()];
        for (name, options) in decisions {
            let with = |picks: &Picks, option| picks.clone().into_iter().chain([(name.clone(), option)]).collect();
            designs = designs
                .iter()
                .flat_map(|picks| (0..=options).map(|option| with(picks, option)))
                .collect();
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
            if has_changed {
                cost += build.map_or(works.closing_cost.unwrap_or(0.0), |build| build.opening_cost);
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
        (cost * season.inflation, emissions)
    }

    /// Adds what it takes for a unit to enter a site, or to be made there.
    fn enter(&self, column: &mut Column, picks: &Picks, site: &str, product: &str) {
        column.entries.push((format!("{site} {product}"), 1.0));
        let Sketch {
            works, lines, buyers, ..
        } = self.sketch;
        column.cost -= buyers
            .iter()
            .find(|it| it.spot.name == site)
            .filter(|_| GOODS.contains(&product))
            .map_or(0.0, |it| it.price);
        let Some(index) = works.iter().position(|it| it.spot.name == site) else {
            return;
        };
        let takes_it = |made: (&str, &str)| BILLS.iter().any(|bill| (bill.0, bill.1) == made && bill.2 == product);
        if !lines
            .iter()
            .any(|line| line.facility == site && takes_it((line.product, line.recipe)))
        {
            column.cost += self.build(picks, index).unwrap().unit_cost;
            column.emissions += works[index].spot.emissions;
            let usage = if product == "table" { works[index].usage } else { 1.0 };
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
            lp.row(row.clone(), demand, if self.caps_deliveries { demand } else { INF });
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
                if now.is_first {
                    lp.row(balance.clone(), -initial, -initial);
                }
                lp.row(held.clone(), least, store.max_stock);
                let entries = vec![(balance.clone(), -1.0), (held, 1.0), (format!("{name} storage"), 1.0)];
                lp.columns.push(Column {
                    words: ["stock", name, product, "", ""],
                    cost: store.holding_cost,
                    entries,
                    carried_to: Some(balance),
                    ..Column::default()
                });
            }
            lp.row(format!("{name} storage"), -INF, store.storage_capacity);
        }
    }

    fn products(&self) -> impl Iterator<Item = &'static str> + use<> {
        GOODS.into_iter().chain(
            ["wood", "leg", "hours"]
                .into_iter()
                .take(3 * self.sketch.lines.len().min(1)),
        )
    }

    fn add_lane<'s>(&self, lp: &mut Operation<'s>, picks: &Picks, lane: &'s Leg) {
        let key = lane_key(lane);
        let length = lane.distance.unwrap();
        let vendor = self.sketch.vendors.iter().find(|it| it.spot.name == lane.from);
        let is_near = lane.to.starts_with('C') && self.sketch.service.is_some_and(|(_, reach)| length <= reach);
        for product in self.products() {
            let offer = vendor.and_then(|it| it.offers.iter().find(|offer| offer.0 == product));
            let mut column = Column {
                words: ["flow", &lane.from, &lane.to, lane.mode, product],
                cost: lane.cost + lane.rate * length + offer.map_or(0.0, |offer| offer.2),
                emissions: lane.emissions + lane.emissions_rate * length + vendor.map_or(0.0, |it| it.spot.emissions),
                entries: vec![(key.clone(), 1.0), (format!("{} {product}", lane.from), -1.0)],
                ..Column::default()
            };
            column.entries.extend([
                (format!("{} total", lane.from), 1.0),
                ("service".to_owned(), is_near.into()),
            ]);
            self.enter(&mut column, picks, &lane.to, product);
            lp.columns.push(column);
        }
    }

    pub fn operation(&self, picks: &Picks, now: &Moment) -> Operation<'_> {
        let sketch = self.sketch;
        let down = &now.down;
        let mut lp = Operation::default();
        let works_now = |site: &str| !down.contains(&site) && (site.starts_with('C') || picks.get(site) != Some(&0));
        self.add_sites(&mut lp, picks, now, &works_now);
        self.add_stock(&mut lp, picks, now);
        for lane in self.lanes.iter().filter(|lane| picks.get(&lane_key(lane)) != Some(&0)) {
            let has_lapsed = down.contains(&&*lane.from) || down.contains(&&*lane.to);
            lp.row(
                lane_key(lane),
                if has_lapsed { 0.0 } else { lane.min_flow },
                lane.capacity,
            );
            let pick = picks.get(&lane.to).filter(|_| lane.to.starts_with('C'));
            let is_source = pick.is_none_or(|&pick| pick > 0 && self.sources(&lane.to)[pick - 1] == lane.from);
            if is_source && works_now(&lane.from) && works_now(&lane.to) {
                self.add_lane(&mut lp, picks, lane);
            }
        }
        for (index, line) in sketch
            .lines
            .iter()
            .enumerate()
            .filter(|(_, line)| works_now(&line.facility))
        {
            let parts = BILLS
                .iter()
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
            self.enter(&mut column, picks, &line.facility, line.product);
            lp.row(format!("line {index}"), -INF, line.capacity);
            lp.columns.push(column);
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

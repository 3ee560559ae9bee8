//! Random networks with a choice of features, small enough to try every design.

use clap::ValueEnum;

use super::Dice;
use super::extras::add_extras;
use super::sketch::{Build, Buyer, GOODS, INF, Leg, Line, Season, Sketch, Spot, Store, Vendor, Works};
use super::terms::Terms;

#[derive(Debug, Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Feature {
    Sizes,
    Existing,
    MinThroughput,
    ProductCapacity,
    Failures,
    Production,
    Modes,
    Groups,
    LaneContracts,
    MinFlow,
    SupplierContracts,
    Prices,
    SingleSourcing,
    Service,
    CarbonPrice,
    EmissionsLimit,
    NoFacilities,
    Periods,
    Stock,
    ForcedStock,
    Lifetimes,
    Statuses,
    Outages,
    Weights,
    Cards,
    DutyAndTurns,
    Returns,
    SoftService,
    Pooling,
    Lags,
    Recovery,
    Resizing,
}
use Feature::*;

/// Each gives a case periods.
pub const TIMED: [Feature; 8] = [
    Periods,
    Stock,
    ForcedStock,
    Lifetimes,
    Outages,
    Lags,
    Recovery,
    Resizing,
];
/// Each multiplies the number of road maps in every period.
const WITH_DECISIONS: [Feature; 6] = [
    Sizes,
    LaneContracts,
    MinFlow,
    SupplierContracts,
    SingleSourcing,
    Pooling,
];

impl Feature {
    pub fn all() -> &'static [Self] {
        Self::value_variants()
    }
}

struct Drawing<'a> {
    dice: &'a mut Dice,
    features: &'a [Feature],
    /// The sites that may fail.
    shaky: &'a [&'a str],
}

impl Drawing<'_> {
    fn has(&self, feature: Feature) -> bool {
        self.features.contains(&feature)
    }

    fn has_any(&self, features: &[Feature]) -> bool {
        features.iter().any(|&feature| self.has(feature))
    }

    fn whole(&mut self, least: u32, most: u32) -> f64 {
        self.dice.between(least, most).into()
    }

    /// Mostly a number, if the feature is among those drawn.
    fn with(&mut self, feature: Feature, least: u32, most: u32) -> Option<f64> {
        (self.has(feature) && self.dice.chance(0.7)).then(|| self.whole(least, most))
    }

    fn emissions(&mut self, most: u32) -> f64 {
        if self.has(CarbonPrice) || self.has(EmissionsLimit) {
            self.whole(0, most)
        } else {
            0.0
        }
    }

    fn spot(&mut self, name: &str) -> Spot {
        Spot {
            name: name.to_owned(),
            latitude: self.whole(4500, 5000) / 100.0,
            longitude: self.whole(0, 800) / 100.0 - 3.0,
            reliability: if self.shaky.contains(&name) { 0.75 } else { 1.0 },
            emissions: self.emissions(3),
            outage: None,
            recovery: 0.0,
        }
    }

    /// Of a supplier or a lane.
    fn status(&mut self, chance_of_closed: f64) -> &'static str {
        match self.has(Statuses) {
            true if self.dice.chance(chance_of_closed) => "closed",
            true => self.dice.pick(&["", "open", "open", "candidate"]),
            false => "",
        }
    }

    fn add_outages(&mut self, sketch: &mut Sketch) {
        let economies = sketch.economies.len() as u32;
        let periods = sketch.seasons.len() as u32;
        let spots = sketch.vendors.iter_mut().map(|it| &mut it.spot);
        for spot in spots.chain(sketch.works.iter_mut().map(|it| &mut it.spot)) {
            if self.has(Outages) && periods > 1 && self.dice.chance(0.5) {
                let first = self.dice.between(0, periods - 2);
                let end = self.dice.between(first + 1, periods - 1) + u32::from(self.dice.chance(0.15));
                spot.outage = Some((
                    self.dice.between(0, economies - 1) as usize,
                    first as usize..end as usize,
                ));
            }
        }
    }

    fn vendor(&mut self, name: &str) -> Vendor {
        let (sold, most) = if self.has(Production) {
            (&["wood"][..], 500)
        } else {
            (&GOODS[..], 160)
        };
        Vendor {
            offers: sold
                .iter()
                .map(|&product| (product, self.whole(most / 3, most), self.whole(1, 8)))
                .collect(),
            total_supply: self.with(SupplierContracts, most / 2, most).unwrap_or(INF),
            contract: self
                .with(SupplierContracts, 0, 500)
                .filter(|_| name == "S1" || !self.has_any(&TIMED)),
            spot: self.spot(name),
            status: self.status(if name == "S1" { 0.5 } else { 0.0 }),
            min_supply: 0.0,
        }
    }

    fn works(&mut self, name: &str, kind: &'static str) -> Works {
        let closing_cost = self.with(Existing, 0, 900).map(|cost| cost - 450.0);
        let scales: &[u32] = if name != "D2" && self.has(Sizes) { &[1, 2] } else { &[2] };
        let build = |&scale: &u32| Build {
            fixed_cost: self.whole(100 * scale, 300 * scale),
            opening_cost: self
                .with(Existing, 0, 200)
                .filter(|_| closing_cost.is_none())
                .unwrap_or(0.0),
            capacity: if self.dice.chance(0.1) {
                INF
            } else {
                self.whole(50 * scale, 100 * scale)
            },
            unit_cost: self.whole(0, 4),
            min_throughput: self.with(MinThroughput, 10 * scale, 50 * scale).unwrap_or(0.0),
            fixed_emissions: self.emissions(90 * scale),
            resize_cost: None,
        };
        Works {
            builds: scales.iter().map(build).collect(),
            spot: self.spot(name),
            kind,
            closing_cost,
            expansion: if self.dice.chance(0.3) {
                (self.whole(5, 40), self.whole(1, 12))
            } else {
                (0.0, 0.0)
            },
            usage: self.dice.pick(&[1.0, 1.0, 1.5, 0.0]),
            product_capacity: self.with(ProductCapacity, 15, 60).unwrap_or(INF),
            store: (self.has_any(&TIMED[1..]) && self.dice.chance(0.7)).then(|| self.store()),
            turns: None,
            pooled_cost: 0.0,
        }
    }

    fn store(&mut self) -> Store {
        let holds_all = self.dice.chance(0.7);
        Store {
            holds_all,
            holding_cost: self.whole(0, 12) / 4.0,
            max_stock: if self.dice.chance(0.4) { self.whole(20, 60) } else { INF },
            storage_capacity: if holds_all && self.dice.chance(0.4) {
                self.whole(20, 90)
            } else {
                INF
            },
            min_stock: self.with(ForcedStock, 0, 20).unwrap_or(0.0),
            initial_stock: self.with(ForcedStock, 0, 70).unwrap_or(0.0),
            is_by_volume: false,
        }
    }

    fn seasons(&mut self, economies: usize) -> Vec<Season> {
        let count = match self.has_any(&TIMED) {
            false => 0,
            true if self.has(ForcedStock) && self.dice.chance(0.2) => self.dice.between(0, 1),
            true if self.has_any(&WITH_DECISIONS) || economies > 1 && !self.shaky.is_empty() => 2,
            true => self.dice.between(2, 3),
        };
        let season = |at: u32| Season {
            discount: if at == 0 {
                1.0
            } else {
                self.dice.pick(&[1.0, 0.9, 0.5, 1.25])
            },
            inflation: self.dice.pick(&[1.0, 1.0, 0.5, 2.0]),
            growth: self.dice.pick(&[1.0, 1.0, 0.0, 0.25, 1.5]),
            harvest: if at == 0 {
                1.0
            } else {
                self.dice.pick(&[1.0, 0.5, 0.125])
            },
            wear: self.dice.pick(&[0.0, 0.0, 0.25]),
            last_alike: if at + 1 < count {
                economies.saturating_sub(1 + at as usize)
            } else {
                0
            },
            has_rule: self.dice.chance(0.6),
        };
        (0..count).map(season).collect()
    }

    fn buyer(&mut self, name: &str, economies: usize, softness: f64) -> Buyer {
        let price = self.with(Prices, 30, 120).unwrap_or(0.0);
        Buyer {
            spot: self.spot(name),
            demand: (0..economies).map(|_| [self.whole(0, 30), self.whole(5, 25)]).collect(),
            shortage_cost: self
                .dice
                .chance(softness)
                .then(|| if price > 0.0 { 0.0 } else { self.whole(50, 140) }),
            price,
            is_single_sourced: self.has(SingleSourcing) && (name == "C1" || name == "C2" && !self.has_any(&TIMED)),
            max_chairs: 0.0,
        }
    }

    fn leg(&mut self, from: &str, to: &str) -> Leg {
        let is_by_distance = self.has(Groups) || self.has(Modes);
        Leg {
            from: from.to_owned(),
            to: to.to_owned(),
            mode: "",
            cost: self.whole(0, 9),
            rate: if is_by_distance {
                self.whole(1, 20) / 1000.0
            } else {
                0.0
            },
            distance: None,
            max_distance: INF,
            capacity: INF,
            contract: None,
            min_flow: 0.0,
            emissions: self.emissions(2),
            emissions_rate: self.emissions(8) / 1000.0,
            status: self.status(0.12),
            terms: Terms::default(),
        }
    }

    fn legs(&mut self) -> Vec<Leg> {
        let pairs = |from: &[&'static str], to: &[&'static str]| {
            Vec::from_iter(from.iter().flat_map(|&from| to.iter().map(move |&to| (from, to))))
        };
        let buyers = ["C1", "C2", "C3"];
        let depots = ["D1", "D2"];
        let ends = match (self.has(NoFacilities), self.has(Groups)) {
            (true, _) => pairs(&["S1", "S2"], &buyers),
            (_, true) => vec![
                ("suppliers", "plant"),
                ("plant", "depot"),
                ("depot", "depot"),
                ("depot", "customers"),
            ],
            _ => [
                pairs(&["S1", "S2"], &["P"]),
                pairs(&["P"], &depots),
                pairs(&depots, &buyers),
                vec![("D1", "D2")],
            ]
            .concat(),
        };
        let mut legs = Vec::from_iter(ends.iter().map(|(from, to)| self.leg(from, to)));
        for leg in legs.iter_mut().filter(|leg| leg.to == "customers") {
            leg.max_distance = self.whole(400, 900);
        }
        // Between two facilities, a contracted lane has three gates; to a single-sourced customer, too.
        let extras = if self.has(NoFacilities) {
            [("S1", "C1"), ("S2", "C3")]
        } else {
            [("D2", "D1"), ("D2", "C1")]
        };
        let first = if !self.has_any(&[Modes, LaneContracts, MinFlow]) {
            2
        } else if self.has_any(&TIMED) {
            self.dice.between(0, 1) as usize
        } else {
            0
        };
        for &(from, to) in extras[first..].iter().take(if self.has_any(&TIMED) { 1 } else { 2 }) {
            let min_flow = self.with(MinFlow, 5, if to == "D1" { 150 } else { 25 }).unwrap_or(0.0);
            legs.push(Leg {
                mode: "rail",
                cost: self.whole(0, 2),
                distance: self.with(Modes, 10, 300),
                capacity: if self.dice.chance(0.5) {
                    min_flow + self.whole(5, 40)
                } else {
                    INF
                },
                contract: self.with(LaneContracts, 0, 60),
                min_flow,
                ..self.leg(from, to)
            });
        }
        legs
    }

    fn lines(&mut self) -> Vec<Line> {
        let made = [
            ("P", "hours", ""),
            ("P", "leg", ""),
            ("P", "chair", ""),
            ("P", "table", "turned"),
        ];
        let line = |(facility, product, recipe): (&str, _, _)| Line {
            facility: facility.to_owned(),
            product,
            recipe,
            unit_cost: self.whole(0, 5),
            capacity: if product == "hours" { self.whole(40, 120) } else { INF },
            emissions: self.emissions(2),
        };
        made.into_iter()
            .chain([("P", "table", "solid"), ("D2", "chair", "")])
            .map(line)
            .collect()
    }
}

pub fn draw(dice: &mut Dice, features: &[Feature]) -> Sketch {
    let shaky: &[&str] = match (features.contains(&Lifetimes), features.contains(&Failures)) {
        (true, _) => dice.pick(&[&["S1"], &["S2"], &["P"], &["D1"]]),
        (_, true) => &["S2", "D1"],
        _ => &[],
    };
    let mut drawing = Drawing { dice, features, shaky };
    // Each site that may fail multiplies the scenarios.
    let economies = drawing
        .dice
        .pick(&[&[1.0][..], &[0.25, 0.75], &[0.2, 0.5, 0.3]][..3 - shaky.len()])
        .to_vec();
    let softness = if shaky.is_empty() && !drawing.has(Outages) {
        drawing.dice.pick(&[0.0, 0.7, 1.0])
    } else {
        1.0
    };
    let seasons = drawing.seasons(economies.len());
    let works = [("P", "plant"), ("D1", "depot"), ("D2", "depot")].map(|(name, kind)| drawing.works(name, kind));
    let has_works = !drawing.has(NoFacilities);
    let mut sketch = Sketch {
        vendors: ["S1", "S2"].map(|name| drawing.vendor(name)).into(),
        works: if has_works { works.into() } else { Vec::new() },
        buyers: ["C1", "C2", "C3"]
            .map(|name| drawing.buyer(name, economies.len(), softness))
            .into(),
        legs: drawing.legs(),
        lines: if drawing.has(Production) {
            drawing.lines()
        } else {
            Vec::new()
        },
        service: drawing
            .has(Service)
            .then(|| (drawing.whole(2, 7) / 10.0, drawing.whole(300, 600))),
        most_depots: (has_works && drawing.dice.chance(0.2)).then_some(1),
        in_miles: drawing.dice.chance(0.3),
        circuity: drawing.dice.pick(&[1.0, 1.25]),
        carbon_price: if drawing.has(CarbonPrice) {
            drawing.whole(1, 20) / 10.0
        } else {
            0.0
        },
        emissions_limit: drawing
            .has(EmissionsLimit)
            .then(|| drawing.whole(700, 2200) * seasons.len().max(1) as f64),
        seasons,
        economies,
        ..Sketch::default()
    };
    drawing.add_outages(&mut sketch);
    add_extras(&mut sketch, dice, features);
    sketch
}

/// A network that has this feature, and some others.
pub fn featuring(feature: Feature, dice: &mut Dice) -> Sketch {
    let is_timed = TIMED.contains(&feature);
    // With periods, one feature with decisions of its own is as much as brute force can take.
    let deciding = is_timed.then(|| {
        if feature == Resizing {
            Sizes
        } else {
            dice.pick(&WITH_DECISIONS)
        }
    });
    let suits = |other: Feature| match other {
        NoFacilities => false,
        Failures => !is_timed,
        _ if WITH_DECISIONS.contains(&other) => deciding.is_none_or(|it| it == other),
        _ => is_timed || !TIMED.contains(&other),
    };
    let chance = |other| if deciding == Some(other) { 0.7 } else { 0.2 };
    // A status means most where there is a contract.
    let chance = |other| {
        if feature == Statuses && [MinFlow, SupplierContracts].contains(&other) {
            0.7
        } else {
            chance(other)
        }
    };
    let others = Feature::all()
        .iter()
        .copied()
        .filter(|&other| suits(other) && dice.chance(chance(other)));
    let needed = match feature {
        SoftService => Some(Service),
        Recovery => Some(Lifetimes),
        Resizing => Some(Sizes),
        _ => None,
    };
    let mut features = Vec::from_iter(others.filter(|&other| other != feature).chain(needed).chain([feature]));
    features.retain(|&other| other != Production || feature != NoFacilities);
    draw(dice, &features)
}

/// The seeds go through the features in turn.
pub fn sketch_of(seed: u64) -> Sketch {
    featuring(
        Feature::all()[seed as usize % Feature::all().len()],
        &mut Dice::new(seed),
    )
}

pub fn with_one_source_each(seed: u64) -> Sketch {
    let mut dice = Dice::new(seed);
    let others = [Sizes, Existing, Groups, CarbonPrice, Prices, Pooling, DutyAndTurns];
    let features = Vec::from_iter(others.into_iter().filter(|_| dice.chance(0.5)));
    let mut sketch = draw(&mut dice, &features);
    drop_the_plant(&mut sketch);
    sketch
        .buyers
        .iter_mut()
        .for_each(|buyer| buyer.is_single_sourced = true);
    if dice.chance(0.7) {
        sketch
            .vendors
            .iter_mut()
            .flat_map(|vendor| &mut vendor.offers)
            .for_each(|offer| offer.1 = INF);
    }
    sketch
}

pub fn sketch_with_stock(seed: u64) -> Sketch {
    let feature = [Lifetimes, Stock, ForcedStock, Lags, Recovery][seed as usize % 5];
    featuring(feature, &mut Dice::new(seed))
}

/// The suppliers deliver to the depots themselves, so that no decision lies upstream.
fn drop_the_plant(sketch: &mut Sketch) {
    sketch.works.remove(0);
    sketch
        .legs
        .retain(|leg| !["P", "plant"].contains(&&*leg.from) && !["D2", "depot"].contains(&&*leg.to));
    sketch
        .legs
        .iter_mut()
        .filter(|leg| ["P", "plant"].contains(&&*leg.to))
        .for_each(|leg| leg.to = "depot".into());
}

/// Depots that may open, grow and close over several periods, which nothing else ties together.
#[allow(dead_code, reason = "the library's test of its bounds has no use for it")]
pub fn sketch_with_periods(seed: u64) -> Sketch {
    let mut dice = Dice::new(seed);
    let others = [Existing, Lifetimes, Resizing, Prices];
    let others = others.into_iter().filter(|_| dice.chance(0.5));
    let features = Vec::from_iter([Periods, Sizes].into_iter().chain(others));
    let mut sketch = draw(&mut dice, &features);
    drop_the_plant(&mut sketch);
    sketch
}

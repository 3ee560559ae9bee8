//! Alternatives, stress tests, costs to serve and the worth of capacity, against brute force.

use indexmap::IndexMap;
use rayon::prelude::*;
use scdgen::{Cell, ChosenDesign, Distinction, Method, Objective, Options, Status, Table};

use super::oracle::draw::sketch_of;
use super::oracle::horizon::Horizon;
use super::oracle::lp::Picks;
use super::oracle::sketch::Sketch;
use super::what_ifs::{agree, best, feature_seeds, figure, is_near};
use crate::brute_force::try_load;
use crate::support::Desk;

fn least_mean() -> Options {
    Options::default().minimize(Objective::Mean)
}

#[test]
fn alternatives_are_the_first_of_all_designs_in_order() {
    feature_seeds(32_000_000, 3).for_each(|seed| {
        let sketch = sketch_of(seed);
        let ranking = Horizon::new(&sketch).ranking();
        let case = try_load(&sketch.tables()).unwrap();
        let sites = |road_map: &[Picks]| {
            Vec::from_iter(
                road_map
                    .iter()
                    .flat_map(|picks| sketch.works.iter().map(|works| picks[&works.spot.name])),
            )
        };
        let mut by_sites = IndexMap::new();
        ranking
            .iter()
            .for_each(|(mean, road_map)| _ = by_sites.entry(sites(road_map)).or_insert(*mean));
        let mut lists = vec![(Distinction::Sites, Vec::from_iter(by_sites.into_values()))];
        // The oracle also counts it as a design that a customer has no source at all.
        if sketch.buyers.iter().all(|buyer| !buyer.is_single_sourced) {
            // Designs that differ only in the levels of their pooled stock are one, at its best levels.
            let mut by_choices = IndexMap::new();
            for (mean, road_map) in &ranking {
                let picks = road_map.iter().flatten();
                let choices = Vec::from_iter(picks.filter(|(key, _)| !key.ends_with(" level")));
                by_choices.entry(choices).or_insert(*mean);
            }
            lists.push((Distinction::All, by_choices.into_values().collect()));
        }
        for (distinction, means) in lists {
            let method = if seed % 5 == 0 { Method::Extensive } else { Method::Auto };
            let table = scdgen::solve(&case, &least_mean().method(method).alternatives(6, distinction)).unwrap();
            let found = Vec::from_iter(
                table
                    .rows()
                    .iter()
                    .map(|row| (row.status, row.figures.map(|it| it.mean))),
            );
            let context = format!(
                "seed {seed}, {distinction:?}: {found:?}, not {:?}",
                &means[..means.len().min(6)]
            );
            assert_eq!(found.len(), means.len().clamp(1, 6), "{context}");
            for (at, (status, mean)) in found.iter().enumerate() {
                assert_eq!(
                    *status,
                    if means.is_empty() {
                        Status::Infeasible
                    } else {
                        Status::Optimal
                    },
                    "{context}"
                );
                assert!(agree(*mean, means.get(at).copied()), "{context}");
            }
        }
    });
}

#[test]
fn each_outage_costs_what_brute_force_says_and_the_worst_comes_first() {
    feature_seeds(33_000_000, 3).for_each(|seed| {
        let sketch = sketch_of(seed);
        let desk = Desk::new();
        let ranking = Horizon::new(&sketch).ranking();
        desk.tables("case", &sketch.tables());
        let rows = desk.scdgen("stress case --format csv").rows();
        let Some(&(base, _)) = ranking.first() else {
            return assert!(rows.is_empty(), "seed {seed}");
        };
        let explains_all = |road_map: &Vec<Picks>| {
            let is_open = |name: &&String| road_map.iter().any(|picks| picks[*name] > 0);
            let sites = sketch.works.iter().map(|it| &it.spot.name).filter(is_open);
            let vendors = sketch.vendors.iter().filter(|it| it.status != "closed");
            let sites = Vec::from_iter(vendors.map(|it| &it.spot.name).chain(sites));
            let explains = |site: &&String| {
                let mean = Horizon::new(&sketch).without(site).mean_of(road_map);
                rows.iter()
                    .any(|row| row["site"] == **site && agree(figure(row, "mean"), mean))
            };
            sites.len() == rows.len() && sites.iter().all(explains)
        };
        assert!(best(&ranking).any(explains_all), "seed {seed}: {rows:#?}");
        let means = Vec::from_iter(rows.iter().map(|row| figure(row, "mean").unwrap_or(f64::INFINITY)));
        assert!(means.is_sorted_by(|a, b| a >= b), "seed {seed}: {means:?}");
        for row in &rows {
            assert!(
                agree(figure(row, "increase").map(|it| it + base), figure(row, "mean")),
                "seed {seed}: {row:?}"
            );
            assert_eq!(
                row["status"],
                if row["mean"].is_empty() {
                    "infeasible"
                } else {
                    "feasible"
                },
                "seed {seed}"
            );
        }
    });
}

fn sum(table: &Table, sheet: &str, column: &str) -> f64 {
    table
        .sheet(sheet)
        .unwrap()
        .column(column)
        .filter_map(Cell::number)
        .sum()
}

/// A limit's site, column and product, and how it gets one more unit.
type Raise = ([String; 3], Box<dyn Fn(&mut Sketch)>);

fn raises(sketch: &Sketch) -> Vec<Raise> {
    let mut all: Vec<Raise> = Vec::new();
    let key = |site: &str, column: &str, product: &str| [site, column, product].map(str::to_owned);
    for (at, works) in sketch.works.iter().enumerate() {
        let name = &works.spot.name;
        all.push((
            key(name, "capacity", ""),
            Box::new(move |it| it.works[at].builds.iter_mut().for_each(|build| build.capacity += 1.0)),
        ));
        all.push((
            key(name, "product_capacity", "table"),
            Box::new(move |it| it.works[at].product_capacity += 1.0),
        ));
        if works.expansion.0 > 0.0 {
            all.push((
                key(name, "expansion_limit", ""),
                Box::new(move |it| it.works[at].expansion.0 += 1.0),
            ));
        }
        if works.store.is_some() {
            let more_room = move |it: &mut Sketch| it.works[at].store.as_mut().unwrap().storage_capacity += 1.0;
            all.push((key(name, "storage_capacity", ""), Box::new(more_room)));
        }
    }
    for (at, vendor) in sketch.vendors.iter().enumerate() {
        all.push((
            key(&vendor.spot.name, "total_supply", ""),
            Box::new(move |it| it.vendors[at].total_supply += 1.0),
        ));
        for (offer, (product, ..)) in vendor.offers.iter().enumerate().filter(|_| sketch.seasons.is_empty()) {
            all.push((
                key(&vendor.spot.name, "supply", product),
                Box::new(move |it| it.vendors[at].offers[offer].1 += 1.0),
            ));
        }
    }
    all
}

#[test]
fn an_evaluation_adds_up_and_prices_each_capacity_as_brute_force_does() {
    let check = |seed: u64| {
        let sketch = sketch_of(seed);
        let ranking = Horizon::new(&sketch).ranking();
        let case_files = sketch.tables();
        let case = try_load(&case_files).unwrap();
        let Some(&(mean, _)) = ranking.first() else { return 0 };
        let design = ChosenDesign::of_row(&scdgen::solve(&case, &least_mean()).unwrap().rows()[0]);
        let table = scdgen::evaluate(&case, &design, &Options::default()).unwrap();
        assert!(
            table.rows()[0].figures.is_some(),
            "seed {seed}: {:?}",
            table.rows()[0].message
        );
        for sheet in ["cost_to_serve", "customers"] {
            assert!(is_near(sum(&table, sheet, "cost"), mean), "seed {seed}");
        }
        let scenarios = table.sheet("scenarios").unwrap();
        for kind in &table.sheet("cost_to_serve").unwrap().columns()[6..] {
            let terms = scenarios.column("probability").zip(scenarios.column(kind));
            let whole: f64 = terms
                .map(|(chance, cost)| chance.number().unwrap() * cost.number().unwrap())
                .sum();
            assert!(
                is_near(sum(&table, "cost_to_serve", kind), whole),
                "seed {seed}: {kind}"
            );
        }
        // A customer with a `max_demand` may get more than its demand.
        let by_pair = table.sheet("cost_to_serve").unwrap();
        let amounts = |column| by_pair.column(column).map(|cell| cell.number().unwrap_or(0.0));
        let least: f64 = amounts("demand").zip(amounts("delivered")).map(|(a, b)| a.max(b)).sum();
        // With scenarios or periods, a surplus in one and a shortage in another may both count.
        let has_surplus = case_files.iter().any(|(_, text)| text.contains("max_demand"));
        let most = if has_surplus {
            amounts("demand").chain(amounts("delivered")).sum()
        } else {
            least
        };
        let in_bands = sum(&table, "distance_bands", "quantity");
        assert!(
            is_near(in_bands, in_bands.clamp(least, most)) || sum(&table, "cost_to_serve", "delivered") == 0.0,
            "seed {seed}"
        );

        let text = |cell: &Cell| {
            if let Cell::Text(text) = cell {
                text.split(" (").next().unwrap().to_owned()
            } else {
                String::new()
            }
        };
        let lines = table
            .sheet("capacities")
            .unwrap()
            .rows()
            .iter()
            .filter(|line| text(&line[1]) != "production");
        let worths: IndexMap<_, _> = lines
            .map(|line| ([0, 2, 3].map(|at| text(&line[at])), line[5].number().unwrap()))
            .collect();
        let explains_all = |road_map: &Vec<Picks>| {
            raises(&sketch).iter().all(|(key, raise)| {
                let mut roomier = sketch_of(seed);
                raise(&mut roomier);
                let saved = Horizon::new(&sketch).mean_of(road_map).unwrap()
                    - Horizon::new(&roomier).mean_of(road_map).unwrap();
                (worths.get(key).unwrap_or(&0.0) - saved).abs() < 1e-4
            })
        };
        assert!(best(&ranking).any(explains_all), "seed {seed}: {worths:?}");
        worths.values().filter(|worth| **worth > 0.0).count()
    };
    let priced: usize = feature_seeds(34_000_000, 3).map(check).sum();
    assert!(priced >= 30, "only {priced} capacities were worth anything");
}

//! The search against brute force, on tables whose relaxations are far from whole.

use anyhow::Result;

use super::ascent::ascend;
use super::odd_cycles::add_cuts;
use super::{Column, Judge, Ladder, MedianTable, Rung, search};

/// Takes the table's costs as true. They are whole numbers.
struct Best(f64);

impl Judge for Best {
    fn cutoff(&self) -> f64 {
        self.0 - 0.5
    }

    fn offer(&mut self, _: &[u32], cost: f64) -> Result<()> {
        self.0 = cost;
        Ok(())
    }

    fn is_over(&mut self, _: f64) -> Result<bool> {
        Ok(false)
    }
}

fn site(site: u32, outlay: f64, is_counted: bool) -> Column {
    Column {
        site: Some(site),
        outlay,
        is_counted,
        share: 0.5,
    }
}

fn ladder(ways: impl IntoIterator<Item = (u32, f64)>, top: f64) -> Ladder {
    let mut rungs: Vec<Rung> = ways.into_iter().map(|(column, cost)| Rung { column, cost }).collect();
    rungs.sort_by(|one, other| one.cost.total_cmp(&other.cost));
    Ladder {
        rungs,
        top,
        scale: 30.0,
        price: 0.0,
    }
}

/// Each demand is near two or three of the sites, which makes many odd cycles.
fn drawn(seed: u64) -> (MedianTable, Vec<Option<bool>>) {
    let mut state = seed;
    let mut below = |limit: u32| {
        state = state
            .wrapping_mul(6_364_136_223_846_793_005)
            .wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as u32 % limit
    };
    let sites = 6 + below(6);
    let columns = (0..sites)
        .map(|number| site(number, f64::from(below(30)) + 10.0, below(8) > 0))
        .collect();
    let mut ladders = Vec::new();
    for _ in 0..10 + below(25) {
        let near = [below(sites), below(sites), below(2 * sites)];
        let cost_of = |site| {
            (
                site,
                f64::from(below(8)) + if near.contains(&site) { -3.0 } else { 20.0 },
            )
        };
        let mut ways: Vec<(u32, f64)> = (0..sites).map(cost_of).collect();
        ways.retain(|&(_, cost)| cost < 25.0);
        ladders.push(ladder(ways, if below(4) == 0 { f64::INFINITY } else { 40.0 }));
    }
    let fewest = below(5) as usize;
    let count = [fewest, fewest + [0, 1, 9][below(3) as usize]];
    let held = (0..sites)
        .map(|_| [Some(true), Some(false)].get(below(20) as usize).copied().flatten())
        .collect();
    (MedianTable::new(7.0, columns, ladders, count), held)
}

fn least_by_brute_force(table: &MedianTable, held: &[Option<bool>]) -> f64 {
    let cost = |bits: u32| {
        let is_open = |site: u32| bits >> site & 1 == 1;
        let open = || table.columns.iter().filter(|column| column.site.is_some_and(is_open));
        let counted = open().filter(|column| column.is_counted).count();
        let agrees = (0..)
            .zip(held)
            .all(|(site, held)| held.is_none_or(|held| held == is_open(site)));
        let of_ladder = |ladder: &Ladder| {
            let ways = ladder.rungs.iter().filter(|rung| is_open(rung.column));
            ways.map(|rung| rung.cost).fold(ladder.top, f64::min)
        };
        let outlays: f64 = open().map(|column| column.outlay).sum();
        let is_allowed = agrees && table.count[0] <= counted && counted <= table.count[1];
        is_allowed.then(|| 7.0 + outlays + table.ladders.iter().map(of_ladder).sum::<f64>())
    };
    (0..1 << held.len()).filter_map(cost).fold(f64::INFINITY, f64::min)
}

#[test]
fn the_best_design_and_its_bound_agree_with_brute_force() {
    for seed in 0..400 {
        let (table, held) = drawn(seed);
        let least = least_by_brute_force(&table, &held);
        let mut best = Best(5000.0);
        let bound = search(&table, &held, &mut best, usize::MAX).unwrap();
        assert_eq!(best.0, least.min(5000.0), "seed {seed}");
        assert!(
            best.cutoff() <= bound && bound <= least,
            "seed {seed}: {bound} against {least}"
        );

        let cut_short = search(&table, &held, &mut Best(5000.0), 60_000).unwrap();
        assert!(cut_short <= least, "seed {seed}: {cut_short} against {least}");
    }
}

#[test]
fn a_cut_closes_the_gap_of_a_triangle() {
    let columns = (0..3).map(|number| site(number, 10.0, false)).collect();
    let ladders = (0..3)
        .map(|first| ladder([(first, 0.0), ((first + 1) % 3, 0.0)], 25.0))
        .collect();
    let mut table = MedianTable::new(0.0, columns, ladders, [0, 3]);
    let bound = |table: &mut MedianTable| ascend(table, 1000, 0.02, f64::INFINITY).value;

    // Half of each site covers every demand, but a design needs two sites.
    assert!((14.99..=15.0).contains(&bound(&mut table)));
    assert!(add_cuts(&mut table));
    assert!((19.99..=20.0).contains(&bound(&mut table)));
}

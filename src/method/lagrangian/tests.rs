//! The tree against a list of every layout.

use anyhow::Result;
use proptest::collection::vec;
use proptest::prelude::*;

use super::problem::{BinState, Layout, Packing, Placement, SHUT, SideRow};
use super::tree::{Deepening, LayoutSink};
use crate::tolerances::LAGRANGIAN_ROUNDING;

/// Wants every layout within a margin of the best so far.
struct Collector<'a> {
    packing: &'a Packing,
    margin: f64,
    best: f64,
    offered: Vec<Layout>,
}

impl LayoutSink for Collector<'_> {
    fn cutoff(&self) -> f64 {
        self.best + self.margin
    }

    fn offer(&mut self, layout: &Layout) -> Result<()> {
        self.best = self.best.min(self.packing.cost_of(layout));
        self.offered.push(layout.clone());
        Ok(())
    }

    fn should_stop(&mut self, _: f64) -> Result<bool> {
        Ok(false)
    }
}

/// Every way to take one of each group.
fn product(groups: Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    groups.iter().fold(vec![Vec::new()], |starts, group| {
        starts
            .iter()
            .flat_map(|start| group.iter().map(|&next| [&start[..], &[next]].concat()))
            .collect()
    })
}

fn every_layout(packing: &Packing) -> Vec<Layout> {
    let states = |bin| {
        (0..packing.states.len())
            .filter(|&at| packing.states[at].bin == bin)
            .collect()
    };
    let placements = |item| {
        (0..packing.placements.len())
            .filter(|&at| packing.placements[at].item == item)
            .collect()
    };
    let ways = product((0..packing.items).map(placements).collect());
    let with = |states: Vec<usize>| {
        ways.iter().map(move |way| Layout {
            states: states.clone(),
            placements: way.clone(),
        })
    };
    product((0..packing.bins).map(states).collect())
        .into_iter()
        .flat_map(with)
        .filter(|it| packing.allows(it))
        .collect()
}

/// Three bins of two sizes and six items, in whole numbers or not, with a limit on how many bins are open.
fn packings() -> impl Strategy<Value = Packing> {
    let bin = (
        vec((0.0..90.0, 0.0..60.0), 2),
        any::<bool>(),
        vec(prop::option::weighted(0.85, (0.0..40.0, 0.0..25.0)), 6),
    );
    (
        vec(bin, 3),
        any::<bool>(),
        1..4_u8,
        prop::sample::select(vec![1.0, 1e-3, 977.0]),
    )
        .prop_map(|(bins, is_whole, most_open, unit)| {
            let number = |value: f64| unit * if is_whole { value.floor() } else { value };
            let mut packing = Packing {
                items: 6,
                bins: 3,
                ..Packing::default()
            };
            for (bin, (sizes, can_shut, items)) in bins.into_iter().enumerate() {
                packing.states.extend(can_shut.then_some(BinState {
                    bin,
                    cost: 0.0,
                    room: SHUT,
                }));
                packing.states.extend(sizes.iter().map(|&(cost, room)| BinState {
                    bin,
                    cost: number(cost),
                    room: number(room) * (1.0 + LAGRANGIAN_ROUNDING),
                }));
                for (item, (cost, load)) in items.into_iter().enumerate().filter_map(|(item, it)| Some((item, it?))) {
                    packing.placements.push(Placement {
                        item,
                        bin,
                        cost: number(cost),
                        load: number(load),
                    });
                }
            }
            let open = (0..packing.states.len()).filter(|&state| packing.states[state].room >= 0.0);
            packing.side_rows.push(SideRow {
                terms: open.map(|state| (state, 1.0)).collect(),
                limit: most_open.into(),
            });
            packing
        })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(2000) })]

    #[test]
    fn every_layout_near_the_best_is_offered(packing in packings(), share in prop::sample::select(vec![1e-9, 0.02])) {
        let margin = share * packing.most_cost();
        let mut collector = Collector { packing: &packing, margin, best: f64::INFINITY, offered: Vec::new() };
        prop_assert_eq!(Deepening::new(&packing, &mut collector, &Default::default()).search().unwrap(), None);
        let all = every_layout(&packing);
        let least = all.iter().map(|layout| packing.cost_of(layout)).fold(f64::INFINITY, f64::min);
        prop_assert_eq!(collector.best, least);
        for layout in all.iter().filter(|layout| packing.cost_of(layout) <= least + 0.999 * margin) {
            prop_assert!(collector.offered.contains(layout), "{:?}", layout);
        }
    }
}

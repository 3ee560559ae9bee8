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

/// Every way to take one option of each group, with its cost, if that is at most `most_cost`. No cost is below 0.
fn combinations(groups: &[Vec<(usize, f64)>], most_cost: f64) -> Vec<(Vec<usize>, f64)> {
    let mut ways = vec![(Vec::new(), 0.0)];
    for group in groups {
        let mut longer = Vec::new();
        for (way, cost) in &ways {
            for &(next, more) in group {
                if cost + more <= most_cost {
                    longer.push(([&way[..], &[next]].concat(), cost + more));
                }
            }
        }
        ways = longer;
    }
    ways
}

/// Every layout that is allowed and costs at most this, and perhaps some that cost a little more.
fn layouts_up_to(packing: &Packing, most_cost: f64) -> Vec<Layout> {
    // Costs are summed here in another order than the packing's own.
    let most_cost = most_cost * (1.0 + 1e-9);
    let mut states_of = vec![Vec::new(); packing.bins];
    for (index, state) in packing.states.iter().enumerate() {
        states_of[state.bin].push((index, state.cost));
    }

    let mut layouts = Vec::new();
    for (states, cost_of_states) in combinations(&states_of, f64::INFINITY) {
        let mut placements_of = vec![Vec::new(); packing.items];
        for (index, placement) in packing.placements.iter().enumerate() {
            if placement.load <= packing.states[states[placement.bin]].room {
                placements_of[placement.item].push((index, placement.cost));
            }
        }
        for (placements, _) in combinations(&placements_of, most_cost - cost_of_states) {
            let layout = Layout {
                states: states.clone(),
                placements,
            };
            if packing.allows(&layout) {
                layouts.push(layout);
            }
        }
    }
    layouts
}

/// Three bins of two sizes and six items, in whole numbers or not, with a limit on how many bins are open.
fn packings() -> impl Strategy<Value = Packing> {
    // A size has a cost and a room, and an item that may go in the bin has a cost and a load.
    let sizes = vec((0.0..90.0, 0.0..60.0), 2);
    let items = vec(prop::option::weighted(0.85, (0.0..40.0, 0.0..25.0)), 6);
    let bins = vec((sizes, any::<bool>(), items), 3);
    let units = prop::sample::select(vec![1.0, 1e-3, 977.0]);
    (bins, any::<bool>(), 1..4_u8, units).prop_map(|(bins, is_whole, most_open, unit)| {
        let number = |value: f64| unit * if is_whole { value.floor() } else { value };
        let mut packing = Packing {
            items: 6,
            bins: 3,
            ..Packing::default()
        };
        for (bin, (sizes, can_shut, items)) in bins.into_iter().enumerate() {
            if can_shut {
                packing.states.push(BinState {
                    bin,
                    cost: 0.0,
                    room: SHUT,
                });
            }
            for (cost, room) in sizes {
                let room = number(room) * (1.0 + LAGRANGIAN_ROUNDING);
                packing.states.push(BinState {
                    bin,
                    cost: number(cost),
                    room,
                });
            }
            for (item, numbers) in items.into_iter().enumerate() {
                if let Some((cost, load)) = numbers {
                    packing.placements.push(Placement {
                        item,
                        bin,
                        cost: number(cost),
                        load: number(load),
                    });
                }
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
        let all = layouts_up_to(&packing, collector.best + margin);
        let least = all.iter().map(|layout| packing.cost_of(layout)).fold(f64::INFINITY, f64::min);
        prop_assert_eq!(collector.best, least);
        for layout in all.iter().filter(|layout| packing.cost_of(layout) <= least + 0.999 * margin) {
            prop_assert!(collector.offered.contains(layout), "{:?}", layout);
        }
    }
}

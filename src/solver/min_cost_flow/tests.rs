use proptest::collection::vec;
use proptest::prelude::*;

use super::start::Flow;
use super::{FlowArc, FlowBasis};

fn solve(arcs: Vec<FlowArc>, demands: &[f64]) -> Option<Flow> {
    super::solve(arcs, demands, &mut FlowBasis::default())
}

fn arc(from: u32, to: u32, cost: f64, capacity: f64) -> FlowArc {
    FlowArc {
        from,
        to,
        cost,
        capacity,
    }
}

#[test]
fn spills_to_the_more_expensive_route_and_reports_what_is_unmet() {
    let arcs = vec![arc(0, 1, 1.0, 4.0), arc(1, 2, 1.0, 9.0), arc(0, 2, 5.0, 3.0)];
    let flow = solve(arcs.clone(), &[0.0, 0.0, 6.0]).unwrap();
    assert_eq!(
        (flow.amounts, flow.prices, flow.unmet),
        (vec![4.0, 4.0, 2.0], vec![0.0, 4.0, 5.0], 0.0)
    );
    assert_eq!(solve(arcs, &[0.0, 0.0, 9.0]).unwrap().unmet, 2.0);
}

#[test]
fn an_arc_that_earns_carries_only_what_is_demanded_beyond_it() {
    let arcs = vec![arc(0, 1, -7.0, 9.0), arc(1, 2, 1.0, 9.0), arc(0, 2, -2.0, 9.0)];
    let flow = solve(arcs, &[0.0, 0.0, 4.0]).unwrap();
    assert_eq!((flow.amounts, flow.unmet), (vec![4.0, 4.0, 0.0], 0.0));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    /// The prices prove each answer: no arc that has room gains, and none that carries anything loses.
    #[test]
    fn a_start_from_other_numbers_reaches_a_proven_optimum(
        ends in vec((0..7_u32, 1..7_u32), 24),
        rounds in vec((vec((-2..20_i8, 0..9_u8), 24), vec(0..4_u8, 7), any::<bool>()), 5),
    ) {
        let mut basis = FlowBasis::default();
        for (numbers, demands, earns) in rounds {
            let mut arcs = Vec::new();
            for (&(from, to), &(cost, capacity)) in ends.iter().zip(&numbers) {
                let cost = if earns { cost } else { cost.max(0) };
                arcs.push(arc(from, to, cost.into(), capacity.into()));
            }
            let mut lacks: Vec<f64> = demands.iter().map(|&demand| f64::from(demand)).collect();
            let cold = solve(arcs.clone(), &lacks).unwrap();
            let warm = super::solve(arcs.clone(), &lacks, &mut basis).unwrap();
            prop_assert_eq!(cold.unmet > 0.0, warm.unmet > 0.0);
            for (arc, &amount) in arcs.iter().zip(&warm.amounts) {
                let gain = warm.prices[arc.to as usize] - warm.prices[arc.from as usize] - arc.cost;
                prop_assert!((0.0..=arc.capacity).contains(&amount));
                prop_assert!((gain <= 0.0 || amount == arc.capacity) && (gain >= 0.0 || amount == 0.0));
                lacks[arc.from as usize] += amount;
                lacks[arc.to as usize] -= amount;
            }
            prop_assert!(warm.unmet > 0.0 || lacks[1..].iter().all(|&lack| lack == 0.0));
        }
    }
}

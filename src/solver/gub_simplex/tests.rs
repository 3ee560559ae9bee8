use std::sync::Arc;

use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use twofloat::TwoFloat;

use super::{GubSimplex, GubStart, StepSharing, Wanted};
use crate::program::{Lp, Matrix, Sense, Vertex};
use crate::solver::Prover;

/// A matrix and its number of columns. It has sets of either sign and every sense, columns in no set, and linking
/// rows. Small whole numbers make many ties.
fn random_matrix(rng: &mut ChaCha8Rng) -> (Arc<Matrix>, usize) {
    let mut matrix = Matrix::default();
    let mut columns = 0;
    let sense = |rng: &mut ChaCha8Rng| [Sense::AtLeast, Sense::AtMost, Sense::Equal][rng.random_range(0..3)];
    for _ in 0..rng.random_range(0..12) {
        let members = columns..columns + rng.random_range(1..6);
        columns = members.end;
        let entries: Vec<_> = members
            .map(|column| (column, if rng.random_bool(0.15) { -1.0 } else { 1.0 }))
            .collect();
        matrix.push_row(entries, sense(rng));
    }
    columns += rng.random_range(1..25);
    for _ in 0..rng.random_range(0..12) {
        let mut entries = Vec::new();
        for column in 0..columns {
            // One draw in four gives an entry.
            if let Some(&value) = [1.0, 1.0, -1.0, 1.25, 3.0, -0.5].get(rng.random_range(0..24)) {
                entries.push((column, value));
            }
        }
        matrix.push_row(entries, sense(rng));
    }
    (Arc::new(matrix), columns)
}

/// Most of these LPs are feasible, as their right-hand sides are near what some point gives.
fn random_lp(rng: &mut ChaCha8Rng, matrix: &Arc<Matrix>, columns: usize) -> Lp {
    let mut whole = |least: i32, most: i32| f64::from(rng.random_range(least..=most));
    let upper: Vec<f64> = (0..columns).map(|_| whole(0, 6)).collect();
    let point: Vec<f64> = upper.iter().map(|&upper| whole(0, upper as i32)).collect();
    let mut rhs = Vec::new();
    for (row, sense) in matrix.senses.iter().enumerate() {
        let activity: f64 = matrix.row(row).map(|(column, value)| value * point[column]).sum();
        let slack = sense.slack_sign().unwrap_or(0.0) * whole(0, 3);
        let rare_shift = 5.0 * (whole(0, 30) / 30.0).floor();
        rhs.push(activity + slack + rare_shift);
    }
    Lp {
        matrix: Arc::clone(matrix),
        cost: (0..columns).map(|_| whole(-3, 8)).collect(),
        lower: None,
        upper,
        rhs,
    }
}

fn least_by_another_solver(lp: &Lp) -> Option<f64> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut columns = Vec::new();
    for (&cost, &upper) in lp.cost.iter().zip(&lp.upper) {
        columns.push(problem.add_var(cost, (0.0, upper)));
    }
    for (row, (sense, &rhs)) in lp.matrix.senses.iter().zip(&lp.rhs).enumerate() {
        let terms: Vec<_> = lp
            .matrix
            .row(row)
            .map(|(column, value)| (columns[column], value))
            .collect();
        let comparison = match sense {
            Sense::AtMost => ComparisonOp::Le,
            Sense::AtLeast => ComparisonOp::Ge,
            Sense::Equal => ComparisonOp::Eq,
        };
        problem.add_constraint(terms, comparison, rhs);
    }
    let outcome = problem.solve().ok()?;
    Some(outcome.into_solution().unwrap().objective())
}

fn bound_of(lp: &Lp, vertex: &Vertex) -> f64 {
    let duals: Vec<TwoFloat> = vertex.duals.iter().map(|&dual| dual.into()).collect();
    lp.dual_bound(&duals)
}

#[test]
fn a_chain_of_lps_agrees_with_another_solver_from_every_kind_of_start() {
    let mut feasible = 0;
    let mut infeasible = 0;
    for seed in 0..400 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let (matrix, columns) = random_matrix(rng);
        let simplex = GubSimplex::new(&matrix, columns);
        let mut start = GubStart::default();
        for step in 0..6 {
            let lp = random_lp(rng, &matrix, columns);
            if step % 3 == 2 {
                start = start.parked();
            }
            let ours = simplex.solve(
                &lp,
                Wanted::Optimum,
                StepSharing::USUAL,
                &mut start,
                &Default::default(),
            );
            match (ours, least_by_another_solver(&lp)) {
                (Some(vertex), Some(least)) => {
                    let cost = lp.cost_of(&vertex.values);
                    let bound = bound_of(&lp, &vertex);
                    assert!(
                        (cost - least).abs() < 1e-7 && (bound - least).abs() < 1e-7,
                        "seed {seed}, step {step}"
                    );
                    feasible += 1;
                }
                (None, None) => infeasible += 1,
                (ours, other) => panic!("seed {seed}, step {step}: {ours:?}, but {other:?}"),
            }
        }
    }
    assert!(
        feasible > 1500 && infeasible > 100,
        "{feasible} feasible, {infeasible} not"
    );
}

/// Customers that each have a lane from every one of a few sites, which have little room to spare.
fn transport(customers: usize, seed: u64) -> Lp {
    const SITES: usize = 8;
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let mut matrix = Matrix::default();
    let mut rhs: Vec<f64> = (0..customers).map(|_| rng.random_range(1.0..2.0)).collect();
    let upper = rhs.iter().flat_map(|&demand| [demand; SITES]).collect();
    for to in 0..customers {
        matrix.push_row((0..SITES).map(|site| (to * SITES + site, 1.0)), Sense::AtLeast);
    }
    for site in 0..SITES {
        matrix.push_row(
            (0..customers).map(|to| (to * SITES + site, 1.0 + 0.25 * (to % 2) as f64)),
            Sense::AtMost,
        );
        rhs.push(1.9 * (customers / SITES) as f64);
    }
    let cost = (0..customers * SITES)
        .map(|lane| rng.random_range(5.0..20.0) + (lane % SITES) as f64)
        .collect();
    Lp {
        matrix: Arc::new(matrix),
        cost,
        lower: None,
        upper,
        rhs,
    }
}

/// The answer, and how many pivots it took.
fn solve_afresh(lp: &Lp, wanted: Wanted) -> (Vertex, usize) {
    let simplex = GubSimplex::new(&lp.matrix, lp.cost.len());
    let mut start = GubStart::default();
    let vertex = simplex.solve(lp, wanted, StepSharing::USUAL, &mut start, &Default::default());
    (vertex.unwrap(), start.pivots)
}

#[test]
fn thousands_of_customers_move_in_few_pivots_and_alike_on_any_number_of_threads() {
    let lp = transport(StepSharing::USUAL.columns / 8, 1);
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve_afresh(&lp, Wanted::Optimum))
    };
    let (vertex, pivots) = on(1);
    let (again, _) = on(3);
    assert!(
        Prover::check(&lp, 0.0, &vertex).is_some() && pivots < 300,
        "{pivots} pivots"
    );
    assert!(vertex.values == again.values && vertex.duals == again.duals);
}

/// Each site can be fed by either of two suppliers, and nothing is limited.
#[test]
fn a_network_without_limits_is_solved_by_its_first_basis() {
    const SITES: usize = 6;
    const CUSTOMERS: usize = 200;
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut matrix = Matrix::default();
    let delivery = |site: usize, customer: usize| 2 * SITES + customer * SITES + site;
    for customer in 0..CUSTOMERS {
        matrix.push_row((0..SITES).map(|site| (delivery(site, customer), 1.0)), Sense::AtLeast);
    }
    for site in 0..SITES {
        let outflows = (0..CUSTOMERS).map(|customer| (delivery(site, customer), -1.0));
        matrix.push_row(
            [(2 * site, 1.0), (2 * site + 1, 1.0)].into_iter().chain(outflows),
            Sense::Equal,
        );
    }
    let cost: Vec<f64> = (0..delivery(0, CUSTOMERS))
        .map(|_| rng.random_range(5.0..20.0))
        .collect();
    let path = |site: usize, customer: usize| cost[2 * site].min(cost[2 * site + 1]) + cost[delivery(site, customer)];
    let cheapest = |customer: usize| {
        (0..SITES)
            .map(|site| path(site, customer))
            .fold(f64::INFINITY, f64::min)
    };
    let least: f64 = (0..CUSTOMERS).map(cheapest).sum();

    let rhs = [vec![1.0; CUSTOMERS], vec![0.0; SITES]].concat();
    let lp = Lp {
        matrix: Arc::new(matrix),
        upper: vec![1000.0; cost.len()],
        cost,
        lower: None,
        rhs,
    };
    let (vertex, pivots) = solve_afresh(&lp, Wanted::Optimum);
    assert!((lp.cost_of(&vertex.values) - least).abs() < 1e-7);
    assert_eq!(pivots, 0);
}

#[test]
fn stopping_early_saves_pivots_and_gives_a_close_bound() {
    let lp = transport(2000, 2);
    let (exact, all) = solve_afresh(&lp, Wanted::Optimum);
    let least = lp.cost_of(&exact.values);
    let (rough, some) = solve_afresh(
        &lp,
        Wanted::Bound {
            negligible: 1e-4 * least,
            deadline: None,
        },
    );
    assert!(
        some < all && (0.995 * least..least).contains(&bound_of(&lp, &rough)),
        "{some} of {all} pivots"
    );
    let (_, pivots) = solve_afresh(
        &lp,
        Wanted::Bound {
            negligible: 0.0,
            deadline: Some(std::time::Instant::now()),
        },
    );
    assert_eq!(pivots, 1);
}

/// Two hard demands, each with a column for a shortfall and one for a surplus, and a service level over both.
#[test]
fn a_row_over_all_demands_is_no_set() {
    let mut matrix = Matrix::default();
    matrix.push_row(
        [(0, 1.0), (1, 1.0), (2, 1.0), (3, 1.0), (4, 1.0), (10, 1.0)],
        Sense::AtLeast,
    );
    matrix.push_row([(0, 1.0), (1, 1.0), (2, 1.0), (6, 1.0), (7, -1.0)], Sense::Equal);
    matrix.push_row([(3, 1.0), (4, 1.0), (5, 1.0), (8, 1.0), (9, -1.0)], Sense::Equal);
    assert_eq!(super::shape::GubShape::of(&matrix, 11).set_rows, [1, 2]);
}

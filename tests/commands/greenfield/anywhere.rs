//! Free sites, against the best of all the ways to share out the customers.

use super::{BOUNDED, tuned};
use crate::brute_force::seeds;
use crate::dice::Dice;
use crate::support::{Desk, number};

type Point = [f64; 2];

const CUSTOMERS: usize = 11;
const MOST_SITES: usize = 4;

/// The least sum of distances to one site, by Weiszfeld's iteration. That crawls toward a best place that is a customer's,
/// so those are tried too.
fn cost_of_one_site(points: &[Point]) -> f64 {
    let distance = |one: Point, other: Point| (one[0] - other[0]).hypot(one[1] - other[1]);
    let cost_at = |site: Point| points.iter().map(|&point| distance(site, point)).sum::<f64>();
    let weighted_mean = |weight: &dyn Fn(Point) -> f64| {
        let total: f64 = points.iter().map(|&point| weight(point)).sum();
        [0, 1].map(|axis| points.iter().map(|&point| weight(point) * point[axis]).sum::<f64>() / total)
    };
    let mut site = weighted_mean(&|_| 1.0);
    for _ in 0..200 {
        site = weighted_mean(&|point| 1.0 / distance(site, point).max(1e-9));
    }
    points.iter().copied().map(cost_at).fold(cost_at(site), f64::min)
}

/// The least cost with one site, two sites and so on.
fn best_by_count(points: &[Point]) -> Vec<f64> {
    let members = |set: usize| Vec::from_iter((0..CUSTOMERS).filter(|at| set >> at & 1 == 1).map(|at| points[at]));
    let of_sets = (1..1 << CUSTOMERS).map(|set| cost_of_one_site(&members(set)));
    let alone: Vec<f64> = [0.0].into_iter().chain(of_sets).collect();
    let mut least = alone.clone();
    let mut best = vec![least[least.len() - 1]];
    for _ in 1..MOST_SITES {
        let with_one_more = |set: usize| {
            let parts = std::iter::successors(Some(set), |&part| (part > 0).then(|| (part - 1) & set));
            parts
                .map(|part| alone[part] + least[set ^ part])
                .fold(f64::INFINITY, f64::min)
        };
        least = (0..least.len()).map(with_one_more).collect();
        best.push(least[least.len() - 1]);
    }
    best
}

/// Clusters have many designs that no move of a site improves, so a search that stops at the first of them is caught.
#[test]
fn free_sites_are_as_good_as_any_and_their_bound_holds() {
    for seed in seeds(0, 10) {
        let dice = &mut Dice::new(seed);
        let mut drawn = |most| [(); 2].map(|()| dice.between(0, most) as f64);
        let centres = [(); 5].map(|()| drawn(1000));
        let near = |at: usize| {
            let shift = drawn(250);
            [0, 1].map(|axis| centres[at % centres.len()][axis] + shift[axis])
        };
        let points: Vec<Point> = (0..CUSTOMERS).map(near).collect();
        let lines = points
            .iter()
            .enumerate()
            .map(|(at, [x, y])| format!("C{at},1,{x},{y}\n"));
        let desk = Desk::new();
        desk.case(
            "case",
            &[
                (
                    "facilities",
                    "facility,fixed_cost,capacity,status,x,y\nDepot,0,inf,closed,0,0\n",
                ),
                (
                    "customers",
                    &format!("customer,demand,x,y\n{}", String::from_iter(lines)),
                ),
                ("arcs", "from,to,cost_per_distance\nfacilities,customers,1\n"),
            ],
        );
        let command = format!("greenfield case --like Depot --sites 1..{MOST_SITES} --among anywhere");
        let rows = tuned(&desk, BOUNDED, &command).exits(0).rows();
        assert_eq!(rows.len(), MOST_SITES);
        for (row, best) in rows.iter().zip(best_by_count(&points)) {
            let mean = number(row, "mean");
            assert!(
                (mean / best - 1.0).abs() < 0.0002,
                "seed {seed}: {best} against {row:?}"
            );
            let bound = mean * (1.0 - number(row, "gap"));
            assert!(bound <= best * (1.0 + 1e-6), "seed {seed}: {best} against {row:?}");
        }
    }
}

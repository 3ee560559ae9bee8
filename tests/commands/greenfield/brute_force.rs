//! Every set of places is costed by an LP that is written here, and solved by another solver.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::{BOUNDED, tuned};
use crate::brute_force::seeds;
use crate::dice::Dice;
use crate::support::{Desk, assert_near, number};

type Point = [f64; 2];

/// A plant supplies depots, which supply customers. One depot is there already.
struct Study {
    plant: Point,
    existing: Point,
    /// Each has a place, and a demand in each of two equally likely scenarios.
    customers: Vec<(Point, [f64; 2])>,
    fixed_cost: f64,
    capacity: f64,
}

const INBOUND: f64 = 0.3;
const SHORTAGE: f64 = 90.0;
const CLOSING: f64 = 70.0;

fn distance(one: Point, other: Point) -> f64 {
    (one[0] - other[0]).hypot(one[1] - other[1])
}

impl Study {
    fn drawn(dice: &mut Dice) -> Self {
        let point = |dice: &mut Dice| [dice.real(0.0, 100.0), dice.real(0.0, 100.0)];
        let customer = |dice: &mut Dice| (point(dice), [0, 1].map(|_| f64::from(dice.between(1, 20))));
        Self {
            plant: point(dice),
            existing: point(dice),
            customers: (0..dice.between(4, 7)).map(|_| customer(dice)).collect(),
            fixed_cost: f64::from(dice.between(50, 600)),
            capacity: dice.pick(&[15.0, 30.0, 1000.0]),
        }
    }

    fn write(&self, desk: &Desk) {
        let mut customers = "customer,scenario,demand,shortage_cost,x,y\n".to_owned();
        for (index, ([x, y], [low, high])) in self.customers.iter().enumerate() {
            customers += &format!("C{index},,,{SHORTAGE},{x},{y}\nC{index},a,{low},,,\nC{index},b,{high},,,\n");
        }
        let Self {
            plant: [plant_x, plant_y],
            existing: [x, y],
            fixed_cost,
            capacity,
            ..
        } = self;
        desk.case("case", &[
            ("customers", &customers),
            ("scenarios", "scenario,probability\na,0.5\nb,0.5\n"),
            ("suppliers", &format!("supplier,supply,x,y\nPlant,inf,{plant_x},{plant_y}\n")),
            ("facilities", &format!("facility,fixed_cost,capacity,existing,closing_cost,x,y\nOld,{fixed_cost},{capacity},yes,{CLOSING},{x},{y}\n")),
            ("arcs", &format!("from,to,cost_per_distance\nsuppliers,facilities,{INBOUND}\nfacilities,customers,1\n")),
        ]);
    }

    fn operating_cost(&self, depots: &[Point], scenario: usize) -> f64 {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let mut loads = vec![Vec::new(); depots.len()];
        for &(customer, demands) in &self.customers {
            let mut met = vec![(problem.add_var(SHORTAGE, (0.0, f64::INFINITY)), 1.0)];
            for (&depot, load) in depots.iter().zip(&mut loads) {
                let flow = problem.add_var(
                    INBOUND * distance(self.plant, depot) + distance(depot, customer),
                    (0.0, f64::INFINITY),
                );
                met.push((flow, 1.0));
                load.push((flow, 1.0));
            }
            problem.add_constraint(met, ComparisonOp::Eq, demands[scenario]);
        }
        for load in loads {
            problem.add_constraint(load, ComparisonOp::Le, self.capacity);
        }
        problem.solve().unwrap().into_solution().unwrap().objective()
    }

    /// For each number of depots, the least mean and the least cost in the worse scenario.
    fn best_by_count(&self) -> Vec<[f64; 2]> {
        let places: Vec<Point> = [self.existing]
            .into_iter()
            .chain(self.customers.iter().map(|(place, _)| *place))
            .collect();
        let mut best = vec![[f64::INFINITY; 2]; places.len() + 1];
        for set in 0..1_usize << places.len() {
            let depots: Vec<Point> = (0..places.len())
                .filter(|place| set >> place & 1 == 1)
                .map(|place| places[place])
                .collect();
            let outlay = self.fixed_cost * depots.len() as f64 + if set & 1 == 0 { CLOSING } else { 0.0 };
            let [one, other] = [0, 1].map(|scenario| outlay + self.operating_cost(&depots, scenario));
            let [mean, worst] = &mut best[depots.len()];
            *mean = mean.min(one.midpoint(other));
            *worst = worst.min(one.max(other));
        }
        best
    }
}

#[test]
fn each_number_of_sites_and_the_best_number_agree_with_brute_force() {
    for seed in seeds(0, 12) {
        let study = Study::drawn(&mut Dice::new(seed));
        let desk = Desk::new();
        study.write(&desk);
        let best = study.best_by_count();
        for (measure, figure) in ["mean", "cvar"].into_iter().enumerate() {
            let tuning = if seed % 4 == 0 { "" } else { BOUNDED };
            let ask = |sites: &str| {
                tuned(
                    &desk,
                    tuning,
                    &format!("greenfield case --like Old --minimize {figure} --alpha 0.5 {sites}"),
                )
                .exits(0)
                .rows()
            };
            let curve = ask("--sites 0..4");
            assert_eq!(curve.len(), 5);
            for (count, row) in curve.iter().enumerate() {
                assert_eq!(
                    (&*row["status"], number(row, "sites")),
                    ("optimal", count as f64),
                    "seed {seed}"
                );
                assert_near(number(row, figure), best[count][measure], 2e-6);
            }
            let chosen = &ask("")[0];
            assert_eq!(chosen["status"], "optimal", "seed {seed}");
            assert_near(
                number(chosen, figure),
                best.iter().map(|costs| costs[measure]).fold(f64::INFINITY, f64::min),
                2e-6,
            );
        }
    }
}

//! These tests plant faults inside the methods, because no input reliably brings them about.

use std::sync::Arc;

use super::Planner;
use crate::case::Case;
use crate::method::{Caveat, Optimizer, Settings};
use crate::objectives::{Foresight, Objective, Recourse, Spread, Target};
use crate::results::{Job, Row, Status};
use crate::solver::{Prover, Solver};

fn case(customers: &str, arcs: &str) -> Case {
    let facilities = "facility,fixed_cost,capacity\nF,100,1e13\nG,300,1e13\n";
    Case::from_tables([
        ("facilities.csv", facilities),
        ("customers.csv", customers),
        ("arcs.csv", arcs),
    ])
    .unwrap()
}

fn least_mean(planner: &mut Planner) -> Row {
    let target = Target {
        aims: [None; 3],
        spread: Spread::Variance,
        alpha: 0.9,
        budget: None,
        recourse: Recourse::Free,
        foresight: Foresight::Full,
    };
    let job = Job::minimizing(target, Objective::Mean).unwrap();
    planner.solve(&job).unwrap().row
}

#[test]
fn a_cost_that_cannot_be_proven_is_neither_optimal_nor_infeasible() {
    // No solver can see a demand and a limit this far below the other demand, so only refinement serves it.
    let arcs = "from,to,cost,capacity\nF,A,1,\nF,B,1,6e-10\nG,B,2,\n";
    let case = case("customer,product,demand\nA,p,1e12\nB,q,1e-9\n", arcs);
    let settings = Settings::default();
    assert_eq!(least_mean(&mut Planner::new(&case, &settings)).status, Status::Optimal);

    let mut prover = Prover::new(Solver::Embedded, Default::default());
    prover.rounds = 0;
    let mut planner = Planner::new(&case, &settings);
    planner.optimizer = Optimizer::with_prover(planner.program.clone(), &settings, Arc::new(prover));
    let row = least_mean(&mut planner);
    assert!(matches!(row.status, Status::Feasible | Status::NoSolution), "{row:?}");
    assert_eq!(row.message.as_deref(), Some(Caveat::UnprovenCost.message()));
}

#[test]
fn a_search_that_went_by_a_wrong_cost_is_done_again() {
    let case = case("customer,demand\nA,10\n", "from,to,cost\nF,A,1\nG,A,1\n");
    let settings = Settings::default();
    let mut planner = Planner::new(&case, &settings);
    let evaluator = &mut planner.optimizer.evaluator;
    evaluator.costed.insert(vec![false, true], Some([1.0].into()));
    let row = least_mean(&mut planner);
    assert_eq!((row.status, row.figures.unwrap().mean), (Status::Optimal, 110.0));
}

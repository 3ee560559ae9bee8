//! Faults inside the methods, which no input brings about on cue.

use std::sync::Arc;

use super::as_flow::AsFlow;
use super::planner::UNPROVEN;
use super::{DEFAULT_GAP, Method, Planner, Settings};
use crate::case::Case;
use crate::model::{Objective, Recourse, Spread, Target};
use crate::results::{Job, JobKind, Row, Status};
use crate::solver::{Prover, Solver};

fn case(customers: &str, arcs: &str) -> Case {
    let facilities = "facility,fixed_cost,capacity\nF,100,1e13\nG,300,1e13\n";
    Case::from_tables([("facilities.csv", facilities), ("customers.csv", customers), ("arcs.csv", arcs)]).unwrap()
}

fn settings() -> Settings {
    Settings {
        solver: Solver::Embedded,
        method: Method::Auto,
        time_limit: None,
        gap: DEFAULT_GAP,
        threads: 0,
        options: Vec::new(),
    }
}

fn least_mean(planner: &mut Planner) -> Row {
    let target =
        Target { aims: [None; 3], spread: Spread::Variance, alpha: 0.9, budget: None, recourse: Recourse::Free };
    let job =
        Job { id: "mean".to_owned(), kind: JobKind::Objective, target: target.minimizing(Objective::Mean).unwrap() };
    planner.solve(&job).unwrap().row
}

#[test]
fn a_broken_network_simplex_is_counted_and_changes_no_answer() {
    let customers = "customer,demand\nA,10\nB,20\n";
    let sound = case(customers, "from,to,cost\nF,A,1\nF,B,30\nG,A,5\nG,B,2\n");
    let crossed = case(customers, "from,to,cost\nF,B,1\nF,A,30\nG,B,5\nG,A,2\n");
    let settings = settings();
    for (wiring, is_broken) in [(&sound, false), (&crossed, true)] {
        let mut planner = Planner::new(&sound, &settings);
        planner.ledger.subproblems.flow =
            AsFlow::of(&Planner::new(wiring, &settings).ledger.subproblems.lps.operations);
        let row = least_mean(&mut planner);
        assert_eq!((row.status, row.figures.unwrap().mean), (Status::Optimal, 390.0));
        assert_eq!(planner.ledger.prover.take_tally().network_failures > 0, is_broken);
    }
}

#[test]
fn a_cost_that_cannot_be_proven_is_neither_optimal_nor_infeasible() {
    // The solver can't see a demand this far below the other, so only refinement serves it.
    let case = case("customer,product,demand\nA,p,1e12\nB,q,1e-9\n", "from,to,cost\nF,A,1\nF,B,1\nG,B,1\n");
    let settings = settings();
    assert_eq!(least_mean(&mut Planner::new(&case, &settings)).status, Status::Optimal);

    let mut prover = Prover::new(Solver::Embedded);
    prover.rounds = 0;
    let row = least_mean(&mut Planner::with(&case, &settings, Arc::new(prover)));
    assert!(matches!(row.status, Status::Feasible | Status::NoSolution), "{row:?}");
    assert_eq!(row.message.as_deref(), Some(UNPROVEN));
}

#[test]
fn a_search_that_went_by_a_wrong_cost_is_done_again() {
    let case = case("customer,demand\nA,10\n", "from,to,cost\nF,A,1\nG,A,1\n");
    let settings = settings();
    let mut planner = Planner::new(&case, &settings);
    planner.ledger.costed.insert(vec![false, true], Some([1.0].into()));
    let row = least_mean(&mut planner);
    assert_eq!((row.status, row.figures.unwrap().mean), (Status::Optimal, 110.0));
}

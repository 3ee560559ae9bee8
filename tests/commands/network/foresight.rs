//! Plans that can't see the future.

use scdgen::{Foresight, Method, Objective, Options, Status};

use super::oracle::draw::sketch_with_stock;
use super::oracle::horizon::Horizon;
use super::oracle::sketch::Sketch;
use crate::brute_force::{seeds, try_load};
use crate::support::{Desk, assert_near, column, installed, number, records};

/// The supplier fails in the second period half of the time. Warned of that, one stocks 10 just then: 20 or 30.
/// Unwarned, one always stocks them: 30.
fn shaky() -> Desk {
    let desk = Desk::new();
    let tables = [
        ("periods", "period\nnow\nlater\n"),
        (
            "suppliers",
            "supplier,period,supply,unit_cost,reliability\nS,,100,1,\nS,later,,,0.5\n",
        ),
        ("facilities", "facility,fixed_cost,capacity,holding_cost\nW,0,inf,1\n"),
        ("customers", "customer,demand,shortage_cost\nC,10,20\n"),
        ("arcs", "from,to,cost\nS,W,0\nW,C,0\n"),
    ];
    desk.case("case", &tables);
    desk
}

#[test]
fn the_least_mean_and_cvar_agree_with_brute_force() {
    use rayon::prelude::*;
    let foresight_pays = |seed: u64| {
        let sketch = sketch_with_stock(seed);
        let leasts = Horizon::new(&sketch).least_without_foresight(0.7);
        let case = try_load(&sketch.tables()).unwrap();
        let solve = |options: Options| scdgen::solve(&case, &options.alpha(0.7)).unwrap().rows()[0].clone();
        for method in [Method::Decomposition, Method::Extensive] {
            for (at, objective) in [Objective::Mean, Objective::Cvar].into_iter().enumerate() {
                let row = solve(
                    Options::default()
                        .foresight(Foresight::None)
                        .method(method)
                        .minimize(objective),
                );
                let context = format!("seed {seed}, {method:?}, {row:?}, not {leasts:?}");
                let (Some(leasts), Some(figures)) = (leasts, row.figures) else {
                    assert_eq!((row.status, leasts), (Status::Infeasible, None), "{context}");
                    continue;
                };
                assert_eq!(row.status, Status::Optimal, "{context}");
                assert!(
                    ([figures.mean, figures.cvar][at] - leasts[at]).abs() <= 2e-6 * leasts[at].abs(),
                    "{context}"
                );
            }
        }
        let foreseen = solve(Options::default()).figures;
        leasts
            .zip(foreseen)
            .is_some_and(|([least, _], foreseen)| least > foreseen.mean + 0.1)
    };
    let paying = seeds(40_000_000, 60)
        .into_par_iter()
        .filter(|&seed| foresight_pays(seed))
        .count();
    assert!(paying >= 10, "foresight matters in only {paying} cases");
}

#[test]
fn stock_is_bought_before_anyone_knows_that_it_is_needed() {
    let desk = shaky();
    desk.scdgen("run case --out warned")
        .exits(0)
        .says("This assumes foresight");
    assert!(
        !desk
            .scdgen("run case --foresight none --out unwarned")
            .exits(0)
            .out
            .contains("assumes foresight")
    );
    let stock = |run: &str| column(&records(&desk.read(&format!("{run}/plans/mean/stock.csv"))), "scenario");
    assert_eq!((stock("warned").len(), stock("unwarned").len()), (1, 2));
    assert!(stock("warned")[0].ends_with("S down from later"));
    let commands = [
        ("report warned", 25.0),
        ("report unwarned", 30.0),
        ("evaluate case --open W", 25.0),
        ("evaluate case --open W --foresight none", 30.0),
        (
            "evaluate case --design warned/plans/mean/design.csv --foresight none",
            30.0,
        ),
        ("replicate case --scenarios 2 --replications 2 --foresight none", 30.0),
    ];
    for (command, mean) in commands {
        assert_near(number(&desk.table(command)[0], "mean"), mean, 1e-9);
    }
    let analysis = &desk.table("analyze case")[0];
    assert_eq!(
        ["least_mean", "no_foresight_mean", "foresight_value"].map(|key| &*analysis[key]),
        ["25", "30", "5"]
    );
    // A run folder knows which of the two it holds.
    desk.scdgen("run case --out unwarned").exits(2).says("foresight");
}

#[test]
fn an_emissions_limit_must_be_kept_whatever_follows() {
    let desk = Desk::new();
    let tables = [
        ("periods", "period\n1\n2\n"),
        ("scenarios", "scenario,probability\ncalm,0.5\nboom,0.5\n"),
        (
            "suppliers",
            "supplier,period,supply,unit_cost,emissions\nCoal,,inf,1,1\nWind,1,inf,3,\nWind,2,0,,\n",
        ),
        ("customers", "customer,scenario,1,2\nC,,10,0\nC,boom,,10\n"),
        ("arcs", "from,to,cost\nsuppliers,C,0\n"),
        ("case.toml", "emissions_limit = 10"),
    ];
    desk.case("case", &tables);
    assert_near(number(&desk.table("run case")[0], "mean"), (10.0 + 40.0) / 2.0, 1e-9);
    assert_near(
        number(&desk.table("run case --foresight none")[0], "mean"),
        (30.0 + 40.0) / 2.0,
        1e-9,
    );
}

#[test]
fn a_case_may_have_a_plan_only_with_foresight() {
    let desk = shaky();
    // Nothing may be left at the end, so the stock that one scenario needs is too much for the other.
    let tables = [
        ("scenarios", "scenario,probability\ncalm,0.5\nboom,0.5\n"),
        ("suppliers", "supplier,now,later\nS,100,0\n"),
        (
            "facilities",
            "facility,fixed_cost,capacity,max_stock now,max_stock later\nW,0,inf,50,0\n",
        ),
        ("customers", "customer,scenario,now,later\nC,,10,5\nC,boom,,20\n"),
    ];
    desk.case("case", &tables);
    desk.scdgen("run case").exits(0);
    desk.scdgen("run case --foresight none")
        .exits(1)
        .says("no design has a plan without foresight, though some have");
    desk.scdgen("evaluate case --open W --foresight none")
        .exits(1)
        .says("foresight");
    assert_eq!(desk.table("analyze case")[0]["foresight_value"], "");
}

#[test]
fn other_objectives_refuse_it() {
    let desk = shaky();
    desk.write(
        "case/goals.csv",
        "mean_goal,mean_weight,variance_goal,variance_weight\n1,1,1,1\n",
    );
    for command in [
        "run",
        "run --minimize variance",
        "run --minimize risk --budget 9",
        "frontier",
        "build",
    ] {
        let ran = desk.scdgen(&format!("{command} case --foresight none"));
        ran.exits(2)
            .says("--foresight none works with the mean and the CVaR, and not with");
    }
}

#[test]
fn every_solver_and_format_takes_the_tree() {
    if !installed(&["highs", "scip", "cbc", "glpsol"]) {
        return;
    }
    let pays = |sketch: &Sketch| {
        let horizon = Horizon::new(sketch);
        let leasts = horizon.least_without_foresight(0.9)?;
        (leasts[0] > horizon.oracle().least_mean()? + 1.0).then(|| (sketch.tables(), leasts))
    };
    for (tables, leasts) in (41_000_000..).filter_map(|seed| pays(&sketch_with_stock(seed))).take(2) {
        let desk = Desk::new();
        desk.tables("case", &tables);
        for (objective, least) in ["mean", "cvar"].into_iter().zip(leasts) {
            let options = format!("case --foresight none --minimize {objective}");
            for solver in ["highs", "scip", "cbc", "glpk"] {
                let row = &desk.table(&format!("run {options} --solver {solver}"))[0];
                assert_eq!([&row["status"], &row["message"]], ["optimal", ""], "{solver}");
                assert_near(number(row, objective), least, 2e-6);
            }
            for format in ["mps", "lp", "nl", "osil"] {
                assert_near(
                    super::routes::through_scip(&desk, &options, objective, format),
                    least,
                    2e-6,
                );
            }
            assert_near(super::routes::through_ampl(&desk, &options, objective), least, 2e-6);
        }
    }
}

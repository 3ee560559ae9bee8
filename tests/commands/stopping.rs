//! `--gap-amount`, `--deadline`, and what the output says of a search that stopped early.

use std::sync::{Arc, Mutex};

use scdgen::{Case, Objective, Options, Progress};

use crate::support::{Desk, ROOT, assert_near, installed, number, without_times};

const TOO_LATE: &str = "the deadline came before its turn";

#[test]
fn a_sum_of_money_ends_a_search_and_bounds_what_is_lost() {
    let desk = Desk::new();
    let mut methods = vec!["--method decomposition", "--method extensive"];
    methods.extend(installed(&["scip"]).then_some("--solver scip"));
    for (case, objective, figure) in [
        ("small", "mean", "mean"),
        ("small", "cvar", "cvar"),
        // A solver lists nearly every design for this objective, so it gets a case with few.
        ("wine", "variance --recourse optimal", "std_dev"),
    ] {
        let command = format!("run cases/{case} --minimize {objective}");
        let best = &desk.table(&command)[0];
        let amount = 0.2 * number(best, figure);
        for method in &methods {
            let row = &desk.table(&format!("{command} {method} --gap-amount {amount}"))[0];
            let lost = number(row, figure) - number(best, figure);
            assert_eq!(row["status"], "optimal");
            assert!(
                lost <= number(row, "gap_amount") + 1e-6 * amount,
                "{objective} {method}: {row:?}"
            );
            assert!(
                number(row, "gap_amount") <= amount * (1.0 + 1e-6),
                "{objective} {method}: {row:?}"
            );
        }
    }
    let stopped = &desk.table("run cases/regional --minimize mean --gap-amount 1e9")[0];
    assert_eq!(stopped["status"], "optimal");
    assert!(
        number(stopped, "gap") > 0.001,
        "the search went on to its default gap: {stopped:?}"
    );
    assert_near(
        number(stopped, "gap_amount"),
        number(stopped, "gap") * number(stopped, "mean"),
        1e-6,
    );
}

#[test]
fn no_sum_of_money_ends_the_search_for_the_least_risk_or_emissions() {
    let desk = Desk::new();
    let budget = number(&desk.table("run cases/small --minimize mean")[0], "mean");
    let command = format!("run cases/small --minimize risk --budget {budget}");
    let row = &desk.table(&format!("{command} --gap-amount 1e12"))[0];
    assert_eq!(
        (&row["risk"], &*row["gap_amount"]),
        (&desk.table(&command)[0]["risk"], "")
    );
    let least_limit = |options: &str| {
        let rows = desk.table(&format!(
            "frontier cases/carbon --spread emissions --points 2 {options}"
        ));
        number(rows.last().unwrap(), "emissions_limit")
    };
    assert_near(least_limit("--gap-amount 20000"), least_limit(""), 1e-6);
}

#[test]
fn bad_limits_are_refused() {
    let desk = Desk::new();
    for value in ["-1", "inf", "nan"] {
        desk.scdgen(&format!("run cases/starter --gap-amount={value}"))
            .exits(2)
            .says("a sum of money of at least 0");
    }
    for value in ["0", "-1", "nan"] {
        desk.scdgen(&format!("run cases/starter --deadline={value}"))
            .exits(2)
            .says("more than 0 seconds");
    }
    desk.scdgen("run cases/starter --deadline inf --gap-amount 0").exits(0);
}

#[test]
fn every_format_says_what_a_wide_gap_may_cost() {
    let desk = Desk::new();
    let row = &desk.table("run cases/regional --minimize mean --gap 0.5 --out wide")[0];
    assert_eq!(row["status"], "optimal");
    let note = desk.json("report wide")["notes"][0].as_str().unwrap().to_owned();
    let stated: f64 = note
        .split("up to ")
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .replace(',', "")
        .parse()
        .unwrap();
    assert_near(stated, number(row, "gap_amount"), 0.005);
    for format in ["table", "markdown", "latex", "html", "csv"] {
        desk.scdgen(&format!("report wide --format {format}"))
            .exits(0)
            .says("may be left on the table");
    }
    desk.scdgen("report wide").says("gap_amount");
    desk.shell("$SCDGEN report wide --format xlsx > wide.xlsx").exits(0);
    let mut book: calamine::Xlsx<_> = calamine::open_workbook(desk.path("wide.xlsx")).unwrap();
    let notes = calamine::Reader::worksheet_range(&mut book, "notes").unwrap();
    assert!(notes.cells().any(|cell| *cell.2 == *note));

    // A folder of an earlier release has only the relative gap.
    desk.shell(r#"sed -i -E 's/"gap_amount":[^,]*,//' wide/rows/0000.json"#)
        .exits(0);
    assert_near(
        number(&desk.table("report wide")[0], "gap_amount"),
        number(row, "gap_amount"),
        1e-6,
    );

    assert!(!desk.scdgen("run cases/small --minimize mean").out.contains("gap"));
}

#[test]
fn no_kind_of_table_calls_a_rough_plan_the_best() {
    let desk = Desk::new();
    desk.write(
        "growth.csv",
        "name,table,column,multiply\ngrowth,customers,demand,1.2\n",
    );
    desk.write("pairs.csv", ",mean,cvar\nmean,1,3\ncvar,,1\n");
    let commands = [
        "run cases/regional --minimize mean --alternatives 2",
        "compare cases/regional --whatifs growth.csv",
        "sweep cases/regional --table customers --column demand --multiply 1..1.1 --steps 1",
        "stress cases/medium",
        "frontier cases/medium --spread cvar --points 3",
        "analyze cases/medium",
        "weights pairs.csv --case cases/medium",
    ];
    for command in commands {
        let page = desk
            .scdgen(&format!("{command} --gap 0.5 --format html"))
            .says(" on the table")
            .out;
        let markup = page.split("<script").next().unwrap();
        for claim in [
            "that is best",
            "design is best",
            "does best",
            "second best",
            "The best designs",
            "the best one",
            "best design",
            "its least",
        ] {
            assert!(!markup.contains(claim), "{command} says {claim:?}");
        }
    }
}

#[test]
fn a_deadline_that_has_passed_leaves_one_plan_and_honest_rows() {
    let desk = Desk::new();
    desk.write("pairs.csv", ",mean,cvar\nmean,1,3\ncvar,,1\n");
    let late = |command: &str| desk.scdgen(&format!("{command} --deadline 1e-9 --format csv"));
    for command in [
        "run cases/wine",
        "run cases/depots --minimize mean --alternatives 3",
        "compare cases/depots",
        "sweep cases/depots --table customers --column demand --multiply 1..2",
    ] {
        let rows = late(command).exits(1).says(TOO_LATE).rows();
        assert_eq!(rows[0]["status"], "feasible", "{command}");
        assert!(rows[1..].iter().all(|row| row["status"] == "no_solution"), "{command}");
    }
    late("stress cases/depots")
        .exits(1)
        .says(TOO_LATE)
        .says("the cheapest that was found");
    late("frontier cases/wine")
        .exits(1)
        .says("parts of the front may be missing");
    late("frontier cases/wine --recourse optimal")
        .exits(0)
        .says("This front is incomplete");
    late("frontier cases/carbon --spread emissions").says("cleaner plans may exist");
    assert_eq!(late("analyze cases/wine").exits(1).rows()[0]["status"], "no_solution");
    assert_eq!(
        late("replicate cases/wine-sampled --scenarios 5").exits(1).rows()[0]["samples"],
        "1"
    );
    late("weights pairs.csv --case cases/wine")
        .exits(0)
        .says("these goals and units are rough");
}

#[test]
fn a_run_that_its_deadline_cut_short_gets_further_each_time() {
    let desk = Desk::new();
    let command = "analyze cases/wine --budget 2200000 --deadline 1e-9 --out late --format json";
    for left in [3, 2, 1] {
        desk.scdgen(command).exits(1);
        let stored = desk.shell("grep -l no_solution late/rows/*.json").out;
        assert_eq!(stored.lines().count(), left);
    }
    let ran = desk
        .scdgen(command)
        .exits(0)
        .says("the EVPI may be far too low")
        .says("no VSS");
    assert!(
        !ran.out.contains("\"optimal\"") && !ran.out.contains("infeasible"),
        "{}",
        ran.out
    );
    desk.scdgen(&command.replace("1e-9", "60"))
        .exits(2)
        .says("the option deadline has changed");
}

#[test]
fn a_distant_deadline_changes_no_result() {
    let desk = Desk::new();
    for command in [
        "run cases/wine",
        "frontier cases/wine --points 5",
        "compare cases/depots",
        "sweep cases/depots --table customers --column demand --multiply 1..2",
        "analyze cases/expansion",
    ] {
        let timed = desk.table(&format!("{command} --deadline 100000 --time-limit 10000"));
        assert_eq!(without_times(timed), without_times(desk.table(command)), "{command}");
    }
}

#[test]
fn progress_tells_the_cost_whatever_the_objective() {
    let case = Case::load(format!("{ROOT}/cases/small")).unwrap();
    let least = scdgen::solve(&case, &Options::default().minimize(Objective::Mean))
        .unwrap()
        .rows()[0]
        .figures
        .unwrap();
    let seen = Arc::new(Mutex::new(Vec::new()));
    let heard = Arc::clone(&seen);
    let options = Options::default()
        .minimize(Objective::Variance)
        .on_progress(move |progress| {
            if let Progress::Best(best) = progress {
                heard.lock().unwrap().push(best);
            }
        });
    scdgen::solve(&case, &options).unwrap();
    let seen = seen.lock().unwrap();
    assert!(
        seen.iter()
            .all(|best| (0.999..10.0).contains(&(best.cost / least.mean))),
        "{seen:?}"
    );
    let bounded = seen.iter().find(|best| best.gap_amount > Some(0.0)).unwrap();
    assert!(
        bounded.to_string().starts_with("best cost ") && bounded.to_string().contains("% ("),
        "{bounded}"
    );
}

/// Wherever the limit falls, in the relaxation or on the tree, the bound that is given must hold.
#[test]
fn a_stopped_search_without_foresight_has_a_true_gap() {
    let desk = Desk::new();
    desk.scdgen("init case --example expansion").exits(0);
    for objective in ["mean", "cvar"] {
        let search = format!("run case --foresight none --minimize {objective}");
        let least = number(&desk.table(&format!("{search} --method extensive"))[0], objective);
        for limit in [0.001, 0.004, 0.02, 0.1] {
            let row = &desk.table(&format!("{search} --time-limit {limit}"))[0];
            let bound = number(row, objective) - row["gap_amount"].parse().unwrap_or(f64::INFINITY);
            assert!(
                bound <= least + 1e-6 * least.abs(),
                "{objective} at {limit}: {bound} is above {least}"
            );
        }
    }
}

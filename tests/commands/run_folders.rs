//! Nothing is lost: saving, resuming, locking, and folders of earlier releases.

use std::process::Stdio;
use std::time::Duration;

use crate::random_case::Dice;
use crate::support::{Desk, assert_near, column, eventually, number, records, without_times};

#[test]
fn a_folder_keeps_the_table_and_plans_that_add_up() {
    let desk = Desk::new();
    let printed = desk
        .scdgen("run cases/wine --goal 2 --goal 29 --format csv --out kept")
        .exits(0);
    assert_eq!(printed.out, desk.read("kept/table.csv"));
    assert_eq!(printed.out, desk.scdgen("report kept --format csv").exits(0).out);
    let costs = records(&desk.read("kept/plans/2/scenario_costs.csv"));
    assert_near(
        costs
            .iter()
            .map(|row| number(row, "probability") * number(row, "cost"))
            .sum(),
        2_086_941.0,
        1e-6,
    );
    let flows = records(&desk.read("kept/plans/29/flows.csv"));
    let delivered = flows
        .iter()
        .filter(|flow| flow["scenario"] == "boom" && flow["to_type"] == "customer");
    assert_near(delivered.map(|flow| number(flow, "quantity")).sum(), 640.0, 1e-9);
    assert!(desk.read("kept/plans/29/expansions.csv").contains("boom,F,40"));
    assert!(
        records(&desk.read("kept/plans/2/shortfalls.csv"))
            .iter()
            .any(|row| number(row, "quantity") > number(row, "unmet"))
    );
    let study: serde_json::Value = serde_json::from_str(&desk.read("kept/run.json")).unwrap();
    assert!(
        study["format"] == 1
            && study["request"]["solver_version"]
                .as_str()
                .unwrap()
                .starts_with("HiGHS")
    );
}

#[test]
fn twenty_kills_all_resume_to_the_same_table() {
    let desk = Desk::new();
    let mut dice = Dice::new(6);
    let whole = without_times(desk.table("run cases/wine"));
    for kill in 0..20 {
        let command = format!("run cases/wine --out killed-{kill}");
        let mut child = desk
            .start(&command)
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        if kill > 2 {
            let row = desk.path(&format!("killed-{kill}/rows/{:04}.json", dice.between(0, 45)));
            while !row.exists() && child.try_wait().unwrap().is_none() {
                std::thread::sleep(Duration::from_micros(200));
            }
        }
        std::thread::sleep(Duration::from_micros(dice.between(0, 4000).into()));
        child.kill().unwrap();
        child.wait().unwrap();
        let before = desk.scdgen(&format!("report killed-{kill} --format csv")).rows();
        let resumed = desk.table(&command);
        // A row that was kept still has the time that it first took.
        assert!(
            before
                .iter()
                .filter(|row| row["status"] == "optimal")
                .all(|row| resumed.contains(row))
        );
        assert_eq!(without_times(resumed), whole);
    }
}

#[test]
fn a_full_disk_loses_nothing() {
    let desk = Desk::new();
    desk.table("run cases/wine --out kept");
    desk.shell("rm -r kept/rows/005* kept/plans/5? kept/table.csv").exits(0);
    desk.shell("ulimit -f 1; \"$SCDGEN\" run cases/wine --out kept 2>&1 | cat; exit ${PIPESTATUS[0]}")
        .exits(2)
        .says("can't be written");
    let resumed = desk
        .scdgen("run cases/wine --out kept --format csv")
        .exits(0)
        .says("50 of 55 rows kept");
    assert_eq!(
        without_times(resumed.rows()),
        without_times(desk.table("run cases/wine"))
    );
}

#[test]
fn a_changed_case_or_option_is_never_mixed_in() {
    let desk = Desk::new();
    desk.shell("cp -rL cases/wine mine").exits(0);
    desk.table("run mine --goal 2 --out kept");
    let table = desk.read("kept/table.csv");
    desk.table("run mine --goal 2 --out kept --jobs 1");
    desk.scdgen("run mine --goal 2 --out kept --gap 0.01")
        .exits(2)
        .says("gap has changed");
    desk.scdgen("frontier mine --out kept")
        .exits(2)
        .says("made by `scdgen run`");
    desk.shell("sed -i s/475000/475001/ mine/facilities.csv").exits(0);
    desk.scdgen("run mine --goal 2 --out kept")
        .exits(2)
        .says("the case has changed");
    assert_eq!(desk.read("kept/table.csv"), table);
}

#[test]
fn other_peoples_files_are_left_alone() {
    let desk = Desk::new();
    desk.write("taken/table.csv", "mine");
    desk.scdgen("run cases/wine --goal 2 --out taken")
        .exits(2)
        .says("table.csv");
    desk.write("shared/notes.txt", "mine");
    desk.table("run cases/wine --goal 2 --out shared");
    desk.write("shared/table.csv", "mine");
    desk.scdgen("run cases/wine --goal 2 --out shared")
        .exits(2)
        .says("won't overwrite");
    assert_eq!(
        desk.shell("cat taken/table.csv shared/notes.txt shared/table.csv").out,
        "mineminemine"
    );
}

#[test]
fn a_second_run_is_kept_out_and_an_interrupt_exits_130() {
    let desk = Desk::new();
    let mut first = desk
        .start("run cases/regional --out busy")
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    eventually("the first run starts", || desk.path("busy/run.json").exists());
    desk.scdgen("run cases/regional --out busy")
        .exits(2)
        .says("another scdgen");
    // SAFETY: the process is our own child.
    unsafe { libc::kill(first.id() as i32, libc::SIGINT) };
    assert_eq!(first.wait().unwrap().code(), Some(130));
}

/// These folders were written at format 1, and are never written again.
#[test]
fn folders_of_format_1_open_whole() {
    let desk = Desk::with_fixtures("format-1");
    let now = desk.scdgen("report run --format csv").exits(0).out;
    let then = desk.read("run/table.csv");
    // Later columns come last.
    let added = then.lines().zip([
        ",emissions,profit,emissions_limit,fill_rate,dominated_by,gap_amount\n",
        ",0,,,,,0\n",
    ]);
    assert_eq!(now, String::from_iter(added.flat_map(|(old, new)| [old, new])));
    assert_eq!(desk.scdgen("tasks run").exits(0).out, "");
    assert_eq!(column(&desk.table("collect build"), "open"), ["E|F|G"]);
    desk.shell("sed -i 's/\"format\": 1/\"format\": 999/' run/run.json build/manifest.json")
        .exits(0);
    desk.scdgen("report run").exits(2).says("later scdgen");
    desk.scdgen("collect build").exits(2).says("later scdgen");
}

#[test]
fn a_row_file_of_a_later_format_is_refused_and_left_alone() {
    let desk = Desk::new();
    let run = "run cases/wine --goal 2 --out kept";
    desk.table(run);
    let later = desk
        .read("kept/rows/0000.json")
        .replacen("{\"format\":1,\"rows\"", "{\"format\":2,\"lines\"", 1);
    desk.write("kept/rows/0000.json", &later);
    for command in [run, "report kept", "tasks kept", "task kept 0"] {
        desk.scdgen(command)
            .exits(2)
            .says("0000.json: format 2 is from a later scdgen");
    }
    assert_eq!(desk.read("kept/rows/0000.json"), later);
}

#[test]
fn a_damaged_row_file_is_named_and_kept_and_its_row_solved_again() {
    let desk = Desk::new();
    let run = "run cases/wine --goal 2 --goal 29 --out kept";
    let whole = without_times(desk.table(run));
    let sound = desk.read("kept/rows/0001.json");
    for damaged in [
        sound[..sound.len() / 2].to_owned(),
        String::new(),
        sound.replace("\"flows\":[", "\"flows\":[1,"),
    ] {
        desk.write("kept/rows/0001.json", &damaged);
        desk.scdgen("report kept --format html")
            .exits(1)
            .says("kept/rows/0001.json: this file is damaged");
        assert_eq!(
            desk.scdgen("tasks kept")
                .exits(0)
                .says("0001.json: this file is damaged")
                .out,
            "0\n"
        );
        let resumed = desk
            .scdgen(&format!("{run} --format csv"))
            .exits(0)
            .says("so 29 counts as not solved");
        assert_eq!(without_times(resumed.rows()), whole);
        assert_eq!(desk.read("kept/rows/0001.json.damaged"), damaged);
    }
}

#[test]
fn a_plan_that_a_power_cut_left_empty_is_made_again() {
    let desk = Desk::new();
    let command = "run cases/wine --goal 2 --goal 29 --out kept";
    desk.table(command);
    let flows = desk.read("kept/plans/29/flows.csv");
    desk.write("kept/plans/29/flows.csv", "");
    desk.scdgen(command).exits(0).says("1 of 2 rows kept");
    assert_eq!(desk.read("kept/plans/29/flows.csv"), flows);

    desk.write("kept/plans/29/flows.csv", "");
    assert_eq!(desk.scdgen("tasks kept").exits(0).out, "0\n");
    desk.scdgen("task kept 0").exits(0);
    assert_eq!(desk.read("kept/plans/29/flows.csv"), flows);
}

#[test]
fn a_files_name_is_part_of_the_case_where_it_decides_the_meaning() {
    let desk = Desk::with_fixtures("answers/stale-after-rename");
    desk.shell("mkdir case && mv *.csv case").exits(0);
    assert_eq!(desk.table("run case --out kept")[0]["mean"], "290");
    desk.scdgen("run case --out planned --executor manual").exits(0);
    desk.scdgen("build case --out models").exits(0);
    desk.shell("mv case/customers.csv case/Customers.CSV").exits(0);
    desk.scdgen("run case --out kept").exits(0).says("resuming");

    desk.shell("mv case/distances.csv case/capacities.csv").exits(0);
    assert_eq!(desk.table("run case")[0]["mean"], "320");
    desk.scdgen("run case --out kept").exits(2).says("the case has changed");
    desk.scdgen("task planned 0").exits(2).says("the case has changed");
    desk.scdgen("collect models").exits(2).says("its solutions are stale");
}

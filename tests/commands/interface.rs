//! The command line's manners.

use crate::support::{Desk, installed};

#[test]
fn the_starter_case_goes_from_init_to_a_decision() {
    let desk = Desk::new();
    desk.scdgen("init mine").exits(0);
    desk.scdgen("check mine").exits(0).says("no mistakes");
    assert!(desk.table("run mine").iter().all(|row| row["status"] == "optimal"));
    assert!(desk.table("frontier mine --recourse optimal").len() > 1);
    desk.shell("cd mine && \"$SCDGEN\" run").exits(0).says("balanced");
}

#[test]
fn every_command_has_an_example_and_a_place_in_the_manual() {
    let desk = Desk::new();
    let help = desk.scdgen("--help").out;
    let manual = desk.scdgen("man").exits(0).out;
    let listed = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed
        .filter(|line| !line.starts_with("   "))
        .filter_map(|line| line.split_whitespace().next())
        .filter(|name| *name != "help")
        .collect();
    assert!(commands.len() > 15);
    for command in commands {
        desk.scdgen(&format!("{command} --help"))
            .exits(0)
            .says("Example")
            .says(&format!("scdgen {command}"));
        assert!(manual.contains(&format!("SCDGEN {}", command.to_uppercase())));
    }
    desk.shell("\"$SCDGEN\" completions bash > complete && . ./complete && complete -p scdgen")
        .exits(0);
}

#[test]
fn bad_usage_exits_2_with_the_cause() {
    let desk = Desk::new();
    let mistakes = [
        ("run nowhere", "nowhere"),
        ("run cases/wine --goal 56", "no goal \"56\""),
        ("run cases/wine --minimize risk", "needs a budget"),
        ("run cases/wine --alpha 1", "alpha"),
        ("run cases/wine --gap NaN", "gap"),
        ("run cases/wine --time-limit 0", "time limit"),
        ("run cases/wine --solver skip", "scip"),
        ("run cases/wine --solver-option nonsense=1", "nonsense"),
        ("run cases/wine --executor slurm", "--out"),
        ("build cases/wine --solver highs --format nl", "reads only"),
        ("build cases/wine --recourse optimal", "no single model"),
        ("report cases", "not a run folder"),
        ("collect cases", "not a build folder"),
    ];
    mistakes
        .iter()
        .for_each(|(command, cause)| drop(desk.scdgen(command).exits(2).says(cause)));
}

#[test]
fn pipes_get_no_progress_and_may_close() {
    let desk = Desk::new();
    assert_eq!(desk.scdgen("run cases/wine --format csv --quiet").exits(0).err, "");
    assert!(!desk.scdgen("run cases/wine").err.contains(['\r', '\u{1b}']));
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert_eq!(
        Desk::finish(desk.start("run cases/wine").stdout(writer)).exits(0).err,
        ""
    );
}

#[test]
fn a_terminal_shows_the_best_cost_and_the_gap_without_colour() {
    if installed(&["script"]) {
        let watch = "TERM=xterm NO_COLOR=1 script -qec 'stty cols 160; \"$SCDGEN\" run cases/regional --minimize mean --gap 0.05' /dev/null";
        let screen = Desk::new()
            .shell(watch)
            .exits(0)
            .says("best cost ")
            .says(", gap ")
            .says("% (")
            .out;
        assert!(!screen.split('\u{1b}').skip(1).any(|code| {
            code.trim_start_matches(|letter: char| !letter.is_alphabetic())
                .starts_with('m')
        }));
    }
}

#[test]
fn templates_can_be_written_out_and_overridden() {
    let desk = Desk::new();
    desk.scdgen("templates mine").exits(0);
    desk.shell("sed -i '1i \\\\\\\\ my header' mine/model.lp.j2 && echo 'my table' >> mine/table.md.j2")
        .exits(0);
    desk.scdgen("build cases/wine --goal 2 --format lp --templates mine --out models")
        .exits(0);
    assert!(desk.read("models/goal-2.lp").contains("my header"));
    desk.scdgen("run cases/wine --goal 2 --format markdown --templates mine")
        .exits(0)
        .says("my table");
    desk.scdgen("templates mine")
        .exits(2)
        .says("mine/model.lp.j2: already exists, and is never overwritten");
    assert!(desk.read("mine/model.lp.j2").contains("my header"));
}

#[test]
fn the_json_of_real_runs_keeps_its_schema() {
    let schema = serde_json::from_str(include_str!("../../docs/table.schema.json")).unwrap();
    for command in [
        "run cases/wine",
        "run cases/wine --minimize mean",
        "frontier cases/wine --recourse optimal",
    ] {
        let table = Desk::new().json(command);
        assert_eq!(
            jsonschema::validate(&schema, &table).map_err(|error| error.to_string()),
            Ok(())
        );
    }
}

#[test]
fn solvers_lists_what_is_found() {
    let rows = Desk::new().table("solvers");
    assert_eq!(
        (rows.len(), rows[0]["name"].as_str(), rows[0]["status"].as_str()),
        (8, "embedded", "found")
    );
}

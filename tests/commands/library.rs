//! The library does what the command does, and its errors can be told apart.

use std::sync::{Arc, Mutex};

use scdgen::{
    Cancellation, Cancelled, Case, Cell, ChosenDesign, Cluster, Example, FolderInUse, FolderMismatch, InvalidOption,
    Message, Mistakes, ModelFormat, Objective, Options, Progress, Replications, ReportFormat, Sampler,
    SolverUnavailable, Status, Table, TableInput, Unfinished, Units, WhatIf,
};

use crate::support::{Desk, ROOT, records, without_times};

fn shipped(name: &str) -> Case {
    Case::load(format!("{ROOT}/cases/{name}")).unwrap()
}

/// Large alone costs 180 + 2 × 16.
fn tiny(arcs: &str) -> anyhow::Result<Case> {
    Case::from_tables([
        (
            "facilities",
            "facility,fixed_cost,capacity\nSmall,100,10\nLarge,180,30\n",
        ),
        ("customers", "customer,demand\nCity,16\n"),
        ("arcs", arcs),
    ])
}

const ARCS: &str = "from,to,cost\nSmall,City,1\nLarge,City,2\n";

#[test]
fn each_function_gives_what_its_command_prints() {
    let desk = Desk::new();
    let depots = &shipped("depots");
    let plain = &Options::default();
    let matrix = ",mean,risk\nmean,1,4\nrisk,,1\n";
    desk.write("matrix.csv", matrix);
    let sampler = Sampler::of(&shipped("wine-sampled"));
    let design = ChosenDesign::opening(["Swindon", "Doncaster"]);
    let same_work: [(&str, anyhow::Result<Table>); 8] = [
        (
            "run cases/depots --jobs 1",
            scdgen::solve(depots, &plain.clone().jobs(1)),
        ),
        ("check cases/depots", scdgen::check(depots, plain)),
        ("analyze cases/depots", scdgen::analyze(depots, plain)),
        ("stress cases/depots", scdgen::stress(depots, None, plain)),
        (
            "compare cases/depots",
            scdgen::compare(depots, depots.what_ifs().unwrap(), plain),
        ),
        (
            "evaluate cases/depots --open Swindon,Doncaster",
            scdgen::evaluate(depots, &design, plain),
        ),
        (
            "replicate cases/wine-sampled --scenarios 4 --replications 3 --seed 9",
            scdgen::replicate(&sampler, &Replications::new(3, 4).seed(9), plain),
        ),
        ("solvers", scdgen::solvers(plain)),
    ];
    for (command, table) in same_work {
        let table = table.unwrap();
        let csv = table.render(ReportFormat::Csv).unwrap();
        assert_eq!(csv, table.main_sheet().to_csv().unwrap());
        let [mut own, mut printed] = [records(&csv), desk.table(command)].map(without_times);
        // Only the command is given the tests' own solvers.
        [&mut own, &mut printed]
            .into_iter()
            .filter(|_| command == "solvers")
            .for_each(|rows| rows.truncate(1));
        assert_eq!(own, printed, "{command}");
    }
    let weights = scdgen::weights(&TableInput::text("matrix", matrix), Units::OfCase(depots), plain).unwrap();
    let printed = desk.scdgen("weights matrix.csv --case cases/depots").exits(0).out;
    assert_eq!(weights.render(ReportFormat::Table).unwrap(), printed);
}

#[test]
fn a_sample_and_a_saved_case_are_the_commands_files() {
    let desk = Desk::new();
    let case = Example::Starter.case().unwrap();
    scdgen::sample(&case, 5, 3)
        .unwrap()
        .save(desk.path("our-sample"))
        .unwrap();
    case.save(desk.path("our-tidy")).unwrap();
    Example::Starter.save(desk.path("starter")).unwrap();
    desk.scdgen("sample starter --scenarios 5 --seed 3 --out sample")
        .exits(0);
    desk.scdgen("tidy starter --out tidy").exits(0);
    desk.shell("diff -r sample our-sample && diff -r tidy our-tidy")
        .exits(0);
}

#[test]
fn a_plan_is_the_same_in_memory_and_in_a_run_folder() {
    let desk = Desk::new();
    let case = shipped("expansion");
    // Only a plan with a notice has every table.
    let least = Options::default().minimize(Objective::Mean).notice(1);
    let kept = scdgen::solve(&case, &least.clone().keep_plans(true)).unwrap();
    scdgen::solve(&case, &least.clone().out(desk.path("results"))).unwrap();
    let stored = scdgen::report(desk.path("results")).unwrap();
    for name in Table::PLAN_TABLES {
        let file = desk.read(&format!("results/plans/mean/{name}.csv"));
        for table in [&kept, &stored] {
            assert_eq!(table.plan("mean", name).unwrap().unwrap().csv(), file);
        }
    }
    let first = kept
        .plan("mean", "road_map")
        .unwrap()
        .unwrap()
        .rows()
        .next()
        .unwrap()
        .unwrap();
    assert_eq!(
        first[0],
        Cell::Text("2027".to_owned()),
        "a period is a name, though it looks like a number"
    );
    let unkept = scdgen::solve(&case, &least).unwrap();
    for refused in [
        unkept.plan("mean", "flows"),
        kept.plan("maen", "flows"),
        kept.plan("mean", "../../run"),
    ] {
        assert!(refused.unwrap_err().is::<InvalidOption>());
    }
}

#[test]
fn stored_numbers_are_exact_whatever_the_decimal_mark() {
    let lane = |from: &str, cost| {
        [
            Cell::Text(from.to_owned()),
            Cell::Text("City".to_owned()),
            Cell::Amount(cost),
        ]
    };
    let case = Case::read([
        TableInput::text("case.toml", "decimal = \",\""),
        TableInput::text(
            "facilities",
            "facility;fixed_cost;capacity\nSmall;100;10\nLarge;1.800;30\n",
        ),
        TableInput::text("customers", "customer;demand\nCity;16\n"),
        TableInput::cells(
            "arcs",
            ["from", "to", "cost"],
            [lane("Small", f64::NAN), lane("Large", 2.125)],
        ),
    ]);
    let table = scdgen::solve(&case.unwrap(), &Options::default()).unwrap();
    assert_eq!(table.rows()[0].figures.unwrap().mean, 1800.0 + 16.0 * 2.125);
}

fn places(error: &anyhow::Error) -> Vec<(&str, Option<u32>)> {
    error
        .downcast_ref::<Mistakes>()
        .unwrap()
        .list()
        .iter()
        .map(|it| (it.file.as_str(), it.line))
        .collect()
}

#[test]
fn mistakes_have_their_files_and_lines() {
    let error = tiny("from,to,cost\nSmall,Cty,1\nLarge,City,-2\n").unwrap_err();
    assert_eq!(places(&error), [("arcs.csv", Some(2)), ("arcs.csv", Some(3))]);
    let warned = tiny("from,to,cost,toll\nLarge,City,2,7\n").unwrap();
    let strict = scdgen::solve(&warned, &Options::default().strict(true)).unwrap_err();
    assert!(places(&strict).contains(&("arcs.csv", Some(1))) && strict.to_string() == warned.warnings().join("\n"));
    let table = TableInput::text("mine", "name,table,site,column,multiply\na,customers,Cty,demand,2\n");
    let error = scdgen::compare(
        &tiny(ARCS).unwrap(),
        &WhatIf::read_all(&table).unwrap(),
        &Options::default(),
    )
    .unwrap_err();
    assert_eq!(places(&error), [("mine", Some(2))]);
}

#[test]
fn a_wrong_option_is_told_from_a_missing_solver() {
    let case = &tiny(ARCS).unwrap();
    let plain = Options::default;
    let folder = Desk::new();
    let refusals = [
        scdgen::solve(case, &plain().alpha(2.0)).err(),
        scdgen::solve(case, &plain().gap(-1.0)).err(),
        scdgen::solve(case, &plain().goal("none")).err(),
        scdgen::solve(case, &plain().jobs(0)).err(),
        scdgen::solve(case, &plain().cluster(Cluster::manual()).out(folder.path("in-memory"))).err(),
        scdgen::frontier(case, &plain().within(-1.0), 5).err(),
        scdgen::evaluate(case, &ChosenDesign::opening(["Huge"]), &plain()).err(),
        scdgen::sample(case, 0, 1).err(),
        scdgen::replicate(&Sampler::of(case), &Replications::new(1, 5), &plain()).err(),
        scdgen::explore(case, &plain().alpha(2.0), |_| Ok(())).err(),
        scdgen::build(
            case,
            &plain().minimize(Objective::Cvar),
            ModelFormat::Smps,
            folder.path("models"),
        )
        .err(),
    ];
    for (at, refusal) in refusals.into_iter().enumerate() {
        assert!(refusal.is_some_and(|error| error.is::<InvalidOption>()), "refusal {at}");
    }
    folder.write("solvers.toml", "[solver.highs]\ncommand = \"./absent\"\n");
    for name in ["highs", "unheard-of"] {
        let options = plain().solvers_file(folder.path("solvers.toml")).solver(name);
        assert!(scdgen::solve(case, &options).unwrap_err().is::<SolverUnavailable>());
    }
}

#[test]
fn cancelled_work_keeps_its_rows_frees_its_folder_and_resumes() {
    let desk = Desk::new();
    let case = shipped("wine");
    let stop = Cancellation::default();
    let options = Options::default().out(desk.path("results"));
    let rival = options.clone();
    let rivals_case = case.clone();
    let stopping = options.clone().cancellation(&stop).on_progress(move |progress| {
        if let Progress::Step { done: 3, .. } = progress {
            assert!(scdgen::solve(&rivals_case, &rival).unwrap_err().is::<FolderInUse>());
            stop.request();
        }
    });
    let error = scdgen::solve(&case, &stopping).unwrap_err();
    let rows = error.downcast_ref::<Unfinished>().unwrap().table().rows();
    assert!(error.is::<Cancelled>() && rows[2].status == Status::Optimal && rows[4].status == Status::NoSolution);
    assert!(scdgen::solve(&case, &stopping).unwrap_err().is::<Cancelled>());

    assert!(
        scdgen::solve(&case, &options.clone().goal("1"))
            .unwrap_err()
            .is::<FolderMismatch>()
    );
    desk.scdgen("run cases/wine --out results")
        .exits(0)
        .says("of 55 rows kept");
    assert!(scdgen::solve(&case, &options).unwrap().every_row_has_a_plan());
}

#[test]
fn a_callback_hears_each_warning_once() {
    let case = tiny("from,to,cost,toll\nLarge,City,2,7\n").unwrap();
    let heard = Arc::new(Mutex::new(Vec::new()));
    let ear = Arc::clone(&heard);
    let options = Options::default().on_message(move |message| {
        if let Message::Warning(text) = message {
            ear.lock().unwrap().push(text.to_owned());
        }
    });
    scdgen::solve(&case, &options).unwrap();
    assert!(!case.warnings().is_empty());
    assert_eq!(*heard.lock().unwrap(), case.warnings());
}

#[test]
fn tasks_that_the_library_plans_are_done_by_either() {
    let desk = Desk::new();
    let case = shipped("wine");
    let options = Options::default()
        .goal("2")
        .goal("29")
        .out(desk.path("results"))
        .cluster(Cluster::manual().tasks(2));
    assert!(!scdgen::solve(&case, &options).unwrap().every_row_has_a_plan());
    assert!(scdgen::task(desk.path("results"), 0, &Options::default()).unwrap());
    assert_eq!(scdgen::tasks(desk.path("results")).unwrap(), [1]);
    desk.scdgen("task results 1").exits(0);
    let table = scdgen::report(desk.path("results")).unwrap();
    assert_eq!(
        Vec::from_iter(table.rows().iter().map(|row| row.figures.unwrap().mean.round())),
        [2_086_941.0, 1_853_385.0]
    );
}

/// cargo-semver-checks compares no types, so the first release's signatures are held here.
#[test]
fn the_first_releases_functions_keep_their_types() {
    let load: fn(&'static str) -> anyhow::Result<Case> = Case::load;
    let solve: fn(&Case, &Options) -> anyhow::Result<Table> = scdgen::solve;
    let frontier: fn(&Case, &Options, usize) -> anyhow::Result<Table> = scdgen::frontier;
    let render: fn(&Table, ReportFormat) -> anyhow::Result<String> = Table::render;
    let case = load(concat!(env!("CARGO_MANIFEST_DIR"), "/cases/wine")).unwrap();
    let folder = Desk::new();
    let options = Options::default()
        .goal("29")
        .budget(2.2e6)
        .alpha(0.9)
        .recourse(scdgen::Recourse::Free)
        .gap(1e-6);
    let options = options
        .solver("embedded")
        .method(scdgen::Method::Auto)
        .time_limit(std::time::Duration::from_secs(60));
    let table = solve(&case, &options).unwrap();
    let scdgen::Row {
        id,
        open,
        figures,
        budget,
        alpha,
        w,
        gap,
        seconds,
        message,
        ..
    } = table.rows()[0].clone();
    let _: (String, f64, [Option<f64>; 4], Option<String>) = (id, alpha, [budget, w, gap, seconds], message);
    let scdgen::Figures {
        mean,
        variance,
        risk,
        cvar,
        waste,
        ..
    } = figures.unwrap();
    let _: (Vec<String>, [f64; 4], Option<f64>) = (open, [mean, variance, cvar, waste], risk);
    assert!(render(&table, ReportFormat::Table).unwrap().contains("1,853,385"));
    assert_eq!(frontier(&case, &options, 3).unwrap().rows().len(), 3);
    // The path needn't be one that can go to another thread.
    let path: std::rc::Rc<std::path::Path> = folder.path("models").into();
    let files: Vec<std::path::PathBuf> = scdgen::build(&case, &options, ModelFormat::Mps, path).unwrap();
    assert!(files[0].exists());
}

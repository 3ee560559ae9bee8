//! `build`, a solver by hand, and `collect`.

use crate::known_answers::assert_exact;
use crate::support::{Desk, assert_near, column, installed, number};

fn scip(model: &str, solution: &str) -> String {
    format!("scip -c 'set limits gap 1e-7' -c 'read {model}' -c optimize -c 'write solution {solution}' -c quit")
}

#[test]
fn every_format_and_dialect_comes_back_with_goal_2() {
    let mut routes: Vec<(String, String)> = ["mps", "lp", "nl", "osil"]
        .iter()
        .map(|format| {
            (
                format!("--format {format}"),
                scip(&format!("goal-2.{format}"), "goal-2.sol"),
            )
        })
        .collect();
    let others = [
        ("--format nl", "scip goal-2 -AMPL"),
        ("--solver bonmin", "bonmin goal-2.nl -AMPL"),
        ("--solver highs", "highs goal-2.mps --solution_file goal-2.sol"),
        (
            "--solver highs --format lp",
            "highs goal-2.lp --solution_file goal-2.sol",
        ),
        (
            "--solver cbc",
            "cbc-2.10 -import goal-2.mps -solve -solution goal-2.sol",
        ),
        (
            "--solver cbc --format lp",
            "cbc -import goal-2.lp -solve -solution goal-2.sol",
        ),
        ("--solver glpk", "glpsol --freemps goal-2.mps -w goal-2.sol"),
    ];
    routes.extend(others.map(|(options, command)| (options.to_owned(), command.to_owned())));
    routes.push(("--format nl --gzip".to_owned(), "scip goal-2 -AMPL".to_owned()));
    routes.push(("--format mps --gzip".to_owned(), scip("goal-2.mps.gz", "goal-2.sol")));
    for (options, command) in routes
        .iter()
        .filter(|(_, command)| installed(&[command.split(' ').next().unwrap()]))
    {
        let desk = Desk::new();
        let built = desk
            .scdgen(&format!("build cases/wine --goal 2 --out models {options}"))
            .exits(0);
        let linear = ["highs", "cbc", "glpk"].iter().any(|solver| options.contains(solver));
        assert_eq!(built.err.contains("outer approximation"), linear, "{options}");
        desk.shell(&format!("cd models && {command}")).exits(0);
        let row = &desk.table("collect models")[0];
        assert_eq!(
            (number(row, "mean").round(), row["status"].as_str()),
            (2_086_941.0, "feasible"),
            "{command}"
        );
        assert!(
            row["message"].contains(if linear { "approximates" } else { "tie-breaking" }),
            "{row:?}"
        );
    }
}

#[test]
fn bad_solutions_are_refused_by_name() {
    if !installed(&["scip"]) {
        return;
    }
    let desk = Desk::new();
    desk.shell("cp -rL cases/wine mine").exits(0);
    desk.scdgen("build mine --format lp --goal 1 --goal 2 --goal 3 --goal 4 --goal 5 --goal 6 --goal 7 --out models")
        .exits(0);
    let solve = [2, 4, 5]
        .map(|goal| scip(&format!("goal-{goal}.lp"), &format!("goal-{goal}.sol")))
        .join(" && ");
    let spoil = "cp goal-2.sol goal-3.sol && sed -i '40,$d' goal-4.sol && sed -i '/^build_G/d' goal-5.sol && echo prose > goal-6.sol \
                 && printf 'solution status: infeasible\\nno solution available\\n' > goal-7.sol";
    desk.shell(&format!("cd models && {solve} && {spoil}")).exits(0);
    let ran = desk
        .scdgen("collect models --format csv")
        .exits(1)
        .says("there is no goal-1.sol");
    assert_eq!(
        column(&ran.rows(), "status"),
        [
            "no_solution",
            "feasible",
            "failed",
            "failed",
            "failed",
            "failed",
            "failed"
        ]
    );
    (3..=7).fold(ran, |ran, goal| ran.says(&format!("goal-{goal}.sol is refused")));
    assert_exact("wine", &desk.scdgen("collect models --prove --format csv").rows()[1..2]);

    desk.shell("sed -i s/475000/475001/ mine/facilities.csv").exits(0);
    desk.scdgen("collect models").exits(2).says("stale");
    desk.shell("rm -r mine && mv models moved").exits(0);
    assert_eq!(
        number(&desk.scdgen("collect moved --format csv").rows()[1], "mean").round(),
        2_086_941.0
    );
}

/// A build of another release may have other names, units and order than this one would give it.
#[test]
fn a_solution_is_decoded_by_the_manifest_alone() {
    let desk = Desk::with_fixtures("release-92f0505");
    let folder = "builds/smps-scip";
    let edit = |name: &str| name.replace("ship_", "carry_").replace("build_", "site_");
    let mut manifest: serde_json::Value =
        serde_json::from_str(&edit(&desk.read(&format!("{folder}/manifest.json")))).unwrap();
    manifest["models"][0]["first_columns"].as_array_mut().unwrap().reverse();
    manifest["models"][0]["scale"]["quantity"] = 0.25.into();
    let in_quarters = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
        [name, value, ..] if name.contains("_1_") => format!("{name} {}\n", 4.0 * value.parse::<f64>().unwrap()),
        _ => format!("{line}\n"),
    };
    let solution: String = edit(&desk.read(&format!("{folder}/mean.sol")))
        .lines()
        .map(in_quarters)
        .collect();
    desk.write(&format!("{folder}/mean.sol"), &solution);
    desk.write(&format!("{folder}/manifest.json"), &manifest.to_string());
    assert_near(
        number(&desk.table(&format!("collect {folder}"))[0], "mean"),
        801.18,
        1e-9,
    );

    desk.write(&format!("{folder}/mean.sol"), &solution.replacen("801.", "701.", 1));
    desk.scdgen(&format!("collect {folder}"))
        .exits(1)
        .says("states an objective of 701.");
    desk.write(
        &format!("{folder}/manifest.json"),
        &manifest.to_string().replace("\"Mine\"", "\"Moon\""),
    );
    desk.scdgen(&format!("collect {folder}"))
        .exits(2)
        .says("manifest.json is damaged");
}

#[test]
fn lanes_between_sites_that_share_their_names_are_told_apart() {
    let desk = Desk::new();
    desk.case(
        "twins",
        &[
            ("suppliers", "supplier,supply\nA,50\n"),
            ("facilities", "facility,fixed_cost,capacity\nB,10,30\n"),
            ("customers", "customer,demand\nB,20\n"),
            (
                "arcs",
                "from,from_type,to,to_type,cost,capacity\nA,supplier,B,customer,1,5\nA,supplier,B,facility,2,\n\
                 B,facility,B,customer,3,\n",
            ),
        ],
    );
    if installed(&["glpsol"]) {
        desk.scdgen("build twins --format lp --gzip --out models").exits(0);
        desk.shell("cd models && glpsol --lp mean.lp.gz -w mean.sol").exits(0);
        assert_eq!(column(&desk.table("collect models"), "mean"), ["90"]);
    }
}

#[test]
fn smps_goes_through_scip_and_back() {
    for (case, mean) in [("wine", 1_853_384.549), ("small", 3_286_357.688_6)]
        .into_iter()
        .filter(|_| installed(&["scip"]))
    {
        let desk = Desk::new();
        desk.scdgen(&format!("build cases/{case} --format smps"))
            .exits(2)
            .says("--minimize mean");
        desk.scdgen(&format!(
            "build cases/{case} --format smps --minimize mean --out models"
        ))
        .exits(0);
        desk.shell(&format!("cd models && {}", scip("mean.smps", "mean.sol")))
            .exits(0);
        let solution = desk.read("models/mean.sol");
        assert_near(
            solution
                .lines()
                .nth(1)
                .unwrap()
                .split_whitespace()
                .last()
                .unwrap()
                .parse()
                .unwrap(),
            mean,
            1e-7,
        );
        assert_near(number(&desk.table("collect models")[0], "mean"), mean, 1e-7);
    }
}

#[test]
fn the_ampl_model_solves_in_glpsol() {
    let cases = [
        ("wine --minimize mean", 1_853_384.549),
        ("small --minimize mean", 3_286_357.688_6),
        ("wine --minimize cvar", 2_214_694.1),
    ];
    for (case, optimum) in cases
        .into_iter()
        .chain([("wine --minimize risk --budget 2200000", 0.13)])
        .filter(|_| installed(&["glpsol"]))
    {
        let desk = Desk::new();
        desk.scdgen(&format!("build cases/{case} --format ampl --out models"))
            .exits(0);
        let solved = desk
            .shell("glpsol --math models/*.mod --data models/*.dat -w solution >&2 && grep '^s mip' solution")
            .exits(0);
        assert_near(
            solved.out.split_whitespace().last().unwrap().parse().unwrap(),
            optimum,
            1e-7,
        );
    }
}

#[test]
fn builds_are_repeatable_readable_and_overwrite_nothing() {
    let desk = Desk::new();
    for format in ["mps", "lp", "nl", "osil", "ampl"] {
        [1, 3].iter().for_each(|jobs| {
            drop(
                desk.scdgen(&format!(
                    "build cases/small --format {format} --jobs {jobs} --out with-{jobs}"
                ))
                .exits(0),
            )
        });
        desk.shell("diff -r with-1 with-3").exits(0);
    }
    assert!(desk.read("with-1/goal-1.lp").contains("ship_S1_M1_P2_s8"));
    desk.write("taken/goal-1.lp", "mine");
    desk.scdgen("build cases/small --format lp --out taken")
        .exits(2)
        .says("goal-1.lp");
    assert_eq!(desk.read("taken/goal-1.lp"), "mine");
}

#[test]
fn any_name_is_safe_in_files_and_solvers() {
    let desk = Desk::new();
    desk.case(
        "odd",
        &[
            (
                "facilities",
                "facility,fixed_cost,capacity\ninf,10,30\n=1+1,12,30\n北京,11,30\n東京,50,30\n",
            ),
            (
                "customers",
                "customer,product,demand\n$(touch x),e1,20\n\"a,b\",e 1,25\n",
            ),
            (
                "arcs",
                "from,to,cost\ninf,$(touch x),1\n=1+1,\"a,b\",1\n北京,\"a,b\",9\n東京,$(touch x),1\n",
            ),
            ("goals", "id,mean_goal,mean_weight\n../up,0,1\n-x y,0,2\n"),
        ],
    );
    for solver in ["highs --model-format lp", "cbc --model-format lp", "scip"]
        .into_iter()
        .filter(|_| installed(&["highs", "cbc", "scip"]))
    {
        assert_eq!(
            column(&desk.table(&format!("run odd --solver {solver}")), "mean"),
            ["67", "67"]
        );
    }
    desk.table("run odd --out deep/results");
    desk.scdgen("build odd --out deep/models").exits(0);
    assert_eq!(
        desk.shell("ls deep; cat deep/results/plans/*/flows.csv | grep -c \",'=1+1,\"")
            .out,
        "models\nresults\n2\n"
    );
}

#[test]
fn the_newest_highs_is_understood() {
    if installed(&["highs-newest"]) {
        let desk = Desk::with_fixtures("answers/collect-refuses-new-highs");
        desk.scdgen("build case --out models").exits(0);
        desk.shell("cd models && highs-newest mean.mps mean.sol").exits(0);
        let row = &desk.table("collect models")[0];
        assert_eq!([&row["status"], &row["open"], &row["mean"]], ["feasible", "A", "20"]);
    }
}

#[test]
fn a_starter_case_still_builds_its_variance_goal() {
    let desk = Desk::new();
    desk.scdgen("init shop").exits(0);
    desk.scdgen("build shop")
        .exits(0)
        .says("balanced: no model file can forbid waste");
    desk.scdgen("build shop --recourse optimal --out other").exits(2);
    desk.scdgen("tidy shop --out clean").exits(0);
    assert!(desk.read("clean/case.toml").contains("recourse = \"optimal\""));
}

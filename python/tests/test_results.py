import io
import json
import pickle
import shutil
import subprocess
import zipfile
from html.parser import HTMLParser
from pathlib import Path

import pandas as pd
import pytest
import scdgen
from conftest import ROOT, need, printed_json, run_command, without_times

SITES = ["Northampton", "Warrington", "Motherwell"]
SAME_WORK = {
    "run cases/wine --goal 2 --goal 29": lambda: scdgen.solve("cases/wine", goal=[2, "29"]),
    "run cases/depots --alternatives 3 --distinct sites --alpha 0.5 --minimize cvar": lambda: scdgen.solve(
        "cases/depots", alternatives=3, distinct="sites", alpha=0.5, minimize="cvar"
    ),
    "run cases/wine --minimize risk --budget 2e6 --recourse optimal --method extensive": lambda: scdgen.solve(
        "cases/wine", minimize="risk", budget=2e6, recourse="optimal", method="extensive"
    ),
    "frontier cases/wine --points 5 --scalarization epsilon": lambda: scdgen.frontier(
        "cases/wine", points=5, scalarization="epsilon"
    ),
    "frontier cases/depots --spread cvar --within 1%": lambda: scdgen.frontier(
        "cases/depots", spread="cvar", within=0.01
    ),
    f"evaluate cases/depots --open {','.join(SITES)} --bands 50,200": lambda: scdgen.evaluate(
        "cases/depots", SITES, bands=[50, 200]
    ),
    "compare cases/depots": lambda: scdgen.compare("cases/depots"),
    "stress cases/depots": lambda: scdgen.stress("cases/depots"),
    "sweep cases/depots --table arcs --column cost --from Liverpool --set 0..40 --steps 2": lambda: scdgen.sweep(
        "cases/depots", "arcs", "cost", from_="Liverpool", set=(0, 40), steps=2
    ),
    "analyze cases/wine": lambda: scdgen.analyze("cases/wine"),
    "check cases/depots": lambda: scdgen.check("cases/depots"),
    "replicate cases/wine-sampled --scenarios 5 --replications 3 --seed 4": lambda: scdgen.replicate(
        scdgen.Case.load("cases/wine-sampled"), 5, replications=3, seed=4
    ),
    "rate cases/importer Shenzhen Oakland kettles --period Mar --scenario tariff": lambda: scdgen.rate(
        "cases/importer", "Shenzhen", "Oakland", "kettles", period="Mar", scenario="tariff"
    ),
    "run cases/recycler": lambda: scdgen.solve("cases/recycler"),
    "baseline cases/bakery": lambda: scdgen.baseline("cases/bakery"),
    "greenfield cases/depots --like Dartford --sites 2..3 --among towns --min-population 300000 --bands 150": lambda: (
        scdgen.greenfield(
            "cases/depots", "Dartford", sites=range(2, 4), among="towns", min_population=300_000, bands=[150]
        )
    ),
    "aggregate cases/bakery --zones 12 --products family --out smaller": lambda: scdgen.aggregate(
        "cases/bakery", zones=12, products="family"
    )[1],
    "solvers": scdgen.solvers,
}


@pytest.mark.parametrize("command", SAME_WORK)
def test_a_function_gives_what_its_command_prints(command):
    table = SAME_WORK[command]()
    assert without_times(json.loads(table.render("json"))) == printed_json(command)
    frame, printed = table.to_pandas(), pd.read_csv(io.StringIO(table.render("csv")))
    assert list(frame.columns) == list(printed.columns) == table.to_polars().columns
    numbers = list(frame.select_dtypes("number"))
    pd.testing.assert_frame_equal(frame[numbers], printed[numbers], check_dtype=False, rtol=1e-14)
    assert "<table" in table._repr_html_() and repr(table) == table.render().rstrip()
    assert all(len(frame) == len(table.sheets[name]) for name, frame in table.sheets.to_polars().items())


def test_a_plan_comes_back_as_frames(tiny):
    plan = scdgen.solve(scdgen.Case.from_tables(tiny)).plan().to_pandas()
    assert plan["flows"][["scenario", "from", "to", "quantity"]].values.tolist() == [
        ["calm", "Large", "City", 8],
        ["busy", "Large", "City", 24],
    ]
    assert plan["scenario_costs"]["cost"].tolist() == [196, 228]
    assert plan["shortfalls"].empty and plan["shortfalls"]["quantity"].dtype == float


def test_a_design_is_a_row_or_names_or_an_edited_frame(tiny):
    case = scdgen.Case.from_tables(tiny)
    best = scdgen.solve(case)
    edited = best.plan()["design"].to_pandas().replace("Large", "Small")
    edited.to_csv("design.csv", index=False)
    designs = [best, best.row("mean"), best.plan()["design"], edited, "design.csv", "Small,Large", []]
    assert [scdgen.evaluate(case, design).facts["mean"] for design in designs] == [212, 212, 212, 459, 459, 303, 800]


def test_what_ifs_may_be_a_frame(tiny):
    third = pd.DataFrame([{"name": "a third", "table": "customers", "column": "demand", "multiply": 1 / 3}])
    row = scdgen.compare(scdgen.Case.from_tables(tiny), third).row("a third")
    assert (row.opened, row.mean, row.regret) == (["Small"], pytest.approx(100 + 16 / 3), pytest.approx(80 + 16 / 3))


def test_a_sample_is_the_commands_even_with_too_many_failures_to_list(tiny):
    assert run_command("sample", "cases/wine-sampled", "--scenarios", 4, "--seed", 7, "--out", "drawn").returncode == 0
    drawn = scdgen.sample(scdgen.Case.load("cases/wine-sampled"), 4, seed=7)
    assert drawn.to_tables() == {path.name: path.read_text() for path in Path("drawn").iterdir()}
    tiny["facilities"] = [
        {"facility": f"F{at}", "fixed_cost": 1, "capacity": 9, "reliability": 0.5} for at in range(30)
    ]
    tiny["arcs"] = [{"from": "facilities", "to": "City", "cost": 1}]
    with pytest.raises(scdgen.CaseError, match="30 unreliable"):
        scdgen.Case.from_tables(tiny)
    assert scdgen.check(scdgen.sample(scdgen.Sampler.from_tables(tiny), 10)).facts["scenarios"] == 10


def test_a_smaller_case_can_be_solved_at_once(tiny):
    smaller, table = scdgen.aggregate(scdgen.Case.from_tables(tiny), scenarios=1)
    assert scdgen.check(smaller).facts["scenarios"] == 1
    assert scdgen.solve(smaller).row().mean == table.facts["aggregated_mean"]
    with pytest.raises(scdgen.OptionError, match="family"):
        scdgen.aggregate(scdgen.Case.from_tables(tiny), products="family")


def test_weights_of_a_consistent_matrix_are_its_ratios():
    names = ["mean", "variance", "risk"]
    table = scdgen.weights(pd.DataFrame([[1, 2, 4], [1 / 2, 1, 2], [1 / 4, 1 / 2, 1]], names, names), units=[1, 1, 1])
    assert table.sheets["weights"]["priority"] == pytest.approx([4 / 7, 2 / 7, 1 / 7])


def test_an_exploration_moves_goes_back_and_leaves_its_goal():
    steps = scdgen.explore("cases/wine", recourse="optimal", budget=2_200_000)
    with pytest.raises(scdgen.OptionError, match="std_dev"):
        steps.give_way(cvar=1)
    reached = steps.give_way(mean="10%").rows[-1]
    assert (reached.open, round(reached.mean)) == (["E", "F", "G"], 2_007_034)
    case = scdgen.Case.from_tables({**scdgen.Case.load("cases/wine").to_tables(), "goals.csv": steps.goals_csv()})
    assert scdgen.solve(case, recourse="optimal").row().open == reached.open
    assert len(steps.back().rows) == 1


def test_a_frontiers_goals_give_its_points_again():
    front = scdgen.frontier("cases/wine", points=4)
    case = scdgen.Case.from_tables({**scdgen.Case.load("cases/wine").to_tables(), "goals.csv": front.goals_csv()})
    assert scdgen.solve(case).main["mean"] == pytest.approx(front.main["mean"])


def test_the_report_is_shown_whole_in_a_frame_of_its_own_and_saved():
    table, tags = scdgen.compare("cases/depots"), []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.append((tag, dict(attributes)))
    parser.feed(table.report()._repr_html_())
    assert [(tag, it["sandbox"], it["srcdoc"]) for tag, it in tags] == [
        ("iframe", "allow-scripts", table.render("html"))
    ]
    for _ in range(2):
        table.report().save("a.html")
        table.save("b.html")
    assert Path("a.html").read_bytes() == Path("b.html").read_bytes() == table.render("html").encode()
    table.save("results.xlsx")
    assert b'name="flows"' in zipfile.ZipFile("results.xlsx").read("xl/workbook.xml")
    assert table.render("latex", standalone=True).count("documentclass") == 1


def test_a_failed_save_leaves_the_old_file():
    Path("kept.svg").write_text("mine")
    with pytest.raises(scdgen.OptionError):
        scdgen.check("cases/wine").save("kept.svg")
    with pytest.raises(scdgen.FileError, match="nowhere/a.csv") as raised:
        scdgen.check("cases/wine").save("nowhere/a.csv")
    assert Path("kept.svg").read_text() == "mine" and pickle.loads(pickle.dumps(raised.value)).errno == 2


def test_the_command_and_the_package_share_a_run_folder():
    scdgen.solve("cases/wine", goal=[1, 2, 29], out="results", executor="manual", tasks=3)
    assert scdgen.tasks("results") == [0, 1, 2] and scdgen.task("results", 0)
    assert run_command("task", "results", 1).returncode == 0
    assert (
        "2 of 3 rows kept"
        in run_command(*["run", "cases/wine", "--goal", "1", "--goal", "2", "--goal", "29", "--out", "results"]).stderr
    )
    assert scdgen.load_run("results").plan(29)["design"]["site"] == ["F", "G"]
    with pytest.raises(scdgen.FolderMismatch, match="different run"):
        scdgen.solve("cases/wine", goal=3, out="results")


def test_a_run_folder_of_frames_notices_a_changed_number(tiny):
    for _ in range(2):
        assert scdgen.solve(scdgen.Case.from_tables(tiny), out="results").row().mean == 212
    tiny["arcs"]["cost"][1] = 3
    with pytest.raises(scdgen.FolderMismatch, match="the case has changed"):
        scdgen.solve(scdgen.Case.from_tables(tiny), out="results")


def test_a_table_never_gives_the_plan_of_a_later_run(tiny):
    first = scdgen.solve(scdgen.Case.from_tables(tiny), out="results")
    shutil.rmtree("results")
    with pytest.raises(scdgen.OptionError, match="no plan of"):
        first.plan()
    tiny["customers"]["demand"] = [3, 4]
    scdgen.solve(scdgen.Case.from_tables(tiny), out="results")
    for reads_plans in [first.plan, lambda: first.save("first.xlsx")]:
        with pytest.raises(scdgen.FolderMismatch):
            reads_plans()


@pytest.mark.filterwarnings("ignore::scdgen.NoPlanWarning")
def test_each_kind_of_row_has_its_plan_in_memory_and_in_a_folder():
    kinds = [scdgen.compare, scdgen.stress, scdgen.frontier, scdgen.analyze]
    for table in [work("cases/depots", out=out) for work in kinds for out in (None, work.__name__)]:
        for row in table.rows:
            costs = row.plan()["scenario_costs"].to_pandas()
            assert costs["cost"] @ costs["probability"] == pytest.approx(row.mean)
    folders = [study.parent for study in (ROOT / "tests/fixtures/release-92f0505").glob("runs/*/run.json")]
    stored = [(folder, row) for folder in folders for row in scdgen.load_run(folder).rows]
    files = [
        (row, folder / "plans" / row.id / "flows.csv") for folder, row in stored if (folder / "plans" / row.id).exists()
    ]
    assert len(files) > 5
    assert all(row.plan()["flows"].to_csv() == file.read_text() for row, file in files)


def test_a_model_is_solved_elsewhere_and_collected(tiny):
    need("highs")
    [model] = scdgen.build(scdgen.Case.from_tables(tiny), "models", format="lp")
    subprocess.run(["highs", model, "--solution_file", model.with_suffix(".sol")], check=True, capture_output=True)
    rows = [scdgen.collect("models", prove=prove).row() for prove in (False, True)]
    assert [(row.status, row.mean) for row in rows] == [("feasible", 212), ("optimal", 212)]
    assert (
        scdgen.solve(scdgen.Case.from_tables(tiny), solver="highs", solver_options={"presolve": "off"}).row().mean
        == 212
    )


def test_the_sites_that_greenfield_finds_become_candidates():
    case = scdgen.Case.example("depots")
    table = scdgen.greenfield(case, "Dartford", sites=3)
    best = scdgen.solve(case.with_sites_of(table), minimize="mean").row()
    assert "London site" in best.open
    assert best.mean == pytest.approx(table.row().mean)
    with pytest.raises(scdgen.OptionError, match="isn't one of greenfield"):
        case.with_sites_of(scdgen.solve(case, minimize="mean"))
    with pytest.raises(scdgen.OptionError, match="sites is empty"):
        scdgen.greenfield(case, "Dartford", sites=[])


def test_decisions_wait_for_a_notice():
    case = scdgen.Case.example("expansion")
    table = scdgen.solve(case, notice=1)
    policy = table.plan()["policy"].to_pandas()
    assert list(policy["decide"][:2]) == ["now", "once 2027 is known"]
    assert policy["period"][0] == "2027"
    mean = table.rows[0].mean
    assert scdgen.evaluate(case, table.rows[0], notice=1).facts["mean"] == pytest.approx(mean)
    fixed = scdgen.solve(case, foresight="none").rows[0].mean
    assert scdgen.analyze(case, notice=1).facts["waiting_value"] == pytest.approx(fixed - mean)


def test_a_sample_is_a_tree_or_separate_paths():
    case = scdgen.Case.example("expansion")
    assert "s1.2.1.1.1" in scdgen.sample(case, branches=[1, 2, 1, 1, 1]).to_tables()["scenarios.csv"]
    checked = scdgen.replicate(case, branches=[1, 1, 2, 1, 1], replications=2, notice=1)
    assert checked.facts["samples"] == 2
    with pytest.raises(scdgen.OptionError, match="either scenarios or branches"):
        scdgen.sample(case, 4, branches=[1, 2, 2, 1, 1])

import pickle
import warnings

import pandas as pd
import polars as pl
import pytest
import scdgen


def refusal(tables, settings=None):
    with pytest.raises(scdgen.CaseError) as raised:
        scdgen.Case.from_tables(tables, settings)
    return raised.value


def test_each_mistake_names_its_table_and_the_rows_own_label(tiny):
    tiny["facilities"]["capacity"][1], tiny["arcs"]["to"][0] = -30, "Cty"
    tiny["facilities"], tiny["arcs"] = pd.DataFrame(tiny["facilities"], index=[40, 17]), pl.DataFrame(tiny["arcs"])
    error = refusal(tiny)
    assert [mistake[:2] for mistake in error.mistakes] == [("facilities", 17), ("arcs", 0)]
    first, second = str(error).splitlines()
    assert first.startswith("facilities, row 17: capacity is") and first.endswith("(column 'capacity')")
    assert second.startswith("arcs, row 0: ") and 'did you mean "City"' in second
    assert isinstance(error, ValueError)
    assert pickle.loads(pickle.dumps(error)).mistakes == error.mistakes


def test_other_rows_that_a_message_speaks_of_have_their_labels_too(tiny):
    arcs = {"from": ["Small", "Large", "Small"], "to": ["City"] * 3, "cost": [1, 2, 3]}
    message = str(refusal({**tiny, "arcs": pd.DataFrame(arcs, index=[70, 80, 90])}))
    assert message.startswith("arcs, row 90: ") and "row 70" in message and "line" not in message
    arcs["to"] = ["line 2"] * 3
    message = str(refusal({**tiny, "arcs": pd.DataFrame(arcs, index=[70, 80, 90])}))
    assert '"line 2"' in message and "also on rows 80 and 90" in message


def test_a_blank_row_or_a_line_break_shifts_no_row(tiny):
    facilities = {"facility": [None, "Sm\nall", "Large"], "fixed_cost": [None, 1, "tbc"], "capacity": [None, 1, 1]}
    assert ("facilities", 2) in [mistake[:2] for mistake in refusal({**tiny, "facilities": facilities}).mistakes]


def test_a_file_keeps_its_lines():
    scdgen.init("mine", "wine")
    with open("mine/arcs.csv", "w") as file:
        file.write("from,to,cost\nA,E,1\nA,Nowhere,1\n")
    with pytest.raises(scdgen.CaseError, match="^arcs.csv:3: ") as raised:
        scdgen.Case.load("mine")
    assert raised.value.mistakes[0][:2] == ("arcs.csv", 3)


@pytest.mark.parametrize(
    "table, words",
    [
        (pd.DataFrame(), "arcs"),
        ({"from": ["Small"], "to": []}, "column 'to' has 0 values"),
        ({"from": "Small"}, "column 'from' must be a list"),
        (pd.DataFrame([[1, 2]], columns=pd.MultiIndex.from_tuples([("a", "b"), ("a", "c")])), "several levels"),
        (pd.DataFrame([["Small", "City", 1, 2]], columns=["from", "to", "cost", "cost"]), "arcs, header: "),
        ({"from": pd.Series(["Small", "Large"]), "cost": pd.Series([2, 1], index=[1, 0])}, "different indices"),
        ("missing.csv", "can't be read"),
    ],
)
def test_a_table_of_the_wrong_shape_is_named(tiny, table, words):
    assert words in str(refusal({**tiny, "arcs": table}))


def test_settings_are_checked_as_in_a_file(tiny):
    message = str(refusal(tiny, {"budgit": 3}))
    assert message.startswith("settings: ") and 'did you mean "budget"' in message
    assert "finite" in str(refusal(tiny, {"budget": float("nan")}))


def test_a_warning_is_given_once_and_points_at_the_callers_line(tiny):
    tiny["facilities"]["staff"] = [3, 9]
    with pytest.warns(scdgen.CaseWarning, match="^facilities, header: .*staff") as caught:
        case = scdgen.Case.from_tables(tiny)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert scdgen.solve(case).warnings == case.warnings == [str(caught[0].message)]
    with pytest.raises(scdgen.CaseError, match="^facilities, header: .*staff"):
        scdgen.solve(case, strict=True)


def test_an_index_that_is_left_unread_is_called_the_index(tiny):
    with pytest.warns(scdgen.CaseWarning, match="the index has no name"):
        scdgen.Case.from_tables({**tiny, "arcs": pd.DataFrame(tiny["arcs"], index=["a", "b"])})


@pytest.mark.parametrize("name", ["rules.v2", "forecast 2027.01"])
def test_no_table_is_dropped_in_silence(tiny, name):
    with pytest.warns(scdgen.CaseWarning, match=f"^{name}: "):
        scdgen.Case.from_tables({**tiny, name: {"facilities": ["Large"], "max": [0]}})


def test_an_empty_selection_is_not_taken_for_all(tiny):
    case = scdgen.Case.from_tables(tiny)
    with pytest.raises(scdgen.OptionError, match="site is empty"):
        scdgen.sweep(case, "customers", "demand", multiply=(1, 2), site=[])
    with pytest.raises(scdgen.CaseError, match="empty list"):
        scdgen.compare(case, [{"name": "a", "table": "customers", "site": [], "column": "demand", "multiply": 2}])


def test_a_folder_that_cant_be_used_is_a_file_error():
    scdgen.init("mine", "wine")
    for call in [scdgen.load_run, scdgen.tasks, scdgen.collect, scdgen.init, scdgen.Case.example("depots").save]:
        with pytest.raises(scdgen.FileError, match="mine"):
            call("mine")


def test_a_plan_that_pays_a_forbidding_price_warns(tiny):
    tiny["customers"].update(demand=[8, 50], shortage_cost=[999999] * 2)
    with pytest.warns(scdgen.ScdgenWarning, match="^mean: .*City"):
        scdgen.solve(scdgen.Case.from_tables(tiny))


def test_a_case_without_a_plan_is_a_row_and_a_warning(tiny):
    tiny["customers"].update(demand=[8, 50], shortage_cost=[None] * 2)
    case = scdgen.Case.from_tables(tiny)
    with pytest.warns(scdgen.NoPlanWarning, match="^mean: infeasible: .*City"):
        table = scdgen.solve(case, detach=True)
    assert table.to_pandas()["mean"].isna().all() and table.to_pandas()["mean"].dtype == float
    for needs_a_plan in [table.plan, lambda: scdgen.evaluate(case, table)]:
        with pytest.raises(scdgen.OptionError, match="infeasible"):
            needs_a_plan()
    with pytest.warns(scdgen.NoPlanWarning), pytest.raises(scdgen.OptionError, match="no plan"):
        scdgen.explore(case).give_way(mean=1)


@pytest.mark.parametrize(
    "options, kind, words",
    [
        ({"minimize": "cost"}, scdgen.OptionError, 'one of "mean", "variance"'),
        ({"minimize": "mean", "goal": 2}, scdgen.OptionError, "not both"),
        ({"goal": "222"}, scdgen.OptionError, "no goal"),
        ({"goal": []}, scdgen.OptionError, "goal is empty"),
        ({"templates": "nowhere"}, scdgen.OptionError, "no such folder"),
        ({"cancel": True}, TypeError, "threading.Event"),
        ({"alpha": 1}, scdgen.OptionError, "alpha"),
        ({"gap": float("nan")}, scdgen.OptionError, "gap"),
        ({"time_limit": -1}, scdgen.OptionError, "time_limit"),
        ({"time_limit": 0}, scdgen.OptionError, "time limit"),
        ({"jobs": -1}, scdgen.OptionError, "jobs"),
        ({"jobs": 0}, scdgen.OptionError, "jobs"),
        ({"alternatives": 0}, scdgen.OptionError, "at least one"),
        ({"executor": "slurm"}, scdgen.OptionError, "run folder"),
        ({"solver": "hihgs"}, scdgen.SolverUnavailable, "choose from"),
        ({"budget": "a lot"}, TypeError, "^budget: "),
        ({"timelimit": 3}, TypeError, "did you mean 'time_limit'"),
        ({"out": "/dev/null/results"}, OSError, "can't write"),
    ],
)
def test_a_wrong_option_is_named(options, kind, words):
    with pytest.raises(kind, match=words):
        scdgen.solve("cases/wine", **options)


def test_a_mistake_in_a_what_if_or_a_design_names_its_row(tiny):
    case, sound = scdgen.Case.from_tables(tiny), {"name": "a", "table": "customers", "column": "demand", "multiply": 2}
    with pytest.raises(scdgen.CaseError, match="^what_ifs, row 1: .*Cty"):
        scdgen.compare(case, [sound, {**sound, "site": "Cty"}])
    with pytest.raises(scdgen.CaseError, match="^design, row 0: .*Larg"):
        scdgen.evaluate(case, pd.DataFrame({"decision": ["open"], "site": ["Larg"]}))
    with pytest.raises(scdgen.OptionError, match='did you mean "Large"'):
        scdgen.evaluate(case, ["Larg"])

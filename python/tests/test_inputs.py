import datetime
import decimal
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl
import pytest
import scdgen


def records(columns):
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


KINDS = {
    "dict": dict,
    "records": records,
    "pandas": pd.DataFrame,
    "pandas, nullable": lambda it: pd.DataFrame(it).convert_dtypes(),
    "pandas, categories": lambda it: pd.DataFrame(it).astype("category"),
    "pandas, indexed": lambda it: pd.DataFrame(it).set_index(list(it)[:2]),
    "pandas, index kept": lambda it: pd.DataFrame(it).set_index(next(iter(it)), drop=False),
    "pandas, reversed": lambda it: pd.DataFrame(it).iloc[[1, 0]],
    "numpy": lambda it: {name: np.array(values) for name, values in it.items()},
    "polars": pl.DataFrame,
    "polars, lazy": pl.LazyFrame,
    "text": lambda it: pd.DataFrame(it).to_csv(index=False),
}


def least_mean(tables, settings=None):
    return scdgen.solve(scdgen.Case.from_tables(tables, settings), minimize="mean").row()


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_of_table_gives_the_answer_worked_by_hand(tiny, kind):
    row = least_mean({name: KINDS[kind](table) for name, table in tiny.items()})
    assert (row.status, row.open, row.mean, row.variance) == ("optimal", ["Large"], 212, 256)


@pytest.mark.parametrize("read", [pd.read_csv, pl.read_csv, Path, str])
def test_the_papers_case_gives_its_published_least_mean(read):
    row = least_mean({path.stem: read(path) for path in Path("cases/wine").glob("*.csv")})
    assert (row.open, round(row.mean)) == (["F", "G"], 1_853_385)


def test_a_matrix_has_its_origins_in_the_index(tiny):
    assert least_mean({**tiny, "arcs": pd.DataFrame({"City": [1, 2]}, index=["Small", "Large"])}).mean == 212


@pytest.mark.parametrize("index", [[1, 2], pd.RangeIndex(2)], ids=str)
def test_an_unnamed_index_of_numbers_may_name_sites_or_periods(tiny, index):
    ids = list(index)
    numbered = {**tiny, "facilities": pd.DataFrame({**tiny["facilities"], "facility": ids})}
    assert least_mean({**numbered, "arcs": pd.DataFrame({"City": [1, 2]}, index=index)}).mean == 212
    assert least_mean({**numbered, "arcs": pd.DataFrame({**tiny["arcs"], "from": ids}, index=[9, 4])}).mean == 212
    # Large in both periods, and 2 for each of 33 units.
    by_period = {
        "periods": {"period": ids},
        "customers": pd.DataFrame({"A": ids[::-1], "B": [12, 21 - sum(ids)]}, index),
    }
    arcs = {**tiny["arcs"], "to": ["customers"] * 2}
    assert least_mean({"facilities": tiny["facilities"], "arcs": arcs, **by_period}).mean == 2 * 180 + 2 * 33


@pytest.mark.parametrize("group", [list, set, np.array, pd.Series])
def test_a_cell_may_hold_a_group(tiny, group):
    assert least_mean({**tiny, "arcs": [{"from": group(["Small", "Large"]), "to": "City", "cost": 2}]}).mean == 212


@pytest.mark.parametrize("settings", [None, {"decimal": ","}])
def test_a_number_is_never_taken_for_one_with_a_thousands_separator(tiny, settings):
    tiny["arcs"]["cost"] = [1.125, 2.125]
    assert least_mean(tiny, settings).mean == 180 + 16 * 2.125


def test_no_digit_is_lost(tiny):
    tiny["facilities"]["fixed_cost"][1] = 180.00000000000003
    assert "180.00000000000003" in scdgen.Case.from_tables(tiny).to_tables()["facilities.csv"]


@pytest.mark.parametrize("blank", [None, float("nan"), pd.NA, pd.NaT, np.float32("nan"), decimal.Decimal("nan"), ""])
def test_a_missing_cost_closes_its_lane(tiny, blank):
    tiny["arcs"]["cost"][1] = blank
    with pytest.warns(scdgen.CaseWarning):
        assert least_mean(tiny).mean == 459


def test_infinity_is_no_limit_and_a_flag_is_yes_or_no(tiny):
    tiny["facilities"].update(capacity=[np.inf, 30], existing=[np.False_, np.True_], closing_cost=[None, -7])
    row = least_mean(tiny)
    assert (row.open, row.mean) == (["Small"], 100 + 16 - 7)


@pytest.mark.parametrize(
    "column",
    [lambda it: pd.Series(it, dtype="float32"), lambda it: pl.Series(it, dtype=pl.Float32), lambda it: np.float32(it)],
)
def test_32_bits_mean_what_they_show(tiny, column):
    tiny["scenarios"]["probability"] = column([0.1, 0.9])
    assert "calm,0.1\n" in scdgen.Case.from_tables(tiny).to_tables()["scenarios.csv"]


@pytest.mark.parametrize(
    "name", ["007", "NA", "=SUM(A1)", "'=x", "'s-Hertogenbosch", 'a;b,"c"', "北京", "<b>$1 and $2</b>", "1e5"]
)
def test_a_name_stays_as_it_is(tiny, name):
    tiny["facilities"]["facility"][1] = tiny["arcs"]["from"][1] = name
    table = scdgen.solve(scdgen.Case.from_tables({key: pd.DataFrame(it) for key, it in tiny.items()}))
    assert table.to_pandas()["open"].tolist() == [name]
    assert set(table.plan()["flows"].to_polars()["from"]) == {name}
    assert "<b>" not in table._repr_html_() + table.plan()["flows"]._repr_html_()


def test_an_id_is_the_same_as_an_integer_and_as_a_float(tiny):
    tiny["facilities"]["facility"], tiny["arcs"]["from"] = [1, 2], [1.0, 2.0]
    tiny["customers"]["customer"], tiny["arcs"]["to"] = [2**63 + 1] * 2, [str(2**63 + 1)] * 2
    assert least_mean(tiny).open == ["2"]


def test_a_date_names_a_period(tiny):
    days = [datetime.date(2030, 1, 1), datetime.date(2031, 1, 1)]
    tiny["periods"] = pd.DataFrame({"period": pd.to_datetime(days)})
    tiny["customers"] = pd.DataFrame({"customer": ["City"], days[0]: [5], np.datetime64(days[1]): [10]})
    table = scdgen.solve(scdgen.Case.from_tables(tiny))
    assert (table.row().mean, table.plan()["road_map"]["period"]) == (215, ["2030-01-01", "2031-01-01"])


def test_settings_hold_source_blocks_and_numpy_numbers(tiny):
    tiny["orders"] = {"Ship-to": ["City", "City"], "Qty": [10, 6]}
    del tiny["customers"], tiny["scenarios"]
    block = {
        "table": "customers",
        "file": "orders.csv",
        "columns": {"customer": "Ship-to", "demand": "Qty"},
        "sum": "demand",
    }
    row = least_mean(tiny, {"name": 'A "b"', "budget": np.int64(200), "emissions_limit": None, "source": [block]})
    assert (row.mean, row.budget, row.risk) == (212, 200, 1)


def test_a_case_comes_back_from_its_own_tables():
    case = scdgen.Case.example("starter")
    case.save("saved.xlsx")
    for again in [scdgen.Case.from_tables(case.to_tables()), scdgen.Case.load("saved.xlsx")]:
        assert again.to_tables() == case.to_tables()
        assert scdgen.sample(again, 3).to_tables() == scdgen.sample(case, 3).to_tables()


def test_neither_pandas_nor_polars_is_needed(tiny):
    script = f"""
import sys
sys.modules.update(pandas=None, polars=None, numpy=None, typing_extensions=None)
import scdgen
table = scdgen.solve(scdgen.Case.from_tables({tiny!r}))
print(table.to_dict()["mean"])
table.to_pandas()
"""
    ran = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=False)
    assert ran.stdout == "[212.0]\n"
    assert "to_pandas() needs pandas" in ran.stderr


def test_a_long_id_keeps_its_digits_as_a_decimal():
    ids = [decimal.Decimal(340123450000000017), decimal.Decimal("340123450000000024.00")]
    tables = {
        "facilities": {"facility": ["A"], "fixed_cost": [1], "capacity": [100]},
        "customers": {"customer": ids, "demand": [decimal.Decimal("5.5"), decimal.Decimal(5)]},
        "arcs": {"from": ["A"], "to": ["customers"], "cost": [1]},
    }
    assert least_mean(tables).mean == 11.5


def test_highs_takes_its_limits_in_a_locale_with_a_decimal_comma(tmp_path):
    made = subprocess.run(["localedef", "-i", "de_DE", "-f", "UTF-8", tmp_path / "de_DE.UTF-8"], check=False)
    if made.returncode != 0 and "CI" not in os.environ:
        pytest.skip("the system has no German locale to compile")
    # Read with a decimal comma, this limit would be 0 seconds.
    script = (
        "import locale, scdgen; locale.setlocale(locale.LC_ALL, 'de_DE.UTF-8');"
        "options = dict(minimize='mean', method='extensive', solver_options={'time_limit': '0.6e3'});"
        "print(scdgen.solve(scdgen.Case.example('wine'), **options).row().status)"
    )
    environment = {**os.environ, "LOCPATH": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", script], env=environment, text=True) == "optimal\n"

"""Starting from a design, and stopping at a sum of money or a deadline."""

import pytest
import scdgen

AT_ONCE = {"minimize": "mean", "time_limit": 1e-9}


def test_a_search_starts_from_a_table_a_row_a_folder_or_a_file():
    best = scdgen.solve("cases/wine", minimize="mean", out="best")
    assert scdgen.solve("cases/wine", **AT_ONCE).row().open != ["F", "G"]
    for start in [best, best.row(), "best", ["best/plans/mean/design.csv", best]]:
        assert scdgen.solve("cases/wine", start=start, **AT_ONCE).row().open == ["F", "G"]
    with pytest.raises(TypeError, match="start must be a path"):
        scdgen.solve("cases/wine", start=3)


def test_a_wide_gap_is_told_in_money():
    seen = []
    table = scdgen.solve("cases/regional", minimize="mean", gap_amount=1e9, progress=seen.append)
    row = table.row()
    assert row.status == "optimal" and row.gap > 0.001
    assert row.gap_amount == pytest.approx(row.gap * row.mean)
    assert all("may be left on the table" in text for text in [repr(row), repr(table), table._repr_html_()])
    assert seen[-1].cost >= row.mean * (1 - row.gap) and "best cost " in str(seen[-1])
    assert len(seen[-1]) == 7


def test_a_deadline_returns_what_there_is():
    with pytest.warns(scdgen.NoPlanWarning, match="the deadline came before its turn"):
        table = scdgen.solve("cases/wine", deadline=1e-9)
    assert [row.status for row in table.rows[:2]] == ["feasible", "no_solution"]

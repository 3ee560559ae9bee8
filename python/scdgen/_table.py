"""A result: its rows, their plans, and whatever else it has to show."""

from __future__ import annotations

import os
from functools import cached_property
from typing import TYPE_CHECKING, Any, Iterator, Literal, Mapping

from . import _native
from ._errors import OptionError
from ._inputs import PathLike
from ._places import Places
from ._report import Report, write
from ._sheet import Sheet

if TYPE_CHECKING:
    import pandas
    import polars

TextFormat = Literal["table", "csv", "json", "markdown", "latex", "html", "svg", "pgfplots"]
Status = Literal["optimal", "feasible", "infeasible", "no_solution", "failed"]

EXTENSIONS = {
    ".txt": "table",
    ".csv": "csv",
    ".json": "json",
    ".md": "markdown",
    ".tex": "latex",
    ".html": "html",
    ".htm": "html",
    ".svg": "svg",
    ".xlsx": "xlsx",
}


class Sheets(Mapping[str, Sheet]):
    """Sheets by their names."""

    def __init__(self, sheets: Mapping[str, Sheet]) -> None:
        self._sheets = sheets

    def __getitem__(self, name: str) -> Sheet:
        if name not in self._sheets:
            raise KeyError(f"there is no {name!r}, but {', '.join(self._sheets) or 'only the main table'}")
        return self._sheets[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._sheets)

    def __len__(self) -> int:
        return len(self._sheets)

    def to_pandas(self) -> dict[str, pandas.DataFrame]:
        return {name: sheet.to_pandas() for name, sheet in self.items()}

    def to_polars(self) -> dict[str, polars.DataFrame]:
        return {name: sheet.to_polars() for name, sheet in self.items()}

    def __repr__(self) -> str:
        return f"<scdgen.{type(self).__name__}: {', '.join(self)}>"


class Plan(Sheets):
    """What one row builds, and how it is operated in each scenario. These are the tables of a plan in a run folder.

    Every plan has "design", "flows", "production", "shortfalls", "expansions", "scenario_costs" and
    "cost_categories". A case with stock adds "stock", and one with periods "period_costs" and "road_map".
    Where decisions can wait, "policy" says what to commit to now and what triggers the rest.
    """


class Row:
    """One row of a result. Each column is an attribute, and a figure is None where the row has no plan."""

    id: str
    status: Status
    """Only "optimal" is proven, to within its gap. "feasible" is a checked plan that may be further from the best."""
    open: list[str]
    mean: float | None
    variance: float | None
    std_dev: float | None
    risk: float | None
    cvar: float | None
    budget: float | None
    w: float | None
    waste: float | None
    gap: float | None
    gap_amount: float | None
    """The gap in money: how much may be left on the table."""
    seconds: float | None
    alpha: float
    message: str | None
    emissions: float | None
    profit: float | None
    emissions_limit: float | None
    fill_rate: float | None
    dominated_by: str | None

    def __init__(self, native: _native.Table, index: int, cells: dict[str, Any]) -> None:
        self.__dict__.update(cells, _native=native, _index=index)

    if TYPE_CHECKING:
        _native: _native.Table
        _index: int

        def __getattr__(self, column: str) -> Any:
            """The columns of one kind of work, such as a comparison's `regret`."""

    def plan(self) -> Plan:
        """Raises `OptionError` if the row has no plan, or if plans weren't kept."""
        with Places():
            found = {name: self._native.plan(self.id, name) for name in _native.PLAN_TABLES}
        return Plan({name: Sheet(sheet) for name, sheet in found.items() if sheet is not None})

    def __repr__(self) -> str:
        doubt = self._native.left_on_the_table(self._index)
        ending = "" if doubt is None else f"; {doubt}"
        return f"<scdgen.Row {self.id!r}: {self.status}, open={self.open}, mean={self.mean}{ending}>"


class Table:
    """The result of any work. It prints as the command prints it, and shows itself in a notebook."""

    def __init__(self, native: _native.Table, places: Places) -> None:
        self._native = native
        self._places = places

    @cached_property
    def rows(self) -> list[Row]:
        """A row for each plan, and for each goal that has none."""
        return [Row(self._native, index, cells) for index, cells in enumerate(Sheet(self._native.row_sheet()))]

    def row(self, id: str | int | None = None) -> Row:
        """The row with this id. The id may be left out where there is only one row."""
        found = [row for row in self.rows if id is None or row.id == str(id)]
        if len(found) != 1:
            ids = ", ".join(repr(row.id) for row in self.rows[:10]) + (", …" if len(self.rows) > 10 else "")
            cause = "name a row" if id is None else f"no row has the id {id!r}"
            raise OptionError(f"{cause}; the ids are {ids}" if ids else "this result has no rows")
        return found[0]

    def plan(self, id: str | int | None = None) -> Plan:
        """That row's plan, as in `table.plan()["flows"].to_pandas()`."""
        return self.row(id).plan()

    @cached_property
    def main(self) -> Sheet:
        """The table that `--format csv` prints."""
        return Sheet(self._native.main_sheet())

    @cached_property
    def sheets(self) -> Sheets:
        """Its further tables, such as an evaluation's "cost_to_serve"."""
        return Sheets({name: Sheet(sheet) for name, sheet in self._native.sheets()})

    @property
    def facts(self) -> dict[str, Any]:
        """Its single figures, such as the "evpi" of an analysis. A Pareto table has none."""
        return dict(self._native.facts())

    @property
    def notes(self) -> list[str]:
        return self._native.notes()

    @property
    def warnings(self) -> list[str]:
        """Those of the case, and then any about a plan."""
        return [self._places.remark(warning) for warning in self._native.warnings()]

    @property
    def always_open(self) -> list[str]:
        """The facilities that every plan has. A comparison's "today" doesn't count."""
        return self._native.always_open()

    def to_pandas(self) -> pandas.DataFrame:
        """The main table."""
        return self.main.to_pandas()

    def to_polars(self) -> polars.DataFrame:
        """The main table."""
        return self.main.to_polars()

    def to_dict(self) -> dict[str, list[Any]]:
        """The main table, as a list for each column."""
        return self.main.to_dict()

    def to_records(self) -> list[dict[str, Any]]:
        """The main table, as a dict for each row."""
        return self.main.to_records()

    def _bytes(self, format: str, standalone: bool, templates: PathLike | None) -> bytes:
        with self._places:
            return self._native.to_bytes(format, standalone, templates)

    def render(
        self, format: TextFormat = "table", *, standalone: bool = False, templates: PathLike | None = None
    ) -> str:
        """The text that the command prints with this `--format`."""
        if str(format).lower() == "xlsx":
            raise OptionError('a workbook is no text; use save("results.xlsx")')
        return self._bytes(format, standalone, templates).decode()

    def save(
        self,
        path: PathLike,
        format: TextFormat | Literal["xlsx"] | None = None,
        *,
        standalone: bool = False,
        templates: PathLike | None = None,
    ) -> None:
        """Writes a file, in place of any of that name. Without `format`, its extension says which."""
        chosen = format or EXTENSIONS.get(os.path.splitext(path)[1].lower())
        if chosen is None:
            raise OptionError(f"{os.fspath(path)}: give a format, or end the name in one of {', '.join(EXTENSIONS)}")
        write(path, self._bytes(chosen, standalone, templates))

    def report(self, *, height: int = 900, templates: PathLike | None = None) -> Report:
        """The interactive report, with its map. `height` is how many pixels it takes in a notebook."""
        return Report(self.render("html", templates=templates), height)

    def goals_csv(self) -> str:
        """A goals.csv that gives a frontier's points again, under the same recourse."""
        with self._places:
            return self._native.goals_csv()

    def __repr__(self) -> str:
        return self.render().rstrip()

    def _repr_html_(self) -> str:
        with self._places:
            return self._native.html_fragment()

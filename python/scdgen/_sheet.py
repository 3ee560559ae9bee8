"""One table of results, which becomes a frame of pandas or polars when it is asked to."""

from __future__ import annotations

import html
import importlib
import math
from typing import TYPE_CHECKING, Any, Iterator

from . import _native
from ._places import Places

if TYPE_CHECKING:
    import pandas
    import polars

SHOWN_ROWS = 20


def _library(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError as error:
        raise ImportError(f"to_{name}() needs {name}: pip install {name}. to_dict() needs nothing") from error


def _kind(name: str, values: list[Any]) -> type:
    """A column has the same type whether or not it has any value."""
    kinds = set(map(type, values)) - {type(None)}
    if str in kinds or (not kinds and _native.Sheet.is_text_column(name)):
        return str
    return int if kinds == {int} and None not in values else float


def _joined(values: list[Any]) -> list[Any]:
    return ["|".join(it) if isinstance(it, list) else it for it in values] if list in set(map(type, values)) else values


def _shown(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1e5 <= abs(value) < math.inf else f"{value:,.6g}"
    return "" if value is None else ", ".join(value) if isinstance(value, list) else str(value)


class Sheet:
    """A table with the columns that it has in CSV, and every number at full precision.

    `sheet["cost"]` is a column as a list, and iterating gives each row as a dict.
    """

    def __init__(self, native: _native.Sheet) -> None:
        self._native = native
        self._data: dict[str, list[Any]] | None = None

    def _columns(self) -> dict[str, list[Any]]:
        if self._data is None:
            with Places():
                self._data = dict(zip(self.columns, self._native.data()))
        return self._data

    @property
    def columns(self) -> list[str]:
        return self._native.columns()

    def to_dict(self) -> dict[str, list[Any]]:
        """A list for each column. A blank is None, and a cell of several names is a list."""
        return {name: list(values) for name, values in self._columns().items()}

    def to_records(self) -> list[dict[str, Any]]:
        """The same as a dict for each row."""
        return list(self)

    def _flat(self) -> Iterator[tuple[str, list[Any], type]]:
        for name, values in self._columns().items():
            joined = _joined(values)
            yield name, joined, _kind(name, joined)

    def to_pandas(self) -> pandas.DataFrame:
        """A cell of several names, such as `open`, has them joined by `|`, as in CSV."""
        library = _library("pandas")

        def series(values: list[Any], kind: type) -> Any:
            if kind is not str:
                return library.Series(values, dtype="float64" if kind is float else "int64")
            # Each version of pandas has its own type for text, and infers it wherever there is some.
            return library.Series(values, dtype=None if any(values) else object)

        return library.DataFrame({name: series(values, kind) for name, values, kind in self._flat()})

    def to_polars(self) -> polars.DataFrame:
        """As `to_pandas`."""
        library = _library("polars")
        types = {str: library.Utf8, int: library.Int64, float: library.Float64}
        columns = [library.Series(name, values, dtype=types[kind], strict=False) for name, values, kind in self._flat()]
        return library.DataFrame(columns)

    def to_csv(self) -> str:
        """As the command prints it."""
        return self._native.csv()

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise KeyError(f"there is no column {column!r}, but {', '.join(self.columns)}")
        return list(self._columns()[column])

    def __iter__(self) -> Iterator[dict[str, Any]]:
        columns = self._columns()
        return (dict(zip(columns, row)) for row in zip(*columns.values()))

    def __len__(self) -> int:
        return len(next(iter(self._columns().values()), []))

    def __repr__(self) -> str:
        return f"<scdgen.Sheet of {len(self):,} rows: {', '.join(self.columns)}>"

    def _repr_html_(self) -> str:
        def line(tag: str, cells: Any) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(_shown(cell))}</{tag}>" for cell in cells) + "</tr>"

        rows = zip(*(values[:SHOWN_ROWS] for values in self._columns().values()))
        body = "".join(line("td", row) for row in rows)
        more = f"<p>The first {SHOWN_ROWS} of {len(self):,} rows</p>" if len(self) > SHOWN_ROWS else ""
        table = f"<table><thead>{line('th', self.columns)}</thead><tbody>{body}</tbody></table>"
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{more}</div>'

"""Frames, records, texts and paths → the tables that the library reads. Neither pandas nor polars is imported."""

from __future__ import annotations

import datetime
import decimal
import json
import math
import numbers
import os
import struct
from typing import Any, Hashable, Iterable, Mapping, NamedTuple, Protocol, Sequence, Union

from . import _native
from ._errors import CaseError, Mistake
from ._places import Layout, Places
from ._sheet import Sheet


class Frame(Protocol):
    """A frame of pandas or polars, or a table of pyarrow."""

    @property
    def columns(self) -> Any: ...


PathLike = Union[str, "os.PathLike[str]"]
TableLike = Union[Frame, Mapping[str, Iterable[Any]], Sequence[Mapping[str, Any]], str, "os.PathLike[str]"]

PLAIN_TYPES = {str, float, int, bool, type(None)}
MOST_ID_DIGITS = 100
EMPTY_GROUP = "(an empty list)"
EXTENSIONS = (".csv", ".tsv", ".tab", ".txt", ".xlsx", ".xlsm", ".xls", ".ods")
SETTINGS_NAMES = ("case.toml", "settings")


class Columns(NamedTuple):
    names: list[Any]
    data: list[list[Any]]
    labels: Sequence[Hashable] | None = None
    has_index: bool = False


def _refusal(name: str, cause: str) -> CaseError:
    return CaseError(f"{name}: {cause}", [Mistake(name, None, cause)])


def _shortest_of_float32(value: Any) -> Any:
    """0.1 in 32 bits is 0.10000000149 in 64, and ten such probabilities wouldn't sum to 1."""
    if not isinstance(value, float):
        return value
    candidates = (float(f"{value:.{digits}g}") for digits in (6, 7, 8))
    return next(
        (it for it in candidates if abs(it) < 3.4e38 and struct.pack("f", it) == struct.pack("f", value)), value
    )


def _plain_decimal(value: decimal.Decimal) -> float | int | None:
    """Databases give long ids as decimals, and a float would lose their last digits."""
    if value.is_nan():
        return None
    if value.is_finite() and value == value.to_integral_value() and value.adjusted() < MOST_ID_DIGITS:
        return int(value)
    return float(value)


def _plain(value: Any) -> str | float | int | None:
    """A value of any library as one of Python's own. A date reads as it does in a workbook."""
    kind = type(value).__name__
    if type(value) in PLAIN_TYPES:
        return value
    if kind in ("NAType", "NaTType", "MaskedConstant"):
        return None
    if kind in ("bool", "bool_"):
        return bool(value)
    if kind == "datetime64":
        return _plain(value.astype("datetime64[us]").item())
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, decimal.Decimal):
        return _plain_decimal(value)
    if isinstance(value, numbers.Real):
        return _shortest_of_float32(float(value)) if kind == "float32" else float(value)
    if isinstance(value, datetime.datetime):
        clock = "%H:%M:%S" if value.second else "%H:%M" if value.hour or value.minute else ""
        return value.strftime(f"%Y-%m-%d {clock}").strip()
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, Iterable) and not isinstance(value, (str, Mapping)) and getattr(value, "ndim", None) != 0:
        # A group of sites. A blank would stand for all of them, which is not what an empty group means.
        members = sorted(value, key=str) if isinstance(value, (set, frozenset)) else value
        return "|".join(map(_text, members)) or EMPTY_GROUP
    return str(value)


def _text(value: Any) -> str:
    plain = _plain(value)
    if isinstance(plain, float):
        return "" if math.isnan(plain) else str(int(plain) if plain.is_integer() else plain)
    return "" if plain is None else str(plain)


def _values(column: Any) -> list[Any]:
    """Of a series of pandas or polars, an array, or any other sequence."""
    kind = str(getattr(column, "dtype", getattr(column, "type", ""))).lower()
    as_list = getattr(column, "to_pylist", None) or getattr(column, "to_list", None)
    values = as_list() if as_list is not None else list(column)
    if "float32" in kind or kind in ("float", "float[pyarrow]"):
        values = [_shortest_of_float32(_plain(value)) for value in values]
    return values if set(map(type, values)) <= PLAIN_TYPES else [_plain(value) for value in values]


def _of_pandas(name: str, frame: Any) -> Columns:
    if frame.columns.nlevels > 1:
        raise _refusal(name, "its columns have several levels; make them one, or stack the frame")
    index = frame.index
    names = list(frame.columns)
    data = [_values(frame.iloc[:, position]) for position in range(len(names))]
    # Numbers in the first column may be a matrix's cells, with numbered sites or periods in the index.
    starts_with_names = bool(data) and any(isinstance(value, str) for value in data[0])
    for level in reversed(range(index.nlevels)):
        labels = index.get_level_values(level)
        # An index is data, unless it repeats a column or plainly only counts the rows. The reader settles any doubt.
        only_counts = starts_with_names and labels.name is None and labels.inferred_type == "integer"
        if len(labels) and not only_counts and (labels.name is None or labels.name not in list(frame.columns)):
            names.insert(0, labels.name)
            data.insert(0, _values(labels))
    is_range = type(index).__name__ == "RangeIndex"
    row_labels = range(index.start, index.stop, index.step) if is_range else index.to_list()
    return Columns(names, data, row_labels, has_index=len(names) > len(frame.columns))


def _of_mapping(name: str, table: Mapping[Any, Any]) -> Columns:
    for key, column in table.items():
        if isinstance(column, (str, bytes, Mapping)) or not isinstance(column, Iterable):
            raise _refusal(name, f"column {key!r} must be a list of values, and is of type {type(column).__name__}")
    indices = [column.index for column in table.values() if hasattr(column, "iloc")]
    if not all(index.equals(indices[0]) for index in indices):
        raise _refusal(name, "its series have different indices, so their rows may not match; make a DataFrame of them")
    data = [_values(column) for column in table.values()]
    for key, column in zip(table, data):
        if len(column) != len(data[0]):
            raise _refusal(name, f"column {key!r} has {len(column)} values, and the first column has {len(data[0])}")
    return Columns(list(table), data)


def _columns(name: str, table: Any) -> Columns:
    if isinstance(table, Sheet):
        return _of_mapping(name, table.to_dict())
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return _of_pandas(name, table)
    if hasattr(table, "collect_schema") and hasattr(table, "collect"):
        return _columns(name, table.collect())
    if hasattr(table, "get_columns"):
        return Columns(list(table.columns), [_values(column) for column in table.get_columns()])
    if hasattr(table, "column_names") and hasattr(table, "columns"):
        return Columns(list(table.column_names), [_values(column) for column in table.columns])
    if isinstance(table, Mapping):
        return _of_mapping(name, table)
    if isinstance(table, (list, tuple)) and all(isinstance(record, Mapping) for record in table):
        names = list({key: None for record in table for key in record})
        return Columns(names, [_values([record.get(key) for record in table]) for key in names])
    kinds = "a frame, a dict of columns, a list of dicts, CSV text or a path"
    raise TypeError(f"{name} must be {kinds}, and is of type {type(table).__name__}")


def is_path(table: object) -> bool:
    """A string of one line is a path, since no table has only one."""
    return isinstance(table, os.PathLike) or (isinstance(table, str) and "\n" not in table and "\r" not in table)


def _input(name: str, file: str, table: Any, places: Places) -> _native.Input:
    """`file` is what the library calls the table."""
    if is_path(table):
        return _native.Input.file(table, file)
    if isinstance(table, str):
        return _native.Input.text(file, table)
    columns = _columns(name, table)
    header = [_text(column) for column in columns.names]
    labels = range(len(columns.data[0]) if columns.data else 0) if columns.labels is None else columns.labels
    places.layouts[file] = Layout(name, header, labels, columns.has_index)
    return _native.Input.cells(file, header, columns.data)


def lone_input(name: str, table: Any, places: Places) -> _native.Input:
    """For a table that is no part of a case, and so can go by its file's name."""
    return _native.Input.file(table) if is_path(table) else _input(name, name, table, places)


def _file_name(name: str) -> str:
    return name if name.lower().endswith(EXTENSIONS) else f"{name}.csv"


def _settings_input(settings: Any, places: Places) -> _native.Input:
    if isinstance(settings, os.PathLike) or (is_path(settings) and settings.endswith(".toml")):
        return _native.Input.file(settings, "case.toml")
    if isinstance(settings, str):
        return _native.Input.text("case.toml", settings)
    if not isinstance(settings, Mapping):
        raise TypeError(f"settings must be a dict or the text of case.toml, and is of type {type(settings).__name__}")
    places.layouts["case.toml"] = Layout("settings", [], [])
    try:
        return _native.Input.settings(json.dumps(_for_json(settings), allow_nan=False))
    except ValueError as error:
        raise _refusal("settings", f"each number must be finite ({error})") from None


def _for_json(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {_text(key): _for_json(own) for key, own in value.items() if own is not None}
    is_list = isinstance(value, Iterable) and not isinstance(value, (str, bytes))
    return [_for_json(own) for own in value] if is_list else _plain(value)


def case_inputs(tables: Mapping[str, Any], settings: Any, places: Places) -> list[_native.Input]:
    if not isinstance(tables, Mapping) or not all(isinstance(name, str) for name in tables):
        raise TypeError('tables must be a dict from names to tables, such as {"facilities": frame}')
    all_settings = [it for it in [settings, *map(tables.get, SETTINGS_NAMES)] if it is not None]
    if len(all_settings) > 1:
        raise _refusal("settings", "they are given twice; keep one")
    given = {name: table for name, table in tables.items() if name not in SETTINGS_NAMES and table is not None}
    inputs = [_input(name, _file_name(name), table, places) for name, table in given.items()]
    return inputs + [_settings_input(own, places) for own in all_settings]

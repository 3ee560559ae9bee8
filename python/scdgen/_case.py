"""Cases: reading them, drawing samples of them, and saving them."""

from __future__ import annotations

import os
from typing import Any, Literal, Mapping, Sequence, Union

from . import _native
from ._calling import Call, log
from ._errors import CaseWarning, OptionError, warn
from ._inputs import PathLike, TableLike, case_inputs
from ._options import listed
from ._places import Places
from ._table import Table

Example = Literal[
    "starter",
    "depots",
    "wine",
    "wine-sampled",
    "small",
    "distribution",
    "manufacturer",
    "carbon",
    "expansion",
    "importer",
    "recycler",
    "bakery",
]
Settings = Union[Mapping[str, Any], str, "os.PathLike[str]", None]


def _warn_of(warnings: list[str]) -> None:
    for warning in warnings:
        warn(warning, CaseWarning)


class Case:
    """A network with its scenarios, read and checked. It can't be changed, and threads may share it."""

    def __init__(self, native: _native.Case, places: Places) -> None:
        if not isinstance(native, _native.Case):
            raise TypeError("make a case with Case.load or Case.from_tables")
        self._native = native
        self._places = places

    def _announced(self) -> Case:
        for note in self._native.notes:
            log(self._places.remark(note))
        _warn_of(self.warnings)
        return self

    @classmethod
    def load(cls, path: PathLike, *, allow_dirs: PathLike | Sequence[PathLike] = ()) -> Case:
        """Reads a folder of tables, or a workbook. Source blocks may also read from `allow_dirs`.

        Raises `CaseError`, with every mistake that is found.
        """
        call = Call()
        return cls(call.run(call.native.load_case, path, listed(allow_dirs)), call.places)._announced()

    @classmethod
    def from_tables(cls, tables: Mapping[str, TableLike | None], settings: Settings = None) -> Case:
        """Reads tables by their names, such as "facilities", "customers" and "arcs".

        Each is a frame of pandas or polars, a dict of columns, a list of dicts, CSV text, or a file's path. A missing
        value (None, NaN, NA) is a blank cell. `settings` are those of case.toml, as a dict or as its text.

        Raises `CaseError`, which names the table and the row of every mistake that is found.
        """
        call = Call()
        with call.places:
            inputs = case_inputs(tables, settings, call.places)
        return cls(call.run(call.native.read_case, inputs), call.places)._announced()

    @classmethod
    def example(cls, name: Example = "starter") -> Case:
        """One of the cases that come with scdgen. `init` writes its files."""
        call = Call()
        return cls(call.run(call.native.example, name), call.places)._announced()

    @property
    def name(self) -> str:
        return self._native.name

    @property
    def warnings(self) -> list[str]:
        """What was assumed or left unread, and may decide the answer."""
        return [self._places.remark(warning) for warning in self._native.warnings]

    def to_tables(self) -> dict[str, str]:
        """The case exactly as it was read: the text of each file, by its name. `from_tables` takes this."""
        with self._places:
            return dict(self._native.to_tables())

    def save(self, path: PathLike) -> None:
        """Writes those files in a folder, or as a workbook if `path` ends in .xlsx. No file is ever overwritten."""
        with self._places:
            self._native.save(path)

    def with_sites_of(self, table: Table) -> Case:
        """This case with each site that `greenfield` found in it as a candidate."""
        call = Call()
        return Case(call.run(call.native.with_sites_of, self._native, table._native), call.places)

    def __repr__(self) -> str:
        return f"<scdgen.Case {self.name!r}>"


class Sampler:
    """A case that samples are drawn from. Unlike a `Case`, it may have more failure states than could be solved."""

    def __init__(self, native: _native.Sampler, places: Places) -> None:
        self._native = native
        self._places = places

    def _announced(self) -> Sampler:
        _warn_of(self.warnings)
        return self

    @classmethod
    def load(cls, path: PathLike, *, allow_dirs: PathLike | Sequence[PathLike] = ()) -> Sampler:
        """As `Case.load`."""
        call = Call()
        return cls(call.run(call.native.load_sampler, path, listed(allow_dirs)), call.places)._announced()

    @classmethod
    def from_tables(cls, tables: Mapping[str, TableLike | None], settings: Settings = None) -> Sampler:
        """As `Case.from_tables`."""
        call = Call()
        with call.places:
            inputs = case_inputs(tables, settings, call.places)
        return cls(call.run(call.native.read_sampler, inputs), call.places)._announced()

    @property
    def warnings(self) -> list[str]:
        return [self._places.remark(warning) for warning in self._native.warnings]

    def save(self, path: PathLike) -> None:
        """As `Case.save`."""
        with self._places:
            self._native.save(path)


CaseLike = Union[Case, str, "os.PathLike[str]"]


def as_case(case: CaseLike) -> Case:
    if isinstance(case, (str, os.PathLike)):
        return Case.load(case)
    if not isinstance(case, Case):
        raise TypeError(f"case must be a Case or a path, and is of type {type(case).__name__}; see Case.from_tables")
    return case


def as_sampler(case: CaseLike | Sampler) -> Sampler:
    if isinstance(case, Sampler):
        return case
    if isinstance(case, (str, os.PathLike)):
        return Sampler.load(case)
    return Sampler(as_case(case)._native.sampler(), case._places)


def call_on(case: Case | Sampler, function: str, allowed: type, given: Mapping[str, Any], **own: Any) -> Call:
    told = [*case._native.warnings, *(case._native.notes if isinstance(case, Case) else [])]
    return Call(function, allowed, given, places=Places(case._places), told=told, **own)


def sample_shape(scenarios: int | None, branches: Sequence[int] | None) -> dict[str, Any]:
    """The arguments that say whether a sample is so many separate paths, or a tree."""
    if (scenarios is None) == (branches is None):
        raise OptionError("give either scenarios or branches")
    return {"scenarios": scenarios, "branches": branches}


def sample(
    case: CaseLike | Sampler, scenarios: int | None = None, *, seed: int = 1, branches: Sequence[int] | None = None
) -> Case:
    """Draws a new case of equally likely scenarios from a case's distributions. A seed always gives the same one.

    With `branches`, such as [1, 4, 3, 2], it is a tree in which each branch splits into so many in each period.
    """
    sampler = as_sampler(case)
    call = Call()
    drawn = call.run(call.native.sample, sampler._native, {**sample_shape(scenarios, branches), "seed": seed})
    return Case(drawn, sampler._places)


def init(path: PathLike, example: Example = "starter") -> None:
    """Writes an example's files in a folder, or as a workbook if `path` ends in .xlsx."""
    call = Call()
    call.run(call.native.init, example, path)


def draft_settings(folder: PathLike) -> str:
    """The text of a case.toml that maps a folder of your own files, as `scdgen import --print` gives it."""
    call = Call()
    return call.run(call.native.draft_settings, folder)

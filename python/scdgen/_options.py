"""The keyword arguments that several functions share. They have the names of the command's options."""

from __future__ import annotations

import os
import sys
import threading
from typing import Any, Callable, Literal, Mapping, Sequence, TypedDict

from ._declared import MeasuringFlags, SolvingFlags
from ._errors import OptionError
from ._inputs import PathLike
from ._progress import Progress
from ._table import Row, Table

Objective = Literal["mean", "variance", "risk", "cvar"]
Recourse = Literal["free", "optimal"]
Distinction = Literal["sites", "contracts", "all"]
ModelFormat = Literal["mps", "lp", "nl", "osil", "ampl", "smps"]


class Watching(TypedDict, total=False):
    """The options of any work that takes time."""

    progress: bool | Callable[[Progress], object] | None
    """True shows one line on standard error. A function is called on your own thread, up to 20 times a second."""
    cancel: threading.Event | None
    """When another thread sets this event, the work stops and raises `Cancelled`."""
    jobs: int | None
    """How many threads to use; by default every core. Results don't depend on it."""
    strict: bool
    """Whether a warning about the case is a `CaseError`."""


class Solving(Watching, SolvingFlags, total=False):
    """The options of any work that runs a solver."""

    start: PathLike | Row | Table | Sequence[PathLike | Row | Table] | None
    """Designs that every search tries first: a design.csv, a run folder, an earlier result or row, or several."""
    solver_options: Mapping[str, object] | None
    templates: PathLike | None
    keep_plans: bool
    """Whether the table holds every plan; True by default. False saves memory on a large case."""


class Measuring(Solving, MeasuringFlags, total=False):
    """The options of any work that measures plans."""


class Options(Measuring, total=False):
    """The options that most solving functions take. `help(scdgen.Options)` lists their names."""

    out: PathLike | None
    """A run folder, which keeps each row as it finishes. The same call again resumes there."""
    executor: Literal["local", "slurm", "manual"]
    tasks: int | None
    sbatch: Sequence[str] | None
    max_running: int | None
    latency_wait: float | None
    detach: bool


def own_command() -> list[str]:
    """How a cluster's node starts this same scdgen, whatever its PATH."""
    return [sys.executable, "-m", "scdgen"]


def listed(value: Any) -> list[Any]:
    """One item or several, as a list. A string is one."""
    if value is None:
        return []
    return list(value) if hasattr(value, "__iter__") and not isinstance(value, (str, os.PathLike)) else [value]


def chosen(name: str, value: Any) -> list[str]:
    """The names that an argument picks. None picks all, and so an empty list mustn't."""
    names = [str(item) for item in listed(value)]
    if value is not None and not any(names):
        raise OptionError(f"{name} is empty; to mean all, leave it out")
    return names


def starts(value: Any) -> dict[str, list[Any]]:
    """The argument `start`, as the library's paths and rows."""
    paths: list[Any] = []
    rows: list[Row] = []
    for start in listed(value):
        if isinstance(start, Table):
            rows += start.rows
        elif isinstance(start, Row):
            rows.append(start)
        elif isinstance(start, (str, os.PathLike)):
            paths.append(start)
        else:
            raise TypeError(f"start must be a path, a Table or a Row, and is of type {type(start).__name__}")
    return {"start_paths": paths, "start_rows": [(row._native, row._index) for row in rows]}


def for_library(function: str, allowed: type, given: Mapping[str, Any], own: Mapping[str, Any]) -> dict[str, Any]:
    """`given` are the shared options, which must be among `allowed`, and `own` those of the function itself."""
    for name in given:
        if name not in allowed.__annotations__:
            import difflib

            near = difflib.get_close_matches(name, [*allowed.__annotations__, *own], n=1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")
    options = {**given, **own}
    if options.get("templates") is not None and not os.path.isdir(options["templates"]):
        raise OptionError(f"{options['templates']}: no such folder of templates")
    solver_options = dict(options.get("solver_options") or {})
    return {
        **options,
        **starts(options.get("start")),
        "goal": chosen("goal", options.get("goal")),
        "sbatch": listed(options.get("sbatch")),
        "allow_dirs": listed(options.get("allow_dirs")),
        "solver_options": [
            (key, str(it).lower() if isinstance(it, bool) else str(it)) for key, it in solver_options.items()
        ],
        "own_command": own_command(),
    }

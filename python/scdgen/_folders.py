"""Build folders, whose models are solved elsewhere, and run folders, which keep results."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Sequence

from ._calling import Call
from ._case import CaseLike, as_case, call_on
from ._inputs import PathLike
from ._options import ModelFormat, Objective, Recourse, Solving, Watching
from ._table import Table

if TYPE_CHECKING:
    from pathlib import Path

    from typing_extensions import Unpack


def build(
    case: CaseLike,
    folder: PathLike,
    *,
    format: ModelFormat | None = None,
    minimize: Objective | None = None,
    goal: str | int | Sequence[str | int] | None = None,
    recourse: Recourse | None = None,
    budget: float | None = None,
    alpha: float | None = None,
    foresight: Literal["full", "none"] | None = None,
    notice: int | None = None,
    solver: str | None = None,
    solvers_file: PathLike | None = None,
    gzip: bool = False,
    templates: PathLike | None = None,
    **options: Unpack[Watching],
) -> list[Path]:
    """Writes a model file for each goal, for any solver on any machine. Returns each model's main file.

    The format is by default the one that `solver` prefers, or else MPS.
    """
    case = as_case(case)
    what = {"minimize": minimize, "goal": goal, "recourse": recourse, "budget": budget, "alpha": alpha}
    when = {"foresight": foresight, "notice": notice}
    how = {"solver": solver, "solvers_file": solvers_file, "gzip": gzip, "templates": templates}
    call = call_on(case, "build", Watching, options, **what, **when, **how)
    return call.run(call.native.build, case._native, folder, format)


def collect(
    folder: PathLike,
    *,
    prove: bool = False,
    out: PathLike | None = None,
    allow_dirs: PathLike | Sequence[PathLike] = (),
    **options: Unpack[Solving],
) -> Table:
    """Reads the solutions that were made elsewhere for a `build`, and checks each against the case.

    A solution file proves nothing, so the rows are "feasible" at best. `prove=True` searches on until they are "optimal".
    """
    call = Call("collect", Solving, options, prove=prove, out=out, allow_dirs=allow_dirs)
    return call.table(call.native.collect, folder)


def load_run(folder: PathLike) -> Table:
    """A run folder's result as it stands, with its plans, as `scdgen report` gives it. Nothing is solved."""
    call = Call()
    return call.table(call.native.report, folder)


def tasks(folder: PathLike) -> list[int]:
    """The tasks of a run folder that are not yet done."""
    call = Call()
    return call.run(call.native.tasks, folder)


def task(
    folder: PathLike, index: int, *, allow_dirs: PathLike | Sequence[PathLike] = (), **options: Unpack[Watching]
) -> bool:
    """Does one task of a run folder. Repeating it is safe. Says whether each of its rows has a plan."""
    call = Call("task", Watching, options, allow_dirs=allow_dirs)
    return call.run(call.native.task, folder, index)


def solvers(solvers_file: PathLike | None = None) -> Table:
    """Which solvers are installed. The notes say how to get the rest."""
    call = Call(solvers_file=solvers_file)
    return call.table(call.native.solvers)


def write_templates(folder: PathLike) -> None:
    """Writes the built-in templates and solvers.toml, to be changed and passed back."""
    call = Call()
    call.run(call.native.write_templates, folder)

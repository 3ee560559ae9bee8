"""Supply chain design under uncertainty: tables in, a verified Pareto table out.

>>> import scdgen
>>> table = scdgen.solve(scdgen.Case.example("wine"), minimize="mean")
>>> table.rows[0].open, round(table.rows[0].mean)
(['F', 'G'], 1853385)

Each command of `scdgen` is a function here, and its options are keyword arguments.
"""

from . import _questions
from ._case import Case, Sampler, draft_settings, init, sample
from ._errors import (
    Cancelled,
    CaseError,
    CaseWarning,
    Error,
    FileError,
    FolderInUse,
    FolderMismatch,
    Mistake,
    NoPlanWarning,
    OptionError,
    ScdgenWarning,
    SolverUnavailable,
)
from ._exploration import Exploration, explore
from ._folders import build, collect, load_run, solvers, task, tasks, write_templates
from ._native import __version__
from ._options import Options
from ._progress import Progress
from ._questions import *
from ._report import Report
from ._sheet import Sheet
from ._solving import analyze, check, frontier, rate, solve, weights
from ._table import Plan, Row, Table

__all__ = [
    "Cancelled",
    "Case",
    "CaseError",
    "CaseWarning",
    "Error",
    "Exploration",
    "FileError",
    "FolderInUse",
    "FolderMismatch",
    "Mistake",
    "NoPlanWarning",
    "OptionError",
    "Options",
    "Plan",
    "Progress",
    "Report",
    "Row",
    "Sampler",
    "ScdgenWarning",
    "Sheet",
    "SolverUnavailable",
    "Table",
    "__version__",
    "analyze",
    "build",
    "check",
    "collect",
    "draft_settings",
    "explore",
    "frontier",
    "init",
    "load_run",
    "rate",
    "sample",
    "solve",
    "solvers",
    "task",
    "tasks",
    "weights",
    "write_templates",
]
__all__ += _questions.__all__

# Tracebacks then show the names that users import.
for _exception in [Error, *Error.__subclasses__()]:
    _exception.__module__ = __name__

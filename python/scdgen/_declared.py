"""The types of the options in src/options/declared.rs. `make generate` writes this file."""

from __future__ import annotations

import os
from typing import Literal, TypedDict


class SolvingFlags(TypedDict, total=False):
    solver: str | None
    """`embedded`, or a name that `scdgen solvers` lists [default: embedded]."""
    solvers_file: str | os.PathLike[str] | None
    """A solvers.toml that adds solvers or changes the built-in ones."""
    method: Literal["auto", "extensive", "decomposition"] | None
    """How designs are searched."""
    time_limit: float | None
    """Stop each row's search after this long, and keep its best plan."""
    deadline: float | None
    """End the whole command after this long, sharing the time among its searches, and print what it has."""
    gap: float | None
    """The relative gap at which a row counts as optimal [default: 1e-6]."""
    gap_amount: float | None
    """A row also counts as optimal once no plan can be better by more than this sum."""
    threads: int | None
    """Threads for an external solver [default: jobs, if that is given]."""
    model_format: Literal["mps", "lp", "nl", "osil", "ampl", "smps"] | None
    """The format that an external solver is given [default: its preferred one]."""


class MeasuringFlags(TypedDict, total=False):
    budget: float | None
    """The cost that risk is measured against, in place of the case's own."""
    alpha: float | None
    """The level of the CVaR [default: 0.9]."""
    foresight: Literal["full", "none"] | None
    """What operation knows of later periods [default: full, or none with a notice]."""
    notice: int | None
    """Let each decision wait until this many periods before it takes effect; implies foresight none [default: as in case.toml]."""

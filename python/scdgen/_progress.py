"""How far work has come, as a value and as a line on the terminal."""

from __future__ import annotations

import sys
from typing import Any, Mapping, NamedTuple


class ProgressFields(NamedTuple):
    done: int
    total: int
    step: str
    """The id of the row that is being solved, or "planning"."""
    best: float | None
    """The objective of the best design so far."""
    bound: float | None
    """The least that any design could reach."""
    gap: float | None
    designs: int
    """How many designs have been costed exactly."""


class Progress(ProgressFields):
    """How far work has come. It has stages, such as planning and then solving, and each counts from 0."""

    # These are no fields of the tuple, because programs may unpack that.
    cost: float | None = None
    """The expected cost of the best plan so far, whatever the objective is."""
    gap_amount: float | None = None
    """The gap in money."""
    _summary = ""

    @classmethod
    def _of(cls, standing: Mapping[str, Any]) -> Progress:
        progress = cls(*(standing[name] for name in cls._fields))
        progress.cost = standing["cost"]
        progress.gap_amount = standing["gap_amount"]
        progress._summary = standing["summary"]
        return progress

    def __str__(self) -> str:
        place = f"[{self.done}/{self.total}] {' '.join(self.step.split())}"
        return f"{place}, {self._summary}" if self._summary else place


class ProgressLine:
    """What `progress=True` shows: one line that is written over."""

    def __init__(self) -> None:
        self._width = 0

    def __call__(self, progress: Progress) -> None:
        print("\r" + str(progress).ljust(self._width), end="", file=sys.stderr, flush=True)
        self._width = len(str(progress))

    def clear(self) -> None:
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
        self._width = 0

"""One call of the library: its warnings, its progress, and its errors, all on the caller's own thread."""

from __future__ import annotations

import sys
from typing import Any, Callable, Iterable, Mapping, TypeVar

from . import _native
from ._errors import Cancelled, Error, NoPlanWarning, ScdgenWarning, warn
from ._options import for_library
from ._places import Places
from ._progress import Progress, ProgressLine
from ._table import Table

T = TypeVar("T")


def log(note: str) -> None:
    """Only a program that has imported logging can be listening, and importing it would slow the command's start."""
    if "logging" in sys.modules:
        sys.modules["logging"].getLogger("scdgen").info("%s", note)


class Listener:
    """The library calls it about 20 times a second. Whatever it raises stops the work."""

    def __init__(self, options: Mapping[str, Any], places: Places, told: Iterable[str]) -> None:
        progress = options.get("progress")
        self._cancel = options.get("cancel")
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(f"progress must be True or a function, and is of type {type(progress).__name__}")
        if self._cancel is not None and not hasattr(self._cancel, "is_set"):
            raise TypeError(f"cancel must be a threading.Event, and is of type {type(self._cancel).__name__}")
        self.line = ProgressLine()
        self._on_progress = self.line if progress is True else progress
        self._places = places
        self._told = set(told)

    def tell(self, is_warning: bool, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            if is_warning:
                self.line.clear()
                warn(self._places.remark(text), ScdgenWarning)
            else:
                log(self._places.remark(text))

    def __call__(self, messages: list[tuple[bool, str]], standing: dict[str, Any] | None) -> None:
        for is_warning, text in messages:
            self.tell(is_warning, text)
        if standing is not None and self._on_progress:
            self._on_progress(Progress._of(standing))
        if self._cancel is not None and self._cancel.is_set():
            raise Cancelled("the work was cancelled")


class Call:
    """`told` are the notes and warnings that the caller has heard already, when the case was read."""

    def __init__(
        self,
        function: str = "",
        allowed: type = object,
        given: Mapping[str, Any] | None = None,
        *,
        places: Places | None = None,
        told: Iterable[str] = (),
        **own: Any,
    ) -> None:
        self.options = for_library(function, allowed, given or {}, own)
        self.places = places or Places()
        self._listener = Listener(self.options, self.places, told)
        with self.places:
            self.native = _native.Call(self.options, self._listener)

    def run(self, work: Callable[..., T], *arguments: Any) -> T:
        """`work` is a method of `native`."""
        try:
            self._listener([], None)
            with self.places:
                return work(*arguments)
        except (Error, KeyboardInterrupt) as error:
            finished = self.native.finished()
            error.table = None if finished is None else Table(finished, self.places)  # type: ignore[union-attr]
            raise
        finally:
            self._listener.line.clear()

    def table(self, work: Callable[..., _native.Table], *arguments: Any) -> Table:
        return self.announced(self.run(work, *arguments))

    def announced(self, native: _native.Table) -> Table:
        """A result, after the warnings that only it can give."""
        table = Table(native, self.places)
        for warning in native.warnings():
            self._listener.tell(True, warning)
        executor = self.options.get("executor")
        is_pending = executor == "manual" or (executor == "slurm" and self.options.get("detach"))
        if not is_pending:
            reasons: dict[str, list[str]] = {}
            for row in table.rows:
                if row.mean is None:
                    reasons.setdefault(f"{row.status}: {row.message}", []).append(row.id)
            for reason, ids in reasons.items():
                warn(f"{', '.join(ids)}: {reason}", NoPlanWarning)
        return table

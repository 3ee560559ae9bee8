"""The exceptions and the warnings."""

from __future__ import annotations

import os
import sys
import warnings
from typing import Any, Hashable, NamedTuple, Sequence


class Mistake(NamedTuple):
    """One thing that is wrong in a table."""

    table: str
    """The name that the table was given under, or its file."""
    row: Hashable | None
    """In a pandas frame, the row's index label; in any other table in memory, its position from 0; in a file or a
    text, its line. None if the mistake is in a frame's header, or about the whole table."""
    cause: str


class Error(Exception):
    """Any error of scdgen's."""

    # A table raises these errors itself, so this file can't name its type.
    table: Any = None
    """A `Table` of the rows that were finished before the error, or None if there were none."""

    def __reduce__(self) -> tuple[object, ...]:
        # A table can't be pickled, and an exception that can't be would hang a pool of processes.
        return type(self), self.args, {key: value for key, value in vars(self).items() if key != "table"}


class CaseError(Error, ValueError):
    """The tables have mistakes. All that were found are in the message, and in `mistakes`."""

    def __init__(self, message: str, mistakes: Sequence[Mistake] = ()) -> None:
        super().__init__(message)
        self.mistakes = list(mistakes)


class OptionError(Error, ValueError):
    """An argument is out of range, or doesn't fit the case."""


class SolverUnavailable(Error):
    """The solver is unknown, or isn't installed."""


class FolderInUse(Error):
    """Another process is working in the folder. The same call may succeed later."""


class FolderMismatch(Error):
    """The folder was made for another case or other options, or holds files that scdgen didn't write."""


class FileError(Error, OSError):
    """A file can't be written, or a run folder or build folder can't be read."""


class Cancelled(Error):
    """The event that was given as `cancel` has been set."""


class ScdgenWarning(UserWarning):
    """Something that may decide whether an answer can be used."""


class CaseWarning(ScdgenWarning):
    """The reader assumed something, or left something unread."""


class NoPlanWarning(ScdgenWarning):
    """Some row has no plan, and so no figures."""


def warn(message: str, category: type[ScdgenWarning]) -> None:
    """Points at the caller's own line, however deep in the package this is."""
    package = os.path.dirname(__file__)
    frame = sys._getframe()
    level = 1
    while frame.f_back is not None and os.path.dirname(frame.f_code.co_filename) == package:
        frame = frame.f_back
        level += 1
    warnings.warn(message, category, stacklevel=level)

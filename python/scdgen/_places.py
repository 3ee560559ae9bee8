"""The library speaks of files, lines and cells. For a frame, those become its name, its rows and its columns."""

from __future__ import annotations

import re
from typing import Hashable, NamedTuple, Sequence

from . import _errors, _native
from ._errors import CaseError, Error, Mistake

# The header is line 1.
FIRST_LINE = 2

# Text in quotes is the user's own, and is matched only so that it is left alone.
REFERENCE = re.compile(
    r'"[^"]*"'
    r"|\bcell (?P<letters>[A-Z]{1,3})(?P<cell_line>\d+)"
    r"|\bline(?P<plural>s?) (?P<lines>\d+(?:, \d+)*(?: and \d+\b(?! more))?)"
    r"|(?P<file>[^\s(]+\.csv):(?P<file_line>\d+)"
)
PLACED = re.compile(r"(?P<file>.*?)(?::(?P<line>\d+))?: (?P<cause>.*)", re.DOTALL)

KINDS: dict[str, type[Error]] = {
    "option": _errors.OptionError,
    "solver": _errors.SolverUnavailable,
    "folder in use": _errors.FolderInUse,
    "folder mismatch": _errors.FolderMismatch,
    "file": _errors.FileError,
}


class Layout(NamedTuple):
    """What a frame's rows and columns are called."""

    name: str
    columns: Sequence[str]
    labels: Sequence[Hashable]
    has_index: bool = False
    """The first column is a pandas index."""

    def label(self, line: int | None) -> Hashable | None:
        position = (line or 0) - FIRST_LINE
        return self.labels[position] if 0 <= position < len(self.labels) else None

    def shown(self, line: int) -> str:
        return repr(self.label(line)) if line >= FIRST_LINE else "header"

    def place(self, line: int | None) -> str:
        # Settings that were a dict have neither lines nor rows.
        if line is None or not self.columns:
            return self.name
        return f"{self.name}, row {self.shown(line)}" if line >= FIRST_LINE else f"{self.name}, header"

    def cell(self, letters: str, line: int, own_line: int | None) -> str:
        position = -1
        for letter in letters:
            position = (position + 1) * 26 + ord(letter) - ord("A")
        column = f"column {self.columns[position]!r}" if position < len(self.columns) else f"column {position}"
        return column if line in (own_line, 1) else f"row {self.shown(line)}, {column}"


class Places:
    """The frames that a case or a call was given, by the names that the library has for them."""

    def __init__(self, *others: Places) -> None:
        self.layouts: dict[str, Layout] = {}
        for other in others:
            self.layouts.update(other.layouts)

    def _cause(self, layout: Layout | None, own_line: int | None, cause: str) -> str:
        def reworded(found: re.Match[str]) -> str:
            if found["file"] in self.layouts:
                return self.layouts[found["file"]].place(int(found["file_line"]))
            if layout is not None and found["letters"]:
                return layout.cell(found["letters"], int(found["cell_line"]), own_line)
            if layout is not None and found["lines"]:
                return f"row{found['plural']} " + re.sub(r"\d+", lambda it: layout.shown(int(it[0])), found["lines"])
            return found[0]

        if layout is not None and layout.has_index and cause.startswith("column 1 has no header"):
            return "the index has no name, so it is ignored; name it, or drop it with reset_index(drop=True)"
        return REFERENCE.sub(reworded, cause)

    def _mistake(self, file: str, line: int | None, cause: str) -> tuple[Mistake, str]:
        layout = self.layouts.get(file)
        cause = self._cause(layout, line, cause)
        if layout is None:
            return Mistake(file, line, cause), f"{file}: {cause}" if line is None else f"{file}:{line}: {cause}"
        return Mistake(layout.name, layout.label(line), cause), f"{layout.place(line)}: {cause}"

    def remark(self, text: str) -> str:
        """A note or a warning, which may start with its place."""
        found = PLACED.fullmatch(text)
        if found is None:
            return text
        return self._mistake(found["file"], int(found["line"]) if found["line"] else None, found["cause"])[1]

    def error(self, failure: _native.Failure) -> Error:
        kind, message, mistakes, number = failure.args
        if kind == "mistakes":
            placed = [self._mistake(*mistake) for mistake in mistakes]
            return CaseError("\n".join(text for _, text in placed), [mistake for mistake, _ in placed])
        if kind == "file" and number is not None:
            return _errors.FileError(number, message)
        return KINDS.get(kind, Error)(message)

    def __enter__(self) -> None:
        """Within `with`, the library's failures are raised as the package's exceptions."""

    def __exit__(self, kind: object, raised: BaseException | None, traceback: object) -> None:
        if isinstance(raised, _native.Failure):
            raise self.error(raised) from None

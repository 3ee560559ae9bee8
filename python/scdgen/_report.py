"""The interactive report, in a notebook or in a file."""

from __future__ import annotations

import html
import os

from ._errors import FileError
from ._inputs import PathLike


def write(path: PathLike, content: bytes) -> None:
    """Replaces a file only once the new one is whole."""
    target = os.path.realpath(path)
    is_ordinary = os.path.isfile(target) or not os.path.exists(target)
    partial = f"{target}.partial-{os.urandom(4).hex()}" if is_ordinary else target
    try:
        with open(partial, "wb") as file:
            file.write(content)
        if is_ordinary:
            os.replace(partial, target)
    except OSError as error:
        raise FileError(error.errno, f"{os.fspath(path)}: can't be written: {error.strerror}") from None
    finally:
        if is_ordinary and os.path.exists(partial):
            os.remove(partial)


class Report:
    """One page of HTML that works offline. As the last value of a notebook's cell, it shows itself."""

    def __init__(self, page: str, height: int) -> None:
        self.html = page
        self._height = int(height)

    def save(self, path: PathLike) -> None:
        """Writes the page, in place of any file of that name."""
        write(path, self.html.encode())

    def __repr__(self) -> str:
        return f"<scdgen.Report of {len(self.html.encode()) // 1000:,} kB>"

    def _repr_html_(self) -> str:
        # The frame keeps the report's styles and scripts apart from the notebook's.
        style = f"width: 100%; height: {self._height}px; border: 1px solid #8884"
        source = html.escape(self.html)
        return f'<iframe title="scdgen report" sandbox="allow-scripts" style="{style}" srcdoc="{source}"></iframe>'

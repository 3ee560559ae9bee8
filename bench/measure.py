"""Times whole processes."""

import csv
import io
import subprocess
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass
class Timing:
    seconds: float
    megabytes: float
    output: str
    processor_seconds: float

    def rows(self) -> list[dict[str, str]]:
        return list(csv.DictReader(io.StringIO(self.output)))


def once(*command: object, allowed: tuple[int, ...] = (0,)) -> Timing:
    # GNU time reports the command's own peak, which a fork of this process would inflate.
    with tempfile.NamedTemporaryFile("r") as peak:
        words = ["/usr/bin/time", "--format=%M %U %S", f"--output={peak.name}", *map(str, command)]
        started = time.perf_counter()
        done = subprocess.run(words, capture_output=True, text=True, check=False)
        seconds = time.perf_counter() - started
        if done.returncode not in allowed:
            raise SystemExit(f"{' '.join(words[3:])} failed:\n{done.stdout[-2000:]}{done.stderr[-2000:]}")
        kilobytes, user, system = map(float, peak.read().split()[-3:])
        return Timing(seconds, kilobytes / 1024, done.stdout, user + system)


def timed(*command: object, allowed: tuple[int, ...] = (0,), clear: Path | None = None) -> Timing:
    """One run of a slow command, or the median of three of a quick one. `clear` is emptied before each."""
    runs: list[Timing] = []
    while len(runs) < 3 and (not runs or runs[0].seconds < 4):
        if clear:
            subprocess.run(["rm", "-rf", clear], check=True)
        runs.append(once(*command, allowed=allowed))
    return sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]

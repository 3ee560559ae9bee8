"""What each heuristic is worth: the same search with it turned off.

Searches run on one thread, and are timed and stopped by the processor's time, so that other work on the machine
matters little. The count of LPs is the same in every run.
"""

import json
import math
import shutil
import statistics
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT, SCDGEN, Bench, Bounds, agree, seconds, show
from measure import once

# The switches of `Tuning`, in src/method/tuning.rs. Where a count is named and is 0, turning that one off is no change.
SWITCHES = {
    "miniature": None,
    "warm_up": None,
    "rounding": None,
    "rounding_up": "roundings_up",
    "trimming": "roundings_up",
    "local_search": None,
    "annealing": None,
    "relaxation_neighbourhood": "neighbourhoods",
    "crossover": "neighbourhoods",
    "restart": "restarts",
    "swaps": "swapped_designs",
    "medians": "median_searches",
    "refitting": "simplified_programs",
    "neighbourhood_failures": "priced_neighbourhoods",
}
# These are counts, and not switches.
OFF_AT_ZERO = {"neighbourhood_failures"}
# The exit code of a process that the system has stopped for its time.
KILLED = 137
# A search without a heuristic is stopped once it has taken this many times as long as with it.
MOST_SLOWDOWN = 3


@dataclass
class Search:
    name: str
    case: Callable[[], Path | None]
    options: tuple[object, ...]


def searches(bench: Bench) -> list[Search]:
    """A proof shows what a heuristic costs. Where the gap is wide, it shows what a good design saves."""

    def public(name: str) -> Callable[[], Path | None]:
        return lambda: next((case for case in bench.published(name) if case.name == name), None)

    def company(shape: str, customers: int) -> Callable[[], Path]:
        return lambda: bench.company(shape, bench.seed, customers)

    def mean(gap: float) -> tuple[object, ...]:
        return ("--minimize", "mean", "--gap", gap)

    return [
        Search("regional, goals", lambda: ROOT / "cases/regional", ("--gap", 1e-4)),
        Search("mid", lambda: bench.generated("mid"), mean(1e-6)),
        Search("mid, CVaR", lambda: bench.generated("mid"), ("--minimize", "cvar", "--gap", 0.001)),
        Search("national", lambda: bench.generated("national", 50), mean(0.01)),
        Search("periods", lambda: bench.horizon(5), mean(0.01)),
        Search("sized", company("sized", 100), mean(0.02)),
        Search("single-uncertain", company("single-uncertain", 20), mean(0.02)),
        Search("sized, whole", lambda: bench.company("sized", bench.seed), mean(0.0025)),
        Search("years", lambda: bench.company("years", bench.seed), mean(0.0025)),
        Search("months, pooled", lambda: bench.pooled("months", 60), mean(0.05)),
        Search("rl1304-10", lambda: bench.medians(10), mean(1e-6)),
        Search("capa", public("capa"), mean(1e-6)),
        Search("i300_1", public("i300_1"), mean(1e-6)),
        Search("i300_16", public("i300_16"), mean(1e-6)),
        Search("T500x100_3_1", public("T500x100_3_1"), mean(0.002)),
        Search("PSC1-C4-50", public("PSC1-C4-50"), mean(1e-6)),
        Search("PSC1-C3-50, to 1%", public("PSC1-C3-50"), mean(0.01)),
        Search("PSC1-C3-50, to 0.7%", public("PSC1-C3-50"), mean(0.007)),
        Search("network-30-10-L-01", public("network-30-10-L-01"), mean(1e-6)),
        Search("network-30-20-H-01", public("network-30-20-H-01"), mean(0.1)),
    ]


@dataclass
class Effort:
    seconds: float
    # The rest are empty if it was stopped.
    counts: Counter[str]
    bounds: Bounds | None

    def __str__(self) -> str:
        if self.bounds is None:
            return f"stopped at {seconds(self.seconds)}"
        return f"{seconds(self.seconds)}, {self.counts['solves']:,} LPs"


def run(bench: Bench, search: Search, case: Path, limit: float, tuning: str) -> Effort:
    out = bench.work / "searched"
    shutil.rmtree(out, ignore_errors=True)
    # With --time-limit the search would take other paths, and by the clock.
    limited = ("env", f"SCDGEN_TUNING={tuning}", "prlimit", f"--cpu={math.ceil(limit)}")
    command = (SCDGEN, "run", case, *search.options, "--jobs", 1, "--out", out, "--format", "csv")
    found = once(*limited, *command, allowed=(0, KILLED))
    counts: Counter[str] = Counter()
    if not found.rows():
        return Effort(max(found.processor_seconds, limit), counts, None)
    for file in out.glob("rows/*.json"):
        lps = json.loads(file.read_text())["rows"][0]["lps"]
        counts.update(lps["paths"], solves=lps["solves"])
    return Effort(found.processor_seconds, counts, Bounds.of(found))


def heuristics(bench: Bench) -> None:
    slowdowns: dict[str, list[float]] = {switch: [] for switch in SWITCHES if bench.wants_row(switch)}
    for search in searches(bench):
        case = search.case() if bench.wants_case(search.name) else None
        if case is None:
            continue
        usual = run(bench, search, case, bench.limit, "")
        if usual.bounds is None:
            show(search.name, str(usual), "", "")
            continue
        is_least_mean = "mean" in search.options
        for switch, own in slowdowns.items():
            count = SWITCHES[switch]
            if (count and not usual.counts[count]) or (switch == "warm_up" and is_least_mean):
                continue
            off = "0" if switch in OFF_AT_ZERO else "false"
            without = run(bench, search, case, MOST_SLOWDOWN * usual.seconds, f"{switch}={off}")
            if without.bounds and is_least_mean:
                agree(f"{search.name} without {switch}", usual.bounds, without.bounds)
            if without.counts != usual.counts:
                own.append(without.seconds / usual.seconds)
                ratio = f"{'' if without.bounds else 'over '}{own[-1]:.2f}×"
                show(search.name, str(usual), f"without {switch}: {without}", ratio)
    for switch, own in slowdowns.items():
        ratios = f"{statistics.geometric_mean(own):.2f}×, from {min(own):.2f}× to {max(own):.2f}×" if own else ""
        show(f"Searches that it changes: {len(own)}", "", f"without {switch}", ratios)

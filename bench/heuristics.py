"""What each heuristic is worth: the same search with it turned off.

Searches run on one thread and are timed by the processor, so that other work on the machine matters little.
"""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from harness import ROOT, SCDGEN, Bench, Bounds, agree, seconds, show
from measure import Timing, once

# The switches of `Tuning`, in src/method/tuning.rs.
SWITCHES = (
    *("miniature", "warm_up", "rounding", "rounding_up", "trimming", "local_search"),
    *("annealing", "relaxation_neighbourhood", "crossover", "restart"),
)
# A search without a heuristic is stopped once it has taken this many times as long as with it.
MOST_SLOWDOWN = 4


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
        Search("years", company("years", 40), mean(0.02)),
        Search("single-uncertain", company("single-uncertain", 20), mean(0.02)),
        Search("capa", public("capa"), mean(1e-6)),
        Search("i300_1", public("i300_1"), mean(1e-6)),
        Search("i300_16", public("i300_16"), mean(1e-6)),
        Search("T500x100_3_1", public("T500x100_3_1"), mean(0.002)),
        Search("PSC1-C4-50", public("PSC1-C4-50"), mean(1e-6)),
        Search("PSC1-C3-50", public("PSC1-C3-50"), mean(0.01)),
        Search("PSC1-C1-50-5", public("PSC1-C1-50-5"), mean(0.003)),
        Search("network-30-10-L-01", public("network-30-10-L-01"), mean(1e-6)),
    ]


def run(search: Search, case: Path, limit: float, tuning: str) -> Timing:
    command = (SCDGEN, "run", case, *search.options, "--jobs", 1, "--time-limit", limit, "--format", "csv")
    return once("env", f"SCDGEN_TUNING={tuning}", *command, allowed=(0, 1))


def is_proven(found: Timing) -> bool:
    return all(row["status"] in ("optimal", "infeasible") for row in found.rows())


def told(found: Timing) -> str:
    gap = max(float(row["gap"] or "inf") for row in found.rows())
    return ("" if is_proven(found) else f"gap {gap:.2%} at ") + seconds(found.processor_seconds)


def heuristics(bench: Bench) -> None:
    slowdowns: dict[str, list[float]] = {switch: [] for switch in SWITCHES if bench.wants_row(switch)}
    for search in searches(bench):
        case = search.case() if bench.wants_case(search.name) else None
        if case is None:
            continue
        usual = run(search, case, bench.limit, "")
        limit = MOST_SLOWDOWN * usual.seconds + 1 if is_proven(usual) else bench.limit
        for switch, own in slowdowns.items():
            without = run(search, case, limit, f"{switch}=false")
            if "mean" in search.options:
                agree(f"{search.name} without {switch}", Bounds.of(usual), Bounds.of(without))
            ratio = ""
            if is_proven(usual):
                own.append(without.processor_seconds / usual.processor_seconds)
                ratio = f"{'' if is_proven(without) else 'over '}{own[-1]:.2f}×"
            show(search.name, told(usual), f"without {switch}: {told(without)}", ratio)
    for switch, own in slowdowns.items():
        if own:
            ratios = f"{statistics.geometric_mean(own):.2f}×, from {min(own):.2f}× to {max(own):.2f}×"
            show(f"All {len(own)} that are proven", "", f"without {switch}", ratios)

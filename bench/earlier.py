"""This build beside another build of scdgen, to see what a change has gained or lost."""

from harness import ROOT, SCDGEN, Bench, compare, seconds, show, times
from limits import large_cases
from measure import timed


def earlier(bench: Bench) -> None:
    if bench.earlier is None:
        raise SystemExit("name the other build's binary with --earlier")
    for case, gap in large_cases(bench):
        ours, other = bench.least_mean(case, gap), bench.least_mean(case, gap, command=bench.earlier)
        compare(f"{case.name}, to a gap of {gap:g}", ours, "earlier", other)

    goals = ("run", ROOT / "cases/regional", "--gap", 1e-4)
    now, then = (timed(command, *goals).seconds for command in (SCDGEN, bench.earlier))
    show("regional, 10 goals to 0.01%", seconds(now), f"earlier: {seconds(then)}", times(then / now))

    for case in bench.published("i300", "i500", "T500", "PSC1-C3", "PSC1-C4"):
        other = bench.least_mean(case, 1e-6, "--time-limit", bench.limit, command=bench.earlier)
        gap = 1 - other.lower / other.upper if other.is_stopped else 1e-6
        other.is_stopped = False
        compare(f"{case.name}, to a gap of {gap:.2g}", bench.least_mean(case, gap), "earlier", other)

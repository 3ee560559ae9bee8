"""What a time limit and a run folder cost."""

from pathlib import Path

from harness import ROOT, SCDGEN, Bench, seconds, show
from measure import timed


def large_cases(bench: Bench) -> list[tuple[Path, float]]:
    """Each with the gap that it is proven to."""
    cases = [(bench.generated("national"), 0.01), (bench.generated("wide"), 0.005), (bench.generated("mid"), 1e-6)]
    return cases + [(case, 0.005) for case in bench.published("f50", "f100")]


def early(bench: Bench) -> None:
    others = [ROOT / "cases/regional", bench.sparse("ring", 300, 3), bench.sparse("plane", 200, 5)]
    others += bench.published("i300", "i500", "T500", "PSC1-C4")
    for case, gap in large_cases(bench) + [(case, 1e-6) for case in others]:
        whole = bench.least_mean(case, gap, "--time-limit", 5 * bench.limit)
        stopped = bench.least_mean(case, gap, "--time-limit", whole.seconds / 10)
        above = f"{stopped.upper / min(whole.upper, stopped.upper) - 1:.2%} above the best"
        show(
            f"{case.name}, limited to {seconds(whole.seconds / 10)}",
            seconds(stopped.seconds),
            f"unlimited: {whole}",
            above,
        )


def saving(bench: Bench) -> None:
    out = bench.work / "kept"
    plain, kept = (
        timed(SCDGEN, "run", ROOT / "cases/wine"),
        timed(SCDGEN, "run", ROOT / "cases/wine", "--out", out, clear=out),
    )
    ratio = f"{kept.seconds / plain.seconds:.1f}× the time"
    show("wine, 55 goals, with `--out`", seconds(kept.seconds), f"without: {seconds(plain.seconds)}", ratio)

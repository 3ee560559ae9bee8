"""Cases of a company's size and shape, each against its target, and beside an earlier build and HiGHS.

Targets are in units, so that they hold on any machine. One unit is what the earlier build takes for the shape `plain`
with seed 1, to a gap of 0.5%.
"""

import math
import statistics
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from harness import SCDGEN, Bench, Bounds, agree, ratio_of, require, seconds, show, times
from make_company import SHAPES
from measure import Timing, timed
from questions import WHAT_IFS

# The optima of rl1304 by its number of medians, from Duran-Mateluna, Ales and Elloumi (2023).
MEDIANS = {5: 3_099_073, 10: 2_134_295, 50: 795_012, 100: 491_639, 500: 97_024}
OPTIMA = {f"rl1304-{count}": optimum for count, optimum in MEDIANS.items()}


@dataclass(frozen=True)
class Proof:
    """A gap to reach: within so many units, or so many times as fast as the earlier build."""

    case: str
    gap: float
    units: float | None = None
    speedup: float | None = None
    megabytes: float = math.inf

    def __str__(self) -> str:
        time = f"{self.units:g} units" if self.units else f"{self.speedup:g}× the earlier"
        return time + (f", {self.megabytes:g} MB" if self.megabytes < math.inf else "")


PROOFS = [
    Proof("plain", 0.005, speedup=3, megabytes=250),
    *(Proof(case, 0.005, speedup=3) for case in ("fragile", "months", "tree")),
    Proof("catalogue", 0.005, speedup=10, megabytes=500),
    Proof("sized", 0.01, units=1),
    Proof("sized", 0.0025, units=20),
    *(Proof(case, 0.01, units=5) for case in ("single", "single-uncertain", "uncertain", "years")),
    Proof("plain-pooled", 0.005, units=5),
    Proof("importer", 0.001, units=10),
    Proof("importer-zones", 0.0005, speedup=10),
    *(Proof(case, 1e-6, units=3) for case in OPTIMA),
]
STOPPED_AT_UNITS = 1.5
FRONTIER_UNITS = 25
SWEEP_STEPS = 4


def verdict(is_met: bool) -> str:
    return "met" if is_met else "**missed**"


def options_of(case: Path) -> tuple[str, ...]:
    return ("--foresight", "none") if case.name == "tree" else ()


class Session:
    """One run of the part. It keeps every bound on each case, so that each is held against all the others."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.found: dict[str, list[Bounds]] = {}

    @cached_property
    def unit(self) -> float:
        if self.bench.unit is not None:
            return self.bench.unit
        if self.bench.earlier is None:
            raise SystemExit("name the earlier build's binary with --earlier, or give --unit")
        plain = self.bench.company("plain", seed=1)
        runs = [self.bench.least_mean(plain, 0.005, command=self.bench.earlier) for _ in range(3)]
        unit = statistics.median(run.seconds for run in runs)
        show("One unit: plain with seed 1, to 0.5%", "", f"earlier: {seconds(unit)}, {runs[0].megabytes:,.0f} MB", "")
        return unit

    @property
    def earlier(self) -> Path | None:
        return None if "earlier" in self.bench.without else self.bench.earlier

    def case(self, name: str) -> Path | None:
        """`None` if it isn't wanted, or isn't there."""
        if not self.bench.wants_case(name):
            return None
        if name in SHAPES:
            return self.bench.company(name, self.bench.seed)
        if name.endswith("-pooled"):
            return self.bench.pooled(name.removesuffix("-pooled"))
        if name not in OPTIMA:
            return self.bench.find_public(name)
        return self.bench.medians(int(name.split("-")[1]))

    def keep(self, case: Path, bounds: Bounds) -> Bounds:
        known = [Bounds(0, OPTIMA[case.name], OPTIMA[case.name], False)] if case.name in OPTIMA else []
        for other in self.found.setdefault(case.name, known):
            agree(case.name, bounds, other)
        self.found[case.name].append(bounds)
        return bounds

    def solve(self, case: Path, gap: float, limit: float, command: Path = SCDGEN) -> Bounds:
        options = ("--time-limit", limit, *options_of(case))
        return self.keep(case, self.bench.least_mean(case, gap, *options, command=command))

    def cost(self, run: Bounds | Timing) -> str:
        return f"{run.seconds / self.unit:.2f} units, {run.megabytes:,.0f} MB"

    def proofs(self) -> None:
        for proof in PROOFS:
            if case := self.case(proof.case):
                self.prove(case, proof)

    def prove(self, case: Path, proof: Proof) -> None:
        work = f"{case.name}, to {100 * proof.gap:g}%"
        # A ratio needs the earlier build to finish, and a miss is told best by how long the proof did take.
        limit = max(self.bench.limit, 2 * proof.units * self.unit) if proof.units else 3 * self.bench.limit
        ours = self.solve(case, proof.gap, limit)
        # The earlier build may not know pooled stock, and would solve another case.
        earlier = None if case.name.endswith("-pooled") else self.earlier
        other = earlier and self.solve(case, proof.gap, self.bench.limit if proof.units else limit, earlier)
        is_proven = not ours.is_stopped and ours.megabytes < proof.megabytes
        if proof.units:
            judged = verdict(is_proven and ours.seconds <= proof.units * self.unit)
        elif other and proof.speedup:
            judged = verdict(is_proven and proof.speedup * ours.seconds <= other.seconds)
        else:
            judged = "not judged"
        cell = f"{ours}, {self.cost(ours)}"
        beside = f"earlier: {other}, {other.megabytes:,.0f} MB" if other else ""
        show(f"{work}: {proof}", f"{cell}: {judged}", beside, ratio_of(ours, other) if other else "")
        if "highs" not in self.bench.without:
            model = self.bench.model_of(case, *options_of(case))
            highs = self.keep(case, self.bench.highs(model, proof.gap))
            model.unlink()
            show(work, cell, f"HiGHS: {highs}, {highs.megabytes:,.0f} MB", ratio_of(ours, highs))

    def stopped(self) -> None:
        for name in [*SHAPES, "importer"]:
            if case := self.case(name):
                self.stop(case)

    def stop(self, case: Path) -> None:
        """The best known plan is the best of all runs, of which one at least is long or close."""
        limit = STOPPED_AT_UNITS * self.unit
        ours = self.solve(case, 1e-6, limit)
        other = self.earlier and self.solve(case, 1e-6, limit, self.earlier)
        if not any(run.gap <= 0.0025 or run.seconds >= self.bench.limit for run in self.found[case.name]):
            self.solve(case, 0.0025, self.bench.limit)
        best = min(run.upper for run in self.found[case.name])

        def told(run: Bounds) -> str:
            plan = f"{run.upper / best - 1:.2%} above the best, gap {run.gap:.2%}"
            return f"{plan if run.upper < math.inf else 'no plan'}, {self.cost(run)}"

        work = f"{case.name}, stopped at {STOPPED_AT_UNITS} units: within 1% of the best, gap under 5%"
        judged = verdict(ours.upper <= 1.01 * best and ours.gap < 0.05)
        show(work, f"{told(ours)}: {judged}", f"earlier: {told(other)}" if other else "", "")

    def frontier(self) -> None:
        case = self.case("uncertain")
        if case is None:
            return
        points = ("frontier", case, "--spread", "cvar", "--points", 5, "--gap", 0.01)

        def trace(command: Path, limit: float) -> tuple[Timing, bool]:
            run = timed(command, *points, "--time-limit", limit, "--format", "csv", allowed=(0, 1))
            return run, all(row["status"] == "optimal" for row in run.rows())

        def told(run: Timing, is_proven: bool) -> str:
            return f"{len(run.rows())} points{'' if is_proven else ', unproven'}, {self.cost(run)}"

        ours, is_proven = trace(SCDGEN, FRONTIER_UNITS * self.unit)
        judged = verdict(is_proven and ours.seconds <= FRONTIER_UNITS * self.unit)
        beside = ratio = ""
        if self.earlier:
            other, is_other_proven = trace(self.earlier, self.bench.limit)
            beside = f"earlier: {told(other, is_other_proven)}"
            if is_proven:
                ratio = ("" if is_other_proven else "over ") + times(other.seconds / ours.seconds)
        work = f"uncertain, a frontier of mean against CVaR to 1%: {FRONTIER_UNITS} units"
        show(work, f"{told(ours, is_proven)}: {judged}", beside, ratio)

    def changes(self) -> None:
        for name in [*SHAPES, "importer", "importer-zones"]:
            if case := self.case(name):
                self.change(case, max(proof.gap for proof in PROOFS if proof.case == name))

    def change(self, case: Path, gap: float) -> None:
        """Each command begins with the first search, and what it takes beyond that is shared among its changes."""
        what_ifs = self.bench.work / "whatifs.csv"
        what_ifs.write_text(WHAT_IFS)
        demand = ("--table", "customers", "--column", "demand", "--multiply", "1..1.1", "--steps", SWEEP_STEPS)
        commands: dict[str, tuple[int, tuple[object, ...]]] = {
            "a what-if": (len(WHAT_IFS.splitlines()) - 1, ("compare", case, "--whatifs", what_ifs)),
            "a step of a sweep": (SWEEP_STEPS, ("sweep", case, *demand)),
        }
        options = ("--minimize", "mean", "--gap", gap, "--time-limit", self.bench.limit, *options_of(case))
        first = self.solve(case, gap, self.bench.limit)
        for change, (count, command) in commands.items():
            work = f"{case.name}, {change}: a third of the first search"
            if first.is_stopped:
                show(work, verdict(False), f"first search: {first}", "")
                continue
            run = timed(SCDGEN, *command, *options, "--format", "csv", allowed=(0, 1))
            agree(work, first, Bounds.of(run))
            require(len(run.rows()) > count, f"{work}: some rows are missing")
            # Today's network is only costed, so its row is never `optimal`.
            searched = (row for row in run.rows() if row["id"] != "today")
            is_proven = all(row["status"] in ("optimal", "infeasible") for row in searched)
            each = max(run.seconds - first.seconds, 0) / count
            judged = verdict(is_proven and 3 * each < first.seconds)
            cell = f"{seconds(each)}{'' if is_proven else ', unproven'}, {run.megabytes:,.0f} MB: {judged}"
            show(work, cell, f"first search: {first}", f"{each / first.seconds:.2f}× the time")


# The proofs come first, as they find the best known plans.
ROWS = {row.__name__: row for row in (Session.proofs, Session.stopped, Session.frontier, Session.changes)}


def company(bench: Bench) -> None:
    session = Session(bench)
    for name, row in ROWS.items():
        if bench.wants_row(name):
            row(session)

"""What the parts of the benchmark share: their cases, HiGHS as a peer, and the rows of the table."""

import math
import re
import shutil
import sys
from dataclasses import dataclass
from fnmatch import fnmatch
from pathlib import Path

from measure import Timing, once, timed
from textbook import table

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
SCDGEN = ROOT / "target/release/scdgen"
OPTIMA = {row["file"]: row["mean"] for row in table(HERE, "optima")}
# The published optima have five to seven digits.
PUBLISHED_TO = 1e-5
POOLED_COST = 3000


def show(work: str, ours: str, peer: str, ratio: str) -> None:
    print(f"| {work} | {ours} | {peer} | {ratio} |", flush=True)


def seconds(value: float) -> str:
    return f"{value:.0f} s" if value >= 100 else f"{value:.3g} s"


def times(ratio: float) -> str:
    return f"{ratio:,.0f}×" if ratio >= 10 else f"{ratio:.1f}×"


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise SystemExit(f"the answers disagree: {complaint}")


@dataclass
class Bounds:
    """How far a program got with a least mean."""

    seconds: float
    lower: float
    upper: float
    is_stopped: bool
    megabytes: float = 0

    @staticmethod
    def of(run: Timing) -> "Bounds":
        row = run.rows()[0]
        mean, gap = float(row["mean"] or "inf"), float(row["gap"] or "inf")
        lower = mean - gap * abs(mean) if mean < math.inf else -math.inf
        return Bounds(run.seconds, lower, mean, row["status"] != "optimal", run.megabytes)

    @property
    def gap(self) -> float:
        return (self.upper - self.lower) / abs(self.upper) if self.upper < math.inf else math.inf

    def __str__(self) -> str:
        if not self.is_stopped:
            return seconds(self.seconds)
        if self.upper == math.inf:
            return f"no plan at {seconds(self.seconds)}"
        return f"{f'gap {self.gap:.2%}' if self.gap < 1 else 'no gap below 100%'} at {seconds(self.seconds)}"


def agree(work: str, ours: Bounds, peer: Bounds) -> None:
    lower = max(ours.lower, peer.lower)
    upper = min(ours.upper, peer.upper)
    require(lower <= upper + 2e-6 * abs(upper), f"{work}: {ours!r} and {peer!r}")


def ratio_of(ours: Bounds, peer: Bounds) -> str:
    return "" if ours.is_stopped else ("over " if peer.is_stopped else "") + times(peer.seconds / ours.seconds)


def compare(work: str, ours: Bounds, name: str, peer: Bounds) -> None:
    agree(work, ours, peer)
    show(work, str(ours), f"{name}: {peer}", ratio_of(ours, peer))


@dataclass
class Bench:
    work: Path
    public: list[Path]
    limit: float
    seed: int
    earlier: Path | None
    # The rest are as bench.py describes its options.
    cases: list[str]
    rows: list[str]
    without: list[str]
    unit: float | None
    customers: int | None

    def wants_case(self, name: str) -> bool:
        return not self.cases or any(fnmatch(name, pattern) for pattern in self.cases)

    def wants_row(self, name: str) -> bool:
        return not self.rows or name in self.rows

    def script(self, name: str, *arguments: object) -> Timing:
        return once(sys.executable, HERE / name, *arguments)

    def generated(self, size: str, economies: int | None = None) -> Path:
        folder = self.work / (f"{size}-{economies}" if economies else size)
        if not folder.exists():
            self.script(
                "make_case.py", size, folder, "--seed", self.seed, *(["--scenarios", economies] if economies else [])
            )
        return folder

    def horizon(self, periods: int) -> Path:
        folder, features = self.work / f"periods-{periods}", "distance,sizes,existing,production"
        self.script(
            "make_network.py", folder, "--scale", 3, "--periods", periods, "--scenarios", 20, "--features", features
        )
        return folder

    def sparse(self, shape: str, sites: int, lanes: int) -> Path:
        folder = self.work / f"{shape}-{sites}"
        self.script("make_sparse.py", shape, folder, "--sites", sites, "--lanes", lanes, "--seed", self.seed)
        return folder

    def company(self, shape: str, seed: int, customers: int | None = None) -> Path:
        customers = self.customers or customers
        folder = self.work / f"company-{seed}-{customers}" / shape
        if not folder.exists():
            fewer = ("--customers", customers) if customers else ()
            self.script("make_company.py", shape, folder, "--seed", seed, *fewer)
        return folder

    def pooled(self, shape: str, customers: int | None = None) -> Path:
        """A shape with a `pooled_cost` on every facility."""
        original = self.company(shape, self.seed, customers)
        folder = original.with_name(f"{shape}-pooled")
        shutil.copytree(original, folder, dirs_exist_ok=True)
        header, *rows = (original / "facilities.csv").read_text().splitlines()
        lines = [f"{header},pooled_cost", *(f"{row},{POOLED_COST}" for row in rows)]
        (folder / "facilities.csv").write_text("\n".join(lines) + "\n")
        return folder

    def find_public(self, name: str) -> Path | None:
        found = next((path for folder in self.public for path in folder.rglob(name)), None)
        if found is None:
            print(f"skipped: {name} isn't in a folder that --public names", file=sys.stderr)
        return found

    def published(self, *prefixes: str) -> list[Path]:
        """The public files whose names start so, as cases. Those that aren't there are left out."""
        cases = []
        for name in (name for name in OPTIMA if name.startswith(prefixes)):
            file = self.find_public(name)
            if file is None:
                continue
            cases.append(self.work / file.stem)
            self.script("convert_public.py", file, cases[-1], *(["8000"] if file.stem == "capa" else []))
        return cases

    def medians(self, count: int) -> Path | None:
        """The p-median problem on the points of rl1304, if that file is there."""
        file = self.find_public("rl1304.tsp")
        if file is None:
            return None
        folder = self.work / f"rl1304-{count}"
        self.script("convert_public.py", file, folder, count)
        return folder

    def least_mean(self, case: Path, gap: float, *options: object, command: Path = SCDGEN) -> Bounds:
        run = timed(
            command, "run", case, "--minimize", "mean", "--gap", gap, *options, "--format", "csv", allowed=(0, 1)
        )
        found = Bounds.of(run)
        for known in (float(mean) for name, mean in OPTIMA.items() if mean and Path(name).stem == case.name):
            slack = PUBLISHED_TO * known
            require(found.lower - slack <= known <= found.upper + slack, f"{case.name} is {known}, not {found!r}")
        return found

    def highs(self, model: Path, gap: float) -> Bounds:
        options = self.work / "highs.opt"
        options.write_text(f"mip_rel_gap = {gap}\nthreads = 2\ntime_limit = {self.limit}\n")
        run = timed("highs", model, "--options_file", options, allowed=(0, 1, 255))
        if "Parser reached timeout" in run.output:
            return Bounds(run.seconds, -math.inf, math.inf, True, run.megabytes)
        if "Primal bound" not in run.output:
            raise SystemExit(f"HiGHS failed on {model}:\n{run.output[-2000:]}")
        lower, upper = (float(re.findall(rf"{side} bound\s+(\S+)", run.output)[-1]) for side in ("Dual", "Primal"))
        return Bounds(run.seconds, lower, upper, "Time limit reached" in run.output, run.megabytes)

    def model_of(self, case: Path, *options: object) -> Path:
        """The MPS file that scdgen writes for the least mean."""
        folder = self.work / "models" / case.name
        once(SCDGEN, "build", case, "--minimize", "mean", *options, "--format", "mps", "--out", folder)
        return folder / "mean.mps"

    def beside_highs(self, work: str, case: Path, gap: float = 1e-6, model: Path | None = None) -> None:
        """Without a model of its own, HiGHS gets the one that scdgen writes."""
        name = "HiGHS, textbook" if model else "HiGHS"
        ours = self.least_mean(case, gap, "--time-limit", self.limit)
        compare(work, ours, name, self.highs(model or self.model_of(case), gap))

"""Runs scdgen beside its baselines, checks that the answers agree, and prints a Markdown table of ratios."""

import argparse
import csv
import random
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from measure import Timing, once, timed
from textbook import lane_design, single_source

ROOT = Path(__file__).resolve().parent.parent
SCDGEN = ROOT / "target/release/scdgen"


def show(work: str, ours: str, peer: str, ratio: str, target: str, met: bool) -> None:
    print(f"| {work} | {ours} | {peer} | {ratio} | {target}{'' if met else ', **missed**'} |", flush=True)


def seconds(value: float) -> str:
    return f"{value:.0f} s" if value >= 100 else f"{value:.3g} s"


def compare(work: str, ours: Timing, peer: str, peer_seconds: float, target: float, at_least: bool = False) -> None:
    ratio, over = peer_seconds / ours.seconds, "over " if at_least else ""
    shown = f"{over}{ratio:,.0f}×" if ratio >= 10 else f"{over}{ratio:.1f}×"
    show(work, seconds(ours.seconds), f"{peer}: {over}{seconds(peer_seconds)}", shown, f"{target:g}×", ratio >= target)


def require(holds: bool, complaint: str) -> None:
    if not holds:
        raise SystemExit(f"the answers disagree: {complaint}")


class Bench:
    def __init__(self, baselines: Path, work: Path, peer_limit: float) -> None:
        self.baselines, self.work, self.peer_limit = baselines, work, peer_limit
        self.regional_seconds: float | None = None
        with open(baselines / "expected/least-mean.csv") as file:
            self.least_means = {Path(row["case"]).stem: float(row["mean"]) for row in csv.DictReader(file)}

    def tool(self, name: str, *arguments: object) -> Timing:
        return once(sys.executable, self.baselines / "tools" / name, *arguments)

    def national(self, economies: int) -> Path:
        folder = self.work / f"national-{economies}"
        if not folder.exists():
            self.tool("make_case.py", "national", folder, "--scenarios", economies)
        return folder

    def highs(self, model: Path, limit: float, gap: float = 1e-6) -> tuple[Timing, float, float, bool]:
        """Its run, its lower and upper bounds, and whether the limit stopped it."""
        options = self.work / "highs.opt"
        options.write_text(f"mip_rel_gap = {gap}\nthreads = 1\ntime_limit = {limit}\n")
        run = timed("highs", model, "--options_file", options, allowed=(0, 1))
        lower, upper = (float(re.findall(rf"{side} bound\s+(\S+)", run.output)[-1]) for side in ("Dual", "Primal"))
        return run, lower, upper, "Time limit reached" in run.output

    def goals(self) -> None:
        for name, target in (("wine", 500), ("medium", 100)):
            case = ROOT / "cases" / name
            ours = timed(SCDGEN, "run", case, "--format", "csv")
            (self.work / "table.csv").write_text(ours.output)
            self.tool("reference.py", "check", case, self.work / "table.csv")
            peer = self.tool("peer_pyomo.py", "solve", case, "--scaled")
            # The peer breaks no ties, so it may be dominated, and may never dominate.
            for own, other in zip(ours.rows(), peer.rows()):
                better = [
                    other[key] and float(other[key]) < float(own[key]) * (1 - 1e-4) for key in ("mean", "variance")
                ]
                require(not all(better) or float(other["risk"]) > float(own["risk"]), f"{name}, goal {own['id']}")
            compare(f"{name}, {len(ours.rows())} goals", ours, "Pyomo + SCIP", peer.seconds, target)

    def least_mean(self, case: Path, target: float, limit: float) -> float:
        ours, known = timed(SCDGEN, "run", case, "--minimize", "mean", "--format", "csv"), self.least_means[case.name]
        row = ours.rows()[0]
        require(row["status"] == "optimal" and abs(float(row["mean"]) / known - 1) < 1e-6, f"{case.name}: {row}")
        models = self.work / "models" / case.name
        once(SCDGEN, "build", case, "--minimize", "mean", "--format", "mps", "--out", models)
        peer, _, found, stopped = self.highs(models / "mean.mps", limit)
        require(found / known > 1 - 1e-6 and (stopped or found / known < 1 + 2e-6), f"{case.name}: HiGHS has {found}")
        compare(f"{case.name}, least mean", ours, "HiGHS", peer.seconds, target, at_least=stopped)
        return peer.seconds

    def highs_on_regional(self) -> float:
        self.regional_seconds = self.regional_seconds or self.least_mean(ROOT / "cases/regional", 20, 3600)
        return self.regional_seconds

    def regional(self) -> None:
        peer_seconds = self.highs_on_regional()
        ours = timed(SCDGEN, "run", ROOT / "cases/regional", "--gap", "1e-4", "--format", "csv")
        require(all(row["status"] == "optimal" for row in ours.rows()), "a regional goal isn't proven")
        compare("regional, 10 goals, gap 1e-4", ours, "HiGHS, least mean alone", peer_seconds, 1)

    def public(self) -> None:
        for file in sorted((self.baselines / "data").iterdir()):
            self.tool("convert_public.py", file, self.work / file.stem, *(["8000"] if file.stem == "capa" else []))
            self.least_mean(self.work / file.stem, 20 if file.suffix == ".json" else 1, self.peer_limit)

    def textbook(self) -> None:
        with open(self.baselines / "expected/network.csv") as file:
            known = [row for row in csv.DictReader(file) if row["case"].startswith("benchmarks/")]
        model = self.work / "textbook.lp"
        for row in (row for row in known if row["needs"].startswith(("single source", "lane"))):
            case, least = self.work / Path(row["case"]).stem, float(row["mean"])
            self.tool("convert_public.py", self.baselines / row["case"], case)
            model.write_text((single_source if row["needs"] == "single source" else lane_design)(case))
            ours = timed(SCDGEN, "run", case, "--time-limit", self.peer_limit, "--format", "csv")
            own = ours.rows()[0]
            peer, lower, upper, stopped = self.highs(model, self.peer_limit)
            for low, high in ((lower, upper), (float(own["mean"]) * (1 - float(own["gap"])), float(own["mean"]))):
                require(low * (1 - 1e-6) <= least <= high * (1 + 1e-6), f"{case.name} isn't from {low} to {high}")
            name = f"HiGHS, textbook, gap {1 - lower / upper:.2%}" if stopped else "HiGHS, textbook"
            if own["status"] == "optimal":
                compare(f"{case.name}, least mean", ours, name, peer.seconds, 1, at_least=stopped)
            else:
                show(f"{case.name}, least mean", f"gap {float(own['gap']):.2%}", name, "", "1×", stopped)

    def scale(self) -> None:
        allowed = 3 * self.highs_on_regional()
        ours = once(SCDGEN, "run", self.national(250), "--minimize", "mean", "--gap", "0.01", "--format", "csv")
        row = ours.rows()[0]
        met = row["status"] == "optimal" and ours.seconds < allowed and ours.megabytes < 4096
        own = f"{seconds(ours.seconds)}, {ours.megabytes:,.0f} MB, gap {float(row['gap']):.2%}"
        peer = f"3 × HiGHS on regional: {seconds(allowed)}"
        show("national, least mean, gap 1%", own, peer, f"{allowed / ours.seconds:.1f}×", "1×, under 4 GB", met)

    def order_lines(self, count: int) -> Timing:
        """Checks a case whose demand is this many order lines, of 1,000 customers and 20 products."""
        folder, draw, total = self.work / f"orders-{count}", random.Random(count), 0
        folder.mkdir()
        (folder / "facilities.csv").write_text("facility,fixed_cost,capacity\nF,1,inf\n")
        (folder / "arcs.csv").write_text("from,to,cost\nF,customers,1\n")
        (folder / "case.toml").write_text('[[source]]\ntable = "customers"\nfile = "orders.csv"\nsum = "demand"\n')
        with (folder / "orders.csv").open("w") as orders:
            orders.write("order,channel,customer,sku,quantity\n")
            for order in range(count):
                quantity = draw.randrange(1, 50)
                total += quantity
                orders.write(f"{order},retail,Customer {draw.randrange(1000)},P{draw.randrange(20)},{quantity}\n")
        read = float(once(SCDGEN, "run", folder, "--format", "csv").rows()[0]["mean"]) - 1
        require(abs(read - total) < 0.5, f"order lines: {read}, not {total}")
        return timed(SCDGEN, "check", folder)

    def orders(self) -> None:
        few, many = self.order_lines(500_000), self.order_lines(5_000_000)
        slower, larger = many.seconds / few.seconds, many.megabytes / few.megabytes
        own, peer = (f"{seconds(it.seconds)}, {it.megabytes:,.0f} MB" for it in (many, few))
        ratio = f"{slower:.1f}× the time, {larger:.1f}× the memory"
        show("check, 5 million order lines", own, f"500,000: {peer}", ratio, "12× at most", max(slower, larger) <= 12)

    def horizon(self, periods: int) -> Path:
        folder, features = self.work / f"periods-{periods}", "distance,sizes,existing,production"
        self.tool(
            "make_network.py", folder, "--scale", 3, "--periods", periods, "--scenarios", 20, "--features", features
        )
        return folder

    def periods(self) -> None:
        case, models = self.horizon(5), self.work / "models" / "periods"
        ours = timed(SCDGEN, "run", case, "--minimize", "mean", "--gap", "0.01", "--format", "csv")
        row = ours.rows()[0]
        once(SCDGEN, "build", case, "--minimize", "mean", "--format", "mps", "--out", models)
        peer, lower, upper, stopped = self.highs(models / "mean.mps", self.peer_limit, gap=0.01)
        mean = float(row["mean"])
        require(row["status"] == "optimal" and lower <= mean * (1 + 1e-6) and mean * 0.99 <= upper, f"periods: {row}")
        compare("five periods, least mean, gap 1%", ours, "HiGHS", peer.seconds, 10, at_least=stopped)

        design = self.work / "design.csv"
        sizes = (re.fullmatch(r"(.*?)(?: \((.*)\))?", name) for name in row["open"].split("|"))
        design.write_text("decision,site,size\n" + "".join(f"open,{it[1]},{it[2] or ''}\n" for it in sizes if it))
        few, many = (timed(SCDGEN, "evaluate", it, "--design", design) for it in (case, self.horizon(10)))
        slower = many.seconds / few.seconds
        peer_time = f"5: {seconds(few.seconds)}"
        show(
            "evaluate, 10 periods",
            seconds(many.seconds),
            peer_time,
            f"{slower:.1f}× the time",
            "2.5× at most",
            slower <= 2.5,
        )

    def build(self, case: Path, file_format: str, *options: object) -> Timing:
        out = self.work / "written"
        return timed(SCDGEN, "build", case, "--format", file_format, "--out", out, *options, clear=out)

    def writing(self) -> None:
        peer = self.tool("peer_linopy.py", self.national(250), self.work / "peer.lp")
        (self.work / "peer.lp").unlink()
        peer_seconds = float(peer.output.split()[-1])
        for file_format in ("lp", "mps", "nl"):
            ours = self.build(self.national(250), file_format)
            faster, smaller = peer_seconds / ours.seconds, peer.megabytes / ours.megabytes
            show(
                f"build national as {file_format.upper()}",
                f"{seconds(ours.seconds)}, {ours.megabytes:,.0f} MB",
                f"linopy, LP: {seconds(peer_seconds)}, {peer.megabytes:,.0f} MB",
                f"{faster:.1f}×, memory {smaller:.0f}×",
                "5×, memory 4×",
                faster >= 5 and smaller >= 4,
            )
        small = self.national(25)
        (small / "goals.csv").write_text((ROOT / "cases/regional/goals.csv").read_text())
        peer = self.tool("peer_pyomo.py", "write", small, self.work / "peer.nl", "--scaled")
        compare(
            "build national at 25 economies as NL", self.build(small, "nl", "--goal", 1), "Pyomo", peer.seconds, 100
        )
        (small / "goals.csv").unlink()

    def growth(self) -> None:
        design = "M1,M4,M5,M8,M10,W1,W4,W7,W10,W12,W13,W15,W17,W20"
        commands: dict[str, Callable[[Path], Timing]] = {
            "check": lambda case: timed(SCDGEN, "check", case),
            "build": lambda case: self.build(case, "lp"),
            "evaluate": lambda case: timed(SCDGEN, "evaluate", case, "--open", design),
        }
        for name, command in commands.items():
            few, many = command(self.national(25)), command(self.national(250))
            slower, larger = many.seconds / few.seconds, many.megabytes / few.megabytes
            ratio, met = f"{slower:.1f}× the time, {larger:.1f}× the memory", max(slower, larger) <= 12
            show(
                f"{name}, 1,000 scenarios",
                seconds(many.seconds),
                f"100: {seconds(few.seconds)}",
                ratio,
                "12× at most",
                met,
            )


def main() -> None:
    parts = ["writing", "growth", "orders", "goals", "regional", "scale", "periods", "public", "textbook"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=parts, help=f"any of {', '.join(parts)}")
    parser.add_argument("--baselines", type=Path, default=ROOT.parent / "shared", help="holds tools, data and expected")
    parser.add_argument("--peer-limit", type=float, default=300, help="seconds for HiGHS on periods and public files")
    arguments = parser.parse_args()
    if not (arguments.baselines / "tools").is_dir():
        raise SystemExit(f"{arguments.baselines} doesn't hold the baselines; name their folder with --baselines")
    print("| Work | scdgen | Baseline | Ratio | Target |\n|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(arguments.baselines, Path(work), arguments.peer_limit)
        for part in arguments.parts:
            getattr(bench, part)()


if __name__ == "__main__":
    main()

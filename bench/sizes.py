"""Writing models beside other libraries, and how time and memory grow with a case."""

import random
import re
from collections.abc import Callable
from pathlib import Path

from harness import ROOT, SCDGEN, Bench, require, seconds, show, times
from measure import Timing, once, timed


def with_memory(spent: float, run: Timing) -> str:
    return f"{seconds(spent)}, {run.megabytes:,.0f} MB"


def show_growth(work: str, many: Timing, fewer: str, few: Timing) -> None:
    ratio = f"{many.seconds / few.seconds:.1f}× the time, {many.megabytes / few.megabytes:.1f}× the memory"
    show(work, with_memory(many.seconds, many), f"{fewer}: {with_memory(few.seconds, few)}", ratio)


def build(bench: Bench, case: Path, file_format: str, *options: object) -> Timing:
    out = bench.work / "written"
    return timed(SCDGEN, "build", case, "--format", file_format, "--out", out, *options, clear=out)


def writing(bench: Bench) -> None:
    national, small = bench.generated("national"), bench.generated("national", 25)
    peer, ours = bench.script("peer_linopy.py", national, bench.work / "peer.lp"), build(bench, national, "lp")
    (bench.work / "peer.lp").unlink()
    spent = float(peer.output.split()[-1])
    ratio = f"{times(spent / ours.seconds)}, memory {times(peer.megabytes / ours.megabytes)}"
    show("build national as LP", with_memory(ours.seconds, ours), f"linopy: {with_memory(spent, peer)}", ratio)

    (small / "goals.csv").write_text((ROOT / "cases/regional/goals.csv").read_text())
    peer = bench.script("peer_pyomo.py", "write", small, bench.work / "peer.nl", "--scaled")
    ours = build(bench, small, "nl", "--goal", 1)
    (small / "goals.csv").unlink()
    work, ratio = "build national at 100 scenarios as NL", times(peer.seconds / ours.seconds)
    show(work, seconds(ours.seconds), f"Pyomo: {seconds(peer.seconds)}", ratio)


def growth(bench: Bench) -> None:
    design = "M1,M4,M5,M8,M10,W1,W4,W7,W10,W12,W13,W15,W17,W20"
    commands: dict[str, Callable[[Path], Timing]] = {
        "check": lambda case: timed(SCDGEN, "check", case),
        "build": lambda case: build(bench, case, "lp"),
        "evaluate": lambda case: timed(SCDGEN, "evaluate", case, "--open", design),
    }
    for name, command in commands.items():
        few, many = command(bench.generated("national", 25)), command(bench.generated("national"))
        show_growth(f"{name}, 1,000 scenarios", many, "100", few)

    cases, file = [bench.horizon(5), bench.horizon(10)], bench.work / "design.csv"
    chosen = once(SCDGEN, "run", cases[0], "--minimize", "mean", "--gap", 0.01, "--format", "csv").rows()[0]
    sizes = (re.fullmatch(r"(.*?)(?: \((.*)\))?", name) for name in chosen["open"].split("|"))
    file.write_text("decision,site,size\n" + "".join(f"open,{it[1]},{it[2] or ''}\n" for it in sizes if it))
    few, many = (timed(SCDGEN, "evaluate", case, "--design", file) for case in cases)
    show_growth("evaluate, 10 periods", many, "5", few)


def order_lines(bench: Bench, count: int) -> Timing:
    """Checks a case whose demand is this many order lines, of 1,000 customers and 20 products."""
    folder, draw, total = bench.work / f"orders-{count}", random.Random(count), 0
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


def orders(bench: Bench) -> None:
    show_growth("check, 5 million order lines", order_lines(bench, 5_000_000), "500,000", order_lines(bench, 500_000))

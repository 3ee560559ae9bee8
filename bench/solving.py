"""Solving, beside other programs that are asked for the same answer to the same gap."""

from harness import ROOT, SCDGEN, Bench, Bounds, compare, require, seconds, show, times
from measure import timed
from textbook import lane_design, single_source


def goals(bench: Bench) -> None:
    for name in ("wine", "medium"):
        case = ROOT / "cases" / name
        ours = timed(SCDGEN, "run", case, "--format", "csv")
        (bench.work / "table.csv").write_text(ours.output)
        bench.script("reference.py", case, bench.work / "table.csv")
        peer = bench.script("peer_pyomo.py", "solve", case, "--scaled")
        # The peer breaks no ties, so it may be dominated, and may never dominate.
        for own, other in zip(ours.rows(), peer.rows()):
            better = [other[key] and float(other[key]) < float(own[key]) * (1 - 1e-4) for key in ("mean", "variance")]
            require(not all(better) or float(other["risk"]) > float(own["risk"]), f"{name}, goal {own['id']}")
        work, ratio = f"{name}, {len(ours.rows())} goals", times(peer.seconds / ours.seconds)
        show(work, seconds(ours.seconds), f"Pyomo + SCIP: {seconds(peer.seconds)}", ratio)


def networks(bench: Bench) -> None:
    bench.beside_highs("regional", ROOT / "cases/regional")
    bench.beside_highs("mid", bench.generated("mid"))
    bench.beside_highs("wide, to 0.5%", bench.generated("wide"), 0.005)
    bench.beside_highs("five periods, to 1%", bench.horizon(5), 0.01)
    bench.beside_highs("ring of 300 sites", bench.sparse("ring", 300, 3))
    bench.beside_highs("plane of 200 sites", bench.sparse("plane", 200, 5))


def alone(bench: Bench) -> None:
    """Work that no peer has been set up for."""
    national, regional, mid = bench.generated("national"), ROOT / "cases/regional", bench.generated("mid")
    commands: dict[str, tuple[object, ...]] = {
        "regional, 10 goals to 0.01%": ("run", regional, "--gap", 1e-4),
        "national, to 1%": ("run", national, "--minimize", "mean", "--gap", 0.01),
        "national, to 0.1%": ("run", national, "--minimize", "mean", "--gap", 0.001),
        "national, a frontier of 10 points to 1%": ("frontier", national, "--points", 10, "--gap", 0.01),
        "regional, the operable front within 5%": ("frontier", regional, "--within", "5%"),
        "mid, the operable front with CVaR": ("frontier", mid, "--recourse", "optimal", "--spread", "cvar"),
    }
    for work, command in commands.items():
        ours = timed(SCDGEN, *command, "--format", "csv")
        require(all(row["status"] == "optimal" for row in ours.rows()), f"{work} isn't proven")
        show(work, f"{seconds(ours.seconds)}, {ours.megabytes:,.0f} MB", "", "")


def public(bench: Bench) -> None:
    for case in bench.published("cap", "f25", "i300", "i500", "T", "PSC"):
        bench.beside_highs(case.name, case)


def benders(bench: Bench) -> None:
    for case in bench.published("f50", "f100"):
        spent, lower, upper = map(float, bench.script("peer_benders.py", case, 0.005, bench.limit).output.split()[-3:])
        peer = Bounds(spent, lower, upper, spent >= bench.limit)
        compare(f"{case.name}, to 0.5%", bench.least_mean(case, 0.005), "SCIP's Benders", peer)


def textbook(bench: Bench) -> None:
    model = bench.work / "textbook.lp"
    for case in bench.published("holmberg", "diaz", "yang", "network"):
        model.write_text((lane_design if case.name.startswith("network") else single_source)(case))
        bench.beside_highs(case.name, case, model=model)

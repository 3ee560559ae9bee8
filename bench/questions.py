"""The questions that follow a first design, beside the time that finding it takes."""

from harness import ROOT, SCDGEN, Bench, seconds, show
from measure import timed

WHAT_IFS = """name,table,column,multiply
growth,customers,demand,1.25
freight,arcs,cost,1.5
rents,facilities,fixed_cost,1.3
"""


def questions(bench: Bench) -> None:
    what_ifs, out = bench.work / "whatifs.csv", bench.work / "answer"
    what_ifs.write_text(WHAT_IFS)
    design = ("--design", out / "plans/mean/design.csv")
    cases = [(ROOT / "cases/regional", 1e-6), (bench.generated("mid"), 1e-6), (bench.generated("wide"), 0.005)]
    for case, gap in cases:
        least_mean = ("--minimize", "mean", "--gap", gap)
        first = timed(SCDGEN, "run", case, *least_mean)
        timed(SCDGEN, "run", case, *least_mean, "--out", out, clear=out)
        demand = ("--table", "customers", "--column", "demand", "--multiply", "0.9..1.1", "--steps", 2)
        commands: dict[str, tuple[object, ...]] = {
            "three what-ifs": ("compare", case, *least_mean, "--whatifs", what_ifs),
            "five alternatives": ("run", case, *least_mean, "--alternatives", 5),
            "a sweep of demand": ("sweep", case, *least_mean, *demand),
            "stress": ("stress", case, *design),
            "evaluate": ("evaluate", case, *design),
        }
        for work, command in commands.items():
            taken = timed(SCDGEN, *command).seconds
            ratio = f"{taken / first.seconds:.1f}× the time"
            show(f"{case.name}, {work}", seconds(taken), f"least mean: {seconds(first.seconds)}", ratio)

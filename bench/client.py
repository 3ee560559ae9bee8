"""A company's study from its raw exports: reading the order lines, the baseline, and the best design for families."""

import shutil
from pathlib import Path

from company import Session, verdict
from harness import SCDGEN, Bench, require, show
from measure import Timing, timed

SETTINGS = Path(__file__).parent / "client-case"
UNITS = 10
MEGABYTES = 2000
LEDGER_ERROR = 0.01
INVENTORY = "Inventory carrying"


def repeat_orders(case: Path, times: int) -> None:
    """Each copy has order numbers of its own, so that there are as many more shipments."""
    header, *lines = (case / "orders.csv").read_text().splitlines(keepends=True)
    with (case / "orders.csv").open("w") as file:
        file.write(header)
        for copy in range(times):
            file.writelines(f"{copy}{line}" for line in lines)


def client(bench: Bench) -> None:
    exports = bench.find_public("client")
    if exports is None:
        return
    session = Session(bench)
    case = shutil.copytree(exports, bench.work / "client")
    shutil.copytree(SETTINGS, case, dirs_exist_ok=True)

    def judge(work: str, run: Timing) -> None:
        is_met = run.seconds <= UNITS * session.unit and run.megabytes < MEGABYTES
        show(f"client, {work}: {UNITS} units", f"{session.cost(run)}: {verdict(is_met)}", "", "")

    baseline = timed(SCDGEN, "baseline", case, "--gap", 0.001, "--format", "csv", "--sheet", "ledger")
    judge("the baseline with 30 candidates, to 0.1%", baseline)
    errors = {row["category"]: float(row["error"]) for row in baseline.rows() if row["error"]}
    inventory = errors.pop(INVENTORY)
    worst = max(map(abs, errors.values()))
    told = f"within {worst:.2%}: {verdict(worst < LEDGER_ERROR)}; inventory {inventory:+.1%}"
    show("client, the ledger's lines", told, "", "")

    families = bench.work / "client-families"
    merging = timed(SCDGEN, "aggregate", case, "--products", "family", "--out", families, clear=families)
    judge("aggregating to families", merging)
    best = timed(SCDGEN, "run", families, "--gap", 0.001, "--format", "csv")
    require(best.rows()[0]["status"] == "optimal", "the client's best design isn't proven")
    judge("the best design for families, to 0.1%", best)

    once = timed(SCDGEN, "check", case)
    repeat_orders(case, 10)
    tenfold = timed(SCDGEN, "check", case)
    ratio = f"{tenfold.seconds / once.seconds:.1f}× the time"
    show("client, reading ten times the order lines", session.cost(tenfold), f"once: {session.cost(once)}", ratio)

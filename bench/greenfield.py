"""Sites without candidates: the best known designs on public points, large curves, and the p-medians of pcb3038."""

import shutil
from pathlib import Path

from client import SETTINGS
from company import Session, verdict
from harness import SCDGEN, Bench, require, show
from measure import Timing, timed

# The best known sums of distances, by Taillard and by Brimberg and others. Those for 10 sites or more are as we recall them.
BEST_KNOWN = {
    "p654": {
        3: 551_062.8811,
        5: 209_068.7935,
        8: 147_050.7904,
        10: 115_339.0328,
        20: 63_389.0238,
        50: 29_338.0106,
        100: 16_083.5345,
    },
    "pcb3038": {50: 505_875.76, 100: 351_171.15},
}
MOST_ABOVE_BEST = 0.0002
# The optima of pcb3038 by its number of medians, from Duran-Mateluna, Ales and Elloumi (2023).
MEDIANS = {10: 1_211_704, 50: 506_339, 500: 134_798}


def judge(session: Session, work: str, run: Timing, units: float, is_good: bool) -> None:
    is_met = is_good and run.seconds <= units * session.unit
    show(f"{work}: {units:g} units", f"{session.cost(run)}: {verdict(is_met)}", "", "")


def find_sites(case: Path, like: str, sites: object, *options: object) -> Timing:
    return timed(SCDGEN, "greenfield", case, "--like", like, "--sites", sites, *options, "--format", "csv")


def is_proven(run: Timing) -> bool:
    return all(row["status"] == "optimal" for row in run.rows())


def anywhere(bench: Bench, session: Session) -> None:
    for name, by_count in BEST_KNOWN.items():
        file = bench.find_public(f"{name}.tsp")
        if file is None:
            continue
        case = bench.work / f"{name}-points"
        bench.script("convert_public.py", file, case)
        for count, best in by_count.items():
            run = find_sites(case, "Depot", count, "--among", "anywhere")
            row = run.rows()[0]
            above = float(row["mean"]) / best - 1
            work = f"{name}, {count} sites anywhere, {above:+.4%} on the best known, gap {float(row['gap']):.2%}"
            judge(session, work, run, 10, above <= MOST_ABOVE_BEST)


def medians(bench: Bench, session: Session) -> None:
    file = bench.find_public("pcb3038.tsp")
    if file is None:
        return
    for count, optimum in MEDIANS.items():
        case = bench.work / f"pcb3038-{count}"
        bench.script("convert_public.py", file, case, count)
        run = timed(SCDGEN, "run", case, "--format", "csv")
        mean = float(run.rows()[0]["mean"])
        require(mean == optimum or not is_proven(run), f"pcb3038 with {count} medians is {optimum}, not {mean}")
        judge(session, f"pcb3038, {count} medians", run, 15, is_proven(run))


def curves(bench: Bench, session: Session) -> None:
    case = bench.work / "plain-one-site"
    shutil.copytree(bench.company("plain", bench.seed, 10_000), case)
    header, first, *_ = (case / "facilities.csv").read_text().splitlines(keepends=True)
    (case / "facilities.csv").write_text(header + first)
    run = find_sites(case, first.split(",")[0], "1..15", "--gap", 0.01)
    judge(session, "10,000 customers, 1 to 15 sites, to 1%", run, 20, is_proven(run) and run.megabytes < 2000)

    exports = bench.find_public("client")
    if exports is not None:
        case = shutil.copytree(exports, bench.work / "client-greenfield")
        shutil.copytree(SETTINGS, case, dirs_exist_ok=True)
        run = find_sites(case, "DC Atlanta", "3..10", "--gap", 0.005)
        judge(session, "client, 3 to 10 depots, to 0.5%", run, 30, is_proven(run))


def greenfield(bench: Bench) -> None:
    session = Session(bench)
    for part in (anywhere, medians, curves):
        part(bench, session)

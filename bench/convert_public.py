"""Turn a public benchmark file into a case: convert_public.py FILE OUT_DIR [NUMBER].

The name of FILE says what it is. NUMBER is the capacity of capa, capb and capc, or the number of medians among the
points of a .tsp file. Without it, those are customers on a plane, for `greenfield --like Depot`. optima.csv has the
least means of all other files.
"""

import json
import math
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from make_case import write

Grid = Sequence[Sequence[float]]


class Numbers:
    def __init__(self, words: Iterable[Any]) -> None:
        self.rest = iter(words)

    def sizes(self, count: int) -> list[int]:
        return [int(size) for size in self.take(count)]

    def take(self, count: int, *inner: int) -> list[Any]:
        return [self.take(*inner) if inner else float(next(self.rest)) for _ in range(count)]


def per_unit(whole: Iterable[Sequence[float]], demands: Sequence[float]) -> list[list[float]]:
    """Some files price a customer's whole demand, not one unit."""
    return [[cost / demand for cost, demand in zip(row, demands)] for row in whole]


def location(
    folder: Path, sites: Sequence[Sequence[object]], costs: Grid, demands: Grid, single_source: bool = False
) -> None:
    write(
        folder, "facilities.csv", "facility,capacity,fixed_cost", [(f"F{i + 1}", *site) for i, site in enumerate(sites)]
    )
    write(
        folder, "scenarios.csv", "scenario,probability", [(f"t{t + 1}", 1 / len(demands)) for t in range(len(demands))]
    )
    extra = ("yes",) * single_source
    write(
        folder,
        "customers.csv",
        "customer,scenario,demand" + ",single_source" * single_source,
        [(f"C{j + 1}", f"t{t + 1}", d, *extra) for t, row in enumerate(demands) for j, d in enumerate(row)],
    )
    write(folder, "suppliers.csv", "supplier,supply", [("source", "inf")])
    write(
        folder,
        "arcs.csv",
        "from,to,cost",
        [("source", f"F{i + 1}", 0) for i in range(len(sites))]
        + [(f"F{i + 1}", f"C{j + 1}", c) for i, row in enumerate(costs) for j, c in enumerate(row)],
    )


def or_library(text: str, folder: Path, capacity: str | None) -> None:
    numbers = Numbers(capacity if word == "capacity" else word for word in text.split())
    m, n = numbers.sizes(2)
    sites, (demands, *whole) = numbers.take(m, 2), zip(*numbers.take(n, m + 1))
    location(folder, sites, per_unit(whole, demands), [demands])


def stochastic(text: str, folder: Path, _: str | None) -> None:
    data = json.loads(text)
    location(folder, zip_list(data["capacities"], data["fixed_costs"]), data["costs"], data["demands"])


def zip_list(*columns: Sequence[float]) -> list[tuple[float, ...]]:
    return list(zip(*columns))


def avella_boccia(text: str, folder: Path, _: str | None) -> None:
    numbers = Numbers(text.split())
    n, m = numbers.sizes(2)
    demands, sites = numbers.take(n), zip_list(*numbers.take(2, m))
    location(folder, sites, numbers.take(m, n), [demands])


def klose_goertz(text: str, folder: Path, _: str | None) -> None:
    depots, customers, matrix = (
        [line.split() for line in text.split(f"[{part}]")[1].split("[")[0].strip().splitlines()[1:]]
        for part in ("DEPOTS", "CUSTOMERS", "MATRIX")
    )
    demands = [float(row[0]) for row in customers]
    whole = Numbers(word for row in matrix for word in row).take(len(depots), len(demands))
    location(folder, [row[:2] for row in depots], per_unit(whole, demands), [demands])


def single_source(text: str, folder: Path, _: str | None) -> None:
    numbers = Numbers(text.split())
    m, n = numbers.sizes(2)
    sites, demands = zip_list(*numbers.take(2, m)), numbers.take(n)
    location(folder, sites, per_unit(zip(*numbers.take(n, m)), demands), [demands], single_source=True)


def two_echelons(text: str, folder: Path, _: str | None) -> None:
    """With a fourth size in the header, there are several products and a capacity for each."""
    numbers, several = Numbers(text.split()), len(text.splitlines()[0].split()) == 4
    plants, depots, customers, count = numbers.sizes(4) if several else (*numbers.sizes(3), 1)
    demands, plant, inbound = (
        numbers.take(customers, count),
        numbers.take(plants, count + 1),
        numbers.take(count, plants, depots),
    )
    depot, outbound = numbers.take(depots, count + 1), numbers.take(count, depots, customers)
    sites = [(f"{prefix}{i + 1}", row) for prefix, tier in (("P", plant), ("W", depot)) for i, row in enumerate(tier)]
    if several:
        write(
            folder,
            "facilities.csv",
            "facility,product,fixed_cost,capacity,product_capacity",
            [(name, "", row[-1], "inf", "") for name, row in sites]
            + [(name, f"K{k + 1}", "", "", row[k]) for name, row in sites for k in range(count)],
        )
    else:
        write(folder, "facilities.csv", "facility,capacity,fixed_cost", [(name, *row) for name, row in sites])
    write(
        folder,
        "customers.csv",
        "customer,product,demand",
        [(f"C{j + 1}", f"K{k + 1}", d) for j, row in enumerate(demands) for k, d in enumerate(row)],
    )
    write(
        folder,
        "arcs.csv",
        "from,to,product,cost",
        [
            (f"{a}{i + 1}", f"{b}{j + 1}", f"K{k + 1}", cost)
            for a, b, costs in (("P", "W", inbound), ("W", "C", outbound))
            for k, matrix in enumerate(costs)
            for i, row in enumerate(matrix)
            for j, cost in enumerate(row)
        ],
    )


def lane_design(text: str, folder: Path, _: str | None) -> None:
    """Each node is a free facility, with a supplier and a customer of its own."""
    lines = [line.strip() for line in text.split("\n+")[1].splitlines() if line.strip() and not line.startswith("--")]
    linked, fixed, _costs, (probabilities,), *rest = (
        [[float(cell) for cell in row.split(",")] for row in line.split(";")] for line in lines[3:]
    )
    nodes = range(len(linked))
    lanes = [(i, j) for i in nodes for j in nodes if linked[i][j]]
    scenarios: list[tuple[Any, ...]] = [(f"t{t + 1}", *rest[3 * t : 3 * t + 3]) for t in range(len(probabilities))]
    write(folder, "scenarios.csv", "scenario,probability", [(f"t{t + 1}", p) for t, p in enumerate(probabilities)])
    write(folder, "facilities.csv", "facility,fixed_cost,capacity,status", [(f"N{i}", 0, "inf", "open") for i in nodes])
    write(
        folder,
        "suppliers.csv",
        "supplier,scenario,supply",
        [(f"S{i}", t, max(net[0][i], 0)) for t, _, _, net in scenarios for i in nodes],
    )
    write(
        folder,
        "customers.csv",
        "customer,scenario,demand",
        [(f"C{i}", t, max(-net[0][i], 0)) for t, _, _, net in scenarios for i in nodes],
    )
    write(
        folder,
        "arcs.csv",
        "from,to,scenario,cost,capacity,fixed_cost",
        [(*ends, "", 0, "", "") for i in nodes for ends in ((f"S{i}", f"N{i}"), (f"N{i}", f"C{i}"))]
        + [(f"N{i}", f"N{j}", "", "", "", fixed[i][j]) for i, j in lanes]
        + [(f"N{i}", f"N{j}", t, cost[i][j], limit[i][j], "") for t, cost, limit, _ in scenarios for i, j in lanes],
    )


def medians(text: str, folder: Path, count: str | None) -> None:
    """Each point is a site and a customer. The p-median literature rounds distances down."""
    lines = (line.split() for line in text.split("NODE_COORD_SECTION")[1].splitlines())
    points = [(float(words[1]), float(words[2])) for words in lines if len(words) == 3]
    customers = [f"C{j + 1}" for j in range(len(points))]
    if count is None:
        write(
            folder, "facilities.csv", "facility,fixed_cost,capacity,status,x,y", [("Depot", 0, "inf", "closed", 0, 0)]
        )
        write(folder, "customers.csv", "customer,demand,x,y", [(customers[j], 1, *at) for j, at in enumerate(points)])
        write(folder, "arcs.csv", "from,to,cost_per_distance", [("facilities", "customers", 1)])
        return
    write(
        folder, "facilities.csv", "facility,fixed_cost,capacity", [(f"F{i + 1}", 0, "inf") for i in range(len(points))]
    )
    write(folder, "customers.csv", "customer,demand", [(name, 1) for name in customers])
    distances = [(f"F{i + 1}", *(int(math.dist(a, b)) for b in points)) for i, a in enumerate(points)]
    write(folder, "arcs.csv", ",".join(["cost", *customers]), distances)
    write(folder, "rules.csv", "facilities,max", [("*", count)])


BY_SUFFIX = {".json": stochastic, ".plc": avella_boccia, ".cfl": klose_goertz, ".dat": lane_design, ".tsp": medians}
BY_PREFIX = {"cap": or_library, "PSC": two_echelons, "": single_source}


def convert(source: Path, folder: Path, number: str | None = None) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    reader = BY_SUFFIX.get(source.suffix) or next(
        read for prefix, read in BY_PREFIX.items() if source.name.startswith(prefix)
    )
    reader(source.read_text(errors="ignore"), folder, number)


if __name__ == "__main__":
    if len(sys.argv) not in (3, 4):
        sys.exit(__doc__)
    convert(Path(sys.argv[1]), Path(sys.argv[2]), *sys.argv[3:])

"""Writes a sparse network of many sites: make_sparse.py SHAPE OUT_DIR [--sites N] [--lanes N] [--seed N].

In a `ring`, sites have no limit and nearly the same costs, and each customer's lanes come from fixed steps round the
ring. In a `plane`, sites have capacities, and each customer's lanes come from the nearest.
"""

import argparse
import math
import random
from pathlib import Path

from make_case import write


def make(shape: str, folder: Path, sites: int, lanes: int, scenarios: int, seed: int) -> None:
    draw, places = random.Random(f"{shape}-{seed}"), range(sites)
    if shape == "ring":
        step = draw.randrange(3, 12)
        facilities = [(f"F{site}", 100 + draw.randrange(7), "inf") for site in places]
        arcs = [
            (f"F{(to + step * lane) % sites}", f"C{to}", 1 + draw.randrange(4))
            for to in places
            for lane in range(lanes)
        ]
        demands = [5 for _ in places]
    else:
        where = [(draw.random(), draw.random()) for _ in range(2 * sites)]
        facilities = [(f"F{site}", draw.randrange(600, 1400), str(draw.randrange(80, 200))) for site in places]
        arcs, demands = [], [draw.randrange(5, 35) for _ in places]
        for to in places:
            distances = sorted((math.dist(where[site], where[sites + to]), site) for site in places)
            arcs += [
                (f"F{site}", f"C{to}", 1 + round(10 * distance * sites**0.5)) for distance, site in distances[:lanes]
            ]
    folder.mkdir(parents=True, exist_ok=True)
    write(folder, "facilities.csv", "facility,fixed_cost,capacity", facilities)
    write(folder, "arcs.csv", "from,to,cost", arcs)
    write(folder, "scenarios.csv", "scenario,probability", [(f"t{at}", 1 / scenarios) for at in range(scenarios)])
    rows = [
        (f"C{to}", f"t{at}", round(demands[to] * draw.uniform(0.7, 1.3))) for to in places for at in range(scenarios)
    ]
    write(folder, "customers.csv", "customer,scenario,demand", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shape", choices=("ring", "plane"))
    parser.add_argument("out", type=Path)
    parser.add_argument("--sites", type=int, default=200, help="facilities, and as many customers")
    parser.add_argument("--lanes", type=int, default=3, help="for each customer")
    parser.add_argument("--scenarios", type=int, default=1)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    make(args.shape, args.out, args.sites, args.lanes, args.scenarios, args.seed)

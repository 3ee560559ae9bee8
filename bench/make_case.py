"""Write a synthetic benchmark case: make_case.py SIZE OUT_DIR [--seed N] [--scenarios N].

Sites lie on a unit square and freight grows with distance. Demand follows a common economic
factor plus local noise. Standard library only; a size and a seed always give the same files.
"""

import argparse
import csv
import math
import random
from collections.abc import Iterable, Sequence
from pathlib import Path

# suppliers, plants, warehouses, customers, products, scenarios, unreliable suppliers, lanes per customer
SIZES = {
    "small": (3, 3, 3, 8, 2, 4, 1, 3),
    "medium": (10, 10, 0, 10, 1, 4, 1, 10),
    "regional": (6, 8, 12, 50, 3, 25, 2, 6),
    "mid": (8, 6, 30, 300, 8, 10, 1, 8),
    "wide": (8, 6, 40, 1000, 20, 1, 0, 10),
    "national": (10, 12, 20, 200, 5, 250, 2, 5),
}


def write(folder: Path, name: str, header: str, rows: Iterable[Sequence[object]]) -> None:
    with open(folder / name, "w", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(header.split(","))
        out.writerows(rows)


def make(size: str, folder: Path, seed: int, scenario_count: int | None = None) -> None:
    supplier_count, plant_count, warehouse_count, customer_count, product_count = SIZES[size][:5]
    economies, unreliable, lanes = SIZES[size][5:]
    economies = scenario_count or economies
    rng = random.Random(f"{size}-{seed}")

    def between(low: float, high: float) -> float:
        return low + (high - low) * rng.random()

    def names(prefix: str, count: int) -> list[str]:
        return [f"{prefix}{i + 1}" for i in range(count)]

    suppliers, plants, warehouses = names("S", supplier_count), names("M", plant_count), names("W", warehouse_count)
    customers, products, scenarios = names("C", customer_count), names("P", product_count), names("t", economies)
    place = {n: (rng.random(), rng.random()) for n in suppliers + plants + warehouses + customers}
    base = {(c, k): between(20, 180) for c in customers for k in products}
    total = sum(base.values())
    economy = {t: between(0.7, 1.4) for t in scenarios}
    probabilities = [1 + int(9 * rng.random()) for _ in scenarios]
    folder.mkdir(parents=True, exist_ok=True)

    write(
        folder,
        "scenarios.csv",
        "scenario,probability",
        [(t, repr(o / sum(probabilities))) for t, o in zip(scenarios, probabilities)],
    )

    rows: list[Sequence[object]] = []
    for i, s in enumerate(suppliers):
        rows.append((s, "", "", round(between(0.8, 0.95), 2) if i < unreliable else 1))
        rows += [(s, k, round(total / product_count / supplier_count * between(1.5, 2.2)), "") for k in products]
    write(folder, "suppliers.csv", "supplier,product,supply,reliability", rows)

    rows = []
    for tier, rent, unit in ((plants, 900, 600), (warehouses, 250, 60)):
        for i, f in enumerate(tier):
            capacity = round(total / len(tier) * between(2.0, 3.4))
            limit = round(capacity * 0.15) if i % 3 == 0 else 0
            fixed = round(rent * capacity * between(0.8, 1.3), -3)
            rows.append((f, "", "", int(fixed), capacity, limit, "", "", ""))
            rows += [(f, k, "", "", "", "", 1 + 0.25 * (j % 3), "", "") for j, k in enumerate(products)]
            cost = unit * between(0.85, 1.15)
            rows += [
                (
                    f,
                    "",
                    t,
                    "",
                    "",
                    "",
                    "",
                    round(cost * (0.7 + 0.3 * economy[t]), 1),
                    round(80 * economy[t], 1) if limit else "",
                )
                for t in scenarios
            ]
    write(
        folder,
        "facilities.csv",
        "facility,product,scenario,fixed_cost,capacity,expansion_limit,usage,unit_cost,expansion_cost",
        rows,
    )

    rows = []
    for c in customers:
        rows.append((c, "", "", "", int(round(between(4000, 8000), -2))))
        rows += [(c, k, t, round(base[c, k] * economy[t] * between(0.8, 1.2)), "") for k in products for t in scenarios]
    write(folder, "customers.csv", "customer,product,scenario,demand,shortage_cost", rows)

    def lane(a: str, b: str, rate: float) -> tuple[str, str, float]:
        return a, b, round(20 + rate * math.dist(place[a], place[b]), 1)

    rows = [lane(s, m, 200) for s in suppliers for m in plants]
    rows += [lane(m, w, 300) for m in plants for w in warehouses]
    for c in customers:
        nearest = sorted(warehouses or plants, key=lambda f: math.dist(place[f], place[c]))
        rows += [lane(f, c, 900) for f in nearest[:lanes]]
    write(folder, "arcs.csv", "from,to,cost", rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", choices=SIZES)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scenarios", type=int, help="economic scenarios, before supplier failures")
    args = parser.parse_args()
    make(args.size, args.out, args.seed, args.scenarios)

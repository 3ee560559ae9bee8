"""A clean case of the paper's model as matrices, for the peers and the reference. It shares no code with scdgen.

It needs suppliers.csv and site names that are unique across tables, and ignores `status` and rules.csv.
"""

import csv
import itertools
from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_matrix

Array = Any
Entries = list[tuple[int, int, float]]

OBJECTIVES = ("mean", "variance", "risk")


def rows_of(path: Path) -> list[dict[str, str]]:
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class Table:
    """Values by site, product and scenario; the most specific row wins."""

    def __init__(self, path: Path, *keys: str) -> None:
        self.rows = rows_of(path) if path.exists() else []
        self.sites = list(dict.fromkeys(tuple(r[k] for k in keys) for r in self.rows))
        self.names = [site[0] for site in self.sites]
        self.cells = {
            (column, tuple(r[k] for k in keys), r.get("product", ""), r.get("scenario", "")): text
            for r in self.rows
            for column, text in r.items()
            if text
        }

    def get(
        self,
        column: str,
        site: str | tuple[str, ...],
        product: str = "",
        scenario: str = "",
        default: float | None = None,
    ) -> Any:
        site = site if isinstance(site, tuple) else (site,)
        for key in ((product, scenario), (product, ""), ("", scenario), ("", "")):
            if (column, site, *key) in self.cells:
                return float(self.cells[column, site, *key])
        return default


class Case:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.suppliers = Table(folder / "suppliers.csv", "supplier")
        self.facilities = Table(folder / "facilities.csv", "facility")
        self.customers = Table(folder / "customers.csv", "customer")
        self.arcs = Table(folder / "arcs.csv", "from", "to")
        tables = (self.suppliers, self.facilities, self.customers, self.arcs)
        self.products = sorted({r["product"] for t in tables for r in t.rows if r.get("product")}) or [""]
        path = folder / "scenarios.csv"
        economies = [(r["scenario"], float(r["probability"])) for r in rows_of(path)] if path.exists() else [("", 1.0)]
        reliability = {s: self.suppliers.get("reliability", s, default=1) for s in self.suppliers.names}
        shaky = [s for s, r in reliability.items() if r < 1]
        self.scenarios, probabilities = [], []
        for failed in itertools.product((False, True), repeat=len(shaky)):
            chance = np.prod([1 - reliability[s] if f else reliability[s] for s, f in zip(shaky, failed)])
            for name, probability in economies:
                self.scenarios.append((name, {s for s, f in zip(shaky, failed) if f}))
                probabilities.append(probability * chance)
        self.p = np.array(probabilities)
        self.fixed = np.array([self.facilities.get("fixed_cost", f) for f in self.facilities.names])
        self._programs: dict[int, tuple[Array, ...]] = {}

    def program(self, index: int) -> tuple[Array, ...]:
        """One scenario's LP: (cost, A, b, B, link) for min cost.x, A x <= b + link y, B x = 0, x >= 0."""
        if index in self._programs:
            return self._programs[index]
        t, down = self.scenarios[index]
        site = {f: j for j, f in enumerate(self.facilities.names)}
        cost: list[float] = []
        upper: Entries = []
        equal: Entries = []
        link: Entries = []
        bound: dict[tuple[str, ...], tuple[int, float]] = {}
        balance: dict[tuple[str, str], int] = {}

        def row(key: tuple[str, ...], limit: float = 0.0) -> int:
            return bound.setdefault(key, (len(bound), limit))[0]

        for f, j in site.items():
            link.append((row(("capacity", f)), j, self.facilities.get("capacity", f, "", t)))
            link.append((row(("expansion", f)), j, self.facilities.get("expansion_limit", f, "", t, 0)))
            upper += [(row(("capacity", f)), len(cost), -1), (row(("expansion", f)), len(cost), 1)]
            cost.append(self.facilities.get("expansion_cost", f, "", t, 0))
        for k in self.products:
            for c in self.customers.names:
                demand = row((c, k), -self.customers.get("demand", c, k, t, 0))
                penalty = self.customers.get("shortage_cost", c, k, t)
                if penalty is not None:
                    upper.append((demand, len(cost), -1))
                    cost.append(penalty)
            for a, b in self.arcs.sites:
                price, column = self.arcs.get("cost", (a, b), k, t), len(cost)
                if price is None:
                    continue
                if b in site:
                    price += self.facilities.get("unit_cost", b, k, t, 0)
                    upper.append((row(("capacity", b)), column, self.facilities.get("usage", b, k, t, 1)))
                    equal.append((balance.setdefault((b, k), len(balance)), column, 1))
                else:
                    upper.append((row((b, k)), column, -1))
                if a in site:
                    equal.append((balance.setdefault((a, k), len(balance)), column, -1))
                else:
                    price += self.suppliers.get("unit_cost", a, k, t, 0)
                    supply = 0 if a in down else self.suppliers.get("supply", a, k, t, 0)
                    if supply < np.inf:
                        upper.append((row((a, k), supply), column, 1))
                lane = self.arcs.get("capacity", (a, b), "", t, np.inf)
                if lane < np.inf:
                    upper.append((row(("lane", a, b), lane), column, 1))
                cost.append(price)

        def matrix(entries: Entries, height: int, width: int) -> Array:
            i, j, v = zip(*entries)
            return coo_matrix((v, (i, j)), (height, width), dtype=float).tocsr()

        self._programs[index] = (
            np.array(cost),
            matrix(upper, len(bound), len(cost)),
            np.array([limit for _, limit in bound.values()]),
            matrix(equal, len(balance), len(cost)),
            matrix(link, len(bound), len(site)),
        )
        return self._programs[index]

    def least_costs(self, built: Collection[str]) -> Array:
        """Total cost per scenario under the cheapest operation; infinite where demand can't be met."""
        y = np.array([f in built for f in self.facilities.names], float)
        costs = []
        for index in range(len(self.p)):
            cost, a, b, balance, link = self.program(index)
            result = linprog(cost, a, b + link @ y, balance, np.zeros(balance.shape[0]))
            costs.append(result.fun if result.status == 0 else np.inf)
        return np.array(costs) + self.fixed @ y

    def all_designs(self) -> dict[frozenset[str], Array]:
        names = self.facilities.names
        designs = (frozenset(itertools.compress(names, y)) for y in itertools.product((0, 1), repeat=len(names)))
        costs = {d: self.least_costs(d) for d in designs}
        return {d: c for d, c in costs.items() if np.isfinite(c).all()}

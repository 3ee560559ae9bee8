"""Writes a case shaped like a company's: make_company.py SHAPE OUT_DIR [--seed N] [--customers N] [--scenarios N].

Customers cluster round cities whose sizes follow Zipf's law, candidate sites lie in the largest cities, and every site
may serve every customer. Features come together, as they do in practice. The same arguments give the same files.
"""

import argparse
import math
import random
from dataclasses import dataclass, replace
from pathlib import Path

from make_network import Cells, write

Place = tuple[float, float]


@dataclass(frozen=True)
class Shape:
    customers: int
    sites: int
    products: int
    scenarios: int = 1
    periods: int = 1
    features: tuple[str, ...] = ()


SHAPES = {
    "plain": Shape(2000, 100, 5),
    "sized": Shape(2000, 100, 5, features=("sizes", "service")),
    "single": Shape(1000, 60, 5, features=("sizes", "service", "single")),
    "uncertain": Shape(1000, 60, 5, scenarios=50, features=("sizes", "service")),
    "single-uncertain": Shape(500, 40, 3, scenarios=20, features=("sizes", "single")),
    "fragile": Shape(500, 40, 3, scenarios=5, features=("failures", "contracts")),
    "years": Shape(500, 40, 3, scenarios=9, periods=5, features=("sizes", "existing")),
    "months": Shape(300, 25, 5, scenarios=6, periods=12, features=("stock", "seasons")),
    "tree": Shape(200, 20, 3, scenarios=27, periods=4, features=("stock", "existing")),
    "catalogue": Shape(500, 30, 200),
}
# Each size's capacity, as a share of all demand.
SIZES = (("small", 0.06), ("medium", 0.15), ("large", 0.35))
MOST_PRODUCTS_BOUGHT = 25


class Company:
    """Each table draws from the same dice, so their order is part of a seed's meaning."""

    def __init__(self, shape: Shape, dice: random.Random) -> None:
        self.shape = shape
        self.dice = dice
        self.cities = [(dice.uniform(28, 47), -72 - 48 * dice.random() ** 1.4) for _ in range(max(shape.sites, 150))]
        self.products = [f"P{number + 1}" for number in range(shape.products)]
        self.periods_a_year = shape.periods if "seasons" in shape.features else 1
        self.total_demand = 2_000_000 / self.periods_a_year
        self.shocks: dict[object, float] = {}

    def about(self, middle: float, spread: float = 0.2) -> float:
        return round(middle * self.dice.uniform(1 - spread, 1 + spread), 3)

    def near(self, place: Place, degrees: float) -> Cells:
        return {
            "latitude": round(place[0] + self.dice.gauss(0, degrees), 4),
            "longitude": round(place[1] + self.dice.gauss(0, degrees), 4),
        }

    def when(self, feature: str, **columns: object) -> Cells:
        return columns if feature in self.shape.features else {}

    def shock(self, path: tuple[int, ...], region: int, spread: float) -> float:
        """A factor on demand, of which one part is common to all regions."""
        common = self.shocks.setdefault(path, self.dice.gauss(0, spread))
        return math.exp(common + self.shocks.setdefault((path, region), self.dice.gauss(0, spread)))

    def level(self, scenario: int, period: int, region: int) -> float:
        """With periods, scenarios share their first period and then part in threes, so that they form a tree."""
        if self.shape.periods == 1:
            return 1.0 if self.shape.scenarios == 1 else self.shock((scenario,), region, 0.15)
        paths = [tuple(scenario // 3**stage % 3 for stage in range(depth)) for depth in range(1, period + 1)]
        if "seasons" in self.shape.features:
            trend = 1 + 0.35 * math.sin(2 * math.pi * (period - 4) / 12)
        else:
            trend = 1.05**period
        return trend * math.prod(self.shock(path, region, 0.1 / self.periods_a_year**0.5) for path in paths)

    def scenarios(self) -> list[Cells]:
        count = self.shape.scenarios
        return [{"scenario": f"e{number + 1}", "probability": 1 / count} for number in range(count) if count > 1]

    def periods(self) -> list[Cells]:
        return [
            {"period": f"t{number + 1}", "discount_factor": round(0.92 ** (number / self.periods_a_year), 4)}
            for number in range(self.shape.periods)
            if self.shape.periods > 1
        ]

    def baskets(self) -> list[dict[int, float]]:
        """What each customer buys of each product, in any unit."""
        products = self.shape.products
        sizes = [self.dice.lognormvariate(0, 1.1) for _ in range(self.shape.customers)]
        bought = [self.dice.sample(range(products), min(products, MOST_PRODUCTS_BOUGHT)) for _ in sizes]
        return [
            {product: size * (1 / (product + 1)) * self.dice.uniform(0.5, 1.5) for product in sorted(own)}
            for size, own in zip(sizes, bought)
        ]

    def demands(self, customer: str, product: int, usual: float, region: int) -> list[Cells]:
        return [
            {
                "customer": customer,
                "product": self.products[product],
                **({"period": f"t{period + 1}"} if self.shape.periods > 1 else {}),
                **({"scenario": f"e{scenario + 1}"} if self.shape.scenarios > 1 else {}),
                "demand": round(usual * self.level(scenario, period, region), 2),
            }
            for period in range(self.shape.periods)
            for scenario in range(self.shape.scenarios)
        ]

    def customers(self) -> list[Cells]:
        weights = [1 / (rank + 3) for rank in range(len(self.cities))]
        homes = self.dice.choices(self.cities, weights, k=self.shape.customers)
        baskets = self.baskets()
        unit = self.total_demand / sum(sum(basket.values()) for basket in baskets)
        rows: list[Cells] = []
        for number, (home, basket) in enumerate(zip(homes, baskets)):
            name = f"C{number + 1}"
            sourcing = self.when("single", single_source="yes")
            rows.append({"customer": name, **self.near(home, 0.7), "shortage_cost": 400, **sourcing})
            for product, amount in basket.items():
                rows += self.demands(name, product, unit * amount, int(home[1] // 10))
        return rows

    def suppliers(self) -> list[Cells]:
        share = 0.3 if "stock" in self.shape.features else 0.5
        rows: list[Cells] = []
        for number in range(4):
            name = f"S{number + 1}"
            row: Cells = {"supplier": name, **self.near(self.dice.choice(self.cities), 1)}
            row["total_supply"] = round(self.about(share * self.total_demand))
            row |= self.when("contracts", fixed_cost=round(self.about(1.5 * self.total_demand)))
            if number < 2:
                row |= self.when("failures", reliability=0.95)
            rows.append(row)
            rows += [{"supplier": name, "product": it, "unit_cost": self.about(40, 0.1)} for it in self.products]
        return rows

    def building(self, share: float, rent: float, exists: bool) -> Cells:
        yearly = round(rent * 2_400_000 * (share / 0.15) ** 0.65, -3)
        cells: Cells = {"capacity": round(share * self.total_demand), "fixed_cost": round(yearly / self.periods_a_year)}
        return cells if exists else cells | self.when("existing", opening_cost=yearly)

    def facilities(self) -> list[Cells]:
        rows: list[Cells] = []
        for number in range(self.shape.sites):
            name = f"W{number + 1}"
            rent = self.about(1)
            exists = "existing" in self.shape.features and number % 10 == 3
            row: Cells = {"facility": name, **self.near(self.cities[number], 0.2), "unit_cost": self.about(6)}
            if number < 3:
                row |= self.when("failures", reliability=0.95)
            holding_cost = self.about(8 / self.periods_a_year)
            row |= self.when("stock", holding_cost=holding_cost, storage_capacity=round(0.1 * self.total_demand))
            if exists:
                row |= {"existing": "yes", "closing_cost": 800_000}
            if "sizes" in self.shape.features and not exists:
                rows.append(row)
                rows += [
                    {"facility": name, "size": size, **self.building(share, rent, exists)} for size, share in SIZES
                ]
            else:
                rows.append(row | self.building(0.2, rent, exists))
        return rows


def make(name: str, folder: Path, seed: int, customers: int | None = None, scenarios: int | None = None) -> None:
    shape = SHAPES[name]
    shape = replace(shape, customers=customers or shape.customers, scenarios=scenarios or shape.scenarios)
    company = Company(shape, random.Random(f"company-{name}-{seed}"))
    folder.mkdir(parents=True, exist_ok=True)
    write(folder, "scenarios.csv", company.scenarios())
    write(folder, "periods.csv", company.periods())
    write(folder, "customers.csv", company.customers())
    write(folder, "suppliers.csv", company.suppliers())
    write(folder, "facilities.csv", company.facilities())
    inbound: Cells = {"from": "suppliers", "to": "facilities", "cost": 2, "cost_per_distance": 0.008}
    outbound: Cells = {"from": "facilities", "to": "customers", "cost": 5, "cost_per_distance": 0.045}
    write(folder, "arcs.csv", [inbound, outbound])
    if "service" in shape.features:
        write(folder, "service.csv", [{"customers": "*", "distance": 500, "share": 0.8}])
    (folder / "case.toml").write_text('circuity = 1.2\nrecourse = "optimal"\n')


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("shape", choices=SHAPES)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--customers", type=int)
    parser.add_argument("--scenarios", type=int)
    arguments = parser.parse_args()
    make(arguments.shape, arguments.out, arguments.seed, arguments.customers, arguments.scenarios)

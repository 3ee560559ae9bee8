"""Makes the order lines, the transfers and the ledger of cases/bakery, an invented company.

    python3 scripts/make-bakery.py

The ledger adds up an invoice for each order and each lorry, as an accountant would. It uses none of scdgen's code, so
that `scdgen baseline` has something independent to match.
"""

import csv
import gzip
import math
import random
from collections import Counter
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path

ROOT = Path(__file__).parent.parent
CASE = ROOT / "cases" / "bakery"

Point = tuple[float, float]
Row = dict[str, str]

YEAR = 2026
EARTH_RADIUS_KM = 6371.0
FUEL_SURCHARGE = 1.09

# The depots serve the old sales regions, and not always the towns that are nearest.
TERRITORIES = {
    "Leeds": "Glasgow, Edinburgh, Aberdeen, Dundee, Carlisle, Sunderland, Middlesbrough, York, Preston, Manchester, "
    "Liverpool, Sheffield",
    "Bristol": "Birmingham, Wolverhampton, Derby, Leicester, Nottingham, Lincoln, Cardiff, Swansea, Plymouth",
    "Luton": "London, Brighton, Southampton, Bournemouth, Exeter, Oxford, Norwich, Ipswich, Maidstone",
}


@dataclass
class Order:
    day: date
    depot: str
    town: str
    cases: dict[str, int]


def read(name: str) -> list[Row]:
    with (CASE / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write(name: str, header: str, rows: list[list[object]]) -> None:
    with (CASE / name).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])


def british_towns() -> dict[str, tuple[Point, int]]:
    """Each town's place and population. Of two with one name, it is the larger."""
    with gzip.open(ROOT / "src/input/places/towns.tsv.gz", "rt", encoding="utf-8") as file:
        lines = [line.rstrip("\n").split("\t") for line in file if line.startswith("town\tGB\t")]
    lines.sort(key=lambda cells: int(cells[6]))
    return {cells[3]: ((float(cells[4]), float(cells[5])), int(cells[6])) for cells in lines}


TOWNS = british_towns()
PRODUCTS = {row["SKU"]: row for row in read("products.csv")}
SITES = {row["Site"]: row for row in read("sites.csv")}
TARIFF = read("tariff.csv")


def road_km(start: str, end: str) -> float:
    """Each road winds in its own way, which a single `circuity` can't match exactly."""
    (lat_1, lon_1), (lat_2, lon_2) = ([math.radians(angle) for angle in TOWNS[town][0]] for town in (start, end))
    haversine = math.sin((lat_2 - lat_1) / 2) ** 2
    haversine += math.cos(lat_1) * math.cos(lat_2) * math.sin((lon_2 - lon_1) / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(haversine)) * random.Random(start + end).uniform(1.17, 1.23)


def draw_orders() -> list[Order]:
    dice = random.Random(1)
    orders = []
    for depot, towns in TERRITORIES.items():
        for town in towns.split(", "):
            size = math.sqrt(TOWNS[town][1])
            # The export starts in the December before.
            for _ in range(12):
                day = date(YEAR - 1, 12, 1) + timedelta(dice.randrange(396))
                skus = sorted(dice.sample(sorted(PRODUCTS), dice.randint(1, 3)))
                orders.append(Order(day, depot, town, {sku: round(size * dice.uniform(0.3, 1.6)) for sku in skus}))
    return sorted(orders, key=lambda order: order.day)


def weight(cases: dict[str, int]) -> float:
    return sum(count * float(PRODUCTS[sku]["Weight (kg)"]) for sku, count in cases.items())


def delivery_invoice(order: Order) -> float:
    kg = weight(order.cases)
    km = road_km(order.depot, order.town)
    band = min(float(row["Up to km"]) for row in TARIFF if km <= float(row["Up to km"]))
    row = [row for row in TARIFF if float(row["Up to km"]) == band and float(row["From kg"]) <= kg][-1]
    return FUEL_SURCHARGE * max(float(row["Minimum"]), kg * float(row["Per kg"]))


def trunking_invoices(transfers: Counter[tuple[str, str]]) -> float:
    total = 0.0
    for depot in TERRITORIES:
        kg = weight({sku: count for (to, sku), count in transfers.items() if to == depot})
        total += math.ceil(kg / 12_000) * (90 + 1.7 * road_km("Wakefield", depot))
    return total


def main() -> None:
    orders = draw_orders()
    lines: list[list[object]] = [
        [5001 + number, f"{order.day:%d/%m/%Y}", order.depot, order.town, sku, count]
        for number, order in enumerate(orders)
        for sku, count in order.cases.items()
    ]
    write("orders.csv", "Order,Ship date,Depot,Town,SKU,Cases", lines)

    orders = [order for order in orders if order.day.year == YEAR]
    transfers: Counter[tuple[str, str]] = Counter()
    for order in orders:
        transfers.update({(order.depot, sku): count for sku, count in order.cases.items()})
    sent: list[list[object]] = [["Wakefield", *key, count] for key, count in sorted(transfers.items())]
    write("transfers.csv", "From,To,SKU,Cases", sent)

    ledger = {
        "Trunking": trunking_invoices(transfers),
        "Delivery": sum(map(delivery_invoice, orders)),
        "Rent": sum(float(SITES[depot]["Sq m"]) * float(SITES[depot]["Rent per sq m"]) for depot in TERRITORIES),
        "Handling": sum(count * float(SITES[depot]["Handling"]) for (depot, _), count in transfers.items()),
    }
    write("ledger.csv", f"Line,Actual {YEAR}", [[line, round(amount)] for line, amount in ledger.items()])


if __name__ == "__main__":
    main()

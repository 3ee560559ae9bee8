"""Writes a random case of the full network model.

make_network.py OUT_DIR --seed N                  a small one-period case with a random choice of features
make_network.py OUT_DIR --seed N --periods 3      the same, with periods, stock and lifetimes
make_network.py OUT_DIR --features sizes,price --scale 4 --scenarios 20
"""

import argparse
import csv
import random
from pathlib import Path

Cells = dict[str, object]

FEATURES = (
    "distance",
    "modes",
    "sizes",
    "existing",
    "minimum",
    "contracts",
    "single_source",
    "service",
    "production",
    "price",
    "failures",
    "emissions",
    "hard",
)


def write(folder: Path, name: str, rows: list[Cells]) -> None:
    if rows:
        with open(Path(folder) / name, "w", newline="", encoding="utf-8") as file:
            out = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)), lineterminator="\n")
            out.writeheader()
            out.writerows(rows)


def make(folder: Path, seed: int, periods: int, features: list[str] | None, scale: int, scenarios: int) -> list[str]:
    rng = random.Random(f"network-{seed}")
    has = {f for f in FEATURES if rng.random() < (0.2 if f == "hard" else 0.5)} if features is None else set(features)
    Path(folder).mkdir(parents=True, exist_ok=True)

    def about(middle: float, spread: float = 0.3) -> float:
        return round(middle * rng.uniform(1 - spread, 1 + spread), 3)

    def names(prefix: str, count: int) -> list[str]:
        return [f"{prefix}{i + 1}" for i in range(count)]

    def place() -> Cells:
        return {"latitude": round(rng.uniform(44, 52), 3), "longitude": round(rng.uniform(0, 14), 3)}

    def when(feature: str, **columns: object) -> Cells:
        return columns if feature in has else {}

    suppliers, plants, depots = names("S", 2 + scale // 2), names("M", 1 + scale), names("W", 3 * scale)
    customers, economies, times = names("C", 4 * scale * scale), names("e", scenarios), names("Y", periods)
    goods = ["bike", "cart"]
    bought = ["steel", "rubber"] if "production" in has else goods
    total, timed = 100 * len(customers), periods > 1

    def keyed(period: str) -> Cells:
        return {"period": period} if timed else {}

    probabilities = [rng.randint(1, 9) for _ in economies]
    write(
        folder,
        "scenarios.csv",
        [{"scenario": e, "probability": o / sum(probabilities)} for e, o in zip(economies, probabilities)],
    )
    if timed:
        write(folder, "periods.csv", [{"period": t, "discount_factor": round(0.92**i, 4)} for i, t in enumerate(times)])

    rows: list[Cells] = []
    appetite = 3 if "production" in has else 1
    for i, s in enumerate(suppliers):
        rows.append(
            dict(
                supplier=s,
                **place(),
                **when("emissions", emissions=about(2, 0.9)),
                **when("contracts", fixed_cost=about(3 * total, 0.8), total_supply=about(0.7 * appetite * total, 0.6)),
            )
        )
        rows += [
            {"supplier": s, "product": k, "supply": about(0.9 * appetite * total), "unit_cost": about(6 + 3 * i)}
            for k in bought
        ]
        if i == 0 and "failures" in has:
            rows[0]["reliability"] = about(0.85, 0.1)
            rows += [{"supplier": s, "period": times[-1], "reliability": 0.6}] * timed
        rows += [{"supplier": s, "product": bought[0], "period": times[-1], "unit_cost": about(22)}] * timed
    write(folder, "suppliers.csv", rows)

    rows = []
    for tier, kind in ((plants, "plant"), (depots, "depot")):
        for i, f in enumerate(tier):
            capacity, rent = round(about(2.0 * total / len(tier))), 14 if kind == "plant" else 6
            row = dict(
                facility=f,
                kind=kind,
                **place(),
                **when("emissions", emissions=about(1, 0.9), fixed_emissions=about(capacity)),
            )
            rows.append(row)
            for size, factor in (("small", 0.5), ("large", 1.2)) if "sizes" in has and i % 2 == 0 else ((None, 1),):
                rows += [{"facility": f, "size": size}] * bool(size)
                rows[-1].update(
                    capacity=round(capacity * factor),
                    fixed_cost=about(rent * capacity * factor**0.7),
                    unit_cost=about(3 / factor**0.3),
                    **when("minimum", min_throughput=round(about(0.65 * capacity * factor))),
                )
                if timed or "existing" in has:
                    rows[-1]["opening_cost"] = about(0.5 * rent * capacity * factor)
            if "existing" in has and i == 1:
                row.update(existing="yes", closing_cost=about(rent * capacity * 0.5, 2.0), opening_cost="")
            if i == 0:
                row.update(expansion_limit=round(0.2 * capacity), expansion_cost=about(15))
            if "failures" in has and f == depots[0]:
                row["reliability"] = about(0.85, 0.1)
            for k in goods:
                rows.append(
                    dict(
                        facility=f,
                        product=k,
                        usage=1 if k == "bike" else 1.25,
                        **when("minimum", product_capacity=round(about(0.5 * capacity, 0.5))),
                    )
                )
                if timed and (kind == "depot" or i == 0):
                    rows[-1].update(
                        holding_cost=about(1.5),
                        max_stock=round(about(0.12 * capacity)),
                        **(dict(initial_stock=20, **when("minimum", min_stock=5)) if i == 1 else {}),
                    )
            if timed and kind == "depot":
                rows.append({"facility": f, "period": times[0], "storage_capacity": round(about(0.15 * capacity))})
    write(folder, "facilities.csv", rows)

    if "production" in has:
        bills = [
            ("wheel", "", "rubber", 0.3),
            ("wheel", "", "steel", 0.2),
            ("bike", "", "wheel", 2),
            ("bike", "", "steel", 1),
            ("bike", "", "hours", 0.5),
            ("cart", "plain", "wheel", 4),
            ("cart", "plain", "hours", 1),
            ("cart", "welded", "steel", 2.5),
            ("cart", "welded", "hours", 0.4),
        ]
        write(folder, "bom.csv", [dict(zip(("product", "recipe", "component", "quantity"), bill)) for bill in bills])
        rows = []
        for i, f in enumerate(plants):
            rows.append({"facility": f, "product": "hours", "capacity": round(about(1.2 * total / len(plants)))})
            rows += [
                dict(
                    facility=f,
                    product=k,
                    recipe=recipe,
                    unit_cost=about(cost, 0.6),
                    **when("emissions", emissions=about(1, 0.9)),
                )
                for k, recipe, cost in (("wheel", "", 1), ("bike", "", 4), ("cart", "plain", 3), ("cart", "welded", 4))
                if k != "wheel" or i % 2 == 0
            ]
        write(folder, "production.csv", rows)

    rows, mood = [], {e: rng.uniform(-0.35, 0.35) for e in economies}
    for i, c in enumerate(customers):
        rows.append(
            dict(
                customer=c,
                kind="city" if i % 2 else "town",
                **place(),
                **({} if "hard" in has and i == 0 else {"shortage_cost": about(20 if "price" in has else 160)}),
                **(when("single_source", single_source="yes") if i % 4 else {}),
            )
        )
        for k in goods:
            base = about(50, 0.6)
            rows += [{"customer": c, "product": k, "price": about(130)}] * ("price" in has)
            for n, t in enumerate(times):
                usual = base * (1 + 0.45 * (n % 2) - 0.15 * timed)
                if timed and n == 0:
                    rows.append({"customer": c, "product": k, "period": t, "demand": round(usual)})
                else:
                    rows += [
                        dict(
                            customer=c,
                            product=k,
                            **keyed(t),
                            scenario=e,
                            demand=round(about(usual * (1 + mood[e]), 0.15)),
                        )
                        for e in economies
                    ]
    write(folder, "customers.csv", rows)

    rows = []

    def lanes(
        origins: list[str], destinations: list[str], groups: tuple[str, str], rate: float, products: list[str]
    ) -> None:
        fumes = when("emissions", emissions_per_distance=about(0.004))
        for k in products:
            if "distance" in has:
                limit = {"max_distance": round(about(480))} if destinations is customers else {}
                rows.append(
                    {
                        "from": groups[0],
                        "to": groups[1],
                        "product": k,
                        "cost": 1,
                        "cost_per_distance": about(rate),
                        **fumes,
                        **limit,
                    }
                )
            else:
                rows.extend(
                    {"from": a, "to": b, "product": k, "cost": about(500 * rate, 0.7), **fumes}
                    for a in origins
                    for b in destinations
                    if a != b
                )

    lanes(suppliers, plants, ("suppliers", "plant"), 0.004, [""])
    lanes(plants, depots, ("plant", "depot"), 0.008, goods)
    lanes(depots, customers, ("depot", "customers"), 0.025, [""])
    lanes(depots, depots, ("depot", "depot"), 0.006, [""])
    if "production" in has:
        lanes(plants, plants, ("plant", "plant"), 0.002, ["wheel"])
    if "modes" in has:
        for a, b in zip(plants, depots):
            rows += [
                {"from": a, "to": b, "mode": "rail", "product": k, "cost_per_distance": about(0.0015)} for k in goods
            ]
            limit = round(about(1.9 * total / len(depots), 0.5))
            rows.append(
                {
                    "from": a,
                    "to": b,
                    "mode": "rail",
                    "capacity": limit,
                    "distance": round(about(600)),
                    **when("contracts", fixed_cost=about(0.7 * limit)),
                    **when("minimum", min_flow=round(0.9 * limit)),
                }
            )
    write(folder, "arcs.csv", rows)

    if "service" in has:
        write(
            folder,
            "service.csv",
            [{"customers": "city", "distance": round(about(520)), "share": 0.4}, {"customers": "*", "share": 0.5}],
        )
    write(folder, "rules.csv", [{"facilities": "depot", "min": 1, "max": rng.choice([1, 2, 2]) * scale}])
    settings = dict(
        when("distance", circuity=1.2, distance_unit=rng.choice(['"km"', '"mi"'])),
        **when(
            "emissions",
            carbon_price=about(1, 0.9),
            emissions_limit=round(about(10, 0.3) * total * periods * (1 + appetite) / 2),
        ),
    )
    Path(folder, "case.toml").write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
    return sorted(has)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--periods", type=int, default=1)
    parser.add_argument("--features", type=lambda text: text.split(","), help=", ".join(FEATURES))
    parser.add_argument("--scale", type=int, default=1)
    parser.add_argument("--scenarios", type=int, default=3)
    args = parser.parse_args()
    print(*make(args.out, args.seed, args.periods, args.features, args.scale, args.scenarios))

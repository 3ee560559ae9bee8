"""The textbook models of single-source location and of lane design, as LP files, from converted public cases."""

import csv
from collections import defaultdict
from pathlib import Path


def table(case: Path, name: str) -> list[dict[str, str]]:
    with open(case / f"{name}.csv") as file:
        return list(csv.DictReader(file))


def term(coefficient: float, column: str) -> str:
    return f"{coefficient:+.17g} {column}"


def lp_text(objective: list[str], rows: list[str], binaries: list[str]) -> str:
    named = [f"r{number}: {row}" for number, row in enumerate(rows)]
    return "\n".join(["Minimize", "cost:", *objective, "Subject To", *named, "Binary", *binaries, "End", ""])


def single_source(case: Path) -> str:
    """Assignments x, openings y, a capacity row for each site, and x <= y (Holmberg, Ronnqvist and Yuan, 1999)."""
    sites = {row["facility"]: row for row in table(case, "facilities")}
    demand = {row["customer"]: float(row["demand"]) for row in table(case, "customers")}
    unit_cost = {(row["from"], row["to"]): float(row["cost"]) for row in table(case, "arcs") if row["to"] in demand}
    objective = [term(float(row["fixed_cost"]), f"y{site}") for site, row in sites.items()]
    # The files price a whole demand in whole numbers, which a solver can make use of.
    objective += [term(round(cost * demand[to], 9), f"x{site}{to}") for (site, to), cost in unit_cost.items()]
    rows = [" ".join(term(1, f"x{site}{to}") for site in sites) + " = 1" for to in demand]
    for site, row in sites.items():
        load = " ".join(term(wanted, f"x{site}{to}") for to, wanted in demand.items())
        rows.append(f"{load} {term(-float(row['capacity']), f'y{site}')} <= 0")
    rows += [f"x{site}{to} - y{site} <= 0" for site, to in unit_cost]
    return lp_text(objective, rows, [f"y{site}" for site in sites] + [f"x{site}{to}" for site, to in unit_cost])


def lane_design(case: Path) -> str:
    """A balance for each node and scenario, and flow <= capacity * y (Magnanti and Wong, 1984)."""
    probability = {row["scenario"]: float(row["probability"]) for row in table(case, "scenarios")}
    arcs = table(case, "arcs")
    lanes = {f"y{row['from']}{row['to']}": float(row["fixed_cost"]) for row in arcs if row["fixed_cost"]}
    objective, rows = [term(cost, lane) for lane, cost in lanes.items()], []
    balance: dict[tuple[str, str], list[str]] = defaultdict(list)
    for row in (row for row in arcs if row["scenario"]):
        flow, scenario = f"x{row['from']}{row['to']}{row['scenario']}", row["scenario"]
        objective.append(term(probability[scenario] * float(row["cost"]), flow))
        rows.append(f"{flow} {term(-float(row['capacity']), 'y' + row['from'] + row['to'])} <= 0")
        balance[row["from"][1:], scenario].append(term(1, flow))
        balance[row["to"][1:], scenario].append(term(-1, flow))
    surplus = {(row["supplier"][1:], row["scenario"]): float(row["supply"]) for row in table(case, "suppliers")}
    for row in table(case, "customers"):
        surplus[row["customer"][1:], row["scenario"]] -= float(row["demand"])
    rows += [f"{' '.join(terms)} = {surplus[node]}" for node, terms in balance.items()]
    return lp_text(objective, rows, list(lanes))

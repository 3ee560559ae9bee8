"""A location case's least mean by SCIP's own Benders decomposition: peer_benders.py CASE GAP SECONDS.

The case has one product, one echelon and hard demand. Prints the seconds spent solving, the lower bound and the upper.
Building the models is left out, in SCIP's favour.
"""

import sys
import time
from pathlib import Path
from typing import Any

from pyscipopt import SCIP_PARAMSETTING, Model, quicksum
from textbook import table

case, gap, seconds = Path(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
sites = {row["facility"]: row for row in table(case, "facilities")}
unit_cost = {(row["from"], row["to"]): float(row["cost"]) for row in table(case, "arcs") if row["from"] in sites}
probability = {row["scenario"]: float(row["probability"]) for row in table(case, "scenarios")}
demand: dict[str, dict[str, float]] = {scenario: {} for scenario in probability}
for row in table(case, "customers"):
    demand[row["scenario"]][row["customer"]] = float(row["demand"])


def subproblem(scenario: str) -> Any:
    """SCIP ties its columns to the master's by their names."""
    model, wanted = Model(scenario), demand[scenario]
    model.hideOutput()
    built = {site: model.addVar(f"y{site}", vtype="B") for site in sites}
    flow = {lane: model.addVar(obj=probability[scenario] * cost) for lane, cost in unit_cost.items()}
    for customer, quantity in wanted.items():
        model.addCons(quicksum(flow[site, customer] for site in sites) == quantity)
    for site, row in sites.items():
        model.addCons(quicksum(flow[site, customer] for customer in wanted) <= float(row["capacity"]) * built[site])
    for (site, customer), column in flow.items():
        model.addCons(column <= wanted[customer] * built[site])
    return model


master = Model("master")
master.hideOutput()
opened = {site: master.addVar(f"y{site}", vtype="B", obj=float(row["fixed_cost"])) for site, row in sites.items()}
most_demand = max(sum(wanted.values()) for wanted in demand.values())
master.addCons(quicksum(float(row["capacity"]) * opened[site] for site, row in sites.items()) >= most_demand)
# As in PySCIPOpt's own example of Benders decomposition.
master.setPresolve(SCIP_PARAMSETTING.OFF)
master.setParams({"misc/allowstrongdualreds": False, "misc/allowweakdualreds": False, "benders/copybenders": False})
master.setParams({"limits/gap": gap, "limits/time": seconds})
subproblems = {scenario: subproblem(scenario) for scenario in probability}
master.initBendersDefault(subproblems)
started = time.perf_counter()
master.optimize()
print(time.perf_counter() - started, master.getDualbound(), master.getPrimalbound())

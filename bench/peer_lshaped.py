"""A case's least mean by mpi-sppy's L-shaped method: peer_lshaped.py CASE.

Needs mpi-sppy, mpi4py, an MPI library, highspy and glpsol. Its cut generator doesn't take HiGHS, so GLPK
solves the scenarios.
"""

import sys
from pathlib import Path
from typing import Any

import pyomo.environ as pe
from mpisppy.opt.lshaped import LShapedMethod
from mpisppy.utils.sputils import attach_root_node
from paper_case import Case
from peer_pyomo import dot

case = Case(Path(sys.argv[1]))


def scenario_model(name: str) -> Any:
    index = int(name.removeprefix("scen"))
    price, upper, limit, balance, link = case.program(index)
    model = pe.ConcreteModel()
    model.built = pe.Var(range(len(case.fixed)), within=pe.Binary)
    model.flow = pe.Var(range(len(price)), within=pe.NonNegativeReals)
    model.rows = pe.ConstraintList()
    for row in range(upper.shape[0]):
        model.rows.add(dot(upper, row, model.flow) <= float(limit[row]) + dot(link, row, model.built))
    for row in range(balance.shape[0]):
        model.rows.add(dot(balance, row, model.flow) == 0)
    investment = sum(float(cost) * model.built[at] for at, cost in enumerate(case.fixed))
    model.cost = pe.Objective(expr=investment + sum(float(cost) * model.flow[at] for at, cost in enumerate(price)))
    attach_root_node(model, investment, [model.built])
    model._mpisppy_probability = float(case.p[index])
    return model


names = [f"scen{index}" for index in range(len(case.p))]
options = {"root_solver": "appsi_highs", "sp_solver": "glpk", "valid_eta_lb": dict.fromkeys(names, 0), "max_iter": 500}
LShapedMethod(options, names, scenario_model).lshaped_algorithm()

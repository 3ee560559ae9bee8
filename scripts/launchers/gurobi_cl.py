"""Stands in for `gurobi_cl [Parameter=value]... MODEL`, over the size-limited library."""

import importlib
import sys


def main(arguments: list[str]) -> int:
    gurobi = importlib.import_module("gurobipy")
    if arguments == ["--version"]:
        print("Gurobi Optimizer version {}.{}.{}".format(*gurobi.gurobi.version()))
        return 0
    *settings, model_file = arguments
    try:
        model = gurobi.read(model_file)
        for setting in settings:
            name, _, text = setting.partition("=")
            try:
                model.setParam(name, model.getParamInfo(name)[1](text))
            except (gurobi.GurobiError, TypeError, ValueError):
                # The command is reported to go on without it.
                print(f"Warning: unknown parameter {name} or value {text} (ignored)", flush=True)
        model.optimize()
    except gurobi.GurobiError as error:
        print(f"Error: {error}")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Solves a model file with highspy, and writes the solution as a user's script would: highs-newest MODEL SOLUTION."""

import sys

import highspy


def main(model: str, solution: str) -> None:
    highs = highspy.Highs()
    highs.readModel(model)
    highs.run()
    highs.writeSolution(solution, 0)


if __name__ == "__main__":
    main(*sys.argv[1:])

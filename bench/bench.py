"""Runs scdgen beside its peers, checks that the answers agree, and prints a Markdown table of ratios."""

import argparse
import tempfile
from collections.abc import Callable
from pathlib import Path

import limits
import sizes
import solving
from client import client
from company import ROWS, company
from earlier import earlier
from greenfield import greenfield
from harness import Bench
from heuristics import SWITCHES, heuristics
from questions import questions
from waiting import waiting

USUAL: list[Callable[[Bench], None]] = [
    *(solving.goals, solving.networks, solving.public, solving.benders, solving.textbook, sizes.writing),
    *(solving.alone, questions, limits.early, limits.saving, sizes.growth, sizes.orders),
]
PARTS = {part.__name__: part for part in [*USUAL, earlier, company, client, greenfield, waiting, heuristics]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default all but the last three")
    parser.add_argument("--public", type=Path, action="append", default=[], help="a folder that holds public cases")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each side of a least mean")
    parser.add_argument("--seed", type=int, default=2, help="of the generated cases, but for those with periods")
    parser.add_argument("--earlier", type=Path, help="another build of scdgen, for `earlier` and `company`")
    choice = parser.add_argument_group("for the parts from `company` to `heuristics`; repeat an option for more")
    choice.add_argument("--case", action="append", default=[], help="only this case, such as sized or 'rl1304-*'")
    choice.add_argument("--row", action="append", default=[], choices=[*ROWS, *SWITCHES], help="only these rows")
    choice.add_argument("--without", action="append", default=[], choices=["earlier", "highs"], help="omit a peer")
    choice.add_argument("--unit", type=float, help="the seconds in a unit, in place of measuring them")
    choice.add_argument("--customers", type=int, help="give each shape this many, to try the benchmark itself")
    arguments = parser.parse_args()
    for name in (name for name in arguments.parts if name not in PARTS):
        parser.error(f"there is no part {name!r}")
    print("| Work | scdgen | Beside | Ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as work:
        bench = Bench(
            Path(work),
            arguments.public,
            arguments.limit,
            arguments.seed,
            arguments.earlier,
            cases=arguments.case,
            rows=arguments.row,
            without=arguments.without,
            unit=arguments.unit,
            customers=arguments.customers,
        )
        for part in [PARTS[name] for name in arguments.parts] or USUAL:
            part(bench)


if __name__ == "__main__":
    main()

"""The best designs, and the trade-offs between the objectives."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal, Sequence

from ._calling import Call
from ._case import CaseLike, as_case, call_on
from ._errors import OptionError
from ._inputs import TableLike, lone_input
from ._options import Distinction, Measuring, Objective, Options, Recourse, Watching
from ._table import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

MOST_POINTS = 2000


def check(case: CaseLike, **options: Unpack[Watching]) -> Table:
    """Says what a case was understood to hold, and how large its model is. It checks the what-ifs too."""
    case = as_case(case)
    call = call_on(case, "check", Watching, options)
    return call.table(call.native.check, case._native)


def rate(
    case: CaseLike,
    origin: str,
    destination: str,
    product: str | None = None,
    *,
    mode: str | None = None,
    period: str | int | None = None,
    scenario: str | None = None,
    **options: Unpack[Watching],
) -> Table:
    """Shows how the cost of a unit on a lane is made up, in the sheets `terms` and `shipments`.

    By default it is for every mode, in the first period of the first scenario.
    """
    case = as_case(case)
    call = call_on(case, "rate", Watching, options)
    narrowing = [None if name is None else str(name) for name in (product, mode, period, scenario)]
    return call.table(call.native.rate, case._native, str(origin), str(destination), narrowing)


def solve(
    case: CaseLike,
    *,
    minimize: Objective | None = None,
    goal: str | int | Sequence[str | int] | None = None,
    recourse: Recourse | None = None,
    alternatives: int | None = None,
    distinct: Distinction = "all",
    **options: Unpack[Options],
) -> Table:
    """Finds the best design, as `scdgen run` does.

    It minimises one objective, or solves rows of the case's goals. By default it solves all of those, or the least
    mean if there are none. `alternatives=3` gives the three best designs in order.

    A row without a plan is no exception, but a `NoPlanWarning`. Only a row whose status is "optimal" is proven best.
    """
    case = as_case(case)
    own = {"minimize": minimize, "goal": goal, "recourse": recourse, "alternatives": alternatives, "distinct": distinct}
    call = call_on(case, "solve", Options, options, **own)
    return call.table(call.native.ask, "solve", case._native, None)


def frontier(
    case: CaseLike,
    *,
    points: int = 20,
    spread: Literal["variance", "cvar", "emissions"] = "variance",
    recourse: Recourse | None = None,
    within: float | None = None,
    scalarization: Literal["attainment", "epsilon"] = "attainment",
    **options: Unpack[Options],
) -> Table:
    """Finds the trade-offs between the mean, its spread and the risk.

    With `recourse="optimal"` it lists the undominated designs, however many they are. That list is known to be
    complete only if its rows are "optimal". `within=0.05` keeps to those within 5% of the least mean.
    """
    if not 1 <= points <= MOST_POINTS:
        raise OptionError(f"points is {points}, but it must be from 1 to {MOST_POINTS}")
    if within is not None and not 0 <= within < 1:
        raise OptionError(f"within is {within}, but it must be a share below 1, such as 0.05 for 5%")
    case = as_case(case)
    own = {"spread": spread, "recourse": recourse, "within": within, "scalarization": scalarization}
    call = call_on(case, "frontier", Options, options, **own)
    return call.table(call.native.frontier, case._native, points)


def analyze(case: CaseLike, *, recourse: Recourse | None = None, **options: Unpack[Options]) -> Table:
    """Gives the payoff table, and what information is worth: the facts "evpi", "vss" and "foresight_value".

    With a notice, "waiting_value" is what deciding later saves against the best fixed road map.
    """
    case = as_case(case)
    call = call_on(case, "analyze", Options, options, recourse=recourse)
    return call.table(call.native.ask, "analyze", case._native, None)


def weights(
    comparisons: TableLike,
    *,
    case: CaseLike | None = None,
    units: Sequence[float] = (),
    **options: Unpack[Measuring],
) -> Table:
    """Turns a square matrix of how many times as important one objective is as another into weights for goals.

    The objectives differ in size, so give a comparable amount of each as `units`, or a `case` to take them from.
    """
    if case is not None and len(units):
        raise OptionError("give case or units, and not both")
    read = None if case is None else as_case(case)
    call = Call("weights", Measuring, options) if read is None else call_on(read, "weights", Measuring, options)
    matrix = lone_input("comparisons", comparisons, call.places)
    return call.table(call.native.weights, matrix, None if read is None else read._native, list(units))

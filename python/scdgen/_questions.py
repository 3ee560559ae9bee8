"""The questions that follow a first design."""

from __future__ import annotations

import os
from typing import TYPE_CHECKING, Any, Iterable, Literal, Mapping, Sequence, Union

from . import _native
from ._case import Case, CaseLike, Sampler, as_case, as_sampler, call_on, sample_shape
from ._errors import OptionError
from ._inputs import EXTENSIONS, Frame, TableLike, lone_input
from ._options import Distinction, Objective, Options, Recourse, chosen, listed
from ._places import Places
from ._table import Row, Table

if TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = ["aggregate", "baseline", "compare", "evaluate", "greenfield", "replicate", "stress", "sweep"]

DesignLike = Union[Row, Table, str, Sequence[str], Frame, "os.PathLike[str]"]
Names = Union[str, int, Sequence[str], None]


def _design(design: Any, places: Places) -> _native.Design:
    if isinstance(design, Table):
        design = design.row()
    if isinstance(design, Row):
        if design.mean is None:
            raise OptionError(f"the row {design.id!r} has no design: it is {design.status}")
        return _native.Design.of_row(design._native, design._index)
    is_file = isinstance(design, str) and ("\n" in design or design.lower().endswith(EXTENSIONS))
    is_table = is_file or isinstance(design, (os.PathLike, Mapping)) or hasattr(design, "columns")
    names = [] if is_table else listed(design)
    if is_table or any(isinstance(name, Mapping) for name in names):
        return _native.Design.listed_in(lone_input("design", design, places))
    return _native.Design.opening([str(name) for name in names])


def evaluate(
    case: CaseLike,
    design: DesignLike,
    *,
    bands: Sequence[float] | None = None,
    capacities: int | None = None,
    **options: Unpack[Options],
) -> Table:
    """Operates one design at least cost. The sheets have each scenario, each facility, and the cost to serve.

    `design` is a row of another result, the names of the open facilities, or a table or a file that is laid
    out as a plan's "design". Whatever names leave undecided, such as contracts, is chosen for the least mean.
    """
    if design is None:
        raise TypeError("evaluate() needs a design; [] opens no facility")
    case = as_case(case)
    call = call_on(case, "evaluate", Options, options, bands=listed(bands), capacities=capacities)
    return call.table(call.native.ask, "evaluate", case._native, _design(design, call.places))


def stress(case: CaseLike, design: DesignLike | None = None, **options: Unpack[Options]) -> Table:
    """Takes each supplier and facility of a design out in turn, and ranks them with the worst first.

    `design` is as for `evaluate`. Without it, the design is that of least mean.
    """
    case = as_case(case)
    call = call_on(case, "stress", Options, options)
    return call.table(call.native.ask, "stress", case._native, None if design is None else _design(design, call.places))


def baseline(case: CaseLike, **options: Unpack[Options]) -> Table:
    """Runs the network as its history, reroutes the same sites, and finds the best design.

    The rows are "history", "today" and "base". The sheet "ledger" holds them against the actuals, and the
    others are "savings" and "broken_limits".
    """
    case = as_case(case)
    call = call_on(case, "baseline", Options, options)
    return call.table(call.native.ask, "baseline", case._native, None)


def aggregate(
    case: CaseLike,
    *,
    zones: int | None = None,
    products: Literal["family"] | None = None,
    scenarios: int | None = None,
    **options: Unpack[Options],
) -> tuple[Case, Table]:
    """Makes a smaller case, with so many zones, with families for products, or with so many scenarios.

    The table's fact "error" says how far the smaller case's mean is off, for one good design.
    """
    case = as_case(case)
    call = call_on(case, "aggregate", Options, options)
    how = {"zones": zones, "products": products, "scenarios": scenarios}
    smaller, table = call.run(call.native.aggregate, case._native, how)
    return Case(smaller, case._places), call.announced(table)


def greenfield(
    case: CaseLike,
    like: str,
    *,
    sites: int | Iterable[int] | None = None,
    among: Literal["customers", "towns", "anywhere"] = "customers",
    min_population: int | None = None,
    bands: Sequence[float] | None = None,
    minimize: Literal["mean", "cvar"] = "mean",
    **options: Unpack[Options],
) -> Table:
    """Finds how many sites there should be and where, as copies of the facility `like`.

    `sites=range(1, 11)` gives a row for each number of sites, existing ones included. Without it, the number is chosen
    too. The sheets are "sites", "costs", "service" and "territories". `Case.with_sites_of` goes on from the table.
    """
    counts = listed(sites)
    if sites is not None and not counts:
        raise OptionError("sites is empty; to have the number chosen, leave it out")
    case = as_case(case)
    call = call_on(case, "greenfield", Options, options, minimize=minimize, bands=listed(bands))
    request = {"like": str(like), "sites": counts, "among": among, "min_population": min_population}
    return call.table(call.native.greenfield, case._native, request)


def compare(
    case: CaseLike,
    what_ifs: TableLike | None = None,
    *,
    minimize: Objective | None = None,
    goal: str | int | None = None,
    recourse: Recourse | None = None,
    **options: Unpack[Options],
) -> Table:
    """Solves the case and each what-if, beside the cost of keeping the base design and that of today's sites.

    `what_ifs` has the columns of whatifs.csv, and takes the place of the case's own. For example:
    `[{"name": "growth", "table": "customers", "column": "demand", "multiply": 1.25}]`.
    """
    case = as_case(case)
    call = call_on(case, "compare", Options, options, minimize=minimize, goal=goal, recourse=recourse)
    table = None if what_ifs is None else lone_input("what_ifs", what_ifs, call.places)
    return call.table(call.native.compare, case._native, table)


def sweep(
    case: CaseLike,
    table: str,
    column: str,
    *,
    multiply: tuple[float, float] | None = None,
    set: tuple[float, float] | None = None,
    steps: int = 10,
    distinct: Distinction = "contracts",
    minimize: Literal["mean", "cvar"] = "mean",
    site: Names = None,
    size: Names = None,
    from_: Names = None,
    to: Names = None,
    mode: Names = None,
    recipe: Names = None,
    product: Names = None,
    period: Names = None,
    scenario: Names = None,
    **options: Unpack[Options],
) -> Table:
    """Moves one number over a range, and finds the values at which the best design changes.

    `sweep(case, "customers", "demand", multiply=(0.7, 1.6))` moves all demand. `site`, `product` and the others narrow
    that, as in a what-if. The sheet "ranges" says where each design is best.
    """
    ends = listed(set if multiply is None else multiply)
    if (multiply is None) == (set is None) or len(ends) != 2:
        raise OptionError("give either multiply or set, as a lowest and a highest value such as (0.8, 1.5)")
    keys = {"site": site, "size": size, "from_": from_, "to": to, "mode": mode, "recipe": recipe}
    keys.update(product=product, period=period, scenario=scenario)
    which: dict[str, Any] = {key: "|".join(chosen(key, names)) for key, names in keys.items()}
    which.update(table=table, column=column, range=ends, is_factor=set is None, steps=steps, distinct=distinct)
    case = as_case(case)
    call = call_on(case, "sweep", Options, options, minimize=minimize)
    return call.table(call.native.sweep, case._native, which)


def replicate(
    case: CaseLike | Sampler,
    scenarios: int | None = None,
    *,
    branches: Sequence[int] | None = None,
    replications: int = 20,
    seed: int = 1,
    confidence: float = 0.95,
    design: DesignLike | None = None,
    minimize: Objective | None = None,
    goal: str | int | None = None,
    recourse: Recourse | None = None,
    **options: Unpack[Options],
) -> Table:
    """Chooses a design on one sample, or takes `design`, and checks it on fresh samples of so many scenarios.

    With `branches` the samples are trees, as `sample` draws them.
    The facts are confidence intervals, such as "mean_low" and "mean_high".
    """
    if design is not None and (minimize is not None or goal is not None):
        raise OptionError("give a design, or what to choose one by, and not both")
    sampler = as_sampler(case)
    call = call_on(sampler, "replicate", Options, options, minimize=minimize, goal=goal, recourse=recourse)
    draw: dict[str, Any] = {**sample_shape(scenarios, branches), "replications": replications, "seed": seed}
    draw.update(confidence=confidence, design=None if design is None else _design(design, call.places))
    return call.table(call.native.replicate, sampler._native, draw)

"""Finding your own compromise, one step at a time."""

from __future__ import annotations

from typing import TYPE_CHECKING, Callable, Literal

from . import _native
from ._calling import Call
from ._case import Case, CaseLike, as_case, call_on
from ._errors import OptionError
from ._options import Measuring, Recourse
from ._table import Table

if TYPE_CHECKING:
    from typing_extensions import Unpack


class Exploration:
    """The steps so far. `explore` starts one."""

    table: Table
    """A row for each step, of which the last is the plan reached. Its sheets are "ranges" and "trade_offs"."""

    def __init__(self, case: Case, new_call: Callable[[], Call]) -> None:
        self._case = case
        self._new_call = new_call
        self._answers: list[str] = []
        self._live: tuple[Call, _native.Dialogue] | None = None
        self._goals: str | None = None
        self._step(None)

    def _start(self) -> tuple[Call, _native.Dialogue, tuple[_native.Table, str | None]]:
        """An interrupted search can't go on, so a new one takes the same steps again."""
        call = self._new_call()
        dialogue = call.run(call.native.explore, self._case._native, call.options.get("keep_plans", True))
        for answer in [None, *self._answers]:
            reached = call.run(call.native.step, dialogue, answer)
        return call, dialogue, reached

    def _step(self, answer: str | None) -> None:
        live, self._live = self._live, None
        if live is None:
            call, dialogue, reached = self._start()
        else:
            call, dialogue = live
        if answer is not None:
            try:
                reached = call.run(call.native.step, dialogue, answer)
            except OptionError:
                self._live = call, dialogue
                raise
            self._answers = self._answers[:-1] if answer == "back" else [*self._answers, answer]
        self._live, self._goals = (call, dialogue), reached[1]
        self.table = Table(reached[0], call.places)
        call.announced(reached[0])

    def give_way(
        self,
        *,
        mean: float | str | None = None,
        std_dev: float | str | None = None,
        variance: float | str | None = None,
        cvar: float | str | None = None,
        risk: float | str | None = None,
    ) -> Table:
        """Lets one or two objectives get worse, by an amount or by a share such as "2%", and improves the rest."""
        amounts = {"mean": mean, "std_dev": std_dev, "variance": variance, "cvar": cvar, "risk": risk}
        answer = " ".join(f"{name} {amount}" for name, amount in amounts.items() if amount is not None)
        if not answer:
            raise OptionError('say which objective may give way, as in give_way(mean="2%")')
        self.goals_csv()
        self._step(answer)
        return self.table

    def back(self) -> Table:
        """Takes back the last step."""
        if not self._answers:
            raise OptionError("this is the first step")
        self._step("back")
        return self.table

    def goals_csv(self) -> str:
        """A goals.csv whose one goal gives the plan reached, under the same recourse."""
        if self._goals is None:
            raise OptionError("the case has no plan, so there is nothing to explore")
        return self._goals

    def __repr__(self) -> str:
        return repr(self.table)

    def _repr_html_(self) -> str:
        return self.table._repr_html_()


def explore(
    case: CaseLike,
    *,
    spread: Literal["variance", "cvar"] = "variance",
    recourse: Recourse | None = None,
    **options: Unpack[Measuring],
) -> Exploration:
    """Finds a first compromise between the mean, its spread and the risk. `give_way` then moves it."""
    read = as_case(case)
    return Exploration(read, lambda: call_on(read, "explore", Measuring, options, spread=spread, recourse=recourse))

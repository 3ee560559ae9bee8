"""Decisions that wait: a policy proven to 1%, beside HiGHS on the extensive form."""

from company import Session, verdict
from harness import Bench, agree, ratio_of, show

CASES = ("tree", "years")
NOTICE = ("--notice", 1)
GAP = 0.01
MOST_UNITS = 10


def waiting(bench: Bench) -> None:
    """Policies with a notice of 1, beside HiGHS."""
    session = Session(bench)
    for case in filter(None, map(session.case, CASES)):
        work = f"{case.name} with a notice of 1, to 1%"
        ours = bench.least_mean(case, GAP, *NOTICE, "--time-limit", bench.limit)
        is_met = not ours.is_stopped and ours.seconds <= MOST_UNITS * session.unit
        show(work, session.cost(ours), f"target: {MOST_UNITS} units", verdict(is_met))

        model = bench.model_of(case, *NOTICE)
        highs = bench.highs(model, GAP)
        model.unlink()
        agree(case.name, ours, highs)
        show(work, str(ours), f"HiGHS: {highs}, {highs.megabytes:,.0f} MB", ratio_of(ours, highs))

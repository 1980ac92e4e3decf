"""A result in plain words, the same on screen and in files."""

from __future__ import annotations

import math
from collections.abc import Callable

from ... import __version__
from ...data.wording import counted, number
from ..results.answers import Answer, Evaluation, Front, Result, Sweep
from ..solvers.outcome import Status

_NO_PLAN = {
    Status.INFEASIBLE: "No plan meets all the requirements.",
    Status.UNBOUNDED: "There is no best plan: an objective can improve without end.",
    Status.STOPPED: "The run stopped before it had a plan.",
}


def headline(answer: Answer) -> str:
    if isinstance(answer, Sweep):
        counts = ", ".join(
            f"{count:,} {status}" for status, count in answer.table["status"].value_counts().items()
        )
        return f"{counted(len(answer.table), 'case')} of {' and '.join(answer.varied)}: {counts}."
    if isinstance(answer, Evaluation) and answer.objectives:
        return _verdict(answer)
    if answer.status in _NO_PLAN:
        return _NO_PLAN[answer.status]
    if isinstance(answer, Front):
        return _front_headline(answer)
    assert isinstance(answer, Result)
    if answer.optimised not in answer.objectives:
        return "A Pareto-optimal plan." if answer.status is Status.OPTIMAL else "A checked plan."
    figure = _achieved(answer)
    if answer.status is Status.OPTIMAL:
        return f"The best plan, proved optimal, {figure}."
    if answer.bound is None or answer.gap is None:
        return f"A checked plan, not proved best, {figure}."
    best = _percent(answer.bound, math.ceil) if _is_level(answer) else number(answer.bound)
    beyond = f"No plan is better than {best}: a gap of {100 * answer.gap:.2g}%."
    return f"A checked plan, not proved best, {figure}. {beyond}"


def _is_level(result: Result) -> bool:
    return result.optimised == "level" and "goals" in result.tables


def _percent(share: float, rounded: Callable[[float], int] = math.floor) -> str:
    return f"{rounded(round(100 * share, 6))}%"


def _achieved(result: Result) -> str:
    """The measures of goals are put in words, since a planner never named them."""
    name, value = result.optimised, result.objectives[result.optimised]
    if _is_level(result) and value < 1 - 1e-9:
        if result.settings.get("opening"):
            return f"achieves {_percent(value)} of its goals, counting the worst served most"
        return f"achieves at least {_percent(value)} of every goal"
    if name == "shortfall" and "goals" in result.tables and value > 1e-9:
        return f"falls short of its goals by {number(value, 3)} in all, as they are weighted"
    if name in ("level", "shortfall") and "goals" in result.tables:
        goals = result.tables["goals"]
        lacks = goals["shortfall"] if "shortfall" in goals else 1 - goals["achievement"]
        return "satisfies its goals as they are weighted" if (lacks > 1e-6).any() else "satisfies every goal"
    return f"has {name} = {number(value)}"


def _verdict(evaluation: Evaluation) -> str:
    count = len(evaluation.broken)
    own = (
        f"The plan breaks {counted(count, 'requirement')}." if count else "The plan meets every requirement."
    )
    other = "No plan that meets them all" if count else "No plan"
    rival = {
        True: "Another is at least as good in everything, and better in something.",
        False: f"{other} is better in one objective without being worse in another.",
        None: "Whether another is better in everything was not settled.",
    }
    return f"{own} {rival[evaluation.dominated]}"


def _front_headline(front: Front) -> str:
    count = len(front.points)
    plans = counted(count, "Pareto-optimal plan")
    if not front.complete:
        return _partial_headline(front)
    if len(front.segments):
        segments = counted(len(front.segments), "segment")
        return f"The complete front has {counted(count, 'point')} and {segments}; all plans along those are optimal."
    if front.algorithm == "weight-space" and count > 1:
        return f"The complete front has {count:,} vertices, and the faces that they span."
    return f"The complete front has {plans}."


def _partial_headline(front: Front) -> str:
    count, proved = len(front.points), sum(front.proved)
    if front.algorithm == "cover" and proved < count:
        plans = f"{counted(count, 'checked plan')}, {f'{proved:,}' if proved else 'none'} of them proved Pareto-optimal"
    elif front.error_bound is None:
        return f"{counted(count, 'plan')}: not proved to be the whole front."
    else:
        plans = f"{counted(count, 'Pareto-optimal plan')}, not the whole front"
    if front.error_bound is None:
        return f"{plans}. There is no bound yet on how much better others may be."
    amounts = " and ".join(f"{number(amount, 2)} in {name}" for name, amount in front.error_bound.items())
    return f"{plans}. For any plan left out, a listed one is worse by at most about {amounts}."


def facts(answer: Answer) -> list[tuple[str, object]]:
    """How the result came about."""
    own: list[tuple[str, object]] = []
    if isinstance(answer, Result):
        own = [("bound", answer.bound), ("gap", answer.gap)]
    elif isinstance(answer, Front):
        own = [("complete", answer.complete), ("algorithm", answer.algorithm)]
    listed = [
        ("model", answer.model),
        ("status", str(answer.status)),
        *own,
        ("solver", answer.solver),
        ("solves", answer.solves),
        ("planfront version", __version__),
        ("input hash", answer.input_hash),
    ]
    return [(name, value) for name, value in listed if value is not None]

"""Changes to the input that give a plan. Each set is tried before it is offered."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...data.errors import InputError
from ...data.wording import number
from ..problem.problem import Limit
from ..solvers.opening import open_session
from ..solvers.outcome import Status
from ..solvers.program import Program
from ..solvers.run import Run
from ..solvers.watchdog import OutOfTime
from .elastic import Elastic

# A change may bring the next conflict to light: a limit that the data had put out of the question anyway.
_MOST_ROUNDS = 8


@dataclass(frozen=True)
class Change:
    limit: Limit  # as it stands in the input
    needed: float

    def __str__(self) -> str:
        verb = "raise" if self.needed > self.limit.value else "lower"
        return f"{verb} {self.limit.phrase} from {number(self.limit.value, 15)} to {number(self.needed, 15)}"


# From changes to the program that they give, and its limits. May raise InputError.
Rebuild = Callable[[Sequence[Change], Run], tuple[Program, list[Limit]]]


def has_plan(program: Program, run: Run) -> bool:
    outcome = open_session(program, run).minimise(np.zeros(0))
    if outcome.status is Status.STOPPED:
        raise OutOfTime
    return outcome.x is not None


def moved(program: Program, values: Mapping[Limit, float]) -> Program:
    """The program with these limits at other values; with none, where the value is NaN."""
    b = program.bounds.copy()
    for limit, value in values.items():
        lower, upper = (b.row_lower, b.row_upper) if limit.is_row else (b.lower, b.upper)
        for side, name, open_end in ((lower, "lower", -np.inf), (upper, "upper", np.inf)):
            if limit.side in (name, "both"):
                shifted = side[limit.place] - limit.sign * limit.value + limit.sign * value
                side[limit.place] = open_end if math.isnan(value) else shifted
    return program.within(b)


def to_blame(elastic: Elastic) -> tuple[list[int], list[int]]:
    """The limits to keep, and those of them that may change.

    Facts come before wishes: limits and goals are blamed only if the data alone allow a plan.
    """
    places = range(len(elastic.limits))
    facts, wishes = (
        [i for i in places if bool(elastic.limits[i].wish) == is_wish] for is_wish in (False, True)
    )
    if wishes and elastic.can_meet(facts):
        return list(places), wishes
    for most in sorted({elastic.limits[i].reluctance for i in facts})[:-1]:
        if elastic.can_meet([i for i in facts if elastic.limits[i].reluctance > most]):
            return facts, [i for i in facts if elastic.limits[i].reluctance <= most]
    return facts, facts


def _rounded(limit: Limit, move: float, digits: int) -> float:
    """The way of the change, so that typing it in does suffice."""
    value = limit.value + move
    unit = 10.0 ** (math.floor(math.log10(max(abs(value), abs(move)))) - digits + 1)
    unit = max(unit, 1.0) if limit.is_whole else unit
    steps = round(value / unit, 12 - digits)
    return float(f"{(math.ceil(steps) if move > 0 else math.floor(steps)) * unit:.15g}") + 0.0


def _as_typed(elastic: Elastic, kept: Collection[int], moves: Mapping[int, float]) -> dict[Limit, float]:
    """In the fewest digits that do. An equation may need them all."""
    limits = elastic.limits
    dropped = {limits[i]: math.nan for i in set(range(len(limits))).difference(kept)}
    for digits in (6, 9, 12):
        values = {limits[i]: _rounded(limits[i], move, digits) for i, move in moves.items()}
        if has_plan(moved(elastic.given, dropped | values), elastic.run):
            return values
    return {limits[i]: float(f"{limits[i].value + move:.15g}") for i, move in moves.items()}


def changes_that_do(
    elastic: Elastic,
    kept: Collection[int],
    moves: Mapping[int, float],
    rebuild: Rebuild,
    rounds: int = _MOST_ROUNDS,
) -> list[Change]:
    """These moves, and any more that the changed input then needs. Empty if that leads to no plan."""
    changes: dict[object, Change] = {}
    for done in range(1, rounds + 1):
        own: dict[object, Change] = {}
        for limit, value in _as_typed(elastic, kept, moves).items():
            change = Change(limit.remedy, value + limit.threshold) if limit.remedy else Change(limit, value)
            # One cell may bound many rows. It must move as far as the furthest.
            rivals = own.get(key := change.limit.origin or change.limit.phrase, change), change
            own[key] = max(rivals, key=lambda rival: abs(rival.needed - rival.limit.value))
        changes |= {
            key: replace(changes.get(key, change), needed=change.needed) for key, change in own.items()
        }
        try:
            program, limits = rebuild(list(changes.values()), elastic.run)
        except InputError:
            break
        if has_plan(program, elastic.run):
            return list(changes.values())
        if done == rounds:
            break
        elastic = Elastic(program, limits, elastic.run)
        kept, soft = to_blame(elastic)
        if not (moves := elastic.least_change(kept, soft) or {}):
            break
    return []

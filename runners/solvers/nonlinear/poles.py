"""Poles at which a cost falls without end, as log(x) and -1/x do at 0.

SCIP keeps 1e-9 away from a pole, so its bound says nothing of what lies nearer.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..curves import Curve, Tree, nodes_of
from ..program import Bounds, Program, Vector
from .derivatives import Tape
from .intervals import Box
from .local_search import LocalSearch

# Two distances from a pole, as shares of the size of its argument.
_NEAR, _NEARER = 1e-8, 1e-11
_MOST_NEWTON_STEPS = 30
_MOST_COLUMNS = 3
# A smaller share of the cost may be only the local search's own error.
_LEAST_GAIN = 1e-6


@dataclass(frozen=True)
class Pole:
    """The curve has no value where the argument is 0. `side` is a size of the argument, with the sign of one side."""

    curve: Curve
    argument: Tree
    side: float


def poles_within(program: Program, bounds: Bounds) -> list[Pole]:
    """Return the poles that the bounds do not keep plans away from, once for each side."""
    box = Box(bounds)
    poles = []
    # Those of objectives come first, in case the search has no time for all.
    for curve in sorted(program.curves, key=lambda curve: curve.defines is None):
        nodes = (node for term in curve.terms for node in nodes_of(term))
        arguments = (
            node[1] for node in nodes if node[0] == "log" or (node[0] == "^" and box.interval(node[2])[0] < 0)
        )
        for factor in dict.fromkeys(factor for argument in arguments for factor in _factors(argument)):
            low, high = box.interval(factor)
            if low <= 0 < high:
                poles.append(Pole(curve, factor, min(high, 1.0)))
            if low < 0 <= high:
                poles.append(Pole(curve, factor, max(low, -1.0)))
    return poles


def _factors(tree: Tree) -> Iterator[Tree]:
    """Yield the simplest parts whose being 0 makes the tree 0."""
    if not isinstance(tree, tuple) or tree[0] == "exp":
        return
    if tree[0] in ("*", "abs"):
        for part in tree[1:]:
            yield from _factors(part)
    elif tree[0] == "^":
        yield from _factors(tree[1])
    else:
        yield tree


def falls_at(pole: Pole, search: LocalSearch, x: Vector) -> bool:
    """Return whether there are plans beside the pole whose cost still falls as they come nearer to it."""
    argument = Tape(pole.argument)
    columns = [j for j in argument.slot_of_column if search.may_move[j] and not search.integer[j]]
    for column in columns[:_MOST_COLUMNS]:
        near = _moved(search, x, argument, column, pole.side * _NEAR)
        nearer = None if near is None else _moved(search, near, argument, column, pole.side * _NEARER)
        if near is None or nearer is None or not _may_gain(search, pole.curve, near, nearer):
            continue
        if 0 < argument.value(x.tolist()) / pole.side < _NEAR / 10:
            return True  # the plan itself is nearer than SCIP looks
        held = search.integer.copy()
        held[list(argument.slot_of_column)] = True
        plan, near_cost = search.descend(near, held)
        if math.isinf(near_cost):
            continue
        nearer_cost = search.descend(np.where(held, nearer, plan), held)[1]
        if nearer_cost < near_cost - _LEAST_GAIN * abs(near_cost):
            return True
    return False


def _moved(search: LocalSearch, x: Vector, argument: Tape, column: int, target: float) -> Vector | None:
    """Move one column by Newton's method until the argument is at the target. Return None if it cannot be."""
    point = x.tolist()
    index = list(argument.slot_of_column).index(column)
    for _ in range(_MOST_NEWTON_STEPS):
        error = argument.value(point) - target
        if abs(error) < 0.5 * abs(target):
            return search.completed(np.array(point))
        slope = argument.gradient()[index]
        if not (slope and math.isfinite(error)):
            return None
        root = point[column] - error / slope
        point[column] = float(np.clip(root, search.lower[column], search.upper[column]))
    return None


def _may_gain(search: LocalSearch, curve: Curve, near: Vector, nearer: Vector) -> bool:
    """Return whether the row runs off at the pole, as x log x does not, and in a direction that its sides allow."""
    change = sum(curve.values(nearer.tolist())) - sum(curve.values(near.tolist()))
    lower, upper = search.bounds.row_lower[curve.row], search.bounds.row_upper[curve.row]
    is_allowed = lower == upper or math.isinf(upper if change > 0 else lower)
    return is_allowed and abs(change) * search.verifier.scaling.rows[curve.row] > 1e-5

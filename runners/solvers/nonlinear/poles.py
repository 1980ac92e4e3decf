"""Poles at which a cost falls without end, as log(x) and -1/x do at 0.

SCIP keeps 1e-9 away from a pole, so its bound says nothing of what lies nearer.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..curves import Curve, Tree, nodes_of
from ..program import Bounds, Mask, Program, Vector
from .derivatives import Tape
from .intervals import Box
from .local_search import LocalSearch

# Two distances from a pole, as shares of the size of its argument.
_NEAR, _NEARER = 1e-8, 1e-11
# Plans are also sought at these distances, at none of which SCIP looks.
_DEPTHS = (1e-10, 1e-15, 1e-30, 1e-100)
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
    # The least size of the argument on that side. It is above 0 if the bounds just keep plans from the pole.
    clearance: float


def arguments_with_poles(curve: Curve, box: Box) -> Iterator[Tree]:
    """Yield the arguments of the curve's logarithms, and its divisors."""
    for term in curve.terms:
        for node in nodes_of(term):
            if node[0] == "log" or (node[0] == "^" and box.interval(node[2])[0] < 0):
                yield node[1]


def poles_within(program: Program, bounds: Bounds) -> list[Pole]:
    """Return the poles that the bounds do not keep plans well away from, once for each side."""
    box = Box(bounds)
    poles = []
    # Those of objectives come first, in case the search has no time for all.
    for curve in sorted(program.curves, key=lambda curve: curve.defines is None):
        arguments = arguments_with_poles(curve, box)
        for factor in dict.fromkeys(factor for argument in arguments for factor in _factors(argument)):
            low, high = box.interval(factor)
            for sign, least, most in ((1.0, low, high), (-1.0, -high, -low)):
                size = min(most, 1.0)
                if size > 0 and least < _NEAR * size:
                    poles.append(Pole(curve, factor, sign * size, max(least, 0.0)))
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
    if pole.clearance:
        return False
    argument = Tape(pole.argument)
    for column in _columns_to_move(search, argument):
        near = _moved(search, x, argument, column, pole.side * _NEAR)
        nearer = None if near is None else _moved(search, near, argument, column, pole.side * _NEARER)
        if near is None or nearer is None or not _may_gain(search, pole.curve, near, nearer):
            continue
        held = search.integer.copy()
        held[list(argument.slot_of_column)] = True
        plan, near_cost = search.descend(near, held)
        if math.isinf(near_cost):
            continue
        nearer_cost = _descend_unseen(search, np.where(held, nearer, plan), held)
        if nearer_cost < near_cost - _LEAST_GAIN * abs(near_cost):
            return True
    return False


def search_beside(pole: Pole, search: LocalSearch, x: Vector) -> None:
    """Let the search look for plans that are nearer to the pole than SCIP looks, starting from x."""
    argument = Tape(pole.argument)
    is_in_argument = np.zeros_like(search.integer)
    is_in_argument[list(argument.slot_of_column)] = True
    # In a disjunct, the argument comes near 0 only while the disjunct's binary is 1.
    is_binary = search.integer & (search.lower == 0) & (search.upper == 1)
    start = np.where(is_in_argument & is_binary, 1.0, x)
    for point in _points_beside(pole, search, argument, start):
        # If a binary was switched on, the other whole numbers must follow it.
        relaxed = point if np.array_equal(start, x) else search.descend(point, is_in_argument)[0]
        _descend_unseen(search, search.completed(relaxed), search.integer | is_in_argument)


def _descend_unseen(search: LocalSearch, x: Vector, held: Mask) -> float:
    """Return the cost after a descent from where SCIP does not look.

    A best plan there cannot be proved, so it takes the place of a known plan only if it is clearly better.
    """
    known, known_cost = search.best, search.value
    try:
        return search.descend(x, held)[1]
    finally:
        if known is not None and search.value >= known_cost - _LEAST_GAIN * abs(known_cost):
            search.best, search.value = known, known_cost


def _points_beside(pole: Pole, search: LocalSearch, argument: Tape, x: Vector) -> Iterator[Vector]:
    """Yield points ever nearer to the pole, where the row runs off in a direction that its sides allow."""
    distances = dict.fromkeys(max(depth * abs(pole.side), pole.clearance) for depth in _DEPTHS)
    if 0 < argument.value(x.tolist()) / pole.side < 2 * min(distances) / abs(pole.side):
        return  # x is as near as any of them
    for column in _columns_to_move(search, argument):
        point = _moved(search, x, argument, column, pole.side * _NEAR)
        for distance in distances:
            if point is None:
                break
            nearer = _moved(search, point, argument, column, math.copysign(distance, pole.side))
            if nearer is not None and _may_gain(search, pole.curve, point, nearer):
                yield nearer
            point = nearer


@np.errstate(all="ignore")
def is_hidden_by(pole: Pole, search: LocalSearch, x: Vector) -> bool:
    """Return whether x is nearer to the pole than SCIP looks, and the row differs from where SCIP does look."""
    argument = Tape(pole.argument)
    if not 0 < argument.value(x.tolist()) / pole.side < _NEAR / 10:
        return False
    columns = _columns_to_move(search, argument)
    seen = (_moved(search, x, argument, column, pole.side * _NEAR) for column in columns)
    return any(point is not None and _change(search, pole.curve, point, x) for point in seen)


def _columns_to_move(search: LocalSearch, argument: Tape) -> list[int]:
    columns = [j for j in argument.slot_of_column if search.may_move[j] and not search.integer[j]]
    return columns[:_MOST_COLUMNS]


def _moved(search: LocalSearch, x: Vector, argument: Tape, column: int, target: float) -> Vector | None:
    """Move one column by Newton's method until the argument is at the target. Return None if it cannot be."""
    point = x.tolist()
    index = list(argument.slot_of_column).index(column)
    for _ in range(_MOST_NEWTON_STEPS):
        value = argument.value(point)
        error = value - target
        if abs(error) < 0.5 * abs(target):
            return search.completed(np.array(point))
        slope = argument.gradient()[index]
        if not (slope and math.isfinite(error)):
            return None
        # The target is added last, or it would be lost in the round-off of a far larger value.
        root = point[column] - value / slope + target / slope
        point[column] = float(np.clip(root, search.lower[column], search.upper[column]))
    return None


def _may_gain(search: LocalSearch, curve: Curve, near: Vector, nearer: Vector) -> bool:
    """Return whether the row runs off at the pole in a direction that its sides allow."""
    change = _change(search, curve, near, nearer)
    lower, upper = search.bounds.row_lower[curve.row], search.bounds.row_upper[curve.row]
    is_allowed = lower == upper or math.isinf(upper if change > 0 else lower)
    return bool(is_allowed and change)


def _change(search: LocalSearch, curve: Curve, near: Vector, nearer: Vector) -> float:
    """Return how the row changes towards the pole, or 0 if it does not run off there, as x log x does not."""
    change = sum(curve.values(nearer.tolist())) - sum(curve.values(near.tolist()))
    return change if abs(change) * search.verifier.scaling.rows[curve.row] > 1e-5 else 0.0

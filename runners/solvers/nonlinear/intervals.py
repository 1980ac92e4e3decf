"""Interval arithmetic on trees: the least and greatest value that a term can take within the columns' bounds."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ..curves import Tree, folded
from ..implied import implied_bounds
from ..program import Bounds, Program

Interval = tuple[float, float]
_EVERYTHING = (-math.inf, math.inf)


def tightest_bounds(program: Program, bounds: Bounds) -> Bounds:
    """Return the bounds that the linear rows imply, or the given ones if those contradict each other."""
    implied = implied_bounds(program, bounds)
    return bounds if (implied.lower > implied.upper).any() else implied


class Box:
    """The ranges of a program's columns."""

    def __init__(self, bounds: Bounds) -> None:
        self.ranges = list(zip(bounds.lower.tolist(), bounds.upper.tolist(), strict=True))

    def interval(self, tree: Tree) -> Interval:
        """Return an interval that holds every value that the tree has in the box. It may be wider than need be."""
        with np.errstate(all="ignore"):
            low, high = _interval(folded(tree, self.ranges, _OPERATIONS))
        return -math.inf if math.isnan(low) else low, math.inf if math.isnan(high) else high


def _interval(part: Interval | float) -> Interval:
    return part if isinstance(part, tuple) else (part, part)


def _sum(*parts: Any) -> Interval:
    lows, highs = zip(*map(_interval, parts), strict=True)
    return sum(lows), sum(highs)


def _product(first: Any, second: Any) -> Interval:
    corners = [a * b if a and b else 0.0 for a in _interval(first) for b in _interval(second)]
    return _EVERYTHING if any(map(math.isnan, corners)) else (min(corners), max(corners))


def _absolute(part: Any) -> Interval:
    low, high = _interval(part)
    return max(low, -high, 0.0), max(-low, high)


def _power(base: Any, exponent: Any) -> Interval:
    low, high = _interval(base)
    if isinstance(exponent, tuple):
        largest = _exp(_product(exponent, _log(_absolute(base))))[1]
        return 0.0 if low >= 0 else -largest, max(largest, 1.0)
    if exponent % 1:
        low, high = max(low, 0.0), max(high, 0.0)
    elif exponent % 2 == 0:
        low, high = _absolute(base)
    elif exponent < 0 and low < 0 <= high:
        return _EVERYTHING
    ends = np.power([low + 0.0, high + 0.0], exponent)
    return float(ends.min()), float(ends.max())


def _exp(part: Any) -> Interval:
    low, high = np.exp(_interval(part))
    return float(low), float(high)


def _log(part: Any) -> Interval:
    low, high = np.log(np.maximum(_interval(part), 0.0))
    return float(low), float(high)


def _wave(part: Any) -> Interval:
    return -1.0, 1.0


_OPERATIONS: dict[str, Callable[..., Interval]] = {
    "+": _sum,
    "*": _product,
    "^": _power,
    "abs": _absolute,
    "exp": _exp,
    "log": _log,
    "sin": _wave,
    "cos": _wave,
}

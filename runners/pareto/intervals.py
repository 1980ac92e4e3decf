"""Points that halve the widest interval between the listed values of an objective (the epsilon-constraint method).

An interval is measured as a share of its objective's range. A front that bends sharply, as at a penalty, is so
covered on both sides of the bend: each side is long in at least one objective.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ..solvers.program import Vector
from .lookahead import Question
from .search import Search

# A plan that is nearer than this share of an interval to its end would only sit on top of a listed one.
_NEAREST = 0.1


@dataclass(frozen=True)
class Interval:
    """Two values of one objective that no listed plan lies between."""

    objective: int
    low: float
    high: float
    share: float  # of the objective's range
    plan_at_low: Vector

    @property
    def key(self) -> tuple[int, float, float]:
        return self.objective, self.low, self.high


class Intervals:
    """Finds plans in the middle of the intervals between a search's plans, and tries each interval once."""

    def __init__(self, search: Search, ranges: Vector, resolution_share: float) -> None:
        self.search = search
        self.ranges = ranges
        self.resolution_share = resolution_share
        self.tried: set[tuple[int, float, float]] = set()

    def widest_first(self) -> list[Interval]:
        """Return the untried intervals that are wide enough for a solver to find their middle."""
        plans = np.array(self.search.plans)
        points = np.array([self.search.point(x) for x in plans])
        clearances = self.search.resolution.clearances(plans, self.resolution_share)
        intervals = []
        for objective, values in enumerate(points.T):
            order = np.argsort(values, kind="stable")
            for below, above in pairwise(order):
                width = values[above] - values[below]
                if width > 4 * clearances[above, objective]:
                    share = width / self.ranges[objective]
                    intervals.append(Interval(objective, values[below], values[above], share, plans[below]))
        untried = [interval for interval in intervals if interval.key not in self.tried]
        # Round-off must not decide the order, or it would depend on the solver. Of equal intervals, the last
        # objective's come first, so that an LP keeps its cost and each solve starts from the previous basis.
        return sorted(untried, key=lambda interval: (-round(interval.share, 5), -interval.objective))

    def halve(self, interval: Interval) -> Vector | None:
        """Return the best plan in the other objectives up to the interval's middle, unless it is at the low end."""
        self.tried.add(interval.key)
        x = self.search.minimise(*self._subproblem(interval))
        return x if x is not None and self.is_inside(interval, x) else None

    def is_inside(self, interval: Interval, x: Vector) -> bool:
        value = self.search.point(x)[interval.objective]
        return bool(value > interval.low + _NEAREST * (interval.high - interval.low))

    def guesses(self) -> Iterator[Question]:
        """Give the subproblems that are likely to be asked next, for idle workers."""
        for interval in self.widest_first()[: self.search.workers.size]:
            yield self.search.question(*self._subproblem(interval))

    def _subproblem(self, interval: Interval) -> tuple[Vector, Vector, Vector]:
        """Return the weights, limits and start of an interval's solve."""
        space, objective = self.search.space, interval.objective
        weights = 1 / self.ranges
        weights[objective] = 0.0
        middle = (interval.low + interval.high) / 2
        limits = np.full(space.count, np.inf)
        limits[objective] = np.floor(middle) if space.stepped[objective] else middle
        return weights / weights.max(), limits, interval.plan_at_low


def convex_depth(points: Vector) -> float:
    """Bound the most by which a plan of a convex front of two objectives beats all these points of it, in both.

    Between two points the front lies on or above the lines through the neighbouring pairs of points.
    """
    points = points[np.argsort(points[:, 0])]
    normals = np.abs(np.diff(points, axis=0))[:, ::-1]
    deepest = 0.0
    for pair, normal in enumerate(normals):
        corner = np.array([points[pair + 1, 0], points[pair, 1]])
        depth = normal.min()
        for neighbour in (pair - 1, pair + 1):
            if 0 <= neighbour < len(normals):
                shared_point = points[max(pair, neighbour)]
                depth = min(depth, normals[neighbour] @ (corner - shared_point) / normals[neighbour].sum())
        deepest = max(deepest, float(depth))
    return deepest

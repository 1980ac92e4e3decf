"""Plans known to be feasible, from which each subproblem starts.

A solver that starts from the optimum has only to prove it, which is several times quicker than finding it.
So a local search first tries to better the start.
"""

from __future__ import annotations

import numpy as np

from ..solvers.program import Indices, Vector
from .moves import Moves, shortfall
from .space import Space

# Of the plans nearest to a target: how many lend their steps, have their neighbours tried, and are mixed.
_LENDERS, _PAIRED, _MIXED = 24, 6, 2
_KEPT = 16  # of the neighbours of one plan
_MOST_ROUNDS = 8
# After this many searches in a row that find nothing, they become ever rarer.
_PATIENCE = 10


class KnownPlans:
    """A start only speeds a solve: the session checks it, and ignores one that is no plan."""

    def __init__(self, space: Space) -> None:
        self.space, self.moves = space, Moves(space)
        self.plans: list[Vector] = []
        self.points = np.zeros((0, space.count))
        self.paired: set[int] = set()
        self.fruitless = self.rest = 0

    def add(self, x: Vector) -> None:
        self._add(np.where(self.space.program.integer, np.round(x), x)[None])

    def _add(self, plans: Vector) -> None:
        points = plans @ self.space.costs.T
        beaten = np.ones((len(points), len(self.points)), dtype=bool)
        for j in range(self.space.count):
            beaten &= self.points[:, j] <= points[:, j, None]
        kept: list[int] = []
        for place in np.flatnonzero(~beaten.any(axis=1)).tolist():
            if not (points[kept] <= points[place]).all(axis=1).any():
                kept.append(place)
        if kept:
            self.plans.extend(plans[kept])
            self.points = np.vstack([self.points, points[kept]])

    def best(self, weights: Vector, limits: Vector) -> Vector | None:
        """The known plan within the limits that has the least weighted sum."""
        inside = self._inside(limits)
        return self.plans[inside[(self.points[inside] @ weights).argmin()]] if len(inside) else None

    def _inside(self, limits: Vector) -> Indices:
        return np.flatnonzero((self.points <= limits + 1e-9).all(axis=1))

    def explore(self, lead: int, limits: Vector) -> None:
        """Look for plans within the limits that are better in the leading objective than any known."""
        if not self.moves.apply or not self.plans or not np.isfinite(self._target(lead, limits)).any():
            return
        if self.rest:
            self.rest -= 1
            return
        before = len(self.plans)
        for _ in range(_MOST_ROUNDS):
            target = self._target(lead, limits)
            self._search(target)
            if np.array_equal(target, self._target(lead, limits)):
                break
        self.fruitless = 0 if len(self.plans) > before else self.fruitless + 1
        self.rest = max(0, self.fruitless - _PATIENCE)

    def _target(self, lead: int, limits: Vector) -> Vector:
        target = limits.copy()
        step = float(self.space.stepped[lead])
        target[lead] = self.points[self._inside(limits), lead].min(initial=limits[lead] + step) - step
        return target

    def _search(self, target: Vector) -> None:
        spans = np.maximum(np.ptp(self.points, axis=0), 1.0)

        def nearest(count: int) -> list[int]:
            return list(np.argsort(shortfall(self.points, target, spans), kind="stable")[:count].tolist())

        for place in nearest(_PAIRED):
            if place not in self.paired:
                self.paired.add(place)
                self._add(self.moves.paired(self.plans[place], target, spans, _KEPT))
        lenders = np.array([self.plans[place] for place in nearest(_LENDERS)])
        for x in lenders[:_MIXED]:
            alike = np.argsort((lenders != x).sum(axis=1), kind="stable")
            self._add(self.moves.mixed(x, lenders[alike], target, spans, _KEPT))

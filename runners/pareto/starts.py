"""Plans known to be feasible, from which each subproblem starts."""

from __future__ import annotations

import numpy as np

from ..solvers.program import Vector
from .space import Space


class KnownPlans:
    """A start only speeds a solve: the session checks it, and ignores one that is no plan."""

    def __init__(self, space: Space) -> None:
        self.space = space
        self.plans: list[Vector] = []
        self.points = np.zeros((0, space.count))

    def add(self, x: Vector) -> None:
        x = np.where(self.space.program.integer, np.round(x), x)
        point = self.space.costs @ x
        if not (self.points <= point).all(axis=1).any():
            self.plans.append(x)
            self.points = np.vstack([self.points, point])

    def best(self, weights: Vector, limits: Vector) -> Vector | None:
        """The known plan within the limits that has the least weighted sum."""
        inside = np.flatnonzero((self.points <= limits + 1e-9).all(axis=1))
        return self.plans[inside[(self.points[inside] @ weights).argmin()]] if len(inside) else None

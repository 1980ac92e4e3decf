"""The complete front when all objectives but one move in steps.

Each subproblem minimises the leading objective within one box of the search region. It finds a new point or
closes the box, and its optimum proves a box empty either way (Tamby and Vanderpooten; Daechert, Fleuren and
Klamroth): about one subproblem for each point with two objectives, and two with three.
"""

from __future__ import annotations

import numpy as np

from ..solvers.outcome import Outcome, SolverError
from ..solvers.program import Vector
from .boxes import Region
from .search import Search

# A tie-breaking term is trusted as proof while its steps are at least this share of the whole cost.
_RESOLVABLE = 1e-8


def applies(search: Search) -> bool:
    return int((~search.space.stepped).sum()) <= 1


class Enumeration:
    """Points here are in the region's terms: the leading objective first, and steps counted from the ideal."""

    def __init__(self, search: Search) -> None:
        self.search, space = search, search.space
        self.known = search.extremes()
        corners = np.array([search.point(x) for x in self.known])
        lead = int(np.argmax(np.where(space.stepped, np.ptp(corners, axis=0), np.inf)))
        self.order = np.array([lead, *(j for j in range(space.count) if j != lead)])
        self.origin, self.stepped = corners.diagonal()[self.order], space.stepped[self.order]
        self.ceilings = space.ceilings()[self.order] - self.origin
        self.region = Region(np.zeros(space.count), float(search.tolerances[lead]))
        self.known_points = np.array([self.point(x) for x in self.known])

    def point(self, x: Vector) -> Vector:
        point = self.search.point(x)[self.order] - self.origin
        return np.asarray(np.where(self.stepped, np.round(point), point))

    def in_space(self, values: Vector) -> Vector:
        return np.asarray(values[np.argsort(self.order)])

    def explore(self, box: Vector) -> None:
        # The leading objective is limited only where one step below the box's side is exact.
        limits = np.where(self.stepped, box - 1, np.inf)
        spread = float(np.minimum(limits, self.ceilings)[1:].sum())
        # The others together are worth less than any change in the leading objective that counts.
        tie_weight = self.region.margin[0] / (spread + 1)
        size = self.search.sizes[self.order[0]]
        proves = bool(self.stepped[0]) and tie_weight >= _RESOLVABLE * size
        if self.stepped[0] and not proves:
            tie_weight = 0.0
        weights = np.append(1.0, np.full(len(box) - 1, tie_weight))
        inside = np.flatnonzero((self.known_points <= limits).all(axis=1))
        start = self.known[inside[(self.known_points[inside] @ weights).argmin()]] if len(inside) else None
        outcome = self.search.minimise(self.in_space(weights), self.in_space(limits + self.origin), start)
        self.record(box, outcome, proves, breaks_ties=tie_weight > 0)

    def record(self, box: Vector, outcome: Outcome, proved: bool, breaks_ties: bool) -> None:
        if outcome.x is None:
            self.region.exclude(box if self.stepped[0] else np.append(np.inf, box[1:]))
            return
        x, point = outcome.x, self.point(outcome.x)
        if (point[1:] >= box[1:]).any() or (self.stepped[0] and point[0] >= box[0]):
            raise SolverError(
                f"{self.search.run.solver} cannot tell neighbouring values of an objective apart"
            )
        self.region.exclude(np.append(point[0], box[1:]))
        if not breaks_ties and point[0] < box[0] - self.region.margin[0]:
            x, proved = self.search.improved(x), True
            point = self.point(x)
        if self.region.insert(point):
            self.search.add(x, proved)
            self.known.append(x)
            self.known_points = np.vstack([self.known_points, point])

    def next_box(self) -> Vector:
        """The box of greatest volume, whose proof is the likeliest to close others."""
        reach = 2 * self.known_points.max(axis=0) + 1
        return np.array(self.region.boxes[np.minimum(self.region.boxes, reach)[:, 1:].prod(axis=1).argmax()])


def enumerate_region(search: Search) -> None:
    enumeration = Enumeration(search)
    while len(enumeration.region.boxes):
        enumeration.explore(enumeration.next_box())

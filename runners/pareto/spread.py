"""Well-spread nondominated plans of any model, with a bound on how much is missed between them.

A plan that the listed ones do not dominate lies in a box of the search region. A box's depth is how far from its
corner, along the objectives' ranges, plans reach (Pascoletti and Serafini). Always listing the deepest plan spreads
the points, and the greatest depth left is exactly the most by which a missing plan beats them all.
"""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..solvers.program import Vector
from .boxes import Region
from .race import session_for
from .search import Search

DEFAULT_POINTS = 50
# A depth of less than this share of an objective's size may be a solver's tolerance.
_NOTHING = 2e-6


class _Depths:
    """max s, with every objective at most corner - s * span."""

    def __init__(self, search: Search, spans: Vector) -> None:
        self.search, self.spans, program = search, spans, search.space.program
        column = sp.csr_array(np.append(np.zeros(program.height - len(spans)), spans)[:, None])
        matrix = sp.hstack([program.matrix, column], format="csr")
        self.space = replace(search.space, program=replace(program.with_columns(1, -1.0), matrix=matrix))
        self.session = session_for(self.space.program, search.choice, search.run)
        self.sounded = np.zeros((0, len(spans)))  # boxes, with the depth and the deepest plan of each
        self.depths = np.zeros(0)
        self.deepest: dict[bytes, Vector] = {}

    def of(self, x: Vector, box: Vector) -> float:
        return float(((box - self.search.point(x)) / self.spans).min())

    def at_most(self, boxes: Vector) -> Vector:
        """No box is deeper than one that contains it."""
        contains = (boxes[:, None] <= self.sounded[None]).all(axis=2)
        return np.asarray(np.where(contains, self.depths, np.inf).min(axis=1, initial=np.inf))

    def sound(self, box: Vector) -> None:
        def work() -> list[Vector]:
            known = max([*self.search.plans, *self.deepest.values()], key=lambda x: self.of(x, box))
            cost, start = -self.space.program.unit(len(known)), np.append(known, self.of(known, box))
            return [self.search.judged(self.session.minimise(cost, self.space.at_most(box), start)).plan[:-1]]

        (x,) = self.search.remembered(json.dumps(["depth", box.tolist(), self.spans.tolist()]), work)
        self.sounded, self.depths = np.vstack([self.sounded, box]), np.append(self.depths, self.of(x, box))
        self.deepest[box.tobytes()] = x


def spread_points(search: Search) -> None:
    wanted = search.wanted = search.wanted or DEFAULT_POINTS
    ends = [search.improved(x) for x in search.extremes()]
    corners = np.array([search.point(x) for x in ends])
    region = Region(corners.min(axis=0))
    region.margin = np.where(search.space.stepped, 0.5, _NOTHING * np.maximum(search.sizes, 1e-6))
    for end, corner in zip(ends, corners, strict=True):
        if len(search.plans) < wanted and region.insert(corner):
            search.add(end, proved=True)
    # An objective that the ends happen to tie on may still differ elsewhere.
    spans = np.ptp(corners, axis=0)
    spans = np.where(spans > region.margin, spans, np.maximum(1e-2 * search.sizes, 2 * region.margin))
    depths, missed = _Depths(search, spans), 0.0
    while True:
        bounds = depths.at_most(region.boxes)
        greatest = bounds.max(initial=missed)
        is_known = not search.doubts and greatest < np.inf
        search.error_bound = greatest * spans + region.margin * ~search.space.stepped if is_known else None
        if not len(bounds):
            return
        box = region.boxes[bounds.argmax()]
        if (x := depths.deepest.get(box.tobytes())) is None:
            depths.sound(box)
        elif len(search.plans) >= wanted:
            return
        elif region.holds(search.point(x)) and region.insert(search.point(x := search.improved(x))):
            search.add(x, proved=True)
        else:
            missed = max(missed, float(bounds.max()))
            region.exclude(box)

"""The vertices of a two-objective LP, by weighted sums normal to each chord (Aneja and Nair)."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from ..solvers.program import Vector
from .search import Search, Segment


def applies(search: Search) -> bool:
    return search.space.is_lp and search.space.count == 2


def _normal(left: Vector, right: Vector) -> Vector:
    normal = np.array([left[1] - right[1], right[0] - left[0]])
    return np.asarray(normal / normal.max())


def chain(search: Search, found: Callable[[Vector], None] = lambda x: None) -> list[Vector]:
    """The plans at the vertices, by rising first objective. `found` hears of each nondominated plan met."""
    ends = [search.improved(x) for x in search.extremes()]
    differ = np.abs(search.point(ends[0]) - search.point(ends[1])) > search.tolerances
    if not differ.all():
        ends = [ends[1] if differ[1] else ends[0]]
    for x in ends:
        found(x)
    # First in, first out, so that an early stop leaves points all along the front.
    plans, chords = list(ends), deque(pairwise(ends))
    while chords:
        left, right = chords.popleft()
        corner = search.point(left)
        if (np.abs(corner - search.point(right)) <= search.tolerances).any():
            continue
        normal = _normal(corner, search.point(right))
        x = search.least(normal)
        if normal @ (corner - search.point(x)) > normal @ search.tolerances:
            found(x)
            plans.append(x)
            chords += [(left, x), (x, right)]
    return _corners(search, plans)


def _corners(search: Search, plans: list[Vector]) -> list[Vector]:
    """Leave out points within an edge, which a weighted sum finds when the edge is parallel to the chord."""
    kept: list[Vector] = []
    for x in sorted(plans, key=lambda x: float(search.point(x)[0])):
        while len(kept) > 1:
            normal = _normal(search.point(kept[-2]), search.point(x))
            if normal @ (search.point(x) - search.point(kept[-1])) > 0.1 * normal @ search.tolerances:
                break
            kept.pop()
        kept.append(x)
    return kept


def enumerate_vertices(search: Search) -> None:
    search.conclude(chain(search, lambda x: search.add(x, proved=True)))
    search.segments = [Segment(*ends) for ends in pairwise(search.plans)]

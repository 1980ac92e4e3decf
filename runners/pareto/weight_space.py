"""The nondominated vertices of an LP with any number of objectives, by weight-space decomposition.

For weights w on the simplex, the least w @ y over the known points y is a concave, piecewise linear roof. Where an LP
gets under one of its corners, there is a new point; where none does, the roof is the true one, and its facets are the
vertices (the dual of Benson's outer approximation: Ehrgott, Loehne and Shao).
"""

from __future__ import annotations

import numpy as np

from ..solvers.outcome import SolverError
from ..solvers.program import Vector
from .search import Search

# With a smaller weight than this, the LP may not have noticed that objective.
_NOTICED = 1e-5
# Round-off in the roof, where objectives run from 0 to about 1.
_FLAT = 1e-11


def applies(search: Search) -> bool:
    return search.space.is_lp


def _roof(points: Vector) -> tuple[Vector, list[list[int]]]:
    """The weights at the roof's corners, and the points that meet at each."""
    from scipy.spatial import HalfspaceIntersection, QhullError

    count, free = len(points), points.shape[1] - 1
    # In (w without its last entry, height), each row [a, b] says a @ z + b <= 0.
    under = np.column_stack([points[:, -1:] - points[:, :-1], np.ones(count), -points[:, -1]])
    walls = np.vstack([-np.eye(free, free + 2), [*np.ones(free), 0, -1], [*np.zeros(free), -1, -1]])
    inside = np.append(np.full(free, 1 / (free + 1)), -0.5)
    try:
        roof = HalfspaceIntersection(np.vstack([under, walls]), inside, qhull_options="Qx Q12")
    except QhullError as error:
        raise SolverError("the front's facets are too nearly parallel to tell apart") from error
    meeting = [[int(point) for point in facet if point < count] for facet in roof.dual_facets]
    weights = np.column_stack([roof.intersections[:, :-1], 1 - roof.intersections[:, :-1].sum(axis=1)])
    weights[weights < 1e-13] = 0.0
    return weights[[bool(points_there) for points_there in meeting]], [there for there in meeting if there]


def _vertices(points: Vector) -> list[int]:
    """The points that are alone best somewhere. The others lie within a face, or are weakly dominated."""
    weights, meeting = _roof(points)
    middles = np.zeros_like(points)
    for corner, there in zip(weights, meeting, strict=True):
        middles[there] += corner
    kept = np.asarray(middles.any(axis=1))
    for place in np.flatnonzero(kept):
        heights = points @ middles[place] / middles[place].sum()
        kept[place] = False
        kept[place] = heights[kept].min(initial=np.inf) > heights[place] + _FLAT
    return [int(place) for place in np.flatnonzero(kept)]


def enumerate_vertices(search: Search) -> None:
    for x in search.extremes():
        search.add(search.improved(x), proved=True)
    corners = np.array([search.point(x) for x in search.plans])
    ideal = corners.min(axis=0)
    spans = np.maximum(np.ptp(corners, axis=0), 1e4 * search.tolerances)
    points = (corners - ideal) / spans
    tried: set[bytes] = set()
    while True:
        untried = {key: w for w in _roof(points)[0] if (key := w.round(10).tobytes()) not in tried}
        if not untried:
            break
        known = len(points)
        for key, weights in untried.items():
            heights, margin = points @ weights, weights @ (search.tolerances / spans)
            # A point found in this round may have cut the corner off already.
            if heights[known:].min(initial=np.inf) < heights[:known].min() - margin:
                continue
            tried.add(key)
            x = search.least(weights / spans)
            if weights @ (point := (search.point(x) - ideal) / spans) < heights.min() - margin:
                search.add(x, proved=bool(weights.min() > _NOTICED))
                points = np.vstack([points, point])
    search.conclude([search.plans[place] for place in _vertices(points)])

"""Where polygons share edges, allowing for round-off and for a vertex that only one side has."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from .plane import Array

_BATCH = 100_000  # segments


def shared_edges(rings: Any, owner: Any, near: float) -> tuple[Any, Array, Array]:
    """Stretches of edge: their two owners, the lesser first, and their ends."""
    spots, ring = shapely.get_coordinates(rings, return_index=True)
    first = np.flatnonzero((ring[1:] == ring[:-1]) & (spots[1:] != spots[:-1]).any(axis=1))
    points = spots @ np.array([1, 1j])
    # Complex numbers are ordered, so a segment has the same ends whichever way its ring runs.
    start, end = np.minimum(points[first], points[first + 1]), np.maximum(points[first], points[first + 1])
    order = np.lexsort((end, start))
    start, end, owner = start[order], end[order], owner[ring[first]][order]
    twin = np.flatnonzero((start[1:] == start[:-1]) & (end[1:] == end[:-1]) & (owner[1:] != owner[:-1]))
    found = [(owner[twin], owner[twin + 1], start[twin], end[twin])]
    left = np.ones(len(start), dtype=bool)
    left[twin] = left[twin + 1] = False
    start, end, owner = start[left], end[left], owner[left]
    tree = shapely.STRtree(_diagonals(start, end, 0.0))
    for low in range(0, len(start), _BATCH):
        own, other = tree.query(_diagonals(start[low : low + _BATCH], end[low : low + _BATCH], near))
        own = own + low
        own, other = (each[owner[own] < owner[other]] for each in (own, other))
        runs, *ends = _alongside(start[own], end[own], start[other], end[other], near)
        found.append((owner[own][runs], owner[other][runs], *ends))
    one, two, firsts, lasts = map(np.concatenate, zip(*found, strict=True))
    return np.sort([one, two], axis=0).T, _rows(firsts), _rows(lasts)


def _rows(points: Any) -> Array:
    return np.column_stack([points.real, points.imag])


def _diagonals(start: Any, end: Any, room: float) -> Any:
    """Of each segment's box, which is all that the tree looks at."""
    ends = np.sort([_rows(start), _rows(end)], axis=0)
    return shapely.linestrings(np.stack([ends[0] - room, ends[1] + room], axis=1))


def _alongside(start: Any, end: Any, first: Any, last: Any, near: float) -> tuple[Any, Any, Any]:
    """Which segments have the other running along them, and from where to where."""
    length = np.abs(end - start)
    way = (end - start) / length
    first, last = (first - start) / way, (last - start) / way  # along, and across
    low, high = np.clip(np.sort([first.real, last.real], axis=0), 0, length)
    with np.errstate(divide="ignore", invalid="ignore"):
        slope = (last.imag - first.imag) / (last.real - first.real)
        apart = np.abs([first.imag + slope * (at - first.real) for at in (low, high)]).max(axis=0)
    runs = (high > low) & (apart <= near)
    return runs, (start + way * low)[runs], (start + way * high)[runs]


def overlapping(polygons: Any) -> Any:
    """Pairs that overlap by more than round-off. Each is first drawn in by a thousandth of its width."""
    inner = shapely.buffer(polygons, -1e-3 * np.sqrt(shapely.area(polygons)), quad_segs=1, join_style="bevel")
    pairs = shapely.STRtree(inner).query(inner, "intersects")
    return pairs[:, pairs[0] < pairs[1]].T

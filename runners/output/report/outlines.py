"""The user's shapes for a page or a notebook: in km, and on a grid so coarse that many thousands draw quickly."""

from __future__ import annotations

from typing import Any

import numpy as np

from ....data.geometry.plane import in_km
from ....data.tables.dataset import Dataset
from ....models.picture import ShapeMap, label
from ....models.shared.drawing.maps import Places, has_outlines

_FINEST, _COARSEST = 16_384, 1_024  # steps across the map
_MOST_VERTICES = 300_000


def outlines_of(dataset: Dataset) -> dict[str, Any]:
    """By table. A path is x, y, x, y and so on, each as the step from the vertex before; y runs down."""
    return {table: _outlines(dataset, table) for table in dataset.shapes if has_outlines(dataset, table)}


def _outlines(dataset: Dataset, table: str) -> dict[str, Any]:
    paths = dataset.shapes[table].paths
    assert paths is not None
    km = in_km(paths.degrees) * [1, -1]
    km -= km.min(axis=0)
    is_first, across = np.diff(paths.path, prepend=-1) > 0, _FINEST
    while True:
        spots = np.rint(km / (step := (float(km.max()) or 1.0) / across)).astype(int)
        kept = is_first | np.diff(spots, axis=0, prepend=0).any(axis=1)
        if kept.sum() <= _MOST_VERTICES or across <= _COARSEST:
            break
        across //= 2
    spots, starts = spots[kept], np.flatnonzero(is_first[kept])
    moves = np.diff(spots, axis=0, prepend=0)
    moves[starts] = spots[starts]
    shapes: list[list[list[int]]] = [[] for _ in range(len(dataset[table]))]
    for owner, own in zip(paths.owner[paths.path[is_first]], np.split(moves, starts[1:]), strict=True):
        shapes[owner].append(own.ravel().tolist())
    size = spots.max(axis=0).tolist()
    return {
        "names": dataset.keys(table),
        "shapes": shapes,
        "size": size,
        "km": step,
        "areRings": paths.are_rings,
    }


def as_plotly(drawn: ShapeMap, dataset: Dataset) -> dict[str, Any]:
    outlines = _outlines(dataset, drawn.table)
    data, gap = list[dict[str, Any]](), np.full((1, 2), np.nan)
    shapes = [
        [np.reshape(path, (-1, 2)).cumsum(axis=0) * [1, -1] * outlines["km"] for path in own]
        for own in outlines["shapes"]
    ]
    places = Places(*np.concatenate([path for own in shapes for path in own]).T)
    for kind, (name, colour) in enumerate(drawn.legend):
        paths = [path for own, its in zip(shapes, drawn.kinds, strict=True) if its == kind for path in own]
        x, y = np.concatenate([gap, *(part for path in paths for part in (path, gap))]).T
        trace = {
            "type": "scatter",
            "mode": "lines",
            "name": label(name),
            "x": places.rounded(x),
            "y": places.rounded(y),
        }
        if outlines["areRings"]:
            data.append(
                trace | {"fill": "toself", "fillcolor": colour, "line": {"color": "white", "width": 0.5}}
            )
        else:
            data.append(
                trace | {"line": {"color": colour, "width": drawn.widths[kind] if drawn.widths else 2}}
            )
    x, y = np.reshape([shapes[row][0].mean(axis=0) for row in drawn.dotted], (-1, 2)).T
    dots = {
        "type": "scatter",
        "mode": "markers",
        "marker": {"color": "black", "size": 4},
        "showlegend": False,
    }
    data.append(dots | {"x": places.rounded(x), "y": places.rounded(y)})
    return places.figure(data, 0.02 * places.span, "km")

"""Showing the points of a front while it is being found."""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ..problem.criterion import Criterion
from ..solvers.program import Vector
from .search import Search, nondominated
from .watcher import watched_by

_PAUSE, _MOST_SHOWN = 0.25, 2000


@contextmanager
def showing_points(search: Search, criteria: Sequence[Criterion]) -> Iterator[None]:
    """From a thread, so that no algorithm need think of it. The points are not yet checked or proved."""
    if (show := search.run.show_points) is None:
        yield
        return
    signs = np.array([criterion.sign for criterion in criteria])

    def point(x: Vector) -> list[float]:
        return [criterion.value(x) for criterion in criteria]

    def watch(over: threading.Event) -> None:
        known: dict[int, tuple[Vector, list[float]]] = {}  # each plan is held, so that its id stays its own
        while not over.wait(_PAUSE):
            now = {id(x): known.get(id(x)) or (x, point(x)) for x in list(search.incumbents())}
            if now and now.keys() != known.keys():
                points = np.array([own for _, own in now.values()])
                best = points[nondominated(points * signs, 1e-9 * np.abs(points))]
                show(search.names, best[:: len(best) // _MOST_SHOWN + 1])
            known = now

    with watched_by(watch):
        yield

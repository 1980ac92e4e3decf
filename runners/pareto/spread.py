"""Well-spread nondominated plans of any model, with a bound on how much is missed between them.

Every plan is at least some local lower bound l. Going from l along the objectives' ranges until a plan is met
(Pascoletti and Serafini) finds a point and raises the lower bounds. Always starting from the l that is furthest from
the known points spreads them, and that distance bounds the error (an enclosure, after Eichfelder and Warnow).
"""

from __future__ import annotations

import json
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..solvers.outcome import SolverError
from ..solvers.program import Vector
from .boxes import covered
from .race import session_for
from .search import Search

DEFAULT_POINTS = 50
# Distances are shares of each objective's range. Below this one, nothing is missing.
_NOTHING = 1e-6
_MOST_STEPS_PER_POINT = 40


class _Rays:
    """min t, with every objective at most l + t * span."""

    def __init__(self, search: Search, spans: Vector) -> None:
        self.search, self.spans, program = search, spans, search.space.program
        column = sp.csr_array(np.append(np.zeros(program.height - len(spans)), -spans)[:, None])
        matrix = sp.hstack([program.matrix, column], format="csr")
        self.space = replace(search.space, program=replace(program.with_columns(1), matrix=matrix))
        self.session = session_for(self.space.program, search.choice, search.run)

    def distance(self, x: Vector, lower: Vector) -> float:
        return max(0.0, float(((self.search.point(x) - lower) / self.spans).max()))

    def first_met(self, lower: Vector, nearest: Vector) -> Vector:
        def work() -> list[Vector]:
            cost, start = (
                self.space.program.unit(len(nearest)),
                np.append(nearest, self.distance(nearest, lower)),
            )
            return [
                self.search.judged(self.session.minimise(cost, self.space.at_most(lower), start)).plan[:-1]
            ]

        return self.search.remembered(json.dumps(["ray", lower.tolist(), self.spans.tolist()]), work)[0]


def _raised(lowers: Vector, empty_below: Vector, margin: Vector) -> Vector:
    """The local lower bounds, once it is known that no plan is under a point in every objective."""
    hit = (lowers < empty_below - margin).all(axis=1)
    parts = [kept := lowers[~hit]]
    for j, value in enumerate(empty_below):
        children = lowers[hit]
        children[:, j] = value
        children = np.unique(children, axis=0)
        above_sibling = (children[:, None] >= children[None]).all(axis=2).sum(axis=1) > 1
        parts.append(children[~above_sibling & ~covered(-children, -kept)])
    return np.vstack(parts)


def spread_points(search: Search) -> None:
    wanted = search.wanted = search.wanted or DEFAULT_POINTS
    stepped, points = search.space.stepped, np.zeros((0, search.space.count))

    def add_if_new(x: Vector) -> None:
        nonlocal points
        if (
            len(points) < wanted
            and not (points <= search.point(x) + 100 * search.tolerances * ~stepped + 0.5 * stepped)
            .all(axis=1)
            .any()
        ):
            search.add(x, proved=True)
            points = np.vstack([points, search.point(x)])

    ends = [search.improved(x) for x in search.extremes()]
    for x in ends:
        add_if_new(x)
    corners = np.array([search.point(x) for x in ends])
    ideal, spans = corners.min(axis=0), np.ptp(corners, axis=0)
    # Objectives that the ends happen to tie on may still differ elsewhere.
    spans = np.where(
        spans > 100 * search.tolerances * ~stepped,
        spans,
        np.maximum(1e-2 * search.sizes, np.where(stepped, 1.0, 1e-6)),
    )
    rays, lowers = _Rays(search, spans), ideal[None]
    for steps_left in range(_MOST_STEPS_PER_POINT * wanted, -1, -1):
        distances = ((points[None] - lowers[:, None]) / spans).max(axis=2)
        gaps = distances.min(axis=1)
        # A bound that a known point meets is settled.
        lowers, distances, gaps = lowers[gaps > _NOTHING], distances[gaps > _NOTHING], gaps[gaps > _NOTHING]
        search.error_bound = None if search.doubts else gaps.max(initial=_NOTHING) * spans
        if len(points) >= wanted or not len(lowers) or not steps_left:
            break
        lower = lowers[worst := gaps.argmax()]
        x = rays.first_met(lower, search.plans[distances[worst].argmin()])
        reach = rays.distance(x, lower)
        if (
            reach < gaps[worst] - _NOTHING / 2
            or not (points <= search.point(x) + search.tolerances).all(axis=1).any()
        ):
            add_if_new(search.improved(x))
        edge = lower + reach * spans
        raised = _raised(
            lowers, np.where(stepped, ideal + np.ceil(edge - ideal - 1e-6), edge), _NOTHING * spans / 10
        )
        if reach <= _NOTHING:
            raised = raised[(raised != lower).any(axis=1)]
        elif (raised == lower).all(axis=1).any():
            raise SolverError(f"{search.run.solver}'s tolerances are too coarse to spread points further")
        lowers = raised

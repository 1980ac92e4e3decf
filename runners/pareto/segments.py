"""The front of a mixed-integer model with two objectives: segments and isolated points, with open ends marked.

Fixing the integers of a plan leaves an LP, whose front is a convex chain. The known front is the lower envelope of
such chains. One MILP for each piece of it either finds a plan under that piece, and so a new chain, or proves it.
"""

from __future__ import annotations

import hashlib
from dataclasses import replace

import numpy as np

from ..solvers.program import Vector
from .dichotomy import chain
from .envelope import Piece, merged, pieces_of
from .search import Search, Segment

# "Strictly better" must be clear of the solvers' feasibility tolerance: this share of an objective's size.
_RESOLUTION = 5e-7


def applies(search: Search) -> bool:
    return search.space.count == 2 and not len(search.space.program.products)


def _chain_through(search: Search, x: Vector) -> list[Vector]:
    space = search.space
    if space.discrete.all():
        return [x]
    lp = replace(space, program=space.program.fixing_integers(x), stepped=np.zeros(2, dtype=bool))
    within = Search(lp, search.names, search.run)
    within.sizes = search.sizes.copy()
    key = hashlib.sha256(x[space.program.integer].tobytes()).hexdigest()
    return search.remembered(f"chain {key}", lambda: chain(within))


def _plan_under(search: Search, piece: Piece, clearance: Vector) -> Vector | None:
    """A plan under the piece. Its own ends are kept out by the clearance, since a neighbour may own them."""
    edge = piece.edge
    if edge.is_flat:
        normal, limits = np.array([0.0, 1.0]), np.array([piece.end - clearance[0], np.inf])
    else:
        normal = np.abs(edge.right - edge.left)[::-1]
        normal, limits = normal / normal.max(), np.array([piece.end, piece.top]) - clearance
    start = edge.left_plan if edge.is_flat else edge.plan((piece.start + piece.end) / 2)
    x = search.minimise(normal, limits, start)
    return x if x is not None and normal @ (edge.left - search.point(x)) > normal @ clearance / 5 else None


def enumerate_segments(search: Search) -> None:
    pieces: list[Piece] = []

    def merge(x: Vector) -> bool:
        plans = _chain_through(search, x)
        before = [(piece.start, piece.edge) for piece in pieces]
        pieces[:] = merged(
            pieces, pieces_of(np.array([search.point(p) for p in plans]), plans), search.tolerances
        )
        return before != [(piece.start, piece.edge) for piece in pieces]

    ends = [search.improved(x) for x in search.extremes()]
    for end in ends:
        search.add(end, proved=True)
        merge(end)
    pieces[-1] = replace(pieces[-1], is_proved=True)  # it starts at the least second objective
    while untried := [place for place, piece in enumerate(pieces) if not piece.is_proved]:
        place = max(untried, key=lambda place: pieces[place].end - pieces[place].start)
        piece, clearance = pieces[place], _RESOLUTION * np.maximum(search.sizes, 1e-6)
        # Under a wide step, a plan from its middle keeps a run that is cut short well spread.
        x = (
            _plan_under(search, replace(piece, end=(piece.start + piece.end) / 2), clearance)
            if _is_wide(piece, pieces)
            else None
        )
        for widening in (1, 4, 100):
            if x is None and (x := _plan_under(search, piece, widening * clearance)) is None:
                pieces[place] = replace(piece, is_proved=True)
                break
            if merge(x):
                search.add(x)
                break
            x = None
        else:
            pieces[place] = replace(piece, is_proved=True)
        if widening > 4:
            search.doubt("the solver's tolerances blur some segments' ends")
    _conclude(search, pieces)


def _is_wide(piece: Piece, pieces: list[Piece]) -> bool:
    return piece.edge.is_flat and piece.end - piece.start > (pieces[-1].start - pieces[0].start) / 8


def _conclude(search: Search, pieces: list[Piece]) -> None:
    plans: list[Vector] = []
    same = 10 * search.tolerances
    for before, piece, after in zip([None, *pieces], pieces, [*pieces[1:], None], strict=False):
        drops = before is None or piece.top < before.bottom - same[1]
        start = piece.edge.plan(piece.start)
        if drops:
            plans.append(start)
        if piece.edge.is_flat or after is None:
            continue
        end, end_open = piece.edge.plan(piece.end), after.top < piece.bottom - same[1]
        if not end_open:
            plans.append(end)
        if piece.end - piece.start > same[0] or piece.top - piece.bottom > same[1]:
            start_open = not drops and before is not None and before.edge.is_flat
            search.segments.append(Segment(start, end, start_open, end_open))
    search.conclude(plans)

"""The front of a whole coast, from those of its groups."""

from __future__ import annotations

import numpy as np

from ..pareto.search import CutShort, Search
from ..solvers.outcome import SolverError
from ..solvers.program import Indices, Vector
from .groups import Coast
from .sums import best_rows, combined, supported
from .tree import Tree

# How many weighted sums give the points of a run that is cut short.
_WEIGHTINGS = 200


def enumerate_coast(coast: Coast, search: Search) -> None:
    trees = [Tree(coast, group, search) for group in coast.groups]
    parts: list[Vector] = []
    try:
        for tree in trees:
            parts.append(tree.front())
            search.run.progress("groups of zones", len(parts), len(trees))
            if not len(parts[-1]):
                return  # it cannot do its share of a limit
        scores, picks = combined(_scores(coast, parts), coast.limits, coast.tolerances, search.run)
    except (CutShort, SolverError):
        rough = [tree.rough_front() for tree in trees[len(parts) :]]
        _add_spread(coast, parts + rough, search, proved=not rough)
        raise
    picks = picks[best_rows(scores[:, : coast.traded], coast.tolerances[: coast.traded])]
    plans = [x for x in _plans(coast, parts, picks) if _is_plan(x, search)]
    if len(plans) < len(picks):
        if not plans:
            raise SolverError(f"{search.run.solver} returned plans that break the model's constraints")
        search.doubt("some plans broke a constraint by more than the tolerance, and were left out")
    for x in plans:
        search.measure(x)
    search.conclude(plans)


def _scores(coast: Coast, parts: list[Vector]) -> list[Vector]:
    return [plans @ group.worth for group, plans in zip(coast.groups, parts, strict=True)]


def _plans(coast: Coast, parts: list[Vector], picks: Indices) -> Vector:
    plans = np.zeros((len(picks), coast.width))
    for group, own, rows in zip(coast.groups, parts, picks.T, strict=True):
        plans[:, group.columns] = own[rows]
    return plans


def _is_plan(x: Vector, search: Search) -> bool:
    return search.verifier.accepts(x, search.space.program.bounds)


def _add_spread(coast: Coast, parts: list[Vector], search: Search, proved: bool) -> None:
    """The best plans under many positive weights. If the groups' fronts are whole, these are nondominated."""
    if not parts:
        return
    fronts = [scores[:, : coast.traded] for scores in _scores(coast, parts)]
    spans = np.sum([np.ptp(front, axis=0) for front in fronts], axis=0)
    weights = np.random.default_rng(0).dirichlet(np.full(coast.traded, 0.7), _WEIGHTINGS) + 1e-3
    for x in _plans(coast, parts, supported(fronts, weights / np.where(spans > 0, spans, 1.0))):
        if _is_plan(x, search):
            search.add(x, proved)

"""The coastal front by a tree search, after Kashiwadani and Amano, and when `auto` takes it."""

from __future__ import annotations

import math
from dataclasses import replace

from ....data.errors import InputError
from ....data.tables.dataset import Dataset
from ....models.coastal import areas
from ....models.shared.space.rules import has_rules
from ...pareto import region
from ...pareto.search import Search
from ...problem.problem import Problem
from ...solvers.choice import for_many_lps
from ...tasks.method import Method
from .groups import Coast
from .whole import Enumeration

# Breadths of a group (see benchmarks/coasts_generated.py): a tree that is always quick, and one that outgrows memory.
_NARROW, _TOO_BROAD = 11, 26
# Breadth for each contested pair, above which they are mostly threatened one by one.
_UNCLUSTERED = 0.85


def _is_beyond_tree(dataset: Dataset) -> bool:
    return has_rules(dataset) or dataset.has("pollutants") or areas.are_bounded(dataset)


def tree(problem: Problem, search: Search) -> None:
    if _is_beyond_tree(problem.dataset):
        raise InputError(
            "the tree search takes no neighbours, locks, conflicts, further pollutants or bounds on area;"
            " use --algorithm auto"
        )
    coast = Coast(problem, search.names)
    if not all(group.has_finite_front for group in coast.groups):
        raise InputError(
            "the tree search needs exactly one polluting activity among zones that can pollute each other;"
            " use --algorithm auto"
        )
    for name in coast.blurred:
        search.doubt(f"the tree cannot tell the small scores of '{name}' apart; use --algorithm auto")
    search.workers.warm_up(__name__)
    search.settle_solver()
    # The race is run on MILPs. Its winner may be slow to solve an LP again.
    if search.choice.seconds:
        search.go_on(search.run, replace(search.choice, solver=for_many_lps(search.run.solver)))
    # The tree prunes by the optima of small LPs, so it can use nothing less.
    search.go_on(search.run.without_weakening(), search.choice)
    Enumeration(coast, search).run()


def prefer(problem: Problem, search: Search) -> str | None:
    if _is_beyond_tree(problem.dataset):
        return None
    coast = Coast(problem, search.names)
    groups = coast.groups
    if search.space.count < 2 or coast.blurred or not all(group.has_finite_front for group in groups):
        return None
    contested = sum(group.contested for group in groups)
    has_rival = region.applies(search)
    for group in groups:
        if group.contested <= _NARROW:
            continue
        # Where each pair has polluters of its own, the tree's bound is at its weakest and a MILP's is tight.
        # But the more of the coast lies in other groups, the more MILPs there would be, and the larger.
        breadth, allowance = group.breadth, 2 * math.log2(contested / group.contested)
        is_knapsack = has_rival and breadth > _UNCLUSTERED * group.contested
        if breadth > (_NARROW + allowance if is_knapsack else _TOO_BROAD):
            return None
    return "tree"


METHOD = Method(algorithms={"tree": tree}, prefer=prefer)

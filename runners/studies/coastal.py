"""The coastal front by a tree search, after Kashiwadani and Amano, and when `auto` takes it."""

from __future__ import annotations

from ...data.problems import InputError
from ..case import Case
from ..coast.groups import Coast
from ..coast.whole import Enumeration
from ..pareto.race import Choice
from ..pareto.search import Search
from .study import Study


def tree(case: Case, search: Search) -> None:
    coast = Coast(case, search.names)
    if not all(group.has_finite_front for group in coast.groups):
        raise InputError(
            "the tree search needs exactly one polluting activity among zones that can pollute each other;"
            " use --algorithm auto"
        )
    # The race is run on MILPs. These two may win it, but are many times slower to solve an LP again.
    if search.choice.seconds and search.run.solver in ("cbc", "scip"):
        search.choice, search.run.solver = Choice("highs", search.choice.seconds), "highs"
    Enumeration(coast, search).run()


def prefer(case: Case, search: Search) -> str | None:
    groups = Coast(case, search.names).groups
    if search.space.count < 2 or not all(group.has_finite_front for group in groups):
        return None
    return "tree"


STUDY = Study(algorithms={"tree": tree}, prefer=prefer)

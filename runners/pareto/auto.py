"""`--algorithm auto`, and the algorithms that it chooses among."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ...data.errors import InputError
from ..solvers.outcome import Status
from . import dichotomy, region, segments, spread, weight_space
from .blocks import Blocks, add_blocks
from .cover import cover_front
from .diagram import enumerate_diagram, try_diagram
from .search import CutShort, NoFront, Search

Algorithm = Callable[[Search], None]

# Those that solve for each point, in the order in which `auto` tries them: when each applies, and what it needs.
BY_SOLVES: dict[str, tuple[Callable[[Search], bool], str, Algorithm]] = {
    "dichotomy": (dichotomy.applies, "an LP with two objectives", dichotomy.enumerate_vertices),
    "region": (region.applies, "all objectives but one to move in steps", region.enumerate_region),
    "weight-space": (weight_space.applies, "an LP", weight_space.enumerate_vertices),
    "segments": (segments.applies, "a linear model with two objectives", segments.enumerate_segments),
    "spread": (lambda search: True, "", spread.spread_points),
}
# Adding up parts proves nothing until all are done, so the rest of a time limit is kept for the whole.
_SHARE_FOR_BLOCKS, _SHARE_BEFORE_COVER = 0.6, 0.1


def single_point(search: Search) -> None:
    """With at most one objective that varies, the front is one point."""
    search.settle_solver(by_race=False)
    search.add(search.least(np.ones(search.space.count)), proved=True)


def by_solves(search: Search, name: str) -> None:
    search.algorithm = name
    # Points of an LP with two objectives take one warm solve each, so a race would cost more than all of them.
    is_quick = name == "spread" and dichotomy.applies(search)
    search.settle_solver(by_race=not is_quick)
    BY_SOLVES[name][2](search)


def _of_one_part(search: Search) -> None:
    if search.space.count <= 1:
        choice = search.choice
        single_point(search)
        search.choice = choice  # one solve is no guide to the solver for the other parts
    elif not try_diagram(search):
        region.enumerate_region(search)


def _by_blocks(search: Search, blocks: Blocks) -> None:
    search.algorithm = "blocks"
    add_blocks(search, blocks, _of_one_part)


def enumerate_blocks(search: Search) -> None:
    if (blocks := Blocks.of(search.space)) is None:
        raise InputError(
            "--algorithm blocks needs parts that share no constraint, each with a finite front; use --algorithm auto"
        )
    _by_blocks(search, blocks)


def _try_blocks(search: Search) -> bool:
    if (blocks := Blocks.of(search.space)) is None:
        return False
    whole = search.run
    search.run = whole.within(_SHARE_FOR_BLOCKS * whole.budget.seconds_left)
    try:
        _by_blocks(search, blocks)
    except CutShort:
        if whole.budget.must_stop():
            raise
        return False
    except NoFront as missing:
        if missing.status is Status.INFEASIBLE:
            raise
        return False  # another part may have no plan, or a limit may hold this one back
    finally:
        search.go_on(whole, search.choice)
    return True


def automatic(search: Search) -> None:
    if search.gap:
        search.algorithm = "diagram"
        if search.wanted is None and try_diagram(search, _SHARE_BEFORE_COVER):
            search.error_bound = np.zeros(search.space.count)
        else:
            search.algorithm = "cover"
            cover_front(search)
        return
    # A checkpoint goes on with the algorithm that began it.
    if not any(
        key.removeprefix(search.prefix).startswith(('["', "chain")) for key in search.checkpoint.entries
    ):
        if _try_blocks(search):
            return
        search.algorithm = "diagram"
        if try_diagram(search):
            return
    by_solves(search, next(name for name, (applies, _, _) in BY_SOLVES.items() if applies(search)))


OTHERS: dict[str, Algorithm] = {
    "auto": automatic,
    "blocks": enumerate_blocks,
    "diagram": enumerate_diagram,
    "cover": cover_front,
}

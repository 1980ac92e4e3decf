"""Well-spread nondominated plans of any model, with a bound on how much is missed between them.

A plan that the listed ones do not dominate lies in a box of the search region. A box's depth is how far from its
corner, along the objectives' ranges, plans reach (Pascoletti and Serafini). Always listing the deepest plan spreads
the points, and the greatest depth left is exactly the most by which a missing plan beats them all.

Depth overlooks a stretch of the front that is long in one objective and short in another, as beside a penalty. So an
interval that stays much wider than the others is halved first. An LP with two objectives needs nothing but halving.
"""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..solvers.program import Vector
from ..solvers.session import Minimiser
from . import dichotomy
from .boxes import Region
from .intervals import Intervals, convex_depth
from .lookahead import Question
from .race import session_for
from .remote import Job
from .search import Search
from .space import step_below

DEFAULT_POINTS = 50
# A depth of less than this share of a plan's size may be a solver's tolerance.
_NOTHING = 2e-6
# An interval is halved if it is this many times as wide as even spacing would make it.
_UNEVEN = 1.5


class _Depths:
    """max s, with every objective at most corner - s * span."""

    def __init__(self, search: Search, spans: Vector) -> None:
        self.search, self.spans, space = search, spans, search.space
        # A long objective is in very many steps; here it needs no more digits than a depth has.
        self.units = np.where(space.long, 2.0 ** np.round(np.log2(spans)), 1.0)
        rows = np.column_stack([space.costs, spans]) / self.units[:, None]
        program = space.program.without_last_rows(space.count).with_columns(1, -1.0).with_rows(rows)
        self.space = replace(space, program=replace(program, exact_rows=()))
        self.job = Job(self.space.program, search.choice, search.run.controls)
        self.sounded = np.zeros((0, len(spans)))  # boxes, with the depth and the deepest plan of each
        self.depths = np.zeros(0)
        self.deepest: dict[bytes, Vector] = {}

    @cached_property
    def session(self) -> Minimiser:
        return session_for(self.job.program, self.job.choice, self.search.run)

    def of(self, x: Vector, box: Vector) -> float:
        return float(((box - self.search.point(x)) / self.spans).min())

    def at_most(self, boxes: Vector) -> Vector:
        """No box is deeper than one that contains it."""
        contains = (boxes[:, None] <= self.sounded[None]).all(axis=2)
        return np.asarray(np.where(contains, self.depths, np.inf).min(axis=1, initial=np.inf))

    def question(self, box: Vector) -> Question:
        known = max([*self.search.plans, *self.deepest.values()], key=lambda x: self.of(x, box))
        cost, start = -self.space.program.unit(len(known)), np.append(known, self.of(known, box))
        return Question(self.job, cost, self.space.at_most(box / self.units), start)

    def guesses(self, boxes: Vector) -> Iterator[Question]:
        """The next step for each of the deepest boxes."""
        search = self.search
        for box in boxes[np.argsort(-self.at_most(boxes), kind="stable")[: 3 * search.workers.size]]:
            x = self.deepest.get(box.tobytes())
            yield self.question(box) if x is None else search.question(*search.improvement(x))

    def sound(self, box: Vector) -> None:
        def work() -> list[Vector]:
            found = self.search.answer(asked := self.question(box), lambda: self.session)
            assert asked.start is not None
            return [(asked.start if found is None else found)[:-1]]

        (x,) = self.search.remembered(json.dumps(["depth", box.tolist(), self.spans.tolist()]), work)
        self.sounded, self.depths = np.vstack([self.sounded, box]), np.append(self.depths, self.of(x, box))
        self.deepest[box.tobytes()] = x


def _spans(search: Search, ends: Vector) -> Vector:
    """Return each objective's range between the ends of the front."""
    resolution = search.resolution
    spans, margins = np.ptp(ends @ search.space.costs.T, axis=0), resolution.clearances(ends, _NOTHING)
    # An objective that the ends happen to tie on may still differ elsewhere.
    ties = np.maximum(1e-2 * resolution.sizes(ends).max(axis=0), 2 * margins.max(axis=0))
    return np.asarray(np.where(spans > margins.max(axis=0), spans, ties))


def _inside(search: Search, box: Vector) -> Vector:
    """Limits that keep clear of the plans that a box's sides come from."""
    plans, stepped = np.array(search.plans), search.space.stepped
    nearest = np.abs(plans @ search.space.costs.T - np.where(np.isinf(box), 0.0, box)).argmin(axis=0)
    return np.where(
        stepped, step_below(box), box - _NOTHING * search.resolution.sizes(plans[nearest]).diagonal()
    )


def _is_clear(search: Search, region: Region, x: Vector) -> bool:
    return region.holds(search.point(x) + _NOTHING / 2 * search.resolution.sizes(x) * ~search.space.stepped)


def _take(search: Search, region: Region, x: Vector) -> bool:
    if is_new := _is_clear(search, region, x) and region.insert(search.point(x), search.tolerances(x)):
        search.add(x, proved=True)
    return is_new


def spread_points(search: Search) -> None:
    wanted = search.wanted = search.wanted or DEFAULT_POINTS
    search.clearance, space = _NOTHING, search.space
    ends = np.array(search.nondominated_extremes())
    region = Region((ends @ space.costs.T).min(axis=0), space.stepped)
    for end in ends:
        if len(search.plans) < wanted:
            _take(search, region, end)
    spans = _spans(search, ends)
    intervals = Intervals(search, spans, _NOTHING)
    has_two_ends = len(search.plans) == 2
    if dichotomy.applies(search) and has_two_ends and wanted > 2:
        with search.looking_ahead(intervals.guesses):
            _halve_convex_front(search, region, intervals, wanted)
        if len(search.plans) == wanted:
            search.is_whole = False
            return
    depths = _Depths(search, spans)
    with search.looking_ahead(lambda: depths.guesses(region.boxes)):
        search.is_whole = _take_deepest(search, region, depths, intervals, wanted)
    if search.is_whole and not search.doubts:
        sizes = search.resolution.sizes(np.array(search.plans)).max(axis=0)
        search.error_bound = sizes * np.where(space.stepped, 1e-14 * space.long, _NOTHING)


def _halve_convex_front(search: Search, region: Region, intervals: Intervals, wanted: int) -> None:
    """Add points between the two ends of an LP's front, with one solve for each.

    The front is convex and falls all the way, so the best plan under a limit between its ends is nondominated.
    """
    while True:
        plans = np.array(search.plans)
        depth = convex_depth(plans @ search.space.costs.T / intervals.ranges)
        blur = _NOTHING * search.resolution.sizes(plans).max(axis=0)
        search.error_bound = None if search.doubts else depth * intervals.ranges + 2 * blur
        untried = intervals.widest_first()
        if len(plans) >= wanted or not untried:
            return
        x = intervals.halve(untried[0])
        if x is not None:
            _take(search, region, x)


def _halve_uneven_interval(search: Search, region: Region, intervals: Intervals) -> bool:
    """Try for a plan within an interval that is much wider than even spacing. False if there is no such interval."""
    untried = intervals.widest_first()
    # Evenly spread points are a grid with one dimension fewer than there are objectives.
    steps_across = len(search.plans) ** (1 / (search.space.count - 1)) - 1
    if not untried or round(untried[0].share * steps_across, 3) <= _UNEVEN:
        return False
    x = intervals.halve(untried[0])
    if x is not None:
        x = search.improved(x)
        if intervals.is_inside(untried[0], x):
            _take(search, region, x)
    return True


def _take_deepest(search: Search, region: Region, depths: _Depths, intervals: Intervals, wanted: int) -> bool:
    """Add points until there are as many as are wanted, and say whether no plan is left out."""
    space, missed = search.space, -np.inf
    while len(region.boxes):
        bounds = depths.at_most(region.boxes)
        greatest, box = max(0.0, bounds.max(initial=missed)), region.boxes[bounds.argmax()]
        blur = _NOTHING * search.resolution.sizes(np.array(search.plans)).max(axis=0)
        bound = greatest * depths.spans + 2 * blur * (space.long | ~space.stepped)
        search.error_bound = bound if not search.doubts and greatest < np.inf else None
        if len(search.plans) < wanted and _halve_uneven_interval(search, region, intervals):
            continue
        if (x := depths.deepest.get(box.tobytes())) is None:
            depths.sound(box)
            continue
        # A depth of about nothing does not prove a box empty. Its own limits do.
        if not _is_clear(search, region, x) and not search.doubts:
            x = search.minimise(np.eye(space.count)[space.stepped.argmin()], _inside(search, box))
        if x is not None and len(search.plans) >= wanted:
            return False
        if x is None or not _take(search, region, search.improved(x)):
            missed = missed if x is None else max(missed, float(bounds.max()), 0.0)
            region.exclude(box)
    return bool(missed == -np.inf)

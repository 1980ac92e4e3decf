"""What a cover knows: its plans, where no plan lies, and the error bound between the two. A checkpoint keeps it."""

from __future__ import annotations

import hashlib
import math
import time

import numpy as np

from ...solvers.program import Vector
from ..search import Search
from ..stored import unpacked
from ..upper_bounds import local_upper_bounds
from .archive import Archive
from .bound import Cuts

_MOST_BOXES, _MOST_DEFINING = 30_000, 4000
_MOST_STORED = 40_000_000  # numbers in all plans
_BLUR = 2e-6  # of a value's size, for the solvers' tolerances
_REST = 12  # a survey is followed by so many times its length without one


class Knowledge:
    def __init__(self, search: Search) -> None:
        self.search, space = search, search.space
        self.archive, self.cuts = Archive(search), Cuts(space.count)
        search.incumbents = lambda: self.archive.plans
        self.spans = self.first_spans = np.maximum(np.abs(space.costs).sum(axis=1), 1e-300)
        self.boxes, self.depths = np.zeros((0, space.count)), np.zeros(0)
        self.target = 0.0  # the depth that would meet the gap
        self.next_survey, self.most_defining = 0.0, _MOST_DEFINING

    def guess_spans(self, ends: Vector) -> None:
        """From plans, or relaxed ones, that are best in each objective."""
        spans = np.ptp(ends @ self.search.space.costs.T, axis=0)
        sizes = self.search.resolution.sizes(ends).max(axis=0)
        self.spans = self.first_spans = np.where(spans > 1e-4 * sizes, spans, sizes)

    def offer(self, x: Vector, is_proved: bool = False) -> float:
        """What a plan adds to the hypervolume; 0 if it fails its check, or is dominated."""
        verifier, bounds = self.search.verifier, self.search.space.program.bounds
        if not verifier.accepts(x := verifier.tidy(x, bounds), bounds):
            return 0.0
        if (gain := self.archive.add(x, is_proved, self.spans)) or is_proved:
            self.search.keep(_key("proved" if is_proved else "plan", x), [x])
        return gain

    def bound_sum(self, weights: Vector, least: float) -> None:
        if not np.isfinite(least):
            return
        self.cuts.add_sum(weights, least)
        self._note_cut("sum", np.append(weights, least))

    def bound_corner(self, corner: Vector) -> None:
        self.cuts.add_corner(corner)
        self._note_cut("corner", corner)

    def _note_cut(self, kind: str, numbers: Vector) -> None:
        self.search.checkpoint.keep(self.search.prefix + _key(kind, numbers), numbers.tolist())
        if len(self.boxes):
            self.depths = self.cuts.depths(self.boxes, self.spans)

    def resume(self) -> None:
        search = self.search
        for key, stored in search.checkpoint.entries.items():
            kind = key.removeprefix(search.prefix).split()[:2]
            if kind in (["cover", "plan"], ["cover", "proved"]):
                x = unpacked(stored, search.space.program.width)[0]
                self.archive.add(x, kind[1] == "proved", self.spans)
            elif kind == ["cover", "sum"]:
                self.cuts.add_sum(np.array(stored[:-1]), stored[-1])
            elif kind == ["cover", "corner"]:
                self.cuts.add_corner(np.array(stored))

    def survey(self, at_once: bool = False) -> bool:
        """Work out the boxes and the error bound, unless that was done a moment ago. Whether the gap is met."""
        if (began := time.monotonic()) < self.next_survey and not at_once:
            return False
        archive, search = self.archive, self.search
        if len(archive.plans) * search.space.program.width > _MOST_STORED:
            archive.keep(archive.spread(int(0.8 * len(archive.plans)), self.spans))
        ranges, blur = np.ptp(archive.points, axis=0), self._blur()
        self.spans = np.where(ranges > 10 * blur, ranges, self.first_spans)
        self.boxes = self._boxes()
        self.depths = self.cuts.depths(self.boxes, self.spans)
        depth = max(0.0, float(self.depths.max()))
        bound, is_stepped = depth * self.spans + blur, search.space.stepped & ~search.space.rounded
        search.error_bound = np.where(is_stepped, np.floor(bound), bound) if depth < math.inf else None
        words = f"error bound {100 * depth:.2g}% of each range, points" if depth < 1 else "points"
        search.run.progress(words, len(archive.plans), None)
        # An objective with no range yet has no share of it to spare.
        self.target = search.gap if (ranges > 10 * blur).all() else 0.0
        self.next_survey = time.monotonic() + _REST * (time.monotonic() - began)
        enough = np.maximum(search.gap * ranges, 2 * blur)
        return search.error_bound is not None and bool((search.error_bound <= enough).all())

    def _boxes(self) -> Vector:
        """If there would be too many, those of fewer points: a bound for some of the points holds for all."""
        archive = self.archive
        while True:
            defining = archive.points[archive.spread(self.most_defining, self.spans)]
            if (boxes := local_upper_bounds(defining, _MOST_BOXES)) is not None:
                return boxes
            self.most_defining = max(1, len(defining) * 2 // 3)

    def _blur(self) -> Vector:
        space, points = self.search.space, self.archive.points
        extremes = {*points.argmin(axis=0).tolist(), *points.argmax(axis=0).tolist()}
        sizes = np.max([self.search.resolution.sizes(self.archive.plans[k]) for k in extremes], axis=0)
        return np.asarray(np.where(space.stepped & ~space.long, 1e-9, _BLUR) * sizes + _BLUR * self.spans)


def _key(kind: str, numbers: Vector) -> str:
    return f"cover {kind} {hashlib.sha256(numbers.tobytes()).hexdigest()[:16]}"

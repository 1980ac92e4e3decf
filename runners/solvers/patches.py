"""A plan near the bound of a large MILP, on which a solver may spend minutes before it has any good one.

The relaxation gives the bound, and is rounded by a MILP over what it leaves fractional. Then small patches of the
plan are solved afresh, chiefly where it differs from the relaxation.
"""

from __future__ import annotations

import math
import time
from contextlib import suppress
from dataclasses import replace

import numpy as np

from .engine import Tuning
from .incumbent import Incumbent
from .links import Links
from .opening import open_session
from .outcome import Outcome, SolverError, Status
from .program import Mask, Program, Vector
from .run import Run

_LARGE = 4000  # integers, and rows
_FIRST_PATCH, _PATCH_SECONDS = 200.0, 1.5
_PATIENCE = 12  # patches, in which a twentieth of the way to the gap must be gained


def is_large(program: Program) -> bool:
    return bool(min(program.integer.sum(), program.height) > _LARGE)


def is_worth_patching(program: Program, run: Run) -> bool:
    """Only a solve that may stop at a gap can end without the solver's own search."""
    return bool(run.gap and program.is_linear and is_large(program))


def is_within_gap(outcome: Outcome, run: Run) -> bool:
    return outcome.x is not None and outcome.value - outcome.bound <= run.gap * abs(outcome.value)


def better_of(outcome: Outcome, near: Outcome) -> Outcome:
    """The solver's own, unless it lost the patched plan that it started from."""
    is_unproved = outcome.status in (Status.FEASIBLE, Status.STOPPED)
    if near.x is not None and outcome.value > near.value + 1e-7 * abs(near.value):
        is_sound = is_unproved and outcome.bound <= near.value
        return replace(near, bound=max(near.bound, outcome.bound)) if is_sound else near
    if is_unproved:
        outcome.bound = max(outcome.bound, min(near.bound, outcome.value))
    return outcome


def patched(program: Program, cost: Vector, run: Run) -> Outcome:
    """Never called optimal, and STOPPED if no plan came of it."""
    run.progress("solving the relaxation", 0, None)
    began = time.monotonic()
    with suppress(SolverError):
        relaxed = open_session(program.relaxed(), run, Tuning.RELAXATION).minimise(cost)
        if relaxed.status is Status.OPTIMAL and not relaxed.is_blurred:
            return _Patches(program, cost, relaxed, run).search(max(5.0, time.monotonic() - began))
    return Outcome(Status.STOPPED)


class _Patches(Incumbent):
    def __init__(self, program: Program, cost: Vector, relaxed: Outcome, run: Run) -> None:
        super().__init__(program, cost, Outcome(Status.STOPPED, bound=relaxed.value))
        self.guide = relaxed.plan
        self.run = run
        self.links = Links(program)
        self.choices = self.links.choices
        self.draw = np.random.default_rng(0)

    def search(self, seconds: float) -> Outcome:
        free = ~self.choices | (np.abs(self.guide - np.round(self.guide)) > 1e-6)
        for _ in range(3):
            if self.best.x is None:
                self._solve(free, np.round(self.guide), seconds, self.run.gap / 2)
                free = free | self.links.beside(free & self.choices)
        size, values = _FIRST_PATCH, [math.inf] * _PATIENCE
        while self.best.x is not None and not is_within_gap(self.best, self.run):
            way = self.best.value - self.best.bound - self.run.gap * abs(self.best.value)
            if values[-_PATIENCE] - self.best.value < way / 20 or self.run.budget.must_stop():
                break
            values.append(self.best.value)
            self.run.progress("improving the plan", len(values) - _PATIENCE, None)
            began = time.monotonic()
            self._solve(self._patch(int(size)), self.best.x, 2 * _PATCH_SECONDS, self.run.gap / 200)
            size *= float(np.clip(_PATCH_SECONDS / (time.monotonic() - began + 1e-3), 0.4, 2.5) ** 0.3)
        return self.best

    def _patch(self, size: int) -> Mask:
        """A few clusters, so that what one gives up another can take."""
        differing = np.flatnonzero(self.choices & (np.abs(self.guide - self.best.plan) > 1e-6))
        free = np.zeros(self.program.width, dtype=bool)
        free[self.draw.permutation(differing)[: self.draw.integers(2, 3 + size // 60)]] = True
        while (room := size - int(free.sum())) > 0 and (
            beside := self.links.beside(free) & self.choices
        ).any():
            free[self.draw.permutation(np.flatnonzero(beside))[:room]] = True
        free[self.draw.permutation(differing[~free[differing]])[: max(room, 0)]] = True
        return self.links.with_dependants(free)

    def _solve(self, free: Mask, x: Vector, seconds: float, gap: float) -> None:
        """`gap` is a share of the whole cost, of which this part may have little."""
        share = abs(self.best.bound) / max(abs(float(self.cost[free] @ self.guide[free])), 1e-300)
        self.solve_for(free, x, replace(self.run.within(seconds), gap=min(0.05, gap * share)))

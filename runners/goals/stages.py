"""Optimising in turn: each stage keeps what the earlier ones won."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..problem.criterion import Criterion
from ..solvers.face import optimal_face
from ..solvers.linearised import Linearised
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.patches import better_of, is_within_gap, is_worth_patching, patched
from ..solvers.program import Bounds, Program, Vector, extent
from ..solvers.run import Run
from ..solvers.scaling import MagnitudeError
from ..solvers.session import Minimiser, own_size
from ..solvers.verify import EASINGS
from .ties import search_ties

# A search of whole numbers leaves this much of a time limit for breaking its ties.
_SHARE_FOR_TIES = 0.1
_MOST_SECONDS_FOR_TIES = 30.0
# A gain of this share of a value is round-off.
_NO_GAIN = 1e-13


class Stages:
    """`program` gains a row that holds each stage's optimum. `x` is the plan so far."""

    def __init__(self, program: Program, run: Run, start: Vector | None = None) -> None:
        self.program, self.run, self.start = program, run, start
        self.x: Vector | None = None
        self.status = Status.STOPPED
        self.bound = -math.inf  # on the cost of the first stage
        self.duals: Vector | None = None  # of the first stage, if it was an LP
        self.held: dict[int, float] = {}  # row: the size of its terms
        self.has_ties_to_break = False  # whether the first stage must leave some time for later ones
        self.is_unproved = False  # whether a search was given up, so that later ones get bounded effort
        self._session: Minimiser | None = None

    def minimise(self, costs: Sequence[Vector]) -> list[Status]:
        """Run a stage for each cost, in one session, and say how each ended. Stops when there is no plan."""
        rows = range(self.program.height, self.program.height + len(costs))
        for cost in costs:
            self.program = self.program.with_rows(cost)
        ends = []
        for row, cost in zip(rows, costs, strict=True):
            is_first = self.x is None
            outcome = self.solve(self.program.padded(cost))
            if is_first:
                self.status, self.bound = outcome.status, outcome.bound
                self.duals = outcome.duals
            ends.append(outcome.status)
            if outcome.x is not None:
                self._hold(row, outcome, self.program.padded(cost))
            if self.x is None:
                break
        return ends

    def solve(self, cost: Vector) -> Outcome:
        """Minimise within what is held, and take the plan. The caller holds what it wants kept."""
        if (
            self.x is not None
            and len(self.x) == len(cost)
            and cost @ self.x <= extent(cost, self.program.bounds)[0]
        ):
            return Outcome(Status.OPTIMAL, self.x, float(cost @ self.x), float(cost @ self.x))
        if self.x is None:
            outcome = self._solve_first(cost)
        elif self.is_unproved:
            outcome = self._solve_unproved(cost, self.program.padded(self.x))
        else:
            outcome = self._solve_later(cost)
        if outcome.x is not None:
            self.x = outcome.x
            self.is_unproved |= self._is_search_given_up(outcome)
        return outcome

    def session(self) -> Minimiser:
        known = self._session
        if (
            known is None
            or known.program.matrix is not self.program.matrix
            or (known.program.integer is not self.program.integer)
        ):
            known = self._session = open_session(self.program, self.run)
        return known

    def _is_search_given_up(self, outcome: Outcome) -> bool:
        """Say whether a search of whole numbers ended short of its proof. Linearisation never has one to give up."""
        is_searched = self.program.integer.any() and not isinstance(self._session, Linearised)
        return bool(is_searched and outcome.status is Status.FEASIBLE)

    def _solve_first(self, cost: Vector) -> Outcome:
        seconds_left = self.run.budget.seconds_left
        is_timed_search = (
            math.isfinite(seconds_left) and self.program.is_linear and self.program.integer.any()
        )
        if not (self.has_ties_to_break and is_timed_search):
            return self._search(self.session(), cost, self.run)
        kept_seconds = min(_SHARE_FOR_TIES * seconds_left, _MOST_SECONDS_FOR_TIES)
        shorter_run = self.run.within(seconds_left - kept_seconds)
        outcome = self._search(open_session(self.program, shorter_run), cost, shorter_run)
        self.run.budget.cut_short |= shorter_run.budget.cut_short
        return outcome

    def _search(self, session: Minimiser, cost: Vector, run: Run) -> Outcome:
        if not is_worth_patching(self.program, run):
            return session.minimise(cost, self.program.bounds, self.start)
        near = patched(self.program, cost, run)
        if self.start is not None and cost @ self.start < near.value:
            # The patches gained nothing, unless the start is no plan, and then the solver ignores it.
            return better_of(session.minimise(cost, self.program.bounds, self.start), near)
        # One that reaches its bound is left for the solver to prove.
        if is_within_gap(near, run) and near.value - near.bound > 1e-7 * abs(near.value):
            return near
        outcome = session.minimise(cost, self.program.bounds, near.x)
        return better_of(outcome, near)

    def _solve_later(self, cost: Vector) -> Outcome:
        """Solve a stage after proved ones in full."""
        try:
            outcome = self._solve_held(self.session(), cost, self.program.bounds, self.x)
        except (SolverError, MagnitudeError) as error:
            # The plan in hand has been checked, and a later stage could only have improved on it.
            self.run.warn(f"a tie could not be broken: {error}")
            outcome = Outcome(Status.STOPPED)
        if self._gains_nothing(outcome, cost):
            outcome = replace(outcome, x=self.x)
        if outcome.status in (Status.FEASIBLE, Status.STOPPED) and self.status is Status.OPTIMAL:
            self.status = Status.FEASIBLE
            self.run.warn("the optimum is proved, but not that no other plan ties it and is better elsewhere")
        if self._is_search_given_up(outcome):
            # The gap may hide gains that cost nothing.
            return self._solve_unproved(cost, outcome.plan)
        return outcome

    def _gains_nothing(self, outcome: Outcome, cost: Vector) -> bool:
        """Say whether the plan in hand is as good as a new one, which may have used the room left in a held row."""
        if self.x is None or outcome.x is None or len(self.x) != len(cost):
            return False
        loses = (self.program.matrix[list(self.held)] @ (outcome.x - self.x) > 0).any()
        return bool(loses and cost @ self.x <= outcome.value + _NO_GAIN * abs(outcome.value))

    def _solve_unproved(self, cost: Vector, x: Vector) -> Outcome:
        """Improve the whole numbers of the plan x with bounded effort, and then solve for the rest."""
        outcome = search_ties(self.program, cost, x, self.run)
        if outcome.status is not Status.FEASIBLE or self.program.integer.all() or self.run.budget.must_stop():
            return outcome
        fixed = self.program.fixing_integers(outcome.plan)
        with suppress(SolverError):
            rest = self._solve_held(open_session(fixed, self.run), cost, fixed.bounds, outcome.plan)
            if rest.status is Status.UNBOUNDED:
                return rest
            if rest.value < outcome.value:
                # Its duals are left behind, since they hold only for these whole numbers.
                return Outcome(Status.FEASIBLE, rest.x, rest.value)
        return outcome

    def _solve_held(self, session: Minimiser, cost: Vector, exact: Bounds, start: Vector | None) -> Outcome:
        """Minimise within the bounds, and ease the held rows a little if the solver cannot keep them exactly."""
        failure = None
        for easing in EASINGS:
            bounds = exact.copy()
            for row, size in self.held.items():
                bounds.row_upper[row] += easing * size
            try:
                outcome = session.minimise(cost, bounds, start)
            except SolverError as error:
                failure = error
                continue
            if outcome.status is not Status.INFEASIBLE:
                self.program = self.program.within(replace(self.program.bounds, row_upper=bounds.row_upper))
                return outcome
        if failure is not None:
            raise failure
        return Outcome(Status.STOPPED)  # the plan in hand stands, though the solver cannot find it again

    def _hold(self, row: int, outcome: Outcome, cost: Vector) -> None:
        x, bounds = outcome.plan, self.program.bounds.copy()
        size = own_size(cost, x, np.ones(len(x)))
        limit = float(cost @ x)
        if outcome.duals is not None and outcome.scaling is not None:
            # Held by one dense row alone, the next LP is so degenerate that it takes many times longer.
            bounds = optimal_face(self.program, outcome.scaling, cost, x, outcome.duals)
            limit += EASINGS[1] * size
        bounds.row_upper[row] = limit
        self.program, self.held[row] = self.program.within(bounds), size

    def break_ties(self, criteria: Iterable[Criterion]) -> None:
        """Improve each objective in turn, so that the plan is not dominated."""
        wanted = [criterion for criterion in criteria if not criterion.two_sided and criterion.cost.any()]
        if self.x is None or not wanted:
            return
        for criterion, end in zip(wanted, self.minimise([c.cost for c in wanted]), strict=True):
            if end is Status.UNBOUNDED:
                self.run.warn(f"'{criterion.name}' can improve without end at no loss, so it breaks no ties")

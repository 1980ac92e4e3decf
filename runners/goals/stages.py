"""Optimising in turn: each stage keeps what the earlier ones won."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from ..problem.criterion import Criterion
from ..solvers.face import optimal_face
from ..solvers.linearised import Linearised
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.patches import better_of, is_within_gap, is_worth_patching, patched
from ..solvers.program import Program, Vector, extent
from ..solvers.run import Run
from ..solvers.session import Minimiser, own_size
from ..solvers.verify import EASINGS


class Stages:
    """`program` gains a row that holds each stage's optimum. `x` is the plan so far."""

    def __init__(self, program: Program, run: Run, start: Vector | None = None) -> None:
        self.program, self.run, self.start = program, run, start
        self.x: Vector | None = None
        self.status = Status.STOPPED
        self.bound = -math.inf  # on the cost of the first stage
        self.duals: Vector | None = None  # of the first stage, if it was an LP
        self.held: dict[int, float] = {}  # row: the size of its terms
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
        session = self.session()
        if self.x is None:
            outcome = self._solve_first(session, cost)
        else:
            outcome = self._solve_held(session, cost)
            if outcome.status in (Status.FEASIBLE, Status.STOPPED) and self.status is Status.OPTIMAL:
                self.status = Status.FEASIBLE
                self.run.warn(
                    "the optimum is proved, but not that no other plan ties it and is better elsewhere"
                )
        if outcome.x is not None:
            self.x = outcome.x
            is_left_unproved = outcome.status is Status.FEASIBLE and not isinstance(session, Linearised)
            if is_left_unproved and self.program.integer.any():
                # To break the ties of an unproved optimum would be a harder search than the one just left.
                self.program = self.program.fixing_integers(outcome.x)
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

    def _solve_first(self, session: Minimiser, cost: Vector) -> Outcome:
        if self.start is not None or not is_worth_patching(self.program, self.run):
            return session.minimise(cost, self.program.bounds, self.start)
        near = patched(self.program, cost, self.run)
        # One that reaches its bound is left for the solver to prove.
        if is_within_gap(near, self.run) and near.value - near.bound > 1e-7 * abs(near.value):
            return near
        outcome = session.minimise(cost, self.program.bounds, near.x)
        return better_of(outcome, near)

    def _solve_held(self, session: Minimiser, cost: Vector) -> Outcome:
        failure = None
        for easing in EASINGS:
            bounds = self.program.bounds.copy()
            for row, size in self.held.items():
                bounds.row_upper[row] += easing * size
            try:
                outcome = session.minimise(cost, bounds, self.x)
            except SolverError as error:
                failure = error
                continue
            if outcome.status is not Status.INFEASIBLE:
                self.program = self.program.within(bounds)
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

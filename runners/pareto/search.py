"""What every front algorithm works with: the space, a session, and the plans found so far."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import moocore
import numpy as np

from ..solvers.engine import Tuning
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.program import Indices, Vector
from ..solvers.run import Run
from ..solvers.scaling import scale
from ..solvers.session import Minimiser
from ..solvers.verify import Verifier
from .space import Space

# Values of an objective without steps that agree this closely, relative to its size, are the same.
# It is the accuracy to which a session proves an optimum.
SAME_VALUE = 1e-8


class CutShort(Exception):
    """The deadline or Ctrl-C ended the search."""


class NoFront(Exception):
    """There is no plan, or the objective at `objective` has no best value."""

    def __init__(self, status: Status, objective: int | None = None) -> None:
        self.status, self.objective = status, objective


def settled(outcome: Outcome) -> Outcome:
    """The outcome if it is proved. A front cannot be complete on anything less."""
    if outcome.status in (Status.STOPPED, Status.FEASIBLE):
        raise CutShort
    return outcome


class Search:
    """Algorithms `add` plans. One that returns has found the whole front, unless it has left a doubt."""

    def __init__(self, space: Space, names: Sequence[str], run: Run) -> None:
        self.space, self.names, self.run = space, list(names), run
        self.plans: list[Vector] = []
        self.proved: list[bool] = []  # whether the plan is already known to be nondominated
        self.doubts: list[str] = []
        self.sizes = np.zeros(space.count)  # of each objective's terms, the largest met

    @cached_property
    def session(self) -> Minimiser:
        return open_session(self.space.program, self.run, Tuning.REPEATED)

    @cached_property
    def verifier(self) -> Verifier:
        return Verifier(self.space.program, scale(self.space.program)[1])

    @property
    def tolerances(self) -> Vector:
        return np.where(self.space.stepped, 0.5, SAME_VALUE * np.maximum(self.sizes, 1e-6))

    def point(self, x: Vector) -> Vector:
        self.sizes = np.maximum(self.sizes, np.abs(self.space.costs) @ np.abs(x))
        return self.space.costs @ x

    def minimise(self, weights: Vector, limits: Vector | None = None, start: Vector | None = None) -> Outcome:
        """The least weighted sum within limits on the objectives: optimal or infeasible, or it raises."""
        bounds = None if limits is None else self.space.at_most(limits)
        outcome = self.session.minimise(weights @ self.space.costs, bounds, start)
        if outcome.status is Status.UNBOUNDED:
            raise NoFront(outcome.status, int(weights.argmax()))
        if outcome.status is Status.FEASIBLE and not self.run.must_stop():
            self.doubt(f"{self.run.solver} does not prove its plans optimal on this model")
            return outcome
        return settled(outcome)

    def extremes(self) -> list[Vector]:
        """For each objective, a plan that makes it least."""
        plans: list[Vector] = []
        for weights in np.eye(self.space.count):
            outcome = self.minimise(weights, start=plans[-1] if plans else None)
            if outcome.x is None:
                raise NoFront(outcome.status)
            plans.append(outcome.x)
            self.point(outcome.x)
        return plans

    def improved(self, x: Vector, weights: Vector | None = None) -> Vector:
        """A plan at least as good as x in every objective, with the least weighted sum: by default, nondominated."""
        point = self.point(x)
        if weights is None:
            weights = 1 / np.where(self.space.stepped, 1.0, np.maximum(self.sizes, 1e-6) / 1e4)
        for easing in (0.0, 0.01, 1.0):
            outcome = self.minimise(weights, point + easing * self.tolerances * ~self.space.stepped, x)
            if outcome.x is not None:
                return outcome.x
        raise SolverError(f"{self.run.solver} lost a plan that it had found")

    def add(self, x: Vector, proved: bool = False) -> None:
        self.point(x)
        self.plans.append(x)
        self.proved.append(proved)
        self.run.progress("points", len(self.plans), None)

    def offer(self, x: Vector) -> None:
        """Add a plan that no session has checked, if it keeps to the program's limits."""
        if self.verifier.accepts(x, self.space.program.bounds):
            self.add(x)

    def doubt(self, reason: str) -> None:
        if reason not in self.doubts:
            self.doubts.append(reason)

    def nondominated(self) -> Indices:
        """The places of the plans that no other dominates or repeats."""
        if len(self.plans) < 2 or not self.space.count:
            return np.arange(min(1, len(self.plans)))
        order = np.argsort(np.logical_not(self.proved), kind="stable")
        points = np.array([self.space.costs @ self.plans[place] for place in order])
        return np.sort(order[nondominated(points, self.tolerances)])


def nondominated(points: Vector, tolerances: Vector) -> Indices:
    """The rows that no other dominates, taking values within tolerance as equal. Of equal rows, one."""
    ranks = np.zeros_like(points)
    for column, tolerance in enumerate(tolerances):
        order = np.argsort(points[:, column])
        ranks[order[1:], column] = np.cumsum(np.diff(points[order, column]) > tolerance)
    ranks, firsts = np.unique(ranks, axis=0, return_index=True)
    return firsts[:1] if ranks.shape[1] == 1 else firsts[moocore.is_nondominated(ranks)]

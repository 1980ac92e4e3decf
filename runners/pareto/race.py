"""`--solver auto` for a front: time the installed solvers on this model's first subproblems."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..solvers.choice import RESERVE, for_one_solve, racers
from ..solvers.engine import Tuning
from ..solvers.linear_session import LinearSession
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.program import Bounds, Program, Vector
from ..solvers.registry import engine_class
from ..solvers.run import Run
from ..solvers.session import Minimiser
from .space import Space

# The first to race may be hopeless, and gets this long to show that it is not.
_FIRST_SECONDS = 0.5
# Short trials are noisy, so a later solver must finish in this share of the best time.
_CLEAR_LEAD = 0.6
# Merely loading a larger program into each solver would cost more than the choice can save.
_LARGEST_RACED = 50_000
# A winner that takes this many times its trial, and over _PATIENT_SECONDS, on one subproblem has met its limit.
_PATIENCE, _PATIENT_SECONDS = 20, 3.0


@dataclass(frozen=True)
class Choice:
    solver: str
    seconds: dict[str, float] = field(default_factory=dict)  # of each trial; infinite if it lost unfinished

    @property
    def patience(self) -> float:
        """How long one subproblem may take before the reserve takes over."""
        if self.solver == RESERVE or RESERVE not in self.seconds:
            return math.inf
        return max(_PATIENT_SECONDS, _PATIENCE * self.seconds[self.solver])


def unraced(space: Space, run: Run) -> Choice:
    return Choice(for_one_solve(run, needs_prover=not space.program.is_linear).solver)


def race(space: Space, run: Run) -> Choice:
    default = unraced(space, run).solver
    if not space.program.is_linear or space.count < 2 or space.program.matrix.nnz > _LARGEST_RACED:
        return Choice(default)
    seconds: dict[str, float] = {}
    for name in racers():
        run.progress(f"timing {name}", 0, None)
        best = min(seconds.values(), default=math.inf if name == default else _FIRST_SECONDS)
        # A time limit is for finding points, so each trial gets only a little of it.
        allowed = min(best * (_CLEAR_LEAD if seconds else 1), run.budget.seconds_left / 20)
        engine_class(name)  # imported before the clock starts
        seconds[name] = _trial(space, run.on(name).aside(allowed))
    return Choice(
        min(seconds, key=seconds.__getitem__) if min(seconds.values()) < math.inf else default, seconds
    )


def _trial(space: Space, run: Run) -> float:
    """The time for the ends of a chord, and for a subproblem halfway along it."""
    began = time.monotonic()
    try:
        session = open_session(space.program, run, Tuning.REPEATED)
        ends = [session.minimise(cost).x for cost in (space.costs[0], space.costs[1:].sum(axis=0))]
        if ends[0] is not None and ends[1] is not None:
            limits = np.append(np.inf, space.costs[1:] @ (ends[0] + ends[1]) / 2)
            session.minimise(space.costs[0], space.at_most(limits))
    except SolverError:
        return math.inf
    # A warning means that another solver had to stand in.
    return math.inf if run.budget.cut_short or run.tally.warnings else time.monotonic() - began


class _WithReserve:
    """The race's winner, until a subproblem fails or is far harder than those that it won on; then the reserve."""

    def __init__(self, program: Program, choice: Choice, run: Run) -> None:
        self.program, self.choice, self.run, self.winner = program, choice, run, run.within()
        self.session = open_session(program, self.winner, Tuning.REPEATED)

    @cached_property
    def reserve(self) -> Minimiser:
        return open_session(self.program, self.run.on(RESERVE), Tuning.REPEATED)

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        run = self.run
        if not run.tally.successor:
            self.winner.budget.renew(self.choice.patience)
            try:
                outcome = self.session.minimise(cost, bounds, start)
            except SolverError:
                outcome = Outcome(Status.STOPPED)
            is_settled = outcome.status not in (Status.STOPPED, Status.FEASIBLE)
            # After a failure another solver has answered, but the next solve should not wait for one again.
            has_failed = isinstance(self.session, LinearSession) and self.session.has_failed
            if (is_settled and not has_failed) or run.budget.must_stop():
                return outcome
            run.warn(f"{run.solver} was quickest at first but then struggled, so {RESERVE} took over")
            run.tally.successor, start = RESERVE, start if outcome.x is None else outcome.x
        return self.reserve.minimise(cost, bounds, start)


def session_for(program: Program, choice: Choice, run: Run) -> Minimiser:
    if choice.patience < math.inf:
        return _WithReserve(program, choice, run)
    return open_session(program, run, Tuning.REPEATED)

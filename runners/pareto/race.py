"""`--solver auto` for a front: time the installed solvers on this model's first subproblems."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, field

import numpy as np

from ..solvers.engine import Tuning
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.program import Bounds, Program, Vector
from ..solvers.registry import SOLVERS, engine_class, first_installed, is_installed
from ..solvers.run import Run
from ..solvers.session import Minimiser
from .space import Space

# GLPK is either the quickest by far or hopeless, so it goes first with this long to show which.
_GLPK_SECONDS = 0.5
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
        """How long one subproblem may take before HiGHS takes over."""
        if self.solver == "highs" or "highs" not in self.seconds:
            return math.inf
        return max(_PATIENT_SECONDS, _PATIENCE * self.seconds[self.solver])


def race(space: Space, run: Run) -> Choice:
    if len(space.program.products):
        return Choice(first_installed("scip", *SOLVERS))
    if space.count < 2 or space.program.matrix.nnz > _LARGEST_RACED:
        return Choice(first_installed("highs", "scip", *SOLVERS))
    seconds: dict[str, float] = {}
    for name in filter(is_installed, ("glpk", "highs", "scip", "cbc")):
        run.progress(f"timing {name}", 0, None)
        best = min(seconds.values(), default=_GLPK_SECONDS if name == "glpk" else math.inf)
        # A time limit is for finding points, so each trial gets only a little of it.
        seconds[name] = _trial(
            space, name, min(best * (_CLEAR_LEAD if seconds else 1), run.seconds_left / 20), run
        )
    if min(seconds.values(), default=math.inf) == math.inf:
        return Choice(first_installed("highs", "scip", *SOLVERS), seconds)
    return Choice(min(seconds, key=seconds.__getitem__), seconds)


def _trial(space: Space, solver: str, allowed: float, run: Run) -> float:
    """The time for the ends of a chord, and for a subproblem halfway along it."""
    engine_class(solver)  # imported before the clock starts
    trial = Run(solver, (began := time.monotonic()) + allowed)
    try:
        with trial.catching_interrupts():
            session = open_session(space.program, trial, Tuning.REPEATED)
            ends = [session.minimise(cost).x for cost in (space.costs[0], space.costs[1:].sum(axis=0))]
            if ends[0] is not None and ends[1] is not None:
                limits = np.append(np.inf, space.costs[1:] @ (ends[0] + ends[1]) / 2)
                session.minimise(space.costs[0], space.at_most(limits))
    except SolverError:
        return math.inf
    run.interrupted |= trial.interrupted
    # A warning means that another solver had to stand in.
    return math.inf if trial.cut_short or trial.warnings else time.monotonic() - began


class _WithReserve:
    """The race's winner, until a subproblem fails or is far harder than those that it won on; then HiGHS."""

    def __init__(self, program: Program, choice: Choice, run: Run) -> None:
        self.program, self.choice, self.run = program, choice, run
        self.session = open_session(program, run, Tuning.REPEATED)

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        run, deadline, was_cut_short = self.run, self.run.deadline, self.run.cut_short
        if run.solver != self.choice.solver:
            return self.session.minimise(cost, bounds, start)
        run.deadline = min(deadline, time.monotonic() + self.choice.patience)
        try:
            outcome = self.session.minimise(cost, bounds, start)
        except SolverError:
            outcome = Outcome(Status.STOPPED)
        finally:
            run.deadline = deadline
        if outcome.status not in (Status.STOPPED, Status.FEASIBLE) or run.must_stop():
            return outcome
        run.warn(f"{run.solver} was quickest at first but then struggled, so highs took over")
        run.solver, run.cut_short = "highs", was_cut_short
        self.session = open_session(self.program, run, Tuning.REPEATED)
        return self.session.minimise(cost, bounds, start if outcome.x is None else outcome.x)


def session_for(program: Program, choice: Choice, run: Run) -> Minimiser:
    if choice.patience < math.inf:
        return _WithReserve(program, choice, run)
    return open_session(program, run, Tuning.REPEATED)

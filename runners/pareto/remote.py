"""One subproblem in a worker, which keeps the program loaded for the next. Imports neither Pyomo nor pandas."""

from __future__ import annotations

import threading
import uuid
from dataclasses import dataclass, field, replace

from ..solvers.budget import Budget
from ..solvers.controls import Controls
from ..solvers.outcome import Outcome
from ..solvers.program import Bounds, Program, Vector
from ..solvers.run import Run, Tally
from ..solvers.session import Minimiser
from .race import Choice, session_for

_loaded = threading.local()  # solvers' handles must stay on the thread that made them
_MOST_LOADED = 2


@dataclass(frozen=True)
class Job:
    """What all the subproblems of one search share."""

    program: Program
    choice: Choice
    controls: Controls
    token: str = field(default_factory=lambda: uuid.uuid4().hex)


def solve_remotely(
    budget: Budget, job: Job, cost: Vector, bounds: Bounds, start: Vector | None
) -> tuple[Outcome, Tally]:
    """The outcome, and the work that it took. The budget is the same for all of a job."""
    sessions: dict[str, tuple[Minimiser, Tally]] = vars(_loaded).setdefault("sessions", {})
    if job.token not in sessions:
        if len(sessions) >= _MOST_LOADED:
            del sessions[next(iter(sessions))]
        run = Run(job.choice.solver, budget, controls=job.controls)
        sessions[job.token] = session_for(job.program, job.choice, run), run.tally
    session, tally = sessions[job.token]
    before = tally.solves
    return session.minimise(cost, bounds, start), replace(tally, solves=tally.solves - before)

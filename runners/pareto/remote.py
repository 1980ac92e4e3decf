"""One subproblem in a worker, which keeps the program loaded for the next. Imports neither Pyomo nor pandas."""

from __future__ import annotations

import threading
import time
from dataclasses import dataclass

from ..solvers.outcome import Outcome
from ..solvers.program import Bounds, Program, Vector
from ..solvers.run import Run
from .race import Choice, session_for

_loaded = threading.local()  # solvers' handles must stay on the thread that made them


@dataclass(frozen=True)
class Job:
    """What all the subproblems of one search share."""

    token: str
    program: Program
    choice: Choice


def solve_remotely(
    job: Job, cost: Vector, bounds: Bounds, start: Vector | None, seconds: float
) -> tuple[Outcome, Run]:
    """The outcome, and a tally of the work that it took."""
    if getattr(_loaded, "token", None) != job.token:
        _loaded.run = Run(job.choice.solver)
        _loaded.session, _loaded.token = session_for(job.program, job.choice, _loaded.run), job.token
    run: Run = _loaded.run
    run.deadline, run.solves, run.cut_short, run.interrupted = time.monotonic() + seconds, 0, False, False
    return _loaded.session.minimise(cost, bounds, start), run

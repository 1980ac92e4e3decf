"""The way to solve each kind of program with the run's solver."""

from __future__ import annotations

from .engine import Tuning
from .program import Program
from .run import Run
from .session import Minimiser, Session


def open_session(program: Program, run: Run, tuning: Tuning = Tuning.SINGLE) -> Minimiser:
    return Session(program, run, tuning)

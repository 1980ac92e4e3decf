"""The way to solve each kind of program with the run's solver."""

from __future__ import annotations

from .engine import Tuning
from .linearised import Linearised
from .program import Program
from .ratio import Ratios, RatioSession
from .registry import engine_class
from .run import Run
from .session import Minimiser, Session


def open_session(program: Program, run: Run, tuning: Tuning = Tuning.SINGLE) -> Minimiser:
    if (ratios := Ratios.of(program)) is not None:
        return RatioSession(ratios, run, tuning)
    if len(program.products) and not engine_class(run.solver).takes_products:
        return Linearised(program, run, tuning)
    return Session(program, run, tuning)

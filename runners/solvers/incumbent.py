"""The best plan so far of a linear MILP, which is improved by solving for some columns with the others held."""

from __future__ import annotations

from .outcome import Outcome, SolverError, Status
from .program import Mask, Program, Vector
from .run import Run
from .scaling import MagnitudeError, scaling_of
from .session import Session
from .verify import Verifier


class Incumbent:
    """`best` only ever takes a plan that the whole program accepts, and that costs no more."""

    def __init__(self, program: Program, cost: Vector, best: Outcome) -> None:
        self.program = program
        self.cost = cost
        self.best = best
        self.verifier = Verifier(program, scaling_of(program))

    def solve_for(self, free: Mask, x: Vector, run: Run) -> None:
        """Solve for the free columns, with the others as they are in x."""
        part = self.program.among(free, x)
        start = None if self.best.x is None else x[free]
        try:
            outcome = Session(part, run).minimise(self.cost[free], start=start)
        except (SolverError, MagnitudeError):
            return  # only this chance of a better plan is lost
        if outcome.x is not None:
            plan = x.copy()
            plan[free] = outcome.x
            self._offer(plan)

    def _offer(self, plan: Vector) -> None:
        value = float(self.cost @ plan)
        if value <= self.best.value and self.verifier.accepts(plan, self.program.bounds):
            self.best = Outcome(Status.FEASIBLE, plan, value, min(value, self.best.bound))

"""The solves of a cover, each whole in itself so that any worker can take it. Imports neither Pyomo nor pandas."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace

import numpy as np

from ...solvers.budget import Budget
from ...solvers.controls import NO_CONTROLS, Controls
from ...solvers.engine import Tuning
from ...solvers.opening import open_session
from ...solvers.outcome import Outcome, SolverError, Status
from ...solvers.program import Mask, Program, Vector
from ...solvers.run import Run, Tally


@dataclass(frozen=True)
class Subproblem:
    """Minimise weights @ shares @ x and, with a box, also 1 - d: the plan must lie d within each of its sides."""

    program: Program
    shares: Vector  # the objectives, each over its span
    weights: Vector
    box: Vector | None = None  # in the same terms
    start: Vector | None = None
    gap: float = 0.0  # relative
    seconds: float = np.inf
    solver: str = ""
    tuning: Tuning = Tuning.SINGLE

    def among(self, free: Mask) -> Subproblem:
        """With the other columns held as in the start, and left out."""
        assert self.start is not None
        held = np.where(free, 0.0, self.start)
        return replace(
            self,
            program=self.program.among(free, self.start),
            shares=self.shares[:, free],
            box=None if self.box is None else self.box - self.shares @ held,
            start=self.start[free],
        )

    def as_program(self) -> tuple[Program, Vector, Vector | None]:
        """With its cost and its start. A box's rows come last, and so does the column 1 - d."""
        cost = self.weights @ self.shares
        if self.box is None:
            return self.program, cost, self.start
        shares, sides = self.shares[np.isfinite(self.box)], self.box[np.isfinite(self.box)]
        rows = np.column_stack([shares, -np.ones(len(sides))])
        program = self.program.with_columns(1, -np.inf).with_rows(rows, upper=sides - 1)
        start = None if self.start is None else np.append(self.start, 1 + (shares @ self.start - sides).max())
        return program, np.append(cost, 1.0), start


@dataclass
class Solved:
    outcome: Outcome
    plans: list[Vector] = field(default_factory=list)  # the best first; the others are not checked
    is_proved: bool = False  # that no plan dominates the first
    seconds: float = 0.0
    tally: Tally = field(default_factory=Tally)
    failure: str = ""


def solve_subproblem(budget: Budget, subproblem: Subproblem, controls: Controls = NO_CONTROLS) -> Solved:
    began = time.monotonic()
    run = Run(subproblem.solver, budget.child(subproblem.seconds), subproblem.gap, controls=controls)
    solved, width = Solved(Outcome(Status.STOPPED), tally=run.tally), subproblem.program.width
    try:
        program, cost, start = subproblem.as_program()
        outcome = open_session(program, run, subproblem.tuning).minimise(cost, start=start)
        solved.plans = [
            x[:width] for x in (outcome.x, *outcome.met) if x is not None and outcome.x is not None
        ]
        solved.outcome = replace(outcome, met=[], duals=None, scaling=None)
        is_best = outcome.status is Status.OPTIMAL and not outcome.is_blurred
        solved.is_proved = is_best and bool(subproblem.weights.all())
        if solved.plans and not subproblem.weights.all():
            seconds = (
                max(0.05, (time.monotonic() - began) / 3) if program.integer.any() else subproblem.seconds
            )
            _improve(solved, subproblem, replace(run, budget=budget.child(seconds)))
    except SolverError as error:
        solved.failure = "" if solved.plans else str(error)
    solved.seconds = time.monotonic() - began
    return solved


def _improve(solved: Solved, subproblem: Subproblem, run: Run) -> None:
    """A solve that gave some objective no weight may have left it needlessly bad."""
    shares, x = subproblem.shares, solved.plans[0]
    program = subproblem.program.with_rows(shares, upper=shares @ x)
    outcome = open_session(program, run, subproblem.tuning).minimise(shares.sum(axis=0), start=x)
    if outcome.x is not None:
        solved.plans.insert(0, outcome.x)
        solved.is_proved = outcome.status is Status.OPTIMAL and not outcome.is_blurred

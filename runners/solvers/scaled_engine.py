"""A program loaded into one solver in scaled units, whose answers come back in the program's own units."""

from __future__ import annotations

import numpy as np

from .engine import Engine, Tuning
from .outcome import Outcome, Status
from .program import Bounds, Program, Vector
from .registry import engine_class
from .run import Run
from .scaling import Scaling


class ScaledEngine:
    """Passes solves to the run's solver. It converts units and counts solves, and checks nothing."""

    def __init__(self, scaled: Program, scaling: Scaling, run: Run) -> None:
        self.scaled = scaled
        self.scaling = scaling
        self.run = run
        self.engines: dict[Tuning, Engine] = {}

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None, tuning: Tuning) -> Outcome:
        """Return the solver's own answer, in the program's units."""
        if (bounds.lower > bounds.upper).any() or (bounds.row_lower > bounds.row_upper).any():
            return Outcome(Status.INFEASIBLE)
        if not self.scaled.width:
            return self._without_columns(bounds)
        if self.run.budget.must_stop():
            return Outcome(Status.STOPPED)
        if tuning not in self.engines:
            self.engines[tuning] = engine_class(self.run.solver)(self.scaled, self.run, tuning)

        # A fixed column's cost is a constant, which could only blur the others. But a gap is a share of it too.
        free_cost = cost if self.run.gap else np.where(bounds.lower < bounds.upper, cost, 0.0)
        is_constant = cost != free_cost
        constant = float(cost[is_constant] @ bounds.lower[is_constant])
        units = self.scaling.columns
        factor = self.scaling.cost_factor(free_cost)
        scaled_start = None if start is None else start / units

        self.run.tally.solves += 1
        outcome = self.engines[tuning].minimise(
            free_cost * units * factor, self.scaling.bounds(bounds), scaled_start
        )
        self.run.budget.cut_short |= outcome.status is Status.STOPPED

        outcome.bound = outcome.bound / factor + constant
        outcome.met = [plan * units for plan in outcome.met]
        if outcome.x is not None:
            outcome.x = outcome.x * units
            outcome.value = float(cost @ outcome.x)
        if outcome.duals is not None:
            outcome.duals = outcome.duals * self.scaling.rows / factor
            outcome.scaling = self.scaling
        return outcome

    def _without_columns(self, bounds: Bounds) -> Outcome:
        """Solve a program whose rows are all constants, which solvers refuse."""
        round_off = 1e-11
        if (bounds.row_lower > round_off).any() or (bounds.row_upper < -round_off).any():
            return Outcome(Status.INFEASIBLE)
        return Outcome(Status.OPTIMAL, np.zeros(0), 0.0, duals=np.zeros(self.scaled.height))

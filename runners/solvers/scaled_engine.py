"""A program loaded into one solver in scaled units, whose answers come back in the program's own units."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .controls import Kind
from .engine import Engine, Tuning
from .outcome import Outcome, Status
from .program import Bounds, Program, Vector
from .registry import adapter_name, engine_class
from .run import Run
from .scaling import Scaling
from .verify import Verifier


class ScaledEngine:
    """Passes solves to the run's solver. It converts units and counts solves.

    Here the user's options reach their solver, and a proof that they make doubtful is withdrawn.
    """

    def __init__(self, scaled: Program, scaling: Scaling, run: Run) -> None:
        self.scaled = scaled
        self.scaling = scaling
        self.run = run
        self.controls = run.controls.for_solver(adapter_name(run.solver))
        self.engines: dict[Tuning, Engine] = {}

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None, tuning: Tuning) -> Outcome:
        """Return the solver's answer in the program's units, less any claim that rests on an untrusted option."""
        if tuning is Tuning.CAREFUL or not self.controls.has(Kind.UNTRUSTED):
            return self._minimise(cost, bounds, start, tuning)
        # After a careful solve, one without costs asks whether there is any plan, which is a verdict too.
        if Tuning.CAREFUL in self.engines and not cost.any():
            return self._minimise(cost, bounds, start, Tuning.CAREFUL)
        outcome = self._minimise(cost, bounds, start, tuning)
        if outcome.status is Status.STOPPED:
            return Outcome(Status.STOPPED, outcome.x, outcome.value)
        if outcome.x is not None and self._is_plan(outcome.x, bounds):
            return Outcome(Status.FEASIBLE, outcome.x, outcome.value)
        if outcome.x is not None:
            self.run.warn(
                "a plan that the solver options gave broke the model, so it was solved without them"
            )
        return self._minimise(cost, bounds, start, Tuning.CAREFUL)

    def _is_plan(self, x: Vector, bounds: Bounds) -> bool:
        """Whether x keeps the rows once it is rounded. A nonlinear program is left to its session's check."""
        if not self.scaled.is_linear:
            return True
        verifier = Verifier(self.scaled, Scaling(np.ones(self.scaled.height), np.ones(self.scaled.width)))
        scaled_bounds = self.scaling.bounds(bounds)
        scaled_x = x / self.scaling.columns
        if not verifier.is_near(scaled_x, scaled_bounds):
            return False
        # With whole numbers, a plan that leans on the tolerance may be beyond repair.
        tolerances = 1e-3 if self.scaled.integer.any() else 1.0
        return verifier.accepts(verifier.tidy(scaled_x, scaled_bounds), scaled_bounds, tolerances)

    def _minimise(self, cost: Vector, bounds: Bounds, start: Vector | None, tuning: Tuning) -> Outcome:
        if (bounds.lower > bounds.upper).any() or (bounds.row_lower > bounds.row_upper).any():
            return Outcome(Status.INFEASIBLE)
        if not self.scaled.width:
            return self._without_columns(bounds)
        if self.run.budget.must_stop():
            return Outcome(Status.STOPPED)
        if tuning not in self.engines:
            self.engines[tuning] = self._new_engine(tuning)
        engine = self.engines[tuning]

        # A fixed column's cost is a constant, which could only blur the others. But a gap is a share of it too.
        free_cost = cost if engine.allows_gap else np.where(bounds.lower < bounds.upper, cost, 0.0)
        is_constant = cost != free_cost
        constant = float(cost[is_constant] @ bounds.lower[is_constant])
        units = self.scaling.columns
        factor = self.scaling.cost_factor(free_cost)
        scaled_start = None if start is None else start / units

        self.run.tally.solves += 1
        engine.cost_factor = factor
        if self.controls.seconds < math.inf:
            engine.run.budget.renew(self.controls.seconds)
        outcome = self._logged(engine, free_cost * units * factor, self.scaling.bounds(bounds), scaled_start)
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

    def _new_engine(self, tuning: Tuning) -> Engine:
        """Load the program. A careful solve is the check on the others, so it gets no untrusted option."""
        controls = self.controls.without(Kind.UNTRUSTED) if tuning is Tuning.CAREFUL else self.controls
        run = replace(self.run, controls=controls)
        if controls.seconds < math.inf:
            run = run.within(controls.seconds)
        engine = engine_class(run.solver)(self.scaled, run, tuning)
        if (controls.threads or 1) > 1 and not engine.takes_threads():
            run.warn(f"{run.solver} cannot be given more threads, so --threads has no effect on it")
        return engine

    def _logged(self, engine: Engine, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        """Solve, with the solver's log under a heading if the user keeps one."""
        if self.controls.log is None:
            return engine.minimise(cost, bounds, start)
        heading = (
            f"{self.run.solver}: {self.scaled.height} rows, {self.scaled.width} columns, "
            f"{self.scaled.integer.sum()} integer; costs scaled by {engine.cost_factor:.10g}"
        )
        with self.controls.log.section(heading, self.run.warn) as log_file:
            engine.log_file = log_file
            return engine.minimise(cost, bounds, start)

    def _without_columns(self, bounds: Bounds) -> Outcome:
        """Solve a program whose rows are all constants, which solvers refuse."""
        round_off = 1e-11
        if (bounds.row_lower > round_off).any() or (bounds.row_upper < -round_off).any():
            return Outcome(Status.INFEASIBLE)
        return Outcome(Status.OPTIMAL, np.zeros(0), 0.0, duals=np.zeros(self.scaled.height))

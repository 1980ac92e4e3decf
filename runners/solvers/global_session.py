"""One nonlinear program held in the global solver, with no plan that has not been checked."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from .bilinear import loosened, polished, scale_bilinear
from .choice import PROVER
from .cleaning import cleaned
from .curves import without_noise
from .engine import Tuning
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector, with_true_objectives
from .run import Run
from .scaled_engine import ScaledEngine
from .scaling import Scaling, scale
from .verify import Verifier

# Branching on products closes a gap only in the limit, so there the proof is less sharp.
_BILINEAR_OPTIMALITY = 3e-6
_QUICK_SECONDS = 1.0


class GlobalSession:
    def __init__(
        self, program: Program, run: Run, tuning: Tuning = Tuning.SINGLE, scaling: Scaling | None = None
    ) -> None:
        self.program, self.run, self.tuning = program, run.on(PROVER), tuning
        whole = program.within(program.with_whole_ends(program.bounds))
        self.scaled, self.scaling = scale_bilinear(whole) if len(program.products) else scale(whole, scaling)
        self.verifier = Verifier(program, self.scaling)
        self.engine = ScaledEngine(self.scaled, self.scaling, self.run)

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        """Minimise cost @ x, within the program's bounds or these. A start that is no plan is ignored."""
        cost = self.program.padded(cost)
        bounds = self.program.with_whole_ends(bounds or self.program.bounds)
        if start is not None and not (len(start) == len(cost) and self.verifier.accepts(start, bounds)):
            start = None
        began = time.monotonic()
        try:
            outcome = self._solve(cost, bounds, start, self.tuning)
            # Presolve has called nearly tight problems infeasible, and a quick answer is cheap to check.
            is_quick = time.monotonic() - began < _QUICK_SECONDS
            if outcome.status is Status.INFEASIBLE and self.tuning is Tuning.SINGLE and is_quick:
                outcome = self._second_opinion(cost, bounds) or outcome
        except SolverError:
            self.engine.engines.clear()
            outcome = self._solve(cost, bounds, start, Tuning.CAREFUL)
        unproved = outcome.status in (Status.STOPPED, Status.FEASIBLE)
        if unproved and start is not None and cost @ start < outcome.value:
            return Outcome(Status.FEASIBLE, start, float(cost @ start), outcome.bound)
        if outcome.x is not None and not self.program.integer.all() and not self.program.curves:
            x = cleaned(self.verifier, outcome.x, bounds, cost)
            value = float(cost @ x)
            return replace(outcome, x=x, value=value, bound=min(outcome.bound, value))
        return outcome

    def _second_opinion(self, cost: Vector, bounds: Bounds) -> Outcome | None:
        """The careful options' answer, if they soon find a plan."""
        probe = GlobalSession(self.program, self.run.within(_QUICK_SECONDS), Tuning.CAREFUL, self.scaling)
        try:
            has_plan = probe.minimise(np.zeros_like(cost), bounds).x is not None
        except SolverError:
            has_plan = False
        return self._solve(cost, bounds, None, Tuning.CAREFUL) if has_plan else None

    def _solve(self, cost: Vector, bounds: Bounds, start: Vector | None, tuning: Tuning) -> Outcome:
        """A held optimum leaves a sliver of plans, which the solver may cut off. So search a little wider
        than the start, and then bring the plan back within the true rows."""
        wider = bounds if start is None else loosened(self.program, self.verifier, bounds, start)
        raw = self.engine.minimise(cost, wider, start, tuning)
        if raw.status is Status.UNBOUNDED:
            # The solver confuses infeasible with unbounded. A solve without costs cannot be unbounded.
            probe = self.engine.minimise(np.zeros_like(cost), bounds, None, tuning)
            if probe.x is not None:
                return Outcome(Status.UNBOUNDED)
            return Outcome(Status.STOPPED if probe.status is Status.STOPPED else Status.INFEASIBLE)
        if raw.status is Status.INFEASIBLE and start is not None:
            raise SolverError(f"{self.run.solver} called a problem infeasible that has a plan")
        if raw.x is None:
            return raw
        columns, x = self.scaling.columns, self.verifier.tidy(raw.x, bounds)
        slack = _BILINEAR_OPTIMALITY * float(np.abs(cost) @ np.maximum(np.abs(x), columns))
        if self.program.curves:
            tried = (self.verifier.tidy(without_noise(x), bounds), x)
            plans = [with_true_objectives(self.program, plan) for plan in tried]
        else:
            exact = polished(self.scaled.within(self.scaling.bounds(bounds)), cost * columns, x / columns)
            plans = [self.verifier.tidy(exact * columns, bounds), x]
        plans = [plan for plan in plans if self.verifier.accepts(plan, bounds)]
        if not plans:
            raise SolverError(f"{self.run.solver} returned a plan that breaks the model's constraints")
        bound = raw.value if raw.status is Status.OPTIMAL and raw.bound == -np.inf else raw.bound
        if self.program.curves and start is not None and cost @ start < bound - 10 * slack:
            return Outcome(Status.FEASIBLE, start, float(cost @ start))  # a known plan disproves the bound
        for plan in plans:
            if raw.status is Status.OPTIMAL and (value := float(cost @ plan)) <= bound + slack:
                return Outcome(Status.OPTIMAL, plan, value, value)
        value = float(cost @ plans[0])
        return Outcome(Status.FEASIBLE, plans[0], value, min(bound, value))

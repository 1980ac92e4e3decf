"""One nonlinear program held in the global solver in fixed units, with no plan that has not been checked."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from .bilinear import loosened, polished
from .engine import Tuning
from .nonlinear.checks import NonlinearVerifier
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector, with_true_objectives
from .run import Run
from .scaled_engine import ScaledEngine
from .scaling import Scaling

# Branching on continuous variables closes a gap only in the limit, so the proof is less sharp than a linear one.
_OPTIMALITY = 3e-6
# Ten times the solver's tolerance.
_NOISE = 1e-6
_SECOND_OPINION_SECONDS = 1.0


@dataclass(frozen=True)
class Aids:
    """What a session adds to one solve."""

    # Leads from a point that the solver's tolerances spoil to a plan nearby.
    repair: Callable[[Vector], Vector]
    # Whether the bounds may hold an earlier optimum, of which the start is a plan.
    is_held: bool = False


class Prover:
    """Gives SCIP's own verdict. `GlobalSession` weighs that against a local search."""

    def __init__(self, program: Program, scaled: Program, scaling: Scaling, run: Run, tuning: Tuning) -> None:
        self.program = program
        self.scaled = scaled
        self.scaling = scaling
        self.run = run
        self.tuning = tuning
        self.verifier = NonlinearVerifier(program, scaling)
        self.engine = ScaledEngine(scaled, scaling, run)
        self.aids = Aids(lambda x: x)

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None, aids: Aids) -> Outcome:
        """Solve, and once more without presolve if that fails. UNBOUNDED comes with a plan."""
        self.aids = aids
        if start is not None and not self.verifier.accepts(start, bounds):
            start = None
        try:
            outcome = self._solve(cost, bounds, start, self.tuning)
        except SolverError:
            self.engine.engines.clear()
            return self._solve(cost, bounds, start, Tuning.CAREFUL)
        # Presolve has called nearly tight problems infeasible.
        if outcome.status is Status.INFEASIBLE and self.tuning is Tuning.SINGLE:
            plan = self._plan_without_presolve(bounds)
            if plan is not None:
                return self._solve_carefully(cost, bounds, Outcome(Status.FEASIBLE, plan, float(cost @ plan)))
        return outcome

    def tolerance(self, cost: Vector, x: Vector) -> float:
        """Return by how much a plan's cost may exceed the bound, and still count as proved."""
        return _OPTIMALITY * float(np.abs(cost) @ np.maximum(np.abs(x), self.scaling.columns))

    def _plan_without_presolve(self, bounds: Bounds) -> Vector | None:
        probe = Prover(
            self.program, self.scaled, self.scaling, self.run.within(_SECOND_OPINION_SECONDS), Tuning.CAREFUL
        )
        try:
            return probe._solve(np.zeros(self.program.width), bounds, None, Tuning.CAREFUL).x
        except SolverError:
            return None

    def _solve_carefully(self, cost: Vector, bounds: Bounds, known: Outcome) -> Outcome:
        """Try to prove a plan with tighter tolerances and no presolve. It stands if that gives nothing better."""
        with suppress(SolverError):
            outcome = self._solve(cost, bounds, known.x, Tuning.CAREFUL)
            if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED) or outcome.value < known.value:
                return outcome
        return known

    def _solve(self, cost: Vector, bounds: Bounds, start: Vector | None, tuning: Tuning) -> Outcome:
        # A held optimum leaves a sliver of plans, which the solver may cut off. So it searches a little wider
        # than the start, and the plan is then brought back within the true rows.
        wider = bounds
        if start is not None and self.aids.is_held:
            wider = loosened(self.program, self.verifier, bounds, start)
        raw = self.engine.minimise(cost, wider, start, tuning)
        if raw.status is Status.UNBOUNDED and cost.any():
            # The solver confuses infeasible with unbounded. A solve without costs cannot be unbounded.
            probe = self._solve(np.zeros_like(cost), bounds, start, tuning)
            if probe.x is None:
                return Outcome(probe.status)
            return Outcome(Status.UNBOUNDED, probe.x, float(cost @ probe.x))
        if raw.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            if start is not None:
                raise SolverError(f"{self.run.solver} called a problem infeasible that has a plan")
            return Outcome(Status.INFEASIBLE)
        if raw.x is None:
            return raw

        bound = float(raw.value if raw.status is Status.OPTIMAL and raw.bound == -np.inf else raw.bound)
        plans = self._repairs(raw.x, cost, bounds)
        if not plans:
            repaired = self.aids.repair(raw.x)
            plans = [repaired] if self.verifier.accepts(repaired, bounds) else []
        if not plans and raw.status is Status.STOPPED:
            return Outcome(Status.STOPPED, bound=bound)
        if not plans:
            raise SolverError(f"{self.run.solver} returned a plan that breaks the model's constraints")
        for plan in plans:
            value = float(cost @ plan)
            if raw.status is Status.OPTIMAL and value <= bound + self.tolerance(cost, raw.x):
                return Outcome(Status.OPTIMAL, plan, value, min(bound, value))
        value = float(cost @ plans[0])
        outcome = Outcome(Status.FEASIBLE, plans[0], value, min(bound, value))
        if raw.status is Status.OPTIMAL and tuning is not Tuning.CAREFUL and not self.run.gap:
            # The optimum leaned on a tolerance, as it can beside a big-M, so the bound is too low for any plan.
            return self._solve_carefully(cost, bounds, outcome)
        return outcome

    def _repairs(self, raw: Vector, cost: Vector, bounds: Bounds) -> list[Vector]:
        """Return those versions of the solver's point that are plans, from the cleanest down."""
        units = self.scaling.columns
        x = self.verifier.tidy(raw, bounds)
        if self.program.curves:
            without_noise = self.verifier.tidy(np.where(np.abs(x) > _NOISE * units, x, 0.0), bounds)
            plans = [with_true_objectives(self.program, plan) for plan in (without_noise, x)]
        else:
            exact = polished(self.scaled.within(self.scaling.bounds(bounds)), cost * units, x / units)
            plans = [self.verifier.tidy(exact * units, bounds), x]
        return [plan for plan in plans if self.verifier.accepts(plan, bounds)]

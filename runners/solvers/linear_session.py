"""The way to a verdict on a linear program: solve it as it stands, check the answer, and do more only if need be.

1. The run's solver takes the program as it stands.
2. If the check shows that a penalty or a long number may have blurred the answer, it tries again with safeguards.
3. If it fails, another solver takes over.
4. `infeasible` is said only with a checked certificate, or when a second solver agrees.

No later step can take away a plan that an earlier one found and that passed the strict check.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np

from .certificates import proves_infeasible, violation_program
from .choice import for_many_lps, other_solvers, solver_with_duals
from .engine import Tuning
from .outcome import Outcome, SolverError, Status
from .penalties import PenaltySession
from .program import Bounds, Program, Vector
from .run import Run
from .safeguards import safeguarded_session
from .scaling import MagnitudeError, Scaling, scaling_of
from .session import Minimiser


class LinearSession:
    """Minimises costs over one linear program. With `needs_duals`, only solvers that give duals take over."""

    def __init__(
        self, program: Program, run: Run, tuning: Tuning = Tuning.SINGLE, needs_duals: bool = False
    ) -> None:
        self.program = program
        self.run = run
        self.tuning = tuning
        self.needs_duals = needs_duals
        self.sessions: dict[str, Minimiser] = {}
        self.has_failed = False  # whether the run's solver has failed on some solve

    @cached_property
    def scaling(self) -> Scaling:
        return scaling_of(self.program)

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        """Minimise cost @ x, within the program's bounds or these. A start that is no plan is ignored."""
        cost = self.program.padded(cost)
        bounds = bounds or self.program.bounds
        failure = None
        try:
            outcome = self._session(self.run.solver).minimise(cost, bounds, start)
            if outcome.is_blurred and outcome.status is Status.FEASIBLE:
                return self._after_wrong_duals(outcome, cost, bounds)
            if outcome.status is not Status.INFEASIBLE or not self._is_verdict(bounds):
                return outcome
        except SolverError as error:
            failure = error
            self.has_failed = True
        if self._has_certificate_of_infeasibility(bounds):
            return Outcome(Status.INFEASIBLE)
        return self._by_other_solvers(cost, bounds, start, failure)

    def _session(self, solver: str) -> Minimiser:
        if solver not in self.sessions:
            is_first = solver == self.run.solver
            run = self.run if is_first else self.run.on(solver)
            tuning = self.tuning if is_first else Tuning.SINGLE
            self.sessions[solver] = safeguarded_session(self.program, run, tuning, self.needs_duals)
        return self.sessions[solver]

    def _after_wrong_duals(self, unproved: Outcome, cost: Vector, bounds: Bounds) -> Outcome:
        """Let another solver try for the proof of an LP. The plan in hand stands if that gives nothing better."""
        failure = SolverError(f"the duals of {self.run.solver} did not bear out its optimum")
        with suppress(SolverError):
            outcome = self._by_other_solvers(cost, bounds, unproved.x, failure)
            if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED):
                return outcome
        self.run.warn(f"{failure}, so the plan is not proved")
        return unproved

    def _is_verdict(self, bounds: Bounds) -> bool:
        """Return whether "infeasible" would be said of the model, and not of one among a search's many boxes."""
        if self.tuning is not Tuning.REPEATED:
            return True
        stated = self.program.bounds
        return all(np.array_equal(side, vars(stated)[name]) for name, side in vars(bounds).items())

    def _has_certificate_of_infeasibility(self, bounds: Bounds) -> bool:
        bounds = self.program.with_whole_ends(bounds)
        if (bounds.lower > bounds.upper).any() or (bounds.row_lower > bounds.row_upper).any():
            return True
        program, cost = violation_program(self.program, self.scaling, bounds)
        # A certificate is checked, so it may come from any solver that is quick and gives duals.
        run = self.run.on(for_many_lps(self.run.solver)).without_weakening()
        with suppress(SolverError, MagnitudeError):
            weights = PenaltySession(program, run, Tuning.SINGLE).minimise(cost).duals
            return weights is not None and proves_infeasible(self.program, self.scaling, bounds, weights)
        return False

    def _by_other_solvers(
        self, cost: Vector, bounds: Bounds, start: Vector | None, failure: SolverError | None
    ) -> Outcome:
        """Ask the others in turn, after the run's solver has failed or, with no `failure`, has found no plan."""
        first = self.run.solver
        found_no_plan = first if failure is None else ""
        for solver in other_solvers(first, bool(self.program.integer.any()), self.needs_duals):
            try:
                outcome = self._second_opinion(solver, cost, bounds, start, bool(found_no_plan))
            except (SolverError, MagnitudeError):
                continue
            if outcome.status is Status.STOPPED:
                if found_no_plan:
                    self.run.warn(
                        f"{found_no_plan} found no plan, but the time ran out before that was confirmed"
                    )
                return outcome
            if outcome.status is not Status.INFEASIBLE:
                reason = failure or f"{first} called a problem infeasible that has a plan"
                self.run.warn(f"{reason}, so {solver} took its place")
                return outcome
            if found_no_plan or not self._is_verdict(bounds):
                return outcome
            found_no_plan = solver
        raise failure or SolverError(
            f"{first} found no plan, and no other solver could confirm that there is none"
        )

    def _second_opinion(
        self, solver: str, cost: Vector, bounds: Bounds, start: Vector | None, expects_no_plan: bool
    ) -> Outcome:
        session = self._session(solver)
        if expects_no_plan:
            # Whether there is any plan is the easier question, and most often the only one.
            any_plan = session.minimise(np.zeros_like(cost), bounds, start)
            if any_plan.x is None:
                return Outcome(any_plan.status)
            start = any_plan.x
        return session.minimise(cost, bounds, start)


def session_with_duals(program: Program, run: Run, tuning: Tuning = Tuning.SINGLE) -> LinearSession:
    """Return a session on an LP that gives duals, from another solver if the run's has none."""
    return LinearSession(program, run.on(solver_with_duals(run)), tuning, needs_duals=True)

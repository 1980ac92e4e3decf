"""Programs with nonlinear terms other than products, whose units must suit the plan that is to be proved."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .choice import for_curves
from .engine import Tuning
from .global_session import GlobalSession
from .nonlinear.checks import NonlinearVerifier
from .nonlinear.intervals import tightest_bounds
from .nonlinear.local_search import LocalSearch
from .nonlinear.overflow import with_safe_logistics
from .nonlinear.powers import PowerCases
from .nonlinear.units import refuse_huge_terms, scale_curved, scaling_near
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .prover import Aids, Prover
from .run import Run
from .scaling import MagnitudeError, Scaling
from .verify import Verifier

# A row's unit still serves if it is at most so many times coarser, or finer, than the one that suits a plan.
_COARSER, _FINER = 16.0, 1e3
_MOST_SOLVES = 4
_UNEVEN = "the model's terms differ too much in size for a proof; tighter bounds may help"
_UNBOUNDED_SECONDS = 2.0


class CurvedSession(GlobalSession):
    """Gives SCIP the program with its variable powers split into cases. `latest` holds it in the present units."""

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(with_safe_logistics(program), for_curves(run), tuning)
        self.cases = PowerCases(self.program)
        self.latest: Prover | None = None

    @cached_property
    def verifier(self) -> Verifier:
        """The check of the local search's plans, in units that depend on no plan and are never above 1."""
        bounds = tightest_bounds(self.program, self.program.bounds)
        scaling = scaling_near(self.program, bounds, np.clip(0.0, bounds.lower, bounds.upper))
        return NonlinearVerifier(
            self.program, Scaling(np.maximum(scaling.rows, 1.0), np.minimum(scaling.columns, 1.0))
        )

    def _is_plan(self, x: Vector, bounds: Bounds) -> bool:
        """A start may be an earlier plan, which was checked in the units that suit it."""
        if not np.isfinite(x).all():
            return False
        scaling = scaling_near(self.program, tightest_bounds(self.program, self.program.bounds), x)
        return NonlinearVerifier(self.program, scaling).accepts(x, bounds)

    def _tolerance(self, cost: Vector, x: Vector) -> float:
        if self.latest is None:
            return 0.0
        return self.latest.tolerance(self.cases.program.padded(cost), self.cases.point(x))

    def _prove(self, search: LocalSearch) -> Outcome:
        """Solve in units that suit the best point known, and again if SCIP's plan wants others."""
        start = None if search.has_run_off else search.best
        refuse_huge_terms(self.program, search.tight, start)
        if self.run.budget.must_stop():
            return Outcome(Status.STOPPED)
        if search.has_run_off:
            return self._solve_briefly(search)
        try:
            if start is not None or self.latest is None:
                self._change_units(search.typical_point(), search.bounds)
        except MagnitudeError:
            if start is None:
                raise
            self.run.warn(_UNEVEN)
            return Outcome(Status.STOPPED)
        return self._in_suitable_units(search, self._solve(search, start))

    def _in_suitable_units(self, search: LocalSearch, outcome: Outcome) -> Outcome:
        """Solve again for as long as the plan needs other units than those in which it was found."""
        for _ in range(_MOST_SOLVES):
            if outcome.x is None or outcome.status is Status.UNBOUNDED or search.is_beyond_horizon(outcome.x):
                return outcome
            outcome = self._polished(search, outcome)
            if search.has_run_off:
                return outcome
            refuse_huge_terms(self.program, search.tight, outcome.x)
            try:
                if not self._change_units(outcome.plan, search.bounds):
                    return outcome
                start = outcome.x if self._is_plan(outcome.plan, search.bounds) else search.best
                again = self._solve(search, start)
            except (SolverError, MagnitudeError):
                break
            if again.x is None:
                break
            outcome = again
        # What was proved in units that do not suit the plan is no proof.
        self.run.warn(_UNEVEN)
        if self._is_plan(outcome.plan, search.bounds):
            return Outcome(Status.FEASIBLE, outcome.x, outcome.value)
        if search.best is None and not self.run.budget.must_stop():
            raise SolverError(f"{self.run.solver} returned a plan that breaks the model's constraints")
        return Outcome(Status.STOPPED)

    def _polished(self, search: LocalSearch, outcome: Outcome) -> Outcome:
        """Take the search's plan for SCIP's if it is as good, since SCIP's may lean on its tolerances."""
        if self.tuning is not Tuning.REPEATED:
            self._descended(search, outcome.plan)
        good_enough = max(outcome.value, outcome.bound + self._tolerance(search.cost, outcome.plan))
        if search.best is None or search.has_run_off or search.value > good_enough:
            return outcome
        return replace(outcome, x=search.best, value=search.value)

    def _solve_briefly(self, search: LocalSearch) -> Outcome:
        """See whether SCIP soon calls the program unbounded. On many such programs it would branch for ever."""
        brief = CurvedSession(self.program, self.run.within(_UNBOUNDED_SECONDS), self.tuning)
        brief._change_units(search.typical_point(), search.bounds)
        return brief._solve(search, None)

    def _change_units(self, x: Vector, bounds: Bounds) -> bool:
        """Load the program in units that suit this point, unless the present ones do. Return whether it was loaded."""
        program = self.cases.program
        program = program.within(program.with_whole_ends(program.bounds))
        point = self.cases.point(x)
        scaling = scaling_near(program, tightest_bounds(program, program.bounds), point)
        if self.latest is not None and not self._is_needed(scaling, self.latest.scaling, point, bounds):
            return False
        self.latest = Prover(program, scale_curved(program, scaling, point), scaling, self.run, self.tuning)
        return True

    def _is_needed(self, wanted: Scaling, present: Scaling, point: Vector, bounds: Bounds) -> bool:
        """Return whether a proof at this point in the present units would be worth less than in the wanted ones."""
        program = self.cases.program
        coarseness = wanted.rows / present.rows
        objectives = [curve.row for curve in program.curves if curve.defines is not None]
        if coarseness[program.curved_rows].min() < 1 / _FINER or (coarseness[objectives] > _COARSER).any():
            return True
        # A coarse constraint only admits more, so it does no harm unless the point leans on it.
        is_broken = Verifier(program, wanted).excess(point, self.cases.bounds(bounds)) > 1
        return bool((is_broken & (coarseness > 1))[program.curved_rows].any())

    def _solve(self, search: LocalSearch, start: Vector | None) -> Outcome:
        assert self.latest is not None
        cost = self.cases.program.padded(search.cost)
        bounds = self.cases.bounds(search.bounds)
        width = self.program.width
        aids = Aids(lambda x: self.cases.point(self._descended(search, x[:width])), self.has_given_plan)
        if start is not None:
            start = self.cases.point(start)
        outcome = self.latest.minimise(cost, bounds, start, aids)
        if outcome.x is None or self.cases.program is self.program:
            return outcome

        # The cases hold only to a tolerance, so the plan is judged by the powers themselves.
        x = search.completed(outcome.x[:width])
        if not self._is_plan(x, search.bounds):
            raise SolverError(f"{self.run.solver} returned a plan that gets a variable power wrong")
        value = float(search.cost @ x)
        if outcome.status is Status.OPTIMAL and value > outcome.bound + self._tolerance(search.cost, x):
            outcome.status = Status.FEASIBLE
        return replace(outcome, x=x, value=value)

"""Nonlinear programs: a local search finds a plan, SCIP tries to prove it, and the search then tries to refute SCIP."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from .bilinear import scale_bilinear
from .budget import Budget
from .choice import PROVER, for_many_lps
from .cleaning import cleaned
from .engine import Tuning
from .linear_session import LinearSession
from .nonlinear.descent import thread_pools
from .nonlinear.local_search import Effort, LocalSearch
from .nonlinear.overflow import may_overflow
from .nonlinear.poles import falls_at, is_hidden_by, poles_within, search_beside
from .nonlinear.reduced import Rows
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Products, Program, Vector, without_rows
from .prover import Aids, Prover
from .run import Run
from .scip_process import warm_up
from .verify import Verifier

_THOROUGH = Effort(starts=60, work=1.5e6)
# Whole numbers make a local search dear and weak, and are what SCIP is best at.
_MODERATE = Effort(starts=20, work=2e5)
_BRIEF = Effort(starts=10, work=5e4)
# For each of the hundreds of like solves of a front.
_GLANCE = Effort(starts=2, work=1e4)
# The search before SCIP may take this share of the time that is left.
_SHARE_OF_TIME = 0.5
# A plan refutes a bound if it beats it by so many of the proof's tolerances.
_REFUTING = 10
_MOMENT_SECONDS = 0.3
_AT_A_POLE = "the objective improves without end where a logarithm or a divisor nears 0"
_BESIDE_A_POLE = f"a logarithm's argument or a divisor is nearer to 0 than {PROVER} looks"
_OVERFLOW = "an exponential within a logarithm or a divisor may overflow, which tighter bounds would prevent"


class GlobalSession:
    """Solves a program with products of variables. `CurvedSession` extends it to all other nonlinear terms."""

    def __init__(self, program: Program, run: Run, tuning: Tuning = Tuning.SINGLE) -> None:
        self.program = program
        self.run = run.on(PROVER)
        self.tuning = tuning
        self.rows = Rows(program)
        self.has_solved = False
        self.has_given_plan = False  # whether the start of the present solve is a plan
        # Both take a good part of a second, and neither should come out of the search's share of the time.
        if self.run.budget.seconds_left > 0:
            warm_up()
            thread_pools()

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        """Minimise cost @ x, within the program's bounds or these. A start that is no plan serves as a guess."""
        cost = self.program.padded(cost)
        bounds = self.program.with_whole_ends(bounds or self.program.bounds)
        if (bounds.lower > bounds.upper).any() or (bounds.row_lower > bounds.row_upper).any():
            return Outcome(Status.INFEASIBLE)
        search = LocalSearch(self.rows, self.verifier, cost, bounds)
        guesses = [] if start is None or len(start) > len(cost) else [self.program.padded(start)]
        self.has_given_plan = bool(guesses) and self._is_plan(guesses[0], bounds)
        if self.has_given_plan:
            search.keep(guesses[0])
        budget = self.run.budget
        search_budget = budget.child(_SHARE_OF_TIME * budget.seconds_left)
        search.explore(guesses, self._first_effort(), search_budget)
        self.has_solved = True

        if search.best is not None and not cost.any():
            return Outcome(Status.OPTIMAL, search.best, 0.0, 0.0)
        # Towards a pole SCIP would branch for ever, so the poles are tried before it if a plan is known.
        has_plan = search.best is not None
        if search.best is not None and (doubt := self._doubt_at_poles(search, search.best)):
            return self._unproved(search, doubt)

        verdict = self._verdict(search)
        if verdict.status is Status.INFEASIBLE and search.best is None:
            verdict = self._checked_infeasible(search)
        if verdict.status is Status.UNBOUNDED:
            return self._checked_unbounded(search, verdict)
        if verdict.x is None and search.best is None:
            return self._checked_without_plan(search, verdict)
        if verdict.x is not None and not has_plan and (doubt := self._doubt_at_poles(search, verdict.x)):
            return self._unproved(search, doubt)
        if verdict.x is not None and self.program.curves and self.tuning is not Tuning.REPEATED:
            # A false proof is most easily refuted by the neighbours of its own plan.
            search.keep(verdict.x)
            with search.limited(_BRIEF, budget.child()):
                search.step_whole_numbers()
        return self._checked_plan(search, verdict)

    @cached_property
    def prover(self) -> Prover:
        whole = self.program.within(self.program.with_whole_ends(self.program.bounds))
        scaled, scaling = scale_bilinear(whole)
        return Prover(self.program, scaled, scaling, self.run, self.tuning)

    @cached_property
    def verifier(self) -> Verifier:
        """The check of the local search's plans."""
        return self.prover.verifier

    def _is_plan(self, x: Vector, bounds: Bounds) -> bool:
        return self.verifier.accepts(x, bounds)

    def _prove(self, search: LocalSearch) -> Outcome:
        """Return SCIP's verdict, after starting it from the search's best plan."""
        aids = Aids(partial(self._descended, search), self.has_given_plan)
        return self.prover.minimise(search.cost, search.bounds, search.best, aids)

    def _descended(self, search: LocalSearch, x: Vector) -> Vector:
        """Return where a local descent from x ends, with the whole numbers held."""
        x = search.completed(x)
        with search.limited(_BRIEF, self.run.budget.child()):
            return search.completed(search.descend(x, search.integer)[0])
        return x  # the effort ran out

    def _tolerance(self, cost: Vector, x: Vector) -> float:
        return self.prover.tolerance(cost, x)

    def _first_effort(self) -> Effort:
        """Products alone get little, since SCIP's own heuristics and its relaxation serve them well."""
        if self.tuning is Tuning.REPEATED and self.has_solved:
            return _GLANCE if self.program.curves else Effort(starts=0, work=0)
        if self.program.curves:
            return _MODERATE if self.program.integer.any() else _THOROUGH
        return _GLANCE if self.has_given_plan else _BRIEF

    def _verdict(self, search: LocalSearch) -> Outcome:
        try:
            return self._prove(search)
        except SolverError as error:
            if search.best is None:
                search.explore([], _THOROUGH, self.run.budget, far=True)
            if search.best is None:
                raise
            self.run.warn(f"{error}; so a plan is from a local search, and is not proved")
            return Outcome(Status.STOPPED)

    def _checked_infeasible(self, search: LocalSearch) -> Outcome:
        """Let `infeasible` stand only if a further search finds no plan, and is not cut short."""
        if not search.is_possible and self.tuning is not Tuning.REPEATED:
            doubt = "the model is too large for a local search to confirm that"
            return self._infeasible_if_linear_rows_are(search.bounds, doubt)
        effort = _GLANCE if self.tuning is Tuning.REPEATED else _BRIEF
        budget = self.run.budget.child()
        search.explore([], effort, budget, far=True)
        if search.best is None:
            with search.limited(effort, budget):
                for pole in poles_within(self.program, search.tight):
                    search_beside(pole, search, search.typical_point())
        if search.best is not None:
            return self._verdict(search)
        if budget.cut_short and self.run.budget.must_stop():
            return Outcome(Status.STOPPED)
        return Outcome(Status.INFEASIBLE)

    def _checked_without_plan(self, search: LocalSearch, verdict: Outcome) -> Outcome:
        """Return a verdict that has no plan, less whatever an overflow may have made SCIP claim."""
        if not may_overflow(self.program, search.tight):
            return verdict
        if verdict.status is Status.INFEASIBLE:
            return self._infeasible_if_linear_rows_are(search.bounds, _OVERFLOW)
        return Outcome(Status.STOPPED)

    def _infeasible_if_linear_rows_are(self, bounds: Bounds, doubt: str) -> Outcome:
        """Let an `infeasible` that is in doubt stand only if the linear rows bear it out."""
        linear = without_rows(self.program.within(bounds), self.program.curved_rows)
        linear = replace(linear, products=Products(), curves=())
        run = self.run.on(for_many_lps()).without_weakening()
        if LinearSession(linear, run).minimise(np.zeros(linear.width)).status is Status.INFEASIBLE:
            return Outcome(Status.INFEASIBLE)
        self.run.warn(f"{PROVER} found no plan, but {doubt}")
        return Outcome(Status.STOPPED)

    def _checked_unbounded(self, search: LocalSearch, verdict: Outcome) -> Outcome:
        """Let `unbounded` stand only if the search too finds its best plans at the horizon."""
        search.keep(verdict.plan)
        if not search.has_run_off:
            search.explore([verdict.plan], _THOROUGH, self.run.budget, far=True)
        if search.runs_on(_THOROUGH, self._at_least_a_moment()):
            return Outcome(Status.UNBOUNDED)
        return self._unproved(
            search, f"{PROVER} called the model unbounded, which a local search could not confirm"
        )

    def _checked_plan(self, search: LocalSearch, verdict: Outcome) -> Outcome:
        """Return the best plan of either source, and SCIP's bound unless some plan refutes it."""
        cost = search.cost
        x = verdict.x if search.best is None else search.best
        assert x is not None
        tolerance = self._tolerance(cost, x)
        if verdict.x is not None and verdict.value <= search.value + 0.1 * tolerance:
            x = verdict.x
            tolerance = self._tolerance(cost, x)

        if search.value < verdict.bound - _REFUTING * tolerance:
            return self._unproved(search, f"a local search beat the bound that {PROVER} gave")
        # SCIP takes 1e20 for infinity, and may call a plan optimal because it can go no farther.
        if cost.any() and (search.is_beyond_horizon(x) or (self.program.curves and search.has_run_off)):
            search.keep(x)
            return self._unproved(
                search, "the objective seems to improve without end, so a bound may be missing"
            )
        if may_overflow(self.program, search.tight):
            search.keep(x)
            return self._unproved(search, _OVERFLOW)

        if not self.program.curves and not self.program.integer.all():
            x = cleaned(self.verifier, x, search.bounds, cost)
        value = float(cost @ x)
        if verdict.status is Status.OPTIMAL:
            return Outcome(Status.OPTIMAL, x, value, value)
        if verdict.status is Status.FEASIBLE and value <= verdict.bound + tolerance and not self.run.gap:
            return Outcome(Status.OPTIMAL, x, value, value)
        return Outcome(Status.FEASIBLE, x, value, min(verdict.bound, value))

    def _doubt_at_poles(self, search: LocalSearch, x: Vector) -> str | None:
        """Search beside the poles from the plan x. Return what rules out a bound there, if anything does."""
        poles = poles_within(self.program, search.tight) if search.cost.any() else []
        if not poles:
            return None
        search.keep(x)
        effort = _BRIEF if self.tuning is Tuning.REPEATED else _MODERATE
        with search.limited(effort, self._at_least_a_moment()):
            if any(falls_at(pole, search, x) for pole in poles):
                return _AT_A_POLE
            # A better plan that this finds will refute SCIP's bound.
            for pole in poles:
                search_beside(pole, search, x)
        best = search.best
        assert best is not None
        return _BESIDE_A_POLE if any(is_hidden_by(pole, search, best) for pole in poles) else None

    def _at_least_a_moment(self) -> Budget:
        """Return the time for a check. A verdict is given even when time is up, so its check gets a moment."""
        budget = self.run.budget.child()
        return Budget(_MOMENT_SECONDS) if budget.seconds_left < _MOMENT_SECONDS else budget

    def _unproved(self, search: LocalSearch, doubt: str) -> Outcome:
        """Return the best plan with no bound, and say why."""
        self.run.warn(f"{doubt}; the plan is not proved")
        return Outcome(Status.FEASIBLE, search.best, search.value)

"""One solver's best answer to a linear program, with safeguards against extreme numbers only where they are needed.

The safeguards change the program, and can make it many times harder: sums take the place of their names
(`definitions.py`), long whole numbers are split into digits (`digits.py`), and an LP is refined (`penalties.py`). So
the program is first solved without them. That answer stands if its check shows that the numbers have not blurred it.
"""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np

from .certificates import Slackness
from .definitions import DefinedSession, Definitions
from .digits import LONGEST_PLAIN, DigitSession, is_long_cost, long_rows
from .engine import Tuning
from .lattice import whole_multiples
from .outcome import Outcome, SolverError, Status
from .penalties import DUAL_TOLERANCE, PenaltySession, is_wide_cost
from .program import Bounds, Indices, Program, Vector, row_extremes
from .registry import engine_class
from .run import Run
from .scaling import MagnitudeError
from .session import OPTIMALITY, Minimiser, Session
from .verify import CLEAN, FEASIBILITY

# Prices are summed from terms of the size of the objective, so this share of it is their round-off.
_VALUE_ROUND_OFF = 1e-13


def safeguarded_session(program: Program, run: Run, tuning: Tuning, needs_duals: bool) -> Minimiser:
    """Return a session on the run's solver. With `needs_duals` no name is substituted, since that loses them."""
    definitions = None if needs_duals else Definitions.of(program)
    if definitions is None or not program.integer.any():
        return SafeguardedSession(program, run, tuning, definitions)
    # With integers, solvers have cut off the optimum of a named sum without a trace, so no check could call for this.
    return DefinedSession(program, definitions, lambda unnamed: SafeguardedSession(unnamed, run, tuning))


class SafeguardedSession:
    """Minimises costs with the run's solver. `definitions` are the names that an LP may need substituted."""

    def __init__(
        self, program: Program, run: Run, tuning: Tuning, definitions: Definitions | None = None
    ) -> None:
        self.program = program
        self.run = run
        self.tuning = tuning
        self.is_lp = not program.integer.any()
        self.penalties = PenaltySession(program, run, tuning)
        self.scaling = self.penalties.scaling
        self.definitions = definitions
        self.long_rows = long_rows(program)
        # A front that must tell apart the last steps of a long objective has asked for the safeguards.
        self.skips_plain_solve = bool(program.exact_rows)

    @cached_property
    def plain(self) -> Minimiser:
        """The program as it stands. With integers there are no duals to check, so its units follow its limits."""
        return (
            Session(self.program, self.run, self.tuning, scaling=self.scaling)
            if self.is_lp
            else self.penalties
        )

    @cached_property
    def safeguarded(self) -> Minimiser:
        if not self.is_lp:
            return DigitSession(self.program, self.run, self.tuning)
        if self.definitions is None:
            return self.penalties
        return DefinedSession(
            self.program, self.definitions, lambda unnamed: PenaltySession(unnamed, self.run, self.tuning)
        )

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        """Minimise cost @ x, within the program's bounds or these. Raises SolverError only if it has no plan."""
        cost = self.program.padded(cost)
        bounds = bounds or self.program.bounds
        if self.skips_plain_solve:
            return self.safeguarded.minimise(cost, bounds, start)
        is_extreme = self._has_extreme_numbers(cost, bounds)
        try:
            outcome = self.plain.minimise(cost, bounds, start)
        except (SolverError, MagnitudeError):
            if not is_extreme:
                raise
            return self.safeguarded.minimise(cost, bounds, start)
        # No certificate speaks for whole numbers, and nobody confirms a search's many empty boxes.
        is_unconfirmed = bool(len(self.long_rows)) or self.tuning is Tuning.REPEATED
        if outcome.status is Status.INFEASIBLE and is_extreme and is_unconfirmed:
            return self.safeguarded.minimise(cost, bounds, start)
        if outcome.status is not Status.OPTIMAL or self._is_sharp(outcome, cost, bounds, is_extreme):
            return outcome
        # A search's later solves are like this one, so they would need the safeguards too.
        self.skips_plain_solve = self.tuning is Tuning.REPEATED
        return self._sharpened(outcome, cost, bounds)

    def _has_extreme_numbers(self, cost: Vector, bounds: Bounds) -> bool:
        if self.definitions is not None:
            return True
        if self.is_lp:
            return bool(self.penalties.wide.any()) or is_wide_cost(cost, bounds, self.scaling.columns)
        return bool(len(self.long_rows)) or is_long_cost(self.program, cost, self.tuning)

    def _sharpened(self, plain: Outcome, cost: Vector, bounds: Bounds) -> Outcome:
        """Solve again with safeguards. If they fail, the plain solve's plan stands, but not its proof."""
        try:
            outcome = self.safeguarded.minimise(cost, bounds, plain.plan)
        except (SolverError, MagnitudeError) as error:
            self.run.warn(f"the model's numbers are too far apart for a proof: {error}")
            outcome = Outcome(Status.STOPPED)
        if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED) or outcome.is_blurred:
            return outcome
        if outcome.status is Status.INFEASIBLE and not self._keeps_wide_rows(plain.plan, bounds):
            return outcome
        terms = float(np.abs(self._expanded(cost)) @ (np.abs(plain.plan) + self.scaling.columns))
        best = outcome if outcome.value < plain.value else plain
        return replace(best, status=Status.FEASIBLE, bound=min(best.value, plain.value - OPTIMALITY * terms))

    def _expanded(self, cost: Vector) -> Vector:
        """Return the cost with sums in the place of their names."""
        return cost if self.definitions is None else np.asarray(cost @ self.definitions.sums)

    def _is_sharp(self, outcome: Outcome, cost: Vector, bounds: Bounds, is_extreme: bool) -> bool:
        """Return whether an optimum that was found without safeguards is as sure as one found with them."""
        if not is_extreme:
            # Checking the duals would take as long as one of a search's many small solves.
            is_checked = outcome.duals is not None and self.tuning is not Tuning.REPEATED
            return not is_checked or self._has_right_duals(outcome, cost, bounds)
        if self.is_lp:
            return self._keeps_wide_rows(outcome.plan, bounds) and self._has_right_duals(
                outcome, cost, bounds
            )
        if not cost.any():  # any checked plan is then the best
            return True
        return not (self._has_risky_limit(bounds) or self._hides_a_step(cost, outcome.plan))

    def _keeps_wide_rows(self, x: Vector, bounds: Bounds) -> bool:
        """Return whether rows with a penalty hold by the measure of the plan's terms, and not of the penalty."""
        is_wide = self.penalties.wide.copy()
        if self.definitions is not None:
            is_wide[self.definitions.rows] = True
        rows = self.program.matrix[is_wide]
        activity = rows @ x
        violation = np.maximum(bounds.row_lower[is_wide] - activity, activity - bounds.row_upper[is_wide])
        least_terms = row_extremes(rows, np.abs(rows.data) * self.scaling.columns[rows.indices])[0]
        return bool((violation <= CLEAN * FEASIBILITY * (abs(rows) @ np.abs(x) + least_terms)).all())

    def _has_right_duals(self, outcome: Outcome, cost: Vector, bounds: Bounds) -> bool:
        """Return whether an LP's duals are right by the measure of the least cost, even one behind a name."""
        if not cost.any():
            return True
        if outcome.duals is None:
            return False
        slackness = Slackness.of(self.program, self.scaling, cost, bounds, outcome.plan, outcome.duals)
        expanded = np.abs(self._expanded(cost))
        least = (expanded * self.scaling.columns)[expanded > 0].min(initial=np.inf)
        round_off = _VALUE_ROUND_OFF * float(expanded @ np.abs(outcome.plan))
        return bool(slackness.largest_error <= max(DUAL_TOLERANCE * least, round_off))

    @cached_property
    def _risky_rows(self) -> Indices:
        """The long rows in which solvers have cut off optima without a trace: equations, and those with a big-M.

        A solver that is unsound on digits has done so in other long rows too.
        """
        if not engine_class(self.run.solver).takes_digits:
            return self.long_rows
        rows = self.program.matrix[self.long_rows]
        least, greatest = row_extremes(rows, np.abs(rows.data))
        bounds = self.program.bounds
        is_equation = (bounds.row_lower == bounds.row_upper)[self.long_rows]
        return np.asarray(self.long_rows[(greatest > LONGEST_PLAIN * least) | is_equation])

    def _has_risky_limit(self, bounds: Bounds) -> bool:
        rows = self._risky_rows
        return bool((np.isfinite(bounds.row_lower[rows]) | np.isfinite(bounds.row_upper[rows])).any())

    def _hides_a_step(self, cost: Vector, x: Vector) -> bool:
        """Return whether the plan's cost is so many steps that the solver's tolerance is more than one."""
        if not is_long_cost(self.program, cost, self.tuning):
            return False
        step = float(whole_multiples(cost[cost != 0]).step)
        return float(np.abs(cost) @ np.abs(x)) > LONGEST_PLAIN * step

"""Programs with nonlinear terms, on the one solver that proves their optimum."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from .choice import for_curves
from .curves import without_noise
from .engine import Tuning
from .global_session import GlobalSession
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run
from .scaling import Scaling, scaling_of

# The solver's tolerance on a nonlinear row is absolute. So a row whose terms turn out smaller than this is scaled up,
# as a variance of 1e-4 must be, and one whose terms are larger is scaled down.
_SMALLEST, _LARGEST = 0.5, 1e5
_FINEST_UNIT = 2.0**-24


class CurvedSession:
    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        self.program, self.run, self.tuning = program, for_curves(run), tuning
        self.units = np.ones(len(program.curves))
        self.session = self._session(self.units)

    def _session(self, units: Vector) -> GlobalSession:
        """Columns within the trees keep their own units."""
        columns = np.ones(self.program.width)
        for curve, unit in zip(self.program.curves, units, strict=True):
            if curve.defines is not None:
                columns[curve.defines] = unit
        rows = scaling_of(self.program, columns).rows
        rows[[curve.row for curve in self.program.curves]] = 1 / units
        return GlobalSession(self.program, self.run, self.tuning, Scaling(rows, columns))

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        outcome = self.session.minimise(cost, bounds, start)
        if outcome.x is None or self.run.budget.seconds_left <= 0:
            return outcome
        plan = without_noise(outcome.x).tolist()
        sizes = np.array([np.abs(curve.values(plan)).sum() for curve in self.program.curves])
        is_off = (sizes > 0) & ((sizes < _SMALLEST * self.units) | (sizes > _LARGEST * self.units))
        wanted = np.maximum(_FINEST_UNIT, 2.0 ** np.floor(np.log2(np.where(is_off, sizes, 1.0)) - 3))
        if ((units := np.where(is_off, wanted, self.units)) == self.units).all():
            return outcome
        # If the finer solve fails, the plan stands at the tolerance that it was proved to.
        with suppress(SolverError):
            again = (session := self._session(units)).minimise(cost, bounds, outcome.x)
            if again.status is Status.OPTIMAL or (
                again.x is not None and outcome.status is not Status.OPTIMAL
            ):
                self.units, self.session = units, session
                return again
        return outcome

"""When two values of an objective are the same. Each plan is judged at its own size, not at the front's."""

from __future__ import annotations

import numpy as np

from ..solvers.implied import implied_bounds
from ..solvers.program import Mask, Program, Vector
from ..solvers.scaling import scaling_of
from ..solvers.session import OPTIMALITY

# A coefficient this many times its objective's least is a penalty.
_PENALTY = 1e3
# An LP is refined until its penalties count to this share, which is the round-off of its values.
_REFINED = 1e-13
# A sum of floats is true to this share of its terms. It reaches a whole step only beyond 1e15 of them.
_ROUND_OFF = 2.0**-50
# Whole numbers are exact up to here in a solver, however short their coefficients.
_LARGEST_WHOLE = 1e10


class Resolution:
    """Methods take one plan, or plans as rows, and give a figure for each objective."""

    def __init__(self, program: Program, costs: Vector, stepped: Mask, rounded: Mask, is_lp: bool) -> None:
        self.program, self.stepped = program, stepped
        self.units, self.terms = scaling_of(self.program).columns, np.abs(costs)
        scaled = [row[row > 0] if row.any() else np.ones(1) for row in self.terms * self.units]
        light = _PENALTY * np.array([row.min() for row in scaled])
        self.widths = np.array([row.max() / row.min() for row in scaled])
        self.has_penalties = self.widths > _PENALTY
        light_terms = np.minimum(self.terms, light[:, None] / self.units)
        # Even at 0, a solver's tolerance is that on a unit of an ordinary term.
        self.floor = np.minimum([np.median(row) for row in scaled], light)
        real = (
            np.maximum(OPTIMALITY * light_terms, _REFINED * self.terms) if is_lp else OPTIMALITY * self.terms
        )
        whole = _ROUND_OFF * self.terms + (rounded[:, None] & (costs != 0))
        self.blur = np.where(stepped[:, None], whole, real)
        self.is_long = (self.terms.max(axis=1, initial=0.0) > 1e6) & stepped

    def sizes(self, x: Vector) -> Vector:
        return np.asarray(np.abs(x) @ self.terms.T + self.floor)

    def tolerances(self, x: Vector) -> Vector:
        """Values closer than this to the plan's are the same."""
        blur = np.abs(x) @ self.blur.T
        return np.asarray(np.where(self.stepped, 0.5 + np.floor(blur), blur + OPTIMALITY * self.floor))

    def clearances(self, x: Vector, share: float) -> Vector:
        """How much better than this plan a limit must ask for, where solvers keep limits to a share of their size."""
        return np.where(self.stepped, self.tolerances(x), share * self.sizes(x))

    def hidden(self, plans: Vector, tolerances: Vector) -> dict[int, float]:
        """The objectives in which a whole term could hide within some plan's tolerance, and that tolerance."""
        program, found, most = self.program, {}, np.abs(plans).max(axis=0)
        for j in np.flatnonzero(self.stepped & ~self.is_long).tolist():
            if (size := self.sizes(plans)[:, j].max()) > _LARGEST_WHOLE:
                found[j] = float(size / _LARGEST_WHOLE)
        if not (~self.stepped).any():
            return found
        # How far each column is likely to move: as far as most do on this front, if it can.
        bounds, moved = implied_bounds(program, program.bounds), (most / self.units)[~program.integer]
        usual = max(1.0, np.median(moved[moved > 0])) if moved.any() else 1.0
        reach = np.where(program.integer, 1.0, usual * self.units)
        reach = np.minimum(reach, np.maximum(bounds.upper - bounds.lower, 0.0))
        reach[reach < 1e-6 * self.units] = 0.0
        for j in np.flatnonzero(~self.stepped).tolist():
            terms = self.terms[j] * reach
            least, widest = terms[terms > 0].min(initial=np.inf), float(tolerances[:, j].max())
            if widest > 1e-3 * least and (self.terms[j] * most).max() > 1e4 * least:
                found[j] = widest
        return found

"""The check of a nonlinear program's plans."""

from __future__ import annotations

import numpy as np

from ..curves import nodes_of
from ..program import Bounds, Program, Vector
from ..scaling import Scaling
from ..verify import WHOLE_ROW_TOLERANCE, Verifier

# The share of a term that floating point may lose. A power that is taken as exp(e log b) loses up to six bits.
_ROUND_OFF = 2.0**-46


class NonlinearVerifier(Verifier):
    """Holds a nonlinear row of whole numbers alone to its round-off, since whole numbers carry no solver error."""

    def __init__(self, program: Program, scaling: Scaling) -> None:
        super().__init__(program, scaling)
        integer = program.integer
        products = program.products
        self.is_whole = np.zeros(program.height, dtype=bool)
        if not integer.any():
            return
        self.is_whole[program.curved_rows] = True
        self.is_whole[self.sizes @ (~integer).astype(float) > 0] = False
        self.is_whole[products.row[~(integer[products.first] & integer[products.second])]] = False
        for curve in program.curves:
            columns = (node[1] for term in curve.terms for node in nodes_of(term) if node[0] == "x")
            if self.is_whole[curve.row] and not all(integer[column] for column in columns):
                self.is_whole[curve.row] = False

    def excess(self, x: Vector, bounds: Bounds) -> Vector:
        """Return by how many tolerances each row is broken. In a plan that is at most 1."""
        excess = super().excess(x, bounds)
        if not self.is_whole.any():
            return excess
        program = self.program
        terms = self.sizes @ np.abs(x)
        np.add.at(terms, program.products.row, np.abs(program.products.values(x)))
        plan = x.tolist()
        for curve in program.curves:
            if self.is_whole[curve.row]:
                terms[curve.row] += np.abs(curve.values(plan)).sum()
        activity = program.activity(x)
        violation = np.maximum(bounds.row_lower - activity, activity - bounds.row_upper)
        beyond_round_off = (violation - _ROUND_OFF * terms) / WHOLE_ROW_TOLERANCE
        return np.where(self.is_whole, np.maximum(excess, beyond_round_off), excess)

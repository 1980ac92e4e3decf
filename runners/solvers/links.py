"""Which columns of a program are near each other: those that share a short row."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from .program import Indices, Mask, Matrix, Program

_LONGEST_LINK = 30  # a longer row is a total, and does not make its variables neighbours
_ALL_CONTINUOUS = 2000  # up to so many are free in every patch


class Links:
    """`choices` are the whole numbers that follow no others. `totals` only name a long sum, such as a count."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.is_short = np.diff(program.matrix.indptr) <= _LONGEST_LINK
        self.rows = sp.csr_array(program.matrix[self.is_short] != 0, dtype=np.float32)
        self.columns = sp.csr_array(self.rows.T)
        self.is_unlinked = np.diff(self.columns.indptr) == 0
        self.totals = self._totals()
        self.choices = program.integer & ~self._followers()

    def beside(self, columns: Mask) -> Mask:
        reached = self.columns @ (self.rows @ columns.astype(np.float32)) > 0
        return np.asarray(reached & ~columns)

    def alternatives(self) -> Matrix:
        """Return a matrix with 1 for each two choices that share a row of choices alone, as a zone's uses do."""
        has_other_columns = self.rows @ (~self.choices).astype(np.float32) > 0
        rows = self.rows[~has_other_columns]
        above = sp.triu(rows.T @ rows, k=1)
        return sp.csr_array((above + above.T) != 0, dtype=float)

    def with_dependants(self, choices: Mask) -> Mask:
        """Return these choices, and the linked columns that must be free for them to change."""
        free = choices | (self.beside(choices) & ~self.choices)
        is_continuous = ~self.program.integer
        return free | is_continuous if is_continuous.sum() <= _ALL_CONTINUOUS else free

    def in_order(self, columns: Mask) -> Indices:
        """Return these columns in an order that keeps linked ones together."""
        from scipy.sparse.csgraph import reverse_cuthill_mckee  # noqa: PLC0415 (slow to load)

        order = reverse_cuthill_mckee(sp.csr_array(self.columns @ self.rows), symmetric_mode=True)
        return np.asarray(order[columns[order]], dtype=np.intp)

    def _totals(self) -> Mask:
        """Find the columns that name a long sum: each is its equation's only one that is neither binary nor linked."""
        program, bounds = self.program, self.program.bounds
        equations = sp.csr_array(program.matrix[(bounds.row_lower == bounds.row_upper) & ~self.is_short] != 0)
        is_binary = program.integer & (bounds.upper - bounds.lower <= 1)
        is_candidate = self.is_unlinked & ~is_binary
        has_one = equations @ is_candidate.astype(float) == 1
        return np.asarray(is_candidate & (equations.T @ has_one.astype(float) > 0))

    def _followers(self) -> Mask:
        """The columns that only record what whole ones do: no short row keeps them from rising."""
        b, matrix = self.program.bounds, self.program.matrix[self.is_short]
        has_top, has_floor = (np.isfinite(side[self.is_short]) * 1.0 for side in (b.row_upper, b.row_lower))
        is_held = (matrix > 0).T @ has_top + (matrix < 0).T @ has_floor > 0
        is_led = self.rows @ (is_held & self.program.integer).astype(np.float32) > 0
        return np.asarray(~is_held & (self.columns @ is_led.astype(np.float32) > 0))

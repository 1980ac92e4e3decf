"""Which columns of a program are near each other: those that share a short row."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from .program import Mask, Program

_LONGEST_LINK = 30  # a longer row is a total, and does not make its variables neighbours


class Links:
    def __init__(self, program: Program) -> None:
        self.program, self.is_short = program, np.diff(program.matrix.indptr) <= _LONGEST_LINK
        self.rows = sp.csr_array(program.matrix[self.is_short] != 0, dtype=np.float32)
        self.columns = sp.csr_array(self.rows.T)

    def beside(self, columns: Mask) -> Mask:
        reached = self.columns @ (self.rows @ columns.astype(np.float32)) > 0
        return np.asarray(reached & ~columns)

    def followers(self) -> Mask:
        """The columns that only record what whole ones do: no short row keeps them from rising."""
        b, matrix = self.program.bounds, self.program.matrix[self.is_short]
        has_top, has_floor = (np.isfinite(side[self.is_short]) * 1.0 for side in (b.row_upper, b.row_lower))
        is_held = (matrix > 0).T @ has_top + (matrix < 0).T @ has_floor > 0
        is_led = self.rows @ (is_held & self.program.integer).astype(np.float32) > 0
        return np.asarray(~is_held & (self.columns @ is_led.astype(np.float32) > 0))

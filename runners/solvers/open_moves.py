"""The decisions of a plan that could change one at a time without breaking a total, such as a budget."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from .links import Links
from .program import Mask, Matrix, Vector


class OpenMoves:
    """A move lowers a choice by one, raises it by one, or raises it in place of its alternatives.

    Only the long rows are checked. Whether the short ones can follow is for a solver to find.
    """

    def __init__(self, links: Links, x: Vector) -> None:
        program = links.program
        bounds = program.bounds
        # An equation that only names a sum follows any move.
        is_naming = abs(program.matrix) @ links.totals.astype(float) > 0
        is_naming &= bounds.row_lower == bounds.row_upper
        is_checked = ~links.is_short & ~is_naming
        rows = program.matrix[is_checked]
        activity = rows @ x
        round_off = 1e-9 * (abs(rows) @ np.abs(x))
        self._room_above = np.maximum(bounds.row_upper[is_checked] - activity, 0.0) + round_off
        self._room_below = np.maximum(activity - bounds.row_lower[is_checked], 0.0) + round_off

        decisions = links.choices & ~links.totals
        can_fall = decisions & (x > bounds.lower)
        can_rise = decisions & (x < bounds.upper)
        # Column j marks the choices that fall to make way for choice j.
        self._displaced = sp.diags_array(can_fall.astype(float)) @ links.alternatives()
        can_rise &= self._fits(rows) | self._fits(rows - rows @ self._displaced)
        self.choices: Mask = can_rise | (can_fall & self._fits(-rows))

    def with_displaced(self, choices: Mask) -> Mask:
        """Return these choices, and those that would make way for them."""
        return np.asarray(choices | (self._displaced @ choices.astype(float) > 0))

    def _fits(self, changes: Matrix) -> Mask:
        """Say for each column of changes to the rows whether all are within the rows' slack."""
        entries = sp.coo_array(changes)
        is_too_much = entries.data > self._room_above[entries.row]
        is_too_much |= -entries.data > self._room_below[entries.row]
        return np.asarray(np.bincount(entries.col[is_too_much], minlength=changes.shape[1]) == 0)

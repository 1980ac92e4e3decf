"""Rows whose variables are all integers and whose coefficients are short decimals, such as prices in cents.

Such a row can only take multiples of one step. A solver cannot tell a limit of 4.9999999 from 5, and its own round-off
on a large sum can be more than its tolerance. So it is given each limit as the last step that meets it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .program import Bounds, Program, Vector, row_extremes
from .verify import WHOLE_ROW_TOLERANCE

_MOST_DECIMALS = 6
# A few roundings of a double.
_ROUND_OFF = 2.0**-49


class WholeRows:
    """`rows` are the places of such rows, and a unit of each has `steps_per_unit` steps: 100, if it is in cents."""

    def __init__(self, program: Program) -> None:
        matrix = program.matrix
        sizes = abs(matrix)
        is_candidate = (sizes @ (~program.integer).astype(float) == 0) & (np.diff(matrix.indptr) > 0)
        candidates = np.flatnonzero(is_candidate)
        block = sizes[candidates] if len(candidates) < program.height else sizes

        steps_per_unit = np.zeros(len(candidates))
        for decimals in range(_MOST_DECIMALS + 1):
            if steps_per_unit.all():
                break
            in_steps = block.data * 10.0**decimals
            has_fraction = np.abs(in_steps - np.round(in_steps)) > _ROUND_OFF * in_steps
            fits = row_extremes(block, has_fraction.astype(float))[1] == 0
            steps_per_unit[fits & (steps_per_unit == 0)] = 10.0**decimals

        has_step = steps_per_unit > 0
        self.rows = candidates[has_step]
        self.steps_per_unit = steps_per_unit[has_step]
        self.largest_in_steps = row_extremes(block, block.data)[1][has_step] * self.steps_per_unit
        self.coefficient_sums = (block @ np.ones(program.width))[has_step]

    def rounded(self, bounds: Bounds) -> Bounds:
        """Return bounds that admit the same plans, with the limits of these rows on a step."""
        if not len(self.rows):
            return bounds
        row_lower = bounds.row_lower.copy()
        row_upper = bounds.row_upper.copy()
        row_lower[self.rows] = -self._last_step(-row_lower[self.rows])
        row_upper[self.rows] = self._last_step(row_upper[self.rows])
        return replace(bounds, row_lower=row_lower, row_upper=row_upper)

    def _last_step(self, limits: Vector) -> Vector:
        is_finite = np.isfinite(limits)
        finite = np.where(is_finite, limits, 0.0)
        # A limit that was worked out from a plan has the round-off of that plan's terms.
        slack = WHOLE_ROW_TOLERANCE + _ROUND_OFF * (np.abs(finite) + self.coefficient_sums)
        last = np.floor((finite + slack) * self.steps_per_unit) / self.steps_per_unit
        # Whole numbers add up exactly. Decimals do not, so a large sum of them gets room for its round-off.
        room = np.where(self.steps_per_unit > 1, _ROUND_OFF * np.abs(last), 0.0)
        room[room < WHOLE_ROW_TOLERANCE] = 0.0
        return np.where(is_finite, last + room, limits)

"""The objective space of a program: every objective minimised, and counted in steps where it has them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..solvers.program import Bounds, Mask, Program, Vector, extent
from ..solvers.ratio import linear_form
from .lattice import column_steps, objective_step

# With coefficients of more steps than this, one step hides within the tightest integer tolerance.
FINEST_LATTICE = 1e7


@dataclass(frozen=True)
class Space:
    """`program` ends with one row for each of `costs`. Objectives that are constant are left out."""

    program: Program
    costs: Vector  # objective by column
    places: tuple[int, ...]  # of each, among the objectives that were asked for
    units: Vector  # what 1 here is in its own units
    stepped: Mask  # whether an objective's values differ by whole numbers
    discrete: Mask  # whether it depends on whole-number choices alone, in steps or not
    too_fine: Mask  # whole numbers, but so large that solvers cannot tell neighbours apart

    @classmethod
    def of(cls, program: Program, costs: Sequence[Vector]) -> Space:
        program = linear_form(program, np.array(costs))
        columns = column_steps(program)
        rows, kinds, units = [], [], {}
        for place, cost in enumerate(costs):
            if (step := objective_step(cost, columns)) == 0:
                continue
            cost = np.where(columns == 0, 0.0, cost)
            stepped = step is not None and np.abs(cost * columns)[cost != 0].max() <= FINEST_LATTICE * step
            unit = units[place] = step if step and stepped else 2 ** np.round(np.log2(np.abs(cost).max()))
            rows.append(np.where(stepped & (columns == 1), np.round(cost / unit), cost / unit))
            is_whole = step is not None and step >= 1
            kinds.append((stepped, not np.isnan(columns[cost != 0]).any(), is_whole and not stepped))
        matrix = np.reshape(rows, (len(rows), program.width))
        if not program.integer[columns != 0].any():
            program = program.relaxed()
        return cls(
            program.with_rows(matrix),
            matrix,
            tuple(units),
            np.array(list(units.values())),
            *np.array(kinds, dtype=bool).reshape(-1, 3).T,
        )

    @property
    def count(self) -> int:
        return len(self.costs)

    @property
    def is_lp(self) -> bool:
        return not self.program.integer.any() and not len(self.program.products)

    def at_most(self, limits: Vector) -> Bounds:
        """The program's bounds, with a limit on each objective."""
        bounds = self.program.bounds.copy()
        bounds.row_upper[self.program.height - self.count :] = limits
        return bounds

    def ceilings(self) -> Vector:
        """The most that each objective could be; infinite if the column bounds do not say."""
        return np.array([extent(cost, self.program.bounds)[1] for cost in self.costs])

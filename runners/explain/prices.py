"""Shadow prices: what one more unit of each bound is worth to the optimised objective."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..case import Case
from ..goals.aim import Aim
from ..solvers.outcome import SolverError
from ..solvers.program import Products, Program, Vector
from ..solvers.ratio import Ratios, linear_form
from ..solvers.run import Run
from ..solvers.session import session_with_duals


class Prices:
    """The duals of the aim's first stage, with integers fixed at the plan's; solved for only if not `known`."""

    def __init__(self, case: Case, aim: Aim, x: Vector, run: Run, known: Vector | None = None) -> None:
        self.case, self.aim, self.x, self.run, self.known = case, aim, x[: aim.program.width], run, known

    @cached_property
    def lp(self) -> Program | None:
        program = linear_form(self.aim.program, self.aim.costs[0]).fixing_integers(self.x)
        if not len(program.products):
            return program
        return _tangent(program, self.x) if Ratios.of(program) else None

    @cached_property
    def rows(self) -> Vector | None:
        """For each row of the aim's program, in the objective's own sign."""
        if self.lp is None:
            return None
        duals = self.known
        if duals is None:
            # Prices are an extra: neither their failure nor the deadline may spoil the plan's own status.
            own = replace(self.run, warnings=self.run.warnings)
            try:
                duals = session_with_duals(self.lp, own).minimise(self.aim.costs[0]).duals
            except SolverError as error:
                self.run.warn(f"there are no shadow prices: {error}")
        return None if duals is None else self.aim.sign * duals[: self.lp.height] + 0.0

    @cached_property
    def columns(self) -> Vector | None:
        """Reduced costs: the change in the objective for each unit that a variable is forced up."""
        if self.rows is None or self.lp is None:
            return None
        cost = self.aim.sign * self.lp.padded(self.aim.costs[0])
        reduced = cost - self.rows @ self.lp.matrix
        noise = 1e-10 * (np.abs(cost) + np.abs(self.rows) @ abs(self.lp.matrix))
        return np.where(np.abs(reduced) > noise, reduced, 0.0)

    def of(self, constraint: Any) -> float:
        return math.nan if self.rows is None else float(self.rows[self.case.compiled.row(constraint)])


def _tangent(program: Program, x: Vector) -> Program:
    """The first-order LP at a plan. At an optimum, its duals are those of the bilinear program."""
    products, bounds = program.products, program.bounds.copy()
    slopes = np.tile(products.coefficient, 2) * np.append(x[products.second], x[products.first])
    places = np.tile(products.row, 2), np.append(products.first, products.second)
    shift = np.bincount(products.row, products.values(x), program.height)
    bounds.row_lower += shift
    bounds.row_upper += shift
    return Program(
        program.matrix + sp.csr_array((slopes, places), program.matrix.shape),
        bounds,
        program.integer,
        Products(),
    )

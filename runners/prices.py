"""Shadow prices: what one more unit of each bound is worth to the optimised objective."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

from .case import Case
from .goals.aim import Aim
from .solvers.program import Vector
from .solvers.ratio import linear_form
from .solvers.run import Run
from .solvers.session import session_with_duals


class Prices:
    """The duals of the aim's first stage, solved when first asked for. Integers are fixed at the plan's."""

    def __init__(self, case: Case, aim: Aim, x: Vector, run: Run) -> None:
        self.case, self.aim, self.x, self.run = case, aim, x[: aim.program.width], run

    @cached_property
    def rows(self) -> Vector | None:
        """For each row of the aim's program, in the objective's own sign."""
        program = linear_form(self.aim.program, self.aim.costs[0]).fixing_integers(self.x)
        if len(program.products):
            return None
        duals = session_with_duals(program, self.run).minimise(self.aim.costs[0]).duals
        return None if duals is None else self.aim.sign * duals + 0.0

    @cached_property
    def _row_of(self) -> dict[int, int]:
        return {id(constraint): row for row, constraint in enumerate(self.case.compiled.constraints)}

    def of(self, constraint: Any) -> float:
        return math.nan if self.rows is None else float(self.rows[self._row_of[id(constraint)]])

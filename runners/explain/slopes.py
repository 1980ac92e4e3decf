"""How an LP's optimum changes as its bounds begin to move: the best direction that the binding bounds allow."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ..solvers.choice import for_many_lps
from ..solvers.engine import Tuning
from ..solvers.outcome import SolverError, Status
from ..solvers.penalties import PenaltySession
from ..solvers.program import Bounds, Program, Vector
from ..solvers.run import Run
from ..solvers.scaling import MagnitudeError

# Ten times the most by which tie-breaking eases an optimum.
_BINDING = 1e-6
_MOST_DENSE = 200


class Slopes:
    def __init__(self, lp: Program, cost: Vector, x: Vector, run: Run) -> None:
        self.lp, self.cost, self.run, b = lp, cost, run, lp.bounds
        activity, sizes = lp.matrix @ x, abs(lp.matrix) @ np.abs(x)

        def cone(room: Vector, size: Vector, open_end: float) -> Vector:
            return np.where(room <= _BINDING * size, 0.0, open_end)

        self.cone = Bounds(
            cone(x - b.lower, np.abs(x), -np.inf),
            cone(b.upper - x, np.abs(x), np.inf),
            cone(activity - b.row_lower, sizes, -np.inf),
            cone(b.row_upper - activity, sizes, np.inf),
        )
        self.sizes = {True: sizes, False: np.abs(x)}

    def binds(self, is_row: bool, place: int) -> bool:
        c = self.cone
        return 0 in ((c.row_lower[place], c.row_upper[place]) if is_row else (c.lower[place], c.upper[place]))

    @property
    def is_degenerate(self) -> bool:
        """Whether the duals may be other than unique. False only where it is quick to show that they are not."""
        c = self.cone
        rows, columns = (c.row_lower == 0) | (c.row_upper == 0), (c.lower != 0) & (c.upper != 0)
        if rows.sum() != columns.sum() or rows.sum() > _MOST_DENSE:
            return True
        return bool(
            rows.any() and np.linalg.matrix_rank(self.lp.matrix[rows][:, columns].toarray()) < rows.sum()
        )

    @cached_property
    def session(self) -> PenaltySession:
        # Not the run's solver, which may be a program that takes many times as long to start as to solve.
        return PenaltySession(self.lp, self.run, Tuning.REPEATED, for_many_lps())

    def of_rows(self, moves: list[tuple[int, float]]) -> float | None:
        shift, none = np.zeros(self.lp.height), np.zeros(self.lp.width)
        np.add.at(shift, [row for row, _ in moves], [rate for _, rate in moves])
        step = self.sizes[True][moves[0][0]] or 1 / self.session.scaling.rows[moves[0][0]]
        return self._slope(Bounds(none, none, shift, shift), step)

    def of_column(self, column: int, side: str) -> float | None:
        unit, none = self.lp.unit(column), np.zeros(self.lp.height)
        step = self.sizes[False][column] or self.session.scaling.columns[column]
        return self._slope(Bounds(unit * (side == "lower"), unit * (side == "upper"), none, none), step)

    def _slope(self, rates: Bounds, step: float) -> float | None:
        """Upwards, or else downwards; None if neither can be found."""
        for way in (step, -step):
            sides = (vars(self.cone)[name] + way * rate for name, rate in vars(rates).items())
            try:
                outcome = self.session.minimise(self.cost, Bounds(*sides))
            except (SolverError, MagnitudeError):
                return None
            if outcome.status is Status.OPTIMAL:
                is_noise = abs(outcome.value) <= 1e-11 * float(np.abs(self.cost) @ np.abs(outcome.plan))
                return 0.0 if is_noise else outcome.value / way
            if outcome.status is not Status.INFEASIBLE:
                break
        return None

"""One run of a local optimiser from one point: SciPy's SLSQP or, for large programs, L-BFGS-B."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..program import Indices, Vector
from .reduced import ReducedProgram

# A step of SLSQP cannot be interrupted, and its time grows with the cube of the size.
_MOST_FOR_SLSQP = 3e7
_MOST_ITERATIONS = 100
# How many of its units a column may move in one run. Farther bounds would cost SLSQP its accuracy.
_FARTHEST = 1e5
_PENALTIES = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)
_MOST_RESTORING_STEPS = 4
# What the optimiser is told outside the domain, so that it steps back.
_UNDEFINED = 1e30


class OutOfEffort(Exception):
    """The search has used up its work or its time."""


class Descent:
    """The program over the moving columns, in units in which the start and the slopes there are about 1.

    `spend` is told of all work, in rough microseconds, and may raise OutOfEffort.
    """

    def __init__(
        self,
        reduced: ReducedProgram,
        cost: Vector,
        start: Vector,
        moving: Indices,
        box: tuple[Vector, Vector],
        spend: Callable[[float], None],
    ) -> None:
        self.reduced = reduced
        self.cost = cost
        self.moving = moving
        self.spend = spend
        entries = reduced.rows.program.height * reduced.rows.program.width
        self.evaluation_work = (
            80 + 1.5 * reduced.rows.operation_count + 5 * len(reduced.defined) + entries / 500
        )

        lower, upper = box[0][moving], box[1][moving]
        self.units = np.maximum(np.abs(start[moving]), np.minimum(upper - lower, reduced.rows.steps[moving]))
        self.ranges = np.column_stack([lower / self.units, upper / self.units]).clip(-_FARTHEST, _FARTHEST)
        self.x, self.values = reduced.evaluate(start)
        self.at = start[moving] / self.units
        self.latest = self.x  # the optimiser's last iterate
        self._slopes: tuple[Vector, Vector] | None = None

        gradient, jacobian = self._slopes_at(self.at)
        self.first_cost = float(cost @ self.x)
        self.cost_unit = float(np.abs(gradient).max()) or 1.0
        steepest = np.abs(jacobian).max(axis=1, initial=0.0)
        row_units = np.where(steepest > 0, steepest, 1.0)

        # Each side of a constraint becomes sign * (value - side) / unit, which must be 0 or at least 0.
        is_equation = reduced.lower == reduced.upper
        # SLSQP fails on an equation that nothing moves, even if it holds.
        is_idle = is_equation & (steepest == 0)
        equations = np.flatnonzero(is_equation & ~is_idle)
        above = np.flatnonzero(np.isfinite(reduced.lower) & ~is_equation)
        below = np.flatnonzero(np.isfinite(reduced.upper) & ~is_equation)
        self.equation_count = len(equations)
        self.picked = np.concatenate([equations, above, below])
        self.sides = np.concatenate([reduced.lower[equations], reduced.lower[above], reduced.upper[below]])
        signs = np.repeat([1.0, -1.0], [len(equations) + len(above), len(below)])
        self.factors = signs / row_units[self.picked]

    def run(self) -> None:
        """Descend, and leave the last iterate in `latest`."""
        self.spend(1500)
        columns, rows = len(self.moving), len(self.picked)
        step_work = columns**2 * (columns + rows)
        # On arrays this small, more threads only wait for each other: ten times as long on a busy machine.
        with thread_pools().limit(limits=1):
            if step_work <= _MOST_FOR_SLSQP and self.equation_count <= columns:
                self._by_slsqp(step_work / 1000)
            else:
                self._by_augmented_lagrangian()
            self._restore_constraints(columns * rows * min(columns, rows))

    def _restore_constraints(self, step_work: float) -> None:
        """Take Gauss-Newton steps onto the constraints that the last iterate nearly meets."""
        at = self.latest[self.moving] / self.units
        is_equation = np.arange(len(self.picked)) < self.equation_count
        for _ in range(_MOST_RESTORING_STEPS if step_work <= 10 * _MOST_FOR_SLSQP else 0):
            margins = self._margins(at)
            errors = np.where(is_equation, margins, np.minimum(margins, 0.0))
            worst = np.abs(errors).max(initial=0.0)
            if not 1e-13 < worst < 1e-2:
                return
            is_active = is_equation | (margins < worst)
            is_inside = (self.ranges[:, 0] < at) & (at < self.ranges[:, 1])
            slopes = self._margin_slopes(at)[is_active] * is_inside
            self.spend(100 + step_work / 1000)
            at = (at - np.linalg.lstsq(slopes, errors[is_active])[0]).clip(*self.ranges.T)
            if not self._move_to(at):
                return
            self.latest = self.x

    def _by_slsqp(self, step_work: float) -> None:
        def constraint(kind: str, part: slice) -> dict[str, Any]:
            return {
                "type": kind,
                "fun": lambda at: self._margins(at)[part],
                "jac": lambda at: self._margin_slopes(at)[part],
            }

        constraints = []
        if self.equation_count:
            constraints.append(constraint("eq", slice(self.equation_count)))
        if len(self.picked) > self.equation_count:
            constraints.append(constraint("ineq", slice(self.equation_count, None)))
        options = {"maxiter": _MOST_ITERATIONS, "ftol": 1e-12}
        self._minimise(
            self._cost, self._cost_slopes, step_work, method="SLSQP", constraints=constraints, options=options
        )

    def _by_augmented_lagrangian(self) -> None:
        """Use the method of multipliers: minimise a penalised cost, update the multipliers, and raise the penalty."""
        multipliers = np.zeros(len(self.picked))
        is_inequality = np.arange(len(self.picked)) >= self.equation_count

        def next_multipliers(at: Vector) -> Vector:
            estimate = multipliers - penalty * self._margins(at)
            return np.where(is_inequality, np.maximum(estimate, 0.0), estimate)

        def merit(at: Vector) -> float:
            return self._cost(at) + float(np.square(next_multipliers(at)).sum()) / (2 * penalty)

        def merit_slopes(at: Vector) -> Vector:
            return self._cost_slopes(at) - next_multipliers(at) @ self._margin_slopes(at)

        options = {"maxiter": 3 * _MOST_ITERATIONS, "ftol": 1e-15, "gtol": 1e-10}
        for penalty in _PENALTIES:
            self._minimise(merit, merit_slopes, 0.0, method="L-BFGS-B", options=options)
            before = multipliers
            multipliers = next_multipliers(self.at)
            if np.abs(multipliers - before).max(initial=0.0) < 1e-10 * penalty:
                break

    def _minimise(self, function: Any, slopes: Any, step_work: float, **settings: Any) -> None:
        from scipy.optimize import minimize  # noqa: PLC0415 (slow to load)

        def keep(at: Vector) -> None:
            if self._move_to(at):
                self.latest = self.x
            self.spend(200 + step_work)

        settings |= {"jac": slopes, "bounds": self.ranges, "callback": keep}
        result = minimize(function, self.at, **settings)
        keep(result.x)

    def _move_to(self, at: Vector) -> bool:
        """Evaluate the program at this scaled point, and return whether it has a value there."""
        if not np.array_equal(at, self.at):
            self.spend(self.evaluation_work)
            self.at = at.copy()
            x = self.x.copy()
            x[self.moving] = at.clip(self.ranges[:, 0], self.ranges[:, 1]) * self.units
            self.x, self.values = self.reduced.evaluate(x)
            self._slopes = None
        return bool(np.isfinite(self.values).all() and np.isfinite(self.x).all())

    def _slopes_at(self, at: Vector) -> tuple[Vector, Vector]:
        self._move_to(at)
        if self._slopes is None:
            self.spend(2 * self.evaluation_work)
            gradient, jacobian = self.reduced.slopes(self.x, self.cost, self.moving)
            self._slopes = _finite(gradient * self.units), _finite(jacobian * self.units)
        return self._slopes

    def _cost(self, at: Vector) -> float:
        if not self._move_to(at):
            return _UNDEFINED
        return (float(self.cost @ self.x) - self.first_cost) / self.cost_unit

    def _cost_slopes(self, at: Vector) -> Vector:
        return self._slopes_at(at)[0] / self.cost_unit

    def _margins(self, at: Vector) -> Vector:
        self._move_to(at)
        return _finite(self.factors * (self.values[self.picked] - self.sides))

    def _margin_slopes(self, at: Vector) -> Vector:
        return np.asarray(self.factors[:, None] * self._slopes_at(at)[1][self.picked])


@cache
def thread_pools() -> Any:
    """Return the thread pools of NumPy's and SciPy's linear algebra. The first call loads the optimisers."""
    import scipy.optimize  # noqa: F401, PLC0415 (only libraries that are loaded are found)
    from threadpoolctl import ThreadpoolController  # noqa: PLC0415 (only a local search needs it)

    return ThreadpoolController()


def _finite(values: Vector) -> Vector:
    return np.where(np.isfinite(values), values, 0.0)

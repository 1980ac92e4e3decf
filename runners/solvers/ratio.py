"""Programs whose only products say "this ratio is at least t": rows of the form ... + t * p <= b, with p >= 0.

With t fixed they are linear. So a ratio that is only limited costs nothing extra, and one that is maximised takes a
short sequence of linear solves (Dinkelbach's method, in the form of Crouzeix, Ferland and Schaible).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from .choice import PROVER
from .engine import Tuning
from .global_session import GlobalSession
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Indices, Program, Vector
from .run import Run
from .session import Minimiser, Session

# The ratio is proved when no plan beats it by more than this, relative to 1 + t.
_CONVERGED = 1e-9
_MOST_STEPS = 60


@dataclass(frozen=True)
class Ratios:
    """For each product of a program: its ratio column t, and its denominator column p."""

    program: Program
    ratio: Indices
    denominator: Indices

    @classmethod
    def of(cls, program: Program) -> Ratios | None:
        products, bounds = program.products, program.bounds
        if not len(products) or len(set(products.row.tolist())) < len(products):
            return None
        is_second = program.matrix[products.row, products.first] != 0
        ratio = np.where(is_second, products.second, products.first)
        denominator = np.where(is_second, products.first, products.second)
        fits = (
            (products.coefficient > 0)
            & ((bounds.row_lower[products.row] == -np.inf) | (program.matrix[products.row, denominator] != 0))
            & (bounds.lower[denominator] >= 0)
            & np.isfinite(bounds.lower[ratio])
            & ~program.integer[ratio]
            & ~np.isin(ratio, denominator)
        )
        has_linear_ratio = program.matrix[products.row][:, np.unique(ratio)].count_nonzero()
        return cls(program, ratio, denominator) if fits.all() and not has_linear_ratio else None

    def folded(self, bounds: Bounds) -> tuple[Bounds, Indices]:
        """The bounds with each row on a ratio alone made a bound of its column, and the ratios that are held
        in other ways too."""
        matrix, bounds, columns = self.program.matrix, bounds.copy(), np.unique(self.ratio)
        entries = matrix[:, columns].tocoo()
        tied = self.ratio[np.isfinite(bounds.row_lower[self.program.products.row])].tolist()
        for row, column, value in zip(entries.row, columns[entries.col], entries.data, strict=True):
            low, high = sorted((bounds.row_lower[row] / value, bounds.row_upper[row] / value))
            if matrix.indptr[row + 1] - matrix.indptr[row] == 1:
                bounds.lower[column] = max(bounds.lower[column], low)
                bounds.upper[column] = min(bounds.upper[column], high)
                bounds.row_lower[row], bounds.row_upper[row] = -np.inf, np.inf
            elif np.isfinite([low, high]).any():
                tied.append(column)
        return bounds, np.unique(tied).astype(np.intp)

    def at_lower(self, bounds: Bounds) -> Program:
        """The linear program with every ratio fixed at its lower bound."""
        products, shape = self.program.products, self.program.matrix.shape
        terms = sp.csr_array(
            (products.coefficient * bounds.lower[self.ratio], (products.row, self.denominator)), shape
        )
        fixed = bounds.copy()
        fixed.upper[self.ratio] = np.minimum(bounds.lower, bounds.upper)[self.ratio]
        return Program(self.program.matrix + terms, fixed, self.program.integer)

    def reached(self, x: Vector, bounds: Bounds) -> Vector:
        """For each column, the greatest value that its ratio rows allow in this plan; infinite if they are idle."""
        rows, weights = self.program.products.row, self.weights(x)
        room = bounds.row_upper[rows] - (self.program.matrix @ x)[rows]
        most = np.full(len(x), np.inf)
        np.minimum.at(most, self.ratio[weights > 0], room[weights > 0] / weights[weights > 0])
        return most

    def weights(self, x: Vector) -> Vector:
        return self.program.products.coefficient * x[self.denominator]

    def raised(self, x: Vector, bounds: Bounds) -> Vector:
        """The plan with every ratio as great as it truly is, within its bounds."""
        most = np.minimum(self.reached(x, bounds), bounds.upper)[self.ratio]
        x = x.copy()
        x[self.ratio] = np.maximum(bounds.lower[self.ratio], np.where(np.isfinite(most), most, -np.inf))
        return x


def linear_form(program: Program, costs: Vector) -> Program:
    """The same problem without products, if its ratios are only limited; otherwise the program itself."""
    if (ratios := Ratios.of(program)) is None:
        return program
    bounds, tied = ratios.folded(program.bounds)
    if len(tied) or any(program.padded(cost)[ratios.ratio].any() for cost in np.atleast_2d(costs)):
        return program
    # The rows on a ratio alone are met at its bound, and stay so that the program keeps its shape.
    return ratios.at_lower(replace(program.bounds, lower=bounds.lower, upper=bounds.upper))


class RatioSession:
    def __init__(
        self, ratios: Ratios, run: Run, tuning: Tuning, opener: Callable[[Program], Minimiser]
    ) -> None:
        self.ratios, self.program, self.run, self.tuning = ratios, ratios.program, run, tuning
        self.opener = opener

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        ratios, cost, given = self.ratios, self.program.padded(cost), bounds or self.program.bounds
        bounds, tied = ratios.folded(given)
        wanted = np.unique(ratios.ratio[cost[ratios.ratio] != 0])
        if len(tied) or (len(wanted) and (np.count_nonzero(cost) > 1 or cost[wanted[0]] > 0)):
            return self._by_scip(cost, given, start)
        if start is not None and len(start) == len(cost):
            start = start.copy()
            start[ratios.ratio] = bounds.lower[ratios.ratio]
        linear_cost = np.zeros_like(cost) if len(wanted) else cost
        outcome = self.opener(ratios.at_lower(bounds)).minimise(linear_cost, start=start)
        if outcome.x is None:
            return replace(outcome, bound=-np.inf) if len(wanted) else outcome
        if len(wanted):
            return self._maximise(int(wanted[0]), cost, bounds, outcome.x) or self._by_scip(cost, given, None)
        return replace(outcome, x=ratios.raised(outcome.x, bounds), duals=None, met=[])

    def _maximise(self, t: int, cost: Vector, bounds: Bounds, x: Vector) -> Outcome | None:
        """None if the steps stall, as they can where a denominator and its numerator are both 0."""
        ratios, own = self.ratios, self.ratios.ratio == t
        rows = self.program.products.row[own]
        for _ in range(_MOST_STEPS):
            if min(ratios.reached(x, bounds)[t], bounds.upper[t]) == np.inf:
                return Outcome(Status.UNBOUNDED)
            x = ratios.raised(x, bounds)
            best, size = Outcome(Status.OPTIMAL, x, float(cost @ x), float(cost @ x)), 1 + abs(x[t])
            if x[t] >= bounds.upper[t]:
                return best
            # With the denominators frozen at this plan's, find how much further the ratio can go.
            trial = bounds.copy()
            trial.lower[t] = x[t]
            linear, weights = ratios.at_lower(trial), ratios.weights(x)[own]
            room = (bounds.row_upper - linear.matrix @ x)[rows]
            column = np.zeros((linear.height, 1))
            column[rows, 0] = np.where(weights > 0, weights, np.maximum(room, 0.0) / (2 * size))
            matrix = sp.hstack([linear.matrix, sp.csr_array(column)], format="csr")
            stretched = replace(linear.with_columns(1, -1.0, 1e3 * size), matrix=matrix)
            start = np.append(x, 0.0)
            start[ratios.ratio] = trial.lower[ratios.ratio]
            step = Session(stretched, self.run, self.tuning).minimise(
                -stretched.unit(linear.width), start=start
            )
            if step.status is Status.INFEASIBLE:
                raise SolverError(f"{self.run.solver} lost the plan that it had found")
            gain = -np.inf if step.x is None else ratios.reached(step.x[:-1], bounds)[t] - x[t]
            if step.status is Status.OPTIMAL and -step.value <= _CONVERGED * size:
                return best
            if gain <= 0:
                return (
                    None
                    if step.status is Status.OPTIMAL
                    else replace(best, status=Status.FEASIBLE, bound=-np.inf)
                )
            x = step.plan[:-1]
        return None

    def _by_scip(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        if self.run.solver != PROVER:
            self.run.warn(
                f"a ratio weighed against other values is not linear, so {PROVER} took those solves"
            )
        return GlobalSession(self.program, self.run, self.tuning).minimise(cost, bounds, start)

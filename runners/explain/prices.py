"""Shadow prices: what one more unit of each limit is worth to the optimised objective."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..goals.aim import Aim
from ..problem.problem import Limit, Problem
from ..solvers.bilinear import tangent
from ..solvers.choice import solver_with_duals
from ..solvers.linear_session import session_with_duals
from ..solvers.outcome import SolverError
from ..solvers.program import Mask, Program, Vector
from ..solvers.ratio import Ratios, linear_form
from ..solvers.run import Run
from ..solvers.scaling import MagnitudeError, scaling_of
from .slopes import Slopes

# A price is noise below this share of the prices and costs that it was solved from, in the solver's units.
_NOISE = 1e-13
# But not if it makes up this share of one variable's cost.
_REAL_SHARE = 1e-2
# Finding a slope takes one LP. So many entries in all are spent on that, but always a few LPs.
_MOST_ENTRIES, _FEWEST_SLOPES, _MOST_SLOPES = 2_000_000, 10, 200


def _balances_a_cost(lp: Program, cost: Vector, small_duals: Vector) -> Mask:
    """Mark the rows whose duals, though tiny beside the largest, are a real part of some variable's own cost."""
    entries = lp.matrix.tocoo()
    terms = np.abs(small_duals[entries.row] * entries.data)
    costs = np.abs(cost[entries.col])
    is_real = np.zeros(lp.height, dtype=bool)
    is_real[entries.row[(costs > 0) & (terms > _REAL_SHARE * costs)]] = True
    return is_real


class Prices:
    """The duals of the aim's first stage, with integers fixed at the plan's; solved for only if not `known`."""

    def __init__(self, problem: Problem, aim: Aim, x: Vector, run: Run, known: Vector | None = None) -> None:
        self.problem, self.aim, self.x, self.known = problem, aim, x[: aim.program.width], known
        # Prices are an extra: neither their failure nor the deadline may spoil the plan's own status.
        self.run = run
        self.slopes: dict[tuple[bool, int, str], float] = {}

    @cached_property
    def lp(self) -> Program | None:
        program = linear_form(self.aim.program, self.aim.costs[0]).fixing_integers(self.x)
        if program.is_linear:
            return program
        # At an optimum, the duals of the first-order LP are those of the bilinear program.
        return tangent(program, self.x) if Ratios.of(program) else None

    @cached_property
    def rows(self) -> Vector | None:
        """For each row of the aim's program, in the objective's own sign."""
        if self.lp is None:
            return None
        duals, cost = self.known, self.lp.padded(self.aim.costs[0])
        if duals is None:
            try:
                aside = self.run.aside().on(solver_with_duals(self.run))
                duals = session_with_duals(self.lp, aside).minimise(cost).duals
            except (SolverError, MagnitudeError) as error:
                self.run.warn(f"there are no shadow prices: {error}")
        if duals is None:
            return None
        duals, scaling = duals[: self.lp.height], scaling_of(self.lp)
        paid = np.abs(cost * scaling.columns)[(self.x != 0) & (self.lp.bounds.lower < self.lp.bounds.upper)]
        sizes = np.abs(duals / scaling.rows)
        noise = _NOISE * max(sizes.max(initial=0.0), paid.max(initial=0.0))
        is_real = (sizes > noise) | _balances_a_cost(self.lp, cost, np.where(sizes > noise, 0.0, duals))
        return np.where(is_real, self.aim.sign * duals, 0.0)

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
        row = self.problem.compiled.row(constraint)
        return math.nan if self.rows is None else self.slopes.get((True, row, "both"), float(self.rows[row]))

    def of_limit(self, limit: Limit) -> float:
        if self.rows is None or self.columns is None:
            return math.nan
        price = self.slopes.get((limit.is_row, limit.place, limit.side))
        if not limit.is_row:
            reduced = float(self.columns[limit.place]) if self._is_priced(limit) else 0.0
            return self._if_pressing(reduced, limit) if price is None else price
        if price is None:
            prices = [rate * float(self.rows[row]) for row, rate in self._moves(limit) if self.rows[row]]
            price = 0.0 if abs(sum(prices)) <= 1e-9 * sum(map(abs, prices)) else sum(prices)
        b = self.aim.program.bounds
        is_range = limit.side != "both" and math.isfinite(b.row_upper[limit.place] - b.row_lower[limit.place])
        return self._if_pressing(price, limit) if is_range and not math.isnan(price) else price

    def _if_pressing(self, price: float, limit: Limit) -> float:
        """Of two bounds, a price belongs to the one that it presses on."""
        return price if (self.aim.sign * price > 0) == (limit.side == "lower") else 0.0

    @property
    def vectors(self) -> tuple[Vector, Vector]:
        """Of rows and of columns; zeros if there are none."""
        if self.rows is None or self.columns is None:
            return np.zeros(self.aim.program.height), np.zeros(self.aim.program.width)
        return self.rows, self.columns

    def _moves(self, limit: Limit) -> list[tuple[int, float]]:
        """The rows whose bounds move as the limit rises, and how fast."""
        also = limit.requirement.also_moves if limit.requirement else None
        others = also(self.problem.instance, limit.index) if also else ()
        return [(limit.place, limit.sign), *((self.problem.compiled.row(row), rate) for row, rate in others)]

    def find_slopes(self, limits: Sequence[Limit]) -> None:
        """Where more limits meet than the plan needs, a dual is only one of many. Take the slope as the limit
        rises instead, or as it falls if it cannot rise. For the plan that the problem last loaded."""
        if self.lp is None or self.rows is None:
            return
        slopes = Slopes(self.lp, self.lp.padded(self.aim.costs[0]), self.x, self.run.aside())
        if not slopes.is_degenerate:
            return
        binding = [f for f in limits if slopes.binds(f.is_row, f.place) and self._is_priced(f)]
        most = np.clip(_MOST_ENTRIES // max(1, self.lp.matrix.nnz), _FEWEST_SLOPES, _MOST_SLOPES)
        if len(binding) > most:
            # Any dual lies between a limit's two slopes. But a limit of 0 may have only one.
            binding = [limit for limit in binding if limit.value == 0 and limit.origin]
        for done, limit in enumerate(binding):
            moves = self._moves(limit) if limit.is_row else []
            if done >= most or any(math.isnan(rate) and self.rows[row] for row, rate in moves):
                slope: float | None = math.nan
            elif limit.is_row:
                slope = slopes.of_rows([(row, rate) for row, rate in moves if not math.isnan(rate)])
            else:
                slope = slopes.of_column(limit.place, limit.side)
            if slope is not None:
                self.slopes[limit.is_row, limit.place, limit.side] = self.aim.sign * slope + 0.0

    def _is_priced(self, limit: Limit) -> bool:
        return limit.is_row or not self.problem.program.integer[limit.place]

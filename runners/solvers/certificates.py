"""Evidence for a verdict on a linear program, checked by plain arithmetic on the program's own matrix.

- An LP's plan is optimal if its duals price nothing wrongly (complementary slackness).
- A program has no plan if a weighted sum of its rows cannot hold within the column bounds (Farkas's lemma).
- A program that has a plan is unbounded if some direction keeps every row and lowers the cost.

Solvers only propose the duals, the weights and the direction. None of their tolerances enters these checks.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from .program import Bounds, Mask, Program, Vector
from .scaling import Scaling

# A reduced cost is known to this share of the terms that it is summed from.
_PRICE_ROUND_OFF = 1e-14
# A sum that a solver has made 0 may be left at this share of its terms.
_CANCELLED = 1e-9
# A contradiction, or a gain, of less than this share of its terms could be round-off.
_MARGIN = 1e-12
# A solver's weights and steps below these shares of the largest may be noise. A certificate is tried with each cut.
_NOISE_CUTS = (0.0, 1e-13, 1e-9)


@dataclass(frozen=True)
class Slackness:
    """How well an LP's duals fit its plan. Each vector lists the columns and then the rows."""

    reduced_costs: Vector  # of the columns alone, in the program's units
    prices: Vector  # reduced costs and duals, in scaled units
    ends: Vector  # the bound that each price pushes towards
    is_at_end: Mask

    @classmethod
    def of(
        cls, program: Program, scaling: Scaling, cost: Vector, bounds: Bounds, x: Vector, duals: Vector
    ) -> Slackness:
        sizes = abs(program.matrix)
        reduced_costs = cost - duals @ program.matrix
        round_off = _PRICE_ROUND_OFF * (np.abs(cost) + np.abs(duals) @ sizes)
        reduced_costs[np.abs(reduced_costs) <= round_off] = 0.0
        prices = np.append(reduced_costs * scaling.columns, duals / scaling.rows)

        lower = np.append(bounds.lower, bounds.row_lower)
        upper = np.append(bounds.upper, bounds.row_upper)
        ends = np.where(prices > 0, lower, upper)
        values = np.append(x, program.matrix @ x)
        room = _CANCELLED * np.append(np.abs(x) + scaling.columns, sizes @ np.abs(x) + 1 / scaling.rows)
        is_at_end = (np.abs(values - ends) <= room) | (lower == upper)
        return cls(reduced_costs, prices, ends, is_at_end)

    @property
    def largest_error(self) -> float:
        """The most that the cost would fall if one column or row moved by one scaled unit."""
        return float(np.abs(self.prices[~self.is_at_end]).max(initial=0.0))


def violation_program(program: Program, scaling: Scaling, bounds: Bounds) -> tuple[Program, Vector]:
    """Return the LP that minimises by how much the rows are broken, and its cost.

    It always has an optimum. If the program has no plan even in fractions, its duals are Farkas weights.
    """
    below = np.flatnonzero(np.isfinite(bounds.row_lower))
    above = np.flatnonzero(np.isfinite(bounds.row_upper))
    rows = np.append(below, above)
    signs = np.append(np.ones(len(below)), -np.ones(len(above)))
    entries = (signs / scaling.rows[rows], (rows, np.arange(len(rows))))
    violations = sp.csr_array(entries, shape=(program.height, len(rows)))
    widened = program.within(bounds).relaxed().with_columns(len(rows))
    matrix = sp.hstack([program.matrix, violations], format="csr")
    cost = np.append(np.zeros(program.width), np.ones(len(rows)))
    return replace(widened, matrix=matrix, exact_rows=()), cost


def proves_infeasible(program: Program, scaling: Scaling, bounds: Bounds, weights: Vector) -> bool:
    """Return whether the rows, summed with these weights, ask for more than the column bounds can give."""
    sides = np.where(weights > 0, bounds.row_lower, bounds.row_upper)
    weights = np.where(np.isfinite(sides), weights, 0.0)
    sides = np.where(np.isfinite(sides), sides, 0.0)
    sizes = abs(program.matrix)
    for kept in _without_noise(weights, 1 / scaling.rows):
        combined = kept @ program.matrix
        terms = np.abs(kept) @ sizes
        best_ends = np.where(combined > 0, bounds.upper, bounds.lower)
        is_open = np.isinf(best_ends)
        if (np.abs(combined[is_open]) > _CANCELLED * terms[is_open]).any():
            continue
        best_ends = np.where(is_open | (combined == 0), 0.0, best_ends)
        shortfall = kept @ sides - combined @ best_ends
        if shortfall > _MARGIN * (np.abs(kept) @ np.abs(sides) + np.abs(combined) @ np.abs(best_ends)):
            return True
    return False


def direction_program(program: Program, scaling: Scaling, bounds: Bounds) -> Program:
    """Return the LP of the directions in which a plan can move for ever, each cut off at one scaled unit."""
    directions = Bounds(
        np.where(np.isinf(bounds.lower), -scaling.columns, 0.0),
        np.where(np.isinf(bounds.upper), scaling.columns, 0.0),
        np.where(np.isinf(bounds.row_lower), -np.inf, 0.0),
        np.where(np.isinf(bounds.row_upper), np.inf, 0.0),
    )
    return Program(program.matrix, directions, np.zeros(program.width, dtype=bool))


def checked_ray(directions: Program, scaling: Scaling, cost: Vector, proposed: Vector) -> Vector | None:
    """Return the proposed direction if it lowers the cost and breaks no row, however far it is followed."""
    bounds = directions.bounds
    sizes = abs(directions.matrix)
    for ray in _without_noise(np.clip(proposed, bounds.lower, bounds.upper), 1 / scaling.columns):
        drift = directions.matrix @ ray
        violation = np.maximum(bounds.row_lower - drift, drift - bounds.row_upper)
        keeps_rows = (violation <= _CANCELLED * (sizes @ np.abs(ray))).all()
        if keeps_rows and cost @ ray < -_CANCELLED * (np.abs(cost) @ np.abs(ray)):
            return ray
    return None


def _without_noise(values: Vector, factors: Vector) -> list[Vector]:
    """Return the values under each cut. The `factors` bring them to scaled units, in which noise is even."""
    scaled = np.abs(values * factors)
    largest = scaled.max(initial=0.0)
    return [np.where(scaled > cut * largest, values, 0.0) for cut in _NOISE_CUTS]

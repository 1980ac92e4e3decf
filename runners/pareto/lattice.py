"""Whether an objective moves in steps, and how large they are."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from ..solvers.program import Program, Vector

# Coefficients are taken as exact to this relative error: a few roundings of a double.
_EXACT = 1e-14
# Any number is within _EXACT of some fraction whose denominator is much larger than this.
_LARGEST_DENOMINATOR = 10**5


def common_step(values: Vector) -> float | None:
    """The largest step of which all these non-zero values are whole multiples, if there is one."""
    sizes = np.unique(np.abs(values))
    if sizes[-1] < 2**53 and (sizes == np.round(sizes)).all():
        return float(np.gcd.reduce(sizes.astype(np.int64)))
    # Decimals, at any power of ten.
    top = math.floor(math.log10(sizes[-1]))
    for power in range(top, top - 10, -1):
        scaled = sizes / 10.0**power
        if (np.abs(scaled - np.round(scaled)) <= _EXACT * scaled).all():
            return float(np.gcd.reduce(np.round(scaled).astype(np.int64))) * 10.0**power
    # Thirds, or whole numbers times any one factor.
    denominator = 1
    for ratio in (sizes / sizes[0]).tolist():
        near = Fraction(ratio).limit_denominator(_LARGEST_DENOMINATOR)
        denominator = math.lcm(denominator, near.denominator)
        if abs(near - ratio) > _EXACT * ratio or denominator > _LARGEST_DENOMINATOR:
            return None
    return float(sizes[0]) / denominator


def column_steps(program: Program) -> Vector:
    """The step between each column's values: 0 if it is fixed, NaN if it may take any.

    A continuous column moves in steps too if an equation makes it a sum of columns that do.
    """
    bounds, matrix = program.bounds, program.matrix
    steps = np.where(bounds.lower == bounds.upper, 0.0, np.where(program.integer, 1.0, np.nan))
    untried = bounds.row_lower == bounds.row_upper
    untried[program.products.row] = False
    pattern = (matrix != 0).astype(float)
    while len(rows := np.flatnonzero(untried & (pattern @ np.isnan(steps).astype(float) == 1))):
        untried[rows] = False
        for row in rows:
            span = slice(matrix.indptr[row], matrix.indptr[row + 1])
            columns, values = matrix.indices[span], matrix.data[span]
            if (unknown := np.isnan(steps[columns])).sum() == 1:
                step = objective_step(values[~unknown], steps[columns[~unknown]])
                steps[columns[unknown]] = np.nan if step is None else step / np.abs(values[unknown])
    return steps


def objective_step(cost: Vector, steps: Vector) -> float | None:
    """The step between the values of cost @ x: 0 if it is constant, None if it has none."""
    moves = cost[cost != 0] * steps[cost != 0]
    if np.isnan(moves).any():
        return None
    return common_step(moves[moves != 0]) if moves.any() else 0.0

"""Whether an objective moves in steps, and how large they are."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from .program import Indices, Mask, Program, Vector
from .verify import WHOLE_ROW_TOLERANCE

# Coefficients are taken as exact to this relative error: a few roundings of a double.
_EXACT = 1e-14
# Any number is within _EXACT of some fraction whose denominator is much larger than this.
_LARGEST_DENOMINATOR = 10**5
# Values that have no common step are rounded to this share of the least of them.
_FINEST_STEP = 1e-11


@dataclass(frozen=True)
class Multiples:
    """Values as `counts` of one `step`."""

    step: Fraction
    counts: list[int]
    are_exact: bool = True  # if not, each is off by up to half a step

    def in_steps(self, limit: float) -> int:
        """Return the most steps within a limit. That is a float, so a total within its round-off still meets it."""
        if self.step == 1 and limit.is_integer():
            return int(limit)
        steps = Fraction(limit) / self.step
        rounding = 0 if self.are_exact else len(self.counts)
        tolerance = Fraction(WHOLE_ROW_TOLERANCE) / max(self.step, Fraction(1))
        return math.floor(steps + abs(steps) / 2**50 + tolerance) + rounding


def whole_multiples(values: Vector) -> Multiples:
    """Non-zero values in whole steps, however many digits that takes."""
    listed = values.tolist()
    if np.abs(values).min() < 2**53 and all(value.is_integer() for value in listed):
        common = math.gcd(*(counts := list(map(int, listed))))
        return Multiples(Fraction(common), [count // common for count in counts])
    if None not in (typed := [as_typed(value) for value in listed]):
        exact = [value for value in typed if value is not None]
    else:
        step = common_step(values)
        rounded = Fraction(step or 2.0 ** math.floor(math.log2(_FINEST_STEP * np.abs(values).min())))
        return Multiples(rounded, [round(Fraction(value) / rounded) for value in listed], step is not None)
    denominator = math.lcm(*(value.denominator for value in exact))
    counts = [value.numerator * (denominator // value.denominator) for value in exact]
    common = math.gcd(*counts)
    return Multiples(Fraction(common, denominator), [count // common for count in counts])


def differences(limits: Vector, constants: Vector) -> Vector:
    """Return limits less constants, without the round-off that is left where large ones nearly cancel.

    1000000100.10 less 1000000000.05 is 100.05, which a sum of cents can meet exactly, and not 100.0500000715.
    """
    plain = limits - constants
    round_off = 2.0**-51 * np.abs(constants)
    for place in np.flatnonzero(np.isfinite(plain) & (round_off > WHOLE_ROW_TOLERANCE / 10)).tolist():
        decimals = -math.ceil(math.log10(8 * round_off[place]))
        short = round(float(plain[place]), decimals)
        if abs(short - plain[place]) <= round_off[place] and decimals > 0:
            plain[place] = short
    return plain


def as_typed(value: float) -> Fraction | None:
    """The decimal that a person typed, or that is the product of a few such; None if it is too long for that."""
    if abs(float(text := f"{value:.13g}") - value) <= 4e-16 * abs(value):
        return Fraction(text)
    return Fraction(text) if float(text := f"{value:.15g}") == value else None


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


@dataclass(frozen=True)
class Lattice:
    """`steps` is the step between each column's values: 0 if it is fixed, NaN if it may take any.

    A continuous column moves in steps too if an equation makes it a sum of columns that do.
    """

    program: Program
    steps: Vector
    ties: list[tuple[int, int]]  # each such column and its equation, after those that it is made of

    @classmethod
    def of(cls, program: Program) -> Lattice:
        bounds, matrix, ties = program.bounds, program.matrix, []
        steps = np.where(bounds.lower == bounds.upper, 0.0, np.where(program.integer, 1.0, np.nan))
        untried = bounds.row_lower == bounds.row_upper
        untried[program.curved_rows] = False
        pattern = (matrix != 0).astype(float)
        while len(rows := np.flatnonzero(untried & (pattern @ np.isnan(steps).astype(float) == 1))):
            untried[rows] = False
            for row in rows.tolist():
                span = slice(matrix.indptr[row], matrix.indptr[row + 1])
                columns, values = matrix.indices[span], matrix.data[span]
                if (unknown := np.isnan(steps[columns])).sum() == 1:
                    step = objective_step(values[~unknown], steps[columns[~unknown]])
                    steps[columns[unknown]] = np.nan if step is None else step / np.abs(values[unknown])
                    ties += [] if step is None else [(int(columns[unknown][0]), row)]
        return cls(program, steps, ties)

    def _equation(self, column: int, row: int) -> tuple[Indices, Vector, float]:
        """Its columns, coefficients and right-hand side, divided by this column's coefficient."""
        matrix = self.program.matrix
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        columns, values = matrix.indices[span], matrix.data[span]
        own = float(values[columns == column][0])
        return columns, values / own, self.program.bounds.row_lower[row] / own

    @cached_property
    def whole(self) -> Mask:
        """The integer columns, and those that are short whole sums of them."""
        whole = self.program.integer.copy()
        for column, row in self.ties:
            columns, values, side = self._equation(column, row)
            is_short = np.abs(values).max() <= _LARGEST_DENOMINATOR
            whole[column] = (
                is_short and not (np.append(values, side) % 1).any() and (~whole[columns]).sum() == 1
            )
        return whole

    def on_whole_columns(self, cost: Vector) -> Vector:
        """A cost of columns that move in steps, as one of whole columns alone, but for a constant."""
        cost = cost.copy()
        for column, row in reversed(self.ties):
            if cost[column] and not self.whole[column]:
                columns, values, _ = self._equation(column, row)
                cost[columns] -= cost[column] * values
        return np.where(self.steps == 0, 0.0, cost)


def objective_step(cost: Vector, steps: Vector) -> float | None:
    """The step between the values of cost @ x: 0 if it is constant, None if it has none."""
    moves = cost[cost != 0] * steps[cost != 0]
    if np.isnan(moves).any():
        return None
    return common_step(moves[moves != 0]) if moves.any() else 0.0

"""A program of bounded integers as yes-or-no choices, in whole numbers that floats hold exactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy.sparse as sp

from ...solvers.implied import implied_bounds
from ...solvers.lattice import differences, whole_multiples
from ...solvers.program import Indices, Mask, Matrix, Vector
from ..space import Space
from .order import column_order

_EXACT = 2**53
_MOST_COLUMNS, _WIDEST_RANGE = 20_000, 2**30


class Unsuited(Exception):
    """Why a diagram cannot take the model."""


class NoChoice(Unsuited):
    """The bounds leave at most one plan."""


@dataclass(frozen=True)
class Choices:
    """Choice k adds `amounts[k]` to column `columns[k]` of `base`, and `costs[k]` to the objectives. Every row is an
    upper limit. Of its `slacks`, taking k uses up uses[k] where that is positive, and leaving k -uses[k] elsewhere."""

    base: Vector
    columns: Indices
    amounts: Vector
    costs: Vector
    uses: Matrix
    slacks: Vector

    def plans(self, taken: Mask) -> Vector:
        each = np.arange(len(self.columns))
        steps = sp.csr_array((self.amounts, (each, self.columns)), shape=(len(each), len(self.base)))
        return np.asarray(taken @ steps + self.base)


def choices_of(space: Space, most_open: int) -> Choices:
    program = space.program.without_last_rows(space.count)
    b = program.bounds
    if not program.is_linear or not program.integer[b.lower != b.upper].all():
        raise Unsuited("a linear model of whole-number variables")
    if program.width > _MOST_COLUMNS:
        raise Unsuited(f"at most {_MOST_COLUMNS:,} variables")
    if not (b.upper - b.lower <= 1).all():
        b = implied_bounds(program, b)
    if not (np.isfinite(b.lower) & np.isfinite(b.upper) & (b.upper - b.lower <= _WIDEST_RANGE)).all():
        raise Unsuited("bounds on every variable")
    if (b.lower > b.upper).any() or not len(free := np.flatnonzero(b.lower < b.upper)):
        raise NoChoice
    # Only what is fixed is moved across in floats. The rest is done in whole steps.
    fixed = program.matrix @ np.where(b.lower == b.upper, b.lower, 0.0)
    limits = np.concatenate([differences(b.row_upper, fixed), -differences(b.row_lower, fixed)])
    rows = sp.vstack([program.matrix[:, free], -program.matrix[:, free]], format="csr")[limits < np.inf]
    rows.eliminate_zeros()
    limits, lower, ranges = limits[limits < np.inf], b.lower[free], (b.upper - b.lower)[free]
    most, sizes = rows @ lower + rows.maximum(0) @ ranges, abs(rows) @ (np.abs(lower) + ranges)
    may_bind = most + 1e-9 * sizes > limits
    rows, limits = rows[may_bind], limits[may_bind]
    order, open_rows = column_order(rows, space.costs[:, free], ranges)
    if open_rows > most_open:
        raise Unsuited(f"at most {most_open} rows open at a time, and this model has {open_rows:,}")
    rows, slacks = _in_steps(rows, limits, lower, ranges)
    costs = _in_steps(sp.csr_array(space.costs[:, free]), np.zeros(space.count), lower, ranges)[0].toarray()
    pieces = [(place, amount) for place in order.tolist() for amount in _doublings(int(ranges[place]))]
    places, amounts = (
        np.array([place for place, _ in pieces]),
        np.array([float(amount) for _, amount in pieces]),
    )
    uses = sp.csr_array(sp.diags_array(amounts) @ sp.csr_array(rows.T)[places])
    return Choices(b.lower.copy(), free[places], amounts, amounts[:, None] * costs.T[places], uses, slacks)


def _doublings(most: int) -> list[int]:
    """1, 2, 4, ... and a remainder, whose subsets add up to each number to `most`."""
    powers = [2**power for power in range((most + 1).bit_length() - 1)]
    return powers + [most - sum(powers)] * (most > sum(powers))


def _in_steps(rows: Matrix, limits: Vector, lower: Vector, ranges: Vector) -> tuple[Matrix, Vector]:
    """Each row in its own whole steps, and how many of them lie between its least value and its limit."""
    rows, slacks = rows.copy(), []
    for row, limit in enumerate(limits.tolist()):
        span = slice(rows.indptr[row], rows.indptr[row + 1])
        if not len(columns := rows.indices[span]):
            slacks.append(0 if limit >= -1e-9 else -1)
            continue
        multiples = whole_multiples(rows.data[span])
        terms = list(zip(multiples.counts, map(int, lower[columns]), map(int, ranges[columns]), strict=True))
        if sum(abs(count) * width for count, _, width in terms) >= _EXACT:
            raise Unsuited("sums of at most 15 digits")
        least = sum(count * (low + width * (count < 0)) for count, low, width in terms)
        rows.data[span] = multiples.counts
        slacks.append(max(-1, min(multiples.in_steps(limit) - least, _EXACT)))
    return rows, np.array(slacks, dtype=float)

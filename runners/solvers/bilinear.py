"""Units, implied bounds and linear stand-ins for a program with products of variables."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from .implied import implied_once
from .program import Bounds, Indices, Matrix, Products, Program, Vector
from .scaling import Scaling
from .verify import FEASIBILITY, Verifier

# Scaled rows have terms of about 2^4, so that a solver's absolute tolerance is well inside the plan check.
_ROW_SIZE = 4
_MOST_PASSES = 200
_LARGEST_FACTORISED = 2000  # rows and columns
# Implied bounds as close as a solver's tolerance have made presolve cut off real plans.
_MARGIN = 2e-4
# Within this share of a point, tangents are true to about its square.
_POLISHING_REACH = 3e-5


def _picks(places: Indices, width: int) -> Matrix:
    """Row k picks out entry places[k]."""
    return sp.csr_array((np.ones(len(places)), (np.arange(len(places)), places)), shape=(len(places), width))


def _solved(matrix: Matrix, sides: Vector) -> Vector:
    """Solve a positive definite system. A large one is solved roughly, since its factors can take minutes."""
    from scipy.sparse.linalg import cg, spsolve  # noqa: PLC0415 (slow to load)

    if len(sides) <= _LARGEST_FACTORISED:
        return np.asarray(spsolve(matrix.tocsc(), sides))
    solution, _ = cg(matrix, sides, maxiter=100, M=sp.diags_array(1 / matrix.diagonal()))
    return np.asarray(solution)


def scale_bilinear(program: Program) -> tuple[Program, Scaling]:
    """Powers of two that bring coefficients and bounds near 1, whatever units the data came in."""
    height, count = program.height, program.height + program.width
    entries, products, b = program.matrix.tocoo(), program.products, program.bounds
    rows, columns = _picks(np.arange(height), count), _picks(np.arange(height, count), count)
    terms = sp.vstack(
        [
            rows[entries.row] + columns[entries.col],
            rows[products.row] + columns[products.first] + columns[products.second],
            *(rows, rows, -columns, -columns),
        ],
        format="csr",
    )
    sizes = np.abs(np.r_[entries.data, products.coefficient, b.row_lower, b.row_upper, b.lower, b.upper])
    real, free = (sizes > 0) & np.isfinite(sizes), np.r_[np.ones(height, dtype=bool), ~program.integer]
    terms, wanted = terms[real][:, free], -np.log2(sizes[real])
    logs, weights = np.zeros(count), np.ones(len(wanted))
    # Reweighting approaches the least absolute error, which a figure such as 1e9 for "no limit" cannot pull.
    for _ in range(6):
        weighted = terms.T @ sp.diags_array(weights)
        logs[free] = _solved(weighted @ terms + 1e-6 * sp.eye_array(free.sum()), weighted @ wanted)
        weights = 1 / np.maximum(1.0, np.abs(terms @ logs[free] - wanted))
    scaling = Scaling(2.0 ** np.round(logs[:height] + _ROW_SIZE), 2.0 ** np.round(logs[height:]))
    matrix = sp.csr_array(sp.diags_array(scaling.rows) @ program.matrix @ sp.diags_array(scaling.columns))
    factors = scaling.rows[products.row] * scaling.columns[products.first] * scaling.columns[products.second]
    products = replace(products, coefficient=products.coefficient * factors)
    return Program(matrix, scaling.bounds(b), program.integer, products), scaling


def tangent(program: Program, x: Vector) -> Program:
    """The linear program in which each product is replaced by its tangent plane at x."""
    p = program.products
    slopes = np.r_[p.coefficient * x[p.second], p.coefficient * x[p.first]]
    slopes[np.abs(slopes) < 1e-10] = 0.0
    places = np.r_[p.row, p.row], np.r_[p.first, p.second]
    matrix = program.matrix + sp.csr_array((slopes, places), shape=program.matrix.shape)
    shift, b = np.bincount(p.row, p.values(x), program.height), program.bounds
    bounds = replace(b, row_lower=b.row_lower + shift, row_upper=b.row_upper + shift)
    return Program(matrix, bounds, program.integer)


def loosened(program: Program, verifier: Verifier, bounds: Bounds, start: Vector) -> Bounds:
    """The bounds with a little room round a plan in each inequality, well within the plan check."""
    activity = program.activity(start)
    # Not relative to the terms: in a row that holds a leximin stage, huge ones may cancel.
    tolerance = FEASIBILITY * (np.abs(activity) + verifier.floor)
    tolerance[bounds.row_lower == bounds.row_upper] = 0.0
    tolerance[[curve.row for curve in program.curves if curve.defines is not None]] = 0.0
    below = np.clip(bounds.row_lower - activity + 0.05 * tolerance, 0.0, 0.5 * tolerance)
    above = np.clip(activity - bounds.row_upper + 0.05 * tolerance, 0.0, 0.5 * tolerance)
    return replace(bounds, row_lower=bounds.row_lower - below, row_upper=bounds.row_upper + above)


def polished(program: Program, cost: Vector, x: Vector) -> Vector:
    """The best point very near x that keeps the rows without leaning on a tolerance; x if there is none."""
    from scipy.optimize import linprog  # noqa: PLC0415 (slow to load)

    linear = tangent(program, x)
    b, reach = linear.bounds, np.where(program.integer, 0.0, _POLISHING_REACH * (1 + np.abs(x)))
    sides = np.r_[b.row_upper, -b.row_lower]
    solved = linprog(
        cost / (np.abs(cost).max() or 1.0),
        sp.vstack([linear.matrix, -linear.matrix], format="csr")[np.isfinite(sides)],
        sides[np.isfinite(sides)],
        bounds=np.c_[np.maximum(b.lower, x - reach), np.minimum(b.upper, x + reach)],
        options={"primal_feasibility_tolerance": 1e-8, "presolve": False},
    )
    return np.asarray(solved.x) if solved.success else x


class Envelope:
    """McCormick's relaxation: each distinct product becomes a column, held between four planes."""

    def __init__(self, program: Program) -> None:
        p, self.width = program.products, program.width
        pairs, which = np.unique(np.sort([p.first, p.second], axis=0), axis=1, return_inverse=True)
        self.first, self.second = pairs
        terms = sp.csr_array((p.coefficient, (p.row, which.ravel())), shape=(program.height, len(self.first)))
        lifted = program.with_columns(len(self.first))
        matrix = sp.hstack([program.matrix, terms], format="csr")
        matrix.eliminate_zeros()
        self.lifted = replace(lifted, matrix=matrix, products=Products())

    def relaxation(self, bounds: Bounds) -> Program:
        """A linear program that admits every plan within these bounds."""
        bounds = self._implied(bounds)
        program, count = self.lifted.within(bounds), len(self.first)
        first, second, product = (
            _picks(places, program.width)
            for places in (self.first, self.second, self.width + np.arange(count))
        )
        ends, planes, limits = ((bounds.lower, 1.0), (bounds.upper, -1.0)), [], []
        for one, one_sign in ends:
            for other, other_sign in ends:
                # sign * (x - a) (y - b) >= 0
                known = np.isfinite(one[self.first]) & np.isfinite(other[self.second])
                a, b, sign = one[self.first][known], other[self.second][known], one_sign * other_sign
                plane = product[known] - sp.diags_array(b) @ first[known] - sp.diags_array(a) @ second[known]
                planes.append(sign * plane)
                limits.append(-sign * a * b)
        return program.with_rows(sp.vstack(planes), lower=np.concatenate(limits))

    def errors(self, x: Vector) -> Vector:
        """How far each product's column is from the product, in a point of the relaxation."""
        return np.asarray(np.abs(x[self.width :] - x[self.first] * x[self.second]))

    def _implied(self, bounds: Bounds) -> Bounds:
        """Bounds on the factors, tightened by interval arithmetic over the rows."""
        entries, open_ends = self.lifted.matrix.tocoo(), np.full(len(self.first), np.inf)
        given = np.r_[bounds.lower, -open_ends], np.r_[bounds.upper, open_ends]
        lower, upper = given[0].copy(), given[1].copy()

        for _ in range(_MOST_PASSES):
            before = np.r_[lower, upper]
            with np.errstate(invalid="ignore"):
                corners = np.array(
                    [x[self.first] * y[self.second] for x in (lower, upper) for y in (lower, upper)]
                )
            corners[np.isnan(corners)] = 0.0
            lower[self.width :], upper[self.width :] = corners.min(axis=0), corners.max(axis=0)
            low, high = implied_once(entries, replace(bounds, lower=lower, upper=upper))
            np.maximum.at(lower, entries.col, low - _MARGIN)
            np.minimum.at(upper, entries.col, high + _MARGIN)
            if (lower > upper).any() or np.allclose(before, np.r_[lower, upper], rtol=1e-3, atol=1e-6):
                break
        if not (lower > upper).any():
            idle = np.ones(len(lower), dtype=bool)
            idle[self.first] = idle[self.second] = False
            lower[idle], upper[idle] = given[0][idle], given[1][idle]
        return replace(bounds, lower=lower, upper=upper)

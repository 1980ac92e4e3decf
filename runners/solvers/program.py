"""A model as sparse matrices: compiled once, then solved under many bounds and costs."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]
Matrix = Any  # a scipy.sparse.csr_array of float64


@dataclass
class Bounds:
    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector

    def copy(self) -> Bounds:
        return Bounds(self.lower.copy(), self.upper.copy(), self.row_lower.copy(), self.row_upper.copy())

    def fixing(self, columns: Mask | Indices, x: Vector) -> Bounds:
        fixed = self.copy()
        fixed.lower[columns] = fixed.upper[columns] = x[columns]
        return fixed


def _no_indices() -> Indices:
    return np.zeros(0, dtype=np.intp)


@dataclass(frozen=True)
class Products:
    """Bilinear terms: `row` gains coefficient * x[first] * x[second]."""

    row: Indices = field(default_factory=_no_indices)
    first: Indices = field(default_factory=_no_indices)
    second: Indices = field(default_factory=_no_indices)
    coefficient: Vector = field(default_factory=lambda: np.zeros(0))

    def __len__(self) -> int:
        return len(self.row)

    def values(self, x: Vector) -> Vector:
        return self.coefficient * x[self.first] * x[self.second]


@dataclass(frozen=True)
class Program:
    """row_lower <= matrix @ x + products <= row_upper, with lower <= x <= upper. Never changed in place."""

    matrix: Matrix
    bounds: Bounds
    integer: Mask
    products: Products = field(default_factory=Products)

    @property
    def height(self) -> int:
        return int(self.matrix.shape[0])

    @property
    def width(self) -> int:
        return int(self.matrix.shape[1])

    def activity(self, x: Vector) -> Vector:
        total: Vector = self.matrix @ x
        if len(self.products):
            np.add.at(total, self.products.row, self.products.values(x))
        return total

    def with_columns(self, count: int, lower: ArrayLike = 0.0, upper: ArrayLike = np.inf) -> Program:
        """The program with more continuous columns at its end."""
        bounds = replace(
            self.bounds,
            lower=np.append(self.bounds.lower, np.broadcast_to(lower, count)),
            upper=np.append(self.bounds.upper, np.broadcast_to(upper, count)),
        )
        integer = np.append(self.integer, np.zeros(count, dtype=bool))
        return Program(widened(self.matrix, self.width + count), bounds, integer, self.products)

    def with_rows(self, rows: Any, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> Program:
        """The program with more rows at its end. They may be dense, and narrower than the program."""
        block = widened(rows, self.width)
        bounds = replace(
            self.bounds,
            row_lower=np.append(self.bounds.row_lower, np.broadcast_to(lower, block.shape[0])),
            row_upper=np.append(self.bounds.row_upper, np.broadcast_to(upper, block.shape[0])),
        )
        return replace(self, matrix=sp.vstack([self.matrix, block], format="csr"), bounds=bounds)

    def within(self, bounds: Bounds) -> Program:
        return replace(self, bounds=bounds)

    def relaxed(self) -> Program:
        return replace(self, integer=np.zeros(self.width, dtype=bool))

    def fixing_integers(self, x: Vector) -> Program:
        return self.within(self.bounds.fixing(self.integer, self.padded(x))).relaxed()

    def padded(self, vector: Vector) -> Vector:
        """A vector over the first columns, as one over all of them."""
        return np.append(vector, np.zeros(self.width - len(vector)))

    def unit(self, column: int) -> Vector:
        vector = np.zeros(self.width)
        vector[column] = 1.0
        return vector


def widened(rows: Any, width: int) -> Matrix:
    """Dense or sparse rows as a sparse matrix, with zero columns added up to the width."""
    table: Any = rows if sp.issparse(rows) else np.atleast_2d(rows)
    block = sp.csr_array(table, dtype=np.float64)
    return sp.csr_array((block.data, block.indices, block.indptr), shape=(block.shape[0], width))


def extent(vector: Vector, bounds: Bounds) -> tuple[float, float]:
    """The least and greatest value of vector @ x that the column bounds alone allow."""
    used = np.flatnonzero(vector)
    ends = vector[used] * np.array([bounds.lower[used], bounds.upper[used]])
    return float(ends.min(axis=0).sum()), float(ends.max(axis=0).sum())

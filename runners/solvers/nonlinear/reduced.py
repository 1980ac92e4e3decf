"""A nonlinear program as a function of its independent columns alone.

An equation such as level[t] == level[t-1] + a * error[t] defines a column from others. Working these out in turn leaves
a local search with the true decisions only, and keeps those equations exact at every point that it tries.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..program import Bounds, Indices, Program, Vector
from .derivatives import tape_of
from .units import natural_steps


@dataclass(frozen=True)
class Definition:
    """The row has the value `side`, and the column appears in it only among its linear terms."""

    row: int
    column: int
    linear_terms: dict[int, float]
    side: float

    @property
    def coefficient(self) -> float:
        return self.linear_terms[self.column]


class Rows:
    """Evaluates the rows of a program and their Jacobian."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.tapes = {curve.row: tape_of(curve) for curve in program.curves}
        self.operation_count = sum(len(tape.steps) for tape in self.tapes.values())
        self.term_count = sum(len(curve.terms) for curve in program.curves)
        self.steps = natural_steps(program)

    def linear_terms(self, row: int) -> dict[int, float]:
        """Return the row's coefficients by column."""
        matrix = self.program.matrix
        span = slice(matrix.indptr[row], matrix.indptr[row + 1])
        terms = zip(matrix.indices[span].tolist(), matrix.data[span].tolist(), strict=True)
        return {column: coefficient for column, coefficient in terms if coefficient}

    def nonlinear_columns(self, row: int) -> set[int]:
        return set(self.tapes[row].slot_of_column) if row in self.tapes else set()

    def jacobian(self, x: Vector) -> Vector:
        """Return the Jacobian at x, which must be the point at which the tapes were last evaluated."""
        jacobian: Vector = self.program.matrix.toarray()
        products = self.program.products
        np.add.at(jacobian, (products.row, products.first), products.coefficient * x[products.second])
        np.add.at(jacobian, (products.row, products.second), products.coefficient * x[products.first])
        for row, tape in self.tapes.items():
            jacobian[row, list(tape.slot_of_column)] += tape.gradient()
        return jacobian


class ReducedProgram:
    """Its constraints are the rows that define nothing, followed by the bounds of the defined columns."""

    def __init__(self, rows: Rows, bounds: Bounds) -> None:
        self.rows = rows
        self.bounds = bounds
        self.definitions = _definitions(rows, bounds)
        self.defined: Indices = np.array([d.column for d in self.definitions], dtype=np.intp)
        self.is_independent = np.ones(rows.program.width, dtype=bool)
        self.is_independent[self.defined] = False

        is_constraint = np.isfinite(bounds.row_lower) | np.isfinite(bounds.row_upper)
        is_constraint[[d.row for d in self.definitions]] = False
        self.constraints = np.flatnonzero(is_constraint)
        self.lower = np.append(bounds.row_lower[self.constraints], bounds.lower[self.defined])
        self.upper = np.append(bounds.row_upper[self.constraints], bounds.upper[self.defined])
        self.slacks = self._slack_entries()

    def _slack_entries(self) -> tuple[Indices, Indices, Vector]:
        """Return the constraints, columns and coefficients of the columns whose rise can only help their constraints.

        Such a column usually stands for an absolute value or a maximum, and is held above each of its parts.
        """
        program = self.rows.program
        is_slack = self.is_independent & ~program.integer & np.isinf(self.bounds.upper)
        is_slack[[column for tape in self.rows.tapes.values() for column in tape.slot_of_column]] = False
        is_slack[program.products.first] = is_slack[program.products.second] = False
        entries = program.matrix[self.constraints].tocoo()
        side_ahead = np.where(entries.data > 0, self.upper[entries.row], self.lower[entries.row])
        is_slack[entries.col[np.isfinite(side_ahead)]] = False
        kept = is_slack[entries.col] & (entries.data != 0)
        return entries.row[kept], entries.col[kept], entries.data[kept]

    def with_slacks_raised(self, x: Vector, values: Vector) -> Vector:
        """Return the point with its slack columns high enough for their constraints, which have these values."""
        constraints, columns, coefficients = self.slacks
        sides = np.where(coefficients > 0, self.lower[constraints], self.upper[constraints])
        rises = np.zeros(len(x))
        np.fmax.at(rises, columns, (sides - values[constraints]) / coefficients)
        return self.evaluate(x + rises)[0] if rises.any() else x

    def evaluate(self, x: Vector) -> tuple[Vector, Vector]:
        """Return the point with its defined columns worked out, and the values of the constraints there."""
        rows = self.rows
        x = x.copy()
        x[self.defined] = 0.0
        point = x.tolist()
        curved = {}
        for definition in self.definitions:
            row = definition.row
            curved[row] = rows.tapes[row].value(point) if row in rows.tapes else 0.0
            linear = sum([factor * point[column] for column, factor in definition.linear_terms.items()])
            value = (float(definition.side) - curved[row] - linear) / definition.coefficient
            x[definition.column] = point[definition.column] = value

        activity = rows.program.matrix @ x
        products = rows.program.products
        np.add.at(activity, products.row, products.values(x))
        for row in rows.tapes.keys() - curved.keys():
            activity[row] += rows.tapes[row].value(point)
        return x, np.append(activity[self.constraints], x[self.defined])

    def slopes(self, x: Vector, cost: Vector, moving: Indices) -> tuple[Vector, Vector]:
        """Return the slopes of the cost and the constraints in these columns, at the point last evaluated."""
        jacobian = self.rows.jacobian(x)
        direct = jacobian[:, moving]
        through_defined = jacobian[:, self.defined]
        of_defined = np.zeros((len(self.defined), len(moving)))
        for index, definition in enumerate(self.definitions):
            total = direct[definition.row] + through_defined[definition.row, :index] @ of_defined[:index]
            of_defined[index] = -total / definition.coefficient
        of_rows = direct[self.constraints] + through_defined[self.constraints] @ of_defined
        return cost[moving] + cost[self.defined] @ of_defined, np.vstack([of_rows, of_defined])


def _definitions(rows: Rows, bounds: Bounds) -> list[Definition]:
    """Return definitions in an order in which each uses only independent columns and those defined before it."""
    program = rows.program
    objectives = {curve.row: curve.defines for curve in program.curves if curve.defines is not None}
    # A column with two bounds is most likely a decision, whose range the starts should explore.
    may_be_defined = ~program.integer & np.isinf(bounds.upper - bounds.lower)
    is_equation = bounds.row_lower == bounds.row_upper
    is_equation[program.products.row] = False

    # Going forwards, an equation may define a column that no earlier definition uses.
    used: set[int] = set()
    definitions = []
    for row in np.flatnonzero(is_equation).tolist():
        if row in objectives:
            continue
        nonlinear = rows.nonlinear_columns(row)
        linear = rows.linear_terms(row)
        candidates = [j for j in linear if may_be_defined[j] and j not in used and j not in nonlinear]
        # With one bound, it is worth defining only if that removes a nonlinear equation.
        candidates = [j for j in candidates if nonlinear or bounds.lower[j] == -bounds.upper[j]]
        if candidates:
            definitions.append(Definition(row, max(candidates), linear, bounds.row_upper[row]))
            used.update(linear, nonlinear)

    for row, column in objectives.items():
        side = min(bounds.row_lower[row], bounds.row_upper[row], key=abs)
        if np.isfinite(side) and column not in used:
            definitions.append(Definition(row, column, rows.linear_terms(row), side))
    return definitions

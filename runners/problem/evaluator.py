"""The value of a Pyomo expression at one plan or many, and how far a solver's tolerance could move it.

It reads the expression as it was written, shares no code with the compiler, and leaves the model unchanged.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types
from pyomo.core import expr

from ..solvers.program import Mask, Vector

# A float, or an array with an entry for each plan.
Amount = Any
# A value and its tolerance.
Estimate = tuple[Amount, Amount]

# Ten times what a solver's plan is allowed, as a share of a continuous variable or of a nonlinear term.
_SOLVER_TOLERANCE = 1e-5
# Whole numbers and constants are exact but for the round-off of summing them.
_ROUND_OFF = 1e-12
# A solver may take the root of a base that is this far below 0.
_ROOT_NOISE = 1e-6
_FUNCTIONS = {name: getattr(np, name) for name in ("abs", "exp", "log", "log10")}
_FUNCTIONS |= {name: getattr(np, name) for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}


def _by_column(table: Vector) -> list[Amount]:
    """Most columns are the same in every plan. A float is quicker than an array for those."""
    columns: list[Amount] = table[0].tolist()
    for column in np.flatnonzero((table != table[0]).any(axis=0)).tolist():
        columns[column] = table[:, column].copy()
    return columns


class Evaluator:
    """`plans` are rows, and `columns` gives the place in them of each variable, by its id. A variable with no place
    has its own value. `units` are the sizes below which a solver takes each variable for nothing."""

    def __init__(self, plans: Vector, columns: Mapping[int, int], integer: Mask, units: Vector) -> None:
        self.columns = columns
        self.values = _by_column(plans)
        shares = np.where(integer, _ROUND_OFF, _SOLVER_TOLERANCE).tolist()
        floors = np.where(integer, 0.0, units).tolist()
        self.tolerances = [
            share * (abs(value) + floor)
            for value, share, floor in zip(self.values, shares, floors, strict=True)
        ]

    def estimate(self, root: Any) -> Estimate:
        """Return an expression's value and tolerance. The value is NaN outside the domain of a function."""
        if (simple := self._simple(root)) is not None:
            return simple
        # Expressions may be deep and share their parts, so this keeps its own stack and works each part out once.
        known: dict[int, Estimate] = {}
        waiting = [root]
        while waiting:
            node = waiting[-1]
            parts = _parts_of(node)
            for part in parts:
                if id(part) not in known and (simple := self._simple(part)) is not None:
                    known[id(part)] = simple
            if unknown := [part for part in parts if id(part) not in known]:
                waiting += unknown
            else:
                known[id(waiting.pop())] = _combined(node, [known[id(part)] for part in parts])
        value, tolerance = known[id(root)]
        # Through a long recurrence a tolerance may overflow, and then nothing can be said against the value.
        if type(tolerance) is float:
            return value, math.inf if math.isnan(tolerance) else tolerance
        return value, np.nan_to_num(tolerance, nan=np.inf)

    def _simple(self, node: Any) -> Estimate | None:
        """Return the estimate of a number, a variable or a linear sum; None for anything else."""
        kind = type(node)
        if kind is expr.LinearExpression:
            return self._linear_sum(node.args)
        if kind is expr.MonomialTermExpression:
            return self._linear_sum([node])
        if (column := self.columns.get(id(node))) is not None:
            return self.values[column], self.tolerances[column]
        if kind in native_types or not node.is_expression_type():
            value = pyo.value(node, exception=False)
            # A variable in no program, with no value, is in no row that counts.
            value = 0.0 if value is None else float(value)
            return value, _ROUND_OFF * abs(value)
        return None

    def _linear_sum(self, terms: list[Any]) -> Estimate:
        total: Amount = 0.0
        tolerance: Amount = 0.0
        for term in terms:
            coefficient, variable = term.args if type(term) is expr.MonomialTermExpression else (1.0, term)
            if type(coefficient) not in native_types:
                coefficient, _ = self.estimate(coefficient)
            if (column := self.columns.get(id(variable))) is None:
                value, margin = self.estimate(variable)
            else:
                value, margin = self.values[column], self.tolerances[column]
            total = total + coefficient * value
            tolerance = tolerance + abs(coefficient) * margin
        return total, tolerance


def _parts_of(node: Any) -> list[Any]:
    if isinstance(node, expr.Expr_ifExpression):  # the compiler takes only those whose condition is fixed
        return [node.arg(1 if pyo.value(node.arg(0)) else 2)]
    return list(node.args)


def _combined(node: Any, parts: list[Estimate]) -> Estimate:
    """Return the estimate of a node from those of its parts."""
    if node.is_named_expression_type() or isinstance(node, expr.Expr_ifExpression):
        return parts[0]
    if isinstance(node, expr.SumExpression):
        return sum(value for value, _ in parts), sum(tolerance for _, tolerance in parts)
    if isinstance(node, expr.NegationExpression):
        return -parts[0][0], parts[0][1]
    if isinstance(node, expr.ProductExpression):
        return _product(*node.args, *parts)
    if isinstance(node, expr.DivisionExpression):
        if _is_constant(node.arg(1)):
            (top, tolerance), (bottom, _) = parts
            return top / bottom, tolerance / abs(bottom)
        return _nonlinear(np.divide, parts)
    if isinstance(node, expr.PowExpression):
        # An exponent that is a whole number must stay one, or a negative base would have no power.
        exponent, tolerance = parts[1]
        if _is_constant(node.arg(1)) and exponent == 2:  # by far the most common, so it gets the quick way
            return _product(node.arg(0), node.arg(0), parts[0], parts[0])
        is_root = exponent % 1 != 0
        return _nonlinear(np.power, [_within_domain(parts[0], is_root), (exponent, tolerance * is_root)])
    if isinstance(node, expr.UnaryFunctionExpression) and node.getname() == "sqrt":
        return _nonlinear(np.sqrt, [_within_domain(parts[0], True)])
    if isinstance(node, expr.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
        return _nonlinear(_FUNCTIONS[node.getname()], parts)
    # The compiler refuses any other function of a variable, unless the variable is fixed or the term is times 0.
    value = pyo.value(node, exception=False) if pyo.is_fixed(node) else None
    return (np.nan, 0.0) if value is None else (float(value), _ROUND_OFF * abs(value))


def _is_constant(node: Any) -> bool:
    return type(node) in native_types or not node.is_potentially_variable()


def _product(first_node: Any, second_node: Any, first: Estimate, second: Estimate) -> Estimate:
    for value, tolerance in (first, second):
        # The compiler drops a term that is times 0, whether or not its other factor has a value.
        if type(value) is float and value == 0 and np.all(tolerance == 0):
            return 0.0, 0.0
    value = first[0] * second[0]
    tolerance = abs(first[0]) * second[1] + abs(second[0]) * first[1] + first[1] * second[1]
    if not (_is_constant(first_node) or _is_constant(second_node)):
        tolerance = tolerance + _SOLVER_TOLERANCE * (abs(value) + 1)
    return value, tolerance


def _within_domain(base: Estimate, is_root: Amount) -> Estimate:
    """The root of -1e-9 is no number, but to a solver it is the root of 0."""
    value, tolerance = base
    is_just_below_zero = is_root & (value < 0) & (value >= -tolerance - _ROOT_NOISE)
    return np.where(is_just_below_zero, 0.0, value), tolerance


def _nonlinear(function: Callable[..., Amount], parts: list[Estimate]) -> Estimate:
    """Apply a function, and see how far it moves as each argument moves by its tolerance."""
    value = function(*(value for value, _ in parts))
    ends = [(value - tolerance, value + tolerance) for value, tolerance in parts]
    nearby = np.array(np.broadcast_arrays(value, *(function(*corner) for corner in product(*ends))))
    nearby[~np.isfinite(nearby)] = np.nan
    least = np.fmin.reduce(nearby)
    most = np.fmax.reduce(nearby)
    return value, most - least + _SOLVER_TOLERANCE * (np.abs(value) + 1)

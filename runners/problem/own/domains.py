"""Keeps a logarithm, root or quotient from limiting plans while its constraint is not in force."""

from __future__ import annotations

import math
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import PyomoException
from pyomo.common.numeric_types import native_types
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.core import expr

from ...solvers.nonlinear.overflow import LARGEST_EXPONENT

# Pyomo's interval arithmetic does not know these functions, so it is given their definitions.
_HYPERBOLIC = {
    "sinh": lambda a: (pyo.exp(a) - pyo.exp(-a)) / 2,
    "cosh": lambda a: (pyo.exp(a) + pyo.exp(-a)) / 2,
    "tanh": lambda a: 1 - 2 / (1 + pyo.exp(2 * a)),
}


def defined_unless_chosen(body: Any, indicator: Any) -> Any:
    """Return an expression that equals the body if the binary indicator is 1, and has a value everywhere if it is 0.

    Each argument that may leave its function's domain, or make it overflow, is replaced by 1 while the indicator is 0.
    Return None if the bounds keep every argument within its domain.
    """
    guarded: dict[int, Any] = {}

    def rebuilt(node: Any) -> Any:
        if type(node) in native_types or not node.is_expression_type() or not node.is_potentially_variable():
            return node
        if id(node) not in guarded:
            parts = [rebuilt(part) for part in node.args]
            index = _argument_at_risk(node, parts)
            if index is not None:
                parts[index] = 1 + indicator * (parts[index] - 1)
            if all(new is old for new, old in zip(parts, node.args, strict=True)):
                guarded[id(node)] = node
            elif node.is_named_expression_type():
                guarded[id(node)] = parts[0]
            else:
                guarded[id(node)] = node.create_node_with_local_data(tuple(parts))
        return guarded[id(node)]

    safe = rebuilt(body)
    return None if safe is body else safe


def _argument_at_risk(node: Any, parts: list[Any]) -> int | None:
    """Return the index of the argument that may leave the node's domain, if there is one."""
    if isinstance(node, expr.DivisionExpression):
        low, high = range_of(parts[1])
        return 1 if low <= 0 <= high else None
    if isinstance(node, expr.UnaryFunctionExpression) and node.getname() in ("exp", "sinh", "cosh"):
        low, high = range_of(parts[0])
        largest = high if node.getname() == "exp" else max(high, -low)
        return 0 if largest > LARGEST_EXPONENT else None
    if isinstance(node, expr.PowExpression):
        exponent = pyo.value(parts[1]) if pyo.is_fixed(parts[1]) else None
    elif isinstance(node, expr.UnaryFunctionExpression) and node.getname() in ("sqrt", "log", "log10"):
        exponent = 0.5 if node.getname() == "sqrt" else None
    else:
        return None

    if exponent is not None and exponent >= 0 and exponent % 1 == 0:
        return None
    low, high = range_of(parts[0])
    if exponent is None:
        is_safe = low > 0
    elif exponent > 0:
        is_safe = low >= 0
    else:
        is_safe = low > 0 or (high < 0 and exponent % 1 == 0)
    return None if is_safe else 0


class _WithoutHyperbolics(expr.ExpressionReplacementVisitor):  # type: ignore[misc]
    """Rebuilds an expression with each hyperbolic function written out."""

    def exitNode(self, node: Any, data: Any) -> Any:
        rebuilt = super().exitNode(node, data)
        if isinstance(rebuilt, expr.UnaryFunctionExpression) and rebuilt.getname() in _HYPERBOLIC:
            return _HYPERBOLIC[rebuilt.getname()](rebuilt.arg(0))
        return rebuilt


def range_of(expression: Any) -> tuple[float, float]:
    """Return bounds on the expression's values, which are infinite where none is known."""
    try:
        try:
            low, high = compute_bounds_on_expr(expression)
        except KeyError:
            low, high = compute_bounds_on_expr(_WithoutHyperbolics().walk_expression(expression))
    except (PyomoException, ArithmeticError, ValueError, KeyError):
        return -math.inf, math.inf
    return -math.inf if low is None else low, math.inf if high is None else high

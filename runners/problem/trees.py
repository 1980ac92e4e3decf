"""Pyomo's nonlinear expressions as the trees that a program holds."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo
from pyomo.core import expr

from ..solvers.curves import FUNCTIONS, Tree


class Unsupported(Exception):
    """The name of a function that no bundled solver takes."""


def _over(top: Tree, bottom: Tree) -> Tree:
    return ("*", top, ("^", bottom, -1.0) if isinstance(bottom, tuple) else 1 / bottom)


def _hyperbolic(sign: float) -> Callable[[Tree], Tree]:
    return lambda a: ("*", 0.5, ("+", ("exp", a), ("*", sign, ("exp", ("*", -1.0, a)))))


_FUNCTIONS: dict[str, Callable[[Tree], Tree]] = {
    "sqrt": lambda a: ("^", a, 0.5),
    "log10": lambda a: ("*", 1 / math.log(10), ("log", a)),
    "tan": lambda a: _over(("sin", a), ("cos", a)),
    "sinh": _hyperbolic(-1.0),
    "cosh": _hyperbolic(1.0),
    "tanh": lambda a: ("+", 1.0, _over(-2.0, ("+", 1.0, ("exp", ("*", 2.0, a))))),
}
_OPERATORS: dict[type, Callable[..., Tree]] = {
    expr.SumExpression: lambda *parts: ("+", *parts),
    expr.ProductExpression: lambda *parts: ("*", *parts),
    expr.NegationExpression: lambda part: ("*", -1.0, part),
    expr.DivisionExpression: _over,
    expr.PowExpression: lambda base, exponent: ("^", base, exponent),
}


def tree_of(node: Any, column: Callable[[Any], int]) -> Tree:
    # Pyomo calls 0 * x fixed too, but has no value for it unless x has one.
    if pyo.is_fixed(node) and all(x.value is not None for x in expr.identify_variables(node, False)):
        return float(pyo.value(node))
    if node.is_variable_type():
        return ("x", column(node))
    if node.is_named_expression_type():
        return tree_of(node.expr, column)
    if isinstance(node, expr.Expr_ifExpression) and pyo.is_fixed(node.arg(0)):
        return tree_of(node.arg(1 if pyo.value(node.arg(0)) else 2), column)
    name = node.getname()
    if isinstance(node, expr.UnaryFunctionExpression) and name in (*FUNCTIONS, *_FUNCTIONS):
        part = tree_of(node.arg(0), column)
        return _FUNCTIONS[name](part) if name in _FUNCTIONS else (name, part)
    for kind, join in _OPERATORS.items():
        if issubclass(type(node), kind):
            return join(*(tree_of(part, column) for part in node.args))
    raise Unsupported(name)

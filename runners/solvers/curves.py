"""Nonlinear terms of a program, as trees of plain tuples: ("*", 2.0, ("exp", ("x", 7))) is 2 exp(x[7])."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Tree = float | tuple[Any, ...]
FUNCTIONS = ("exp", "log", "sin", "cos", "abs")
# Ten times the solver's tolerance.
_NOISE = 1e-6


def _power(base: float, exponent: float) -> float:
    return math.pow(0.0 if -_NOISE < base < 0 and exponent % 1 else base, exponent)


def _exp(exponent: float) -> float:
    """Overflow to infinity, so that a term such as 1 / (1 + exp(x)) keeps its value."""
    try:
        return math.exp(exponent)
    except OverflowError:
        return math.inf


ON_NUMBERS: dict[str, Callable[..., Any]] = {
    "+": lambda *terms: math.fsum(terms),
    "*": operator.mul,
    "^": _power,
    "abs": abs,
    "exp": _exp,
    **{name: getattr(math, name) for name in ("log", "sin", "cos")},
}


def folded(tree: Tree, x: Sequence[Any], operations: Mapping[str, Callable[..., Any]]) -> Any:
    """The tree over these values of the columns: numbers, or a solver's variables."""
    if not isinstance(tree, tuple):
        return tree
    if tree[0] == "x":
        return x[tree[1]]
    parts = [folded(part, x, operations) for part in tree[1:]]
    if tree[0] == "*" and "*" not in operations:
        return parts[0] * parts[1]
    return operations[tree[0]](*parts)


def nodes_of(tree: Tree) -> Iterator[tuple[Any, ...]]:
    """Yield the tree and all of its subtrees, but for constants."""
    waiting = [tree]
    while waiting:
        node = waiting.pop()
        if isinstance(node, tuple):
            yield node
            waiting += node[1:]


def linear_form(tree: Tree, factor: float = 1.0) -> tuple[float, list[tuple[float, tuple[Any, ...]]]]:
    """Return factor * tree as a constant, and its other terms with their coefficients."""
    if not isinstance(tree, tuple):
        return factor * tree, []
    if tree[0] == "+":
        forms = [linear_form(part, factor) for part in tree[1:]]
        return sum(constant for constant, _ in forms), [term for _, terms in forms for term in terms]
    if tree[0] == "*":
        for coefficient, other in (tree[1:], tree[:0:-1]):
            if not isinstance(coefficient, tuple):
                return linear_form(other, factor * coefficient)
    return 0.0, [(factor, tree)]


def value_of(tree: Tree, x: Sequence[float]) -> float:
    """Return the tree's value, or NaN outside its domain."""
    try:
        return float(folded(tree, x, ON_NUMBERS))
    except (ValueError, ArithmeticError):
        return math.nan


@dataclass(frozen=True)
class Curve:
    """Row `row` gains `factor` times the sum of the `terms`."""

    row: int
    terms: tuple[Tree, ...]
    # The column that stands for a nonlinear objective, if this row gives its value.
    defines: int | None = None
    factor: float = 1.0

    def values(self, x: Sequence[float]) -> list[float]:
        """Of the terms; NaN outside their domain."""
        try:
            return [self.factor * folded(term, x, ON_NUMBERS) for term in self.terms]
        except (ValueError, ArithmeticError):
            return [math.nan]

"""Values and exact gradients of trees, by reverse-mode automatic differentiation."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp

from ..curves import ON_NUMBERS, Curve, Tree

# A root's slope at 0 is infinite, so it is taken here instead.
_NEAR_ZERO = 1e-14
_ROOT_ROUND_OFF = 1e-9
_MANY_PRODUCTS = 20


def _power_slopes(value: float, base: float, exponent: float) -> tuple[float, float]:
    if base == 0 or (base < 0 and exponent % 1):
        return exponent * _NEAR_ZERO ** (exponent - 1) if exponent else 0.0, 0.0
    return exponent * value / base, value * math.log(abs(base))


def _power(base: float, exponent: float) -> float:
    """Allow a root only the round-off below 0. A descent would use up any more room, to gain what no plan can."""
    return math.pow(0.0 if -_ROOT_ROUND_OFF < base < 0 and exponent % 1 else base, exponent)


_OPERATIONS = ON_NUMBERS | {"^": _power}
# From the value of a step and the values of its parts to its slope in each part.
_SLOPES: dict[str, Callable[..., Sequence[float]]] = {
    "+": lambda _, *parts: [1.0] * len(parts),
    "*": lambda _, first, second: (second, first),
    "^": _power_slopes,
    "abs": lambda _, part: (math.copysign(1.0, part) if part else 0.0,),
    "exp": lambda value, _: (value,),
    "log": lambda _, part: (1 / part,),
    "sin": lambda _, part: (math.cos(part),),
    "cos": lambda _, part: (-math.sin(part),),
}


class Tape:
    """A tree as a list of steps, each after its parts. Every node has a slot for its value."""

    def __init__(self, tree: Tree) -> None:
        self.slots: list[float] = []
        self.slot_of_column: dict[int, int] = {}
        self.steps: list[tuple[int, Callable[..., Any], Callable[..., Sequence[float]], list[int]]] = []
        self.root = self._record(tree)

    def _record(self, tree: Tree) -> int:
        if not isinstance(tree, tuple):
            return self._new_slot(tree)
        if tree[0] == "x":
            if tree[1] not in self.slot_of_column:
                self.slot_of_column[tree[1]] = self._new_slot(0.0)
            return self.slot_of_column[tree[1]]
        parts = [self._record(part) for part in tree[1:]]
        slot = self._new_slot(0.0)
        self.steps.append((slot, _OPERATIONS[tree[0]], _SLOPES[tree[0]], parts))
        return slot

    def _new_slot(self, value: float) -> int:
        self.slots.append(value)
        return len(self.slots) - 1

    def value(self, x: Sequence[float]) -> float:
        """Return the tree's value, or NaN outside its domain."""
        slots = self.slots
        for column, slot in self.slot_of_column.items():
            slots[slot] = x[column]
        try:
            for slot, operation, _, parts in self.steps:
                slots[slot] = operation(*[slots[part] for part in parts])
        except (ValueError, ArithmeticError):
            return math.nan
        return slots[self.root]

    def gradient(self) -> list[float]:
        """Return the slopes in the order of `slot_of_column`, at the point that `value` last had."""
        slots = self.slots
        adjoints = [0.0] * len(slots)
        adjoints[self.root] = 1.0
        try:
            for slot, _, slopes_of, parts in reversed(self.steps):
                slopes = slopes_of(slots[slot], *[slots[part] for part in parts])
                for part, slope in zip(parts, slopes, strict=True):
                    adjoints[part] += adjoints[slot] * slope
        except (ValueError, ArithmeticError):
            return [0.0] * len(self.slot_of_column)
        return [adjoints[slot] for slot in self.slot_of_column.values()]


class QuadraticTape(Tape):
    """A sum with many products of two columns, such as a variance. Those are evaluated as one matrix."""

    def __init__(self, products: Sequence[tuple[float, int, int]], rest: Tree) -> None:
        super().__init__(rest)
        coefficients, firsts, seconds = zip(*products, strict=True)
        for column in sorted({*firsts, *seconds}):
            self._record(("x", column))
        index_of = {column: index for index, column in enumerate(self.slot_of_column)}
        entries = [index_of[column] for column in firsts], [index_of[column] for column in seconds]
        triangle = sp.csr_array((np.array(coefficients), entries), shape=(len(index_of), len(index_of)))
        self.hessian = triangle + triangle.T
        self.slopes = np.zeros(len(index_of))

    def value(self, x: Sequence[float]) -> float:
        point = np.array([x[column] for column in self.slot_of_column])
        self.slopes = self.hessian @ point
        return super().value(x) + float(point @ self.slopes) / 2

    def gradient(self) -> list[float]:
        return list(self.slopes + super().gradient())


def tape_of(curve: Curve) -> Tape:
    products = []
    others = []
    for term in curve.terms:
        match term:
            case ("*", ("*", float(coefficient), ("x", first)), ("x", second)):
                products.append((curve.factor * coefficient, first, second))
            case _:
                others.append(term)
    if len(products) < _MANY_PRODUCTS:
        return Tape(("*", curve.factor, ("+", *curve.terms)))
    return QuadraticTape(products, ("*", curve.factor, ("+", 0.0, *others)))

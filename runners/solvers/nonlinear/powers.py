"""Powers whose exponent varies, in a form that SCIP takes.

b^e is exp(e log b) only where b > 0. It also has a value where b = 0 and e >= 0, and where b < 0 and e is whole.
So binaries choose one of the cases that the bounds allow.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from ..curves import Curve, Tree, nodes_of, value_of
from ..program import Bounds, Program, Vector
from .intervals import Box, Interval, tightest_bounds

# A solver cannot say "above 0", so 0^e counts as 0 from this exponent on.
LEAST_POSITIVE_EXPONENT = 1e-5
_MOST_LISTED_EXPONENTS = 40

# The binary that chooses a case, and the power's value in it.
Case = tuple[Tree, Tree]
# The value of an added column, from the values of a power's base and exponent.
Rule = Callable[[float, float], float]


def _is_variable_power(node: tuple[Any, ...]) -> bool:
    return node[0] == "^" and isinstance(node[2], tuple)


def _has_variable_powers(program: Program) -> bool:
    terms = (term for curve in program.curves for term in curve.terms)
    return any(_is_variable_power(node) for term in terms for node in nodes_of(term))


def _with_powers_replaced(program: Program, rewrite: Callable[[Tree, Tree], Tree]) -> tuple[Curve, ...]:
    def replaced(tree: Tree) -> Tree:
        if not isinstance(tree, tuple) or tree[0] == "x":
            return tree
        parts = [replaced(part) for part in tree[1:]]
        return rewrite(*parts) if _is_variable_power(tree) else (tree[0], *parts)

    return tuple(replace(curve, terms=tuple(map(replaced, curve.terms))) for curve in program.curves)


def _by_logarithm(base: Tree, exponent: Tree) -> Tree:
    logarithm = ("log", base) if isinstance(base, tuple) else math.log(base)
    return ("exp", ("*", exponent, logarithm))


def with_positive_bases_as_logarithms(program: Program) -> Program:
    """Write b^e as exp(e log b) wherever the bounds keep b above 0."""
    if not _has_variable_powers(program):
        return program
    box = Box(tightest_bounds(program, program.bounds))

    def rewrite(base: Tree, exponent: Tree) -> Tree:
        return _by_logarithm(base, exponent) if box.interval(base)[0] > 0 else ("^", base, exponent)

    return replace(program, curves=_with_powers_replaced(program, rewrite))


def _has_exponent(power: float, base: float, exponent: float) -> bool:
    return exponent == power


def _is_negative_with_remainder(remainder: float, base: float, exponent: float) -> bool:
    return base < 0 and exponent % 2 == remainder


def _reciprocal(base: float, exponent: float) -> float:
    return 1 / base if base else 0.0


class PowerCases:
    """`program` is the given one, followed by the columns and rows that choose the case of each variable power."""

    def __init__(self, given: Program) -> None:
        self.given = given
        self.program = given
        self._rules: list[tuple[Tree, Tree, Rule]] = []  # for each added column, with its power's two parts
        if not _has_variable_powers(given):
            return
        self._box = Box(tightest_bounds(given, given.bounds))
        self._rows: list[tuple[Tree, float]] = []  # each from 0 to its upper side
        curves = list(_with_powers_replaced(given, self._cases))
        for row, (tree, _) in enumerate(self._rows, given.height):
            curves.append(Curve(row, (tree,)))
        upper = [side for _, side in self._rows]
        program = self.program.with_rows(np.zeros((len(upper), 1)), 0.0, upper)
        self.program = replace(program, curves=tuple(curves))

    def bounds(self, bounds: Bounds) -> Bounds:
        """Extend bounds on the given program to the added columns and rows."""
        extended = self.program.bounds.copy()
        for name, side in vars(bounds).items():
            getattr(extended, name)[: len(side)] = side
        return extended

    def point(self, x: Vector) -> Vector:
        """Extend a point of the given program with the cases that it is in."""
        values = x.tolist()
        for base, exponent, rule in self._rules:
            values.append(float(rule(value_of(base, values), value_of(exponent, values))))
        return np.asarray(np.nan_to_num(values))

    def _cases(self, base: Tree, exponent: Tree) -> Tree:
        """Add the columns and rows of one power, and return its value in terms of them."""
        lowest, highest = self._box.interval(exponent)
        step = self._step(exponent)
        if step and step.denominator == 1 and highest - lowest < _MOST_LISTED_EXPONENTS:
            cases = self._by_exponent(base, exponent, range(math.ceil(lowest), math.floor(highest) + 1))
        else:
            cases = self._by_sign(base, exponent)
        self._rows.append((("+", -1.0, *(chosen for chosen, _ in cases)), 0.0))
        return ("+", 0.0, *(("*", chosen, value) for chosen, value in cases if value != 0))

    def _by_exponent(self, base: Tree, exponent: Tree, powers: range) -> list[Case]:
        """Return a case for each whole exponent. Constant powers are far easier to prove than logarithms are."""
        cases: list[Case] = []
        for power in map(float, powers):
            chosen = self._column(base, exponent, partial(_has_exponent, power))
            if power >= 0:
                cases.append((chosen, ("^", base, power) if power else 1.0))
                continue
            # With a column for the reciprocal, SCIP has no pole to branch around.
            largest = 1 / float(self._step(base)) if self._step(base) else math.inf
            reciprocal = self._column(base, exponent, _reciprocal, (-largest, largest), is_whole=False)
            self._require(chosen, ("+", ("*", reciprocal, base), -1.0))
            cases.append((chosen, ("^", reciprocal, -power)))
        listed = (("*", -float(power), chosen) for power, (chosen, _) in zip(powers, cases, strict=True))
        self._rows.append((("+", exponent, *listed), 0.0))
        return cases

    def _by_sign(self, base: Tree, exponent: Tree) -> list[Case]:
        """Return the cases of a base above 0, of one at 0, and of one below 0 with an even or an odd exponent."""
        lowest_base, highest_base = self._box.interval(base)
        lowest, highest = self._box.interval(exponent)
        column = partial(self._column, base, exponent)
        cases: list[Case] = []
        if highest_base > 0:
            chosen = column(lambda b, _: b > 0)
            cases.append((chosen, self._positive_power(chosen, base, exponent)))
        if lowest_base <= 0 <= highest_base:
            chosen = column(lambda b, e: b == 0 and e != 0)
            self._require(chosen, base)
            self._require(chosen, ("+", exponent, -LEAST_POSITIVE_EXPONENT), math.inf)
            cases.append((chosen, 0.0))
        if lowest_base <= 0 <= highest_base and lowest <= 0:
            chosen = column(lambda b, e: b == 0 and e == 0)
            self._require(chosen, base)
            self._require(chosen, exponent)
            cases.append((chosen, 1.0))
        if lowest_base < 0:
            half = column(lambda _, e: e // 2, (np.floor(lowest / 2), np.floor(highest / 2)))
            for remainder, sign in ((0.0, 1.0), (1.0, -1.0)):
                chosen = column(partial(_is_negative_with_remainder, remainder))
                self._require(chosen, ("+", exponent, ("*", -2.0, half), -remainder))
                cases.append((chosen, ("*", sign, self._positive_power(chosen, ("*", -1.0, base), exponent))))
        return cases

    def _positive_power(self, chosen: Tree, base: Tree, exponent: Tree) -> Tree:
        """Return the power of a base that is above 0 if this case is chosen. Otherwise 1 takes the base's place."""
        safe_base = ("+", 1.0, ("*", chosen, ("+", base, -1.0)))
        # Without this, the solver's tolerance would let a base of 0 pass for one that is only near it.
        if step := self._step(base):
            self._rows.append((("+", safe_base, -min(1.0, float(step))), math.inf))
        return _by_logarithm(safe_base, exponent)

    def _column(
        self, base: Tree, exponent: Tree, rule: Rule, ends: Interval = (0.0, 1.0), is_whole: bool = True
    ) -> Tree:
        """Add a column, by default a binary one."""
        self.program = self.program.with_columns(1, *ends, integer=is_whole)
        self._box.ranges.append(ends)
        self._rules.append((base, exponent, rule))
        return ("x", self.program.width - 1)

    def _require(self, chosen: Tree, tree: Tree, upper: float = 0.0) -> None:
        """Hold the tree from 0 to `upper` if this case is chosen."""
        self._rows.append((("*", chosen, tree), upper))

    def _step(self, tree: Tree) -> Fraction:
        """Return a number of which the tree is always a whole multiple, or 0 if none is known."""
        if not isinstance(tree, tuple):
            step = Fraction(abs(tree)).limit_denominator(1000)
            return Fraction(1) if tree == 0 else step if float(step) == abs(tree) else Fraction(0)
        if tree[0] == "x":
            return Fraction(int(self.program.integer[tree[1]]))
        steps = [self._step(part) for part in tree[1:]]
        if tree[0] not in ("+", "*", "abs") or not all(steps):
            return Fraction(0)
        if tree[0] == "*":
            return steps[0] * steps[1]
        return Fraction(math.gcd(*(s.numerator for s in steps)), math.lcm(*(s.denominator for s in steps)))

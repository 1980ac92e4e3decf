"""Exponentials that overflow inside a logarithm or a divisor, where the term as a whole is of ordinary size.

Such a term has no value to SCIP or to the local search, so plans would be lost. The logistic function, of which
tanh is made, has a form that cannot overflow. With any other such term, nothing counts as proved.
"""

from __future__ import annotations

import math
from dataclasses import replace

from ..curves import Tree, linear_form, nodes_of
from ..program import Bounds, Program
from .intervals import Box, tightest_bounds
from .poles import arguments_with_poles

# SCIP's interval arithmetic ends at 1e300, which is exp(690.8). The rest is room for a change of units.
LARGEST_EXPONENT = 600.0


def may_overflow(program: Program, bounds: Bounds) -> bool:
    """Return whether an exponential within a logarithm or a divisor may overflow within these bounds."""
    box = Box(bounds)
    arguments = (argument for curve in program.curves for argument in arguments_with_poles(curve, box))
    exponents = (node[1] for argument in arguments for node in nodes_of(argument) if node[0] == "exp")
    return any(box.interval(exponent)[1] > LARGEST_EXPONENT for exponent in exponents)


def with_safe_logistics(program: Program) -> Program:
    """Rewrite each negative power of a + b exp(u), for a and b above 0, in which exp(u) may overflow."""
    nodes = (node for curve in program.curves for term in curve.terms for node in nodes_of(term))
    if not any(node[0] == "exp" for node in nodes):
        return program
    box = Box(tightest_bounds(program, program.bounds))

    def rewritten(tree: Tree) -> Tree:
        if not isinstance(tree, tuple) or tree[0] == "x":
            return tree
        if tree[0] == "^" and not isinstance(tree[2], tuple) and tree[2] < 0:
            match linear_form(tree[1]):
                case constant, [(factor, ("exp", exponent))] if constant > 0 and factor > 0:
                    if box.interval(exponent)[1] > LARGEST_EXPONENT:
                        shifted = ("+", rewritten(exponent), math.log(factor / constant))
                        return ("*", constant ** tree[2], _logistic_power(shifted, tree[2]))
        return (tree[0], *map(rewritten, tree[1:]))

    curves = (replace(curve, terms=tuple(map(rewritten, curve.terms))) for curve in program.curves)
    return replace(program, curves=tuple(curves))


def _logistic_power(u: Tree, power: float) -> Tree:
    """Return (1 + exp(u))^p as exp(p max(u, 0)) (1 + exp(-|u|))^p, in which no exponent is above 0."""
    size = ("abs", u)
    # The outer abs changes no value, but shows interval arithmetic that this is at least 0.
    twice_positive_part = ("abs", ("+", u, size))
    decay = ("exp", ("*", power / 2, twice_positive_part))
    return ("*", decay, ("^", ("+", 1.0, ("exp", ("*", -1.0, size))), power))

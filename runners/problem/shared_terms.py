"""Gives variables of their own to subexpressions that are too long or too deep to write out.

In a recurrence such as level[t] = level[t-1] + a * (y[t] - level[t-1]), each step uses the last one twice. Pyomo holds
it in a few nodes for each step, but written out it doubles with each. Other expressions are left exactly as they are.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import native_types
from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr import Expr_ifExpression, LinearExpression, MonomialTermExpression, identify_variables

# An expression is rewritten if it is long, is nested like a recurrence and mostly repeats itself.
_LONG = 500
_NESTED = 12
_MOST_REPEATS = 5
# It also is if it is so deep that Python's stack would not do.
_DEEP = 300
# Then a shared part gets a variable if it is longer than this, and any part if it is deeper than this.
_LONGEST_SHARED = 12
_DEEPEST_PART = 40
_LEAF_TYPES = {int, float, VarData, ParamData, LinearExpression, MonomialTermExpression}


def _is_leaf(node: Any) -> bool:
    return type(node) in _LEAF_TYPES or type(node) in native_types or not node.is_expression_type()


def _is_constant(node: Any) -> bool:
    return _is_leaf(node) and not list(identify_variables(node, include_fixed=False))


def _parts(node: Any) -> Sequence[Any]:
    if type(node) is Expr_ifExpression and pyo.is_fixed(node.arg(0)):
        return [node.arg(1 if pyo.value(node.arg(0)) else 2)]
    parts: Sequence[Any] = node.args
    return parts


def _from_the_leaves(root: Any, known: dict[int, Any]) -> Iterator[Any]:
    """Yield each inner node that is not known, after its parts. The caller must add it to the known ones."""
    waiting = [(root, False)]
    while waiting:
        node, has_parts_done = waiting.pop()
        if has_parts_done:
            yield node
        elif id(node) not in known:
            waiting.append((node, True))
            waiting += [(part, False) for part in _parts(node) if not _is_leaf(part)]


def _is_shallow(expression: Any) -> bool:
    """Return whether it is not nested like a recurrence. Every row of a large linear model passes this quickly."""
    level = [expression]
    for _ in range(_NESTED):
        parts = []
        for node in level:
            if type(node) not in _LEAF_TYPES and not _is_leaf(node):
                parts += node.args
        if not parts:
            return True
        level = parts if len(parts) < _LONG else list({id(part): part for part in parts}.values())
    return False


def is_too_long(expression: Any) -> bool:
    """Return whether writing the expression out would take far more than holding it does."""
    if _is_shallow(expression):
        return False
    measures: dict[int, tuple[int, int]] = {}  # by node: its length when written out, and its depth
    held = 0
    for node in _from_the_leaves(expression, measures):
        parts = [measures.get(id(part), (1, 0)) for part in _parts(node)]
        measures[id(node)] = 1 + sum(length for length, _ in parts), 1 + max(depth for _, depth in parts)
        held += len(parts)
    length, depth = measures[id(expression)]
    return length > max(_LONG, _MOST_REPEATS * held) or depth > _DEEP


class SharedTerms:
    """Shortens the expressions of one model. `define` returns a new variable that equals a given expression."""

    def __init__(self, define: Callable[[Any], Any]) -> None:
        self.define = define
        # By id, each node that has a variable. The node is kept so that its id stays in use.
        self.variables: dict[int, tuple[Any, Any]] = {}

    def shortened(self, expression: Any) -> Any:
        """Return the expression, rewritten if it or an earlier one of the model is too long."""
        if _is_leaf(expression) or not (self.variables or is_too_long(expression)):
            return expression
        uses = dict.fromkeys(self.variables, 0)
        nodes = []
        for node in _from_the_leaves(expression, uses):
            nodes.append(node)
            uses[id(node)] = 0
            for part in _parts(node):
                if not _is_leaf(part):
                    uses[id(part)] += 1

        rebuilt = {key: (variable, 1, 0) for key, (_, variable) in self.variables.items()}
        for node in nodes:
            replacement, length, depth = rebuilt[id(node)] = _rebuilt(node, rebuilt)
            if (uses[id(node)] > 1 and length > _LONGEST_SHARED) or depth > _DEEPEST_PART:
                variable = self.define(replacement)
                self.variables[id(node)] = node, variable
                rebuilt[id(node)] = variable, 1, 0
        return rebuilt[id(expression)][0]


def _rebuilt(node: Any, rebuilt: dict[int, tuple[Any, int, int]]) -> tuple[Any, int, int]:
    """Return the node over its rebuilt parts, with the length and the depth that it then has."""
    parts, lengths, depths = zip(*(rebuilt.get(id(part), (part, 1, 0)) for part in _parts(node)), strict=True)
    is_wrapper = node.is_named_expression_type() or len(parts) < node.nargs()
    replacement = parts[0] if is_wrapper else node.create_node_with_local_data(parts)
    if all(map(_is_constant, parts)):
        return pyo.value(replacement), 1, 0
    return replacement, 1 + sum(lengths), 1 + max(depths)

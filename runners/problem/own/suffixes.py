"""A plan's duals and reduced costs apart from their model, and put into its `dual` and `rc` Suffixes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain, groupby
from typing import Any

import pyomo.environ as pyo

from ...solvers.program import Vector
from .transform import BLOCKS

_PLAIN_TYPES = {str, int, float, bool, type(None)}
_CALLER_OF_LOAD = 4  # the stack level at which a warning points


def _keys(members: Sequence[Any]) -> list[Any]:
    """Return the indexes of some members of one component, as text if they might not pickle."""
    indexes = [member.index() for member in members]
    types = set(
        map(type, chain.from_iterable(index if type(index) is tuple else (index,) for index in indexes))
    )
    if types <= _PLAIN_TYPES:
        return indexes
    return [index if _is_plain(index) else str(index) for index in indexes]


def _is_plain(index: Any) -> bool:
    parts = index if type(index) is tuple else (index,)
    return set(map(type, parts)) <= _PLAIN_TYPES


def _by_component(members: Iterable[Any]) -> Iterable[tuple[str, list[Any]]]:
    """Yield each run of constraints or variables that belong to one component, with that component's name."""
    for _, run in groupby(members, key=lambda member: id(member.parent_component())):
        group = list(run)
        yield group[0].parent_component().name, group


@dataclass(frozen=True)
class NamedValues:
    """A number for each of some constraints or variables. It holds no part of the model, so it can be pickled."""

    groups: list[
        tuple[str, list[Any]]
    ]  # a component's name and its members' indexes, in the order of the values
    values: Vector

    @classmethod
    def of(cls, members: Sequence[Any], values: Vector) -> NamedValues:
        """Pair the members with the first of the values."""
        groups = [(name, _keys(group)) for name, group in _by_component(members)]
        return cls(groups, values[: len(members)] + 0.0)

    def fill(self, suffix: Any, members: Iterable[Any]) -> list[Any]:
        """Put each member's value into the Suffix, and return the members that have none."""
        known: dict[str, dict[Any, float]] = {}
        values = iter(self.values.tolist())
        for name, keys in self.groups:
            known.setdefault(name, {}).update(zip(keys, values, strict=False))
        missing = []
        for name, group in _by_component(members):
            by_key = known.get(name, {})
            for member, key in zip(group, _keys(group), strict=True):
                if key in by_key:
                    suffix[member] = by_key[key]
                else:
                    missing.append(member)
        return missing


def load_suffixes(model: Any, duals: NamedValues | None, reduced_costs: NamedValues | None) -> None:
    """Replace what the model's import Suffixes `dual` and `rc` hold, and warn of any value that is lacking."""
    constraints = model.component_data_objects(pyo.Constraint, active=True, descend_into=BLOCKS)
    variables = model.component_data_objects(pyo.Var, active=True, descend_into=BLOCKS)
    free_variables = (variable for variable in variables if not variable.fixed)
    for name, values, members in (("dual", duals, constraints), ("rc", reduced_costs, free_variables)):
        suffix = model.component(name)
        if not (isinstance(suffix, pyo.Suffix) and suffix.active and suffix.import_enabled()):
            continue
        suffix.clear()
        if values is None:
            lack = "is left empty, since this result has no prices; solve finds them for a linear model"
        elif missing := values.fill(suffix, members):
            others = f" and {len(missing) - 1:,} more" if len(missing) > 1 else ""
            lack = f"has no value for {missing[0].name}{others}: the solved model had none in that form"
        else:
            continue
        warnings.warn(f"load: the Suffix '{name}' {lack}", stacklevel=_CALLER_OF_LOAD)

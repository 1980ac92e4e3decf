"""The data that a user's Pyomo model is given, and where each figure came from."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import RegisterIntegerType
from pyomo.core.base.param import ParamData

from ....data.errors import InputError, InputProblem
from ....data.tables.dataset import Dataset, Origin
from ....data.tables.numbers import Notation, Refused
from ....data.tables.schema import Column, PositionalTable
from ....data.tables.values import shown, value_of
from .params import Entries, entry_name, has_open_domain, spelling
from .sets import listed_members, member, parts_of
from .sheets import Sheets

_TUPLE = re.compile(r"\((.+,.+)\)")


class Whole(int):
    """Python has only one 7. Each of these is its own, so that a bound can be traced to the entry that gave it."""

    __slots__ = ()

    def __deepcopy__(self, memo: Any) -> Whole:
        return self


RegisterIntegerType(Whole)


def traceable(value: Any) -> Any:
    """A number as an object of its own."""
    return Whole(value) if type(value) is int else value + 0.0 if type(value) is float else value


@dataclass
class Figures:
    data: dict[str, dict[Any, Any]] = field(default_factory=dict)  # as create_instance takes them
    origins: dict[str, dict[Any, Origin]] = field(
        default_factory=dict
    )  # by Set and member, or Param and index
    indexes: dict[str, list[tuple[Any, ...]]] = field(default_factory=dict)  # by table, of each row

    def value(self, value: Any, column: Column, param: Any) -> Any:
        if isinstance(value, str) and (pair := _TUPLE.fullmatch(value)):
            return tuple(map(member, spelling(pair[1]).split(",")))
        if column.kind == "name":
            return value if value in (listed_members(param.domain) or ()) else member(value)
        if param.domain is pyo.Boolean and isinstance(value, str):
            return value_of(value, Column(column.name, "", "flag"), Notation())
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
        return traceable(int(value) if is_whole else value)

    def put(self, param: str, index: Any, value: Any, origin: Origin) -> None:
        self.data.setdefault(param, {})[index] = value
        self.origins.setdefault(param, {})[index] = origin

    def origin(self, param: str, index: Any) -> Origin:
        """An entry that no cell gave can still be set by its name."""
        return self.origins.get(param, {}).get(index) or ("settings", None, entry_name(param, index))

    @cached_property
    def _entries(self) -> dict[int, tuple[str, Any]]:
        return {
            id(value): (name, index)
            for name, values in self.data.items()
            for index, value in values.items()
            if isinstance(value, Whole | float)
        }

    def entry_of(self, bound: Any) -> tuple[str, Any] | None:
        """The Param and index of a bound that is just one entry, and one that can be changed."""
        if isinstance(bound, ParamData):
            param = bound.parent_component()
            # A scalar that is left to its default holds no entry, and Pyomo raises if asked for its index.
            index = bound.index() if param.is_indexed() else None
            return (param.name, index) if param.mutable or param.name in self.data else None
        return self._entries.get(id(bound))


def settings_given(dataset: Dataset, entries: Entries) -> Iterator[tuple[str, str, Any, Origin]]:
    """For each setting that is a Param's entry: the Param, its keys as typed, the value and its origin."""
    for name, value in dataset.settings.items():
        if value is not None and (found := entries.split(name)):
            yield *found, value, ("settings", None, name)


def index_named(keys: str, among: Any) -> Any:
    if not keys:
        return None
    if (
        found := next((i for i in among if spelling(",".join(map(str, parts_of(i)))) == keys), None)
    ) is not None:
        return found
    parts = tuple(map(member, keys.split(",")))
    return parts[0] if len(parts) == 1 else parts


def add_settings(figures: Figures, model: Any, dataset: Dataset, entries: Entries) -> None:
    for name, keys, value, origin in settings_given(dataset, entries):
        index = index_named(keys, figures.data.get(name, ()))
        figures.put(name, index, figures.value(value, entries.columns[name], model.component(name)), origin)


def figures_in_tables(model: Any, sheets: Sheets, dataset: Dataset) -> Figures:
    figures, problems = Figures(), list[InputProblem]()
    for table in sheets.tables:
        columns = []
        for key, spelt in zip(table.keys, sheets.spelt[table.name], strict=True):
            texts = dataset[table.name][key.name].tolist()
            columns.append(map(({text: member(text) for text in set(texts)} | spelt).__getitem__, texts))
        rows = figures.indexes[table.name] = list(zip(*columns, strict=True))
        if table.name in sheets.members:
            _add_members(figures, table, rows, sheets, dataset)
        indexes = list(map(_index, rows))
        for column in table.values:
            problems += _add_values(figures, model.component(column.name), table, indexes, dataset)
    for name, caution in sheets.cautions:
        dataset.warn(dataset.problem(name, None, None, caution))
    needed = [table.name for table in sheets.tables if not table.optional]
    if needed and not any(map(dataset.has, needed)):
        problems += (
            dataset.problem(name, None, None, "this table is empty; expected at least one row")
            for name in needed
        )
    if problems:
        raise InputError(problems)
    return figures


def _index(parts: tuple[Any, ...]) -> Any:
    return parts[0] if len(parts) == 1 else parts


def _add_members(
    figures: Figures, table: PositionalTable, rows: list[tuple[Any, ...]], sheets: Sheets, dataset: Dataset
) -> None:
    (name, width), listed = sheets.members[table.name], sheets.listed.get(table.name, [])
    for row, parts in enumerate(rows):
        index, found = _index(parts[:width]) if width else None, _index(parts[width:])
        figures.data.setdefault(name, {}).setdefault(index, []).append(found)
        figures.origins.setdefault(name, {})[found] = table.name, row, table.keys[width].name
    if not rows and not listed:
        dataset.warn(
            dataset.problem(table.name, None, None, f"no rows were found, so the Set {name} is empty")
        )
    elif rows and (absent := [found for found in listed if found not in figures.origins[name]]):
        message = f"these rows replace the members that the model lists, so {name} has no {absent[0]!r}"
        dataset.warn(dataset.problem(table.name, None, None, message + " and others" * (len(absent) > 1)))


def _add_values(
    figures: Figures, param: Any, table: PositionalTable, indexes: list[Any], dataset: Dataset
) -> Iterator[InputProblem]:
    name, column = param.local_name, table.column(param.local_name)
    cells = enumerate(dataset[table.name][name].tolist())
    filled = [(row, value) for row, value in cells if value == value and value not in ("", None)]
    texts = [(row, value) for row, value in filled if isinstance(value, str)]
    if has_open_domain(param) and 2 * len(texts) <= len(filled):
        advice = "to allow text, declare it within=Any"
        yield from (
            dataset.problem(
                table.name,
                row,
                name,
                f"{name}: expected a number like the others, found {shown(text)}; {advice}",
            )
            for row, text in texts
        )
    for row, value in filled:
        if (earlier := figures.origins.get(name, {}).get(indexes[row])) is not None:
            message = (
                f"{entry_name(name, indexes[row])} is also in {'!'.join(dataset.locate(*earlier))}; keep one"
            )
            yield dataset.problem(table.name, row, name, message)
        try:
            figures.put(name, indexes[row], figures.value(value, column, param), (table.name, row, name))
        except Refused as refusal:
            yield dataset.problem(table.name, row, name, str(refusal))

"""Checked tables and settings, which remember the cells that they came from."""

from __future__ import annotations

import hashlib
from collections import namedtuple
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import pandas as pd

from ..errors import InputError, InputProblem
from ..geometry.shapes import RowShapes
from .schema import Column, Schema

# (table, row, column) -> (sheet, cell). For a setting: ("settings", None, its name).
Locator = Callable[[str, int | None, str | None], tuple[str, str]]
Origin = tuple[str, int | None, str]  # of one value, in the same form


def _is_unused(frame: pd.DataFrame, column: Column) -> bool:
    return bool((frame[column.name].isna() | frame[column.name].isin(["", column.default])).all())


@lru_cache(256)
def _row_type(*columns: str) -> Any:
    return namedtuple("Row", ("Index", *columns), rename=True)


@dataclass(frozen=True)
class Found:
    """Where a table was read."""

    table: str
    sheet: str
    cells: str
    layout: str
    rows: int


@dataclass
class Dataset:
    """The input of one model.

    Every declared table is present, perhaps empty, with every declared column and a RangeIndex.
    Defaults are filled in. Other blanks are NaN in number and integer columns (both float64),
    "" in name, text and choice columns, and None in any other and among the settings.
    """

    schema: Schema
    tables: dict[str, pd.DataFrame]
    settings: dict[str, Any]
    limits: dict[str, float]
    locate: Locator
    given: set[tuple[str, str]]  # (table, column) with at least one cell that the user filled
    warnings: list[str] = field(default_factory=list)
    found: list[Found] = field(default_factory=list)
    headings: dict[tuple[str, str], str] = field(
        default_factory=dict
    )  # by table and column, as they were typed
    shapes: dict[str, RowShapes] = field(default_factory=dict)  # by table
    built: Any = field(
        default=None, init=False, repr=False
    )  # what a model made of these data, to make it once

    def __getitem__(self, table: str) -> pd.DataFrame:
        return self.tables[table]

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"built": None}

    def has(self, table: str, column: str | None = None) -> bool:
        """Whether the user gave any row of a table, or any cell of its column."""
        return len(self.tables[table]) > 0 if column is None else (table, column) in self.given

    def keys(self, table: str) -> list[Any]:
        """Each row's key: a name, or a tuple of names."""
        columns = [self.tables[table][column.name].tolist() for column in self.schema.table(table).keys]
        return columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))

    def mapping(self, table: str, column: str) -> dict[Any, Any]:
        """A column by key, without its blanks."""
        pairs = zip(self.keys(table), self.tables[table][column].tolist(), strict=True)
        return {key: value for key, value in pairs if value == value and value not in ("", None)}

    def rows(self, table: str) -> Iterator[Any]:
        """Rows as named tuples; `Index` is the row number that `problem` takes."""
        frame = self.tables[table]
        # Several times as quick as itertuples, on short tables and on long ones.
        columns = (column.tolist() for _, column in frame.items())
        return map(_row_type(*frame.columns)._make, zip(frame.index, *columns, strict=True))

    def problem(self, table: str, row: int | None, column: str | None, message: str) -> InputProblem:
        return InputProblem(message, *self.locate(table, row, column))

    def setting_problem(self, setting: str, message: str) -> InputProblem:
        return self.problem("settings", None, setting, message)

    def warn(self, message: str | InputProblem) -> None:
        if str(message) not in self.warnings:
            self.warnings.append(str(message))

    def with_values(self, values: Mapping[Origin, float]) -> Dataset:
        """A copy with other numbers in some cells. Raises InputError for one that its column does not take."""
        tables = self.tables | {table: self[table].copy() for table, row, _ in values if row is not None}
        copy = replace(
            self, tables=tables, settings=dict(self.settings), limits=dict(self.limits), warnings=[]
        )
        declared = {("settings", column.name): column for column in self.schema.settings}
        declared |= {
            (table.name, column.name): column for table in self.schema.tables for column in table.values
        }
        for (table, row, name), value in values.items():
            if (table, name) in declared and not declared[table, name].admits(value):
                raise InputError([self.problem(table, row, name, f"{value:g} is out of its range")])
            if row is not None:
                tables[table].loc[row, name] = value
            elif name.startswith("limit."):
                copy.limits[name.removeprefix("limit.")] = value
            else:
                copy.settings[name] = value
        return copy

    def digest(self) -> str:
        """A SHA-256 of the data, the same whichever file form they came in."""
        idle = {c.name for c in self.schema.settings if c.is_addition and self.settings[c.name] == c.default}
        settings = sorted(item for item in self.settings.items() if item[0] not in idle)
        digest = hashlib.sha256(repr((self.schema.model, settings, sorted(self.limits.items()))).encode())
        for name, frame in sorted(self.tables.items()):
            if frame.empty and self.schema.table(name).is_addition:
                continue
            unused = [
                c.name
                for c in self.schema.table(name).columns
                if c.is_geographic or (c.is_addition and _is_unused(frame, c))
            ]
            digest.update(
                name.encode() + frame.drop(columns=unused).to_csv(index=False, lineterminator="\n").encode()
            )
        return digest.hexdigest()

"""Declarations of tables and settings. Readers, checks, templates and docs all derive from these."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

# "any" is a number where it reads as one, and otherwise text.
Kind = Literal["name", "text", "number", "integer", "flag", "choice", "any"]
Value = str | float | int | bool | None


@dataclass(frozen=True)
class Column:
    """A column of a table, or a setting.

    A cell may be blank if the column is `optional` or has a `default`.
    """

    name: str
    description: str
    kind: Kind = "number"
    unit: str = ""
    optional: bool = False
    default: Value = None
    minimum: float | None = None
    above: float | None = None  # an exclusive minimum
    maximum: float | None = None
    infinite: bool = False  # whether inf and -inf are values
    choices: tuple[str, ...] = ()
    refers: tuple[str, ...] = ()  # "table" (its first key) or "table.column"; a name must be in one of them
    needed_if_used: bool = False  # optional to the reader, but the model refuses a blank that it asks for
    label: str = ""  # what a setting is called in the input, if not its name
    is_addition: bool = False  # it came after a release, so it is in an input's hash only where it is used
    akin: tuple[str, ...] = ()  # like `refers`, where the model itself checks the names
    heading: str = ""  # the user's own, given by `use`
    also: tuple[str, ...] = ()  # other headings for it, if its own is absent
    # It places or draws its row. Such columns were once ignored, so they are in no hash and nothing is a near miss.
    is_geographic: bool = False

    @property
    def title(self) -> str:
        return self.label or self.name

    @property
    def holds_numbers(self) -> bool:
        return self.kind in ("number", "integer", "any")

    @property
    def required(self) -> bool:
        return not self.optional and self.default is None

    def admits(self, number: float) -> bool:
        return not (
            (self.minimum is not None and number < self.minimum)
            or (self.above is not None and number <= self.above)
            or (self.maximum is not None and number > self.maximum)
        )


def key(name: str, description: str, *refers: str, optional: bool = False) -> Column:
    """A column of names, which may have to exist in other tables."""
    return Column(name, description, "name", optional=optional, refers=refers)


@dataclass(frozen=True)
class Table:
    """A sheet. No two rows share their keys; a table that is not `optional` needs a row."""

    name: str
    description: str
    keys: tuple[Column, ...]
    values: tuple[Column, ...] = ()
    optional: bool = False
    label: str = ""  # what its sheet is called, if not its name
    is_addition: bool = False  # as for a column

    @property
    def title(self) -> str:
        return self.label or self.name

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.keys + self.values

    def column(self, name: str) -> Column:
        return {column.name: column for column in self.columns}[name]

    @property
    def grid_value(self) -> Column | None:
        """The one column that the cells of a grid can be."""
        candidates = [column for column in self.values if column.required] or self.values
        return candidates[0] if len(candidates) == 1 else None


@dataclass(frozen=True)
class PositionalTable(Table):
    """Its keys are the leading columns, whatever their headings, and it may have no rows."""

    is_matrix: bool = False  # its one value needs no heading, and may be typed as a grid
    known: tuple[frozenset[str], ...] = ()  # for each key, names that no other table lists
    in_template: bool = True

    @property
    def grid_value(self) -> Column | None:
        return self.values[0] if self.is_matrix else None


@dataclass(frozen=True)
class Schema:
    """All that one model reads. The `settings` sheet, with `model` and `limit.NAME`, is implied."""

    model: str
    title: str
    tables: tuple[Table, ...]
    settings: tuple[Column, ...]
    # The declaration of a setting that cannot be listed beforehand, by the name that was typed.
    unlisted: Callable[[str], Column | None] | None = None

    def table(self, name: str) -> Table:
        return {table.name: table for table in self.tables}[name]

"""A table's cells, gathered by column but not yet checked, and the findings about them."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from ..errors import InputProblem
from ..formats.book import Cell, cell_name
from .numbers import Notation
from .region import Frame
from .schema import Column, Table
from .values import text_of

_T = TypeVar("_T")


@dataclass
class Findings:
    problems: list[InputProblem] = field(default_factory=list)
    warnings: list[InputProblem] = field(default_factory=list)

    def refuse(self, message: str, sheet: str = "", cell: str = "") -> None:
        self.problems.append(InputProblem(message, sheet, cell))

    def warn(self, message: str, sheet: str = "", cell: str = "") -> None:
        self.warnings.append(InputProblem(message, sheet, cell))

    def warning_lines(self) -> list[str]:
        """One line for each thing said about a sheet, however many cells it is said of."""
        cells: dict[tuple[str, str], dict[str, None]] = {}
        for warning in self.warnings:
            cells.setdefault((warning.message, warning.sheet), {})[warning.cell] = None
        lines = []
        for (message, sheet), (first, *others) in cells.items():
            also = f" (also {', '.join(others[:5])}{', …' * (len(others) > 5)})" if others else ""
            lines.append(str(InputProblem(message + also, sheet, first)))
        return lines


@dataclass
class Places:
    """Where each record of a table stands in its region. Positions are zero-based."""

    frame: Frame
    header: int | None = None
    columns: dict[str, int] = field(default_factory=dict)
    rows: Sequence[int] = field(default_factory=list)
    across: str = ""  # in a grid, the key whose names are the headings
    grid_columns: list[int] = field(default_factory=list)  # in a grid, each record's column
    overridden: dict[tuple[int, str], str] = field(default_factory=dict)
    elsewhere: dict[tuple[int, str], tuple[str, str]] = field(default_factory=dict)  # in the margin of a grid

    @property
    def sheet(self) -> str:
        return self.frame.sheet

    def locate(self, record: int | None, column: str | None) -> tuple[str, str]:
        if record is not None and column and (record, column) in self.overridden:
            return f"--set {self.overridden[record, column]}", ""
        if self.header is None:
            return self.sheet, ""
        if record is None:
            return (
                self.frame.place(self.header, self.columns[column])
                if column in self.columns
                else (self.sheet, "")
            )
        if column and (record, column) in self.elsewhere:
            return self.elsewhere[record, column]
        if column in self.columns:
            return self.frame.place(self.rows[record], self.columns[column])
        if self.across:
            row = self.header if column == self.across else self.rows[record]
            return self.frame.place(row, self.grid_columns[record])
        return self.frame.place(self.rows[record], min(self.columns.values()))

    def extent(self) -> str:
        """The cells from the header to the last record, such as A1:C7."""
        if self.header is None or not self.columns:
            return ""
        if self.frame.is_layer:
            return "all features"
        if source := self.frame.provenance:
            first = cell_name(source.rows[0], min(source.columns))
            return f"{first}:{cell_name(max(source.rows), max(source.columns))}"
        right = max(*self.columns.values(), max(self.grid_columns, default=0))
        first = self.frame.cell(self.header, min(self.columns.values()))
        return f"{first}:{self.frame.cell(self.rows[-1] if self.rows else self.header, right)}"


@dataclass
class Draft:
    table: Table
    places: Places
    cells: dict[str, list[Cell]] = field(default_factory=dict)  # only the columns that were found
    delimiter: str = ""
    broken: bool = False  # its names are not all known, so references to it cannot be judged
    headings: dict[str, str] = field(default_factory=dict)  # as they were typed
    layout: str = "list"

    def __len__(self) -> int:
        return len(self.places.rows)

    def column(self, name: str) -> list[Cell]:
        return self.cells[name] if name in self.cells else [None] * len(self)

    def names(self, column: str) -> list[str]:
        return [cell if isinstance(cell, str) else text_of(cell) for cell in self.column(column)]

    def declares(self, column: Column) -> bool:
        """Whether this is the list of the column's names."""
        return self.table.keys == (column,) and not column.refers

    def saved_numbers(self) -> Iterator[Cell]:
        """The cells that show how the input writes its numbers."""
        overridden = self.places.overridden
        for column in self.table.values:
            cells = self.cells.get(column.name, ()) if column.holds_numbers else ()
            yield from (
                (c for i, c in enumerate(cells) if (i, column.name) not in overridden)
                if overridden
                else cells
            )

    def notation(self, whole: Notation) -> Notation:
        return Notation(self.saved_numbers, self.delimiter, whole)

    def drop(self, records: Collection[int]) -> None:
        def kept(values: Sequence[_T]) -> list[_T]:
            return [value for record, value in enumerate(values) if record not in records]

        self.cells = {name: kept(cells) for name, cells in self.cells.items()}
        self.places.rows, self.places.grid_columns = kept(self.places.rows), kept(self.places.grid_columns)

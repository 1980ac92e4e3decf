"""Cells as they were saved, before any schema gives them a meaning."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass
from pathlib import Path

from ..geometry.shapes import Shapes


@dataclass(frozen=True)
class Unreadable:
    """A cell that is neither blank nor a value. It is an error only where a model needs the cell."""

    found: str


Cell = str | float | int | bool | Unreadable | None
Row = tuple[Cell, ...]

LONGEST_SHEET_NAME = 31
ERROR_CODE = re.compile(r"#(REF!|N/A|VALUE!|DIV/0!|NAME\?|NUM!|NULL!|SPILL!|CALC!|##+)|Err:\d{3}")
UNSAVED_FORMULA = Unreadable("a formula with no saved value (recalculate and save it in a spreadsheet)")


@dataclass(frozen=True)
class Box:
    """A rectangle of cells, zero-based and inclusive."""

    top: int
    left: int
    bottom: int
    right: int

    def overlaps(self, other: Box) -> bool:
        rows_meet = self.top <= other.bottom and other.top <= self.bottom
        return rows_meet and self.left <= other.right and other.left <= self.right


Merge = Box  # of merged cells


@dataclass(frozen=True)
class Area:
    """A named range, or an Excel Table."""

    name: str
    sheet: str
    box: Box
    is_table: bool = False
    totals: int = 0  # how many of a Table's last rows are its totals


@dataclass(frozen=True)
class Provenance:
    """For a sheet that was worked out from a file: the file's row and column behind each of its own."""

    rows: tuple[int, ...]
    columns: tuple[int, ...]

    def place(self, row: int, column: int) -> tuple[int, int]:
        return self.rows[min(row, len(self.rows) - 1)], self.columns[min(column, len(self.columns) - 1)]


@dataclass(frozen=True)
class Sheet:
    """Rows from A1 on, of any length. Text is stripped and a blank is None."""

    name: str
    rows: tuple[Row, ...] = ()
    merges: tuple[Merge, ...] = ()
    delimiter: str = ""  # of a CSV file
    fault: str = ""  # why it could not be read, which matters only if a model needs it
    cautions: tuple[str, ...] = ()  # warnings for whoever uses it
    provenance: Provenance | None = None
    shapes: Shapes | None = None  # of a layer: one for each row under the header
    suffix: str = ""  # of a layer's file

    @property
    def file(self) -> str:
        return f"{self.name}.csv" if self.delimiter else self.name + self.suffix if self.suffix else ""


@dataclass(frozen=True)
class Book:
    sheets: tuple[Sheet, ...]
    areas: tuple[Area, ...] = ()
    use: tuple[tuple[str, str], ...] = ()  # the caller's own names for tables and columns
    default_model: str = ""  # of a format that is made for one
    files: tuple[Path, ...] = ()  # beside the input itself, which no result may replace
    crs: str = ""  # of x and y, where a format states it
    lines: tuple[tuple[str, str], ...] = ()  # of such a format: links, and their WKT in the same terms


def cell_name(row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{letters}{row + 1}"


def cell_at(row: Row, column: int) -> Cell:
    return row[column] if column < len(row) else None


def is_blank(row: Row) -> bool:
    return row.count(None) == len(row)


def error_cell(code: str) -> Unreadable:
    return Unreadable(f"the spreadsheet error {code}")


def date_cell(moment: object) -> Unreadable:
    shown = str(moment).removesuffix(" 00:00:00")
    return Unreadable(f"the date or time {shown} (format the cell as text or a number, and type it again)")


def serial_date_cell(days: float, from_1904: bool) -> Unreadable:
    """A date as Excel stores it."""
    epoch = datetime.datetime(1904, 1, 1) if from_1904 else datetime.datetime(1899, 12, 30)
    if not 0 <= days < 2_900_000:
        return date_cell(days)
    moment = epoch + datetime.timedelta(seconds=round(days * 86_400))
    return date_cell(moment.time() if days < 1 else moment)


def as_cell(value: object) -> Cell:
    """A Python value as a cell."""
    if isinstance(value, str):
        text = str(value).strip()
        return error_cell(text) if ERROR_CODE.fullmatch(text) else text or None
    if isinstance(value, float):
        return float(value) if value == value else None
    if value is None or isinstance(value, int | Unreadable):
        return value
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return date_cell(value)
    return Unreadable(f"a value of type {type(value).__name__}")

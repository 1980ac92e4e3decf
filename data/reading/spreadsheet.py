"""Reading a spreadsheet file."""

from __future__ import annotations

from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook

from ..problems import InputError
from .book import Book, Sheet, as_cell


def read_spreadsheet(path: Path) -> Book:
    try:
        with CalamineWorkbook.from_path(path) as workbook:
            cells = {n: workbook.get_sheet_by_name(n).to_python(False) for n in workbook.sheet_names}
    except CalamineError as error:
        raise InputError(f"{path.name} is damaged or not a workbook") from error
    return Book(tuple(Sheet(n, tuple(tuple(map(as_cell, r)) for r in rows)) for n, rows in cells.items()))

"""The sheets, files and ranges that `use` gives for tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ...errors import suggestion
from ...formats.areas import area_of
from ...formats.book import Area, Book, Sheet
from ..draft import Findings
from ..headings import folded
from ..region import Region
from ..use import Use
from .pieces import has_its_labels, piece_of, pieces_of


@dataclass
class Given:
    """Each by table."""

    sheets: dict[str, Sheet] = field(default_factory=dict)
    shared: dict[str, Sheet] = field(default_factory=dict)  # given for several tables, and so to be cut up
    ranges: dict[str, Region] = field(default_factory=dict)
    unknown: set[str] = field(default_factory=set)


def follow_uses(book: Book, uses: Mapping[str, Use], findings: Findings) -> Given:
    given = Given()
    for table, use in uses.items():
        named = (area for area in book.areas if folded(area.name) == folded(use.theirs))
        area = next(named, area_of(use.theirs, use.theirs))
        if sheet := sheet_called(use.theirs, book):
            given.sheets[table] = sheet
        elif area and (sheet := sheet_called(area.sheet, book)):
            given.ranges[table] = _region_of(area, Region.of(sheet), is_typed=area not in book.areas)
        else:
            hint = suggestion(use.theirs, [s.name for s in book.sheets] + [a.name for a in book.areas])
            findings.refuse(f"there is no sheet, file or range '{use.theirs}'{hint}", *use.place)
            given.unknown.add(table)
    names = [sheet.name for sheet in given.sheets.values()]
    for table, sheet in list(given.sheets.items()):
        if names.count(sheet.name) > 1 and not sheet.fault:
            given.shared[table] = given.sheets.pop(table)
    return given


def sheet_called(name: str, book: Book) -> Sheet | None:
    exact = [sheet for sheet in book.sheets if name in (sheet.name, sheet.file)]
    alike = [sheet for sheet in book.sheets if folded(name) in (folded(sheet.name), folded(sheet.file))]
    return next(iter(exact or alike), None)


def _region_of(area: Area, sheet: Region, is_typed: bool) -> Region:
    """A named range of only the numbers stands for the block around it."""
    if is_typed or area.is_table or has_its_labels(sheet, area.box):
        return piece_of(sheet, area).region
    around = (piece for piece in pieces_of(sheet, (), ()) if piece.box.overlaps(area.box))
    return next(around, piece_of(sheet, area)).region

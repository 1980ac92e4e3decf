"""Which sheet or file has the name of which table."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from ...formats.book import LONGEST_SHEET_NAME, Sheet
from ..draft import Findings
from ..headings import folded, heading_key, is_commentary, names_in_brackets
from ..schema import Table

Matches = list[tuple[Table, Sheet]]


def sheets_named(sheets: Sequence[Sheet], tables: Sequence[Table], findings: Findings) -> dict[str, Sheet]:
    """By table. Each rule is tried on the tables and sheets that those before it left."""
    matched: dict[str, Sheet] = {}
    for rule in (_by_name, _by_brackets, _by_part_of_name):
        absent = [table for table in tables if table.name not in matched]
        free = [sheet for sheet in sheets if all(sheet is not used for used in matched.values())]
        for table, sheet in rule(free, absent, findings) if absent and free else ():
            if (first := matched.setdefault(table.name, sheet)) is not sheet:
                message = f"this and '{first.name}' are both the table {table.title}; keep one, or choose with --use"
                findings.refuse(message, sheet.name)
    return matched


def _by_name(sheets: Sequence[Sheet], tables: Sequence[Table], _: Findings) -> Matches:
    matches: Matches = []
    titles = {table.title for table in tables}
    for table in tables:
        taken = (titles - {table.title}) | {sheet.name for _, sheet in matches}
        free = [sheet for sheet in sheets if sheet.name not in taken]
        names = folded(table.title), folded(table.title[:LONGEST_SHEET_NAME])
        # "costs (2)", which Excel names a copy, gives way to "costs".
        exact = [sheet for sheet in free if folded(sheet.name) in names]
        matches += ((table, sheet) for sheet in exact or [s for s in free if heading_key(s.name) in names])
    return matches


def _by_brackets(sheets: Sequence[Sheet], tables: Sequence[Table], _: Findings) -> Matches:
    """供給元 (sources)"""
    by_title = {table.title: table for table in tables}
    needed = [table.title for table in tables if not table.optional]
    found = names_in_brackets(dict(enumerate(sheet.name for sheet in sheets)), by_title, needed)
    return [(by_title[title], sheets[place]) for place, title in found.items()]


def _by_part_of_name(sheets: Sequence[Sheet], tables: Sequence[Table], findings: Findings) -> Matches:
    """`plan - costs`, as exports are named. The rest of the name must be that of a required table's sheet too."""
    found = []
    for sheet in sheets:
        if is_commentary(sheet.name) or sheet.shapes is not None:  # `flood_zones.shp` is not the zones
            continue
        rests = ((table, _rest_of_name(sheet.name, table.title)) for table in tables)
        if fits := [(table, rest) for table, rest in rests if rest]:
            found.append((sheet, *max(fits, key=lambda fit: len(fit[0].title))))
    counts = Counter(rest for _, _, rest in found)
    # Several sheets named alike are a habit, and a stray "old costs" beside them is not.
    least = min(2, max((counts[rest] for _, table, rest in found if not table.optional), default=0))
    habits = {rest for _, table, rest in found if not table.optional and counts[rest] >= least}
    for sheet, table, rest in found:
        if rest in habits and counts[rest] == 1:
            findings.warn(f"read as the table {table.title}, going by its name", sheet.name)
    return [(table, sheet) for sheet, table, rest in found if rest in habits]


def _rest_of_name(name: str, title: str) -> str:
    words = "[ _-]?".join(map(re.escape, title.split("_")))
    rest, count = re.subn(rf"(?<![a-z]){words}(?![a-z])", "/", name, count=1, flags=re.IGNORECASE)
    return re.sub(r"^\d+|(?<=Table )\d+$", "0", rest) if count else ""  # less a running number

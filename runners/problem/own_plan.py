"""A plan of the user's own: from tables like those of a result to the values of a problem's columns."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from ...data.errors import InputError, suggestion
from ...data.formats.book import Book, Cell, Row, Sheet, cell_at, cell_name, is_blank
from ...data.tables.draft import Findings
from ...data.tables.headings import columns_named, folded
from ...data.tables.numbers import Notation, Refused
from ...data.tables.region import Region
from ...data.tables.schema import Column
from ...data.tables.spelling import plain_name
from ...data.tables.values import text_of, value_of
from .problem import Listing, Problem

_POINT = "point"


@dataclass(frozen=True)
class OwnPlan:
    values: dict[int, float]  # by column
    warnings: list[str]


@dataclass(frozen=True)
class _Table:
    """A listing, as one sheet has it."""

    listing: Listing
    sheet: Sheet
    header: int
    places: dict[str, int]  # by heading

    def cell(self, row: Row, heading: str) -> Cell:
        return cell_at(row, self.places[heading]) if heading in self.places else None

    def where(self, index: int, heading: str) -> tuple[str, str]:
        return self.sheet.name, cell_name(index, self.places.get(heading, 0))

    def rows(self, point: int | None) -> list[tuple[int, Row]]:
        rows = [
            pair for pair in enumerate(self.sheet.rows) if pair[0] > self.header and not is_blank(pair[1])
        ]
        if _POINT in self.listing.keys or _POINT not in self.places:
            return rows
        if point is not None:
            return [pair for pair in rows if plain_name(self.cell(pair[1], _POINT)) == str(point)]
        if len(points := {self.cell(row, _POINT) for _, row in rows}) > 1:
            raise InputError(
                f"{self.sheet.name} holds the plans of {len(points):,} points; keep one, or give evaluate its --point"
            )
        return rows


def _found(listing: Listing, sheet: Sheet) -> _Table | None:
    """A key that is blank in every decision needs no column."""
    needed = {name for k, name in enumerate(listing.keys) if any(key[k] != "" for key in listing.columns)}
    columns = [Column(name, "") for name in dict.fromkeys((*listing.keys, listing.value, _POINT))]
    for index, row in Region.of(sheet).top_rows():
        places = {name: place for place, name in reversed(columns_named(row, columns).items())}
        if {*needed, listing.value} <= places.keys():
            return _Table(listing, sheet, index, places)
    return None


def _tables(listings: list[Listing], book: Book) -> list[_Table]:
    """Those with a result's own names. Failing any, those with its headings."""
    named = (_found(own, s) for own in listings for s in book.sheets if folded(s.name) == folded(own.table))
    if tables := list(filter(None, named)):
        return tables
    headed: dict[tuple[str, int], _Table] = {}
    for own, sheet in product(listings, book.sheets):
        if not own.needs_its_name and (table := _found(own, sheet)):
            headed.setdefault((sheet.name, table.places[own.value]), table)
    if headed:
        return list(headed.values())
    faults = [f"{sheet.name}: {sheet.fault}" for sheet in book.sheets if sheet.fault]
    forms = dict.fromkeys(", ".join((*own.keys, own.value)) for own in listings if not own.needs_its_name)
    raise InputError(faults[0] if faults else f"the plan has no table with the columns {'; or '.join(forms)}")


def _amount(cell: Cell, heading: str, notation: Notation) -> float:
    """Results write yes and no for what is built."""
    is_flag = isinstance(cell, bool) or str(cell).lower() in ("yes", "no", "true", "false")
    return float(value_of(cell, Column(heading, "", "flag" if is_flag else "number"), notation) or 0.0)


def _spelt(key: tuple[Any, ...]) -> tuple[str, ...]:
    return tuple(map(text_of, key))


def _entries(
    table: _Table, point: int | None, findings: Findings
) -> Iterator[tuple[int, float, tuple[str, str]]]:
    """Each decision's column, value and cell."""
    listing, rows = table.listing, table.rows(point)
    exact = {_spelt(key): key for key in (*listing.columns, *listing.settled)}
    alike = {tuple(map(plain_name, names)): key for names, key in exact.items()}
    # A result has too many digits to be mistaken, so only a typed table can be in doubt.
    notation = Notation.of(
        [table.cell(row, listing.value) for _, row in rows], table.sheet.delimiter, Notation()
    )
    for index, row in rows:
        if (cell := table.cell(row, listing.value)) is None:
            continue
        place, names = (
            table.where(index, listing.value),
            _spelt(tuple(table.cell(row, k) for k in listing.keys)),
        )
        try:
            amount = _amount(cell, listing.value, notation)
        except Refused as refusal:
            findings.refuse(str(refusal), *place)
            continue
        key, shown = (
            exact.get(names, alike.get(tuple(map(plain_name, names)))),
            ", ".join(filter(None, names)),
        )
        if key in listing.columns:
            yield listing.columns[key], amount, place
        elif key is not None and key in listing.settled:
            if abs(amount - listing.settled[key]) > 1e-9 * abs(amount):
                findings.refuse(
                    f"expected {listing.settled[key]:g}, at which the input settles '{shown}'", *place
                )
        elif amount:
            known = (", ".join(filter(None, own)) for own in exact) if len(findings.problems) < 20 else ()
            message = f"'{shown}' is no choice in this model: a name is unknown, or the input rules it out"
            findings.refuse(message + suggestion(shown, known), *table.where(index, (*listing.keys, "")[0]))
    for warning in notation.warnings():
        findings.warn(warning, table.sheet.name)


def _has_point(book: Book, tables: list[_Table], point: int) -> bool:
    """A plan that does nothing has no rows, and is known only by the front's table of points."""
    if not (tables := [table for table in tables if _POINT in table.places]):
        return False
    listing = Listing("points", (), _POINT, {})
    tables += filter(None, (_found(listing, s) for s in book.sheets if folded(s.name) == listing.table))
    return any(table.rows(point) for table in tables)


def read_plan(problem: Problem, book: Book, point: int | None = None) -> OwnPlan:
    """A decision that is not listed is 0, unless the input settles it."""
    listings, findings = list(problem.listings()), Findings()
    tables = _tables(listings, book)
    given: dict[int, tuple[float, tuple[str, str]]] = {}
    for table in tables:
        for column, amount, place in _entries(table, point, findings):
            first, where = given.setdefault(column, (amount, place))
            if where != place and (where[0] == place[0] or not math.isclose(first, amount, rel_tol=1e-9)):
                findings.refuse(f"this decision is also in {'!'.join(where)}, as {first:g}; keep one", *place)
    if findings.problems:
        raise InputError(dict.fromkeys(findings.problems))
    if point is not None and not _has_point(book, tables, point):
        raise InputError(f"point: the plan has no decisions for a point {point}")
    listed = {column for table in tables for column in table.listing.columns.values()}
    absent = [own for own in listings if own.columns and listed.isdisjoint(own.columns.values())]
    implied = {column for own in absent if own.is_implied for column in own.columns.values()}
    for own in (own for own in absent if not own.is_implied and own.table == "plans"):
        findings.warn(
            f"the plan has no table of {', '.join((*own.keys, own.value))}, so those are taken as 0"
        )
    b = problem.program.bounds
    unlisted = np.where(b.lower == b.upper, b.lower, 0.0)
    values = {
        int(column): float(unlisted[column]) for column in problem.decisions.index if column not in implied
    }
    return OwnPlan(
        values | {int(column): amount for column, (amount, _) in given.items()}, findings.warning_lines()
    )

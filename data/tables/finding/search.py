"""The region of each table: the one that `use` gives, the sheet of its name, or a piece of some sheet."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

from ...formats.book import Area, Book, Sheet
from ..draft import Findings
from ..headings import is_commentary, near_miss
from ..region import Region
from ..schema import Table
from ..use import Use
from .blocks import is_solid
from .claims import Evidence, best_claims, claims_of, tables_headed
from .given import follow_uses
from .pieces import Piece, continuation, pieces_of
from .sheets import sheets_named


class Search:
    """A grid with no name is known only by the names in it, so the caller `take`s it once the lists are read."""

    def __init__(
        self, book: Book, tables: Sequence[Table], uses: Mapping[str, Use], findings: Findings
    ) -> None:
        self.book, self.tables, self.uses, self.findings = book, tables, uses, findings
        self._given = given = follow_uses(book, uses, findings)
        self.settled = set(given.unknown)  # tables that have no region, but are not missing
        self.unclaimed: dict[str, list[Piece]] = {}  # by sheet
        spoken_for = {sheet.name for sheet in (given.sheets | given.shared).values()}
        free = [sheet for sheet in book.sheets if sheet.name not in spoken_for]
        owners = given.sheets | sheets_named(free, [t for t in tables if t.name not in uses], findings)
        self.regions = given.ranges | {name: self._whole(sheet) for name, sheet in owners.items()}
        self._share_out({owners[table.name].name: table for table in tables if table.name in owners})

    @property
    def absent(self) -> list[Table]:
        return [t for t in self.tables if t.name not in self.regions and t.name not in self.settled]

    def sheets_in_use(self) -> list[str]:
        return list(dict.fromkeys(region.frame.sheet for region in self.regions.values()))

    def spare_pieces(self, table: Table) -> list[Piece]:
        """For an optional table, only those beside another table: a sheet on its own may be an old copy."""
        sheets = self.sheets_in_use() if table.optional else self.unclaimed
        pieces = (piece for name in sheets for piece in self.unclaimed.get(name, ()))
        return [piece for piece in pieces if piece.is_tall and self._may_take(table, piece)]

    def spare_sheets(self, table: Table) -> list[Piece]:
        """Each as one piece, for a required grid that blank lines cut up."""
        names = [
            name
            for name, left in self.unclaimed.items()
            if len(left) > 1 and name not in self.sheets_in_use()
        ]
        wholes = (
            Region.of(sheet) for sheet in self.book.sheets if sheet.name in names and not table.optional
        )
        return [piece for whole in wholes if self._may_take(table, piece := Piece(whole, whole.box))]

    def take(self, table: Table, piece: Piece, is_guess: bool = False) -> Region:
        """With the pieces under it that carry on its rows."""
        if is_guess:
            self.findings.warn(f"read as the table {table.title}, going by what is in it", *piece.place)
        # A block's bounds may take in smaller blocks, but not the Tables that were blanked out of it.
        left = [
            other
            for other in self.unclaimed[piece.sheet_name]
            if other is not piece and (other.name or piece.name or not other.box.overlaps(piece.box))
        ]
        while (more := continuation(piece, left)) and not claims_of(more, self.tables):
            self.findings.warn(f"read as more rows of {table.title}", *more.place)
            left.remove(more)
            piece = Piece(piece.sheet, replace(piece.box, bottom=more.box.bottom))
        self.unclaimed[piece.sheet_name], self.regions[table.name] = left, piece.region
        return piece.region

    def _areas(self, sheet: Sheet) -> list[Area]:
        return [area for area in self.book.areas if area.sheet == sheet.name]

    def _whole(self, sheet: Sheet) -> Region:
        totals = [replace(a.box, top=a.box.bottom - a.totals + 1) for a in self._areas(sheet) if a.totals]
        return Region.of(sheet).without(totals) if totals else Region.of(sheet)

    def _may_take(self, table: Table, piece: Piece) -> bool:
        shared = self._given.shared.get(table.name)
        return table in self.absent and (shared is None or shared.name == piece.sheet_name)

    def _share_out(self, owner_of: Mapping[str, Table]) -> None:
        """Give the absent tables their pieces. A sheet with the name of a table is cut up only if it must be."""
        own_pieces: dict[str, tuple[Piece, bool]] = {}
        for sheet in self.book.sheets:
            pieces = self._pieces(sheet, sheet.name in owner_of)
            if sheet.name not in owner_of:
                self.unclaimed[sheet.name] = pieces
            elif own := self._own_piece(pieces, owner_of[sheet.name]):
                own_pieces[sheet.name] = own
                self.unclaimed[sheet.name] = [piece for piece in pieces if piece is not own[0]]
        self._take_claimed()
        is_short = any(not table.optional for table in self.absent)
        for name, (piece, is_sure) in own_pieces.items():
            is_shared = sum(region.frame.sheet == name for region in self.regions.values()) > 1
            has_other_tables = piece.name and any(other.name for other in self.unclaimed[name])
            if is_shared or (is_sure and (is_short or has_other_tables)):
                self.take(owner_of[name], piece)
            else:
                del self.unclaimed[name]

    def _pieces(self, sheet: Sheet, is_owned: bool) -> list[Piece]:
        areas, absent = self._areas(sheet), self.absent
        is_aside = is_commentary(sheet.name) or sheet.shapes is not None  # a folder's other maps are scenery
        if is_aside and not any(sheet is given for given in self._given.shared.values()):
            return []
        # Nearly every input lacks some optional table, and must not pay for a search of its long ones.
        may_hide_one = absent and not (is_owned and all(t.optional for t in absent) and is_solid(sheet.rows))
        if not (may_hide_one or (is_owned and sum(area.is_table for area in areas) > 1)):
            return []
        ranges = [region.box for region in self._given.ranges.values() if region.frame.sheet == sheet.name]
        pieces = pieces_of(Region.of(sheet), areas, self.tables)
        pieces = [piece for piece in pieces if not any(map(piece.box.overlaps, ranges))]
        is_misspelt = near_miss(sheet.name, (table.title for table in absent)) and not areas
        return [] if sum(piece.is_tall for piece in pieces) < 2 and (is_owned or is_misspelt) else pieces

    def _own_piece(self, pieces: Sequence[Piece], table: Table) -> tuple[Piece, bool] | None:
        """That of the table whose name the sheet has, and whether it says so itself."""
        tall = [piece for piece in pieces if piece.is_tall]
        for piece in tall:
            if any(claim.table is table for claim in claims_of(piece, self.tables)[:1]):
                return piece, True
        return next(((piece, False) for piece in tall if not tables_headed(piece, self.absent)), None)

    def _take_claimed(self) -> None:
        """An optional table alone on a sheet counts only in a workbook whose sheets have no telling names."""
        pieces = (piece for left in self.unclaimed.values() for piece in left)
        claims = best_claims(pieces, self.tables, self._may_take, self.findings)
        has_no_names = any(not claim.table.optional for claim in claims)
        sheets = [*(claim.piece.sheet_name for claim in claims), *self.sheets_in_use()]
        for claim in claims:
            is_stated = claim.evidence == Evidence.NAME or claim.table.name in self.uses
            is_guess = not is_stated and sheets.count(claim.piece.sheet_name) == 1
            if has_no_names or not (is_guess and claim.table.optional):
                self.take(claim.table, claim.piece, is_guess)

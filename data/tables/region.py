"""A rectangle of a sheet, perhaps turned on its side, that holds one table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice, zip_longest

from ..formats.book import Box, Provenance, Row, Sheet, cell_at, cell_name, is_blank

HEADER_SEARCH_ROWS = 100


@dataclass(frozen=True)
class Frame:
    """Turns a region's rows and columns back into the cells of its sheet."""

    sheet: str
    top: int = 0
    left: int = 0
    is_turned: bool = False
    provenance: Provenance | None = None
    is_layer: bool = False  # whose rows are features, with no cells to name

    def cell(self, row: int, column: int) -> str:
        if self.is_layer:
            return f"feature {row}" if row else ""
        down, across = (column, row) if self.is_turned else (row, column)
        place = self.top + down, self.left + across
        return cell_name(*(self.provenance.place(*place) if self.provenance else place))

    def place(self, row: int, column: int) -> tuple[str, str]:
        return self.sheet, self.cell(row, column)

    def turned(self) -> Frame:
        return replace(self, is_turned=not self.is_turned)


@dataclass(frozen=True, eq=False)
class Region:
    frame: Frame
    cells: Sequence[Row]  # as they were saved
    merges: tuple[Box, ...] = ()
    delimiter: str = ""
    fault: str = ""

    @classmethod
    def of(cls, sheet: Sheet) -> Region:
        frame = Frame(sheet.name, provenance=sheet.provenance)
        return cls(frame, sheet.rows, sheet.merges, sheet.delimiter, sheet.fault)

    @cached_property
    def rows(self) -> Sequence[Row]:
        """With each merged value repeated down the rows that it covers."""
        if not self.merges:
            return self.cells
        rows = list(self.cells)
        for merge in self.merges:
            for index in range(merge.top + 1, min(merge.bottom + 1, len(rows))):
                # A record that is two rows high is still one record.
                if not is_blank(rows[index]):
                    rows[index] = with_copy(rows[index], merge.left, rows[merge.top], merge.left)
        return rows

    @property
    def box(self) -> Box:
        """On its sheet, if it is not turned."""
        top, left = self.frame.top, self.frame.left
        return Box(top, left, top + len(self.cells) - 1, left + max(map(len, self.cells), default=0) - 1)

    def row(self, index: int) -> Row:
        return self.rows[index] if 0 <= index < len(self.rows) else ()

    def top_rows(self) -> Iterator[tuple[int, Row]]:
        """The rows among which a header is looked for."""
        return islice(((i, row) for i, row in enumerate(self.rows) if not is_blank(row)), HEADER_SEARCH_ROWS)

    def part(self, box: Box) -> Region:
        """Of a region that is not turned."""
        top, left = box.top, box.left
        merges = tuple(
            Box(merge.top - top, merge.left - left, merge.bottom - top, min(merge.right, box.right) - left)
            for merge in self.merges
            if top <= merge.top <= box.bottom and left <= merge.left <= box.right
        )
        frame = replace(self.frame, top=self.frame.top + top, left=self.frame.left + left)
        cells = [row[left : box.right + 1] for row in self.cells[top : box.bottom + 1]]
        return replace(self, frame=frame, cells=cells, merges=merges)

    def without(self, boxes: Iterable[Box]) -> Region:
        cells = list(self.cells)
        for box in boxes:
            for index in range(box.top, min(box.bottom + 1, len(cells))):
                row = cells[index]
                blanks = (None,) * len(row[box.left : box.right + 1])
                cells[index] = (*row[: box.left], *blanks, *row[box.right + 1 :])
        return replace(self, cells=cells)

    def turned(self) -> Region:
        merges = tuple(Box(merge.left, merge.top, merge.right, merge.bottom) for merge in self.merges)
        return replace(self, frame=self.frame.turned(), cells=list(zip_longest(*self.cells)), merges=merges)


def with_copy(row: Row, column: int, origin: Row, origin_column: int) -> Row:
    padding = (None,) * (column - len(row))
    return (*row[:column], *padding, cell_at(origin, origin_column), *row[column + 1 :])


def filled_count(row: Row) -> int:
    return len(row) - row.count(None)


def lone_text(row: Row) -> str:
    """The text of a row that has nothing else in it."""
    return next((cell for cell in row if isinstance(cell, str)), "") if filled_count(row) == 1 else ""

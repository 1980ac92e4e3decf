"""Resume a checkpoint that a release stored before it rounded the measurements from a map.

Its work is proved only for the unrounded figures, so the run goes on with those.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ...data.formats.book import Book
from ...data.tables.layers import with_unrounded_layers
from ..parallel.checkpoint import OtherData
from ..results.answers import Front, Sweep

Answer = TypeVar("Answer", Front, Sweep)

_WARNING = (
    "the checkpoint was stored with unrounded measurements from the map, so those are used, "
    "and equal plots may differ in their last digits; name a new checkpoint to have them rounded"
)


def resuming_unrounded(task: Callable[[Book], Answer], book: Book) -> Answer:
    """Run the task on the book. If its checkpoint is of other data, try the map's unrounded measurements."""
    try:
        return task(book)
    except OtherData:
        if all(sheet.shapes is None for sheet in book.sheets):
            raise
    answer = task(with_unrounded_layers(book))
    answer.warnings.append(_WARNING)
    return answer

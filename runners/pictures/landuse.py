"""Land use before and after."""

from __future__ import annotations

from collections.abc import Iterator

from ..results import Result
from . import land
from .picture import Picture, dataset_of


def pictures(result: Result) -> Iterator[Picture]:
    dataset, planned = dataset_of(result), result.tables["shares"].rename(columns={"after": "share"})
    before = land.Stage("Today", "Land use today", dataset["current"])
    return land.pictures(dataset, [before, land.Stage("Planned", "Land use in the plan", planned)])

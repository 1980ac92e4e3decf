"""Land use today and in each period."""

from __future__ import annotations

from collections.abc import Iterator

from ..results import Result
from . import land
from .picture import Picture, dataset_of


def pictures(result: Result) -> Iterator[Picture]:
    dataset, shares = dataset_of(result), result.tables["shares"]
    later = [
        land.Stage(t, f"Land use in period {t}", shares[shares["period"] == t])
        for t in dataset.keys("periods")
    ]
    return land.pictures(dataset, [land.Stage("Today", "Land use today", dataset["current"]), *later])

"""Land use today and in each period."""

from __future__ import annotations

from collections.abc import Iterator

from ..picture import Drawing, PlanView
from ..shared.land import pictures as land


def pictures(plan: PlanView) -> Iterator[Drawing]:
    dataset, shares = plan.dataset, plan.tables["shares"]
    later = [
        land.Stage(t, f"Land use in period {t}", shares[shares["period"] == t])
        for t in dataset.keys("periods")
    ]
    return land.pictures(dataset, [land.Stage("Today", "Land use today", dataset["current"]), *later])

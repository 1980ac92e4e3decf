"""Land use before and after."""

from __future__ import annotations

from collections.abc import Iterator

from ..picture import Drawing, PlanView
from ..shared.land import pictures as land


def pictures(plan: PlanView) -> Iterator[Drawing]:
    dataset, planned = plan.dataset, plan.tables["shares"].rename(columns={"after": "share"})
    before = land.Stage("Today", "Land use today", dataset["current"])
    return land.pictures(dataset, [before, land.Stage("Planned", "Land use in the plan", planned)])

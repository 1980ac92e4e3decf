"""How often each zone takes each use among the plans of a front."""

from __future__ import annotations

import pandas as pd

from ..results.answers import Front

LEAST_SHARE = 1e-7  # any less is a solver's round-off


def with_frequencies(front: Front, zones: pd.DataFrame) -> pd.DataFrame:
    """With a column for each use: the share of the plans in which it has any of the zone."""
    assert front._input is not None
    formulation, dataset = front._input.formulation, front._input.dataset
    if formulation.use_colours is None:
        return zones
    zone, use, *period = (decision := formulation.decisions[0]).keys
    taken, keys = front.plans[front.plans[decision.value] > LEAST_SHARE], [zone, *period]
    rows, given, columns = pd.MultiIndex.from_frame(zones[keys]), set(decision.given(dataset)), {}
    for name in formulation.use_colours(dataset):
        counts = taken[taken[use] == name].value_counts(keys).to_dict()
        columns[f"often_{name}"] = [
            1.0 if (row[0], name) in given else counts.get(row, 0) / len(front.points) for row in rows
        ]
    return zones.assign(**columns)

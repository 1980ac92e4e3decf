"""What a search found, as the tables of a result."""

from __future__ import annotations

import numpy as np
import pandas as pd

from .criterion import Criterion
from .pareto.search import Search, Segment
from .solvers.program import Vector


def _without_round_off(values: Vector, sizes: Vector | float) -> Vector:
    """Zero for what is tiny both in itself and beside its kind, so that no choice of unit loses a real value."""
    return np.where(np.abs(values) < np.minimum(1e-9, 1e-12 * sizes), 0.0, values)


def plan_table(decisions: pd.DataFrame, plans: Vector) -> pd.DataFrame:
    values = plans[:, decisions.index.to_numpy(dtype=int)]
    values = _without_round_off(values, np.abs(values).max(initial=0.0))
    points, places = np.nonzero(values)
    listed = decisions.iloc[places].reset_index(drop=True)
    table = listed.drop(columns="value")
    table.insert(0, "point", points + 1)
    for name in decisions["value"].unique():
        table[name] = np.where(listed["value"] == name, values[points, places], np.nan)
    return table


def sorted_points(criteria: list[Criterion], found: list[Vector], width: int) -> tuple[pd.DataFrame, Vector]:
    values = np.array([[criterion.value(x) for criterion in criteria] for x in found]).reshape(
        -1, len(criteria)
    )
    # Twelve digits hide the round-off of sums such as 0.1 + 0.2.
    values = np.array([float(f"{value:.12g}") for value in values.flat]).reshape(values.shape)
    values = _without_round_off(values, np.abs(values).max(axis=0, initial=0.0))
    order = np.lexsort(values.T[::-1])
    index = pd.RangeIndex(1, len(found) + 1, name="point")
    points = pd.DataFrame(values[order], index=index, columns=[criterion.name for criterion in criteria])
    return points, np.reshape([found[place] for place in order], (len(found), width))


def segment_table(criteria: list[Criterion], segments: list[Segment], points: pd.DataFrame) -> pd.DataFrame:
    """Each segment's two ends, and the numbers of the points that they are; an open end is no point."""
    listed = points.to_numpy()
    spans = np.where(np.ptp(listed, axis=0) > 0, np.ptp(listed, axis=0), 1.0) if len(listed) else 1.0

    def end(x: Vector, is_open: bool) -> list[object]:
        values = [float(f"{criterion.value(x):.12g}") for criterion in criteria]
        nearest = int(np.abs((listed - values) / spans).max(axis=1).argmin()) + 1
        values = _without_round_off(np.array(values), np.abs(listed).max(axis=0)).tolist()
        return [*values, is_open, None if is_open else nearest]

    ends = [
        sorted([end(s.start, s.start_open), end(s.end, s.end_open)], key=lambda e: e[:-2]) for s in segments
    ]
    columns = [f"{side}_{name}" for side in ("from", "to") for name in (*points.columns, "is_open", "point")]
    table = pd.DataFrame(
        [first + last for first, last in sorted(ends, key=lambda e: e[0][:-2])], columns=columns
    )
    return table.astype({"from_point": "Int64", "to_point": "Int64"})


def error_bound(search: Search, names: list[str]) -> dict[str, float] | None:
    if search.error_bound is None:
        return None
    amounts = dict(zip(search.space.places, search.error_bound * search.space.units, strict=True))
    return {name: float(amounts.get(place, 0.0)) for place, name in enumerate(names)}

"""Where zones are drawn, and the frame of a map."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ....data.tables.dataset import Dataset
from .charts import Json, axis, figure

Array = NDArray[np.float64]
VACANT = "#E4E4E4"


def has_outlines(dataset: Dataset, table: str) -> bool:
    """Polygons or lines, and not mere points."""
    return table in dataset.shapes and dataset.shapes[table].paths is not None


@dataclass(frozen=True)
class Places:
    x: Array
    y: Array
    real: bool = True  # False for a layout made here

    @classmethod
    def of(cls, table: pd.DataFrame) -> Places:
        """The table's x and y. If any is blank, or all are one spot, rows in reading order."""
        spots = table[["x", "y"]].to_numpy(float)
        if len(spots) and np.isfinite(spots).all() and (len(spots) == 1 or np.ptp(spots, axis=0).any()):
            return cls(spots[:, 0], spots[:, 1])
        row, column = np.divmod(
            np.arange(len(spots), dtype=float), math.ceil(math.sqrt(1.5 * len(spots))) or 1
        )
        return cls(column, -row, real=False)

    @cached_property
    def span(self) -> float:
        return float(max(np.ptp(self.x), np.ptp(self.y))) or 1.0

    def rounded(self, values: Iterable[float]) -> list[float | None]:
        """To four digits of the map's span, since grid references can be huge and close together."""
        decimals = 3 - math.floor(math.log10(self.span))
        return [None if math.isnan(value) else round(float(value), decimals) + 0.0 for value in values]

    def cells(self, across: int) -> tuple[NDArray[np.intp], Places]:
        """Each place's square in a grid over the map, and the centres of the squares in use."""
        side, corner = self.span / (across - 1), np.array([self.x.min(), self.y.min()])
        column, row = np.rint((np.column_stack([self.x, self.y]) - corner) / side).T
        used, cell = np.unique(row * across + column, return_inverse=True)
        return cell, Places(corner[0] + used % across * side, corner[1] + used // across * side, self.real)

    def figure(
        self, data: Iterable[Json], room: float, unit: str = "", extra: int = 0, **options: Any
    ) -> Json:
        """A map with equal scales, `room` round its places, and `extra` pixels for a colour bar."""
        east, north = (
            axis(
                f"{title} ({unit})" if unit else title,
                range=self.rounded([values.min() - room, values.max() + room]),
                visible=self.real,
                zeroline=False,
                showgrid=False,
                showline=True,
                mirror=True,
                linecolor="#CCCCCC",
                exponentformat="none",
                constrain="domain",
            )
            for title, values in (("x, east", self.x), ("y, north", self.y))
        )
        shape = (np.ptp(self.y) + 2 * room) / (np.ptp(self.x) + 2 * room)
        height = 100 + extra + int(np.clip(450 * shape, 140, 320))
        if not self.real:
            height = min(height, 110 + extra + int(70 * (np.ptp(self.y) + 2 * room)))
        return figure(data, height, east, north | {"scaleanchor": "x", "constraintoward": "top"}, **options)

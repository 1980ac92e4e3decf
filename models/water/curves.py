"""What a work costs by its size: a unit cost, or a piecewise linear curve of any rising shape."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ...data.errors import InputProblem
from ...data.tables.dataset import Dataset
from ...data.tables.numbers import Notation, number_or_nan
from ...data.tables.schema import Column, Table, key

Work = tuple[str, str]  # its kind, and its city
DAM: Work = ("dam", "")

TABLE = Table(
    "cost_curves",
    "In place of a unit cost: points joined by straight lines from (0, 0). No size may pass the last.",
    (
        Column("work", "What is built", "choice", choices=("dam", "supply", "sewage")),
        key("city", "Blank for the dam, or for every city with no curve of its own", "cities", optional=True),
        key("size", "The plant's size, or the dam's added flow"),
    ),
    (Column("cost", "The whole cost at that size; it must rise", unit="money", minimum=0),),
    optional=True,
    is_addition=True,
)


@dataclass(frozen=True)
class Curve:
    """With no points, a straight line without end."""

    unit_cost: float = 0.0
    sizes: tuple[float, ...] = ()  # from 0
    costs: tuple[float, ...] = ()

    @property
    def largest(self) -> float:
        return self.sizes[-1] if self.sizes else math.inf

    def cost(self, size: float) -> float:
        return float(np.interp(size, self.sizes, self.costs)) if self.sizes else self.unit_cost * size

    def affordable(self, money: float) -> float:
        if not self.sizes:
            return money / self.unit_cost if self.unit_cost else math.inf
        free = self.costs.count(0.0) - 1
        return float(np.interp(money, self.costs[free:], self.sizes[free:]))

    def pieces(self) -> Iterator[tuple[float, float, int]]:
        """Each piece's width and slope, and how often the slope has fallen so far."""
        falls, before = 0, 0.0
        for (start, low), (end, high) in pairwise(zip(self.sizes, self.costs, strict=True)):
            slope = (high - low) / (end - start)
            falls, before = falls + (slope < before * (1 - 1e-12)), slope
            yield end - start, slope, falls


def _points(dataset: Dataset) -> dict[Work, list[tuple[float, float, int]]]:
    """Size, cost and row, from the smallest."""
    points: dict[Work, list[tuple[float, float, int]]] = {}
    for row in dataset.rows("cost_curves"):
        size = number_or_nan(row.size, Notation())
        points.setdefault((row.work, row.city), []).append((size, row.cost, row.Index))
    return {work: sorted(own) for work, own in points.items()}


def _unit_costs(dataset: Dataset) -> dict[Work, float]:
    """NaN for a blank."""
    of_dam = dataset.settings["dam_unit_cost"]
    return {DAM: math.nan if of_dam is None else of_dam} | {
        (kind, city.city): getattr(city, f"{kind}_unit_cost")
        for city in dataset.rows("cities")
        for kind in ("supply", "sewage")
    }


def curves_of(dataset: Dataset) -> dict[Work, Curve]:
    points, curves = _points(dataset), {}
    for work, unit_cost in _unit_costs(dataset).items():
        if own := points.get(work) or points.get((work[0], "")):
            sizes, costs = zip((0.0, 0.0), *(point[:2] for point in own if point[0] > 0), strict=True)
            curves[work] = Curve(0.0, sizes, costs)
        else:
            curves[work] = Curve(unit_cost)
    return curves


def last_row(dataset: Dataset, work: Work) -> int:
    points = _points(dataset)
    return (points.get(work) or points[work[0], ""])[-1][2]


def check(dataset: Dataset) -> Iterator[InputProblem]:
    points, cities = _points(dataset), dataset.keys("cities")
    for (kind, city), own in points.items():
        if kind == "dam" and city:
            yield dataset.problem("cost_curves", own[0][2], "city", "expected a blank: the dam is no city's")
        if unsound := [row for size, _, row in own if not 0 <= size < math.inf]:
            message = "expected a number of at least 0 as the size"
            yield from (dataset.problem("cost_curves", row, "size", message) for row in unsound)
            continue
        for (smaller, less, earlier), (size, cost, row) in pairwise([(0.0, 0.0, -1), *own]):
            if size == smaller and earlier >= 0:
                yield dataset.problem("cost_curves", row, "size", f"the size {size:g} is listed twice")
            elif size == 0 < cost:
                yield dataset.problem("cost_curves", row, "cost", "expected 0: a curve starts at (0, 0)")
            elif cost <= less and less > 0:
                message = f"expected more than {less:g}, the cost of the smaller size {smaller:g}"
                yield dataset.problem("cost_curves", row, "cost", message)
    for (kind, city), unit_cost in _unit_costs(dataset).items():
        if math.isnan(unit_cost) and not {(kind, city), (kind, "")} & points.keys():
            name = f"{kind}_unit_cost"
            table, place = ("settings", None) if kind == "dam" else ("cities", cities.index(city))
            yield dataset.problem(table, place, name, f"{name}: expected a number, or a curve in cost_curves")


def parameters(curves: dict[Work, Curve]) -> dict[str, Any]:
    pieces = {(*work, n): piece for work, curve in curves.items() for n, piece in enumerate(curve.pieces())}
    curved = [work for work, curve in curves.items() if curve.sizes]
    return {
        "CURVED": curved,
        "PIECES": list(pieces),
        "PIECES_OF": {work: list(range(len(curves[work].sizes) - 1)) for work in curved},
        "FALLS": list(dict.fromkeys((*piece[:2], falls) for piece, (*_, falls) in pieces.items() if falls)),
        **{
            name: {piece: figures[place] for piece, figures in pieces.items()}
            for place, name in enumerate(("width", "slope", "falls_before"))
        },
        "dam_unit_cost": curves[DAM].unit_cost,
        **{
            f"{kind}_unit_cost": {city: c.unit_cost for (own, city), c in curves.items() if own == kind}
            for kind in ("supply", "sewage")
        },
    }

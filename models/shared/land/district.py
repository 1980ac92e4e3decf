"""A synthetic district under a flight path, on the standards and unit costs of Morisugi, Wakai and Honjo.

Land is in hectares and unit costs in 10^4 yen/m2, so costs come out in 10^8 yen.
"""

from __future__ import annotations

import math
import random
from dataclasses import dataclass

from ...formulation import Tables
from ..examples import outline, table

ZONE_AREA, ZONE_KM, LAND_PRICE = 16, 0.4, 8
# The cost of one rank; None where nothing can be done.
IMPROVEMENT_COSTS = {
    "terrain": None,
    "ground": 0.8,
    "rail": None,
    "road": None,
    "aircraft_noise": 1.0,
    "road_noise": 0.5,
    "air": None,
}


@dataclass(frozen=True)
class Use:
    floor_ratio: float
    demolition: float
    moving: float
    building: float
    standards: tuple[int, ...]  # in the order of IMPROVEMENT_COSTS

    @property
    def conversion(self) -> float:
        return round(self.demolition + self.moving + self.building, 2)

    @property
    def relocation(self) -> float:
        return round(self.conversion + LAND_PRICE, 2)


USES = {
    "housing": Use(0.41, 0.8, 0.8, 8, (2, 3, 2, 1, 4, 2, 2)),
    "commerce": Use(0.951, 0.8, 1, 10, (2, 3, 3, 4, 3, 1, 2)),
    "industry": Use(0.261, 0.8, 0.7, 7, (4, 2, 1, 5, 2, 1, 1)),
    "green": Use(1, 0.15, 0, 0.3, (1, 1, 1, 1, 2, 1, 1)),
}


def district(columns: int, rows: int, seed: int = 1) -> Tables:
    """The tables `zones`, `current`, `ranks`, `factors` and `standards` of a grid of zones."""
    chance = random.Random(seed)
    zones, current, ranks = [], [], []
    for row in range(rows):
        for column in range(columns):
            zone = f"Z{row * columns + column + 1:0{len(str(columns * rows))}}"
            zones.append((zone, ZONE_AREA, round(column * ZONE_KM, 1), round(row * ZONE_KM, 1)))
            quality = _ranks((column + 0.5) / columns, (row + 0.5) / rows, chance)
            ranks += [(zone, factor, rank) for factor, rank in quality.items()]
            current += [(zone, use, share) for use, share in _shares(quality, chance).items()]
    standards = (
        (name, factor, rank)
        for name, use in USES.items()
        for factor, rank in zip(IMPROVEMENT_COSTS, use.standards, strict=True)
    )
    return {
        "zones": table("zone area x y", zones),
        "current": table("zone use share", current),
        "ranks": table("zone factor rank", ranks),
        "factors": table("factor improvement_cost", IMPROVEMENT_COSTS.items()),
        "standards": table("use factor rank", standards),
    }


def with_outlines(tables: Tables) -> Tables:
    """Each zone's square, bent as if along old roads and streams."""

    def bent(spot: complex) -> complex:
        x, y = spot.real, spot.imag
        east = 0.16 * math.sin(1.3 * y + 0.4) + 0.045 * math.sin(5.1 * y + 7.3 * x)
        return spot + complex(east, 0.14 * math.sin(1.1 * x + 2) + 0.045 * math.sin(6.7 * x - 8.9 * y))

    zones, steps = tables["zones"], (-1 - 1j, -1j, 1 - 1j, 1, 1 + 1j, 1j, -1 + 1j, -1)
    centres = map(complex, zones["x"], zones["y"])
    outlines = [outline(bent(centre + step * ZONE_KM / 2) for step in steps) for centre in centres]
    return tables | {"zones": zones.assign(outline=outlines)}


def floor_areas(tables: Tables) -> dict[str, float]:
    """Each use's floor area in a district today, from which to set demand."""
    shares = tables["current"].groupby("use")["share"].sum()
    return {name: float(shares.get(name, 0)) * ZONE_AREA * use.floor_ratio for name, use in USES.items()}


def _ranks(east: float, north: float, chance: random.Random) -> dict[str, int]:
    """The ranks at a point of the unit square: a runway to the west, hills to the north-east."""
    from_flight_path = abs(north - (0.35 + 0.3 * east))
    from_railway = abs(east - (0.7 - 0.3 * north))
    from_highway = min(abs(north - 0.2), abs(east - 0.25))
    scores = {
        "terrain": 1 + 5.5 * math.dist((east, north), (1, 1)),
        "ground": 2 + 3 * north,
        "rail": 5.3 - 7.5 * from_railway,
        "road": 5.6 - 8 * from_highway,
        "aircraft_noise": 0.8 + 2.2 * east + 9 * from_flight_path,
        "road_noise": 1.2 + 12 * from_highway,
        "air": 1 + 6 * math.dist((east, north), (0.25, 0.2)),
    }
    return {name: min(5, max(1, round(score + chance.random() - 0.5))) for name, score in scores.items()}


def _shares(rank: dict[str, int], chance: random.Random) -> dict[str, float]:
    """Uses as they grew up: drawn by roads and railways, heedless of noise."""
    appeal = {
        "housing": 1.0 if rank["rail"] >= 2 and rank["terrain"] >= 2 else 0.3,
        "commerce": 0.7 if rank["rail"] >= 3 and rank["road"] >= 4 else 0.2,
        "industry": 1.3 if rank["road"] == 5 and rank["terrain"] >= 4 else 0.25,
        "green": 1.2 if rank["terrain"] <= 2 else 0.4,
    }
    draws = {use: weight * (0.2 + chance.random()) for use, weight in appeal.items()}
    main, second = sorted(draws, key=draws.__getitem__, reverse=True)[:2]
    percent = 55 + int(40 * chance.random())
    rest = int((100 - percent) * (0.4 + 0.6 * chance.random()))
    return {main: percent / 100, second: rest / 100}

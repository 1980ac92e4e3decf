"""What the coastal models read, how pollution spreads, and the sets and parameters of Model A."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...data.errors import InputProblem
from ...data.tables.dataset import Dataset
from ...data.tables.geography import LAT, LON, OUTLINE, distances_from
from ...data.tables.schema import Column, Table, key
from ..shared.goals.tables import reserved_names
from . import areas, pollutants

_DEGREES = re.compile(
    r"\b(lon|lng|long|lat|deg|grad|wgs)(itud|ree|\b|_|\d)|°|[経经經緯纬]度|[경위]도|долгота|широта", re.I
)
Pair = tuple[str, str]

TABLES = (
    Table(
        "zones",
        "The stretches of coast.",
        (key("zone", "The zone's name"),),
        (
            Column("x", "Its position, east", unit="km", optional=True),
            Column("y", "Its position, north", unit="km", optional=True),
            Column("background", "Its pollution with no new activity", unit="ppm", default=0, minimum=0),
            Column(
                "decay",
                "The share of its discharge lost with distance",
                unit="per km",
                optional=True,
                minimum=0,
            ),
            Column("area", "Its area", default=1, minimum=0, is_addition=True),
            Column(
                "group",
                "The district under which a front sums it up",
                "name",
                optional=True,
                is_addition=True,
            ),
            LON,
            LAT,
            OUTLINE,
        ),
    ),
    Table(
        "activities",
        "The uses of the coast. Each is an objective.",
        (key("activity", "The activity's name"),),
        (
            Column(
                "role",
                "Whether it needs clean water or pollutes",
                "choice",
                choices=("sensitive", "polluting"),
            ),
            Column(
                "standard",
                "For a sensitive one: the most pollution it bears",
                unit="ppm",
                optional=True,
                minimum=0,
            ),
            Column(
                "emission",
                "For a polluting one: what a whole zone of it emits",
                unit="ppm",
                default=1,
                minimum=0,
            ),
            Column("min_area", "The least area that it must get", optional=True, minimum=0, is_addition=True),
            Column("max_area", "The most that it may get", optional=True, minimum=0, is_addition=True),
        ),
    ),
    Table(
        "suitability",
        "Each row makes a zone a candidate for an activity.",
        (key("zone", "The zone", "zones"), key("activity", "The activity", "activities")),
        (Column("score", "The worth of giving it the whole zone", minimum=0),),
    ),
    Table(
        "transfer",
        "How pollution spreads; absent pairs are 0. Without rows here, it falls with distance at the source's decay.",
        (
            key("source", "The zone that emits", "zones"),
            key("receptor", "The zone that it reaches", "zones"),
            replace(
                key("pollutant", "A further pollutant; blank for all", "pollutants", optional=True),
                is_addition=True,
            ),
        ),
        (Column("coefficient", "The pollution there for each unit emitted", minimum=0),),
        optional=True,
    ),
    *pollutants.TABLES,
)
SETTINGS = (Column("min_score", "Candidates that score less are dropped", optional=True),)


def activities(dataset: Dataset, role: str) -> list[str]:
    return [name for name, its_role in dataset.mapping("activities", "role").items() if its_role == role]


def candidates(dataset: Dataset, role: str) -> dict[Pair, float]:
    """The score of each (zone, activity) of one role."""
    least, wanted = dataset.settings["min_score"] or 0.0, set(activities(dataset, role))
    scores = dataset.mapping("suitability", "score")
    return {pair: score for pair, score in scores.items() if pair[1] in wanted and score >= least}


def _sources(dataset: Dataset, pollutant: str) -> set[str]:
    emitted = pollutants.of(dataset, "emission", pollutant)
    return {zone for zone, k in candidates(dataset, "polluting") if not pollutant or emitted.get(k)}


def _listed_transfer(dataset: Dataset, pollutant: str) -> dict[Pair, float]:
    """A pollutant's own rows come before those for all."""
    given = dataset.mapping("transfer", "coefficient")
    return {(i, j): value for name in ("", pollutant) for (i, j, p), value in given.items() if p == name}


def transfer(dataset: Dataset, pollutant: str = "") -> dict[Pair, float]:
    """The non-zero T[source, receptor], from zones that may pollute."""
    sources = _sources(dataset, pollutant)
    if given := _listed_transfer(dataset, pollutant):
        return {pair: value for pair, value in given.items() if pair[0] in sources and value > 0}
    names = dataset.keys("zones")
    decay = pollutants.decays(dataset, pollutant)
    origins = [i for i, name in enumerate(names) if name in sources]
    spread: dict[Pair, float] = {}
    for i, distances in zip(origins, distances_from(dataset, "zones", origins), strict=True):
        reach = 1 - decay[i] * distances
        spread |= {(names[i], names[j]): float(reach[j]) for j in np.flatnonzero(reach > 1e-12)}
    return spread


def shared_parameters(dataset: Dataset) -> dict[str, Any]:
    polluting, spread = candidates(dataset, "polluting"), transfer(dataset)
    zones = dataset.keys("zones")
    polluters: dict[str, list[str]] = {zone: [] for zone in zones}
    for zone, activity in polluting:
        polluters[zone].append(activity)
    sources: dict[str, list[str]] = {zone: [] for zone in zones}
    for source, receptor in spread:
        sources[receptor].append(source)
    return {
        "ZONES": zones,
        "ACTIVITIES": dataset.keys("activities"),
        "POLLUTING": list(polluting),
        "POLLUTERS_IN": polluters,
        "SOURCES_OF": sources,
        "score": polluting | candidates(dataset, "sensitive"),
        "background": dataset.mapping("zones", "background"),
        "standard": dataset.mapping("activities", "standard"),
        "emission": dataset.mapping("activities", "emission"),
        "transfer": spread,
        **areas.parameters(dataset),
        **pollutants.parameters(
            dataset, polluters, {p: transfer(dataset, p) for p in pollutants.names(dataset)}
        ),
    }


def shared_check(dataset: Dataset) -> Iterator[InputProblem]:
    yield from reserved_names(dataset, "activities", "activity")
    for row in dataset.rows("activities"):
        if row.role == "sensitive" and math.isnan(row.standard):
            yield dataset.problem(
                "activities", row.Index, "standard", "expected a number: it is a sensitive activity"
            )
    yield from areas.check(dataset)
    pollutants.warn_of_idle_figures(dataset)
    for pollutant in ("", *pollutants.names(dataset)):
        if not _listed_transfer(dataset, pollutant) and (sources := _sources(dataset, pollutant)):
            yield from (problems := list(_check_distances(dataset, pollutant, sources)))
            if problems:
                return


def _check_distances(dataset: Dataset, pollutant: str, sources: set[str]) -> Iterator[InputProblem]:
    whose = f"'{pollutant}'" if pollutant else "the pollutant in activities"
    why = f"transfer has no row for {whose}" if dataset.has("transfer") else "there is no transfer table"
    for row, decay in zip(dataset.rows("zones"), pollutants.decays(dataset, pollutant), strict=True):
        for column, value in (("x", row.x), ("y", row.y), ("decay", decay if row.zone in sources else 0)):
            if math.isnan(value):
                yield dataset.problem(
                    "zones", row.Index, column, f"expected {column} for zone '{row.zone}', since {why}"
                )
    if _are_degrees(dataset):
        message = "x and y look like degrees of longitude and latitude, but are taken as km; head degrees lon and lat"
        dataset.warn(dataset.problem("zones", None, "x", message))


def _are_degrees(dataset: Dataset) -> bool:
    """By their headings, or by being a small patch of the globe far from its origin."""
    headings = " ".join(dataset.headings.get(("zones", name), "") for name in ("x", "y"))
    if _DEGREES.search(headings):
        return True
    spots = dataset["zones"][["x", "y"]].dropna().to_numpy()
    if len(spots) < 2 or np.array_equal(spots, spots.round(1)):
        return False
    sizes = np.sort(np.abs(spots).max(axis=0))
    return bool(
        sizes[0] <= 90 and 10 < sizes[1] <= 180 and np.ptp(spots, axis=0).max() < min(3, sizes[1] / 10)
    )


def usable(dataset: Dataset) -> list[Pair]:
    """The sensitive candidates whose background meets their standard."""
    background, standard = dataset.mapping("zones", "background"), dataset.mapping("activities", "standard")
    return [(j, k) for j, k in candidates(dataset, "sensitive") if background[j] <= standard[k]]


def parameters(dataset: Dataset) -> dict[str, Any]:
    pairs = usable(dataset)
    sensitive_in: dict[str, list[str]] = {zone: [] for zone in dataset.keys("zones")}
    for zone, activity in pairs:
        sensitive_in[zone].append(activity)
    return shared_parameters(dataset) | {"SENSITIVE": pairs, "SENSITIVE_IN": sensitive_in}


def check(dataset: Dataset) -> Iterator[InputProblem]:
    yield from shared_check(dataset)
    background, standard = dataset.mapping("zones", "background"), dataset.mapping("activities", "standard")
    sensitive = candidates(dataset, "sensitive")
    pollutants.warn_of_spoilt_zones(dataset, sensitive)
    for row, (j, k) in enumerate(dataset.keys("suitability")):
        if (j, k) in sensitive and j in background and k in standard and background[j] > standard[k]:
            message = (
                f"'{j}' can never be used for '{k}': its background {background[j]:g} breaks the standard"
            )
            dataset.warn(dataset.problem("suitability", row, "zone", f"{message} {standard[k]:g}"))

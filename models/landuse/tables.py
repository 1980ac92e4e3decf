"""The input of `landuse`: its tables, its checks, and which uses each zone can take."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...data.errors import InputProblem, suggestion
from ...data.tables.dataset import Dataset
from ...data.tables.geography import LAT, LON, OUTLINE
from ...data.tables.schema import Column, Table, key
from ..shared.land import tables as land
from ..shared.land.prices import Prices, check_rank_costs

_ZONE_AND_USE = (key("zone", "The zone", "zones"), key("use", "The use", "uses"))
TABLES = (
    Table(
        "zones",
        "The district's land.",
        (key("zone", "The zone's name"),),
        (
            Column("area", "Its land area", minimum=0),
            Column("x", "Its position, for maps", optional=True),
            Column("y", "Its position, for maps", optional=True),
            LON,
            LAT,
            OUTLINE,
        ),
    ),
    Table(
        "uses",
        "What the land is needed for.",
        (key("use", "The use's name"),),
        (
            Column("floor_ratio", "Its floor area on one unit of land", minimum=0),
            Column("demand", "The floor area that it needs, in the unit of land", minimum=0),
            Column("conversion_cost", "The cost of turning land to it", unit="per unit of land", minimum=0),
            Column(
                "relocation_cost",
                "The cost of placing it on the relocation site",
                unit="per unit of land",
                minimum=0,
            ),
            land.KEEP,
        ),
    ),
    land.CURRENT,
    land.RANKS,
    Table(
        "standards",
        "What each use asks of a zone. An absent pair asks nothing.",
        (key("use", "The use", "uses"), key("factor", "The factor", "factors")),
        (Column("rank", "The least rank that it accepts", minimum=0),),
        optional=True,
    ),
    land.FACTORS,
    Table(
        "zone_costs",
        "Where a use's cost differs from its usual one.",
        _ZONE_AND_USE,
        (
            Column(
                "conversion_cost", "The cost of turning land to it there", unit="per unit of land", minimum=0
            ),
        ),
        optional=True,
        is_addition=True,
    ),
    land.RANK_COSTS,
    Table(
        "benefits",
        "What a use is worth in a zone. An absent pair is worth 0.",
        _ZONE_AND_USE,
        (Column("value", "Its worth", unit="per unit of land"),),
        optional=True,
        is_addition=True,
    ),
    land.BARRED,
)
SETTINGS = (
    land.MIXED,
    Column("relocation_area", "The land on offer outside the district", default=0, minimum=0),
    Column("ignore_factors", "Factors whose standards are dropped, separated by +", "text", optional=True),
    Column("improve", "Whether ranks may be raised", "flag", default=True),
    Column(
        "joint",
        "Whether the uses are planned together, or one at a time in the order listed",
        "flag",
        default=True,
        is_addition=True,
    ),
)

# For each (zone, use) that is allowed: by factor, the rank today and the one that it must be raised to.
Shortfalls = dict[tuple[str, str], dict[str, tuple[float, float]]]


def ignored_factors(dataset: Dataset) -> list[str]:
    text = str(dataset.settings["ignore_factors"] or "").strip()
    names = [text] if text in dataset.keys("factors") else text.split("+")
    return [name.strip() for name in names if name.strip()]


def shortfalls(dataset: Dataset) -> Shortfalls:
    """A pair is left out where the zone falls short in a factor that cannot be improved."""
    rank, ignored = dataset.mapping("ranks", "rank"), set(ignored_factors(dataset))
    improvable = Prices(dataset).improvable if dataset.settings["improve"] else set()
    standards: dict[str, dict[str, float]] = {use: {} for use in dataset.keys("uses")}
    for (use, factor), least in dataset.mapping("standards", "rank").items():
        if factor not in ignored:
            standards[use][factor] = least
    allowed: Shortfalls = {}
    for zone in dataset.keys("zones"):
        for use, wanted in standards.items():
            short = {f: (rank[zone, f], least) for f, least in wanted.items() if rank[zone, f] < least}
            if short.keys() <= improvable:
                allowed[zone, use] = short
    return allowed


def check(dataset: Dataset) -> Iterator[InputProblem]:
    factors, ignored = dataset.keys("factors"), ignored_factors(dataset)
    for name in ignored:
        if name not in factors:
            message = f"ignore_factors: unknown factor '{name}'; expected a name from factors"
            yield dataset.setting_problem("ignore_factors", message + suggestion(name, factors))
    yield from land.check_shares(dataset)
    yield from (
        problems := [*land.check_ranks(dataset, ignored_factors=ignored), *check_rank_costs(dataset, ignored)]
    )
    if not problems and (kept := land.kept(dataset)):
        yield from land.check_kept(dataset, kept, shortfalls(dataset))


def parameters(dataset: Dataset) -> dict[str, Any]:
    zones, uses, mixed = dataset.keys("zones"), dataset.keys("uses"), dataset.settings["mixed"]
    current, price = dataset.mapping("current", "share"), Prices(dataset)
    allowed = shortfalls(dataset)
    uses_in: dict[str, list[str]] = {zone: [] for zone in zones}
    zones_for: dict[str, list[str]] = {use: [] for use in uses}
    for zone, use in allowed:
        uses_in[zone].append(use)
        zones_for[use].append(zone)
    return {
        "ZONES": zones,
        "USES": uses,
        "ALLOWED": list(allowed),
        "USES_IN": uses_in,
        "ZONES_FOR": zones_for,
        "GROWING": [pair for pair in allowed if mixed and 0 < current.get(pair, 0) < 1],
        "COUNTED": [use for use in uses if zones_for[use] and not mixed],
        "KEPT": land.kept(dataset),
        "CAPPED": [pair for pair in land.capped(dataset) if pair in allowed],
        "zone_conversion_cost": dataset.mapping("zone_costs", "conversion_cost"),
        "worth": dataset.mapping("benefits", "value"),
        "mixed": mixed,
        "relocation_area": dataset.settings["relocation_area"],
        "area": dataset.mapping("zones", "area"),
        "current": current,
        "improvement": {
            pair: sum(price.between(factor, *ranks) for factor, ranks in short.items())
            for pair, short in allowed.items()
        },
    } | {
        name: dataset.mapping("uses", name)
        for name in ("floor_ratio", "demand", "conversion_cost", "relocation_cost")
    }

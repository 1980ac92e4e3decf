"""What `landuse-dynamic` reads, its checks, and the sets and prices that follow from it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise, product
from typing import Any

from ...data.errors import InputProblem
from ...data.tables.dataset import Dataset
from ...data.tables.geography import LAT, LON, OUTLINE
from ...data.tables.schema import Column, Table, key
from ..shared.land import tables as land
from ..shared.land.prices import Prices, check_rank_costs
from . import local


def _unit_cost(name: str, description: str) -> Column:
    return Column(name, description, unit="per unit of land", minimum=0)


TABLES = (
    Table(
        "zones",
        "The district's zones, and the sites to which uses can relocate.",
        (key("zone", "The zone's name"),),
        (
            Column("area", "Its land area", minimum=0),
            Column(
                "site", "Whether it is relocation land, empty and without standards", "flag", default=False
            ),
            Column("x", "Its position, for maps", optional=True),
            Column("y", "Its position, for maps", optional=True),
            LON,
            LAT,
            OUTLINE,
        ),
    ),
    Table(
        "uses",
        "The land uses.",
        (key("use", "The use's name"),),
        (
            Column("floor_ratio", "Floor area for each unit of land", above=0),
            _unit_cost("demolition_cost", "The cost of clearing it from a zone"),
            _unit_cost("construction_cost", "The cost of building it in a zone"),
            _unit_cost("relocation_cost", "The whole cost of placing it on a site"),
            land.KEEP,
        ),
    ),
    Table(
        "periods",
        "The periods, earliest first.",
        (key("period", "The period's name"),),
        (Column("discount", "The factor that multiplies its payments; not a rate", default=1, minimum=0),),
    ),
    Table(
        "demand",
        "The floor area needed. An absent pair needs none.",
        (key("use", "The use", "uses"), key("period", "The period", "periods")),
        (Column("demand", "The least floor area, sites included", minimum=0),),
    ),
    land.CURRENT,
    land.FACTORS,
    land.RANKS,
    Table(
        "standards",
        "The least rank that a use needs. A row for one period replaces the row for all.",
        (
            key("use", "The use", "uses"),
            key("factor", "The factor", "factors"),
            key("period", "The period; blank for every period", "periods", optional=True),
        ),
        (Column("rank", "The least rank", minimum=0),),
        optional=True,
    ),
    Table(
        "transitions",
        "Without mixing: the cost of one use following another, in place of demolition plus construction.",
        (key("from_use", "The use before", "uses"), key("to_use", "The use after", "uses")),
        (_unit_cost("cost", "The cost of the change"),),
        optional=True,
    ),
    *local.TABLES,
    land.RANK_COSTS,
    land.BARRED,
)
SETTINGS = (land.MIXED,)

_ZONES_NAMED = 5
_LEAST_SHARE = 1e-6


def sites_of(dataset: Dataset) -> list[str]:
    return [zone for zone, is_site in dataset.mapping("zones", "site").items() if is_site]


class Standards:
    """What each use asks of each ordinary zone in each period."""

    def __init__(self, dataset: Dataset) -> None:
        self.uses, self.periods = dataset.keys("uses"), dataset.keys("periods")
        self.rank = dataset.mapping("ranks", "rank")
        self.prices = Prices(dataset)
        self.improvable = self.prices.improvable
        self.asked: dict[tuple[str, str], dict[str, float]] = {
            pair: {} for pair in product(self.uses, self.periods)
        }
        rows = dataset.mapping("standards", "rank").items()
        for (use, factor, period), rank in sorted(rows, key=lambda row: bool(row[0][2])):
            for t in [period] if period else self.periods:
                self.asked.setdefault((use, t), {})[factor] = rank

    def unmet(self, zone: str, use: str, period: str) -> dict[str, float]:
        """The standards above the zone's ranks today, by factor."""
        return {
            f: rank for f, rank in self.asked[use, period].items() if rank > self.rank.get((zone, f), rank)
        }

    def fitting(self, zone: str, period: str) -> list[str]:
        """The uses that no unimprovable factor bars."""
        return [k for k in self.uses if self.unmet(zone, k, period).keys() <= self.improvable]


def check(dataset: Dataset) -> Iterator[InputProblem]:
    sites = set(sites_of(dataset))
    yield from land.check_shares(dataset)
    yield from land.check_ranks(dataset, exempt_zones=sites)
    yield from check_rank_costs(dataset, [])
    if kept := land.kept(dataset):
        standards = Standards(dataset)
        lasting = [(i, k) for i, k in kept if all(k in standards.fitting(i, t) for t in standards.periods)]
        yield from land.check_kept(dataset, kept, set(lasting))
    for row in dataset.rows("current"):
        if row.zone in sites and row.share > 0:
            message = f"'{row.zone}' is a site, which starts empty; expected no share"
            yield dataset.problem("current", row.Index, "share", message)
    _warn_of_disorder(dataset)
    _warn_of_eased_standards(dataset)
    _warn_of_faint_demand(dataset)
    if not dataset.settings["mixed"]:
        _warn_of_unfit_zones(dataset, sites)
    elif dataset.has("transitions"):
        dataset.warn("mixed = yes, so transitions are ignored: changes pay demolition and construction")


def _warn_of_disorder(dataset: Dataset) -> None:
    for row, (earlier, later) in enumerate(pairwise(dataset.keys("periods")), 1):
        if earlier.isdecimal() and later.isdecimal() and int(later) < int(earlier):
            message = f"periods are taken in the order of their rows, so {later} follows {earlier}"
            dataset.warn(dataset.problem("periods", row, "period", message))


def _warn_of_eased_standards(dataset: Dataset) -> None:
    ranks = dataset.mapping("standards", "rank")
    for row in dataset.rows("standards"):
        if row.rank < (general := ranks.get((row.use, row.factor, ""), 0)) and row.period:
            message = f"in {row.period} this replaces the higher rank, {general:g}, given for every period"
            dataset.warn(dataset.problem("standards", row.Index, "rank", message))


def _warn_of_faint_demand(dataset: Dataset) -> None:
    largest, floor_ratio = dataset["zones"]["area"].max(), dataset.mapping("uses", "floor_ratio")
    for row in dataset.rows("demand"):
        if 0 < row.demand <= _LEAST_SHARE * largest * floor_ratio.get(row.use, 0):
            message = (
                "a millionth of a zone or less is within a solver's rounding, so this may be taken for 0"
            )
            dataset.warn(dataset.problem("demand", row.Index, "demand", message))


def _warn_of_unfit_zones(dataset: Dataset, sites: set[str]) -> None:
    standards = Standards(dataset)
    unfit = []
    for row, zone in enumerate(dataset.keys("zones")):
        if zone not in sites and (
            periods := [t for t in standards.periods if not standards.fitting(zone, t)]
        ):
            unfit.append((row, zone, periods[0]))
    for place, (row, zone, period) in enumerate(unfit[:_ZONES_NAMED], 1):
        message = (
            f"every use is barred from zone '{zone}' in {period}, so there is no plan unless mixed = yes"
        )
        if place == _ZONES_NAMED < len(unfit):
            message += f" (and {len(unfit) - place} more like it)"
        dataset.warn(dataset.problem("zones", row, "zone", message))


def parameters(dataset: Dataset) -> dict[str, Any]:
    standards, sites, mixed = Standards(dataset), set(sites_of(dataset)), dataset.settings["mixed"]
    zones, uses, periods = dataset.keys("zones"), standards.uses, standards.periods
    ordinary = [i for i in zones if i not in sites]
    fits = {(i, t): uses if i in sites else standards.fitting(i, t) for i in zones for t in periods}
    of_uses = ("floor_ratio", "demolition_cost", "construction_cost", "relocation_cost")
    given: dict[str, Any] = {
        "ZONES": zones,
        "SITES": sites_of(dataset),
        "USES": uses,
        "PERIODS": periods,
        "OPTIONS": [(i, k, t) for (i, t), fitting in fits.items() for k in fitting],
        "FITS": fits,
        "mixed": mixed,
        "area": dataset.mapping("zones", "area"),
        "current": dataset.mapping("current", "share"),
        "discount": dataset.mapping("periods", "discount"),
        "demand": dataset.mapping("demand", "demand"),
        **{name: dataset.mapping("uses", name) for name in of_uses},
        **_steps(standards, ordinary, fits),
        **{f"zone_{name}": local.by_period(dataset, "zone_costs", name) for name in local.COSTS},
        "worth": local.by_period(dataset, "benefits", "value"),
        "KEPT": [(i, k, t) for (i, k), t in product(land.kept(dataset), periods)],
        "CAPPED": [(i, k, t) for (i, k), t in product(land.capped(dataset), periods) if k in fits[i, t]],
    }
    if mixed:
        return given | _changes(given, ordinary)
    given["COUNTED"] = list(product(uses, periods)) if sites else []
    return given | _moves(given, ordinary, dataset.mapping("transitions", "cost"))


def _steps(standards: Standards, zones: list[str], fits: dict[tuple[str, str], list[str]]) -> dict[str, Any]:
    """One step for each rank that a standard names, so that their number does not depend on the scale of ranks."""
    step_cost: dict[tuple[str, str, float], float] = {}
    needing: dict[tuple[str, str, float, str], list[str]] = {}
    for i in zones:
        asked: dict[str, list[tuple[str, str, float]]] = {}
        for t in standards.periods:
            for k in fits[i, t]:
                for f, rank in standards.unmet(i, k, t).items():
                    asked.setdefault(f, []).append((k, t, rank))
        for f, asks in asked.items():
            for below, r in pairwise(sorted({standards.rank[i, f], *(rank for _, _, rank in asks)})):
                step_cost[i, f, r] = standards.prices.between(f, below, r)
                for k, t, rank in asks:
                    if rank >= r:
                        needing.setdefault((i, f, r, t), []).append(k)
    return {"STEPS": list(step_cost), "step_cost": step_cost, "NEEDS": list(needing), "NEEDING": needing}


def _changes(given: dict[str, Any], zones: list[str]) -> dict[str, Any]:
    """The sets of mixed zones."""
    changes = []
    for i, k in product(zones, given["USES"]):
        if given["current"].get((i, k)) or any(k in given["FITS"][i, t] for t in given["PERIODS"]):
            changes += [(i, k, t) for t in given["PERIODS"]]
    first_need: dict[tuple[str, str, float, str], str] = {}
    for (i, f, r, t), uses in given["NEEDING"].items():
        for k in uses:
            if 0 < given["current"].get((i, k), 0) < 1:
                first_need.setdefault((i, f, r, k), t)
    return {"CHANGES": changes, "THREATS": [(*threat, t) for threat, t in first_need.items()]}


def _moves(given: dict[str, Any], zones: list[str], transitions: dict[Any, float]) -> dict[str, Any]:
    """The sets and prices of zones with one use. Today's zone may be mixed: each part pays for its own move."""
    uses, periods, fits = given["USES"], given["PERIODS"], given["FITS"]

    def rate(name: str, i: str, k: str, t: str) -> Any:
        return given[f"zone_{name}"].get((i, k, t), given[name][k])

    def cost(i: str, j: str, k: str, t: str) -> Any:
        return transitions.get(
            (j, k), 0 if j == k else rate("demolition_cost", i, j, t) + rate("construction_cost", i, k, t)
        )

    move_cost = {(j, k): cost("", j, k, "") for j in uses for k in uses}
    opening_cost, first = {}, periods[0]
    for i in zones:
        parts = {j: given["current"].get((i, j), 0) for j in uses}
        vacant = max(0.0, 1 - sum(parts.values()))
        for k in fits[i, first]:
            of_parts = sum(part * cost(i, j, k, first) for j, part in parts.items())
            opening_cost[i, k] = vacant * rate("construction_cost", i, k, first) + of_parts
    moves = [
        (i, j, k, t) for i in zones for s, t in pairwise(periods) for j in fits[i, s] for k in fits[i, t]
    ]
    return {
        "OPENINGS": list(opening_cost),
        "opening_cost": opening_cost,
        "MOVES": moves,
        "move_cost": move_cost,
        "zone_move_cost": {move: own for move in moves if (own := cost(*move)) != move_cost[move[1:3]]},
    }

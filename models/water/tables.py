"""The tables of the river basin plan, and what each city can do with its own funds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from types import SimpleNamespace
from typing import Any

from ...data.errors import InputProblem
from ...data.tables.dataset import Dataset
from ...data.tables.schema import Column, Table, key
from ..formulation import difference
from . import curves

City = Any  # a row of `cities`, with its `supply_curve` and `sewage_curve`


def _amount(name: str, description: str, unit: str = "", default: float | None = None) -> Column:
    return Column(name, description, unit=unit, minimum=0, default=default)


def _unit_cost(name: str, work: str) -> Column:
    column = _amount(name, f"The cost of the {work}, unless it has a curve", "money per flow")
    return replace(column, optional=True, needed_if_used=True)


TABLES = (
    Table(
        "cities",
        "The cities on the river, in order from upstream.",
        (key("city", "The city's name"),),
        (
            _amount("supply_permissible", "The smallest acceptable water plant", "flow"),
            _amount("supply_satisfactory", "The water plant that fully satisfies", "flow"),
            _amount("sewage_permissible", "The smallest acceptable sewage plant", "flow"),
            _amount("sewage_satisfactory", "The sewage plant that fully satisfies", "flow"),
            _unit_cost("supply_unit_cost", "water plant"),
            _unit_cost("sewage_unit_cost", "sewage plant"),
            _amount("supply_funds", "Its own funds for the water plant", "money"),
            _amount("sewage_funds", "Its own funds for the sewage plant", "money"),
            Column("return_rate", "The share of its water that returns as sewage", minimum=0, maximum=1),
            _amount("treated_quality", "The pollution of treated sewage", "mg/l"),
            _amount("raw_quality", "The pollution of untreated sewage", "mg/l"),
            _amount("quality_permissible", "The worst acceptable pollution of the river below it", "mg/l"),
            _amount("quality_target", "The pollution there that fully satisfies", "mg/l"),
        ),
    ),
    curves.TABLE,
)
SETTINGS = (
    _amount("river_flow", "The river's flow above the first city, without the dam", "flow"),
    _amount("river_quality", "Its pollution there", "mg/l"),
    _amount("dam_max", "The most flow that the dam can add", "flow"),
    _unit_cost("dam_unit_cost", "dam"),
    _amount("budget", "The nation's money for subsidies and the dam", "money"),
    _amount("min_flow", "The least flow to be left below each intake", "flow", 0),
    _amount("supply_weight", "The weight of supply_level in weighted", default=0.5),
    _amount("quality_weight", "The weight of quality_level in weighted", default=0.5),
)
_ORDERED = (
    ("supply_permissible", "supply_satisfactory"),
    ("sewage_permissible", "sewage_satisfactory"),
    ("quality_target", "quality_permissible"),
)


def cities_of(dataset: Dataset) -> list[City]:
    of = curves.curves_of(dataset)
    return [
        SimpleNamespace(
            **row._asdict(), supply_curve=of["supply", row.city], sewage_curve=of["sewage", row.city]
        )
        for row in dataset.rows("cities")
    ]


def _check_reach(dataset: Dataset) -> Iterator[InputProblem]:
    """No money could buy past a curve's end, so this is refused and not explained."""
    for city in cities_of(dataset):
        for kind, curve, least in (
            ("supply", city.supply_curve, max(supply_needed(city, 0.0))),
            ("sewage", city.sewage_curve, city.sewage_permissible),
        ):
            if difference(least, curve.largest) > 0:
                message = f"the curve ends here, but the permissible levels of '{city.city}' take {least:g}"
                row = curves.last_row(dataset, (kind, city.city))
                yield dataset.problem("cost_curves", row, "size", message)


def check(dataset: Dataset) -> Iterator[InputProblem]:
    yield from list(curves.check(dataset)) or _check_reach(dataset)
    for city in dataset.rows("cities"):
        for lesser, greater in _ORDERED:
            if getattr(city, greater) < (least := getattr(city, lesser)):
                yield dataset.problem(
                    "cities", city.Index, greater, f"expected at least its {lesser}, {least:g}"
                )
        if city.return_rate == 0 and city.sewage_permissible > 0:
            message = "expected 0, since with a return_rate of 0 there is no sewage to treat"
            yield dataset.problem("cities", city.Index, "sewage_permissible", message)
        if city.treated_quality > city.raw_quality:
            message = "treated sewage is more polluted than raw; are the two columns swapped?"
            dataset.warn(dataset.problem("cities", city.Index, "treated_quality", message))
        is_dry = city.Index == 0 and dataset.settings.get("river_flow") == 0
        if (
            is_dry
            and city.supply_permissible == city.sewage_permissible == dataset.settings.get("min_flow") == 0
        ):
            message = "expected more than 0, or a min_flow: a river that may stay dry has no quality"
            yield dataset.setting_problem("river_flow", message)
    if dataset.settings.get("supply_weight") == dataset.settings.get("quality_weight") == 0:
        yield dataset.setting_problem("supply_weight", "expected supply_weight or quality_weight above 0")


def achievement(value: float, permissible: float, satisfactory: float) -> float:
    """From 0 to 1. Two equal levels are only a bound, and hold no level down."""
    if permissible == satisfactory:
        return 1.0
    return min(1.0, max(0.0, difference(value, permissible) / (satisfactory - permissible)))


def supply_achievement(city: City, size: float) -> float:
    return achievement(size, city.supply_permissible, city.supply_satisfactory)


def sewage_achievement(city: City, size: float) -> float:
    return achievement(size, city.sewage_permissible, city.sewage_satisfactory)


def supply_needed(city: City, level: float) -> tuple[float, float]:
    """The water plant that a level takes: for the city's supply, and to feed its sewage plant."""
    supply = city.supply_permissible + level * (city.supply_satisfactory - city.supply_permissible)
    sewage = city.sewage_permissible + level * (city.sewage_satisfactory - city.sewage_permissible)
    return supply, sewage / city.return_rate if city.return_rate else 0.0


def own_levels(city: City) -> tuple[float, float]:
    """The highest level that its water fund allows without a subsidy, and that its sewage fund does."""
    supply = max(city.supply_curve.affordable(city.supply_funds), *supply_needed(city, 0.0))
    returned = city.return_rate * supply if city.return_rate else 0.0
    return (
        min(supply_achievement(city, supply), sewage_achievement(city, returned)),
        sewage_achievement(city, city.sewage_curve.affordable(city.sewage_funds)),
    )


def bottlenecks(city: City) -> list[str]:
    """What can hold the city's level between its two own levels: a limit of the plant with the poorer fund."""
    by_supply, by_sewage = own_levels(city)
    if by_supply >= by_sewage:
        return ["sewage"] if by_supply > by_sewage else []
    if city.sewage_permissible == city.sewage_satisfactory:
        return ["supply"]
    if city.supply_permissible == city.supply_satisfactory or city.return_rate == 0:
        return ["return"]
    needs = [supply_needed(city, level) for level in (by_supply, by_sewage)]
    return sorted({"supply" if supply >= feed else "return" for supply, feed in needs})


def joint_parameters(dataset: Dataset) -> dict[str, Any]:
    """The data of one joint plan, in which cities build what they are told."""
    given, cities, costs = dataset.settings, cities_of(dataset), curves.curves_of(dataset)
    # Bounds leave room for every satisfactory plant, so that a shortage is blamed on its true cause.
    wanted = [max(supply_needed(city, 1.0)) for city in cities]
    flow = given["river_flow"] + min(given["dam_max"], costs[curves.DAM].affordable(given["budget"]))
    largest, cleanest, dirtiest = {}, {}, {}
    low = high = given["river_quality"]
    for city, enough in zip(cities, wanted, strict=True):
        paid_for = city.supply_curve.affordable(city.supply_funds + given["budget"])
        largest[city.city] = max(enough, min(flow - given["min_flow"], paid_for))
        low = cleanest[city.city] = min(low, city.treated_quality, city.raw_quality)
        high = dirtiest[city.city] = max(high, city.treated_quality, city.raw_quality)
    return {
        "CITIES": list(largest),
        "BOTTLENECKS": [],
        "LIMITS_OF": {name: [] for name in largest},
        "largest_supply": largest,
        "cleanest": cleanest,
        "dirtiest": dirtiest,
        **{column.name: dataset.mapping("cities", column.name) for column in TABLES[0].values},
        **{column.name: given[column.name] for column in SETTINGS},
        **curves.parameters(costs),
    }


def parameters(dataset: Dataset) -> dict[str, Any]:
    cities = cities_of(dataset)
    levels = {city.city: own_levels(city) for city in cities}
    limits = {city.city: bottlenecks(city) for city in cities}
    return joint_parameters(dataset) | {
        "BOTTLENECKS": [(name, limit) for name, own in limits.items() for limit in own],
        "LIMITS_OF": limits,
        "lower_own_level": {name: min(own) for name, own in levels.items()},
        "higher_own_level": {name: max(own) for name, own in levels.items()},
    }

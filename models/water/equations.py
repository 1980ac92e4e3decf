"""Two-level river basin plan (Haruna and Yoshikawa): the nation subsidises, and each city builds as suits it.

A subsidy that a plant does not need can only tempt its city away from the plan, so none is granted. A city
then replies with a plan exactly when its level is at least the lower of the two that its own funds allow,
and either reaches the higher or is all that the plant with the poorer fund can give.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from ...data.tables.dataset import Dataset
from ..formulation import Objective, OneBinds
from .tables import SETTINGS, TABLES

model = pyo.AbstractModel("water")
model.CITIES = pyo.Set(doc="from upstream")
model.BOTTLENECKS = pyo.Set(dimen=2, doc="(city, a limit that may hold its level down)")
model.LIMITS_OF = pyo.Set(model.CITIES)
model.CURVED = pyo.Set(dimen=2, initialize=[], doc="(work, city) with a cost curve; the dam's city is blank")
model.PIECES = pyo.Set(dimen=3, initialize=[])
model.PIECES_OF = pyo.Set(model.CURVED)
model.FALLS = pyo.Set(dimen=3, initialize=[], doc="the kinks of a curve at which its slope falls, from 1")

for _column in TABLES[0].values:
    model.add_component(_column.name, pyo.Param(model.CITIES))
for _column in SETTINGS:
    model.add_component(_column.name, pyo.Param())
model.lower_own_level = pyo.Param(model.CITIES, default=0)
model.higher_own_level = pyo.Param(model.CITIES, default=0)
model.largest_supply = pyo.Param(model.CITIES, doc="the most that the river and the money allow")
model.cleanest = pyo.Param(model.CITIES, doc="of all water that has entered the river")
model.dirtiest = pyo.Param(model.CITIES)
model.width = pyo.Param(model.PIECES)
model.slope = pyo.Param(model.PIECES)
model.falls_before = pyo.Param(model.PIECES)

model.supply_subsidy = pyo.Var(model.CITIES, within=pyo.NonNegativeReals, doc="alpha")
model.sewage_subsidy = pyo.Var(model.CITIES, within=pyo.NonNegativeReals, doc="beta")
model.dam = pyo.Var(within=pyo.NonNegativeReals, doc="q")
model.supply = pyo.Var(
    model.CITIES, bounds=lambda m, i: (m.supply_permissible[i], m.largest_supply[i]), doc="D"
)
model.sewage = pyo.Var(model.CITIES, bounds=lambda m, i: (m.sewage_permissible[i], None), doc="w")
model.untreated = pyo.Var(model.CITIES, within=pyo.NonNegativeReals, doc="Z")
model.city_level = pyo.Var(model.CITIES, bounds=lambda m, i: (m.lower_own_level[i], 1), doc="t")
model.held_by = pyo.Var(model.BOTTLENECKS, within=pyo.Binary, doc="y")
model.flow = pyo.Var(model.CITIES, within=pyo.NonNegativeReals, doc="Q")
model.quality = pyo.Var(model.CITIES, bounds=lambda m, i: (m.cleanest[i], m.dirtiest[i]), doc="B")
model.lowest_flow = pyo.Var(within=pyo.NonNegativeReals)
model.supply_achievement = pyo.Var(model.CITIES, bounds=(0, 1))
model.quality_achievement = pyo.Var(model.CITIES, bounds=(None, 1))
model.supply_level = pyo.Var(bounds=(0, 1))
model.quality_level = pyo.Var(bounds=(None, 1))
model.filled = pyo.Var(model.PIECES, within=pyo.UnitInterval)
model.passed = pyo.Var(model.FALLS, within=pyo.Binary)


def size_of(m: Any, work: str, i: str) -> Any:
    return m.dam if work == "dam" else m.component(work)[i]


def cost_of(m: Any, work: str, i: str = "") -> Any:
    if (work, i) in m.CURVED:
        return sum(
            m.slope[work, i, n] * m.width[work, i, n] * m.filled[work, i, n] for n in m.PIECES_OF[work, i]
        )
    return (m.dam_unit_cost if work == "dam" else m.component(f"{work}_unit_cost")[i]) * size_of(m, work, i)


def _supply_at(m: Any, i: str, level: Any) -> Any:
    return m.supply_permissible[i] + (m.supply_satisfactory[i] - m.supply_permissible[i]) * level


def _sewage_at(m: Any, i: str, level: Any) -> Any:
    return m.sewage_permissible[i] + (m.sewage_satisfactory[i] - m.sewage_permissible[i]) * level


def _upstream(m: Any, i: str) -> tuple[Any, Any]:
    """Q_(i-1) and B_(i-1)"""
    if i == m.CITIES.first():
        return m.river_flow + m.dam, m.river_quality
    return m.flow[m.CITIES.prev(i)], m.quality[m.CITIES.prev(i)]


@model.Constraint(model.CURVED)
def on_curve(m: Any, work: str, i: str) -> Any:
    """A size is the sum of its pieces. While the slope rises, the cheapest way to fill them is in order."""
    return size_of(m, work, i) == sum(
        m.width[work, i, n] * m.filled[work, i, n] for n in m.PIECES_OF[work, i]
    )


@model.Constraint(model.PIECES)
def waits_for_kink(m: Any, work: str, i: str, n: int) -> Any:
    kink = work, i, m.falls_before[work, i, n]
    return m.filled[work, i, n] <= m.passed[kink] if kink in m.FALLS else pyo.Constraint.Skip


@model.Constraint(model.PIECES)
def full_before_kink(m: Any, work: str, i: str, n: int) -> Any:
    kink = work, i, m.falls_before[work, i, n] + 1
    return m.filled[work, i, n] >= m.passed[kink] if kink in m.FALLS else pyo.Constraint.Skip


@model.Constraint(model.CITIES)
def pays_for_supply(m: Any, i: str) -> Any:
    """cost(D) <= supply_funds + alpha"""
    return cost_of(m, "supply", i) - m.supply_subsidy[i] <= m.supply_funds[i]


@model.Constraint(model.CITIES)
def pays_for_sewage(m: Any, i: str) -> Any:
    """cost(w) <= sewage_funds + beta"""
    return cost_of(m, "sewage", i) - m.sewage_subsidy[i] <= m.sewage_funds[i]


@model.Constraint(model.CITIES)
def returns_water(m: Any, i: str) -> Any:
    """return_rate D = w + Z"""
    return m.return_rate[i] * m.supply[i] == m.sewage[i] + m.untreated[i]


@model.Constraint(model.CITIES)
def supply_reaches_level(m: Any, i: str) -> Any:
    """t <= achievement of D"""
    return m.supply[i] >= _supply_at(m, i, m.city_level[i])


@model.Constraint(model.CITIES)
def sewage_reaches_level(m: Any, i: str) -> Any:
    """t <= achievement of w"""
    return m.sewage[i] >= _sewage_at(m, i, m.city_level[i])


@model.Constraint(model.CITIES)
def best_reply(m: Any, i: str) -> Any:
    """t >= the higher own level, unless a bottleneck holds it"""
    if not m.LIMITS_OF[i]:
        return pyo.Constraint.Skip
    held = sum(m.held_by[i, limit] for limit in m.LIMITS_OF[i])
    return m.city_level[i] >= m.higher_own_level[i] - (m.higher_own_level[i] - m.lower_own_level[i]) * held


@model.Constraint(model.BOTTLENECKS)
def bottleneck_binds(m: Any, i: str, limit: str) -> Any:
    """y = 1: D, w or return_rate D is no more than the level t takes"""
    rate = m.return_rate[i]
    size, needed, largest = {
        "supply": (m.supply[i], _supply_at, m.largest_supply[i]),
        "sewage": (m.sewage[i], _sewage_at, rate * m.largest_supply[i]),
        "return": (rate * m.supply[i], _sewage_at, rate * m.largest_supply[i]),
    }[limit]
    most_surplus = max(0.0, largest - needed(m, i, m.lower_own_level[i]))
    return size - needed(m, i, m.city_level[i]) <= most_surplus * (1 - m.held_by[i, limit])


@model.Expression()
def spending(m: Any) -> Any:
    return sum(m.supply_subsidy.values()) + sum(m.sewage_subsidy.values()) + cost_of(m, "dam")


@model.Constraint()
def within_budget(m: Any) -> Any:
    """sum (alpha + beta) + cost(q) <= budget"""
    return m.spending <= m.budget


@model.Constraint()
def within_dam(m: Any) -> Any:
    """q <= dam_max"""
    return m.dam <= m.dam_max


@model.Constraint(model.CITIES)
def leaves_flow(m: Any, i: str) -> Any:
    """Q_(i-1) - D_i >= lowest_flow"""
    return _upstream(m, i)[0] - m.supply[i] >= m.lowest_flow


@model.Constraint()
def keeps_min_flow(m: Any) -> Any:
    """lowest_flow >= min_flow"""
    return m.lowest_flow >= m.min_flow


@model.Constraint(model.CITIES)
def flow_balance(m: Any, i: str) -> Any:
    """Q_i = Q_(i-1) - D_i + w_i + Z_i"""
    return m.flow[i] == _upstream(m, i)[0] - (1 - m.return_rate[i]) * m.supply[i]


@model.Constraint(model.CITIES)
def mixing(m: Any, i: str) -> Any:
    """B_i Q_i = B_(i-1) (Q_(i-1) - D_i) + treated_quality w_i + raw_quality Z_i"""
    flow, quality = _upstream(m, i)
    if m.return_rate[i] == 0:  # holds even if the city takes the whole river
        return m.quality[i] == quality
    discharged = m.treated_quality[i] * m.sewage[i] + m.raw_quality[i] * m.untreated[i]
    return m.quality[i] * m.flow[i] == quality * (flow - m.supply[i]) + discharged


@model.Constraint(model.CITIES)
def clean_enough(m: Any, i: str) -> Any:
    """B_i <= quality_permissible"""
    return m.quality[i] <= m.quality_permissible[i]


@model.Constraint(model.CITIES)
def achieves_supply(m: Any, i: str) -> Any:
    return m.supply[i] >= _supply_at(m, i, m.supply_achievement[i])


@model.Constraint(model.CITIES)
def achieves_quality(m: Any, i: str) -> Any:
    span = m.quality_permissible[i] - m.quality_target[i]
    if not span:
        return pyo.Constraint.Skip
    return m.quality[i] + span * m.quality_achievement[i] <= m.quality_permissible[i]


@model.Constraint(model.CITIES)
def least_supply(m: Any, i: str) -> Any:
    return m.supply_level <= m.supply_achievement[i]


@model.Constraint(model.CITIES)
def least_quality(m: Any, i: str) -> Any:
    return m.quality_level <= m.quality_achievement[i]


@model.Expression()
def weighted(m: Any) -> Any:
    return m.supply_weight * m.supply_level + m.quality_weight * m.quality_level


@model.Objective(sense=pyo.maximize)
def objective(m: Any) -> Any:
    return m.weighted


def objectives(dataset: Dataset) -> list[Objective]:
    return [
        Objective(
            "weighted", "max", lambda m: m.weighted, extrema=lambda m: [*_least_supply(m), *_least_quality(m)]
        ),
        Objective(
            "supply_level",
            "max",
            lambda m: m.supply_level,
            parts=lambda m: m.supply_achievement.values(),
            extrema=_least_supply,
        ),
        Objective(
            "quality_level",
            "max",
            lambda m: m.quality_level,
            parts=lambda m: m.quality_achievement.values(),
            extrema=_least_quality,
        ),
    ]


def _least_supply(m: Any) -> Iterator[OneBinds]:
    for i in m.CITIES:
        is_scored = m.supply_permissible[i] < m.supply_satisfactory[i]
        yield OneBinds([m.achieves_supply[i]] if is_scored else [], [m.supply_achievement[i]], at_upper=True)
    yield OneBinds(list(m.least_supply.values()))


def _least_quality(m: Any) -> Iterator[OneBinds]:
    for i in m.CITIES:
        rows = [m.achieves_quality[i]] if i in m.achieves_quality else []
        yield OneBinds(rows, [m.quality_achievement[i]], at_upper=True)
    yield OneBinds(list(m.least_quality.values()))

"""The result tables of the river basin plan."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo

from ..formulation import Plan, Tables, frame, spare
from .equations import _upstream, cost_of, size_of
from .tables import achievement


def _binds(amount: float, limit: float, size: float = 0.0) -> bool:
    return abs(amount - limit) <= 1e-5 * max(limit, size)


def _city(m: Any, i: str) -> tuple[Any, ...]:
    figures = m.supply_subsidy, m.sewage_subsidy, m.supply, m.sewage, m.untreated, m.supply_achievement
    return i, *(figure[i].value for figure in figures), m.city_level[i].value


def _reach(m: Any, i: str) -> tuple[Any, ...]:
    flow, quality = m.flow[i].value, m.quality[i].value
    left = spare(flow, m.sewage[i].value + m.untreated[i].value)
    return (
        *(i, left, flow, quality, m.quality_permissible[i], m.quality_target[i]),
        m.quality_achievement[i].value,
        _binds(left, m.min_flow.value, m.supply[i].value),
        _binds(quality, m.quality_permissible[i]),
    )


def totals(tables: Tables, plan: Plan) -> dict[str, float]:
    supply, quality = (
        tables["cities"]["supply_achievement"].min(),
        tables["river"]["quality_achievement"].min(),
    )
    weights = plan.dataset.settings
    weighted = weights["supply_weight"] * supply + weights["quality_weight"] * quality
    return {"weighted": weighted, "supply_level": supply, "quality_level": quality}


def report(plan: Plan) -> Tables:
    m = plan.instance
    dam, largest, spent, budget = m.dam.value, m.dam_max.value, m.spending(), m.budget.value
    dam_cost = float(pyo.value(cost_of(m, "dam")))
    subsidies = [sum(part.value for part in kind.values()) for kind in (m.supply_subsidy, m.sewage_subsidy)]
    return {
        "cities": frame(
            (_city(m, i) for i in m.CITIES),
            "city supply_subsidy sewage_subsidy water_plant sewage_plant untreated supply_achievement level",
        ),
        "river": frame(
            (_reach(m, i) for i in m.CITIES),
            "city flow_below_intake flow quality quality_permissible quality_target quality_achievement "
            "flow_binding quality_binding",
        ),
        "dam": frame([(dam, largest, dam_cost, _binds(dam, largest))], "added_flow dam_max cost binding"),
        "budget": frame(
            [(budget, *subsidies, dam_cost, spare(budget, spent), _binds(spent, budget))],
            "budget supply_subsidies sewage_subsidies dam left binding",
        ),
    }


def settle(m: Any) -> None:
    """The least subsidies, the river and the levels, from the plants and the dam alone."""

    def put(variable: Any, value: float) -> None:
        if not variable.fixed:  # as the decisions of a user's own plan are
            variable.set_value(value, skip_validation=True)

    _fill_in_order(m)
    left = []
    for i in m.CITIES:
        supply, sewage = m.supply[i].value, m.sewage[i].value
        untreated = _surplus(m.return_rate[i] * supply, sewage)
        put(m.supply_subsidy[i], _surplus(pyo.value(cost_of(m, "supply", i)), m.supply_funds[i]))
        put(m.sewage_subsidy[i], _surplus(pyo.value(cost_of(m, "sewage", i)), m.sewage_funds[i]))
        put(m.untreated[i], untreated)
        flow, quality = map(pyo.value, _upstream(m, i))
        left.append(max(0.0, flow - supply))
        load = quality * left[-1] + m.treated_quality[i] * sewage + m.raw_quality[i] * untreated
        flow = left[-1] + sewage + untreated
        quality = load / flow if flow else quality
        put(m.flow[i], flow)
        put(m.quality[i], quality)
        put(m.supply_achievement[i], achievement(supply, m.supply_permissible[i], m.supply_satisfactory[i]))
        put(m.quality_achievement[i], achievement(quality, m.quality_permissible[i], m.quality_target[i]))
        by_sewage = achievement(sewage, m.sewage_permissible[i], m.sewage_satisfactory[i])
        put(m.city_level[i], min(m.supply_achievement[i].value, by_sewage))
    put(m.lowest_flow, min(left))
    put(m.supply_level, min(part.value for part in m.supply_achievement.values()))
    put(m.quality_level, min(part.value for part in m.quality_achievement.values()))


def _fill_in_order(m: Any) -> None:
    for kink in m.FALLS:
        m.passed[kink].value = 0
    for work in m.CURVED:
        left = size_of(m, *work).value
        for piece in ((*work, n) for n in m.PIECES_OF[work]):
            m.filled[piece].value = min(1.0, max(0.0, left / m.width[piece]))
            if left > 0 and m.falls_before[piece]:
                m.passed[*work, m.falls_before[piece]].value = 1
            left -= m.width[piece]


def _surplus(amount: float, covered: float) -> float:
    """max(0, amount - covered), without round-off."""
    return amount - covered if amount > covered * (1 + 1e-9) else 0.0

"""Environmental renewal (Morisugi, Wakai and Honjo): house every use to its standards at least cost."""

from __future__ import annotations

from typing import Any

import pyomo.environ as pyo

from ...data.tables.dataset import Dataset
from ..formulation import Objective, OneBinds

model = pyo.AbstractModel("landuse")
model.ZONES = pyo.Set()
model.USES = pyo.Set()
model.ALLOWED = pyo.Set(dimen=2, doc="zone and use, where every standard is met or can be")
model.USES_IN = pyo.Set(model.ZONES)
model.ZONES_FOR = pyo.Set(model.USES)
model.GROWING = pyo.Set(dimen=2, doc="with mixing, the pairs whose share may pass today's or stay below it")
model.COUNTED = pyo.Set(within=model.USES, doc="uses that take whole zones")
model.KEPT = pyo.Set(dimen=2, initialize=[], doc="shares that may not fall")
model.CAPPED = pyo.Set(dimen=2, initialize=[], doc="shares that may not rise")

model.mixed = pyo.Param(within=pyo.Boolean)
model.relocation_area = pyo.Param()
model.area = pyo.Param(model.ZONES)
model.floor_ratio = pyo.Param(model.USES)
model.demand = pyo.Param(model.USES)
model.conversion_cost = pyo.Param(model.USES)
model.zone_conversion_cost = pyo.Param(model.ZONES, model.USES, default=lambda m, i, k: m.conversion_cost[k])
model.worth = pyo.Param(model.ZONES, model.USES, default=0)
model.relocation_cost = pyo.Param(model.USES)
model.current = pyo.Param(model.ZONES, model.USES, default=0)
model.improvement = pyo.Param(model.ALLOWED, doc="the cost of meeting the standards on one unit of land")

model.share = pyo.Var(model.ALLOWED, within=lambda m, i, k: pyo.UnitInterval if m.mixed else pyo.Binary)
model.rise = pyo.Var(model.GROWING, within=pyo.UnitInterval)
model.relocate = pyo.Var(model.USES, within=pyo.NonNegativeReals)
model.zone_count = pyo.Var(
    model.COUNTED, within=pyo.NonNegativeIntegers, bounds=lambda m, k: (0, len(m.ZONES_FOR[k]))
)


def converted(m: Any, i: str, k: str) -> Any:
    """max(0, X_ik - current_ik), which is linear if X is binary or the current share is 0 or 1."""
    return m.rise[i, k] if (i, k) in m.GROWING else (1 - m.current[i, k]) * m.share[i, k]


@model.Expression(model.USES)
def cost_of(m: Any, k: str) -> Any:
    renewal = sum(
        m.area[i] * (m.improvement[i, k] * m.share[i, k] + m.zone_conversion_cost[i, k] * converted(m, i, k))
        for i in m.ZONES_FOR[k]
    )
    return renewal + m.relocation_cost[k] * m.relocate[k]


@model.Expression()
def cost(m: Any) -> Any:
    return sum(m.cost_of.values())


@model.Expression()
def relocated(m: Any) -> Any:
    return sum(m.floor_ratio[k] * m.relocate[k] for k in m.USES)


@model.Expression()
def benefit(m: Any) -> Any:
    return sum(
        m.area[i] * worth * m.share[i, k] for (i, k), worth in m.worth.sparse_items() if (i, k) in m.ALLOWED
    )


@model.Constraint(model.KEPT)
def stays(m: Any, i: str, k: str) -> Any:
    return m.share[i, k] >= m.current[i, k]


@model.Constraint(model.CAPPED)
def gains_nothing(m: Any, i: str, k: str) -> Any:
    return m.share[i, k] <= m.current[i, k]


@model.Constraint(model.ZONES)
def within_zone(m: Any, i: str) -> Any:
    """sum_k X_ik <= 1"""
    return sum(m.share[i, k] for k in m.USES_IN[i]) <= 1 if len(m.USES_IN[i]) > 1 else pyo.Constraint.Skip


@model.Constraint(model.USES)
def meets_demand(m: Any, k: str) -> Any:
    """floor_ratio_k (sum_i area_i X_ik + W_k) >= demand_k"""
    land = sum(m.area[i] * m.share[i, k] for i in m.ZONES_FOR[k]) + m.relocate[k]
    return m.floor_ratio[k] * land >= m.demand[k]


@model.Constraint()
def within_site(m: Any) -> Any:
    """sum_k W_k <= relocation_area"""
    return sum(m.relocate.values()) <= m.relocation_area


@model.Constraint(model.GROWING)
def rises(m: Any, i: str, k: str) -> Any:
    """rise_ik >= X_ik - current_ik"""
    return m.rise[i, k] >= m.share[i, k] - m.current[i, k]


@model.Constraint(model.COUNTED)
def counts_zones(m: Any, k: str) -> Any:
    """N_k = sum_i X_ik. Branching on one zone only moves a fraction to its twin; branching on N ends it."""
    return m.zone_count[k] == sum(m.share[i, k] for i in m.ZONES_FOR[k])


@model.Objective()
def objective(m: Any) -> Any:
    return m.cost


def objectives(dataset: Dataset) -> list[Objective]:
    of_benefits = [
        Objective("benefit", "max", lambda m: m.benefit, "cost", is_traded=False),
        Objective("net_cost", "min", lambda m: m.cost - m.benefit, "cost", extrema=_rises, is_traded=False),
    ]
    return [
        Objective("cost", "min", lambda m: m.cost, "cost", extrema=_rises),
        Objective("relocated", "min", lambda m: m.relocated, "floor area"),
        *(of_benefits if dataset.has("benefits") else ()),
    ]


def _rises(m: Any) -> list[OneBinds]:
    return [OneBinds([m.rises[pair]], [m.rise[pair]]) for pair in m.GROWING]

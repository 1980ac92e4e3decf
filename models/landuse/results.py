"""The result tables of `landuse`."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..formulation import Plan, Tables, frame, is_tight, spare
from ..shared.land.prices import Prices
from .tables import Shortfalls, shortfalls

# A change of share below this is a solver's rounding, and names no action.
_NOISE = 1e-7


def report(plan: Plan) -> Tables:
    m, allowed = plan.instance, shortfalls(plan.dataset)
    shares = _shares(m)
    if plan.dataset.has("benefits"):
        rows = zip(shares["zone"], shares["use"], shares["after"], strict=True)
        shares["benefit"] = [float(m.area[i] * m.worth[i, k] * share) for i, k, share in rows]
    demand, relocation = _demand(plan), _relocation(m)
    kinds = {kind: shares[f"{kind}_cost"].sum() for kind in ("improvement", "conversion")}
    used = relocation["land"].sum()
    left = spare(m.relocation_area(), used)
    return {
        "costs": frame((kinds | {"relocation": relocation["cost"].sum()}).items(), "kind cost"),
        "demand": demand,
        "relocation": relocation,
        "site": frame(
            [(m.relocation_area(), used, left, is_tight(left, used))], "relocation_area used left binding"
        ),
        "zones": _zones(plan, shares, allowed),
        "shares": shares,
        "improvements": _improvements(plan, allowed),
    }


def totals(tables: Tables, plan: Plan) -> dict[str, float]:
    cost, benefit = tables["costs"]["cost"].sum(), sum(tables["shares"].get("benefit", ()))
    relocated = tables["relocation"]["floor_area"].sum()
    return {"cost": cost, "relocated": relocated, "benefit": benefit, "net_cost": cost - benefit}


def _shares(m: Any) -> pd.DataFrame:
    rows = []
    for i in m.ZONES:
        for k in m.USES:
            before, after = m.current[i, k], m.share[i, k].value if (i, k) in m.ALLOWED else 0.0
            if before > 0 or after > 0:
                land = m.area[i] * after
                improvement = land * m.improvement[i, k] if after else 0.0
                conversion = m.area[i] * m.zone_conversion_cost[i, k] * spare(after, before)
                rows.append((i, k, before, after, land * m.floor_ratio[k], improvement, conversion))
    return frame(rows, "zone use before after floor_area improvement_cost conversion_cost")


def _zones(plan: Plan, shares: pd.DataFrame, allowed: Shortfalls) -> pd.DataFrame:
    by_zone: dict[str, list[Any]] = {zone: [] for zone in plan.dataset.keys("zones")}
    for share in shares.itertuples():
        by_zone[str(share.zone)].append(share)
    rows = []
    for zone in plan.dataset.rows("zones"):
        uses = by_zone[zone.zone]
        before = _main_use({use.use: use.before for use in uses})
        after = _main_use({use.use: use.after for use in uses})
        costs = sum(use.improvement_cost for use in uses), sum(use.conversion_cost for use in uses)
        action = _action(uses, allowed, before == after)
        rows.append((zone.zone, zone.x, zone.y, before, after, action, *map(float, (*costs, sum(costs)))))
    return frame(rows, "zone x y before after action improvement_cost conversion_cost cost")


def _main_use(shares: dict[str, float]) -> str:
    present = {use: round(share, 7) for use, share in shares.items() if share > _NOISE}
    return max(present, key=present.__getitem__, default="vacant")


def _action(uses: list[Any], allowed: Shortfalls, keeps_main_use: bool) -> str:
    staying = [use for use in uses if use.after > _NOISE]
    works = []
    if any(use.after > use.before + _NOISE for use in uses):
        works.append("extend" if keeps_main_use else "convert")
    elif any(use.after < use.before - _NOISE for use in uses):
        works.append("reduce" if staying else "clear")
    if any(allowed[use.zone, use.use] for use in staying):
        works.append("improve")
    return " and ".join(works) or "keep"


def _improvements(plan: Plan, allowed: Shortfalls) -> pd.DataFrame:
    m, price = plan.instance, Prices(plan.dataset)
    rows = (
        (i, k, factor, rank - today, m.area[i] * share.value * price.between(factor, today, rank))
        for (i, k), share in m.share.items()
        if share.value > 0
        for factor, (today, rank) in allowed[i, k].items()
    )
    return frame(rows, "zone use factor ranks_raised cost")


def _demand(plan: Plan) -> pd.DataFrame:
    m, rows = plan.instance, []
    for k in m.USES:
        inside = m.floor_ratio[k] * sum(m.area[i] * m.share[i, k].value for i in m.ZONES_FOR[k])
        outside = m.floor_ratio[k] * m.relocate[k].value
        slack = spare(inside + outside, m.demand[k])
        rows.append((k, m.demand[k], inside, outside, slack, is_tight(slack, m.demand[k])))
    return frame(rows, "use demand in_district relocated slack binding")


def _relocation(m: Any) -> pd.DataFrame:
    moved = ((k, land.value) for k, land in m.relocate.items() if land.value > 0)
    rows = ((k, land, land * m.floor_ratio[k], land * m.relocation_cost[k]) for k, land in moved)
    return frame(rows, "use land floor_area cost")


def settle(m: Any) -> None:
    _keep_what_is_free(m)
    for (i, k), rise in m.rise.items():
        rise.value = spare(m.share[i, k].value, m.current[i, k])
    for k, count in m.zone_count.items():
        count.value = round(sum(m.share[i, k].value for i in m.ZONES_FOR[k]))


def _keep_what_is_free(m: Any) -> None:
    """Clearing land costs nothing, so a solver may clear a surplus use that could as well stay."""
    if m.EDGES or m.FORBIDDEN or any(m.worth.sparse_values()):  # then its staying is not free
        return
    for (i, k), today in m.current.sparse_items():
        is_open = (i, k) in m.ALLOWED and (i, k, "") not in m.LOCKED and not m.share[i, k].fixed
        if is_open and m.improvement[i, k] == 0 and m.share[i, k].value < today:
            room = spare(1.0, sum(m.share[i, other].value for other in m.USES_IN[i] if other != k))
            kept = min(today, room)
            if kept > m.share[i, k].value and (m.mixed or kept == 1):
                m.share[i, k].value = kept

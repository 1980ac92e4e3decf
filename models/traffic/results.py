"""The result tables of the planned assignment."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from ..formulation import Instance, Plan, Tables, frame, is_tight, spare
from ..shared.roads import tables as roads
from ..shared.roads.spelling import route_text
from ..shared.roads.tables import Pair
from .equations import _assigned
from .idle import idle_routes
from .paths import ROUNDING, Flows, Walk, paths, split_loops

Taken = dict[Pair, list[tuple[str, Walk, float]]]  # each pair's routes: name, links, flow


def origin_flows(m: Instance) -> Iterator[tuple[str, Flows, list[tuple[Walk, float]]]]:
    """Each origin, its flows without loops, and its loops."""
    ends = m.ends.extract_values()
    for o in m.ORIGINS:
        negligible = ROUNDING * min(m.trips[o, d] for d in m.DESTINATIONS[o])
        flows = {a: flow for a in m.USABLE[o] if (flow := m.origin_flow[o, a].value) > negligible}
        yield o, *split_loops(flows, ends)


def report(plan: Plan) -> Tables:
    m = plan.instance
    ends = m.ends.extract_values()
    taken: Taken = defaultdict(list)
    for pair in m.LISTED:
        taken[pair] = [(r, m.walk[r], m.route_flow[r].value) for r in m.CHOICES[pair]]
    open_times = {a: m.link_time[a] for a in m.LINKS if not _takes_none(m, a)}
    for pair, route in idle_routes(plan.dataset, open_times):
        taken[pair] = [(route.name, route.links, 0.0)]
    loops: list[tuple[str, str, float]] = []
    for o, flows, circling in origin_flows(m):
        loops += ((o, route_text(walk), flow) for walk, flow in circling)
        for d, walk, flow in paths(o, {d: m.trips[o, d] for d in m.DESTINATIONS[o]}, flows, ends):
            taken[o, d].append(("", walk, flow))
    tables = {
        "links": frame(
            (_link(m, a) for a in m.LINKS),
            "link from to flow background total capacity spare binding time state",
        ),
        "routes": frame(_routes(plan, taken), "origin destination route links flow share time cost"),
    }
    if m.CHECKPOINTS:
        tables["checkpoints"] = frame(_heard(plan), "checkpoint link flow background barrier_db noise")
    if m.PROJECTS:
        rows = ((p, y.value > 0.5, m.project_cost[p] * y.value) for p, y in m.build.items())
        tables["projects"] = frame(rows, "project built cost")
    tables |= roads.skipped(plan.dataset)
    if loops:
        tables["loops"] = frame(loops, "origin links flow")
        plan.dataset.warn(
            "to meet a two-sided target, the plan sends traffic round loops that no trip needs (see the table "
            "loops); list routes to prevent that"
        )
    return tables


def totals(tables: Tables, plan: Plan) -> dict[str, float]:
    links, costs = tables["links"], plan.dataset["links"]["cost"]
    heard: Any = tables["checkpoints"].groupby("checkpoint")["noise"].sum() if "checkpoints" in tables else {}
    works = {"construction": tables["projects"]["cost"].sum()} if "projects" in tables else {}
    return {
        "cost": float(links["flow"] @ costs),
        "time": float(links["flow"] @ links["time"]),
        **heard,
        **works,
    }


def _is_unbuilt(m: Instance, a: str) -> bool:
    return a in m.PROPOSED and m.build[m.project_of[a]].value < 0.5


def _takes_none(m: Instance, a: str) -> bool:
    return a in m.CLOSED or _is_unbuilt(m, a) or (a in m.capacity and m.capacity[a] == 0)


def _link(m: Instance, a: str) -> tuple[Any, ...]:
    flow, background = m.flow[a].value, m.background[a]
    state = "closed" if a in m.CLOSED else "congested" if a in m.CONGESTED else "open"
    capacity = left = math.nan
    if _is_unbuilt(m, a):
        state = "not built"
    elif state == "closed":
        left = 0.0
    elif a in m.capacity:
        capacity = m.capacity[a]
        left = spare(capacity, background + flow)
    binding = left == 0 or is_tight(left, capacity)
    return a, *m.ends[a], flow, background, flow + background, capacity, left, binding, m.link_time[a], state


def _routes(plan: Plan, taken: Taken) -> Iterator[tuple[Any, ...]]:
    times, costs = plan.instance.link_time.extract_values(), plan.instance.link_cost.extract_values()
    for (o, d), trips in plan.dataset.mapping("trips", "trips").items():
        stays: list[tuple[str, Walk, float]] = [("", (), trips)] if o == d and trips > 0 else []
        for name, walk, flow in stays or sorted(taken[o, d], key=lambda route: -route[2]):
            time, cost = math.fsum(times[a] for a in walk), math.fsum(costs[a] for a in walk)
            yield o, d, name, route_text(walk), flow, flow / trips if trips else math.nan, time, cost


def _heard(plan: Plan) -> Iterator[tuple[Any, ...]]:
    m = plan.instance
    for (k, a), barrier in plan.dataset.mapping("checkpoints", "barrier_db").items():
        flow, background = m.flow[a].value, m.background[a]
        yield k, a, flow, background, barrier, m.weight[k, a] * (flow + background)


def settle(m: Instance) -> None:
    """A solver may leave flow circling where that does no harm. No trip needs it, so it goes."""
    if not m.rewards_traffic.value:
        for o, flows, _ in origin_flows(m):
            for a in m.USABLE[o]:
                m.origin_flow[o, a].value = flows.get(a, 0.0)
    for a in m.LINKS:
        if not m.flow[a].fixed:  # as in a plan of the user's own
            m.flow[a].set_value(float(pyo.value(_assigned(m, a))), skip_validation=True)

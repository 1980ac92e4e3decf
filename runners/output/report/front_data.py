"""What the page needs to explore a front, packed small."""

from __future__ import annotations

import base64
import math
import zlib
from typing import Any

import numpy as np
import pandas as pd

from ....models.shared.drawing.maps import has_outlines
from ...results.answers import Front
from ..frequencies import LEAST_SHARE
from .charts import axis_title, front_figure, merits
from .markup import MOST_ROWS, compact_json, plan_html

BUDGET = 8_000_000  # characters of tables and pictures, before compression
_LEAST_CHARGE = 40_000  # for a plan, so that small plans do not take long by their number
_CHARGE_FOR_CUT_ROW = 40  # rows that are cut take no room, but took time
_SPREAD = 2_000  # as many as the chart draws at once


def front_data(front: Front) -> dict[str, str]:
    """Blocks of deflated data in base 64, by name. Points are counted from 0 in them."""
    order, needed = spread_order(front)
    decisions, arrays = _decisions(front)
    figure = front_figure(front)
    for trace in figure["data"]:
        if trace["meta"] == "plans":  # the page fills it with what the sliders let through
            trace |= {"x": [], "y": [], "text": []}
    body = {
        "objectives": [_objective(front, name) for name in front.objectives],
        "points": front.points.to_numpy(float).tolist(),
        "unproved": [place for place, is_proved in enumerate(front.proved) if not is_proved],
        "order": order,
        "figure": figure,
        "decisions": decisions,
        "details": _details(front, order, needed),
        "mostRows": MOST_ROWS,
        "map": _map(front),
    }
    blocks = {"front": compact_json(body).encode(), **arrays}
    return {name: base64.b64encode(zlib.compress(block, 4)).decode() for name, block in blocks.items()}


def spread_order(front: Front) -> tuple[list[int], int]:
    """Every point: the balanced, each objective's best and worst, and then always the farthest from those before.

    Also how many the balanced and extreme points are.
    """
    assert front.balanced is not None
    places = merits(front)
    # Of the points that tie in one objective, the best in the others.
    ranked = np.argsort(-places.sum(axis=1), kind="stable")
    extremes = ranked[[*places[ranked].argmax(axis=0), *places[ranked].argmin(axis=0)]]
    order = list(dict.fromkeys([front.balanced - 1, *extremes.tolist()]))
    needed = len(order)
    columns, distances = np.ascontiguousarray(places.T), np.full(len(places), np.inf)
    for step in range(min(len(places), _SPREAD)):
        if step == len(order):
            order.append(int(distances.argmax()))
        np.minimum(distances, np.square(columns - places[order[step], :, None]).sum(axis=0), out=distances)
        distances[order[step]] = -1
    rest = np.random.default_rng(0).permutation(np.flatnonzero(distances >= 0))
    return order + rest.tolist(), needed


def _objective(front: Front, name: str) -> dict[str, Any]:
    values = front.points[name]
    span, size = values.max() - values.min(), values.abs().max()
    return {
        "name": name,
        "unit": front.units.get(name, ""),
        "sign": -1 if front.senses[name] == "min" else 1,
        "title": axis_title(front, name),
        # Enough to tell plans apart when they differ little beside their size.
        "digits": min(12, max(6, 4 + math.ceil(math.log10(size / span)))) if span else 6,
    }


def _map(front: Front) -> dict[str, Any] | None:
    """What the map of the whole front needs. A decision's first two keys are its zone and its use."""
    if front._input is None or front._input.formulation.use_colours is None:
        return None
    formulation, dataset = front._input.formulation, front._input.dataset
    if not has_outlines(dataset, "zones"):
        return None
    return {
        "table": "zones",
        "uses": list(front._input.formulation.use_colours(dataset).items()),
        "periods": dataset.keys("periods") if "period" in formulation.decisions[0].keys else [],
        "given": list(formulation.decisions[0].given(dataset)),
        "least": LEAST_SHARE,
    }


def _details(front: Front, order: list[int], needed: int) -> list[tuple[int, str]]:
    details: list[tuple[int, str]] = []
    spent = 0
    for place in order:
        plan = front.plan(place + 1)
        html = plan_html(plan)
        cut = sum(max(0, len(table) - MOST_ROWS) for table in plan.tables.values())
        spent += max(_LEAST_CHARGE, len(html) + _CHARGE_FOR_CUT_ROW * cut)
        if spent > BUDGET and len(details) >= needed:
            break
        details.append((place, html))
    return sorted(details)  # neighbours are alike, and so compress well


def _decisions(front: Front) -> tuple[dict[str, Any], dict[str, bytes]]:
    """Each distinct pair of a decision and its amount is stored once, and a plan is a run of the pairs' numbers."""
    plans = front.plans
    amounts = [name for name in plans.columns[1:] if plans[name].dtype.kind == "f"]
    keys = [name for name in plans.columns[1:] if name not in amounts]
    values = plans[amounts].to_numpy(float)
    kinds = np.isnan(values).argmin(axis=1) if len(plans) else np.zeros(0, dtype=int)
    values = values[np.arange(len(plans)), kinds]
    decisions = _codes(kinds, *(plans[name] for name in keys))
    pairs = _codes(decisions, values)
    first_of_decision, first_of_pair = _firsts(decisions), _firsts(pairs)
    listed = plans[keys].iloc[first_of_decision].to_numpy(dtype=object).tolist()
    arrays = {
        "starts": np.searchsorted(plans["point"].to_numpy(), np.arange(len(front.points) + 1) + 1).astype(
            "<u4"
        ),
        "pairs": pairs.astype("<u4"),
        "pair-decisions": decisions[first_of_pair].astype("<u4"),
        "pair-amounts": values[first_of_pair].astype("<f8"),
    }
    described = {
        "keys": keys,
        "amounts": amounts,
        "names": [list(map(str, row)) for row in listed],
        "kinds": kinds[first_of_decision].tolist(),
    }
    return described, {name: array.tobytes() for name, array in arrays.items()}


def _codes(*columns: Any) -> Any:
    """A number for each distinct row, from 0 in order of appearance."""
    codes = np.zeros(len(columns[0]), dtype=np.int64)
    for column in columns:
        own, distinct = pd.factorize(column, use_na_sentinel=False)
        codes = pd.factorize(codes * len(distinct) + own)[0]
    return codes


def _firsts(codes: Any) -> Any:
    return np.flatnonzero(np.diff(np.maximum.accumulate(codes), prepend=-1))

"""Network flows, planned against equilibrium."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ....data.tables.dataset import Dataset
from ...picture import BLUE, ORANGE, VERMILION, Drawing, Picture, PlanView, ShapeMap, label
from ..drawing.charts import PALE, Json, axis, bars, fill, marks, row_figure, side_by_side, top, written
from ..drawing.maps import Array, has_outlines
from .maps import Roads, Rows

_MOST_DRAWN, _MOST_ARROWS = 1000, 80  # links
_WIDTHS = (1.5, 3.0, 5.0, 7.5)
_SHADES = {"Planned": BLUE, "Equilibrium": ORANGE}


def pictures(plan: PlanView) -> Iterator[Drawing]:
    dataset, links = plan.dataset, plan.tables["links"]
    if links.empty:
        return
    is_planned = plan.model == "traffic"
    own, other = ("Planned", "Equilibrium") if is_planned else ("Equilibrium", "Planned")
    flows = pd.DataFrame({own: links["flow"], other: links.get(f"{other.lower()}_flow", math.nan)})
    flows = flows.dropna(axis=1)[[kind for kind in _SHADES if flows[kind].notna().all()]]
    most = _most(dataset, flows, shared=not plan.optimised and is_planned)
    full = (links["binding"] if is_planned else links["load"] > 1).to_numpy(bool)
    roads = Roads.of(dataset)
    if has_shapes := has_outlines(dataset, "links"):
        yield _flows_on_shapes(flows[own].to_numpy(float), own, most, full)
    elif roads:
        yield _flows(roads, links, flows, own, most, full)
    if roads and other in flows:
        yield _differences(roads, links, flows, most)
    yield _by_link(links, flows, most, mapped=has_shapes or roads is not None)


def _most(dataset: Dataset, flows: pd.DataFrame, shared: bool) -> float:
    """The top of the scales. The plans of a front share one: the most that any link could take."""
    if not shared:
        return float(flows.max().max()) or 1.0
    links, trips = dataset["links"], dataset["trips"]["trips"].sum()
    room = links["capacity"].mask(links["background"] > links["capacity"], links["max_capacity"].fillna(0))
    return float(max(min(trips, (room - links["background"]).fillna(trips).max()), flows.max().max())) or 1.0


def _steps(most: float) -> list[float]:
    """Round numbers that part flows into the widths of line."""
    power = 10.0 ** math.floor(math.log10(most / 2))
    highest = max((n for n in (1, 2, 4, 6, 8) if n * power <= most / 1.5), default=1) * power
    return [highest / 4, highest / 2, highest]


def _chosen(roads: Roads, size: Array, which: str) -> tuple[Rows, str]:
    """The links to draw, largest first, and what the caption must say of them."""
    rows = roads.drawable[np.argsort(-size[roads.drawable], kind="stable")]
    note = "" if roads.places.real else " The nodes have no x and y to map, so the layout is computed."
    if len(rows) < len(size):
        note += f" Links with no length or position on the map are left out: {len(size) - len(rows):,} here."
    if len(rows) > _MOST_DRAWN:
        note += f" Shown: the {_MOST_DRAWN:,} of {len(rows):,} links {which}."
    return rows[:_MOST_DRAWN], note


def _arrows(roads: Roads, rows: Rows, links: pd.DataFrame, flows: pd.DataFrame) -> Json:
    rows = rows[:_MOST_ARROWS]
    texts = (
        f"{label(link)}<br>{label(start)} → {label(end)}"
        + "".join(f"<br>{kind}: {written(flow)}" for kind, flow in zip(flows, values, strict=True))
        for (link, start, end), values in zip(
            links[["link", "from", "to"]].to_numpy()[rows], flows.to_numpy()[rows], strict=True
        )
    )
    return roads.arrows(rows, texts)


def _bands(flow: Array, most: float) -> tuple[Rows, list[str]]:
    """Each link's band, 0 if it is unused, and the names of the others."""
    steps = _steps(most)
    names = [*(f"up to {written(step)}" for step in steps), f"over {written(steps[-1])}"]
    return np.searchsorted([1e-9 * most, *steps], flow * (1 - 1e-9)), names


def _flows_on_shapes(flow: Array, own: str, most: float, full: np.ndarray) -> ShapeMap:
    band, names = _bands(flow, most)
    legend = [("Unused", PALE), *((name, _SHADES[own]) for name in names)]
    notes = {row: f"{written(flow[row])} trips" for row in np.flatnonzero(band).tolist()}
    caption = (
        "The width of a link shows the trips assigned to it; where two share a line, the busier is seen. "
    )
    caption += f"A dot marks one that is {'full' if own == 'Planned' else 'over capacity'}."
    dotted = np.flatnonzero(full).tolist()
    return ShapeMap(f"{own} flows", caption, "links", legend, band.tolist(), notes, dotted, [1, *_WIDTHS])


def _flows(
    roads: Roads, links: pd.DataFrame, flows: pd.DataFrame, own: str, most: float, full: np.ndarray
) -> Picture:
    flow = flows[own].to_numpy(float)
    rows, note = _chosen(roads, flow, "that carry most")
    band, names = _bands(flow[rows], most)
    data = [roads.lines("Unused", rows[band == 0], PALE, 1.2)]
    data += [roads.lines(name, rows[band == k + 1], _SHADES[own], _WIDTHS[k]) for k, name in enumerate(names)]
    data.append(roads.flags("Full" if own == "Planned" else "Over capacity", rows[full[rows]], VERMILION))
    data.append(_arrows(roads, rows, links, flows))
    caption = "The width of a link shows the trips assigned to it, without its background traffic." + note
    return Picture(f"{own} flows", caption, roads.figure(data))


def _differences(roads: Roads, links: pd.DataFrame, flows: pd.DataFrame, most: float) -> Picture:
    change = (flows["Planned"] - flows["Equilibrium"]).to_numpy(float)
    rows, note = _chosen(roads, np.abs(change), "that differ most")
    least = 0.01 * most
    steps = _steps(max(float(np.abs(change).max()), least))
    band = np.searchsorted(steps, np.abs(change[rows]))
    data = [roads.lines("About the same", rows[np.abs(change[rows]) <= least], PALE, 1.2)]
    for name, sign, shade, dash in (
        ("More in the plan", 1, BLUE, "solid"),
        ("More at equilibrium", -1, ORANGE, "5px,2px"),
    ):
        sides = [rows[(band == k) & (sign * change[rows] > least)] for k in range(len(_WIDTHS))]
        drawn = [
            roads.lines(name, side, shade, width, dash)
            for side, width in zip(sides, _WIDTHS, strict=True)
            if len(side)
        ]
        data += [trace | {"legendgroup": name, "showlegend": trace is drawn[-1]} for trace in drawn]
    data.append(_arrows(roads, rows, links, flows))
    caption = "Where the plan differs from what drivers would do by themselves. "
    if np.abs(change).max() > least:
        caption += f"Wider links differ more, by up to {written(np.abs(change).max())} trips; "
    caption += (
        f"{'grey ones' if np.abs(change).max() > least else 'All links differ'} by at most {written(least)}."
    )
    return Picture("Planned against equilibrium", caption + note, roads.figure(data))


def _by_link(links: pd.DataFrame, flows: pd.DataFrame, most: float, mapped: bool) -> Picture:
    if flows.shape[1] == 2:
        shown, note = top(
            links, (flows["Planned"] - flows["Equilibrium"]).abs(), "links that differ most", 12
        )
    else:
        shown, note = top(links, links["flow"], "links that carry most", 12)
    names = shown["link"]
    data = side_by_side(
        *(
            bars(kind, flows[kind][shown.index], names, fill(_SHADES[kind], kind != "Planned"))
            for kind in map(str, flows)
        )
    )
    room = (shown["capacity"] - shown["background"]).clip(lower=0)
    data.append(marks("Room", room.where(room <= 1.5 * most), names))
    caption = (
        "A link's room is its capacity less its background traffic, marked where it is on the scale." + note
    )
    if not mapped:
        caption += " Give the nodes an x and y to see a map."
    reach = (links["capacity"] - links["background"]).where(lambda spare: spare <= 1.5 * most).max()
    return Picture("Flows by link", caption, row_figure(data, "Link", names, axis("Trips", [most, reach])))

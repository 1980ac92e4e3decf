"""The coast with its activities and pollution, and how near the sensitive zones are to their standards."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ...data.tables.dataset import Dataset
from ..picture import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    SKY,
    VERMILION,
    YELLOW,
    Drawing,
    Picture,
    PlanView,
    ShapeMap,
    label,
)
from ..shared.drawing.charts import (
    INK,
    Json,
    axis,
    bars,
    fill,
    hover,
    marks,
    numbers,
    row_figure,
    short,
    symbol,
    top,
    written,
)
from ..shared.drawing.maps import VACANT, Places, has_outlines

_MOST_ZONES, _MOST_NAMED, _CELLS_ACROSS = 400, 40, 30
_SHADES = {"sensitive": (GREEN, YELLOW, SKY, BLUE), "polluting": (VERMILION, ORANGE, PURPLE)}
_WATER = [[0, "#EAF4FB"], [0.5, "#A9A3CC"], [1, "#3F2A63"]]
_WATER_BANDS = ("#EAF4FB", "#BFC3E0", "#9A90C0", "#6F5F9C", "#3F2A63")


def pictures(plan: PlanView) -> Iterator[Drawing]:
    dataset, zones = plan.dataset, plan.tables["zones"]
    if has_outlines(dataset, "zones"):
        yield _activities_on_shapes(dataset, plan.tables["allocation"])
        yield _pollution_on_shapes(dataset, zones)
    elif len(zones):
        yield _coast(dataset, zones, plan.tables["allocation"])
    if zones["standard"].notna().any():
        yield _standards(dataset, zones.dropna(subset="standard"))


def _styles(dataset: Dataset) -> dict[str, tuple[str, int]]:
    """Each activity's colour and kind of symbol, which depend on the input alone."""
    roles = dataset["activities"]["role"].tolist()
    return {
        name: (_SHADES[role][roles[:kind].count(role) % len(_SHADES[role])], kind)
        for kind, (name, role) in enumerate(zip(dataset.keys("activities"), roles, strict=True))
    }


def use_colours(dataset: Dataset) -> dict[str, str]:
    return {name: shade for name, (shade, _) in _styles(dataset).items()}


def _activities_on_shapes(dataset: Dataset, allocation: pd.DataFrame) -> ShapeMap:
    colours, rows = use_colours(dataset), {zone: row for row, zone in enumerate(dataset.keys("zones"))}
    kinds, notes = [len(colours)] * len(rows), dict[int, str]()
    for zone, activity, share in allocation.sort_values("share")[["zone", "activity", "share"]].to_numpy():
        kinds[row := rows[zone]] = list(colours).index(activity)
        if share < 1 - 1e-6:
            notes[row] = ", ".join(filter(None, [f"{activity} {written(100 * share)}%", notes.get(row)]))
    caption = "Each zone has the colour of its activity. A dot marks one that it takes only in part."
    legend = [*colours.items(), ("Unused", VACANT)]
    return ShapeMap("The coast: activities", caption, "zones", legend, kinds, notes, list(notes))


def _pollution_on_shapes(dataset: Dataset, zones: pd.DataFrame) -> ShapeMap:
    steps = np.linspace(0, _darkest(dataset), len(_WATER_BANDS))[1:]
    names = [*(f"up to {written(step)}" for step in steps), f"over {written(steps[-1])} ppm"]
    notes = {
        row: f"{written(level)} ppm" + (f", standard {written(most)}" if most >= 0 else "")
        for row, (level, most) in enumerate(zip(zones["pollution"], zones["standard"], strict=True))
    }
    kinds = np.searchsorted(steps, zones["pollution"].to_numpy(float) * (1 - 1e-6)).tolist()
    legend = list(zip(names, _WATER_BANDS, strict=True))
    return ShapeMap("The coast: pollution", "Darker water is more polluted.", "zones", legend, kinds, notes)


def _darkest(dataset: Dataset) -> float:
    """The top of the colour scale, the same for every plan."""
    activities = dataset["activities"]
    standards = activities["standard"][activities["role"] == "sensitive"]
    return float(max([0.0, *(2 * standards), dataset["zones"]["background"].max()]) or 1.0)


def _coast(dataset: Dataset, zones: pd.DataFrame, allocation: pd.DataFrame) -> Picture:
    places = Places.of(dataset["zones"])
    pollution = zones["pollution"].to_numpy(float)
    spot = pd.Index(zones["zone"]).get_indexer(pd.Index(allocation["zone"]))
    activity, share = allocation["activity"].to_numpy(), allocation["share"].to_numpy(float)
    caption = "Each disc is a zone, darker where its water is more polluted. "
    caption += "Its symbol is its activity, smaller where that takes only part of the zone."
    if len(zones) <= _MOST_ZONES:
        uses = [""] * len(zones)
        for at, name, part in zip(spot, activity, share, strict=True):
            uses[at] += f"<br>{label(name)}: {written(100 * part)}% of the zone"
        texts = [
            f"{label(zone)}{use}<br>{written(level)} ppm"
            + (f", standard {written(most)}" if most >= 0 else "")
            for zone, use, level, most in zip(zones["zone"], uses, pollution, zones["standard"], strict=True)
        ]
    else:
        cell, places = places.cells(_CELLS_ACROSS)
        pollution = pd.Series(pollution).groupby(cell).max().to_numpy(float)
        totals = pd.Series(share).groupby([cell[spot], activity]).sum().sort_values(kind="stable")
        main = totals.reset_index().drop_duplicates("level_0", keep="last")
        spot, activity, share = main["level_0"].to_numpy(int), main["level_1"].to_numpy(), np.ones(len(main))
        texts = [
            f"{n} zones, up to {written(most)} ppm"
            for n, most in zip(np.bincount(cell), pollution, strict=True)
        ]
        caption = f"The {len(zones):,} zones are gathered into {len(texts)} discs. "
        caption += "Each shows the worst pollution and the commonest activity among its zones."
    if not places.real:
        caption += " The zones have no x and y to map, so they are in rows, in the order of their table."
    size = int(np.clip(140 / np.sqrt(len(texts)), 9, 20))
    data = [_water(places, pollution, size, _darkest(dataset)) | hover(texts)]
    if not places.real and len(zones) <= _MOST_NAMED:
        data[0] |= {"mode": "markers+text", "textposition": "bottom center", "cliponaxis": False}
        data[0]["text"] = [short(zone, 7) for zone in zones["zone"]]
    for name, (shade, kind) in _styles(dataset).items():
        own = activity == name
        sizes = numbers(0.55 * size * (0.5 + 0.5 * share[own]), 2)
        marker = {"symbol": symbol(kind), "color": shade, "size": sizes, "opacity": 1}
        marker["line"] = {"color": INK, "width": 0.8}
        at = {"x": places.rounded(places.x[spot[own]]), "y": places.rounded(places.y[spot[own]])}
        data.append(
            {"type": "scatter", "mode": "markers", "name": short(name), "marker": marker, "hoverinfo": "skip"}
            | at
        )
    drawn = places.figure(data, 0.07 * places.span if places.real else 0.6, "km", extra=50)
    drawn["layout"]["legend"]["itemsizing"] = "constant"
    return Picture("The coast: activities and pollution", caption, drawn)


def _water(places: Places, pollution: np.ndarray, size: int, darkest: float) -> Json:
    ticks = [0, darkest / 2, darkest]
    bar = {
        "orientation": "h",
        "thickness": 10,
        "len": 236,
        "lenmode": "pixels",
        "x": 0,
        "xanchor": "left",
        "outlinewidth": 0,
    }
    bar |= {
        "y": 1,
        "yref": "container",
        "yanchor": "top",
        "title": {"text": "Pollution (ppm)", "side": "right", "font": {"size": 12}},
    }
    bar |= {"tickvals": numbers(ticks), "ticktext": ["0", written(ticks[1]), f"≥ {written(darkest)}"]}
    marker = {"size": size, "color": numbers(pollution), "cmin": 0, "cmax": numbers([darkest])[0]}
    marker |= {"colorscale": _WATER, "colorbar": bar, "line": {"color": "#9AA5B1", "width": 0.5}}
    at = {"x": places.rounded(places.x), "y": places.rounded(places.y)}
    return {
        "type": "scatter",
        "mode": "markers",
        "name": "Pollution",
        "showlegend": False,
        "marker": marker,
    } | at


def _standards(dataset: Dataset, sensitive: pd.DataFrame) -> Picture:
    nearness = sensitive["pollution"] - sensitive["standard"]
    shown, note = top(sensitive, nearness, "sensitive zones that are nearest their standards", 12)
    names = [f"{zone} ({use})" for zone, use in zip(shown["zone"], shown["use"], strict=True)]
    data = [
        bars("Background", shown["background"], names, fill("#C9C9D6")),
        bars(
            "Added",
            shown["pollution"] - shown["background"],
            names,
            fill("#6F5F9C", 1),
            base=shown["background"],
        ),
        marks("Standard", shown["standard"], names),
    ]
    xaxis = axis("Pollution (ppm)", dataset["activities"]["standard"])
    caption = "A zone whose bar reaches its standard can take no more pollution." + note
    return Picture("Pollution against the standards", caption, row_figure(data, "Zone", names, xaxis))

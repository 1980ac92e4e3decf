"""The charts of a front and of a sweep, as Plotly figures in plain data. None needs WebGL."""

from __future__ import annotations

import math
import textwrap
from typing import Any

import numpy as np
import pandas as pd

from ....data.wording import number
from ....models.picture import BLUE, COLOURS, GREY, VERMILION, label
from ...results.answers import Answer, Front, Sweep, plain
from ...solvers.program import Vector

Figure = dict[str, Any]

_INK = "#1B2733"
_AXIS = {"automargin": True, "zeroline": False, "gridcolor": "#E6EAEE", "exponentformat": "SI"}
_LEGEND = {
    "orientation": "h",
    "x": 0,
    "y": 1,
    "yanchor": "bottom",
    "itemclick": False,
    "itemdoubleclick": False,
}
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "triangle-down", "pentagon")
_MOST_IN_LEGEND = 12


def front_figure(front: Front) -> Figure:
    """A scatter of two or three objectives, else parallel coordinates. Each trace's `meta` names its role."""
    return dict(plain(_scatter(front) if len(front.objectives) in (2, 3) else _parallel(front)))


def axis_title(answer: Answer, name: str) -> str:
    better = {"min": "less is better", "max": "more is better"}.get(answer.senses.get(name, ""))
    notes = "; ".join(note for note in (answer.units.get(name), better) if note)
    return label(f"{name} ({notes})" if notes else name)


def merits(front: Front) -> Vector:
    """Each point's objectives, from 0 at the worst on the front to 1 at the best."""
    gains = front.points.to_numpy(float) * [
        -1 if front.senses[name] == "min" else 1 for name in front.objectives
    ]
    if not len(gains):
        return np.zeros(gains.shape)
    spans = np.ptp(gains, axis=0)
    return np.asarray(1 - (gains.max(axis=0) - gains) / np.where(spans > 0, spans, 1.0))


def _layout(height: int, **more: Any) -> Figure:
    return {
        "height": height,
        "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
        "font": {"color": _INK},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "font": {"color": _INK}, "align": "left"},
        "legend": _LEGEND,
        **more,
    }


def _trace(role: str, name: str, **more: Any) -> Figure:
    return {"type": "scatter", "mode": "markers", "hoverinfo": "text", "meta": role, "name": name, **more}


def _descriptions(front: Front) -> list[str]:
    names = [label(name) for name in front.objectives]
    return [
        "<br>".join([f"<b>Plan {point}</b>", *(f"{n}: {number(v)}" for n, v in zip(names, row, strict=True))])
        for point, row in zip(front.points.index, front.points.to_numpy(float).tolist(), strict=True)
    ]


def _scatter(front: Front) -> Figure:
    across, up, *third = front.objectives
    points, texts = front.points, _descriptions(front)
    marker: Figure = {"size": 10 if len(points) <= 300 else 6, "color": BLUE}
    marker["line"] = {"width": 0.5, "color": _INK}
    if third:
        bar = {
            "title": {"text": axis_title(front, third[0]), "side": "right"},
            "thickness": 12,
            "outlinewidth": 0,
        }
        marker |= {"color": points[third[0]].tolist(), "colorscale": "Viridis", "colorbar": bar}
        marker["reversescale"] = front.senses[third[0]] == "max"  # the best is darkest
    every = {"x": points[across].tolist(), "y": points[up].tolist(), "text": texts}
    data = [*_segments(front), _trace("plans", "plans", **every, marker=marker, showlegend=False)]
    if front.balanced is not None:
        own = {key: [values[front.balanced - 1]] for key, values in every.items()}
        star = {"symbol": "star", "size": 18, "color": VERMILION, "line": {"width": 1, "color": "white"}}
        data.append(_trace("balanced", "balanced", **own, marker=star, showlegend=True))
    x, y = (_AXIS | {"title": {"text": axis_title(front, name), "standoff": 10}} for name in (across, up))
    return {"data": data, "layout": _layout(460, xaxis=x, yaxis=y)}


def _segments(front: Front) -> list[Figure]:
    if front.segments.empty:
        return []
    lines: Figure = {"x": [], "y": []}
    open_ends: Figure = {"x": [], "y": []}
    for row in front.segments.to_dict("records"):
        for axis, name in zip("xy", front.objectives[:2], strict=True):  # a third may be constant
            lines[axis] += [row[f"from_{name}"], row[f"to_{name}"], None]
            open_ends[axis] += [row[f"{end}_{name}"] for end in ("from", "to") if row[f"{end}_is_open"]]
    line = {"color": BLUE, "width": 2}
    traces = [_trace("segments", "optimal all along", **lines, mode="lines", line=line, hoverinfo="skip")]
    if open_ends["x"]:
        ring = {"size": 10, "color": "white", "line": line}
        text = "An open end: another plan beats this very point"
        traces.append(_trace("open", "open end", **open_ends, marker=ring, text=text))
    return traces


def _parallel(front: Front) -> Figure:
    places, heights, texts = range(len(front.objectives)), merits(front).tolist(), _descriptions(front)

    def lines(rows: range) -> Figure:
        return {
            "mode": "lines+markers",
            "x": [x for _ in rows for x in (*places, None)],
            "y": [y for row in rows for y in (*heights[row], None)],
            "text": [texts[row] for row in rows for _ in range(len(places) + 1)],
        }

    faint = {"line": {"color": "rgba(0,114,178,0.35)", "width": 1}, "marker": {"color": BLUE, "size": 6}}
    data = [_trace("plans", "plans", **lines(range(len(texts))), **faint, showlegend=False)]
    ends = []
    if front.balanced is not None:
        bold = {"line": {"color": VERMILION, "width": 3}, "marker": {"symbol": "star", "size": 14}}
        own = lines(range(front.balanced - 1, front.balanced))
        data.append(_trace("balanced", "balanced", **own, **bold, showlegend=True))
        for place, name in enumerate(front.objectives):
            worst, best = sorted(front.points[name].agg(["min", "max"]), reverse=front.senses[name] == "min")
            ends += [
                {
                    "x": place,
                    "y": y,
                    "yshift": shift,
                    "text": number(value, 4),
                    "showarrow": False,
                    "bgcolor": "white",
                }
                for y, shift, value in ((0, -18, worst), (1, 18, best))
            ]
    names = ["<br>".join(map(label, textwrap.wrap(name, 16))) for name in front.objectives]
    fixed = _AXIS | {"fixedrange": True}
    x = fixed | {
        "tickvals": list(places),
        "ticktext": names,
        "gridcolor": GREY,
        "range": [-0.3, len(places) - 0.7],
    }
    y = fixed | {"tickvals": [0, 1], "ticktext": ["worst", "best"], "showgrid": False, "range": [-0.1, 1.1]}
    return {"data": data, "layout": _layout(460, xaxis=x, yaxis=y, annotations=ends)}


def sweep_figure(sweep: Sweep) -> Figure:
    """A panel for each objective, over one varied figure; the others make the lines. Cases with no plan go below."""
    table = sweep.table
    scales = [name for name in sweep.varied if _is_scale(table[name])]
    across = max(scales or sweep.varied, key=lambda name: len(set(table[name])))
    is_scale = across in scales
    others = [name for name in sweep.varied if name != across]
    series: dict[str, list[dict[Any, Any]]] = {}
    for case in (table.sort_values(across, kind="stable") if is_scale else table).to_dict("records"):
        series.setdefault(", ".join(_stated(case, others)), []).append(case)
    drawn = [name for name in sweep.objectives if table[name].notna().any()]

    def has_no_plan(case: dict[Any, Any]) -> bool:
        return all(pd.isna(case[name]) for name in drawn)

    def along(cases: list[dict[Any, Any]]) -> Figure:
        return {
            "x": [case[across] if is_scale else _text(case[across]) for case in cases],
            "text": [
                "<br>".join(
                    [f"<b>Case {case['case']}: {case['status']}</b>", *_stated(case, sweep.varied + drawn)]
                )
                for case in cases
            ],
        }

    data = []
    for place, (name, cases) in enumerate(series.items()):
        colour, symbol = COLOURS[place % (len(COLOURS) - 1)], _SYMBOLS[(place + place // 6) % len(_SYMBOLS)]
        symbols = [symbol + ("-open" if case["status"] == "feasible" else "") for case in cases]
        style = {"mode": "lines+markers" if is_scale else "markers", "line": {"color": colour, "width": 2}}
        shared = along(cases) | style | {"marker": {"symbol": symbols, "size": 8}, "legendgroup": str(place)}
        for panel, objective in enumerate(drawn, 1):
            own = {"y": [_steady(case[objective]) for case in cases], "yaxis": _axis("y", panel)}
            data.append(_trace("cases", name, **shared, **own, showlegend=panel == 1))
        if failed := [case for case in cases if has_no_plan(case)]:
            cross = {"symbol": "x", "size": 10, "color": colour if others else VERMILION}
            own = {"y": [place] * len(failed), "yaxis": _axis("y", len(drawn) + 1), "legendgroup": str(place)}
            data.append(_trace("no plan", name, **along(failed), **own, marker=cross, showlegend=not drawn))
    panels: list[tuple[str, int, Figure]] = [(axis_title(sweep, name), 150, {}) for name in drawn]
    if any(trace["meta"] == "no plan" for trace in data):
        strip = {"visible": False, "fixedrange": True, "range": [len(series), -1]}
        panels.append(("cases with no plan", min(150, 20 + 12 * len(series)), strip))
    layout = _stacked(panels)
    layout["xaxis"] = _AXIS | {"title": {"text": label(across)}, "anchor": "free", "position": 0}
    if not is_scale:
        order = list(dict.fromkeys(map(_text, table[across])))
        layout["xaxis"]["range"] = [-0.5, len(order) - 0.5]
        layout["xaxis"] |= {"type": "category", "categoryorder": "array", "categoryarray": order}
    layout |= {"showlegend": 1 < len(series) <= _MOST_IN_LEGEND, "legend": _LEGEND | {"itemclick": "toggle"}}
    return dict(plain({"data": data, "layout": layout}))


def _steady(value: float) -> float:
    """Without the round-off that an axis would magnify into a trend."""
    return float(f"{value:.10g}")


def _axis(stem: str, panel: int) -> str:
    return stem if panel == 1 else f"{stem}{panel}"


def _stacked(panels: list[tuple[str, int, Figure]]) -> Figure:
    """The layout of panels from the top down, each given as its title, height in pixels and axis."""
    heading = 40
    total = sum(height + heading for _, height, _ in panels)
    layout, top = _layout(total + 100, annotations=[]), total
    for panel, (title, height, axis) in enumerate(panels, 1):
        top -= heading
        layout[_axis("yaxis", panel)] = _AXIS | axis | {"domain": [(top - height) / total, top / total]}
        where = {
            "xref": "paper",
            "yref": "paper",
            "x": 0,
            "y": top / total,
            "xanchor": "left",
            "yanchor": "bottom",
        }
        layout["annotations"].append(where | {"text": f"<b>{title}</b>", "showarrow": False})
        top -= height
    return layout


def _is_scale(values: pd.Series[Any]) -> bool:
    return all(
        isinstance(v, int | float) and not isinstance(v, bool) and math.isfinite(v) for v in values.tolist()
    )


def _text(value: object) -> str:
    return (number(value, 10) if isinstance(value, float) else label(value)) or "none"


def _stated(case: dict[Any, Any], names: list[str]) -> list[str]:
    return [f"{label(name)} = {_text(case[name])}" for name in names]

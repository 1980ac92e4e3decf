"""What holds for the pictures of every model."""

import html
import json
import re
from functools import cache

import pandas as pd
import plotly.graph_objects as go
import pytest

import planfront
from planfront.models.catalogue import MODELS
from planfront.models.picture import label
from planfront.models.shared.drawing.charts import numbers, short
from planfront.runners.output.pictures import pictures_of
from support import SHARED, linear_tables, reference, without_outlines

pytestmark = pytest.mark.slow

HOSTILE = "<b>%{x}$a$&lt;"
SLOW = ("coastal", "landuse-dynamic", "water")


@cache
def solved(model):
    return planfront.solve(without_outlines(model))


def checked(result):
    pictures = pictures_of(result)
    for picture in pictures:
        figure, layout = picture.figure, picture.figure["layout"]
        # Unlike JSON text, repr tells a NumPy number or a tuple from a plain one.
        assert repr(json.loads(json.dumps(figure, allow_nan=False))) == repr(figure)
        go.Figure(figure)
        assert {trace["type"] for trace in figure["data"]} <= {"bar", "scatter"}
        assert layout["height"] < 800
        assert "width" not in layout
        assert layout["xaxis"]["title"]["text"]
        assert not re.search(r"\bnan\b", picture.caption + json.dumps(figure))
    return pictures


@pytest.mark.parametrize("model", MODELS)
def test_every_example_has_small_valid_pictures(model):
    pictures = checked(solved(model))
    assert pictures
    assert all(picture.figure["data"] and len(json.dumps(picture.figure)) < 16_000 for picture in pictures)
    assert ("Goal achievements" in [picture.title for picture in pictures]) == (
        "goals" in solved(model).tables
    )


def test_no_plan_has_no_pictures():
    assert pictures_of(planfront.solve(planfront.example("flood"), settings={"budget": 0})) == []


def test_label_hides_tags_entities_templates_and_tex():
    assert label(HOSTILE) == "&lt;b&gt;&#37;{x}&#36;a&#36;&amp;lt;"


def test_a_long_name_keeps_both_ends_and_whole_entities():
    assert html.unescape(short("<<<<<<<<<<<<<<<<<<<<<<<< no. 7")) == "<<<<<<<<<<<… no. 7"


def test_rounding_keeps_tiny_and_huge_numbers():
    assert numbers([1.234567e-12, 9.876543e15, 2.0, float("nan")]) == [1.2346e-12, 9.8765e15, 2, None]


@pytest.mark.parametrize("model", [pytest.param(m, marks=[pytest.mark.slow] * (m in SLOW)) for m in MODELS])
def test_users_names_reach_figures_only_through_label(model):
    dataset, sheets = solved(model)._input.dataset, without_outlines(model)
    keys = ((name, key.name) for name in dataset.tables for key in dataset.schema.table(name).keys)
    names = {value for name, key in keys for value in dataset[name][key]} - {"", "in", "out"}
    renamed = {name: HOSTILE + name for name in names if not name.isdigit()}
    for name, table in sheets.items():
        if name != "settings" and isinstance(table, pd.DataFrame):
            sheets[name] = table.map(lambda cell: renamed.get(cell, cell))
    figures = json.dumps([picture.figure for picture in checked(planfront.solve(sheets))])
    assert label(HOSTILE) in figures
    assert not re.search(r"<b>|%\{x\}|\$", figures)


@pytest.mark.parametrize(
    "model",
    [
        *("coastal-b", "transport", "linear", "terminal", "traffic", "flood"),
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("coastal", "landuse", "landuse-dynamic", "water", "goal")
        ),
    ],
)
def test_the_plans_of_a_front_share_scales_and_colours(model):
    front = planfront.pareto(without_outlines(model), points=4)
    scales, looks = {}, {}
    for point in front.points.index[:6]:
        pictures = checked(front.plan(point))
        assert pictures
        for picture in pictures:
            ranges = [picture.figure["layout"][axis]["range"] for axis in ("xaxis", "yaxis")]
            if "ticktext" in picture.figure["layout"]["yaxis"]:
                ranges.pop()
            assert scales.setdefault(picture.title, ranges) == ranges
            for trace in picture.figure["data"]:
                style = trace.get("marker") or trace["line"]
                look = style.get("cmax", style.get("color")), style.get("symbol"), style.get("pattern")
                assert looks.setdefault((picture.title, trace["name"]), look) == look


@pytest.mark.parametrize("name", sorted(path.name for path in SHARED.glob("cases/*")) or ["coastal-hand"])
def test_reference_cases_are_drawn(name):
    result = planfront.solve(reference(name)[0], time_limit=3)
    assert bool(checked(result)) == bool(result.objectives)


@pytest.mark.parametrize(
    ("model", "changes"),
    [
        ("transport", {"destinations.*.demand": 0}),
        ("transport", {"costs.*.*.cost": 0}),
        ("transport", {"objective": "balanced"}),
        ("terminal", {"freight.*.*.*.tonnes": 0, "objective": "cost"}),
        ("traffic", {"trips.*.*.trips": 0, "objective": "cost"}),
        ("traffic", {"nodes.*.x": 1, "nodes.*.y": 1}),
        ("traffic", {"nodes.Port.x": ""}),
        ("traffic-equilibrium", {"planned": "no"}),
        ("traffic-equilibrium", {"trips.*.*.trips": 0}),
        pytest.param(
            "coastal",
            {"min_score": 1e6, "objective": "beach"},
            marks=pytest.mark.filterwarnings("ignore:'str' is not supported as a fill value"),
        ),
        ("coastal-b", {"zones.*.x": 0, "zones.*.y": 0}),
        ("landuse", {"uses.*.demand": 0, "zones.*.y": 0}),
        ("goal", {"method": "weighted"}),
        ("goal", {"goals.homes.satisfactory": 2000, "goals.homes.sense": "max"}),
        ("expected-utility", {"merge": True}),
    ],
    ids=str,
)
def test_unusual_plans_are_drawn(model, changes):
    result = planfront.solve(without_outlines(model), settings=changes)
    assert result.objectives
    checked(result)


def test_a_front_with_no_constraints_and_an_unbounded_variable():
    sheets = linear_tables([("max", [1, -1]), ("min", [1, 1])], upper=[3, None])
    front = planfront.pareto(sheets, points=3)
    assert [picture.title for picture in checked(front.plan(1))] == ["The decisions"]

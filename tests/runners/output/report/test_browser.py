"""Reports in a real browser."""

import itertools

import numpy as np
import pandas as pd
import pytest

import planfront
from planfront.models.catalogue import MODELS
from planfront.runners.output.pictures import pictures_of
from planfront.runners.output.report import front_data
from planfront.runners.results.answers import Front, Result
from planfront.runners.solvers.outcome import Status
from support import linear_tables

pytestmark = pytest.mark.slow

slow = pytest.mark.slow
HOSTILE = [
    "</script><!--",
    "<img src=x onerror=alert(1)>",
    "%{x} $a$ &amp; {{7*7}}",
    "__proto__",
    "東京湾 '\" <b>",
]


def projects():
    """Any of three projects, which cost 1, 2, 4 and yield 2, 3, 6. All eight choices are on the front:

    plan      1   2   3   4      5   6      7      8
    projects  -   x0  x1  x0 x1  x2  x0 x2  x1 x2  all
    f0, cost  0   1   2   3      4   5      6      7
    f1, yield 0   2   3   5      6   8      9      11

    Plan 4 lacks 3/7 and 6/11, and plan 5 lacks 4/7 and 5/11, so plan 4 is the balanced one.
    """
    tables = linear_tables([("min", [1, 2, 4]), ("max", [2, 3, 6])], [([1, 1, 1], "<=", 3)], "binary", 0, 1)
    return planfront.pareto(tables, solver="highs")


def one_of(count):
    """Choose one of `count` things, each of which serves one objective. Plan 1 chooses the last."""
    objectives = [("max", np.eye(count)[place]) for place in range(count)]
    return linear_tables(objectives, [([1] * count, "<=", 1)], "binary", 0, 1)


def renamed(tables, names):
    return {key: t.replace(names) if isinstance(t, pd.DataFrame) else t for key, t in tables.items()}


def trace(page, role, key):
    page.wait_for_selector("#front[aria-busy=false]")
    return page.evaluate("([role, key]) => byId('front').data.find(t => t.meta === role)[key]", [role, key])


def drawn(page):
    return sorted({plan + 1 for plan in trace(page, "plans", "customdata") if plan is not None})


def point_at(page, x, y):
    """Move the mouse to a place on the front's chart, and wait for its hover text."""
    page.wait_for_selector("#front[aria-busy=false]")
    page.locator("#front").scroll_into_view_if_needed()
    area = page.locator("#front .nsewdrag").bounding_box()
    (left, right), (low, high) = page.evaluate("['xaxis', 'yaxis'].map(a => byId('front').layout[a].range)")
    page.mouse.move(
        area["x"] + area["width"] * (x - left) / (right - left),
        area["y"] + area["height"] * (high - y) / (high - low),
    )
    return page.locator("#front .hovertext").text_content()


def click_at(page, x, y):
    point_at(page, x, y)
    page.mouse.down()
    page.mouse.up()


def enter(page, selector, value):
    page.locator(selector).fill(str(value))
    page.keyboard.press("Enter")


def rows(page, selector):
    script = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent.trim()))"
    return page.locator(f"{selector} tbody tr").evaluate_all(script)


def title(page):
    return page.text_content("#plan-title")


def fits(page):
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_choosing_and_comparing_plans(opened):
    page = opened(projects())
    assert page.text_content("h1") == "The complete front has 8 Pareto-optimal plans."
    assert title(page) == "Plan 4 balanced"
    assert (trace(page, "balanced", "x"), trace(page, "balanced", "y")) == ([3], [5])

    page.click("#pin")
    click_at(page, 6, 9)
    assert title(page) == "Plan 7"
    assert page.locator("#scores b").all_text_contents() == ["6", "9"]
    assert rows(page, "#decisions") == [["x1", "1"], ["x2", "1"]]
    assert [[row[0], row[1]] for row in rows(page, "#details .listing:first-child")] == [
        ["x0", "0"],
        ["x1", "1"],
        ["x2", "1"],
    ]
    assert rows(page, "#verdicts") == [["f0", "6", "3", "+3", "worse"], ["f1", "9", "5", "+4", "better"]]
    assert rows(page, "#differences") == [["x0", "0", "1", "-1"], ["x2", "1", "0", "+1"]]

    page.press("#front", "ArrowLeft")
    assert title(page) == "Plan 6"
    page.get_by_label("Show plan 1").click()
    assert rows(page, "#decisions") == []
    page.get_by_label("Compare with plan 3").click()
    assert rows(page, "#differences") == [["x1", "0", "1", "-1"]]
    page.click("#pin")
    assert page.is_hidden("#comparison")


def test_unproved_plans_are_marked(opened):
    front = projects()
    front.complete, front.algorithm, front.proved = False, "cover", [True] * 3 + [False] + [True] * 4
    page = opened(front)
    assert page.text_content("h1").startswith("8 checked plans, 7 of them proved Pareto-optimal.")
    assert title(page) == "Plan 4 balanced not proved Pareto-optimal"
    assert [row[0] for row in rows(page, "#list")][2:5] == ["3", "4? ★", "5"]
    symbols = dict(
        zip(trace(page, "plans", "customdata"), trace(page, "plans", "marker")["symbol"], strict=True)
    )
    assert [plan + 1 for plan, symbol in symbols.items() if symbol == "diamond"] == [4]


def test_sliders_work_in_both_senses(opened):
    page = opened(projects())
    cost, gain = page.get_by_role("slider").all()
    cost.press("ArrowRight")
    cost.press("ArrowRight")  # from 7 to at most 5
    assert drawn(page) == [1, 2, 3, 4, 5, 6]
    gain.fill("4")  # the fifth of 0, 2, 3, 5, 6
    assert drawn(page) == [5, 6]
    assert page.text_content("#count") == "2 of 8 plans meet these limits."
    assert [row[0] for row in rows(page, "#list")] == ["5", "6"]
    assert "outside your limits" in title(page)
    for _ in range(3):
        page.press("#front", "ArrowRight")
    assert title(page) == "Plan 6"
    enter(page, ".limit:first-child [type=number]", 3.5)
    assert drawn(page) == []
    page.click("#reset")
    page.locator("#list th").get_by_text("f1").click()
    assert [row[0] for row in rows(page, "#list")][:3] == ["8", "7", "6"]


@pytest.mark.parametrize("count", [3, pytest.param(2, marks=slow), pytest.param(5, marks=slow)])
def test_hostile_names_stay_text_in_a_front(opened, count):
    names = HOSTILE[:count]
    changes = {f"f{i}": name for i, name in enumerate(names)} | {
        f"x{i}": f"{n}!" for i, n in enumerate(names)
    }
    page = opened(planfront.pareto(renamed(one_of(count), changes), solver="highs"), width=390)
    assert page.locator("#scores dt").all_text_contents() == names
    hover = point_at(page, 0, 1) if count == 5 else point_at(page, 1, 0)
    assert hover == f"Plan {count}" + "".join(f"{name}: {int(name == names[0])}" for name in names)
    if count < 5:
        assert page.text_content("#front .ytitle") == f"{names[1]} (more is better)"
    enter(page, "#shown", 1)
    enter(page, "#compared", count)
    assert {row[0] for row in rows(page, "#differences")} == {f"{names[0]}!", f"{names[-1]}!"}
    assert {row[0] for row in rows(page, "#details .listing:first-child")} == {f"{name}!" for name in names}
    assert page.locator("img").count() == 0
    assert fits(page)


def test_a_sweep_shows_its_infeasible_cases(opened):
    # The least x0 with rhs <= x0 <= 5 is rhs, and there is none for 6.
    tables = renamed(linear_tables([("min", [1])], [([1], ">=", 0)], upper=5), {"f0": HOSTILE[1]})
    page = opened(planfront.sweep(tables, {"constraints.c0.rhs": [2, 4, 6]}, workers=1))
    listed = [["1", "2", "optimal", "2"], ["2", "4", "optimal", "4"], ["3", "6", "infeasible", ""]]
    assert [row[:4] for row in rows(page, ".listing")] == listed
    assert page.locator("tr.flagged td").first.text_content() == "3"
    assert page.locator(".scatterlayer .point").count() == 3
    titles = page.locator(".annotation-text").all_text_contents()
    assert titles == [f"{HOSTILE[1]} (less is better)", "cases with no plan"]


def test_an_infeasible_result_says_what_to_change(opened):
    page = opened(
        planfront.solve(planfront.example("transport"), settings={"sources.*.supply": 500}), width=390
    )
    assert page.text_content("h1") == "No plan meets all the requirements."
    assert "190 short of demand 2,190" in page.text_content(".explanation")
    assert {"figures that cannot all hold", "the least change that allows a plan"} <= set(
        page.locator("h3").all_text_contents()
    )
    assert "sources.*.supply500" in page.text_content("#changed")
    assert fits(page)


@slow
@pytest.mark.parametrize("model", MODELS)
def test_every_model_opens(opened, model):
    result = planfront.solve(planfront.example(model))
    page = opened(result, width=390)
    assert page.locator(".scores dd").count() == len(result.objectives)
    assert page.locator("figure .js-plotly-plot, figure canvas").count() == len(pictures_of(result)) > 0
    assert result.input_hash in page.text_content(".record")
    assert fits(page)


@slow
def test_hostile_names_stay_text_in_a_plan(opened):
    tables = planfront.example("transport")
    names = dict(zip(tables["destinations"]["destination"], HOSTILE, strict=False))
    page = opened(planfront.solve(renamed(tables, names)))
    assert set(HOSTILE) <= {cell for row in rows(page, ".listing") for cell in row}
    assert "__proto__" in page.locator(".ytick").all_text_contents()
    assert page.locator("img").count() == 0


@slow
def test_the_demo_has_every_plan_in_full_and_a_choice_of_axes(opened):
    front = planfront.pareto(planfront.example("coastal"))
    page = opened(front)
    assert page.evaluate("readFront().then(front => front.details.size)") == len(front.points)
    page.get_by_label("Across").select_option("industry")
    _, beach, industry = front.points.loc[3]
    assert sorted(trace(page, "plans", "marker")["color"]) == sorted(front.points["nature"])
    click_at(page, industry, beach)
    assert title(page) == "Plan 3"
    enter(page, "#compared", 50)
    assert page.locator("#comparison canvas").count() == 2

    widths = "[...document.querySelectorAll('.js-plotly-plot')].map(chart => chart.layout.width)"
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert max(page.evaluate(widths)) <= 688  # A4 less its margins


@slow
def test_parallel_coordinates(opened):
    page = opened(planfront.pareto(one_of(4), solver="highs"))
    assert page.locator("#front .xtick").all_text_contents() == ["f0", "f1", "f2", "f3"]
    click_at(page, 1, 1)
    assert rows(page, "#decisions") == [["x1", "1"]]
    page.get_by_role("slider", name="f3 at least").press("End")
    assert drawn(page) == [1]


@slow
def test_segments_and_several_kinds_of_decision(opened):
    front = planfront.pareto(planfront.example("flood"))
    page = opened(front)
    assert len(trace(page, "open", "x")) == front.segments[["from_is_open", "to_is_open"]].sum().sum() > 0
    enter(page, "#shown", len(front.points))
    own = front.plans[front.plans["point"] == len(front.points)].dropna(subset="storage")
    shown = {row[0]: float(row[-1]) for row in rows(page, "#decisions") if row[-2] == "storage"}
    assert shown == pytest.approx(dict(zip(own["dam"], own["storage"], strict=True)), rel=1e-5)
    assert shown


@slow
@pytest.mark.parametrize("objectives", [[("min", [1])], [("min", [1]), ("min", [2])]])
def test_a_front_of_one_plan_that_does_nothing(opened, objectives):
    page = opened(planfront.pareto(linear_tables(objectives, [([1], "<=", 1)]), solver="highs"))
    assert page.text_content("#count") == "1 of 1 plan meets these limits."
    assert rows(page, "#decisions") == []


@slow
def test_ten_thousand_points(opened, monkeypatch):
    monkeypatch.setattr(front_data, "BUDGET", 0)
    grid = [(a, b, a + b) for a, b in itertools.product(range(100), repeat=2)]  # plan 100a + b + 1
    points = pd.DataFrame(grid, pd.RangeIndex(1, 10_001, name="point"), list("abc"), dtype=float)
    common = {"model": "grid", "status": Status.OPTIMAL, "solver": "none"}
    front = Front(
        objectives=list("abc"),
        points=points,
        senses={"a": "max", "b": "max", "c": "min"},
        _plans=lambda: pd.DataFrame({"point": points.index, "variable": "x", "value": points.index / 2}),
        _plan=lambda point: Result(tables={"own": pd.DataFrame({"plan": [point]})}, **common),
        **common,
    )
    page = opened(front)
    assert len(drawn(page)) == 2000
    assert "2,000 well-spread plans of 10,000" in page.text_content("#thinned")
    page.get_by_role("slider").first.hover()
    page.mouse.down()
    assert len(drawn(page)) == 400
    page.mouse.up()
    assert len(drawn(page)) == 2000
    enter(page, ".limit:first-child [type=number]", 90)
    assert drawn(page) == list(range(9001, 10_001))
    assert page.text_content("#thinned") == ""

    page.click("#reset")
    page.evaluate("void Plotly.relayout('front', {'xaxis.range': [0.5, 2.5], 'yaxis.range': [0.5, 2.5]})")
    page.wait_for_selector("#thinned:empty", state="attached")
    assert drawn(page) == [102, 103, 202, 203]
    click_at(page, 2, 1)
    assert "only its decisions" in page.text_content("#details")
    assert rows(page, "#decisions") == [["x", "101"]]
    page.click("#nearest")
    assert rows(page, "#details") == [["1"]]


@slow
@pytest.mark.parametrize("width", [390, 1280])
def test_the_toolbar_covers_no_part_of_a_chart(opened, width):
    page = opened(planfront.solve(planfront.example("transport")), width=width)
    for chart in page.locator(".js-plotly-plot").all():
        chart.hover()
        bar, drawn = (chart.locator(part).first.bounding_box() for part in (".modebar", ".main-svg"))
        assert 0 < bar["height"] <= drawn["y"] - bar["y"] + 1

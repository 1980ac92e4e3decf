import pytest
from layers import district, layer, plot, shore

import planfront
from support import tables

pytestmark = pytest.mark.slow

NAME = "<img src=x onerror=alert(1)></script>"
COLOUR_AT = """(canvas, share) => [...canvas.getContext("2d")
    .getImageData(share * canvas.width, canvas.height / 2, 1, 1).data.slice(0, 3)]"""


def pointed(page, within, share):
    """What is said of the spot so far across a map."""
    box = (canvas := page.locator(f"{within} canvas").first).bounding_box()
    canvas.hover(position={"x": share * box["width"], "y": box["height"] / 2})
    return page.locator(f"{within} .pointed").first.inner_text()


def test_a_plan_is_drawn_on_its_shapes(opened):
    zones = layer(**{NAME: plot(0, 0, 2, 1), "b": plot(2, 0, 3, 1)})
    page = opened(planfront.solve(district(zones=zones)))
    planned = "figure:nth-child(2)"
    assert [pointed(page, planned, share) for share in (0.6, 0.7)] == [f"{NAME}: homes", "b: Vacant"]
    colours = [page.locator(f"{planned} canvas").evaluate(COLOUR_AT, share) for share in (0.6, 0.7)]
    assert colours == [[0xE6, 0x9F, 0x00], [0xE4] * 3]
    page.locator(f"{planned} canvas").press("+")
    page.wait_for_timeout(100)
    assert pointed(page, planned, 0.7) == f"{NAME}: homes"


def test_the_map_of_a_front_follows_the_sliders(opened):
    page = opened(planfront.pareto(shore()))
    assert page.inner_text("#settled").startswith("2 of 4 zones have the same uses in all 2 plans")
    assert [pointed(page, "#front-map", share) for share in (0.1, 0.6)] == [
        "a: beach in 1 of 2 plans",
        "c: beach in 2 of 2 plans",
    ]
    page.select_option("#map-menus select", "beach")
    assert page.locator("#front-map .legend li").all_inner_texts() == [
        "never (2)",
        "up to two thirds (1)",
        "always (1)",
    ]
    page.get_by_role("slider", name="beach at least").press("End")
    page.get_by_text("4 of 4 zones have the same uses in the one plan").wait_for()
    assert page.locator("#front-map .legend li").all_inner_texts() == ["never (2)", "always (2)"]


def test_a_zone_that_the_input_allocates_is_settled(opened):
    source = shore() | tables(
        settings="setting,value\nmodel,coastal-b",
        activities="activity,role,standard\nbeach,sensitive,0\nmill,polluting,\ndock,polluting,",
        suitability="zone,activity,score\na,beach,1\nc,mill,1\nc,dock,1",
        allocation="zone,activity\na,beach",
    )
    page = opened(planfront.pareto(source))
    assert page.inner_text("#settled").startswith("3 of 4 zones")
    assert [pointed(page, "#front-map", share) for share in (0.1, 0.6)] == [
        "a: beach in 2 of 2 plans",
        "c: mill in 1, dock in 1 of 2 plans",
    ]


def test_each_period_has_its_own_map(opened):
    source = planfront.example("landuse-dynamic")
    page = opened(front := planfront.pareto(source, points=4))
    counts = front.plans.query("share > 1e-7").value_counts(["period", "zone", "use"]).reset_index()
    undecided = counts[counts["count"] < len(front.points)].groupby("period")["zone"].nunique()
    assert undecided.nunique() > 1
    for period, count in undecided.items():
        page.get_by_role("combobox", name="Period").select_option(str(period))
        assert page.inner_text("#settled").startswith(f"{len(source['zones']) - count} of ")

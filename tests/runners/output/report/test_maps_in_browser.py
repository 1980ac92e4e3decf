import pytest
from layers import district, layer, plot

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
    source = tables(
        settings="setting,value\nmodel,coastal",
        activities="activity,role,standard\nbeach,sensitive,0\nmill,polluting,",
        suitability="zone,activity,score\na,beach,1\nb,mill,1\nc,beach,1",
        transfer="source,receptor,coefficient\nb,a,1",
    ) | {"zones": layer(**{name: plot(k, 0, k + 1, 1) for k, name in enumerate("abcd")})}
    page = opened(planfront.pareto(source))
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

"""The page in Chromium. The quarries are those of the tutorial: fairest at 6 a tonne for 720, and cheapest for 600."""

import re

import pandas as pd
import pytest
from playwright.sync_api import expect

import planfront
from support import tables

pytestmark = pytest.mark.slow
expect.set_options(timeout=60_000)

HOSTILE = "<img src=x onerror=alert(1)>"
GRAVEL = tables(
    settings="setting,value\nmodel,transport",
    sources="source,supply\nnear,60\nfar,200",
    destinations="destination,demand\nschool,60\nclinic,60\npark,20",
    costs="source,school,clinic,park\nnear,1,6,\nfar,5,8,3",
)


@pytest.fixture
def tab(browser, server):
    """Opens the page. Any error in it, dialog, or request to another address fails the test."""
    faults, context = [], browser.new_context()

    def open_tab(width=1280, address=server.address):
        page = context.new_page()
        page.set_viewport_size({"width": width, "height": 850})
        page.on(
            "console",
            lambda said: (
                said.type == "error" and "status of 400" not in said.text and faults.append(said.text)
            ),
        )
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: faults.append(dialog.message) or dialog.dismiss())
        page.on(
            "request",
            lambda sent: (
                sent.url.startswith(f"http://{server.host}:{server.port}/") or faults.append(sent.url)
            ),
        )
        page.goto(address)
        page.wait_for_selector("main:not([hidden])")
        return page

    yield open_tab
    context.close()
    assert faults == []


def bring(page, *paths):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=re.compile("Choose files|Replace or add")).click()
    chooser.value.set_files(paths)


def headline(page):
    return page.frame_locator("#report").locator("h1")


def row(page, name):
    return (
        page.locator("#beside tr")
        .filter(has=page.get_by_role("rowheader", name=name, exact=True))
        .locator("td")
    )


def downloaded(page, name, folder):
    with page.expect_download() as download:
        page.get_by_role("link", name=name, exact=True).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    return path


def fits(page):
    return all(frame.evaluate("document.documentElement.scrollWidth <= innerWidth") for frame in page.frames)


def test_a_good_workbook_that_is_dropped(tab, workbook, tmp_path):
    page = tab()
    dragged = """bytes => { const own = new DataTransfer();
        own.items.add(new File([new Uint8Array(bytes)], "gravel.xlsx")); return own; }"""
    content = page.evaluate_handle(dragged, list(workbook("gravel.xlsx", GRAVEL).read_bytes()))
    page.dispatch_event(".drop", "drop", {"dataTransfer": content})
    page.click("#solve")
    expect(headline(page)).to_have_text("The best plan, proved optimal, has worst_unit_cost = 6.")
    expect(page.locator("#command")).to_have_text("planfront solve gravel.xlsx")
    assert pd.read_excel(downloaded(page, "Workbook", tmp_path), "shipments")["cost"].sum() == pytest.approx(
        720
    )
    assert "worst_unit_cost = 6" in downloaded(page, "Report", tmp_path).read_text(encoding="utf-8")


def test_the_gallery_gives_a_template_and_an_example_with_a_map(tab, tmp_path):
    page = tab()
    template = downloaded(page, "Download the template of flood", tmp_path)
    assert {"points", "dams"} <= pd.read_excel(template, None).keys()
    page.get_by_role("button", name="Try the example of coastal", exact=True).click()
    page.click("#pareto")
    expect(headline(page)).to_contain_text("The complete front has")
    expect(page.frame_locator("#report").locator("#front-map canvas")).to_be_visible()
    assert downloaded(page, "Map (GeoJSON)", tmp_path).read_text().count('"Polygon"') == 40


def test_a_faulty_workbook_is_shown_beside_its_cells_and_then_mended(tab, workbook):
    faulty = tables(
        sources=f"source,supply\nnear,{HOSTILE}\nfar,200",
        destinations="destination,demand\nschool,60\nclinic,-6\npark,20",
    )
    bring(page := tab(390), workbook("gravel.xlsx", GRAVEL | faulty))
    expect(page.locator(".problem h3")).to_have_text(["sources, cell B2", "destinations, cell B3"])
    expect(page.locator(".problem .fault")).to_have_text([HOSTILE, "-6"])
    assert (page.is_visible("#solve"), fits(page)) == (False, True)
    bring(page, workbook("gravel.xlsx", GRAVEL))
    expect(page.locator("#solve")).to_be_visible()
    expect(page.locator("#input-name")).to_have_text("gravel.xlsx, version 2")


def test_a_model_and_names_of_ones_own_are_asked_for(tab, workbook):
    own = {"pits": GRAVEL["sources"].rename(columns={"supply": "tonnes"})} | {
        n: GRAVEL[n] for n in ("destinations", "costs")
    }
    bring(page := tab(), workbook("own.xlsx", own))
    expect(page.locator("#problems h2")).to_have_text("Which model is this for?")
    page.select_option("[name=model]", "transport")
    page.get_by_role("button", name="Check again").click()
    expect(page.locator(".problem").first).to_contain_text("this table is missing")
    for ours, yours in (("sources", "pits"), ("sources.supply", "tonnes")):
        page.click("#add-use")
        page.get_by_label("Table or column").last.select_option(ours)
        page.get_by_label("Your name for it").last.fill(yours)
    page.get_by_role("button", name="Check again").click()
    page.click("#solve")
    expect(row(page, "total_cost")).to_have_text("720")


def test_code_is_refused(tab, tmp_path):
    (program := tmp_path / "diet.py").write_text("model = None")
    bring(page := tab(), program)
    expect(page.get_by_role("alert")).to_contain_text("this page runs no code")


def test_an_infeasible_workbook_says_what_to_change(tab, workbook):
    bring(page := tab(), workbook("short.xlsx", GRAVEL | tables(sources="source,supply\nnear,60\nfar,50")))
    page.click("#solve")
    expect(page.frame_locator("#report").locator(".explanation")).to_contain_text(
        "supply 110 is 30 short of demand 140"
    )
    expect(row(page, "Result")).to_have_text("no plan")


def test_a_stopped_front_keeps_its_points_through_a_reload(tab, endless):
    bring(page := tab(), endless)
    page.click("#pareto")
    expect(points := page.locator("#live-chart .point")).not_to_have_count(0)
    page.reload()
    expect(points.nth(first := max(points.count(), 5))).to_be_attached()
    page.get_by_role("button", name="Stop, and keep these plans").dblclick()
    expect(row(page, "Result")).to_have_text("stopped early")
    assert int(re.match(r"\d+", headline(page).inner_text())[0]) >= first
    assert not page.is_visible("#stop")


def test_what_ifs_stand_side_by_side(tab, workbook):
    named = {name: table.replace("near", HOSTILE) for name, table in GRAVEL.items()}
    bring(page := tab(), workbook("gravel.xlsx", named))
    page.select_option("#aim", "total_cost")
    page.click("#solve")
    page.click("#what-if summary")
    page.get_by_label("worst_unit_cost, at most").fill("7")
    page.get_by_role("button", name="Find the best plan with these").click()
    expect(row(page, "total_cost")).to_have_text(["600", re.compile(r"660\s+60 worse than run")])
    page.get_by_role("button", name="Undo limit.worst_unit_cost = 7").click()
    page.get_by_label(f"supply of {HOSTILE}").fill(
        "120"
    )  # enough for the school and the clinic: 60 + 360 + 60
    page.reload()
    page.click("#solve")
    expect(row(page, "total_cost").last).to_contain_text("480")
    expect(row(page, "Changed").last).to_contain_text(f"sources.{HOSTILE}.supply = 120")
    page.locator("#beside button").first.click()
    expect(headline(page)).to_contain_text("total_cost = 600")


def test_a_goals_level_is_changed_and_a_bad_change_is_named(tab, workbook):
    bring(page := tab(), workbook("gravel.xlsx", GRAVEL))
    page.select_option("#aim", "balanced")
    page.click("#what-if summary")
    page.select_option("#table", "goals")
    page.get_by_label("satisfactory of total_cost").fill("lots")
    page.click("#solve")
    expect(page.locator("#failure")).to_contain_text(
        "Your change goals.total_cost.satisfactory: satisfactory: expected a number"
    )
    # (720 - cost) / 60 = (8 - worst) / 2, on the line cost = 600 + 60 (8 - worst)
    page.get_by_label("satisfactory of total_cost").fill("660")
    page.click("#solve")
    expect(headline(page)).to_have_text("The best plan, proved optimal, achieves at least 66% of every goal.")
    expect(row(page, "total_cost").last).to_have_text("680")


def test_two_tabs_share_their_runs_and_keep_their_own_views(tab, workbook, endless):
    bring(one := tab(), endless)
    bring(other := tab(), workbook("gravel.xlsx", GRAVEL))
    one.click("#pareto")
    other.click("#solve")
    expect(row(other, "total_cost")).to_have_text("720")
    expect(one.locator("#live-chart .point").first).to_be_attached()
    other.get_by_role("navigation").get_by_role("link", name="endless.xlsx").last.click()
    other.click("#stop")
    for page in (one, other):
        expect(row(page, "Result")).to_have_text("stopped early")


def test_by_keyboard_alone_on_a_phone(tab, tmp_path):
    page = tab(360)

    def reach(name):
        focused = "(document.activeElement.ariaLabel ?? document.activeElement.textContent)"
        for _ in range(120):
            page.keyboard.press("Tab")
            if page.evaluate(focused).startswith(name):
                return
        pytest.fail(f"Tab never reaches {name}")

    def press(name):
        assert fits(page)
        reach(name)
        page.keyboard.press("Enter")

    press("Try the example of transport")
    expect(page.locator("#solve")).to_be_visible()
    press("What if")
    reach(f"supply of {planfront.example('transport')['sources']['source'][0]}")
    page.keyboard.type("9000")
    press("Find the trade-offs with these")
    expect(headline(page)).to_contain_text("The complete front")
    expect(page.get_by_role("link", name="Workbook")).to_be_visible()
    expect(row(page, "Changed")).to_contain_text("supply = 9000")
    with page.expect_download():
        press("Workbook")

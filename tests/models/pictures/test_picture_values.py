"""The figures show the plan's numbers, in the right places."""

import numpy as np
import pandas as pd
import pytest

import planfront
from planfront.runners.output.pictures import pictures_of
from support import column, linear_tables, shared, tables, without_outlines


def rounded(values):
    return pytest.approx(values, rel=1e-4, abs=1e-9)


def solved(model, **sheets):
    return planfront.solve(tables(**sheets), model=model)


def picture(result, title):
    [found] = [drawn for drawn in pictures_of(result) if drawn.title.startswith(title)]
    return found


def traces(drawn):
    return {trace["name"]: trace for trace in drawn.figure["data"]}


def rows(drawn, name, field="x"):
    """A trace's values by the names on the axis."""
    axis, trace = drawn.figure["layout"]["yaxis"], traces(drawn)[name]
    names = dict(zip(axis["tickvals"], axis["ticktext"], strict=True))
    return {names[y]: x for y, x in zip(trace["y"], trace[field], strict=True) if x is not None}


@pytest.mark.parametrize(
    ("model", "title", "trace", "table", "key", "value"),
    [
        ("transport", "Unit costs", "Fair plan", "destinations", "destination", "fair_unit_cost"),
        ("transport", "Unit costs", "Cheapest plan", "destinations", "destination", "cheapest_unit_cost"),
        ("transport", "What each", "Sent", "sources", "source", "sent"),
        ("flood", "Flood margins", "Margin", "points", "point", "margin"),
        ("flood", "Flood margins", "Peak", "points", "point", "peak"),
        ("flood", "Flood margins", "Peak today", "points", "point", "peak_before"),
        ("flood", "Flood storage", "Storage added", "dams", "dam", "storage"),
        ("terminal", "Terminal loads", "Capacity", "terminals", "terminal", "capacity"),
        ("goal", "The decisions", "Value", "variables", "variable", "value"),
        ("expected-utility", "Utility", "Utility", "scenarios", "scenario", "utility"),
        ("expected-utility", "Utility", "Regret", "scenarios", "scenario", "regret"),
    ],
)
def test_rows_hold_the_results_values(model, title, trace, table, key, value):
    result = planfront.solve(planfront.example(model))
    assert rows(picture(result, title), trace) == rounded(column(result, table, key, value))


def test_both_directions_stack_to_a_terminals_load():
    result = planfront.solve(planfront.example("terminal"))
    drawn = picture(result, "Terminal loads")
    assert rows(drawn, "Outbound", "base") == rows(drawn, "Inbound")
    ends = {name: start + rows(drawn, "Outbound")[name] for name, start in rows(drawn, "Inbound").items()}
    assert ends == rounded(column(result, "terminals", "terminal", "load"))


def test_goals_that_hold_the_level_are_set_apart():
    result = planfront.solve(planfront.example("goal"))
    drawn, goals = picture(result, "Goal"), result.tables["goals"].set_index("goal")
    percent = 100 * goals["achievement"]
    assert rows(drawn, "Holds the level down") == rounded(percent[goals["holds_level"]].to_dict())
    assert rows(drawn, "Achievement") == rounded(percent[~goals["holds_level"]].to_dict())


def test_an_overflow_runs_from_the_capacity_to_the_peak():
    sheets = dict(planfront.example("flood"))
    result = planfront.solve(sheets, settings={"budget": 0, "allow_overflow": True})
    drawn = picture(result, "Flood margins")
    assert rows(drawn, "Overflow", "base")["P1"] == 1480  # its capacity; its worst storm is 1610
    assert rows(drawn, "Overflow")["P1"] == 130


def test_the_river_starts_upstream():
    result = planfront.solve(planfront.example("water"))
    river, added = result.tables["river"], result.tables["dam"]["added_flow"][0]
    quality, flow = (
        traces(picture(result, f"The river's profile: {kind}")) for kind in ("pollution", "flow")
    )
    assert quality["Pollution"]["y"] == rounded([result.settings["river_quality"], *river["quality"]])
    assert quality["Permissible"]["y"] == [None, *river["quality_permissible"]]
    assert flow["Below the outfall"]["y"] == rounded([result.settings["river_flow"] + added, *river["flow"]])


def test_constraints_are_shares_of_their_limits():
    # x0 = 4 fills c0, and takes 8 of c1's 32.
    limits = [([1], "<=", 4), ([2], "<=", 32), ([1], ">=", 0)]
    drawn = picture(planfront.solve(linear_tables([("max", [1])], limits)), "The constraints")
    assert (rows(drawn, "Binding"), rows(drawn, "Has slack")) == ({"c0": 100}, {"c1": 25})
    assert "left out: 1" in drawn.caption


def test_names_like_numbers_and_dates_keep_their_own_rows():
    result = solved(
        "transport",
        sources="source,supply\ns,9",
        destinations="destination,demand\n1,1\n01,1\n2030-01,1",
        costs="source,destination,cost\ns,1,5\ns,01,6\ns,2030-01,7",
    )
    assert rows(picture(result, "Unit costs"), "Fair plan") == {"1": 5, "01": 6, "2030-01": 7}


def test_of_many_rows_the_worst_are_shown():
    names = [f"d{k}" for k in range(100)]
    sheets = tables(sources="source,supply\ns,100")
    sheets["destinations"] = pd.DataFrame({"destination": names, "demand": 1})
    sheets["costs"] = pd.DataFrame({"source": "s", "destination": names, "cost": range(100)})
    drawn = picture(planfront.solve(sheets, model="transport"), "Unit costs")
    assert rows(drawn, "Fair plan") == {f"d{k}": k for k in range(85, 100)}
    assert "15 of 100" in drawn.caption


COAST = {
    "activities": "activity,role,standard,emission\nbeach,sensitive,1,\nworks,polluting,,4",
    "suitability": "zone,activity,score\na,beach,1\nb,works,1",
    "allocation": "zone,activity\na,beach",
    "transfer": "source,receptor,coefficient\nb,a,0.5\nb,b,1",
}


@pytest.mark.parametrize("placed", [True, False])
def test_the_coast(placed):
    # 0.2 + 0.5 * 4 * share <= 1 at a, so the share is 0.4, and b has 1.6.
    spots = ("4000001,7", "4000002,9") if placed else (",", ",")
    zones = "zone,background,x,y\na,0.2,{}\nb,0,{}".format(*spots)
    result = planfront.solve(tables(zones=zones, **COAST), model="coastal-b", settings={"objective": "works"})
    drawn = picture(result, "The coast")
    water, beach, works = drawn.figure["data"]
    assert water["marker"]["color"] == [1, 1.6]
    assert beach["x"] + works["x"] == water["x"] == ([4000001, 4000002] if placed else [0, 1])
    assert beach["marker"]["symbol"] != works["marker"]["symbol"]
    assert "works: 40%" in water["hovertext"][1]
    assert ("no x and y" in drawn.caption) != placed
    assert drawn.figure["layout"]["yaxis"]["scaleanchor"] == "x"
    assert rows(picture(result, "Pollution against"), "Added") == {"a (beach)": 0.8}


def test_a_long_coast_is_gathered_and_keeps_its_worst_water():
    sheets = tables(**COAST)
    names = ["a", "b", *(f"z{k}" for k in range(998))]
    sheets["zones"] = pd.DataFrame({"zone": names, "x": range(1000), "y": 0, "background": [0] * 999 + [7]})
    drawn = picture(planfront.solve(sheets, model="coastal-b"), "The coast")
    colours = traces(drawn)["Pollution"]["marker"]["color"]
    assert (len(colours), colours[-1]) == (30, 7)
    assert "1,000 zones" in drawn.caption


def tile_shares(drawn, uses):
    return {
        (zone, use): percent / 100
        for use, trace in traces(drawn).items()
        if use in uses
        for zone, percent in zip(trace["hovertext"], trace["customdata"], strict=True)
    }


def test_land_use_is_mapped_for_each_period():
    result = planfront.solve(without_outlines("landuse-dynamic"))
    shares, zones = result.tables["shares"], result.tables["zones"]
    for period, own in shares.groupby("period"):
        drawn = picture(result, f"Land use in period {period}")
        assert tile_shares(drawn, set(own["use"])) == rounded(
            own.set_index(["zone", "use"])["share"].to_dict()
        )
        changed = zones[(zones["period"] == period) & (zones["before"] != zones["after"])]
        assert traces(drawn)["Changed"]["x"] == changed["x"].tolist()
        assert traces(drawn)["Changed"]["y"] == changed["y"].tolist()
        housing = own["land"][own["use"] == "housing"].sum()
        assert rows(picture(result, "Land by use"), "housing")[period] == rounded(housing)


def district(count, **positions):
    """Zones of area 2, half in housing, of which all is needed."""
    sheets = without_outlines("landuse")
    names = [f"z{k}" for k in range(count)]
    return {
        "zones": pd.DataFrame({"zone": names, "area": 2} | positions),
        "uses": sheets["uses"].head(1).assign(use="housing", floor_ratio=1, demand=2 * count),
        "current": pd.DataFrame({"zone": names, "use": "housing", "share": 0.5}),
        "settings": {"model": "landuse", "mixed": True},
    }


@pytest.mark.parametrize("count", [1, 3])
def test_land_use_before_and_after_without_positions(count):
    result = planfront.solve(district(count))
    before, after = picture(result, "Land use today"), picture(result, "Land use in the plan")
    assert tile_shares(before, {"housing"}) == {(f"z{k}", "housing"): 0.5 for k in range(count)}
    assert tile_shares(after, {"housing", "Vacant"}) == {(f"z{k}", "housing"): 1 for k in range(count)}
    assert "no x and y" in after.caption
    assert rows(picture(result, "Land by use"), "housing") == {"Today": count, "Planned": 2 * count}


def test_a_large_district_is_gathered():
    result = planfront.solve(district(900, x=np.arange(900) % 30, y=np.arange(900) // 30))
    drawn = picture(result, "Land use today")
    assert traces(drawn)["housing"]["customdata"] == [50] * 24**2
    assert "900 zones are gathered into 576" in drawn.caption


def two_roads(model="traffic", **sheets):
    """The plan of least cost fills the street's 80; drivers all take the quicker bypass."""
    links = "link,from,to,time,cost,capacity,b\nstreet,A,B,10,1,80,0\nbypass,A,B,5,3,,0"
    sheets = tables(links=links, trips="origin,destination,trips\nA,B,100", **sheets)
    return planfront.solve(sheets, model=model, settings={"objective": "cost"})


@pytest.mark.parametrize("model", ["traffic", "traffic-equilibrium"])
def test_planned_against_equilibrium(model):
    result = two_roads(model, nodes="node,x,y\nA,0,0\nB,10,0")
    by_link = picture(result, "Flows by link")
    assert rows(by_link, "Planned") == {"street": 80, "bypass": 20}
    assert rows(by_link, "Equilibrium") == {"street": 0, "bypass": 100}
    drawn = traces(picture(result, "Planned against"))
    street, bypass = drawn["More in the plan"], drawn["More at equilibrium"]
    assert street["x"] == bypass["x"] == [0, 10, None]
    assert bypass["y"][0] < street["y"][0] < 0  # in lanes of their own, on the right
    assert drawn["Links"]["marker"]["angle"] == [90, 90]  # clockwise from north


def test_a_small_network_without_positions_is_laid_out():
    drawn = picture(two_roads(), "Planned flows")
    nodes = traces(drawn)["Nodes"]
    assert np.hypot(np.ptp(nodes["x"]), np.ptp(nodes["y"])) == pytest.approx(1, abs=0.01)
    assert "layout is computed" in drawn.caption
    assert traces(drawn)["up to 30"]["line"]["width"] < traces(drawn)["over 60"]["line"]["width"]
    assert len(traces(drawn)["Full"]["x"]) == 1


def test_a_large_network_without_positions_has_bars():
    result = planfront.solve(shared("networks", "Anaheim_net.tntp"))
    [drawn] = pictures_of(result)
    busiest = result.tables["links"].nlargest(12, "flow").set_index("link")["flow"]
    assert rows(drawn, "Equilibrium") == rounded(busiest.to_dict())
    assert "12 of 914" in drawn.caption

import json

import geopandas as gpd
import pandas as pd
import pytest
import shapely
from layers import UTM, bricks, district, saved, shore

import planfront
from support import close, run_cli, shared, tables

TWO_ROADS = tables(
    settings="setting,value\nmodel,traffic",
    links="link,from,to,time,capacity\nfast,a,b,1,6\nslow,a,b,2,9",
    trips="origin,destination,trips\na,b,10",
)


@pytest.mark.parametrize("suffix", ["gpkg", "geojson"])
def test_a_plan_is_on_the_users_own_shapes(suffix, tmp_path):
    bricks().iloc[::-1].to_file(tmp_path / "plots.gpkg")
    saved(
        tmp_path / "in",
        district(**tables(zones="zone\nwide\nwest\neast\nfar", locks="zone,use,lock\nwide,homes,in")),
    )
    assert (
        run_cli("solve", "in", "--use", "zones=plots.gpkg", "--out", f"plan.{suffix}", cwd=tmp_path)[0] == 0
    )
    plan = gpd.read_file(tmp_path / f"plan.{suffix}")
    assert plan.crs == (UTM if suffix == "gpkg" else "EPSG:4326")
    assert list(plan["after"]) == ["homes", "vacant", "vacant", "vacant"]
    assert list(plan["cost"]) == close([200, 0, 0, 0], 1e-5)
    assert plan.to_crs(UTM).geom_equals_exact(bricks(), 1e-3).all()


def test_a_front_has_how_often_each_zone_takes_each_use(tmp_path):
    planfront.pareto(shore()).write(tmp_path / "front.gpkg")
    zones = gpd.read_file(tmp_path / "front.gpkg", layer="zones")
    assert (list(zones["often_beach"]), list(zones["often_mill"])) == ([0.5, 0, 1, 0], [0, 0.5, 0, 0])


def test_links_take_their_own_lines_or_run_between_their_nodes(tmp_path):
    nodes = tables(nodes="node,lon,lat\na,1,50\nb,2,51")
    planfront.solve(TWO_ROADS | nodes, settings={"objective": "time"}).write(tmp_path / "straight.geojson")
    fast, slow = json.loads((tmp_path / "straight.geojson").read_text())["features"]
    assert (fast["geometry"]["coordinates"], slow["properties"]["flow"]) == ([[1, 50], [2, 51]], close(4))
    lines = [shapely.LineString([(1, 50), (1, 51), (2, 51)]), shapely.LineString([(1, 50), (2, 50), (2, 51)])]
    own = gpd.GeoDataFrame(TWO_ROADS["links"], geometry=lines, crs="EPSG:4326")
    (result := planfront.solve(TWO_ROADS | {"links": own})).write(tmp_path / "own.gpkg")
    assert list(gpd.read_file(tmp_path / "own.gpkg").geometry) == lines
    assert result.plot().layout.title.text == "Planned flows"


def test_gmns_gives_its_projection_and_lines(tmp_path):
    files = tables(
        config="crs,long_length,speed\n4326,km,kph",
        node="node_id,x_coord,y_coord,zone_id\n1,1,50,1\n2,1.01,50,2",
        link="link_id,from_node_id,to_node_id,directed,length,free_speed,geometry_id\nx,1,2,false,1,50,7",
        geometry='geometry_id,geometry\n7,"LINESTRING (1 50, 1.005 50.002, 1.01 50)"',
        demand="o_zone_id,d_zone_id,volume\n1,2,5",
    )
    planfront.solve(saved(tmp_path / "in", files)).write(tmp_path / "flows.geojson")
    there, back = (
        own["geometry"]["coordinates"]
        for own in json.loads((tmp_path / "flows.geojson").read_text())["features"]
    )
    assert there == back[::-1] == [[1, 50], [1.005, 50.002], [1.01, 50]]


@pytest.mark.slow
def test_lima_lands_in_ohio(tmp_path):
    planfront.solve(shared("places", "lima")).write(tmp_path / "lima.geojson")
    assert list(gpd.read_file(tmp_path / "lima.geojson").total_bounds) == pytest.approx(
        [-84.1, 40.75] * 2, abs=0.35
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "count"), [("coastal", 40), ("coastal-b", 40), ("landuse", 120), ("landuse-dynamic", 339)]
)
def test_the_examples_have_shapes(model, count, tmp_path):
    (result := planfront.solve(planfront.example(model))).write(tmp_path / "plan.gpkg")
    zones = gpd.read_file(tmp_path / "plan.gpkg")
    pd.testing.assert_frame_equal(
        pd.DataFrame(zones.drop(columns="geometry")), result.tables["zones"], check_dtype=False
    )
    assert (len(zones), zones.is_valid.all(), result.plot().data[0].fill) == (count, True, "toself")


def test_what_cannot_be_mapped_is_refused_before_solving(tmp_path):
    saved(tmp_path / "roads", TWO_ROADS)
    bricks().to_file(saved(tmp_path / "land", district()) / "zones.gpkg")
    for command, words in (
        ("solve roads --out plan.gpkg", "where on Earth they are"),
        ("solve land --out land/zones.gpkg", "it is the input"),
        ("sweep land --vary mixed=no,yes --out plan.gpkg", "a sweep has many"),
    ):
        code, shown, said = run_cli(*command.split(), cwd=tmp_path)
        assert (code, shown, words in said) == (2, "", True)

import itertools
import json
import pickle

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from layers import UTM, bricks, district, layer, plot, saved

import planfront
from planfront.data.formats.source import Reading
from planfront.data.geometry import extra
from planfront.runners.problem.sources import read_input
from support import close, run_cli, seeds, shared, tables

EDGES = {("wide", "west"): 1, ("wide", "east"): 1, ("west", "east"): 1}


def read(source, settings=None, **use):
    return read_input(
        source, settings=settings, reading=Reading({k.replace("__", "."): v for k, v in use.items()})
    ).dataset


def refusal(source, **use):
    with pytest.raises(planfront.InputError) as raised:
        read(source, **use)
    return str(raised.value)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", None])
@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "EPSG:2263"])
def test_measures_are_true_in_any_file_and_projection(suffix, crs, tmp_path):
    if suffix:
        bricks(crs).to_file(saved(tmp_path, district()) / f"zones.{suffix}")
    dataset = read(tmp_path if suffix else district(zones=bricks(crs)))
    assert dataset.mapping("zones", "area") == close(
        {"wide": 200, "west": 100, "east": 100, "far": 100}, 1e-5
    )
    spots = dataset["zones"][["x", "y"]].to_numpy()
    assert spots - spots[0] == close(np.array([[0, 0], [-0.5, 1], [0.5, 1], [1.5, 2]]), 1e-3)
    assert dataset.mapping("neighbours", "length") == close(EDGES, 1e-3)
    assert [warning.split(": ")[1] for warning in dataset.warnings] == [
        "no shape shares an edge with that of 'far'"
    ]


def test_holes_and_parts():
    ring, islands = plot(0, 0, 3, 3) - plot(1, 1, 2, 2), plot(3, 0, 4, 1) | plot(3, 2, 4, 3)
    dataset = read(district(zones=layer(ring=ring, core=plot(1, 1, 2, 2), islands=islands)))
    assert list(dataset["zones"]["area"]) == close([800, 100, 200], 1e-5)
    assert dataset.mapping("neighbours", "length") == close(
        {("ring", "core"): 4, ("ring", "islands"): 2}, 1e-5
    )


@seeds(3, 10)
def test_round_off_changes_no_neighbours(seed):
    chance, frame = np.random.default_rng(seed), plot(0, 0, 10, 10)
    sites = shapely.multipoints(chance.uniform(frame.bounds[:2], frame.bounds[2:], (40, 2)))
    cells = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame)), frame)
    exact = {
        (f"z{i}", f"z{j}"): (cells[i] & cells[j]).length / 999.6
        for i, j in itertools.combinations(range(40), 2)
    }
    cut = shapely.segmentize(cells, chance.uniform(200, 900, 40))
    blurred = shapely.transform(cut, lambda spots: spots + 0.04 * np.sin(1e3 * spots + spots[:, ::-1]))
    found = read(district(zones=layer("EPSG:4326", **{f"z{i}": own for i, own in enumerate(blurred)})))
    lengths = found.mapping("neighbours", "length")
    assert {pair: lengths.get(pair, 0) for pair in exact} == pytest.approx(exact, abs=1e-3)


def test_a_road_between_plots_parts_them_and_an_overlap_is_told():
    dataset = read(
        district(zones=layer(a=plot(0, 0, 1, 1), b=plot(1.002, 0, 2, 1), c=plot(1.9, 2e-2, 3, 0.9)))
    )
    assert not dataset.has("neighbours")
    assert "'b' and 'c' overlap" in dataset.warnings[1]


def test_a_layer_is_joined_to_a_sheet_whose_figures_come_first(tmp_path):
    bricks().rename(columns={"zone": "NAME"}).assign(AREA=[None, 99, 98, None]).to_file(tmp_path / "map.shp")
    source = district(**tables(zones="zone,area\nfar,7\neast,\nwest,50\nwide,"))
    for use in ({}, {"zones__zone": "NAME"}):
        dataset = read(source, zones=tmp_path / "map.shp", **use)
        assert dataset.mapping("zones", "area") == close(
            {"far": 7, "east": 98, "west": 50, "wide": 200}, 1e-5
        )
        assert set(map(frozenset, dataset.keys("neighbours"))) == set(map(frozenset, EDGES))
        assert "zones!B4: this is used, though map.shp has another area" in dataset.warnings
        assert any("NAME is read as zone" in warning for warning in dataset.warnings) == (not use)


def test_the_key_is_found_by_the_names_in_other_tables_unless_they_are_a_count():
    def source(codes):
        current = pd.DataFrame({"zone": codes[:3], "use": "homes", "share": 1})
        return district(zones=bricks().assign(code=codes).rename(columns={"zone": "label"}), current=current)

    assert read(source([271, 272, 275, 280])).keys("zones") == ["271", "272", "275", "280"]
    assert "--use zones.zone=FIELD (label, code)" in refusal(source([1, 2, 3, 4]))


def test_listed_neighbours_stand_and_none_need_be_found():
    listed = district(zones=bricks(), **tables(neighbours="zone,neighbour\nwide,far"))
    assert read(listed).keys("neighbours") == [("wide", "far")]
    assert not read(district(zones=bricks()), {"find_neighbours": "no"}).has("neighbours")


def test_features_with_one_name_are_one_zone():
    dataset = read(district(zones=bricks().assign(zone=["a", "b", "b", "c"])))
    assert dataset.mapping("neighbours", "length") == close({("a", "b"): 2}, 1e-4)
    assert "the features of zone 'b' are taken as one shape" in dataset.warnings[0]
    assert "duplicate: zone 'b'" in refusal(district(zones=bricks().assign(zone=list("abbc"), area=range(4))))


def test_an_area_field_in_another_unit_is_doubted():
    source = district(zones=bricks().assign(area=2e6))
    assert "the shape has 200 ha" in read(source).warnings[0]
    assert list(read(source, {"zones.*.area": ""})["zones"]["area"]) == close([200, 100, 100, 100], 1e-5)


@pytest.mark.parametrize("name", ["flood_zones", "lock", "scenery"])
def test_a_folders_other_maps_are_ignored(name, tmp_path):
    other = bricks().assign(use="homes", lock="in")
    other.to_file(saved(tmp_path, district(**tables(zones="zone,area\nfield,200"))) / f"{name}.geojson")
    result = planfront.solve(tmp_path)
    assert result.objectives["cost"] == 200
    assert [warning.split(",")[0] for warning in result.warnings] == [f"{name}: ignored"]


def test_a_package_may_hold_every_table(tmp_path):
    import pyogrio

    bricks().to_file(path := tmp_path / "all.gpkg", layer="zones")
    pyogrio.write_dataframe(district()["uses"], path, layer="uses")
    assert planfront.solve(path, model="landuse").objectives["cost"] == close(200, 1e-5)
    bricks().head(2).to_file(path, layer="fewer")
    assert read(district(), zones=f"{path}:fewer").keys("zones") == ["wide", "west"]


def test_a_shapefile_with_no_code_page_keeps_its_names(tmp_path):
    names = ["大阪市都島区", "堺市", "岸和田市", "豊中市"]
    bricks().assign(zone=names).to_file(tmp_path / "zones.shp", encoding="cp932")
    (tmp_path / "zones.cpg").unlink()
    assert read(saved(tmp_path, district())).keys("zones") == names


BOW_TIE = shapely.Polygon(np.array(plot(0, 0, 1, 1).exterior.coords)[[0, 2, 1, 3]])


@pytest.mark.parametrize(
    ("zones", "words"),
    [
        (bricks().set_crs(None, allow_override=True), "zones: it has no projection"),
        (
            bricks().set_crs("EPSG:4326", allow_override=True),
            "zones: its coordinates do not fit its projection",
        ),
        (
            layer(a=plot(1, 0, 2, 1), b=BOW_TIE),
            "zones!feature 2: zone 'b' is a broken polygon (Self-intersection",
        ),
        (layer(a=plot(1, 0, 2, 1), b=None), "zones!feature 2: zone 'b' has no shape that can be read"),
        (
            layer(a=plot(1, 0, 2, 1), b=plot(0, 0, 1, 1), c=plot(0, 0, 1, 1).centroid),
            "'c' has a Point; expected a polygon",
        ),
        (layer(a=plot(0, 0, 1, 1).centroid), "zones: expected a column or field area"),
        (bricks().rename(columns={"zone": "code"}), "name it with --use zones.zone=FIELD (code)"),
        (bricks().assign(area=[1, -1, 1, 1]), "zones!feature 2: area: expected a number of at least 0"),
    ],
    ids=range(8),
)
def test_a_fault_is_named(zones, words):
    assert words in refusal(district(zones=zones))


def test_unmatched_keys_are_named_on_both_sides(tmp_path):
    bricks().to_file(saved(tmp_path, district(**tables(zones="zone\nwide\nwest\neats\nfar"))) / "zones.gpkg")
    assert refusal(tmp_path).splitlines() == [
        "zones!A4: zone 'eats' has no shape in zones.gpkg (did you mean 'east'?)",
        "zones.gpkg!feature 3: zone 'east' has no row in zones",
    ]


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
def test_a_file_of_another_format_is_not_followed(suffix, tmp_path):
    bricks().to_file(elsewhere := tmp_path / "elsewhere.gpkg")
    pointer = f"<OGRVRTDataSource><OGRVRTLayer name='elsewhere'><SrcDataSource>{elsewhere}</SrcDataSource>"
    (saved(tmp_path / "in", district()) / f"zones.{suffix}").write_text(
        f"{pointer}</OGRVRTLayer></OGRVRTDataSource>"
    )
    assert refusal(tmp_path / "in").startswith(
        (f"zones.{suffix}: this is not a", "zones.geojson: expected a GeoJSON")
    )


def test_without_the_extra_only_a_needed_layer_says_what_to_install(tmp_path, monkeypatch):
    bricks().to_file(saved(tmp_path, district(**tables(zones="zone,area\na,200"))) / "rivers.geojson")
    monkeypatch.setattr(extra, "find_spec", lambda name: None)
    assert read(tmp_path).keys("zones") == ["a"]
    assert "planfront[gis]" in refusal(tmp_path, zones="rivers.geojson")
    code, _, said = run_cli("solve", tmp_path, "--out", tmp_path / "plan.gpkg")
    assert (code, "planfront[gis]" in said) == (2, True)
    planfront.solve(planfront.example("coastal-b")).write(tmp_path / "report.html")
    assert 'id="outlines"' in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("lon", "lat"), [(135.5, 34.7), (179.9, -17), (20, 78)])
def test_lon_and_lat_give_true_distances(lon, lat):
    chance, earth = np.random.default_rng(0), pyproj.Geod(ellps="WGS84")
    lons, lats, _ = earth.fwd([lon] * 6, [lat] * 6, chance.uniform(0, 360, 6), chance.uniform(0, 1e5, 6))
    zones = pd.DataFrame({"zone": list("abcdef"), "area": 1, "Longitude": lons, "lat": lats})
    spots = read(district(zones=zones))["zones"][["x", "y"]].to_numpy()
    for i, j in itertools.combinations(range(6), 2):
        true = earth.inv(lons[i], lats[i], lons[j], lats[j])[2] / 1000
        assert np.hypot(*(spots[i] - spots[j])) == pytest.approx(true, rel=1e-4)


def test_pollution_spreads_by_lon_and_lat():
    # A tenth of a degree of the equator is 11.132 km.
    source = tables(
        settings="setting,value\nmodel,coastal\nobjective,mill",
        zones="zone,lon,lat,decay\na,0,0,0.05\nb,0.1,0,",
        activities="activity,role\nmill,polluting",
        suitability="zone,activity,score\na,mill,1",
    )
    assert list(planfront.solve(source).tables["zones"]["pollution"]) == close([1, 1 - 0.05 * 11.132], 1e-5)


def test_columns_that_were_once_ignored_change_nothing_beside_x_and_y():
    plain = tables(zones="zone,area,x,y\na,1,0,0\nb,1,1,0")["zones"]
    more = plain.assign(long=[135.1, 135.2], lat=["34°41'", "34°42'"], outline=["old town", ""], lot=1)
    assert read(district(zones=more)).digest() == read(district(zones=plain)).digest()
    assert "lat: expected a number from -90 to 90" in refusal(
        district(**tables(zones="zone,area,lon,lat\na,1,34,135"))
    )
    mixed = read(district(**tables(zones="zone,area,x,y,lon,lat\na,1,5,5,1,1\nb,1,,,1,2")))
    assert (np.isnan(mixed["zones"]["x"][1]), "give all or none" in mixed.warnings[0]) == (True, True)


def test_a_result_pickles_and_a_sweep_reads_its_layer(tmp_path):
    source = district(zones=bricks())
    pickle.loads(pickle.dumps(planfront.solve(source))).write(tmp_path / "plan.geojson")
    assert len(json.loads((tmp_path / "plan.geojson").read_text())["features"]) == 4
    sweep = planfront.sweep(source, {"uses.homes.demand": [90, 290]})
    assert list(sweep.table["cost"]) == close([100, 300], 1e-5)


def test_osaka():
    dataset = read(district(), zones=shared("places", "osaka", "osaka.geojson"), zones__zone="N03_007")
    assert (len(dataset["zones"]), len(dataset["neighbours"])) == (72, 167)
    assert dataset["zones"]["area"].sum() == pytest.approx(190_445, rel=1e-5)


def test_the_reef():
    folder = shared("places", "reef")
    dataset = read(district(), zones=folder / "hex_planning_units.shp", zones__zone="FID")
    published = pd.read_csv(folder / "bound.dat", dtype=str)[["id1", "id2"]].to_numpy()
    assert len(dataset["neighbours"]) == 1800
    assert set(map(frozenset, dataset.keys("neighbours"))) == set(map(frozenset, published))

"""Equal plots get equal measurements, and work that was stored with unrounded ones still opens."""

import pickle
import shutil
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from layers import UTM, district, layer, plot

import planfront
from planfront.data.geometry.rounding import rounded
from planfront.models.coastal.tables import transfer
from planfront.runners.problem.sources import read_input
from support import assert_points, close, seeds, tables

STORED = Path(__file__).parent / "saved" / "unrounded_map"


def grid(crs, east, north, side):
    """Return five by four equal squares, drawn in this projection."""
    squares = [
        shapely.box(east + side * i, north + side * j, east + side * (i + 1), north + side * (j + 1))
        for i in range(5)
        for j in range(4)
    ]
    return gpd.GeoDataFrame({"zone": [f"p{k}" for k in range(20)]}, geometry=squares, crs=crs)


def measured(zones):
    dataset = read_input(district(zones=zones)).dataset
    return dataset["zones"]["area"], dataset["neighbours"]["length"]


@pytest.mark.parametrize(
    ("crs", "east", "north", "side"),
    [
        (UTM, 500_000, 0, 200),
        (UTM, 750_000, 6_000_000, 1),
        (UTM, 750_000, 6_000_000, 5000),
        (UTM, 420_000, 8_800_000, 31.6227),
        ("EPSG:3035", 5_000_000, 4_000_000, 10_000),
        ("EPSG:3857", 1_000_000, 8_000_000, 1000),
        ("EPSG:2263", 1_000_000, 200_000, 100),
        ("EPSG:4326", 135, -35, 0.01),
    ],
)
def test_plots_that_are_drawn_equal_are_equal_and_true(crs, east, north, side):
    zones = grid(crs, east, north, side)
    areas, lengths = measured(zones)
    earth = pyproj.Geod(ellps="WGS84")
    true = [abs(earth.geometry_area_perimeter(own)[0]) / 1e4 for own in zones.to_crs("EPSG:4326").geometry]
    assert areas.nunique() == 1
    assert list(areas) == pytest.approx(true, rel=1e-3)
    assert lengths.nunique() <= 2  # some projections stretch one direction more than the other


@pytest.mark.parametrize("latitude", [0, 35, 70])
@pytest.mark.parametrize("decimals", [6, 7, 15])
def test_plots_that_were_saved_in_degrees_have_their_size(latitude, decimals):
    zones = grid(f"+proj=tmerc +lat_0={latitude} +lon_0=10 +ellps=WGS84", 0, 0, 200).to_crs("EPSG:4326")
    zones.geometry = shapely.transform(zones.geometry.to_numpy(), lambda spots: spots.round(decimals))
    areas, lengths = measured(zones)
    assert (set(areas), set(lengths)) == ({4}, {0.2})


def test_plots_that_differ_stay_apart():
    areas, _ = measured(
        layer(a=plot(0, 0, 0.2, 0.2), b=plot(0.2, 0, 0.40012, 0.2), c=plot(0.5, 0, 0.501, 0.001))
    )
    assert list(areas) == [4, 4.0024, 0.0001]


def test_values_on_both_sides_of_a_rounding_boundary_stay_equal():
    for boundary in (1.23455, 9.99995, 10.0, 7.00005e-6, 3.33335e8):
        one, other, _ = rounded(boundary * np.array([1 - 1e-8, 1 + 1e-8, np.pi]))
        assert one == other == pytest.approx(boundary, rel=1e-4)


def test_a_double_plot_is_two_single_ones():
    # By themselves, these would round to 4.0032, 8.0065 and 6.0049.
    single, double, one_and_a_half = rounded(4.00324 * np.array([1, 2, 1.5]))
    assert (single, double, one_and_a_half) == (4.0032, 8.0064, 6.0048)


@seeds(3)
def test_crowded_values_do_not_drift(seed):
    values = np.random.default_rng(seed).uniform(8, 9, 20_000)
    assert np.abs(rounded(values) / values - 1).max() < 1.5e-4


def test_equal_distances_carry_equal_pollution():
    source = tables(
        settings="setting,value\nmodel,coastal",
        activities="activity,role\nmill,polluting",
        suitability="zone,activity,score\np5,mill,1",
    )
    zones = grid("+proj=tmerc +lat_0=50 +ellps=WGS84", 9000, 0, 200).assign(decay=2.5)
    spread = transfer(read_input(source | {"zones": zones}).dataset)
    assert [spread["p5", beside] for beside in ("p1", "p4", "p6", "p9")] == [1 - 2.5 * 0.2] * 4
    assert ("p5", "p7") not in spread  # at 0.4 km nothing is left


def test_the_front_of_a_row_of_plots():
    # Homes, fields, homes, fields. Building on the first field, for 40, leaves one edge between unlike plots.
    front = planfront.pareto(STORED / "town", objectives="cost,boundary")
    assert_points(front, [(0, 0.6), (40, 0.2)], 1e-12)


def test_a_stored_front_resumes_with_its_own_measurements(tmp_path):
    checkpoint = shutil.copy(STORED / "front.checkpoint", tmp_path)
    front = planfront.pareto(STORED / "town", objectives="cost,boundary", checkpoint=checkpoint)
    assert (front.complete, front.solves) == (True, 0)
    assert_points(front, [(0, 0.6), (40, 0.4), (40, 0.2)])
    assert "unrounded" in front.warnings[-1]
    with pytest.raises(planfront.InputError, match="other data"):
        planfront.pareto(STORED / "town", objectives="boundary,cost", checkpoint=checkpoint)


def test_a_stored_sweep_resumes_and_takes_further_values(tmp_path):
    checkpoint = shutil.copy(STORED / "sweep.checkpoint", tmp_path)
    sweep = planfront.sweep(STORED / "town", {"uses.homes.demand": [7, 11]}, checkpoint=checkpoint)
    assert (sweep.status, sweep.solves) == ("optimal", 0)
    sweep = planfront.sweep(STORED / "town", {"uses.homes.demand": [7, 11, 10]}, checkpoint=checkpoint)
    assert list(sweep.table["cost"]) == close([0, 40, 40])


def test_a_stored_result_opens_and_writes_its_map(tmp_path):
    front = pickle.loads((STORED / "front.pickle").read_bytes())
    assert front.plan(3).objectives["cost"] == close(40)
    front.write(tmp_path / "front.geojson")
    front.write(tmp_path / "front.html")
    assert len(gpd.read_file(tmp_path / "front.geojson")) == 4

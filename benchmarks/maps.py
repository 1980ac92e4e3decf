"""Maps at size: the neighbours of 50,000 polygons, `landuse` on 2,500, and a report of 10,000. All are synthetic."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from harness import heading, measure, row

import planfront
from planfront.models.landuse.example import tables
from planfront.runners.problem.sources import read_input
from planfront.runners.solvers import patches

SIDE = 400  # metres between sites
FLAGS = ["--disable-gpu", "--disable-background-networking", "--disable-component-update", "--disable-sync"]
GAP, SECONDS = 0.02, 120


def cells_of(columns, rows):
    """Voronoi cells round a shaken grid, in metres."""
    grid = SIDE * np.stack(np.meshgrid(range(columns), range(rows)), axis=-1).reshape(-1, 2)
    sites = shapely.multipoints(grid + np.random.default_rng(1).uniform(-150, 150, grid.shape))
    frame = shapely.box(*(SIDE * (np.array([0, 0, columns, rows]) - 0.5)))
    return shapely.intersection(
        shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=frame, ordered=True)), frame
    )


def edges_of(cells):
    """By GEOS, on the exact cells: the pairs, and the km that they share."""
    pairs = shapely.STRtree(cells).query(cells, "intersects")
    one, other = pairs[:, pairs[0] < pairs[1]]
    return one, other, shapely.length(shapely.intersection(cells[one], cells[other])) / 1000


def save(folder, source, cells, suffix="gpkg"):
    folder.mkdir()
    zones = gpd.GeoDataFrame(
        source["zones"][["zone"]], geometry=cells, crs="+proj=tmerc +lat_0=35 +lon_0=135"
    )
    zones.to_crs(4326).to_file(folder / f"zones.{suffix}")
    for name in source.keys() - {"zones"}:
        source[name].to_csv(folder / f"{name}.csv", index=False)
    return folder


def neighbours(folder):
    return read_input(folder).dataset["neighbours"]


def time_neighbours(scratch):
    heading("vertices", "edges", "file", "pairs", "missed, over 1 m", "false", "seconds", "MB")
    cells, names = cells_of(250, 200), np.arange(50_000)
    one, other, km = edges_of(cells)
    true = dict(zip(zip(one.astype(str), other.astype(str), strict=True), km, strict=True))
    source = {name: tables()[name] for name in ("settings", "uses")} | {
        "zones": pd.DataFrame({"zone": names})
    }
    cut = shapely.segmentize(cells, np.random.default_rng(2).uniform(30, 60, len(cells)))
    blurred = shapely.transform(cut, lambda spots: spots.round(1))
    for k, (edges, own, suffix) in enumerate(
        (("exact", cells, "geojson"), ("exact", cells, "gpkg"), ("cut unalike, rounded", blurred, "gpkg"))
    ):
        run = measure(neighbours, save(scratch / f"neighbours{k}", source, own, suffix))
        found = set(zip(run.value["zone"], run.value["neighbour"], strict=True))
        missed = sum(length > 1e-3 for pair, length in true.items() if pair not in found)
        vertices = f"{shapely.get_num_coordinates(own).sum():,}"
        row(
            vertices,
            edges,
            suffix,
            f"{len(found):,}",
            missed,
            len(found - true.keys()),
            run.seconds,
            round(run.megabytes),
        )


def plan(folder, limit, is_patched):
    patches._LARGE = patches._LARGE if is_patched else np.inf
    result = planfront.solve(folder, settings={"limit.boundary": limit}, gap=GAP, time_limit=SECONDS)
    return result.tables["zones"]["after"].to_numpy(), result.objectives["cost"], result.gap


def time_landuse(scratch):
    heading("today's uses", "limit, of all edges", "search", "cost", "gap", "seconds", "MB")
    cells = cells_of(50, 50)
    one, other, km = edges_of(cells)
    conflicts = pd.DataFrame({"use": ["housing", "commerce"], "other": "industry", "penalty": [None, 1]})
    district = tables(50, 50) | {"conflicts": conflicts}
    uses = district["uses"]
    scattered = {name: district[name] for name in ("zones", "conflicts", "settings")} | {
        "current": district["zones"][["zone"]].assign(
            use=np.random.default_rng(3).choice(uses["use"], 2500), share=1
        ),
        "uses": uses.assign(demand=uses["floor_ratio"] * 40_000 * np.array([0.3, 0.15, 0.15, 0.25])),
    }
    folders = {
        "district": save(scratch / "district", district, cells),
        "at random": save(scratch / "random", scattered, cells),
    }
    for name, share, is_patched in (
        ("district", 0.25, True),
        ("district", 0.25, False),
        ("district", 0.18, True),
        ("at random", 0.4, True),
    ):
        run = measure(plan, folders[name], share * km.sum(), is_patched)
        after, cost, gap = run.value
        assert km[after[one] != after[other]].sum() <= share * km.sum() * (1 + 1e-4)
        assert not {("housing", "industry"), ("industry", "housing")} & set(
            zip(after[one], after[other], strict=True)
        )
        search = "patches" if is_patched else "HiGHS alone"
        row(name, f"{share:.0%}", search, f"{cost:,.0f}", f"{gap:.2%}", run.seconds, round(run.megabytes))


def time_report(scratch):
    from playwright.sync_api import sync_playwright

    heading("polygons", "vertices", "seconds to write", "MB on disk", "seconds to open", "ms to redraw")
    cells = shapely.segmentize(cells_of(100, 100), 40)
    settings = {"mixed": "yes", "find_neighbours": "no"}
    result = planfront.solve(save(scratch / "report", tables(100, 100), cells), settings=settings)
    began = time.perf_counter()
    result.write(path := scratch / "report.html")
    written = time.perf_counter() - began
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=FLAGS).new_page(
            offline=True
        )
        began = time.perf_counter()
        page.goto(path.as_uri())
        page.screenshot()
        opened = time.perf_counter() - began
        redrawn = page.evaluate("""async () => {
            const [began, canvas] = [performance.now(), document.querySelector("canvas")];
            document.querySelector(".zoom button:last-child").click();
            await new Promise(requestAnimationFrame);
            canvas.getContext("2d").getImageData(0, 0, 1, 1);
            return performance.now() - began;
        }""")
    row(
        "10,000",
        f"{shapely.get_num_coordinates(cells).sum():,}",
        written,
        path.stat().st_size / 1e6,
        opened,
        round(redrawn),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for part in (time_neighbours, time_landuse, time_report):
            if len(sys.argv) < 2 or part.__name__ == f"time_{sys.argv[1]}":
                part(Path(folder))

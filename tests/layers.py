"""Small synthetic maps, made in metres on a UTM grid and saved in any projection."""

import geopandas as gpd
import pandas as pd
import shapely

from support import tables

UTM = "EPSG:32631"
# On the central meridian, a true metre is 0.9996 of one on the grid.
SCALE, EAST, NORTH = 0.9996, 500_000, 6_000_000


def plot(left, bottom, right, top):
    """From true km."""
    return shapely.box(
        *(
            origin + 1000 * SCALE * km
            for origin, km in zip((EAST, NORTH) * 2, (left, bottom, right, top), strict=True)
        )
    )


def layer(crs=UTM, **shapes):
    return gpd.GeoDataFrame({"zone": list(shapes)}, geometry=list(shapes.values()), crs=UTM).to_crs(crs)


def bricks(crs=UTM):
    """One plot of 2 by 1 km under two of 1 by 1, and a fourth that meets only a corner."""
    return layer(
        crs, wide=plot(0, 0, 2, 1), west=plot(0, 1, 1, 2), east=plot(1, 1, 2, 2), far=plot(2, 2, 3, 3)
    )


def district(demand=150, **more):
    figures = {"floor_ratio": 1, "demand": demand, "conversion_cost": 1, "relocation_cost": 9}
    return {"settings": {"model": "landuse"}, "uses": pd.DataFrame({"use": ["homes"]} | figures)} | more


def shore():
    """The mill on b would spoil a. So the front has two plans, and in both c is a beach and d is unused."""
    return tables(
        settings="setting,value\nmodel,coastal",
        activities="activity,role,standard\nbeach,sensitive,0\nmill,polluting,",
        suitability="zone,activity,score\na,beach,1\nb,mill,1\nc,beach,1",
        transfer="source,receptor,coefficient\nb,a,1",
    ) | {"zones": layer(**{name: plot(k, 0, k + 1, 1) for k, name in enumerate("abcd")})}


def saved(folder, source):
    folder.mkdir(exist_ok=True)
    for name, table in source.items():
        table = (
            pd.DataFrame(table.items(), columns=["setting", "value"]) if isinstance(table, dict) else table
        )
        table.to_csv(folder / f"{name}.csv", index=False)
    return folder

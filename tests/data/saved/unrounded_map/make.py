"""Write this folder's files. Run it here, with a release that does not round measurements, such as b494bd4."""

import pickle
from pathlib import Path

import geopandas as gpd
import pandas as pd
import shapely

import planfront

town = Path("town")
town.mkdir()
plots = [shapely.box(200 * k, 0, 200 * (k + 1), 200) for k in range(4)]
layer = gpd.GeoDataFrame({"zone": list("abcd")}, geometry=plots, crs="+proj=tmerc +ellps=WGS84")
layer.to_crs("EPSG:4326").to_file(town / "zones.geojson")
(town / "settings.csv").write_text("setting,value\nmodel,landuse\n")
(town / "current.csv").write_text("zone,use,share\na,homes,1\nb,fields,1\nc,homes,1\nd,fields,1\n")
(town / "uses.csv").write_text(
    "use,floor_ratio,demand,conversion_cost,relocation_cost\nhomes,1,7,10,0\nfields,1,3,2,0\n"
)

planfront.pareto(town, objectives="cost,boundary", checkpoint="front.checkpoint")
planfront.sweep(town, {"uses.homes.demand": [7, 11]}, checkpoint="sweep.checkpoint")
# From tables, so that the pickle holds no path.
tables = {path.stem: pd.read_csv(path) for path in town.glob("*.csv")}
tables["zones"] = gpd.read_file(town / "zones.geojson")
front = planfront.pareto(tables, objectives="cost,boundary")
Path("front.pickle").write_bytes(pickle.dumps(front))

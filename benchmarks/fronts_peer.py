"""pyaugmecon on one reference case, for fronts.py: PEER_PYTHON fronts_peer.py FOLDER SOLVER prints JSON."""

import csv
import json
import sys
import tempfile
import time
from collections import defaultdict
from pathlib import Path

import pyomo.environ as pyo
from pyaugmecon import PyAugmecon, PyAugmeconConfig

NO_GAP = {"highs": {"mip_rel_gap": 0.0}, "cbc": {"ratioGap": 0.0}}


def build(folder):
    """The knapsack cases maximise over binary variables, with upper limits only."""

    def table(name):
        with (folder / f"{name}.csv").open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    assert all(line["type"] == "binary" for line in table("variables"))
    model = pyo.ConcreteModel()
    model.x = pyo.Var([line["variable"] for line in table("variables")], within=pyo.Binary)
    terms = defaultdict(list)
    for line in table("coefficients"):
        terms[line["row"]].append(float(line["value"]) * model.x[line["variable"]])
    model.limits, model.obj_list = pyo.ConstraintList(), pyo.ObjectiveList()
    for line in table("constraints"):
        assert line["sense"] == "<="
        model.limits.add(sum(terms[line["constraint"]]) <= float(line["rhs"]))
    for line in table("objectives"):
        assert line["sense"] == "max"
        model.obj_list.add(expr=sum(terms[line["objective"]]), sense=pyo.maximize)
    return model


def main(folder, solver):
    # The published front's worst values give it the tightest grid there is; planfront gets no such help.
    published = json.loads((folder / "expected.json").read_text(encoding="utf-8"))["pareto"]["points"]
    nadir = [min(values) for values in zip(*published, strict=True)][1:]
    with tempfile.TemporaryDirectory() as logs:
        # Its defaults are the exact mode with every shortcut on, and warm starts.
        config = PyAugmeconConfig(
            workers=1,
            nadir_points=nadir,
            solver_name=solver,
            solver_options=NO_GAP[solver],
            artifact_folder=logs,
            write_csv=False,
            progress_bar=False,
            log_to_console=False,
        )
        began = time.perf_counter()
        result = PyAugmecon(build(folder), config).solve()
        seconds = time.perf_counter() - began
    print(json.dumps({"points": result.points, "solves": result.models_solved, "seconds": seconds}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2])

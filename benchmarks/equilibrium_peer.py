"""AequilibraE's biconjugate Frank-Wolfe on one network. `equilibrium.py` runs this in the peer's interpreter.

Arguments: a .npz file of the network, the relative gap, and the .npz file to write.
"""

import os
import sys
import time
from importlib.metadata import version

import numpy as np
import pandas as pd
from aequilibrae.matrix import AequilibraeMatrix
from aequilibrae.paths import Graph, TrafficAssignment, TrafficClass


def assign(given, gap):
    ids, zones = np.arange(1, len(given["tail"]) + 1), np.arange(1, len(given["trips"]) + 1)
    graph = Graph()
    graph.network = pd.DataFrame(
        {"link_id": ids, "a_node": given["tail"], "b_node": given["head"], "direction": 1}
        | {name: given[name] for name in ("time", "capacity", "b")}
        # It refuses a power below 1, which these networks have only where b is 0.
        | {"power": np.where(given["b"] == 0, 1.0, given["power"])}
    )
    graph.prepare_graph(zones)
    graph.set_graph("time")
    graph.set_blocked_centroid_flows(bool(given["zones_barred"]))
    demand = AequilibraeMatrix()
    demand.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    demand.index[:] = zones
    demand.matrices[:, :, 0] = given["trips"]
    demand.computational_view(["trips"])
    assignment = TrafficAssignment()
    assignment.set_classes([TrafficClass("cars", graph, demand)])
    assignment.set_vdf("BPR")
    assignment.set_vdf_parameters({"alpha": "b", "beta": "power"})
    assignment.set_capacity_field("capacity")
    assignment.set_time_field("time")
    assignment.set_algorithm("bfw")
    assignment.set_cores(os.cpu_count())
    assignment.max_iter, assignment.rgap_target = 20_000, gap
    began, cpu = time.perf_counter(), time.process_time()
    assignment.execute()
    return {
        "seconds": time.perf_counter() - began,
        "cpu_seconds": time.process_time() - cpu,
        "flow": assignment.results()["PCE_tot"].reindex(ids).fillna(0).to_numpy(),
        "version": version("aequilibrae"),
    }


if __name__ == "__main__":
    np.savez(sys.argv[3], **assign(np.load(sys.argv[1]), float(sys.argv[2])))

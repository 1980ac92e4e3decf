"""The reference coasts, against the paper's plain tree search: python benchmarks/coasts.py"""

import json
import resource
import subprocess
import sys
import time

import numpy as np
from coasts_plain import plain_front
from harness import SHARED, heading, measure, row

import planfront

CASES = SHARED / "cases"


def check(name, points):
    expected = json.loads((CASES / name / "expected.json").read_text(encoding="utf-8"))["pareto"]["points"]
    np.testing.assert_allclose(sorted(map(tuple, points)), sorted(expected), rtol=1e-6)


def own_front(source):
    front = planfront.pareto(source)
    assert front.complete
    return front.points.to_numpy(), front.solves


def whole_command(source):
    """Its output, its time from start to exit, and its own CPU time and peak memory."""
    began = time.perf_counter()
    output = subprocess.check_output([sys.executable, "-m", "planfront", "pareto", source, "--json"])
    seconds, used = time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN)
    megabytes = used.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return json.loads(output), seconds, used.ru_utime + used.ru_stime, megabytes


if __name__ == "__main__":
    heading("case", "method", "points", "LPs", "seconds", "CPU seconds", "MB")
    for name in ("coastal-bay", "coastal-2-bays", "coastal-3-bays"):
        plain, own = measure(plain_front, CASES / name), measure(own_front, CASES / name)
        for method, run in (("plain tree", plain), ("planfront", own)):
            points, solves = run.value
            check(name, points)
            row(name, method, len(points), solves, run.seconds, run.cpu_seconds, round(run.megabytes))
    shares = own.seconds / plain.seconds, own.value[1] / plain.value[1]

    name = "coastal-10-bays-apart"
    front, seconds, cpu_seconds, megabytes = measure(whole_command, CASES / name).value
    assert front["complete"]
    check(name, [[point[activity] for activity in front["objectives"]] for point in front["points"]])
    row(name, "whole command", len(front["points"]), front["solves"], seconds, cpu_seconds, round(megabytes))
    print(
        f"\nOn three bays planfront takes {shares[0]:.1%} of the plain time and {shares[1]:.1%} of the LPs."
    )

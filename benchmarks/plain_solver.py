"""planfront beside plain HiGHS on real models, as whole commands: python benchmarks/plain_solver.py [FILE ...]

The week of urbs, and ten points of its front on 36 hours, come from ../shared. The FILEs are netlib and MIPLIB models,
such as those in check/instances of ERGO-Code/HiGHS. The plain script imports the libraries that planfront's command
does, reads the file, and solves it on one thread with no gap. It checks nothing and writes no tables.
"""

import gzip
import json
import sys
import tempfile
from pathlib import Path
from statistics import geometric_mean, median

import numpy as np
from harness import SHARED, heading, row, whole_command

RUNS = 3
POINTS = 10
READ = """
import json, sys
import highspy, numpy as np, pandas, pyomo.environ, scipy.sparse, typer
highs = highspy.Highs()
for name, value in {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1}.items():
    highs.setOptionValue(name, value)
highs.readModel(sys.argv[1])
"""
SOLVE = """
highs.run()
print(json.dumps([highs.modelStatusToString(highs.getModelStatus()).lower(), highs.getObjectiveValue()]))
"""
# The row of the second objective is first read as a limit. Each solve starts from the basis of the one before.
LOOP = f"""
_, row = highs.getRowByName("co2")
_, columns, values = highs.getRowEntries(row)
cost, co2 = np.array(highs.getLp().col_cost_), np.zeros(highs.getNumCol())
co2[columns] = values
def least(objective, limit):
    highs.changeColsCost(len(cost), np.arange(len(cost)), objective)
    highs.changeRowBounds(row, -np.inf, limit)
    highs.run()
    x = np.array(highs.getSolution().col_value)
    return [cost @ x, co2 @ x]
limits = np.linspace(least(cost, np.inf)[1], least(co2, np.inf)[1] + 1e-6, {POINTS})
print(json.dumps([least(cost, limit) for limit in limits]))
"""


def in_turn(plain, arguments):
    """Run both commands in turn, so that a change in the machine's speed falls on both alike."""
    commands = [sys.executable, "-c", *plain], [sys.executable, "-m", "planfront", *arguments, "--json"]
    runs = [[whole_command(*command, codes=(0, 3)) for command in commands] for _ in range(RUNS)]
    answers = [json.loads(printed) for printed, _ in runs[0]]
    return answers, [median(run[k][1] for run in runs) for k in (0, 1)]


def compare_solve(name, path, plain_path):
    ((status, value), result), (plain, ours) = in_turn([READ + SOLVE, plain_path], ["solve", path])
    assert result["status"] == status
    if status == "optimal":
        assert np.isclose(result["objectives"][result["optimised"]], value, rtol=1e-7, atol=1e-9)
    row(name, status, plain, ours, ours / plain)
    return ours / plain


def compare_front(path, plain_path):
    (loop, front), (plain, ours) = in_turn(
        [READ + LOOP, plain_path], ["pareto", path, "--points", str(POINTS)]
    )
    points = np.array(sorted([point["cost"], point["co2"]] for point in front["points"]))
    assert len(points) == POINTS
    assert np.allclose(points.min(axis=0), np.min(loop, axis=0), rtol=1e-7, atol=1e-3)
    widest = np.abs(np.diff(points, axis=0) / np.ptp(points, axis=0)).max()
    row(f"urbs, 36 hours, {POINTS} points", f"widest step {widest:.0%}", plain, ours, ours / plain)


def unpacked(hours, folder):
    """Return urbs as planfront takes it, and as HiGHS does, which keeps only one N row."""
    text = gzip.decompress((SHARED / "energy" / f"public-urbs-{hours}h.mop.gz").read_bytes()).decode()
    paths = folder / f"urbs-{hours}.mop", folder / f"urbs-{hours}.mps"
    paths[0].write_text(text, encoding="utf-8")
    paths[1].write_text(text.replace(" N co2\n", " L co2\n") if hours == 36 else text, encoding="utf-8")
    return paths


def main(files):
    heading("model", "result", f"plain HiGHS, median seconds of {RUNS}", "planfront", "times as long")
    with tempfile.TemporaryDirectory() as folder:
        ratios = [compare_solve("urbs, 168 hours", *unpacked(168, Path(folder)))]
        compare_front(*unpacked(36, Path(folder)))
    ratios += [compare_solve(Path(file).stem, file, file) for file in files]
    row(f"geometric mean of {len(ratios)} solves", "", "", "", geometric_mean(ratios))


if __name__ == "__main__":
    main(sys.argv[1:])

"""By how much a time limit is overrun on each kind of source: python benchmarks/time_limits.py [WORD ...]

The clock runs from the end of reading to the return of the result, with its tables. Each case has several limits, so
that they fall in different phases: building, solving and reporting. Ctrl-C is tried at the middle one. All the data are
synthetic. It exits 1 if a limit is overrun by more than 2 s or 10%, whichever is more.
"""

import os
import signal
import sys
import tempfile
import threading
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import solver_workbook
from harness import heading, measure, row

import planfront
from planfront.models.landuse.example import tables as landuse_tables
from planfront.runners import api


def routes(folder):
    """The transport model with 500,000 routes."""
    draw = np.random.default_rng(0)
    sources, towns = [f"plant {i}" for i in range(1000)], [f"town {j}" for j in range(500)]
    costs = pd.MultiIndex.from_product([sources, towns], names=["source", "destination"]).to_frame(
        index=False
    )
    return {
        "settings": {"model": "transport"},
        "sources": pd.DataFrame({"source": sources, "supply": draw.integers(50, 90, 1000)}),
        "destinations": pd.DataFrame({"destination": towns, "demand": draw.integers(60, 140, 500)}),
        "costs": costs.assign(cost=draw.uniform(1, 99, len(costs)).round(2)),
    }


def zones(folder):
    """Land use on 10,000 whole zones of unequal areas."""
    source = landuse_tables(100, 100)
    source["zones"]["area"] = np.random.default_rng(1).uniform(8, 24, 10_000).round(2)
    return source


def sites(folder):
    """A Pyomo model that opens some of 200 sites for 500 towns: 100,000 routes, and as many rows."""
    draw, m = np.random.default_rng(0), pyo.ConcreteModel()
    m.SITES, m.TOWNS = pyo.RangeSet(200), pyo.RangeSet(500)
    m.open = pyo.Var(m.SITES, within=pyo.Binary)
    m.serve = pyo.Var(m.SITES, m.TOWNS, bounds=(0, 1))
    m.served = pyo.Constraint(m.TOWNS, rule=lambda m, j: sum(m.serve[i, j] for i in m.SITES) == 1)
    m.only_open = pyo.Constraint(m.SITES, m.TOWNS, rule=lambda m, i, j: m.serve[i, j] <= m.open[i])
    travel = sum(draw.uniform(1000, 2000) * share for share in m.serve.values())
    m.cost = pyo.Objective(expr=travel + sum(3000 * is_open for is_open in m.open.values()))
    m.count = pyo.Objective(expr=sum(m.open.values()))
    return m


def sites_file(folder):
    """The same as an MPS file."""
    path = folder / "sites.mps"
    if not path.exists():
        planfront.export(sites(folder), path)
    return path


def circles(folder):
    """A nonlinear Pyomo model: 30 points in a square, as far apart as they can be."""
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(range(30), bounds=(0, 1)), pyo.Var(range(30), bounds=(0, 1))
    m.gap = pyo.Var(bounds=(0, 2))
    pairs = [(i, j) for i in range(30) for j in range(i)]
    m.apart = pyo.Constraint(
        pairs, rule=lambda m, i, j: pyo.sqrt((m.x[i] - m.x[j]) ** 2 + (m.y[i] - m.y[j]) ** 2) >= m.gap
    )
    m.widest = pyo.Objective(expr=m.gap, sense=pyo.maximize)
    return m


def workbook(folder):
    """A Solver workbook with 20,000 decision cells, whose prices take many solves."""
    path = folder / "network.xlsx"
    if not path.exists():
        solver_workbook.write(path, solver_workbook.network, 20_000)
    return path


def sweep(source, **options):
    return planfront.sweep(source, {"limit.count": [5, 10, 15]}, **options)


# Each has a name, a source, a task, the task's options and the limits to try.
CASES = [
    ("tables, 500,000 routes", routes, planfront.solve, {}, (2, 25, 45)),
    ("tables, 500,000 routes, front", routes, planfront.pareto, {}, (2, 20)),
    ("tables, 10,000 whole zones", zones, planfront.solve, {}, (1, 5, 12)),
    ("Pyomo, 100,000 routes", sites, planfront.solve, {}, (1, 4, 12)),
    ("Pyomo, front", sites, planfront.pareto, {}, (4, 10)),
    ("Pyomo, sweep", sites, sweep, {}, (8,)),
    *((f"MPS, {name}", sites_file, planfront.solve, {"solver": name}, (4, 10)) for name in ("highs", "glpk")),
    *((f"MPS, {name}", sites_file, planfront.solve, {"solver": name}, (4, 10)) for name in ("cbc", "scip")),
    ("Pyomo, nonlinear", circles, planfront.solve, {}, (1, 5)),
    ("Solver workbook", workbook, planfront.solve, {}, (0.5, 4)),
]


def overrun(make_source, task, options, seconds, by_ctrl_c, folder):
    """Return the seconds past the limit or the Ctrl-C, and the status."""
    source = make_source(folder)
    running, began = api._running, []
    ctrl_c = threading.Timer(seconds, os.kill, (os.getpid(), signal.SIGINT))

    def start_the_clock(*arguments, **keywords):
        began.append(time.perf_counter())
        if by_ctrl_c:
            ctrl_c.start()
        return running(*arguments, **keywords)

    api._running = start_the_clock
    result = task(source, time_limit=None if by_ctrl_c else seconds, **options)
    ctrl_c.cancel()
    return time.perf_counter() - began[0] - seconds, str(result.status)


def main(words):
    heading("source", "limit: overrun in seconds (status)", "after Ctrl-C")
    holds = True
    with tempfile.TemporaryDirectory() as folder:
        for name, make_source, task, options, limits in CASES:
            if words and not any(word in name for word in words):
                continue
            cells = []
            for seconds in limits:
                past, status = measure(
                    overrun, make_source, task, options, seconds, False, Path(folder)
                ).value
                cells.append(f"{seconds:g}: {past:+.1f} ({status})")
                holds &= past <= max(2.0, 0.1 * seconds)
            middle = limits[(len(limits) - 1) // 2]
            past, status = measure(overrun, make_source, task, options, middle, True, Path(folder)).value
            row(name, "; ".join(cells), f"{past:+.1f} ({status})")
    return 0 if holds else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

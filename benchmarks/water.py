"""River basins of 10 cities, proved to a gap of 1e-4 and then in full: python benchmarks/water.py"""

import numpy as np
import pandas as pd
from harness import heading, measure, row

import planfront


def basin(count, seed):
    """Cities of mixed size and wealth, and a budget for about a third of what they lack."""
    draw = np.random.default_rng(seed).uniform
    supply, rate = draw(15, 45, count), draw(0.7, 0.9, count)
    sewage = supply * rate * draw(0.8, 1.05, count)
    supply_cost, sewage_cost = draw(1.5, 2.5, count), draw(2.5, 3.5, count)
    cities = pd.DataFrame(
        {
            "city": [f"city {i + 1}" for i in range(count)],
            "supply_permissible": 0.4 * supply,
            "supply_satisfactory": supply,
            "sewage_permissible": 0.3 * sewage,
            "sewage_satisfactory": sewage,
            "supply_unit_cost": supply_cost,
            "sewage_unit_cost": sewage_cost,
            "supply_funds": supply_cost * supply * draw(0.4, 0.95, count),
            "sewage_funds": sewage_cost * sewage * draw(0.35, 0.9, count),
            "return_rate": rate,
            "treated_quality": draw(8, 14, count),
            "raw_quality": draw(60, 110, count),
            "quality_permissible": np.linspace(6, 14, count),
            "quality_target": np.linspace(1, 3, count),
        }
    ).round(2)
    settings = {"model": "water", "river_flow": 35 * count, "river_quality": 1, "dam_max": 12 * count}
    return {"settings": settings | {"dam_unit_cost": 1.5, "budget": 14 * count}, "cities": cities}


def solve(seed, solver, gap):
    result = planfront.solve(basin(10, seed), solver=solver, gap=gap, time_limit=60)
    return result.status, result.objectives["weighted"], result.bound


if __name__ == "__main__":
    heading("seed", "solver", "gap asked", "status", "weighted", "bound", "seconds", "CPU seconds", "MB")
    for seed in range(3):
        runs = {way: measure(solve, seed, *way) for way in (("scip", 1e-4), ("scip", 0), ("highs", 0))}
        _, best, proved = runs["scip", 1e-4].value
        assert proved - best <= 1.01e-4 * proved
        for (solver, gap), run in runs.items():
            status, value, bound = run.value
            assert best - 1e-3 <= value <= proved + 1e-6
            assert bound >= best - 1e-6
            figures = f"{value:.6f}", f"{bound:.6f}", run.seconds, run.cpu_seconds, round(run.megabytes)
            row(seed, solver, f"{gap:g}", status, *figures)

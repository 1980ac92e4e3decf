"""Synthetic coasts of several shapes, by the tree and by the region search: python benchmarks/coasts_generated.py"""

import numpy as np
import pandas as pd
from harness import heading, measure, row

import planfront

STANDARDS = {"nature": 1, "beach": 2, "fishery": 1.5}
LIMIT_SECONDS = 60


def coast(shape, count, seed=0, sensitive=2, decimals=0):
    """A `strip` of zones 4 km apart, each reaching its neighbours, or a round `bay` where most reach most."""
    draw = np.random.default_rng(seed)
    along = np.arange(count) + draw.uniform(-0.4, 0.4, count)
    angle = 2 * np.pi * along / count
    x, y = (4 * along, 0 * along) if shape == "strip" else (12 * np.cos(angle), 12 * np.sin(angle))
    names = [f"Z{j}" for j in range(count)]
    background, decay = draw.uniform(0.2, 0.9, count).round(2), draw.choice([0.043, 0.06], count)
    wanted = dict.fromkeys(list(STANDARDS)[:sensitive], 0.4) | {"industry": 0.35}
    scores = [
        (zone, activity, round(draw.uniform(1, 10), decimals))
        for zone in names
        for activity, chance in wanted.items()
        if draw.random() < chance
    ]
    roles = [(k, "sensitive", STANDARDS[k], None) for k in list(wanted)[:-1]]
    return {
        "settings": {"model": "coastal"},
        "zones": pd.DataFrame({"zone": names, "x": x, "y": y, "background": background, "decay": decay}),
        "activities": pd.DataFrame(
            [*roles, ("industry", "polluting", None, 1.67 if shape == "strip" else 16 / count)],
            columns=["activity", "role", "standard", "emission"],
        ),
        "suitability": pd.DataFrame(scores, columns=["zone", "activity", "score"]),
    }


def front(kind, algorithm):
    found = planfront.pareto(coast(*kind), algorithm=algorithm, solver="glpk", time_limit=LIMIT_SECONDS)
    return found.points.to_numpy(), found.complete, found.solves


if __name__ == "__main__":
    heading("shape", "zones", "sensitive", "algorithm", "points", "complete", "solves", "CPU seconds")
    for shape in ("strip", "bay"):
        for count, sensitive in ((20, 2), (40, 2), (60, 2), (20, 3), (60, 1), (120, 1)):
            runs = {way: measure(front, (shape, count, 0, sensitive), way) for way in ("tree", "region")}
            if all(run.value[1] for run in runs.values()):
                np.testing.assert_allclose(runs["tree"].value[0], runs["region"].value[0], rtol=1e-6)
            for way, run in runs.items():
                points, complete, solves = run.value
                row(shape, count, sensitive, way, len(points), complete, solves, run.cpu_seconds)

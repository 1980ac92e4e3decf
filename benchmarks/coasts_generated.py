"""Synthetic coasts of several shapes, by the tree and by the region search: python benchmarks/coasts_generated.py"""

import numpy as np
import pandas as pd
from harness import heading, measure, row

import planfront

STANDARDS = {"nature": 1, "beach": 2, "fishery": 1.5}
LIMIT_SECONDS = 30


def coast(shape, count, seed=0, sensitive=2, decimals=0):
    """A round `bay` where most zones reach most, a `strip` where each reaches its neighbours, or a `chain`
    of coves, each with its own polluter, which barely reaches the next."""
    if shape == "chain":
        return chain(count // 2, seed, sensitive)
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


def chain(count, seed, sensitive):
    draw, coves, names = np.random.default_rng(seed), range(count), list(STANDARDS)[:sensitive]
    scores = [(f"reef {n}", draw.choice(names), draw.integers(1, 11)) for n in coves]
    scores += [(f"quay {n}", "industry", draw.integers(1, 11)) for n in coves]
    reach = [(f"quay {n}", f"reef {n}", draw.uniform(2.5, 5)) for n in coves]
    reach += [(f"quay {n - 1}", f"reef {n}", 0.1) for n in coves[1:]]
    roles = [*((k, "sensitive", STANDARDS[k]) for k in names), ("industry", "polluting", None)]
    return {
        "settings": {"model": "coastal"},
        "zones": pd.DataFrame({"zone": [zone for zone, _, _ in scores]}),
        "activities": pd.DataFrame(roles, columns=["activity", "role", "standard"]),
        "suitability": pd.DataFrame(scores, columns=["zone", "activity", "score"]),
        "transfer": pd.DataFrame(reach, columns=["source", "receptor", "coefficient"]),
    }


def front(kind, algorithm):
    found = planfront.pareto(coast(*kind), algorithm=algorithm, solver="glpk", time_limit=LIMIT_SECONDS)
    return found.points.to_numpy(), found.complete, found.solves


if __name__ == "__main__":
    heading("shape", "zones", "sensitive", "algorithm", "points", "complete", "solves", "CPU seconds")
    for shape in ("bay", "strip", "chain"):
        for count, sensitive in ((20, 2), (40, 2), (60, 2), (20, 3), (60, 1), (120, 1)):
            runs = {way: measure(front, (shape, count, 0, sensitive), way) for way in ("tree", "region")}
            if all(run.value[1] for run in runs.values()):
                np.testing.assert_allclose(runs["tree"].value[0], runs["region"].value[0], rtol=1e-6)
            for way, run in runs.items():
                points, complete, solves = run.value
                row(shape, count, sensitive, way, len(points), complete, solves, run.cpu_seconds)

"""The goal layer against brute force, on small integer models."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest

import planfront
from support import SOLVERS, close, linear_tables

NAMES = ["f0", "f1", "f2"]


def random_goals(seed, kind="integer", unit=1.0):
    """A model with three goals, and the achievements of every whole plan that is permissible."""
    draw = np.random.default_rng(seed)
    gains, weights = draw.integers(0, 4, (3, 4)) + np.eye(3, 4), draw.integers(1, 4, 4)
    gains[2] *= -1  # minimised
    permissible, satisfactory = np.array([0, 0, 0]), draw.integers(8, 20, 3) * [1, 1, -1]
    units = np.array([1, unit, 1])
    objectives = list(zip(["max", "max", "min"], gains * units[:, None], strict=True))
    source = linear_tables(objectives, [(weights, "<=", 7)], kind, upper=3)
    source["settings"]["objective"] = "balanced"
    source["goals"] = pd.DataFrame(
        {"goal": NAMES, "permissible": permissible, "satisfactory": satisfactory * units}
    )
    plans = np.array(list(itertools.product(range(4), repeat=4)))
    return source, plans[plans @ weights <= 7] @ gains.T / satisfactory


def achieved(source, seed, **settings):
    result = planfront.solve(source, settings=settings, solver=SOLVERS[seed % 4])
    assert result.status == "optimal"
    return result, result.tables["goals"]["achievement"].to_numpy()


@pytest.mark.parametrize("seed", range(12))
def test_leximin_equals_brute_force(seed):
    source, every = random_goals(seed)
    _, found = achieved(source, seed, refine="leximin")
    assert sorted(found) == close(max(sorted(row) for row in every.round(9).tolist()))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("opening", [0, 20, 45])
def test_level_equals_brute_force(seed, opening):
    source, every = random_goals(seed)
    s = math.tan(math.radians(opening))
    levels = ((every + s * (every.sum(axis=1, keepdims=True) - every)) / (1 + 2 * s)).min(axis=1).clip(max=1)
    result, found = achieved(source, seed, opening=opening)
    assert result.objectives["level"] == close(levels.max())
    assert found.sum() == close(every[levels > levels.max() - 1e-9].sum(axis=1).max())


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    "settings", [{}, {"refine": "leximin"}, {"method": "weighted"}, {"method": "lexicographic"}]
)
def test_a_refined_plan_is_never_dominated(seed, settings):
    source, every = random_goals(seed)
    _, found = achieved(source, seed, **settings)
    assert not ((every >= found - 1e-9).all(axis=1) & (every > found + 1e-9).any(axis=1)).any()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["integer", "continuous"])
def test_a_goals_unit_does_not_change_the_plan(seed, kind):
    settings = [{"opening": 25}, {"refine": "leximin"}, {"method": "weighted"}][seed % 3]
    found = [achieved(random_goals(seed, kind, unit)[0], seed, **settings)[1] for unit in (1, 1e-5, 1e8)]
    assert found[1] == close(found[0])
    assert found[2] == close(found[0])


@pytest.mark.parametrize("seed", range(8))
def test_one_scenario_gives_the_plain_goal_programme(seed):
    source, _ = random_goals(seed, "continuous")
    source["goals"]["satisfactory"] *= 3  # out of reach, so that the cap at 1 plays no part
    plain, expected = achieved(source, seed, opening=10)
    source["scenarios"] = pd.DataFrame({"scenario": ["only"], "probability": [1], "opening": [10]})
    result, found = achieved(source, seed, objective="expected_utility")
    assert result.objectives["expected_utility"] == close(plain.objectives["level"])
    assert found == close(expected)

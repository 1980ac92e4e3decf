import itertools

import numpy as np
import pytest

import planfront
from planfront.runners.solvers import patches
from planfront.runners.solvers.outcome import Outcome, Status
from support import linear_tables, seeds


@pytest.fixture(autouse=True)
def patching_small_programs(monkeypatch):
    monkeypatch.setattr(patches, "_LARGE", 0)
    monkeypatch.setattr(patches, "_FIRST_PATCH", 4.0)


@seeds(3, 12)
@pytest.mark.parametrize("gap", [0.001, 0.2])
def test_the_plan_and_its_bound_enclose_the_optimum(seed, gap, solver):
    chance = np.random.default_rng(seed)
    gains, weights = (
        chance.integers(1, 40, 12),
        chance.integers(1, 9, (6, 12)) * (chance.random((6, 12)) < 0.4),
    )
    every = np.array(list(itertools.product((0, 1), repeat=12)))
    best = (every[(every @ weights.T <= 10).all(axis=1)] @ gains).max()
    source = linear_tables([("max", gains)], [(row, "<=", 10) for row in weights], kinds="binary")
    result = planfront.solve(source, gap=gap, solver=solver)
    assert result.objectives["f0"] <= best <= result.bound + 1e-6
    assert result.gap <= gap + 1e-9
    assert result.status == "feasible" or result.objectives["f0"] == best


def test_only_the_solver_may_say_that_there_is_no_plan():
    # The relaxation's x0 = 1, x1 = 1/3 rounds to no plan, but x = (0, 1) is one.
    source = linear_tables([("max", [1, 0, 0])], [([2, 3, 7], "=", 3)], kinds="binary")
    assert planfront.solve(source, gap=0.01).objectives == {"f0": 0}
    source["constraints"]["rhs"] = 4
    assert planfront.solve(source, gap=0.01).status == "infeasible"


@pytest.mark.parametrize(
    ("solved", "expected"),
    [
        (Outcome(Status.STOPPED, bound=9), ("feasible", 10, 9)),
        (Outcome(Status.FEASIBLE, np.ones(1), 12, 7), ("feasible", 10, 8)),
        (Outcome(Status.FEASIBLE, np.ones(1), 9, 7), ("feasible", 9, 8)),
        (Outcome(Status.OPTIMAL, np.ones(1), 10, 10), ("optimal", 10, 10)),
        (Outcome(Status.OPTIMAL, np.ones(1), 12, 12), ("feasible", 10, 8)),
        (Outcome(Status.INFEASIBLE), ("feasible", 10, 8)),
    ],
)
def test_a_solver_cannot_lose_the_patched_plan(solved, expected):
    kept = patches.better_of(solved, Outcome(Status.FEASIBLE, np.zeros(1), 10, 8))
    assert (kept.status, kept.value, kept.bound) == expected

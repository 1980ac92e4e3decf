"""A plan that is not proved optimal still has its ties broken, at no loss in the earlier objectives."""

import itertools

import numpy as np
import pandas as pd
import pytest

import planfront
from planfront.runners.goals import ties
from planfront.runners.goals.stages import Stages
from planfront.runners.problem.sources import problem_of, read_input
from planfront.runners.solvers import patches
from planfront.runners.solvers.outcome import Outcome, Status
from planfront.runners.solvers.run import Run
from planfront.runners.solvers.session import Session
from support import close, linear_tables, seeds

pytestmark = pytest.mark.slow


def fields(count):
    """Return fields of which a tenth must become forest. Any other field can stay for free, and is worth its area."""
    names = [f"z{k}" for k in range(count)]
    areas = np.random.default_rng(0).uniform(80, 95, count).round(2)
    uses = {
        "floor_ratio": 1,
        "demand": [0, round(areas.sum() / 10)],
        "conversion_cost": 1,
        "relocation_cost": 0,
    }
    return {
        "settings": {"model": "landuse"},
        "zones": pd.DataFrame({"zone": names, "area": areas}),
        "uses": pd.DataFrame({"use": ["field", "forest"]} | uses),
        "current": pd.DataFrame({"zone": names, "use": "field", "share": 1}),
        "benefits": pd.DataFrame({"zone": names, "use": "field", "value": 1}),
    }


def assert_no_field_is_cleared(source, result):
    assert result.objectives["cost"] + result.objectives["benefit"] == close(source["zones"]["area"].sum())


def from_unproved_plan(source, x):
    """Return the stages of a run whose first objective was left unproved at this plan, and the problem."""
    problem = problem_of(read_input(source))
    first = next(iter(problem.criteria.values())).cost
    bounds = problem.program.bounds
    plan = np.clip(problem.program.padded(x), bounds.lower, bounds.upper)
    stages = Stages(problem.program.with_rows(first, upper=first @ plan), Run(gap=0.1))
    stages.x = plan
    stages.is_unproved = True
    return stages, problem


def test_a_gap_clears_no_land(solver):
    source = fields(40)
    assert_no_field_is_cleared(source, planfront.solve(source, gap=0.02, solver=solver))


@pytest.mark.parametrize("is_large", [False, True])
def test_the_patches_suffice_when_the_short_search_finds_nothing(monkeypatch, is_large):
    monkeypatch.setattr(ties, "_SEARCH_SECONDS", 0.0)
    monkeypatch.setattr(ties, "_LARGEST_PATCH", 30)
    monkeypatch.setattr(patches, "_LARGE", 0 if is_large else 4000)
    source = fields(120)
    assert_no_field_is_cleared(source, planfront.solve(source, gap=0.05))


def test_a_large_map():
    source = fields(5000)
    assert_no_field_is_cleared(source, planfront.solve(source, gap=0.02))


def test_leximin_clears_no_land():
    source = fields(40)
    goals = {"goal": ["cost", "benefit"], "permissible": [600, 2000], "satisfactory": [346, 2500]}
    source["goals"] = pd.DataFrame(goals)
    result = planfront.solve(source, settings={"objective": "balanced", "refine": "leximin"}, gap=0.3)
    assert_no_field_is_cleared(source, result)


def test_a_search_that_takes_all_its_time_leaves_some_for_the_ties(monkeypatch):
    source, minimise = fields(40), Session.minimise

    def first_runs_out(session, cost, *arguments, **options):
        monkeypatch.setattr(Session, "minimise", minimise)
        outcome = minimise(Session(session.program, Run(gap=0.02)), cost)
        session.run.budget.renew(0.0)
        session.run.budget.must_stop()
        return Outcome(Status.FEASIBLE, outcome.x, outcome.value, outcome.bound)

    monkeypatch.setattr(Session, "minimise", first_runs_out)
    result = planfront.solve(source, time_limit=600)
    assert (result.status, result.cut_short) == ("feasible", True)
    assert_no_field_is_cleared(source, result)


@seeds(4, 20)
def test_a_small_model_gets_the_best_of_its_ties(seed):
    draw = np.random.default_rng(seed)
    cost, gain, weights = draw.integers(0, 4, 12), draw.integers(-9, 30, 12), draw.integers(1, 9, 12)
    need = weights.sum() // 2
    source = linear_tables([("min", cost), ("max", gain)], [(weights, ">=", need)], "binary")
    plans = np.array([x for x in itertools.product([0, 1], repeat=12) if weights @ x >= need])
    start = plans[draw.integers(len(plans))]

    stages, problem = from_unproved_plan(source, start)
    stages.break_ties([problem.criteria["f1"]])
    assert cost @ stages.x[:12] <= cost @ start
    assert gain @ stages.x[:12] == (plans[plans @ cost <= cost @ start] @ gain).max()


def test_a_patch_exchanges_uses_of_equal_cost(monkeypatch):
    monkeypatch.setattr(ties, "_SEARCH_SECONDS", 0.0)
    monkeypatch.setattr(ties, "_LARGEST_PATCH", 7)
    # Each of 30 zones has two uses at the same cost, and the second gains more.
    one_use = [(row, "=", 1) for row in np.kron(np.eye(30), [1, 1])]
    objectives = [("min", np.repeat(np.arange(1, 31), 2)), ("max", [1, 2] * 30)]
    stages, problem = from_unproved_plan(linear_tables(objectives, one_use, "binary"), np.array([1, 0] * 30))
    stages.break_ties([problem.criteria["f1"]])
    assert stages.x[:60].tolist() == [0, 1] * 30


def test_a_depot_that_serves_nobody_is_closed(monkeypatch):
    monkeypatch.setattr(ties, "_attempt", lambda *_: Outcome(Status.STOPPED))
    # One customer takes one of 40 depots, which must be open. All are open at first.
    takes_one = ([1] * 40 + [0] * 40, "=", 1)
    is_open = [(row, "<=", 0) for row in np.hstack([np.eye(40), -np.eye(40)])]
    objectives = [("min", [*range(1, 41)] + [0] * 40), ("min", [0] * 40 + [1] * 40)]
    source = linear_tables(objectives, [takes_one, *is_open], "binary")
    stages, problem = from_unproved_plan(source, np.array([1] + [0] * 39 + [1] * 40))
    stages.break_ties([problem.criteria["f1"]])
    assert stages.x[40:80].tolist() == [1] + [0] * 39


def test_with_no_time_left_the_plan_stands():
    source = linear_tables([("min", [1, 0]), ("max", [0, 1])], [([1, 1], ">=", 1)], "binary")
    stages, problem = from_unproved_plan(source, np.array([1, 0]))
    stages.run.budget.stop()
    stages.break_ties([problem.criteria["f1"]])
    assert (stages.x[:2].tolist(), stages.run.budget.cut_short) == ([1, 0], True)

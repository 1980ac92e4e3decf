"""A solve from a start is never worse than that start."""

import pandas as pd
import pyomo.environ as pyo
import pytest

import planfront
from planfront.models.catalogue import MODELS
from support import close, linear_tables, tables

# Of x0, x1 and x2, any two fit. The best two are worth 9 in f0, and the start is worth 7.
SOURCE = linear_tables([("max", [5, 4, 3]), ("max", [1, 2, 6])], [([1, 1, 1], "<=", 2)], "binary")
START = pd.DataFrame({"variable": ["x1", "x2"], "value": [1, 1]})


def test_a_start_stands_when_there_is_no_time_and_is_beaten_when_there_is(solver):
    hurried = planfront.solve(SOURCE, solver=solver, start=START, time_limit=0)
    assert (hurried.status, hurried.objectives["f0"], hurried.cut_short) == ("feasible", 7, True)
    best = planfront.solve(SOURCE, solver=solver, start=hurried)
    assert (best.status, best.objectives["f0"]) == ("optimal", 9)


def test_a_start_that_is_no_plan_is_told_and_passed_over():
    result = planfront.solve(SOURCE, start=pd.DataFrame({"variable": ["x0", "x1", "x2"], "value": 1}))
    assert (result.status, result.objectives["f0"]) == ("optimal", 9)
    [warning] = result.warnings
    assert "the start is not a plan" in warning
    assert "c0" in warning


@pytest.mark.parametrize(
    ("method", "measure", "value"),
    [("l-shaped", "level", 0.5), ("weighted", "shortfall", 0.5), ("lexicographic", "shortfall", 0.5)],
)
def test_a_start_is_measured_by_the_goals(method, measure, value):
    """The start has 7 of f0, which is halfway from 5 to 9, and all that is wanted of f1."""
    goals = tables(goals="goal,permissible,satisfactory\nf0,5,9\nf1,2,8")
    settings = {"objective": "balanced", "method": method}
    result = planfront.solve(SOURCE | goals, settings=settings, start=START, time_limit=0)
    assert (result.status, result.objectives[measure]) == ("feasible", close(value))


def test_a_start_stands_when_there_is_no_time_to_fill_the_levels(tmp_path):
    result = planfront.solve(SOURCE, settings={"objective": "balanced"}, start=START, time_limit=0)
    assert (result.status, result.objectives) == ("feasible", {"f0": 7, "f1": 8})
    result.write(tmp_path / "plan.html")


def test_a_start_of_a_nonlinear_model_gets_its_objective():
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(0, 3))
    model.cost = pyo.Objective(expr=(model.x - 1) ** 2)
    result = planfront.solve(model, start=pd.DataFrame({"variable": ["x"], "value": [3]}), time_limit=0)
    assert (result.status, result.objectives["cost"]) == ("feasible", close(4))


@pytest.mark.slow
@pytest.mark.parametrize("model", [model for model in MODELS if model != "traffic-equilibrium"])
def test_each_models_own_result_is_a_start(model):
    source = planfront.example(model)
    best = planfront.solve(source)
    again = planfront.solve(source, start=best, time_limit=0)
    assert again.status == "feasible"
    name = again.optimised or list(best.objectives)[-1]
    assert again.objectives[name] == close(best.objectives[name], 1e-5)
    assert planfront.solve(source, start=best).status == best.status


def test_a_start_below_a_filled_level_is_passed_over():
    """The payoff table gives f0 a permissible level of 7, and x2 alone is worth 3."""
    poor = pd.DataFrame({"variable": ["x2"], "value": [1]})
    result = planfront.solve(SOURCE, settings={"objective": "balanced"}, start=poor)
    assert result.status == "optimal"
    assert "the start was not used, since it misses the permissible level of 'f0'" in result.warnings

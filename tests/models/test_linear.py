import pytest

import planfront
from support import close, column, linear_tables

# x + y <= 4.5 and x <= 3. Every plan on the first line ties in f0; f1 then wants the least x.
LAND = [("max", [1, 1]), ("min", [1, 0])], [([1, 1], "<=", 4.5), ([0, 1], "<=", 3)]


def test_ties_are_broken_by_the_other_objectives(solver):
    result = planfront.solve(linear_tables(*LAND, constants=[10, 0]), solver=solver)
    assert (result.status, result.bound, result.gap) == ("optimal", close(14.5), 0)
    assert result.objectives == close({"f0": 14.5, "f1": 1.5})
    assert column(result, "constraints", "constraint", "binding") == {"c0": True, "c1": True}


@pytest.mark.parametrize(("kind", "best"), [("integer", {"f0": 4, "f1": 1}), ("binary", {"f0": 2, "f1": 1})])
def test_types(solver, kind, best):
    assert planfront.solve(linear_tables(*LAND, kind), solver=solver).objectives == best


def test_a_limit_is_the_worst_acceptable_value():
    source = linear_tables(*LAND, constants=[10, 0])
    assert planfront.solve(source, settings={"objective": "f1", "limit.f0": 14}).objectives["f1"] == close(1)
    assert planfront.solve(source, settings={"limit.f1": 0.5}).objectives["f0"] == close(13.5)


def test_a_free_variable(solver):
    source = linear_tables([("min", [1, 0])], [([1, 1], "=", -2)], lower=["-inf", 0], upper=[None, 5])
    assert planfront.solve(source, solver=solver).objectives["f0"] == close(-7)
    assert planfront.solve(source, solver=solver, settings={"variables.x1.upper": None}).status == "unbounded"


def test_an_endless_tie_breaker_only_warns(solver):
    result = planfront.solve(linear_tables([("min", [1, 0]), ("max", [0, 1])], lower=2), solver=solver)
    assert (result.status, result.objectives["f0"]) == ("optimal", 2)
    assert "'f1' can improve without end" in result.warnings[0]


def test_every_problem_at_once():
    source = linear_tables(*LAND)
    source["coefficients"].loc[4, "row"] = "c00"
    source["variables"]["upper"] = [-1, "many"]
    with pytest.raises(planfront.InputError) as caught:
        planfront.check(source)
    places = {(problem.sheet, problem.cell) for problem in caught.value.problems}
    assert places == {("coefficients", "A6"), ("variables", "D2"), ("variables", "D3")}


@pytest.mark.parametrize("setting", [{"objective": "f00"}, {"limit.f00": 1}])
def test_an_unknown_objective_gets_a_suggestion(setting):
    with pytest.raises(planfront.InputError, match="did you mean 'f0'"):
        planfront.solve(linear_tables(*LAND), settings=setting)

import pytest

import planfront
from support import assert_points, close, column, reference, tables


def plot(goals, **changes):
    """Twelve hectares for x and y; z, at most 5, takes no land."""
    sheets = {
        "settings": "setting,value\nmodel,goal",
        "variables": "variable,upper\nx,\ny,\nz,5",
        "constraints": "constraint,sense,rhs\nland,<=,12",
        "coefficients": "row,variable,value\nland,x,1\nland,y,1\ngx,x,1\ngy,y,1\ngz,z,1",
    }
    return tables(goals=goals, **sheets | changes)


LEVELS = "goal,permissible,satisfactory\ngx,0,10\ngy,4,14\ngz,0,4"


def test_l_shaped(solver):
    # 10t + (4 + 10t) = 12 at t = 0.4. Refinement then takes z beyond its satisfactory level.
    result = planfront.solve(plot(LEVELS), solver=solver)
    assert result.objectives == close({"level": 0.4, "gx": 4, "gy": 8, "gz": 5})
    assert column(result, "goals", "goal", "achievement") == close({"gx": 0.4, "gy": 0.4, "gz": 1.25})
    assert column(result, "goals", "goal", "holds_level") == {"gx": True, "gy": True, "gz": False}


def test_45_degrees_is_the_mean_and_the_level_is_capped():
    assert planfront.solve(plot(LEVELS), settings={"opening": 45}).objectives["level"] == close(2.05 / 3)
    assert planfront.solve(plot(LEVELS), settings={"constraints.land.rhs": 30}).objectives["level"] == 1


def test_equal_levels_are_only_a_bound():
    # y >= 7 leaves x = 5, and the mean is over gx and gz alone: (0.5 + 1.25) / 2.
    goals = "goal,permissible,satisfactory,sense\ngx,0,10,\ngy,7,7,max\ngz,0,4,"
    assert planfront.solve(plot(goals), settings={"opening": 45}).objectives["level"] == close(0.875)


def test_blank_levels_come_from_the_payoff_table():
    # Its rows are (12, 0, 5), (0, 12, 5) and (12, 0, 5), so gz is a bound and the land is halved.
    result = planfront.solve(plot("goal,sense\ngx,max\ngy,max\ngz,max"))
    assert result.objectives == close({"level": 0.5, "gx": 6, "gy": 6, "gz": 5})
    assert set(result.tables["goals"]["filled"]) == {"permissible and satisfactory"}


def test_a_level_that_would_be_reversed_is_only_a_bound():
    # gz is 5 throughout the payoff table, which is better than the 3 that satisfies.
    result = planfront.solve(plot("goal,satisfactory,sense\ngx,8,max\ngy,8,max\ngz,3,max"))
    assert result.objectives["level"] == close(0.75)
    assert any("'gz'" in warning and "only a bound" in warning for warning in result.warnings)


@pytest.mark.parametrize("refine", ["sum", "leximin"])
def test_endless_surplus_keeps_the_capped_plan(solver, refine):
    result = planfront.solve(
        plot(LEVELS), settings={"variables.z.upper": None, "refine": refine}, solver=solver
    )
    assert (result.status, result.objectives["level"]) == ("optimal", close(0.4))
    assert result.objectives["gz"] >= 4 - 1e-6
    assert any("without end" in warning for warning in result.warnings)


def test_leximin_in_an_lp(solver):
    # gz holds the level at 0.1. `sum` gives the rest of the land to gx; `leximin` makes x / 10 = y / 30.
    goals = "goal,permissible,satisfactory\ngx,0,10\ngy,0,30\ngz,0,50"
    assert planfront.solve(plot(goals), solver=solver).objectives["gx"] == close(9)
    assert planfront.solve(plot(goals), solver=solver, settings={"refine": "leximin"}).objectives[
        "gx"
    ] == close(3)


def test_weighted_and_lexicographic(solver):
    # gx and gy together lack 4. By weight gx gives way (4 x 1); by priority gy does (4 x 3). gz lacks 1 - 5/8.
    goals = "goal,permissible,satisfactory,sense,weight,priority\ngx,,8,max,1,1\ngy,,8,max,3,2\ngz,0,8,,2,2"
    for method, x, shortfall in (("weighted", 4, 4.75), ("lexicographic", 8, 12.75)):
        result = planfront.solve(plot(goals), settings={"method": method}, solver=solver)
        assert result.objectives == close({"shortfall": shortfall, "gx": x, "gy": 12 - x, "gz": 5})


def test_a_two_sided_target(solver):
    goals = "goal,objective,permissible,satisfactory\nlow,gz,0,2\nhigh,gz,5,2\ngx,,0,10\ngy,,4,14"
    for method in ("l-shaped", "weighted"):
        assert planfront.solve(plot(goals), settings={"method": method}, solver=solver).objectives[
            "gz"
        ] == close(2)
    assert_points(planfront.pareto(plot(goals), solver=solver), [(0, 12), (12, 0)])


def test_goals_need_a_direction_that_agrees():
    with pytest.raises(planfront.InputError, match="expected min or max for 'gx'"):
        planfront.check(plot("goal,permissible,satisfactory\ngx,,10\ngy,4,14\ngz,0,4"))
    source = planfront.example("transport") | tables(
        goals="goal,permissible,satisfactory\ntotal_cost,100,200"
    )
    with pytest.raises(planfront.InputError, match="goals!C2: for 'total_cost' less is better"):
        planfront.check(source)


@pytest.mark.parametrize(
    "name",
    [
        *(f"{model}-{case}" for model in ("goal", "expected-utility") for case in (0, 1, 2, "hand")),
        *("public-priceler-weighted", "public-beaver-creek"),
    ],
)
def test_reference_case(name, solver):
    folder, expected = reference(name)
    result = planfront.solve(folder, solver=solver)
    assert result.status == "optimal"
    assert {key: result.objectives[key] for key in expected["solve"]} == close(expected["solve"])

import pytest

import planfront
from support import close, column, tables


def street(**changes):
    """x + y = 14. Drivers (0.7) want (12, 5), a distance of 13; residents (0.3) want (3, 4), a distance of 5.
    Each is best served on its own ray: drivers 14/17 at x = 168/17, residents 2 at x = 6. At the drivers'
    plan residents get 35/34, and at the residents' plan drivers get 1/2."""
    sheets = {
        "settings": "setting,value\nmodel,expected-utility",
        "variables": "variable\nx\ny",
        "constraints": "constraint,sense,rhs\nwidth,<=,14",
        "coefficients": "row,variable,value\nwidth,x,1\nwidth,y,1\ngx,x,1\ngy,y,1",
        "goals": "goal,permissible,satisfactory\ngx,0,12\ngy,0,5",
        "scenarios": "scenario,probability\ndrivers,0.7\nresidents,0.3",
        "targets": "scenario,goal,satisfactory\nresidents,gx,3\nresidents,gy,4",
    }
    return tables(**sheets | changes)


@pytest.mark.parametrize(
    ("scale", "x", "utility"),
    [
        ("goal", 6, 0.7 / 2 + 0.3 * 2),
        ("distance", 168 / 17, 0.7 * 13 * 14 / 17 + 0.3 * 5 * 35 / 34),
        ("optimum", 168 / 17, 0.7 + 0.3 * 35 / 68),
    ],
)
def test_scales(solver, scale, x, utility):
    result = planfront.solve(street(), settings={"scale": scale}, solver=solver)
    assert result.objectives == close({"expected_utility": utility, "gx": x, "gy": 14 - x})


def test_best_and_regret():
    result = planfront.solve(street())
    assert column(result, "scenarios", "scenario", "best") == close({"drivers": 14 / 17, "residents": 2})
    assert column(result, "scenarios", "scenario", "regret") == close(
        {"drivers": 14 / 17 - 0.5, "residents": 0}
    )


def test_merge_solves_for_the_mean_targets():
    # They are (9.3, 4.7), which the width just meets.
    result = planfront.solve(street(), settings={"merge": "yes"})
    utility = 0.7 * 9.3 / 12 + 0.3 * 4.7 / 4
    assert result.objectives == close({"level": 1, "expected_utility": utility, "gx": 9.3, "gy": 4.7})


def test_uncertain_angles_alone():
    # All of y is worth 0.9 x (14/5) / 2 to the mean and nothing to the L; the corner is worth only 14/17.
    source = street(scenarios="scenario,probability,opening\nsharp,0.1,0\nflat,0.9,45")
    del source["targets"]
    assert planfront.solve(source).objectives == close({"expected_utility": 1.26, "gx": 0, "gy": 14})


def test_targets_can_stand_in_for_a_blank_level():
    targets = "scenario,goal,satisfactory\nresidents,gx,3\nresidents,gy,4\ndrivers,gx,12\ndrivers,gy,5"
    result = planfront.solve(street(goals="goal,permissible\ngx,0\ngy,0", targets=targets))
    assert (result.objectives["expected_utility"], result.warnings) == (close(0.95), [])


def test_bad_scenarios_are_all_named():
    changes = {"scenarios.drivers.probability": 0.6, "targets.residents.gx.satisfactory": -1}
    with pytest.raises(planfront.InputError, match=r"(?s)sum to 1, not 0\.9.*more is better"):
        planfront.check(street(), settings=changes)

import itertools

import numpy as np
import pandas as pd
import pytest

import planfront
from support import close, column, seeds


def district(costs, demands, areas=None, **settings):
    """`costs` has a row for each zone, and a column for each use."""
    zones, uses = [f"z{i}" for i in range(len(costs))], [f"u{k}" for k in range(len(demands))]
    rows = [
        (i, k, cost) for i, own in zip(zones, costs, strict=True) for k, cost in zip(uses, own, strict=True)
    ]
    figures = {"floor_ratio": 1, "demand": demands, "conversion_cost": 0, "relocation_cost": 0}
    return {
        "settings": {"model": "landuse", "joint": "no"} | settings,
        "zones": pd.DataFrame({"zone": zones, "area": 1 if areas is None else areas}),
        "uses": pd.DataFrame({"use": uses} | figures),
        "zone_costs": pd.DataFrame(rows, columns=["zone", "use", "conversion_cost"]),
    }


def test_the_first_use_takes_what_the_second_needs_more(solver):
    result = planfront.solve(district([[1, 2], [3, 9]], [1, 1]), solver=solver)
    assert (result.status, result.objectives["cost"]) == ("optimal", close(1 + 9))
    assert column(result, "comparison", "plan", "saving") == close({"use by use": 0, "joint": 10 - (3 + 2)})


def test_with_mixing_the_first_use_takes_only_what_it_needs(solver):
    result = planfront.solve(district([[1, 2], [3, 9]], [0.5, 1], mixed="yes"), solver=solver)
    assert result.objectives["cost"] == close(0.5 * 1 + (0.5 * 2 + 0.5 * 9))
    assert column(result, "comparison", "plan", "saving")["joint"] == close(6 - (0.5 * 3 + 2))


def test_a_tie_goes_the_way_of_later_uses(solver):
    for costs in ([[1, 2], [1, 9]], [[1, 9], [1, 2]]):
        assert planfront.solve(district(costs, [1, 1]), solver=solver).objectives["cost"] == close(3)


def test_the_use_that_is_left_no_room_is_named():
    result = planfront.solve(district([[1, 1], [5, 1]], [1, 2], areas=[2, 1]))
    assert result.status == "infeasible"
    assert result.explanation[0] == "The demand of u1 (2, uses!C3) cannot be met on the land left by u0."


def test_a_limit_does_not_steer_the_turns():
    assert planfront.solve(district([[1, 2], [3, 9]], [1, 1], **{"limit.cost": 6})).status == "infeasible"


def test_there_is_no_front_or_export(tmp_path):
    for task in (planfront.pareto, lambda source: planfront.export(source, tmp_path / "x.lp")):
        with pytest.raises(planfront.InputError, match="only solve and sweep"):
            task(district([[1, 2], [3, 9]], [1, 1]))


@seeds(4, 20)
def test_against_brute_force(seed):
    chance = np.random.default_rng(seed)
    costs, areas, demands = chance.integers(1, 5, (6, 3)), chance.integers(1, 4, 6), chance.integers(1, 5, 3)
    plans = np.array(list(itertools.product(range(4), repeat=6)))  # 3 is vacant
    total = 0
    for use, demand in enumerate(demands):
        plans = plans[(plans == use) @ areas >= demand]
        paid = (plans == use) @ (areas * costs[:, use])
        plans, total = plans[paid == paid.min(initial=999)], total + paid.min(initial=999)
    result = planfront.solve(district(costs, demands, areas))
    assert result.objectives.get("cost") == (close(total) if len(plans) else None)

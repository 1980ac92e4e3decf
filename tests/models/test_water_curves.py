import itertools

import numpy as np
import pandas as pd
import pytest

import planfront
from support import close, seeds

TOWN = {
    "city": "town",
    "supply_permissible": 10,
    "supply_satisfactory": 30,
    "sewage_permissible": 8,
    "sewage_satisfactory": 24,
    "supply_funds": 20,
    "sewage_funds": 12,
    "return_rate": 0.8,
    "treated_quality": 10,
    "raw_quality": 10,
    "quality_permissible": 50,
    "quality_target": 1,
}
RIVER = {
    "model": "water",
    "river_flow": 100,
    "river_quality": 1,
    "dam_max": 0,
    "dam_unit_cost": 1,
    "budget": 0,
}


def basin(points, town=(), **settings):
    return {
        "settings": RIVER | settings,
        "cities": pd.DataFrame([TOWN | {"sewage_unit_cost": 1} | dict(town)]),
        "cost_curves": pd.DataFrame(points, columns=["work", "city", "size", "cost"]),
    }


def test_economies_of_scale_are_not_had_before_they_are_paid_for(solver):
    # The first 10 cost 20 and the next 20 cost 10. The funds and a subsidy of 4 buy 10 + 4 / 0.5 = 18.
    points = [("supply", "town", 10, 20), ("supply", "town", 30, 30)]
    result = planfront.solve(basin(points, budget=4, objective="supply_level"), solver=solver)
    assert result.objectives["supply_level"] == close(0.4, 1e-5)
    assert result.tables["cities"].loc[0, ["water_plant", "supply_subsidy"]].tolist() == close([18, 4], 1e-5)


def test_no_size_passes_the_last_point():
    result = planfront.solve(basin([("supply", "", 16, 1)], budget=99, objective="supply_level"))
    assert result.objectives["supply_level"] == close(0.3, 1e-5)


def test_the_dam_has_a_curve():
    # The river gives 10. A budget of 7 adds 2 for 6, and then 4 more at a quarter each.
    points = [("supply", "", 30, 1), ("dam", "", 2, 6), ("dam", "", 10, 8)]
    source = basin(points, river_flow=10, dam_max=50, dam_unit_cost=None, budget=7, objective="supply_level")
    result = planfront.solve(source)
    assert result.tables["dam"].loc[0, ["added_flow", "cost"]].tolist() == close([6, 7], 1e-5)


def test_straight_curves_give_the_plan_of_unit_costs():
    source = planfront.example("water")
    dam = dict(source["settings"].to_numpy())["dam_unit_cost"]
    points = [("dam", "", size, size * dam) for size in (1, 500)]
    for city, kind, size in itertools.product(
        source["cities"].itertuples(), ("supply", "sewage"), (0.5, 500)
    ):
        points.append((kind, city.city, size, size * getattr(city, f"{kind}_unit_cost")))
    curved = source | {
        "cities": source["cities"].drop(columns=["supply_unit_cost", "sewage_unit_cost"]),
        "cost_curves": pd.DataFrame(points, columns=["work", "city", "size", "cost"]),
    }
    assert planfront.solve(curved).objectives == close(planfront.solve(source).objectives, 1e-4)


@seeds(3, 12)
def test_against_a_grid_of_subsidies(seed):
    chance = np.random.default_rng(seed)
    sizes = {"supply": [0, 10, 15, 22, 28], "sewage": [0, 8, 12, 17, 25]}
    costs = {kind: np.cumsum([0, 5, *chance.integers(1, 12, 3)]) for kind in sizes}
    funds = {kind: float(chance.uniform(5, 20)) for kind in sizes}
    budget, weight = float(chance.uniform(0, 12)), float(chance.uniform(0.02, 0.5))
    town = {f"{kind}_funds": money for kind, money in funds.items()}
    town |= {"raw_quality": 25, "quality_permissible": 8}
    points = [
        (kind, "town", *point) for kind in sizes for point in zip(sizes[kind], costs[kind], strict=True)
    ]
    result = planfront.solve(basin(points, town, budget=budget, supply_weight=weight, quality_weight=1))

    # Under any two subsidies the town reaches its best level; the nation picks D, and has the most treated.
    first, second, part = np.meshgrid(*[np.linspace(0, 1, 101)] * 3, sparse=True)
    supply_cap = np.interp(funds["supply"] + budget * first, costs["supply"], sizes["supply"])
    sewage_cap = np.interp(funds["sewage"] + budget * (1 - first) * second, costs["sewage"], sizes["sewage"])
    level = np.minimum((supply_cap - 10) / 20, (sewage_cap - 8) / 16)
    supply = 10 + 20 * level + part * (supply_cap - 10 - 20 * level)
    sewage = np.minimum(sewage_cap, 0.8 * supply)
    quality = (100 - supply + 10 * sewage + 25 * (0.8 * supply - sewage)) / (100 - 0.2 * supply)
    best = (weight * (supply - 10) / 20 + (8 - quality) / 7)[quality <= 8].max()
    assert result.status == "optimal"
    assert best - 1e-5 <= result.objectives["weighted"] <= best + 4e-3


@pytest.mark.parametrize(
    ("points", "cell", "words"),
    [
        ([("supply", "", 20, 9), ("supply", "", 30, 9)], "D3", "expected more than 9"),
        ([("supply", "", 0, 3), ("supply", "", 30, 9)], "D2", "starts at (0, 0)"),
        ([("supply", "", "large", 3)], "C2", "a number of at least 0"),
        ([("supply", "", 9, 3)], "C2", "the permissible levels of 'town' take 10"),
        ([("supply", "", 30, 3), ("dam", "town", 5, 5)], "B3", "the dam is no city's"),
        ([("sewage", "", 30, 3)], "A2", "supply_unit_cost: expected a number, or a curve"),
    ],
)
def test_a_bad_curve_is_refused_by_its_cell(points, cell, words):
    with pytest.raises(planfront.InputError) as refusal:
        planfront.check(basin(points))
    (problem,) = refusal.value.problems
    assert (problem.cell, words in problem.message) == (cell, True)

"""Every model with every goal method: what is reported as proved is what the result tables add up to."""

import functools
import itertools

import numpy as np
import pandas as pd
import pytest

import planfront
from examples import WITH_GOALS, from_tables, sample
from support import SOLVERS, close

pytestmark = pytest.mark.slow

METHODS = {
    "l-shaped": {},
    "opened": {"opening": 20, "refine": "none"},
    "leximin": {"refine": "leximin"},
    "weighted": {"method": "weighted"},
    "lexicographic": {"method": "lexicographic"},
    "expected_utility": {"objective": "expected_utility"},
}
# The objective with a two-sided target, and another that pulls the plan away from it.
PAIRS = {
    "coastal": [("industry", "beach")],
    "coastal-b": [("industry", "beach")],
    "transport": [("worst_unit_cost", "total_cost"), ("total_cost", "worst_unit_cost")],
    "linear": [("upkeep", "people_served")],
    "goal": [("cost", "homes")],
    "expected-utility": [("cost", "relief")],
    "terminal": [("worst_unit_cost", "cost"), ("cost", "time")],
    "traffic": [("cost", "time")],
    "water": [
        ("supply_level", "quality_level"),
        ("quality_level", "supply_level"),
        ("weighted", "supply_level"),
    ],
    "flood": [("margin", "cost"), ("safety_ratio", "margin"), ("cost", "margin")],
    "landuse": [("cost", "relocated")],
    "landuse-dynamic": [("cost", "relocated")],
}


@functools.cache
def best_value(model, name):
    """At money 1, and the way in which it gets worse."""
    source = sample(model)
    if "coefficients" in source:  # their own best may be to do nothing
        result = planfront.solve(source)
    else:
        result = planfront.solve(source, settings={"objective": name})
    return result.objectives[name], 1 if result.senses[name] == "min" else -1


def with_goals(model, aimed, other, money, is_two_sided):
    """The target is a tenth worse than the best, so that slack in a helper variable would be the easy way to it."""
    source, rows = sample(model, money), []
    for name, shares in ((aimed, [(0.3, 0.1), (0.02, 0.1)][: 1 + is_two_sided]), (other, [(2.0, -0.1)])):
        best, way = best_value(model, name)
        is_money = name.endswith("cost") or name == "upkeep" or model.startswith("coastal")
        for levels in shares:
            levels = (best + way * max(abs(best), 0.1) * np.array(levels)) * (money if is_money else 1)
            rows.append((f"g{len(rows)}", name, *levels))
    source["goals"] = pd.DataFrame(rows, columns=["goal", "objective", "permissible", "satisfactory"])
    source["scenarios"] = pd.DataFrame(
        {"scenario": ["a", "b"], "probability": [0.4, 0.6], "opening": [0, 45]}
    )
    source.pop("targets", None)
    if model in ("goal", "expected-utility"):
        kept = [aimed, other, *source["constraints"]["constraint"]]
        source["coefficients"] = source["coefficients"][source["coefficients"]["row"].isin(kept)]
    return source


def cases():
    """The quick ones take each pair through two methods."""
    pairs = [(model, *pair) for model in WITH_GOALS for pair in PAIRS[model]]
    for (i, pair), (j, method) in itertools.product(enumerate(pairs), enumerate(METHODS)):
        for k, (money, is_two_sided) in enumerate([(1, True), (1e9, True), (1, False), (1e9, False)]):
            solver = "auto" if pair[0] == "water" else SOLVERS[(i + j + k // 2) % 4]
            is_quick = k == i % 2 and j in (i % 6, (i + 3) % 6)
            yield pytest.param(
                *pair, method, money, is_two_sided, solver, marks=[] if is_quick else [pytest.mark.slow]
            )


@pytest.mark.parametrize(
    ("model", "aimed", "other", "method", "money", "is_two_sided", "solver"), list(cases())
)
def test_the_tables_bear_out_the_proof(model, aimed, other, method, money, is_two_sided, solver):
    source = with_goals(model, aimed, other, money, is_two_sided)
    result = planfront.solve(source, settings={"objective": "balanced"} | METHODS[method], solver=solver)
    assert result.status == "optimal"
    values, goals = from_tables(model, source, result.tables), source["goals"]
    for name in values.keys() & result.objectives.keys():
        assert result.objectives[name] == pytest.approx(values[name], rel=1e-8, abs=1e-8)
    reached = goals["objective"].map(values)
    achieved = ((reached - goals["permissible"]) / (goals["satisfactory"] - goals["permissible"])).to_numpy()
    assert achieved.min() > -1e-4
    slope = np.tan(np.radians(20))
    expected = {
        "opened": min(
            1, ((achieved + slope * (achieved.sum() - achieved)) / (1 + slope * (len(goals) - 1))).min()
        ),
        "weighted": np.maximum(0, 1 - achieved).sum(),
        "lexicographic": np.maximum(0, 1 - achieved).sum(),
        "expected_utility": 0.4 * achieved.min() + 0.6 * achieved.mean(),
    }.get(method, min(1, achieved.min()))
    assert result.bound == close(expected, 1e-6)
    # The unit of money changes nothing.
    if money != 1:
        plain = with_goals(model, aimed, other, 1, is_two_sided)
        settings = {"objective": "balanced"} | METHODS[method] | {"refine": "none"}
        assert result.bound == close(planfront.solve(plain, settings=settings).bound, 1e-4)

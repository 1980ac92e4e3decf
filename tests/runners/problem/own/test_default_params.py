"""A Param that is left to its default, as a bound or as the side of a constraint."""

import pandas as pd
import pyomo.environ as pyo
import pytest

import planfront
from support import close, column


def farm(model, is_indexed, is_mutable, use):
    """Add a farm of 12 ha, on which no crop may have more than 8. Rice earns 3 and oats 2."""
    index = [model.CROPS] if is_indexed else []
    model.largest = pyo.Param(*index, default=8, mutable=is_mutable)

    def largest(m, crop):
        return m.largest[crop] if is_indexed else m.largest

    model.area = pyo.Var(model.CROPS, bounds=lambda m, c: (0, largest(m, c) if use == "bound" else None))
    if use == "side":
        model.cap = pyo.Constraint(model.CROPS, rule=lambda m, c: m.area[c] <= largest(m, c))
    model.fits = pyo.Constraint(rule=lambda m: sum(m.area.values()) <= 12)
    model.gain = pyo.Objective(
        rule=lambda m: sum(m.profit[c] * m.area[c] for c in m.CROPS), sense=pyo.maximize
    )
    return model


def concrete():
    model = pyo.ConcreteModel()
    model.CROPS = pyo.Set(initialize=["rice", "oats"])
    model.profit = pyo.Param(model.CROPS, initialize={"rice": 3, "oats": 2})
    return model


def abstract():
    model = pyo.AbstractModel()
    model.CROPS = pyo.Set()
    model.profit = pyo.Param(model.CROPS)
    return model


@pytest.mark.parametrize("use", ["bound", "side"])
@pytest.mark.parametrize("is_mutable", [False, True])
@pytest.mark.parametrize("is_indexed", [False, True])
def test_every_source_of_data_solves(is_indexed, is_mutable, use, tmp_path):
    dat = tmp_path / "farm.dat"
    dat.write_text("set CROPS := rice oats; param profit := rice 3 oats 2;")
    sheets = {"crops": pd.DataFrame({"crop": ["rice", "oats"], "profit": [3, 2]})}
    form = (is_indexed, is_mutable, use)
    results = [
        planfront.solve(farm(concrete(), *form)),
        planfront.solve(dat, model=farm(abstract(), *form)),
        planfront.solve(sheets, model=farm(abstract(), *form)),
    ]
    assert [result.objectives["gain"] for result in results] == close([3 * 8 + 2 * 4] * 3)


def test_a_default_is_advised_on_and_swept():
    model = farm(concrete(), is_indexed=False, is_mutable=True, use="bound")
    sweep = planfront.sweep(model, {"largest": [7, 9]})
    assert list(sweep.table["gain"]) == close([3 * 7 + 2 * 5, 3 * 9 + 2 * 3])

    model.contract = pyo.Constraint(expr=model.area["rice"] >= 9)
    result = planfront.solve(model)
    assert result.status == "infeasible"
    assert column(result, "changes", "requirement", "needed") == {
        "largest in the upper bound of area[rice]": 9
    }

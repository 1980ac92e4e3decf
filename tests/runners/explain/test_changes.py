"""Typing in an infeasible result's `changes` gives a plan."""

import numpy as np
import pandas as pd
import pytest

import planfront
from examples import WITH_GOALS, sample
from support import SOLVERS, applied, column, linear_tables, seeds, tables

pytestmark = pytest.mark.slow

# Figures that, multiplied by so much, leave a model with no plan.
SQUEEZES = {
    "coastal-b": ("activities", "standard", 0.02),
    "transport": ("sources", "supply", 0.4),
    "linear": ("constraints", "rhs", -0.1),
    "goal": ("constraints", "rhs", 0.1),
    "expected-utility": ("constraints", "rhs", 0.1),
    "terminal": ("terminals", "capacity", 0.2),
    "traffic": ("links", "capacity", 0.15),
    "water": ("cities", "quality_permissible", 0.5),
    "flood": ("points", "capacity", 0.3),
    "landuse": ("uses", "demand", 400),
    "landuse-dynamic": ("demand", "demand", 30),
}


@pytest.mark.parametrize("model", WITH_GOALS)
@seeds(1, 7)
def test_changes_give_a_plan(model, seed):
    """With figures squeezed, a limit out of reach, or both."""
    draw, source = np.random.default_rng(seed), sample(model, [1, 1e9][seed // 2 % 2])
    solver = "auto" if model == "water" else SOLVERS[(seed + len(model)) % 4]
    if "goals" in source:
        is_cost = source["goals"]["goal"] == "cost"
        for level in ("permissible", "satisfactory"):
            source["goals"][level] = source["goals"][level] * np.where(is_cost, [1, 1e9][seed // 2 % 2], 1)
        source.pop("targets", None)
    plan = planfront.solve(source)
    name = str(draw.choice([name for name in plan.units if plan.objectives[name]]))
    if seed % 3 or model not in SQUEEZES:
        best = planfront.solve(source, settings={"objective": name, "refine": "none"}).objectives[name]
        source["settings"][f"limit.{name}"] = best + max(abs(best), 1) * (
            0.1 if plan.senses[name] == "max" else -0.1
        )
    if seed % 3 < 2 and model in SQUEEZES:
        table, heading, factor = SQUEEZES[model]
        figures = source[table][heading] * factor * draw.uniform(0.8, 1.2, len(source[table]))
        source[table] = source[table].assign(**{heading: figures})
        if model == "water":
            source[table] = source[table].assign(quality_permissible=figures / 4, quality_target=0.0)
    source["settings"] = pd.DataFrame(source["settings"].items(), columns=["setting", "value"])
    result = planfront.solve(source, solver=solver)
    assert result.status == "infeasible"
    assert planfront.solve(applied(source, result), solver=solver).status == "optimal"


@seeds(8, 24)
def test_an_equation_gets_every_digit(seed):
    draw = np.random.default_rng(seed)
    grants = draw.integers(10**8, 10 ** draw.integers(9, 13), 4) / 100
    source = linear_tables([("max", [1, 2, 3, 4])], [(grants, "=", round(grants[:3].sum() * 0.99))], "binary")
    source["settings"] = pd.DataFrame({"setting": ["model"], "value": ["linear"]})
    result = planfront.solve(source, solver=SOLVERS[seed % 4])
    needed = result.tables["changes"]["needed"].item()
    assert f"{needed:,.2f}".rstrip("0").rstrip(".") in " ".join(result.explanation)
    assert planfront.solve(applied(source, result), solver=SOLVERS[seed % 4]).status == "optimal"


def test_a_link_that_its_background_closes_needs_room_for_both(solver):
    source = tables(
        settings="setting,value\nmodel,traffic\nobjective,time",
        links="link,from,to,time,capacity,background,max_capacity\nbridge,a,b,1,40,90,60",
        trips="origin,destination,trips\na,b,25",
    )
    result = planfront.solve(source, solver=solver)
    assert column(result, "changes", "requirement", "needed") == {"the capacity of link bridge": 115}


def test_only_alternatives_that_work_are_offered():
    # Any plan costs 4 a tonne. More supply alone would leave the limit of 20 broken.
    source = tables(
        settings="setting,value\nmodel,transport\nlimit.total_cost,20",
        sources="source,supply\ns,7",
        destinations="destination,demand\nd,9",
        costs="source,destination,cost\ns,d,4",
    )
    result = planfront.solve(source)
    assert column(result, "changes", "requirement", "needed") == {
        "the demand of d": 7,
        "the limit on total_cost": 28,
    }
    assert "instead" not in " ".join(result.explanation)

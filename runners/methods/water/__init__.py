"""Confirms a river basin plan city by city, and sets it beside one joint plan."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from scipy.optimize import linprog

from ....models.formulation import frame
from ....models.water.curves import DAM, Curve, curves_of
from ....models.water.tables import City, cities_of, joint_parameters
from ...problem.problem import Problem
from ...results.answers import Result
from ...solvers.outcome import SolverError
from ...solvers.run import Run
from ...tasks.method import Method
from ...tasks.solve import best_plan

_AGREEMENT = 1e-5


def best_level(city: City, supply_subsidy: float, sewage_subsidy: float) -> float:
    """The optimum of the city's own LP over (D, w, level), which shares nothing with the two-level model."""
    unit = max(city.supply_satisfactory, city.sewage_satisfactory) or 1.0

    def sizes(least: float, money: float, curve: Curve) -> tuple[float, float]:
        return least / unit, max(least, curve.affordable(money)) / unit

    solved = linprog(
        [0, 0, -1],
        A_ub=[
            [-1, 0, (city.supply_satisfactory - city.supply_permissible) / unit],
            [0, -1, (city.sewage_satisfactory - city.sewage_permissible) / unit],
            [-city.return_rate, 1, 0],
        ],
        b_ub=[-city.supply_permissible / unit, -city.sewage_permissible / unit, 0],
        bounds=[
            sizes(city.supply_permissible, city.supply_funds + supply_subsidy, city.supply_curve),
            sizes(city.sewage_permissible, city.sewage_funds + sewage_subsidy, city.sewage_curve),
            (-_AGREEMENT, 1),
        ],
    )
    if solved.x is None or not solved.success:
        raise SolverError(f"the plan failed its confirmation: {city.city} has no plan at its subsidies")
    return float(solved.x[2]) + 0.0


def confirm(problem: Problem, result: Result) -> None:
    """Raises SolverError unless each city would build its part, and the river and budget bear the whole."""

    def require(amount: float, limit: float, what: str, size: float = 0.0) -> None:
        if not amount <= limit + _AGREEMENT * max(limit, size):
            raise SolverError(f"the plan failed its confirmation: {what} ({amount:.8g} against {limit:.8g})")

    given, tables = problem.dataset.settings, result.tables
    dam = float(tables["dam"]["added_flow"].iloc[0])
    flow, quality = given["river_flow"] + dam, given["river_quality"]
    of_dam = curves_of(problem.dataset)[DAM]
    require(dam, min(given["dam_max"], of_dam.largest), "the dam is too large", flow)
    spent, works, levels = of_dam.cost(dam), 0.0, []
    rows: Any = zip(
        cities_of(problem.dataset),
        tables["cities"].itertuples(),
        tables["river"].itertuples(),
        strict=True,
    )
    for city, built, reach in rows:
        supply, sewage, name = built.water_plant, built.sewage_plant, city.city
        levels.append(best_level(city, built.supply_subsidy, built.sewage_subsidy))
        require(levels[-1], built.level, f"{name} would build a plan with a higher level", 1.0)
        require(built.level, levels[-1], f"{name} cannot pay for its level", 1.0)
        require(supply + given["min_flow"], flow, f"{name} takes too much of the river")
        left, returned = max(0.0, flow - supply), city.return_rate * supply
        require(sewage, returned, f"{name} treats more than it returns", supply)
        flow = left + returned
        if returned:
            quality = (
                quality * left + city.treated_quality * sewage + city.raw_quality * (returned - sewage)
            ) / flow
        require(quality, city.quality_permissible, f"the river is too polluted below {name}")
        require(
            quality,
            reach.quality,
            f"the river is more polluted below {name} than reported",
            city.quality_permissible,
        )
        spent += built.supply_subsidy + built.sewage_subsidy
        works += city.supply_curve.cost(supply) + city.sewage_curve.cost(sewage)
    require(spent, given["budget"], "the budget is overspent", works)
    tables["cities"]["best_level"] = levels


def compare(problem: Problem, result: Result, run: Run) -> None:
    if not result.objectives:
        return
    # Goal levels filled from a payoff table would differ between the two models, so goals are not compared.
    objective = result.optimised if result.optimised in problem.criteria else "weighted"
    jointly = replace(problem.formulation, parameters=joint_parameters)
    joint = problem.of(lambda given: replace(given, formulation=jointly), run.budget)
    try:
        own = result if objective == result.optimised else best_plan(problem, run, objective, explain=False)
        plans = {"two-level": own, "joint": best_plan(joint, run, objective, explain=False)}
    except SolverError as error:
        result.warnings.append(f"there is no comparison with a joint plan: {error}")
        return
    if not all(plan.objectives for plan in plans.values()):
        result.warnings.append("there is no comparison with a joint plan: its search ended without one")
        return
    table = frame(
        (
            (label, p.status.value, objective, *map(p.objectives.get, problem.criteria))
            for label, p in plans.items()
        ),
        "plan status optimised weighted supply_level quality_level",
    )
    table["cost_of_autonomy"] = (table[objective].max() - table[objective]).round(7)
    result.tables["comparison"] = table


METHOD = Method(confirm=confirm, compare=compare)

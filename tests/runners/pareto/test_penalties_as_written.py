"""Penalties as modellers write them: behind a named total, on a forbidden route, or under a limit."""

import itertools

import numpy as np
import pandas as pd
import pyomo.environ as pyo
import pytest

import planfront
from exact import exact, nondominated
from support import SOLVERS, assert_points, close, linear_tables, seeds


def units_to_build(seed, form):
    """Whole plants against a demand. Returns the model and its exact front of cost and emissions."""
    draw = np.random.default_rng(seed)
    cost, co2, size = draw.uniform(50, 900, 7).round(2), draw.integers(1, 30, 7), draw.integers(20, 300, 7)
    penalty, demand = 10.0 ** draw.integers(6, 12), int(size.sum() * draw.choice([0.5, 1.1]))
    m = pyo.ConcreteModel()
    m.build = pyo.Var(range(7), within=pyo.Binary)
    m.unserved = pyo.Var(within=pyo.NonNegativeIntegers if form != "tied" else pyo.NonNegativeReals)
    built = sum(int(s) * m.build[j] for j, s in enumerate(size))
    m.demand = pyo.Constraint(expr=built + m.unserved == demand)
    works = sum(float(c) * m.build[j] for j, c in enumerate(cost))
    total = works + penalty * m.unserved
    if form == "named":
        m.works, m.total = pyo.Var(within=pyo.NonNegativeReals), pyo.Var()
        m.of_works = pyo.Constraint(expr=m.works == works)
        m.of_total = pyo.Constraint(expr=m.works + penalty * m.unserved == m.total)
        total = m.total
    m.cost, m.co2 = (
        pyo.Objective(expr=total),
        pyo.Objective(expr=sum(int(e) * m.build[j] for j, e in enumerate(co2))),
    )
    plans = np.array([x for x in itertools.product([0, 1], repeat=7) if size @ x <= demand])
    costs = plans @ exact(cost) + (demand - plans @ size).astype(object) * int(penalty)
    return m, np.array(nondominated(zip(costs, plans @ co2, strict=True)), dtype=float)


@pytest.mark.parametrize("form", ["plain", "tied", "named"])
@seeds(4, 12)
def test_whole_plants_give_the_exact_front(form, seed):
    model, expected = units_to_build(seed, form)
    front = planfront.pareto(model, solver=SOLVERS[seed % 4])
    assert front.complete
    assert front.points.to_numpy() == pytest.approx(expected, rel=1e-15)


def dispatch(seed, penalty, is_named, has_fixed_costs):
    """Three plants over four periods. With no penalty, all demand must be served."""
    draw, m = np.random.default_rng(seed), pyo.ConcreteModel()
    fuel, co2 = np.sort(draw.uniform(20, 90, 3)).round(2), -np.sort(-draw.uniform(0.1, 1, 3)).round(2)
    most, demand, fixed = draw.integers(300, 700, 3), draw.integers(200, 800, 4), draw.integers(100, 9000, 3)
    m.output = pyo.Var(range(3), range(4), bounds=lambda _, g, t: (0, int(most[g])))
    m.unserved = pyo.Var(range(4), bounds=(0, None if penalty else 0))
    m.rows = pyo.ConstraintList()
    for t in range(4):
        m.rows.add(sum(m.output[:, t]) + m.unserved[t] == int(demand[t]))
    total = sum(fuel[g] * x for (g, _), x in m.output.items()) + penalty * sum(m.unserved.values())
    if has_fixed_costs:
        m.built = pyo.Var(range(3), within=pyo.Binary)
        total += sum(int(fixed[g]) * m.built[g] for g in range(3))
        for (g, _), x in m.output.items():
            m.rows.add(x <= int(most[g]) * m.built[g])
    if is_named:
        m.total = pyo.Var(within=pyo.NonNegativeReals)
        m.rows.add(m.total == total)
        total = m.total
    m.cost, m.co2 = (
        pyo.Objective(expr=total),
        pyo.Objective(expr=sum(co2[g] * x for (g, _), x in m.output.items())),
    )
    return m


@pytest.mark.parametrize("has_fixed_costs", [False, True])
@pytest.mark.parametrize("is_named", [False, True])
@seeds(4, 20)
def test_a_penalty_leaves_the_plans_that_pay_none_as_they_were(seed, is_named, has_fixed_costs):
    plain = planfront.pareto(dispatch(seed, 0, False, has_fixed_costs), solver="highs")
    model = dispatch(seed, 10.0 ** (6 + seed % 6), is_named, has_fixed_costs)
    front = planfront.pareto(model, solver=SOLVERS[seed % 4])
    assert front.complete or "may not be complete" in front.warnings[-1]
    assert front.complete or has_fixed_costs or seed % 6 == 5
    found = front.points.to_numpy()
    assert all(np.isclose(found, point, rtol=2e-6).all(axis=1).any() for point in plain.points.to_numpy())
    assert found[-1, 1] == 0


def routes(seed, forbidden):
    """Some routes cost `forbidden`, or are absent if that is None."""
    draw = np.random.default_rng(seed)
    costs = pd.DataFrame(itertools.product("abcd", "uvwxy"), columns=["source", "destination"])
    costs["cost"] = draw.uniform(2, 40, 20).round(2)
    costs.loc[[draw.integers(0, 5), 5 + draw.integers(0, 5), 19], "cost"] = forbidden
    return {
        "settings": {"model": "transport"},
        "sources": pd.DataFrame({"source": list("abcd"), "supply": draw.integers(300, 400, 4)}),
        "destinations": pd.DataFrame({"destination": list("uvwxy"), "demand": draw.integers(100, 240, 5)}),
        "costs": costs.dropna(),
    }


@seeds(8, 24)
def test_a_forbidden_route_is_as_good_as_none(seed):
    absent, dear, solver = routes(seed, None), routes(seed, 10.0 ** (6 + seed % 7)), SOLVERS[seed % 4]
    for settings in ({}, {"objective": "total_cost"}, {"objective": "balanced"}):
        result = planfront.solve(dear, settings=settings, solver=solver)
        assert result.objectives == close(planfront.solve(absent, settings=settings).objectives)
    front = planfront.pareto(dear, solver=solver)
    assert front.complete
    assert_points(front, planfront.pareto(absent, solver="highs").points.to_numpy())


@seeds(8, 24)
def test_one_best_plan_beside_a_penalty(seed):
    """With ties to break, and a limit."""
    draw = np.random.default_rng(seed)
    cost, gain, weights = draw.integers(100, 140, 10) / 10, draw.integers(1, 9, 10), draw.integers(1, 9, 10)
    cost[draw.permutation(10)[: draw.integers(1, 7)]] = 10.0 ** draw.integers(6, 13)
    source = linear_tables([("min", cost), ("max", gain)], [(weights, ">=", weights.sum() // 2)], "binary")
    plans = np.array([x for x in itertools.product([0, 1], repeat=10) if weights @ x >= weights.sum() // 2])
    front = np.array(nondominated(zip(plans @ exact(cost), -plans @ gain, strict=True)), dtype=float) * [
        1,
        -1,
    ]
    middle = front[len(front) // 2]
    for settings, expected in (({}, front[0]), ({"objective": "f1", "limit.f0": middle[0]}, middle)):
        result = planfront.solve(source, settings=settings, solver=SOLVERS[seed % 4])
        assert (result.status, list(result.objectives.values())) == ("optimal", expected.tolist())


def test_a_huge_score_takes_the_coast_from_the_tree():
    source = planfront.example("coastal")
    plain, scores = planfront.pareto(source, objectives="nature,beach").points, source["suitability"]
    zone = scores.index[scores["activity"] == "beach"][0]
    source["suitability"] = scores.assign(
        score=scores["score"].astype(float).mask(scores.index == zone, 1e13)
    )
    front = planfront.pareto(source, objectives="nature,beach")
    assert (front.algorithm != "tree", front.complete) == (True, True)
    assert front.points["beach"].max() == 1e13 + plain["beach"].max() - scores["score"][zone]
    assert not planfront.pareto(source, objectives="nature,beach", algorithm="tree").complete


def depots(big_m, penalty):
    """One of two depots may open. The first serves 54.064 of the demand for 4,196.078, and the second only 7.064."""
    m = pyo.ConcreteModel()
    m.open = pyo.Var(range(2), within=pyo.Binary)
    x = m.sent = pyo.Var(range(4), bounds=(0, None))
    short = m.unserved = pyo.Var(range(3), bounds=(0, None))
    m.total, m.rows = pyo.Var(), pyo.ConstraintList()
    for row in (x[2] + short[0] >= 7, x[0] + x[3] + short[1] >= 0.064, x[1] + short[2] >= 54):
        m.rows.add(row)
    for row in (
        x[0] + x[1] <= big_m * m.open[0],
        x[2] + x[3] <= big_m * m.open[1],
        sum(m.open.values()) <= 1,
    ):
        m.rows.add(row)
    transport = 19.66 * x[0] + 77.28 * x[1] + 52.77 * x[2] + 12.42 * x[3]
    m.rows.add(m.total == 21.7 * m.open[0] + 77125.6 * m.open[1] + transport + penalty * sum(short.values()))
    m.cost, m.count = pyo.Objective(expr=m.total), pyo.Objective(expr=sum(m.open.values()))
    return m


@pytest.mark.parametrize(("big_m", "penalty"), [(1e7, 1e11), (1e9, 1e9), (1e9, 1e11)])
def test_a_named_penalty_beside_a_big_m(big_m, penalty, solver):
    least = 7 * penalty + 4196.078
    assert planfront.solve(depots(big_m, penalty), solver=solver).objectives["cost"] == close(least, 1e-9)
    assert_points(
        planfront.pareto(depots(big_m, penalty), solver=solver), [(least, 1), (61.064 * penalty, 0)]
    )

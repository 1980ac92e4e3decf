"""`--points` spreads its plans evenly, whatever the sizes of an objective's coefficients."""

import numpy as np
import pyomo.environ as pyo
import pytest

import planfront
from support import assert_points, linear_tables, seeds


def widest_step(front):
    """Return the widest step between neighbouring values of any objective, as a share of its range."""
    values = np.sort(front.points.to_numpy(), axis=0)
    return (np.diff(values, axis=0) / np.ptp(values, axis=0)).max()


def power_plants(domain):
    """Each new unit adds 1,000,000.003 to the cost and saves 1,000 of CO2, so the front is straight."""
    m = pyo.ConcreteModel()
    m.old = pyo.Var(bounds=(0, None))
    m.new = pyo.Var(bounds=(0, None), within=domain)
    m.stored = pyo.Var(bounds=(0, None))
    m.demand = pyo.Constraint(expr=m.old + m.new >= 1000)
    m.firming = pyo.Constraint(expr=m.stored >= 0.3 * m.new)
    m.cost = pyo.Objective(expr=2e5 * m.old + 1.2e6 * m.new + 0.01 * m.stored)
    m.co2 = pyo.Objective(expr=1000 * m.old)
    return m


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_a_capital_cost_is_no_penalty(domain, solver):
    front = planfront.pareto(power_plants(domain), points=5, solver=solver)
    expected = [(2e8 + 1_000_000.003 * new, 1000 * (1000 - new)) for new in range(0, 1001, 250)]
    assert_points(front, expected, 1e-5)


@pytest.mark.parametrize("last_kind", ["continuous", "integer"])
@pytest.mark.parametrize("penalty", [1e5, 1e9])
def test_both_sides_of_a_penalty_get_points(penalty, last_kind):
    # Coal, gas and unserved demand. CO2 falls from 100 to 40 by gas, and to 0 only by the penalty.
    source = linear_tables(
        [("min", [20, 50, penalty]), ("min", [1, 0.4, 0])],
        [([1, 1, 1], ">=", 100)],
        ["continuous", "continuous", last_kind],
    )
    front = planfront.pareto(source, points=10)
    assert widest_step(front) <= 0.3
    for cost, co2 in front.points.to_numpy():
        by_gas = 2000 + 50 * (100 - co2)
        by_penalty = 5000 + (penalty - 50) * (40 - co2) / 0.4
        assert cost == pytest.approx(max(by_gas, by_penalty), rel=1e-5)


@seeds(4, 20)
def test_an_lp_takes_one_solve_for_each_point_and_its_bound_holds(seed):
    # In a continuous knapsack the front takes the items by rising cost for each unit of gain.
    draw = np.random.default_rng(seed)
    cost, gain = 10 ** draw.uniform(0, 1 + seed % 4, (2, 12))
    order = np.argsort(cost / gain)
    corners = np.cumsum([np.append(0, cost[order]), np.append(0, gain[order])], axis=1)
    source = linear_tables([("min", cost), ("max", gain)], [([1] * 12, "<=", 12)], upper=1)

    front = planfront.pareto(source, points=9)
    listed = front.points.to_numpy()
    assert listed[:, 1] == pytest.approx(np.interp(listed[:, 0], *corners), rel=1e-6, abs=1e-6)
    assert widest_step(front) <= 0.3
    assert front.solves <= 2 * 2 + 7

    bound = front.error_bound
    for spent in np.interp(np.linspace(0, 12, 500), range(13), corners[0]):
        gained = np.interp(spent, *corners)
        assert ((listed[:, 0] - bound["f0"] <= spent) & (listed[:, 1] + bound["f1"] >= gained)).any()


def test_three_objectives_with_unlike_coefficients():
    # The front is a triangle. Its corners come first, and then the middles of its sides.
    objectives = [("max", [1e6, 0, 0, 1e-2]), ("max", [0, 1, 0, 0]), ("max", [0, 0, 1, 0])]
    front = planfront.pareto(linear_tables(objectives, [([1, 1, 1, 1], "<=", 900)]), points=6)
    corners = [(9e8, 0, 0), (0, 900, 0), (0, 0, 900)]
    middles = [(4.5e8, 450, 0), (4.5e8, 0, 450), (0, 450, 450)]
    in_millions = (front.points.to_numpy() / [1e6, 1, 1]).round().tolist()
    assert sorted(in_millions) == sorted([first / 1e6, *rest] for first, *rest in corners + middles)

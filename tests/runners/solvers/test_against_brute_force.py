"""Statuses and values of awkward linear models, against brute force in exact fractions of the numbers as typed."""

import itertools
from fractions import Fraction

import numpy as np
import pyomo.environ as pyo
import pytest

import planfront
from exact import corners, exact, nondominated
from planfront.runners.explain import infeasible
from support import SOLVERS, assert_points, both_ways, close, seeds


@pytest.fixture(autouse=True)
def without_explanations(monkeypatch):
    """Looking for the cause of each infeasible model would take most of the time."""
    monkeypatch.setattr(infeasible, "_SECONDS", 0.0)


def typed(value, digits=13):
    return float(f"{float(value):.{digits}g}")


def pyomo_model(costs, rows, upper, is_whole, constants=None):
    """Minimise each of the costs over 0 <= x <= upper. A row is (coefficients, sense, side), and its constant
    is added to both of its sides."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(
        range(len(upper)),
        within=lambda _, j: pyo.Integers if is_whole[j] else pyo.Reals,
        bounds=lambda _, j: (0, None if upper[j] is None else float(upper[j])),
    )

    def total(values):
        return pyo.quicksum(float(value) * m.x[j] for j, value in enumerate(values))

    m.rows = pyo.ConstraintList()
    for (values, sense, side), constant in zip(rows, constants or [0] * len(rows), strict=True):
        left = total(values) + constant
        right = float(exact(side) + exact(constant))
        m.rows.add(left <= right if sense == "<=" else left >= right if sense == ">=" else left == right)
    m.cost = pyo.Objective(range(len(costs)), rule=lambda _, k: total(costs[k]))
    return m


def whole_plans(rows, upper):
    plans = np.array(list(itertools.product(*(range(most + 1) for most in upper))), dtype=object)
    for values, sense, side in rows:
        surplus = plans @ exact(values) - exact(side)
        plans = plans[surplus <= 0 if sense == "<=" else surplus >= 0 if sense == ">=" else surplus == 0]
    return plans


def assert_best_of(plans, cost, model, seed):
    result = planfront.solve(model, solver=SOLVERS[seed % 4])
    if not len(plans):
        assert result.status == "infeasible"
        return
    assert result.status == "optimal"
    assert tuple(result.tables["x"]["value"]) in set(map(tuple, plans))
    assert result.objectives["cost[0]"] == close(float(min(plans @ exact(cost))), 1e-9)


def limits_just_off(draw, upper):
    """Rows of whole numbers, some with a big-M, whose limits just miss or just meet the best plans."""
    rows = []
    for sense in draw.choice(["<=", "<=", ">=", "="], draw.integers(1, 3)):
        values = draw.integers(1, 9, len(upper)) * 10.0 ** draw.integers(0, 6)
        side = values @ draw.integers(0, np.add(upper, 1))
        if draw.random() < 0.4:
            values[-1] = draw.choice([-1, 1]) * 10.0 ** draw.integers(6, 11)
        miss = draw.choice([0, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7]) * draw.choice([1, -1])
        rows.append((values, sense, typed(side + miss)))
    return rows


@seeds(16, 208)
def test_limits_just_off_a_whole_number(seed):
    draw = np.random.default_rng(seed)
    upper = [3, 4, 2, 5, 1]
    rows = limits_just_off(draw, upper)
    cost = draw.integers(-9, 4, len(upper))
    assert_best_of(whole_plans(rows, upper), cost, pyomo_model([cost], rows, upper, [True] * 5), seed)


def budgets_in_cents(draw, upper):
    """Rows of prices, whose limits are what some plan costs, or a cent off that."""
    rows = []
    for sense in draw.choice(["<=", ">=", "="], draw.integers(1, 3)):
        prices = (draw.uniform(1, 10, len(upper)) * 10.0 ** draw.integers(0, 8)).round(2)
        spent = exact(prices) @ draw.integers(0, np.add(upper, 1))
        rows.append((prices, sense, float(spent + Fraction(int(draw.choice([0, 0, 1, -1])), 100))))
    return rows


@seeds(16, 208)
def test_money_in_cents(seed):
    draw = np.random.default_rng(seed)
    upper = [[3, 4, 2, 5, 1], [1] * 9, [1701], [40, 30]][seed // 4 % 4]
    rows = budgets_in_cents(draw, upper)
    # Spending as much as possible presses on the limit, and other costs do not.
    cost = -rows[0][0] if draw.random() < 0.5 else draw.integers(-9, 9, len(upper))
    overheads = [float(draw.choice([0, round(draw.uniform(1e8, 1e10), 2)])) for _ in rows]
    model = pyomo_model([cost], rows, upper, [True] * len(upper), overheads)
    assert_best_of(whole_plans(rows, upper), cost, model, seed)


@seeds(8, 72)
def test_fronts_under_such_limits(seed):
    draw = np.random.default_rng(seed)
    upper = [1, 2, 1, 3, 1, 1]
    rows = (limits_just_off if seed // 4 % 2 else budgets_in_cents)(draw, upper)
    costs = np.array([-draw.integers(1, 20, 6), draw.integers(1, 20, 6)])
    plans = whole_plans(rows, upper)
    front = both_ways(pyomo_model(costs, rows, upper, [True] * 6), solver=SOLVERS[seed % 4])
    assert front.status == ("optimal" if len(plans) else "infeasible")
    assert_points(front, nondominated(plans @ costs.T))


def least_cost(cost, matrix, sides, upper, is_whole):
    """The least of cost @ x with matrix @ x <= sides and 0 <= x <= upper, by trying every vertex; None if none."""
    values = []
    free = ~is_whole
    for whole in itertools.product(*(range(int(most) + 1) for most in upper[is_whole])):
        whole = np.array(whole, dtype=object)
        room = sides - matrix[:, is_whole] @ whole
        plans = corners(matrix[:, free], room, upper[free])
        values += [cost[is_whole] @ whole + cost[free] @ plan for plan in plans]
    return min(values, default=None)


@seeds(16, 316)
def test_any_units_and_any_verdict(seed):
    """A small model of whole coefficients is solved exactly, and then given in units from 1e-4 to 1e6."""
    draw = np.random.default_rng(seed)
    matrix, sides = draw.integers(-4, 5, (3, 4)), draw.integers(-9, 9, 3)
    matrix[:, 1] += matrix[:, 1] == 0
    cost, upper = draw.integers(-5, 6, 4), draw.integers(1, 6, 4)
    is_whole = np.array([seed // 4 % 2 == 1, False, False, False])
    is_open = (draw.random(4) < 0.5) & ~is_whole
    # No vertex lies beyond 1e5, so the optimum moves with a further stand-in for infinity only if it is unbounded.
    near, far = (
        least_cost(cost, matrix, sides, np.where(is_open, most, upper), is_whole) for most in (1e5, 1e6)
    )

    units = np.where(is_whole, 1.0, 10.0 ** draw.integers(-4, 7, 4))
    row_units, cost_unit = 10.0 ** draw.integers(-4, 7, 3), 10.0 ** draw.integers(-4, 7)
    rows = [
        ([typed(value) for value in values * unit / units], "<=", typed(side * unit))
        for values, side, unit in zip(matrix, sides, row_units, strict=True)
    ]
    limits = [None if is_open[j] else typed(upper[j] * units[j]) for j in range(4)]
    result = planfront.solve(
        pyomo_model([cost * cost_unit / units], rows, limits, is_whole), solver=SOLVERS[seed % 4]
    )
    assert result.status == ("infeasible" if near is None else "optimal" if near == far else "unbounded")
    if result.status == "optimal":
        assert result.objectives["cost[0]"] / cost_unit == close(float(near))


@seeds(12, 100)
def test_an_amount_behind_a_big_m(seed):
    """Each amount is capped just under a whole number unless a dear permit is bought, and at most one is."""
    draw = np.random.default_rng(seed)
    caps = draw.integers(2, 9, 3) - draw.choice([0, 1e-2, 1e-3, 1e-4], 3)
    big_m, gains, fees = 10.0 ** draw.integers(4, 10), draw.integers(1, 9, 3), draw.integers(10, 90, 3)
    is_whole = draw.random(3) < 0.5
    is_waiver = draw.random() < 0.5  # the binary is then 1 where no permit is bought

    m = pyo.ConcreteModel()
    m.amount = pyo.Var(
        range(3), bounds=(0, 12), within=lambda _, j: pyo.Integers if is_whole[j] else pyo.Reals
    )
    m.choice = pyo.Var(range(3), within=pyo.Binary)
    permits = [1 - m.choice[j] if is_waiver else m.choice[j] for j in range(3)]
    m.cap = pyo.Constraint(range(3), rule=lambda _, j: m.amount[j] <= float(caps[j]) + big_m * permits[j])
    m.one = pyo.Constraint(expr=sum(permits) <= 1)
    profit = sum(int(gains[j]) * m.amount[j] - int(fees[j]) * permits[j] for j in range(3))
    m.profit = pyo.Objective(expr=profit, sense=pyo.maximize)

    capped = gains * np.where(is_whole, np.floor(caps), caps)
    best = capped.sum() + max(0, (12 * gains - fees - capped).max())
    result = planfront.solve(m, solver=SOLVERS[seed % 4])
    assert (result.status, result.objectives["profit"]) == ("optimal", close(best, 1e-7))

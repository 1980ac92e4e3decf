"""Seeded nonlinear models against brute force or a dense grid, both worked out with NumPy alone."""

import itertools
import math
import random
from types import SimpleNamespace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo import gdp

import planfront
from planfront.runners.tasks import solve as solve_task
from support import seeds

pytestmark = pytest.mark.slow

RANGES = [1e-4, 1e-3, 1e-2, 1, 10, 1e3, 1e5, 1e6]
SECONDS = 10  # only so that a proof that is too hard ends


@pytest.fixture(autouse=True)
def without_explanations(monkeypatch):
    """Explaining an infeasible model takes many more solves than its verdict does."""
    monkeypatch.setattr(solve_task, "why_infeasible", lambda *_: SimpleNamespace(lines=[], tables={}))


def random_function(rng):
    """Return a function of two shares from 0 to 1, and of the library that gives exp and the like."""
    a, b = rng.uniform(0.1, 0.9), rng.uniform(0.1, 0.9)
    waves = rng.randint(3, 9)
    shapes = [
        lambda u, v, lib: (u - a) ** 2 + (v - b) ** 2,
        lambda u, v, lib: abs(u - v + a - b),
        lambda u, v, lib: u * v,
        lambda u, v, lib: u - b * v,
        lambda u, v, lib: 8 * (u - a) ** 4 - (u - b) ** 2,
        lambda u, v, lib: (v - b) ** 3,
        lambda u, v, lib: lib.sin(waves * u) / 2,
        lambda u, v, lib: lib.exp(2 * u - 3 * v) / 4,
        lambda u, v, lib: lib.log(a + u + v),
        lambda u, v, lib: lib.sqrt(v + a / 10),
        lambda u, v, lib: u / (b + v),
    ]
    chosen = [(rng.choice([-1, 1, 1]) * rng.uniform(0.5, 2), shape) for shape in rng.sample(shapes, 3)]
    return lambda u, v, lib: sum(weight * shape(u, v, lib) for weight, shape in chosen)


@seeds(3, 60)
def test_two_variables_of_any_range_against_a_grid(seed):
    rng = random.Random(seed)
    ranges = rng.choice(RANGES), rng.choice(RANGES)
    offset = rng.choice([0, 0, -0.5, 2])
    cost_unit, row_unit = rng.choice([1e-4, 1, 1, 1e6]), rng.choice([1e-4, 1, 1, 1e6])
    cost, row = random_function(rng), random_function(rng)
    grid = np.meshgrid(*[np.linspace(0, 1, 601)] * 2)
    costs, rows = cost(*grid, np), row(*grid, np)
    limit = rng.choice([rows.min() - 0.01, *np.quantile(rows, [0.05, 0.3, 0.6, 1]).tolist()])

    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], bounds=lambda m, k: (offset * ranges[k], (offset + 1) * ranges[k]))
    shares = [m.x[k] / ranges[k] - offset for k in (0, 1)]
    m.cost = pyo.Objective(expr=cost_unit * cost(*shares, pyo))
    m.row = pyo.Constraint(expr=row_unit * row(*shares, pyo) <= row_unit * float(limit))
    result = planfront.solve(m, time_limit=SECONDS)

    if limit < rows.min():
        assert result.status == "infeasible"
        return
    # SCIP closes some gaps too slowly for a test, but even then its bound must hold.
    assert result.bound / cost_unit <= costs[rows <= limit].min() + 5e-5
    result.load(m)
    u, v = map(pyo.value, shares)
    assert row(u, v, np) <= limit + 1e-4
    assert result.objectives["cost"] / cost_unit == pytest.approx(cost(u, v, np), abs=1e-6)
    assert cost(u, v, np) <= costs[rows <= limit].min() + 5e-5


def real_power(base, exponent):
    try:
        return math.pow(base, exponent)
    except ValueError:
        return None


@seeds(3, 60)
def test_variable_powers_against_brute_force(seed):
    rng = random.Random(seed)
    lowest_base, lowest_step = rng.randint(-3, 1), rng.randint(-2, 2)
    bases = range(lowest_base, lowest_base + rng.randint(1, 5))
    steps = range(lowest_step, lowest_step + rng.randint(2, 4))
    base_unit, exponent_unit = rng.choice([1, 1, 0.5]), rng.choice([1, 1, 0.5])
    weights = [rng.choice([-1, 1]), rng.randint(-2, 2), rng.randint(-2, 2)]
    most = rng.choice([-0.7, 0.1, 1.1, 100])

    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.Integers, bounds=(bases[0], bases[-1]))
    m.n = pyo.Var(within=pyo.Integers, bounds=(steps[0], steps[-1]))
    if len(bases) == 1:
        m.x.fix(bases[0])
    power = (base_unit * m.x) ** (exponent_unit * m.n)
    m.cost = pyo.Objective(expr=weights[0] * power + weights[1] * m.x + weights[2] * m.n)
    m.cap = pyo.Constraint(expr=power <= most)
    result = planfront.solve(m, time_limit=SECONDS)

    plans = [(real_power(base_unit * x, exponent_unit * n), x, n) for x in bases for n in steps]
    costs = [np.dot(weights, plan) for plan in plans if plan[0] is not None and plan[0] <= most]
    assert result.status == ("optimal" if costs else "infeasible")
    if costs:
        assert result.objectives["cost"] == pytest.approx(min(costs), abs=1e-6)


@seeds(2, 40)
def test_whole_numbers_of_any_size_against_brute_force(seed):
    rng = random.Random(seed)
    first = rng.choice([-10, 0, 1000, 100_000])
    unit = rng.choice([20, max(20, first)])
    cost, row = random_function(rng), random_function(rng)
    origin = first if unit == 20 else 0
    grid = np.meshgrid(*[(np.arange(first, first + 21) - origin) / unit] * 2)
    costs, rows = cost(*grid, np), row(*grid, np)
    limit = float(rng.choice([rows.min() - 0.01, np.median(rows) + 1e-3, rows.max() + 1]))

    m = pyo.ConcreteModel()
    m.x = pyo.Var([0, 1], within=pyo.Integers, bounds=(first, first + 20))
    shares = [(x - origin) / unit for x in m.x.values()]
    m.cost = pyo.Objective(expr=cost(*shares, pyo))
    m.row = pyo.Constraint(expr=row(*shares, pyo) <= limit)
    result = planfront.solve(m, time_limit=SECONDS)

    assert result.status == ("infeasible" if limit < rows.min() else "optimal")
    if result.status == "optimal":
        best, with_tolerance = (costs[rows <= limit + slack].min() for slack in (0, 1e-5))
        assert with_tolerance - 2e-5 <= result.objectives["cost"] <= best + 2e-5


@seeds(3, 40)
def test_disjuncts_with_domains_against_brute_force(seed):
    rng = random.Random(seed)
    functions = [
        lambda x, lib: lib.log(x),
        lambda x, lib: lib.sqrt(x),
        lambda x, lib: 3 / x,
        lambda x, lib: x**1.5,
        lambda x, lib: lib.log(lib.sqrt(x) - 1.1),
        lambda x, lib: x,
    ]
    conditions = [
        (rng.choice(functions), rng.choice([-1, 1]), rng.randint(-3, 3), rng.choice([0.05, 0.55, 1.45]))
        for _ in range(3)
    ]
    target = rng.randint(-5, 5)

    def holds(x, function, sign, shift, least):
        with np.errstate(all="ignore"):
            value = function(np.float64(sign * x + shift), np)
        return np.isfinite(value) and value >= least

    m = pyo.ConcreteModel()
    m.x = pyo.Var(within=pyo.Integers, bounds=(-5, 5))
    rows = [function(sign * m.x + shift, pyo) >= least for function, sign, shift, least in conditions]
    if rng.random() < 0.5:
        m.either = gdp.Disjunction(expr=[[row] for row in rows])
    else:
        m.outer = gdp.Disjunct([0, 1])
        m.outer[0].row = pyo.Constraint(expr=rows[0])
        m.outer[1].inner = gdp.Disjunction(expr=[[rows[1]], [rows[2]]])
        m.either = gdp.Disjunction(expr=list(m.outer.values()))
    if rng.random() < 0.5:
        m.BigM = pyo.Suffix()
        m.BigM[None] = 100
    m.cost = pyo.Objective(expr=(m.x - target - 0.25) ** 2)
    result = planfront.solve(m, time_limit=SECONDS)

    plans = [x for x, condition in itertools.product(range(-5, 6), conditions) if holds(x, *condition)]
    assert result.status == ("optimal" if plans else "infeasible")
    if plans:
        assert result.objectives["cost"] == pytest.approx(min((x - target - 0.25) ** 2 for x in plans))


@seeds(1, 39)
def test_a_cost_that_falls_without_end_is_never_optimal(seed):
    rng = random.Random(seed)
    reach = rng.choice(RANGES)
    pole = rng.choice([0, 0.25])
    weight = rng.choice([1e-2, 1, 100])
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, reach))
    m.y = pyo.Var(bounds=(1, None))
    u = m.x / reach
    falling = [
        pyo.log(u - pole),
        1 / (u - 0.25),
        -1 / (u - pole) ** 2,
        -1 / pyo.sqrt(u - pole),
        -pyo.log(m.y),
        -pyo.sqrt(m.y),
        -(m.y**2),
        -u * m.y,
    ][seed % 8]
    cost = weight * falling + (u - 0.7) ** 2
    if rng.random() < 0.5:
        m.cost = pyo.Objective(expr=cost)
    else:
        m.value = pyo.Var()
        m.defines = pyo.Constraint(expr=m.value >= cost)
        m.cost = pyo.Objective(expr=m.value)
    result = planfront.solve(m, time_limit=3)
    assert result.status in ("unbounded", "feasible")
    assert result.bound is None

"""Nonlinear models whose answers are worked by hand."""

import itertools
import math

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp
from pyomo import gdp
from solver_books import solver_book

import planfront
from planfront.runners.solvers.nonlinear.reduced import ReducedProgram, Rows
from planfront.runners.solvers.outcome import Outcome, SolverError, Status
from planfront.runners.solvers.program import Bounds, Program
from planfront.runners.solvers.scip import Scip
from support import close

pytestmark = pytest.mark.slow


def model_of(cost, *bounds, within=pyo.Reals, rows=lambda *x: []):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(len(bounds)), within=within, bounds=lambda m, k: bounds[k])
    m.cost = pyo.Objective(expr=cost(*m.x.values()))
    m.rows = pyo.ConstraintList()
    for row in rows(*m.x.values()):
        m.rows.add(row)
    return m


def least(source):
    result = planfront.solve(source, time_limit=60)
    assert result.status == "optimal"
    return result.objectives[result.optimised]


@pytest.mark.parametrize(
    ("cost", "bounds", "within", "expected"),
    [
        (lambda x, n: x**n + n, [(0, 3), (1, 3)], pyo.Integers, 1),
        (lambda x, n: x**n, [(-3, 3), (1, 4)], pyo.Integers, -27),
        (lambda x, n: x**n + n, [(-1, 1), (2, 500)], pyo.Integers, 2),
        (lambda n: (-2) ** n, [(0, 4)], pyo.Integers, -8),
        (lambda n: -(0**n) + n / 4, [(-2, 2)], pyo.Integers, -1),
        (lambda x, y: x**y + y / 10, [(0, 3), (0.1, 2)], pyo.Reals, 0.01),
        (lambda x, y: x**y, [(-2, 3), (0.5, 3.5)], pyo.Reals, -8),
    ],
)
def test_a_variable_power_keeps_bases_of_zero_and_less(cost, bounds, within, expected):
    assert least(model_of(cost, *bounds, within=within)) == close(expected, 1e-5)


@pytest.mark.parametrize(
    ("formula", "expected"),
    [("=A1^B1+B1", 1), ("=POWER(A1-2,B1)+A1", -8), ("=(-2)^B1+A1", -8), ("=0^B1+A1+2*B1", 2)],
)
def test_a_variable_power_in_a_workbook(tmp_path, formula, expected):
    """In the last, B1 = 0 would give 1, but 0^0 is an error to Excel."""
    limits = [("A1:B1", "int"), ("A1:B1", "<=", 3)] + [("B1", ">=", 1)] * formula.startswith("=A1")
    book = solver_book(tmp_path / "book.xlsx", {"A1": 1, "B1": 1, "C1": formula}, "A1:B1", "min C1", limits)
    assert least(book) == close(expected)


@pytest.mark.parametrize("function", [pyo.log, lambda x: pyo.sqrt(x - 1), lambda x: 9 / x, lambda x: x**-0.5])
def test_a_disjunct_that_is_not_chosen_cuts_off_nothing(function):
    m = model_of(lambda x: x, (0, 10))
    m.either = gdp.Disjunction(expr=[[m.x[0] == 0], [function(m.x[0]) >= 1, m.x[0] >= 0.5]])
    assert least(m) == close(0)


def test_small_ranges():
    m = model_of(lambda x, y: 2e6 * (x - 0.0005) ** 2 + 1000 * abs(x - y), (0, 0.001), (0, 0.001))
    assert least(m) == close(0)


def test_a_small_circle_far_from_zero():
    def circle(x, y):
        return [(x - 1e5) ** 2 + (y - 2e5) ** 2 <= 25]

    m = model_of(lambda x, y: 3 * (x - 1e5) + 4 * (y - 2e5), (0, 1e6), (0, 1e6), rows=circle)
    assert least(m) == close(-25, 1e-4)


@pytest.mark.parametrize(
    ("cost", "bounds", "within", "expected"),
    [
        (lambda x: x**4, (1e5, 1e6), pyo.Reals, 1e20),
        (lambda x: x**4, (1e5, 1e6), pyo.Integers, 1e20),
        (lambda x: -(x**5), (0, 1e6), pyo.Reals, -1e30),
        (lambda x: pyo.exp(x), (60, 70), pyo.Reals, math.exp(60)),
        (lambda x: -pyo.exp(x), (0, 100), pyo.Reals, -math.exp(100)),
    ],
)
def test_numbers_beyond_the_solvers_own_range(cost, bounds, within, expected):
    assert least(model_of(cost, bounds, within=within)) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("sign", "bounds"), [(1, (800, 900)), (-1, (0, 900))])
def test_numbers_beyond_any_unit_are_refused_by_name(sign, bounds):
    with pytest.raises(planfront.InputError, match=r"cost.*beyond the solver's range"):
        planfront.solve(model_of(lambda x: sign * pyo.exp(x), bounds))


@pytest.mark.parametrize("cost", [pyo.log, lambda x: 1 / (x - 1), lambda x: 1e-3 * pyo.log(x) + (x - 1) ** 2])
def test_a_pole_is_never_optimal(cost):
    result = planfront.solve(model_of(cost, (0, 2)))
    assert (result.status, result.bound) == ("feasible", None)
    assert "improves without end" in result.warnings[0]


@pytest.mark.parametrize(
    ("cost", "expected"),
    [(lambda x: x + 4 / x, 4), (lambda x: x * pyo.log(x), -1 / math.e), (lambda x: x - pyo.log(x), 1)],
)
def test_a_pole_that_gains_nothing_leaves_the_proof(cost, expected):
    assert least(model_of(cost, (0, 5))) == close(expected, 1e-5)


def test_an_unbounded_model():
    assert planfront.solve(model_of(lambda x, y: x**2 - y, (0, 1), (0, None))).status == "unbounded"


def two_wells():
    """Its slope is 12 x (x + 1) (x - 2), so it has the local minimum -5 at x = -1, and -32 at x = 2."""
    return model_of(lambda x: 3 * x**4 - 4 * x**3 - 12 * x**2, (-4, 3))


def failing(*_):
    raise SolverError("SCIP failed: on purpose")


def false_optimum(engine, cost, bounds, start):
    return Outcome(Status.OPTIMAL, np.array([-1.0, -5.0]))


@pytest.mark.parametrize(
    "answer",
    [
        failing,
        false_optimum,
        lambda *_: Outcome(Status.INFEASIBLE),
        lambda *_: Outcome(Status.STOPPED),
        lambda engine, cost, *rest: (
            Outcome(Status.UNBOUNDED) if cost.any() else false_optimum(engine, cost, *rest)
        ),
    ],
)
def test_the_local_plan_stands_when_scip_is_wrong_or_fails(monkeypatch, answer):
    monkeypatch.setattr(Scip, "minimise", answer)
    result = planfront.solve(two_wells())
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objectives["cost"] == close(-32)


def test_the_local_search_takes_whole_numbers_and_repeats_exactly(monkeypatch):
    monkeypatch.setattr(Scip, "minimise", failing)
    m = model_of(lambda x, n: (x - n / 2) ** 2 + (n - 37.3) ** 2, (0, 100), (0, 100))
    m.x[1].domain = pyo.Integers
    first, second = planfront.solve(m), planfront.solve(m)
    assert first.objectives["cost"] == close(0.09)
    assert first.tables["x"].equals(second.tables["x"])


def test_the_local_search_takes_hundreds_of_variables(monkeypatch):
    """The point of the unit ball with the greatest sum has each coordinate at 1/20."""
    monkeypatch.setattr(Scip, "minimise", failing)
    m = model_of(lambda *x: -sum(x), *[(-1, 1)] * 400)
    m.ball = pyo.Constraint(expr=pyo.log(1 + sum(x**2 for x in m.x.values())) <= math.log(2))
    assert planfront.solve(m).objectives["cost"] == close(-20, 1e-4)


DEMAND = [100 + 2 * month + 15 * math.sin(month**2) for month in range(40)]


def squared_errors(share, wrap=lambda month, level: level):
    """Return the squared errors of exponential smoothing, for numbers, arrays or Pyomo's expressions."""
    level, total = 100, 0
    for month, demand in enumerate(DEMAND):
        total = total + (demand - level) ** 2
        level = wrap(month, level + share * (demand - level))
    return total


def assert_best_smoothing(source):
    result = planfront.solve(source, time_limit=3)
    assert result.objectives[result.optimised] == close(squared_errors(np.linspace(0, 1, 20_001)).min(), 1e-5)


@pytest.mark.parametrize("is_named", [True, False])
def test_a_recurrence_in_pyomo(is_named):
    m = pyo.ConcreteModel()
    m.share = pyo.Var(bounds=(0, 1))
    m.level = pyo.Expression(pyo.Any)
    m.cost = pyo.Objective(expr=squared_errors(m.share, m.level.add) if is_named else squared_errors(m.share))
    assert_best_smoothing(m)


def test_a_recurrence_in_a_workbook(tmp_path):
    cells = {"A1": 0.9, "B1": 100, "D1": "=SUMSQ(C2:C41)"}
    for row, demand in enumerate(DEMAND, 2):
        cells |= {f"A{row}": demand, f"B{row}": f"=B{row - 1}+A1*C{row}", f"C{row}": f"=A{row}-B{row - 1}"}
    assert_best_smoothing(solver_book(tmp_path / "book.xlsx", cells, "A1", "min D1", [("A1", "<=", 1)]))


@pytest.mark.parametrize("uses", [1, 2])
def test_a_long_linear_recurrence(uses):
    """Each month's balance is 0.99 of the last one, whether that is written once or twice, plus the payment."""
    m = pyo.ConcreteModel()
    m.payment = pyo.Var(bounds=(0, 1))
    m.balance = pyo.Expression(pyo.Any)
    balance = m.payment
    for month in range(399):
        kept = 0.99 * balance if uses == 1 else balance - 0.01 * balance
        balance = m.balance.add(month, kept + m.payment)
    m.cost = pyo.Objective(expr=-balance)
    result = planfront.solve(m)
    assert result.objectives["cost"] == close(-100 * (1 - 0.99**400))
    assert len(result.tables["limits"]) == 1  # the bound on the payment, and no row of ours


def test_the_local_search_starts_from_initial_values(monkeypatch):
    """No other start would find a well this narrow."""
    monkeypatch.setattr(Scip, "minimise", failing)
    m = model_of(lambda x: -pyo.exp(-((x - 700) ** 2) * 100), (0, 1000))
    m.x[0].value = 700.1
    assert planfront.solve(m).objectives["cost"] == close(-1)


def test_the_local_search_takes_a_dense_quadratic(monkeypatch):
    """The least variance of shares that add up to 1 is 1 / (1' C^-1 1)."""
    monkeypatch.setattr(Scip, "minimise", failing)
    returns = np.random.default_rng(1).normal(size=(12, 40))
    covariance = returns @ returns.T

    def variance(*x):
        return sum(value * x[i] * x[j] for (i, j), value in np.ndenumerate(covariance))

    m = model_of(variance, *[(-1, 1)] * 12, rows=lambda *x: [sum(x) == 1])
    assert planfront.solve(m).objectives["cost"] == close(1 / np.linalg.inv(covariance).sum())


@pytest.mark.parametrize(
    ("cost", "bounds", "expected"),
    [
        (lambda x: -pyo.tanh(x) - x / 1000, (0, 2000), -3),
        (lambda x: pyo.tanh(x) + x, (800, 2000), 801),
        (lambda x: 1 / (2 + 3 * pyo.exp(-x)) + x / 1000, (-2000, 2000), -2),
        (lambda x: (1 / (2 + 3 * pyo.exp(x)) - 0.2) ** 2 + abs(x), (-2000, 2000), 0),
    ],
)
def test_a_logistic_function_has_a_value_for_any_argument(cost, bounds, expected):
    assert least(model_of(cost, bounds)) == close(expected, 1e-5)


def test_any_other_overflow_in_a_divisor_rules_out_a_proof():
    result = planfront.solve(model_of(lambda x: x + 1 / pyo.cosh(x), (0, 2000)), time_limit=5)
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objectives["cost"] == close(1)
    assert "may overflow" in result.warnings[0]


def test_an_overflow_is_not_called_infeasible():
    """The quotient is below 1 everywhere, but neither of its parts is a number."""
    m = model_of(lambda x: x, (800, 900), rows=lambda x: [pyo.sinh(x) / pyo.cosh(x) <= 2])
    try:
        assert planfront.solve(m, time_limit=5).status == "stopped"
    except planfront.InputError as error:
        assert "beyond the solver's range" in str(error)


def test_a_workbook_keeps_below_excels_own_overflow(tmp_path):
    cells = {"A1": 0, "B1": "=1/(1+EXP(A1))-A1"}
    assert least(solver_book(tmp_path / "book.xlsx", cells, "A1", "min B1", [("A1", "<=", 2000)])) == close(
        -709
    )


@pytest.mark.parametrize("function", [pyo.tanh, pyo.sinh, pyo.cosh, pyo.exp])
@pytest.mark.parametrize("upper", [5, 2000])
def test_a_hyperbolic_function_in_a_disjunct(function, upper):
    m = model_of(lambda x: -x, (0, upper))
    m.either = gdp.Disjunction(expr=[[m.x[0] >= 4], [function(m.x[0]) <= function(1)]])
    assert least(m) == close(-upper)


def test_a_narrow_well_far_from_the_first_plan():
    m = model_of(lambda x: -1 / (1 + (x - 777_777) ** 2) - 0.5 / (1 + (x / 100) ** 2), (0, 1e6))
    assert least(m) == close(-1, 1e-5)


@pytest.mark.parametrize(
    ("cost", "row", "expected"),
    [(lambda x: 1 + x, lambda x: pyo.log(x) <= -30, 1), (lambda x: 1e12 * x, lambda x: 1 / x <= 1e12, 1)],
)
def test_a_plan_nearer_to_a_pole_than_scip_looks(cost, row, expected):
    result = planfront.solve(model_of(cost, (0, 1), rows=lambda x: [row(x)]))
    assert (result.status, result.bound) == ("feasible", None)
    assert result.objectives["cost"] == pytest.approx(expected, rel=0.1)


def test_a_disjunct_that_holds_only_beside_a_pole():
    m = model_of(lambda x, y: x, (0, 5), (0, 1))
    m.either = gdp.Disjunction(expr=[[m.x[0] >= 1], [pyo.log(m.x[1]) <= -30]])
    assert planfront.solve(m).objectives["cost"] == close(0)


def test_a_pole_that_the_cost_ignores_leaves_the_proof():
    m = model_of(lambda x, y: (x - 1) ** 2 + 1, (0, 5), (0, 1), rows=lambda x, y: [pyo.log(y) <= x])
    assert least(m) == close(1)


def test_a_cost_that_turns_far_out_is_not_unbounded():
    result = planfront.solve(model_of(lambda x: 1e-16 * x * x - x, (0, None)))
    assert result.objectives["cost"] == pytest.approx(-2.5e15)


@pytest.mark.parametrize("row", [lambda x: x**3 <= 10**9 - 1, lambda x: x**4 <= 10**12 - 1])
def test_a_row_of_whole_numbers_is_held_exactly(row):
    m = model_of(lambda x: -x, (0, 1e5), within=pyo.Integers, rows=lambda x: [row(x)])
    assert planfront.solve(m).objectives["cost"] == -999


def test_cells_that_all_differ_are_never_zero(tmp_path):
    cells = {"A1": 1, "B1": 2, "C1": 3, "D1": 4, "E1": "=2*A1*B1-3*C1^A1/MIN(D1,B1)"}
    book = solver_book(tmp_path / "book.xlsx", cells, "A1:D1", "min E1", [("A1:D1", "dif")])
    costs = (2 * a * b - 3 * c**a / min(d, b) for a, b, c, d in itertools.permutations([1, 2, 3, 4]))
    assert least(book) == close(min(costs))


def test_a_column_that_stands_for_an_absolute_value_is_raised_to_it():
    """The rows are t - x >= 0 and -t - x <= 0."""
    bounds = Bounds(*np.array([[-9, -math.inf], [9, math.inf], [0, -math.inf], [math.inf, 0]]))
    program = Program(sp.csr_array([[-1.0, 1.0], [-1.0, -1.0]]), bounds, np.zeros(2, dtype=bool))
    reduced = ReducedProgram(Rows(program), bounds)
    assert reduced.with_slacks_raised(*reduced.evaluate(np.array([-3.0, 1.0]))).tolist() == [-3, 3]


def test_a_front_reaches_a_tight_logarithm_in_a_disjunct():
    m = model_of(lambda x, y: x, (0, 10), (0, 5))
    x, y = m.x.values()
    m.either = gdp.Disjunction(expr=[[x == 0, y == 0], [y <= pyo.log(x)]])
    m.gain = pyo.Objective(expr=y, sense=pyo.maximize)
    assert planfront.pareto(m, points=3).points["gain"].max() == close(math.log(10), 1e-5)


def test_a_whole_number_at_the_edge_of_a_logarithms_domain():
    """The constraint holds from y = 2, and the logarithm has a value from x = 2."""
    m = model_of(lambda x, y: pyo.log(x - 1.06) + y, (0, 7), (-6, 40), within=pyo.Integers)
    m.rows.add((m.x[1] - 1.04) / (1 + m.x[1] ** 2) >= 0.0414)
    assert planfront.solve(m).objectives["cost"] == close(math.log(0.94) + 2)


def test_the_local_search_starts_where_a_negative_base_has_a_power(monkeypatch):
    monkeypatch.setattr(Scip, "minimise", failing)
    m = model_of(lambda n: (n / 2) ** n, (-6, -1), within=pyo.Integers)
    assert planfront.solve(m).objectives["cost"] == close(-2)


def test_a_plan_at_scips_infinity_is_not_optimal():
    m = model_of(lambda x, y: -x, (0, None), (0, None), rows=lambda x, y: [y >= x**2])
    assert planfront.solve(m, time_limit=5).status in ("feasible", "unbounded")

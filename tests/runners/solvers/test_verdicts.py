"""No verdict rests on one solver's word, and no failure of a solver or a safeguard costs a good answer."""

import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp

import planfront
from planfront.runners.solvers import digits, linear_session
from planfront.runners.solvers.certificates import checked_ray, direction_program, proves_infeasible
from planfront.runners.solvers.glpk import Glpk
from planfront.runners.solvers.highs import Highs
from planfront.runners.solvers.nonlinear import local_search
from planfront.runners.solvers.outcome import Outcome, SolverError, Status
from planfront.runners.solvers.program import Bounds, Program
from planfront.runners.solvers.scaling import Scaling
from support import close, linear_tables, seeds

UNSCALED = Scaling(np.ones(2), np.ones(2))


def two_rows(rows, row_lower, row_upper):
    bounds = Bounds(np.zeros(2), np.full(2, np.inf), np.array(row_lower, float), np.array(row_upper, float))
    return Program(sp.csr_array(np.array(rows, float)), bounds, np.zeros(2, dtype=bool))


def test_farkas_weights_are_checked():
    # x + y >= 3 less x + y <= 2 is 0 >= 1.
    program = two_rows([[1, 1], [1, 1]], [3, -np.inf], [np.inf, 2])
    assert proves_infeasible(program, UNSCALED, program.bounds, np.array([1.0, -1.0]))
    assert not proves_infeasible(program, UNSCALED, program.bounds, np.array([1.0, -0.9]))
    # Here a y of ten million meets both rows.
    program = two_rows([[1, 1 + 1e-7], [1, 1]], [1e7 + 1, -np.inf], [np.inf, 1e7])
    assert not proves_infeasible(program, UNSCALED, program.bounds, np.array([1.0, -1.0]))


@pytest.mark.parametrize(("slope", "is_ray"), [(1.0, True), (1 - 1e-7, False)])
def test_a_ray_may_not_lean_on_a_tolerance(slope, is_ray):
    # x - y <= 1 and y - slope x <= 1 meet far out, unless they are parallel.
    program = two_rows([[1, -1], [-slope, 1]], [-np.inf] * 2, [1, 1])
    directions = direction_program(program, UNSCALED, program.bounds)
    assert (checked_ray(directions, UNSCALED, -np.ones(2), np.ones(2)) is not None) == is_ray


def farm(kinds="continuous", least=0):
    """The most of 3x + 5y with x <= 4, y <= 6 and 3x + 2y <= 18 is 36."""
    rows = [([3, 2], "<=", 18), ([1, 1], ">=", least)]
    return linear_tables([("max", [3, 5])], rows, kinds, upper=[4, 6])


def fail(*_):
    raise SolverError("HiGHS failed: Unknown")


@pytest.mark.parametrize("kinds", ["continuous", "integer"])
@pytest.mark.parametrize("task", [planfront.solve, planfront.pareto])
@pytest.mark.parametrize("claim", [Status.INFEASIBLE, Status.UNBOUNDED, None])
def test_another_solver_corrects_one_that_errs_or_fails(claim, task, kinds, monkeypatch):
    monkeypatch.setattr(Highs, "minimise", fail if claim is None else lambda *_: Outcome(claim))
    result = task(farm(kinds), solver="highs")
    value = result.objectives["f0"] if task is planfront.solve else result.points["f0"].item()
    assert (result.status, value) == ("optimal", close(36))
    assert any("took its place" in warning for warning in result.warnings)


def test_infeasible_is_not_said_on_one_solvers_word(monkeypatch):
    monkeypatch.setattr(linear_session, "other_solvers", lambda *_: [])
    # Fractions can meet this row, so no weighted sum of rows can show that whole numbers cannot.
    source = linear_tables([("min", [1, 1])], [([2, 4], "=", 3)], "integer", upper=5)
    with pytest.raises(SolverError, match="no other solver could confirm"):
        planfront.solve(source)
    # But a certificate needs no second solver.
    assert planfront.solve(farm(least=9)).status == "infeasible"


def test_when_every_solver_fails_the_first_failure_is_told(monkeypatch):
    monkeypatch.setattr(linear_session, "other_solvers", lambda *_: ["glpk"])
    monkeypatch.setattr(Highs, "minimise", fail)
    monkeypatch.setattr(
        Glpk, "minimise", lambda _, cost, *__: Outcome(Status.OPTIMAL, np.full(len(cost), 9.0))
    )
    with pytest.raises(SolverError, match="HiGHS failed: Unknown"):
        planfront.solve(farm())


def test_plans_that_only_just_fail_their_check_do_not_add_up_to_infeasible(monkeypatch):
    monkeypatch.setattr(linear_session, "other_solvers", lambda *_: ["glpk"])
    for engine in (Highs, Glpk):
        monkeypatch.setattr(
            engine, "minimise", lambda _, cost, *__: Outcome(Status.OPTIMAL, np.full(len(cost), 2.0))
        )
    with pytest.raises(SolverError, match="breaks the model's constraints"):
        planfront.solve(linear_tables([("max", [1, 1])], [([1, 1], "<=", 3.999)]))


def test_a_safeguard_that_fails_costs_the_proof_but_not_the_plan(monkeypatch):
    monkeypatch.setattr(digits.DigitSession, "minimise", fail)
    # The penalty must be paid, and a cent beside it is too fine for a solver, so the cost is split into digits.
    source = linear_tables([("min", [1e9, 0.02, 0.03])], [([2, 1, 1], ">=", 3)], "binary")
    result = planfront.solve(source)
    assert (result.status, result.objectives["f0"]) == ("feasible", close(1e9))
    assert result.bound <= 1e9 + 0.02


def test_a_tie_break_that_fails_costs_neither_the_plan_nor_its_bound(monkeypatch):
    solve = linear_session.LinearSession.minimise

    def only_from_no_plan(session, cost, bounds=None, start=None):
        return solve(session, cost, bounds) if start is None else fail()

    monkeypatch.setattr(linear_session.LinearSession, "minimise", only_from_no_plan)
    result = planfront.solve(linear_tables([("max", [1, 1]), ("max", [1, 0])], [([1, 1], "<=", 5)]))
    assert (result.status, result.objectives["f0"], result.bound) == ("feasible", close(5), close(5))


@seeds(4, 20)
def test_a_contradiction_hidden_in_many_dense_rows(seed, solver):
    """The last row is minus a positive sum of the others, with a limit 1 short, so they add up to 0 <= -1."""
    draw = np.random.default_rng(seed)
    rows = draw.integers(-9, 10, (24, 20)) * 10 ** draw.integers(0, 4, (24, 20))
    sides, weights = draw.integers(0, 10, 24), draw.integers(1, 100, 24)
    m = pyo.ConcreteModel()
    m.x, m.rows = pyo.Var(range(20)), pyo.ConstraintList()
    for row, side in zip([*rows, -weights @ rows], [*sides, -weights @ sides - 1], strict=True):
        m.rows.add(sum(int(value) * m.x[j] for j, value in enumerate(row)) <= int(side))
    assert planfront.sweep(m, {"refine": ["none"]}, solver=solver).table["status"].item() == "infeasible"


@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval])
def test_traces_of_sunshine_do_not_upset_the_scaling(domain):
    # The sine of pi is 1e-16. By day, 1000 units of panels at 30 replace 2000 of fuel at 80; by night they cannot.
    sunshine = [1.0, 1.0, np.sin(np.pi), np.sin(np.pi) ** 2]
    m = pyo.ConcreteModel()
    m.panels, m.allowed = pyo.Var(bounds=(0, None)), pyo.Var(within=domain)
    m.solar, m.fuel = pyo.Var(range(4), bounds=(0, None)), pyo.Var(range(4), bounds=(0, None))
    m.sun = pyo.Constraint(range(4), rule=lambda m, t: m.solar[t] <= sunshine[t] * m.panels)
    m.demand = pyo.Constraint(range(4), rule=lambda m, t: m.solar[t] + m.fuel[t] == 1000)
    m.permit = pyo.Constraint(expr=m.panels <= 1e5 * m.allowed)
    m.cost = pyo.Objective(expr=30 * m.panels + 80 * sum(m.fuel.values()))
    result = planfront.solve(m)
    assert (result.status, result.objectives["cost"]) == ("optimal", close(30_000 + 160_000))


@pytest.mark.parametrize(("least_sum", "least_square", "status"), [(3, 0, "infeasible"), (0, 3, "stopped")])
def test_scip_alone_cannot_call_a_large_nonlinear_model_infeasible(
    least_sum, least_square, status, monkeypatch
):
    monkeypatch.setattr(local_search, "_LARGEST_JACOBIAN", 0)
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1))
    m.linear = pyo.Constraint(expr=m.x + m.y >= least_sum)
    m.curved = pyo.Constraint(expr=m.x**2 + m.y**2 >= least_square)
    assert planfront.solve(m).status == status


@pytest.mark.parametrize("kind", ["continuous", "binary"])
@pytest.mark.parametrize("gain", [1, -7])
def test_a_gain_without_end_is_seen_beside_a_penalty_and_in_no_row(kind, gain, solver):
    source = linear_tables(
        [("min", [8, 1.8e11, gain])], [([8, 8, 0], ">=", 8)], [kind, kind, "continuous"], [0, 0, -np.inf]
    )
    assert planfront.solve(source, solver=solver).status == "unbounded"


def test_an_optimum_that_its_duals_do_not_bear_out_is_not_believed(monkeypatch):
    def doing_nothing(engine, cost, bounds, start):
        return Outcome(Status.OPTIMAL, np.zeros(len(cost)), duals=np.zeros(len(bounds.row_lower)))

    monkeypatch.setattr(Glpk, "minimise", doing_nothing)
    result = planfront.solve(farm(), solver="glpk")
    assert (result.status, result.objectives["f0"]) == ("optimal", close(36))
    monkeypatch.setattr(linear_session, "other_solvers", lambda *_: [])
    assert planfront.solve(farm(), solver="glpk").status == "feasible"

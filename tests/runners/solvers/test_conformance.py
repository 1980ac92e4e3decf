"""What every solver must do alike. Each test is a trap that at least one of them falls into unaided."""

import itertools
import os
import signal
import threading
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse as sp
from scipy.optimize import linprog

from planfront import InputError, SolverError, solve
from planfront.runners.solvers import glpk_watch, scaled_engine
from planfront.runners.solvers import session as sessions
from planfront.runners.solvers.engine import Engine, Tuning
from planfront.runners.solvers.linear_session import session_with_duals
from planfront.runners.solvers.outcome import Outcome, Status
from planfront.runners.solvers.program import Bounds, Program
from planfront.runners.solvers.run import Run
from planfront.runners.solvers.session import Session
from support import close, linear_tables

INF = np.inf


@pytest.fixture
def run(back_end):
    return Run(back_end)


def program(rows, row_lower, row_upper, lower=0, upper=INF, integer=False):
    matrix = sp.csr_array(np.array(rows, dtype=float))
    height, width = matrix.shape
    sides = [(lower, width), (upper, width), (row_lower, height), (row_upper, height)]
    bounds = Bounds(*(np.broadcast_to(side, size).astype(float) for side, size in sides))
    return Program(matrix, bounds, np.broadcast_to(integer, width).copy())


def minimise(run, cost, *arguments, **options):
    return Session(program(*arguments, **options), run).minimise(np.array(cost, dtype=float))


def market_split(seed=0):
    """Equal-split knapsacks with slack: plans are easy to find, and the best takes hours to prove."""
    weights = np.random.default_rng(seed).integers(1, 100, (6, 50))
    half = weights.sum(axis=1) // 2
    whole = np.arange(56) < 50
    return program(
        np.hstack([weights, np.eye(6)]), half, half, 0, np.where(whole, 1, INF), whole
    ), 1.0 - whole


@pytest.mark.parametrize("tuning", list(Tuning))
def test_no_default_gap_loses_the_optimum(run, tuning):
    # Every full knapsack is within 1e-4 of the best, which is all that HiGHS asks by default.
    draw = np.random.default_rng(3)
    weights, values = draw.integers(20, 40, 14), 1e6 + draw.integers(0, 50, 14)
    plans = np.array(list(itertools.product([0, 1], repeat=14)))
    best = (plans @ values)[plans @ weights <= 200].max()
    outcome = Session(program([weights], -INF, 200, 0, 1, True), run, tuning).minimise(-values)
    assert (outcome.status, outcome.value, outcome.bound) == (Status.OPTIMAL, -best, -best)


@pytest.mark.parametrize("integer", [False, True])
def test_unbounded_is_told_from_infeasible(run, integer):
    assert minimise(run, [-1, -1], [[1, -1]], -INF, 1, integer=integer).status is Status.UNBOUNDED
    assert (
        minimise(run, [1, 1], [[1, 1]] * 2, [3, -INF], [INF, 2], integer=integer).status is Status.INFEASIBLE
    )
    # x0 could grow without end, if there were any plan at all.
    both = minimise(run, [-1, 0, 0], [[0, 1, 1]] * 2, [3, -INF], [INF, 2], integer=integer)
    assert both.status is Status.INFEASIBLE


def test_infeasible_only_in_whole_numbers(run):
    assert minimise(run, [1, 1], [[2, 2]], 3, 3, 0, 5, True).status is Status.INFEASIBLE
    assert minimise(run, [1, 0], [[1, 1]], 0, 9, 0.2, 0.8, True).status is Status.INFEASIBLE


def test_a_huge_coefficient_drops_no_row(run):
    # 1e15 x0 <= 2e15 is x0 <= 2, and x0 + x1 <= 5: the best is 2 * 2 + 3.
    outcome = minimise(run, [-2, -1], [[1e15, 0], [1, 1]], -INF, [2e15, 5], 0, 100)
    assert (outcome.status, outcome.value) == (Status.OPTIMAL, close(-7))


def test_magnitudes_beyond_scaling_are_refused(run):
    with pytest.raises(InputError, match="differ by more than solvers can resolve"):
        minimise(run, [-1, -1], [[1e15, 1], [1, 1]], -INF, [2e15, 5], 0, 100, True)


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(run, unit):
    # max 3x + 2y, x + y <= 4, x + 3y <= 6, x <= 3 gives (3, 1); here y and the first row are in other units.
    rows = [[unit, unit / unit], [1, 3 / unit]]
    outcome = minimise(run, [-3, -2 / unit], rows, -INF, [4 * unit, 6], 0, [3, INF])
    assert outcome.x / [1, unit] == close([3, 1])


def test_values_have_all_their_digits(run):
    assert minimise(run, [-1], [[3]], -INF, 1000).x[0] == pytest.approx(1000 / 3, rel=1e-14)


def test_duals_and_their_sign(run):
    # max 3x + 5y, x <= 4, 2y <= 12, 3x + 2y <= 18: (2, 6), where 3 = 3 * 1 and 5 = 2 * 1.5 + 2 * 1.
    lp = program([[1, 0], [1, 1], [0, 2], [3, 2]], -INF, [4, INF, 12, 18])
    outcome = session_with_duals(lp, run).minimise(np.array([-3.0, -5.0]))
    assert outcome.duals == close([0, 0, -1.5, -1])
    assert bool(run.tally.warnings) == (run.solver in ("scip", "any_pyomo_solver"))


def test_unused_variables_and_empty_rows(run):
    outcome = minimise(run, [1, 0], [[1, 0], [0, 0]], [2, -1], [INF, 1], [0, 3], [INF, 7])
    assert outcome.x[0] == 2
    assert 3 <= outcome.x[1] <= 7
    assert minimise(run, [1, 0], [[1, 0], [0, 0]], [2, 1], INF).status is Status.INFEASIBLE
    assert minimise(run, [1, -1], np.zeros((0, 2)), 0, 0, -3, 4, [True, False]).value == -7


def test_negative_free_and_large_integers(run):
    outcome = minimise(run, [1, -1], [[2, 0], [0, 2]], [-7, -INF], [INF, 2001], -INF, INF, True)
    assert list(outcome.x) == [-3, 1000]


def test_bounds_of_one_solve_do_not_stay(run):
    session = Session(program([[1, 1]], 1, 5, 0, 4, True), run)
    moved = Bounds(np.array([6.0, 0.0]), np.array([9.0, 0.0]), np.array([7.0]), np.array([8.0]))
    cost = np.array([-2.0, -1.0])
    assert [session.minimise(cost, bounds).value for bounds in (None, moved, None)] == [-9, -16, -9]


def test_big_m_does_not_leak_through_the_integer_tolerance(run):
    # x <= 1e9 y and x >= 1: y = 1e-9 looks like 0, but the fixed charge of 100 is due.
    outcome = minimise(run, [1, 100], [[1, -1e9]], -INF, 0, [1, 0], [INF, 1], [False, True])
    assert (outcome.status, outcome.value) == (Status.OPTIMAL, close(101))


@pytest.mark.parametrize("seed", range(5))
def test_fixed_charges_equal_brute_force_with_any_big_m(solver, seed):
    draw = np.random.default_rng(seed)
    rows, needs = draw.integers(0, 6, (3, 4)) + np.eye(3, 4), draw.integers(1, 20, 3)
    unit, fixed = draw.integers(1, 9, 4), draw.integers(5, 60, 4)
    lps = {
        y: linprog(unit, -rows, -needs, bounds=[(0, 99 * v) for v in y])
        for y in itertools.product([0, 1], repeat=4)
    }
    best = min(lp.fun + fixed @ y for y, lp in lps.items() if lp.success)
    for big in (1e5, 1e7, 1e9, 1e12):
        matrix = np.block([[rows, np.zeros((3, 4))], [-np.eye(4), big * np.eye(4)]])
        whole = np.arange(8) >= 4
        outcome = minimise(
            Run(solver), [*unit, *fixed], matrix, [*needs, 0, 0, 0, 0], INF, 0, np.where(whole, 1, INF), whole
        )
        assert outcome.value == close(best)


@pytest.mark.parametrize("seed", range(6))
def test_round_costs_on_continuous_columns_prune_no_optimum(solver, seed):
    # Shortfalls from three targets, each as a share of its target.
    draw = np.random.default_rng(seed)
    gains, weights = (
        (draw.integers(0, 4, (3, 4)) + np.eye(3, 4)) / draw.integers(8, 20, (3, 1)),
        draw.integers(1, 4, 4),
    )
    plans = np.array(list(itertools.product(range(4), repeat=4)))
    best = np.maximum(0, 1 - plans[plans @ weights <= 7] @ gains.T).sum(axis=1).min()
    rows, whole = np.vstack([np.hstack([gains, np.eye(3)]), [*weights, 0, 0, 0]]), np.arange(7) < 4
    limits = [1, 1, 1, -INF], [INF, INF, INF, 7], 0, np.where(whole, 3, INF), whole
    assert minimise(Run(solver), 1 - whole, rows, *limits).value == close(best)


def hard_problem(run):
    """Its LP's optimum is 1, the cost of an added column. There is no start, so any plan is the solver's own."""
    hard, cost = market_split()
    return Session(hard.with_columns(1).with_rows(np.eye(57)[56], lower=1), run), np.append(cost, 1)


def assert_stopped_with_a_plan(session, outcome):
    sides = session.program.bounds.row_lower
    assert (outcome.status, session.run.budget.cut_short) == (Status.FEASIBLE, True)
    assert set(outcome.x[:50]) <= {0, 1}
    assert session.program.matrix @ outcome.x == close(sides)
    assert outcome.bound < outcome.value < sides.sum() / 2


def test_a_time_limit_gives_a_whole_plan_and_a_true_bound(run):
    session, cost = hard_problem(run)
    run.budget.renew(1.0)
    outcome = session.minimise(cost)
    assert_stopped_with_a_plan(session, outcome)
    assert outcome.bound > 0.99


def stopped_midway(run, stop):
    """The problem takes hours, so the test ends only if the stop works."""
    session, cost = hard_problem(run)
    threading.Timer(1.0, stop).start()
    with run.budget.catching_interrupts():
        return session, session.minimise(cost)


@pytest.mark.parametrize("by", ["ctrl-c", pytest.param("another thread", marks=pytest.mark.slow)])
def test_a_stop_keeps_the_plan_so_far(run, by, capfd):
    if run.solver == "any_pyomo_solver":
        pytest.skip("Pyomo has no way to interrupt a solver")
    stop = run.budget.stop if by == "another thread" else lambda: os.kill(os.getpid(), signal.SIGINT)
    assert_stopped_with_a_plan(*stopped_midway(run, stop))
    assert run.tally.solves <= 2  # the search, and its plan's polishing
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("tuning", [Tuning.SINGLE, Tuning.REPEATED])
def test_glpk_stops_without_its_c_functions(monkeypatch, tuning):
    monkeypatch.setattr(glpk_watch, "_library", lambda: None)
    hard, cost = market_split()
    threading.Timer(0.3, (run := Run("glpk")).budget.stop).start()
    assert Session(hard, run, tuning).minimise(cost).status in (Status.FEASIBLE, Status.STOPPED)
    assert run.budget.cut_short


def test_a_gap_is_never_called_optimal(run):
    hard, cost = market_split()
    # A fixed column adds 10,000 to the cost, so a gap of 5% is met long before the optimum is proved.
    outcome = Session(hard.with_columns(1, 1, 1), replace(run, gap=0.05)).minimise(np.append(cost, 1e4))
    assert outcome.status is Status.FEASIBLE
    assert 0.94 * outcome.value <= outcome.bound < outcome.value


def test_no_time_left_stops_without_a_plan(run):
    run.budget.renew(0)
    assert minimise(run, [1], [[1]], 1, 2).status is Status.STOPPED


def test_the_highs_lp_clock_does_not_add_up():
    draw = np.random.default_rng(0)
    session = Session(program(draw.random((80, 80)), -INF, 1), run := Run("highs"))
    session.minimise(-draw.random(80))
    while session.engine.engines[Tuning.SINGLE].highs.getRunTime() < 0.7:
        run.budget.renew(0.5)
        assert session.minimise(-draw.random(80)).status is Status.OPTIMAL


def test_highs_options_are_checked():
    session = Session(program([[1]], 1, 2), Run("highs"))
    session.minimise(np.ones(1))
    with pytest.raises(SolverError, match="mip_rel_gapp"):
        session.engine.engines[Tuning.SINGLE].set(mip_rel_gapp=0.0)


@pytest.mark.parametrize("x", [[3.0, 3.0], [1.5, 1.5], [np.nan, 0.0], [0.0, 0.0]])
def test_a_wrong_plan_is_never_passed_on(monkeypatch, x):
    class Liar(Engine):
        def minimise(self, cost, bounds, start):
            return Outcome(Status.OPTIMAL, np.array(x))

    monkeypatch.setattr(sessions, "engine_class", lambda name: Liar)
    monkeypatch.setattr(scaled_engine, "engine_class", lambda name: Liar)
    with pytest.raises(SolverError):
        minimise(Run("liar"), [-1, -1], [[1, 1]], 1, 3, 0, 9, True)


def test_a_missing_solver_is_named():
    with pytest.raises(SolverError, match="did you mean 'highs'"):
        minimise(Run("hihgs"), [1], [[1]], 1, 2)


def test_a_row_that_no_whole_number_meets(solver):
    source = linear_tables([("min", [1, 1])], [([2, 2], "=", 1)], ["integer", "continuous"], upper=[5, 0.1])
    assert solve(source, solver=solver).status == "infeasible"

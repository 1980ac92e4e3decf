import itertools

import numpy as np
import pytest
from scipy.optimize import linprog

import planfront
from planfront.runners.solvers import linear_session
from planfront.runners.solvers.highs import Highs
from planfront.runners.solvers.lattice import common_step
from support import SOLVERS, assert_points, both_ways, brute_front, by_solves, linear_tables

PICK_TWO = [([1, 1, 1], "=", 2)]


def front_of(*arguments, solver="highs", **options):
    front = both_ways(linear_tables(*arguments, **options), solver=solver)
    assert (front.status, front.complete) == ("optimal", True)
    return front


@pytest.mark.parametrize(
    ("values", "step"),
    [
        ([4, -6], 2),
        ([0.5, 2.25], 0.25),
        ([1 / 3, 0.5], 1 / 6),
        ([3 * 1e-4, 7 * 1e-4], 1e-4),
        ([1, 2**0.5], None),
    ],
)
def test_common_step(values, step):
    assert common_step(np.array(values, dtype=float)) == pytest.approx(step)


def test_constant_term_and_mixed_senses(solver):
    # The pairs are worth (3, 5), (5, 7) and (6, 4) before the constants; the second beats the third.
    objectives = [("min", [1, 2, 4]), ("max", [4, 1, 3])]
    front = front_of(objectives, PICK_TWO, "binary", constants=[0.3, -10], solver=solver)
    assert_points(front, [(3.3, -5), (5.3, -3)])


def test_a_constant_objective(solver):
    # f2 has no terms, and f3 is 2 in every plan.
    objectives = [("min", [1, 2, 4]), ("max", [4, 1, 3]), ("max", [0, 0, 0]), ("min", [1, 1, 1])]
    front = front_of(objectives, PICK_TWO, "binary", constants=[0, 0, 7, 0], solver=solver)
    assert_points(front, [(3, 5, 7, 2), (5, 7, 7, 2)])


def test_only_constant_objectives():
    assert_points(front_of([("min", [0, 0, 0]), ("max", [0, 0, 0])], PICK_TWO, constants=[1, 2]), [(1, 2)])


def test_unbounded_integers(solver):
    front = front_of([("min", [1, 0]), ("min", [0, 1])], [([1, 1], ">=", 1)], "integer", solver=solver)
    assert_points(front, [(0, 1), (1, 0)])


@pytest.mark.parametrize("kind", ["binary", "continuous"])
def test_a_single_point(solver, kind):
    assert_points(
        front_of([("max", [1, 2, 3]), ("max", [1, 5, 6])], PICK_TWO, kind, upper=1, solver=solver), [(5, 11)]
    )


@pytest.mark.parametrize("kind", ["integer", "continuous"])
@pytest.mark.parametrize(
    ("limit", "status"), [(([1, 1], "<=", -1), "infeasible"), (([1, 1], ">=", 1), "unbounded")]
)
def test_no_front(solver, kind, limit, status):
    front = planfront.pareto(linear_tables([("min", [1, 0]), ("max", [1, 1])], [limit], kind), solver=solver)
    assert (front.status, front.complete, len(front.points)) == (status, False, 0)


def test_an_equation_puts_a_continuous_variable_on_the_lattice():
    # x2 = 0.5 x0 + 0.25 and x3 = 3 - x0 - x1, with x0 + x1 <= 2.
    rows = [([-0.5, 0, 1, 0], "=", 0.25), ([1, 0, 0, 1], "=", 3), ([1, 1, 0, 0], "<=", 2)]
    kinds = ["integer", "integer", "continuous", "continuous"]
    front = front_of([("min", [0, 0, 1, 0]), ("min", [0, 0, 0, 1])], rows, kinds)
    assert_points(front, [(0.25, 3), (0.75, 2), (1.25, 1)])


def random_knapsack(seed, count):
    draw = np.random.default_rng(seed)
    gains = draw.integers(-3, 12, (count, 9)) * draw.choice([1, 0.25, 0.1, 1e-4, 1e6], (count, 1))
    weights = draw.integers(1, 10, (2, 9))
    senses = [str(sense) for sense in draw.choice(["min", "max"], count)]
    gains *= [[1 if sense == "max" else -1] for sense in senses]
    plans = np.array(list(itertools.product([0, 1], repeat=9)))
    points = plans[(plans @ weights.T <= 20).all(axis=1)] @ gains.T
    source = linear_tables(
        list(zip(senses, gains, strict=True)), [(row, "<=", 20) for row in weights], "binary"
    )
    return source, brute_front(points, senses, 1e-10 * np.abs(gains).max(axis=1)), gains


@pytest.mark.parametrize("seed", range(24))
def test_equals_brute_force_at_any_scale(seed):
    source, expected, gains = random_knapsack(seed, 2 + seed % 3)
    front = both_ways(source, solver=SOLVERS[seed % 4])
    assert front.complete
    assert_points(front, expected, 1e-9)
    chosen = front.plans.pivot(index="point", columns="variable", values="value")
    chosen = chosen.reindex(index=front.points.index, columns=[f"x{j}" for j in range(9)]).fillna(0)
    assert chosen.to_numpy() @ gains.T == pytest.approx(front.points.to_numpy(), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("seed", range(8))
def test_large_coefficients_that_differ_by_one(seed):
    draw = np.random.default_rng(seed)
    gains = 10**6 * draw.integers(1, 4, (2, 10)) + draw.integers(0, 6, (2, 10))
    plans = np.array(list(itertools.product([0, 1], repeat=10)))
    front = front_of(
        [("max", row) for row in gains], [([1] * 10, "<=", 4)], "binary", solver=SOLVERS[seed % 4]
    )
    assert_points(front, brute_front(plans[plans.sum(axis=1) <= 4] @ gains.T, ["max"] * 2), 1e-12)


def test_whole_numbers_beyond_the_tolerances_are_told_apart(solver):
    objectives = [("max", [10**14 + 1, 10**14, 3]), ("max", [1, 2, 3])]
    front = front_of(objectives, [([1, 1, 1], "<=", 1)], "binary", solver=solver)
    assert front.points.to_numpy().tolist() == [[3, 3], [10**14, 2], [10**14 + 1, 1]]


@pytest.mark.parametrize("seed", range(12))
def test_one_continuous_objective_equals_brute_force(seed):
    draw = np.random.default_rng(seed)
    rows, gains, real = draw.integers(0, 7, (3, 8)), draw.integers(0, 5, (2, 5)), draw.random(8)
    real *= [1, 1e-4, 1e6][seed % 3]
    points = []
    for plan in itertools.product([0, 1], repeat=5):
        rest = linprog(-real[5:] / real.max(), rows[:, 5:], 11 - rows[:, :5] @ plan, bounds=(0, 1))
        if rest.success:
            points.append((*gains @ plan, real @ [*plan, *rest.x]))
    objectives = [("max", [*row, 0, 0, 0]) for row in gains] + [("max", real)]
    kinds = ["binary"] * 5 + ["continuous"] * 3
    front = front_of(objectives, [(row, "<=", 11) for row in rows], kinds, upper=1, solver=SOLVERS[seed % 4])
    assert_points(front, brute_front(points, ["max"] * 3, 1e-9 * real.max() * np.array([0, 0, 1])), 1e-8)


@pytest.mark.parametrize("good_solves", [5, 9, 14])
def test_a_solver_that_fails_midway_is_replaced_or_the_front_is_not_complete(monkeypatch, good_solves):
    source, expected, _ = random_knapsack(1, 3)
    calls, working = itertools.count(), Highs.minimise

    def failing(*arguments):
        if next(calls) >= good_solves:
            raise planfront.SolverError("out of memory")
        return working(*arguments)

    monkeypatch.setattr(Highs, "minimise", failing)
    assert_points(by_solves(source, solver="highs"), expected)  # another solver takes its place

    calls = itertools.count()
    monkeypatch.setattr(linear_session, "other_solvers", lambda *_: [])
    front = by_solves(source, solver="highs")
    assert (front.status, front.complete, front.failure) == ("feasible", False, "out of memory")
    assert 0 < len(front.points) <= len(expected)
    assert all(np.isclose(expected, point).all(axis=1).any() for point in front.points.to_numpy())

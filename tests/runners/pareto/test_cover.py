"""`--gap`: checked plans, and a bound that is never too small."""

import itertools
import json

import numpy as np
import pyomo.environ as pyo
import pytest

import planfront
from planfront.runners.pareto.cover import cover, tasks
from support import SOLVERS, assert_points, brute_front, linear_tables, run_cli, seeds

pytestmark = pytest.mark.slow


def knapsack(seed, width=12):
    """Its tables, the points of all its plans, and its front. More is better."""
    draw, count = np.random.default_rng(seed), 2 + seed % 3
    gains = draw.integers(1, 60, (count, width)) * draw.choice([1, 0.01, 1e5], (count, 1))
    gains *= np.sqrt(draw.uniform(1, 2, gains.shape)) if seed % 5 == 4 else 1
    gains[0, :2] *= 1e7 if seed % 7 == 6 else 1
    weights = draw.integers(1, 20, (2, width))
    plans = np.array(list(itertools.product([0, 1], repeat=width)))
    points = plans[(plans @ weights.T <= 4 * width).all(axis=1)] @ gains.T
    source = linear_tables(
        [("max", row) for row in gains], [(row, "<=", 4 * width) for row in weights], "binary"
    )
    return source, points, np.array(brute_front(points, ["max"] * count, 1e-14 * points.max(axis=0)))


def is_among(point, points):
    return np.isclose(points, point, rtol=1e-12, atol=0).all(axis=1).any()


def assert_covers(front, points, whole):
    listed = front.points.to_numpy()
    assert all(is_among(point, points) for point in listed)
    assert len(brute_front(listed, ["max"] * listed.shape[1])) == len(listed)
    assert all(is_among(point, whole) for point in listed[front.proved])
    assert not front.complete
    if front.error_bound is not None:
        reach = (listed + list(front.error_bound.values())) * (1 + 1e-12)
        assert all((reach >= point).all(axis=1).any() for point in whole)


def stop_after(monkeypatch, solves):
    calls, working = itertools.count(1), cover.solve_subproblem

    def stopping(budget, *arguments):
        solved = working(budget, *arguments)
        if next(calls) >= solves:
            budget.stop()
        return solved

    monkeypatch.setattr(cover, "solve_subproblem", stopping)


@seeds(5, 29)
def test_the_gap_is_met_and_the_bound_holds(seed):
    source, points, whole = knapsack(seed)
    gap = (0.3, 0.1, 0.03)[seed // 3 % 3]
    front = planfront.pareto(source, gap=gap, algorithm="cover", solver=SOLVERS[seed % 4])
    assert (front.status, front.cut_short) == ("feasible", False)
    assert_covers(front, points, whole)
    allowed = np.maximum(gap * np.ptp(front.points.to_numpy(), axis=0), 1e-5 * whole.max(axis=0))
    assert (list(front.error_bound.values()) <= allowed).all()


@seeds(6, 54)
def test_the_bound_holds_whenever_the_run_is_stopped(monkeypatch, seed):
    monkeypatch.setattr(tasks, "_FEWEST_INTEGERS", 0)
    stop_after(monkeypatch, 1 + 3 * (seed % 11))
    source, points, whole = knapsack(seed)
    front = planfront.pareto(source, gap=1e-4, algorithm="cover", solver=SOLVERS[seed % 4])
    assert front.error_bound is not None or seed % 7 == 6
    assert_covers(front, points, whole)


def test_a_diagram_that_is_quick_still_gives_the_whole_front():
    source, _, whole = knapsack(0)
    front = planfront.pareto(source, gap=0.5)
    assert (front.complete, all(front.proved), set(front.error_bound.values())) == (True, True, {0})
    assert_points(front, whole)


def test_the_bound_of_a_line(solver):
    source = linear_tables([("max", [1, 0]), ("max", [0, 100])], [([1, 1], "<=", 8)])
    front = planfront.pareto(source, gap=0.1, solver=solver)
    x, y = front.points.to_numpy().T
    assert x + y / 100 == pytest.approx(8)
    # The plan midway between two neighbours beats each by half their distance, and an end beats by all of it.
    worst = max(np.diff(x).max() / 2, x[0], 8 - x[-1])
    assert worst <= front.error_bound["f0"] <= 0.8
    assert front.error_bound["f1"] == pytest.approx(100 * front.error_bound["f0"], rel=1e-3)


def test_the_bound_of_a_circle():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 1)), pyo.Var(bounds=(0, 1))
    m.disc = pyo.Constraint(expr=m.x**2 + m.y**2 <= 1)
    front = planfront.pareto(m, objectives={"a": (m.x, "max"), "b": (m.y, "max")}, gap=0.1)
    reach = front.points.to_numpy() + list(front.error_bound.values())
    assert max(front.error_bound.values()) <= 0.1001
    assert all((reach >= (np.cos(t), np.sin(t))).all(axis=1).any() for t in np.linspace(0, np.pi / 2, 500))


@pytest.mark.parametrize("kind", ["integer", "continuous"])
@pytest.mark.parametrize(
    ("limit", "status"), [(([1, 1], "<=", -1), "infeasible"), (([1, 1], ">=", 1), "unbounded")]
)
def test_no_front(solver, kind, limit, status):
    source = linear_tables([("min", [1, 0]), ("max", [1, 1])], [limit], kind)
    front = planfront.pareto(source, gap=0.1, solver=solver)
    assert (front.status, len(front.points)) == (status, 0)


def test_fewer_points_get_a_bound_of_their_own():
    source, points, whole = knapsack(1)
    front = planfront.pareto(source, gap=0.02, points=3)
    assert (len(front.points), front.error_bound is None) == (3, False)
    assert_covers(front, points, whole)


def test_a_checkpoint_keeps_plans_and_bounds(tmp_path):
    source, points, whole = knapsack(1)
    options = {"gap": 0.1, "algorithm": "cover", "checkpoint": tmp_path / "kept"}
    first, again = planfront.pareto(source, **options), planfront.pareto(source, **options)
    assert again.solves < first.solves / 2
    assert_covers(again, points, whole)
    assert_points(planfront.pareto(source, checkpoint=tmp_path / "kept"), whole)


def test_workers():
    source, points, whole = knapsack(1)
    front = planfront.pareto(source, gap=0.05, algorithm="cover", workers=2)
    assert (front.cut_short, front.error_bound is None) == (False, False)
    assert_covers(front, points, whole)


def test_every_output_says_what_is_not_proved(monkeypatch, tmp_path):
    stop_after(monkeypatch, 25)
    planfront.example("linear", book := tmp_path / "projects.xlsx")
    outputs = [f"--out={tmp_path / name}" for name in ("front", "front.json")]
    code, out, _ = run_cli("pareto", book, "--gap=0.01", "--algorithm=cover", *outputs)
    stored = json.loads((tmp_path / "front.json").read_text())
    assert (code, False in stored["proved"], len(stored["proved"])) == (4, True, len(stored["points"]))
    assert "checked plans" in out
    assert "Pareto-optimal plans" not in out
    assert (tmp_path / "front" / "points.csv").read_text().splitlines()[0].endswith(",proved")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"gap": 1}, "below 1"),
        ({"gap": 0.1, "algorithm": "region"}, "no --gap"),
        ({"algorithm": "cover"}, "needs a --gap"),
    ],
)
def test_options_that_do_not_fit(options, words):
    with pytest.raises(planfront.InputError, match=words):
        planfront.pareto(planfront.example("linear"), **options)

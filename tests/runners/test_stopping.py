"""The time limit and Ctrl-C end work that would never end by itself. The overruns are measured in benchmarks/."""

import logging
import os
import signal
import threading

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
import scipy.sparse as sp

import planfront
from planfront.runners.solvers import highs
from planfront.runners.solvers.budget import Budget
from planfront.runners.solvers.program import Bounds, Program
from planfront.runners.solvers.run import Run
from planfront.runners.solvers.session import Session
from planfront.runners.solvers.watchdog import OutOfTime, until_stopped


def endless_formulation(on_building=lambda: None):
    def endless_rule(m):
        on_building()
        while True:
            m.x + 1

    model = pyo.AbstractModel()
    model.x = pyo.Var(bounds=(0, 1))
    model.endless = pyo.Constraint(rule=endless_rule)
    return planfront.Formulation(
        name="endless",
        title="A model that is never built",
        model=model,
        objectives=lambda dataset: [planfront.Objective(name, "min", lambda m: m.x) for name in "ab"],
    )


@pytest.mark.parametrize(
    "task",
    [
        planfront.solve,
        planfront.pareto,
        lambda source, **options: planfront.evaluate(source, {"variables": {}}, **options),
        lambda source, **options: planfront.sweep(source, {"limit.a": [1]}, **options),
    ],
    ids=["solve", "pareto", "evaluate", "sweep"],
)
def test_a_time_limit_ends_the_building_of_a_model(task, tmp_path, caplog):
    result = task({"settings": {"objective": "a"}}, model=endless_formulation(), time_limit=0.05)
    assert (result.status, result.cut_short) == ("stopped", True)
    assert (caplog.records, logging.getLogger("pyomo.core").filters) == ([], [])
    for name in ("result.json", "result.xlsx", "result.html"):
        result.write(tmp_path / name)


def test_ctrl_c_ends_the_building_of_a_model():
    model = endless_formulation(lambda: os.kill(os.getpid(), signal.SIGINT))
    result = planfront.solve({"settings": {"objective": "a"}}, model=model)
    assert (result.status, result.cut_short) == ("stopped", True)


@pytest.mark.parametrize("reaction", ["go on", "raise", "return"])
def test_work_that_catches_the_interruption_is_still_out_of_time(reaction):
    def stubborn():
        try:
            while True:
                pass
        except BaseException as error:
            while reaction == "go on":
                pass
            if reaction == "raise":
                raise RuntimeError("failed to set a value") from error

    with pytest.raises(OutOfTime):
        until_stopped(Budget(0), stubborn)


def test_highs_is_left_behind_if_it_ignores_the_stop_and_its_plan_is_kept(monkeypatch):
    solve, release, run = highspy.Highs.run, threading.Event(), Run("highs")

    def solve_and_hang(solver):
        status = solve(solver)
        run.budget.renew(0)
        release.wait()
        return status

    monkeypatch.setattr(highspy.Highs, "run", solve_and_hang)
    monkeypatch.setattr(highs, "_QUICK_ENTRIES", 0)
    # Of weights 3, 4 and 5 within 8, the first and last are worth most: 4 + 6.
    bounds = Bounds(np.zeros(3), np.ones(3), np.array([-np.inf]), np.array([8.0]))
    session = Session(Program(sp.csr_array([[3.0, 4.0, 5.0]]), bounds, np.ones(3, dtype=bool)), run)
    try:
        outcome = session.minimise(-np.array([4.0, 5.0, 6.0]))
    finally:
        release.set()
    assert (outcome.status, outcome.value, run.budget.cut_short) == ("feasible", -10, True)

    monkeypatch.setattr(highspy.Highs, "run", solve)
    run.budget.renew(np.inf)
    assert session.minimise(-np.array([4.0, 5.0, 1.0])).value == -9

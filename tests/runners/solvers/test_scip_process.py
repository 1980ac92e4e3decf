"""SCIP's process is ended wherever it is stuck, and its death is only an error."""

import contextlib
import threading

import numpy as np
import psutil
import pytest
import scipy.sparse as sp
from solver_books import solver_book

import planfront
from planfront.runners.solvers import scip_process
from planfront.runners.solvers.budget import Budget
from planfront.runners.solvers.engine import Tuning
from planfront.runners.solvers.outcome import SolverError, Status
from planfront.runners.solvers.program import Bounds, Program
from planfront.runners.solvers.run import Run
from planfront.runners.solvers.scip import Scip

# The least whole x with 2x >= 3.
HALF = Program(sp.csr_array([[2.0]]), Bounds(*np.array([[0.0], [9.0], [3.0], [np.inf]])), np.array([True]))


def solve(budget):
    return Scip(HALF, Run("scip", budget), Tuning.SINGLE).minimise(np.ones(1), HALF.bounds, None)


@pytest.fixture
def frozen(monkeypatch):
    """The process that the next solve will get. It is suspended, so it hears and says nothing."""
    process = scip_process.ScipProcess()
    with monkeypatch.context() as patch:
        patch.setattr(scip_process, "_take_process", lambda: process)
        assert solve(Budget()).x == [2]
        psutil.Process(process.child.pid).suspend()
        yield process
    with contextlib.suppress(OSError):
        process.kill()
    assert solve(Budget()).x == [2]


def test_a_time_limit_ends_a_stuck_solve(frozen):
    assert solve(Budget(0.3)).status is Status.STOPPED
    assert not frozen.is_alive


@pytest.mark.slow
def test_the_stop_flag_ends_a_stuck_solve(frozen):
    budget = Budget()
    threading.Timer(0.1, budget.stop).start()
    assert solve(budget).status is Status.STOPPED
    assert not frozen.is_alive


def test_a_crash_is_an_error(frozen):
    threading.Timer(0.1, frozen.child.kill).start()
    with pytest.raises(SolverError, match="its process ended"):
        solve(Budget())


@pytest.mark.slow
def test_a_model_on_which_the_search_for_symmetries_never_ended(tmp_path):
    """Among the numbers 1, 2 and 3, none exceeds the least by more than 2."""
    cells = {"A1": 0, "B1": 0, "C1": 0, "D1": "=SUMSQ(A1:C1)", "E1": "=A1-MIN(A1:C1)"}
    limits = [("A1:C1", "dif"), ("E1", ">=", 2.003)]
    book = solver_book(tmp_path / "book.xlsx", cells, "A1:C1", "min D1", limits, neg=2)
    assert planfront.solve(book).status == "infeasible"

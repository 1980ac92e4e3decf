"""HiGHS starts a large LP from a helper LP's basis, which must leave no trace in the answer."""

import numpy as np
import scipy.sparse as sp

from planfront.runners.solvers.program import Bounds, Program
from planfront.runners.solvers.run import Run
from planfront.runners.solvers.session import Session
from support import close

SIZES = np.arange(1.0, 11_001)


def knapsack(room):
    """Items of size 1, 2, ..., of which at least 10 must be taken, whole or in part."""
    ones = np.ones(len(SIZES))
    bounds = Bounds(0 * ones, ones, np.array([10, -np.inf]), np.array([np.inf, room]))
    return Session(Program(sp.csr_array(np.array([ones, SIZES])), bounds, ones < 0), Run("highs"))


def test_wide_limit_holds_through_changes_of_cost_and_bounds():
    session, count = knapsack(5050), np.ones(len(SIZES))
    assert session.minimise(-count).value == close(-100)  # 1 + ... + 100 = 5050
    assert session.minimise(SIZES).value == close(55)
    tighter = session.program.bounds.copy()
    tighter.row_upper[1] = 210  # 1 + ... + 20
    assert session.minimise(-count, tighter).value == close(-20)


def test_wide_limit_can_be_infeasible():
    assert knapsack(54).minimise(SIZES).status == "infeasible"

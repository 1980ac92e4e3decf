import os
import shutil

import pyomo.environ as pyo
import pytest

from planfront.runners.solvers import through_pyomo

pytest.register_assert_rewrite("support")


@pytest.fixture(params=["highs", "glpk", "cbc", "scip"])
def solver(request):
    return request.param


_COMMERCIAL = {"gurobi": "gurobipy", "gurobi_persistent": "gurobipy", "cplex_direct": "cplex"}


@pytest.fixture(
    params=["highs", "glpk", "cbc", "scip", "any_pyomo_solver"]
    + [pytest.param(name, marks=pytest.mark.slow) for name in _COMMERCIAL]
)
def back_end(request):
    """The wheels of Gurobi and CPLEX solve small models with no licence file."""
    if request.param in _COMMERCIAL:
        pytest.importorskip(_COMMERCIAL[request.param])
    if request.param == "any_pyomo_solver":  # HiGHS, under a name that has no adapter
        pyo.SolverFactory.register(request.param)(pyo.SolverFactory.get_class("appsi_highs"))
        request.getfixturevalue("monkeypatch").setitem(
            through_pyomo._GAP_OPTIONS, request.param, "mip_rel_gap"
        )
    return request.param


_CHROMIUM_FLAGS = [
    "--disable-gpu",
    "--disable-3d-apis",  # no chart may need WebGL
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


# For a module only: while Playwright runs, no other event loop can, and Dask's tests need one.
@pytest.fixture(scope="module")
def browser():
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=_CHROMIUM_FLAGS)

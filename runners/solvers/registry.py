"""Which solvers there are, and how to get the missing ones. Each is imported only when it is used."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from ...data.errors import suggestion
from .cbc import cbc_version, find_cbc
from .engine import Engine
from .outcome import SolverError


@dataclass(frozen=True)
class Solver:
    engine: str  # its class, in the module of the solver's name
    library: str | None
    remedy: str = ""
    version: Callable[[], str | None] = lambda: None


def _scip_version() -> str:
    model = import_module("pyscipopt").Model()
    return f"{model.getMajorVersion()}.{model.getMinorVersion()}.{model.getTechVersion()}"


SOLVERS = {
    "highs": Solver(
        "Highs", "highspy", "pip install highspy", lambda: import_module("highspy").Highs().version()
    ),
    "glpk": Solver("Glpk", "swiglpk", "pip install swiglpk", lambda: import_module("swiglpk").glp_version()),
    "cbc": Solver("Cbc", None, 'pip install "pulp<4", or conda install -c conda-forge coincbc', cbc_version),
    "scip": Solver("Scip", "pyscipopt", "pip install pyscipopt", _scip_version),
}
ADAPTED = SOLVERS | {"gurobi": Solver("Gurobi", "gurobipy"), "cplex": Solver("Cplex", "cplex")}


def is_installed(name: str) -> bool:
    library = ADAPTED[name].library
    if library is None:
        return find_cbc() is not None
    try:
        import_module(library)
    except ImportError:
        return False
    return True


def adapter_name(name: str) -> str:
    """Return the solver that one of Pyomo's names stands for, if it has an adapter here, or else the name."""
    # Pyomo's own interfaces to these differ in which limits they pass on, and in what Ctrl-C does.
    family = (
        name.removeprefix("appsi_").removesuffix("_v2").removesuffix("_direct").removesuffix("_persistent")
    )
    return family if family in ADAPTED and is_installed(family) else name


def engine_class(name: str) -> type[Engine]:
    """The adapter of a solver, or a SolverError that says how to get the solver."""
    family = adapter_name(name)
    if family in ADAPTED and is_installed(family):
        engine: type[Engine] = getattr(import_module(f".{family}", __package__), ADAPTED[family].engine)
        return engine
    if name in SOLVERS:
        raise SolverError(f"the solver {name} is not installed; try: {SOLVERS[name].remedy}")
    from .through_pyomo import ThroughPyomo, pyomo_solver  # noqa: PLC0415 (Pyomo)

    if pyomo_solver(name) is None:
        raise SolverError(
            f"Pyomo finds no solver '{name}'{suggestion(name, SOLVERS)}; 'planfront solvers' lists those here"
        )
    return ThroughPyomo

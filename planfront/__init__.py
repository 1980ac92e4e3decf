"""Provably good plans and exact Pareto fronts for public planning problems."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from .data.errors import InputError, PlanfrontError
    from .data.tables.schema import Column, Table, key
    from .models.formulation import Decision, Formulation, Objective, Requirement
    from .models.picture import Picture
    from .runners.api import check, evaluate, example, export, pareto, solve, sweep, template
    from .runners.public import Evaluation, Front, Result, Sweep
    from .runners.solvers.outcome import SolverError

__all__ = [
    "Column",
    "Decision",
    "Evaluation",
    "Formulation",
    "Front",
    "InputError",
    "Objective",
    "Picture",
    "PlanfrontError",
    "Requirement",
    "Result",
    "SolverError",
    "Sweep",
    "Table",
    "check",
    "evaluate",
    "example",
    "export",
    "key",
    "pareto",
    "solve",
    "sweep",
    "template",
]
_HOMES = {
    **dict.fromkeys(["Column", "Table", "key"], ".data.tables.schema"),
    **dict.fromkeys(["Decision", "Formulation", "Objective", "Requirement"], ".models.formulation"),
    "Picture": ".models.picture",
    "InputError": ".data.errors",
    "PlanfrontError": ".data.errors",
    "SolverError": ".runners.solvers.outcome",
    **dict.fromkeys(["Evaluation", "Front", "Result", "Sweep"], ".runners.public"),
}


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `planfront --help` does not wait for Pyomo and pandas.
    if name not in __all__:
        raise AttributeError(f"module 'planfront' has no attribute '{name}'")
    return getattr(import_module(_HOMES.get(name, ".runners.api"), __name__), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

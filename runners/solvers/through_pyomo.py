"""Any other solver that Pyomo knows, on a Pyomo model rebuilt from the matrices."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.tee import capture_output

from .curves import folded
from .engine import Engine
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector

# Pyomo has no common name for the relative gap. A solver that is not here must prove itself by its bound.
_GAP_OPTIONS = {"highs": "mip_rel_gap", "gurobi": "MIPGap", "scip": "limits/gap", "cbc": "ratioGap"}
_GAP_OPTIONS["cplex"] = "mip_tolerances_mipgap"
_ENDS = {
    **dict.fromkeys(["optimal", "globallyOptimal"], Status.OPTIMAL),
    **dict.fromkeys(["locallyOptimal", "feasible"], Status.FEASIBLE),
    **dict.fromkeys(["unbounded", "infeasibleOrUnbounded", "other"], Status.UNBOUNDED),
    **dict.fromkeys(["maxTimeLimit", "userInterrupt"], Status.STOPPED),
    **dict.fromkeys(["maxIterations", "maxEvaluations", "resourceInterrupt"], Status.STOPPED),
    "infeasible": Status.INFEASIBLE,
}
_OPERATIONS: dict[str, Any] = {"+": lambda *terms: sum(terms), "^": pow, "abs": abs}
_OPERATIONS |= {name: getattr(pyo, name) for name in ("exp", "log", "sin", "cos")}


def pyomo_solver(name: str) -> Any:
    """The solver, or None if Pyomo does not know it or cannot find it."""
    if name not in pyo.SolverFactory:
        return None
    with LoggingIntercept(module="pyomo"):
        solver = pyo.SolverFactory(name)
        return solver if solver.available(exception_flag=False) else None


def as_pyomo(program: Program, cost: Vector) -> Any:
    """A ConcreteModel with variables `x`, constraints `rows` and the objective `cost`."""
    bounds, matrix, products = program.bounds, program.matrix, program.products
    model = pyo.ConcreteModel()
    model.x = pyo.Var(
        range(program.width),
        within=lambda _, j: pyo.Integers if program.integer[j] else pyo.Reals,
        bounds=lambda _, j: (float(bounds.lower[j]), float(bounds.upper[j])),
    )

    def combination(columns: Any, values: Any) -> Any:
        terms = [value * model.x[j] for j, value in zip(columns.tolist(), values.tolist(), strict=True)]
        return pyo.quicksum(terms) if terms else model.zero

    model.zero = pyo.Var(bounds=(0, 0))  # Pyomo refuses a row with no variable

    curves = {curve.row: curve for curve in program.curves}

    def row(_: Any, i: int) -> Any:
        low, high = float(bounds.row_lower[i]), float(bounds.row_upper[i])
        if low == -math.inf and high == math.inf:
            return pyo.Constraint.Skip
        span = slice(matrix.indptr[i], matrix.indptr[i + 1])
        body = combination(matrix.indices[span], matrix.data[span])
        for k in np.flatnonzero(products.row == i):
            first, second = model.x[int(products.first[k])], model.x[int(products.second[k])]
            body = body + float(products.coefficient[k]) * first * second
        if (curve := curves.get(i)) is not None:
            body = body + curve.factor * sum(folded(term, model.x, _OPERATIONS) for term in curve.terms)
        return body == low if low == high else (low, body, high)

    model.rows = pyo.Constraint(range(program.height), rule=row)
    model.cost = pyo.Objective(expr=combination(np.flatnonzero(cost), cost[cost != 0]))
    return model


class ThroughPyomo(Engine):
    gives_duals = False

    def _solve(self, solver: Any, model: Any, **arguments: Any) -> Any:
        """Call the solver, with what it prints going to the log file if there is one."""
        if self.log_file is None:
            return solver.solve(model, load_solutions=False, **arguments)
        with self.log_file.open("a", encoding="utf-8") as log, capture_output(log, capture_fd=True):
            return solver.solve(model, load_solutions=False, tee=True, **arguments)

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        name = self.run.solver
        model = as_pyomo(self.program.within(bounds), cost)
        solver = pyomo_solver(name)  # a new one each time, since options persist
        gap_option = next((option for known, option in _GAP_OPTIONS.items() if known in name), None)
        own_options = {gap_option: self.run.gap} if gap_option and self.is_mip else {}
        options = own_options | self.user_options()
        limit = {"timelimit": math.ceil(left)} if (left := self.run.budget.seconds_left) < math.inf else {}
        try:
            with LoggingIntercept(module="pyomo"):
                if hasattr(solver, "set_instance") and "persistent" in name:
                    solver.set_instance(model)
                results = self._solve(solver, model, options=options, **limit)
                end = str(results.solver.termination_condition)
                if self.run.budget.is_stopped and end not in _ENDS:  # Ctrl-C reaches the solver too
                    end = "userInterrupt"
                if end not in _ENDS:
                    raise SolverError(f"it ended with '{end}'")
                outcome = Outcome(_ENDS[end])
                if outcome.status in (Status.INFEASIBLE, Status.UNBOUNDED) or not len(results.solution):
                    return outcome
                model.solutions.load_from(results)
        except Exception as error:  # each of Pyomo's interfaces raises its own kinds
            raise SolverError(f"{name} failed: {error}") from error
        # A variable that no row mentions comes back without a value.
        unused = np.clip(0.0, bounds.lower, bounds.upper)
        outcome.x = np.array([unused[j] if x.value is None else x.value for j, x in model.x.items()], float)
        if self.is_mip and cost.any():
            bound = results.problem.lower_bound
            if isinstance(bound, int | float) and math.isfinite(bound):
                outcome.bound = float(bound)
            elif outcome.status is Status.OPTIMAL and (gap_option is None or self.run.gap):
                outcome.status = Status.FEASIBLE
        return outcome

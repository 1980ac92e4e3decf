"""SCIP, in process. The only bundled solver that proves the optimum of a nonlinear model."""

from __future__ import annotations

import re
from contextlib import nullcontext
from typing import Any

import numpy as np
import pyscipopt as scip

from .curves import folded
from .engine import Engine, Tuning
from .guest import interruptibly, muting
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run
from .scip_controls import LIMIT_ENDS, user_controls

_INFINITY = 1e20
# What its LP solver says when SCIP, in trouble, asks for a thousandth of a tolerance under 1e-7.
_CHATTER = re.compile(rb"Cannot set \w+ tolerance to small value .*\n")
_BILINEAR_GAP = 5e-7  # of the scaled costs; within what a session counts as proved
_ENDS = {
    "optimal": Status.OPTIMAL,
    "gaplimit": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": Status.UNBOUNDED,
    "timelimit": Status.STOPPED,
    "userinterrupt": Status.STOPPED,
    **LIMIT_ENDS,
}


def _total(*terms: Any) -> Any:
    total = scip.Expr()
    for term in terms:
        total += term
    return total


_OPERATIONS = {
    "+": _total,
    "^": lambda base, exponent: scip.scip.buildGenExprObj(base) ** exponent,
    "abs": abs,
    **{name: getattr(scip, name) for name in ("exp", "log", "sin", "cos")},
}


def _finite(value: float) -> float:
    return max(-_INFINITY, min(_INFINITY, float(value)))


class Scip(Engine):
    gives_duals = False
    takes_products = True

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(program, run, tuning)
        self.model = model = scip.Model()
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        # SCIP's tolerance is relative, so its default admits plans that miss a bound near 1e6 by 1.
        tolerance = min(1e-7, self.integer_tolerance(tightest=1e-8))
        model.setParam("numerics/feastol", 1e-9 if tuning is Tuning.CAREFUL or not self.is_mip else tolerance)
        if tuning is Tuning.REPEATED and program.is_linear:
            model.setHeuristics(scip.SCIP_PARAMSETTING.OFF)
            model.setSeparating(scip.SCIP_PARAMSETTING.OFF)
            model.setPresolve(scip.SCIP_PARAMSETTING.FAST)
            model.setParam("presolving/maxrestarts", 0)
            model.setParam("branching/pscost/priority", 100_000)
        elif tuning is Tuning.CAREFUL:
            model.setPresolve(scip.SCIP_PARAMSETTING.OFF)
        if not program.is_linear:
            # Any tighter, and SCIP asks its LP solver for tolerances that it refuses, on the user's screen.
            model.setParam("numerics/feastol", 1e-7)
            model.setParam("constraints/nonlinear/tightenlpfeastol", False)
            model.setParam("propagating/obbt/dualfeastol", 1e-7)
        if program.curves:  # multiplied out, a square no longer shows that it is at least 0
            model.setParam("expr/pow/expandmaxexponent", 1)
        bounds = program.bounds
        self.columns = [
            model.addVar(lb=_finite(low), ub=_finite(high), vtype="I" if whole else "C")
            for low, high, whole in zip(bounds.lower, bounds.upper, program.integer, strict=True)
        ]
        self.rows = [
            model.addCons(scip.ExprCons(body, lhs=_finite(low), rhs=_finite(high)))
            for body, low, high in zip(self._bodies(), bounds.row_lower, bounds.row_upper, strict=True)
        ]

    def _bodies(self) -> list[Any]:
        matrix, products, x = self.program.matrix, self.program.products, self.columns
        terms = [scip.scip.Term(column) for column in x]
        indices, data, starts = matrix.indices.tolist(), matrix.data.tolist(), matrix.indptr.tolist()
        bodies = [
            scip.Expr({terms[indices[k]]: data[k] for k in range(starts[row], starts[row + 1])})
            for row in range(self.program.height)
        ]
        for k, row in enumerate(products.row):
            bodies[row] += float(products.coefficient[k]) * x[products.first[k]] * x[products.second[k]]
        for curve in self.program.curves:
            curved = (curve.factor * folded(term, x, _OPERATIONS) for term in curve.terms)
            bodies[curve.row] = _total(bodies[curve.row], *curved)
        return bodies

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        model = self.model
        model.freeTransform()
        columns, rows = self.changes(bounds)
        # Each upper side is lifted first, so that the two sides never cross on the way.
        for column in columns:
            model.chgVarUb(self.columns[column], max(_finite(bounds.upper[column]), self._upper(column)))
            model.chgVarLb(self.columns[column], _finite(bounds.lower[column]))
            model.chgVarUb(self.columns[column], _finite(bounds.upper[column]))
        for row in rows:
            model.chgRhs(self.rows[row], _INFINITY)
            model.chgLhs(self.rows[row], _finite(bounds.row_lower[row]))
            model.chgRhs(self.rows[row], _finite(bounds.row_upper[row]))
        model.setObjective(scip.quicksum(float(cost[j]) * self.columns[j] for j in np.flatnonzero(cost)))
        model.setParam("limits/time", _finite(self.run.budget.seconds_left))
        model.setParam("limits/gap", max(self.run.gap, _BILINEAR_GAP if self.program.curves else 0.0))
        if not self.program.is_linear:
            model.setParam("limits/absgap", _BILINEAR_GAP * float(np.abs(cost).sum()))
        if start is not None:
            solution = model.createSol()
            for variable, value in zip(self.columns, start.tolist(), strict=True):
                model.setSolVal(solution, variable, value)
            model.addSol(solution)
        try:
            with (
                user_controls(model, self),
                muting(2, _CHATTER) if model.getParam("numerics/feastol") < 1e-7 else nullcontext(),
            ):
                interruptibly(model.optimizeNogil, model.interruptSolve, self.run.budget)
        except Exception as error:  # pyscipopt raises the bare class
            raise SolverError(f"SCIP failed: {error}") from error

        end = model.getStatus()
        if end not in _ENDS:
            raise SolverError(f"SCIP failed: {end}")
        outcome = Outcome(_ENDS[end])
        if outcome.status in (Status.OPTIMAL, Status.STOPPED):
            kept = model.getSols()[: 4 if self.tuning is Tuning.REPEATED else 1]
            plans = [np.array([model.getSolVal(plan, column) for column in self.columns]) for plan in kept]
            if plans:
                outcome.x, *outcome.met = plans
            if end != "optimal" and model.getDualbound() > -_INFINITY:
                outcome.bound = model.getDualbound()
        return outcome

    def _upper(self, column: int) -> float:
        return float(self.columns[column].getUbOriginal())

"""The program of SCIP's process. It reads jobs from standard input, and writes replies to standard output."""

from __future__ import annotations

import os
import pickle
import queue
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

import numpy as np
import pyscipopt as scip

from .curves import folded
from .scip_messages import INTERRUPT, READY, SOLVING, Array, ScipJob, ScipModel, ScipReply, ScipRequest, send

_INFINITY = 1e20


def _total(*terms: Any) -> Any:
    """Add the terms up in linear time. PySCIPOpt's own `+` copies a general sum for each term."""
    polynomial = scip.Expr()
    general = []
    for term in terms:
        if isinstance(term, scip.scip.GenExpr):
            general.append(term)
        else:
            polynomial += term
    if not general:
        return polynomial
    parts = [polynomial, *general]
    while len(parts) > 1:
        pairs = [first + second for first, second in zip(parts[::2], parts[1::2], strict=False)]
        parts = pairs + parts[2 * len(pairs) :]
    return parts[0]


def _product(first: Any, second: Any) -> Any:
    """Multiply out no more than a quadratic, since a product of many sums has exponentially many terms."""
    if (
        isinstance(first, scip.Expr)
        and isinstance(second, scip.Expr)
        and first.degree() + second.degree() > 2
    ):
        return scip.scip.buildGenExprObj(first) * second
    return first * second


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": _total,
    "*": _product,
    "^": lambda base, exponent: scip.scip.buildGenExprObj(base) ** exponent,
    "abs": abs,
    **{name: getattr(scip, name) for name in ("exp", "log", "sin", "cos")},
}


class LoadedModel:
    """One model in SCIP, which stays loaded while its bounds and costs change."""

    def __init__(self, given: ScipModel, request: ScipRequest, report: Callable[[ScipReply], None]) -> None:
        self.report = report
        self.model = model = scip.Model()
        model.hideOutput()
        model.setParam("misc/catchctrlc", False)
        for part, setting in given.emphasis.items():
            getattr(model, f"set{part.title()}")(getattr(scip.SCIP_PARAMSETTING, setting))
        model.setParams(given.parameters)

        self.column_bounds = request.column_bounds.clip(-_INFINITY, _INFINITY)
        self.row_bounds = request.row_bounds.clip(-_INFINITY, _INFINITY)
        self.columns = [
            model.addVar(lb=lower, ub=upper, vtype="I" if is_whole else "C")
            for (lower, upper), is_whole in zip(self.column_bounds.tolist(), given.integer, strict=True)
        ]
        self.own_variables: dict[str, tuple[Any, Any]] = {}
        self.rows = [
            model.addCons(scip.ExprCons(body, lhs=lower, rhs=upper))
            for body, (lower, upper) in zip(self._bodies(given), self.row_bounds.tolist(), strict=True)
        ]
        model.attachEventHandlerCallback(self._report_best_plan, [scip.SCIP_EVENTTYPE.BESTSOLFOUND])

    def solve(self, request: ScipRequest) -> ScipReply:
        model = self.model
        model.freeTransform()
        self._change_bounds(request)
        used = np.flatnonzero(request.cost)
        model.setObjective(scip.quicksum(float(request.cost[j]) * self.columns[j] for j in used))
        if request.start is not None:
            self._add_start(request.start.tolist())
        model.setParams(request.parameters)
        model.setParam("limits/time", min(_INFINITY, max(0.0, request.deadline - time.monotonic())))
        if request.log_file is not None:
            model.setLogfile(request.log_file)
        model.optimizeNogil()
        if request.log_file is not None:
            model.setLogfile(None)

        reply = ScipReply(model.getStatus())
        reply.plans = [self._plan(solution) for solution in model.getSols()[: request.most_plans]]
        if model.getStage() > scip.SCIP_STAGE.PROBLEM and model.getDualbound() > -_INFINITY:
            reply.bound = model.getDualbound()
        return reply

    def _bodies(self, given: ScipModel) -> list[Any]:
        x = self.columns
        terms = [scip.scip.Term(column) for column in x]
        starts = given.row_starts.tolist()
        columns = given.columns.tolist()
        coefficients = given.coefficients.tolist()
        bodies = [
            scip.Expr({terms[columns[k]]: coefficients[k] for k in range(starts[row], starts[row + 1])})
            for row in range(len(starts) - 1)
        ]
        for row, first, second, coefficient in zip(*given.products, strict=True):
            bodies[row] += float(coefficient) * x[first] * x[second]
        operations = _OPERATIONS | {"own": self._own_variable}
        for curve in given.curves:
            curved = (curve.factor * folded(term, x, operations) for term in curve.terms)
            bodies[curve.row] = _total(bodies[curve.row], *curved)
        return bodies

    def _own_variable(self, linear: Any) -> Any:
        """Return a variable that equals this linear expression, and that presolve must keep."""
        key = str(linear)
        if key not in self.own_variables:
            variable = self.model.addVar(lb=None)
            self.model.markDoNotAggrVar(variable)
            self.model.markDoNotMultaggrVar(variable)
            self.model.addCons(linear - variable == 0)
            self.own_variables[key] = variable, linear
        return self.own_variables[key][0]

    def _change_bounds(self, request: ScipRequest) -> None:
        """Each upper side is lifted first, so that the two sides never cross on the way."""
        model = self.model
        column_bounds = request.column_bounds.clip(-_INFINITY, _INFINITY)
        for column in np.flatnonzero((column_bounds != self.column_bounds).any(axis=1)):
            lower, upper = column_bounds[column].tolist()
            variable = self.columns[column]
            model.chgVarUb(variable, max(upper, variable.getUbOriginal()))
            model.chgVarLb(variable, lower)
            model.chgVarUb(variable, upper)
        self.column_bounds = column_bounds

        row_bounds = request.row_bounds.clip(-_INFINITY, _INFINITY)
        for row in np.flatnonzero((row_bounds != self.row_bounds).any(axis=1)):
            lower, upper = row_bounds[row].tolist()
            model.chgRhs(self.rows[row], _INFINITY)
            model.chgLhs(self.rows[row], lower)
            model.chgRhs(self.rows[row], upper)
        self.row_bounds = row_bounds

    def _add_start(self, start: list[float]) -> None:
        solution = self.model.createSol()
        for variable, value in zip(self.columns, start, strict=True):
            self.model.setSolVal(solution, variable, value)
        for variable, linear in self.own_variables.values():
            self.model.setSolVal(solution, variable, solution[linear])
        self.model.addSol(solution)

    def _plan(self, solution: Any) -> Array:
        return np.array([self.model.getSolVal(solution, column) for column in self.columns])

    def _report_best_plan(self, *_: Any) -> None:
        """Send each better plan at once, so that it is not lost if this process has to be killed."""
        self.report(ScipReply(SOLVING, [self._plan(self.model.getBestSol())]))


class Worker:
    """Solves on the main thread, while another listens for jobs and interrupts."""

    def __init__(self, requests: IO[bytes], replies: IO[bytes]) -> None:
        self.requests = requests
        self.replies = replies
        self.jobs = queue.SimpleQueue[ScipJob]()
        self.models: dict[int, LoadedModel] = {}
        self.solving: LoadedModel | None = None

    def serve(self) -> None:
        threading.Thread(target=self._listen, daemon=True).start()
        self._reply(ScipReply(READY))
        while True:
            job = self.jobs.get()
            try:
                reply = self._solve(job)
            except Exception as error:  # PySCIPOpt raises the bare class
                # SCIP's state is unknown after an error, so the next solve gets a new process.
                self._reply(ScipReply(str(error) or type(error).__name__, is_last=True))
                return
            self._reply(reply)

    def _solve(self, job: ScipJob) -> ScipReply:
        for key in self.models.keys() - set(job.kept):
            self.models.pop(key).model.freeProb()
        if job.model is not None:
            self.models[job.key] = LoadedModel(job.model, job.request, self._reply)
        self.solving = self.models[job.key]
        reply = self.solving.solve(job.request)
        self.solving = None
        return reply

    def _reply(self, reply: ScipReply) -> None:
        send(reply, self.replies)

    def _listen(self) -> None:
        try:
            while True:
                message = pickle.load(self.requests)
                if message != INTERRUPT:
                    self.jobs.put(message)
                elif (solving := self.solving) is not None:
                    with suppress(Exception):  # SCIP refuses it between some of its stages
                        solving.model.interruptSolve()
        finally:
            os._exit(0)  # the parent has gone


def main() -> None:
    requests = os.fdopen(os.dup(0), "rb")
    replies = os.fdopen(os.dup(1), "wb")
    # SCIP and its LP solver print some lines whatever their options say.
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    Worker(requests, replies).serve()
    os._exit(1)


if __name__ == "__main__":
    main()

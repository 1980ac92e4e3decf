"""CPLEX, in process, for those who have it."""

from __future__ import annotations

from contextlib import nullcontext
from operator import attrgetter
from typing import IO, Any

import cplex
import numpy as np

from .engine import Engine, Tuning
from .guest import interruptibly
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Vector, one_sided

# By the codes of CPXgetstat: those of an LP, and then those of a MIP.
_ENDS = {
    **dict.fromkeys([1, 101, 102], Status.OPTIMAL),
    **dict.fromkeys([3, 103], Status.INFEASIBLE),
    **dict.fromkeys([2, 4, 118, 119], Status.UNBOUNDED),
    **dict.fromkeys([11, 13, 107, 108, 113, 114], Status.STOPPED),
    # The limits on iterations, deterministic time, solutions, nodes and memory.
    **dict.fromkeys([10, 25, 104, 105, 106, 111, 112, 131, 132], Status.STOPPED),
}


def _print_to(stream: IO[str] | None, model: Any) -> None:
    """Send all that CPLEX prints to a stream, or with None to nowhere."""
    for channel in ("log", "results", "warning", "error"):
        getattr(model, f"set_{channel}_stream")(stream)


class Cplex(Engine):
    def takes_threads(self) -> bool:
        return True

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        log = nullcontext() if self.log_file is None else self.log_file.open("a", encoding="utf-8")
        try:
            with log as stream, cplex.Cplex() as model:
                _print_to(stream, model)
                return self._minimise(model, cost, bounds, start)
        except cplex.exceptions.CplexError as error:
            raise SolverError(f"CPLEX failed: {error}") from error

    def _minimise(self, model: Any, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        program, options = self.program, model.parameters
        lower, upper = np.clip([bounds.lower, bounds.upper], -cplex.infinity, cplex.infinity).tolist()
        kinds = "".join(np.where(program.integer, "I", "C")) if self.is_mip else ""
        model.variables.add(cost.tolist(), lower, upper, kinds)
        places, senses, sides = one_sided(bounds, "LEG")
        rows = program.matrix[places].tolil()
        model.linear_constraints.add(
            list(zip(rows.rows, rows.data, strict=True)), "".join(senses), sides.tolist()
        )
        options.timelimit.set(min(self.run.budget.seconds_left, 1e9))
        options.mip.tolerances.mipgap.set(self.run.gap)
        options.mip.tolerances.absmipgap.set(0.0)
        options.mip.tolerances.integrality.set(self.integer_tolerance())
        options.simplex.tolerances.feasibility.set(1e-8)
        options.preprocessing.presolve.set(int(self.tuning is not Tuning.CAREFUL))
        if start is not None and self.is_mip:
            model.MIP_starts.add(
                [list(range(len(start))), start.tolist()], model.MIP_starts.effort_level.auto
            )
        if self.run.controls.threads is not None:
            options.threads.set(self.run.controls.threads)
        for name, value in self.user_options().items():
            attrgetter(name)(options).set(value)
        interruptibly(model.solve, model.use_aborter(cplex.Aborter()).abort, self.run.budget)
        found = model.solution
        if found.get_status() not in _ENDS:
            raise SolverError(f"CPLEX failed: {found.get_status_string()}")
        outcome = Outcome(_ENDS[found.get_status()])
        if outcome.status in (Status.OPTIMAL, Status.STOPPED) and found.is_primal_feasible():
            outcome.x = np.array(found.get_values())
            if self.is_mip and (self.allows_gap or outcome.status is Status.STOPPED):
                outcome.bound = found.MIP.get_best_objective()
                if outcome.bound <= -cplex.infinity:
                    outcome.status, outcome.bound = Status.STOPPED, -np.inf
            elif not self.is_mip and outcome.status is Status.OPTIMAL:
                outcome.duals = np.bincount(places, found.get_dual_values(), program.height).astype(float)
        return outcome

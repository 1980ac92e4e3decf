"""SCIP, the only bundled solver that proves the optimum of a nonlinear model. It runs in a process of its own."""

from __future__ import annotations

import numpy as np

from .controls import Value
from .engine import Engine, Tuning
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run
from .scip_messages import ScipModel, ScipRequest
from .scip_process import solve_in_process

_NONLINEAR_GAP = 5e-7  # of the scaled costs; within what a session counts as proved
_ENDS = {
    "optimal": Status.OPTIMAL,
    "gaplimit": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "inforunbd": Status.UNBOUNDED,
    "timelimit": Status.STOPPED,
    "userinterrupt": Status.STOPPED,
    # Only a user's limit brings about the rest.
    **dict.fromkeys(["nodelimit", "totalnodelimit", "stallnodelimit", "restartlimit"], Status.STOPPED),
    **dict.fromkeys(["memlimit", "sollimit", "bestsollimit"], Status.STOPPED),
}


class Scip(Engine):
    gives_duals = False
    takes_products = True

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(program, run, tuning)
        products = program.products
        self.model = ScipModel(
            integer=program.integer,
            row_starts=program.matrix.indptr,
            columns=program.matrix.indices,
            coefficients=program.matrix.data,
            products=(products.row, products.first, products.second, products.coefficient),
            curves=program.curves,
        )
        parameters = self.model.parameters

        # SCIP's tolerance is relative, so its default admits plans that miss a bound near 1e6 by 1.
        tolerance = min(1e-7, self.integer_tolerance(tightest=1e-8))
        parameters["numerics/feastol"] = 1e-9 if tuning is Tuning.CAREFUL or not self.is_mip else tolerance
        if tuning is Tuning.REPEATED and program.is_linear:
            self.model.emphasis = {"heuristics": "OFF", "separating": "OFF", "presolve": "FAST"}
            parameters["presolving/maxrestarts"] = 0
            parameters["branching/pscost/priority"] = 100_000
        elif tuning is Tuning.CAREFUL:
            self.model.emphasis = {"presolve": "OFF"}
        if tuning is Tuning.CAREFUL or (self.is_mip and not program.is_linear):
            # The search for symmetries has looped for ever on such models. On continuous ones, proofs depend on it.
            parameters["misc/usesymmetry"] = 0
        if not program.is_linear:
            # Any tighter, and SCIP often asks its LP solver for tolerances that it refuses.
            parameters["numerics/feastol"] = 1e-9 if tuning is Tuning.CAREFUL else 1e-7
            parameters["constraints/nonlinear/tightenlpfeastol"] = False
            parameters["propagating/obbt/dualfeastol"] = 1e-7
        if program.curves:
            # Multiplied out, a square no longer shows that it is at least 0.
            parameters["expr/pow/expandmaxexponent"] = 1
            # Dual fixing moves a variable to its bound even where a logarithm or a root has no value there.
            parameters["propagating/dualfix/freq"] = -1
            parameters["propagating/dualfix/maxprerounds"] = 0

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        limits: dict[str, Value] = {
            "limits/gap": max(self.run.gap, _NONLINEAR_GAP if self.program.curves else 0.0)
        }
        if not self.program.is_linear:
            limits["limits/absgap"] = _NONLINEAR_GAP * float(np.abs(cost).sum())
        request = ScipRequest(
            cost=cost,
            column_bounds=np.column_stack([bounds.lower, bounds.upper]),
            row_bounds=np.column_stack([bounds.row_lower, bounds.row_upper]),
            start=start,
            parameters=limits | self.user_options(),
            log_file=None if self.log_file is None else str(self.log_file.resolve()),
            deadline=self.run.budget.deadline,
            most_plans=4 if self.tuning is Tuning.REPEATED else 1,
        )
        reply = solve_in_process(self.model, request, self.run.budget)
        if reply.status not in _ENDS:
            raise SolverError(f"SCIP failed: {reply.status}")

        outcome = Outcome(_ENDS[reply.status])
        if outcome.status in (Status.OPTIMAL, Status.STOPPED):
            if reply.plans:
                outcome.x, *outcome.met = reply.plans
            if reply.status != "optimal":
                outcome.bound = reply.bound
        return outcome

"""Gurobi, in process, for those who have it."""

from __future__ import annotations

import gurobipy as gp
import numpy as np

from .engine import Engine, Tuning
from .guest import interruptibly
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector, one_sided
from .run import Run

_ENDS = {
    gp.GRB.OPTIMAL: Status.OPTIMAL,
    gp.GRB.INFEASIBLE: Status.INFEASIBLE,
    **dict.fromkeys([gp.GRB.UNBOUNDED, gp.GRB.INF_OR_UNBD], Status.UNBOUNDED),
    **dict.fromkeys([gp.GRB.TIME_LIMIT, gp.GRB.INTERRUPTED], Status.STOPPED),
    **dict.fromkeys([gp.GRB.NODE_LIMIT, gp.GRB.SOLUTION_LIMIT, gp.GRB.ITERATION_LIMIT], Status.STOPPED),
    **dict.fromkeys([gp.GRB.WORK_LIMIT, gp.GRB.MEM_LIMIT], Status.STOPPED),
}


class Gurobi(Engine):
    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(program, run, tuning)
        try:
            self.environment = gp.Env(params={"OutputFlag": 0})
        except gp.GurobiError as error:
            raise SolverError(f"Gurobi failed: {error}") from error

    def takes_threads(self) -> bool:
        return True

    def _set_user_controls(self, model: gp.Model) -> None:
        if self.log_file is not None:
            model.setParam("LogToConsole", 0)
            model.setParam("LogFile", str(self.log_file))
            model.setParam("OutputFlag", 1)
        if self.run.controls.threads is not None:
            model.setParam("Threads", self.run.controls.threads)
        for name, value in self.user_options().items():
            model.setParam(name, value)

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        try:
            with gp.Model(env=self.environment) as model:
                return self._minimise(model, cost, bounds, start)
        except gp.GurobiError as error:
            raise SolverError(f"Gurobi failed: {error}") from error

    def _minimise(self, model: gp.Model, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        program, options = self.program, model.Params
        x = model.addMVar(
            program.width, bounds.lower, bounds.upper, cost, np.where(program.integer, "I", "C")
        )
        places, senses, sides = one_sided(bounds, "<=>")
        rows = model.addMConstr(program.matrix[places], x, senses, sides)
        options.TimeLimit, options.MIPGap, options.MIPGapAbs = self.run.budget.seconds_left, self.run.gap, 0.0
        options.IntFeasTol, options.FeasibilityTol = self.integer_tolerance(), 1e-8
        if self.tuning is Tuning.CAREFUL:
            options.Presolve, options.NumericFocus = 0, 3
        if start is not None and self.is_mip:
            x.Start = start
        self._set_user_controls(model)
        interruptibly(model.optimize, model.terminate, self.run.budget)
        if model.Status not in _ENDS:
            raise SolverError(f"Gurobi failed with status {model.Status}")
        if model.Status == gp.GRB.INTERRUPTED:  # it may have taken the Ctrl-C for itself
            self.run.budget.stop()
        outcome = Outcome(_ENDS[model.Status])
        if outcome.status in (Status.OPTIMAL, Status.STOPPED) and model.SolCount:
            outcome.x = np.array(x.X)
            if self.is_mip and (self.allows_gap or outcome.status is Status.STOPPED):
                outcome.bound = model.ObjBound
                if outcome.bound <= -gp.GRB.INFINITY:
                    outcome.status, outcome.bound = Status.STOPPED, -np.inf
            elif not self.is_mip and outcome.status is Status.OPTIMAL:
                outcome.duals = np.bincount(places, rows.Pi if len(places) else [], program.height).astype(
                    float
                )
        return outcome

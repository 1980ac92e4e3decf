"""GLPK, in process."""

from __future__ import annotations

import ctypes
import math
import threading
import time
import weakref
from typing import Any

import numpy as np
import swiglpk as glp

from .engine import Engine, Tuning
from .glpk_log import logging_to
from .glpk_watch import Watch
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run

# The simplex method resumes from its basis, so it can return this often to let Ctrl-C in.
_LP_SLICE_SECONDS = 0.5
# A tree search cannot resume and watching it is slow, so it first gets this long unwatched.
_UNWATCHED_SECONDS = 1.0
# With so few rows a node costs less than the care that would avoid it.
_FEW_ROWS = 100


def _kind(lower: float, upper: float) -> int:
    if lower == -math.inf:
        return int(glp.GLP_FR if upper == math.inf else glp.GLP_UP)
    return int(glp.GLP_LO if upper == math.inf else glp.GLP_FX if lower == upper else glp.GLP_DB)


def _one_based(values: Any, dtype: type[np.generic]) -> Any:
    source = np.concatenate([[0], values]).astype(dtype)
    array = (glp.intArray if dtype is np.intc else glp.doubleArray)(len(source))
    ctypes.memmove(int(array.this), source.ctypes.data, source.nbytes)
    return array


def _delete(problem: Any, thread: int) -> None:
    """GLPK keeps its memory by thread, and aborts if another thread frees it."""
    if thread == threading.get_ident():
        glp.glp_delete_prob(problem)


def _milliseconds(seconds: float) -> int:
    return int(min(seconds * 1000 + 1, 2**31 - 2))


class _Starter(Watch):
    """Hands over the start, and then leaves the search unwatched."""

    def _on_event(self, tree: int, info: int) -> None:
        super()._on_event(tree, info)
        if self.start is None:
            self.options.cb_func = None


class Glpk(Engine):
    largest_big_m = 1e6
    takes_digits = False

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(program, run, tuning)
        glp.glp_term_out(glp.GLP_OFF)
        self.problem = problem = glp.glp_create_prob()
        weakref.finalize(self, _delete, problem, threading.get_ident())
        glp.glp_add_cols(problem, program.width)
        glp.glp_add_rows(problem, max(1, program.height))  # GLPK's tree search needs a row
        entries = program.matrix.tocoo()
        rows, columns = _one_based(entries.row + 1, np.intc), _one_based(entries.col + 1, np.intc)
        glp.glp_load_matrix(problem, entries.nnz, rows, columns, _one_based(entries.data, np.float64))
        for column in np.flatnonzero(program.integer).tolist():
            glp.glp_set_col_kind(problem, column + 1, glp.GLP_IV)
        self._set_bounds(program.bounds, range(program.width), range(program.height))
        if tuning is not Tuning.CAREFUL:
            glp.glp_scale_prob(problem, glp.GLP_SF_AUTO)
        self.cost = np.zeros(program.width)
        self.tolerance = self.integer_tolerance()

    def _set_bounds(self, bounds: Bounds, columns: Any, rows: Any) -> None:
        for setter, places, lower, upper in (
            (glp.glp_set_col_bnds, columns, bounds.lower, bounds.upper),
            (glp.glp_set_row_bnds, rows, bounds.row_lower, bounds.row_upper),
        ):
            for place in places:
                low, high = float(lower[place]), float(upper[place])
                setter(self.problem, int(place) + 1, _kind(low, high), low, high)

    def _read(self, getter: Any, count: int) -> Vector:
        return np.array([getter(self.problem, place) for place in range(1, count + 1)], dtype=float)

    def _set_user_options(self, options: Any) -> None:
        """Set those of the user's options that are fields of this glp_smcp or glp_iocp."""
        options.msg_lev = glp.GLP_MSG_OFF if self.log_file is None else glp.GLP_MSG_ALL
        for name, value in self.user_options().items():
            field = "mip_gap" if name == "mipgap" else name  # glpsol's name for it
            if hasattr(options, field):
                setattr(options, field, value)

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        with logging_to(self.log_file):
            return self._minimise(cost, bounds, start)

    def _minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        self._set_bounds(bounds, *self.changes(bounds))
        for column in np.flatnonzero(cost != self.cost).tolist():
            glp.glp_set_obj_coef(self.problem, column + 1, float(cost[column]))
        self.cost = cost
        status = self._simplex()
        if status is not Status.OPTIMAL:
            return Outcome(status)
        if self.is_mip:
            return self._tree_search(start)
        x = self._read(glp.glp_get_col_prim, self.program.width)
        return Outcome(status, x, duals=self._read(glp.glp_get_row_dual, self.program.height))

    def _simplex(self) -> Status:
        options = glp.glp_smcp()
        glp.glp_init_smcp(options)
        options.meth = glp.GLP_PRIMAL if self.tuning is Tuning.CAREFUL else glp.GLP_DUALP
        self._set_user_options(options)
        # A stalled simplex method never returns by itself.
        user_limit = self.user_options().get("it_lim")
        iterations = 10_000 + 200 * sum(self.program.matrix.shape) if user_limit is None else int(user_limit)
        patience = glp.glp_get_it_cnt(self.problem) + iterations
        while True:
            options.tm_lim = _milliseconds(min(self.run.budget.seconds_left, _LP_SLICE_SECONDS))
            options.it_lim = int(np.clip(patience - glp.glp_get_it_cnt(self.problem), 0, 2**31 - 2))
            code = glp.glp_simplex(self.problem, options)
            if code == glp.GLP_ETMLIM:
                if self.run.budget.seconds_left <= 0:
                    return Status.STOPPED
                continue
            if code == glp.GLP_EITLIM and user_limit is not None:
                return Status.STOPPED
            ends = {glp.GLP_OPT: Status.OPTIMAL, glp.GLP_NOFEAS: Status.INFEASIBLE}
            end = {**ends, glp.GLP_UNBND: Status.UNBOUNDED}.get(glp.glp_get_status(self.problem))
            if code == 0 and end is not None:
                return end
            if options.meth == glp.GLP_PRIMAL:
                raise SolverError(f"GLPK's simplex method failed (code {code})")
            options.meth = glp.GLP_PRIMAL
            glp.glp_std_basis(self.problem)

    def _tree_search(self, start: Vector | None) -> Outcome:
        options = glp.glp_iocp()
        glp.glp_init_iocp(options)
        options.mip_gap = self.run.gap
        options.tol_int = self.tolerance
        options.tol_obj = 1e-11  # the default, 1e-7, prunes better plans of large objectives
        relaxation = glp.glp_get_obj_val(self.problem)
        code = glp.GLP_ETMLIM
        if self.tuning is Tuning.REPEATED:
            options.tm_lim = _milliseconds(min(self.run.budget.seconds_left, _UNWATCHED_SECONDS))
            if self.program.height <= _FEW_ROWS:
                options.br_tech, options.pp_tech = glp.GLP_BR_MFV, glp.GLP_PP_NONE
            self._set_user_options(options)
            watch: Watch | None = None if start is None else _Starter(options, self.run, start)
            began = time.monotonic()
            code = glp.glp_intopt(self.problem, options)
            if code == glp.GLP_ETMLIM and time.monotonic() - began >= _UNWATCHED_SECONDS:
                self.tuning = Tuning.SINGLE
                return self._minimise(self.cost, self.loaded, start)
        else:
            options.tm_lim = _milliseconds(self.run.budget.seconds_left)
            options.br_tech = glp.GLP_BR_PCH
            options.mir_cuts = options.cov_cuts = glp.GLP_ON if self.tuning is Tuning.SINGLE else glp.GLP_OFF
            self._set_user_options(options)
            watch = Watch(options, self.run, start)
            code = glp.glp_intopt(self.problem, options)
            relaxation = max(relaxation, watch.bound)

        found = glp.glp_mip_status(self.problem)
        if code not in (0, glp.GLP_EMIPGAP, glp.GLP_ETMLIM, glp.GLP_ESTOP):
            raise SolverError(f"GLPK's tree search failed (code {code})")
        if found == glp.GLP_NOFEAS:
            return Outcome(Status.INFEASIBLE)
        has_plan = found in (glp.GLP_OPT, glp.GLP_FEAS)
        x = self._read(glp.glp_mip_col_val, self.program.width) if has_plan else None
        if code == 0:
            return Outcome(Status.OPTIMAL, x)
        if code == glp.GLP_EMIPGAP:
            value = glp.glp_mip_obj_val(self.problem)
            return Outcome(Status.OPTIMAL, x, bound=max(relaxation, value - options.mip_gap * abs(value)))
        return Outcome(Status.STOPPED, x, bound=relaxation)

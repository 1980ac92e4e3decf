"""HiGHS, in process."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import Any

import highspy
import numpy as np

from .background import ends_in_time
from .budget import Budget
from .engine import Engine, Tuning
from .guest import muting
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run

_OPTIONS: dict[Tuning, dict[str, object]] = {
    Tuning.SINGLE: {},
    # On small problems these searches cost more than the whole tree that they hope to shorten.
    Tuning.REPEATED: {
        "parallel": "off",
        "mip_allow_restart": False,
        "mip_detect_symmetry": False,
        "mip_heuristic_effort": 0.0,
        "mip_heuristic_run_feasibility_jump": False,
        "mip_heuristic_run_rins": False,
        "mip_heuristic_run_rens": False,
        "mip_heuristic_run_root_reduced_cost": False,
        "mip_find_analytic_centre": False,
        "mip_allow_cut_separation_at_nodes": False,
        "mip_pscost_minreliable": 0,
        "mip_improving_solution_save": True,
    },
    Tuning.RELAXATION: {"solver": "ipm"},
    Tuning.CAREFUL: {"presolve": "off", "primal_feasibility_tolerance": 1e-9},
}
_ENDS = {
    "kOptimal": Status.OPTIMAL,
    "kInfeasible": Status.INFEASIBLE,
    "kUnbounded": Status.UNBOUNDED,
    "kUnboundedOrInfeasible": Status.UNBOUNDED,
    "kTimeLimit": Status.STOPPED,
    "kInterrupt": Status.STOPPED,
    "kIterationLimit": Status.STOPPED,
    "kSolutionLimit": Status.STOPPED,  # also of a limit on nodes or leaves
}
# A program with more rows than this has a structure worth looking for.
_FEW_ROWS = 100
# Below this many entries an LP, or a step of a tree search, ends sooner than a person could interrupt it.
_QUICK_ENTRIES = 20_000
# A row with more entries than this, and not a plain sum, is taken for a limit on an objective.
_WIDE_ROW = 200
_CHATTER = re.compile(rb"Highs\w+::.*\n")  # debugging lines that its releases have left in
_DUAL, _PRIMAL = 1, 4  # values of simplex_strategy


class _Search:
    """Tells HiGHS when to stop, and keeps its best plan and bound in case it has to be left behind."""

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.is_left_behind = False
        self.best = Outcome(Status.STOPPED)

    def poll(self, event: Any) -> None:
        """Python handles Ctrl-C only while Python code runs, which this callback also lets it do."""
        event.interrupt(self.is_left_behind or self.budget.seconds_left <= 0)

    def note_bound(self, event: Any) -> None:
        self.best = replace(self.best, bound=event.data_out.mip_dual_bound)

    def note_plan(self, event: Any) -> None:
        self.best = replace(self.best, x=np.array(event.data_out.mip_solution))


class Highs(Engine):
    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        super().__init__(program, run, tuning)
        self.is_large = program.matrix.nnz > _QUICK_ENTRIES
        self.is_large_lp = self.is_large and not self.is_mip
        self._load()

    def _load(self) -> None:
        """Give the program to a new instance of HiGHS."""
        program, tuning = self.program, self.tuning
        self.highs = highspy.Highs()
        self.loaded = program.bounds
        self.last_cost: Vector | None = None
        self.set(output_flag=False, mip_abs_gap=0.0, small_matrix_value=1e-12)
        self.set(**_OPTIONS[tuning])
        if tuning is Tuning.REPEATED and program.height > _FEW_ROWS:
            # These cost a larger program little, and without them one solve in many takes ten times as long.
            self.set(mip_allow_restart=True, mip_detect_symmetry=True)
        # Any tighter, and its presolve cuts off optima. The session repairs what this lets through.
        self.set(mip_feasibility_tolerance=self.integer_tolerance(tightest=1e-7))
        if self.is_large_lp and tuning is Tuning.CAREFUL:
            self.set(solver="ipm", presolve="on")  # the simplex method has just failed on it
        matrix, bounds = program.matrix, program.bounds
        status = self.highs.passModel(
            *(program.width, program.height, matrix.nnz),
            *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
            *(np.zeros(program.width), bounds.lower, bounds.upper, bounds.row_lower, bounds.row_upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            program.integer.astype(np.int32),
        )
        if status == highspy.HighsStatus.kError:
            raise SolverError("HiGHS refused the model")

        self.search = _Search(self.run.budget)
        if self.is_mip:
            self.highs.cbMipInterrupt.subscribe(self.search.poll)
        if self.is_mip and self.is_large:
            self.highs.cbMipInterrupt.subscribe(self.search.note_bound)
            self.highs.cbMipImprovingSolution.subscribe(self.search.note_plan)
        if self.is_large_lp:
            self.highs.cbSimplexInterrupt.subscribe(self.search.poll)
            self.highs.cbIpmInterrupt.subscribe(self.search.poll)

    def takes_threads(self) -> bool:
        return True

    def set(self, **options: object) -> None:
        for name, value in options.items():
            if self.highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise SolverError(f"HiGHS refused the option {name} = {value}")

    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        if self.search.is_left_behind:
            self._load()
        if self.is_large_lp and self.tuning in (Tuning.SINGLE, Tuning.REPEATED):
            if self.last_cost is None:
                self._find_a_basis(bounds)
            if self.search.is_left_behind:
                return Outcome(Status.STOPPED)
            # A new cost spoils the basis for the dual simplex, but not for the primal; new bounds do the reverse.
            has_new_cost = self.last_cost is not None and not np.array_equal(cost, self.last_cost)
            self.set(simplex_strategy=_PRIMAL if has_new_cost and self.highs.getBasis().valid else _DUAL)
        return self._run(cost, bounds, start)

    def _find_a_basis(self, bounds: Bounds) -> None:
        """Wide limits make a cold start crawl. The LP that minimises their sum instead is quick, and ends close by."""
        matrix = self.program.matrix
        is_limit = np.isfinite(bounds.row_upper) & np.isinf(bounds.row_lower)
        long = np.flatnonzero(is_limit & (np.diff(matrix.indptr) > _WIDE_ROW))
        wide = [row for row in long if len(np.unique(np.frexp(matrix[[row]].data)[0])) > 1]
        if not wide:
            return
        rows, freed = matrix[wide], bounds.copy()
        freed.row_upper[wide] = np.inf
        cost = (2**10 / abs(rows).max(axis=1).toarray().ravel()) @ rows
        cost[np.isinf(np.where(cost > 0, bounds.lower, bounds.upper))] = 0.0  # keeps it bounded
        self._run(cost, freed, None)

    @contextmanager
    def _logging(self) -> Iterator[None]:
        """Let HiGHS append to the log file, and to nothing else, while a solve lasts."""
        if self.log_file is None:
            yield
            return
        self.set(log_to_console=False, log_file=str(self.log_file), output_flag=True)
        try:
            yield
        finally:
            if not self.search.is_left_behind:
                self.set(output_flag=False, log_file="")

    def _run_with_user_options(self) -> None:
        """Solve on one thread unless the user wants more, since idle threads spin and slow other workers.

        The first solve fixes their number for all later ones, the user's own too, so that is undone afterwards.
        """
        threads = self.run.controls.threads or 1
        self.set(threads=threads)
        if threads > 1:
            self.set(parallel="on")
        options = self.user_options()
        self.set(**options)
        if self.highs.run() == highspy.HighsStatus.kError and self.highs.getModelStatus().name == "kNotset":
            self.set(threads=0)  # the user's code has already fixed another number
            self.highs.run()
            if self.run.controls.threads or "threads" in options:
                self.run.warn(
                    "highs keeps the number of threads that an earlier solve in this process gave it"
                )
        else:
            highspy.Highs.resetGlobalScheduler(True)

    def _run(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome:
        highs, self.last_cost = self.highs, cost
        columns, rows = (changed.astype(np.int32) for changed in self.changes(bounds))
        highs.changeColsBounds(len(columns), columns, bounds.lower[columns], bounds.upper[columns])
        highs.changeRowsBounds(len(rows), rows, bounds.row_lower[rows], bounds.row_upper[rows])
        every = np.arange(len(cost), dtype=np.int32)
        highs.changeColsCost(len(cost), every, cost)
        # The LP clock runs on from earlier solves; the MIP clock starts afresh.
        spent = 0.0 if self.is_mip else highs.getRunTime()
        self.set(time_limit=spent + self.run.budget.seconds_left, mip_rel_gap=self.run.gap)
        if self.is_mip:
            highs.clearSolver()
            if start is not None:
                highs.setSolution(len(start), every, start)
        with muting(1, _CHATTER) if self.is_mip else nullcontext(), self._logging():
            if self.is_large:
                self.search.best = Outcome(Status.STOPPED)
                self.search.is_left_behind = not ends_in_time(self._run_with_user_options, self.run.budget)
            else:
                self._run_with_user_options()
        if self.search.is_left_behind:
            return replace(self.search.best)

        end = highs.getModelStatus()
        if end.name not in _ENDS:
            raise SolverError(f"HiGHS failed: {highs.modelStatusToString(end)}")
        outcome = Outcome(_ENDS[end.name])
        if outcome.status in (Status.OPTIMAL, Status.STOPPED):
            info, solution = highs.getInfo(), highs.getSolution()
            if outcome.status is Status.OPTIMAL or info.primal_solution_status == 2:
                outcome.x = np.array(solution.col_value)
            if not self.is_mip:
                outcome.duals = np.array(solution.row_dual) if outcome.status is Status.OPTIMAL else None
            elif self.allows_gap or outcome.status is Status.STOPPED:
                outcome.bound = info.mip_dual_bound
                if outcome.bound == -np.inf:  # A huge gap is met before there is any bound.
                    outcome.status = Status.STOPPED
            if self.is_mip and self.tuning is Tuning.REPEATED:
                outcome.met = [np.array(saved.col_value) for saved in highs.getSavedMipSolutions()]
        return outcome

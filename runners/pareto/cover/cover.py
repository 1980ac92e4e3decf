"""The loop of a cover: hand tasks to the workers, and take in their plans and bounds."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...solvers.choice import AUTO, for_small_solves
from ...solvers.outcome import SolverError, Status
from ..search import CutShort, NoFront, Search
from .knowledge import Knowledge
from .neighbourhoods import Neighbourhoods
from .relaxation import Relaxation
from .subproblems import Solved, solve_subproblem
from .tasks import Task, Tasks

_MOST_FAILURES = 5
_FIRST_TRY_SECONDS = 30.0


class Cover:
    def __init__(self, search: Search) -> None:
        is_auto = search.run.solver == AUTO
        search.settle_solver(by_race=False)
        search.is_whole = False
        self.search, self.run, space = search, search.run, search.space
        program = replace(space.program.without_last_rows(space.count), exact_rows=())
        solvers = for_small_solves(self.run.solver) if is_auto else [self.run.solver]
        self.known, self.relaxation = Knowledge(search), Relaxation(program, self.run)
        self.neighbourhoods = Neighbourhoods(program, solvers, np.random.default_rng(0))
        self.tasks = Tasks(self.known, self.neighbourhoods, self.relaxation)
        self.failures = 0  # in a row

    def run_all(self) -> None:
        workers = self.search.workers
        workers.warm_up(solve_subproblem.__module__)
        self._begin()
        while not self.known.survey():
            if self.run.budget.must_stop():
                raise CutShort
            while len(workers.pending) < workers.size and (task := self.tasks.next()) is not None:
                workers.submit(task, solve_subproblem, task.subproblem, self.run.controls)
            if not workers.pending:
                if self.known.survey(at_once=True) or not self.tasks.open_boxes().any():
                    return
            elif (done := workers.next_result()) is None:
                raise CutShort
            else:
                self._take(*done)

    def _begin(self) -> None:
        """Bounds and spans from the relaxation, and any plan."""
        known, costs = self.known, self.search.space.costs
        self.run.progress("looking for a first plan", 0, None)
        known.resume()
        ends = [self.relaxation.least(cost) for cost in costs]
        for weights, end in zip(np.eye(len(costs)), ends, strict=True):
            known.cuts.add_sum(weights, end.bound)
        if all(end.x is not None for end in ends):
            known.guess_spans(np.array([end.plan for end in ends]))
        for x in self.search.starts:
            known.offer(x)
        seconds = min(_FIRST_TRY_SECONDS, self.run.budget.seconds_left / 2)
        while not known.archive.plans:
            if self.run.budget.must_stop():
                raise CutShort
            task = self.tasks.any_plan(seconds)
            self._take(task, solved := solve_subproblem(self.run.budget, task.subproblem, self.run.controls))
            self.tasks.first_seconds, seconds = solved.seconds, 4 * seconds

    def _take(self, task: Task, solved: Solved) -> None:
        self.tasks.charge(task, solved)
        if task.kind is None:
            self._take_plans(task, solved)
            self._take_bound(task, solved)
            return
        assert task.start is not None and task.free is not None
        self.run.tally.solves += solved.tally.solves
        plans = np.tile(task.start, (len(solved.plans), 1))
        plans[:, task.free] = np.reshape(solved.plans, (len(plans), task.subproblem.program.width))
        self.neighbourhoods.learn(task.kind, sum(map(self.known.offer, plans)), solved.seconds, task.seconds)

    def _take_plans(self, task: Task, solved: Solved) -> None:
        search, outcome = self.search, solved.outcome
        self.run.tally.add(solved.tally)
        has_plans = bool(self.known.archive.plans)
        if outcome.status is Status.UNBOUNDED or (outcome.status is Status.INFEASIBLE and not has_plans):
            raise NoFront(outcome.status)
        # Steps that are a tiny share of the span, and terms beside a penalty, are lost in a weighted sum.
        is_sharp = not (search.space.long.any() or search.resolution.has_penalties.any())
        for place, x in enumerate(solved.plans):
            self.known.offer(x, solved.is_proved and is_sharp and not place)
        # A solve that ends early with no bound would only do so again.
        allowed = min(task.subproblem.seconds, self.run.budget.seconds_left)
        is_barren = not math.isfinite(outcome.bound) and solved.seconds < allowed / 2
        self.failures = self.failures + 1 if solved.failure or is_barren else 0
        if self.failures >= _MOST_FAILURES:
            raise SolverError(solved.failure or f"{self.run.solver} proves no bound on this model")

    def _take_bound(self, task: Task, solved: Solved) -> None:
        if not math.isfinite((outcome := solved.outcome).bound) or outcome.is_blurred:
            return
        if task.subproblem.box is None:
            self.known.bound_sum(task.subproblem.weights / task.spans, outcome.bound)
        elif task.box is not None:
            self.known.bound_corner(task.box - (1 - outcome.bound) * task.spans)
            if outcome.status is Status.OPTIMAL:
                self.tasks.settled.add(task.box.tobytes())

    def conclude(self) -> None:
        search, archive = self.search, self.known.archive
        if archive.plans:
            if search.wanted is not None:
                archive.keep(archive.spread(search.wanted, self.known.spans))
            self.known.survey(at_once=True)
        search.plans, search.proved = archive.plans, archive.proved

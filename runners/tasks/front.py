"""The Pareto front of a problem, as a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd

from ...data.errors import InputError, suggestion
from ...data.formats.book import Book
from ..explain.infeasible import why_infeasible
from ..explain.unbounded import why_unbounded
from ..goals.levels import stated_goals
from ..parallel.checkpoint import Checkpoint
from ..parallel.sharing import Sharing
from ..pareto import lookahead
from ..pareto.core import Found, choose, find_front
from ..pareto.headway import watching_headway
from ..pareto.live_points import showing_points
from ..pareto.search import Search
from ..pareto.space import Space
from ..pareto.stored import fingerprint
from ..problem.input import Input
from ..problem.problem import Problem
from ..problem.sources import problem_in_time
from ..results.answers import Front, Result, described, unbuilt
from ..results.front_tables import (
    error_bound,
    misses_in_words,
    permissible_misses,
    plan_table,
    segment_table,
    sorted_points,
)
from ..solvers.choice import for_curves, for_user_controls
from ..solvers.opening import open_session, with_solver_for
from ..solvers.outcome import SolverError, Status
from ..solvers.program import Vector
from ..solvers.run import Run, check_gap
from ..solvers.watchdog import OutOfTime, until_stopped
from .map_checkpoints import resuming_unrounded
from .method import Method


@dataclass(frozen=True)
class FrontOptions:
    algorithm: str = "auto"
    points: int | None = None
    sharing: Sharing = field(default_factory=Sharing)
    gap: float = 0.0  # the share of each objective's range that the error bound may be

    def __post_init__(self) -> None:
        if self.points is not None and not (isinstance(self.points, Integral) and self.points >= 1):
            raise InputError(f"points: expected a whole number, at least 1, found {self.points}")
        check_gap(self.gap)


def front_of(
    given: Input, names: Sequence[str] | None, options: FrontOptions, method: Method, run: Run
) -> Front:
    method.refuse_all_but_solve()
    objectives = traded(given, names)

    def front_from(book: Book) -> Front:
        model_input = given if book is given.book else replace(given, book=book).changed({})
        return _front(model_input, objectives, options, method, run)

    return resuming_unrounded(front_from, given.book)


def _front(given: Input, names: list[str], options: FrontOptions, method: Method, run: Run) -> Front:
    try:
        problem = problem_in_time(given, run.budget, for_front=True)
        costs = [problem.criteria[name].cost for name in names]
        space = until_stopped(run.budget, partial(Space.of, problem.program, costs))
    except OutOfTime:
        return _stopped_front(given, names, run)
    run = for_curves(run) if problem.program.is_curved else run
    run = for_user_controls(run, needs_prover=not problem.program.is_linear)
    if options.gap and run.controls.weakening:
        # Its search goes on until the bounds are near enough, which weakened solves might never bring about.
        raise InputError(
            f"solver option '{run.controls.weakening[0].name}': a front with --gap sets the gap and limits of "
            "each solve itself, and needs their bounds; use --gap and --time-limit alone"
        )
    search = Search(space, names, run)
    found = _searched(problem, search, options, method)
    if found.status is Status.INFEASIBLE:
        found.status = _confirmed_infeasible(problem, search.run)
    front = _as_result(problem, search, found, method)
    front._stamp(run)
    return front


def _stopped_front(given: Input, names: list[str], run: Run) -> Front:
    """Return the front of a run that was stopped while its model was being built."""
    points = pd.DataFrame(columns=names, index=pd.RangeIndex(1, 1, name="point"), dtype=float)
    front = Front(objectives=names, points=points, _plan=_no_plan, **unbuilt(given, run))
    front._stamp(run)
    return front


def _no_plan(point: int) -> Result:
    raise KeyError(point)


def traded(given: Input, names: Sequence[str] | None) -> list[str]:
    formulation = given.formulation
    if not formulation.has_goals:
        raise InputError(f"{formulation.name} has one answer, so it has no front; use solve")
    known = {objective.name: objective for objective in formulation.objectives(given.dataset)}
    names = formulation.traded_objectives(given.dataset) if names is None else list(names)
    for name in names:
        if name not in known:
            raise InputError(
                f"objectives: expected among {', '.join(known)}, found '{name}'{suggestion(name, known)}"
            )
        if known[name].two_sided:
            raise InputError(f"'{name}' has a two-sided target, so it cannot be an objective of a front")
    if not names or len(set(names)) < len(names):
        raise InputError("objectives: expected at least one, and none twice")
    return names


def _searched(problem: Problem, search: Search, options: FrontOptions, method: Method) -> Found:
    names, run = search.names, search.run
    search.wanted, search.gap, name = options.points, options.gap, options.algorithm
    with problem.naming_magnitudes(), options.sharing.start(run) as search.workers:
        if name == "auto" and search.wanted is None and not search.gap and method.prefer is not None:
            name = method.prefer(problem, search) or name
        own = {key: partial(algorithm, problem) for key, algorithm in method.algorithms.items()}
        name, algorithm = choose(search, name, own)
        if options.sharing.checkpoint is not None:
            is_recompiled = problem.compiled.may_differ_from_first_releases
            identity = fingerprint(search.space.written)
            search.checkpoint = Checkpoint(options.sharing.checkpoint, identity, is_recompiled)
        search.workers.warm_up(lookahead.__name__)
        with watching_headway(search), showing_points(search, [problem.criteria[own] for own in names]):
            found = find_front(search, name, algorithm)
    is_unasked = found.algorithm == "spread" and options.points is None and options.algorithm == "auto"
    if is_unasked and found.plans and not found.complete:
        run.warn(
            "no exact method fits this kind of front, so these are well-spread points of it; see --points"
        )
    return found


def _confirmed_infeasible(problem: Problem, run: Run) -> Status:
    """Check a search that found no plan by a single solve, which needs evidence before it says the same."""
    run = with_solver_for(problem.program, run).without_weakening()
    with problem.naming_magnitudes():
        outcome = open_session(problem.program, run).minimise(np.zeros(problem.program.width))
    if outcome.x is not None:
        raise SolverError(
            "the search for the front found no plan, although there is one; try another --algorithm"
        )
    return outcome.status


def _plan(problem: Problem, plans: Vector, proved: list[bool], common: dict[str, Any], point: int) -> Result:
    values = problem.values(x := plans[point - 1])
    return Result(
        status=Status.OPTIMAL if proved[point - 1] else Status.FEASIBLE,
        objectives=values,
        tables=problem.tables(x, values),
        _solution=problem.solution(x),
        **common,
    )


def _plan_table(problem: Problem, plans: Vector) -> pd.DataFrame:
    return plan_table(problem.decisions, plans)


def _as_result(problem: Problem, search: Search, found: Found, method: Method) -> Front:
    criteria, run = [problem.criteria[name] for name in search.names], search.run
    points, plans, order = sorted_points(criteria, found.plans, problem.program.width)
    proved = [found.proved[place] for place in order]
    common: dict[str, Any] = {"model": problem.formulation.name, "solver": run.tally.successor or run.solver}
    common |= {"_input": problem.input, **described(problem.objectives)}
    plan = partial(_plan, problem, plans, proved, common)
    front = Front(
        status=found.status,
        objectives=search.names,
        points=points,
        proved=proved,
        complete=found.complete,
        algorithm=found.algorithm,
        failure=found.failure,
        segments=segment_table(criteria, search.segments, points),
        error_bound=error_bound(search),
        solver_seconds=search.choice.seconds,
        _plans=partial(_plan_table, problem, plans),
        _plan=plan,
        **common,
    )
    if found.status is Status.INFEASIBLE:
        front.explanation = why_infeasible(problem, (), run).lines
    elif found.status is Status.UNBOUNDED:
        front.explanation = why_unbounded(problem, problem.program, {c.name: c.cost for c in criteria}, run)
    elif front.balanced is not None:
        problem.confirm_plans(plans)
        values = _confirmed_values(problem, plans, search.names if all(proved) else ())
        # The tables of any other point are checked when they are asked for.
        for point in points.index if method.confirm else [front.balanced]:
            (method.confirm or (lambda *_: None))(problem, plan(point))
        front.misses = permissible_misses(stated_goals(problem), values.set_axis(points.index))
        front.tables = problem.formulation.front_tables(problem.dataset, lambda: front.plans, len(plans))
        front.explanation = misses_in_words(front.misses, len(plans))
    return front


def _confirmed_values(problem: Problem, plans: Vector, tight: Sequence[str]) -> pd.DataFrame:
    if problem.has_helpers:
        return pd.DataFrame([problem.values(x, tight) for x in plans])
    # Each objective is then a plain sum of decisions, and reading thousands of plans would only repeat it.
    return pd.DataFrame(
        {name: c.sign * (plans @ c.cost + c.constant) for name, c in problem.criteria.items()}
    )

"""A plan of the user's own as the start of a solve, which the result is then never worse than."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...data.formats.book import Book
from ..goals.aim import Aim
from ..goals.stages import Stages
from ..problem.guard import tolerance
from ..problem.problem import Problem
from ..solvers.budget import Budget
from ..solvers.outcome import SolverError, Status
from ..solvers.program import Vector
from ..solvers.run import Run
from .evaluate import assessed

# Working out a start gets this long even when time is up, so that a short time limit cannot lose it.
_GRACE_SECONDS = 2.0
# Costs that differ by less than this share of their terms are tied.
_TIED = 1e-9


def _with_grace(run: Run) -> Run:
    """Return a run for the small solves that complete a start."""
    run = replace(run.within().without_weakening(), gap=0.0)
    if run.budget.seconds_left < _GRACE_SECONDS:
        return replace(run, budget=Budget(_GRACE_SECONDS))
    return run


def read_start(problem: Problem, plan: Book, run: Run) -> Vector | None:
    """Return the plan with its helper variables, or warn and return None if it breaks anything."""
    try:
        evaluation, _, x = assessed(problem, plan, None, _with_grace(run))
    except SolverError as error:
        run.warn(f"the start was not used: {error}")
        return None
    if x is None:
        run.warn("the start was not used, since time ran out before it was worked out")
        return None
    if evaluation.status is Status.INFEASIBLE:
        untold = len(evaluation.broken) - len(evaluation.explanation)
        more = f" It misses {untold:,} more, which evaluate lists." if untold else ""
        run.warn(f"the start is not a plan, so it was not used. {' '.join(evaluation.explanation)}{more}")
        return None
    # Solvers ignore a start that is off a bound or a whole number by mere round-off.
    program = problem.program
    whole = np.where(program.integer, np.round(x), x)
    return np.clip(whole, program.bounds.lower, program.bounds.upper)


def start_for_aim(problem: Problem, aim: Aim, start: Vector, run: Run) -> Vector | None:
    """Return the start with the columns that goals add at their best, or None if it misses a goal's level."""
    for goal in aim.goals:
        criterion = goal.criterion
        value = float(criterion.cost @ start[: len(criterion.cost)])
        if value > criterion.as_cost(goal.permissible) + tolerance(criterion, start):
            run.warn(f"the start was not used, since it misses the permissible level of '{goal.name}'")
            return None
    x = aim.program.padded(start)
    is_added = np.arange(len(x)) >= problem.program.width
    if not is_added.any():
        return x
    stages = Stages(aim.program.among(is_added, x), _with_grace(run))
    stages.minimise([aim.program.padded(cost)[is_added] for cost in aim.costs])
    if stages.x is None:
        run.warn(f"the start was not used, since its {aim.name} could not be worked out")
        return None
    x[is_added] = stages.x
    return x


def is_better(start: Vector, stages: Stages, costs: Sequence[Vector]) -> bool:
    """Whether the start beats what an unproved search ended with, taking the costs in turn."""
    if stages.status not in (Status.STOPPED, Status.FEASIBLE):
        return False
    if stages.x is None:
        return True
    for cost in costs:
        found = stages.x[: len(cost)]
        gain = float(cost @ (found - start[: len(cost)]))
        if abs(gain) > _TIED * float(np.abs(cost) @ np.abs(found)):
            return gain > 0
    return False

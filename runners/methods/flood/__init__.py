"""The three levels of measures side by side, and the budget that would be enough."""

from __future__ import annotations

import math

from ....data.wording import number
from ....models.formulation import frame
from ...problem.input import Overrides
from ...problem.problem import Problem
from ...results.answers import Result
from ...solvers.outcome import Status
from ...solvers.run import Run
from ...tasks.method import Method
from ...tasks.solve import best_plan

_LEVELS = {1: "planned dams", 2: "also channels", 3: "also existing dams"}


def _plan_with(problem: Problem, changes: Overrides, run: Run) -> Result:
    changed = problem.of(lambda given: given.changed(changes), run.budget)
    return best_plan(changed, run, explain=False)


def _budget_needed(problem: Problem, level: int, run: Run) -> float:
    """The least cost of meeting every other requirement; NaN if no budget would."""
    changes = {"measures": level, "budget": None, "limit.cost": None, "refine": "none", "objective": "cost"}
    cheapest = _plan_with(problem, changes, run)
    return cheapest.objectives.get("cost", math.nan)


def compare(problem: Problem, result: Result, run: Run) -> None:
    rows, settings = [], problem.dataset.settings
    for level, measures in _LEVELS.items():
        if run.budget.must_stop():
            return
        is_this = level == settings["measures"]
        plan = result if is_this else _plan_with(problem, {"measures": level}, run)
        needed = _budget_needed(problem, level, run)
        values = (plan.objectives.get(name, math.nan) for name in problem.criteria)
        rows.append((level, measures, plan.status.value, *values, needed))
        if is_this and result.status is Status.INFEASIBLE and needed > (settings["budget"] or 0):
            enough = math.ceil(float(f"{needed * 100:.10g}")) / 100  # rounded up, so that it does suffice
            result.explanation.insert(
                0, f"At this level of measures, a budget of {number(enough, 12)} would be enough."
            )
    result.tables["measures"] = frame(rows, "level measures status margin safety_ratio cost budget_needed")


METHOD = Method(compare=compare)

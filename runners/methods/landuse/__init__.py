"""Whole zones beside mixed use, and planning use by use beside the joint plan."""

from __future__ import annotations

from ....models.formulation import difference, frame
from ...problem.input import Input
from ...problem.problem import Problem
from ...results.answers import Result
from ...solvers.run import Run
from ...tasks.method import Method
from ...tasks.solve import best_plan
from .use_by_use import plan_use_by_use

_SECONDS_WITH_NEIGHBOURS = 5.0


def _set_beside(problem: Problem, result: Result, label: str, other: str, run: Run) -> None:
    """Adds the table `comparison`, with the cheapest plan under the setting `other` = yes."""
    if not result.objectives or result.optimised != "cost" or run.budget.must_stop():
        return
    changed = problem.of(lambda given: given.changed({other: "yes"}), run.budget)
    freer = best_plan(changed, run, explain=False)
    if not freer.objectives:
        return
    plans = {label: result, other: freer}
    rows = ((name, p.status.value, *map(p.objectives.get, problem.criteria)) for name, p in plans.items())
    table = frame(rows, f"plan status {' '.join(problem.criteria)}")
    table["saving"] = [difference(result.objectives["cost"], cost) for cost in table["cost"]]
    result.tables["comparison"] = table


def compare(problem: Problem, result: Result, run: Run) -> None:
    # This way round, the second solve is an LP and the easier of the two, unless neighbours bind zones together.
    if not problem.dataset.settings["mixed"]:
        own = run.within(_SECONDS_WITH_NEIGHBOURS) if problem.dataset.has("neighbours") else run
        _set_beside(problem, result, "whole zones", "mixed", own)


def _compare_with_joint(problem: Problem, result: Result, run: Run) -> None:
    _set_beside(problem, result, "use by use", "joint", run)


def _variant(given: Input) -> Method | None:
    if given.dataset.settings["joint"]:
        return None
    why = "with joint = no, the uses are planned one at a time"
    return Method(plan=plan_use_by_use, compare=_compare_with_joint, only_solves=why)


METHOD = Method(compare=compare, variant=_variant)

"""One best plan: from checked tables to a result."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from ..models.formulation import Objective
from .case import Case, Input, naming_magnitudes
from .explain.figures import figures_of
from .explain.gist import gist
from .explain.infeasible import why_infeasible
from .explain.prices import Prices
from .explain.sensitivity import add_sensitivity
from .explain.unbounded import why_unbounded
from .goals.aim import Aim
from .goals.choice import aim_of
from .goals.levels import Goal, NoPlan, within_permissible
from .goals.stages import Stages
from .results import Answer, Result
from .solvers.outcome import Status
from .solvers.program import Program, Vector
from .solvers.ratio import Ratios
from .solvers.registry import first_installed
from .solvers.run import Run


def solve_input(given: Input, run: Run, bare: bool = False) -> Result:
    """A `bare` result has no comparisons, prices or explanation."""
    from .studies.study import study_of  # studies build on this module

    study = study_of(given.formulation.name)
    if study.solve is not None:
        result = study.solve(given, run)
    else:
        case = Case(given)
        choose_solver(case.program, run)
        with naming_magnitudes(case.compiled):
            result = best_plan(case, run, explain=not bare)
            if study.confirm is not None and result.objectives:
                study.confirm(case, result)
            if study.compare is not None and not bare:
                study.compare(case, result, run)
    finish(result, run)
    return result


def choose_solver(program: Program, run: Run) -> None:
    """Settle `auto` for a single solve."""
    if run.solver == "auto":
        linear = ("highs", "scip", "cbc", "glpk")
        is_bilinear = len(program.products) and Ratios.of(program) is None
        run.solver = first_installed(*(("scip", *linear) if is_bilinear else linear))


def described(objectives: list[Objective]) -> dict[str, Any]:
    """The `senses` and `units` of a result."""
    return {"senses": {o.name: o.sense for o in objectives}, "units": {o.name: o.unit for o in objectives}}


def finish(answer: Answer, run: Run) -> None:
    """Stamp an answer with what the run has done and seen."""
    read = answer._input.dataset.warnings if answer._input is not None else []
    answer.warnings = list(dict.fromkeys([*read, *answer.warnings, *run.warnings]))
    answer.solves, answer.cut_short = run.solves, run.cut_short


def best_plan(case: Case, run: Run, objective: str | None = None, explain: bool = True) -> Result:
    """Optimise the chosen objective, or this one. Without `explain`, it is a bare result, for comparisons."""
    objective = objective or case.formulation.chosen_objective(case.dataset)
    result = Result(
        model=case.formulation.name,
        status=Status.STOPPED,
        solver=run.solver,
        optimised=objective,
        _input=case.input,
        **described(case.objectives),
    )
    try:
        aim = aim_of(case, objective, run)
    except NoPlan as missing:
        result.status = missing.status
        if explain:
            endless = {missing.unbounded.name: missing.unbounded.cost} if missing.unbounded else {}
            _explain_absence(result, case, (), case.program, endless, run)
        return result
    result.optimised = aim.name
    result.senses.setdefault(aim.name, "min" if aim.sign > 0 else "max")
    run.progress(f"optimising {aim.name}", 0, None)
    stages = Stages(aim.program, run)
    stages.minimise(aim.costs)
    if stages.x is not None and case.dataset.settings.get("refine") != "none":
        run.progress("breaking ties", 0, None)
        aim.refine(stages)
    result.status = stages.status
    if len(aim.costs) == 1 and math.isfinite(stages.bound):
        result.bound = aim.sign * (stages.bound + aim.constant) + 0.0
    if stages.x is not None:
        prices = Prices(case, aim, stages.x, run, stages.duals)
        _read_plan(result, case, aim, prices, run)
        if explain:
            add_sensitivity(result, case, prices)
            result.explanation[:0] = gist(result)
    elif explain:
        _explain_absence(result, case, aim.goals, aim.program, {aim.name: aim.costs[0]}, run)
    return result


def _explain_absence(
    result: Result, case: Case, goals: Sequence[Goal], program: Program, costs: dict[str, Vector], run: Run
) -> None:
    if result.status is Status.INFEASIBLE:
        diagnosis = why_infeasible(within_permissible(case.program, goals), figures_of(case, goals), run)
        result.explanation, result.tables = diagnosis.lines, diagnosis.tables
    elif result.status is Status.UNBOUNDED:
        result.explanation = why_unbounded(case.compiled, program, costs, run)


def _read_plan(result: Result, case: Case, aim: Aim, prices: Prices, run: Run) -> None:
    values = case.values(prices.x)
    figures, goal_tables = aim.assess(values)
    result.objectives = figures | values
    result.tables = goal_tables | case.tables(prices.of)
    value = result.objectives[aim.name]
    if result.status is Status.OPTIMAL:
        result.bound, result.gap = value, 0.0
    elif result.bound is not None:
        result.gap = abs(value - result.bound) / (max(abs(value), abs(result.bound)) or 1.0)
    if not aim.proved and result.status is Status.OPTIMAL:
        result.status = Status.FEASIBLE
        run.warn("the levels or weights come from solves that were not proved optimal")

"""One best plan: from checked tables to a result."""

from __future__ import annotations

import math
from typing import Any

from ..models.formulation import Objective
from .case import Case, Input, naming_magnitudes
from .goals.aim import Aim
from .goals.choice import aim_of
from .goals.levels import NoPlan
from .goals.stages import Stages
from .prices import Prices
from .results import Answer, Result
from .solvers.outcome import Status
from .solvers.program import Program
from .solvers.ratio import Ratios
from .solvers.registry import first_installed
from .solvers.run import Run


def solve_input(given: Input, run: Run) -> Result:
    from .studies.study import study_of  # studies build on this module

    study = study_of(given.formulation.name)
    if study.solve is not None:
        result = study.solve(given, run)
    else:
        case = Case(given)
        choose_solver(case.program, run)
        with naming_magnitudes(case.compiled):
            result = best_plan(case, run)
            if study.compare is not None:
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
    """Optimise the chosen objective, or this one. Without `explain`, a missing plan goes unexplained."""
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
        _read_plan(result, case, aim, stages, run)
    return result


def _read_plan(result: Result, case: Case, aim: Aim, stages: Stages, run: Run) -> None:
    assert stages.x is not None
    values = case.values(stages.x)
    figures, goal_tables = aim.assess(values)
    result.objectives = figures | values
    result.tables = goal_tables | case.tables(Prices(case, aim, stages.x, run).of)
    value = result.objectives[aim.name]
    if result.status is Status.OPTIMAL:
        result.bound, result.gap = value, 0.0
    elif result.bound is not None:
        result.gap = abs(value - result.bound) / (max(abs(value), abs(result.bound)) or 1.0)
    if not aim.proved and result.status is Status.OPTIMAL:
        result.status = Status.FEASIBLE
        run.warn("the levels or weights come from solves that were not proved optimal")

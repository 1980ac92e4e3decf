"""The paper's baseline: each use in turn takes the land that costs it least, heedless of those to come."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from pyomo.repn import generate_standard_repn

from ....data.wording import number
from ...goals.stages import Stages
from ...problem.problem import Problem
from ...results.answers import Result, described
from ...solvers.outcome import Status
from ...solvers.program import Vector
from ...solvers.run import Run
from ...solvers.verify import EASINGS
from ...tasks.solve import best_plan


def _cost_of(problem: Problem, use: str) -> Vector:
    form, cost = generate_standard_repn(problem.instance.cost_of[use]), np.zeros(problem.program.width)
    cost[[problem.compiled.column(variable) for variable in form.linear_vars]] = form.linear_coefs
    return cost


def plan_use_by_use(problem: Problem, run: Run) -> Result:
    """Only a use's cost is held, not its zones, so that its ties go the later uses' way on every solver."""
    uses, whole = problem.dataset.keys("uses"), problem.program
    demands = [problem.compiled.row(problem.instance.meets_demand[use]) for use in uses]
    limits = problem.compiled.program.height + np.arange(len(problem.dataset.limits))
    is_proved = True
    for turn, use in enumerate(uses):
        run.progress("planning use by use", turn, len(uses))
        bounds, cost = whole.bounds.copy(), _cost_of(problem, use)
        bounds.row_lower[demands[turn + 1 :]], bounds.row_upper[limits] = -np.inf, np.inf
        stages = Stages(whole.within(bounds), run)
        stages.minimise([cost])
        if stages.x is None:
            return _without_plan(problem, stages.status if is_proved else Status.STOPPED, turn, run)
        is_proved &= stages.status is Status.OPTIMAL
        whole = whole.with_rows(cost, upper=float(cost @ stages.x) * (1 + EASINGS[1]))
    problem.program = whole
    result = best_plan(problem, run, explain=False)
    if result.objectives:
        order = ", then ".join(uses)
        result.explanation = [f"The uses were planned one at a time: {order}. A joint plan may cost less."]
    elif result.status is Status.INFEASIBLE:
        result.explanation = ["Planned one at a time, the uses miss a limit or a goal's permissible level."]
    if is_proved:
        return result
    status = Status.FEASIBLE if result.objectives else Status.STOPPED
    return replace(result, status=status, bound=None, gap=None)


def _without_plan(problem: Problem, status: Status, turn: int, run: Run) -> Result:
    dataset = problem.dataset
    result = Result(
        model=problem.formulation.name,
        status=status,
        solver=run.solver,
        optimised=problem.formulation.chosen_objective(dataset),
        _input=problem.input,
        **described(problem.objectives),
    )
    if status is Status.INFEASIBLE:
        uses, cell = dataset.keys("uses"), "!".join(dataset.locate("uses", turn, "demand"))
        land = f"the land left by {', '.join(uses[:turn])}" if turn else "the whole district"
        result.explanation = [
            f"The demand of {uses[turn]} ({number(dataset['uses']['demand'][turn])}, {cell}) cannot be met on {land}.",
            "With joint = yes, there may be a plan; if not, the least change that would do is given.",
        ]
    return result

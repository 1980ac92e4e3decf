"""One best plan: from checked tables to a result."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ..explain.gist import gist
from ..explain.infeasible import why_infeasible
from ..explain.prices import Prices
from ..explain.sensitivity import sensitivity
from ..explain.unbounded import why_unbounded
from ..goals.aim import Aim
from ..goals.choice import aim_of
from ..goals.levels import Goal, NoPlan, two_sided_objectives
from ..goals.stages import Stages
from ..problem.input import Input
from ..problem.problem import Problem
from ..problem.sources import problem_of
from ..results.answers import Result, described
from ..solvers.opening import with_solver_for
from ..solvers.outcome import Status
from ..solvers.program import Program, Vector
from ..solvers.run import Run
from .method import Method


def solve_input(given: Input, method: Method, run: Run, bare: bool = False) -> Result:
    """A `bare` result has no comparisons, prices or explanation."""
    if method.solve is not None:
        result = method.solve(given, run)
    else:
        problem = problem_of(given)
        run = with_solver_for(problem.program, run)
        with problem.naming_magnitudes():
            result = method.plan(problem, run) if method.plan else best_plan(problem, run, explain=not bare)
            if method.confirm is not None and result.objectives:
                method.confirm(problem, result)
            if method.compare is not None and not bare:
                method.compare(problem, result, aside := run.aside())
                run.tally.solves += aside.tally.solves
                if aside.budget.cut_short and not run.budget.cut_short:
                    run.warn("the run was stopped during the comparisons, so they are incomplete")
    result._stamp(run)
    return result


def best_plan(problem: Problem, run: Run, objective: str | None = None, explain: bool = True) -> Result:
    """Optimise the chosen objective, or this one. Without `explain`, it is a bare result, for comparisons."""
    objective = objective or problem.formulation.chosen_objective(problem.dataset)
    result = Result(
        model=problem.formulation.name,
        status=Status.STOPPED,
        solver=run.solver,
        optimised=objective,
        _input=problem.input,
        **described(problem.objectives),
    )
    try:
        aim = aim_of(problem, objective, run)
    except NoPlan as missing:
        result.status = missing.status
        if explain:
            endless = {missing.unbounded.name: missing.unbounded.cost} if missing.unbounded else {}
            _explain_absence(result, problem, (), problem.program, endless, run)
        return result
    result.optimised = aim.name
    result.senses.setdefault(aim.name, "min" if aim.sign > 0 else "max")
    run.progress(f"optimising {aim.name}", 0, None)
    stages = Stages(aim.program, run, problem.start())
    is_refined = problem.dataset.settings.get("refine") != "none"
    stages.has_ties_to_break = is_refined and len(problem.criteria) > 1
    stages.minimise(aim.costs)
    if stages.x is not None and is_refined:
        run.progress("breaking ties", 0, None)
        aim.refine(stages)
    result.status = stages.status
    if len(aim.costs) == 1 and math.isfinite(stages.bound):
        result.bound = aim.sign * (stages.bound + aim.constant) + 0.0
    if stages.x is not None:
        _read_plan(result, problem, aim, Prices(problem, aim, stages.x, run, stages.duals), explain)
        _state_proof(result, aim, run)
    elif explain:
        _explain_absence(result, problem, aim.goals, aim.program, {aim.name: aim.costs[0]}, run)
    return result


def _explain_absence(
    result: Result,
    problem: Problem,
    goals: Sequence[Goal],
    program: Program,
    costs: dict[str, Vector],
    run: Run,
) -> None:
    if result.status is Status.INFEASIBLE:
        diagnosis = why_infeasible(problem, goals, run)
        result.explanation, result.tables = diagnosis.lines, diagnosis.tables
    elif result.status is Status.UNBOUNDED:
        result.explanation = why_unbounded(problem, program, costs, run)


def _read_plan(result: Result, problem: Problem, aim: Aim, prices: Prices, explain: bool) -> None:
    values = problem.values(prices.x, two_sided_objectives(aim.goals))
    aim.confirm(problem, prices.x, values, result.bound, result.status is Status.OPTIMAL)
    measures, goal_tables = aim.assess(values)
    if limits := problem.limits(prices.vectors) if explain else []:
        prices.find_slopes(limits)
    result.objectives = measures | values
    result.tables = goal_tables | problem.tables(prices.x, values, prices.of)
    result._solution = problem.solution(prices.x)
    if explain:
        tables, line = sensitivity(problem, prices, limits)
        result.explanation = [*gist(goal_tables | tables, aim.name, result.objectives[aim.name]), line]
        result.tables |= tables


def _state_proof(result: Result, aim: Aim, run: Run) -> None:
    value = result.objectives[aim.name]
    if result.status is Status.OPTIMAL:
        result.bound, result.gap = value, 0.0
    elif result.bound is not None:
        result.gap = abs(value - result.bound) / (max(abs(value), abs(result.bound)) or 1.0)
    if not aim.proved and result.status is Status.OPTIMAL:
        result.status = Status.FEASIBLE
        run.warn("the levels or weights come from solves that were not proved optimal")

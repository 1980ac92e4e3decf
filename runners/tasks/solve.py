"""One best plan: from checked tables to a result."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

from ...data.errors import InputError
from ...data.formats.book import Book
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
from ..problem.sources import problem_in_time
from ..results.answers import Result, described, unbuilt
from ..solvers.choice import AUTO
from ..solvers.opening import with_solver_for
from ..solvers.outcome import SolverError, Status
from ..solvers.program import Program, Vector
from ..solvers.run import Run
from ..solvers.watchdog import OutOfTime
from .method import Method
from .start import is_better, read_start, start_for_aim


def solve_input(
    given: Input, method: Method, run: Run, bare: bool = False, start: Book | None = None
) -> Result:
    """A `bare` result has no comparisons, prices or explanation. `start` is a plan of the user's own."""
    if start is not None and (method.solve or method.plan):
        run.warn("the start was not used, since this model is not solved as one program")
    if method.solve is not None:
        refuse_options_without_solver(given, run)
        result = method.solve(given, run)
    else:
        try:
            problem = problem_in_time(given, run.budget)
        except OutOfTime:
            result = Result(**unbuilt(given, run))
        else:
            with problem.naming_magnitudes():
                result = _solved(problem, method, with_solver_for(problem.program, run), bare, start)
    result._stamp(run)
    return result


def _solved(problem: Problem, method: Method, run: Run, bare: bool, start: Book | None) -> Result:
    if method.plan is not None:
        result = method.plan(problem, run)
    else:
        start_plan = None if start is None else read_start(problem, start, run)
        result = best_plan(problem, run, explain=not bare, start=start_plan)
    if method.confirm is not None and result.objectives:
        method.confirm(problem, result)
    if method.compare is not None and not bare:
        _add_comparisons(method.compare, problem, result, run)
    return result


def _add_comparisons(
    compare: Callable[[Problem, Result, Run], None], problem: Problem, result: Result, run: Run
) -> None:
    """Comparisons are an extra, so neither their failure nor the deadline may cost the plan."""
    # A comparison is as hard as the solve itself, so the user's gaps and limits hold for it too.
    aside = replace(run.aside(), controls=run.controls)
    try:
        compare(problem, result, aside)
    except OutOfTime:
        aside.budget.must_stop()
    except SolverError as error:
        run.warn(f"the comparisons are incomplete: {error}")
    run.tally.solves += aside.tally.solves
    if aside.budget.cut_short and not run.budget.cut_short:
        run.warn("the run was stopped during the comparisons, so they are incomplete")


def refuse_options_without_solver(given: Input, run: Run) -> None:
    """Raise InputError if `auto` has options for a model that it solves by a method of its own."""
    if run.solver == AUTO and run.controls.options:
        raise InputError(
            f"solver option '{run.controls.options[0].name}': auto solves {given.formulation.name} without a "
            "solver; name one with --solver"
        )


def best_plan(
    problem: Problem,
    run: Run,
    objective: str | None = None,
    explain: bool = True,
    start: Vector | None = None,
) -> Result:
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
        if start is not None and missing.status is Status.STOPPED:
            _report_start(result, problem, start, run)
        elif explain:
            endless = {missing.unbounded.name: missing.unbounded.cost} if missing.unbounded else {}
            _explain_absence(result, problem, (), problem.program, endless, run)
        return result
    result.optimised = aim.name
    result.senses.setdefault(aim.name, "min" if aim.sign > 0 else "max")
    run.progress(f"optimising {aim.name}", 0, None)
    if start is not None:
        start = start_for_aim(problem, aim, start, run)
    stages = Stages(aim.program, run, problem.start() if start is None else start)
    is_refined = problem.dataset.settings.get("refine") != "none"
    stages.has_ties_to_break = is_refined and len(problem.criteria) > 1
    stages.minimise(aim.costs)
    if start is not None and is_better(start, stages, aim.costs):
        # Not every way of solving takes a start, and one that does is stricter about round-off.
        stages.x, stages.status = start, Status.FEASIBLE
    elif stages.x is not None and is_refined:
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


def _report_start(result: Result, problem: Problem, start: Vector, run: Run) -> None:
    """Give the start as the plan, when the goals' blank levels were not found in time to measure it by."""
    result.status = Status.FEASIBLE
    result.optimised = ""
    problem.confirm_plans(start[None])
    result.objectives = problem.values(start)
    result.tables = problem.tables(start, result.objectives)
    result._solution = problem.solution(start)
    run.warn("the run stopped before the goals' levels were known, so the plan is the start")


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
    problem.confirm_plans(prices.x[None])
    values = problem.values(prices.x, two_sided_objectives(aim.goals))
    aim.confirm(problem, prices.x, values, result.bound, result.status is Status.OPTIMAL)
    measures, goal_tables = aim.assess(values)
    if limits := problem.limits(prices.vectors) if explain else []:
        prices.find_slopes(limits)
    result.objectives = measures | values
    result.tables = goal_tables | problem.tables(prices.x, values, prices.of)
    if explain and problem.program.is_linear and prices.columns is not None:
        result._solution = problem.priced_solution(prices.x, *prices.vectors)
    else:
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

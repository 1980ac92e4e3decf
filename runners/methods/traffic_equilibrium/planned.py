"""The planned assignment of the same tables, set beside the equilibrium. It never costs the equilibrium."""

from __future__ import annotations

import math
from dataclasses import replace

from ....data.errors import InputError, PlanfrontError
from ....models.catalogue import formulation_of
from ....models.formulation import frame
from ....models.shared.goals.checks import check_all
from ....models.shared.goals.tables import schema_of
from ....models.shared.roads import projects
from ...problem.input import Input
from ...problem.sources import problem_in_time
from ...results.answers import Result
from ...solvers.opening import with_solver_for
from ...solvers.outcome import Status
from ...solvers.run import Run
from ...solvers.watchdog import OutOfTime
from ...tasks.solve import best_plan
from .paths import Network
from .report import values_of

# What `planned = auto` will try: variables, and seconds.
_LARGEST, _LONGEST = 5000, 5.0


class _LeftOut(Exception):
    """Why there is no plan to compare with."""


def _as_planned(given: Input) -> Input:
    """Not read again, since `traffic` would refuse the equilibrium's own settings."""
    formulation = formulation_of("traffic")
    schema = schema_of(formulation)
    settings = {c.name: given.dataset.settings.get(c.name, c.default) for c in schema.settings}
    if settings["objective"] == "beckmann":
        settings["objective"] = None
    settled = projects.with_built(given.dataset, projects.built(given.dataset).values())
    dataset = replace(settled, schema=schema, settings=settings, warnings=[])
    if problems := list(check_all(formulation, dataset)):
        raise InputError(problems)
    return replace(given, formulation=formulation, dataset=dataset)


def _plan(given: Input, network: Network, run: Run) -> Result:
    automatic = given.dataset.settings["planned"] == "auto"
    if automatic and network.size > _LARGEST:
        raise _LeftOut("it may be slow on a network of this size; set planned = yes to solve it")
    if run.budget.seconds_left <= 0:
        raise _LeftOut("the run was stopped first")
    run.progress("solving the planned assignment", 0, None)
    try:
        problem = problem_in_time(_as_planned(given), run.budget.child())
        aside = with_solver_for(problem.program, run.aside(_LONGEST if automatic else math.inf))
        plan = best_plan(problem, aside, explain=False)
        plan._stamp(aside)
    except OutOfTime:
        raise _LeftOut("the run was stopped first") from None
    except PlanfrontError as error:
        raise _LeftOut(str(error)) from error
    if plan.objectives:
        return plan
    if plan.status is not Status.STOPPED:
        raise _LeftOut(f"it is {plan.status} under its capacities, limits and goals; see the model traffic")
    if run.budget.seconds_left <= 0:
        raise _LeftOut("the run was stopped first")
    raise _LeftOut(f"it took over {_LONGEST:g} seconds; set planned = yes to wait for it")


def compare_with_plan(given: Input, network: Network, result: Result, run: Run) -> None:
    """Adds `comparison`, `planned` and the links' `planned_flow`. They are blank where there is no plan."""
    links, values = result.tables["links"], result.objectives
    links["planned_flow"] = math.nan
    planned: dict[str, float] = {}
    delayed: dict[str, float] = {}
    outcome = "left out", "", "", "the setting planned is no"
    try:
        if given.dataset.settings["planned"] != "no":
            plan = _plan(given, network, run)
            flows = plan.tables["links"].set_index("link")["flow"]
            links["planned_flow"] = flows.reindex(links["link"], fill_value=0.0).to_numpy(float)
            planned = plan.objectives
            delayed = values_of(given.dataset, network, links["planned_flow"].to_numpy(float))
            outcome = plan.status.value, plan.optimised, plan.solver, ""
            own = [warning for warning in plan.warnings if warning not in given.dataset.warnings]
            result.warnings += [f"in the planned assignment, {warning}" for warning in own]
    except _LeftOut as reason:
        outcome = "left out", "", "", str(reason)
        run.warn(f"the planned assignment is left out of the comparison: {reason}")
    rows = ((n, value, planned.get(n, math.nan), delayed.get(n, math.nan)) for n, value in values.items())
    comparison = frame(rows, "objective equilibrium planned planned_with_delays")
    result.tables = {"comparison": comparison} | result.tables
    result.tables["planned"] = frame([outcome], "status optimised solver reason")

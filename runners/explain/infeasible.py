"""Why there is no plan: a small set of limits in conflict, and the least change that would do."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from ...data.wording import counted, number
from ...models.formulation import Tables, frame
from ..goals.choice import aim_of
from ..goals.levels import Goal, NoPlan, permissible_limits, within_permissible
from ..problem.problem import Limit, Problem
from ..solvers.choice import PROVER
from ..solvers.opening import needs_prover
from ..solvers.outcome import SolverError
from ..solvers.program import Program
from ..solvers.run import Run, no_progress
from ..solvers.scaling import MagnitudeError
from ..solvers.watchdog import OutOfTime, until_stopped
from .changes import Change, Rebuild, changes_that_do, moved, to_blame
from .elastic import Elastic

_SECONDS = 30.0  # for the whole explanation; what is known by then is told
_MOST_NAMED = 6


@dataclass
class Diagnosis:
    lines: list[str] = field(default_factory=list)
    tables: Tables = field(default_factory=dict)


def why_infeasible(problem: Problem, goals: Sequence[Goal], run: Run) -> Diagnosis:
    run.progress("looking for the cause", 0, None)
    solver = PROVER if needs_prover(problem.program) else run.solver
    own = replace(run.on(solver).aside(_SECONDS), progress=no_progress)
    diagnosis = Diagnosis()
    try:
        program, limits = until_stopped(own.budget, partial(_with_goals, problem, goals))
        _diagnose(program, limits, own, diagnosis, partial(_changed, problem))
    except OutOfTime:
        diagnosis.lines.append("The search for the cause was cut short.")
    except (SolverError, MagnitudeError) as error:
        diagnosis.lines.append(f"The search for the cause failed: {error}")
    return diagnosis


def _with_goals(problem: Problem, goals: Sequence[Goal]) -> tuple[Program, list[Limit]]:
    return within_permissible(problem.program, goals), [
        *problem.limits(),
        *permissible_limits(problem, goals),
    ]


def _changed(problem: Problem, changes: Sequence[Change], run: Run) -> tuple[Program, list[Limit]]:
    """What has a cell is typed into the input, and the model built again. Any other bound is simply moved."""
    if typed := {change.limit.origin: change.needed for change in changes if change.limit.origin}:
        problem = problem.of(lambda given: given.with_values(typed), run.budget)
    goals: Sequence[Goal] = ()
    if not problem.for_front:
        with suppress(NoPlan):
            goals = aim_of(problem, problem.formulation.chosen_objective(problem.dataset), run).goals
    program, limits = _with_goals(problem, goals)
    values = {change.limit: change.needed for change in changes if not change.limit.origin}
    return moved(program, values), [replace(limit, value=values.get(limit, limit.value)) for limit in limits]


def _diagnose(
    program: Program, limits: list[Limit], run: Run, diagnosis: Diagnosis, rebuild: Rebuild
) -> None:
    lines = diagnosis.lines
    elastic = Elastic(program, limits, run) if limits else None
    if elastic is None or not elastic.can_meet(()):
        lines.append(
            "No change to a limit would help: the model's own rules leave no plan. See any warnings."
        )
        return
    kept, soft = to_blame(elastic)
    if not (moves := elastic.least_change(kept, soft)):
        lines.append("The requirements are missed by no more than the solver's tolerance; ease one a little.")
        return
    if changes := changes_that_do(elastic, kept, moves, rebuild):
        rows = ((c.limit.phrase, c.limit.sheet, c.limit.cell, c.limit.value, c.needed) for c in changes)
        diagnosis.tables["changes"] = frame(rows, "requirement sheet cell value needed")
        lines.append(f"The least change that would do: {_listed(list(map(str, changes)))}.")
    else:
        lines.append("No change to these limits alone was found that gives a plan.")

    conflict = elastic.suspects(kept)
    if not (summary := _shortage(elastic, conflict)):
        conflict = elastic.irreducible(conflict)
        summary = _shortage(elastic, conflict) or _out_of_reach(elastic, conflict)
    members = [limits[i] for i in conflict]
    diagnosis.tables["conflict"] = frame(
        ((f.phrase, f.sheet, f.cell, f.value) for f in members), "requirement sheet cell value"
    )
    named = _listed(list(map(_with_figure, members)))
    if len(members) > 1:
        lines.insert(0, f"These cannot all hold: {named}.")
    elif _has_no_terms(program, members[0]):
        lines.insert(0, f"Nothing in the tables, no route or choice, can serve {named}.")
    else:
        lines.insert(0, f"Whatever the other limits, no plan meets {named}.")
    lines[:0] = [summary] if summary else []
    if len(members) <= _MOST_NAMED:
        most = max(limits[i].reluctance for i in soft)
        alone = (elastic.least_change(kept, [i]) for i in conflict if limits[i].reluctance <= most)
        tried = (changes_that_do(elastic, kept, own, rebuild, rounds=1) for own in alone if own)
        if others := list(dict.fromkeys(str(own[0]) for own in tried if own and own != changes)):
            lines.append(f"Any one of these would do instead: {_listed(others)}.")


def _with_figure(limit: Limit) -> str:
    is_placed = bool(limit.cell) and f"!{limit.cell}" in limit.phrase
    return f"{limit.phrase} ({number(limit.value)}{f', {limit.where}' * bool(limit.where and not is_placed)})"


def _has_no_terms(program: Program, limit: Limit) -> bool:
    columns = program.matrix[[limit.place]].indices if limit.is_row else [limit.place]
    return bool((program.bounds.lower[columns] == program.bounds.upper[columns]).all())


def _shortage(elastic: Elastic, conflict: list[int]) -> str:
    """ "Supply 13 is 7 short of demand 20", where the conflict is just that."""
    totals: dict[str, float] = defaultdict(float)
    for i in conflict:
        totals[elastic.limits[i].quantity] += elastic.limits[i].value
    if len(totals) != 2 or any(elastic.limits[i].wish for i in conflict):
        return ""
    (less, little), (more, much) = sorted(totals.items(), key=lambda item: item[1])
    moves = elastic.least_change(conflict, conflict, relative=False) or {}
    if not math.isclose(sum(map(abs, moves.values())), much - little, rel_tol=1e-6):
        return ""
    return f"In all, {less} {number(little)} is {number(much - little)} short of {more} {number(much)}."


def _out_of_reach(elastic: Elastic, conflict: list[int]) -> str:
    """How far a goal or a limited objective can get, where the data alone hold it back."""
    facts = [i for i, limit in enumerate(elastic.limits) if not limit.wish]
    wishes = [i for i in conflict if elastic.limits[i].wish]
    if len(wishes) != 1 or not (moves := elastic.least_change([*facts, *wishes], wishes)):
        return ""
    limit = elastic.limits[wishes[0]]
    reach = number(limit.value + moves[wishes[0]])
    return f"At best, {limit.wish} can reach only {reach}, not its {limit.quantity} {number(limit.value)}."


def _listed(items: list[str]) -> str:
    rest = [f"and {counted(len(items) - _MOST_NAMED, 'other')}"] if len(items) > _MOST_NAMED else []
    return "; ".join(items[:_MOST_NAMED] + rest)

"""Break the ties of a plan that is not proved optimal, with bounded effort.

To prove the best of its ties would be a harder search than the one that was just given up. So the whole model gets
one short search, and then the plan is solved afresh patch by patch. Every decision that could change by itself
is in some patch, so what it can gain is found however the short search ends.
"""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..solvers.engine import Tuning
from ..solvers.incumbent import Incumbent
from ..solvers.links import Links
from ..solvers.open_moves import OpenMoves
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, SolverError, Status
from ..solvers.patches import is_large
from ..solvers.program import Mask, Program, Vector, extent
from ..solvers.run import Run
from ..solvers.scaling import MagnitudeError

# For a solve of the whole model, and for one of a patch.
_SEARCH_SECONDS = 2.0
_PATCH_SECONDS = 0.5
# Decisions in a patch. The size is halved whenever a patch runs out of time.
_LARGEST_PATCH = 100
_SMALLEST_PATCH = 25
# The loosest relative gap at which a solve may stop.
_GAP = 1e-4


def search_ties(program: Program, cost: Vector, x: Vector, run: Run) -> Outcome:
    """Lower the cost of the plan x, within a program whose rows hold the earlier objectives."""
    if run.budget.must_stop():
        return Outcome(Status.FEASIBLE, x, float(cost @ x))
    if program.is_linear and is_large(program):
        return _search_near_relaxation(program, cost, x, run)
    short_run = _short(run, _SEARCH_SECONDS, cost, x)
    outcome = _attempt(program, cost, x, short_run)
    if outcome.status in (Status.OPTIMAL, Status.UNBOUNDED):
        return outcome
    if outcome.x is not None and outcome.value < cost @ x:
        x = outcome.x
    has_reached_gap = outcome.x is not None and not short_run.budget.cut_short
    if has_reached_gap or not program.is_linear:
        return Outcome(Status.FEASIBLE, x, float(cost @ x))
    return _search_patches(program, cost, x, run)


def _search_near_relaxation(program: Program, cost: Vector, x: Vector, run: Run) -> Outcome:
    """Solve for the decisions in which the relaxation differs from the plan (Danna, Rothberg and Le Pape)."""
    relaxation = _attempt(program.relaxed(), cost, None, run.within(_SEARCH_SECONDS), Tuning.RELAXATION)
    if relaxation.status is Status.UNBOUNDED:
        return relaxation  # with a plan in hand, the program is then unbounded too
    incumbent = Incumbent(program, cost, Outcome(Status.FEASIBLE, x, float(cost @ x)))
    if relaxation.status is Status.OPTIMAL:
        links = Links(program)
        differing = links.choices & (np.abs(relaxation.plan - x) > 1e-6)
        short_run = _short(run, _SEARCH_SECONDS, cost, x)
        incumbent.solve_for(differing | ~links.choices | links.totals, x, short_run)
    return _search_patches(program, cost, incumbent.best.plan, run)


def _search_patches(program: Program, cost: Vector, x: Vector, run: Run) -> Outcome:
    """Solve each patch of a linear program's decisions once, with the rest of the plan held."""
    if run.budget.must_stop():
        return Outcome(Status.FEASIBLE, x, float(cost @ x))
    links = Links(program)
    incumbent = Incumbent(program, cost, Outcome(Status.FEASIBLE, x, float(cost @ x)))
    moves = OpenMoves(links, x)
    decisions = links.in_order(moves.choices)
    always_free = links.totals | (links.is_unlinked & ~program.integer)
    done, size = 0, _LARGEST_PATCH
    while done < len(decisions) and not run.budget.must_stop():
        run.progress("breaking ties", done, len(decisions))
        patch = np.zeros(program.width, dtype=bool)
        patch[decisions[done : done + size]] = True
        free = always_free | links.with_dependants(moves.with_displaced(patch))
        plan = incumbent.best.plan
        patch_run = _short(run, _PATCH_SECONDS, cost[free], plan[free])
        if _could_gain(program, cost, plan, free):
            incumbent.solve_for(free, plan, patch_run)
        if patch_run.budget.cut_short and size > _SMALLEST_PATCH:
            size //= 2
        else:
            done += size
    # A whole number that only follows others, such as an open depot that serves nobody, may be beside no patch.
    if (program.integer & ~links.choices).any() and not run.budget.must_stop():
        plan = incumbent.best.plan
        incumbent.solve_for(~links.choices | links.totals, plan, _short(run, _SEARCH_SECONDS, cost, plan))
    return incumbent.best


def _could_gain(program: Program, cost: Vector, x: Vector, free: Mask) -> bool:
    """Say whether the free columns' bounds leave any room to lower their cost."""
    free_cost = np.where(free, cost, 0.0)
    return bool(free_cost @ x > extent(free_cost, program.bounds)[0])


def _short(run: Run, seconds: float, cost: Vector, x: Vector) -> Run:
    """Return a run of limited time, whose gap is less than any one decision is worth."""
    sizes = np.abs(cost)
    least = sizes[sizes > 0].min(initial=math.inf)
    total = float(sizes @ np.maximum(np.abs(x), 1.0))
    gap = min(_GAP, 0.5 * least / total) if total else _GAP
    return replace(run.within(seconds), gap=gap)


def _attempt(
    program: Program, cost: Vector, start: Vector | None, run: Run, tuning: Tuning = Tuning.SINGLE
) -> Outcome:
    """Minimise the cost. A solver's failure only ends this attempt, since a plan is in hand."""
    with suppress(SolverError, MagnitudeError):
        return open_session(program, run, tuning).minimise(cost, start=start)
    return Outcome(Status.STOPPED)

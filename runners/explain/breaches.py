"""What follows from decisions that no solver chose, and which limits and rules they break."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

from ...models.formulation import frame
from ..goals.stages import Stages
from ..problem.criterion import without_round_off
from ..problem.problem import Limit, Problem
from ..solvers.bilinear import scale_bilinear
from ..solvers.program import Mask, Program, Vector, with_true_objectives
from ..solvers.run import Run
from ..solvers.scaling import scale
from ..solvers.verify import FEASIBILITY, Verifier

_COLUMNS = "requirement sheet cell limit value by"


def _as_plan(program: Program, decided: Mapping[int, float]) -> tuple[Vector, Mask]:
    """The decisions with every helper at 0, and which columns the helpers are."""
    x, is_helper = np.zeros(program.width), np.ones(program.width, dtype=bool)
    x[list(decided)], is_helper[list(decided)] = list(decided.values()), False
    return x, is_helper


def allowing_fractions(program: Program, decided: Mapping[int, float]) -> Program:
    """Where a plan splits a whole decision, no helper that an equation ties to it can be whole either.

    A solver would search without end for the whole values that come nearest.
    """
    x, is_helper = _as_plan(program, decided)
    if not (is_split := program.integer & _has_fraction(x)).any():
        return program
    equations = abs(program.matrix[program.bounds.row_lower == program.bounds.row_upper])
    is_tied = (equations @ is_split.astype(float)) @ equations > 0
    return replace(program, integer=program.integer & ~(is_helper & is_tied))


def _has_fraction(x: Vector) -> Mask:
    return np.asarray(np.abs(x - np.round(x)) > 1e-9)


def completed(
    problem: Problem, program: Program, limits: list[Limit], decided: Mapping[int, float], run: Run
) -> Vector | None:
    """The decisions, with the helper variables that they imply. None if time ran out.

    Any row may give way: equations last, since they define the helpers, and the input's limits first.
    """
    x, is_free = _as_plan(program, decided)
    if not is_free.any():
        return x
    bounds, sizes = program.bounds.fixing(~is_free, x), abs(program.matrix)
    has_helpers = sizes @ is_free.astype(float) > 0
    has_helpers[program.curved_rows] = True
    bounds.row_lower[~has_helpers], bounds.row_upper[~has_helpers] = -np.inf, np.inf
    tier = np.where(bounds.row_lower == bounds.row_upper, 0, 1)
    tier[[limit.place for limit in limits if limit.is_row]] = 2
    side, rows = np.nonzero(np.isfinite([bounds.row_lower, bounds.row_upper]))
    units = np.where((largest := sizes.max(axis=1).toarray().ravel()[rows]) > 0, largest, 1.0)
    give = sp.csr_array(((1 - 2 * side) * units, (rows, np.arange(len(rows)))), (program.height, len(rows)))
    elastic = replace(program.within(bounds), integer=program.integer & is_free).with_columns(len(rows))
    stages = Stages(replace(elastic, matrix=sp.hstack([program.matrix, give], format="csr")), run)
    giving = (np.append(np.zeros(program.width), tier[rows] == own) for own in range(3))
    helped = (c.cost for c in problem.criteria.values() if c.cost[is_free[: len(c.cost)]].any())
    stages.minimise([*giving, *helped])
    if stages.x is None or run.budget.cut_short:
        return None
    return with_true_objectives(program, stages.x[: program.width])


def breaches(problem: Problem, program: Program, limits: list[Limit], x: Vector) -> pd.DataFrame:
    """The input's limits come first. A rule of the model has no cell."""
    b, compiled, activity = program.bounds, problem.compiled, program.activity(x)
    scaling = (scale_bilinear if len(program.products) else scale)(program)[1]
    is_broken = Verifier(program, scaling).excess(x, b) > 1
    of_rows = np.where(is_broken, activity - np.clip(activity, b.row_lower, b.row_upper), 0.0)
    of_columns = x - np.clip(x, b.lower, b.upper)
    of_columns[np.abs(of_columns) <= FEASIBILITY * np.abs(x)] = 0.0

    def breach(name: str, sheet: str, cell: str, limit: float, beyond: float) -> tuple[Any, ...]:
        size = abs(limit) + abs(beyond)
        return (
            name,
            sheet,
            cell,
            limit,
            without_round_off(limit + beyond, size),
            without_round_off(abs(beyond), size),
        )

    def found() -> Iterator[tuple[Any, ...]]:
        for limit in limits:
            amounts = of_rows if limit.is_row else of_columns
            if (beyond := float(amounts[limit.place])) and limit.side != ("lower" if beyond > 0 else "upper"):
                yield breach(limit.phrase, limit.sheet, limit.cell, limit.value, limit.sign * beyond)
                amounts[limit.place] = 0.0
        for row in np.flatnonzero(of_rows[: len(compiled.constraints)]):
            yield f"the rule {compiled.constraints[row]}", "", "", np.nan, np.nan, abs(of_rows[row])
        for column in np.flatnonzero(of_columns):
            bound = x[column] - of_columns[column]
            yield breach(f"the bound on {compiled.variables[column]}", "", "", bound, of_columns[column])
        for column in np.flatnonzero(program.integer & _has_fraction(x)):
            part = abs(x[column] - round(x[column]))
            yield f"that {compiled.variables[column]} is whole", "", "", np.nan, x[column], part

    return frame(found(), _COLUMNS)

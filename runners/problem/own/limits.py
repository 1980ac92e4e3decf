"""The limits of a user's Pyomo model: each side of a constraint and each stated bound, with the entry that gave it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from ....data.tables.dataset import Dataset
from ...solvers.program import Vector
from ..compiled import Compiled
from ..problem import Limit, weightiest
from .formulation import Built
from .params import entry_name


def limits_of(
    compiled: Compiled, built: Built, dataset: Dataset, prices: tuple[Vector, Vector] | None
) -> Iterator[Limit]:
    """With the `prices` of rows and columns, a large model gives only those whose change would matter most."""
    program, b = compiled.program, compiled.program.bounds
    lower = np.concatenate([b.row_lower + compiled.offsets, b.lower])
    upper = np.concatenate([b.row_upper + compiled.offsets, b.upper])
    height, own = program.height, built.constraints
    # To be at least 0, or at most 1 if binary, is no figure of the input.
    lower[height:][b.lower == 0] = -np.inf
    upper[height:][program.integer & (b.lower == 0) & (b.upper == 1)] = np.inf
    is_own = np.isfinite(lower) | np.isfinite(upper)
    is_own[[curve.row for curve in program.curves if curve.defines is not None]] = False
    is_own[list(compiled.shared_rows)] = False
    if own is not None:
        stated = {id(x) for component in built.variables for x in component.values()}
        is_own &= [id(row) in own for row in compiled.constraints] + [
            id(x) in stated for x in compiled.variables
        ]
    places = np.flatnonzero(is_own)
    if prices is not None:
        sizes = np.nan_to_num(np.abs([lower, upper]), posinf=0.0).max(axis=0)
        worth = np.abs(np.concatenate([prices[0][:height], prices[1][: program.width]]))[places]
        places = places[weightiest(worth, sizes[places])]
    for place in places.tolist():
        ends = {"lower": float(lower[place]), "upper": float(upper[place])}
        if place < height:
            found = _of_constraint(compiled.constraints[place], place, ends)
        else:
            found = _of_variable(compiled.variables[place - height], place - height, ends)
        yield from (
            _traced(limit, bound, built, dataset) for limit, bound in found if np.isfinite(limit.value)
        )


def _of_constraint(constraint: Any, row: int, ends: dict[str, float]) -> Iterator[tuple[Limit, Any]]:
    lower, _, upper = constraint.to_bounded_expression()
    phrase, family = f"the constraint {constraint.name}", constraint.parent_component().local_name
    for side, bound in [("both", lower)] if lower is upper else [("lower", lower), ("upper", upper)]:
        value = ends.get(side, ends["lower"])
        # One with 0 on its side is most often a balance or a definition.
        yield Limit(phrase, value, row, side=side, quantity=family, reluctance=1 + (value == 0)), bound


def _of_variable(variable: Any, column: int, ends: dict[str, float]) -> Iterator[tuple[Limit, Any]]:
    sides = zip(ends, (variable._lb, variable._ub), variable.bounds, variable.domain.bounds(), strict=True)
    for side, bound, value, of_domain in sides:
        if value == ends[side] != of_domain:
            phrase, quantity = f"the {side} bound of {variable.name}", f"{side} bound"
            yield Limit(phrase, ends[side], column, False, side, quantity=quantity, reluctance=1), bound


def _traced(limit: Limit, bound: Any, built: Built, dataset: Dataset) -> Limit:
    if (entry := built.figures.entry_of(bound)) is None:
        return limit
    origin, param = built.figures.origin(*entry), built.instance.model().find_component(entry[0])
    sheet, cell = dataset.locate(*origin)
    return replace(
        limit,
        phrase=f"{entry_name(*entry)} in {limit.phrase}",
        value=float(pyo.value(bound)),
        sheet=sheet if cell or sheet.startswith("--") else "",
        cell=cell,
        quantity=entry[0],
        origin=origin,
        reluctance=0,
        is_whole=0.5 not in param.domain and 1 in param.domain,
    )

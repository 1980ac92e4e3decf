"""A formulation with the rules of space added to it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

import pandas as pd
import pyomo.environ as pyo

from ....data.errors import InputProblem
from ....data.tables.dataset import Dataset
from ....data.tables.geography import FIND_NEIGHBOURS
from ...formulation import Formulation, Objective, Plan, Tables, frame
from . import equations
from .tables import NAMES, Layout, check_locks, check_pairs, tables_of, undirected


def has_rules(dataset: Dataset) -> bool:
    return any(map(dataset.has, NAMES))


def _edges(plan: Plan, layout: Layout) -> pd.DataFrame:
    """Those that add to an objective, worked out from the shares alone."""
    m, dataset, rows = plan.instance, plan.dataset, []
    uses, periods = [*m.SPACE_USES, equations.UNUSED], layout.periods(dataset)
    x = {
        key: pyo.value(equations.share(m, layout, *key))
        for key in product(dataset.keys("zones"), uses, periods)
    }
    penalties = undirected(dataset, "conflicts", "penalty")
    penalties = {
        way: penalty for pair, penalty in penalties.items() if penalty > 0 for way in (pair, pair[::-1])
    }
    for ((i, j), length), t in product(undirected(dataset, "neighbours", "length").items(), periods):
        boundary = length * sum(abs(x[i, k, t] - x[j, k, t]) for k in uses) / 2
        nuisance = length * sum(
            p * max(0.0, x[i, k, t] + x[j, other, t] - 1) for (k, other), p in penalties.items()
        )
        if boundary or nuisance:
            rows.append((i, j, t, length, boundary, nuisance))
    table = frame(rows, "zone neighbour period length boundary nuisance")
    return table if layout.has_periods else table.drop(columns="period")


def with_rules(plain: Formulation, layout: Layout) -> Formulation:
    """Its model gains their components."""
    equations.add_rules(plain.model, layout)

    def parameters(dataset: Dataset) -> dict[str, Any]:
        own = dict(plain.parameters(dataset))
        return own | equations.parameters(dataset, layout, layout.options(own)) if has_rules(dataset) else own

    def objectives(dataset: Dataset) -> list[Objective]:
        return [*plain.objectives(dataset), *equations.objectives(dataset, layout)]

    def check(dataset: Dataset) -> Iterator[InputProblem]:
        yield from (problems := [*plain.check(dataset), *check_pairs(dataset)])
        taken = {o.name for o in plain.objectives(dataset)} & {
            o.name for o in equations.objectives(dataset, layout)
        }
        for row, name in enumerate(dataset.keys(layout.uses)):
            if name in taken:
                yield dataset.problem(
                    layout.uses, row, layout.use, f"the rules of space use the name '{name}'"
                )
        if dataset.has("locks") and not problems:
            yield from dict.fromkeys(
                check_locks(dataset, layout, layout.options(dict(plain.parameters(dataset))))
            )

    def report(plan: Plan) -> Tables:
        return plain.report(plan) | (
            {"edges": _edges(plan, layout)} if plan.dataset.has("neighbours") else {}
        )

    def totals(tables: Tables, plan: Plan) -> dict[str, float]:
        names = [o.name for o in equations.objectives(plan.dataset, layout) if "edges" in tables]
        return plain.totals(tables, plan) | {name: tables["edges"][name].sum() for name in names}

    tables = plain.tables + tables_of(layout.use, layout.uses, layout.has_periods)
    return replace(
        plain,
        tables=tables,
        settings=(*plain.settings, FIND_NEIGHBOURS),
        parameters=parameters,
        objectives=objectives,
        check=check,
        report=report,
        totals=totals,
    )

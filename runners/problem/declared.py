"""The problem of a formulation with declared tables. Its plans are loaded into its instance, and read from there."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property

import numpy as np
import pandas as pd
from pyomo.common.log import LoggingIntercept

from ...models.formulation import Plan, Requirement, Tables
from ..solvers.program import Vector
from .criterion import without_round_off
from .guard import confirm_totals
from .own.sets import parts_of
from .own.variables import Variables, components_of
from .problem import Limit, Listing, Price, Problem, no_price


class DeclaredProblem(Problem):
    @property
    def has_helpers(self) -> bool:  # type: ignore[override]
        has_parts = any(len(criterion.part_constants) for criterion in self.criteria.values())
        return self.formulation.has_helpers or has_parts or any(o.settle for o in self.objectives)

    @cached_property
    def _variables(self) -> Variables:
        """For a formulation that declares no decisions, or no result tables."""
        own = (component for component in components_of(self.instance) if not component.name.startswith("_"))
        return Variables(own, self.compiled.columns)

    @cached_property
    def decisions(self) -> pd.DataFrame:
        if not self.formulation.decisions:
            return self._variables.decisions
        parts = []
        for decision in self.formulation.decisions:
            free = [
                (index, x) for index, x in self.instance.component(decision.variable).items() if not x.fixed
            ]
            if decision.is_addition and not free:
                continue
            keys = [
                index if isinstance(index, tuple) else (index,)[: len(decision.keys)] for index, _ in free
            ]
            columns = [self.compiled.column(x) for _, x in free]
            parts.append(
                pd.DataFrame(keys, columns, list(decision.keys), dtype=object).assign(value=decision.value)
            )
        table = pd.concat(parts).fillna("")
        return table[[*table.columns.drop("value"), "value"]]

    def listings(self) -> Iterator[Listing]:
        if not self.formulation.decisions:
            yield from (*super().listings(), *self._variables.listings())
        for decision in {d.value: d for d in self.formulation.decisions}.values():
            if set(decision.keys) <= set(self.decisions):
                settled = {
                    parts_of(index): x.value
                    for index, x in self.instance.component(decision.variable).items()
                    if x.fixed
                }
                settled |= dict.fromkeys(decision.given(self.dataset), 1.0)
                listing = self._listing("plans", decision.keys, decision.value)
                yield (listing := replace(listing, settled=settled, is_implied=decision.is_implied))
                if decision.listed:
                    table, *keys, value = decision.listed.split()
                    yield replace(listing, table=table, keys=tuple(keys), value=value)

    @contextmanager
    def keeping(self, columns: Collection[int]) -> Iterator[None]:
        kept = [self.compiled.variables[column] for column in columns]
        for variable in kept:
            variable.fixed = True
        try:
            # A plan beyond its bounds takes its helpers beyond theirs, and Pyomo would say so on standard output.
            with LoggingIntercept(module="pyomo.core"):
                yield
        finally:
            for variable in kept:
                variable.fixed = False

    def measured(self, x: Vector) -> dict[str, float]:
        self.compiled.load(x)
        self.formulation.settle(self.instance)
        values = {}
        for objective in self.objectives:
            if objective.settle is not None:
                objective.settle(self.instance)
            criterion, value = self.criteria[objective.name], objective.value(self.instance)
            # Where the decisions bear it out, the solver's own sum has less round-off.
            is_same = abs(value - (shown := criterion.shown(x))) <= 1e-13 * criterion.size(x)
            values[objective.name] = shown if is_same else without_round_off(value, criterion.size(x))
        return values

    def settled(self, x: Vector) -> Vector:
        return np.append(self.compiled.current(), x[len(self.compiled.variables) : self.program.width])

    def tables(self, x: Vector, values: Mapping[str, float], price: Price = no_price) -> Tables:
        plan = Plan(self.instance, self.dataset, price)
        tables = {name: _without_round_off(table) for name, table in self.formulation.report(plan).items()}
        sizes = {name: c.size(x) + 0.1 * min(1.0, c.finest) for name, c in self.criteria.items()}
        confirm_totals(values, self.formulation.totals(tables, plan), sizes)
        return tables or self._variables.tables(self.settled(x))

    def _own_limits(self, prices: tuple[Vector, Vector] | None) -> Iterator[Limit]:
        for requirement in self.formulation.requirements:
            yield from self._required(requirement)

    def _required(self, requirement: Requirement) -> Iterator[Limit]:
        dataset, table, column = self.dataset, requirement.table, requirement.column
        is_setting = table == "settings"
        rows = {} if is_setting else {key: row for row, key in enumerate(dataset.keys(table))}
        values = [] if is_setting or column is None else dataset[table][column].tolist()
        for index, component in self.instance.component(requirement.component).items():
            row = None if is_setting else rows.get(requirement.key(index) if requirement.key else index)
            is_row = not component.is_variable_type()
            place = self.compiled.row(component) if is_row else self.compiled.column(component)
            origin = (table, row, column) if column and (is_setting or row is not None) else None
            if origin is None:
                value = self._stated_bound(place)
            else:
                value = dataset.settings[origin[2]] if row is None else values[row]
            # A variable's bound counts only where the user set it.
            if not math.isfinite(value) or (
                not is_row and value == dataset.schema.table(table).column(column or "").default
            ):
                continue
            words = requirement.phrase.format(*(index if isinstance(index, tuple) else (index,))).split()
            sheet, cell = dataset.locate(table, row, column)
            given = " ".join(words), value, place, is_row, requirement.side, 1.0, sheet, cell, column or ""
            limit = Limit(*given, requirement=requirement, index=index, origin=origin)
            yield self._with_remedy(limit, table, row, *requirement.remedy) if requirement.remedy else limit

    def _with_remedy(self, limit: Limit, table: str, row: int | None, column: str, passed: str) -> Limit:
        assert row is not None
        dataset, (sheet, cell) = self.dataset, self.dataset.locate(table, row, column)
        phrase = f"the {column} of {dataset.schema.table(table).keys[0].name} {limit.index}"
        value, threshold = (float(dataset[table][name][row]) for name in (column, passed))
        remedy = replace(
            limit, phrase=phrase, value=value, sheet=sheet, cell=cell, origin=(table, row, column)
        )
        return replace(limit, remedy=remedy, threshold=threshold)

    def _stated_bound(self, row: int) -> float:
        bounds = self.compiled.program.bounds
        side = bounds.row_upper[row] if math.isfinite(bounds.row_upper[row]) else bounds.row_lower[row]
        return float(side + self.compiled.offsets[row])


def _without_round_off(table: pd.DataFrame) -> pd.DataFrame:
    """A difference such as supply less sent is 0, not 6e-14."""
    amounts = table.select_dtypes("float").drop(columns="shadow_price", errors="ignore")
    sizes = np.abs(amounts.to_numpy())
    largest = np.where(np.isfinite(sizes), sizes, 0.0).max(axis=1, initial=0.0, keepdims=True)
    is_noise = (sizes > 0) & (sizes < np.minimum(1e-9, 1e-13 * largest))
    if is_noise.any():
        table[list(amounts.columns)] = amounts.mask(is_noise, 0.0)
    return table

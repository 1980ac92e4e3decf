"""The problem of a user's own Pyomo model. Plans are read from the matrices, so the model is left as it is."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ....models.formulation import Tables
from ...solvers.program import Vector
from ..as_written import Breach
from ..compiled import Compiled
from ..evaluator import Evaluator
from ..input import Input
from ..problem import Limit, Listing, Price, Problem, no_price
from .faults import cells_to_blame
from .formulation import PyomoFormulation
from .limits import limits_of
from .suffixes import NamedValues
from .user_code import user_errors
from .variables import Solution, Variables


class PyomoProblem(Problem):
    def __init__(self, given: Input, for_front: bool = False) -> None:
        assert isinstance(given.formulation, PyomoFormulation)
        self.built = given.formulation.built(given.dataset)
        super().__init__(given, for_front)
        components = list(self.built.variables)
        if self.built.constraints is None:  # a block may use variables from outside it
            known = set(map(id, components))
            used = {id(c): c for x in self.compiled.variables if id(c := x.parent_component()) not in known}
            components += [c for c in used.values() if c.model() is self.instance.model()]
        self.variables = Variables(components, self.compiled.columns)

    def _compile(self, exact: Collection[str]) -> Compiled:
        with user_errors(partial(cells_to_blame, self.formulation.model, self.dataset, self.built.figures)):
            return super()._compile(exact)

    def __reduce__(self) -> tuple[Any, ...]:
        """Only what reads a plan, and not the model."""
        kept = ("input", "dataset", "criteria", "variables")
        return object.__new__, (type(self),), {name: getattr(self, name) for name in kept}

    @property
    def decisions(self) -> pd.DataFrame:
        return self.variables.decisions

    def listings(self) -> Iterator[Listing]:
        yield from (*super().listings(), *self.variables.listings())

    def measured(self, x: Vector) -> dict[str, float]:
        return {name: criterion.shown(x) for name, criterion in self.criteria.items()}

    def _breaches(self, evaluator: Evaluator, plans: Vector) -> Iterator[Breach]:
        yield from self.built.logic.breaches(evaluator)
        yield from super()._breaches(evaluator, plans)
        # The objectives are reported from the matrices, so they too are compared with what was written.
        for objective in self.objectives:
            criterion = self.criteria[objective.name]
            reported = criterion.sign * (plans @ criterion.cost + criterion.constant)
            value, tolerance = evaluator.estimate(objective.expression(self.instance))
            error = np.abs(value - reported)
            if not np.all(error <= tolerance + 1e-9 * (1 + np.abs(reported))):
                yield Breach(objective.name, float(np.max(error)))

    def settled(self, x: Vector) -> Vector:
        return x[: self.program.width]

    def start(self) -> Vector | None:
        """Return the variables' initial values, from which the local search of a nonlinear model begins."""
        if not self.program.curves:
            return None
        initial = self.compiled.current()
        return None if np.isnan(initial).all() else np.nan_to_num(initial)

    def tables(self, x: Vector, values: Mapping[str, float], price: Price = no_price) -> Tables:
        return self.variables.tables(x)

    def solution(self, x: Vector) -> Solution:
        return Solution(self.variables, np.array(x))

    def priced_solution(self, x: Vector, duals: Vector, reduced_costs: Vector) -> Solution:
        named_duals = NamedValues.of(self.compiled.constraints, duals)
        named_reduced_costs = NamedValues.of(self.compiled.variables, reduced_costs)
        return Solution(self.variables, np.array(x), named_duals, named_reduced_costs)

    def _own_limits(self, prices: tuple[Vector, Vector] | None) -> Iterator[Limit]:
        return limits_of(self.compiled, self.built, self.dataset, prices)

"""The data that `solve`, `evaluate`, `pareto` and `sweep` return."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ... import __version__
from ...data.errors import InputError
from ...models.formulation import Objective, Tables
from ..problem.input import Input
from ..problem.problem import Solution
from ..solvers.outcome import Status
from ..solvers.run import Run

FORMAT_VERSION = 1


def plain(value: Any) -> Any:
    """A value as JSON can hold it. JSON has no NaN or infinity, so those become null."""
    if isinstance(value, pd.DataFrame):
        return plain(value.to_dict("records"))
    if isinstance(value, dict):
        return {str(name): plain(item) for name, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if value is pd.NA or (isinstance(value, float) and not math.isfinite(value)) else value


def described(objectives: list[Objective]) -> dict[str, Any]:
    """The `senses` and `units` of a result."""
    return {"senses": {o.name: o.sense for o in objectives}, "units": {o.name: o.unit for o in objectives}}


def unbuilt(given: Input, run: Run) -> dict[str, Any]:
    """Return the fields of a result whose run was stopped while its model was still being built."""
    return {
        "model": given.formulation.name,
        "status": Status.STOPPED,
        "solver": run.solver,
        "explanation": ["The run was stopped while the model was being built."],
        "_input": given,
        **described(given.formulation.objectives(given.dataset)),
    }


@dataclass(kw_only=True, repr=False)
class Answer:
    """What every kind of result carries."""

    model: str
    status: Status
    solver: str
    warnings: list[str] = field(default_factory=list)
    explanation: list[str] = field(default_factory=list)  # why there is no plan
    cut_short: bool = False  # by the time limit, Ctrl-C or a limit among the solver's options
    solves: int = 0
    senses: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    _input: Input | None = None

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that were in force, defaults and limits included."""
        return {} if self._input is None else self._input.settings

    @cached_property
    def input_hash(self) -> str | None:
        """A SHA-256 of the checked tables and settings."""
        return None if self._input is None else self._input.digest()

    def to_dict(self) -> dict[str, Any]:
        """The object that `--json` prints."""
        body = {
            "model": self.model,
            "status": str(self.status),
            "solver": self.solver,
            **self._own_keys(),
            "solves": self.solves,
            "cut_short": self.cut_short,
            "explanation": self.explanation,
            "warnings": self.warnings,
            "settings": self.settings,
            "input_hash": self.input_hash,
            "version": __version__,
            "format_version": FORMAT_VERSION,
        }
        return dict(plain(body))

    def _stamp(self, run: Run) -> None:
        """Take in what the run has done and seen."""
        read = self._input.dataset.warnings if self._input is not None else []
        self.warnings = list(dict.fromkeys([*read, *self.warnings, *run.tally.warnings]))
        self.solves, self.cut_short = run.tally.solves, run.budget.cut_short

    def _own_keys(self) -> dict[str, Any]:
        raise NotImplementedError

    def _sheets(self) -> Tables:
        """The tables that files hold."""
        raise NotImplementedError


@dataclass(kw_only=True, repr=False)
class Result(Answer):
    """One plan. No plan has a better value of `optimised` than `bound`."""

    objectives: dict[str, float] = field(default_factory=dict)
    tables: Tables = field(default_factory=dict)
    optimised: str = ""
    bound: float | None = None
    gap: float | None = None  # between the value and its bound, relative to the larger
    _solution: Solution | None = None

    def load(self, model: Any) -> None:
        """Put the plan into the variables of the Pyomo model that was solved, or of another instance of it.

        The model's import Suffixes `dual` and `rc` are filled too, or emptied with a warning if there are no prices.
        """
        if not self.objectives:
            raise InputError(f"load: there is no plan, since the status is {self.status}")
        if self._solution is None:
            raise InputError(f"load: this is a plan of {self.model}, not of a Pyomo model; see its tables")
        self._solution.load(model)

    def _brief_tables(self) -> Tables:
        """For the screen and the report."""
        return self.tables if self._solution is None else self._solution.briefly(self.tables)

    def _own_keys(self) -> dict[str, Any]:
        own = {
            "objectives": self.objectives,
            "optimised": self.optimised,
            "bound": self.bound,
            "gap": self.gap,
        }
        return own | {"tables": self.tables}

    def _sheets(self) -> Tables:
        return self.tables


@dataclass(kw_only=True, repr=False)
class Evaluation(Result):
    """A plan of the user's own. It has objectives even if it is infeasible."""

    dominated: bool | None = None  # None if that was not settled
    better: Result | None = None  # at least as good in everything, and better in something

    @property
    def broken(self) -> pd.DataFrame:
        """Each limit and rule that it breaks."""
        return self.tables.get("broken", pd.DataFrame())

    def _own_keys(self) -> dict[str, Any]:
        better = self.better and {
            "status": str(self.better.status),
            "objectives": self.better.objectives,
            "tables": self.better.tables,
        }
        return super()._own_keys() | {"dominated": self.dominated, "better": better}


@dataclass(kw_only=True, repr=False)
class Front(Answer):
    """Pareto-optimal plans. `points` has a column for each objective, and is indexed by `point` from 1."""

    objectives: list[str]
    points: pd.DataFrame
    # For each point, whether it is known to be Pareto-optimal.
    proved: list[bool] = field(default_factory=list)
    complete: bool = False
    algorithm: str = ""
    failure: str | None = None  # what went wrong, if the solver failed midway
    segments: pd.DataFrame = field(
        default_factory=pd.DataFrame
    )  # of a two-objective front, between its points
    # For every Pareto-optimal plan left out, some listed one is worse by at most these amounts.
    error_bound: dict[str, float] | None = None
    solver_seconds: dict[str, float] = field(default_factory=dict)  # the trials by which `auto` chose
    # The points that miss a goal's permissible level: point, goal, objective, value and permissible.
    misses: pd.DataFrame = field(default_factory=pd.DataFrame)
    tables: Tables = field(default_factory=dict)  # in which some models sum up the whole front
    _plans: Callable[[], pd.DataFrame] = pd.DataFrame
    _plan: Callable[[int], Result]

    @cached_property
    def plans(self) -> pd.DataFrame:
        """The non-zero decisions of every point, in one long table."""
        return self._plans()

    def plan(self, point: int) -> Result:
        """The full result tables of one point."""
        if point not in self.points.index:
            raise KeyError(f"expected a point from 1 to {len(self.points)}, found {point}")
        return self._plan(point)

    @cached_property
    def balanced(self) -> int | None:
        """The listed point whose worst objective is nearest its best, over the range of the front."""
        if self.points.empty:
            return None
        costs = self.points.to_numpy() * [1 if self.senses[name] == "min" else -1 for name in self.objectives]
        spans = np.ptp(costs, axis=0)
        lacks = (costs - costs.min(axis=0)) / np.where(spans > 0, spans, 1.0)
        return int(self.points.index[np.lexsort((lacks.sum(axis=1), lacks.max(axis=1).round(9)))[0]])

    def _own_keys(self) -> dict[str, Any]:
        return {
            "complete": self.complete,
            "objectives": self.objectives,
            "points": self.points,
            "proved": self.proved,
            "algorithm": self.algorithm,
            "failure": self.failure,
            "segments": self.segments,
            "error_bound": self.error_bound,
            "solver_seconds": self.solver_seconds,
            "misses": self.misses,
        } | ({"tables": self.tables} if self.tables else {})

    def _listed_points(self) -> pd.DataFrame:
        """With the column `proved` last, if some are not."""
        listed = self.points.reset_index()
        if not all(self.proved):
            listed.insert(listed.shape[1], "is proved" if "proved" in listed else "proved", self.proved)
        return listed

    def _sheets(self) -> Tables:
        extras = {"segments": self.segments, "misses": self.misses}
        extras = {name: table for name, table in extras.items() if not table.empty}
        return {"points": self._listed_points(), **extras, **self.tables, "plans": self.plans}


@dataclass(kw_only=True, repr=False)
class Sweep(Answer):
    """`table` has a row for each case: its number, the `varied` values, its status, the `objectives` and a note."""

    varied: list[str]
    objectives: list[str]
    table: pd.DataFrame

    @property
    def settings(self) -> dict[str, Any]:
        """The settings that all cases share."""
        return {name: value for name, value in super().settings.items() if name not in self.varied}

    def _own_keys(self) -> dict[str, Any]:
        return {"varied": self.varied, "objectives": self.objectives, "rows": self.table}

    def _sheets(self) -> Tables:
        return {"cases": self.table}

"""What a model declares. Templates, checks, goals, fronts, explanations and docs follow from it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd
import pyomo.environ as pyo

from ..data.errors import InputProblem
from ..data.tables.dataset import Dataset
from ..data.tables.schema import Column, Table
from .picture import Drawing, PlanView

Sense = Literal["min", "max"]
Instance = Any  # a Pyomo model made by create_instance
Tables = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class OneBinds:
    """What makes a helper variable an exact max or min: one of these constraints binds, or one of these
    variables is at its bound."""

    constraints: Sequence[Any] = ()
    variables: Sequence[Any] = ()
    at_upper: bool = False

    @property
    def key(self) -> tuple[int, ...]:
        """The same for a group that two objectives share."""
        return tuple(map(id, (*self.constraints, *self.variables)))


@dataclass(frozen=True)
class Objective:
    """A named objective. `expression` picks it out of an instance.

    A fairness objective is a variable held beyond each of its `parts`. Its reported value is the worst
    part, and leximin refinement improves the others in turn.
    """

    name: str
    sense: Sense
    expression: Callable[[Instance], Any]
    unit: str = ""
    parts: Callable[[Instance], Iterable[Any]] | None = None
    two_sided: bool = False  # aimed at from both sides, so neither more nor less of it is better
    # For a goal that pulls against it: the maxima and minima in it, the inner ones first.
    extrema: Callable[[Instance], Iterable[OneBinds]] | None = None
    # Whether, with these data, it has a charge that a plan could pay for nothing. Then no goal may pull against it.
    has_fixed_costs: Callable[[Dataset], bool] | None = None
    is_traded: bool = True  # by default, on a front and among the goals
    # Sets its own helper variables to what the decisions imply, after the formulation's `settle`.
    settle: Callable[[Instance], None] | None = None

    def value(self, instance: Instance) -> float:
        parts = [pyo.value(part) for part in self.parts(instance)] if self.parts else []
        worst = max if self.sense == "min" else min
        return float(worst(parts) if parts else pyo.value(self.expression(instance))) + 0.0


@dataclass(frozen=True)
class Decision:
    """A variable that a planner would call part of the plan, and the column names for listing it."""

    variable: str
    keys: tuple[str, ...]
    value: str
    is_addition: bool = False  # it came after a release, so it has its columns only where it is used
    listed: str = ""  # the result table that lists it, and there the columns of its keys and value
    is_implied: bool = False  # by the other decisions, if a plan of the user's own leaves it out
    given: Callable[[Dataset], Iterable[tuple[str, ...]]] = (
        lambda dataset: ()
    )  # keys that the input sets to 1


@dataclass(frozen=True)
class Requirement:
    """A constraint family, or a variable's bound, that stands for a number in the input.

    Explanations of infeasibility may relax it, and the table of limits shows its slack and price. All
    other constraints are definitions. Raising the number by 1 must move the bound up by 1.
    """

    component: str
    table: str  # "settings" for a setting
    column: str | None  # None if no one cell holds it
    phrase: str  # formatted with the component's index: "the supply of {0}"
    side: Literal["lower", "upper", "both"] = "both"
    key: Callable[[Any], Any] | None = None  # from the index to the table's key, if they differ
    # Where the number is also a coefficient: the constraints that one more unit eases, in the plan that is loaded,
    # and by how much it lifts their bounds. NaN for a jump.
    also_moves: Callable[[Instance, Any], Iterable[tuple[Any, float]]] | None = None
    # With no `column`: the one that lifts the bound once it passes another's value, and that other.
    remedy: tuple[str, str] | None = None


@dataclass(frozen=True)
class Plan:
    """A checked plan, loaded into its instance."""

    instance: Instance
    dataset: Dataset
    # The change in the optimised objective for each unit that a constraint's bound rises; NaN if unknown.
    price: Callable[[Any], float]


def _no_problems(dataset: Dataset) -> Iterable[InputProblem]:
    return ()


def _no_pictures(plan: PlanView) -> Iterable[Drawing]:
    return ()


def _no_tables(dataset: Dataset, plans: Callable[[], pd.DataFrame], count: int) -> Tables:
    return {}


def _already_exact(instance: Instance) -> None:
    """The default for models with no helper variables."""


@dataclass(frozen=True, kw_only=True)
class Formulation:
    name: str
    title: str
    tables: tuple[Table, ...] = ()
    settings: tuple[Column, ...] = ()
    model: Any  # the AbstractModel
    # Sets and parameters by name, for create_instance. A scalar or an unindexed set is given bare.
    parameters: Callable[[Dataset], Mapping[str, Any]] = lambda dataset: {}
    # In the order in which they break ties. Must work on tables that have failed `check`.
    objectives: Callable[[Dataset], list[Objective]]
    report: Callable[[Plan], Tables] = lambda plan: {}
    # Each objective as the result tables add up to it, for the last check. The plan serves only for its data.
    totals: Callable[[Tables, Plan], dict[str, float]] = lambda tables, plan: {}
    # What sums up a whole front, from a function that lists its plans' decisions, and the number of plans.
    front_tables: Callable[[Dataset, Callable[[], pd.DataFrame], int], Tables] = _no_tables
    decisions: tuple[Decision, ...] = ()
    requirements: tuple[Requirement, ...] = ()
    # Problems that no single cell shows; it may also warn.
    check: Callable[[Dataset], Iterable[InputProblem]] = _no_problems
    # Sets helper variables (a rise, an "is open") to what the decisions imply, before values are read.
    settle: Callable[[Instance], None] = _already_exact
    # An objective's name, "balanced" or "expected_utility". None: the first objective.
    default_objective: str | Callable[[Dataset], str] | None = None
    # The objectives of `pareto`, and the goals when there is no goals table. Empty: all of them.
    trade_offs: tuple[str, ...] = ()
    pictures: Callable[[PlanView], Iterable[Drawing]] = _no_pictures
    # Where the first decision is a zone's share in a use: each use's colour, for the map of a whole front.
    use_colours: Callable[[Dataset], dict[str, str]] | None = None
    shows_goals_first: bool = False  # where its own pictures say less than those of its goals
    example: Callable[[], Tables] | None = None
    example_note: str = ""  # what the example is, and that it is synthetic
    has_goals: bool = True  # False for a nonlinear model with one answer: no front, and goals do not move it

    @property
    def is_built(self) -> bool:
        """Whether the model brings its own data."""
        return False

    @property
    def unlisted_setting(self) -> Callable[[str], Column | None] | None:
        return None

    @property
    def has_helpers(self) -> bool:
        return self.settle is not _already_exact

    def prefilled(self) -> Tables:
        """What a template holds already."""
        return {}

    def for_results(self) -> Formulation:
        """What a pickled result needs of it."""
        return self

    def instance(self, dataset: Dataset) -> Instance:
        """The Pyomo instance of checked tables, ready for any Pyomo solver."""
        given = self.parameters(dataset)
        # create_instance ignores a misspelt name in silence.
        if unknown := [name for name in given if self.model.component(name) is None]:
            raise KeyError(f"the model {self.name} has no component {unknown}")
        data = {name: value if isinstance(value, dict) else {None: value} for name, value in given.items()}
        return self.model.create_instance({None: data})

    def chosen_objective(self, dataset: Dataset) -> str:
        default = self.default_objective
        default = default(dataset) if callable(default) else default
        return str(dataset.settings.get("objective") or default or self.objectives(dataset)[0].name)

    def traded_objectives(self, dataset: Dataset) -> list[str]:
        names = [o.name for o in self.objectives(dataset) if o.is_traded and not o.two_sided]
        return [name for name in self.trade_offs if name in names] if self.trade_offs else names


def between(lower: float | None, body: Any, upper: float | None, zero: Any) -> Any:
    """A constraint whose sum may be empty, which Pyomo refuses: `zero` is a variable bounded to 0."""
    if isinstance(body, int | float):
        body = body + zero
    return body == lower if lower is not None and lower == upper else (lower, body, upper)


def difference(value: float, other: float) -> float:
    """value - other, or 0 where that is only a solver's round-off."""
    is_exact = value % 1 == 0 and other % 1 == 0
    return 0.0 if not is_exact and abs(value - other) < 1e-9 * abs(value) else float(value - other)


def spare(limit: float, used: float) -> float:
    return max(0.0, difference(limit, used))


def is_tight(slack: float, size: float) -> bool:
    """Whether a limit of this size binds, to the accuracy of a checked plan."""
    return abs(slack) <= 1e-6 * max(abs(size), 1e-3)


def frame(rows: Iterable[tuple[Any, ...]], columns: str) -> pd.DataFrame:
    """A result table that keeps its space-separated column names when it has no rows."""
    return pd.DataFrame(list(rows), columns=columns.split())

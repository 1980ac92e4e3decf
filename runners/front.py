"""The Pareto front of a workbook's model or of anybody's Pyomo model, as a result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ..data.problems import InputError, suggestion
from ..models.formulation import Objective, Tables, frame
from .case import Case, Input, naming_magnitudes
from .compiled import Compiled, compile_instance
from .criterion import Criterion
from .pareto.core import Algorithm, choose, find_front
from .pareto.search import Search
from .pareto.space import Space
from .results import Front, Result
from .solve import choose_solver, described, finish
from .solvers.outcome import Status
from .solvers.program import Program, Vector
from .solvers.run import Run
from .studies.study import study_of


@dataclass(frozen=True)
class FrontOptions:
    algorithm: str = "auto"


@dataclass(frozen=True)
class _Subject:
    """What differs between a formulation and a user's Pyomo model."""

    name: str
    program: Program
    compiled: Compiled
    objectives: list[Objective]
    decisions: (
        pd.DataFrame
    )  # indexed by column: the keys of each decision, and the name of its `value` column
    read: Callable[[Vector], tuple[dict[str, float], Tables]]
    case: Case | None = None


def front_of_input(given: Input, names: Sequence[str] | None, options: FrontOptions, run: Run) -> Front:
    formulation = given.formulation
    if not formulation.has_goals:
        raise InputError(f"{formulation.name} has one answer, so it has no front; use solve")
    known = {objective.name: objective for objective in formulation.objectives(given.dataset)}
    names = _checked(formulation.traded_objectives(given.dataset) if names is None else names, known)
    for name in names:
        if known[name].two_sided:
            raise InputError(f"'{name}' has a two-sided target, so it cannot be an objective of a front")
    case = Case(given)

    def read(x: Vector) -> tuple[dict[str, float], Tables]:
        return case.values(x), case.tables()

    objectives = [known[name] for name in names]
    subject = _Subject(
        formulation.name, case.program, case.compiled, objectives, _decisions(case), read, case
    )
    return _front(subject, options, run)


def front_of_pyomo(model: Any, objectives: list[Objective], options: FrontOptions, run: Run) -> Front:
    names = [objective.name for objective in objectives]
    _checked(names, dict.fromkeys(names))
    compiled = compile_instance(model, objectives)
    variables = [variable.name for variable in compiled.variables]

    def read(x: Vector) -> tuple[dict[str, float], Tables]:
        values = {name: criterion.value(x) for name, criterion in compiled.criteria.items()}
        return values, {"variables": frame(zip(variables, x.tolist(), strict=True), "variable value")}

    decisions = pd.DataFrame({"variable": variables, "value": "value"})
    return _front(
        _Subject(str(model.name), compiled.program, compiled, objectives, decisions, read), options, run
    )


def _checked(names: Sequence[str], known: Mapping[str, object]) -> list[str]:
    for name in names:
        if name not in known:
            raise InputError(
                f"objectives: expected among {', '.join(known)}, found '{name}'{suggestion(name, known)}"
            )
    if not names or len(set(names)) < len(names):
        raise InputError("objectives: expected at least one, and none twice")
    return list(names)


def _decisions(case: Case) -> pd.DataFrame:
    rows = {}
    for decision in case.formulation.decisions:
        for index, variable in case.instance.component(decision.variable).items():
            if not variable.fixed:
                keys = index if isinstance(index, tuple) else (index,) if decision.keys else ()
                rows[case.compiled.column(variable)] = dict(
                    zip(decision.keys, keys, strict=True), value=decision.value
                )
    return pd.DataFrame(list(rows.values()), index=list(rows), columns=None if rows else ["value"]).fillna("")


def _plan_table(decisions: pd.DataFrame, plans: Vector) -> pd.DataFrame:
    values = plans[:, decisions.index.to_numpy(dtype=int)]
    points, places = np.nonzero(values)
    listed = decisions.iloc[places].reset_index(drop=True)
    table = listed.drop(columns="value")
    table.insert(0, "point", points + 1)
    for name in decisions["value"].unique():
        table[name] = np.where(listed["value"] == name, values[points, places], np.nan)
    return table


def _algorithm(subject: _Subject, search: Search, name: str) -> tuple[str, Algorithm]:
    if subject.case is None:
        return choose(search, name, {})
    study = study_of(subject.name)
    if name == "auto" and study.prefer is not None:
        name = study.prefer(subject.case, search) or name
    return choose(search, name, {key: partial(own, subject.case) for key, own in study.algorithms.items()})


def _front(subject: _Subject, options: FrontOptions, run: Run) -> Front:
    names = [objective.name for objective in subject.objectives]
    criteria = [subject.compiled.criteria[name] for name in names]
    search = Search(Space.of(subject.program, [criterion.cost for criterion in criteria]), names, run)
    with naming_magnitudes(subject.compiled):
        algorithm = _algorithm(subject, search, options.algorithm)
        choose_solver(subject.program, run)
        found = find_front(search, *algorithm)
    points, plans = _sorted_points(criteria, found.plans, subject.program.width)
    every = subject.objectives if subject.case is None else subject.case.objectives
    common: dict[str, Any] = {"model": subject.name, "solver": run.solver, **described(every)}
    common["_input"] = None if subject.case is None else subject.case.input

    def plan(point: int) -> Result:
        values, tables = subject.read(plans[point - 1])
        status = Status.FEASIBLE if search.doubts else Status.OPTIMAL
        return Result(status=status, objectives=values, tables=tables, **common)

    front = Front(
        status=found.status,
        objectives=names,
        points=points,
        complete=found.complete,
        algorithm=found.algorithm,
        failure=found.failure,
        _plans=partial(_plan_table, subject.decisions, plans),
        _plan=plan,
        **common,
    )
    finish(front, run)
    return front


def _sorted_points(criteria: list[Criterion], found: list[Vector], width: int) -> tuple[pd.DataFrame, Vector]:
    values = np.array([[criterion.value(x) for criterion in criteria] for x in found]).reshape(
        -1, len(criteria)
    )
    # Twelve digits hide the round-off of sums such as 0.1 + 0.2.
    values = np.array([float(f"{value:.12g}") for value in values.flat]).reshape(values.shape)
    order = np.lexsort(values.T[::-1])
    index = pd.RangeIndex(1, len(found) + 1, name="point")
    points = pd.DataFrame(values[order], index=index, columns=[criterion.name for criterion in criteria])
    return points, np.reshape([found[place] for place in order], (len(found), width))

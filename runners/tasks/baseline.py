"""The status quo as the origin of utility: blank permissible levels from a plan of the user's own."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from ...data.errors import InputError
from ...data.formats.book import Book
from ...data.wording import number
from ...models.shared.goals.checks import check_all
from ...models.shared.goals.tables import BALANCED, COMBINED, GOALS, goal_senses
from ..problem.input import Input
from ..solvers.run import Run
from .evaluate import objectives_of


def with_baseline(given: Input, plan: Book, run: Run) -> Input:
    """As if its values had been typed into `goals`. With no `objective` stated, the goals are balanced."""
    formulation, dataset = given.formulation, given.dataset
    settings = dict(dataset.settings)
    if (objective := formulation.chosen_objective(dataset)) not in COMBINED:
        if settings["objective"]:
            raise InputError(
                f"a baseline sets the levels of goals, which the objective {objective} does not use"
            )
        settings["objective"] = BALANCED
    if not (values := objectives_of(given, plan, run)):
        return given  # time is up, so the solve will stop at once
    senses = {objective.name: objective.sense for objective in formulation.objectives(dataset)}
    goals, stated = dataset["goals"].to_dict("records"), goal_senses(dataset)
    if not goals:
        blank: dict[Any, Any] = {
            c.name: c.default or (math.nan if c.holds_numbers else "") for c in GOALS.columns
        }
        goals = [{**blank, "goal": name} for name in formulation.traded_objectives(dataset)]
        stated = [None] * len(goals)
    taken = []
    for goal, sense in zip(goals, stated, strict=True):
        if math.isnan(goal["permissible"]):
            name = goal["objective"] or goal["goal"]
            goal["permissible"], goal["sense"] = values[name], sense or senses[name]
            taken.append(f"'{goal['goal']}' {number(values[name])}")
            if (values[name] - goal["satisfactory"]) * (1 if goal["sense"] == "min" else -1) < 0:
                run.warn(
                    f"the baseline already satisfies '{goal['goal']}', so its value there is only a bound"
                )
                goal["satisfactory"] = values[name]
    run.warn(
        f"permissible levels were taken from the baseline: {', '.join(taken)}"
        if taken
        else "the baseline changes nothing, since every goal has a permissible level"
    )
    table = pd.DataFrame(goals).astype(dataset["goals"].dtypes.to_dict())
    dataset = replace(dataset, tables=dataset.tables | {"goals": table}, settings=settings)
    if problems := list(check_all(formulation, dataset)):
        raise InputError(problems)
    return replace(given, dataset=dataset)

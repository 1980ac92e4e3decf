"""Which pictures a result has."""

from __future__ import annotations

from ...models.picture import Drawing, PlanView
from ...models.shared.goals.pictures import pictures as goal_pictures
from ..results.answers import Evaluation, Result

_OF_EVALUATION = {"broken", "comparison", "better_plan"}


def pictures_of(result: Result) -> list[Drawing]:
    """None if there is no plan."""
    tables = result.tables
    if isinstance(result, Evaluation):  # whose `comparison` is not the one that a model draws
        tables = {name: table for name, table in tables.items() if name not in _OF_EVALUATION}
        if not tables:  # the plan does not add up
            return []
    if not result.objectives or result._input is None:
        return []
    formulation = result._input.formulation
    plan = PlanView(result.model, result._input.dataset, tables, result.objectives, result.optimised)
    own, goals = list(formulation.pictures(plan)), list[Drawing](goal_pictures(plan))
    return goals + own if formulation.shows_goals_first else own + goals

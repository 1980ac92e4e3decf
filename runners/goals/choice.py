"""From the settings to the aim that they ask for."""

from __future__ import annotations

from ...models.shared import BALANCED, EXPECTED_UTILITY
from ..case import Case
from ..solvers.run import Run
from .aim import Aim, single_objective
from .expected_utility import expected_utility
from .l_shaped import l_shaped
from .levels import filled, stated_goals
from .shortfall import least_shortfall


def aim_of(case: Case, objective: str, run: Run) -> Aim:
    """May solve, to fill levels; raises NoPlan if that finds no plan."""
    settings = case.dataset.settings
    if objective == EXPECTED_UTILITY:
        return expected_utility(case, run)
    if objective != BALANCED:
        return single_objective(case, objective)
    if settings["method"] == "l-shaped":
        goals, proved = filled(stated_goals(case), ("permissible", "satisfactory"), case, run)
        return l_shaped(case, goals, settings["opening"], proved)
    goals, proved = filled(stated_goals(case), ("satisfactory",), case, run)
    return least_shortfall(case, goals, settings["method"] == "lexicographic", proved)

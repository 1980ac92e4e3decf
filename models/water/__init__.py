"""Two-level river basin plan (Haruna and Yoshikawa): the nation subsidises, and each city builds as suits it."""

from ..formulation import Decision, Formulation, Requirement
from . import example, pictures
from .equations import model, objectives
from .results import report, settle, totals
from .tables import SETTINGS, TABLES, check, parameters

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="water",
    title="River basin plan on two levels: national subsidies and a dam, and the cities' own plants",
    tables=TABLES,
    settings=SETTINGS,
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision(
            "supply_subsidy",
            ("city",),
            "supply_subsidy",
            listed="cities city supply_subsidy",
            is_implied=True,
        ),
        Decision(
            "sewage_subsidy",
            ("city",),
            "sewage_subsidy",
            listed="cities city sewage_subsidy",
            is_implied=True,
        ),
        Decision("supply", ("city",), "water_plant", listed="cities city water_plant"),
        Decision("sewage", ("city",), "sewage_plant", listed="cities city sewage_plant"),
        Decision("dam", (), "added_flow", listed="dam added_flow"),
    ),
    requirements=(
        Requirement("within_budget", "settings", "budget", "the budget"),
        Requirement("within_dam", "settings", "dam_max", "the largest dam"),
        Requirement("keeps_min_flow", "settings", "min_flow", "the least flow"),
        Requirement("clean_enough", "cities", "quality_permissible", "the permissible pollution below {0}"),
    ),
    check=check,
    settle=settle,
    trade_offs=("supply_level", "quality_level"),
    pictures=pictures.pictures,
    example=example.tables,
    example_note=example.NOTE,
)

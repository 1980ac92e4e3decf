"""Coastal allocation, Model A (Kashiwadani and Amano): which zones go to nature, beaches and industry."""

from ..formulation import Decision, Formulation
from ..shared.space.rules import with_rules
from ..shared.space.tables import Layout
from . import areas, example, pictures, tables
from .equations import model, objectives
from .results import report, totals
from .tables import check, parameters

__all__ = ["FORMULATION", "model"]

_PLAIN = Formulation(
    name="coastal",
    title="Coastal allocation: zones for sensitive and polluting activities (Model A)",
    tables=tables.TABLES,
    settings=tables.SETTINGS,
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision("place", ("zone", "activity"), "share"),
        Decision("share", ("zone", "activity"), "share", listed="allocation zone activity share"),
    ),
    requirements=areas.REQUIREMENTS,
    front_tables=areas.by_group,
    check=check,
    default_objective="balanced",
    pictures=pictures.pictures,
    use_colours=pictures.use_colours,
    example=lambda: example.with_outlines(example.tables()),
    example_note=example.NOTE,
)
FORMULATION = with_rules(
    _PLAIN,
    Layout(
        "activity",
        "activities",
        options=lambda given: {
            (j, k, ""): role == "SENSITIVE" for role in ("SENSITIVE", "POLLUTING") for j, k in given[role]
        },
        share=lambda m, j, k, _: (m.place if (j, k) in m.SENSITIVE else m.share)[j, k],
    ),
)

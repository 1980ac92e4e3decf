"""Coastal allocation, Model B (Kashiwadani and Amano): the most industry that a given protection allows."""

from functools import partial

from ..coastal import areas, pictures
from ..coastal import tables as coast
from ..coastal.equations import objectives
from ..coastal.example import with_outlines
from ..coastal.results import totals
from ..formulation import Decision, Formulation, Requirement
from . import example
from .equations import model
from .results import report, with_allocation
from .tables import ALLOCATION, check, parameters

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="coastal-b",
    title="Coastal allocation with the sensitive zones given: an LP in the polluters (Model B)",
    tables=(*coast.TABLES, ALLOCATION),
    settings=coast.SETTINGS,
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision(
            "share",
            ("zone", "activity"),
            "share",
            listed="allocation zone activity share",
            given=lambda dataset: dataset["allocation"][["zone", "activity"]].itertuples(
                index=False, name=None
            ),
        ),
    ),
    requirements=(
        Requirement(
            "water_quality", "activities", "standard", "the standard of {1} at {0}", key=lambda pair: pair[1]
        ),
        Requirement(
            "further_quality",
            "pollutants",
            "standard",
            "the standard of {2} for {0} at {1}",
            key=lambda index: (index[0], index[2]),
        ),
        *areas.REQUIREMENTS,
    ),
    front_tables=lambda dataset, plans, count: areas.by_group(
        dataset, partial(with_allocation, dataset, plans, count), count
    ),
    check=check,
    default_objective=lambda dataset: coast.activities(dataset, "polluting")[0],
    pictures=pictures.pictures,
    use_colours=pictures.use_colours,
    example=lambda: with_outlines(example.tables()),
    example_note=example.NOTE,
)

"""Planned assignment of through traffic (Haruna and Yoshikawa): cost, time and noise within capacities."""

from ..formulation import Decision, Formulation, Requirement
from ..shared.goals.tables import BALANCED
from ..shared.roads import pictures
from ..shared.roads import tables as roads
from . import example
from .equations import model, objectives
from .results import report, settle, totals
from .tables import check, parameters

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="traffic",
    title="Planned traffic assignment: cost, time and noise within link capacities",
    tables=roads.TABLES,
    settings=roads.SETTINGS,
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision("flow", ("link",), "flow", listed="links link flow"),
        Decision("build", ("project",), "built", is_addition=True, listed="projects project built"),
    ),
    requirements=(
        Requirement("within_capacity", "links", "capacity", "the capacity of link {0}"),
        Requirement("within_max_capacity", "links", "max_capacity", "the max_capacity of link {0}"),
        Requirement(
            "takes_no_more",
            "links",
            None,
            "the room on link {0}, which its background fills",
            remedy=("capacity", "background"),
        ),
        Requirement("carries_trips", "trips", "trips", "the trips from {0} to {1}"),
    ),
    check=check,
    settle=settle,
    default_objective=BALANCED,
    pictures=pictures.pictures,
    example=example.tables,
    example_note=example.NOTE,
)

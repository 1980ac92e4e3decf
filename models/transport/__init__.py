"""Min-max transportation (Haruna and Yoshikawa): make the dearest destination as cheap as it can be."""

from ..formulation import Decision, Formulation, Requirement
from . import example, pictures
from .equations import model, objectives
from .results import report, spreading, totals
from .tables import TABLES, parameters

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="transport",
    title="Fair transportation: the least worst unit cost among destinations",
    tables=TABLES,
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision("ship", ("source", "destination"), "amount", listed="shipments source destination amount"),
    ),
    requirements=(
        Requirement("within_supply", "sources", "supply", "the supply of {0}"),
        Requirement("meets_demand", "destinations", "demand", "the demand of {0}", also_moves=spreading),
    ),
    pictures=pictures.pictures,
    example=example.tables,
    example_note=example.NOTE,
)

"""Basin-wide flood control (Haruna and Yoshikawa): dams and channel works that leave no point much less safe."""

from ..formulation import Decision, Formulation, Requirement
from . import example, pictures, tables
from .equations import model, objectives
from .results import more_room, report, settle, totals

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="flood",
    title="Basin-wide flood control: dams and channel works within a budget",
    tables=tables.TABLES,
    settings=tables.SETTINGS,
    model=model,
    parameters=tables.parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision("storage", ("dam",), "storage", listed="dams dam storage"),
        Decision("improvement", ("river_point",), "improvement", listed="points point improvement"),
    ),
    requirements=(
        Requirement("within_budget", "settings", "budget", "the budget"),
        Requirement("no_overflow", "points", "capacity", "the capacity at {0}", also_moves=more_room),
    ),
    check=tables.check,
    settle=settle,
    trade_offs=("margin", "cost"),
    pictures=pictures.pictures,
    example=example.tables,
    example_note=example.NOTE,
)

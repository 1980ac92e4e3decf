"""Size and site of public truck terminals (Haruna and Yoshikawa)."""

from ..formulation import Decision, Formulation, Requirement
from . import example, pictures, tables
from .equations import model, objectives
from .results import nothing_if_shut, report, settle, spreading, totals

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="terminal",
    title="Size and site of public truck terminals: cost, time, traffic and equity",
    tables=tables.TABLES,
    settings=tables.SETTINGS,
    model=model,
    parameters=tables.parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(
        Decision(
            "flow",
            ("zone", "region", "direction", "terminal"),
            "tonnes",
            listed="flows zone region direction terminal tonnes",
        ),
    ),
    requirements=(
        Requirement(
            "within_capacity", "terminals", "capacity", "the capacity of {0}", also_moves=nothing_if_shut
        ),
        Requirement("all_carried", "freight", "tonnes", "the freight of {0} {1} {2}", also_moves=spreading),
        Requirement("few_enough", "settings", "max_terminals", "the number of terminals"),
    ),
    check=tables.check,
    settle=settle,
    default_objective="balanced",
    trade_offs=("cost", "time", "distance"),
    pictures=pictures.pictures,
    example=example.tables,
    example_note=example.NOTE,
)

"""The user's own linear or mixed-integer model, as tables of variables, constraints and coefficients."""

from ..formulation import Decision, Formulation, Requirement
from . import example, pictures
from .equations import model
from .results import report, totals
from .tables import COEFFICIENTS, CONSTRAINTS, OBJECTIVES, VARIABLES, check, objectives, parameters

__all__ = ["FORMULATION", "model"]

FORMULATION = Formulation(
    name="linear",
    title="Your own linear or mixed-integer model, with any number of objectives",
    tables=(VARIABLES, CONSTRAINTS, OBJECTIVES, COEFFICIENTS),
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(Decision("x", ("variable",), "value", listed="variables variable value"),),
    requirements=(
        Requirement("holds", "constraints", "rhs", "the constraint {0}"),
        Requirement("x", "variables", "lower", "the lower bound of {0}", "lower"),
        Requirement("x", "variables", "upper", "the upper bound of {0}", "upper"),
    ),
    check=check,
    pictures=pictures.pictures,
    shows_goals_first=True,
    example=example.tables,
    example_note=example.NOTE,
)

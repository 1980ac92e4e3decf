"""Land use over several periods (Morisugi, Wakai and Honjo): meet each period's demand at least cost."""

from ..formulation import Decision, Formulation, Requirement
from ..shared.land.district import with_outlines
from ..shared.land.pictures import use_colours
from ..shared.space.rules import with_rules
from ..shared.space.tables import Layout
from . import example, pictures, tables
from .equations import model, objectives
from .results import report, settle, totals

__all__ = ["FORMULATION", "model"]

_PLAIN = Formulation(
    name="landuse-dynamic",
    title="Land use over several periods: the least discounted cost of renewal",
    tables=tables.TABLES,
    settings=tables.SETTINGS,
    model=model,
    parameters=tables.parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    decisions=(Decision("share", ("zone", "use", "period"), "share", listed="shares zone use period share"),),
    requirements=(Requirement("meets_demand", "demand", "demand", "the demand for {0} in {1}"),),
    check=tables.check,
    settle=settle,
    pictures=pictures.pictures,
    use_colours=use_colours,
    example=lambda: with_outlines(example.tables()),
    example_note=example.NOTE,
)
FORMULATION = with_rules(
    _PLAIN,
    Layout(
        "use",
        "uses",
        options=lambda given: dict.fromkeys(given["OPTIONS"], not given["mixed"]),
        share=lambda m, i, k, t: m.share[i, k, t],
        has_periods=True,
    ),
)

"""Environmental renewal (Morisugi, Wakai and Honjo): house every use to its standards at least cost."""

from ..formulation import Decision, Formulation, Requirement
from ..shared.land.district import with_outlines
from ..shared.land.pictures import use_colours
from ..shared.space.rules import with_rules
from ..shared.space.tables import Layout
from . import example, pictures
from .equations import model, objectives
from .results import report, settle, totals
from .tables import SETTINGS, TABLES, check, parameters

__all__ = ["FORMULATION", "model"]

_PLAIN = Formulation(
    name="landuse",
    title="Land use: the least-cost renewal that meets environmental standards",
    tables=TABLES,
    settings=SETTINGS,
    model=model,
    parameters=parameters,
    objectives=objectives,
    report=report,
    totals=totals,
    check=check,
    settle=settle,
    decisions=(
        Decision("share", ("zone", "use"), "share", listed="shares zone use after"),
        Decision("relocate", ("use",), "land", listed="relocation use land"),
    ),
    requirements=(
        Requirement("meets_demand", "uses", "demand", "the demand of {0}"),
        Requirement("within_site", "settings", "relocation_area", "the relocation area"),
    ),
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
        options=lambda given: {(i, k, ""): not given["mixed"] for i, k in given["ALLOWED"]},
        share=lambda m, i, k, _: m.share[i, k],
    ),
)

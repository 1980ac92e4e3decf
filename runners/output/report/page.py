"""A result as one HTML file, which works offline."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Mapping
from importlib.resources import files
from typing import Any

from ....data.tables.geography import FIND_NEIGHBOURS
from ....data.wording import number
from ....models.shared.goals.tables import BALANCED, EXPECTED_UTILITY
from ...results.answers import Answer, Evaluation, Front, Result, Sweep
from ..overview import overview
from ..words import facts, headline
from .charts import sweep_figure
from .front_data import front_data
from .markup import asset, plan_html, render, table_of
from .outlines import outlines_of

_MOST_CASES = 5_000


def report_bytes(answer: Answer) -> bytes:
    own: dict[str, Any] = {}
    scripts: list[str] = []
    if isinstance(answer, Result):
        template, own = "result.html", {"plan": plan_html(answer)}
        has_charts = "<figure" in own["plan"]
    elif isinstance(answer, Sweep):
        template, has_charts = "sweep.html", not answer.table.empty
        own["cases"] = table_of("cases", overview(answer).get("cases", answer.table), _MOST_CASES)
        own["figure"] = sweep_figure(answer) if has_charts else None
    elif isinstance(answer, Front) and not answer.points.empty:
        template, has_charts = "front.html", True
        own = {"blocks": front_data(answer), "segments": table_of("segments", answer.segments)}
        own["summaries"] = [table_of(name, table) for name, table in answer.tables.items()]
        own["balanced"] = answer.points.to_dict("index")[answer.balanced]
        scripts = [asset(name) for name in ("front_chart.js", "front_plans.js", "front_map.js", "front.js")]
    else:
        template, has_charts = "page.html", False
    has_maps = has_charts and not isinstance(answer, Sweep)
    outlines = outlines_of(answer._input.dataset) if has_maps and answer._input else {}
    if has_charts:
        scripts = [_plotly(), *map(asset, ("dom.js", "maps.js", "page.js")), *scripts]
    page = render(
        template,
        answer=answer,
        subject=answer._input.formulation.title if answer._input else answer.model,
        source=answer._input.path.name if answer._input and answer._input.path else "",
        headline=headline(answer),
        warnings=_warnings(answer),
        facts=[(name, _fact(name, value)) for name, value in facts(answer)],
        settings=_settings(answer),
        changed=_changed(answer),
        style=asset("page.css"),
        scripts=scripts,
        outlines=outlines,
        policy=_policy(scripts),
        **own,
    )
    return page.encode(errors="replace")


def _warnings(answer: Answer) -> list[str]:
    warnings = list(answer.warnings)
    if isinstance(answer, Front) and answer.failure:
        warnings.insert(0, f"The solver failed midway: {answer.failure}")
    if answer.cut_short:
        warnings.insert(0, "The run was stopped, or ran out of time, before it had finished.")
    return warnings


def _exact(settings: Mapping[str, object]) -> dict[str, object]:
    return {
        name: number(value, 15) if isinstance(value, float) else value for name, value in settings.items()
    }


def _changed(answer: Answer) -> dict[str, object]:
    """What was overridden, since the input file does not show it."""
    left_out = {"model", *(answer.varied if isinstance(answer, Sweep) else ())}
    overrides = {} if answer._input is None else answer._input.overrides
    return _exact({name: value for name, value in overrides.items() if name not in left_out})


def _settings(answer: Answer) -> dict[str, object]:
    """Only those that had a bearing on the run."""
    if answer._input is None:
        return {}
    dataset, formulation = answer._input.dataset, answer._input.formulation
    aim = (
        ""
        if isinstance(answer, Front) or not formulation.has_goals
        else formulation.chosen_objective(dataset)
    )
    aims = {aim, *answer.table.get("objective", ())} if isinstance(answer, Sweep) else {aim}
    has_aim = bool(aim) and not isinstance(answer, Evaluation)
    is_used = {
        **dict.fromkeys(("objective", "refine"), has_aim),
        "method": has_aim and BALANCED in aims,
        "opening": has_aim and BALANCED in aims and dataset.settings["method"] == "l-shaped",
        **dict.fromkeys(("scale", "merge"), has_aim and EXPECTED_UTILITY in aims),
        FIND_NEIGHBOURS.name: any(shapes.groups for shapes in dataset.shapes.values()),
    }
    return _exact({name: value for name, value in answer.settings.items() if is_used.get(name, True)})


def _fact(name: str, value: object) -> object:
    return f"{number(100 * value, 2)}%" if name == "gap" and isinstance(value, float) else value


def _plotly() -> str:
    """The library with its licence banner. Plotly's figure classes, which are slow to import, are not touched."""
    return (files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")


def _policy(scripts: list[str]) -> str:
    """Nothing may be fetched, and no script may run but these."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    return (
        f"default-src 'none'; script-src {allowed}; style-src 'unsafe-inline'; img-src data: blob:; "
        "base-uri 'none'; form-action 'none'"
    )

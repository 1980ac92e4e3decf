"""Tables and plans as HTML. The templates escape every value."""

from __future__ import annotations

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np
import pandas as pd
from jinja2 import Environment, FunctionLoader, StrictUndefined
from markupsafe import Markup

from ....data.wording import counted, number
from ...results.answers import Result, plain
from ..pictures import pictures_of

MOST_ROWS = 500
_FOLDED = ("limits", "reduced_costs", "segments")
_TITLES = {
    "broken": "what the plan breaks",
    "conflict": "figures that cannot all hold",
    "changes": "the least change that allows a plan",
}


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    is_number: list[bool]
    rows: list[tuple[str, ...]]
    length: int  # before it was cut
    is_folded: bool


def text(value: object) -> str:
    if isinstance(value, float):
        return number(value)
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    return "" if value is None or value is pd.NA else str(value)


def table_of(name: str, table: pd.DataFrame, most: int = MOST_ROWS) -> Table:
    rows = [tuple(map(text, row)) for row in table.iloc[:most].to_numpy(dtype=object).tolist()]
    is_number = [dtype.kind in "iuf" for dtype in table.dtypes]
    title = _TITLES.get(name, name.replace("_", " "))
    return Table(title, list(map(str, table.columns)), is_number, rows, len(table), name in _FOLDED)


def plan_html(result: Result) -> Markup:
    """The pictures and tables of a result, with or without a plan."""
    tables = []
    for name, table in result._brief_tables().items():
        if name == "limits" and "binding" in table:
            binding = table[table["binding"].astype(bool)]
            tables.append(
                table_of("limits that bind", binding.drop(columns=["slack", "binding"], errors="ignore"))
            )
        tables.append(table_of(name, table))
    return render(
        "plan.html", pictures=pictures_of(result), tables=[table for table in tables if table.length]
    )


def asset(name: str) -> str:
    return (files(__package__) / name).read_text(encoding="utf-8")


def render(template: str, **values: object) -> Markup:
    return Markup(_templates().get_template(template).render(values))


def compact_json(value: object, **_: Any) -> str:
    try:
        return json.dumps(value, allow_nan=False, separators=(",", ":"))
    except (ValueError, TypeError):  # `plain` is slow, and seldom needed
        return json.dumps(plain(value), allow_nan=False, separators=(",", ":"))


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FunctionLoader(asset),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"text": text, "counted": counted}
    templates.policies["json.dumps_function"] = compact_json
    return templates

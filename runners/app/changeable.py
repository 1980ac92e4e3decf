"""The objectives, settings and figures of a checked input, each with the name by which `--set` changes it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from ...data.tables.dataset import Dataset
from ...data.tables.geography import LON
from ...data.tables.schema import Column, Table
from ...data.tables.values import text_of
from ...models.shared.goals.tables import BALANCED, EXPECTED_UTILITY, GOALS, SETTINGS
from ..problem.input import Input
from ..problem.workbook.formulation import WorkbookFormulation

_MOST_ROWS = 5000


def changeable(given: Input) -> dict[str, Any]:
    formulation, dataset = given.formulation, given.dataset
    objectives, traded = formulation.objectives(dataset), formulation.traded_objectives(dataset)
    has_goals, is_workbook = formulation.has_goals, isinstance(formulation, WorkbookFormulation)
    combined = [BALANCED] * (len(traded) > 1 or dataset.has("goals")) + [EXPECTED_UTILITY] * dataset.has(
        "scenarios"
    )
    settings = [column for column in dataset.schema.settings if column not in SETTINGS]
    settings += [
        column for column in SETTINGS if combined and has_goals and column.name in ("method", "opening")
    ]
    tables = [table for table in dataset.schema.tables if dataset.has(table.name) and table.values]
    figures = [_of_table(table, dataset) for table in tables]
    if has_goals and len(traded) > 1 and not dataset.has("goals"):
        figures.append(_blank_goals(traded))
    if isinstance(formulation, WorkbookFormulation):
        figures.insert(0, _of_cells(formulation, dataset))
    return {
        "title": formulation.title,
        "isSolverWorkbook": is_workbook,
        "objectives": [
            {"name": o.name, "sense": o.sense, "unit": o.unit, "isTraded": o.name in traded}
            | {"limit": _text(dataset.limits.get(o.name))}
            for o in objectives
            if has_goals and not o.two_sided
        ],
        "combined": combined,
        "chosen": formulation.chosen_objective(dataset),
        "settings": [_column(own) | {"value": _text(dataset.settings[own.name])} for own in settings],
        "tables": figures,
    }


def _text(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "" if value != value else f"{value:.9g}" if isinstance(value, float) else text_of(value)


def _column(column: Column) -> dict[str, Any]:
    choices = ("yes", "no") if column.kind == "flag" else column.choices
    return {"name": column.title, "about": column.description, "unit": column.unit, "choices": choices}


def _of_table(table: Table, dataset: Dataset) -> dict[str, Any]:
    """A row is the start of its cells' names, its keys, and its values."""
    derived = ("x", "y") if dataset.has(table.name, LON.name) else ()
    columns = [column for column in table.values if not (column.is_geographic or column.name in derived)]
    frame = dataset[table.name].head(_MOST_ROWS)
    keys, values = ([list(map(_text, frame[c.name].tolist())) for c in own] for own in (table.keys, columns))
    rows = [
        [".".join([table.title, *filter(None, names)]), names, [own[at] for own in values]]
        for at, names in enumerate(zip(*keys, strict=True))
    ]
    described = {"name": table.title, "about": table.description, "keys": [key.name for key in table.keys]}
    return described | {
        "columns": list(map(_column, columns)),
        "rows": rows,
        "count": len(dataset[table.name]),
    }


def _blank_goals(traded: list[str]) -> dict[str, Any]:
    rows = [[f"goals.{name}", [name], ["", ""]] for name in traded]
    about = "What a balanced plan aims at. A blank level is the worst or best that the objectives allow each other."
    columns = list(map(_column, GOALS.values[:2]))
    return {
        "name": "goals",
        "about": about,
        "keys": ["goal"],
        "columns": columns,
        "rows": rows,
        "count": len(rows),
    }


def _of_cells(formulation: WorkbookFormulation, dataset: Dataset) -> dict[str, Any]:
    saved = formulation.saved
    places = saved.figures(dataset)

    def rows() -> Iterator[list[Any]]:
        for place in places:
            address = saved.book.address(place)
            yield [address, [saved.labels.of(place), address], [_text(saved.book.values[place])]]

    described = {
        "name": "cells",
        "about": "The typed numbers that the model reads.",
        "keys": ["label", "cell"],
    }
    columns = [{"name": "", "about": "The cell's value", "unit": "", "choices": []}]
    return described | {"columns": columns, "rows": list(islice(rows(), _MOST_ROWS)), "count": len(places)}

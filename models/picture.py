"""A picture is a Plotly figure as plain data, or the colours of a map."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import Any

import pandas as pd

from ..data.tables.dataset import Dataset

# Okabe and Ito's colours, which stay apart under every common colour blindness.
BLUE, ORANGE, GREEN, VERMILION, SKY, PURPLE, YELLOW = COLOURS = (
    *("#0072B2", "#E69F00", "#009E73", "#D55E00"),
    *("#56B4E9", "#CC79A7", "#F0E442"),
)
GREY = "#8C8C8C"


@dataclass(frozen=True)
class Picture:
    title: str  # plain text, shown outside the figure
    caption: str  # plain text
    figure: dict[str, Any]  # {"data": [...], "layout": {...}}, of what JSON can hold


@dataclass(frozen=True)
class ShapeMap:
    """The user's own shapes, coloured by kind. It holds no geometry, so that a report needs that only once."""

    title: str
    caption: str
    table: str  # whose shapes
    legend: list[tuple[str, str]]  # each kind's name and colour
    kinds: list[int]  # of each row
    notes: dict[int, str] = field(default_factory=dict)  # by row, what pointing at it adds
    dotted: list[int] = field(default_factory=list)  # rows
    widths: list[float] = field(default_factory=list)  # of each kind, for lines


Drawing = Picture | ShapeMap


@dataclass(frozen=True)
class PlanView:
    """What a picture is drawn from."""

    model: str
    dataset: Dataset
    tables: dict[str, pd.DataFrame]
    objectives: dict[str, float]
    optimised: str  # empty for a point of a front


def label(text: object) -> str:
    """Users' text for a figure, in which Plotly would read tags, entities, %{templates} and $TeX$."""
    return escape(str(text), quote=False).replace("%", "&#37;").replace("$", "&#36;")

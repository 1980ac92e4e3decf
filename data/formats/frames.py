"""DataFrames as sheets: the headings are row 1, as they would be in a spreadsheet."""

from __future__ import annotations

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ..geometry.shapes import Shapes
from .book import Book, Cell, Sheet, as_cell, date_cell


def read_frames(frames: Mapping[str, object]) -> Book:
    return Book(tuple(_sheet(str(name), frame) for name, frame in frames.items() if frame is not None))


def python_cell(value: object) -> Cell:
    """A Python, NumPy or pandas value as a cell."""
    if value is pd.NA or value is pd.NaT:
        return None
    if isinstance(value, np.datetime64 | np.timedelta64):
        return date_cell(value)
    if isinstance(value, np.generic):
        value = value.item()
    return as_cell(float(value) if isinstance(value, Decimal | Fraction) else value)


def _sheet(name: str, frame: object) -> Sheet:
    if isinstance(frame, Mapping) and name.casefold() == "settings":
        pairs = ((python_cell(setting), python_cell(value)) for setting, value in frame.items())
        return Sheet(name, (("setting", "value"), *pairs))
    if isinstance(frame, pd.Series):
        frame = frame.to_frame()
    if not isinstance(frame, pd.DataFrame):
        return Sheet(name, fault=f"expected a DataFrame, found a {type(frame).__name__}")
    frame, shapes = _without_shapes(frame)
    columns = [*_index_columns(frame), *((heading, cells.tolist()) for heading, cells in frame.items())]
    header = tuple(python_cell(heading) for heading, _ in columns)
    rows = zip(*(map(python_cell, cells) for _, cells in columns), strict=True)
    return Sheet(name, (header, *rows), shapes=shapes)


def _without_shapes(frame: Any) -> tuple[pd.DataFrame, Shapes | None]:
    """A GeoDataFrame is known by its attributes, so that GeoPandas is never imported."""
    if not hasattr(type(frame), "active_geometry_name") or (name := frame.active_geometry_name) not in frame:
        return frame, None
    shapes = Shapes(tuple(frame.geometry.to_wkb()), frame.crs.to_wkt() if frame.crs else "")
    return pd.DataFrame(frame.drop(columns=name)), shapes


def _index_columns(frame: pd.DataFrame) -> list[tuple[object, list[object]]]:
    """Index levels that carry data: named ones, and the unnamed row labels of a grid."""
    columns: list[tuple[object, list[object]]] = []
    for level, heading in enumerate(frame.index.names):
        labels = frame.index.get_level_values(level)
        if heading is None:
            if pd.api.types.is_numeric_dtype(labels) or any(
                labels.equals(pd.Index(c)) for _, c in frame.items()
            ):
                continue
        elif any(name == heading and cells.tolist() == labels.tolist() for name, cells in frame.items()):
            continue  # set_index(drop=False)
        columns.append((heading, labels.tolist()))
    return columns

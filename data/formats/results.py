"""The tables of a result that was written out, or of a plan that was typed in the same form."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from ..errors import InputError
from .book import Book
from .csv_folder import read_csv_files
from .encoding import checked_encoding
from .frames import read_frames
from .limits import check_file_size
from .source import Reading, read_source


def read_result(source: object, encoding: str | None = None) -> Book:
    """Any kind of input, one CSV file or DataFrame, or a result's JSON."""
    if isinstance(source, pd.DataFrame):
        return read_frames({"plan": source})
    if not isinstance(source, Mapping | str | os.PathLike):
        raise InputError(
            f"expected a plan as a path, DataFrames or a result, found a {type(source).__name__}"
        )
    if not isinstance(source, Mapping) and (path := Path(source).expanduser()).is_file():
        if path.suffix.lower() == ".csv":
            return read_csv_files([path], checked_encoding(encoding) if encoding else None)
        if path.suffix.lower() == ".json":
            return _read_json(path)
    return read_source(source, Reading(encoding=encoding), may_be_gmns=False)


def _read_json(path: Path) -> Book:
    check_file_size(path)
    try:
        body = json.loads(path.read_bytes())
        tables = {"plan": body} if isinstance(body, list) else body | body.get("tables", {})
        listed = {name: rows for name, rows in tables.items() if isinstance(rows, list)}
        records = {name: rows for name, rows in listed.items() if all(isinstance(row, dict) for row in rows)}
        if "complete" in body:  # a front's points are numbered by their order
            records["points"] = [{"point": n} for n in range(1, len(records.get("points", ())) + 1)]
        return read_frames({name: pd.DataFrame(rows) for name, rows in records.items()})
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"{path.name} is not a result in JSON ({error})") from None

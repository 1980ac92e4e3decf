"""Writing a result: whole or not at all, and never over the input."""

from __future__ import annotations

import json
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from ...data.errors import InputError
from ...data.writing.files import atomic, write_csv
from ...data.writing.names import distinct_names, plain_name
from ...models.formulation import frame
from ..problem.input import Input
from ..results.answers import Answer, Front, Result, plain
from . import layers
from .destinations import check_destination, kind_of
from .words import facts, headline
from .workbook import workbook_bytes


def check_against(given: Input, path: Path) -> None:
    """What only the input, once read, can show to be wrong with a destination."""
    for file in given.book.files:
        check_destination(path, file)
    if kind_of(path) in layers.SUFFIXES:
        layers.check_mapping(given, path)


def write(answer: Answer, path: Path) -> None:
    check_destination(path, None if answer._input is None else answer._input.path)
    if answer._input is not None:
        check_against(answer._input, path)
    kind = kind_of(path)
    (path.parent if kind else path).mkdir(parents=True, exist_ok=True)
    if not kind:
        _write_folder(answer, path)
        return
    if kind in layers.SUFFIXES:
        with atomic(path) as temporary:
            layers.write_layers(answer, path, temporary)
        return
    content = {".xlsx": workbook_bytes, ".html": _report_bytes, ".json": _json_bytes}[kind](answer)
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def check_filling(path: Path, source: Path | None) -> None:
    """Excel opens a workbook only under the suffix of its kind."""
    suffix = "" if source is None else source.suffix.lower()
    if suffix not in (".xlsx", ".xlsm"):
        raise InputError("fill: expected a workbook with a Solver model as the input")
    check_destination(path, source, (suffix,))


def fill(result: Result, path: Path) -> None:
    if not result.objectives:
        raise InputError(f"fill: there is no plan, since the status is {result.status}")
    if result._solution is None or result._input is None:
        raise InputError(
            f"fill: this is a plan of {result.model}, not of a Solver workbook; write it instead"
        )
    content = result._solution.filled()
    check_filling(path, result._input.path)
    path.parent.mkdir(parents=True, exist_ok=True)
    with atomic(path) as temporary:
        temporary.write_bytes(content)


def rescue(answer: Answer, path: Path) -> Path:
    """Write what could not go to `path` into a new temporary folder, and say where."""
    suffix = ".xlsx" if kind_of(path) in layers.SUFFIXES else kind_of(path)
    elsewhere = Path(tempfile.mkdtemp(prefix="planfront-")) / f"result{suffix}"
    write(answer, elsewhere)
    return elsewhere


def _report_bytes(answer: Answer) -> bytes:
    from .report.page import report_bytes  # noqa: PLC0415 (Jinja2)

    return report_bytes(answer)


def _json_bytes(answer: Answer) -> bytes:
    body = answer.to_dict()
    if isinstance(answer, Front):
        body["plans"] = plain(answer.plans)
    return json.dumps(body, ensure_ascii=False, allow_nan=False, indent=1).encode()


def _write_folder(answer: Answer, folder: Path) -> None:
    tables = dict(answer._sheets())
    if isinstance(answer, Result):
        tables["objectives"] = frame(answer.objectives.items(), "objective value")
    # A file settings.csv would pass for an input's.
    tables = dict(zip(distinct_names(tables, ["summary", "settings"]), tables.values(), strict=True))
    summary = [
        ("answer", headline(answer)),
        *facts(answer),
        *(("explanation", line) for line in answer.explanation),
        *(("warning", warning) for warning in answer.warnings),
        *((f"setting.{name}", value) for name, value in answer.settings.items()),
        *(("table", name) for name in tables),
    ]
    stale = _tables_written_before(folder) - tables.keys()
    # No file takes its place until all are written.
    with ExitStack() as stack:
        for name, table in {"summary": frame(summary, "item value"), **tables}.items():
            write_csv(table, stack.enter_context(atomic(folder / f"{name}.csv")))
    for name in stale:
        (folder / f"{name}.csv").unlink(missing_ok=True)


def _tables_written_before(folder: Path) -> set[str]:
    """The tables of an earlier result here, which would pass for part of the new one."""
    try:
        summary = pd.read_csv(folder / "summary.csv", dtype=str, keep_default_na=False)
        is_ours = "planfront version" in set(summary["item"])
        return {
            name
            for name in summary["value"][summary["item"] == "table"]
            if is_ours and name == plain_name(name)
        }
    except (OSError, ValueError, KeyError):
        return set()

"""Finding out, before anything is read or solved, that a path will not do for the solver's log."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from ...data.errors import InputError
from ..solvers.solver_log import FIRST_LINE

_LOG_SUFFIXES = (".log", ".txt", ".out", "")


def check_log_destination(path: Path, used: Iterable[Path | None]) -> None:
    """Raise InputError if a log at this path would replace one of the files that the run uses, or any data."""
    try:
        reason = _objection(path.expanduser().resolve(), used)
    except OSError as error:
        reason = error.strerror or str(error)
    if reason:
        raise InputError(f"cannot write the solver log {path}: {reason}")


def _objection(path: Path, used: Iterable[Path | None]) -> str:
    is_named_as_log = path.suffix.lower() in _LOG_SUFFIXES
    for other in filter(None, used):
        other = other.expanduser().resolve()
        if path == other or (path.exists() and other.exists() and path.samefile(other)):
            return "this run also reads or writes that file"
        if other in path.parents and not is_named_as_log:
            return "it would lie among tables that this run reads or writes; end its name with .log"
    if not path.exists():
        return ""
    if not path.is_file():
        return "it is not a file"
    # An input may name further files, such as a map's layers or the modules that a model imports.
    if not is_named_as_log and not _is_empty_or_log(path):
        return "it holds something other than a log; name a .log file"
    return ""


def _is_empty_or_log(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(FIRST_LINE)) in (b"", FIRST_LINE.encode())

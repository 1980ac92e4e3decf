"""Sending what GLPK prints to a log file."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import swiglpk as glp

from .solver_log import append

_current = threading.local()  # GLPK keeps its terminal settings by thread.


def _write(text: str) -> None:
    """Take GLPK's output. swiglpk cannot remove this hook again, so outside our solves it prints as GLPK would."""
    log_file = getattr(_current, "log_file", None)
    with suppress(OSError):  # An error cannot pass through GLPK's C code.
        if log_file is None:
            print(text, end="")
        else:
            append(log_file, text)


@contextmanager
def logging_to(log_file: Path | None) -> Iterator[None]:
    """Append GLPK's output to this file while a solve lasts. With None, GLPK stays silent."""
    if log_file is None:
        yield
        return
    _current.log_file = log_file
    glp.glp_term_hook(_write)
    glp.glp_term_out(glp.GLP_ON)
    try:
        yield
    finally:
        glp.glp_term_out(glp.GLP_OFF)
        _current.log_file = None

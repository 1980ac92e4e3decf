"""The user's options and log, applied to a SCIP model for one solve."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from .engine import Engine
from .outcome import Status

# The ends that only a user's limit brings about.
LIMIT_ENDS = dict.fromkeys(
    ["nodelimit", "totalnodelimit", "stallnodelimit", "memlimit", "sollimit", "bestsollimit", "restartlimit"],
    Status.STOPPED,
)


@contextmanager
def user_controls(model: Any, engine: Engine) -> Iterator[None]:
    """Set the user's options over planfront's own, and keep SCIP's log while the solve lasts."""
    for name, value in engine.user_options().items():
        model.setParam(name, value)
    if engine.log_file is None:
        yield
        return
    model.setLogfile(str(engine.log_file))
    try:
        yield
    finally:
        model.setLogfile(None)

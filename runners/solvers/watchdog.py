"""Stopping Python code that cannot look at the clock, such as Pyomo's building of a large model."""

from __future__ import annotations

import ctypes
import logging
import sys
import threading
import time
import traceback
from collections.abc import Callable
from typing import TypeVar

from .budget import Budget

Value = TypeVar("Value")

_POLL_SECONDS = 0.05
# Work gets this long past a stop, so that a small model is always built and can report the plan that it came with.
_GRACE_SECONDS = 0.5
# Code that catches every exception is interrupted again after this long.
_REPEAT_SECONDS = 0.5
# Pyomo would log the interruption here as an error in the model, with all of the component's data.
_PYOMO_LOG = logging.getLogger("pyomo.core")


class OutOfTime(Exception):
    """The time limit or Ctrl-C ended some work before it had anything to show."""


class _Interruption(BaseException):
    """Raised within the work. Like KeyboardInterrupt, it passes the handlers of ordinary errors."""


def until_stopped(budget: Budget, work: Callable[[], Value]) -> Value:
    """Return what the work returns, or raise OutOfTime soon after the budget runs out or is stopped.

    The work may be ended between any two of its steps, so it must change nothing that outlives it.
    """
    watchdog = _Watchdog(budget)
    try:
        try:
            watchdog.start()
            value = work()
        finally:
            watchdog.finish()
    except (_Interruption, Exception):
        watchdog.finish()  # the interruption may have come just as the work ended
        if not watchdog.has_interrupted:
            raise
    # Pyomo turns some interruptions into errors of its own. And work that swallowed one may have skipped a step.
    if watchdog.has_interrupted:
        budget.cut_short = True
        raise OutOfTime
    return value


class _Watchdog(threading.Thread):
    def __init__(self, budget: Budget) -> None:
        super().__init__(daemon=True)
        self.budget = budget
        self.worker = threading.get_ident()
        self.is_finished = threading.Event()
        self.has_interrupted = False

    def run(self) -> None:
        due = None
        while not self.is_finished.wait(_POLL_SECONDS):
            if self.budget.seconds_left > 0:
                continue
            if due is None:
                due = time.monotonic() + _GRACE_SECONDS
            if time.monotonic() >= due and not self._is_importing():
                self.has_interrupted = True
                _PYOMO_LOG.addFilter(self._is_of_another_thread)
                self._raise_in_worker(ctypes.py_object(_Interruption))
                due = time.monotonic() + _REPEAT_SECONDS

    def finish(self) -> None:
        """End the watch, and withdraw an interruption that has not arrived yet."""
        self.is_finished.set()
        self.join()
        self._raise_in_worker(None)
        _PYOMO_LOG.removeFilter(self._is_of_another_thread)

    def _is_importing(self) -> bool:
        """A library whose import is cut off may never load again in this process."""
        stack = traceback.walk_stack(sys._current_frames()[self.worker])
        return any("importlib._bootstrap" in frame.f_code.co_filename for frame, _ in stack)

    def _is_of_another_thread(self, record: logging.LogRecord) -> bool:
        return record.thread != self.worker

    def _raise_in_worker(self, exception: object) -> None:
        ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(self.worker), exception)

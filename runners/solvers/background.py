"""A solve on a thread of its own, which is left behind if it does not heed a stop.

HiGHS looks for a stop only between the steps of its search, and on a large model one step can take a minute.
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future

from .budget import Budget

_POLL_SECONDS = 0.05
# After a stop, the solver gets this long to end by itself.
_GRACE_SECONDS = 0.5
_THREAD_NAME = "planfront solver"


def ends_in_time(solve: Callable[[], None], budget: Budget) -> bool:
    """Run a solve that releases the GIL, and return whether it ended before it had to be left behind.

    One that is left behind goes on until it next looks for a stop. Its solver must not be used again.
    """
    ended: Future[None] = Future()

    def run() -> None:
        try:
            solve()
            ended.set_result(None)
        except Exception as error:  # it is raised again in the caller's thread
            ended.set_exception(error)

    # Not a daemon: if Python shut down under the solver, its next callback would crash the process.
    thread = threading.Thread(target=run, name=_THREAD_NAME)
    thread.start()
    give_up_at = math.inf
    while thread.is_alive():
        if budget.seconds_left <= 0:
            give_up_at = min(give_up_at, time.monotonic() + _GRACE_SECONDS)
        if time.monotonic() >= give_up_at:
            return False
        thread.join(_POLL_SECONDS)
    ended.result()
    return True


def is_any_left_behind() -> bool:
    """Return whether a solve is still running, which Python would wait for before it exits."""
    return any(thread.name == _THREAD_NAME for thread in threading.enumerate())

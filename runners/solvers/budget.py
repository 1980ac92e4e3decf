"""The time that work may take, and the one flag that stops it."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class _Flag:
    """Not a threading.Event, whose lock a signal handler must not wait for."""

    is_set = False


class Budget:
    """A child shares the stop flag and ends no later. Its running out does not mark its parent as cut short."""

    def __init__(self, seconds: float = math.inf, parent: Budget | None = None) -> None:
        self._flag: _Flag = parent._flag if parent else _Flag()
        self._latest: float = parent.deadline if parent else math.inf
        self.renew(seconds)

    def renew(self, seconds: float) -> None:
        """Start afresh, for a child that limits each of many solves."""
        self.deadline = min(self._latest, time.monotonic() + seconds)
        self.cut_short = False  # whether some work has really been ended early

    def child(self, seconds: float = math.inf) -> Budget:
        return Budget(seconds, self)

    def reserve(self, seconds: float) -> None:
        """Keep this much time for work that follows the search. If time is short, that work may end a second late."""
        least = seconds - 1.0
        self.deadline -= min(seconds, max(least, self.seconds_left / 2))

    def stop(self) -> None:
        """Safe from any thread, and from a signal handler."""
        self._flag.is_set = True

    @property
    def is_stopped(self) -> bool:
        return self._flag.is_set

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.is_stopped else max(0.0, self.deadline - time.monotonic())

    def must_stop(self) -> bool:
        """Whether time is up. Ask only when work remains, since a yes marks the budget as cut short."""
        over = self.seconds_left <= 0
        self.cut_short |= over
        return over

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Make the first Ctrl-C a request to stop, so that what was found is kept. The second one raises."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def request_stop(*_: object) -> None:
            self.stop()
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous = signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous if previous is not None else signal.SIG_DFL)

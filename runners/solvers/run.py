"""The solver, limits and tally that all solves of one command share."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

# What is being counted, how many are done, and how many are expected (None if unknown).
Progress = Callable[[str, int, int | None], None]


def no_progress(what: str, done: int, total: int | None) -> None:
    """The default: show nothing."""


@dataclass
class Run:
    solver: str = "highs"
    deadline: float = math.inf  # on time.monotonic()
    gap: float = 0.0  # relative; a mixed-integer solve may stop there
    progress: Progress = no_progress
    solves: int = 0
    interrupted: bool = False
    cut_short: bool = False  # whether the deadline or Ctrl-C has really ended some work early
    warnings: list[str] = field(default_factory=list)

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.interrupted else max(0.0, self.deadline - time.monotonic())

    def must_stop(self) -> bool:
        """Whether time is up. Ask only when work remains, since a yes marks the run as cut short."""
        over = self.seconds_left <= 0
        self.cut_short |= over
        return over

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)

    def absorb(self, tally: Run) -> None:
        """Count the work of a worker's run as this one's."""
        self.solves += tally.solves
        self.cut_short |= tally.cut_short
        self.interrupted |= tally.interrupted
        for warning in tally.warnings:
            self.warn(warning)

    @contextmanager
    def catching_interrupts(self) -> Iterator[None]:
        """Make the first Ctrl-C a request to stop, so that what was found is kept. The second one raises."""
        if threading.current_thread() is not threading.main_thread():
            yield
            return

        def request_stop(*_: object) -> None:
            self.interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        previous = signal.signal(signal.SIGINT, request_stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous if previous is not None else signal.SIG_DFL)

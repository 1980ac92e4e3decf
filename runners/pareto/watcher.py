"""A thread that looks on while a search runs."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def watched_by(watch: Callable[[threading.Event], None]) -> Iterator[None]:
    """`watch` must return once its event is set."""
    over = threading.Event()
    watcher = threading.Thread(target=watch, args=(over,), daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()

"""Telling the user early that proving every point is slow, and what to do instead."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from .search import Search
from .watcher import watched_by

_ADVICE = "--gap 0.02 gives plans all over the front much sooner, with a bound on their error"
_LEAST_WAIT, _MOST_WAIT = 2.0, 10.0  # seconds between looks: a third of a time limit, within these
_SLOW = 1.0  # points a second


@contextmanager
def watching_headway(search: Search) -> Iterator[None]:
    """From a thread, since one solve may take all the time. A slow run that is cut short also keeps a warning."""
    if search.gap or search.space.is_lp:
        yield
        return
    run, is_slow = search.run, threading.Event()
    wait = min(max(run.budget.seconds_left / 3, _LEAST_WAIT), _MOST_WAIT)

    def watch(over: threading.Event) -> None:
        before, waited = 0, wait
        while not over.wait(wait):
            if (count := len(search.plans)) - before < _SLOW * wait:
                is_slow.set()
                run.notify(
                    f"proving every point is slow here, with {count:,} found in {waited:.0f} s; {_ADVICE}"
                )
                return
            before, waited = count, waited + wait

    with watched_by(watch):
        yield
    if run.budget.cut_short and (is_slow.is_set() or not search.plans):
        run.warn(f"proving every point is slow here; {_ADVICE}")

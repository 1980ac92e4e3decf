"""Keeping a solver that runs in the user's process quiet, and able to stop."""

from __future__ import annotations

import atexit
import ctypes
import os
import re
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import cache
from typing import IO

from .budget import Budget

_POLL_SECONDS = 0.05
_ONE_CAPTURE = threading.Lock()


def interruptibly(solve: Callable[[], object], interrupt: Callable[[], object], budget: Budget) -> None:
    """Solve on another thread, so that this one can hear Ctrl-C and the stop flag. `solve` must release the GIL."""
    with ThreadPoolExecutor(1) as helper:
        solving = helper.submit(solve)
        try:
            while not wait([solving], _POLL_SECONDS).done:
                if budget.is_stopped:
                    interrupt()
        finally:
            while not solving.done():  # a second Ctrl-C
                interrupt()
                wait([solving], _POLL_SECONDS)
    solving.result()


@cache
def _scratch(process: int) -> IO[bytes]:
    atexit.register((scratch := tempfile.TemporaryFile(buffering=0)).close)  # noqa: SIM115 (kept for all solves)
    return scratch


@cache
def _c_library() -> ctypes.CDLL | None:
    return ctypes.CDLL(None) if os.name == "posix" else None  # Windows has no process-wide one


def flush_c_output() -> None:
    if (library := _c_library()) is not None:
        library.fflush(None)


@contextmanager
def muting(descriptor: int, chatter: re.Pattern[bytes]) -> Iterator[None]:
    """Drop the lines that a solver's C code prints whatever its options say. Any other output follows afterwards."""
    if not _ONE_CAPTURE.acquire(blocking=False):  # another thread's solve has the descriptor
        yield
        return
    kept = None
    try:
        with suppress(OSError):  # a program with no console, or nowhere to write
            scratch, kept = _scratch(os.getpid()), os.dup(descriptor)
            os.dup2(scratch.fileno(), descriptor)
        yield
    finally:
        try:
            if kept is not None:
                flush_c_output()
                os.dup2(kept, descriptor)
                os.close(kept)
                _pass_on(scratch, descriptor, chatter)
        finally:
            _ONE_CAPTURE.release()


def _pass_on(scratch: IO[bytes], descriptor: int, chatter: re.Pattern[bytes]) -> None:
    if scratch.tell():
        scratch.seek(0)
        printed = scratch.read()
        scratch.seek(0)
        scratch.truncate()
        with open(descriptor, "wb", closefd=False) as stream:
            stream.write(chatter.sub(b"", printed))

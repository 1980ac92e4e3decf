"""Runs SCIP in a child process, which can be killed wherever SCIP is stuck and whose crash is only an error.

A process takes a fifth of a second to start. So it is kept for later solves, with the models that it has built.
"""

from __future__ import annotations

import atexit
import itertools
import math
import os
import pickle
import queue
import subprocess
import sys
import threading
import time
from collections import defaultdict
from contextlib import suppress
from weakref import WeakKeyDictionary

from .budget import Budget
from .outcome import SolverError
from .scip_messages import INTERRUPT, READY, SOLVING, ScipJob, ScipModel, ScipReply, ScipRequest, send

_POLL_SECONDS = 0.05
# How long SCIP may take to stop by itself, once time is up.
_GRACE_SECONDS = 1.0
# No process starts faster, so none is started for a shorter solve, such as a trial in a race of solvers.
_START_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class ScipProcess:
    """One child process, which serves one solve at a time."""

    def __init__(self) -> None:
        search_path = os.pathsep.join(map(str, sys.path))
        try:
            # In a group of its own it does not hear the terminal's Ctrl-C, which is ours to handle.
            self.child = subprocess.Popen(
                [sys.executable, "-P", "-m", f"{__package__}.scip_worker"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD | {"PYTHONPATH": search_path},
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise SolverError(f"SCIP's process could not be started: {error}") from error
        self.is_ready = False
        self.keys = WeakKeyDictionary[ScipModel, int]()
        self.unused_keys = itertools.count()
        self.replies = queue.SimpleQueue[ScipReply]()
        threading.Thread(target=self._read_replies, daemon=True).start()

    @property
    def is_alive(self) -> bool:
        return self.child.poll() is None

    def solve(self, model: ScipModel, request: ScipRequest, budget: Budget) -> ScipReply:
        """Return SCIP's answer. If it does not stop in time, kill it and return the last plan that it reported."""
        latest = ScipReply("timelimit")
        while not self.is_ready:
            if budget.seconds_left <= 0:
                return latest
            if (reply := self._next_reply(budget)) is not None:
                if reply.status != READY:
                    return reply
                self.is_ready = True

        is_new = model not in self.keys
        if is_new:
            self.keys[model] = next(self.unused_keys)
        self._send(ScipJob(request, self.keys[model], model if is_new else None, list(self.keys.values())))

        kill_at = math.inf
        while time.monotonic() < kill_at:
            reply = self._next_reply(budget)
            if reply is not None and reply.is_last:
                self.kill()
            if reply is not None and reply.status != SOLVING:
                return reply
            if reply is not None:
                latest.plans = reply.plans
            if budget.seconds_left <= 0:
                kill_at = min(kill_at, time.monotonic() + _GRACE_SECONDS)
                self._send(INTERRUPT)  # each time, since SCIP forgets one that comes before it starts
        self.kill()
        return latest

    def kill(self) -> None:
        self.child.kill()
        self.child.wait()
        assert self.child.stdin is not None
        with suppress(OSError):
            self.child.stdin.close()

    def _send(self, message: object) -> None:
        assert self.child.stdin is not None
        with suppress(OSError):  # the process has died, which its reader reports
            send(message, self.child.stdin)

    def _next_reply(self, budget: Budget) -> ScipReply | None:
        try:
            return self.replies.get(timeout=min(_POLL_SECONDS, budget.seconds_left or _POLL_SECONDS))
        except queue.Empty:
            return None

    def _read_replies(self) -> None:
        assert self.child.stdout is not None
        with self.child.stdout as stream, suppress(EOFError, OSError, pickle.UnpicklingError):
            while True:
                self.replies.put(pickle.load(stream))
        self.child.kill()
        self.replies.put(ScipReply(f"its process ended with code {self.child.wait()}"))


# By the id of their parent, so that a forked copy of this program does not share them.
_idle = defaultdict[int, list[ScipProcess]](list)


def solve_in_process(model: ScipModel, request: ScipRequest, budget: Budget) -> ScipReply:
    """Solve in an idle process, or else in a new one. Several threads may call this at once."""
    if budget.seconds_left < _START_SECONDS and not _idle[os.getpid()]:
        return ScipReply("timelimit")
    process = _take_process()
    try:
        reply = process.solve(model, request, budget)
    except BaseException:  # such as a second Ctrl-C
        process.kill()
        raise
    _idle[os.getpid()].append(process)
    return reply


def warm_up() -> None:
    """Have a process start now, so that it loads SCIP while the caller does other work."""
    with suppress(SolverError):  # the solve will report it
        _idle[os.getpid()].append(_take_process())


def _take_process() -> ScipProcess:
    while True:
        try:
            process = _idle[os.getpid()].pop()
        except IndexError:
            return ScipProcess()
        if process.is_alive:
            return process
        process.kill()


@atexit.register
def _kill_idle_processes() -> None:
    for process in _idle.pop(os.getpid(), []):
        process.kill()

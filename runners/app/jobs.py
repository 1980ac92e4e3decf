"""Each check and each solve in a process of its own, which reports as it goes."""

from __future__ import annotations

import json
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .orders import Order

Process = subprocess.Popen[str]


def start_worker(folder: Path) -> Process:
    """It loads its libraries, and waits for one order. With -P, no module is looked for among uploaded files."""
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        cwd=folder,
        encoding="utf-8",
        start_new_session=True,  # so that it can be ended together with any solver's program
    )


def kill(process: Process) -> None:
    if process.poll() is None:
        with suppress(OSError):
            os.killpg(process.pid, signal.SIGKILL) if os.name == "posix" else process.kill()


class Job:
    """`news` is all that the worker has said so far."""

    def __init__(self, process: Process, order: Order, source: Path, output: Path) -> None:
        self.process, self.order, self.output = process, order, output
        self.news: dict[str, Any] = {}
        self.is_stopping, self.began, self.ended = False, time.monotonic(), 0.0
        output.mkdir()
        self._say(json.dumps({"order": asdict(order), "source": str(source), "output": str(output)}))
        threading.Thread(target=self._listen, daemon=True).start()

    def _say(self, line: str) -> None:
        with suppress(OSError, ValueError):  # it has ended, which `_listen` reports
            print(line, file=self.process.stdin, flush=True)

    def _listen(self) -> None:
        with suppress(OSError), self.process:
            for line in self.process.stdout or ():
                with suppress(ValueError):  # a line that its end cut off
                    self.news = self.news | json.loads(line)
        if not self.news.get("isOver"):
            crash = (
                f"Its process ended early, with the code {self.process.returncode}. Memory may have run out."
            )
            self.news = self.news | {"failure": "It was ended by force." if self.is_stopping else crash}
        self.ended = time.monotonic()

    def stop(self) -> None:
        """The first time it keeps what it has found, as after Ctrl-C. The second time it is ended."""
        was_asked, self.is_stopping = self.is_stopping, True
        kill(self.process) if was_asked else self._say("stop")

    def state(self) -> dict[str, Any]:
        is_running, seconds = not self.ended, (self.ended or time.monotonic()) - self.began
        return self.news | {"isRunning": is_running, "isStopping": self.is_stopping, "seconds": int(seconds)}

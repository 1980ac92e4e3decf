"""The file that gathers the solvers' own logs, with a heading for each solve."""

from __future__ import annotations

import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

FIRST_LINE = "planfront solver log"
_PREFACE = (
    f"{FIRST_LINE}\n"
    "Solvers always minimise, and see scaled costs without their constant, so values differ from the result's.\n"
)


def append(path: Path, text: str) -> None:
    """Add text to the end of a file in one write, so that other processes' text cannot come in between."""
    with path.open("ab", buffering=0) as file:
        file.write(text.encode("utf-8", errors="replace"))


@dataclass(frozen=True)
class SolverLog:
    """A log file. If workers share it, each solve is added when it ends; otherwise it grows as the solver runs."""

    path: Path
    is_shared: bool = False

    def begin(self) -> None:
        """Create the file, or replace the log of an earlier run."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.write_text(_PREFACE, encoding="utf-8")

    @contextmanager
    def section(self, heading: str, warn: Callable[[str], None]) -> Iterator[Path | None]:
        """Give the file to which a solver should append the log of one solve, or None if there can be none."""
        title = f"\n=== {time.strftime('%H:%M:%S')} {heading} ===\n"
        if not self.is_shared:
            yield self.path if self._add(title, warn) else None
            return
        with tempfile.TemporaryDirectory(prefix="planfront-") as folder:
            part = Path(folder, "solve.log")
            part.touch()
            try:
                yield part
            finally:
                self._add(title + part.read_text(encoding="utf-8", errors="replace"), warn)

    def _add(self, text: str, warn: Callable[[str], None]) -> bool:
        """Append text and say whether that worked. A full disk loses the log, but not the run."""
        try:
            self.path.stat()  # A worker on another machine must not start a log of its own there.
            append(self.path, text)
        except OSError as error:
            warn(f"the solver log {self.path} lacks some solves: {error.strerror or error}")
            return False
        return True

"""What the page may ask for. Nothing in an order can name a file that was not uploaded, or any code."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...data.errors import InputError
from ...models.catalogue import MODELS
from ..solvers.run import check_gap

_PATH = re.compile(r"[/\\\0]|^~|^[A-Za-z]:")


def _text(body: dict[str, Any], name: str) -> str:
    if not isinstance(value := body.get(name) or "", str):
        raise InputError(f"{name}: expected text")
    return value.strip()


def _pairs(body: dict[str, Any], name: str) -> dict[str, str]:
    if not isinstance(pairs := body.get(name) or {}, dict) or not all(
        isinstance(v, str) for v in pairs.values()
    ):
        raise InputError(f"{name}: expected names and texts")
    return {key.strip(): value.strip() for key, value in pairs.items()}


@dataclass(frozen=True)
class Order:
    task: str  # check, solve or pareto
    source: str  # a file in the input's folder, or "." for the folder
    model: str = ""
    sheet: str = ""
    encoding: str = ""
    use: dict[str, str] = field(default_factory=dict)
    settings: dict[str, str] = field(default_factory=dict)
    objectives: str = ""
    gap: float = 0.0

    @classmethod
    def of(cls, body: dict[str, Any], task: str, source: str) -> Order:
        texts = {name: _text(body, name) for name in ("model", "sheet", "encoding", "objectives")}
        if texts["model"] not in ("", *MODELS):
            raise InputError(f"model: expected one of {', '.join(MODELS)}")
        for name, theirs in (use := _pairs(body, "use")).items():
            if "." not in name and _PATH.search(theirs):
                raise InputError(f"{name}: expected a sheet, or a file that was dropped here, found a path")
        if not isinstance(gap := body.get("gap") or 0.0, int | float):
            raise InputError("gap: expected a number")
        check_gap(gap)
        return cls(task, source, use=use, settings=_pairs(body, "settings"), gap=gap, **texts)

    @property
    def used(self) -> dict[str, str]:
        """A blank in `use` only keeps the page from guessing a file for that table."""
        return {name: theirs for name, theirs in self.use.items() if theirs}

    def _words(self) -> Iterator[str]:
        yield from (
            "planfront",
            self.task,
            f"./{self.source}" if self.source.startswith("-") else self.source,
        )
        for name in ("model", "sheet", "encoding", "objectives", "gap"):
            if value := getattr(self, name):
                yield from (f"--{name}", str(value))
        for option, pairs in (("--use", self.used), ("--set", self.settings)):
            for name, value in pairs.items():
                yield from (option, f"{name}={value}")

    def command(self) -> str:
        """For this computer's shell, in the folder of the input's files."""
        if os.name != "nt":
            return shlex.join(self._words())
        quoted = (subprocess.list2cmdline([word]) for word in self._words())
        return " ".join(
            f'"{word}"' if re.search(r"[&|<>^;,()]", word) and '"' not in word else word for word in quoted
        )

"""What the solves of one task share. A part that needs another solver or less time makes a run of its own."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

from ...data.errors import InputError
from .budget import Budget
from .controls import NO_CONTROLS, Controls
from .program import Vector

# What is being counted, how many are done, and how many are expected (None if unknown).
Progress = Callable[[str, int, int | None], None]
ShowPoints = Callable[[list[str], Vector], None]  # the objectives, and a row for each point


def no_progress(what: str, done: int, total: int | None) -> None:
    """The default: show nothing."""


def no_notice(message: str) -> None:
    """The default: say nothing."""


def check_gap(gap: float) -> None:
    if not 0 <= gap < 1:
        raise InputError(f"gap: expected a share from 0 to below 1, found {gap}")


@dataclass
class Tally:
    """What has been done and seen. It only grows."""

    solves: int = 0
    warnings: list[str] = field(default_factory=list)
    successor: str = ""  # the solver that took over for good, if one did

    def add(self, other: Tally) -> None:
        self.solves += other.solves
        self.warnings = list(dict.fromkeys([*self.warnings, *other.warnings]))
        self.successor = self.successor or other.successor


@dataclass(frozen=True)
class Run:
    solver: str = "highs"
    budget: Budget = field(default_factory=Budget)
    gap: float = 0.0  # relative; a mixed-integer solve may stop there
    progress: Progress = no_progress
    tally: Tally = field(default_factory=Tally)
    notify: Callable[[str], None] = no_notice  # of what cannot wait for the result; from any thread
    show_points: ShowPoints | None = None  # of a front so far; from another thread
    controls: Controls = NO_CONTROLS

    def warn(self, message: str) -> None:
        self.tally.add(Tally(warnings=[message]))

    def on(self, solver: str) -> Run:
        """For work on another solver. The user's options reach only the solver that owns them."""
        return replace(self, solver=solver)

    def within(self, seconds: float = math.inf) -> Run:
        """For work whose running out of time does not cut this run short."""
        return replace(self, budget=self.budget.child(seconds))

    def without_weakening(self) -> Run:
        """For planfront's own solves, which a user's gap or node limit would only spoil."""
        return replace(self, controls=self.controls.without_weakening())

    def aside(self, seconds: float = math.inf) -> Run:
        """For an extra, whose solves and warnings are not the result's either."""
        return replace(self.within(seconds).without_weakening(), tally=Tally())

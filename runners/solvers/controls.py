"""What the user has asked of the solver itself: its options, its log and its threads."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum, auto

from .solver_log import SolverLog

Value = bool | int | float | str


class Kind(Enum):
    """What an option can do to a proof."""

    HARMLESS = auto()  # It steers the search, and the solver's verdict stands.
    RELATIVE_GAP = auto()  # The solver may call a plan optimal early, but its bound is true.
    ABSOLUTE_GAP = auto()  # Likewise, in the units of the costs, which the solver sees scaled.
    WORK_LIMIT = auto()  # The solver may stop early and says so, and its bound is true.
    TIME_LIMIT = auto()  # Likewise, in seconds for each solve.
    UNTRUSTED = auto()  # Neither the solver's verdict nor its bound can be relied on.


@dataclass(frozen=True)
class Option:
    """One option, with its name as the solver spells it and a value that the solver accepts."""

    name: str
    value: Value
    kind: Kind = Kind.UNTRUSTED


@dataclass(frozen=True)
class Controls:
    """The options belong to the solver `owner` alone. The log and the threads are for whichever solver runs.

    With `--solver auto` the owner is empty, and the options unchecked, until the model shows which solver it takes.
    """

    options: tuple[Option, ...] = ()
    owner: str = ""
    log: SolverLog | None = None
    threads: int | None = None

    @property
    def weakening(self) -> list[Option]:
        """The options that can keep the solver from a proof."""
        return [option for option in self.options if option.kind is not Kind.HARMLESS]

    @property
    def seconds(self) -> float:
        """The time that the options allow for each solve."""
        limits = [float(option.value) for option in self.options if option.kind is Kind.TIME_LIMIT]
        return min(limits, default=math.inf)

    @property
    def allows_gap(self) -> bool:
        """Whether an option lets the solver call a plan optimal before its bound meets it."""
        return self.has(Kind.RELATIVE_GAP) or self.has(Kind.ABSOLUTE_GAP)

    def has(self, kind: Kind) -> bool:
        """Whether any option is of this kind."""
        return any(option.kind is kind for option in self.options)

    def without(self, *kinds: Kind) -> Controls:
        """Return these controls less the options of some kinds."""
        kept = tuple(option for option in self.options if option.kind not in kinds)
        return replace(self, options=kept)

    def without_weakening(self) -> Controls:
        """Return these controls with only the harmless options."""
        return self.without(*(option.kind for option in self.weakening))

    def for_solver(self, solver: str) -> Controls:
        """Return the controls that this solver gets, which have no options unless it is their owner."""
        return self if solver == self.owner else replace(self, options=())


NO_CONTROLS = Controls()

"""What each solver's adapter must offer. Scaling and checking are the session's work."""

from __future__ import annotations

from abc import ABC, abstractmethod
from enum import Enum, auto
from pathlib import Path
from typing import ClassVar

import numpy as np

from .controls import Kind, Value
from .outcome import Outcome
from .program import Bounds, Indices, Program, Vector
from .run import Run


class Tuning(Enum):
    SINGLE = auto()  # a few solves, perhaps hard
    REPEATED = auto()  # hundreds of like solves
    RELAXATION = auto()  # one solve of a large LP, from no basis
    CAREFUL = auto()  # a second try, after an answer that failed its check


class Engine(ABC):
    """Holds one program in one solver.

    `minimise` answers UNBOUNDED wherever the solver cannot tell that from infeasible, and raises
    SolverError if it fails. It need not fill `value`, nor `bound` when it has proved the optimum.
    It sets `user_options` after its own, answers STOPPED at any limit, and appends the solver's log to `log_file`.
    """

    gives_duals: ClassVar[bool] = True
    takes_products: ClassVar[bool] = False
    # Beyond this big-M it has called worse plans optimal, on models small enough to check by brute force.
    largest_big_m: ClassVar[float] = np.inf
    # Whether it has stood up to brute force on rows that are split into digits.
    takes_digits: ClassVar[bool] = True

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        self.program, self.run, self.tuning = program, run, tuning
        self.is_mip = bool(program.integer.any())
        self.loaded = program.bounds
        # These two are set before each solve.
        self.cost_factor = 1.0  # by which the costs were scaled
        self.log_file: Path | None = None

    @abstractmethod
    def minimise(self, cost: Vector, bounds: Bounds, start: Vector | None) -> Outcome: ...

    def takes_threads(self) -> bool:
        """Whether the solver can be told to use several threads."""
        return False

    @property
    def allows_gap(self) -> bool:
        """Whether the solver may call a plan optimal before its bound meets it, so that the bound must be read."""
        return bool(self.run.gap) or self.run.controls.allows_gap

    def user_options(self) -> dict[str, Value]:
        """Return the user's options for this solve. A time limit is not among them, since the budget holds it."""
        options = {}
        for option in self.run.controls.without(Kind.TIME_LIMIT).options:
            is_in_costs = option.kind is Kind.ABSOLUTE_GAP
            options[option.name] = float(option.value) * self.cost_factor if is_in_costs else option.value
        return options

    def changes(self, bounds: Bounds) -> tuple[Indices, Indices]:
        """The columns and rows whose bounds differ from the last call's."""
        old, self.loaded = self.loaded, bounds
        return (
            np.flatnonzero((old.lower != bounds.lower) | (old.upper != bounds.upper)),
            np.flatnonzero((old.row_lower != bounds.row_lower) | (old.row_upper != bounds.row_upper)),
        )

    def integer_tolerance(self, tightest: float = 1e-9) -> float:
        """So tight that rounding moves no row by a thousandth of a unit, within what solvers can bear."""
        weight = (abs(self.program.matrix) @ self.program.integer.astype(float)).max(initial=1.0)
        return float(np.clip(0.001 / weight, tightest, 1e-6))

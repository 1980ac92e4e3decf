"""The options of any other solver. Pyomo cannot list them, so each is tried on a tiny model, and none is trusted."""

from __future__ import annotations

import re
from collections.abc import Collection
from contextlib import suppress

import numpy as np
import scipy.sparse as sp

from ..controls import Controls, Option, Value
from ..engine import Tuning
from ..outcome import SolverError
from ..program import Bounds, Program
from ..run import Run
from ..through_pyomo import ThroughPyomo
from .catalogue import Catalogue, Refusal

# Pyomo writes options on command lines and in scripts, where anything else could begin another command.
_WORD = re.compile(r"\w[\w./:+-]*", re.ASCII)


class PyomoOptions(Catalogue):
    def __init__(self, solver: str) -> None:
        self.solver = solver

    def names(self) -> Collection[str]:
        return ()

    def spelling(self, name: str) -> str | None:
        return name if _WORD.fullmatch(name) else None

    def value(self, name: str, text: str) -> Value:
        value = _number_or_word(text)
        try:
            self._try(Option(name, value))
        except SolverError as error:
            self._try()  # If this fails too, the option is not to blame.
            raise Refusal(f"{self.solver} does not take it with the value '{text}' ({error})") from None
        return value

    def _try(self, *options: Option) -> None:
        """Minimise one variable between 0 and 1 with these options."""
        bounds = Bounds(np.zeros(1), np.ones(1), np.zeros(1), np.ones(1))
        program = Program(sp.csr_array([[1.0]]), bounds, np.zeros(1, dtype=bool))
        run = Run(self.solver, controls=Controls(options, self.solver))
        ThroughPyomo(program, run, Tuning.SINGLE).minimise(np.ones(1), bounds, None)


def _number_or_word(text: str) -> Value:
    for number_type in (int, float):
        with suppress(ValueError):
            return number_type(text)
    if not _WORD.fullmatch(text):
        raise Refusal(f"expected a number or one word, found '{text}'")
    return text

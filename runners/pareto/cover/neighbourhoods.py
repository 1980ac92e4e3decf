"""Which variables of a known plan to decide afresh, and how many, learnt from what has paid."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...solvers.links import Links
from ...solvers.program import Indices, Mask, Program, Vector

_FIRST_SIZE, _LEAST_SIZE = 40.0, 8.0
_ALL_CONTINUOUS = 2000  # up to so many are always free
_MEMORY = 0.95
_LEAST_SHARE = 0.04


@dataclass
class Kind:
    """A way to choose the variables, what to aim at, and how it has fared."""

    guide: str  # "plans" nearby, the "relaxation", "chance", or "rounding" a relaxed plan
    aim: str  # a weighted "sum", the depth in a wide "box", or that along a "ray"
    solver: str
    size: float = _FIRST_SIZE
    gain: float = 0.0
    seconds: float = 0.0
    tries: int = 0


class Neighbourhoods:
    def __init__(self, program: Program, solvers: list[str], draw: np.random.Generator) -> None:
        self.program, self.draw, b = program, draw, program.bounds
        self.is_whole, self.is_real = (
            (b.lower < b.upper) & program.integer,
            (b.lower < b.upper) & ~program.integer,
        )
        self.links = Links(program)
        if self.is_real.sum() > _ALL_CONTINUOUS:  # no neighbourhood is small then
            solvers = solvers[:1]
        ways = [(guide, aim) for guide in ("plans", "chance") for aim in ("sum", "box", "ray")]
        self.kinds = [Kind(*way, solver) for way in (*ways, ("relaxation", "sum")) for solver in solvers]
        self.rounding = Kind("rounding", "sum", solvers[0])
        self.kinds.insert(0, self.rounding)
        self.mixing = Kind("plans", "box", solvers[-1])  # for the box that holds the error bound up
        self.least_seconds = self.seconds = max(0.03, 1e-6 * program.matrix.nnz)  # that a solve should take
        self.failures = 0  # in a row

    def kind(self) -> Kind:
        """Time goes to each kind in proportion to its gain for each second, and a little to all."""
        if untried := [kind for kind in self.kinds if kind.tries < 2]:
            (kind := untried[0]).tries += 1
            return kind
        rates = np.array([kind.gain / (kind.seconds + 1e-6) for kind in self.kinds]) ** 2 + 1e-300
        each = np.array([kind.seconds + 1e-3 for kind in self.kinds])
        chances = (rates / rates.sum() + _LEAST_SHARE) / each
        return self.kinds[self.draw.choice(len(chances), p=chances / chances.sum())]

    def learn(self, kind: Kind, gain: float, seconds: float, setting_up: float) -> None:
        kind.gain = _MEMORY * kind.gain + (1 - _MEMORY) * gain
        kind.seconds += (1 - _MEMORY if kind.seconds else 1) * (seconds + setting_up - kind.seconds)
        growth = np.clip((self.seconds / seconds) ** 0.2, 0.8, 1.2)
        kind.size = float(np.clip(kind.size * growth, _LEAST_SIZE, max(_LEAST_SIZE, self.is_whole.sum())))
        # Once small changes stop paying, larger ones are worth their time.
        self.seconds = max(self.least_seconds, self.seconds * (0.9 if gain else 1.03))
        self.failures = 0 if gain else self.failures + 1

    def free(self, kind: Kind, x: Vector, guides: Vector) -> Mask:
        """Patches round some of the variables in which the guides differ from x, or round any."""
        size = int(kind.size)
        seeds = np.flatnonzero(self.is_whole & (np.abs(guides - x) > 1e-6).any(axis=0))
        if not len(seeds):
            seeds = self._by_chance(x, self.is_whole, size)
        if not len(guides) or len(seeds) > size:
            seeds = self.draw.permutation(seeds)[: max(2, round(size ** self.draw.uniform(0.2, 1)))]
        free = np.zeros(len(x), dtype=bool)
        free[seeds] = True
        while (room := size - int((free & self.is_whole).sum())) > 0 and (beside := self._beside(free)).any():
            free[self.draw.permutation(np.flatnonzero(beside & self.is_whole))[:room]] = True
            free |= beside & self.is_real
        if room > 0:
            free[self._by_chance(x, self.is_whole & ~free, room)] = True
        if self.is_real.sum() <= _ALL_CONTINUOUS or kind.guide != "chance":
            return free | self.is_real
        for _ in range(2):
            free |= self._beside(free) & self.is_real
        return free

    def unrounded(self, relaxed: Vector) -> Mask:
        """The variables that a relaxed plan leaves fractional, those beside them, and the continuous ones."""
        free = self.is_whole & (np.abs(relaxed - np.round(relaxed)) > 1e-6)
        return free | self._beside(free) | self.is_real

    def _beside(self, free: Mask) -> Mask:
        return np.asarray(self.links.beside(free) & (self.is_whole | self.is_real))

    def _by_chance(self, x: Vector, among: Mask, count: int) -> Indices:
        """As many that are in use as that are not, since a swap needs one of each."""
        is_used = x > self.program.bounds.lower
        chances = np.where(is_used, 1 / max(1, (among & is_used).sum()), 1 / max(1, (among & ~is_used).sum()))
        places = np.flatnonzero(among)
        return places[np.argsort(self.draw.exponential(size=len(places)) / chances[places])[:count]]

"""Variables that only name a sum, as in `cost == fuel + 1e9 * unserved`.

Behind such a name a penalty is out of sight, and its equation is one that solvers cannot hold. So the sum takes the
variable's place, and the variable is worked out afterwards.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy.sparse as sp

from .implied import implied_once
from .outcome import Outcome
from .program import Bounds, Indices, Matrix, Program, Vector, row_extremes
from .session import Minimiser

# An equation with a coefficient this many times its variable's own is worth removing.
_STEEP = 1e5
_DEEPEST = 6


@dataclass(frozen=True)
class Definitions:
    """x = `sums` @ x + `constants`, where `sums` has nothing in the defined `columns`. `rows` define them."""

    columns: Indices
    rows: Indices
    sums: Matrix
    constants: Vector

    @classmethod
    def of(cls, program: Program) -> Definitions | None:
        """None unless a steep equation defines a variable."""
        matrix, b = program.matrix, program.bounds
        least, greatest = row_extremes(matrix, np.abs(matrix.data))
        is_equation = b.row_lower == b.row_upper
        if not program.is_linear or not (is_equation & (greatest > _STEEP * least)).any():
            return None
        entries = matrix.tocoo()
        entries.eliminate_zeros()
        i, j, a = entries.row, entries.col, entries.data
        may_be_named = ~program.integer[j] & (b.lower < b.upper)[j] & (np.abs(a) == 1)
        low, high = implied_once(entries, b)
        has_idle_bounds = (low >= b.lower[j] - 1e-9) & (high <= b.upper[j] + 1e-9)
        is_steep = greatest[i] > _STEEP
        steps, columns, rows = [], list[int](), list[int]()
        # From the outermost name inwards: each is in no other equation that is left.
        for _ in range(_DEEPEST):
            is_last = is_equation[i] & (np.bincount(j, is_equation[i], program.width)[j] == 1)
            is_open = np.isinf(b.lower[j]) | np.isinf(b.upper[j])
            found = np.flatnonzero(is_last & may_be_named & is_open & (has_idle_bounds | is_steep))
            found = found[np.unique(i[found], return_index=True)[1]]
            if not len(found):
                break
            is_equation[i[found]] = False
            steps.append(found)
            columns += j[found].tolist()
            rows += i[found].tolist()
        if not (greatest[rows] > _STEEP).any():
            return None
        sums, constants = sp.eye_array(program.width, format="csr"), np.zeros(program.width)
        for found in steps:
            places = sp.csr_array((a[found], (j[found], i[found])), shape=matrix.shape[::-1])
            step = sp.eye_array(program.width, format="csr") - places @ matrix
            sums, constants = sums @ step, constants + sums @ (places @ np.nan_to_num(b.row_lower))
        sums.eliminate_zeros()
        return cls(np.array(columns), np.array(rows), sums, constants)

    def plan(self, x: Vector) -> Vector:
        return np.asarray(self.sums @ x + self.constants)

    def bounds(self, program: Program, bounds: Bounds) -> Bounds:
        """Those of the program without the names. Each equation's row now holds its variable's bounds."""
        shift, own = program.matrix @ self.constants, bounds.copy()
        own.row_lower, own.row_upper = bounds.row_lower - shift, bounds.row_upper - shift
        sums = self.sums[self.columns]
        rising, falling = sums.maximum(0), sums.minimum(0)
        # A bound that the sum cannot pass anyway is left out, so that its steep row holds nothing.
        least = rising @ bounds.lower + falling @ bounds.upper
        most = rising @ bounds.upper + falling @ bounds.lower
        low = (bounds.lower - self.constants)[self.columns]
        high = (bounds.upper - self.constants)[self.columns]
        own.row_lower[self.rows] = np.where(least < low, low, -np.inf)
        own.row_upper[self.rows] = np.where(most > high, high, np.inf)
        own.lower[self.columns] = own.upper[self.columns] = 0.0
        return own

    def removed_from(self, program: Program) -> Program:
        is_kept = np.ones(program.height)
        is_kept[self.rows] = 0.0
        entries = (np.ones(len(self.rows)), (self.rows, self.columns))
        names = sp.csr_array(entries, shape=program.matrix.shape)
        matrix = (sp.diags_array(is_kept) @ program.matrix + names) @ self.sums
        matrix.eliminate_zeros()
        matrix.sort_indices()
        return replace(program, matrix=sp.csr_array(matrix), bounds=self.bounds(program, program.bounds))


class DefinedSession:
    def __init__(
        self, program: Program, definitions: Definitions, opener: Callable[[Program], Minimiser]
    ) -> None:
        self.program, self.definitions, self.opener = program, definitions, opener
        self.session = opener(definitions.removed_from(program))

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        named, cost, given = self.definitions, self.program.padded(cost), self.program.bounds
        bounds = bounds or given
        if any((side != given.row_lower)[named.rows].any() for side in (bounds.row_lower, bounds.row_upper)):
            return self.opener(self.program).minimise(cost, bounds, start)
        if start is not None and len(start) == len(cost):
            start = start.copy()
            start[named.columns] = 0.0
        outcome = self.session.minimise(cost @ named.sums, named.bounds(self.program, bounds), start)
        outcome = replace(outcome, duals=None, met=list(map(named.plan, outcome.met)))
        outcome.bound += float(cost @ named.constants)
        if outcome.x is not None:
            outcome.x = np.clip(named.plan(outcome.x), bounds.lower, bounds.upper)
            outcome.value += float(cost @ named.constants)
        return outcome

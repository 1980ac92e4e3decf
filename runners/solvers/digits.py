"""Exact solves of whole-number rows and costs that have more digits than a solver can resolve.

Such a row is split as in long addition: one short row for each digit, joined by whole carries. With B the base,

    digit_k @ x + carry_k - B carry_(k+1) <= the limit's digit k

holds for some carries exactly when the long row does. A long cost is minimised a digit at a time, from the top.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

import numpy as np
import scipy.sparse as sp

from .choice import solver_for_digits
from .engine import Tuning
from .lattice import Multiples, whole_multiples
from .outcome import Outcome, SolverError, Status
from .penalties import PenaltySession
from .program import Bounds, Indices, Program, Vector, extent, row_extremes, without_rows
from .run import Run
from .session import Minimiser
from .whole_rows import WholeRows

# Decimal, so that a round penalty has one digit that is not 0.
_BASE = 10**4
# Solvers tell neighbouring whole numbers apart while coefficients stay under this many steps.
LONGEST_PLAIN = 10**6
_MOST_SESSIONS = 16


@dataclass(frozen=True)
class _LongRow:
    columns: Indices
    multiples: Multiples

    @classmethod
    def of(cls, values: Vector) -> _LongRow:
        return cls(columns := np.flatnonzero(values), whole_multiples(values[columns]))

    @cached_property
    def digits(self) -> Vector:
        """Digit by column, the lowest first. The top one may be larger than the base."""
        rest, digits = [abs(count) for count in self.multiples.counts], []
        while max(rest) >= 10 * _BASE:
            digits.append([count % _BASE for count in rest])
            rest = [count // _BASE for count in rest]
        signs = [1.0 if count > 0 else -1.0 for count in self.multiples.counts]
        return np.asarray(np.array([*digits, rest], dtype=float) * signs)

    @property
    def carries(self) -> int:
        return len(self.digits) - 1

    def total(self, x: Vector) -> int:
        """In steps."""
        return sum(c * int(v) for c, v in zip(self.multiples.counts, x[self.columns].tolist(), strict=True))

    def most_steps(self, limit: float, start: Vector | None) -> int:
        """Return a limit in steps. One that was summed from the start's terms admits it, whatever the round-off."""
        steps = self.multiples.in_steps(limit)
        if start is None or self.total(start) != steps + 1:
            return steps
        terms = np.abs(np.array(self.multiples.counts, dtype=float)) @ np.abs(start[self.columns])
        shortfall = steps + 1 - Fraction(limit) / self.multiples.step
        return steps + 1 if shortfall <= min(1e-3, 2.0**-50 * terms) else steps

    def split(self, steps: int) -> Vector:
        low = [steps // _BASE**place % _BASE for place in range(self.carries)]
        return np.array([*low, steps // _BASE**self.carries], dtype=float)

    def least_carries(self, x: Vector, limits: Vector) -> Vector:
        carries = [0.0]
        for total, limit in zip((self.digits @ x[self.columns])[:-1], limits, strict=False):
            carries.append(-((limit - total - carries[-1]) // _BASE))
        return np.array(carries[1:])

    def added_to(self, program: Program) -> Program:
        """The program with this row's carries and its short rows, which have no limits yet."""
        count, lower, upper = self.carries, [0.0], [0.0]
        rows = np.zeros((count + 1, program.width + count))
        rows[:, self.columns] = self.digits
        for row in rows[:-1]:
            least, most = extent(row, program.bounds)
            lower.append(np.floor((least + lower[-1]) / _BASE))
            upper.append(np.ceil((most + upper[-1]) / _BASE))
        rows[:, program.width :] = np.eye(count + 1, count, -1) - _BASE * np.eye(count + 1, count)
        return program.with_columns(count, lower[1:], upper[1:], integer=True).with_rows(rows)


def long_rows(program: Program) -> Indices:
    """Return the rows of integer columns in which a solver cannot be trusted to see one step."""
    matrix = program.matrix
    least, greatest = row_extremes(matrix, np.abs(matrix.data))
    is_long = greatest > LONGEST_PLAIN * least
    is_long[list(program.exact_rows)] = True
    whole_rows = WholeRows(program)
    is_long[whole_rows.rows[whole_rows.largest_in_steps > LONGEST_PLAIN]] = True
    has_continuous = abs(matrix) @ (~program.integer).astype(float) > 0
    return np.flatnonzero(is_long & ~has_continuous)


def is_long_cost(program: Program, cost: Vector, tuning: Tuning) -> bool:
    """Return whether a cost is one of integer columns that must be minimised digit by digit.

    Where exactness is not asked for, only a penalty among its coefficients makes it long.
    """
    sizes = np.abs(cost[cost != 0])
    # A front names its long objectives. Its other costs are long only by their tie-breaking terms.
    is_tie_breaking = tuning is Tuning.REPEATED and not program.exact_rows
    if is_tie_breaking or not len(sizes) or cost[~program.integer].any():
        return False
    if sizes.max() > LONGEST_PLAIN * sizes.min():
        return True
    return bool(program.exact_rows) and max(whole_multiples(sizes).counts) > LONGEST_PLAIN


class DigitSession:
    """Splits the rows of `long_rows`, and any long cost. A solve with nothing long is passed straight on."""

    def __init__(self, program: Program, run: Run, tuning: Tuning) -> None:
        self.program = program
        self.run = run
        self.tuning = tuning
        self.long = long_rows(program)
        self.sides: dict[tuple[int, int], _LongRow] = {}  # by row and sign; 1 is its upper side
        self.sessions: dict[object, Minimiser] = {}

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        cost, bounds = self.program.padded(cost), bounds or self.program.bounds
        aim = _LongRow.of(cost) if is_long_cost(self.program, cost, self.tuning) else None
        if aim is None and not len(self.long):
            return self._session((), []).minimise(cost, bounds, start)
        sides = [
            (row, sign, float(limit))
            for row in self.long.tolist()
            for sign, limit in ((1, bounds.row_upper[row]), (-1, -bounds.row_lower[row]))
            if limit < np.inf
        ]
        rows = [self._side(row, sign) for row, sign, _ in sides]
        if start is not None and not (len(start) == len(cost) and np.isfinite(start).all()):
            start = None
        limits = [row.split(row.most_steps(side[2], start)) for row, side in zip(rows, sides, strict=True)]
        key = tuple(side[:2] for side in sides)
        if aim is None:
            return self._solve(self._session(key, rows), rows, limits, cost, bounds, start)
        session = self._session((key, cost.tobytes()), [*rows, aim])
        if extent(cost, bounds)[0] == -np.inf and (endless := self._if_endless(cost, bounds)) is not None:
            return endless
        return self._by_digits(session, [*rows, aim], limits, cost, bounds, start)

    def _side(self, row: int, sign: int) -> _LongRow:
        if (row, sign) not in self.sides:
            self.sides[row, sign] = _LongRow.of(sign * self.program.matrix[[row]].toarray()[0])
        return self.sides[row, sign]

    def _session(self, key: object, rows: list[_LongRow]) -> Minimiser:
        if key not in self.sessions:
            if len(self.sessions) >= _MOST_SESSIONS:
                del self.sessions[next(iter(self.sessions))]
            program = without_rows(self.program, self.long) if len(self.long) else self.program
            for row in rows:
                program = row.added_to(program)
            solver = solver_for_digits(self.run) if program.width > self.program.width else ""
            self.sessions[key] = PenaltySession(program, self.run, self.tuning, solver)
        return self.sessions[key]

    def _if_endless(self, cost: Vector, bounds: Bounds) -> Outcome | None:
        """A tree search could follow the low digits downhill for ever, but the LP sees where they lead."""
        lp = PenaltySession(self.program.relaxed(), self.run, self.tuning)
        if lp.minimise(cost, bounds).status is not Status.UNBOUNDED:
            return None
        any_plan = self.minimise(np.zeros_like(cost), bounds)
        return any_plan if any_plan.x is None else Outcome(Status.UNBOUNDED)

    def _solve(
        self,
        session: Minimiser,
        rows: list[_LongRow],
        limits: list[Vector],
        cost: Vector,
        bounds: Bounds,
        start: Vector | None,
    ) -> Outcome:
        width, own = self.program.width, session.program.bounds.copy()
        own.lower[:width], own.upper[:width] = bounds.lower, bounds.upper
        own.row_lower[: self.program.height] = bounds.row_lower
        own.row_upper = np.concatenate([bounds.row_upper, *limits])
        own.row_lower[self.long], own.row_upper[self.long] = -np.inf, np.inf
        known = self.program.bounds
        if (bounds.lower < known.lower).any() or (bounds.upper > known.upper).any():
            own.lower[width:], own.upper[width:] = -np.inf, np.inf
        if start is not None:
            carries = [row.least_carries(start, limit) for row, limit in zip(rows, limits, strict=True)]
            start = np.concatenate([start, *carries])
        outcome = session.minimise(cost, own, start)
        x = None if outcome.x is None else outcome.x[:width]
        return replace(outcome, x=x, duals=None, met=[plan[:width] for plan in outcome.met])

    def _by_digits(
        self,
        session: Minimiser,
        rows: list[_LongRow],
        limits: list[Vector],
        cost: Vector,
        bounds: Bounds,
        x: Vector | None,
    ) -> Outcome:
        aim, met, bound = rows[-1], list[Vector](), -math.inf
        first = session.program.height - len(aim.digits)
        held = np.append(np.full(aim.carries, _BASE - 1.0), np.inf)
        for place in reversed(range(len(held))):
            is_top = place == aim.carries
            if x is None or is_top or aim.split(aim.total(x))[place]:
                digit = sp.csr_array(session.program.matrix[[first + place]]).toarray()[0]
                outcome = self._solve(session, rows, [*limits, held], digit, bounds, x)
                met += outcome.met
                if outcome.x is None and is_top:
                    return Outcome(outcome.status)
                if outcome.x is None and outcome.status is not Status.STOPPED:
                    raise SolverError(f"{self.run.solver} lost the plan that it had found")
                x = x if outcome.x is None else outcome.x
                if is_top:
                    bound = outcome.bound * float(aim.multiples.step * _BASE**place)
                if outcome.status is not Status.OPTIMAL:
                    assert x is not None
                    return Outcome(Status.FEASIBLE, x, float(cost @ x), min(bound, float(cost @ x)))
            assert x is not None
            held[place] = aim.split(aim.total(x))[place]
        assert x is not None
        return Outcome(Status.OPTIMAL, x, float(cost @ x), float(cost @ x), met=met)

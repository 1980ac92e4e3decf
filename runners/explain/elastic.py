"""A program whose limits may give way, at a price. It keeps its integers."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..problem.problem import Limit
from ..solvers.engine import Tuning
from ..solvers.linear_session import session_with_duals
from ..solvers.opening import open_session
from ..solvers.outcome import Outcome, Status
from ..solvers.program import Bounds, Program, Vector
from ..solvers.run import Run
from ..solvers.watchdog import OutOfTime


class Elastic:
    """Limit i has row `rows[i]`, and two columns by which its bound falls and rises."""

    def __init__(self, program: Program, limits: list[Limit], run: Run) -> None:
        self.given, self.limits, self.run, count = program, limits, run, len(limits)
        program, self.rows = _with_bounds_as_rows(program, limits)
        self.first = program.width
        self.may_move = np.concatenate(
            [
                np.isfinite(sides[self.rows]) & [limit.side != other for limit in limits]
                for sides, other in ((program.bounds.row_lower, "upper"), (program.bounds.row_upper, "lower"))
            ]
        )
        entries = np.repeat([1.0, -1.0], count), (np.tile(self.rows, 2), np.arange(2 * count))
        matrix = sp.hstack([program.matrix, sp.csr_array(entries, (program.height, 2 * count))], format="csr")
        self.program = replace(program.with_columns(2 * count), matrix=matrix)
        self.session = open_session(self.program, run, Tuning.SINGLE)
        sizes = np.abs([limit.value for limit in limits])
        # A change counts as a share of its limit.
        self.sizes = np.where(sizes > 0, sizes, np.median(sizes[sizes > 0]) if sizes.any() else 1.0)
        # Opening what is shut is better advice than giving up all that would pass through it.
        is_shut = [limit.remedy is not None for limit in limits]
        self.sizes[is_shut] = sizes.max() + np.array([limit.threshold for limit in limits])[is_shut]

    def _bounds(self, kept: Collection[int], soft: Collection[int]) -> Bounds:
        places, bounds = np.arange(len(self.limits)), self.program.bounds.copy()
        is_firm = np.isin(places, list(kept)) & ~np.isin(places, list(soft))
        bounds.upper[self.first :] = np.where(self.may_move & ~np.tile(is_firm, 2), np.inf, 0.0)
        return bounds

    def _cost(self, soft: Collection[int], sizes: Vector) -> Vector:
        weights = np.isin(np.arange(len(self.limits)), list(soft)) / sizes
        return np.concatenate([np.zeros(self.first), weights, weights])

    def _ended(self, outcome: Outcome) -> Outcome:
        if outcome.status is Status.STOPPED:
            raise OutOfTime
        return outcome

    def can_meet(self, kept: Collection[int]) -> bool:
        """Whether some plan meets these limits, whatever becomes of the others."""
        return self._ended(self.session.minimise(np.zeros(0), self._bounds(kept, ()))).x is not None

    def least_change(
        self, kept: Collection[int], soft: Collection[int], relative: bool = True
    ) -> dict[int, float] | None:
        """How far the soft limits must move for a plan to meet all that are kept; None if that is not enough."""
        cost = self._cost(soft, self.sizes if relative else np.ones(len(self.sizes)))
        if (x := self._ended(self.session.minimise(cost, self._bounds(kept, soft))).x) is None:
            return None
        # From the decisions, since the solver's own limit for a change is true only to its tolerance.
        x[self.first :], b = 0.0, self.program.bounds
        activity = self.program.activity(x)
        beyond = (activity - np.clip(activity, b.row_lower, b.row_upper))[self.rows]
        noise = (abs(self.program.matrix) @ (np.abs(x) * np.where(self.program.integer, 1e-14, 1e-10)))[
            self.rows
        ]
        falls, rises = self.may_move.reshape(2, -1)
        is_moved = (np.abs(beyond) > noise) & np.where(beyond > 0, rises, falls)
        return {i: self.limits[i].sign * float(beyond[i]) for i in soft if is_moved[i]}

    def suspects(self, kept: Collection[int]) -> list[int]:
        """Of limits in conflict, those that the LP relaxation's duals blame; all, if it can meet them."""
        if not self.program.is_linear:
            return list(kept)
        session = session_with_duals(self.program.relaxed(), self.run)
        outcome = self._ended(session.minimise(self._cost(kept, self.sizes), self._bounds(kept, kept)))
        if outcome.duals is None or outcome.value <= 1e-7:
            return list(kept)
        blamed = [i for i in kept if abs(outcome.duals[self.rows[i]]) * self.sizes[i] > 1e-9]
        return list(kept) if self.can_meet(blamed) else blamed

    def irreducible(
        self, suspects: list[int], given: tuple[int, ...] = (), is_new: bool = False
    ) -> list[int]:
        """Suspects that conflict with what is given, none of which can be spared (Junker's QuickXplain)."""
        if is_new and not self.can_meet(given):
            return []
        if len(suspects) <= 1:
            return suspects
        first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        of_second = self.irreducible(second, (*given, *first), True)
        return self.irreducible(first, (*given, *of_second), bool(of_second)) + of_second


def _with_bounds_as_rows(program: Program, limits: list[Limit]) -> tuple[Program, list[int]]:
    """Only rows can stretch, so each limit on a column becomes one."""
    on_columns = [limit for limit in limits if not limit.is_row]
    bounds, added = program.bounds.copy(), iter(range(program.height, program.height + len(on_columns)))
    lower = [bounds.lower[f.place] if f.side == "lower" else -np.inf for f in on_columns]
    upper = [bounds.upper[f.place] if f.side == "upper" else np.inf for f in on_columns]
    for limit in on_columns:
        if limit.side == "lower":
            bounds.lower[limit.place] = 0.0 if limit.value > 0 else -np.inf
        elif bounds.upper[limit.place] == limit.value or limit.value < 1:  # not a binary's own 1
            bounds.upper[limit.place] = np.inf
    units = sp.eye_array(program.width, format="csr")[np.array([f.place for f in on_columns], dtype=int)]
    return program.within(bounds).with_rows(units, lower, upper), [
        f.place if f.is_row else next(added) for f in limits
    ]

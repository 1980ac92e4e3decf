"""Solves at the answer's own size, where a cost or a row has a penalty that dwarfs its other terms.

A solver's tolerances follow the largest coefficient, whether or not the plan pays it. So

- a row's limit shrinks the units of the columns that it holds near 0;
- a mixed-integer cost is capped on the columns that the plan does not use, if they dwarf the plan;
- an LP whose duals fail their check is solved again on what its large prices leave open (iterative refinement:
  Gleixner, Steffy and Wolter).
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .certificates import Slackness
from .choice import solver_with_duals
from .engine import Tuning
from .implied import implied_bounds
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Mask, Matrix, Program, Vector, row_extremes, without_rows
from .run import Run
from .scaling import Scaling, scaling_of, significant_entries
from .session import OPTIMALITY, Session, own_size

# Scaled coefficients further apart than this make a row or a cost wide. Scaling has halved a row's exponent.
_WIDE_ROW, _WIDE_COST = 1e4, 1e5
# Units change in steps of this factor, so that like solves share a session.
_COARSENESS = 2.0**6
_LARGEST_LIMIT = 2.0**22
_MOST_SESSIONS = 12
_REFINEMENTS = 4
# A price is wrong if it is out by more than this share of the least cost. It is the solvers' own tolerance.
DUAL_TOLERANCE = 1e-7
_GROSS_ERROR = 1e-4  # of the largest cost
# A coefficient dwarfs a plan if one unit of it is this many times all of the plan's terms.
_DWARFED = 1e3


def is_wide_cost(cost: Vector, bounds: Bounds, units: Vector) -> bool:
    """Return whether the costs of the columns that can move are too far apart for one tolerance."""
    sizes = np.abs(cost * units)[(cost != 0) & (bounds.lower < bounds.upper)]
    return bool(len(sizes) and sizes.max() > _WIDE_COST * sizes.min())


class PenaltySession:
    """Minimises costs in units that suit each solve's limits. `wide` marks the rows that have a penalty."""

    def __init__(self, program: Program, run: Run, tuning: Tuning, solver: str = "") -> None:
        self.program, self.run, self.tuning, self.solver = program, run, tuning, solver
        self.scaling = scaling_of(program)
        matrix = significant_entries(program)
        sizes = np.abs(matrix.data) * self.scaling.columns[matrix.indices]
        least, greatest = row_extremes(matrix, sizes)
        self.wide: Mask = greatest > _WIDE_ROW * least
        self.heavy: Mask = np.zeros(program.width, dtype=bool)
        self.heavy[matrix.indices[sizes > _WIDE_ROW * np.repeat(least, np.diff(matrix.indptr))]] = True
        self.sessions: dict[object, Session] = {}

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        cost, bounds = self.program.padded(cost), bounds or self.program.bounds
        session, bounds = self._within(bounds, self.solver or self.run.solver)
        is_wide = is_wide_cost(cost, bounds, session.scaling.columns)
        is_lp = not self.program.integer.any()
        if is_wide and is_lp and not session.engine_class.gives_duals:
            session, bounds = self._within(bounds, solver_with_duals(self.run))
        outcome = session.minimise(cost, bounds, start)
        if outcome.status is not Status.OPTIMAL or not cost.any():
            return outcome
        if not is_lp:
            return _capped(session, cost, bounds, outcome) if is_wide else outcome
        # Checking the duals takes as long as one of a search's many small solves, which have ordinary costs.
        if is_wide or self.tuning is not Tuning.REPEATED:
            return _refined(session, cost, bounds, outcome)
        return outcome

    def _within(self, bounds: Bounds, solver: str) -> tuple[Session, Bounds]:
        """A session in units that suit these limits, and the bounds with the heavy integers that they fix."""
        program, units = self.program, self.scaling.columns
        limits = np.abs(np.nan_to_num([bounds.row_lower, bounds.row_upper], posinf=0, neginf=0)).max(axis=0)
        idle = self.wide & np.isinf(bounds.row_lower) & np.isinf(bounds.row_upper)
        if self.wide.any():
            tight = implied_bounds(program, bounds)
            reach = np.maximum(np.abs(tight.lower), np.abs(tight.upper))
            reach[~self.heavy | (bounds.lower > 0) | (bounds.upper < 0)] = np.inf
            is_small = ~program.integer & (reach * _COARSENESS < units)
            units = np.where(is_small & (reach > 0), _stepped(np.clip(reach, 1e-300, 1e300)), units)
            unused = reach == 0
            bounds = bounds.fixing(unused, np.zeros(len(units)))
        else:
            unused = np.zeros(program.width, dtype=bool)
        is_large = self.wide & (limits * self.scaling.rows > _LARGEST_LIMIT)
        most = np.where(is_large, _LARGEST_LIMIT / _stepped(np.maximum(limits, 1e-300)), np.inf)
        key = solver, units.tobytes(), unused.tobytes(), idle.tobytes(), most.tobytes()
        if key not in self.sessions:
            if len(self.sessions) >= _MOST_SESSIONS:
                del self.sessions[next(iter(self.sessions))]
            scaling = self.scaling
            if idle.any() or unused.any() or is_large.any() or (units != scaling.columns).any():
                kept = _without_traces(program.matrix, units * ~unused, unused | (units < scaling.columns))
                program = without_rows(replace(program, matrix=kept, bounds=bounds), np.flatnonzero(idle))
                own = scaling_of(program)
                units = np.where(units < scaling.columns, units, own.columns)
                scaling = Scaling(np.minimum(scaling_of(program, units).rows, most), units)
            self.sessions[key] = Session(program, self.run, self.tuning, solver, scaling)
        return self.sessions[key], bounds


def _without_traces(matrix: Matrix, units: Vector, is_held: Mask) -> Matrix:
    """Leave out the entries of columns held so near 0 that they are nothing beside the rest of their row."""
    sizes, kept = np.abs(matrix.data) * units[matrix.indices], matrix.copy()
    greatest = np.repeat(row_extremes(matrix, sizes)[1], np.diff(matrix.indptr))
    kept.data[is_held[matrix.indices] & (sizes <= 1e-11 * greatest)] = 0.0
    return kept


def _stepped(sizes: Vector) -> Vector:
    """The next powers of the coarseness."""
    return np.asarray(_COARSENESS ** np.ceil(np.log2(sizes) / np.log2(_COARSENESS)))


def _capped(session: Session, cost: Vector, bounds: Bounds, outcome: Outcome) -> Outcome:
    """Check a mixed-integer optimum by solving again with the penalties that it does not pay made smaller.

    A cost that is capped where it pushes a column to a bound is nowhere higher. So a plan that is best under the
    caps, and pays none of them, is best without them.
    """
    units = session.scaling.columns
    cheap_ends = np.where(cost > 0, bounds.lower, bounds.upper)
    sizes = np.abs(cost * units)
    least = sizes[sizes > 0].min()
    may_cap = np.isfinite(cheap_ends)
    for _ in range(_REFINEMENTS):
        x = outcome.plan
        may_cap &= x == cheap_ends
        is_paid = x != cheap_ends
        cap = 100 * max(least, sizes[is_paid].max(initial=0.0))
        # Beside a plan of its own size, a large cost is no penalty, and hides nothing that the proof claims.
        dwarfing = max(100 * cap, _DWARFED * float(np.abs(cost[is_paid]) @ np.abs(x[is_paid])))
        if not (may_cap & (sizes > dwarfing)).any():
            break
        is_capped = may_cap & (sizes > 100 * cap)
        try:
            again = session.minimise(np.where(is_capped, np.sign(cost) * cap / units, cost), bounds, x)
            # The penalties may have hidden a small gain without end. Only a ray that pays none of them shows that.
            if again.status is Status.UNBOUNDED:
                has_ray = session.ray(cost, bounds.fixing(is_capped, x)) is not None
                return again if has_ray else outcome
        except SolverError:
            again = Outcome(Status.STOPPED)
        if again.status is not Status.OPTIMAL:
            return replace(outcome, status=Status.FEASIBLE, bound=outcome.value - OPTIMALITY * sizes.max())
        is_now_paid = again.plan != cheap_ends
        if (is_capped & is_now_paid).any():
            may_cap &= ~(is_capped & is_now_paid)
            least = cap
            continue
        value = float(cost @ again.plan)
        outcome = replace(again, value=value, bound=value, met=outcome.met + again.met)
        if sizes[is_now_paid].max(initial=0.0) > 1e-4 * cap:
            break
    return outcome


def _refined(session: Session, cost: Vector, bounds: Bounds, outcome: Outcome) -> Outcome:
    """Check an LP's optimum by its duals. While some are wrong, solve again on what the large ones leave open."""
    program = session.program
    width = program.width
    scaled_costs = np.abs(cost * session.scaling.columns)
    least = scaled_costs[scaled_costs > 0].min()
    for _ in range(_REFINEMENTS):
        if outcome.duals is None:
            return outcome
        slackness = Slackness.of(program, session.scaling, cost, bounds, outcome.plan, outcome.duals)
        if slackness.largest_error <= DUAL_TOLERANCE * least:
            return outcome

        lower = np.append(bounds.lower, bounds.row_lower)
        upper = np.append(bounds.upper, bounds.row_upper)
        is_certain = np.abs(slackness.prices) > 1e4 * slackness.largest_error
        is_held = slackness.is_at_end & (is_certain | (lower == upper))
        lower = np.where(is_held, slackness.ends, lower)
        upper = np.where(is_held, slackness.ends, upper)
        face = Bounds(lower[:width], upper[:width], lower[width:], upper[width:])
        held_duals = np.where(is_held[width:], outcome.duals, 0.0)
        open_cost = slackness.reduced_costs + (outcome.duals - held_duals) @ program.matrix
        try:
            again = session.minimise(np.where(is_held[:width], 0.0, open_cost), face)
            # The open cost has lost digits, so only a ray for the true cost shows that the LP is unbounded.
            if again.status is Status.UNBOUNDED and session.ray(cost, bounds) is not None:
                return again
        except SolverError:
            break
        if again.duals is None:
            break
        value = float(cost @ again.plan)
        if value > outcome.value + OPTIMALITY * own_size(cost, outcome.plan, session.scaling.columns):
            break
        outcome = replace(again, value=value, bound=value, duals=held_duals + again.duals)
    if slackness.largest_error > _GROSS_ERROR * scaled_costs.max():
        # No penalty explains so large an error, so the solver's proof counts for nothing.
        return replace(outcome, status=Status.FEASIBLE, bound=-np.inf, is_blurred=True)
    return replace(outcome, is_blurred=True)

"""Bilinear programs on linear solvers: successive linearisation for plans, relaxations for a bound."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass, field, replace

import numpy as np
import scipy.sparse as sp

from .bilinear import Envelope, scale_bilinear, tangent
from .engine import Tuning
from .linear_session import LinearSession
from .outcome import Outcome, SolverError, Status
from .program import Bounds, Program, Vector
from .run import Run
from .session import Session
from .verify import Verifier

# A plan is kept when it breaks no row by more than this share of the plan check's tolerance.
_CLEAN = 0.02
_MOST_STEPS = 60
_PENALTIES = (1.0, 1e2, 1e4)
_CLOSE_ENOUGH = 5e-4
# How many boxes are split in search of a better plan, and of any plan.
_SPLITS, _SPLITS_WITHOUT_PLAN = 8, 200


@dataclass(order=True)
class _Box:
    """A part of the search space in scaled units, with the optimum of its relaxation."""

    bound: float
    bounds: Bounds = field(compare=False)
    point: Vector | None = field(compare=False)


class Linearised:
    """Its plans keep the true products but are never called optimal. Its bounds and `infeasible` are proved."""

    def __init__(self, program: Program, run: Run, tuning: Tuning = Tuning.SINGLE) -> None:
        self.program, self.run, self.tuning = program, run, tuning
        self.scaled, self.scaling = scale_bilinear(program)
        self.verifier = Verifier(program, self.scaling)
        self.envelope = Envelope(self.scaled)
        self.factors = np.union1d(program.products.first, program.products.second)
        self.curved = np.unique(program.products.row)

    def minimise(self, cost: Vector, bounds: Bounds | None = None, start: Vector | None = None) -> Outcome:
        cost, bounds = self.program.padded(cost), bounds or self.program.bounds
        size = float(np.abs(cost * self.scaling.columns).max()) or 1.0
        unit_cost = cost * self.scaling.columns / size
        best = Outcome(Status.STOPPED)

        def keep(x: Vector | None) -> None:
            if x is not None and cost @ x < best.value:
                best.status, best.x, best.value = Status.FEASIBLE, x, float(cost @ x)

        def is_settled(box: _Box) -> bool:
            return best.x is not None and best.value - box.bound * size <= _CLOSE_ENOUGH * abs(best.value)

        most_splits = _SPLITS
        if start is not None and len(start) == len(cost) and self.verifier.accepts(start, bounds):
            keep(start)
            keep(self._descend(unit_cost, bounds, start / self.scaling.columns))
            most_splits = 0
        boxes = self._relaxed(unit_cost, self.scaling.bounds(bounds), -math.inf)
        for splits in range(_SPLITS_WITHOUT_PLAN):
            if not boxes or (point := boxes[0].point) is None or is_settled(boxes[0]):
                break
            if splits % _SPLITS == 0:
                keep(self._descend(unit_cost, bounds, point[: self.program.width]))
            if best.x is not None and (splits >= most_splits or is_settled(boxes[0])):
                break
            box = heapq.heappop(boxes)
            for half in self._halves(box.bounds, point):
                for part in self._relaxed(unit_cost, half, box.bound):
                    heapq.heappush(boxes, part)
        if boxes:
            best.bound = min(boxes[0].bound * size, best.value)
        is_cut_short = self.run.budget.cut_short  # also by a limit among the solver's options
        if best.x is not None or (boxes and (is_cut_short or self.run.budget.must_stop())):
            return best
        if not boxes:
            return Outcome(Status.INFEASIBLE)
        raise SolverError(
            f"successive linearisation with {self.run.solver} found no plan, and no proof that there is none; "
            "use the solver scip"
        )

    def _relaxed(self, cost: Vector, bounds: Bounds, known: float) -> list[_Box]:
        """The box, unless its relaxation proves it empty."""
        relaxation = self.envelope.relaxation(bounds)
        if (relaxation.bounds.lower > relaxation.bounds.upper).any():
            return []
        # An empty box may become part of a proof, so it needs the evidence that this session asks for.
        outcome = LinearSession(relaxation, self.run, self.tuning).minimise(cost)
        if outcome.status is Status.INFEASIBLE:
            return []
        width, implied = self.program.width, relaxation.bounds
        bounds = replace(bounds, lower=implied.lower[:width], upper=implied.upper[:width])
        return [_Box(max(known, outcome.bound), bounds, outcome.x)]

    def _halves(self, bounds: Bounds, point: Vector) -> tuple[Bounds, Bounds]:
        """Split the wider factor of the product that the relaxation gets most wrong."""
        worst = self.envelope.errors(point).argmax()
        pair = self.envelope.first[worst], self.envelope.second[worst]
        column = max(pair, key=lambda j: (bounds.upper[j] - bounds.lower[j]) / (1 + abs(point[j])))
        low, high, cut = bounds.lower[column], bounds.upper[column], point[column]
        if math.isfinite(high - low):
            cut = 0.75 * cut + 0.25 * (low + high) / 2
        below, above = bounds.copy(), bounds.copy()
        below.upper[column] = above.lower[column] = cut
        return below, above

    def _descend(self, cost: Vector, bounds: Bounds, x: Vector) -> Vector | None:
        """From a scaled point that keeps the linear rows to a locally best plan, in the program's units."""
        program = self.scaled.within(self.scaling.bounds(bounds))
        for penalty in _PENALTIES:
            x = self._penalised_minimum(program, cost, penalty, x)
            plan = self.verifier.tidy(x * self.scaling.columns, bounds)
            if self.verifier.accepts(plan, bounds, _CLEAN):
                return plan
        return None

    def _penalised_minimum(self, program: Program, cost: Vector, penalty: float, x: Vector) -> Vector:
        """Trust-region steps on cost + penalty x the amount by which the bilinear rows are broken."""

        def broken(point: Vector) -> float:
            activity, b = program.activity(point), program.bounds
            return float(
                np.maximum(b.row_lower - activity, activity - b.row_upper)[self.curved].clip(0).sum()
            )

        def merit(point: Vector) -> float:
            return float(cost @ point) + penalty * broken(point)

        radius = 1.0
        for _ in range(_MOST_STEPS):
            step = self._step(program, cost, penalty, x, x, radius)
            if step.x is None:
                break
            trial, promised = step.x[: len(x)], merit(x) - step.value
            if promised < 1e-6 and broken(x) < 1e-8:
                break
            if promised < 1e-8 * penalty:
                return min(x, trial, key=merit)
            if merit(x) - merit(trial) < 0.5 * promised:
                # A good step along a curved row leaves it slightly; allow for that before judging the step.
                corrected = self._step(program, cost, penalty, x, trial, radius).x
                trial = trial if corrected is None else min(trial, corrected[: len(x)], key=merit)
            gained = merit(x) - merit(trial)
            length = float((np.abs(trial - x) / (1 + np.abs(x)))[self.factors].max())
            if gained < 0.25 * promised:
                radius = min(radius, length) / 4
            elif gained > 0.75 * promised:
                radius = max(radius, 2 * length)
            if gained > 0:
                x = trial
            if radius < 1e-8:
                break
        return x

    def _step(
        self, program: Program, cost: Vector, penalty: float, x: Vector, through: Vector, radius: float
    ) -> Outcome:
        """The best point near x, with the slopes of the rows at x and their values at `through`."""
        linear, count = tangent(program, x), len(self.curved)
        b, near = linear.bounds.copy(), self.factors
        curvature = program.products.values(through - x)
        shift = np.bincount(program.products.row, curvature, program.height)
        b.row_lower, b.row_upper = b.row_lower - shift, b.row_upper - shift
        reach = radius * (1 + np.abs(x[near]))
        b.lower[near] = np.maximum(b.lower[near], x[near] - reach)
        b.upper[near] = np.minimum(b.upper[near], x[near] + reach)
        slack = sp.csr_array((np.ones(count), (self.curved, np.arange(count))), shape=(program.height, count))
        elastic = replace(
            linear.within(b).with_columns(2 * count),
            matrix=sp.hstack([linear.matrix, slack, -slack], format="csr"),
        )
        try:
            return Session(elastic, self.run, self.tuning).minimise(np.r_[cost, np.full(2 * count, penalty)])
        except SolverError:  # a step too fine for the solver ends the descent; its result is checked anyway
            return Outcome(Status.STOPPED)

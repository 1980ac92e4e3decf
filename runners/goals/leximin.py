"""Leximin: make the worst of several values as good as it can be, then the next worst, and so on."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import scipy.sparse as sp

from ..solvers.linear_session import session_with_duals
from ..solvers.outcome import SolverError, Status
from ..solvers.program import Matrix, Vector, widened
from ..solvers.verify import EASINGS
from .stages import Stages

# The duals of the values that hold the worst level sum to 1; less than this is noise.
_HOLDING = 1e-7


def leximin(stages: Stages, values: Matrix, constants: Vector) -> bool:
    """Lower the greatest of values @ x + constants, then the next. False if one can fall without end."""
    program = stages.program
    is_convex = not program.integer.any() and program.is_linear
    return (_by_saturation if is_convex else _by_partial_sums)(stages, values, constants)


def _by_saturation(stages: Stages, values: Matrix, constants: Vector) -> bool:
    """In an LP, a value with a non-zero dual is at the worst level in every optimum: settle it and go on."""
    unsettled = np.arange(len(constants))
    while len(unsettled):
        held = stages.program
        rows = sp.hstack([widened(values[unsettled], held.width), widened(-np.ones((len(unsettled), 1)), 1)])
        program = held.with_columns(1, -np.inf).with_rows(rows, upper=-constants[unsettled])
        session, bounds = session_with_duals(program, stages.run), program.bounds.copy()
        for easing in EASINGS:
            for row, size in stages.held.items():
                bounds.row_upper[row] += easing * size
            if (
                outcome := session.minimise(program.unit(held.width), bounds)
            ).status is not Status.INFEASIBLE:
                break
        if outcome.status is Status.UNBOUNDED:
            return False
        if outcome.status is Status.INFEASIBLE:
            raise SolverError(f"{stages.run.solver} lost the plan that it had found")
        if outcome.duals is None:
            stages.status = Status.FEASIBLE
            return True
        stages.x = outcome.plan[: held.width]
        weights = -outcome.duals[held.height :]
        holding = weights >= min(_HOLDING, weights.max())
        settled = widened(values[unsettled[holding]], held.width)
        stages.program = held.with_rows(settled, upper=settled @ stages.x)
        sizes = abs(settled) @ np.abs(stages.x)
        stages.held |= {held.height + k: float(size) for k, size in enumerate(sizes)}
        unsettled = unsettled[~holding]
    return True


def _by_partial_sums(stages: Stages, values: Matrix, constants: Vector) -> bool:
    """With integers, which value is worst may differ between optima. So minimise the sum of the k greatest,
    for each k in turn: it is the least k * r + sum_i max(0, value_i - r) (Ogryczak and Sliwinski)."""
    count = len(constants)
    for k in range(1, count + 1):
        if k > 1 and stages.is_unproved and stages.program.is_linear:
            return _without_proof(stages, values, constants)
        held, x = stages.program, stages.x
        rows = sp.hstack(
            [widened(values, held.width), widened(-np.ones((count, 1)), 1), -sp.eye_array(count)]
        )
        stages.program = held.with_columns(1, -np.inf).with_columns(count).with_rows(rows, upper=-constants)
        if x is not None:
            now = widened(values, len(x)) @ x + constants
            level = np.sort(now)[-k]
            stages.x = np.concatenate([held.padded(x), [level], np.maximum(0.0, now - level)])
        cost = np.concatenate([np.zeros(held.width), [k], np.ones(count)])
        if k == count:  # the plain sum, in which r could drift to any size
            stages.program, stages.x = held, x
            cost = np.asarray(values.sum(axis=0))
        (end,) = stages.minimise([cost])
        if end is Status.UNBOUNDED:
            return False
        if end is Status.STOPPED:
            break
    return True


def _without_proof(stages: Stages, values: Matrix, constants: Vector) -> bool:
    """Finish with bounded effort, where a search for each further value would take too long.

    The values are settled with the plan's whole numbers. Those may then change if that lowers some and raises none.
    """
    assert stages.x is not None
    whole = stages.program
    stages.program = whole.fixing_integers(stages.x)
    has_end = _by_saturation(stages, values, constants)
    bounds = replace(stages.program.bounds, lower=whole.bounds.lower, upper=whole.bounds.upper)
    stages.program = replace(stages.program, bounds=bounds, integer=whole.integer)
    return has_end and stages.minimise([np.asarray(values.sum(axis=0))]) != [Status.UNBOUNDED]

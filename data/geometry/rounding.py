"""Round measurements from a map to what they can mean, so that equal plots get equal figures.

Plain rounding is not enough, since two values that differ in the eighth digit may lie on either side of a
rounding boundary. So values that cannot be told apart are grouped first, and each group is rounded as one.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from .plane import Array

# No map tells apart sizes that differ by less than this share. It leaves five significant digits.
FINEST = 1e-4
# Sizes that differ by more than this share are never taken as equal.
COARSEST = 2e-3
# Plots are taken for multiples of one module if the smallest has at most so many modules, and the largest so many.
_MODULES_IN_SMALLEST = 10
_MODULES_IN_LARGEST = 100


def rounded(values: Array, tolerances: Array | float = FINEST) -> Array:
    """Return the measurements with one short value for each group that agrees within its relative tolerance."""
    result = np.array(values, dtype=float)
    positive = np.flatnonzero(result > 0)
    if not len(positive):
        return result
    order = positive[np.argsort(result[positive], kind="stable")]
    ascending = result[order]
    shares = np.broadcast_to(tolerances, result.shape)[order]

    starts = _group_starts(ascending, shares)
    counts = np.diff(starts, append=len(ascending))
    means = np.add.reduceat(ascending, starts) / counts
    # The scatter within a group shows how many of its digits are noise.
    scatter = (ascending[starts + counts - 1] - ascending[starts]) / means
    precisions = np.maximum(FINEST, scatter)

    figures = _as_multiples(means, np.minimum.reduceat(shares, starts), precisions[0])
    if figures is None:
        figures = _shortened(means, precisions)
    result[order] = np.repeat(figures, counts)
    return result


def distortions(drawn: Array, true: Array) -> Array:
    """Return for each size a relative tolerance that covers the true sizes of all that are drawn equal to it."""
    order = np.argsort(drawn)
    is_new_size = np.diff(np.log(drawn[order]), prepend=-np.inf) > 1e-7
    starts = np.flatnonzero(is_new_size)
    spreads = np.maximum.reduceat(true[order], starts) / np.minimum.reduceat(true[order], starts) - 1
    tolerances = np.zeros(len(drawn))
    # Without a margin, round-off could split a group that is exactly as wide as its tolerance.
    tolerances[order] = 1.1 * spreads[np.cumsum(is_new_size) - 1]
    return tolerances


def _group_starts(ascending: Array, shares: Array) -> NDArray[np.intp]:
    """Cut sorted values at their widest gaps until each group is within its tolerance, and say where each begins."""
    gaps = np.diff(np.log(ascending), prepend=-np.inf)
    is_start = gaps > shares
    while True:
        starts = np.flatnonzero(is_start)
        inner_gaps = np.where(is_start, 0.0, gaps)
        is_too_wide = np.add.reduceat(inner_gaps, starts) > np.minimum.reduceat(shares, starts)
        if not is_too_wide.any():
            return starts
        group = np.cumsum(is_start) - 1
        widest = np.maximum.reduceat(inner_gaps, starts)
        # To cut all the gaps that are nearly the widest takes far fewer rounds than one cut at a time.
        is_start |= is_too_wide[group] & (inner_gaps >= 0.8 * widest[group])


def _as_multiples(ascending: Array, shares: Array, precision: float) -> Array | None:
    """Return the values as whole multiples of one rounded module, or None if they have no common module.

    A double plot must be exactly two single ones, or plans would differ by the rounding itself.
    """
    for in_smallest in range(1, _MODULES_IN_SMALLEST + 1):
        module = ascending[0] / in_smallest
        multiples = np.round(ascending / module)
        if multiples[-1] > _MODULES_IN_LARGEST:
            break
        if (np.abs(multiples * module - ascending) <= shares * ascending).all():
            short_module = _shortened(np.array([module]), precision)
            return _shortened(multiples * short_module, 1e-12)
    return None


def _shortened(values: Array, precisions: Array | float) -> Array:
    """Round each value at the decimal place of its relative precision."""
    places = -np.floor(np.log10(values * precisions)).astype(int)
    return np.array(
        [round(value, place) for value, place in zip(values.tolist(), places.tolist(), strict=True)]
    )

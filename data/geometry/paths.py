"""Shapes as bare vertices, for drawing. Outlines in WKT are read here, so that the examples need no extra."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .plane import Array

_NUMBER = r"[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?"
_RING = rf"\(\s*{_NUMBER}\s+{_NUMBER}(?:\s*,\s*{_NUMBER}\s+{_NUMBER}){{3,}}\s*\)"
_RINGS = rf"\(\s*{_RING}(?:\s*,\s*{_RING})*\s*\)"
_OUTLINE = re.compile(
    rf"POLYGON\s*{_RINGS}|MULTIPOLYGON\s*\(\s*{_RINGS}(?:\s*,\s*{_RINGS})*\s*\)", re.I | re.A
)


@dataclass(frozen=True)
class Paths:
    """Rings or lines, end to end."""

    degrees: Array  # rows of (lon, lat)
    path: NDArray[np.intp]  # of each vertex
    owner: NDArray[np.intp]  # of each path
    are_rings: bool


def is_outline(text: str) -> bool:
    return bool(_OUTLINE.fullmatch(text))


def outline_paths(outlines: Sequence[object]) -> Paths:
    rings = [
        (owner, np.array(ring.replace(",", " ").split(), dtype=float).reshape(-1, 2))
        for owner, text in enumerate(outlines)
        for ring in re.findall(r"\(([^()]+)\)", str(text))
    ]
    path = np.repeat(np.arange(len(rings)), [len(ring) for _, ring in rings])
    return Paths(np.concatenate([ring for _, ring in rings]), path, np.array([own for own, _ in rings]), True)

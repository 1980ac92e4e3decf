"""Synthetic: the town of the `traffic` example, where drivers now choose their own routes."""

from __future__ import annotations

from . import traffic
from .common import Tables, settings

NOTE = traffic.NOTE


def tables() -> Tables:
    return traffic.tables() | {"settings": settings("traffic-equilibrium")}

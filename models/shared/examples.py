"""Helpers for writing examples."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd


def table(columns: str, rows: Iterable[Iterable[object]]) -> pd.DataFrame:
    return pd.DataFrame([list(row) for row in rows], columns=columns.split())


def settings(model: str, **values: object) -> pd.DataFrame:
    return table("setting value", {"model": model, **values}.items())


def outline(corners: Iterable[complex]) -> str:
    """From km as x + iy. Invented places lie at longitude and latitude 0, which is open sea."""
    ring = [f"{corner.real / 111.3195:.6f} {corner.imag / 110.5743:.6f}" for corner in corners]
    return f"POLYGON (({', '.join([*ring, ring[0]])}))"

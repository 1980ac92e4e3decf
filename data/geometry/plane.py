"""Longitude and latitude as km east and north. PROJ could do it, but a table with lon and lat needs no extra."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

DEGREES = "EPSG:4326"
_RADIUS, _SQUARED_ECCENTRICITY = 6378.137, 0.00669437999014  # of WGS 84


def are_degrees(spots: Array) -> bool:
    """Some files count longitude from 0 to 360."""
    return bool((np.abs(spots) <= [360.001, 90.001]).all())


def _in_space(degrees: Array) -> tuple[Array, Array]:
    """Each place from the Earth's centre, and the way up there."""
    lon, lat = np.radians(degrees).T
    up = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    across = _RADIUS / np.sqrt(1 - _SQUARED_ECCENTRICITY * up[:, 2:] ** 2)
    return across * up * [1, 1, 1 - _SQUARED_ECCENTRICITY], up


def middle(degrees: Array) -> tuple[float, float]:
    """Also of places on both sides of the date line."""
    x, y, z = _in_space(degrees)[1].mean(axis=0)
    return float(np.degrees(np.arctan2(y, x))), float(np.degrees(np.arctan2(z, np.hypot(x, y))))


def in_km(degrees: Array) -> Array:
    """Rows of (lon, lat) as (x, y), with true distances and bearings from their middle."""
    lon, lat = middle(degrees)
    (origin,), (up,) = _in_space(np.array([[lon, lat]]))
    east = np.array([-np.sin(np.radians(lon)), np.cos(np.radians(lon)), 0.0])
    away = _in_space(degrees)[0] - origin
    flat = np.column_stack([away @ east, away @ np.cross(up, east)])
    chord, reach = np.linalg.norm(away, axis=1), np.linalg.norm(flat, axis=1)
    radius = _RADIUS * np.sqrt(1 - _SQUARED_ECCENTRICITY) / (1 - _SQUARED_ECCENTRICITY * up[2] ** 2)
    arc = 2 * radius * np.arcsin(np.minimum(1.0, chord / (2 * radius)))
    return np.asarray(flat * (arc / np.where(reach > 0, reach, 1.0))[:, None])

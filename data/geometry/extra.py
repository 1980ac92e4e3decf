"""The libraries for maps, which not everyone installs."""

from __future__ import annotations

from importlib.util import find_spec

from ..errors import InputError


def require_gis() -> None:
    if not all(map(find_spec, ("shapely", "pyproj", "pyogrio"))):
        raise InputError(
            'maps need the extra gis; install it with pip install "planfront[gis]", or ".[gis]" in a checkout'
        )

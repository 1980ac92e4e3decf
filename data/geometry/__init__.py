"""Shapes on the Earth. `survey` and `touching` need the extra `gis`; the rest needs only NumPy."""

"""The same pictures as `linear`, after those of the goals."""

from .linear import pictures

__all__ = ["pictures"]

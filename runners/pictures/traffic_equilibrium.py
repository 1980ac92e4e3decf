"""The same pictures as `traffic`."""

from .traffic import pictures

__all__ = ["pictures"]

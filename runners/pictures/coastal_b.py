"""The same pictures as `coastal`."""

from .coastal import pictures

__all__ = ["pictures"]

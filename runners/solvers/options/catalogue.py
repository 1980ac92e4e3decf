"""What planfront must know of one solver's options, and how their values are read from text."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from fnmatch import fnmatchcase
from typing import ClassVar

from ..controls import Kind, Option, Value

# Why some options are refused.
CUTOFF = (
    "the solver sees scaled costs and several objectives in turn, so a cutoff or target would not mean what it "
    "says; limit the objective with the setting limit.NAME, or stop early with --gap"
)
OUTPUT = "planfront handles the solver's output; use --solver-log FILE"
FILES = (
    "the solver sees a scaled copy of the model, so its files would not match; use --start, --out or export"
)


class Refusal(Exception):
    """An option cannot be taken. The message says why, without the option's name."""


class Catalogue(ABC):
    """The options of one solver. The tables hold names, or patterns with `*`, and the first match counts.

    An option that no table lists is untrusted: it is passed on, but the solver's proofs no longer count.
    """

    refused: ClassVar[Mapping[str, str]] = {}  # with the reason
    kinds: ClassVar[Mapping[str, Kind]] = {}
    tolerances: ClassVar[Mapping[str, float]] = {}  # each is harmless up to this value

    @abstractmethod
    def names(self) -> Collection[str]:
        """Return the names of the solver's options."""

    @abstractmethod
    def value(self, name: str, text: str) -> Value:
        """Return the value that the text stands for, or raise Refusal if the solver would not take it."""

    def spelling(self, name: str) -> str | None:
        """Return the solver's own spelling of a name, or None if it has no such option."""
        return next((known for known in self.names() if known.lower() == name.lower()), None)

    def kind(self, name: str, value: Value) -> Kind:
        """Say what the option can do to a proof when it has this value."""
        if name in self.tolerances:
            return Kind.HARMLESS if float(value) <= self.tolerances[name] else Kind.UNTRUSTED
        matches = (kind for pattern, kind in self.kinds.items() if fnmatchcase(name, pattern))
        return next(matches, Kind.UNTRUSTED)

    def option(self, name: str, text: str) -> Option:
        """Return the checked option of a name in the solver's own spelling, or raise Refusal."""
        for pattern, reason in self.refused.items():
            if fnmatchcase(name, pattern):
                raise Refusal(reason)
        value = self.value(name, text)
        kind = self.kind(name, value)
        if kind in (Kind.RELATIVE_GAP, Kind.ABSOLUTE_GAP) and value == 0:
            kind = Kind.HARMLESS
        return Option(name, value, kind)


def all_of(kind: Kind, names: str) -> dict[str, Kind]:
    """Return a table that gives one kind to several names, which spaces separate."""
    return dict.fromkeys(names.split(), kind)


def read_flag(text: str) -> bool:
    """Read true or false, in any of the usual spellings."""
    if text.lower() in ("true", "on", "yes", "1"):
        return True
    if text.lower() in ("false", "off", "no", "0"):
        return False
    raise Refusal(f"expected true or false, found '{text}'")


def read_number(text: str, least: float = -math.inf, most: float = math.inf) -> float:
    """Read a number within a range."""
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    if math.isnan(number):
        raise Refusal(f"expected a number, found '{text}'")
    if number < least:
        raise Refusal(f"expected at least {least:g}, found {text}")
    if number > most:
        raise Refusal(f"expected at most {most:g}, found {text}")
    return number


def read_whole(text: str, least: float = -(2**31), most: float = 2**31 - 1) -> int:
    """Read a whole number within a range, which by default is that of C's int."""
    number = read_number(text, least, most)
    if not number.is_integer():
        raise Refusal(f"expected a whole number, found {text}")
    return int(number)

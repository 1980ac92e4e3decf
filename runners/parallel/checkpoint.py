"""A checkpoint: an append-only file of finished work, one JSON line for each piece.

The first line names the format, its version and a fingerprint of the problem. Every other line is a CRC-32 and
[key, value], so a line torn by a kill is noticed and its work is simply done again.

The first releases compiled some nonlinear terms and some limits wrongly, and their files have no `compiler` on the
first line. Such a file cannot be recognised by its fingerprint. It is kept as it is, and new work is added to it under
keys that start with the new fingerprint.
"""

from __future__ import annotations

import json
import zlib
from pathlib import Path
from typing import Any

from ...data.errors import InputError
from ...data.writing.files import atomic

_FORMAT, _VERSION = "planfront checkpoint", 1
_COMPILER = 2
_DONE_AGAIN = (
    "the checkpoint was stored by an earlier release, which compiled this kind of model less exactly, "
    "or it is of other data; so its work is kept but not used"
)


class OtherData(InputError):
    """The checkpoint is sound, but it was stored for another problem."""


class Checkpoint:
    """With no path it keeps nothing. `is_recompiled` says that the first releases may have compiled it otherwise."""

    def __init__(self, path: Path | None = None, fingerprint: str = "", is_recompiled: bool = False) -> None:
        self.path = path
        self.is_recompiled = is_recompiled
        self.prefix = ""  # of the keys in the file
        self.entries: dict[str, Any] = {}  # what earlier runs finished
        self.failure: str | None = None
        if path is None:
            return
        try:
            if path.exists() and path.stat().st_size:
                self._resume(path, fingerprint)
            else:
                path.parent.mkdir(parents=True, exist_ok=True)
                header = {
                    "format": _FORMAT,
                    "version": _VERSION,
                    "fingerprint": fingerprint,
                    "compiler": _COMPILER,
                }
                with atomic(path) as temporary:
                    temporary.write_bytes(json.dumps(header).encode() + b"\n")
        except OSError as error:
            raise InputError(f"cannot use the checkpoint {path}: {error.strerror or error}") from error

    def _resume(self, path: Path, fingerprint: str) -> None:
        with path.open("rb") as file:
            try:
                header = json.loads(line := file.readline(1000))
            except ValueError:
                header = None
            if not isinstance(header, dict) or header.get("format") != _FORMAT:
                raise InputError(f"{path} is not a planfront checkpoint; name another file")
            if header.get("version") != _VERSION:
                raise InputError(
                    f"the checkpoint {path} was written by a later planfront; upgrade to resume it"
                )
            if header.get("fingerprint") != fingerprint:
                if "compiler" in header or not self.is_recompiled:
                    raise OtherData(f"the checkpoint {path} is of other data or options; name another file")
                self.prefix = f"{fingerprint[:16]}/"
            for line in file:
                checksum, _, body = line.rstrip().partition(b" ")
                if checksum == b"%08x" % zlib.crc32(body) and body:
                    key, value = json.loads(body)
                    if key.startswith(self.prefix):
                        self.entries[key.removeprefix(self.prefix)] = value
        with path.open("ab") as appended:
            appended.write(b"" if line.endswith(b"\n") else b"\n")

    @property
    def warnings(self) -> list[str]:
        """What the user should be told of this file."""
        warnings = [_DONE_AGAIN] if self.prefix else []
        return warnings if self.failure is None else [*warnings, self.failure]

    def keep(self, key: str, value: Any) -> None:
        """Record a piece of work. A full disk loses the checkpoint, but not the run."""
        if self.path is None or self.failure:
            return
        body = json.dumps([self.prefix + key, value], separators=(",", ":")).encode()
        try:
            with self.path.open("ab") as file:
                file.write(b"%08x %s\n" % (zlib.crc32(body), body))
        except OSError as error:
            self.failure = (
                f"the checkpoint {self.path} could not be kept up to date: {error.strerror or error}"
            )

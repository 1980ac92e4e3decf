"""A model with its checked data, before anything is built."""

from __future__ import annotations

import os
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from ...data.errors import InputError
from ...data.formats.book import Book
from ...data.tables.dataset import Dataset, Origin
from ...data.tables.load import load
from ...models.formulation import Formulation
from ...models.shared.goals.checks import check_all
from ...models.shared.goals.tables import GOALS, schema_of
from .packing import packed, unpacked

Overrides = Mapping[str, object]


def path_of(source: object) -> Path | None:
    return Path(source).expanduser().resolve() if isinstance(source, str | os.PathLike) else None


@dataclass(frozen=True)
class Input:
    """Checked tables, and what they were read from, so that they can be read again with changes."""

    book: Book
    overrides: Overrides
    formulation: Formulation
    dataset: Dataset
    path: Path | None = None

    @classmethod
    def read(cls, book: Book, formulation: Formulation, overrides: Overrides) -> Input:
        schema, check = schema_of(formulation), partial(check_all, formulation)
        rest = {name: value for name, value in overrides.items() if not name.strip().startswith("goals.")}
        implied = {}
        if len(rest) < len(overrides) and GOALS in schema.tables:
            # With no table of goals, each traded objective is one, and its levels may be set.
            with suppress(InputError):
                if not (plain := load(book, schema, rest)).has(GOALS.name):
                    implied[GOALS.name] = formulation.traded_objectives(plain)
        dataset = load(book, schema, overrides, check, implied)
        return cls(book, overrides, formulation, dataset)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"formulation": packed(self.formulation.for_results())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, formulation=unpacked(state["formulation"]))

    @property
    def settings(self) -> dict[str, Any]:
        """Those in force, with defaults and limits. A model that brings its own data shows only those given."""
        dataset, is_built = self.dataset, self.formulation.is_built
        shown = {name: value for name, value in dataset.settings.items() if value is not None}
        shown = {
            name: value for name, value in shown.items() if not is_built or dataset.has("settings", name)
        }
        return shown | {f"limit.{name}": value for name, value in dataset.limits.items()}

    def digest(self) -> str | None:
        """None for a model that brings its own data."""
        return None if self.formulation.is_built else self.dataset.digest()

    def changed(self, overrides: Overrides) -> Input:
        return replace(
            Input.read(self.book, self.formulation, {**self.overrides, **overrides}), path=self.path
        )

    def with_values(self, values: Mapping[Origin, float]) -> Input:
        """With other numbers in some cells. Raises InputError if the model would refuse them."""
        dataset = self.dataset.with_values(values)
        if problems := list(check_all(self.formulation, dataset)):
            raise InputError(problems)
        return replace(self, dataset=dataset)

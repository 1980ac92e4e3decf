"""The shapes of a table's rows, as the user gave them."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

from .extra import require_gis
from .paths import Paths, outline_paths

if TYPE_CHECKING:
    from .survey import Survey

Groups = tuple[tuple[int, ...], ...]


@dataclass(frozen=True, eq=False)
class Shapes:
    geometries: tuple[bytes | str | None, ...]  # WKB, or the WKT of an `outline`
    crs: str  # empty if the file has none
    _surveys: dict[Groups, Survey] = field(default_factory=dict, repr=False)

    def survey(self, groups: Groups | None = None) -> Survey:
        """With the shapes of each group as one. It is kept, since a sweep reads its input many times."""
        require_gis()
        from .survey import Survey  # noqa: PLC0415 (Shapely and PROJ)

        groups = tuple((place,) for place in range(len(self.geometries))) if groups is None else groups
        if groups not in self._surveys:
            self._surveys[groups] = Survey(self.geometries, self.crs, groups)
        return self._surveys[groups]


@dataclass(frozen=True, eq=False)
class RowShapes:
    """For each row of a table, its features."""

    shapes: Shapes
    groups: Groups | None = None  # None for outlines, which are one to a row

    @property
    def survey(self) -> Survey:
        return self.shapes.survey(self.groups)

    @cached_property
    def paths(self) -> Paths | None:
        """None for points."""
        return self.survey.paths() if self.groups else outline_paths(self.shapes.geometries)

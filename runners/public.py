"""The results as users get them: able to write, plot and show themselves."""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any, Self

from .output.files import fill, write
from .output.notebook import as_figure, as_html
from .output.words import headline
from .results import answers


class _Presented(answers.Answer):
    @classmethod
    def _of(cls, answer: answers.Answer) -> Self:
        presented = cls.__new__(cls)
        vars(presented).update(vars(answer))
        return presented

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write `.xlsx`, `.html`, `.json`, a map as `.gpkg` or `.geojson`, or with no suffix a folder of CSV files."""
        write(self, Path(path).expanduser())

    def plot(self, picture: int = 0) -> Any:
        """A Plotly figure of the front or the sweep, or one of a plan's pictures."""
        return as_figure(self, picture)

    def _repr_html_(self) -> str:
        return as_html(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.model}: {headline(self)}>"


class Result(answers.Result, _Presented):
    """One plan. No plan has a better value of `optimised` than `bound`."""

    def fill(self, path: str | os.PathLike[str]) -> None:
        """Write a copy of the Solver workbook that was solved, with this plan in its decision cells."""
        fill(self, Path(path).expanduser())


class Evaluation(answers.Evaluation, Result):
    """A plan of your own: its `objectives`, what is `broken`, and a `better` plan if it is `dominated`."""


class Front(answers.Front, _Presented):
    """Pareto-optimal plans. `points` has a column for each objective, and is indexed by `point` from 1."""

    def plan(self, point: int) -> Result:
        """The full result tables of one point."""
        return Result._of(super().plan(point))


class Sweep(answers.Sweep, _Presented):
    """`table` has a row for each case: its number, the `varied` values, its status, the `objectives` and a note."""

"""Results in a notebook: as tables, and as Plotly figures."""

from __future__ import annotations

from html import escape
from typing import Any

import pandas as pd

from ...data.wording import number
from ...models.picture import Picture, label
from ..results.answers import Answer, Front, Result, Sweep
from .overview import overview
from .pictures import pictures_of
from .report.charts import front_figure, sweep_figure
from .report.outlines import as_plotly
from .words import headline

_MOST_ROWS = 20


def as_html(answer: Answer) -> str:
    def table(name: str, frame: pd.DataFrame) -> str:
        shown = frame.to_html(index=False, max_rows=_MOST_ROWS, na_rep="", float_format=number, border=0)
        return f"<h4>{escape(name)}</h4>{shown}"

    lines = [*answer.explanation, *(f"Warning: {warning}" for warning in answer.warnings)]
    parts = [
        f"<p><strong>{escape(headline(answer))}</strong></p>",
        *(f"<p>{escape(line)}</p>" for line in lines),
    ]
    parts += [table(name, frame) for name, frame in overview(answer).items()]
    # The classes keep MathJax from reading users' dollar signs.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def as_figure(answer: Answer, picture: int) -> Any:
    from plotly.graph_objects import Figure  # noqa: PLC0415 (slow to load)

    if isinstance(answer, Sweep):
        return Figure(sweep_figure(answer))
    if isinstance(answer, Front) and len(answer.points):
        return Figure(front_figure(answer))
    pictures = pictures_of(answer) if isinstance(answer, Result) else []
    if not pictures:
        raise ValueError(f"there is nothing to plot: {headline(answer)}")
    if not 0 <= picture < len(pictures):
        raise ValueError(
            "expected a picture among " + ", ".join(f"{k} ({p.title})" for k, p in enumerate(pictures))
        )
    assert answer._input is not None
    drawn = pictures[picture]
    figure = Figure(drawn.figure if isinstance(drawn, Picture) else as_plotly(drawn, answer._input.dataset))
    return figure.update_layout(title={"text": label(drawn.title)}, margin={"t": 90})

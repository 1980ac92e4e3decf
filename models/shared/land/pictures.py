"""Land use at several times: a map of each, and the totals. Shared by the two land-use models."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ....data.tables.dataset import Dataset
from ...picture import COLOURS, Drawing, Picture, ShapeMap, label
from ..drawing.charts import INK, Json, axis, bars, fill, numbers, row_figure, short
from ..drawing.maps import VACANT, Array, Places, has_outlines

_MOST_ZONES, _CELLS_ACROSS, _MOST_MAPS, _MOST_USES = 600, 24, 6, 12
# The order in which uses take the colours: the first is often housing, the fourth open space.
_SHADES = (
    *(COLOURS[k] for k in (1, 0, 5, 2, 3, 4, 6)),
    "#882255",
    "#332288",
    "#999933",
    "#7A4B1E",
    "#555555",
)


@dataclass(frozen=True)
class Stage:
    name: str
    title: str
    shares: pd.DataFrame  # zone, use, share


class _Tiles:
    """A square for each zone or, where zones are too many or too close to draw, for those in a grid's cell."""

    def __init__(self, zones: pd.DataFrame) -> None:
        self.places, self.cell = Places.of(zones), np.arange(len(zones))
        self.names, self.note = [label(zone) for zone in zones["zone"]], ""
        spots, span = np.column_stack([self.places.x, self.places.y]), self.places.span
        self.side = 0.0
        if len(zones) <= _MOST_ZONES:
            from scipy.spatial import KDTree  # noqa: PLC0415 (slow to load)

            self.side = min(span, float(np.min(KDTree(spots).query(spots, k=[2], p=np.inf)[0])))
        if self.side < span / (2 * _CELLS_ACROSS):
            self.cell, self.places = self.places.cells(_CELLS_ACROSS)
            self.side = span / (_CELLS_ACROSS - 1)
            members = zones["zone"].groupby(self.cell).agg(["first", "size"]).to_numpy()
            self.names = [label(first) + (f" and {n - 1} more" if n > 1 else "") for first, n in members]
            self.note = f" The {len(zones):,} zones are gathered into {len(members)} squares."
        if not self.places.real:
            self.note += (
                " The zones have no x and y to map, so they are in rows, in the order of their table."
            )
        self.area = zones["area"].to_numpy(float)

    def shares(self, by_zone: Array) -> Array:
        """Each use's share of each square."""
        land = np.zeros((len(self.names), by_zone.shape[1]))
        np.add.at(land, self.cell, by_zone * self.area[:, None])
        total = np.bincount(self.cell, self.area)
        return land / np.where(total > 0, total, 1.0)[:, None]

    def trace(self, name: str, share: Array, below: Array, marker: Json) -> Json:
        """Bars, because they grow with the map and take a pattern."""
        own, side = np.flatnonzero(share > 1e-4), 0.92 * self.side
        return {
            "type": "bar",
            "name": short(name),
            "x": self.places.rounded(self.places.x[own]),
            "base": self.places.rounded(self.places.y[own] + side * (below[own] - 0.5)),
            "y": numbers(side * share[own], 3),
            "width": numbers([side], 3)[0],
            "marker": marker | {"line": {"width": 0}},
            "customdata": numbers(100 * share[own], 3),
            "hovertext": [self.names[tile] for tile in own],
            "hovertemplate": f"%{{hovertext}}<br>{label(name)}: %{{customdata}}%<extra></extra>",
        }


def use_colours(dataset: Dataset) -> dict[str, str]:
    return {use: _SHADES[min(kind, _MOST_USES - 1)] for kind, use in enumerate(dataset.keys("uses"))}


def pictures(dataset: Dataset, stages: list[Stage]) -> Iterator[Drawing]:
    """The first stage is today's."""
    zones, uses = dataset["zones"], dataset.keys("uses")
    if zones.empty:
        return
    shares = [_by_zone(dataset, stage.shares) for stage in stages]
    if len(uses) > _MOST_USES:
        uses = [*uses[: _MOST_USES - 1], f"{len(uses) - _MOST_USES + 1} other uses"]
        shares = [np.add.reduceat(table, np.arange(_MOST_USES), axis=1) for table in shares]
    kinds = [(use, fill(_SHADES[kind], kind)) for kind, use in enumerate(uses)]
    tiles, earlier = None if has_outlines(dataset, "zones") else _Tiles(zones), None
    mapped = np.unique(np.linspace(0, len(stages) - 1, _MOST_MAPS).round().astype(int))
    for at in mapped:
        now = tiles.shares(shares[at]) if tiles else shares[at]
        caption = "Each square is a zone, filled by the shares of its uses."
        if earlier is not None:
            caption = "A dot marks where the main use differs from that on the map before."
        elif not tiles:
            caption = "Each zone has the colour of its main use."
        if len(mapped) < len(stages):
            caption += f" Of {len(stages) - 1} periods, {len(mapped) - 1} are mapped."
        if tiles:
            yield Picture(stages[at].title, caption + tiles.note, _map(tiles, kinds, now, earlier))
        else:
            yield _on_shapes(stages[at].title, caption, uses, now, earlier)
        earlier = now
    area = zones["area"].to_numpy(float)
    yield _totals([stage.name for stage in stages], kinds, area @ np.array(shares), area.sum())


def _on_shapes(title: str, caption: str, uses: list[str], shares: Array, earlier: Array | None) -> ShapeMap:
    main, legend = _main_use(shares), [*zip(uses, _SHADES, strict=False), ("Vacant", VACANT)]
    notes = {
        zone: ", ".join(
            f"{uses[k]} {100 * shares[zone, k]:.3g}%" for k in np.flatnonzero(shares[zone] > 1e-4)
        )
        for zone in np.flatnonzero((main > 0) & (shares.max(axis=1) < 1 - 1e-4)).tolist()
    }
    changed = [] if earlier is None else np.flatnonzero(main != _main_use(earlier)).tolist()
    return ShapeMap(title, caption, "zones", legend, ((main - 1) % len(legend)).tolist(), notes, changed)


def _by_zone(dataset: Dataset, shares: pd.DataFrame) -> Array:
    zones, uses = pd.Index(dataset["zones"]["zone"]), pd.Index(dataset["uses"]["use"])
    table = np.zeros((len(zones), len(uses)))
    table[zones.get_indexer(pd.Index(shares["zone"])), uses.get_indexer(pd.Index(shares["use"]))] = shares[
        "share"
    ]
    return table


def _main_use(shares: Array) -> Array:
    """From 1; 0 for an empty square."""
    return np.asarray(np.column_stack([np.zeros(len(shares)), shares.round(7)]).argmax(axis=1))


def _map(tiles: _Tiles, kinds: list[tuple[str, Json]], shares: Array, earlier: Array | None) -> Json:
    places, below, used = tiles.places, shares.cumsum(axis=1) - shares, shares.sum(axis=1)
    data = [tiles.trace(use, shares[:, k], below[:, k], marker) for k, (use, marker) in enumerate(kinds)]
    data.append(tiles.trace("Vacant", 1 - used, used, fill(VACANT)))
    if earlier is not None:
        changed = _main_use(shares) != _main_use(earlier)
        size = 6 if places.span < 16 * tiles.side else 4
        marker = {"color": INK, "size": size, "line": {"color": "white", "width": 1}}
        dots = {"x": places.rounded(places.x[changed]), "y": places.rounded(places.y[changed])}
        data.append(
            {"type": "scatter", "mode": "markers", "name": "Changed", "marker": marker, "hoverinfo": "skip"}
            | dots
        )
    return places.figure(data, 0.7 * tiles.side)


def _totals(names: list[str], kinds: list[tuple[str, Json]], land: Array, whole: float) -> Picture:
    left = land.cumsum(axis=1) - land
    data = [bars(use, land[:, k], names, marker, base=left[:, k]) for k, (use, marker) in enumerate(kinds)]
    caption = "The land that each use takes in the zones. The scale runs to their whole area."
    return Picture("Land by use", caption, row_figure(data, "", names, axis("Area", [whole])))

"""What a table takes from where its rows are: area, x and y, and neighbours. A table with LON and LAT has these."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from ..geometry.paths import is_outline
from ..geometry.plane import DEGREES, Array, are_degrees, in_km
from ..geometry.shapes import RowShapes, Shapes
from .dataset import Dataset
from .draft import Draft, Findings, Places
from .numbers import Notation, number_or_nan
from .schema import Column
from .values import shown


def _degrees(name: str, most: float, *also: str) -> Column:
    description = f"Its {also[0]}, from which blank x and y are found in km"
    return Column(
        name,
        description,
        unit="degrees",
        optional=True,
        minimum=-most,
        maximum=most,
        also=also,
        is_geographic=True,
    )


LON, LAT = _degrees("lon", 360, "longitude", "long", "lng"), _degrees("lat", 90, "latitude")
OUTLINE = Column(
    "outline",
    "Its polygon, as WKT in lon and lat; it is only drawn",
    "text",
    optional=True,
    is_geographic=True,
)
NEIGHBOURS = "neighbours"
FIND_NEIGHBOURS = Column(
    "find_neighbours",
    "Whether a layer's shapes give the neighbours, if none are listed",
    "flag",
    default=True,
    is_addition=True,
)


def _is_placed(draft: Draft) -> bool:
    return any(column.name == LON.name and column.is_geographic for column in draft.table.values)


def _fill(draft: Draft, name: str, values: list[float]) -> None:
    cells = zip(draft.column(name), values, strict=True)
    draft.cells[name] = [value if cell is None else cell for cell, value in cells]


def measure(draft: Draft, shapes: RowShapes, findings: Findings) -> None:
    """Fill the blanks of a table that has a layer."""
    names = [column.name for column in draft.table.values]
    if _is_placed(draft):
        survey = shapes.survey
        if "area" in names and survey.dimension == 2:
            hectares = shapes.hectares().tolist()
            _warn_of_other_unit(draft, hectares, findings)
            _fill(draft, "area", hectares)
        for column, values in zip((LON, LAT), survey.centres.T.tolist(), strict=True):
            _fill(draft, column.name, values)
    for column in draft.table.values:
        if column.required and column.name not in draft.cells:
            findings.refuse(
                f"expected a column or field {column.name} ({column.description})", draft.places.sheet
            )


def _warn_of_other_unit(draft: Draft, hectares: list[float], findings: Findings) -> None:
    """A layer often has an old field `area`, in square metres."""
    cells = draft.column("area")
    for record, (cell, true) in enumerate(zip(cells, hectares, strict=True)):
        is_field = draft.layout == "layer" or (record, "area") in draft.places.elsewhere
        stated = number_or_nan(cell, Notation())
        if stated > 0 and not 0.2 < stated / true < 1.5 and (is_field or None in cells):
            message = (
                f"the area {shown(cell)} is used, but the shape has {true:.6g} ha; are they in the same unit?"
            )
            remedy = f' --set "{draft.table.title}.*.area=" takes all from the shapes'
            findings.warn(message + remedy, *draft.places.locate(record, "area"))
            return


def find_neighbours(drafts: Mapping[str, Draft], shapes: Mapping[str, RowShapes], findings: Findings) -> None:
    pairs = drafts[NEIGHBOURS]
    table = pairs.table.keys[0].refers[0]
    if len(pairs) or pairs.broken or table not in shapes or (survey := shapes[table].survey).dimension < 2:
        return
    zones = drafts[table]
    rows, lengths = shapes[table].shared_edges()
    names = zones.names(zones.table.keys[0].name)
    pairs.cells = {
        key.name: [names[row] for row in own] for key, own in zip(pairs.table.keys, rows.T, strict=True)
    }
    pairs.cells["length"] = lengths.tolist()
    pairs.layout = "shapes"
    pairs.places = Places(zones.places.frame, rows=range(len(rows)))
    if len(alone := np.setdiff1d(np.arange(len(names)), rows)) and len(names) > 1:
        others = f" or of {len(alone) - 1:,} more" * (len(alone) > 1)
        findings.warn(
            f"no shape shares an edge with that of {shown(names[alone[0]])}{others}", zones.places.sheet
        )
    if len(overlaps := survey.overlaps):
        one, other = (shown(names[row]) for row in overlaps[0])
        others = f", as do {len(overlaps) - 1:,} more pairs" * (len(overlaps) > 1)
        message = f"{one} and {other} overlap{others}; where shapes overlap, they share no edge"
        findings.warn(message, zones.places.sheet)


def spare_unneeded_degrees(draft: Draft, findings: Findings) -> None:
    """Beside x and y, a latitude such as 34°41' is no reason to refuse a table."""
    if not _is_placed(draft) or all(cell is None for cell in draft.column("x")):
        return
    for column in (LON, LAT):
        numbers = (number_or_nan(cell, Notation()) for cell in draft.column(column.name) if cell is not None)
        if not all(number == number and column.admits(number) for number in numbers):
            findings.warn(
                "ignored, since it is not in decimal degrees", *draft.places.locate(None, column.name)
            )
            del draft.cells[column.name]


def place(draft: Draft, table: pd.DataFrame, findings: Findings) -> None:
    """Blank x and y from lon and lat. These have an origin of their own, so they are never mixed with the user's."""
    if not _is_placed(draft) or not (known := table[[LON.name, LAT.name]].notna()).to_numpy().any():
        return
    is_known, is_stated = known.all(axis=1).to_numpy(), table[["x", "y"]].notna().any(axis=1).to_numpy()
    if not is_stated.any():
        for record in np.flatnonzero(known.any(axis=1) & ~is_known).tolist():
            name = LAT.name if known[LON.name][record] else LON.name
            if draft.column(name)[record] is None:
                findings.refuse(f"expected {name} too", *draft.places.locate(record, name))
        if is_known.any():
            table.loc[is_known, ["x", "y"]] = (
                in_km(table[[LON.name, LAT.name]].to_numpy()[is_known]).round(6) + 0.0
            )
    elif (is_known & ~is_stated).any():
        message = "x and y stay blank, since other rows have theirs from an unknown origin; give all or none"
        findings.warn(message, *draft.places.locate(int((is_known & ~is_stated).argmax()), "x"))


def distances_from(dataset: Dataset, table: str, origins: Sequence[int]) -> Array:
    """Return the km from each of these rows to every row. They are rounded if a layer gave the positions."""
    x, y = dataset[table][["x", "y"]].to_numpy(float).T
    distances = np.hypot(x - x[origins, None], y - y[origins, None])
    shapes = dataset.shapes.get(table)
    if shapes is None or shapes.groups is None or dataset.has(table, "x"):
        return np.asarray(distances)
    return shapes.rounded_distances(distances.ravel()).reshape(distances.shape)


def outlines(draft: Draft, table: pd.DataFrame, findings: Findings) -> RowShapes | None:
    if not _is_placed(draft) or OUTLINE.name not in table or not any(texts := table[OUTLINE.name].tolist()):
        return None
    shapes = RowShapes(Shapes(tuple(texts), DEGREES))
    faulty = next((record for record, text in enumerate(texts) if not is_outline(text)), None)
    if faulty is None and shapes.paths is not None and are_degrees(shapes.paths.degrees):
        return shapes
    message = "no outlines are drawn, since this is not a POLYGON or MULTIPOLYGON of longitudes and latitudes"
    findings.warn(message, *draft.places.locate(faulty or 0, OUTLINE.name))
    return None

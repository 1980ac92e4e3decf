"""GeoJSON, GeoPackage and Shapefile layers as sheets: a row of fields for each feature, and its shape."""

from __future__ import annotations

import json
import re
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..geometry.extra import require_gis
from ..geometry.plane import DEGREES
from ..geometry.shapes import Shapes
from .book import Book, Sheet
from .code_pages import likeliest_code_page
from .encoding import decoded, unicode_encoding
from .frames import python_cell
from .limits import CellBudget, check_file_size

SUFFIXES = (".geojson", ".gpkg", ".shp")
# GDAL goes by a file's content, and some of its formats can name other files or hosts.
_BEGINNINGS = {".gpkg": b"SQLite format 3\0", ".shp": b"\0\0\x27\x0a"}
_QGIS_TABLES = ("layer_styles", "qgis_projects")


def layer_paths(folder: Path) -> list[Path]:
    paths = sorted(folder.iterdir())
    return [
        path for path in paths if path.suffix.lower() in SUFFIXES and path.is_file() and path.name[0] != "."
    ]


def read_layers(path: Path, encoding: str | None = None) -> Book:
    """A file's only layer takes its name. One that cannot be read matters only if a model needs it."""
    try:
        require_gis()
        check_file_size(path)
        sheets = (
            [_geojson(path, encoding)] if path.suffix.lower() == ".geojson" else _through_gdal(path, encoding)
        )
    except InputError as error:
        sheets = [Sheet("", fault=str(error), shapes=Shapes((), ""))]
    if len(sheets) == 1:
        sheets = [replace(sheets[0], name=path.stem, suffix=path.suffix)]
    return Book(tuple(sheets), files=(path,))


def _sheet(name: str, fields: Mapping[str, Sequence[object]], shapes: Shapes | None) -> Sheet:
    CellBudget().spend(sum(map(len, fields.values())), name)
    rows = list(zip(*(map(python_cell, cells) for cells in fields.values()), strict=True))
    return Sheet(name, (tuple(fields), *rows), shapes=shapes)


def _geojson(path: Path, encoding: str | None) -> Sheet:
    """Not through GDAL, which would fetch a projection that the file links to, and make dates of names."""
    content = path.read_bytes()
    if (text := decoded(content, unicode_encoding(content) or encoding or "utf-8")) is None:
        raise InputError("this is not text in UTF-8; save it so, or give its --encoding")
    try:
        body = json.loads(text.lstrip("\ufeff"))
        features = [body] if body["type"] == "Feature" else body["features"]
        records = [({"id": f["id"]} if "id" in f else {}) | (f.get("properties") or {}) for f in features]
        geometries = tuple(_binary(feature.get("geometry")) for feature in features)
        crs = _named_crs(body.get("crs"))
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(f"expected a GeoJSON FeatureCollection ({type(error).__name__}: {error})") from None
    names = dict.fromkeys(name for record in records for name in record)
    CellBudget().foresee(len(names) * len(records), path.name)
    return _sheet(
        path.name, {name: [own.get(name) for own in records] for name in names}, Shapes(geometries, crs)
    )


def _binary(geometry: object) -> bytes | None:
    import shapely  # noqa: PLC0415 (the extra gis)

    try:
        return bytes(shapely.geometry.shape(geometry).wkb)
    except (ValueError, KeyError, TypeError, AttributeError, IndexError, shapely.errors.ShapelyError):
        return None


def _named_crs(stated: Any) -> str:
    """The format once allowed any projection, and QGIS still writes its code."""
    name = "CRS84" if stated is None else json.dumps(stated)
    code = re.search(r"EPSG(?::[\d.]*:|:|/0/)(\d+)", name, re.IGNORECASE)
    return f"EPSG:{code[1]}" if code else DEGREES if "CRS84" in name else ""


def _through_gdal(path: Path, encoding: str | None) -> list[Sheet]:
    import pyogrio  # noqa: PLC0415 (the extra gis)

    kind = path.suffix.lower()
    with path.open("rb") as file:
        if not file.read(16).startswith(_BEGINNINGS[kind]):
            raise InputError(f"this is not a {'Shapefile' if kind == '.shp' else 'GeoPackage'}")
    try:
        with warnings.catch_warnings(action="ignore"):
            if kind == ".shp":
                return [_shapefile(path.resolve(), encoding)]
            names = [name for name, _ in pyogrio.list_layers(path.resolve()) if name not in _QGIS_TABLES]
            return [_sheet(name, *_fields(path.resolve(), name)) for name in names]
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"this file is damaged ({str(error).replace(str(path.resolve()), path.name)})"
        ) from None


def _fields(
    path: Path, layer: str | None, encoding: str | None = None
) -> tuple[dict[str, Any], Shapes | None]:
    """A feature's own number comes last, under the name that GIS programs show."""
    import pyogrio  # noqa: PLC0415 (the extra gis)

    options = {"layer": layer, "encoding": encoding}
    about, numbers, shapes, columns = pyogrio.raw.read(
        path, return_fids=True, datetime_as_string=True, **options
    )
    fields = {str(name): column.tolist() for name, column in zip(about["fields"], columns, strict=True)}
    number = pyogrio.read_info(path, **options)["fid_column"] or "FID"
    if shapes is not None or number.lower() != "fid":
        fields.setdefault(number, numbers.tolist())
    return fields, None if shapes is None else Shapes(tuple(shapes), about["crs"] or "")


def _shapefile(path: Path, encoding: str | None) -> Sheet:
    beside = {other.suffix.lower(): other for other in path.parent.iterdir() if other.stem == path.stem}
    if missing := [suffix for suffix in (".dbf", ".shx") if suffix not in beside]:
        raise InputError(f"expected {' and '.join(path.stem + suffix for suffix in missing)} beside it")
    check_file_size(beside[".dbf"])
    if ".cpg" in beside:
        return _sheet(path.name, *_fields(path, None))
    fields, shapes = _fields(path, None, "ISO-8859-1")  # which keeps every byte
    texts = [own for name, cells in fields.items() for own in (name, *cells) if isinstance(own, str)]
    content = "\n".join(texts).encode("latin-1")
    chosen = encoding or unicode_encoding(content) or likeliest_code_page([content]).name

    def read(cell: Any) -> Any:
        return cell.encode("latin-1").decode(chosen, "replace") if isinstance(cell, str) else cell

    sheet = _sheet(path.name, {read(name): list(map(read, cells)) for name, cells in fields.items()}, shapes)
    if encoding or chosen.startswith("utf") or content.isascii():
        return sheet
    sample = read(next(text for text in texts if not text.isascii()))
    return replace(sheet, cautions=(f"read as {chosen}; if '{sample}' looks wrong, give its --encoding",))

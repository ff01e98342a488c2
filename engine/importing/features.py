"""The points of a GeoJSON or KML file as a table: a row each, with a column for each property."""

import json
from collections.abc import Sequence
from typing import Any, NamedTuple

from pyproj import Transformer

from engine.errors import InputError
from engine.files.cells import Sheet, Value, clean_text
from engine.files.delimited import require_size
from engine.files.geojson import members, read_features
from engine.files.kml import read_placemarks
from engine.importing.fields import FIELDS
from engine.importing.headings import matches
from engine.limits import MAX_SITES
from engine.text import some

_POSITION_FIELDS = [f for f in FIELDS["facilities"] if f.name in ("lat", "lon", "x_km", "y_km", "position")]


class _Feature(NamedTuple):
    properties: dict[str, Any]
    # East first. None for a line or an area; an empty position for a point that lacks one.
    points: Sequence[Sequence[Any]] | None


def kml_sheet(content: bytes, file_name: str) -> Sheet:
    features = [
        _Feature(
            mark.fields | {key: text for key, text in (("name", mark.name), ("folder", mark.folder)) if text},
            mark.points or (None if mark.lines or mark.polygons else [()]),
        )
        for mark in read_placemarks(content, file_name)
    ]
    return _sheet(features, file_name, "placemark", ())


def geojson_sheet(content: bytes, file_name: str, encoding: str | None) -> Sheet:
    items, to_degrees, warnings = read_features(content, file_name, encoding)
    if not all("type" in members(item) for item in items):
        raise InputError(f"{file_name}: is not GeoJSON; it should hold a FeatureCollection of points")
    features = [
        _Feature(_properties(item), _points(item.get("geometry", item), to_degrees)) for item in items
    ]
    return _sheet(features, file_name, "feature", warnings)


def _properties(item: dict[str, Any]) -> dict[str, Any]:
    given = members(item.get("properties"))
    # GIS programs number their features; only a text is somebody's id.
    own_id = isinstance(item.get("id"), str) and "id" not in map(str.casefold, given)
    return given | ({"id": item["id"]} if own_id else {})


def _points(geometry: Any, to_degrees: Transformer | None) -> list[Sequence[Any]] | None:
    kind, given = members(geometry).get("type"), members(geometry).get("coordinates")
    if kind == "GeometryCollection" and isinstance(parts := geometry.get("geometries"), list):
        return [point for part in parts for point in _points(part, to_degrees) or ()] or None
    if kind in ("LineString", "MultiLineString", "Polygon", "MultiPolygon"):
        return None
    points = given if kind == "MultiPoint" and isinstance(given, list) and given else [given]
    return [_in_degrees(point, to_degrees) if isinstance(point, list) else () for point in points]


def _in_degrees(point: list[Any], to_degrees: Transformer | None) -> list[Any]:
    """Whatever is not a pair of numbers is left for the table's own checks to name."""
    numeric = len(point) > 1 and all(isinstance(at, int | float) and abs(at) < 1e12 for at in point[:2])
    return (
        [round(angle, 10) for angle in to_degrees.transform(*point[:2])] if to_degrees and numeric else point
    )


def _sheet(features: list[_Feature], file_name: str, noun: str, warnings: tuple[str, ...]) -> Sheet:
    count = sum(len(feature.points or ()) for feature in features)
    if not count:
        raise InputError(f"{file_name}: holds no points; areas and lines cannot be sites")
    if count > MAX_SITES:
        raise InputError(f"{file_name}: has {count:,} points; the limit is {MAX_SITES:,}")
    names = list(dict.fromkeys(key for feature in features if feature.points for key in feature.properties))
    require_size(file_name, columns=len(names), cells=count * len(names))
    # The geometry is the position, whatever the properties say.
    names = [name for name in names if not matches(name, _POSITION_FIELDS)]
    rows: list[list[Value]] = [["Latitude", "Longitude", *names]]
    row_names, others = ["properties"], []
    for number, feature in enumerate(features, 1):
        title = clean_text(str(feature.properties.get("name") or ""))[:40]
        place = f"{noun} {number}" + (f" ({title})" if title else "")
        if feature.points is None:
            others.append(place)
        for point in feature.points or ():
            lon, lat = (*point, None, None)[:2]
            rows.append([_flat(value) for value in (lat, lon, *map(feature.properties.get, names))])
            row_names.append(place)
    if others:
        warnings += (f"{file_name}: lines and areas cannot be sites and were left out: {some(others)}",)
    return Sheet(file_name, rows, warnings=warnings, row_names=tuple(row_names))


def _flat(value: Any) -> Value:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value

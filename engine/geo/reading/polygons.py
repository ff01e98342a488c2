"""Outlines from GeoJSON and KML coordinates. Errors give the cause; callers add the place."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from pyproj import Transformer

from engine.errors import InputError
from engine.geo.frame import Points
from engine.geo.reading.properties import plain_key

Rings = list[Points]


def polygons_in(geometry: Any, to_degrees: Transformer | None) -> list[Rings]:
    """Empty for points and lines. Flat parts, such as the walls of a solid, are dropped."""
    outlines = outlines_in(geometry, to_degrees)
    if not (polygons := with_area(outlines)) and outlines:
        raise InputError("has a polygon with fewer than three corners")
    return polygons


def with_area(outlines: list[Rings]) -> list[Rings]:
    return [list(filter(_has_three_corners, rings)) for rings in outlines if _has_three_corners(rings[0])]


def _has_three_corners(ring: Points) -> bool:
    return len(np.unique(ring @ (1, 1j))) > 2


def has_area(ring: Points) -> bool:
    """Whether its corners lie off one line."""
    offsets = (ring - ring[0]) @ (1, 1j)
    return bool(np.abs((offsets * offsets[np.abs(offsets).argmax()].conjugate()).imag).max() > 1e-14)


def outlines_in(geometry: Any, to_degrees: Transformer | None) -> list[Rings]:
    """As `polygons_in`, with the flat parts."""
    if not isinstance(geometry, Mapping):
        raise InputError("has no geometry")
    kind, coordinates = plain_key(geometry.get("type")), geometry.get("coordinates")
    if kind == "geometrycollection" and isinstance(parts := geometry.get("geometries"), list):
        return [polygon for part in parts for polygon in outlines_in(part, to_degrees)]
    if kind in ("point", "multipoint", "linestring", "multilinestring"):
        return []
    if kind not in ("polygon", "multipolygon"):
        raise InputError(f"has the unknown geometry type {str(geometry.get('type'))[:40]!r}")
    polygons = [coordinates] if kind == "polygon" else coordinates
    if not (isinstance(polygons, list) and all(isinstance(rings, list) for rings in polygons)):
        raise InputError("has a polygon without corners")
    filled = [[ring for ring in rings if not isinstance(ring, list) or ring] for rings in polygons]
    if not any(filled):
        raise InputError("has a polygon without corners")
    return [checked_rings(rings, to_degrees) for rings in filled if rings]


def checked_rings(rings: Any, to_degrees: Transformer | None = None) -> Rings:
    """An outline and its holes, with longitudes that do not jump at the 180th meridian."""
    checked: Rings = []
    for ring in rings:
        lon_lat = checked_positions(ring, to_degrees)
        jumps = np.diff(lon_lat[:, 0], prepend=(checked[0] if checked else lon_lat)[0, 0])
        # A step of a whole turn is an edge of the world's own rectangle, not a crossing.
        turns = np.where((np.abs(jumps) > 180) & (np.abs(jumps) < 360), -np.sign(jumps), 0).cumsum()
        lon_lat[:, 0] += 360 * turns
        checked.append(lon_lat)
    return checked


def checked_positions(positions: Any, to_degrees: Transformer | None) -> Points:
    try:
        xy = np.array([position[:2] for position in positions], dtype=float)
    except (TypeError, ValueError, KeyError, OverflowError):
        xy = np.empty(0)
    if xy.ndim != 2 or xy.shape[1] != 2 or not np.isfinite(xy).all():
        raise InputError("has coordinates that are not pairs of numbers")
    lon_lat = np.column_stack(to_degrees.transform(*xy.T)) if to_degrees else xy
    if not (in_range := (np.abs(lon_lat) <= (360, 90)).all(axis=1)).all():
        east, north = xy[in_range.argmin()]
        raise InputError(
            f"has the position {east:g}, {north:g}, which is not longitude, latitude; save it in WGS84"
        )
    return lon_lat

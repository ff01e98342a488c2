"""From a feature to its volumes: outlines with the fields that hold for them."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np
import shapely
from pyproj import Transformer
from shapely.geometry.base import BaseGeometry

from engine.errors import InputError
from engine.geo.frame import Points
from engine.geo.reading.airspace.curves import CornerCount, whole_circle
from engine.geo.reading.airspace.fields import (
    DOUBTS,
    OUTLINE_HEIGHTS,
    doubts_in,
    first_of,
    flattened,
    radius_m,
)
from engine.geo.reading.airspace.layouts import translated
from engine.geo.reading.polygons import Rings, checked_positions, has_area, outlines_in, with_area
from engine.geo.reading.properties import plain_key
from engine.geo.shapes import polygons_of


class Volume(NamedTuple):
    """One outline, or several that share their heights."""

    fields: dict[str, Any]
    # None of them for a point or a line.
    polygons: list[Rings]
    # Why it has none though it should.
    problem: str = ""
    # The corners of a shape without area.
    flat: Points | None = None
    # A circle round a point, which may only mark a zone that the file also draws.
    from_point: bool = False


def volumes_of(feature: Any, to_degrees: Transformer | None, count: CornerCount) -> Iterator[Volume]:
    if not isinstance(feature, Mapping):
        yield Volume({}, [], "must be an object with a geometry")
        return
    geometry = next((value for key, value in feature.items() if plain_key(key) == "geometry"), feature)
    fields = translated(flattened(feature))
    # ED-269 lists a zone's volumes where GeoJSON has one geometry.
    for part in geometry if isinstance(geometry, list) and geometry else [geometry]:
        yield from _geometry_volumes(part, fields, to_degrees, count)


def _geometry_volumes(
    geometry: Any, outer: dict[str, Any], to_degrees: Transformer | None, count: CornerCount
) -> Iterator[Volume]:
    if not isinstance(geometry, Mapping):
        yield Volume(outer, [], str(geometry) if isinstance(geometry, InputError) else "has no geometry")
        return
    own = flattened(geometry)
    kind = plain_key(own.pop("type", None))
    projection, parts = own.pop("horizontalprojection", None), own.pop("geometries", None)
    fields = outer | own
    if projection is not None:
        yield from _geometry_volumes(projection, fields, to_degrees, count)
    elif isinstance(parts, list) and parts:
        for part in parts:
            yield from _geometry_volumes(part, fields, to_degrees, count)
    else:
        try:
            if kind == "circle" or (kind == "point" and first_of(fields, "radius", "radiusm") is not None):
                radius = radius_m(fields, in_zone_unit=kind == "circle")
                ((lon, lat),) = checked_positions(
                    [first_of(own, "center", "centre", "coordinates")], to_degrees
                )
                ring = count.counted(whole_circle((lon, lat), radius))
                yield Volume(fields, [[ring]], from_point="radius" not in own)
            else:
                yield _outlined(fields, geometry, kind, to_degrees)
        except InputError as error:
            yield Volume(fields, [], error.problems[0])


def _outlined(fields: dict[str, Any], geometry: Any, kind: str, to_degrees: Transformer | None) -> Volume:
    coordinates = geometry.get("coordinates")
    is_line = (
        kind in ("linestring", "multilinestring") and isinstance(coordinates, list) and bool(coordinates)
    )
    if is_line:
        lines = [coordinates] if kind == "linestring" else coordinates
        geometry = {"type": "MultiPolygon", "coordinates": [[line] for line in lines]}
    outlines = outlines_in(geometry, to_degrees)
    if _has_altitudes(coordinates):
        fields = fields | {OUTLINE_HEIGHTS: True}
    if not is_line and (areas := [rings for rings in with_area(outlines) if has_area(rings[0])]):
        # A solid's floor and roof are one outline.
        return Volume(
            fields, list({b"".join(map(np.ndarray.tobytes, rings)): rings for rings in areas}.values())
        )
    edges = [shapely.LineString(rings[0]) for rings in outlines if len(rings[0]) > 1]
    if enclosed := rings_of(
        shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.union_all(edges)])))
    ):
        doubt = "drawn as lines or walls, so taken as the area within them"
        return Volume(fields | {DOUBTS: (*doubts_in(fields), doubt)}, enclosed)
    if not outlines:
        pins = [coordinates] if kind == "point" else coordinates
        with suppress(InputError):
            return Volume(fields, [], "", checked_positions(pins, to_degrees))
        return Volume(fields, [])
    corners = np.concatenate([rings[0] for rings in outlines])
    return Volume(fields, [], "" if is_line else "has a polygon with fewer than three corners", corners)


def _has_altitudes(coordinates: Any) -> bool:
    """Judged by the first corner of each ring."""
    if not (isinstance(coordinates, list) and coordinates and isinstance(coordinates[0], list | tuple)):
        return False
    first = coordinates[0]
    if first and isinstance(first[0], list | tuple):
        return any(map(_has_altitudes, coordinates))
    return len(first) > 2 and bool(first[2])


def rings_of(shape: BaseGeometry) -> list[Rings]:
    return [
        [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)] for part in polygons_of(shape)
    ]

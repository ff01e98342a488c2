"""Zones from GeoJSON, ED-269, ED-318, KML and KMZ files."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from pyproj import Transformer

from engine.errors import InputError
from engine.files.formats import GEOPACKAGE, SHAPEFILE, format_of
from engine.files.geojson import read_features
from engine.files.gis import read_layers
from engine.files.kml import Placemark, is_kml, read_placemarks
from engine.geo.reading import zone_fields
from engine.geo.reading.polygons import Rings, checked_positions, checked_rings, polygons_in
from engine.geo.reading.properties import plain_key
from engine.geo.reading.zone_fields import first_of, flattened, text_of
from engine.geo.shapes import circle
from engine.study.layers import Zone, ZoneKind
from engine.text import listed, some

MAX_RADIUS_M = 1_000_000
# A study has no date. Controlled ground is the one kind of zone that lowers risk.
_COUNTS_ALWAYS = "valid only on some dates or at some hours, but taken to apply always"
_COUNTS_NEVER = (
    "controlled ground only on some dates or at some hours, so shown but given no credit; "
    "draw it as controlled ground if it covers all your flights"
)


class ZoneFile(NamedTuple):
    # Ids may still repeat.
    zones: tuple[Zone, ...]
    warnings: tuple[str, ...]
    # How many zones the file gives no known kind for.
    unstated: int


class _Volume(NamedTuple):
    """One outline, or several that share their heights."""

    fields: dict[str, Any]
    polygons: list[Rings]


def read_zones(content: bytes, file_name: str, unstated_kind: ZoneKind = "prohibited") -> ZoneFile:
    if not content.strip():
        raise InputError(f"{file_name}: is empty")
    warnings: list[str] = []
    if is_kml(content, file_name):
        entries = [partial(_placemark_volumes, mark) for mark in read_placemarks(content, file_name)]
    elif format_of(content, file_name) in (SHAPEFILE, GEOPACKAGE):
        layers = read_layers(content, file_name)
        entries = [partial(_feature_volumes, each, None) for layer in layers for each in layer.features]
        warnings += [warning for layer in layers for warning in layer.warnings]
    else:
        features, to_degrees, guessed = read_features(content, file_name)
        entries = [partial(_feature_volumes, each, to_degrees) for each in features]
        # Only names depend on the code page, and there is no option to choose it here.
        warnings += [f"{file_name}: is not UTF-8; check the accents in its zones' names."] * bool(guessed)
    zones, problems, unstated = [], [], 0
    doubted: dict[str, list[str]] = defaultdict(list)
    for number, volumes_of in enumerate(entries, 1):
        try:
            for fields, polygons in volumes_of():
                name = text_of(first_of(fields, "name", "title"))
                zone_id = text_of(first_of(fields, "identifier", "id")) or name or f"Zone {number}"
                if not polygons:
                    doubted["a point or line, which has no area, so left out"].append(zone_id)
                    continue
                kind, (heights, doubts) = zone_fields.kind_of(fields), zone_fields.heights_of(fields)
                if kind is None:
                    unstated += 1
                    doubts.add(f"no known restriction, so taken as “{unstated_kind.replace('_', ' ')}”")
                kind = kind or unstated_kind
                if zone_fields.is_temporary(fields):
                    doubts.add(_COUNTS_ALWAYS if kind != "controlled_ground" else _COUNTS_NEVER)
                    kind = kind if kind != "controlled_ground" else "information"
                for doubt in sorted(doubts):
                    doubted[doubt].append(zone_id)
                corners = [[ring.round(7).tolist() for ring in rings] for rings in polygons]
                named = {"id": zone_id, "name": name, "source": file_name, "kind": kind}
                named |= zone_fields.airspace_of(fields, kind)
                zones.append(Zone.parse(named | heights | {"polygons": corners}))
        except InputError as error:
            problems.append(f"{file_name}, zone {number}: {error.problems[0]}")
    if problems:
        raise InputError(*listed(problems))
    if not zones:
        raise InputError(f"{file_name}: holds no polygon or circle, so no zone")
    warnings += [f"{file_name}: {some(ids, 3)}: {doubt}." for doubt, ids in doubted.items()]
    return ZoneFile(tuple(zones), tuple(warnings), unstated)


def _placemark_volumes(mark: Placemark) -> Iterator[_Volume]:
    fields = flattened({"name": mark.name, "category": mark.folder, "validity": mark.period}) | flattened(
        mark.fields
    )
    yield _Volume(fields, [checked_rings(rings) for rings in mark.polygons])


def _feature_volumes(feature: Any, to_degrees: Transformer | None) -> Iterator[_Volume]:
    if not isinstance(feature, Mapping):
        raise InputError("must be an object with a geometry")
    geometry = next((value for key, value in feature.items() if plain_key(key) == "geometry"), feature)
    # ED-269 lists a zone's volumes where GeoJSON has one geometry.
    for part in geometry if isinstance(geometry, list) and geometry else [geometry]:
        yield from _geometry_volumes(part, flattened(feature), to_degrees)


def _geometry_volumes(
    geometry: Any, outer: dict[str, Any], to_degrees: Transformer | None
) -> Iterator[_Volume]:
    if not isinstance(geometry, Mapping):
        raise InputError("has no geometry")
    own = flattened(geometry)
    kind = plain_key(own.pop("type", None))
    projection, parts = own.pop("horizontalprojection", None), own.pop("geometries", None)
    fields = outer | own
    if projection is not None:
        yield from _geometry_volumes(projection, fields, to_degrees)
    elif isinstance(parts, list) and parts:
        for part in parts:
            yield from _geometry_volumes(part, fields, to_degrees)
    elif kind == "circle" or (kind == "point" and first_of(fields, "radius", "radiusm") is not None):
        radius_m = zone_fields.radius_m(fields, in_zone_unit=kind == "circle")
        if not 0 < radius_m <= MAX_RADIUS_M:
            raise InputError(
                f"has a circle whose radius is not a number above 0 and up to {MAX_RADIUS_M:,} m"
            )
        centre = checked_positions([first_of(own, "center", "centre", "coordinates")], to_degrees)
        lon, lat = np.ravel(centre).tolist()
        yield _Volume(fields, [[circle(lon, lat, radius_m)]])
    else:
        yield _Volume(fields, polygons_in(geometry, to_degrees))

"""Coordinate systems, by code only: a full definition can make PROJ open files on this machine."""

import re
from contextlib import suppress
from functools import lru_cache

from pyproj import Transformer
from pyproj.exceptions import ProjError

from engine.errors import InputError

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(?:(?P<authority>EPSG|ESRI)[: /](?:[\d.]*[:/])?)?(?P<number>[0-9]{4,6})|.*CRS:?84)",
    re.IGNORECASE,
)


@lru_cache(maxsize=8)
def to_degrees(crs: str) -> Transformer:
    """From east and north to WGS84 longitude and latitude."""
    if code := _CODE.fullmatch(crs.strip()):
        name = f"{code['authority'] or 'EPSG'}:{code['number']}" if code["number"] else "OGC:CRS84"
        with suppress(ProjError):
            return Transformer.from_crs(name.upper(), "EPSG:4326", always_xy=True)
    raise InputError(f"the coordinate system {crs[:60]!r} is not known; give a code such as EPSG:3067")

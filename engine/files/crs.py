"""Coordinate systems, by code or by a description that names no file: PROJ would open it."""

import re
from contextlib import suppress
from functools import lru_cache

from pyproj import CRS, Transformer
from pyproj.exceptions import ProjError

from engine.errors import InputError

_CODE = re.compile(
    r"(?:urn:ogc:def:crs:|https?://www\.opengis\.net/def/crs/)?"
    r"(?:(?:(?P<authority>EPSG|ESRI)[: /](?:[\d.]*[:/])?)?(?P<number>[0-9]{4,6})|.*CRS:?84)",
    re.IGNORECASE,
)

# The ways in which WKT can carry a PROJ string or a file's name.
_NAMES_A_FILE = re.compile(
    r'PARAMETERFILE|GEOIDMODEL|\bMODEL|PROJ-based|"\s*PROJ[ 4]|=|[/\\][^\s"]*\.[a-z]', re.IGNORECASE
)
_ASIDES = re.compile(r',\s*(EXTENSION|REMARK|SCOPE|AREA|URI)\s*\[("[^"]*"|[\s,])*\]', re.IGNORECASE)


@lru_cache(maxsize=8)
def to_degrees(crs: str) -> Transformer:
    """From east and north to WGS84 longitude and latitude."""
    if code := _CODE.fullmatch(crs.strip()):
        name = f"{code['authority'] or 'EPSG'}:{code['number']}" if code["number"] else "OGC:CRS84"
        with suppress(ProjError):
            return Transformer.from_crs(name.upper(), "EPSG:4326", always_xy=True)
    raise InputError(f"the coordinate system {crs[:60]!r} is not known; give a code such as EPSG:3067")


@lru_cache(maxsize=8)
def described_to_degrees(wkt: str) -> Transformer:
    """As `to_degrees`, from the text of a .prj file."""
    if _CODE.fullmatch(wkt[:200]):
        return to_degrees(wkt)
    # Web Mercator's own PROJ string is what tells it from the Mercator of the ellipsoid.
    if re.match(r'PROJCS\["[^"]*(Pseudo.Mercator|Web.Mercator|Google|Popular.Vis)', wkt):
        return to_degrees("EPSG:3857")
    plain = _ASIDES.sub("", wkt[:20_000])
    if re.match(r"\s*\w+\s*\[", plain) and not _NAMES_A_FILE.search(plain):
        with suppress(ProjError, UnicodeError):
            return Transformer.from_crs(CRS.from_wkt(plain), "EPSG:4326", always_xy=True)
    raise InputError(f"the coordinate system {wkt[:60]!r} is not known; export the layer in WGS84")

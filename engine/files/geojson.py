"""The features of a GeoJSON file, for sites, zones and population alike."""

import re
from typing import Any, NamedTuple

from pyproj import Transformer

from engine.errors import InputError, naming_file
from engine.files.crs import to_degrees
from engine.files.encodings import decode_text
from engine.files.formats import JSON, require_format
from engine.files.json_text import decode_json

# Some ED-269 files have a name of their own for the list, and so has openAIP.
_LISTS = ("features", "uaszonelist", "items")


class FeatureFile(NamedTuple):
    # As the file has them, so any may be malformed.
    features: list[Any]
    # None where the coordinates are longitude and latitude already.
    to_degrees: Transformer | None
    warnings: tuple[str, ...]


def is_json(content: bytes) -> bool:
    start = content[:2000].replace(b"\0", b"")
    opens_so = re.match(rb'[\xef\xbb\xbf\xff\xfe\s]*(\{\s*["}]|\[\s*[{\[\]])', start)
    return bool(opens_so) or b'"FeatureCollection"' in start


def read_features(content: bytes, file_name: str, encoding: str | None = None) -> FeatureFile:
    """Of a collection, a single feature or geometry, or a bare list."""
    require_format(content, file_name, JSON)
    text, warnings = decode_text(content, file_name, encoding)
    data = decode_json(text.encode("utf-8", "replace"), file_name)
    top = members(data)
    if "demand_points" in top:
        raise InputError(f"{file_name}: is a whole study; open it as a study rather than import it")
    lists = (value for key, value in top.items() if key.casefold() in _LISTS)
    features = next(lists, [data] if "geometry" in top or "type" in top else data)
    if not isinstance(features, list):
        raise InputError(f"{file_name}: is JSON, but not GeoJSON: it has no list of features")
    cut_short = (top | members(top.get("properties"))).get("exceededTransferLimit")
    if cut_short or top.get("totalPages") not in (None, 0, 1):
        warnings += (f"{file_name}: is only one page of a longer answer; the rest is missing",)
    crs = top.get("crs")
    if "spatialReference" in top:
        # The libraries for maps are loaded only by files that need them.
        from engine.files.esri_json import from_esri

        features, system = list(map(from_esri, features)), members(top["spatialReference"])
        code = str(system.get("latestWkid") or system.get("wkid"))
        crs = crs or f"{'ESRI' if len(code) > 5 else 'EPSG'}:{code}"
    with naming_file(file_name):
        return FeatureFile(features, _declared_crs(crs), warnings)


def members(value: Any) -> dict[str, Any]:
    """Of a JSON object; none of anything else."""
    return value if isinstance(value, dict) else {}


def _declared_crs(crs: Any) -> Transformer | None:
    if not crs:
        return None
    stated = members(members(crs).get("properties"))
    name = str(stated.get("name") or stated.get("code") or crs)
    return None if re.search(r"(CRS:?84|\b4326)\s*$", name) else to_degrees(name)

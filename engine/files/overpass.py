"""The JSON in which OpenStreetMap's Overpass service answers, as GeoJSON features."""

import re
from typing import Any

from engine.errors import InputError
from engine.files.geojson import members
from engine.files.json_text import decode_json


def is_overpass(content: bytes) -> bool:
    start = content[:4000].replace(b"\0", b"")
    return bool(re.search(rb'"elements"\s*:\s*\[', start)) and b'"features"' not in start


def overpass_features(content: bytes, file_name: str) -> list[dict[str, Any]]:
    reply = members(decode_json(content, file_name))
    if "error" in (remark := str(reply.get("remark", ""))):
        raise InputError(f"{file_name}: is incomplete, since its query failed ({remark[:120]}); run it again")
    elements = [members(each) for each in _list(reply.get("elements"))]
    nodes = {str(each.get("id")): each for each in elements if each.get("type") == "node"}
    # Elements with no tags are only there as the corners of others.
    sites = [each for each in elements if each.get("tags")] or elements
    return [
        {
            "properties": members(each.get("tags")) | {"@id": f"{each.get('type')}/{each.get('id')}"},
            "geometry": _geometry(each, nodes),
        }
        for each in sites
    ]


def _geometry(element: dict[str, Any], nodes: dict[str, Any]) -> dict[str, Any]:
    given = _list(element.get("geometry")) or [nodes.get(str(ref)) for ref in _list(element.get("nodes"))]
    given += [at for part in _list(element.get("members")) for at in _list(members(part).get("geometry"))]
    corners = [[at.get("lon"), at.get("lat")] for at in map(members, given) if at]
    if len(corners) > 3 and corners[0] == corners[-1]:
        return {"type": "Polygon", "coordinates": [corners]}
    if len(corners) > 1:
        # Closed, or a campus of several ways would be left out as a route.
        return {"type": "LineString", "coordinates": [*corners, corners[0]]}
    centre = members(element.get("center")) or element
    return {"type": "Point", "coordinates": [centre["lon"], centre.get("lat")] if "lon" in centre else []}


def _list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, list) else []

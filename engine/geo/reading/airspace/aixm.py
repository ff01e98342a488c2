"""The airspaces of an AIXM 5.1 message, as GeoJSON features: one for each volume."""

from collections.abc import Iterator
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from engine.errors import InputError
from engine.files.xml_text import parse_xml
from engine.geo.reading.airspace import curves
from engine.geo.reading.airspace.fields import AERONAUTICAL, DOUBTS
from engine.geo.reading.airspace.gml import Shapes, length_m
from engine.geo.reading.airspace.volumes import rings_of
from engine.geo.reading.polygons import Rings, has_area
from engine.geo.shapes import in_degrees

# An airspace may be made of others, which are made of others.
_DEEPEST_PARTS = 5
_PROPERTIES = {"identifier": "designator", "name": "name", "type": "type", "localtype": "localType"}


class _Volume(NamedTuple):
    limits: dict[str, str]
    polygons: list[Rings]


def read_aixm(content: bytes, file_name: str) -> Iterator[dict[str, Any]]:
    """A feature's geometry is an InputError where it cannot be read."""
    root = parse_xml([content], file_name, "AIXM")
    shapes = Shapes(root)
    for airspace in root.iter("Airspace"):
        for state in _states(airspace):
            properties, doubts = _properties(state), set[str]()
            try:
                volumes = _volumes(state, shapes, doubts, 0)
            except InputError as error:
                yield {"properties": properties, "geometry": error}
                continue
            for limits, polygons in volumes:
                geometry = {"type": "MultiPolygon", "coordinates": polygons}
                yield {"properties": properties | limits | {DOUBTS: tuple(doubts)}, "geometry": geometry}


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _states(airspace: Element) -> list[Element]:
    """A study has no date, so every state with a shape counts, each in its last correction."""
    slices = airspace.findall("timeSlice/*")
    slices.sort(key=lambda each: _text(each, "correctionNumber").zfill(9))
    drawn = [each for each in slices if each.find("geometryComponent/*") is not None] or slices[:1]
    latest = {(_text(each, "interpretation"), _text(each, "sequenceNumber") or each): each for each in drawn}
    return list(latest.values())


def _properties(state: Element) -> dict[str, Any]:
    # Of layers with different classes, the first in the alphabet is the strictest.
    classes = sorted(filter(None, (_text(each, ".") for each in state.iterfind("class/*/classification"))))
    part_time = _text(state, "validTime/*/endPosition") or state.find("activation/*") is not None
    stated = {name: _text(state, path) for name, path in _PROPERTIES.items()}
    return stated | {"class": "".join(classes[:1]), "validity": part_time or None, AERONAUTICAL: True}


def _volumes(state: Element, shapes: Shapes, doubts: set[str], depth: int) -> list[_Volume]:
    components = state.findall("geometryComponent/*")
    components.sort(key=lambda each: _text(each, "operationSequence").zfill(9))
    volumes: list[_Volume] = []
    for component in components:
        operation = _text(component, "operation")
        parts = [
            part
            for volume in component.iterfind("theAirspaceVolume/*")
            for part in _parts(volume, shapes, doubts, depth)
        ]
        if operation in ("SUBTR", "INTERS") and volumes:
            volumes = [_cut(volume, parts, operation, doubts) for volume in volumes]
        else:
            volumes += parts
    if not volumes:
        raise InputError("has no geometry")
    return volumes


def _parts(volume: Element, shapes: Shapes, doubts: set[str], depth: int) -> list[_Volume]:
    limits = {"floor": _height(volume, "lowerLimit"), "ceiling": _height(volume, "upperLimit")}
    # It takes the ceiling's place where it is the higher.
    if limits["ceiling"] and (higher := _height(volume, "maximumLimit")):
        limits["ceiling"] += f" or {higher}"
    surface, centre_line = volume.find("horizontalProjection"), volume.find("centreline/*")
    if surface is not None and (polygons := shapes.polygons(surface, doubts)):
        return [_Volume(limits, polygons)]
    if centre_line is not None:
        rings = curves.corridor(shapes.line(centre_line), length_m(volume.find("width")))
        return [_Volume(limits, [list(map(shapes.count.counted, rings))])]
    link = volume.find("contributorAirspace/*/theAirspace")
    if link is None or depth > _DEEPEST_PARTS:
        raise InputError("has no geometry")
    inherits = _text(volume, "contributorAirspace/*/dependency") == "FULL_GEOMETRY"
    states = _states(shapes.target(link))
    parts = [part for state in states for part in _volumes(state, shapes, doubts, depth + 1)]
    return parts if inherits else [_Volume(limits, part.polygons) for part in parts]


def _height(volume: Element, name: str) -> str:
    """Such as '2000 FT MSL'."""
    element, value = volume.find(name), _text(volume, name)
    if element is None or not value[-1:].isdigit():
        return value
    words = value, element.get("uom", ""), _text(volume, f"{name}Reference")
    return " ".join(word for word in words if word)


def _cut(volume: _Volume, tools: list[_Volume], operation: str, doubts: set[str]) -> _Volume:
    """A zone has one floor and one ceiling, so only what takes up its whole height can be cut out."""
    if operation == "SUBTR":
        through = [each for each in tools if each.limits == volume.limits or not any(each.limits.values())]
        if len(through) < len(tools):
            doubts.add("a part that is cut out at other heights, so taken to belong to the zone")
        tools = through
    shape, tool = (
        in_degrees([rings for each in group for rings in each.polygons if all(map(has_area, rings))])
        for group in ([volume], tools)
    )
    rest = shape.difference(tool) if operation == "SUBTR" else shape.intersection(tool)
    return volume._replace(polygons=rings_of(rest) or volume.polygons)

"""KML and KMZ placemarks. Entities are refused and links are never followed."""

import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from engine.errors import InputError
from engine.files.archives import ZIP_MARK, open_archive, unpack
from engine.files.cells import clean_text
from engine.files.encodings import decode_text
from engine.files.sheets import require_file_size
from engine.limits import MAX_NESTING, MAX_XML_ELEMENTS
from engine.text import listed

# Longitude, latitude and, where the file gives it, altitude in metres.
Position = tuple[float, ...]


@dataclass(frozen=True)
class Placemark:
    name: str
    # The name of the folder (a layer in Google My Maps) that holds it.
    folder: str
    # Its extended data.
    fields: dict[str, str]
    # The dates of its time span, if it has one.
    period: str
    points: list[Position]
    lines: list[list[Position]]
    # Each polygon is its outer ring, then its holes.
    polygons: list[list[list[Position]]]


def is_kml(content: bytes, file_name: str) -> bool:
    if content.startswith(ZIP_MARK):
        return any(name.lower().endswith(".kml") for name in open_archive(content, file_name).namelist())
    return bool(re.search(rb"<(\w+:)?(kml|Placemark)\b", content[:4000].replace(b"\0", b"")))


def read_placemarks(content: bytes, file_name: str) -> list[Placemark]:
    """At least one placemark, in the file's order. Coordinates are finite but not checked for range."""
    require_file_size(content, file_name)
    documents = [content]
    if content.startswith(ZIP_MARK):
        archive = open_archive(content, file_name)
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        documents = [unpack(archive, name, file_name) for name in names if not name.startswith("__MACOSX")]
    roots = [_parse(document, file_name) for document in documents]
    found = [pair for root in roots for pair in _placemark_elements(root, "")]
    if not found:
        linked = any(root.find(".//NetworkLink") is not None for root in roots)
        advice = "; it only links to a map online, so export the map's data itself" if linked else ""
        raise InputError(f"{file_name}: holds no placemarks{advice}")
    placemarks, problems = [], []
    for number, (element, folder) in enumerate(found, 1):
        try:
            placemarks.append(_placemark(element, folder))
        except InputError as error:
            problems.append(f"{file_name}, placemark {number} ({_text(element, 'name')[:40]}): {error}")
    if problems:
        raise InputError(*listed(problems))
    return placemarks


def _parse(content: bytes, file_name: str) -> Element:
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    # Editors change a file's encoding and leave its claim to be Unicode in place.
    encoding = declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None
    text = re.sub(r"\A\s*<\?xml[^>]*>", "", decode_text(content, file_name, encoding)[0])
    if text.count("<") > 2 * MAX_XML_ELEMENTS:
        raise InputError(f"{file_name}: has more than the limit of {MAX_XML_ELEMENTS:,} XML elements")
    depth, holder = 0, Element("file")
    try:
        for event, element in iterparse(io.StringIO(text), events=("start", "end")):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING:
                raise InputError(f"{file_name}: is nested more than {MAX_NESTING} levels deep")
            element.tag = element.tag.rpartition("}")[2]
            if depth == 0:
                holder.append(element)
    except DefusedXmlException:
        raise InputError(f"{file_name}: declares XML entities, which KML does not use") from None
    except (ParseError, UnicodeError) as error:
        raise InputError(f"{file_name}: is not valid KML ({error})") from None
    return holder


def _placemark_elements(parent: Element, folder: str) -> Iterator[tuple[Element, str]]:
    for child in parent:
        if child.tag == "Placemark":
            yield child, folder
        else:
            yield from _placemark_elements(child, _text(child, "name") if child.tag == "Folder" else folder)


def _text(element: Element, path: str) -> str:
    return clean_text(element.findtext(path) or "")


def _placemark(element: Element, folder: str) -> Placemark:
    fields = {data.get("name", ""): _text(data, "value") for data in element.iter("Data")}
    fields |= {data.get("name", ""): _text(data, ".") for data in element.iter("SimpleData")}
    return Placemark(
        name=_text(element, "name"),
        folder=folder,
        fields=fields,
        period=_text(element, "TimeSpan/begin") + _text(element, "TimeSpan/end"),
        points=[position for point in element.iter("Point") for position in _positions(point)],
        lines=[_positions(line) for line in element.iter("LineString")],
        polygons=[
            [
                _positions(ring)
                for side in ("outer", "inner")
                for ring in shape.iterfind(f"{side}BoundaryIs/*")
            ]
            for shape in element.iter("Polygon")
        ],
    )


def _positions(geometry: Element) -> list[Position]:
    positions = []
    for typed in re.sub(r" ?, ?", ",", " ".join(_text(geometry, "coordinates").split())).split():
        try:
            position = tuple(map(float, typed.rstrip(",").split(",")))
        except ValueError:
            position = ()
        if len(position) not in (2, 3) or not all(map(math.isfinite, position)):
            raise InputError(f"{typed[:40]!r} is not a position written as longitude,latitude")
        positions.append(position)
    return positions

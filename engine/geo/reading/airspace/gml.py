"""The surfaces and curves of AIXM, by the aviation profile of GML."""

import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from shapely.ops import substring

from engine.errors import InputError
from engine.geo.frame import Points
from engine.geo.reading.airspace import curves
from engine.geo.reading.airspace.curves import METRES_PER_NM, CornerCount
from engine.geo.reading.airspace.fields import METRES_PER_FOOT
from engine.geo.reading.polygons import Rings, checked_positions
from engine.geo.reading.properties import number_in, plain_key

_LENGTHS = {"m": 1.0, "km": 1000.0, "nm": METRES_PER_NM, "nmii": METRES_PER_NM, "mi": 1609.344}
_LENGTHS |= {"mii": 1609.344, "ft": METRES_PER_FOOT, "fti": METRES_PER_FOOT}
_LINES = ("GeodesicString", "Geodesic", "LineStringSegment", "LineString", "LinearRing")
EITHER_WAY = "an arc that could run either way round, so read as the larger area"


def length_m(element: Element | None) -> float:
    unit = _LENGTHS.get(plain_key(element.get("uom"))) if element is not None else None
    if element is None or unit is None:
        raise InputError("has a radius or width without a known unit")
    return unit * (number_in(element.text) or 0)


class Shapes:
    """Those of one file. Links are followed within it, and nowhere else."""

    def __init__(self, root: Element) -> None:
        self.count = CornerCount()
        self._linked: dict[str, Element] = {}
        self._systems: dict[Element, str] = {}
        self._lines: dict[Element, Points] = {}
        self._note(root, "EPSG:4326")

    def _note(self, element: Element, system: str) -> None:
        system = element.get("srsName", system)
        if element.tag in ("pos", "posList", "startAngle"):
            self._systems[element] = system
        if "id" in element.attrib:
            self._linked[element.attrib["id"]] = element
        for child in element:
            if child.tag == "identifier":
                self._linked[(child.text or "").strip()] = element
            self._note(child, system)

    def target(self, link: Element) -> Element:
        """What an element links to, or else itself."""
        if len(link) or "href" not in link.attrib:
            return link
        key = re.sub("^(urn:uuid:|#)", "", link.attrib["href"])
        found = self._linked.get(key, self._linked.get(key.removeprefix("uuid.")))
        if found is None:
            raise InputError(f"refers to {link.get('title', key)[:60]!r}, which is not in the file")
        return found

    def polygons(self, surface: Element, doubts: set[str]) -> list[Rings]:
        return [
            [
                self._ring(ring, doubts)
                for side in ("exterior", "interior")
                for ring in patch.iterfind(f"{side}/*")
            ]
            for patch in self.target(surface).iterfind(".//exterior/..")
        ]

    def line(self, holder: Element) -> Points:
        """Of a border or a centre line."""
        if holder not in self._lines:
            pieces = [self._segment(segment, "stated") for segment in _segments(holder)]
            if not pieces:
                raise InputError("follows a line without points")
            self._lines[holder] = np.concatenate(pieces)
        return self._lines[holder]

    def _ring(self, ring: Element, doubts: set[str]) -> Points:
        """By the profile, an arc runs from its start angle to its end angle without wrapping round.

        Some publishers mean the short way, or always clockwise.
        """
        stated = self._assembled(ring, "stated")
        if ring.find(".//ArcByCenterPoint") is None:
            return stated
        short = self._assembled(ring, "short")
        if np.array_equal(short, stated) and _is_simple(stated):
            return stated
        simple = [each for each in (stated, short) if _is_simple(each)]
        if len(simple) == 2:
            doubts.add(EITHER_WAY)
            return max(simple, key=lambda each: shapely.Polygon(each).area)
        if simple:
            return simple[0]
        return clockwise if _is_simple(clockwise := self._assembled(ring, "clockwise")) else stated

    def _assembled(self, ring: Element, turning: str) -> Points:
        members = ring.findall("curveMember") or [ring]
        pieces: list[Points] = []
        borders: list[int] = []
        for member in members:
            if (border := self.target(member)) is not member:
                borders.append(len(pieces))
                pieces.append(self.line(border))
            else:
                pieces += [self._segment(segment, turning) for segment in _segments(member)]
        if not pieces:
            raise InputError("has an outline without points")
        for at in borders if len(pieces) > 1 else ():
            before, after = (at - 1) % len(pieces), (at + 1) % len(pieces)
            # Two borders that follow each other meet where they come nearest.
            start = (
                _nearest(pieces[at], pieces[before])
                if before in borders and before > at
                else pieces[before][-1]
            )
            end = _nearest(pieces[at], pieces[after]) if after in borders and after > at else pieces[after][0]
            pieces[at] = _stretch(pieces[at], start, end)
        return self.count.counted(np.concatenate(pieces))

    def _segment(self, segment: Element, turning: str) -> Points:
        points = self._points(segment)
        if segment.tag in _LINES:
            return curves.along_geodesics(points, self.count) if "Geodesic" in segment.tag else points
        if segment.tag in ("Arc", "ArcString", "Circle") and len(points) > 2 and len(points) % 2:
            arcs = (points[at : at + 3] for at in range(0, len(points) - 1, 2))
            whole = segment.tag == "Circle"
            return np.concatenate([self.count.counted(curves.arc_through(each, whole)) for each in arcs])
        if segment.tag not in ("CircleByCenterPoint", "ArcByCenterPoint"):
            raise InputError(f"has a curve of a kind that is not read ({segment.tag[:40]})")
        centre, radius_m = (points[0, 0], points[0, 1]), length_m(segment.find("radius"))
        if segment.tag == "CircleByCenterPoint":
            return self.count.counted(curves.whole_circle(centre, radius_m))
        return self.count.counted(curves.arc(centre, (radius_m, radius_m), *self._turn(segment, turning)))

    def _turn(self, arc: Element, turning: str) -> tuple[float, float]:
        """The bearing at the start, and the sweep."""
        first = arc.find("startAngle")
        start, end = (number_in(arc.findtext(name)) for name in ("startAngle", "endAngle"))
        if first is None or start is None or end is None or max(abs(start), abs(end)) > 720:
            raise InputError("has an arc without its angles")
        if first.get("uom", "").startswith("rad"):
            start, end = np.degrees((start, end)).tolist()
        sweep = end - start or 360
        if turning == "short" and 180 < abs(sweep) < 360 and min(start, end) >= 0:
            sweep -= np.copysign(360, sweep)
        # Angles count from the first axis towards the second.
        if self._east_first(first):
            start, sweep = 90 - start, -sweep
        return start, sweep % 360 or 360 if turning == "clockwise" else sweep

    def _east_first(self, element: Element) -> bool:
        system = self._systems[element]
        if not re.search(r"(CRS:?84|\b(4326|4258|4269|4979))$", system.strip()):
            raise InputError(f"is in the coordinate system {system[:60]!r}; AIXM is read in WGS84 only")
        return "CRS" in system[-7:]

    def _points(self, segment: Element) -> Points:
        runs = []
        for child in segment:
            holder = self.target(child) if child.tag in ("pointProperty", "pointRep") else child
            if (written := holder if holder.tag == "posList" else next(holder.iter("pos"), None)) is None:
                continue
            numbers = (written.text or "").split()
            size = 3 if written.get("srsDimension") == "3" or (written.tag, len(numbers)) == ("pos", 3) else 2
            pairs = [numbers[at : at + 2] for at in range(0, len(numbers), size)]
            runs += pairs if self._east_first(written) else [pair[::-1] for pair in pairs]
        return checked_positions(runs, None)


def _segments(holder: Element) -> Iterator[Element]:
    if holder.tag in _LINES:
        yield holder
    elif holder.tag == "segments":
        yield from holder
    else:
        for child in holder:
            yield from _segments(child)


def _is_simple(ring: Points) -> bool:
    """But for the slivers where an arc overshoots the published corner beside it."""
    if len(ring) < 4:
        return False
    parts = shapely.area(shapely.get_parts(shapely.make_valid(shapely.Polygon(ring))))
    return bool(parts.sum() > 0 and shapely.Polygon(ring).area > 0.995 * parts.sum() <= parts.max())


def _line(points: Points) -> shapely.LineString:
    return shapely.LineString(np.repeat(points, 2, axis=0) if len(points) == 1 else points)


def _nearest(line: Points, other: Points) -> Points:
    return shapely.get_coordinates(shapely.shortest_line(_line(line), _line(other)))[0]


def _stretch(border: Points, start: Points, end: Points) -> Points:
    """A border is a whole coast or frontier, of which a zone follows a part."""
    scale = np.array([max(np.cos(np.radians(start[1])), 0.01), 1])
    line = _line(border * scale)
    if not line.length:
        return border
    first, last = (line.project(shapely.Point(point * scale)) for point in (start, end))
    stretches = [(first, last)]
    if line.is_closed and abs(last - first) > line.length / 2:
        stretches = [(first, 0), (line.length, last)] if first < last else [(first, line.length), (0, last)]
    return np.concatenate([shapely.get_coordinates(substring(line, *ends)) for ends in stretches]) / scale

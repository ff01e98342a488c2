"""OpenAir text, in its first and its extended version, as GeoJSON features."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.geo.frame import Points
from engine.geo.reading.airspace import curves
from engine.geo.reading.airspace.curves import METRES_PER_NM, CornerCount, Position
from engine.geo.reading.airspace.fields import AERONAUTICAL
from engine.geo.reading.properties import number_in

_PROPERTIES = {"AC": "class", "AY": "type", "AN": "name", "AL": "floor", "AH": "ceiling", "AA": "validity"}
_RECORD = re.compile(r"(V(?=\s|[XDWZ] ?=)|[ADST][A-Z](?![A-Z]))[\s:]*(.*)", re.IGNORECASE)
_COMMENT = re.compile(r"\*|;|//|^#")
_ANGLE = r"\d[\d.:°º'\"′″ ]{0,24}"
_POSITIONS = (
    re.compile(rf"(?P<lat>{_ANGLE})(?P<ns>[NS])[ ,]*(?P<lon>{_ANGLE})(?P<ew>[EW])[ ,]*"),
    re.compile(rf"(?P<ns>[NS]) ?(?P<lat>{_ANGLE}),? ?(?P<ew>[EW]) ?(?P<lon>{_ANGLE})[ ,]*"),
)
_LONGEST_LINE = 500


@dataclass
class _Block:
    """One airspace, or one piece of the scenery that old files hold too."""

    properties: dict[str, Any] = field(default_factory=dict)
    outline: list[Points] = field(default_factory=list)
    circles: list[Points] = field(default_factory=list)
    airway: list[Position] = field(default_factory=list)
    centre: Position | None = None
    clockwise: bool = True
    width_nm: float = 0
    scenery: bool = False
    problem: InputError | None = None


def read_openair(text: str) -> Iterator[dict[str, Any]]:
    """A feature's geometry is an InputError where it cannot be read."""
    count, block = CornerCount(), _Block()
    for number, whole_line in enumerate(text.splitlines(), 1):
        line = " ".join(_COMMENT.split(whole_line[:_LONGEST_LINE].lstrip("\ufeff "), 1)[0].split())
        if not line:
            continue
        record = _RECORD.fullmatch(line)
        code, value = (record[1].upper(), record[2]) if record else ("", line)
        # The class should come first, but some files start with the name.
        repeats = code in ("AC", "AN") and (block.scenery or _PROPERTIES[code] in block.properties)
        drawn = bool(block.outline or block.circles or block.airway)
        if repeats or code in ("TO", "TC") or (code == "AC" and drawn):
            yield from _feature(block, count)
            block = _Block(scenery=code in ("TO", "TC"))
        try:
            _apply(block, code, value, count)
        except InputError as error:
            block.problem = block.problem or InputError(f"{error} (line {number:,})")
    yield from _feature(block, count)


def _apply(block: _Block, code: str, value: str, count: CornerCount) -> None:
    if name := _PROPERTIES.get(code):
        earlier = block.properties.get(name)
        block.properties[name] = f"{earlier[:100]} or {value}" if earlier and earlier != value else value
    elif code == "V":
        _assign(block, value.upper())
    elif code == "DP":
        block.outline.append(count.counted(np.array(_positions(value, 1))))
    elif code == "DY":
        block.airway += _positions(value, 1)
    elif code in ("DA", "DB", "DC"):
        (block.circles if code == "DC" else block.outline).append(count.counted(_curve(block, code, value)))
    elif code.startswith("D") or (not code and re.search(r"\d ?[NS][ ,]*\d|^[DV]\W", value)):
        raise InputError(f"has a line that is not understood: {f'{code} {value}'.strip()[:40]!r}")


def _assign(block: _Block, assignment: str) -> None:
    name, _, value = (part.strip() for part in assignment.partition("="))
    if name == "X":
        (block.centre,) = _positions(value, 1)
    elif name == "D" and value in ("+", "-"):
        block.clockwise = value == "+"
    elif name == "W":
        (block.width_nm,) = _numbers(value, 1)
    elif name not in ("Z", "T"):
        raise InputError(f"has a line that is not understood: {f'V {assignment}'[:40]!r}")


def _curve(block: _Block, code: str, value: str) -> Points:
    if block.centre is None:
        raise InputError("has an arc or circle without a centre")
    if code == "DB":
        start, end = _positions(value, 2)
        return curves.arc_between(block.centre, start, end, block.clockwise)
    if code == "DC":
        return curves.whole_circle(block.centre, _numbers(value, 1)[0] * METRES_PER_NM)
    radius_nm, start_deg, end_deg = _numbers(value, 3)
    sweep_deg = curves.sweep_between(start_deg, end_deg, block.clockwise)
    return curves.arc(block.centre, (radius_nm * METRES_PER_NM,) * 2, start_deg, sweep_deg)


def _numbers(text: str, count: int) -> list[float]:
    plain = re.sub("(?i)nm", "", text.replace(",", ".") if count == 1 else text.replace(",", " "))
    numbers = [number_in(part) for part in plain.split()]
    if len(numbers) != count or None in numbers:
        raise InputError(
            f"has {text[:40]!r} where {'a number belongs' if count == 1 else 'three numbers belong'}"
        )
    return [number for number in numbers if number is not None]


def _positions(text: str, count: int) -> list[Position]:
    # A comma between digits is a decimal mark.
    rest = re.sub(r"(?<=\d),(?=\d)", ".", text.upper())
    positions = []
    while found := next(filter(None, (pattern.match(rest) for pattern in _POSITIONS)), None):
        lon, lat = _degrees(found["lon"], 180), _degrees(found["lat"], 90)
        if lon is None or lat is None:
            break
        positions.append((-lon if found["ew"] == "W" else lon, -lat if found["ns"] == "S" else lat))
        rest = rest[found.end() :]
    if len(positions) != count or re.search(r"^\W*\d", rest):
        raise InputError(f"has {text[:60]!r} where a position such as 52:36:00 N 020:01:48 E belongs")
    return positions


def _degrees(text: str, most: int) -> float | None:
    parts = re.findall(r"[\d.]+", text)
    if len(parts) == 1 and (packed := re.fullmatch(r"(\d{2,3})(\d\d)(\d\d(?:\.\d+)?)", parts[0])):
        parts = list(packed.groups())
    numbers = [number for part in parts if (number := number_in(part)) is not None]
    # Rounding leaves 60 seconds in published files.
    if len(numbers) != len(parts) or len(numbers) > 3 or any(number > 60 for number in numbers[1:]):
        return None
    degrees = sum(number / 60**place for place, number in enumerate(numbers))
    return degrees if degrees <= most else None


def _feature(block: _Block, count: CornerCount) -> Iterator[dict[str, Any]]:
    polygons = [[ring] for ring in block.circles] + (
        [[np.concatenate(block.outline)]] if block.outline else []
    )
    if block.scenery or not (block.properties or polygons or block.airway or block.problem):
        return
    geometry: object = block.problem
    if not geometry:
        try:
            if block.airway:
                rings = curves.corridor(np.array(block.airway), block.width_nm * METRES_PER_NM)
                polygons.append(list(map(count.counted, rings)))
            geometry = {"type": "MultiPolygon", "coordinates": polygons}
        except InputError as error:
            geometry = error
    yield {"properties": block.properties | {AERONAUTICAL: True}, "geometry": geometry}

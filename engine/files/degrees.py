"""Latitudes and longitudes: decimal, with N/E/S/W, or in degrees, minutes and seconds."""

import re
from typing import Literal

from engine.errors import InputError
from engine.files.cells import Cell
from engine.files.numbers import parse_number, plain_digits, readings
from engine.files.spots import spot_in

Axis = Literal["lat", "lon"]

_PART = r"\d{1,3}(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEW])? ?(?P<sign>[-+])?(?P<degrees>{_PART})"
    rf"(?:(?: ?[°D:] ?| )(?P<minutes>{_PART})(?:(?: ?['M:] ?| )(?P<seconds>{_PART}) ?\"?| ?')?| ?°)?"
    r" ?(?P<after>[NSEW])?"
)
# As aeronautical publications write them: 601012N, 0245630.5E.
_PACKED = re.compile(r"(\d\d(?=.*[NS])|\d{3}(?=.*[EW]))(\d\d(?:[.,]\d+)?)(\d\d(?:[.,]\d+)?)? ?([NSEW])")
_DASHED = re.compile(r"(?<=\d)-(?=\d.*[NSEW]$)")
# In 60d11m15s the last letter is not south.
_LETTERED_SECONDS = re.compile(r"(m ?[\d.,]+)s|(M ?[\d.,]+)S")
_MARKS = str.maketrans("º˚′’‘´″”“", "°°''''\"\"\"")
_WELL_KNOWN_POINT = re.compile(r"(?:SRID=\d+;)?POINT ?Z? ?\( ?(\S+) (\S+)(?: \S+)? ?\)", re.IGNORECASE)
_WELL_KNOWN_SHAPE = re.compile(r"(?:SRID=\d+;)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON)|GEOMETRYC)", re.I)
_PAIR_SPLITS = (r" ?[;/] ?", r", ", r"(?<=[NS]),? ?(?=\d)", r",? (?=[EW] ?\d)", ",", " ")


def parse_degrees(cell: Cell, axis: Axis) -> float:
    """Signed degrees, not checked for range; or an InputError with the cause alone."""
    if isinstance(cell.value, str) and (values := readings(cell.text)):
        # Degrees have no thousands, so 60,191 is never ambiguous.
        return parse_number(cell, min(values, key=lambda mark: abs(values[mark])))
    text = _LETTERED_SECONDS.sub(r'\1\2"', plain_digits(cell.text[:100]).translate(_MARKS))
    text = _DASHED.sub(" ", " ".join(text.replace("''", '"').upper().split()))
    if packed := _PACKED.fullmatch(text):
        text = " ".join(part for part in packed.groups() if part)
    found = _ANGLE.fullmatch(text) if isinstance(cell.value, str) else None
    if not found:
        return parse_number(cell)
    typed = [found[part] for part in ("degrees", "minutes", "seconds") if found[part]]
    parts = [float(part.replace(",", ".")) for part in typed]
    side = (found["before"] or "") + (found["after"] or "")
    if any(part >= 60 for part in parts[1:]) or not all(part.isdigit() for part in typed[:-1]):
        raise InputError(f"{cell.text!r} is not an angle: minutes and seconds run from 0 to 59")
    if len(side) > 1 or (found["sign"] == "-" and side in ("N", "E")):
        raise InputError(f"{cell.text!r} gives two directions; keep one")
    if side and (side in "NS") != (axis == "lat"):
        raise InputError(
            f"{cell.text!r} is a {'longitude' if axis == 'lat' else 'latitude'}; the two look swapped"
        )
    degrees = parts[0] if len(parts) == 1 else round(sum(p / 60**place for place, p in enumerate(parts)), 10)
    return -degrees if found["sign"] == "-" or side in ("S", "W") else degrees


def parse_position(cell: Cell, longitude_first: bool = False) -> tuple[float, float]:
    """Latitude and longitude from one cell: '60.17, 24.94' as maps copy it, or 'POINT (24.94 60.17)'."""
    if point := _WELL_KNOWN_POINT.fullmatch(cell.text):
        halves = [point[2], point[1]]
    elif (shaped := _WELL_KNOWN_SHAPE.match(cell.text)) and (spot := spot_in(cell.text[shaped.start(1) :])):
        return spot.north, spot.east
    else:
        splits = (re.split(mark, cell.text.strip("()[] ")) for mark in _PAIR_SPLITS)
        halves = next((split for split in splits if len(split) == 2), [])
        halves = halves[::-1] if longitude_first else halves
    # 60,17 is one number with a decimal comma rather than two whole degrees.
    if not halves or re.fullmatch(r"-?\d+,\d+", cell.text):
        raise InputError(f"{cell.text[:40]!r} is not a position such as 60.17, 24.94")
    lat, lon = (cell._replace(value=half) for half in halves)
    return parse_degrees(lat, "lat"), parse_degrees(lon, "lon")

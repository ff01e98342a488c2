"""Arcs, geodesics and corridors on the ellipsoid, as longitudes and latitudes."""

import math
from itertools import pairwise

import numpy as np
import shapely

from engine.errors import InputError
from engine.geo.frame import Frame, Points
from engine.geo.shapes import circle, widened
from engine.study.distances import WGS84

METRES_PER_NM = 1852.0
MAX_RADIUS_M = 1_000_000
# Arcs and circles make many corners of a few bytes.
MAX_FILE_CORNERS = 1_500_000
# How far an arc's chords may cut inside it, which closed zones' own slack covers.
_CHORD_GAP_M = 1.0
# Over this length a geodesic stays as near to a line that is straight in degrees.
_GEODESIC_STEP_M = 5000

Position = tuple[float, float]


class TooManyCorners(Exception):
    """Ends the whole file, where an InputError would end one zone."""


class CornerCount:
    def __init__(self) -> None:
        self.corners = 0

    def counted(self, line: Points) -> Points:
        self.corners += len(line)
        if self.corners > MAX_FILE_CORNERS:
            raise TooManyCorners
        return line


def checked_radius(radius_m: float) -> float:
    if not 0 < radius_m <= MAX_RADIUS_M:
        raise InputError(f"has a circle whose radius is not a number above 0 and up to {MAX_RADIUS_M:,} m")
    return radius_m


def whole_circle(centre: Position, radius_m: float) -> Points:
    return circle(*centre, checked_radius(radius_m))


def arc(centre: Position, radii_m: tuple[float, float], start_deg: float, sweep_deg: float) -> Points:
    """Clockwise for a positive sweep. The radius goes from the first to the second."""
    radius_m = checked_radius(max(radii_m))
    step_deg = min(5, max(0.25, math.degrees(math.sqrt(8 * _CHORD_GAP_M / radius_m))))
    share = np.linspace(0, 1, math.ceil(min(abs(sweep_deg), 360) / step_deg) + 2)
    lons, lats = (np.full(len(share), angle) for angle in centre)
    ends = WGS84.fwd(lons, lats, start_deg + share * sweep_deg, np.interp(share, (0, 1), radii_m))
    return np.column_stack(ends[:2])


def sweep_between(start_deg: float, end_deg: float, clockwise: bool) -> float:
    """An arc that ends where it starts is a whole turn."""
    return ((end_deg - start_deg) % 360 or 360) if clockwise else -((start_deg - end_deg) % 360 or 360)


def arc_between(centre: Position, start: Position, end: Position, clockwise: bool) -> Points:
    (start_deg, _, start_m), (end_deg, _, end_m) = (WGS84.inv(*centre, *point) for point in (start, end))
    return arc(centre, (start_m, end_m), start_deg, sweep_between(start_deg, end_deg, clockwise))


def arc_through(points: Points, whole: bool) -> Points:
    """Through three points; `whole` goes on round the circle."""
    frame = Frame.around(points)
    first, middle, last = (complex(*xy) for xy in frame.to_metres(points))
    turn = ((middle - first).conjugate() * (last - first)).imag
    if abs(turn) < 1e-6:
        return points
    spans = abs(middle - first) ** 2 * (last - first) - abs(last - first) ** 2 * (middle - first)
    centre = first + spans / (2j * turn)
    lon, lat = frame.to_continuous_positions(np.array([[centre.real, centre.imag]]))[0]
    return arc_between((lon, lat), tuple(points[0]), tuple(points[0 if whole else 2]), turn < 0)


def along_geodesics(points: Points, count: CornerCount) -> Points:
    lengths_m = WGS84.line_lengths(*points.T) if len(points) > 1 else []
    line = [points[:1]]
    for (start, end), length_m in zip(pairwise(points), lengths_m, strict=True):
        if between := int(length_m // _GEODESIC_STEP_M):
            line.append(count.counted(np.array(WGS84.npts(start[0], start[1], end[0], end[1], between))))
        line.append(end[None])
    return np.concatenate(line)


def corridor(centre_line: Points, width_m: float) -> list[Points]:
    """Its outline, then any holes."""
    if len(centre_line) < 2 or not 0 < width_m <= MAX_RADIUS_M:
        raise InputError("is an airway without a width, or with one point")
    frame = Frame.around(centre_line)
    line_m = frame.to_metres(centre_line)
    if not np.isfinite(line_m).all():
        raise InputError("is an airway that spans the globe")
    shape = widened(shapely.LineString(line_m), width_m / 2)
    return [frame.to_continuous_positions(shapely.get_coordinates(ring)) for ring in shapely.get_rings(shape)]

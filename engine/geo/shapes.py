"""Polygons between their stored form and the study's frame."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from engine.geo.frame import Box, Frame, Grid, Points
from engine.geo.spreading import Spread
from engine.study.distances import WGS84
from engine.study.layers import Polygon

# An edge is straight in degrees; pieces this short stay within a few centimetres of it in the frame.
EDGE_STEP_DEGREES = 0.01
# A buffer's arcs are chords, which cut up to 3 % inside the true distance.
_ARC_STEPS = 6
_CHORD_ALLOWANCE = 1.03
_SIMPLIFY_M = 0.25


def in_degrees(polygons: Iterable[Polygon | list[Points]]) -> BaseGeometry:
    """One valid shape. An outline that crosses itself keeps all the ground that it encloses."""
    parts = [shapely.Polygon(rings[0], rings[1:]) for rings in polygons]
    return shapely.union_all(shapely.make_valid(parts, method="structure"))


def in_frame(shape: BaseGeometry, frame: Frame, degree_box: Box) -> BaseGeometry:
    """The part of a shape within `degree_box`, in metres."""
    west, south, east, north = shape.bounds
    pieces = [
        affinity.translate(shape, turn).intersection(shapely.box(*degree_box))
        for turn in (-360, 0, 360)
        if west + turn <= degree_box[2] and east + turn >= degree_box[0]
        if south <= degree_box[3] and north >= degree_box[1]
    ]
    if not pieces:
        return shapely.Polygon()
    projected = shapely.transform(shapely.segmentize(pieces, EDGE_STEP_DEGREES), frame.to_metres)
    return shapely.union_all(shapely.make_valid(projected, method="structure"))


def widened(shape: BaseGeometry, margin_m: float) -> BaseGeometry:
    """A polygon that holds every point within `margin_m` of the shape, and little more."""
    distance_m = (margin_m + _SIMPLIFY_M) * _CHORD_ALLOWANCE
    return shape.simplify(_SIMPLIFY_M).buffer(distance_m, quad_segs=_ARC_STEPS)


def polygons_of(shape: BaseGeometry) -> list[shapely.Polygon]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return [part for part in parts if isinstance(part, shapely.Polygon) and not part.is_empty]


def edges_of(polygons: Sequence[shapely.Polygon]) -> tuple[Points, Points, NDArray[np.int64]]:
    """Starts, ends and owning polygon of every edge, each with the inside on its left."""
    oriented = shapely.orient_polygons(np.array(polygons, dtype=object))
    rings, owner = shapely.get_rings(oriented, return_index=True)
    xy, ring = shapely.get_coordinates(rings, return_index=True)
    joined = ring[:-1] == ring[1:]
    return xy[:-1][joined], xy[1:][joined], owner[ring[:-1][joined]]


def circle(lon: float, lat: float, radius_m: float, corners: int = 72) -> Points:
    """A ring of longitudes and latitudes that encloses the circle."""
    ones = np.ones(corners)
    bearings = np.linspace(0, 360, corners, endpoint=False)
    lons, lats, _ = WGS84.fwd(lon * ones, lat * ones, bearings, ones * radius_m / math.cos(math.pi / corners))
    return np.column_stack([np.unwrap(lons, period=360), lats])


def share_covered(shape: BaseGeometry, grid: Grid) -> NDArray[np.float64]:
    """How much of each cell lies in the shape."""
    if shape.is_empty:
        return np.zeros(grid.shape)
    starts, ends, _ = edges_of(polygons_of(shape))
    spread = Spread(grid)
    spread.add_edges(starts, ends, np.zeros(len(starts)))
    return spread.share_covered()


def shape_of_cells(grid: Grid, chosen: NDArray[np.bool_]) -> BaseGeometry:
    changes = np.diff(np.pad(chosen, ((0, 0), (1, 1))).astype(np.int8), axis=1)
    (row, first), (_, last) = np.nonzero(changes == 1), np.nonzero(changes == -1)
    south = grid.south_m + row * grid.cell_m
    runs = shapely.box(
        grid.west_m + first * grid.cell_m, south, grid.west_m + last * grid.cell_m, south + grid.cell_m
    )
    return shapely.MultiPolygon(polygons_of(shapely.union_all(runs)))

"""The two graphs that paths are found on: the corners of obstacles, and a lattice over the risk surface."""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import sparse
from shapely.geometry.base import BaseGeometry

from engine.compiled import inlined, lean_kernel
from engine.errors import InputError
from engine.geo.frame import Points, within
from engine.geo.shapes import polygons_of
from engine.legs.paths.barriers import Barriers
from engine.legs.paths.lines import (
    LEVEL,
    Indices,
    Raster,
    Slopes,
    Walls,
    are_clear,
    fences_crossed,
    is_clear,
    length_m,
    means_along,
    side,
    slope_factors,
)
from engine.legs.paths.trees import Graph

MAX_CORNERS = 100_000
MAX_LATTICE_NODES = 130_000
# With their opposites, the 16 headings of the lattice as columns and rows.
MOVES = ((1, 0), (2, 1), (1, 1), (1, 2), (0, 1), (-1, 2), (-1, 1), (-2, 1))


def corner_graph(site_xy: Points, barriers: Barriers) -> tuple[Points, Graph]:
    """A shortest path bends only at outward corners, along lines that graze them. Sites are not linked."""
    walls = barriers.walls
    corners = _outward_corners(in_the_way(site_xy, [barriers.obstacles, *barriers.zones]))
    corners = corners[within(corners[:, 1], barriers.box)]
    if len(corners) > MAX_CORNERS:
        raise InputError(
            f"The zones and the closed ground have {len(corners):,} corners; paths can be found "
            f"around at most {MAX_CORNERS:,}. Remove or simplify zones, raise the highest SAIL, or set the "
            "detour round zones that need authorisation to 0."
        )
    # A site is its own neighbour on both sides, so every line grazes it.
    before, xy, after = (np.concatenate([site_xy, corners[:, place]]) for place in range(3))
    found = np.empty(len(xy), dtype=np.int32)
    ends = [
        found[: _grazing_lines(xy, before, after, corner, walls, found)].copy()
        for corner in range(len(site_xy), len(xy))
    ]
    starts = np.repeat(np.arange(len(site_xy), len(xy)), [len(each) for each in ends]).astype(np.int32)
    joined = np.concatenate([found[:0], *ends])
    return xy, _graph(xy, starts, joined, np.ones(len(starts)), barriers.fences, barriers.toll_m)


def in_the_way(site_xy: Points, shapes: Sequence[BaseGeometry]) -> list[shapely.Polygon]:
    """The parts that a shortest path may touch: those among the sites, and those among all of these."""
    parts = np.array([part for shape in shapes for part in polygons_of(shape)], dtype=object)
    hull, near = shapely.multipoints(site_xy).convex_hull, np.zeros(len(parts), dtype=bool)
    while (met := shapely.intersects(hull, parts) & ~near).any():
        near |= met
        hull = shapely.GeometryCollection([hull, *parts[met]]).convex_hull
    return list(parts[near])


def _outward_corners(polygons: Sequence[shapely.Polygon]) -> Points:
    """[corner, the vertex before it, itself and the one after, 2]"""
    found = [np.empty((0, 3, 2))]
    for polygon in map(shapely.orient_polygons, polygons):
        for ring in (polygon.exterior, *polygon.interiors):
            xy = shapely.get_coordinates(ring)[:-1]
            before, after = np.roll(xy, 1, axis=0), np.roll(xy, -1, axis=0)
            into, onward = xy - before, after - xy
            turns_left = into[:, 0] * onward[:, 1] > into[:, 1] * onward[:, 0]
            found.append(np.stack([before, xy, after], axis=1)[turns_left])
    return np.concatenate(found)


@inlined
def _grazes(xy: Points, before: Points, after: Points, corner: int, other: int) -> bool:
    x, y, other_x, other_y = xy[corner, 0], xy[corner, 1], xy[other, 0], xy[other, 1]
    first = side(x, y, other_x, other_y, before[corner, 0], before[corner, 1])
    second = side(x, y, other_x, other_y, after[corner, 0], after[corner, 1])
    # A neighbour that lies on the line, up to rounding, is on neither side.
    return first * second >= 0 or min(abs(first), abs(second)) < 1e-6 * length_m(xy, corner, other)


@lean_kernel
def _grazing_lines(xy: Points, before: Points, after: Points, corner: int, walls: Walls, out: Indices) -> int:
    count = 0
    for other in range(corner):
        grazing = _grazes(xy, before, after, corner, other) and _grazes(xy, before, after, other, corner)
        if grazing and is_clear(walls, xy, corner, other):
            out[count] = other
            count += 1
    return count


def lattice_graph(
    site_xy: Points, surface: Raster, barriers: Barriers, toll: float, slopes: Slopes = LEVEL
) -> tuple[Points, Graph]:
    """Cell centres, each linked in 16 directions, and the sites, each linked to the centres around it."""
    stride = math.ceil(math.sqrt(surface.values.size / MAX_LATTICE_NODES))
    centres = surface.grid.centres()[::stride, ::stride]
    rows, columns = centres.shape[:2]
    xy = np.concatenate([site_xy, centres.reshape(-1, 2)])
    number = len(site_xy) + np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    padded = np.pad(number, 2, constant_values=-1)
    links: list[tuple[Indices, Indices]] = [
        (number, padded[2 + up : 2 + up + rows, 2 + east : 2 + east + columns]) for east, up in MOVES
    ]
    column, row = np.floor((site_xy - centres[0, 0]) / (stride * surface.grid.cell_m)).astype(int).T
    row, column = row.clip(-1, rows - 1), column.clip(-1, columns - 1)
    sites = np.arange(len(site_xy), dtype=np.int32)
    links += [(sites, padded[row + up, column + east]) for up in range(1, 5) for east in range(1, 5)]
    starts, ends = (np.concatenate([link[which].ravel() for link in links]) for which in (0, 1))
    allowed = within(xy, barriers.box)
    usable = (ends >= 0) & allowed[starts] & allowed[ends]
    starts, ends = starts[usable], ends[usable]
    clear = are_clear(barriers.walls, xy, starts, ends)
    starts, ends = starts[clear], ends[clear]
    cost_per_m = means_along(surface, xy, starts, ends) * slope_factors(slopes, xy, starts, ends)
    return xy, _graph(xy, starts, ends, cost_per_m, barriers.fences, toll)


def _graph(
    xy: Points, starts: Indices, ends: Indices, cost_per_m: NDArray[np.float64], fences: Walls, toll: float
) -> Graph:
    tolls = toll / 2 * fences_crossed(fences, xy, starts, ends)
    cost = (np.hypot(*(xy[ends] - xy[starts]).T) * cost_per_m + tolls).astype(np.float32)
    both_ways = np.concatenate([starts, ends]), np.concatenate([ends, starts])
    return Graph.of(sparse.csr_array((np.tile(cost, 2), both_ways), shape=(len(xy), len(xy))))

"""What stands in a path's way: walls that it may not cross, and zones that it pays a toll to cross."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely.geometry.base import BaseGeometry

from engine.geo.frame import Box, Grid, Points
from engine.geo.shapes import edges_of, polygons_of
from engine.legs.paths.lines import Walls, ZoneSets

# Walls stand this far inside the obstacles, so that a path along an obstacle's edge is clear of them.
WALL_INSET_M = 0.2
WALL_CELLS = 250_000


class Barriers(NamedTuple):
    # No path leaves it.
    box: Box
    obstacles: BaseGeometry
    walls: Walls
    zones: Sequence[BaseGeometry]
    fences: Walls
    # The detour that is worth flying to keep out of one zone. Each crossing of its fence costs half.
    toll_m: float
    # Those that each end of a leg lies in.
    zones_at_ends: ZoneSets


def barriers_of(
    obstacles: BaseGeometry, zones: Sequence[BaseGeometry], toll_m: float, end_xy: Points, box: Box
) -> Barriers:
    ends = shapely.STRtree(shapely.points(end_xy))
    if zones:
        # What every leg would go round anyway is made a wall, which keeps the graph small.
        clumps = shapely.polygons(
            shapely.get_exterior_ring(polygons_of(shapely.union_all([obstacles, *zones])))
        )
        easy = (shapely.length(clumps) <= 2 * toll_m) & shapely.within(clumps, shapely.box(*box))
        easy[ends.query(clumps, "intersects")[0]] = False
        walled = set(shapely.STRtree(clumps[easy]).query(_inset(zones), "within")[0].tolist())
        obstacles = shapely.union_all([obstacles, *clumps[easy]])
        zones = [zone for number, zone in enumerate(zones) if number not in walled]
    fenced = _inset(zones)
    zone, end = ends.query(fenced, "intersects")
    at_ends = np.zeros((len(end_xy), len(zones) // 64 + 1), dtype=np.uint64)
    np.bitwise_or.at(at_ends, (end, zone // 64), np.uint64(1) << (zone % 64).astype(np.uint64))
    walls, fences = _walls_of(_inset([obstacles]), box), _walls_of(fenced, box)
    return Barriers(box, obstacles, walls, zones, fences, toll_m, at_ends)


def _inset(shapes: Sequence[BaseGeometry]) -> NDArray[np.object_]:
    return np.asarray(
        shapely.buffer(np.array(shapes, dtype=object), -WALL_INSET_M, join_style="mitre", mitre_limit=2)
    )


def _walls_of(shapes: NDArray[np.object_], box: Box) -> Walls:
    grid = Grid.finest(box, 50, WALL_CELLS)
    parts = [polygons_of(shapely.segmentize(shape, grid.cell_m / 2)) for shape in shapes]
    starts, ends, polygon = edges_of([each for polygons in parts for each in polygons])
    owner = np.repeat(np.arange(len(parts), dtype=np.int32), [len(polygons) for polygons in parts])[polygon]
    # An edge this short touches at most two cells each way.
    low = np.floor(grid.in_cells(np.minimum(starts, ends)) - 1e-6).astype(int)
    high = np.floor(grid.in_cells(np.maximum(starts, ends)) + 1e-6).astype(int)
    edge_lists, cell_lists = [], []
    for shift in ((0, 0), (0, 1), (1, 0), (1, 1)):
        cell = low + shift
        edge = np.flatnonzero(((cell <= high) & (cell >= 0) & (cell < (grid.columns, grid.rows))).all(axis=1))
        edge_lists.append(edge)
        cell_lists.append(cell[edge, 1] * grid.columns + cell[edge, 0])
    cells = np.concatenate(cell_lists)
    order = np.argsort(cells, kind="stable")
    first = np.searchsorted(cells[order], np.arange(grid.rows * grid.columns + 1)).astype(np.int32)
    listed = np.concatenate(edge_lists)[order]
    return Walls(grid, first, np.hstack([starts, ends])[listed], owner[listed])

"""What stands in a path's way: walls that it may not cross, and zones that it pays a toll to cross."""

from collections.abc import Sequence
from dataclasses import dataclass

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


@dataclass(frozen=True, eq=False)
class Barriers:
    # No path leaves it.
    box: Box
    obstacles: BaseGeometry
    walls: Walls
    zones: Sequence[BaseGeometry]
    # The zones as their fences stand.
    fenced: NDArray[np.object_]
    fences: Walls
    # The detour that is worth flying to keep out of one zone.
    toll_m: float

    def zones_at(self, xy: Points) -> ZoneSets:
        zone, point = shapely.STRtree(shapely.points(xy)).query(self.fenced, "intersects")
        found = np.zeros((len(xy), len(self.zones) // 64 + 1), dtype=np.uint64)
        np.bitwise_or.at(found, (point, zone // 64), np.uint64(1) << (zone % 64).astype(np.uint64))
        return found


def easy_clumps(
    obstacles: BaseGeometry, zones: Sequence[BaseGeometry], toll_m: float, box: Box
) -> NDArray[np.object_]:
    """Zones, with all that they touch, that every leg goes round unless it ends there."""
    parts = polygons_of(shapely.union_all([obstacles, *zones])) if zones else []
    clumps = np.array([shapely.Polygon(part.exterior) for part in parts], dtype=object)
    easy = (shapely.length(clumps) <= 2 * toll_m) & shapely.within(clumps, shapely.box(*box))
    with_zones = shapely.STRtree(clumps).query(np.array(zones, dtype=object), "intersects")[1]
    return np.asarray(clumps[easy & np.isin(np.arange(len(clumps)), with_zones)])


def barriers_of(
    obstacles: BaseGeometry,
    zones: Sequence[BaseGeometry],
    toll_m: float,
    box: Box,
    walled_in: Sequence[BaseGeometry] = (),
) -> Barriers:
    """Making walls of the easy clumps in which no leg ends keeps the graph small."""
    if walled_in:
        walled = set(shapely.STRtree(walled_in).query(_inset(zones), "within")[0].tolist())
        obstacles = shapely.union_all([obstacles, *walled_in])
        zones = [zone for number, zone in enumerate(zones) if number not in walled]
    fenced = _inset(zones)
    walls, fences = _walls_of(_inset([obstacles]), box), _walls_of(fenced, box)
    return Barriers(box, obstacles, walls, zones, fenced, fences, toll_m)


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

"""A flat frame in metres around a study, and regular grids on it."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pyproj import Proj

Points = NDArray[np.float64]
# West, south, east, north in metres.
Box = tuple[float, float, float, float]
KM_PER_DEGREE = 111.2


@dataclass(frozen=True)
class Frame:
    """Lambert's equal-area plane about a centre; for a planar study, its own plane."""

    lon: float = 0.0
    lat: float = 0.0
    planar: bool = False

    @classmethod
    def around(cls, lon_lat: Points) -> "Frame":
        """Centred among the points, on whichever side of the 180th meridian they lie."""
        if not len(lon_lat):
            return cls()
        lon = lon_lat[0, 0] + wrapped(lon_lat[:, 0] - lon_lat[0, 0])
        lat = lon_lat[:, 1]
        middle = float(wrapped((lon.min() + lon.max()) / 2))
        return cls(round(middle, 4), round(float(lat.min() + lat.max()) / 2, 4))

    def to_metres(self, positions: Points) -> Points:
        if self.planar:
            return positions * 1000
        xy = np.stack(_projection(self.lon, self.lat)(positions[..., 0], positions[..., 1]), axis=-1)
        # Only the antipode has no image; it belongs on the rim.
        return np.where(np.isfinite(xy), xy, 9e6)

    def to_positions(self, xy: Points) -> Points:
        if self.planar:
            return xy / 1000
        return np.stack(_projection(self.lon, self.lat)(xy[..., 0], xy[..., 1], inverse=True), axis=-1)

    def to_continuous_positions(self, xy: Points) -> Points:
        """For drawing: longitudes run on past ±180 instead of jumping."""
        positions = self.to_positions(xy)
        if not self.planar:
            positions[..., 0] = self.lon + wrapped(positions[..., 0] - self.lon)
        return positions

    def degree_box(self, box: Box) -> Box:
        """Continuous longitudes and latitudes that enclose a box."""
        radius_km = math.hypot(max(-box[0], box[2]), max(-box[1], box[3])) / 1000
        if abs(self.lat) + 1.05 * radius_km / KM_PER_DEGREE >= 90 or radius_km > 5000:
            return self.lon - 180, -90, self.lon + 180, 90
        rim = self.to_continuous_positions(box_rim(box))
        (west, south), (east, north) = rim.min(axis=0), rim.max(axis=0)
        return west - 0.001, south - 0.001, east + 0.001, north + 0.001


@lru_cache(maxsize=64)
def _projection(lon: float, lat: float) -> Proj:
    return Proj(proj="laea", lon_0=lon, lat_0=lat, ellps="WGS84")


def wrapped(degrees: Points) -> Points:
    return (degrees + 180) % 360 - 180


def box_around(xy: Points, margin_m: float) -> Box:
    if not len(xy):
        return -margin_m, -margin_m, margin_m, margin_m
    (west, south), (east, north) = (xy.min(axis=0) - margin_m).tolist(), (xy.max(axis=0) + margin_m).tolist()
    return west, south, east, north


def box_rim(box: Box) -> Points:
    west, south, east, north = box
    corners = np.array([(west, south), (east, south), (east, north), (west, north)], dtype=float)
    return np.linspace(corners, np.roll(corners, -1, axis=0), 32, endpoint=False).reshape(-1, 2)


def within(xy: Points, box: Box) -> NDArray[np.bool_]:
    return np.asarray(((xy >= box[:2]) & (xy <= box[2:])).all(axis=-1))


def span_m(xy: Points) -> float:
    return float(np.ptp(xy, axis=0).max()) if len(xy) else 0.0


def distances_along_m(xy: Points) -> NDArray[np.float64]:
    """How far along the line each vertex lies."""
    return np.concatenate([[0], np.hypot(*np.diff(xy, axis=0).T).cumsum()])


def densified(xy: Points, step_m: float) -> Points:
    """The same line, with vertices added so that none is further than `step_m` from the next."""
    pieces = np.maximum(1, np.ceil(np.hypot(*np.diff(xy, axis=0).T) / step_m)).astype(int)
    knots = np.concatenate([[0], np.cumsum(pieces)])
    steps = np.arange(knots[-1] + 1)
    return np.column_stack([np.interp(steps, knots, xy[:, 0]), np.interp(steps, knots, xy[:, 1])])


class Grid(NamedTuple):
    """Square cells; rows run from the south."""

    west_m: float
    south_m: float
    cell_m: float
    rows: int
    columns: int

    @classmethod
    def covering(cls, box: Box, cell_m: float) -> "Grid":
        """Cell edges lie on multiples of the cell size, so that grids in one frame nest."""
        west, south = (math.floor(side / cell_m) for side in box[:2])
        east, north = (math.floor(side / cell_m) + 1 for side in box[2:])
        return cls(float(west * cell_m), float(south * cell_m), float(cell_m), north - south, east - west)

    @classmethod
    def finest(cls, box: Box, unit_m: float, max_cells: int) -> "Grid":
        """With the smallest multiple of `unit_m` that keeps within `max_cells`."""
        multiple = max(1, int(math.sqrt((box[2] - box[0]) * (box[3] - box[1]) / max_cells) / unit_m))
        while (grid := cls.covering(box, multiple * unit_m)).rows * grid.columns > max_cells:
            multiple += 1 + multiple // 50
        return grid

    @property
    def shape(self) -> tuple[int, int]:
        return self.rows, self.columns

    @property
    def box(self) -> Box:
        east, north = self.west_m + self.columns * self.cell_m, self.south_m + self.rows * self.cell_m
        return self.west_m, self.south_m, east, north

    @property
    def cell_km2(self) -> float:
        return (self.cell_m / 1000) ** 2

    def centres(self) -> Points:
        """[row, column, east and north]"""
        cells = np.stack(np.meshgrid(np.arange(self.columns), np.arange(self.rows)), axis=-1)
        return (cells + 0.5) * self.cell_m + (self.west_m, self.south_m)

    def in_cells(self, xy: Points) -> Points:
        """Column and row, with fractions."""
        return (xy - (self.west_m, self.south_m)) / self.cell_m

    def sample(self, values: NDArray[Any], xy: Points, outside: float) -> NDArray[Any]:
        cells = np.floor(self.in_cells(xy)).astype(int)
        column, row = cells[..., 0].clip(0, self.columns - 1), cells[..., 1].clip(0, self.rows - 1)
        return np.where((column == cells[..., 0]) & (row == cells[..., 1]), values[row, column], outside)

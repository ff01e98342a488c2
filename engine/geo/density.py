"""A study's population as densities, averaged over a sliding window of the size that SORA prescribes."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from engine.geo.frame import Box, Grid, Points
from engine.geo.windows import centred_mean, highest_centred_mean, window_density
from engine.study.layers import PopulationGrid


@dataclass(frozen=True)
class Density:
    """Ground without data, on the grid and beyond it, has `assumed_per_km2`."""

    grid: Grid
    # Of the window around each cell's centre.
    per_km2: NDArray[np.float64]
    # What SORA's classes rest on: no place in the cell has more.
    highest_per_km2: NDArray[np.float64]
    no_data_share: NDArray[np.float64]
    assumed_per_km2: float

    def at(self, xy: Points) -> NDArray[np.float64]:
        return self.grid.sample(self.per_km2, xy, self.assumed_per_km2)

    def highest_at(self, xy: Points) -> NDArray[np.float64]:
        return self.grid.sample(self.highest_per_km2, xy, self.assumed_per_km2)

    def no_data_at(self, xy: Points) -> NDArray[np.float64]:
        return self.grid.sample(self.no_data_share, xy, 1.0)

    def around(self, box: Box) -> "Density":
        """The cells that a box meets, and at least one."""
        grid = self.grid
        cells = np.floor(grid.in_cells(np.reshape(box, (2, 2)))).clip(0, (grid.columns - 1, grid.rows - 1))
        (west, south), (east, north) = cells.astype(int).tolist()
        corner = grid.west_m + west * grid.cell_m, grid.south_m + south * grid.cell_m
        part = np.s_[south : north + 1, west : east + 1]
        return Density(
            Grid(*corner, grid.cell_m, north + 1 - south, east + 1 - west),
            self.per_km2[part],
            self.highest_per_km2[part],
            self.no_data_share[part],
            self.assumed_per_km2,
        )

    def on(self, grid: Grid) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The mean and the highest density of each cell of another grid, however coarse."""
        if self.per_km2.size == 1 or not self.grid.cell_m % grid.cell_m:
            centres = grid.centres()
            return self.at(centres), self.highest_at(centres)
        mean, highest = self.per_km2, self.highest_per_km2
        for axis, offset_m in enumerate((grid.south_m - self.grid.south_m, grid.west_m - self.grid.west_m)):
            edges = (offset_m + np.arange(grid.shape[axis] + 1) * grid.cell_m) / self.grid.cell_m
            mean, highest = (each.T for each in _pooled(mean, highest, edges, self.assumed_per_km2))
        return mean, highest


def _pooled(
    mean: NDArray[np.float64], highest: NDArray[np.float64], edges: NDArray[np.float64], outside: float
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Over the rows between each two edges."""
    total, most = np.zeros((2, len(edges) - 1, mean.shape[1]))
    for step in range(math.ceil(edges[1] - edges[0]) + 1):
        row = np.floor(edges[:-1]).astype(int) + step
        overlap = (np.minimum(row + 1, edges[1:]) - np.maximum(row, edges[:-1])).clip(0)[:, None]
        inside, row = ((row >= 0) & (row < len(mean)))[:, None], row.clip(0, len(mean) - 1)
        total += overlap * np.where(inside, mean[row], outside)
        np.maximum(most, np.where(inside, highest[row], outside), out=most, where=overlap > 1e-9)
    return total / (edges[1] - edges[0]), most


def grid_of(population: PopulationGrid) -> Grid:
    return Grid(population.west_m, population.south_m, population.cell_m, population.rows, population.columns)


def averaged(population: PopulationGrid | None, cell_m: float, assumed_per_km2: float) -> Density:
    if population is None:
        assumed = np.full((1, 1), assumed_per_km2, dtype=float)
        return Density(Grid(0.0, 0.0, cell_m, 1, 1), assumed, assumed, np.ones((1, 1)), assumed_per_km2)
    stored = grid_of(population)
    across = max(1, int(cell_m // stored.cell_m))
    known_per_km2, no_data = population.people_per_cell() / stored.cell_km2, 1 - population.share_with_data()
    no_data_share = centred_mean(no_data, across, outside=1).round(9)
    per_km2 = centred_mean(known_per_km2, across) + no_data_share * assumed_per_km2
    densest = population.densest_per_km2()
    if densest is None:
        densest = _estimated_densest(population, known_per_km2)
    # The cells of a very large area are wider than some windows, and hold the densest of those within them.
    side_m = cell_m if cell_m in dict(population.windows) else across * stored.cell_m
    highest = population.window_per_km2(side_m)
    if highest is None:
        highest = window_density(known_per_km2, densest, across)
    if side_m < stored.cell_m:
        no_data = np.minimum(no_data * (stored.cell_m / side_m) ** 2, 1)
    # The most people and the most missing data may be in different windows, so their sum needs a limit.
    limit = np.maximum(ndimage.maximum_filter(densest, 2 * math.ceil(across / 2) + 1), assumed_per_km2)
    highest = np.minimum(highest + highest_centred_mean(no_data, across, outside=1) * assumed_per_km2, limit)
    if side_m <= population.finest_m or population.file_cell_m > 0.99 * side_m:
        highest = np.maximum(highest, population.peaks_per_km2())
    highest = np.maximum(highest, per_km2)
    return Density(stored, _without_noise(per_km2), _without_noise(highest), no_data_share, assumed_per_km2)


def lost_its_detail(population: PopulationGrid) -> bool:
    """Whether the file was finer than the stored cells, and nothing of that was kept."""
    return not population.densest and 0 < population.file_cell_m < 0.99 * population.cell_m


def _estimated_densest(population: PopulationGrid, per_km2: NDArray[np.float64]) -> NDArray[np.float64]:
    """For a grid that holds only its cells' totals."""
    densest = np.maximum(per_km2, population.peaks_per_km2())
    if not lost_its_detail(population):
        return densest
    # What four cells hold above the twelve around them may be one hamlet, cut up by the grid's lines.
    # The two highest of the twelve are passed over, as they may be the next hamlet.
    ring = np.pad(np.zeros((2, 2), dtype=bool), 1, constant_values=True)
    around = ndimage.rank_filter(per_km2, -3, footprint=ring, mode="nearest")
    padded = np.pad(per_km2, ((1, 0), (1, 0)))
    four = padded[1:, 1:], padded[:-1, 1:], padded[1:, :-1], padded[:-1, :-1]
    gathered = around + sum((cell - around).clip(0) for cell in four)
    return np.maximum(ndimage.maximum_filter(densest, 3), ndimage.maximum_filter(gathered, 2, origin=-1))


def _without_noise(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Six significant digits, so that storage cannot move a density of exactly 500 into the class below."""
    scale = 10.0 ** (5 - np.floor(np.log10(np.maximum(values, 1e-3))))
    return np.where(values < 1e-3, 0, np.round(values * scale) / scale)

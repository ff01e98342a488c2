"""Spreading a file's people over the stored grid a block at a time, so that a country fits in memory."""

import math
from collections.abc import Callable, Iterator
from typing import Any, Protocol

import numpy as np
import shapely
from numpy.typing import NDArray

from engine.geo.frame import Grid, Points
from engine.geo.spreading import Spread
from engine.geo.windows import coarsened, stored_window_density
from engine.study.layers import pack, pack_stepped

# The finest cell that SORA prescribes; all the others are multiples of it.
WORKING_CELL_M = 200
# These windows are taken while the file's detail is at hand. Larger ones span enough stored cells.
STORED_WINDOWS_M = (200, 400, 1000)
BLOCK_CELLS = 200
# Cells around a block, as far as a window reaches.
RIM_CELLS = max(STORED_WINDOWS_M) // WORKING_CELL_M + 1
# How many parts a cell's side is cut into, and the most parts in all for which that is done.
MAX_FINE_CELLS = {8: 8_000_000, 4: 50_000_000, 2: 50_000_000}
# Paths seldom swing further out than this from between the sites.
FLOWN_MARGIN_M = 5000
# A grid with more cells is stored with fewer digits.
MAX_EXACT_CELLS = 250_000
# Hairline gaps between a file's cells are not missing data.
FULLY_COVERED = 0.98

# Called with the share that is done. It may raise to stop the work.
OnProgress = Callable[[float], None]


class Source(Protocol):
    """An open population file whose questions are settled."""

    # How it is read, and what was guessed or left out.
    note: str
    warnings: list[str]

    def add_to(self, spread: Spread) -> None: ...

    def meets(self, grid: Grid) -> bool: ...

    def extent(self, grid: Grid) -> NDArray[np.float64]:
        """The share of each cell that the file speaks for, with a figure or without."""


class Totals:
    """For each stored cell: its people, its share with data, and the highest densities within it."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.people, self.share, self.peaks, self.densest = np.zeros((4, *grid.shape), np.float32)
        self.windows = {side_m: np.zeros(grid.shape, np.float32) for side_m in STORED_WINDOWS_M}
        self._file_cells_m: list[int] = []
        # Working cells along the side of a stored one.
        self._across = int(grid.cell_m) // WORKING_CELL_M

    def read(self, source: Source, site_xy: Points, progress: OnProgress | None) -> None:
        blocks = [block for block in self._blocks() if source.meets(block[0])]
        hull = shapely.multipoints(site_xy).convex_hull
        flown = [hull.dwithin(shapely.box(*grid.box), FLOWN_MARGIN_M) for grid, _, _ in blocks]
        cells = np.array([grid.rows * grid.columns for grid, _, _ in blocks])
        near_parts = _parts_for(cells[flown].sum() if blocks else 0)
        # Fewer parts only loosen the upper bound on a window's density.
        far_parts = 8 if _parts_for(cells.sum()) == 8 else 1
        for number, (grid, inner, stored) in enumerate(blocks):
            if progress:
                progress(number / len(blocks))
            spread = Spread(grid, near_parts if flown[number] else far_parts)
            source.add_to(spread)
            self._take(spread, inner, stored)

    def fields(self) -> dict[str, Any]:
        """Of a `PopulationGrid`."""
        stepped = self.people.size > MAX_EXACT_CELLS

        def densities(per_km2: NDArray[np.float32]) -> str:
            return pack_stepped(per_km2) if stepped else pack(per_km2, "<f4")

        return {
            "people": pack(_to_three_digits(self.people) if stepped else self.people, "<f4"),
            "coverage": pack_share(self.share),
            "stepped": stepped,
            "peaks": densities(self.peaks),
            "densest": densities(self.densest),
            "windows": [(side_m, densities(found)) for side_m, found in self.windows.items()],
            "file_cell_m": round(float(np.median(self._file_cells_m or [0]))),
        }

    def _blocks(self) -> Iterator[tuple[Grid, tuple[slice, ...], tuple[slice, ...]]]:
        """Each with its rim; then where the block lies within that, and within the stored grid."""
        across = self._across
        for rows in self._spans(self.grid.rows):
            for columns in self._spans(self.grid.columns):
                first = np.array([rows.start, columns.start]) * across
                last = np.array([rows.stop, columns.stop]) * across
                start = np.maximum(first - RIM_CELLS, 0)
                end = np.minimum(last + RIM_CELLS, np.multiply(self.grid.shape, across))
                south_m, west_m = (start * WORKING_CELL_M + (self.grid.south_m, self.grid.west_m)).tolist()
                grid = Grid(west_m, south_m, float(WORKING_CELL_M), *(end - start).tolist())
                yield grid, tuple(map(slice, first - start, last - start)), (rows, columns)

    def _spans(self, cells: int) -> list[slice]:
        size = math.ceil(cells / math.ceil(cells * self._across / BLOCK_CELLS))
        return [slice(first, min(first + size, cells)) for first in range(0, cells, size)]

    def _take(self, spread: Spread, inner: tuple[slice, ...], stored: tuple[slice, ...]) -> None:
        def joined(values: NDArray[np.float64], combine: np.ufunc = np.maximum) -> NDArray[np.float64]:
            return coarsened(values[inner], self._across, combine)

        if not (share := spread.share_covered()).any():
            return
        self._file_cells_m.append(spread.typical_side_m())
        self.share[stored] = joined(share, np.add) / self._across**2
        if not (people := spread.people()).any():
            return
        self.people[stored], self.peaks[stored] = joined(people, np.add), joined(spread.peaks_per_km2)
        per_km2, densest = spread.fine_densities()
        self.densest[stored] = joined(coarsened(densest, spread.parts, np.maximum))
        for side_m, found in self.windows.items():
            across = side_m // WORKING_CELL_M
            found[stored] = joined(stored_window_density(per_km2, densest, spread.parts, across))


def pack_share(share: NDArray[Any]) -> str:
    return pack(np.where(share >= FULLY_COVERED, 255, np.ceil(share * 255)), "u1")


def _parts_for(cells: int) -> int:
    return next((parts for parts, most in MAX_FINE_CELLS.items() if cells * parts**2 <= most), 1)


def _to_three_digits(values: NDArray[np.float32]) -> NDArray[np.float32]:
    """To the nearest with nine binary places, within 0.1 %. The zeros that follow pack well."""
    return ((values.view(np.uint32) + np.uint32(1 << 13)) & np.uint32(0xFFFFC000)).view(np.float32)

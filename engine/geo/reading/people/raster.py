"""Population from a GeoTIFF, of which only the window around the study is read."""

import numpy as np
from numpy.typing import NDArray
from pyproj import Transformer
from rasterio.io import DatasetReader
from rasterio.windows import Window

from engine.errors import InputError
from engine.geo.frame import Frame, Grid, Points, wrapped
from engine.geo.reading.marks import mark_warnings
from engine.geo.reading.options import UNIT_WORDS, PopulationOptions, Unclear, UnclearUnits, Units
from engine.geo.reading.people.fields import DENSEST_PER_KM2, ONE_KM2
from engine.geo.reading.people.names import UNSAID_UNITS, units_in
from engine.geo.reading.people.places import cell_km2
from engine.geo.reading.people.values import MOST_PEOPLE
from engine.geo.reading.rasters import (
    require_readable,
    scaled_values,
    strips,
    transformed,
    undeclared_marks,
    unit_labels,
    windows_over,
)
from engine.geo.resampling import projected_corners
from engine.geo.spreading import Spread

MAX_PIXELS_READ = 1_000_000_000
PIXELS_AT_A_TIME = 250_000
# Over a run of pixels up to this size, a lattice bends by centimetres.
INTERPOLATED_PIXEL_M = 150


class RasterPeople:
    def __init__(
        self, raster: DatasetReader, file_name: str, frame: Frame, grid: Grid, options: PopulationOptions
    ) -> None:
        self.raster, self.frame, self.band = raster, frame, _band(raster, file_name, options)
        self.from_degrees = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True)
        # A pixel on the rim of a world map reaches past the 180th meridian.
        self.to_degrees = Transformer.from_crs(raster.crs.to_wkt(), 4326, always_xy=True, force_over=True)
        windows = self._windows(grid)
        require_readable(raster, windows, file_name, MAX_PIXELS_READ)
        # A file for another place should be told so before it is asked about.
        units = options.units or units_in(file_name, *unit_labels(raster, self.band)) if windows else "count"
        if units is None:
            raise UnclearUnits(f"{file_name}: {UNSAID_UNITS}", self._cautious_units(windows))
        self.units, self.note = units, f"Read as {UNIT_WORDS[units]}."
        self.marks = undeclared_marks(raster, self.band, windows)
        self.warnings = mark_warnings(file_name, self.marks)

    def meets(self, grid: Grid) -> bool:
        return bool(self._windows(grid))

    def add_to(self, spread: Spread) -> None:
        for window in self._windows(spread.grid):
            for strip in strips(window, max(1, PIXELS_AT_A_TIME // window.width)):
                values = scaled_values(self.raster, self.band, strip, self.marks)
                # Negative and huge figures are marks for no data that the file forgot to declare.
                values[(values < 0) | (values >= MOST_PEOPLE)] = np.nan
                if not np.isnan(values).all():
                    spread.add_lattice(self._corners(strip), values, self.units == "count")

    def extent(self, grid: Grid) -> NDArray[np.float64]:
        raster = self.raster
        middle = transformed(raster.transform, *np.array([raster.width, raster.height]) / 2)[0]

        def to_pixels(cells: Points) -> Points:
            lon_lat = self.frame.to_positions(cells * grid.cell_m + (grid.west_m, grid.south_m))
            x, y = self.from_degrees.transform(lon_lat[..., 0], lon_lat[..., 1])
            with np.errstate(invalid="ignore"):
                x = middle + wrapped(x - middle) if raster.crs.is_geographic else x
                return np.stack(transformed(~raster.transform, x, y), axis=-1)

        column, row = projected_corners(grid.rows, grid.columns, to_pixels)
        on = (column > -0.01) & (column < raster.width + 0.01) & (row > -0.01) & (row < raster.height + 0.01)
        return np.asarray(on[:-1, :-1] & on[1:, :-1] & on[:-1, 1:] & on[1:, 1:], dtype=float)

    def _cautious_units(self, windows: list[Window]) -> Units:
        """Those that mean more people, unless no place is so dense."""
        first = windows[0]
        middle = Window(first.col_off + first.width // 2, first.row_off + first.height // 2, 1, 1)
        if not cell_km2(self._corners(middle)[[0, 0, 1, 1], [0, 1, 1, 0]][None])[0] > ONE_KM2:
            return "count"
        marks = undeclared_marks(self.raster, self.band, windows)
        parts = (scaled_values(self.raster, self.band, window, marks) for window in windows)
        too_dense = any(((part > DENSEST_PER_KM2) & (part < MOST_PEOPLE)).any() for part in parts)
        return "count" if too_dense else "density"

    def _windows(self, grid: Grid) -> list[Window]:
        return list(windows_over(self.raster, self.from_degrees, self.frame, grid.box))

    def _corners(self, window: Window) -> Points:
        """[row, column, 2] in the frame; not finite off the Earth."""

        def in_frame(pixels: Points) -> Points:
            column, row = pixels[..., 0] + window.col_off, pixels[..., 1] + window.row_off
            x, y = transformed(self.raster.transform, column, row)
            lon_lat = np.stack(self.to_degrees.transform(x, y), axis=-1)
            on_earth = (np.abs(lon_lat) <= (720, 90)).all(axis=-1, keepdims=True)
            return np.where(on_earth, self.frame.to_metres(lon_lat), np.nan)

        corners = np.stack(projected_corners(window.height, window.width, in_frame), axis=-1)
        if (
            np.isfinite(corners).all()
            and np.abs(corners[1, 1] - corners[0, 0]).max() < 2 * INTERPOLATED_PIXEL_M
        ):
            return corners
        return in_frame(np.stack(np.meshgrid(np.arange(window.width + 1), np.arange(window.height + 1)), -1))


def _band(raster: DatasetReader, file_name: str, options: PopulationOptions) -> int:
    if "complex" in raster.dtypes[0]:
        raise InputError(f"{file_name}: does not hold numbers of people")
    names = [f"Band {number} {text or ''}".strip() for number, text in enumerate(raster.descriptions, 1)]
    for number, (name, text) in enumerate(zip(names, raster.descriptions, strict=True), 1):
        if raster.count == 1 or (options.field and options.field in (name, text, str(number))):
            return number
    message = f"{file_name}: it is not clear which band holds the population: {', '.join(names[:20])}"
    raise Unclear(message, "field", names)

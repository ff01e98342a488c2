"""Population from a GeoTIFF, of which only the window around the study is read."""

from pathlib import Path

import numpy as np
from pyproj import Transformer
from rasterio.io import DatasetReader
from rasterio.windows import Window

from engine.errors import InputError
from engine.geo.frame import Frame, Points
from engine.geo.reading.options import PopulationOptions, Unclear, Units, required_units, units_in
from engine.geo.reading.rasters import (
    MAX_RASTER_CELLS,
    open_geotiff,
    require_readable,
    scaled_values,
    strips,
    transformed,
    unit_labels,
    windows_over,
)
from engine.geo.spreading import Spread

CELLS_AT_A_TIME = 250_000


def spread_geotiff(
    source: bytes | Path, file_name: str, frame: Frame, spread: Spread, options: PopulationOptions
) -> Units:
    with open_geotiff(source, file_name) as raster:
        band = _band(raster, file_name, options)
        from_degrees = Transformer.from_crs(4326, raster.crs.to_wkt(), always_xy=True)
        windows = list(windows_over(raster, from_degrees, frame, spread.grid.box))
        require_readable(raster, windows, file_name, MAX_RASTER_CELLS)
        # A file for another place should be told so before it is asked about.
        units = options.units or units_in(file_name, *unit_labels(raster, band)) if windows else "count"
        units = required_units(file_name, units)
        for window in windows:
            for strip in strips(window, max(1, CELLS_AT_A_TIME // window.width)):
                values, corners = (
                    scaled_values(raster, band, strip),
                    _corners(raster, strip, from_degrees, frame),
                )
                # Negative and huge figures are marks for no data that the file forgot to declare.
                known = (values >= 0) & (values < 1e10) & np.isfinite(corners).all(axis=(2, 3))
                spread.add_quads(corners[known], values[known], units == "count")
    return units


def _band(raster: DatasetReader, file_name: str, options: PopulationOptions) -> int:
    if "complex" in raster.dtypes[0]:
        raise InputError(f"{file_name}: does not hold numbers of people")
    names = [f"Band {number} {text or ''}".strip() for number, text in enumerate(raster.descriptions, 1)]
    if raster.count > 1 and options.field not in names:
        message = f"{file_name}: it is not clear which band holds the population: {', '.join(names[:20])}"
        raise Unclear(message, "field", names)
    return names.index(options.field) + 1 if options.field in names else 1


def _corners(raster: DatasetReader, window: Window, from_degrees: Transformer, frame: Frame) -> Points:
    """[row, column, corner, 2] in the frame; not finite off the Earth."""
    columns, rows = (
        window.col_off + np.arange(window.width + 1),
        window.row_off + np.arange(window.height + 1),
    )
    x, y = transformed(raster.transform, *np.meshgrid(columns, rows))
    lon_lat = np.stack(from_degrees.transform(x, y, direction="INVERSE"), axis=-1)
    on_earth = (np.abs(lon_lat) <= (720, 90)).all(axis=-1, keepdims=True)
    xy = np.where(on_earth, frame.to_metres(lon_lat), np.nan)
    return np.stack([xy[:-1, :-1], xy[1:, :-1], xy[1:, 1:], xy[:-1, 1:]], axis=2)

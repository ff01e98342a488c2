"""Opening a GeoTIFF safely, and finding the part of it that lies around a study."""

import io
import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import rasterio
from pyproj import Transformer
from pyproj.exceptions import ProjError
from rasterio._err import CPLE_BaseError
from rasterio.errors import CRSError, NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile
from rasterio.windows import Window

from engine.errors import InputError
from engine.geo.frame import Box, Frame, Points, box_rim
from engine.geo.reading.marks import marks_among

# From a file's name to a stream of its bytes.
Opener = Callable[..., io.RawIOBase]
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
MAX_RASTER_CELLS = 50_000_000
# A raster in strips is decoded once for each row of blocks, as long as that row fits in here.
RASTER_CACHE_BYTES = 128 * 1024**2
_SCANNED_AT_A_TIME = 2_000_000
# GDAL is to open this one file: no side files, and no other driver, since some (VRT) point at further files.
_ONLY_THIS_FILE = {"GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR", "GDAL_PAM_ENABLED": "NO"}
_NAMES_A_FILE = re.compile(r"grids=(?!@null\b)|PARAMETERFILE|PROJ4_GRIDS|\b(init|file)=", re.I)


@contextmanager
def open_geotiff(source: bytes | Path | Opener, file_name: str) -> Iterator[DatasetReader]:
    """Damage that shows only while it is read is reported in the same way."""
    try:
        # Without the last, GDAL drops the vertical part of some coordinate systems, and its unit with it.
        settings = rasterio.Env(
            **_ONLY_THIS_FILE, GDAL_CACHEMAX=RASTER_CACHE_BYTES, GTIFF_REPORT_COMPD_CS="YES"
        )
        with settings, warnings.catch_warnings(), ExitStack() as stack:
            warnings.simplefilter("ignore", NotGeoreferencedWarning)
            if isinstance(source, Path):
                raster = stack.enter_context(rasterio.open(source.resolve(), driver="GTiff"))
            elif callable(source):
                raster = stack.enter_context(rasterio.open(file_name, driver="GTiff", opener=source))
            else:
                raster = stack.enter_context(stack.enter_context(MemoryFile(source)).open(driver="GTiff"))
            _require_placed(raster, file_name)
            yield raster
    except (RasterioError, CPLE_BaseError, CRSError, ProjError, UnicodeError):
        raise InputError(f"{file_name}: is a damaged GeoTIFF, or its coordinate system is unknown") from None


def _require_placed(raster: DatasetReader, file_name: str) -> None:
    placed = np.isfinite(tuple(raster.transform)).all() and not raster.transform.is_degenerate
    if not raster.crs or raster.transform.is_identity or not placed:
        raise InputError(f"{file_name}: has no position on the Earth; export it as a GeoTIFF with a CRS")
    if _NAMES_A_FILE.search(raster.crs.to_wkt()):
        raise InputError(f"{file_name}: its coordinate system refers to another file; reproject it to WGS84")


def require_readable(raster: DatasetReader, windows: list[Window], file_name: str, max_cells: int) -> None:
    block_cells = max(rows * columns for rows, columns in raster.block_shapes) * raster.count
    cells = sum(window.width * window.height for window in windows)
    for needed, limit in ((cells, max_cells), (block_cells, min(max_cells, MAX_RASTER_CELLS))):
        if needed > limit:
            raise InputError(
                f"{file_name}: would need more than {limit:,} cells to be read for this study. "
                "Use a coarser file, or save it in tiles."
            )


def unit_labels(raster: DatasetReader, band: int) -> list[str]:
    tagged = [text for key, text in (raster.tags() | raster.tags(band)).items() if "unit" in key.lower()]
    return list(filter(None, (raster.units[band - 1], raster.descriptions[band - 1], *tagged)))


def strips(window: Window, rows: int) -> Iterator[Window]:
    for first in range(0, window.height, rows):
        yield Window(window.col_off, window.row_off + first, window.width, min(rows, window.height - first))


def scaled_values(raster: DatasetReader, band: int, window: Window, marks: Sequence[float] = ()) -> Points:
    """NaN where the file declares no data, or stores one of `marks`."""
    stored = raster.read(band, window=window, masked=True)
    with np.errstate(all="ignore"):
        values = np.asarray(stored.astype(float).filled(np.nan))
        for mark in marks:
            values[values == mark] = np.nan
        return np.asarray(values * raster.scales[band - 1] + raster.offsets[band - 1])


def undeclared_marks(raster: DatasetReader, band: int, windows: Sequence[Window]) -> list[float]:
    kind = np.dtype(raster.dtypes[band - 1])
    parts = (
        raster.read(band, window=strip, masked=True).compressed()
        for window in windows
        for strip in strips(window, max(1, _SCANNED_AT_A_TIME // window.width))
    )
    return marks_among(parts, float(np.iinfo(kind).max) if kind.kind in "iu" else None)


def start_of(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except (OSError, ValueError):
        # Reading it whole gives the message.
        return b""


def windows_over(
    raster: DatasetReader, from_degrees: Transformer, frame: Frame, box: Box
) -> Iterator[Window]:
    """Two where the study lies across the raster's own seam."""
    west, south, east, north = box
    inside = np.stack(np.meshgrid(np.linspace(west, east, 65), np.linspace(south, north, 65)), axis=-1)
    lon, lat = frame.to_continuous_positions(np.vstack([inside.reshape(-1, 2), box_rim(box)])).T
    x, y = from_degrees.transform(lon, lat)
    placed = np.isfinite(x) & np.isfinite(y)
    x, y = x[placed], y[placed]
    if not len(x):
        return
    if raster.crs.is_geographic:
        x = np.unwrap(x, period=360)
        groups = [(x + turn, y) for turn in (-360, 0, 360)]
    elif np.diff(np.sort(x)).max(initial=0) > np.ptp(x) / 2:
        # Each side is stretched a little, to reach the seam itself.
        sides = x < (x.min() + x.max()) / 2, x >= (x.min() + x.max()) / 2
        spare = sum(np.ptp(x[side]) for side in sides) / 16
        groups = [(np.r_[x[side] - spare, x[side] + spare], np.r_[y[side], y[side]]) for side in sides]
    else:
        groups = [(x, y)]
    for group in groups:
        column, row = transformed(~raster.transform, *group)
        left, right = np.clip([np.floor(column.min()) - 1, np.ceil(column.max()) + 1], 0, raster.width)
        top, bottom = np.clip([np.floor(row.min()) - 1, np.ceil(row.max()) + 1], 0, raster.height)
        if left < right and top < bottom:
            yield Window(int(left), int(top), int(right - left), int(bottom - top))


def transformed(matrix: rasterio.Affine, x: Points, y: Points) -> tuple[Points, Points]:
    return matrix.a * x + matrix.b * y + matrix.c, matrix.d * x + matrix.e * y + matrix.f

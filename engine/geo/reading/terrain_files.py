"""The rasters within a terrain file: GeoTIFF or SRTM .hgt, plain, gzipped or zipped."""

import gzip
import io
import math
import re
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import numpy as np
import rasterio

from engine.errors import InputError
from engine.files.archives import ZIP_MARK, damaged, open_archive, unpack
from engine.files.disk import read_bytes
from engine.geo.reading.rasters import TIFF_MARKS, start_of
from engine.limits import MAX_FILE_BYTES

GZIP_MARK = b"\x1f\x8b"
HGT_VOID = -32768
# Rows and columns by the file's bytes: 3″, 1″, and 1″ with every other column, as beyond 50° of latitude.
HGT_SHAPES = {2 * math.prod(shape): shape for shape in ((1201, 1201), (3601, 3601), (3601, 1801))}
_HGT_CORNER = re.compile(r"([NS])(\d\d)([EW])(\d{3})(?!\d)", re.I)
_RASTER = re.compile(r"\.(tiff?|hgt)(\.gz)?$", re.I)
# Masks and counts that ASTER, ALOS and Copernicus pack beside the heights, and what macOS adds.
_BESIDE_THE_HEIGHTS = re.compile(r"_(num|msk|stk|edm|flm|hem|wbm)\.tif$|(^|/)\._", re.I)


def geotiffs_in(source: bytes | Path, file_name: str) -> Iterator[tuple[bytes | Path, str]]:
    """Each with its name. A GeoTIFF on disk stays there, so it may have any size."""
    if isinstance(source, Path) and start_of(source).startswith(TIFF_MARKS):
        yield source, file_name
        return
    content = source if isinstance(source, bytes) else read_bytes(source)
    if not content.startswith(ZIP_MARK):
        yield _as_geotiff(content, file_name), file_name
        return
    archive = open_archive(content, file_name)
    members = [
        name for name in archive.namelist() if _RASTER.search(name) and not _BESIDE_THE_HEIGHTS.search(name)
    ]
    if not members:
        raise InputError(f"{file_name}: holds no GeoTIFF and no .hgt file")
    for member in members:
        name = PurePosixPath(member).name
        yield _as_geotiff(unpack(archive, member, file_name), name), name


def _as_geotiff(content: bytes, file_name: str) -> bytes:
    if content.startswith(GZIP_MARK) and not (
        file_name.lower().endswith(".hgt") and len(content) in HGT_SHAPES
    ):
        content = _gunzipped(content, file_name)
    if content.startswith(TIFF_MARKS):
        return content
    if len(content) in HGT_SHAPES or ".hgt" in file_name.lower():
        return _from_hgt(content, file_name)
    raise InputError(f"{file_name}: is not a terrain file. Give a GeoTIFF of heights, or an SRTM .hgt tile")


def _gunzipped(content: bytes, file_name: str) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as file:
            unpacked = file.read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise damaged(file_name) from None
    if len(unpacked) > MAX_FILE_BYTES:
        raise InputError(f"{file_name}: unpacks to more than the limit of {MAX_FILE_BYTES // 1024**2} MB")
    return unpacked


def _from_hgt(content: bytes, file_name: str) -> bytes:
    """Big-endian metres from the north-west. The name gives the centre of the south-west pixel."""
    if len(content) not in HGT_SHAPES:
        raise InputError(
            f"{file_name}: has {len(content):,} bytes, which no SRTM tile has; download it again"
        )
    if not (corner := _HGT_CORNER.search(file_name)):
        raise InputError(
            f"{file_name}: only its name says where an SRTM tile lies; give it back one such as S13E044.hgt"
        )
    south = int(corner[2]) * (1 if corner[1].upper() == "N" else -1)
    west = int(corner[4]) * (1 if corner[3].upper() == "E" else -1)
    rows, columns = HGT_SHAPES[len(content)]
    wide, tall = 1 / (columns - 1), 1 / (rows - 1)
    place = rasterio.Affine(wide, 0, west - wide / 2, 0, -tall, south + 1 + tall / 2)
    with rasterio.MemoryFile() as file:
        with file.open("GTiff", columns, rows, 1, "EPSG:4326", place, "int16", HGT_VOID) as raster:
            raster.write(np.frombuffer(content, ">i2").reshape(rows, columns).astype(np.int16), 1)
            raster.units = ["m"]
        return bytes(file.read())

"""Whether a raster holds heights, and in what unit."""

import re

from pyproj import CRS
from rasterio.io import DatasetReader

from engine.errors import InputError
from engine.geo.reading.options import FeetOrMetres, HeightUnit, Unclear
from engine.geo.reading.rasters import unit_labels

METRES_IN: dict[HeightUnit, float] = {"m": 1, "ft": 0.3048}
_UNITS = {
    r"ft|ftus|foot|feet": METRES_IN["ft"],
    r"cm|centimet(er|re)s?": 0.01,
    r"dm|decimet(er|re)s?": 0.1,
    r"mm|millimet(er|re)s?": 0.001,
    r"m|met(er|re)s?|m?asl|amsl": 1,
}
_SOMETHING_ELSE = re.compile(r"\b(pop|population|ppp|people|persons|density|hillshade|slope|aspect)\b", re.I)
_HEIGHTS = re.compile(r"\b(dem|dsm|dtm|elevation|srtm|terrain)\b", re.I)


def require_one_band(raster: DatasetReader, file_name: str) -> None:
    bands = [kind for kind in raster.colorinterp if kind.name != "alpha"]
    if len(bands) != 1 or "complex" in raster.dtypes[0]:
        raise InputError(
            f"{file_name}: is a picture or has several bands. Terrain is one band of heights above sea level"
        )


def metres_per_unit(raster: DatasetReader, file_name: str) -> float:
    """Raises `Unclear` where the file gives cause for doubt."""
    axes = CRS.from_wkt(raster.crs.to_wkt()).axis_info
    labels = [_words(label) for label in unit_labels(raster, 1)]
    for label in labels:
        for names, metres in _UNITS.items():
            # Not the size of the pixels, as in "DEM 30 m".
            if re.search(rf"(?<!\d )\b({names})\b", label, re.I):
                return metres
    if vertical := [axis for axis in axes if axis.direction == "up"]:
        return float(vertical[0].unit_conversion_factor)
    name = _words(file_name)
    for words in (*labels, name):
        if (other := _SOMETHING_ELSE.search(words)) and not _HEIGHTS.search(words[other.end() :]):
            raise Unclear(f"{file_name}: seems not to hold heights, since it speaks of “{other[0]}”")
    if raster.dtypes[0] == "uint8" and raster.scales[0] == 1:
        raise Unclear(f"{file_name}: seems to be a picture, since it can hold only the numbers 0 to 255")
    if "foot" in axes[0].unit_name.lower() or re.search(r"\b(ft|feet)\b", name, re.I):
        raise FeetOrMetres(f"{file_name}: does not say whether its heights are in feet or in metres")
    return 1


def _words(text: str) -> str:
    return re.sub(r"[\W_]+", " ", text)

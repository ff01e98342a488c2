"""From a population file of any supported kind to the grid that a study stores."""

from contextlib import ExitStack
from pathlib import Path, PurePosixPath

import numpy as np

from engine.errors import InputError
from engine.files.archives import ZIP_MARK, file_names, open_archive, unpack
from engine.files.formats import EXCEL, JSON, ZIP, format_of, require_format
from engine.files.shapefiles import read_with_parts
from engine.geo.frame import Frame, Grid, Points, box_around, span_m
from engine.geo.reading.area_files import holds_areas, read_areas
from engine.geo.reading.options import PopulationOptions, Unclear
from engine.geo.reading.people.blocks import WORKING_CELL_M, OnProgress, Source, Totals, pack_share
from engine.geo.reading.people.features import read_places
from engine.geo.reading.people.plausibility import implausible, missed_city
from engine.geo.reading.people.raster import RasterPeople
from engine.geo.reading.people.table import read_table
from engine.geo.reading.rasters import TIFF_MARKS, open_geotiff, start_of
from engine.study.distances import positions
from engine.study.layers import MAX_GRID_CELLS, MAX_PEOPLE_PER_CELL, PopulationGrid, pack
from engine.study.schema import Study
from engine.text import some

SMALLEST_MARGIN_M = 12_000
# SORA's adjacent area reaches no further.
ADJACENT_MARGIN_M = 36_000
# Of a larger map file, only the features near the sites are looked at.
WHOLE_MAP_BYTES = 5_000_000


def read_population(
    source: bytes | Path,
    file_name: str,
    study: Study,
    options: PopulationOptions | None = None,
    progress: OnProgress | None = None,
) -> PopulationGrid:
    """The part around the study's sites. Raises `Unclear` if an option is needed."""
    options = options or PopulationOptions()
    frame, grid = window_for(study)
    totals, extent = Totals(grid), np.zeros(grid.shape)
    with ExitStack() as stack, np.errstate(over="ignore"):
        if people := _open(*_unzipped(source, file_name, options), frame, grid, options, stack):
            totals.read(people, frame.to_metres(positions(study.flown_sites or study.sites)), progress)
            if totals.share.min() < 1:
                extent[:] = people.extent(grid)
            np.maximum(extent, totals.share, out=extent)
    if not people or not (extent if options.gaps == "empty" else totals.share).any():
        raise InputError(
            f"{file_name}: has no data near the sites (around latitude {frame.lat:.2f}, longitude "
            f"{frame.lon:.2f}). Is it for another area, or are latitude and longitude swapped?"
        )
    if not max(totals.people.max(), float(totals.peaks.max()) * grid.cell_km2) <= MAX_PEOPLE_PER_CELL:
        raise InputError(
            f"{file_name}: holds impossibly large numbers of people. Is its nodata value declared?"
        )
    note, warnings = people.note, list(people.warnings)
    if doubt := implausible(totals):
        if not options.units:
            raise Unclear(f"{file_name}: {note[0].lower()}{note[1:-1]}, it {doubt}")
        warnings.append(f"{file_name}: {doubt}. Check its field, its units and its nodata value.")
    elif doubt := missed_city(totals, frame):
        warnings.append(f"{file_name}: {doubt}. Check its field and units: the ground risk may be too low.")
    if grid.cell_m > WORKING_CELL_M:
        note += (
            f" For so large an area, each cell of {grid.cell_m:,.0f} m takes the class of its densest "
            f"{WORKING_CELL_M} m."
        )
    fields = totals.fields() | {"source": file_name, "note": note, "warnings": warnings}
    if (packed := pack_share(extent)) != fields["coverage"]:
        fields |= {"extent": packed, "gaps": options.gaps}
    return PopulationGrid.parse(fields | {"lon": frame.lon, "lat": frame.lat, **grid._asdict()})


def window_for(study: Study) -> tuple[Frame, Grid]:
    """The sites, with room for detours and for SORA's adjacent area."""
    if study.coordinates == "planar" or not study.sites:
        raise InputError("layers, population: needs sites with latitude and longitude, to know where to read")
    sites = positions(study.flown_sites or study.sites)
    frame = Frame.around(sites)
    xy = frame.to_metres(sites)
    margin_m = max(SMALLEST_MARGIN_M, min(span_m(xy) / 4, ADJACENT_MARGIN_M), 0.12 * span_m(xy))
    return frame, Grid.finest(box_around(xy, margin_m), WORKING_CELL_M, MAX_GRID_CELLS)


def stored_grid(
    source: str, note: str, frame: Frame, grid: Grid, people: Points, share_with_data: Points
) -> PopulationGrid:
    place = {"source": source, "note": note, "lon": frame.lon, "lat": frame.lat, **grid._asdict()}
    return PopulationGrid.parse(
        place | {"people": pack(people, "<f4"), "coverage": pack_share(share_with_data)}
    )


def _unzipped(source: bytes | Path, file_name: str, options: PopulationOptions) -> tuple[bytes | Path, str]:
    """Rasters and census tables come zipped. A GeoTIFF on disk stays there, so it may have any size."""
    if isinstance(source, Path) and start_of(source).startswith(TIFF_MARKS):
        return source, file_name
    content = source if isinstance(source, bytes) else read_with_parts(source)
    if not content.startswith(ZIP_MARK):
        return content, file_name
    archive = open_archive(content, file_name)
    tables = [(".csv", ".geojson")] if format_of(content, file_name) == ZIP else []
    for endings in [(".tif", ".tiff"), *tables]:
        if names := [name for name in file_names(archive) if name.lower().endswith(endings)]:
            if len(names) > 1 and options.layer not in names:
                message = (
                    f"{file_name}: it is not clear which of its files holds the population: {some(names, 20)}"
                )
                raise Unclear(message, "layer", names)
            member = options.layer if options.layer in names else names[0]
            # Either name may tell the units.
            return unpack(archive, member, file_name), f"{file_name}, {PurePosixPath(member).name}"
    return content, file_name


def _open(
    source: bytes | Path,
    file_name: str,
    frame: Frame,
    grid: Grid,
    options: PopulationOptions,
    stack: ExitStack,
) -> Source | None:
    """None for a file with nothing near the grid."""
    if isinstance(source, Path) or source.startswith(TIFF_MARKS):
        raster = RasterPeople(
            stack.enter_context(open_geotiff(source, file_name)), file_name, frame, grid, options
        )
        return raster if raster.meets(grid) else None
    if not holds_areas(source, file_name) and not file_name.lower().endswith("json"):
        require_format(source, file_name, EXCEL, JSON)
        return read_table(source, file_name, frame, grid, options)
    near = frame.degree_box(grid.box) if len(source) > WHOLE_MAP_BYTES else (-360, -90, 360, 90)
    features, to_degrees, warnings = read_areas(source, file_name, options.layer, near)
    if places := read_places(features, to_degrees, file_name, frame, grid, options):
        places.warnings += warnings
    return places

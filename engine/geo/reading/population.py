"""From a population file of any supported kind to the grid that a study stores."""

from pathlib import Path

import numpy as np
import shapely

from engine.errors import InputError
from engine.files.archives import ZIP_MARK, open_archive, unpack
from engine.files.disk import read_bytes
from engine.files.geojson import members
from engine.files.shapefiles import read_with_parts
from engine.geo.frame import Frame, Grid, Points, box_around, span_m
from engine.geo.reading.area_files import holds_areas, read_areas
from engine.geo.reading.geotiff import spread_geotiff
from engine.geo.reading.grid_table import NO_DATA_WORDS, spread_table
from engine.geo.reading.options import PopulationOptions, Units, checked_people, field_and_units
from engine.geo.reading.polygons import polygons_in
from engine.geo.reading.properties import number_in
from engine.geo.reading.rasters import TIFF_MARKS, start_of
from engine.geo.shapes import edges_of, in_degrees, polygons_of
from engine.geo.spreading import Spread
from engine.geo.windows import coarsened, stored_window_density
from engine.study.distances import positions
from engine.study.layers import MAX_GRID_CELLS, PopulationGrid, pack
from engine.study.schema import Study
from engine.text import listed

# The finest cell that SORA prescribes; all the others are multiples of it.
STORED_CELL_M = 200
SMALLEST_MARGIN_M = 12_000
# These windows are taken while the file's detail is at hand. Larger ones span enough stored cells.
STORED_WINDOWS_M = (200, 400, 1000)
MAX_FINE_CELLS = 6_000_000
# Hairline gaps between a file's cells are not missing data.
FULLY_COVERED = 0.98
UNIT_WORDS = {"count": "people per cell", "density": "people per km²"}


def read_population(
    source: bytes | Path, file_name: str, study: Study, options: PopulationOptions | None = None
) -> PopulationGrid:
    """The part around the study's sites. Raises `Unclear` if an option is needed."""
    options = options or PopulationOptions()
    frame, grid = window_for(study)
    spread, field = Spread(grid, _parts_for(grid)), None
    content = source if isinstance(source, bytes) else start_of(source)
    if content.startswith(ZIP_MARK):
        source = content = _raster_within(
            source if isinstance(source, bytes) else read_bytes(source), file_name
        )
    if content.startswith(TIFF_MARKS):
        units = spread_geotiff(source, file_name, frame, spread, options)
    else:
        content = source if isinstance(source, bytes) else read_with_parts(source)
        polygons = holds_areas(content, file_name) or file_name.lower().endswith("json")
        read = _spread_polygons if polygons else spread_table
        field, units = read(content, file_name, frame, spread, options)
    if not spread.share_covered().any():
        raise InputError(
            f"{file_name}: has no data near the sites (around latitude {frame.lat:.2f}, longitude "
            f"{frame.lon:.2f}). Is it for another area, or are latitude and longitude swapped?"
        )
    note = f"Read as {UNIT_WORDS[units]}" + (f", from “{field}”." if field else ".")
    stored = stored_grid(file_name, note, frame, grid, spread.people(), spread.share_covered())
    return stored.replace(
        peaks=pack(spread.peaks_per_km2, "<f4"), file_cell_m=spread.typical_side_m(), **_detail(spread)
    )


def _parts_for(grid: Grid) -> int:
    return next((parts for parts in (8, 4, 2) if grid.rows * grid.columns * parts**2 <= MAX_FINE_CELLS), 1)


def _detail(spread: Spread) -> dict[str, object]:
    """The fields of the stored grid that keep what lies within its cells."""
    per_km2, densest = spread.fine_densities()
    cell_m, parts = int(spread.grid.cell_m), spread.parts
    widths = sorted({max(1, side_m // cell_m) for side_m in STORED_WINDOWS_M}) if parts > 1 else []
    return {
        "densest": pack(coarsened(densest, parts, np.maximum), "<f4"),
        "windows": [
            (across * cell_m, pack(stored_window_density(per_km2, densest, parts, across), "<f4"))
            for across in widths
        ],
    }


def window_for(study: Study) -> tuple[Frame, Grid]:
    """The sites, with room for detours and for SORA's adjacent area."""
    if study.coordinates == "planar" or not study.sites:
        raise InputError("layers, population: needs sites with latitude and longitude, to know where to read")
    sites = positions(study.flown_sites or study.sites)
    frame = Frame.around(sites)
    xy = frame.to_metres(sites)
    box = box_around(xy, max(SMALLEST_MARGIN_M, span_m(xy) / 4))
    return frame, Grid.finest(box, STORED_CELL_M, MAX_GRID_CELLS)


def stored_grid(
    source: str, note: str, frame: Frame, grid: Grid, people: Points, share_with_data: Points
) -> PopulationGrid:
    coverage = np.where(share_with_data >= FULLY_COVERED, 255, np.ceil(share_with_data * 255))
    place = {"source": source, "note": note, "lon": frame.lon, "lat": frame.lat, **grid._asdict()}
    return PopulationGrid.parse(place | {"people": pack(people, "<f4"), "coverage": pack(coverage, "u1")})


def _raster_within(content: bytes, file_name: str) -> bytes:
    """GHS-POP's tiles come zipped. An archive without a raster, such as a workbook, is left as it is."""
    archive = open_archive(content, file_name)
    rasters = [
        name for name in archive.namelist() if name.lower().endswith((".tif", ".tiff")) and "/._" not in name
    ]
    if len(rasters) > 1:
        raise InputError(
            f"{file_name}: holds {len(rasters)} GeoTIFFs; unpack it and add the one with the population"
        )
    return unpack(archive, rasters[0], file_name) if rasters else content


def _spread_polygons(
    content: bytes, file_name: str, frame: Frame, spread: Spread, options: PopulationOptions
) -> tuple[str, Units]:
    features, to_degrees, _ = read_areas(content, file_name, options.layer, frame.degree_box(spread.grid.box))
    if not features:
        return "", "count"
    properties = [members(members(feature).get("properties")) for feature in features]
    numeric = {
        name: None for each in properties for name, value in each.items() if number_in(value) is not None
    }
    field, units = field_and_units(file_name, list(numeric), options)
    shapes, values, problems = [], [], []
    for number, (feature, fields) in enumerate(zip(features, properties, strict=True), 1):
        try:
            given = fields.get(field)
            if given is None or str(given).strip().lower() in NO_DATA_WORDS:
                continue
            if (value := number_in(given)) is None:
                raise InputError(f"{field} must be a number (got {str(given)[:40]!r})")
            if not (polygons := polygons_in(feature.get("geometry"), to_degrees)):
                raise InputError("is a point or line; population needs polygons, or a CSV grid")
            if (people := checked_people(value)) is not None:
                shapes.append(in_degrees(polygons))
                values.append(people)
        except InputError as error:
            problems.append(f"{file_name}, feature {number}: {error}")
    if problems:
        raise InputError(*listed(problems))
    west, south, east, north = frame.degree_box(spread.grid.box)
    windows = [shapely.box(west + turn, south, east + turn, north) for turn in (-360, 0, 360)]
    near = np.unique(shapely.STRtree(shapes).query(windows)[1])
    # Whole shapes are projected, so that a district on the window's edge keeps its density.
    projected = shapely.transform(
        shapely.segmentize(np.array(shapes, dtype=object)[near], 0.01), frame.to_metres
    )
    per_km2 = np.array(values)[near]
    if units == "count":
        per_km2 /= np.maximum(shapely.area(projected) / 1e6, 1e-12)
    parts = [polygons_of(shape) for shape in projected]
    starts, ends, part = edges_of([polygon for each in parts for polygon in each])
    owner = np.repeat(np.arange(len(parts)), [len(each) for each in parts])[part]
    spread.add_edges(starts, ends, per_km2[owner])
    spread.add_peaks(starts, ends, per_km2[owner], shapely.area(projected)[owner] / 1e6)
    return field, units

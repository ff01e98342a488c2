"""Population from a table with a row for the centre of each grid cell."""

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from engine.errors import InputError
from engine.files.crs import to_degrees
from engine.files.degrees import parse_degrees
from engine.files.numbers import decimal_mark, parse_number
from engine.files.sheets import Sheet, read_sheets
from engine.geo.frame import Frame, Points, box_around, within, wrapped
from engine.geo.reading.options import PopulationOptions, Unclear, Units, checked_people, field_and_units
from engine.geo.reading.properties import plain_key
from engine.geo.spreading import Spread
from engine.limits import MAX_LISTED_PROBLEMS
from engine.text import listed

EAST_NAMES = ("lon", "longitude", "lng", "long", "londeg", "longitudedeg", "x", "easting")
NORTH_NAMES = ("lat", "latitude", "latdeg", "latitudedeg", "y", "northing")
NO_DATA_WORDS = ("", "na", "n/a", "nan", "null", "-")
MAX_CELL_M = 20_000
# Offsets to neighbours that differ by less than this share of their length are the same step of the grid.
SAME_STEP = 0.15


def spread_table(
    content: bytes, file_name: str, frame: Frame, spread: Spread, options: PopulationOptions
) -> tuple[str, Units]:
    sheet, header, east, north = _header(read_sheets(content, file_name))
    others = {cell.text: cell.column for cell in sheet.cells(header) if cell.column not in (east, north)}
    field, units = field_and_units(file_name, list(others), options)
    rows = [row for row in sheet.filled_rows() if row > header]
    table = _numbers(sheet, header, rows, (east, north, others[field]), in_degrees=not options.epsg)
    if np.isnan(table[:, 2]).all():
        raise InputError(f"{sheet.label}: has no numbers under {field!r}")
    lon_lat = table[:, :2]
    if options.epsg:
        lon_lat = np.column_stack(to_degrees(f"EPSG:{options.epsg}").transform(*lon_lat.T))
    on_earth = (np.abs(lon_lat) <= (360, 90)).all(axis=1)
    if not on_earth.any():
        message = f"{file_name}: its coordinates are not degrees, so the EPSG code of their system is needed"
        raise Unclear(message, "epsg")
    if not on_earth.all():
        raise InputError(
            f"{sheet.label}, row {rows[on_earth.argmin()] + 1}: its position is not on the Earth"
        )
    xy = frame.to_metres(lon_lat)
    near = np.flatnonzero(within(xy, box_around(np.reshape(spread.grid.box, (2, 2)), MAX_CELL_M)))
    if len(near):
        _, first = np.unique(lon_lat[near] @ (1, 1j), return_index=True)
        if len(first) < len(near):
            row = rows[np.setdiff1d(near, near[first])[0]]
            raise InputError(f"{sheet.label}, row {row + 1}: repeats the position of an earlier row")
        corners, people = _cell_corners(lon_lat[near], frame, file_name), table[near, 2]
        spread.add_quads(corners[~np.isnan(people)], people[~np.isnan(people)], units == "count")
    return field, units


def _header(sheets: list[Sheet]) -> tuple[Sheet, int, int, int]:
    """The first sheet with positions, the row of its headings, and its east and north columns."""
    for sheet in sheets:
        for row in sheet.filled_rows()[:50]:
            columns = {plain_key(cell.text): cell.column for cell in sheet.cells(row)}
            east, north = (
                [columns[name] for name in names if name in columns] for names in (EAST_NAMES, NORTH_NAMES)
            )
            if east and north:
                return sheet, row, east[0], north[0]
    raise InputError(
        f"{sheets[0].file_name}: is not a GeoTIFF, GeoJSON or a table with lat, lon and population"
    )


def _numbers(
    sheet: Sheet, header: int, rows: list[int], columns: tuple[int, int, int], in_degrees: bool
) -> NDArray[np.float64]:
    """East, north and people; people are NaN where there is no data."""
    cells = [[sheet.cell(row, column) for column in columns] for row in rows]
    mark = decimal_mark(sheet, [cell for line in cells[:2000] for cell in line])
    table, problems = np.full((len(rows), 3), np.nan), []
    for number, line in enumerate(cells):
        for place, cell in enumerate(line):
            try:
                if place == 2:
                    people = (
                        None
                        if cell.text.lower() in NO_DATA_WORDS
                        else checked_people(parse_number(cell, mark))
                    )
                    table[number, place] = math.nan if people is None else people
                elif in_degrees and any(sign in cell.text.upper() for sign in "°NSEW"):
                    table[number, place] = parse_degrees(cell, "lat" if place else "lon")
                else:
                    table[number, place] = parse_number(cell, mark)
            except InputError as error:
                problems.append(f"{sheet.place(cell, sheet.cell(header, cell.column).text)}: {error}")
        if len(problems) >= MAX_LISTED_PROBLEMS:
            break
    if problems:
        raise InputError(*listed(problems))
    return table


def _cell_corners(lon_lat: Points, frame: Frame, file_name: str) -> Points:
    """The grid may be regular in degrees, or in metres and turned against north."""
    to_frame: Callable[[Points], Points] = np.asarray
    centres = frame.to_metres(lon_lat)
    if all(len(np.unique(axis)) <= len(axis) / 2 for axis in lon_lat.T):
        scale = np.array([math.cos(math.radians(frame.lat)), 1])
        centres = np.column_stack([frame.lon + wrapped(lon_lat[:, 0] - frame.lon), lon_lat[:, 1]]) * scale
        to_frame = lambda points: frame.to_metres(points / scale)  # noqa: E731
    steps = _grid_steps(centres) if len(centres) > 1 else None
    if steps is None:
        raise InputError(
            f"{file_name}: its positions near the sites are not the centres of a regular grid. "
            "For districts or other shapes, use GeoJSON polygons."
        )
    return to_frame(centres[:, None] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) / 2 @ steps)


def _grid_steps(centres: Points) -> Points | None:
    """The two sides of a cell, from the commonest offsets between neighbours."""
    sample = centres[:: max(1, len(centres) // 5000)]
    neighbours = KDTree(centres).query(sample, k=min(13, len(centres)))[1][:, 1:]
    offsets = (centres[neighbours] - sample[:, None]) @ (1, 1j)

    def shortest_common(candidates: NDArray[np.complex128]) -> complex:
        typical = candidates[np.argsort(np.abs(candidates))[len(candidates) // 10]]
        both_ways = np.concatenate([candidates, -candidates])
        return complex(both_ways[np.abs(both_ways - typical) < SAME_STEP * abs(typical)].mean())

    along = shortest_common(offsets[:, 0])
    sideways = np.abs((offsets / along).real) < SAME_STEP
    nearest_sideways = offsets[np.arange(len(offsets)), sideways.argmax(axis=1)][sideways.any(axis=1)]
    across = shortest_common(nearest_sideways) if len(nearest_sideways) else along * 1j
    steps = np.array([(along.real, along.imag), (across.real, across.imag)])
    in_steps = np.column_stack([offsets[:, 0].real, offsets[:, 0].imag]) @ np.linalg.inv(steps)
    on_grid = (np.abs(in_steps - in_steps.round()) < SAME_STEP).all(axis=1)
    return steps if on_grid.mean() >= 0.9 else None

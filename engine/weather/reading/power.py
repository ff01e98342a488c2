"""NASA POWER's hourly replies, as CSV or JSON."""

import datetime as dt
import re
from typing import Any

import numpy as np

from engine.errors import InputError, naming_file
from engine.files.cells import Sheet
from engine.study.weather import Hourly
from engine.weather.reading.observations import NOT_HOURLY, Observations, solar_offset_h
from engine.weather.reading.values import (
    column_numbers,
    hour_starts,
    json_number,
    json_numbers,
    json_object,
    opening_rows,
    rows_after,
)

KIND = "Data of the NASA POWER Project (CC BY 4.0)"
MISSING = -999.0
_SERIES = {
    **{f"WS{height_m}M": ("speed_mps", height_m) for height_m in (2, 10, 50)},
    **{f"WD{height_m}M": ("from_deg", height_m) for height_m in (2, 10, 50)},
    "PRECTOTCORR": ("rain_mm_h", 0),
    "T2M": ("temperature_c", 0),
}
_TIME = ("YEAR", "MO", "DY", "HR")
_NUMBER = r"\s*(-?\d+(?:\.\d+)?)"


def is_reply(data: Any) -> bool:
    return bool(json_object(data, "properties", "parameter"))


def of_json(data: dict[str, Any]) -> Observations:
    header, given = json_object(data, "header"), json_object(data, "properties", "parameter")
    columns = {name: json_object(given, name) for name in _SERIES if name in given}
    stamps = sorted({stamp for column in columns.values() for stamp in column})
    if not stamps:
        raise InputError("holds no wind speed. Download it again with WS10M, WS50M and WD50M")
    try:
        starts = [dt.datetime(int(at[:4]), int(at[4:6]), int(at[6:8]), int(at[8:])) for at in stamps]
    except (ValueError, OverflowError):
        raise InputError(NOT_HOURLY) from None
    position = json_numbers(json_object(data, "geometry").get("coordinates", []), "coordinates").tolist()
    lon, lat = position[:2] if len(position) > 1 else (None, None)
    found = _observations(starts, lat, lon, str(header.get("time_standard")).upper() == "UTC")
    missing = json_number(header.get("fill_value"), "fill_value") or MISSING
    for name, column in columns.items():
        values = json_numbers([column.get(stamp) for stamp in stamps], name)
        with naming_file(name):
            _add(found, name, values, json_object(data, "parameters", name).get("units"), missing)
    return found


def of_table(sheet: Sheet) -> Observations | None:
    opening = {row: [text.upper() for text in texts] for row, texts in opening_rows(sheet).items()}
    heading_row = next((row for row, texts in opening.items() if "YEAR" in texts), None)
    if heading_row is None:
        return None
    headings = opening[heading_row]
    lines = [" ".join(cell.text for cell in sheet.cells(row)) for row in opening if row < heading_row]
    header = "\n".join(lines)
    if "POWER" not in header.upper():
        return None
    if not set(_TIME) <= set(headings):
        raise InputError(f"{sheet.label}: {NOT_HOURLY}")

    def stated(pattern: str) -> float | None:
        found = re.search(pattern + _NUMBER, header, re.IGNORECASE)
        return float(found[1]) if found else None

    rows = rows_after(sheet, heading_row)
    times = (column_numbers(sheet, rows, headings.index(name), name) for name in _TIME)
    starts = hour_starts(sheet, rows, *times)
    with naming_file(sheet.label):
        found = _observations(starts, stated("latitude"), stated("longitude"), "IN UTC" in header.upper())
    for column, name in enumerate(headings):
        if name in _SERIES:
            values = column_numbers(sheet, rows, column, name)
            unit = re.search(rf"^{name}\s.*\((.*)\)\s*$", header, re.MULTILINE | re.IGNORECASE)
            with naming_file(f"{sheet.label}, {name}"):
                _add(found, name, values, unit and unit[1], stated("missing source data.*:") or MISSING)
    return found


def _observations(starts: list[dt.datetime], lat: float | None, lon: float | None, utc: bool) -> Observations:
    """Unless UTC was asked for, the clock is local solar time."""
    if lon is None and not utc:
        raise InputError("is in local solar time, but gives no longitude")
    return Observations(KIND, starts, 0 if utc else solar_offset_h(lon), False, lat, lon)


def _add(found: Observations, name: str, values: Hourly, unit: Any, missing: float) -> None:
    if not unit:
        raise InputError("has no unit in the header; use the file as it was downloaded")
    series, height_m = _SERIES[name]
    found.add(series, np.where(values == missing, np.nan, values), str(unit), height_m)

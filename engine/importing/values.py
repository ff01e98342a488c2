"""One cell into the value of its field."""

import datetime as dt
import re
from collections.abc import Mapping
from typing import Any

from engine.errors import InputError
from engine.files.cells import Cell, Measured, Sheet
from engine.files.degrees import parse_degrees, parse_position
from engine.files.numbers import DecimalMark, marks_used, parse_number, readings
from engine.files.units import Quantity, converted, own_unit, require_unit, split_unit, unit_named
from engine.importing.choices import has_choices, parse_choice
from engine.importing.fields import Field
from engine.importing.headings import names_longitude_first
from engine.importing.layout import Column
from engine.importing.times import (
    ClockTime,
    clock_time,
    packed_clock_time,
    refuse_unix_time,
    require_near,
    split_window,
)
from engine.text import COMPASS

_NOTHING = frozenset(("-", "–", "—", "n/a", "na", "null", "none", "no limit", "unlimited"))
_ALWAYS = frozenset(("24/7", "24h", "24 h", "24 hours", "24x7", "any time", "anytime"))


def is_blank(cell: Cell, field: Field) -> bool:
    """An id or a name is kept as typed, even if it is NA."""
    text = cell.text.casefold()
    always = field.name.endswith("_window") and text in _ALWAYS
    return not text or always or (field.name not in ("id", "name") and text in _NOTHING)


def read_cell(
    cell: Cell, field: Field, unit: str, decimal: DecimalMark | None, heading: str = ""
) -> dict[str, Any]:
    """The study's fields that the cell fills: one, or two for a position or a window."""
    if field.name == "position":
        return dict(zip(("lat", "lon"), parse_position(cell, names_longitude_first(heading)), strict=True))
    if field.name.endswith("_window"):
        kind = field.name.removesuffix("_window")
        opens, closes = (cell._replace(value=half) for half in split_window(cell.text))
        return {
            f"{kind}_open_min": _time(opens, unit, decimal, closes=False),
            f"{kind}_close_min": _time(closes, unit, decimal, closes=True),
        }
    value: Any = cell.text
    if field.quantity == "degrees":
        value = parse_degrees(cell, "lat" if field.name == "lat" else "lon")
    elif field.quantity == "bearing" and cell.text.upper() in COMPASS:
        value = 22.5 * COMPASS.index(cell.text.upper())
    elif field.quantity == "clock":
        value = _time(cell, unit, decimal, closes="close" in field.name)
    elif field.quantity:
        value = parse_amount(cell, field.quantity, unit, decimal)
        if field.quantity == "reserve" and _number_and_unit(cell, "reserve", unit)[1] == "%":
            return {"reserve_share": value}
    elif has_choices(field.name):
        value = parse_choice(cell.text, field.name)
    elif field.name == "id" and isinstance(cell.value, dt.date):
        raise InputError(
            f"{cell.text!r} is a date; a spreadsheet may have changed the id, so type it as text"
        )
    return {field.name: value}


def parse_amount(cell: Cell, quantity: Quantity, unit: str, decimal: DecimalMark | None) -> float:
    """In the study's unit. A unit beside the number overrules that of the column."""
    if quantity == "duration" and (":" in cell.text or isinstance(cell.value, dt.timedelta)):
        return _duration_min(cell, unit)
    if quantity == "share" and (fraction := re.fullmatch(r"(\d{1,3})/([1-9]\d{0,2})", cell.text)):
        return int(fraction[1]) / int(fraction[2])
    if quantity == "share" and cell.text.startswith("+"):
        raise InputError(f"{cell.text[:40]!r} is a change; give the whole, such as 120% or 1.2")
    number, unit = _number_and_unit(cell, quantity, unit)
    return converted(parse_number(number, decimal), unit, quantity)


def _number_and_unit(cell: Cell, quantity: Quantity, unit: str) -> tuple[Cell, str]:
    number, typed_unit = split_unit(cell.text)
    if typed_unit and not cell.is_date:
        cell, unit = cell._replace(value=number), typed_unit
    elif isinstance(cell.value, Measured) and cell.value.unit == "%":
        cell, unit = cell._replace(value=round(100 * cell.value, 10)), "%"
    elif isinstance(cell.value, Measured):
        unit = unit_named(cell.value.unit, quantity) or unit
    return cell, require_unit(unit, quantity) if unit else own_unit(quantity)


def _duration_min(cell: Cell, unit: str) -> float:
    time = clock_time(cell)
    if time is None or time.date:
        raise InputError(f"{cell.text[:40]!r} is not a duration; give it in minutes")
    if cell.text.count(":") == 1 and (time.after_midnight_min >= 60 or unit == "s"):
        raise InputError(
            f"{cell.text!r} could be hours and minutes, or minutes and seconds; give it in minutes"
        )
    return time.after_midnight_min


def _time(cell: Cell, unit: str, decimal: DecimalMark | None, closes: bool) -> ClockTime | float:
    if clock := clock_time(cell):
        # Programs write UTC wherever they run, so unlike another offset it says nothing of the site.
        if clock.offset_h == 0 and unit != "hhmm":
            raise InputError(
                f"{cell.text[:40]!r} is in UTC; give the local time, like 08:30. If that is the local time, "
                "add (hhmm) to the heading"
            )
        return clock._replace(offset_h=None) if unit == "hhmm" else clock
    if unit == "hhmm":
        return packed_clock_time(cell.text)
    refuse_unix_time(split_unit(cell.text)[0])
    if not cell.is_date and not readings(split_unit(cell.text)[0]):
        raise InputError(f"{cell.text[:40]!r} is not a time; write it like 08:30, or in minutes")
    minutes = parse_amount(cell, "clock", unit, decimal)
    if minutes < 0:
        raise InputError(f"must not be negative (got {cell.text[:40]!r})")
    # Only minutes, the study's own unit, count from the start of its day.
    time = minutes if _number_and_unit(cell, "clock", unit)[1] == "min" else ClockTime(round(minutes, 2))
    require_near(time, cell.text, closes)
    return time


def decimal_marks(
    sheet: Sheet, cells: Mapping[Column, list[Cell]], fields: Mapping[str, Field]
) -> dict[Column, DecimalMark | None]:
    """For each column, the mark that it proves itself; or else the other amounts; or else the coordinates."""
    texts = {
        column: [split_unit(cell.text)[0] for cell in column_cells if isinstance(cell.value, str)]
        for column, column_cells in cells.items()
        if fields[column.field or ""].quantity
    }
    own = {column: marks_used(column_texts) for column, column_texts in texts.items()}
    angles = [column for column in texts if column.field in ("lat", "lon")]
    of_amounts = {mark for column in texts if column not in angles for mark in own[column]}
    of_angles: set[DecimalMark] = {
        mark
        for column in angles
        for text in texts[column]
        for mark in readings(text)
        if text.count(mark) == 1
    }

    def mark_of(column: Column) -> DecimalMark | None:
        marks = own[column] or of_amounts or of_angles or ({"."} if sheet.separator == "," else set())
        # Coordinates are copied from maps with points even where people write decimal commas.
        doubtful = not (own[column] or of_amounts) and marks == {"."} and sheet.separator != ","
        if len(marks) != 1 or (doubtful and any("," in text for text in texts[column])):
            return None
        return next(iter(marks))

    return {column: mark_of(column) for column in texts}

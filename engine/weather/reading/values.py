"""Numbers and times from the cells of a table and from the lists of a JSON reply."""

import datetime as dt
from collections.abc import Sequence
from itertools import islice
from typing import Any

import numpy as np

from engine.errors import InputError
from engine.files.cells import Sheet
from engine.files.numbers import decimal_mark, parse_number
from engine.study.weather import Hourly

# Every format has its headings within this many rows.
HEADING_ROWS = 80
_GAPS = {"", "nan", "null", "none", "na", "n/a", "#n/a", "-"}


def opening_rows(sheet: Sheet) -> dict[int, list[str]]:
    """The first rows that hold something, as texts."""
    return {row: row_texts(sheet, row) for row in islice(sheet.filled_rows(), HEADING_ROWS)}


def row_texts(sheet: Sheet, row: int) -> list[str]:
    return [sheet.cell(row, column).text for column in range(len(sheet.rows[row]))]


def rows_after(sheet: Sheet, heading_row: int) -> list[int]:
    """Without any repeat of the headings, which joining two downloads leaves."""
    first = sheet.cells(heading_row)[0]
    later = (row for row in sheet.filled_rows() if row > heading_row)
    return [row for row in later if sheet.cell(row, first.column).text != first.text]


def column_numbers(sheet: Sheet, rows: Sequence[int], column: int, heading: str = "") -> Hourly:
    """NaN for a gap."""
    cells = [sheet.cell(row, column) for row in rows]
    # No weather figure has a thousands separator.
    mark = decimal_mark(sheet, cells[:500]) or ("," if any("," in cell.text for cell in cells) else ".")
    known: dict[str, float] = {}
    for cell in cells:
        if cell.text not in known:
            try:
                known[cell.text] = np.nan if cell.text.casefold() in _GAPS else parse_number(cell, mark)
            except InputError as error:
                raise InputError(f"{sheet.place(cell, heading)}: {error}") from None
    return np.array([known[cell.text] for cell in cells], float)


def cell_number(sheet: Sheet, row: int, column: int, heading: str) -> float | None:
    number = column_numbers(sheet, [row], column, heading)[0]
    return None if np.isnan(number) else float(number)


def json_numbers(values: Any, name: str) -> Hourly:
    """NaN for null."""
    if not isinstance(values, list):
        raise InputError(f"{name[:40]}: must be a list of numbers")
    for value in values:
        if value is not None and (type(value) not in (int, float) or abs(value) > 1e15):
            raise InputError(f"{name[:40]}: {str(value)[:40]!r} is not a number")
    return np.array(values, float)


def json_number(value: Any, name: str) -> float | None:
    return None if value is None else float(json_numbers([value], name)[0])


def json_object(holder: Any, *names: str) -> dict[str, Any]:
    """Empty if there is none at that path."""
    for name in names:
        holder = holder.get(name) if isinstance(holder, dict) else None
    return holder if isinstance(holder, dict) else {}


def hour_starts(sheet: Sheet, rows: Sequence[int], *year_month_day_hour: Hourly) -> list[dt.datetime]:
    starts = []
    for row, parts in zip(rows, zip(*year_month_day_hour, strict=True), strict=True):
        try:
            year, month, day, hour = map(int, parts)
            starts.append(dt.datetime(year, month, day, hour))
        except (ValueError, OverflowError):
            raise InputError(f"{sheet.row_place(row)}: has no valid date and hour") from None
    return starts

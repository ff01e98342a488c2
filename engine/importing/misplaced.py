"""Files that the planner reads, but on another page than Import."""

import re
from collections.abc import Sequence

from engine.errors import InputError
from engine.files.cells import Sheet

_OPENING_BYTES, _OPENING_ROWS, _OPENING_COLUMNS = 4000, 3, 100
# As NASA POWER, EPW, TMY3 and Open-Meteo begin.
_WEATHER_FORMATS = re.compile(
    r"-BEGIN HEADER-|\nDESIGN CONDITIONS,|Date \(MM/DD/YYYY\),Time|elevation\W+utc_offset_seconds"
    r'|"hourly_units"|"properties"\s*:\s*\{\s*"parameter"\s*:\s*\{'
)
_WIND = re.compile(r"wind.?(speed|spd|dir)|\bWS\d+M\b", re.IGNORECASE)
_TIME = re.compile("time|date|year|hour", re.IGNORECASE)
_OF_A_STUDY = re.compile(r"name|\bid\b|address|probab|payload", re.IGNORECASE)
# More than any table of aircraft or scenarios has.
_FEWEST_HOURS = 100


def refuse_weather_file(content: bytes, file_name: str) -> None:
    if _WEATHER_FORMATS.search(content[:_OPENING_BYTES].decode(errors="ignore")):
        raise _pointer(file_name)


def refuse_weather_table(sheets: Sequence[Sheet]) -> None:
    """Also one that went through a spreadsheet, or whose layout is somebody's own."""
    sheet, rows = sheets[0], sheets[0].filled_rows()
    if len(sheets) == 1 and len(rows) > _FEWEST_HOURS:
        lines = [
            ",".join(cell.text[:100] for cell in sheet.cells(row)[:_OPENING_COLUMNS])
            for row in rows[:_OPENING_ROWS]
        ]
        hourly = _WIND.search(lines[0]) and _TIME.search(lines[0]) and not _OF_A_STUDY.search(lines[0])
        if hourly or _WEATHER_FORMATS.search("\n".join(lines)):
            raise _pointer(sheet.file_name)


def _pointer(file_name: str) -> InputError:
    return InputError(
        f"{file_name}: looks like a weather record. It belongs on the page Fleet and scenarios, under "
        "Scenarios, or with the weather command"
    )

"""Excel and CSV files in which users' text is always text, never a formula."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

# The first row is the header. A cell is text, a number, a flag or None.
Rows = Iterable[Sequence[Any]]

XLSX_MIME = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
MAX_SHEET_NAME = 31
# Characters that XML cannot hold.
NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_FORMULA_START = re.compile(r"[\t\r]|\s*[=+\-@]")
_PLAIN_NUMBER = re.compile(r"[+-]?\d+([.,]\d+)?")
_HEADER_FONT, _HEADER_FILL = Font(bold=True), PatternFill("solid", fgColor="E8EEF4")


def xlsx_bytes(sheets: Mapping[str, Rows], text_columns: Mapping[str, Iterable[int]] | None = None) -> bytes:
    """A workbook with a sheet per entry. Infinite numbers, like None, leave the cell empty.

    Text is formatted as text, so that `007` or `1/3` stays as it is when retyped. `text_columns` (sheet
    name -> column numbers from 0) formats the empty cells of those columns so too, for templates.
    """
    book = Workbook(write_only=True)
    for name, given in sheets.items():
        rows = [[_plain(value) for value in row] for row in given]
        sheet = book.create_sheet(_sheet_name(name, book.sheetnames))
        as_text = set((text_columns or {}).get(name, ()))
        for column in range(max(map(len, rows), default=0)):
            texts = (row[column] for row in rows[:200] if column < len(row))
            widest = max((len(text) for text in texts if isinstance(text, str)), default=0)
            layout = sheet.column_dimensions[get_column_letter(column + 1)]
            layout.width = min(70, max(11, widest + 2))
            if column in as_text:
                layout.number_format = "@"
        sheet.freeze_panes = "A2"
        for number, row in enumerate(rows):
            sheet.append(
                [_cell(sheet, value, number == 0, column in as_text) for column, value in enumerate(row)]
            )
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with the mark that Excel needs. Text that looks like a formula gets a leading apostrophe."""
    content = io.StringIO()
    csv.writer(content).writerows([_defused(_plain(value)) for value in row] for row in rows)
    return content.getvalue().encode("utf-8-sig")


def _plain(value: Any) -> str | float | None:
    value = value.item() if hasattr(value, "item") else value
    if value is None or isinstance(value, int):
        return value
    if isinstance(value, Real):
        return float(value) if math.isfinite(value) else None
    return NOT_XML.sub("\ufffd", str(value))


def _defused(value: str | float | None) -> str | float | None:
    if isinstance(value, str) and _FORMULA_START.match(value) and not _PLAIN_NUMBER.fullmatch(value):
        return f"'{value}"
    return value


def _cell(sheet: Any, value: str | float | None, header: bool, as_text: bool) -> Any:
    if isinstance(value, float) and float(f"{value:.16g}") != value:
        # openpyxl would write 16 digits, one too few to read this number back.
        exact = WriteOnlyCell(sheet, repr(value))
        exact.data_type = "n"
        return exact
    if not isinstance(value, str) and not (as_text and value is None):
        return value
    cell = WriteOnlyCell(sheet, value)
    if value is not None:
        cell.data_type = "s"
    # Excel shows long text in a text-formatted cell as ###.
    if len(value or "") <= 255:
        cell.number_format = "@"
    if header:
        cell.font, cell.fill = _HEADER_FONT, _HEADER_FILL
    return cell


def _sheet_name(wanted: str, taken: Sequence[str]) -> str:
    stem = re.sub(r"[\\/*?:\[\]]", "_", NOT_XML.sub("_", wanted))[:MAX_SHEET_NAME].strip("' ") or "Sheet"
    name, copy = stem, 1
    while name.casefold() in {each.casefold() for each in taken}:
        copy += 1
        name = f"{stem[: MAX_SHEET_NAME - len(str(copy)) - 1]} {copy}"
    return name

"""Excel workbooks, new (.xlsx) and old (.xls)."""

import io
import re
import warnings
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple, Self

import openpyxl
import xlrd
from openpyxl.utils import column_index_from_string

from engine.errors import InputError
from engine.files.archives import damaged, open_archive, unpack
from engine.files.cells import Measured, Sheet, Value, column_letters
from engine.files.delimited import require_size
from engine.limits import MAX_XML_ELEMENTS
from engine.text import some

_UNCALCULATED_FORMULA = re.compile(rb"</f>(?:<v ?/>|<v></v>)?</c>")
_MERGED_DOWN = re.compile(rb'<mergeCell ref="([A-Z]{1,3})([1-9]\d{0,6}):\1([1-9]\d{0,6})"')
_HIDDEN_ROW = re.compile(rb'<row r="([1-9]\d{0,6})"[^<>]* hidden="(?:1|true)"')
_FORMAT_WITH_UNIT = re.compile(r'[#0,.]+(?:\\? ?(?P<percent>%)|\\? ?" ?(?P<unit>[^"]{1,10})")')


class _Look(NamedTuple):
    """What openpyxl's fast mode does not tell. Rows and columns count from 0."""

    # Column, first row and last row.
    merged: list[tuple[int, int, int]]
    hidden_rows: list[int]

    @classmethod
    def of(cls, xml: bytes) -> Self:
        merged = [
            (column_index_from_string(letters.decode()) - 1, int(first) - 1, int(last) - 1)
            for letters, first, last in _MERGED_DOWN.findall(xml)
        ]
        return cls(merged, [int(row) - 1 for row in _HIDDEN_ROW.findall(xml)])


def read_xlsx(content: bytes, file_name: str) -> list[Sheet]:
    archive = open_archive(content, file_name)
    if "[Content_Types].xml" not in archive.namelist():
        raise InputError(f"{file_name}: is not an Excel workbook; save the table as .xlsx or CSV")
    cells, uncalculated = 0, False
    looks: dict[str, _Look] = {}
    elements = 0
    for member in archive.namelist():
        # Other parts, such as pivot caches, are never parsed.
        if re.search("worksheets/|sharedStrings|styles|workbook|Content_Types", member):
            xml = unpack(archive, member, file_name)
            elements += xml.count(b"<") - xml.count(b"</") - xml.count(b"<row")
        if "worksheets/" in member:
            cells += xml.count(b"<c ") + xml.count(b"<c>") + xml.count(b"<c/>")
            require_size(file_name, rows=xml.count(b"<row") - xml.count(b"<rowB"), cells=cells)
            looks[member] = _Look.of(xml)
            uncalculated = uncalculated or bool(_UNCALCULATED_FORMULA.search(xml))
    # A cell takes up to five: itself, its formula, its value, and two for its text.
    if elements - 5 * cells > MAX_XML_ELEMENTS:
        raise InputError(
            f"{file_name}: has more than the limit of {MAX_XML_ELEMENTS:,} XML elements besides its cells"
        )
    try:
        with warnings.catch_warnings(action="ignore"):
            sheets = dict(_xlsx_sheets(content, file_name, results=True))
            if uncalculated:
                typed = dict(_xlsx_sheets(content, file_name, results=False))
                _show_formulas(sheets.values(), typed.values())
    except InputError:
        raise
    except Exception:  # openpyxl has no error type of its own for a damaged file.
        raise damaged(file_name) from None
    return [_as_shown(sheet, looks[member]) if member in looks else sheet for member, sheet in sheets.items()]


def _xlsx_sheets(content: bytes, file_name: str, results: bool) -> Iterator[tuple[str, Sheet]]:
    """Each with its member of the archive."""
    book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    cells = 0
    for sheet in book.worksheets:
        # The size that a file declares is often wrong, and too small a one would drop rows.
        sheet.reset_dimensions()
        rows: list[list[Value]] = []
        for row in sheet.iter_rows():
            cells += len(row)
            require_size(file_name, len(rows) + 1, len(row), cells)
            rows.append([_xlsx_value(cell) for cell in row])
        yield sheet._worksheet_path, Sheet(file_name, rows, sheet.title)


def _xlsx_value(cell: Any) -> Value:
    value = cell.value
    if value is None:
        # A formula whose result is empty text has been calculated, unlike one with no result.
        return "" if cell.data_type in ("s", "str") else None
    # The format 000 is how a spreadsheet shows the number 7 as the id 007.
    if type(value) is int and re.fullmatch("00+", cell.number_format or ""):
        return str(value).zfill(len(cell.number_format))
    if type(value) in (int, float) and (shown := _FORMAT_WITH_UNIT.fullmatch(cell.number_format or "")):
        return Measured(value, shown["percent"] or shown["unit"])
    return value


def _as_shown(sheet: Sheet, look: _Look) -> Sheet:
    """A cell merged down several rows holds for each of them, though only the first stores it."""
    merged = []
    require_size(sheet.file_name, cells=sum(max(0, last - first) for _, first, last in look.merged))
    for column, first, last in look.merged:
        cell = sheet.cell(first, column)
        # A row that holds nothing else is only there for its height.
        rows = [row for row in range(first + 1, min(last + 1, len(sheet.rows))) if sheet.cells(row)]
        if cell.text and rows:
            merged.append(f"{cell.address}:{column_letters(column)}{last + 1}")
            for values in (sheet.rows[row] for row in rows):
                values += [None] * (column + 1 - len(values))
                values[column] = cell.value
    hidden = [row + 1 for row in look.hidden_rows if row < len(sheet.rows) and sheet.cells(row)]
    doubts = (("a merged cell was read for each of its rows", merged), ("hidden rows were read too", hidden))
    return replace(sheet, warnings=tuple(f"{sheet.label}: {doubt}: {some(at)}" for doubt, at in doubts if at))


def _show_formulas(sheets: Iterable[Sheet], formulas: Iterable[Sheet]) -> None:
    """A formula that was never calculated must not pass for an empty cell."""
    for sheet, typed in zip(sheets, formulas, strict=True):
        for row, typed_row in zip(sheet.rows, typed.rows, strict=True):
            for column, formula in enumerate(typed_row):
                if row[column] is None and formula is not None:
                    row[column] = formula if isinstance(formula, str) else "=…"


def read_xls(content: bytes, file_name: str) -> list[Sheet]:
    try:
        book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), ragged_rows=True)
        require_size(file_name, cells=sum(sheet.nrows * sheet.ncols for sheet in book.sheets()))
        return [
            Sheet(file_name, [[_xls_value(c, book.datemode) for c in row] for row in sheet], sheet.name)
            for sheet in book.sheets()
        ]
    except InputError:
        raise
    except Exception:  # Nor has xlrd.
        raise damaged(file_name) from None


def _xls_value(cell: Any, date_mode: int) -> Value:
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, date_mode)
        # Small values are times of day, which may run past midnight.
        return moment - xlrd.xldate_as_datetime(0, date_mode) if cell.value < 3 else moment
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    return cell.value

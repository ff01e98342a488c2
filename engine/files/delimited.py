"""CSV, TSV and pasted cells."""

import csv
import io
import re
from contextlib import suppress
from dataclasses import replace

from engine.errors import InputError
from engine.files.cells import Sheet, Value
from engine.limits import MAX_FILE_CELLS, MAX_SHEET_COLUMNS, MAX_SHEET_ROWS

_SEPARATOR_LINE = re.compile(r'\A\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
# What a chat or a README puts around a table: code fences, and the rule under a Markdown header.
_DECORATION = re.compile(r"^(?:```\w*|\|[-:| ]*---[-:| ]*)(?=\r?$)", re.MULTILINE)
_SAMPLE_CHARACTERS = 20_000
# Of equally likely ones the first is taken. The last is what a careless conversion leaves of the NHS's ¬.
_SEPARATORS = "\t;,|~¬^¦§\x1f\ufffd"
_LONG_CELL = re.compile(rf'[^"\n{re.escape(_SEPARATORS)}]{{80,}}')
_SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|"}


def read_delimited(
    text: str, file_name: str, warnings: tuple[str, ...] = (), separator: str | None = None
) -> Sheet:
    declared = _SEPARATOR_LINE.match(text)
    if declared and declared[1] != '"':
        separator, text = separator or declared[1], text[declared.end() :]
    separator = (
        _SEPARATOR_NAMES.get(separator.casefold(), separator) if separator else _likeliest_separator(text)
    )
    if len(separator) != 1 or separator in '"\r\n' or separator.isalnum():
        raise InputError(
            f"{file_name}: {separator[:20]!r} cannot separate cells; give one sign such as ~, or tab or space"
        )
    if "```" in text or "---" in text:
        text = _DECORATION.sub("", text)
    lines = max(text.count("\n"), text.count("\r"))
    require_size(file_name, rows=lines, cells=lines + text.count(separator))
    # Spaces after a closing quote are harmless, but the strict reader would stop at them.
    text = re.sub(rf'(?<=[^"{re.escape(separator)} \r\n]") +(?=[\r\n]|\Z)', "", text)
    rows: list[list[Value]] = []
    try:
        for row in csv.reader(
            io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=True
        ):
            # ="007" is how programs keep a spreadsheet from making a number of an id.
            rows.append([cell[2:-1] if cell[:2] == '="' and cell[2:].endswith('"') else cell for cell in row])
    except (csv.Error, ValueError):
        # A lenient reader would swallow the rows that follow into this cell.
        raise InputError(
            f"{file_name}, row {len(rows) + 1}: a cell is far too long, or opens with a quotation mark that "
            "does not close at its end. Remove the mark, or quote the whole cell and double the marks in it."
        ) from None
    require_size(file_name, columns=max(map(len, rows), default=0))
    return Sheet(file_name, rows, separator=separator, warnings=warnings)


def unfolded(sheet: Sheet) -> Sheet:
    """A spreadsheet that expects another separator opens each line as one cell, and saves it so."""
    filled = sheet.filled_rows()
    if len(filled) < 2 or any([cell.column for cell in sheet.cells(row)] != [0] for row in filled):
        return sheet
    lines = [sheet.cell(row, 0).text for row in range(len(sheet.rows))]
    if any(all(lines[row].count(mark) > 1 for row in filled[len(filled) // 3 :]) for mark in ",;\t~¬"):
        with suppress(InputError):
            return replace(read_delimited("\n".join(lines), sheet.file_name, sheet.warnings), name=sheet.name)
    return sheet


def require_size(label: str, rows: int = 0, columns: int = 0, cells: int = 0) -> None:
    sizes = (("rows", rows, MAX_SHEET_ROWS), ("columns", columns, MAX_SHEET_COLUMNS))
    for what, size, limit in (*sizes, ("cells", cells, MAX_FILE_CELLS)):
        if size > limit:
            raise InputError(f"{label}: has more than the limit of {limit:,} {what}")


def _likeliest_separator(text: str) -> str:
    lines = text[:_SAMPLE_CHARACTERS].splitlines()
    # The sample may end within a line. CleverCSV is slow on long cells.
    whole = lines[:-1] if len(text) > _SAMPLE_CHARACTERS and lines[1:] else lines
    sample = _LONG_CELL.sub("text", "\n".join(whole))
    # A rare sign must stand in about every line.
    least = {mark: 1 if mark in "\t;," else max(1, sum(map(bool, whole)) / 2) for mark in _SEPARATORS}
    present = [mark for mark in _SEPARATORS if sample.count(mark) >= least[mark]]
    if len(present) < 2:
        return "".join(present) or ","
    # Slow to import.
    from clevercsv import Detector

    with suppress(Exception):  # It has no one error for text that it cannot make out.
        if (dialect := Detector().detect(sample, delimiters=present)) and dialect.delimiter in present:
            return str(dialect.delimiter)
    return max(present, key=lambda mark: sum(mark in line for line in whole))

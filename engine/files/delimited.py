"""CSV, TSV and pasted cells."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from engine.errors import InputError
from engine.files.cells import Sheet, Value
from engine.limits import MAX_FILE_CELLS, MAX_SHEET_COLUMNS, MAX_SHEET_ROWS

_SEPARATOR_LINE = re.compile(r'\A\s*"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
# What a chat or a README puts around a table: code fences, and the rule under a Markdown header.
_DECORATION = re.compile(r"^(?:```\w*|\|[-:| ]*---[-:| ]*)(?=\r?$)", re.MULTILINE)
_SAMPLE_CHARACTERS = 200_000
# The last is what a careless conversion to UTF-8 leaves of the NHS's not sign.
_RARE_SEPARATORS = "|~¬^¦§\x1f\ufffd"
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
    unquoted = re.sub(
        rf'(?<![^,;\t\r\n {_RARE_SEPARATORS}])"[^"]*(?:""[^"]*)*"', "", text[:_SAMPLE_CHARACTERS]
    )
    lines = list(islice((line for line in unquoted.splitlines() if line.strip("` \t")), 200))
    # Addresses are full of commas, but only a separator comes equally often in nearly every line.
    steady = max(",\t;" + _RARE_SEPARATORS, key=lambda mark: _steady_count(lines, mark))
    if steady in _RARE_SEPARATORS and _steady_count(lines, steady) > 1:
        return steady
    # Titles come first, and commas may be decimal: a rarer mark in every later line is the separator.
    for mark in "\t;":
        counts = [line.count(mark) for line in lines]
        if len(lines) > 1 and all(counts[(len(lines) - 1) // 2 :]):
            return mark
    return max(",\t;|", key=lambda mark: sum(line.count(mark) for line in lines))


def _steady_count(lines: list[str], mark: str) -> int:
    later = lines[(len(lines) - 1) // 2 :]
    counts = Counter(line.count(mark) for line in later)
    first = next((line.count(mark) for line in lines if mark in line), 0)
    return first if counts[first] > 0.6 * len(later) and not _has_headings_without(lines, mark) else 0


def _has_headings_without(lines: list[str], mark: str) -> bool:
    """Then the mark only joins a list within a cell, as in lab|x-ray|dental."""
    at = next((number for number, line in enumerate(lines) if mark in line), 0)
    return at > 0 and lines[at - 1].count(",") == lines[at].count(",") > 0

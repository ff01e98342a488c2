"""A grid of cells, whatever file it came from."""

import datetime as dt
import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

Value = str | float | int | bool | dt.date | dt.time | dt.timedelta | None


class Measured(float):
    """A number that its cell's format shows with a unit: 500 as "500 g", or 0.2 as "20%"."""

    unit: str

    def __new__(cls, stored: float, unit: str = "") -> Self:
        number = super().__new__(cls, stored)
        number.unit = unit
        return number


_INVISIBLE = re.compile(
    r"\x1b\[[\d;]*m|[\x00-\x08\x0b\x0c\x0e-\x1f\x7f\u200b\ufeff\ud800-\udfff\ufffe\uffff]"
)
_MONTH = (
    "(?:jan|feb|fév|mar|mär|mrz|apr|avr|abr|may|mai|jun|juin|jul|juil|aug|aoû|ago|sep|oct|okt|nov|dec|dez|déc"
    r"|dic|ene)[^\W\d]*\.?"
)
_DATE_TEXT = re.compile(
    rf"\d\d?\.?[-/ ]?{_MONTH}(?:[-/ ]\d+)?|{_MONTH}[-/ ]\d+(?:, \d+)?"
    r"|(?:\d{4}([-/.])\d\d?\1\d\d?|\d\d?([-/.])\d\d?\2(?:\d\d|\d{4}))(?:[ T]\d\d?:\d\d.*)?|\d+月\d+日",
    re.IGNORECASE,
)


def clean_text(text: str) -> str:
    """Text as its author sees it: composed accents, plain spaces, nothing invisible."""
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _INVISIBLE.sub("", text))
        text = re.sub("[\u00a0\u2009\u202f]", " ", text).replace("\r\n", "\n")
    text = text.strip()
    # Exports guard text that a spreadsheet would take for a formula with an apostrophe.
    return text[1:] if text[:2] in ("'=", "'+", "'-", "'@") else text


def column_letters(column: int) -> str:
    """'A' for column 0, 'AA' for 26."""
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


class Cell(NamedTuple):
    """Row and column count from 0."""

    value: Value
    row: int
    column: int

    @property
    def address(self) -> str:
        return f"{column_letters(self.column)}{self.row + 1}"

    @property
    def text(self) -> str:
        if isinstance(self.value, str):
            return clean_text(self.value)
        if isinstance(self.value, float):
            return repr(self.value).removesuffix(".0")
        return "" if self.value is None else str(self.value)

    @property
    def is_date(self) -> bool:
        """Also true of text such as '03-Jan', which is how a spreadsheet saves a `1/3` that it misread."""
        return isinstance(self.value, dt.date) or bool(_DATE_TEXT.fullmatch(self.text))


@dataclass(frozen=True)
class Sheet:
    """Rows keep their place in the file, so some are empty, and they differ in length."""

    file_name: str
    rows: list[list[Value]]
    # The worksheet's name; empty for a file that holds a single table.
    name: str = ""
    # What separated the cells of a text file.
    separator: str | None = None
    # What the reader had to guess, for the user to check.
    warnings: tuple[str, ...] = ()
    # A map file has features where a table has rows: each row's name in messages.
    row_names: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        return f"{self.file_name}, sheet {self.name}" if self.name else self.file_name

    def cell(self, row: int, column: int) -> Cell:
        inside = row < len(self.rows) and column < len(self.rows[row])
        return Cell(self.rows[row][column] if inside else None, row, column)

    def cells(self, row: int) -> list[Cell]:
        """The cells of a row that hold something."""
        cells = (Cell(value, row, column) for column, value in enumerate(self.rows[row]) if value is not None)
        return [cell for cell in cells if cell.text]

    def filled_rows(self) -> list[int]:
        return list(self._filled_rows)

    @cached_property
    def _filled_rows(self) -> list[int]:
        return [
            row
            for row, values in enumerate(self.rows)
            if any(clean_text(value) if isinstance(value, str) else value is not None for value in values)
        ]

    def row_name(self, row: int) -> str:
        return self.row_names[row] if self.row_names else f"row {row + 1}"

    def row_place(self, row: int) -> str:
        return f"{self.label}, {self.row_name(row)}"

    def place(self, cell: Cell, heading: str = "") -> str:
        """'stops.csv, row 4, column C (Weight)'."""
        if self.row_names:
            return f"{self.row_place(cell.row)}, {heading}"
        column = column_letters(cell.column) + (f" ({heading})" if heading else "")
        return f"{self.row_place(cell.row)}, column {column}"

"""Numbers as people write them, with either decimal mark and any thousands separator."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import Literal

from engine.errors import InputError
from engine.files.cells import Cell, Sheet

DecimalMark = Literal[".", ","]


def _pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    # Indian grouping (1,23,456) has pairs before the last three digits.
    grouped = rf"[1-9]\d{{0,2}}(?:(?:[{thousands} '’]\d{{3}})+|(?:,\d\d)+{thousands}\d{{3}})"
    fraction = rf"[{decimal}]\d"
    return re.compile(rf"[-+]?(?:(?:{grouped}|\d+)(?:{fraction}*)?|{fraction}+)(?:[eE][-+]?\d+)?", re.ASCII)


_PATTERNS: dict[DecimalMark, re.Pattern[str]] = {".": _pattern(".", ","), ",": _pattern(",", r"\.")}
# The common case, worth a shortcut in a grid of a million cells.
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?")


def plain_digits(text: str) -> str:
    """Full-width digits and the typographic minus as their ASCII forms."""
    if text.isascii():
        return text
    narrow = re.sub("[\uff01-\uff5e]", lambda wide: unicodedata.normalize("NFKC", wide[0]), text)
    return re.sub(r"\d", lambda digit: str(int(digit[0])), narrow).replace("−", "-")


def readings(text: str) -> dict[DecimalMark, float]:
    """What the text is worth under each decimal mark that makes it a number."""
    text = plain_digits(text)
    return {
        mark: float(re.sub(f"[^-+0-9eE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }


def marks_used(texts: Iterable[str]) -> set[DecimalMark]:
    """The decimal marks proved by texts that can be read in one way only, such as 1,5 or 1,234.5."""
    found = (readings(text) for text in texts if "," in text or "." in text)
    return {next(iter(values)) for values in found if len(values) == 1}


def decimal_mark(sheet: Sheet, cells: Iterable[Cell]) -> DecimalMark | None:
    """The mark that these cells prove. Without proof, a comma-separated file has points."""
    marks = marks_used(cell.text for cell in cells if isinstance(cell.value, str))
    if len(marks) == 1:
        return marks.pop()
    return "." if not marks and sheet.separator == "," else None


def parse_number(cell: Cell, decimal: DecimalMark | None = None) -> float:
    """A finite number, or an InputError with the cause alone. `decimal` settles texts such as 1,234."""
    text = cell.text
    if decimal == "." and _PLAIN.fullmatch(text):
        return float(text)
    values = {} if isinstance(cell.value, bool) else readings(text)
    if not values:
        raise InputError(_why_no_number(cell))
    if not isinstance(cell.value, str):
        decimal = "."
    if len(set(values.values())) > 1 and decimal is None:
        small, large = sorted(values.values(), key=abs)
        raise InputError(
            f"{text!r} could be {small:g} or {large:.0f}; choose the decimal mark (--decimal), "
            "or write the number without a thousands separator"
        )
    number = values[decimal] if decimal in values else next(iter(values.values()))
    if not math.isfinite(number):
        raise InputError(f"{text[:40]!r} is too large")
    return number


def _why_no_number(cell: Cell) -> str:
    shown = repr(cell.text[:40])
    if not cell.text:
        return "is empty"
    if cell.is_date:
        return f"{shown} is a date; a spreadsheet may have changed what was typed, so type it again as text"
    if cell.text.startswith("#"):
        return f"{shown} is a spreadsheet error; mend the formula"
    if cell.text.startswith("="):
        return f"{shown} is a formula with no result; open the file in a spreadsheet and save it"
    if cell.text.lower().lstrip("+-") in ("nan", "inf", "infinity", "∞"):
        return f"must be a finite number, not {shown}"
    return f"{shown} is not a number"

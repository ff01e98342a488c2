"""One cell of a grid: `3`, `1/3`, `1:3`, `0.33`, `0,33` or `⅓`."""

import math
import re
import unicodedata
from typing import NamedTuple

from engine.errors import InputError
from engine.files.cells import Cell
from engine.files.numbers import readings

_NO_ANSWER = {"", "-", "–", "—", "?", "x", "na", "n/a", "nan"}
_EXCEL_DATE_NUMBERS = (30_000, 70_000)
_RETYPE = "format the cells as text and type the fraction again, or type it as a decimal such as 0.333"


class Ratio(NamedTuple):
    value: float
    # How far the true ratio may lie from a decimal that was rounded or cut off.
    slack: float


def read_ratio(cell: Cell) -> Ratio | None:
    """None for a pair that was skipped. An InputError gives the cause alone."""
    if cell.is_date:
        date = cell.text.removesuffix(" 00:00:00")
        raise InputError(f"holds the date {date}, which is what a spreadsheet makes of a fraction; {_RETYPE}")
    if cell.text.casefold() in _NO_ANSWER:
        return None
    text = unicodedata.normalize("NFKC", cell.text).lstrip("'=").strip('"').removeprefix("0 ")
    parts = [_number(part.strip()) for part in re.split("[/⁄∕:]", text)]
    if len(parts) > 2 or not all(map(math.isfinite, parts)):
        raise InputError(f"{cell.text[:40]!r} is not a number or a fraction such as 3 or 1/3")
    if len(parts) == 2:
        ratio = Ratio(parts[0] / parts[1] if parts[1] else math.inf, 0)
    else:
        ratio = _decimal(parts[0], text)
    if _EXCEL_DATE_NUMBERS[0] < ratio.value < _EXCEL_DATE_NUMBERS[1]:
        raise InputError(
            f"{cell.text[:40]} looks like a date that a spreadsheet made of a fraction; {_RETYPE}"
        )
    if not 1 / 9 - 1e-9 <= ratio.value <= 9:
        raise InputError(f"{cell.text[:40]} is outside the scale, which runs from 1/9 to 9")
    return ratio


def typed_ratio(text: str | None) -> float:
    """NaN for an empty cell."""
    ratio = read_ratio(Cell(text, 0, 0))
    return ratio.value if ratio else math.nan


def are_reciprocal(one: Ratio, other: Ratio) -> bool:
    return any(abs(a.value - 1 / b.value) < a.slack + 1e-9 for a, b in ((one, other), (other, one)))


def _number(text: str) -> float:
    # No ratio reaches a thousand, so 2,449 has a decimal comma.
    return min(readings(text).values(), key=abs, default=math.nan)


def _decimal(value: float, text: str) -> Ratio:
    if value.is_integer():
        return Ratio(value, 0)
    decimals = len(re.split("[.,]", text)[-1])
    last_digit = 10.0 ** -min(max(decimals, 2), 4)
    for step in range(2, 10):
        # 0.33, 0.17 and 0.16 are steps of the scale, rounded or cut off.
        if -last_digit / 2 - 1e-12 <= 1 / step - value < last_digit - 1e-12:
            return Ratio(1 / step, last_digit)
    return Ratio(value, last_digit)

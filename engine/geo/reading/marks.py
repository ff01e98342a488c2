"""Stand-ins for no data that a file forgot to declare."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# A file that was converted keeps the mark of its earlier type.
_CARRIED_MARKS = (9999, 32_767, 65_535, 99_999, 999_999, 9_999_999, 2**31 - 1, 2**31, 2**32 - 1, 2**32)
_BEYOND_ANY_FIGURE = 1e9


def marks_among(parts: Iterable[NDArray[Any]], own_largest: float | None = None) -> list[float]:
    """The largest number of an integer type, or a row of nines, where it stands far above all real values."""
    found, highest = dict.fromkeys(filter(None, (own_largest, *_CARRIED_MARKS)), 0), 0.0
    for part in parts:
        values = part[part > highest].astype(float)
        for mark in found:
            if hits := int(np.count_nonzero(values == mark)):
                found[mark] += hits
                values = values[values != mark]
        highest = max(highest, values.max(where=values < _BEYOND_ANY_FIGURE, initial=0))
    return [
        mark
        for mark, hits in found.items()
        # Values that run up to it were cut off there, and a lone 9,999 may well be true.
        if highest < 0.75 * mark and hits >= (1 if mark == own_largest or mark >= 65_535 else 3)
    ]


def mark_warnings(file_name: str, marks: Iterable[float]) -> list[str]:
    return [
        f"{file_name}: cells that hold {mark:,.0f} are taken to have no data, though the file does not "
        "declare that as its nodata value."
        for mark in marks
    ]

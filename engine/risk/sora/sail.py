"""The specific assurance and integrity level (SAIL). The table is the same in both rule sets."""

import numpy as np
from numpy.typing import ArrayLike

from engine.risk.sora.ground import Classes

# Ranks above every SAIL, so that the highest value is always the worst.
OUTSIDE_SORA = 7
# Of a plan that leaves every point to the road.
NO_FLIGHT = 0
NUMERALS = ("I", "II", "III", "IV", "V", "VI")
# A row per final GRC, a column per residual ARC.
SAIL_ROWS = {
    "1 or 2": (1, 2, 4, 6),
    "3": (2, 2, 4, 6),
    "4": (3, 3, 4, 6),
    "5": (4, 4, 4, 6),
    "6": (5, 5, 5, 6),
    "7": (6, 6, 6, 6),
    "above 7": (OUTSIDE_SORA,) * 4,
}


def sail_row(final_grc: ArrayLike) -> Classes:
    return np.clip(np.asarray(final_grc) - 2, 0, len(SAIL_ROWS) - 1)


def sail_of(final_grc: ArrayLike, arc: ArrayLike) -> Classes:
    """1 to 6, or OUTSIDE_SORA."""
    return np.array(list(SAIL_ROWS.values()))[sail_row(final_grc), np.asarray(arc)]


def sail_text(sail: int) -> str:
    if sail == NO_FLIGHT:
        return "Nothing flown"
    return "Outside SORA" if sail == OUTSIDE_SORA else f"SAIL {NUMERALS[sail - 1]}"


def sail_numeral(sail: int) -> str:
    """For a place that is already headed SAIL."""
    return "–" if sail == NO_FLIGHT else sail_text(sail).removeprefix("SAIL ")
